//! Real periodic transforms in three passes, each of which stays within the cache.
//!
//! 1. [`Fourier::forward`] asks for a slab at a time and transforms it along all axes but the first.
//! 2. [`Fourier::solve`] takes a few *pencils*, the lines along the first axis, at a time: it
//!    transforms them, lets the caller alter the full spectrum, and transforms them back.
//! 3. [`Fourier::inverse`] undoes the first pass.
//!
//! Two real rows share one complex transform. Nothing is normalised: a round trip multiplies by
//! the number of cells. Each value is computed in the same way however the work is split.

use std::sync::Arc;

use ndarray::{Array3, ArrayViewMut3, Axis, s};
use rustfft::{Fft, FftPlanner};

use crate::grid::{Band, Grid, Slabs};
use crate::parallel::{self, vectorized};

pub type Complex = num_complex::Complex<f64>;

/// Pencils transformed together: enough that whole cache lines are read from each slab.
const BLOCK: usize = 8;

pub struct Fourier<const D: usize> {
    plan: Plan<D>,
    /// Indexed by slab, component and pencil.
    work: Array3<Complex>,
    parts: Vec<Scratch<D>>,
}

struct Plan<const D: usize> {
    grid: Grid<D>,
    components: usize,
    slabs_per_part: usize,
    forward: [Arc<dyn Fft<f64>>; D],
    inverse: [Arc<dyn Fft<f64>>; D],
}

struct Scratch<const D: usize> {
    /// The slabs that are being transformed: a pair in 2D, one in 3D.
    slabs: Slabs<D>,
    /// Pairs of real rows as complex ones, or a block of pencils.
    lines: Vec<Complex>,
    fft: Vec<Complex>,
}

/// The number of pencils. Pencil `k * cells[1] + l` has wavenumbers l along y and k along z;
/// in 2D, pencil k has wavenumber k along y. Only half of the last axis is kept.
pub fn pencil_count<const D: usize>(grid: &Grid<D>) -> usize {
    (grid.cells[D - 1] / 2 + 1) * if D == 3 { grid.cells[1] } else { 1 }
}

impl<const D: usize> Fourier<D> {
    pub fn new(grid: Grid<D>, components: usize) -> Self {
        let mut planner = FftPlanner::new();
        let forward = grid.cells.map(|count| planner.plan_fft_forward(count));
        let inverse = grid.cells.map(|count| planner.plan_fft_inverse(count));
        let fft = forward.iter().chain(&inverse).map(|fft| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        let rows = if D == 3 { grid.cells[1].div_ceil(2) } else { 1 };
        let lines = (rows * grid.cells[D - 1]).max(BLOCK * components * grid.cells[0]);
        let scratch = |_| Scratch {
            slabs: Slabs::ring(grid, components, Plan::<D>::SLABS),
            lines: vec![Complex::ZERO; lines],
            fft: vec![Complex::ZERO; fft],
        };
        let slabs_per_part = grid.slabs_per_part();
        // An odd number of cache lines from slab to slab keeps a pencil's values in different cache sets.
        let padded = (pencil_count(&grid).div_ceil(4) | 1) * 4;
        Self {
            work: Array3::zeros((grid.cells[0], components, padded)),
            parts: (0..grid.cells[0].div_ceil(slabs_per_part)).map(scratch).collect(),
            plan: Plan { grid, components, slabs_per_part, forward, inverse },
        }
    }

    /// The number of slabs that each thread takes.
    pub fn slabs_per_part(&self) -> usize {
        self.plan.slabs_per_part
    }

    /// The number of threads that share the work.
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// A spectrum of zeros, indexed by pencil, component and wavenumber along the first axis.
    pub fn spectrum(&self) -> Vec<Complex> {
        vec![Complex::ZERO; pencil_count(&self.plan.grid) * self.plan.components * self.plan.grid.cells[0]]
    }

    /// Each thread takes one of `states`, and calls `fill` for each of its slabs in turn.
    pub fn forward<State: Send>(
        &mut self,
        states: impl ExactSizeIterator<Item = State> + Send,
        fill: impl Fn(&mut State, usize, &mut Slabs<D>) + Sync,
    ) {
        let plan = &self.plan;
        let works = self.work.axis_chunks_iter_mut(Axis(0), plan.slabs_per_part);
        parallel::each(works.zip(&mut self.parts).zip(states).enumerate(), &|(part, ((work, scratch), mut state))| {
            let (first, size) = (part * plan.slabs_per_part, work.len() / work.len_of(Axis(0)));
            let groups = work.into_slice().expect("slabs are contiguous").chunks_mut(Plan::<D>::SLABS * size);
            for (work, first) in groups.zip((first..).step_by(Plan::<D>::SLABS)) {
                for slab in first..first + work.len() / size {
                    fill(&mut state, slab, &mut scratch.slabs);
                }
                plan.transform_slabs(scratch, work, size);
            }
        });
    }

    /// Calls `alter(pencil, values, kept)` for each pencil. `values` holds its spectrum, one
    /// component after another, and `kept` is its share of `spectrum`, which may be empty.
    pub fn solve(&mut self, spectrum: &mut [Complex], alter: impl Fn(usize, &mut [Complex], &mut [Complex]) + Sync) {
        let plan = &self.plan;
        let (count, size) = (pencil_count(&plan.grid), plan.components * plan.grid.cells[0]);
        let per_part = count.div_ceil(self.parts.len()).next_multiple_of(BLOCK);
        let mut work = self.work.slice_mut(s![.., .., ..count]);
        let mut shares = spectrum.chunks_mut(per_part * size);
        let jobs = work.axis_chunks_iter_mut(Axis(2), per_part).map(|work| (work, shares.next().unwrap_or_default()));
        parallel::each(jobs.zip(&mut self.parts).enumerate(), &|(part, ((mut work, share), scratch))| {
            let mut kept = share.chunks_mut(size);
            for (block, mut work) in work.axis_chunks_iter_mut(Axis(2), BLOCK).enumerate() {
                let lines = &mut scratch.lines[..work.len()];
                exchange(&mut work, lines, |work, line| *line = *work);
                plan.forward[0].process_with_scratch(lines, &mut scratch.fft);
                for (values, pencil) in lines.chunks_mut(size).zip(part * per_part + block * BLOCK..) {
                    alter(pencil, values, kept.next().unwrap_or_default());
                }
                plan.inverse[0].process_with_scratch(lines, &mut scratch.fft);
                exchange(&mut work, lines, |work, line| *work = *line);
            }
        });
    }

    /// Writes the result of [`solve`](Self::solve) into a whole field, ghosts included.
    pub fn inverse(&mut self, field: &mut Slabs<D>) {
        let plan = &self.plan;
        let works = self.work.axis_chunks_iter_mut(Axis(0), plan.slabs_per_part);
        parallel::each(works.zip(&mut self.parts).zip(field.bands(plan.slabs_per_part)), &|(
            (work, scratch),
            mut band,
        )| {
            let size = work.len() / work.len_of(Axis(0));
            let groups = work.into_slice().expect("slabs are contiguous").chunks_mut(Plan::<D>::SLABS * size);
            for (work, first) in groups.zip(band.slabs.clone().step_by(Plan::<D>::SLABS)) {
                plan.restore_slabs(scratch, work, size, &mut band, first);
            }
        });
    }
}

/// Pairs each value in a block of pencils with its place in `lines`, where pencils are contiguous.
#[inline(always)]
fn exchange(work: &mut ArrayViewMut3<Complex>, lines: &mut [Complex], pair: impl Fn(&mut Complex, &mut Complex)) {
    let (slabs, components, _) = work.dim();
    for (component, mut work) in work.axis_iter_mut(Axis(1)).enumerate() {
        for (slab, row) in work.outer_iter_mut().enumerate() {
            let row = row.into_slice().expect("pencils are adjacent");
            for (pencil, value) in row.iter_mut().enumerate() {
                pair(value, &mut lines[(pencil * components + component) * slabs + slab]);
            }
        }
    }
}

impl<const D: usize> Plan<D> {
    /// How many slabs are transformed together.
    const SLABS: usize = if D == 2 { 2 } else { 1 };

    /// Where line `line` of a group of slabs lies: its slab within the group, and its row.
    #[inline(always)]
    fn place(line: usize) -> (usize, usize) {
        if D == 2 { (line, 0) } else { (0, line) }
    }

    /// The number of real lines in a group, and the distances in `work` between lines and between wavenumbers.
    #[inline(always)]
    fn lines(&self, work: &[Complex], size: usize) -> (usize, usize, usize) {
        if D == 2 { (work.len() / size, size, 1) } else { (self.grid.cells[1], 1, self.grid.cells[1]) }
    }

    /// Transforms the group in `scratch` into `work`, which has `size` values for each slab.
    fn transform_slabs(&self, scratch: &mut Scratch<D>, work: &mut [Complex], size: usize) {
        let (length, (count, line_step, wave_step)) = (self.grid.cells[D - 1], self.lines(work, size));
        let packed = &mut scratch.lines[..count.div_ceil(2) * length];
        for component in 0..self.components {
            let work = &mut work[component * size / self.components..];
            vectorized!(_ => for (pair, packed) in packed.chunks_exact_mut(length).enumerate() {
                let [(slab, row), (next_slab, next_row)] = [2 * pair, (2 * pair + 1).min(count - 1)].map(Self::place);
                let real = scratch.slabs.row(slab as isize, component, row);
                let imaginary = scratch.slabs.row(next_slab as isize, component, next_row);
                for ((packed, &re), &im) in packed.iter_mut().zip(real).zip(imaginary) {
                    *packed = Complex { re, im };
                }
            });
            self.forward[D - 1].process_with_scratch(packed, &mut scratch.fft);
            vectorized!(_ => for (pair, packed) in packed.chunks_exact(length).enumerate() {
                let partner = if 2 * pair + 1 < count { line_step } else { 0 };
                let work = &mut work[2 * pair * line_step..];
                for k in 0..=length / 2 {
                    // A real line's spectrum is its own mirrored conjugate, which tells the two apart.
                    let (z, mirror) = (packed[k], packed[if k == 0 { 0 } else { length - k }].conj());
                    let (sum, difference) = ((z + mirror) * 0.5, (z - mirror) * 0.5);
                    work[k * wave_step + partner] = Complex::new(difference.im, -difference.re);
                    work[k * wave_step] = sum;
                }
            });
            if D == 3 {
                self.forward[1].process_with_scratch(&mut work[..pencil_count(&self.grid)], &mut scratch.fft);
            }
        }
    }

    /// The reverse of [`transform_slabs`](Self::transform_slabs), into the slabs of `band` from `first` on.
    fn restore_slabs(
        &self,
        scratch: &mut Scratch<D>,
        work: &mut [Complex],
        size: usize,
        band: &mut Band,
        first: usize,
    ) {
        let (length, (count, line_step, wave_step)) = (self.grid.cells[D - 1], self.lines(work, size));
        let packed = &mut scratch.lines[..count.div_ceil(2) * length];
        for component in 0..self.components {
            let work = &mut work[component * size / self.components..];
            if D == 3 {
                self.inverse[1].process_with_scratch(&mut work[..pencil_count(&self.grid)], &mut scratch.fft);
            }
            vectorized!(_ => for (pair, packed) in packed.chunks_exact_mut(length).enumerate() {
                let partner = if 2 * pair + 1 < count { line_step } else { 0 };
                let work = &work[2 * pair * line_step..];
                for k in 0..=length / 2 {
                    let (a, b) = (work[k * wave_step], work[k * wave_step + partner]);
                    if k == 0 || 2 * k == length {
                        packed[k] = Complex::new(a.re, b.re);
                    } else {
                        packed[k] = Complex::new(a.re - b.im, a.im + b.re);
                        packed[length - k] = Complex::new(a.re + b.im, b.re - a.im);
                    }
                }
            });
            self.inverse[D - 1].process_with_scratch(packed, &mut scratch.fft);
            vectorized!(_ => {
                for line in 0..count {
                    let (slab, row) = Self::place(line);
                    let values = band.row_mut(first + slab, component, row).iter_mut().zip(&packed[line / 2 * length..]);
                    if line % 2 == 0 {
                        values.for_each(|(value, packed)| *value = packed.re);
                    } else {
                        values.for_each(|(value, packed)| *value = packed.im);
                    }
                }
                let layout = band.layout;
                for slab in first..=first + Self::place(count - 1).0 {
                    layout.wrap(band.component(slab, component));
                }
            });
        }
    }
}
