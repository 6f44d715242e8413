//! The implicit part of eq. 4.3, which in Fourier space is a few multiplications for each mode.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::stage::Stage;
use crate::numerics::elliptic::shuffle::{QUAD, load_quad, parts, store_quad, swapped};
use crate::numerics::elliptic::{Complex, Symbols, pencil_count, round_trip_gain};
use crate::numerics::grid::{Grid, curl_planes};
use crate::numerics::kernel::Coupling;
use crate::numerics::parallel::{Aligned, LANES, Lanes, load, vectorized};

pub struct Update<const D: usize> {
    symbols: Symbols<D>,
    /// Undoes the scaling of a transform pair.
    scale: f64,
    /// The eigenvalues of minus the second difference along the first axis.
    eigenvalues: Table,
    constraint: Constraint<D>,
}

/// What a mode of the unknown must be perpendicular to.
enum Constraint<const D: usize> {
    /// The gauge of eq. 3.2, D · a = 0, in 3D. Adding a gradient to a would leave the grid's velocity as it is, but
    /// not the interpolated one. The tables are the real and imaginary parts of the backward difference along the first axis.
    Gauge([Table; 2]),
    /// A collocated velocity has no discrete divergence. For each axis, these are the Fourier multipliers of that
    /// divergence's filters along and across a component.
    Projection { symbols: [[Vec<f64>; D]; 2], first_axis: [Table; 2] },
}

/// A real number for each mode of a pencil, doubled so as to multiply four complex numbers at once.
struct Table(Vec<Lanes>);

impl Table {
    fn new(values: &[f64]) -> Self {
        Self(values.chunks(QUAD).map(|quad| from_fn(|lane| quad.get(lane / 2).copied().unwrap_or(1.0))).collect())
    }
}

/// One over `value`, or zero if that is below `floor`.
#[inline(always)]
fn reciprocal<S: Simd>(simd: S, value: f64x8<S>, floor: f64) -> f64x8<S> {
    value.simd_gt(floor).select(f64x8::splat(simd, 1.0) / value, f64x8::splat(simd, 0.0))
}

/// Up to four modes from `first` on, of a line that ends at `end`.
#[inline(always)]
fn read<S: Simd>(simd: S, values: &[Complex], first: usize, end: usize) -> f64x8<S> {
    if first + QUAD <= end {
        return load_quad(simd, values, first);
    }
    let mut quad = [Complex::ZERO; QUAD];
    quad[..end - first].copy_from_slice(&values[first..end]);
    load_quad(simd, &quad, 0)
}

#[inline(always)]
fn write<S: Simd>(quad: f64x8<S>, values: &mut [Complex], first: usize, end: usize) {
    if first + QUAD <= end {
        return store_quad(quad, values, first);
    }
    values[first..end]
        .copy_from_slice(&bytemuck::cast::<[f64; LANES], [Complex; QUAD]>(quad.to_array())[..end - first]);
}

/// A state of zeros. It is indexed by pencil, group of four modes along it, and component: the
/// order in which it is used, since main memory is fast only when read straight through.
pub fn zero_spectrum<const D: usize>(grid: &Grid<D>, components: usize) -> Aligned<Lanes> {
    Aligned::zeros(pencil_count(grid) * grid.cells[0].div_ceil(QUAD) * components)
}

/// Copies one pencil of the state to `values`.
pub fn recall(components: usize, values: &mut [Complex], state: &[Lanes]) {
    for (component, line) in values.chunks_mut(values.len() / components).enumerate() {
        for (modes, quad) in line.chunks_mut(QUAD).zip(state[component..].iter().step_by(components)) {
            modes.copy_from_slice(&bytemuck::cast_slice(quad)[..modes.len()]);
        }
    }
}

impl<const D: usize> Update<D> {
    pub fn new(coupling: &Coupling<D>) -> Self {
        let symbols = Symbols::new(coupling.grid);
        let constraint = if coupling.scheme.is_staggered() {
            let (re, im): (Vec<_>, Vec<_>) = symbols.backward[0].iter().map(|symbol| (symbol.re, symbol.im)).unzip();
            Constraint::Gauge([Table::new(&re), Table::new(&im)])
        } else {
            // The filter along a component is odd and that across it even, so one is imaginary and one real.
            let [along, across] = coupling.collocated_divergence();
            let along: [Vec<_>; D] = from_fn(|axis| symbols.of(&along, axis).map(|symbol| symbol.im).collect());
            let across: [Vec<_>; D] = from_fn(|axis| symbols.of(&across, axis).map(|symbol| symbol.re).collect());
            Constraint::Projection {
                first_axis: [Table::new(&along[0]), Table::new(&across[0])],
                symbols: [along, across],
            }
        };
        Self {
            scale: 1.0 / round_trip_gain(&coupling.grid),
            eigenvalues: Table::new(&symbols.eigenvalues[0]),
            symbols,
            constraint,
        }
    }

    /// Turns one pencil of the right-hand side into the stage's result. `diffusion` is ½ Δt ν.
    pub fn apply(&self, stage: &Stage, diffusion: f64, pencil: usize, values: &mut [Complex], state: &mut [Lanes]) {
        let wavenumbers = self.symbols.wavenumbers(pencil);
        let length = self.symbols.eigenvalues[0].len();
        let across = self.symbols.eigenvalue_across(wavenumbers);
        let mut pencil = Pencil { values, state, length, stage: Stage { span: stage.span * self.scale, ..*stage } };
        vectorized!(simd => match &self.constraint {
            Constraint::Gauge([re, im]) => {
                let components = curl_planes::<D>().len();
                let turn = parts(simd, -1.0, 1.0);
                let mut backward = [[turn; 2]; D];
                for axis in 1..D {
                    let symbol = self.symbols.backward[axis][wavenumbers[axis]];
                    backward[axis] = [f64x8::splat(simd, symbol.re), turn * symbol.im];
                }
                for (group, along) in self.eigenvalues.0.iter().enumerate() {
                    let eigenvalue = load(simd, along) + across;
                    let damping = eigenvalue * diffusion;
                    let inverse = reciprocal(simd, eigenvalue * (damping + 1.0), 0.0);
                    let mut modes = pencil.read::<_, D>(simd, group, components);
                    if D == 3 {
                        backward[0] = [load(simd, &re.0[group]), turn * load(simd, &im.0[group])];
                        remove_gradient(simd, &mut modes, &backward, inverse * (damping + 1.0));
                    }
                    // The right-hand side for a potential is a vorticity, which is −L times a potential: eq. 3.3.
                    pencil.solve(simd, group, &modes[..components], damping, [inverse * eigenvalue, inverse]);
                }
            }
            Constraint::Projection { symbols, first_axis } => {
                let symbol = |component: usize, axis: usize| symbols[usize::from(axis != component)][axis][wavenumbers[axis]];
                let fixed: [f64; D] = from_fn(|component| (1..D).map(|axis| symbol(component, axis)).product());
                for (group, along) in self.eigenvalues.0.iter().enumerate() {
                    let mut modes = pencil.read::<_, D>(simd, group, D);
                    let mut normal = modes;
                    for (component, normal) in normal.iter_mut().enumerate() {
                        *normal = load(simd, &first_axis[usize::from(component != 0)].0[group]) * fixed[component];
                    }
                    project(simd, &mut modes, &normal);
                    let damping = (load(simd, along) + across) * diffusion;
                    pencil.solve(simd, group, &modes, damping, [reciprocal(simd, damping + 1.0, 0.0); 2]);
                }
            }
        });
    }
}

/// The right-hand side along one pencil, one component after another, and its share of the state.
struct Pencil<'a> {
    values: &'a mut [Complex],
    state: &'a mut [Lanes],
    length: usize,
    stage: Stage,
}

impl Pencil<'_> {
    #[inline(always)]
    fn read<S: Simd, const D: usize>(&self, simd: S, group: usize, components: usize) -> [f64x8<S>; D] {
        let mut modes = [f64x8::splat(simd, 0.0); D];
        for (component, mode) in modes[..components].iter_mut().enumerate() {
            *mode = read(simd, self.values, component * self.length + group * QUAD, (component + 1) * self.length);
        }
        modes
    }

    /// Writes the result for a group of `modes`. `inverses` solve the implicit side, for the state and for the modes.
    #[inline(always)]
    fn solve<S: Simd>(
        &mut self,
        simd: S,
        group: usize,
        modes: &[f64x8<S>],
        damping: f64x8<S>,
        inverses: [f64x8<S>; 2],
    ) {
        let kept = damping.mul_add(-self.stage.explicit, 1.0) * inverses[0];
        let added = inverses[1] * self.stage.span;
        for (component, &mode) in modes.iter().enumerate() {
            let first = component * self.length + group * QUAD;
            let end = (component + 1) * self.length;
            let state = &mut self.state[group * modes.len() + component];
            let result = load(simd, state).mul_add(kept, mode * added);
            write(result, self.values, first, end);
            if self.stage.is_final {
                result.store_array(state);
            }
        }
    }
}

/// Takes d̄ (d · modes) / |d|² from `modes`. Each entry of d is its real part, and its imaginary part times (−1, 1).
#[inline(always)]
fn remove_gradient<S: Simd, const D: usize>(
    simd: S,
    modes: &mut [f64x8<S>; D],
    d: &[[f64x8<S>; 2]; D],
    per_size: f64x8<S>,
) {
    let mut divergence = f64x8::splat(simd, 0.0);
    for (&mode, &[re, im]) in modes.iter().zip(d) {
        divergence = swapped(mode).mul_add(im, mode.mul_add(re, divergence));
    }
    divergence *= per_size;
    for (mode, &[re, im]) in modes.iter_mut().zip(d) {
        *mode += swapped(divergence).mul_sub(im, divergence * re);
    }
}

/// Removes the part of `modes` along a real `normal`.
#[inline(always)]
fn project<S: Simd, const D: usize>(simd: S, modes: &mut [f64x8<S>; D], normal: &[f64x8<S>; D]) {
    let [mut divergence, mut size] = [f64x8::splat(simd, 0.0); 2];
    for (&mode, &normal) in modes.iter().zip(normal) {
        divergence = mode.mul_add(normal, divergence);
        size = normal.mul_add(normal, size);
    }
    // Where the normal is round-off, the mode has no divergence: a checkerboard, or the mean.
    divergence *= reciprocal(simd, size, 1e-26);
    for (mode, &normal) in modes.iter_mut().zip(normal) {
        *mode -= divergence * normal;
    }
}
