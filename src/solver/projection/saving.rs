//! Saving the solver to a [`State`], and restoring it from one.

use super::ProjectionSolver;
use super::state::State;

impl<const D: usize> ProjectionSolver<D> {
    /// Calls `visit` with each list of numbers that [`State::lists`] holds, in order.
    fn each_list(&self, visit: &mut dyn FnMut(&[f64])) {
        let fluid = &self.context.fluid;
        fluid.state().for_each(|field| visit(&field[..fluid.mesh.size()]));
        self.bodies.iter().for_each(|kind| kind.each_list(visit));
    }

    /// Overwrites `state`, reusing its memory.
    pub fn save(&self, state: &mut State) {
        let mut count = 0;
        self.each_list(&mut |_| count += 1);
        state.lists.resize(count, Vec::new());
        let mut saved_lists = state.lists.iter_mut();
        self.each_list(&mut |list| {
            let saved = saved_lists.next().expect("the lists were counted");
            let length = list.iter().rposition(|value| value.to_bits() != 0).map_or(0, |last| last + 1);
            saved.clear();
            saved.reserve_exact(length);
            saved.extend_from_slice(&list[..length]);
        });
        state.last_step = self.context.fluid.last_step;
        state.relaxation = self.context.relaxation;
        self.bodies.iter().for_each(|kind| kind.save(&self.context, state));
    }

    /// Whether `state` is that of a solver with this grid and these bodies.
    pub fn fits(&self, state: &State) -> bool {
        let mut lengths = Vec::new();
        self.each_list(&mut |list| lengths.push(list.len()));
        lengths.len() == state.lists.len()
            && lengths.iter().zip(&state.lists).all(|(&length, saved)| saved.len() <= length)
            && self.bodies.iter().all(|kind| kind.fits(&self.context, state))
    }

    /// Returns to a state that [`fits`](Self::fits).
    pub fn restore(&mut self, state: &State) {
        let mut saved_lists = state.lists.iter();
        let mut restore_list = |list: &mut [f64]| {
            if let Some(saved) = saved_lists.next() {
                list[..saved.len()].copy_from_slice(saved);
                list[saved.len()..].fill(0.0);
            }
        };
        self.context.fluid.state_mut().for_each(|field| restore_list(&mut field[..]));
        for kind in &mut self.bodies {
            kind.each_list_mut(&mut restore_list);
            kind.restore(&mut self.context, state);
        }
        self.context.fluid.last_step = state.last_step;
        self.context.relaxation = state.relaxation;
        self.context.fluid.clear_scratch();
        self.follow_flow();
    }
}
