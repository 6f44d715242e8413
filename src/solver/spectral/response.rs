//! The spectral solver's part of the mobility.

use super::implicit::{self, Update};
use super::stage::Stage;
use crate::immersed::membrane::mobility::{ImpulseResponse, Loads};
use crate::numerics::elliptic::Fourier;
use crate::numerics::kernel::{Coupling, GridVelocity, Source};
use crate::numerics::parallel::{Aligned, Lanes};

/// Projects and diffuses spread forces as a step does, mode by mode, but in fields of its own.
pub struct SpectralResponse<const D: usize> {
    coupling: Coupling<D>,
    /// The forces that were spread, which are then overwritten by the flow that they cause.
    source: Source<D>,
    /// The spectrum of a fluid at rest.
    rest: Aligned<Lanes>,
    fourier: Fourier<D>,
    update: Update<D>,
    /// τ ν.
    diffusion: f64,
}

impl<const D: usize> SpectralResponse<D> {
    /// `components` is the number that the fluid's unknown has under this `coupling`.
    pub fn new(coupling: &Coupling<D>, components: usize, diffusion: f64) -> Self {
        Self {
            coupling: coupling.clone(),
            source: Source::zeros(coupling.grid, components),
            rest: implicit::zero_spectrum(&coupling.grid, components),
            fourier: Fourier::new(coupling.grid, components),
            update: Update::new(coupling),
            diffusion,
        }
    }
}

impl<const D: usize> ImpulseResponse<D> for SpectralResponse<D> {
    fn coupling(&self) -> &Coupling<D> {
        &self.coupling
    }

    fn respond(&mut self, loads: &Loads<D>) {
        let Self { coupling, source, rest, fourier, update, diffusion } = self;
        coupling.spread(loads.iter().copied(), source, fourier.slabs_per_part());
        fourier.forward(0..fourier.part_count(), |_, slab, out| out.copy_slab(&source.values, slab as isize));
        let stage = Stage { is_final: false, ..Stage::impulse() };
        fourier.solve(rest, |pencil, values, state| update.apply(&stage, *diffusion, pencil, values, state));
        fourier.inverse(&mut source.values);
        source.is_touched.fill(true);
    }

    fn flow(&self) -> GridVelocity<'_, D> {
        GridVelocity { unknown: &self.source.values, mean: self.source.mean }
    }
}
