//! Everything that a run has accumulated, as plain data. Checkpoints hold this, so its layout is a file format.

use serde::{Deserialize, Serialize};

use super::Solver;
use crate::immersed::membrane::MarkerState;
use crate::immersed::plate::PlateState;
use crate::immersed::solid::SolidState;
use crate::immersed::watch::Watch;

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    /// The fluid's fields with their ghosts, then the clouds' lists. Zeros at the end of a list may be left out.
    pub lists: Vec<Vec<f64>>,
    pub last_step: Option<f64>,
    pub relaxation: f64,
    pub solids: Vec<SolidState>,
    pub plates: Vec<PlateState>,
    pub markers: MarkerState,
    pub watch: Watch,
}

impl<const D: usize> Solver<D> {
    fn lists(&self) -> impl Iterator<Item = &[f64]> {
        let fields = self.fluid.state().map(|field| &field[..self.fluid.mesh.size()]);
        fields.chain(self.clouds.iter().flat_map(|clouds| clouds.state()))
    }

    /// Overwrites `state`, reusing its memory.
    pub fn save(&self, state: &mut State) {
        state.lists.resize(self.lists().count(), Vec::new());
        for (saved, list) in state.lists.iter_mut().zip(self.lists()) {
            let length = list.iter().rposition(|value| value.to_bits() != 0).map_or(0, |last| last + 1);
            saved.clear();
            saved.reserve_exact(length);
            saved.extend_from_slice(&list[..length]);
        }
        state.solids = self.solids.bodies.iter().map(|solid| solid.state).collect();
        state.plates = self.plates.iter().map(|plate| plate.state.clone()).collect();
        self.markers.save(&mut state.markers);
        (state.last_step, state.relaxation, state.watch) = (self.fluid.last_step, self.relaxation, self.watch);
    }

    /// Whether `state` is one of a solver with this grid and these bodies.
    pub fn fits(&self, state: &State) -> bool {
        let mut solids = self.solids.bodies.iter().zip(&state.solids);
        self.lists().count() == state.lists.len()
            && self.lists().zip(&state.lists).all(|(list, saved)| saved.len() <= list.len())
            && self.markers.fits(&state.markers)
            && self
                .plates
                .iter()
                .map(|plate| plate.node_count())
                .eq(state.plates.iter().map(|plate| plate.displacements.len()))
            && self.solids.bodies.len() == state.solids.len()
            && solids.all(|(solid, saved)| saved.held.is_none_or(|(marker, _)| marker < solid.markers.points.len()))
    }

    /// Returns to a state that [`fits`](Self::fits).
    pub fn restore(&mut self, state: &State) {
        let fields = self.fluid.state_mut().map(|field| &mut field[..]);
        let lists = fields.chain(self.clouds.iter_mut().flat_map(|clouds| clouds.state_mut()));
        for (list, saved) in lists.zip(&state.lists) {
            list[..saved.len()].copy_from_slice(saved);
            list[saved.len()..].fill(0.0);
        }
        self.solids.bodies.iter_mut().zip(&state.solids).for_each(|(solid, saved)| solid.state = *saved);
        self.plates.iter_mut().zip(&state.plates).for_each(|(plate, saved)| plate.state.clone_from(saved));
        self.markers.restore(&state.markers);
        (self.fluid.last_step, self.relaxation, self.watch) = (state.last_step, state.relaxation, state.watch);
        self.fluid.clear_scratch();
        self.follow_flow();
    }
}
