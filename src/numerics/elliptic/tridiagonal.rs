//! The tridiagonal systems along x that are left when the other axes are diagonalised: one for each mode, solved
//! together.
//!
//! An array here has a row for each index along x, and a column for each mode.

use fearless_simd::prelude::*;

use super::line::Line;
use crate::numerics::parallel::{Aligned, LANES, Lanes, load, vectorized};

/// A row of the corners' response is left out if every entry is below this size. The response's largest entries are of
/// order one.
const NEGLIGIBLE: f64 = 1e-30;

/// The second difference along x, with the eigenvalue of each mode added to its diagonal.
pub struct Tridiagonal {
    diagonals: [Vec<f64>; 3],
    is_singular: bool,
    eigenvalues: Vec<f64>,
}

/// The LU factors of shift − scale L for every mode.
pub struct Factors {
    pub shift: f64,
    pub scale: f64,
    /// Rows of one over the pivots, and which of them each row of the matrix has. On equal cells the pivots of a
    /// viscous solve soon stop changing, so few rows are stored.
    pivots: Aligned<f64>,
    pivot_rows: Vec<usize>,
    corners: Option<Corners>,
}

/// The correction for the corners of a periodic matrix, by the formula of Sherman and Morrison.
struct Corners {
    /// The solution for the rank-one term that the corners make, by the index of its row.
    response: Vec<(usize, Vec<Lanes>)>,
    /// The weight of the last row in that term.
    weights: Vec<f64>,
}

impl Tridiagonal {
    /// The modes must fill whole groups of lanes.
    pub fn new(line: &Line, eigenvalues: Vec<f64>) -> Self {
        Self { diagonals: line.diagonals(), is_singular: line.is_singular(), eigenvalues }
    }

    pub fn mode_count(&self) -> usize {
        self.eigenvalues.len()
    }

    pub fn factor(&self, shift: f64, scale: f64) -> Factors {
        let [lower, diagonal, upper] = &self.diagonals;
        let count = self.mode_count();
        let last = diagonal.len() - 1;
        let top = -scale * lower[0];
        let bottom = -scale * upper[diagonal.len() - 1];
        let entry = |i: usize, eigenvalue: f64| {
            // A singular system has a solution only for a compatible right-hand side. For such a one, doubling this
            // diagonal entry pins the first value to zero and alters nothing else.
            let is_pinned = i == 0 && self.is_singular && shift == 0.0 && eigenvalue == 0.0;
            (shift - scale * (diagonal[i] + eigenvalue)) * if is_pinned { 2.0 } else { 1.0 }
        };
        // The corners are the outer product of (γ, 0, …, bottom) and (1, 0, …, top/γ).
        let gammas: Vec<f64> = self.eigenvalues.iter().map(|&eigenvalue| -entry(0, eigenvalue)).collect();
        let mut rows = Vec::<Vec<f64>>::new();
        let mut pivot_rows = Vec::new();
        for i in 0..=last {
            let pivot = |(mode, (&eigenvalue, gamma)): (usize, (&f64, &f64))| {
                let corner = match i {
                    0 if top != 0.0 => *gamma,
                    _ if top != 0.0 && i == last => bottom * top / gamma,
                    _ => 0.0,
                };
                let fill = rows.last().map_or(0.0, |above| scale * scale * lower[i] * upper[i - 1] * above[mode]);
                1.0 / (entry(i, eigenvalue) - corner - fill)
            };
            let row: Vec<f64> = self.eigenvalues.iter().zip(&gammas).enumerate().map(pivot).collect();
            if rows.last() != Some(&row) {
                rows.push(row);
            }
            pivot_rows.push(rows.len() - 1);
        }
        let mut pivots = Aligned::zeros(rows.len() * count);
        pivots.chunks_mut(count).zip(rows).for_each(|(slot, row)| slot.copy_from_slice(&row));
        let factors = Factors { shift, scale, pivots, pivot_rows, corners: None };
        if top == 0.0 {
            return factors;
        }
        Factors { corners: Some(self.corners(&factors, &gammas, [top, bottom])), ..factors }
    }

    fn corners(&self, factors: &Factors, gammas: &[f64], [top, bottom]: [f64; 2]) -> Corners {
        let count = self.mode_count();
        let last = factors.pivot_rows.len() - 1;
        let mut response = vec![0.0; (last + 1) * count];
        let weights: Vec<f64> = gammas.iter().map(|gamma| top / gamma).collect();
        response[..count].copy_from_slice(gammas);
        response[last * count..].fill(bottom);
        self.sweep(factors, &mut response);
        let divisors: Vec<f64> =
            (0..count).map(|mode| 1.0 + response[mode] + weights[mode] * response[last * count + mode]).collect();
        let significant = |(index, row): (usize, &[f64])| {
            let quotients = row.iter().zip(&divisors).map(|(value, divisor)| value / divisor);
            let row: Vec<f64> = quotients.map(|value| if value.abs() < NEGLIGIBLE { 0.0 } else { value }).collect();
            if row.iter().any(|&value| value != 0.0) { Some((index, row.as_chunks().0.to_vec())) } else { None }
        };
        Corners { response: response.chunks(count).enumerate().filter_map(significant).collect(), weights }
    }

    /// Replaces the right-hand sides by the solutions.
    pub fn solve(&self, factors: &Factors, modes: &mut [f64]) {
        self.sweep(factors, modes);
        let Some(Corners { response, weights }) = &factors.corners else { return };
        let count = self.mode_count();
        let last = modes.len() - self.mode_count();
        let excess: Vec<f64> = (0..count).map(|mode| modes[mode] + weights[mode] * modes[last + mode]).collect();
        vectorized!(simd => for (index, response) in response {
            let row = modes[index * count..].as_chunks_mut().0;
            for ((value, response), excess) in row.iter_mut().zip(response).zip(excess.as_chunks().0) {
                (load(simd, value) - load(simd, response) * load(simd, excess)).store_array(value);
            }
        });
    }

    /// Thomas's algorithm, without the corners.
    fn sweep(&self, factors: &Factors, modes: &mut [f64]) {
        let [lower, _, upper] = &self.diagonals;
        let pitch = self.mode_count() / LANES;
        let values = modes.as_chunks_mut::<LANES>().0;
        let pivots = factors.pivots.as_chunks::<LANES>().0;
        let pivots = |i: usize| &pivots[factors.pivot_rows[i] * pitch..][..pitch];
        vectorized!(simd => {
            for (value, pivot) in values.iter_mut().zip(pivots(0)) {
                (load(simd, value) * load(simd, pivot)).store_array(value);
            }
            for (i, lower) in lower.iter().enumerate().skip(1) {
                let (done, next) = values[(i - 1) * pitch..].split_at_mut(pitch);
                for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(pivots(i)) {
                    (load(simd, done).mul_add(factors.scale * lower, load(simd, value)) * load(simd, pivot)).store_array(value);
                }
            }
            for (i, upper) in upper[..upper.len() - 1].iter().enumerate().rev() {
                let (next, done) = values[i * pitch..].split_at_mut(pitch);
                for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(pivots(i)) {
                    load(simd, done).mul_add(load(simd, pivot) * (factors.scale * upper), load(simd, value)).store_array(value);
                }
            }
        });
    }
}
