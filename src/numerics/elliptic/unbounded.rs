//! The Poisson solve on an infinite plane lattice, for a source that is zero outside a rectangle.
//!
//! The solution is the source convolved with the lattice [`Green`] function. On a periodic grid of
//! twice the size no image is in reach, so transforms give that sum exactly. The padding is never
//! stored: rows of zeros are not transformed, and rows that nobody reads are not transformed back.

use std::sync::Arc;

use ndarray::Array2;
use rustfft::{Fft, FftPlanner};

use super::shuffle::{QUAD, combine, pack, separate, transpose, unpack};
use super::{Complex, Green};
use crate::numerics::parallel::{Aligned, vectorized};

/// Columns transformed together.
const BLOCK: usize = 8;

#[derive(Clone)]
pub struct Unbounded {
    /// The shape of the largest array that can be solved for.
    shape: [usize; 2],
    padded: [usize; 2],
    forward: [Arc<dyn Fft<f64>>; 2],
    inverse: [Arc<dyn Fft<f64>>; 2],
    /// The transform of h² G, which is real, a column after another, with the transforms' gain taken out.
    symbol: Arc<[f64]>,
    /// The half spectrum of each row, `pitch` apart.
    halves: Aligned<Complex>,
    pitch: usize,
    /// A pair of rows, or a block of columns.
    lines: Aligned<Complex>,
    scratch: Aligned<Complex>,
}

/// The shortest quick transform for `count` points. G is even, so the two farthest offsets can share a place.
fn padded_length(count: usize) -> usize {
    let lengths =
        [16, 48, 80, 144, 240, 400, 432].map(|base| (2 * count - 2).div_ceil(base).next_power_of_two() * base);
    lengths.into_iter().fold(usize::MAX, usize::min)
}

impl Unbounded {
    /// A solver for arrays of up to `shape` points, `h` apart.
    pub fn new(shape: [usize; 2], h: f64) -> Self {
        let padded = shape.map(padded_length);
        let mut planner = FftPlanner::new();
        let forward = padded.map(|length| planner.plan_fft_forward(length));
        let inverse = padded.map(|length| planner.plan_fft_inverse(length));
        let scratch = forward.iter().chain(&inverse).map(|fft| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        // An odd number of cache lines keeps a column in different cache sets.
        let pitch = ((padded[1] / 2 + 1).next_multiple_of(BLOCK) / QUAD + 1) * QUAD;
        Self {
            symbol: symbol(padded, &forward, h * h / (2 * padded[0] * padded[1]) as f64),
            halves: Aligned::zeros(shape[0].next_multiple_of(2) * pitch),
            lines: Aligned::zeros(padded[1].max(BLOCK * padded[0])),
            scratch: Aligned::zeros(scratch),
            shape,
            padded,
            forward,
            inverse,
            pitch,
        }
    }

    /// Replaces f by u = h² G ∗ f, for which L u = f. Far away, u grows as the total source times ln r / 2π.
    pub fn solve(&mut self, field: &mut Array2<f64>) {
        let (rows, columns) = field.dim();
        assert!(rows <= self.shape[0] && columns <= self.shape[1], "the solver was planned for a smaller array");
        let values = field.as_slice_mut().expect("fields are stored by rows");
        self.transform_rows(values, columns);
        self.convolve_columns(rows);
        self.restore_rows(values, columns);
    }

    /// Two real rows share one complex transform. An odd row out is paired with itself.
    fn transform_rows(&mut self, values: &[f64], columns: usize) {
        let line = &mut self.lines[..self.padded[1]];
        vectorized!(simd => for (pair, halves) in values.chunks(2 * columns).zip(self.halves.chunks_mut(2 * self.pitch)) {
            pack(simd, [&pair[..columns], &pair[pair.len() - columns..]], &mut line[..columns]);
            line[columns..].fill(Complex::ZERO);
            self.forward[1].process_with_scratch(line, &mut self.scratch);
            separate(simd, line, halves.split_at_mut(self.pitch).into());
        });
    }

    fn convolve_columns(&mut self, rows: usize) {
        let length = self.padded[0];
        vectorized!(simd => for (block, symbol) in self.symbol.chunks(BLOCK * length).enumerate() {
            let lines = &mut self.lines[..symbol.len()];
            let count = symbol.len() / length;
            let halves = &mut self.halves[block * BLOCK..];
            transpose(simd, (halves, self.pitch), [rows, count], (lines, length));
            lines.chunks_exact_mut(length).for_each(|line| line[rows..].fill(Complex::ZERO));
            self.forward[0].process_with_scratch(lines, &mut self.scratch);
            for (value, factor) in lines.iter_mut().zip(symbol) {
                *value *= factor;
            }
            self.inverse[0].process_with_scratch(lines, &mut self.scratch);
            transpose(simd, (lines, length), [count, rows], (halves, self.pitch));
        });
    }

    fn restore_rows(&mut self, values: &mut [f64], columns: usize) {
        let line = &mut self.lines[..self.padded[1]];
        vectorized!(simd => for (pair, halves) in values.chunks_mut(2 * columns).zip(self.halves.chunks(2 * self.pitch)) {
            combine(simd, [halves, &halves[(pair.len() / columns - 1) * self.pitch..]], line);
            self.inverse[1].process_with_scratch(line, &mut self.scratch);
            for (index, row) in pair.chunks_mut(columns).enumerate() {
                unpack(simd, line, index == 0, row);
            }
        });
    }
}

fn symbol(padded: [usize; 2], forward: &[Arc<dyn Fft<f64>>; 2], scale: f64) -> Arc<[f64]> {
    let green = Green::new(padded.map(|length| length / 2));
    // The transform of an even line, given its first half.
    let transform = |axis: usize, value: &dyn Fn(usize) -> f64| {
        let mut line: Vec<Complex> = (0..padded[axis]).map(|k| value(k.min(padded[axis] - k)).into()).collect();
        forward[axis].process(&mut line);
        line.into_iter().map(|value| value.re)
    };
    let row = |m: usize| transform(1, &|n| scale * green.at(m as isize, n as isize)).take(padded[1] / 2 + 1).collect();
    let rows: Vec<Vec<f64>> = (0..=padded[0] / 2).map(row).collect();
    (0..=padded[1] / 2).flat_map(|k| transform(0, &|m| rows[m][k])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transforms_give_the_direct_sum_for_any_shape_that_fits() {
        let mut random = fastrand::Rng::with_seed(5);
        for (planned, shape) in [([9, 9], [9, 9]), ([25, 41], [25, 41]), ([25, 41], [24, 40]), ([30, 11], [13, 8])] {
            let source = Array2::from_shape_simple_fn(shape, || random.f64() - 0.3);
            let green = Green::new(shape);
            let mut solution = source.clone();
            Unbounded::new(planned, 0.5).solve(&mut solution);
            for ((i, j), value) in solution.indexed_iter() {
                let term = |((k, l), f): ((usize, usize), &f64)| {
                    f * green.at(i as isize - k as isize, j as isize - l as isize)
                };
                let sum = 0.25 * source.indexed_iter().map(term).sum::<f64>();
                assert!((value - sum).abs() < 1e-12, "{shape:?} at ({i}, {j}): {value} against {sum}");
            }
        }
    }
}
