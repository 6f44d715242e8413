//! Real periodic transforms in three passes, each of which stays within the cache.
//!
//! 1. [`Fourier::forward`] asks for a slab at a time and transforms it along all axes but the first.
//! 2. [`Fourier::solve`] takes a few *pencils*, the lines along the first axis, at a time: it
//!    transforms them, lets the caller alter the full spectrum, and transforms them back.
//! 3. [`Fourier::inverse`] undoes the first pass.
//!
//! Two real rows share one complex transform. Nothing is normalised: see [`round_trip_gain`].
//! Each value is computed in the same way however the work is split.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use super::Complex;
use super::shuffle::{QUAD, combine, pack, separate, transpose, unpack};
use crate::numerics::grid::{Band, Grid, Slabs};
use crate::numerics::parallel::{self, Aligned, vectorized};

/// Pencils transformed together: enough that several cache lines in a row are read from each slab.
const BLOCK: usize = 16;

pub struct Fourier<const D: usize> {
    plan: Plan<D>,
    parts: Vec<Part<D>>,
}

struct Plan<const D: usize> {
    grid: Grid<D>,
    components: usize,
    slabs_per_part: usize,
    /// The pencils that each thread takes in the second pass. In 3D that is a whole number of lines along the second
    /// axis.
    pencils_per_part: usize,
    /// Within a tile, the distance from one component to the next.
    pitch: usize,
    forward: [Arc<dyn Fft<f64>>; D],
    inverse: [Arc<dyn Fft<f64>>; D],
}

/// One thread's share of the data, with its scratch space.
struct Part<const D: usize> {
    /// The half-transformed field is cut into tiles of one part's slabs by one part's pencils, each
    /// indexed by slab, component and pencil. A part holds the tiles of its slabs, except in the second pass.
    tiles: Vec<Aligned<Complex>>,
    /// The slabs that are being transformed: a pair in 2D, one in 3D.
    slabs: Slabs<D>,
    /// Pairs of real rows as complex ones, or a block of pencils.
    lines: Aligned<Complex>,
    /// The half spectra of a few real rows.
    halves: Aligned<Complex>,
    fft: Aligned<Complex>,
}

/// The number of pencils. Pencil `k * cells[1] + l` has wavenumbers l along y and k along z;
/// in 2D, pencil k has wavenumber k along y. Only half of the last axis is kept.
pub fn pencil_count<const D: usize>(grid: &Grid<D>) -> usize {
    (grid.cells[D - 1] / 2 + 1) * if D == 3 { grid.cells[1] } else { 1 }
}

/// The factor by which a forward and an inverse transform together scale a field.
pub fn round_trip_gain<const D: usize>(grid: &Grid<D>) -> f64 {
    2.0 * grid.cell_count() as f64
}

/// Room for `count` numbers in an odd number of cache lines, which keeps a column in different cache sets.
fn padded(count: usize) -> usize {
    (count.div_ceil(QUAD) | 1) * QUAD
}

impl<const D: usize> Fourier<D> {
    pub fn new(grid: Grid<D>, components: usize) -> Self {
        let mut planner = FftPlanner::new();
        let forward = grid.cells.map(|count| planner.plan_fft_forward(count));
        let inverse = grid.cells.map(|count| planner.plan_fft_inverse(count));
        let fft = forward.iter().chain(&inverse).map(|fft| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        let length = grid.cells[D - 1];
        let slabs_per_part = grid.slabs_per_part();
        let count = grid.cells[0].div_ceil(slabs_per_part);
        let pencils_per_part = (length / 2 + 1).div_ceil(count) * if D == 3 { grid.cells[1] } else { 1 };
        let pitch = padded(pencils_per_part);
        let part = |index: usize| {
            let slabs = slabs_per_part.min(grid.cells[0] - index * slabs_per_part);
            Part {
                tiles: (0..count).map(|_| Aligned::zeros(slabs * components * pitch)).collect(),
                slabs: Slabs::ring(grid, components, Plan::<D>::SLABS),
                lines: Aligned::zeros((QUAD / 2 * length).max(BLOCK * components * grid.cells[0])),
                halves: Aligned::zeros(QUAD * padded(length / 2 + 1)),
                fft: Aligned::zeros(fft),
            }
        };
        let plan = Plan { grid, components, slabs_per_part, pencils_per_part, pitch, forward, inverse };
        Self { parts: (0..count).map(part).collect(), plan }
    }

    /// The number of slabs that each thread takes.
    pub fn slabs_per_part(&self) -> usize {
        self.plan.slabs_per_part
    }

    /// The number of threads that share the work.
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// Each thread takes one of `states`, and calls `fill` for each of its slabs in turn.
    pub fn forward<State: Send>(
        &mut self,
        states: impl ExactSizeIterator<Item = State> + Send,
        fill: impl Fn(&mut State, usize, &mut Slabs<D>) + Sync,
    ) {
        let plan = &self.plan;
        parallel::each(self.parts.iter_mut().zip(states).enumerate(), &|(index, (part, mut state))| {
            let first = index * plan.slabs_per_part;
            for group in plan.groups(index) {
                group.clone().for_each(|slab| fill(&mut state, first + slab, &mut part.slabs));
                plan.transform_slabs(part, group);
            }
        });
    }

    /// Calls `alter(pencil, values, kept)` for each pencil. `values` holds its spectrum, one
    /// component after another, and `kept` is its even share of `state`, which may be empty.
    pub fn solve<T: Send>(&mut self, state: &mut [T], alter: impl Fn(usize, &mut [Complex], &mut [T]) + Sync) {
        self.exchange_tiles();
        let plan = &self.plan;
        let size = plan.components * plan.grid.cells[0];
        let per_pencil = (state.len() / pencil_count(&plan.grid)).max(1);
        let mut shares = state.chunks_mut(plan.pencils_per_part * per_pencil);
        let jobs = self.parts.iter_mut().map(|part| (part, shares.next().unwrap_or_default()));
        parallel::each(jobs.enumerate(), &|(index, (part, share))| {
            let first = index * plan.pencils_per_part;
            let mut kept = share.chunks_mut(per_pencil);
            let count = pencil_count(&plan.grid).saturating_sub(first).min(plan.pencils_per_part);
            for start in (0..count).step_by(BLOCK) {
                let lines = &mut part.lines[..BLOCK.min(count - start) * size];
                plan.move_pencils(&mut part.tiles, start, lines, Direction::FromTiles);
                plan.forward[0].process_with_scratch(lines, &mut part.fft);
                for (values, pencil) in lines.chunks_mut(size).zip(first + start..) {
                    alter(pencil, values, kept.next().unwrap_or_default());
                }
                plan.inverse[0].process_with_scratch(lines, &mut part.fft);
                plan.move_pencils(&mut part.tiles, start, lines, Direction::ToTiles);
            }
        });
        self.exchange_tiles();
    }

    /// Writes the result of [`solve`](Self::solve) into a whole field, ghosts included.
    pub fn inverse(&mut self, field: &mut Slabs<D>) {
        let plan = &self.plan;
        parallel::each(self.parts.iter_mut().zip(field.bands(plan.slabs_per_part)).enumerate(), &|(
            index,
            (part, mut band),
        )| {
            plan.groups(index).for_each(|group| plan.restore_slabs(part, group, &mut band));
        });
    }

    /// Transposes the ownership of the tiles: a thread that held the tiles of its slabs gets the tiles of its pencils,
    /// and the reverse. No value is copied.
    fn exchange_tiles(&mut self) {
        for high in 1..self.parts.len() {
            let (lower, rest) = self.parts.split_at_mut(high);
            for (part, tile) in lower.iter_mut().zip(&mut rest[0].tiles) {
                std::mem::swap(&mut part.tiles[high], tile);
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Direction {
    FromTiles,
    ToTiles,
}

/// Slabs that are transformed together, counted from the first of their part.
type Group = std::ops::Range<usize>;

impl<const D: usize> Plan<D> {
    const SLABS: usize = if D == 2 { 2 } else { 1 };

    fn groups(&self, part: usize) -> impl Iterator<Item = Group> + use<D> {
        let count = self.slabs_per_part.min(self.grid.cells[0] - part * self.slabs_per_part);
        (0..count).step_by(Self::SLABS).map(move |first| first..count.min(first + Self::SLABS))
    }

    /// Copies a block of pencils, from `start` on, between a part's tiles and `lines`, where each is contiguous.
    fn move_pencils(&self, tiles: &mut [Aligned<Complex>], start: usize, lines: &mut [Complex], direction: Direction) {
        let slab_pitch = self.components * self.pitch;
        let pencil_pitch = self.components * self.grid.cells[0];
        let pencils = lines.len() / pencil_pitch;
        vectorized!(simd => for (part, tile) in tiles.iter_mut().enumerate() {
            let slabs = tile.len() / slab_pitch;
            for component in 0..self.components {
                let tile = &mut tile[component * self.pitch + start..];
                let lines = &mut lines[component * self.grid.cells[0] + part * self.slabs_per_part..];
                match direction {
                    Direction::FromTiles => transpose(simd, (tile, slab_pitch), [slabs, pencils], (lines, pencil_pitch)),
                    Direction::ToTiles => transpose(simd, (lines, pencil_pitch), [pencils, slabs], (tile, slab_pitch)),
                }
            }
        });
    }

    /// The number of real lines in one component of a group.
    #[inline(always)]
    fn line_count(&self, group: &Group) -> usize {
        if D == 2 { group.len() } else { self.grid.cells[1] }
    }

    /// Where a line of a group lies: its slab within the group, and its row.
    #[inline(always)]
    fn place(line: usize) -> (usize, usize) {
        if D == 2 { (line, 0) } else { (0, line) }
    }

    /// Each tile's share of one component of a slab.
    #[inline(always)]
    fn shares<'a>(
        &self,
        tiles: &'a mut [Aligned<Complex>],
        slab: usize,
        component: usize,
    ) -> impl Iterator<Item = &'a mut [Complex]> {
        let start = (slab * self.components + component) * self.pitch;
        let count = pencil_count(&self.grid);
        let most = self.pencils_per_part;
        tiles
            .iter_mut()
            .enumerate()
            .map(move |(part, tile)| &mut tile[start..][..count.saturating_sub(part * most).min(most)])
    }

    /// Copies the half spectra of `lines` between `halves` and the tiles.
    #[inline(always)]
    fn move_halves<S: fearless_simd::Simd>(
        &self,
        simd: S,
        part: &mut Part<D>,
        (slab, component): (usize, usize),
        lines: Group,
        direction: Direction,
    ) {
        let pitch = part.halves.len() / QUAD;
        let rows = self.grid.cells[1];
        for line in if D == 2 { lines.clone() } else { 0..1 } {
            let mut halves = &mut part.halves[line * pitch..];
            for share in self.shares(&mut part.tiles, slab + line, component).filter(|share| !share.is_empty()) {
                let count = if D == 2 { share.len() } else { share.len() / rows };
                match (D, direction) {
                    (2, Direction::ToTiles) => share.copy_from_slice(&halves[..count]),
                    (2, Direction::FromTiles) => halves[..count].copy_from_slice(share),
                    (_, Direction::ToTiles) => {
                        transpose(simd, (halves, pitch), [lines.len(), count], (&mut share[lines.start..], rows))
                    }
                    (_, Direction::FromTiles) => {
                        transpose(simd, (&share[lines.start..], rows), [count, lines.len()], (halves, pitch))
                    }
                }
                halves = &mut halves[count..];
            }
        }
    }

    /// Transforms the slabs in `part.slabs` into the part's tiles, four real lines at a time.
    fn transform_slabs(&self, part: &mut Part<D>, group: Group) {
        let length = self.grid.cells[D - 1];
        let count = self.line_count(&group);
        let pitch = part.halves.len() / QUAD;
        vectorized!(simd => for component in 0..self.components {
            for first in (0..count).step_by(QUAD) {
                let lines = first..count.min(first + QUAD);
                let packed = &mut part.lines[..lines.len().div_ceil(2) * length];
                for (packed, line) in packed.chunks_exact_mut(length).zip(lines.clone().step_by(2)) {
                    let real = Self::place(line);
                    let imaginary = Self::place((line + 1).min(count - 1));
                    let row = |(slab, row): (usize, usize)| part.slabs.row(slab as isize, component, row);
                    pack(simd, [row(real), row(imaginary)], packed);
                }
                self.forward[D - 1].process_with_scratch(packed, &mut part.fft);
                for (packed, halves) in packed.chunks_exact(length).zip(part.halves.chunks_exact_mut(2 * pitch)) {
                    separate(simd, packed, halves.split_at_mut(pitch).into());
                }
                self.move_halves(simd, part, (group.start, component), lines, Direction::ToTiles);
            }
            for share in self.shares(&mut part.tiles, group.start, component).filter(|share| D == 3 && !share.is_empty()) {
                self.forward[1].process_with_scratch(share, &mut part.fft);
            }
        });
    }

    /// The reverse of [`transform_slabs`](Self::transform_slabs), into the part's band of a field.
    fn restore_slabs(&self, part: &mut Part<D>, group: Group, band: &mut Band) {
        let length = self.grid.cells[D - 1];
        let count = self.line_count(&group);
        let pitch = part.halves.len() / QUAD;
        let layout = band.layout;
        let offset = band.slabs.start;
        vectorized!(simd => for component in 0..self.components {
            for share in self.shares(&mut part.tiles, group.start, component).filter(|share| D == 3 && !share.is_empty()) {
                self.inverse[1].process_with_scratch(share, &mut part.fft);
            }
            for first in (0..count).step_by(QUAD) {
                let lines = first..count.min(first + QUAD);
                self.move_halves(simd, part, (group.start, component), lines.clone(), Direction::FromTiles);
                let packed = &mut part.lines[..lines.len().div_ceil(2) * length];
                for (pair, packed) in packed.chunks_exact_mut(length).enumerate() {
                    let partner = (2 * pair + 1).min(lines.len() - 1);
                    combine(simd, [&part.halves[2 * pair * pitch..], &part.halves[partner * pitch..]], packed);
                }
                self.inverse[D - 1].process_with_scratch(packed, &mut part.fft);
                for line in lines {
                    let (slab, row) = Self::place(line);
                    let packed = &packed[(line - first) / 2 * length..][..length];
                    unpack(simd, packed, line % 2 == 0, band.row_mut(offset + group.start + slab, component, row));
                }
            }
            for slab in group.clone() {
                layout.wrap(band.component(offset + slab, component));
            }
        });
    }
}
