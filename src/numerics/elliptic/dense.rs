//! The modes of a stretched axis, which no FFT finds: a row is multiplied by the matrix of its eigenvectors.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::line::{Direction, Line};
use crate::numerics::parallel::vectorized;

/// Entries that differ by less than this part of themselves are taken for mirror images.
const ROUND_OFF: f64 = 1e-13;

pub struct Dense {
    /// One matrix for the whole row, or two if the axis is its own mirror image. Then each mode is even or odd, and the
    /// [`fold`] of a row separates the two kinds, which halves the work.
    blocks: Vec<Block>,
}

/// Part of a row, with the matrices that take it to its modes and back.
struct Block {
    columns: Range<usize>,
    to_modes: Mat<f64>,
    to_values: Mat<f64>,
}

impl Dense {
    pub const BATCH: usize = 64;

    /// The transform, and its eigenvalues. The second difference is symmetric once it is scaled by the roots of the
    /// cells' widths.
    pub fn new(line: &Line) -> (Self, Vec<f64>) {
        let [lower, diagonal, upper] = line.diagonals();
        let count = diagonal.len();
        let roots: Vec<f64> = line.unknowns().map(|j| line.axis.extent(line.staggering, j).sqrt()).collect();
        let entry = |i: usize, j: usize| match (j + count - i) % count {
            0 => diagonal[i],
            1 => upper[i],
            apart if apart == count - 1 => lower[i],
            _ => 0.0,
        };
        let mut symmetric = Mat::from_fn(count, count, |i, j| roots[i] * entry(i, j) / roots[j]);
        let mirrors =
            |a: &[f64], b: &[f64]| a.iter().zip(b.iter().rev()).all(|(a, b)| (a - b).abs() <= ROUND_OFF * a.abs());
        let mut cuts = vec![0, count];
        if mirrors(&roots, &roots) && mirrors(&diagonal, &diagonal) && mirrors(&lower, &upper) {
            for _ in 0..2 {
                (0..count).for_each(|column| fold(symmetric.col_as_slice_mut(column)));
                symmetric = symmetric.transpose().to_owned();
            }
            cuts.insert(1, count.div_ceil(2));
        }
        let mut blocks = Vec::new();
        let mut eigenvalues = Vec::new();
        for &[first, end] in cuts.array_windows() {
            let size = end - first;
            let roots = &roots[first..end];
            let eigen = symmetric.submatrix(first, first, size, size).self_adjoint_eigen(faer::Side::Lower);
            let eigen = eigen.expect("a finite symmetric matrix has eigenvectors");
            eigenvalues.extend(eigen.S().column_vector().iter().copied());
            blocks.push(Block {
                columns: first..end,
                to_modes: Mat::from_fn(size, size, |mode, j| eigen.U()[(j, mode)] * roots[j]),
                to_values: Mat::from_fn(size, size, |j, mode| eigen.U()[(j, mode)] / roots[j]),
            });
        }
        if line.is_singular() {
            // A constant is even, and has the largest eigenvalue.
            eigenvalues[cuts[1] - 1] = 0.0;
        }
        (Self { blocks }, eigenvalues)
    }

    pub fn transform(&self, direction: Direction, pitch: usize, from: &mut [f64], to: &mut [f64]) {
        let fold_rows = |rows: &mut [f64]| {
            if let [_, odd] = &self.blocks[..] {
                vectorized!(_ => for row in rows.chunks_mut(pitch) {
                    fold(&mut row[..odd.columns.end]);
                });
            }
        };
        if direction == Direction::ToModes {
            fold_rows(from);
        }
        let rows = from.len() / pitch;
        for Block { columns, to_modes, to_values } in &self.blocks {
            // A row here is a column to faer.
            let from = MatRef::from_column_major_slice(from, pitch, rows).subrows(columns.start, columns.len());
            let to = MatMut::from_column_major_slice_mut(to, pitch, rows).subrows_mut(columns.start, columns.len());
            let matrix = if direction == Direction::ToModes { to_modes } else { to_values };
            matmul(to, Accum::Replace, matrix, from, 1.0, Par::Seq);
        }
        if direction == Direction::ToValues {
            fold_rows(to);
        }
    }
}

/// Puts the even part of a row in its first half, and the odd part in its second. This map is orthogonal, and its own
/// inverse.
#[inline(always)]
fn fold(row: &mut [f64]) {
    let (front, back) = row.split_at_mut(row.len().div_ceil(2));
    for (a, b) in front.iter_mut().zip(back.iter_mut().rev()) {
        let even = FRAC_1_SQRT_2 * (*a + *b);
        let odd = FRAC_1_SQRT_2 * (*a - *b);
        *a = even;
        *b = odd;
    }
}
