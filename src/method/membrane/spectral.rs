//! The implicit part of a stage, which in Fourier space is a few multiplications for each mode.

use std::array::from_fn;

use super::fluid::Stage;
use crate::elliptic::{Complex, Symbols};
use crate::kernel::Coupling;
use crate::parallel::vectorized;

pub struct Update<const D: usize> {
    symbols: Symbols<D>,
    /// Undoes the scaling of a transform pair.
    per_cell: f64,
    /// On the collocated grid: the divergence's multipliers along and across a component, for each axis.
    divergence: Option<[[Vec<f64>; D]; 2]>,
}

/// Splits a pencil into its components, each of exactly `length` modes.
#[inline(always)]
fn components<const N: usize>(pencil: &mut [Complex], length: usize) -> [&mut [Complex]; N] {
    let mut rest = pencil;
    from_fn(|_| rest.split_off_mut(..length).expect("a pencil holds every component"))
}

impl<const D: usize> Update<D> {
    pub fn new(coupling: &Coupling<D>) -> Self {
        let symbols = Symbols::new(coupling.grid);
        // The filter along a component is odd and that across it even, so one is imaginary and one real.
        let divergence = (!coupling.scheme.is_staggered()).then(|| {
            let [along, across] = coupling.collocated_divergence();
            [
                from_fn(|axis| symbols.of(&along, axis).map(|symbol| symbol.im).collect()),
                from_fn(|axis| symbols.of(&across, axis).map(|symbol| symbol.re).collect()),
            ]
        });
        Self { symbols, per_cell: 1.0 / coupling.grid.cell_count() as f64, divergence }
    }

    /// Turns one pencil of the right-hand side into the stage's result. `diffusion` is ½ Δt ν.
    pub fn apply(&self, stage: &Stage, diffusion: f64, pencil: usize, values: &mut [Complex], state: &mut [Complex]) {
        let wavenumbers = self.symbols.wavenumbers(pencil);
        let (along, across) = (&self.symbols.stiffness[0][..], self.symbols.stiffness_across(wavenumbers));
        let (span, explicit) = (stage.span * self.per_cell, stage.explicit);
        let is_potential = self.divergence.is_none();
        vectorized!(_ => {
            match &self.divergence {
                Some(divergence) => project(divergence, wavenumbers, values),
                None if D == 3 => self.fix_gauge(wavenumbers, across, values),
                None => {}
            }
            for (values, state) in values.chunks_exact_mut(along.len()).zip(state.chunks_exact(along.len())) {
                for ((value, state), along) in values.iter_mut().zip(state).zip(along) {
                    // The right-hand side for a potential is a vorticity, which is −L times a potential.
                    let (stiffness, damping) = (along + across, diffusion * (along + across));
                    let divisor = if is_potential { stiffness } else { 1.0 };
                    let factor = if divisor > 0.0 { 1.0 / (divisor * (1.0 + damping)) } else { 0.0 };
                    *value = *state * (factor * divisor * (1.0 - explicit * damping)) + *value * (factor * span);
                }
            }
            if stage.is_final {
                state.copy_from_slice(values);
            }
        });
    }

    /// Removes the gradient part of a field on the edges. The grid's velocity would not feel it, but the interpolant would.
    #[inline(always)]
    fn fix_gauge(&self, wavenumbers: [usize; D], across: f64, values: &mut [Complex]) {
        let length = self.symbols.stiffness[0].len();
        let (along, first) = (&self.symbols.stiffness[0][..length], &self.symbols.backward[0][..length]);
        let [second, third] = [1, D - 1].map(|axis| self.symbols.backward[axis][wavenumbers[axis]]);
        let [x, y, z] = components(values, length);
        for k in 0..length {
            let factor = if along[k] + across > 0.0 { 1.0 / (along[k] + across) } else { 0.0 };
            let excess = (first[k] * x[k] + second * y[k] + third * z[k]) * factor;
            x[k] -= first[k].conj() * excess;
            y[k] -= second.conj() * excess;
            z[k] -= third.conj() * excess;
        }
    }
}

/// Removes the part of a collocated velocity that has a divergence.
#[inline(always)]
fn project<const D: usize>([along, across]: &[[Vec<f64>; D]; 2], wavenumbers: [usize; D], values: &mut [Complex]) {
    let length = along[0].len();
    let symbol =
        |component: usize, axis: usize, k: usize| if axis == component { along[axis][k] } else { across[axis][k] };
    let fixed: [f64; D] = from_fn(|component| (1..D).map(|axis| symbol(component, axis, wavenumbers[axis])).product());
    let mut lines: [_; D] = components(values, length);
    for k in 0..length {
        let normal: [f64; D] = from_fn(|component| fixed[component] * symbol(component, 0, k));
        // Where the multiplier is round-off, the mode has no divergence: a checkerboard, or the mean.
        let size = crate::vector::dot(normal, normal);
        let factor = if size > 1e-26 { 1.0 / size } else { 0.0 };
        let excess = lines.iter().zip(normal).map(|(line, normal)| line[k] * normal).sum::<Complex>() * factor;
        for (line, normal) in lines.iter_mut().zip(normal) {
            line[k] -= excess * normal;
        }
    }
}
