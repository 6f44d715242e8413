//! Everything that a run has accumulated, as plain data. Checkpoints hold this, so its layout is a file format.

use serde::{Deserialize, Serialize};

use super::SpectralSolver;
use crate::immersed::membrane::MarkerState;
use crate::immersed::watch::Watch;
use crate::numerics::parallel::Lanes;
use crate::numerics::vector::{Point, Vector, resized};

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    spectrum: Vec<Lanes>,
    mean: Point<3>,
    markers: MarkerState,
    watch: Watch,
    last_step: Option<LastStep>,
}

/// What Adams–Bashforth remembers.
#[derive(Serialize, Deserialize)]
struct LastStep {
    dt: f64,
    mean: Point<3>,
    /// By component, then cell, with the last axis varying fastest.
    advection: Vec<f64>,
}

impl<const D: usize> SpectralSolver<D> {
    /// Overwrites `state`, reusing its memory, with all but what Adams–Bashforth remembers. That would take a further
    /// 24 bytes a cell in 3D, so a run goes on from a backup as it does after a stir.
    pub fn back_up(&self, state: &mut State) {
        self.fluid.spectrum[..].clone_into(&mut state.spectrum);
        self.markers.save(&mut state.markers);
        state.mean = resized(self.fluid.mean);
        state.watch = self.watch;
        state.last_step = None;
    }

    /// Overwrites `state` with enough to go on from here bit for bit.
    pub fn save(&self, state: &mut State) {
        self.back_up(state);
        let memory = &self.fluid.memory;
        let Some(dt) = memory.dt else { return };
        let field = &memory.advection;
        let rows = memory.advection.layout.rows;
        let mut advection = Vec::with_capacity(field.components * self.coupling.grid.cell_count());
        for (component, slab) in
            (0..field.components).flat_map(|component| field.slab_range().map(move |slab| (component, slab)))
        {
            (0..rows).for_each(|row| advection.extend_from_slice(field.row(slab, component, row)));
        }
        state.last_step = Some(LastStep { dt, mean: resized(memory.mean), advection });
    }

    /// Whether `state` has the right sizes for this grid, scheme and bodies.
    pub fn fits(&self, state: &State) -> bool {
        let cells = self.fluid.memory.advection.components * self.coupling.grid.cell_count();
        state.spectrum.len() == self.fluid.spectrum.len()
            && self.markers.fits(&state.markers)
            && state.last_step.as_ref().is_none_or(|last| last.advection.len() == cells)
    }

    /// Returns to a state that [`fits`](Self::fits).
    pub fn restore(&mut self, state: &State) {
        self.markers.restore(&state.markers);
        self.watch = state.watch;

        let fluid = &mut self.fluid;
        let last_step = state.last_step.as_ref();
        fluid.spectrum.copy_from_slice(&state.spectrum);
        fluid.mean = resized(state.mean);
        fluid.synthesize();
        fluid.memory.dt = last_step.map(|last| last.dt);
        fluid.memory.mean = last_step.map_or(Vector::ZERO, |last| resized(last.mean));
        fluid.memory.advection.values_mut().fill(0.0);
        let components = last_step.into_iter().flat_map(|last| last.advection.chunks(self.coupling.grid.cell_count()));
        for (component, values) in components.enumerate() {
            fluid
                .memory
                .advection
                .update(component, |mut field| field.iter_mut().zip(values).for_each(|(slot, value)| *slot = *value));
        }
    }
}
