//! Fixed stencils that are a product of one row of weights for each axis.

use super::{Grid, Slabs};
use crate::numerics::parallel::{LANES, Lanes, vectorized};

/// Weights along one axis: the result at i is Σ `weights[m]` f(i + `first` + m), over m below `count`.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// The index of the first weight. A [`Convolver`] needs it to be from −4 to 0.
    pub first: isize,
    pub count: usize,
    pub weights: Lanes,
}

impl Filter {
    pub fn new(first: isize, weights: &[f64]) -> Self {
        Self { first, count: weights.len(), weights: crate::numerics::vector::resized(weights).0 }
    }

    /// Each weight with its distance in cells.
    #[inline(always)]
    pub fn taps(&self) -> impl Iterator<Item = (isize, f64)> {
        (self.first..).zip(self.weights).take(self.count)
    }
}

/// Scratch space for applying filters one axis after another.
pub struct Convolver<const D: usize> {
    slab: Slabs<D>,
    /// One row, with `LANES` periodic copies on each side.
    row: Vec<f64>,
}

#[inline(always)]
fn add_scaled(sum: &mut [f64], weight: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

impl<const D: usize> Convolver<D> {
    pub fn new(grid: Grid<D>) -> Self {
        Self { slab: Slabs::ring(grid, 1, 1), row: vec![0.0; grid.cells[D - 1] + 2 * LANES] }
    }

    /// Adds `factor` times the filtered component `from` of a whole field to one slab of component `to` of `out`.
    pub fn add(
        &mut self,
        (field, from): (&Slabs<D>, usize),
        filters: &[Filter; D],
        factor: f64,
        slab: isize,
        (out, to): (&mut Slabs<D>, usize),
    ) {
        let rows = field.layout.rows;
        let columns = field.layout.columns;
        vectorized!(_ => {
            let sum = self.slab.slab_mut(0, 0).as_flattened_mut();
            sum.fill(0.0);
            for (shift, weight) in filters[0].taps() {
                add_scaled(sum, factor * weight, field.slab(slab + shift, from).as_flattened());
            }
            for row in 0..rows {
                let line = &mut self.row[LANES..][..columns];
                if D == 2 {
                    line.copy_from_slice(self.slab.row(0, 0, 0));
                } else {
                    line.fill(0.0);
                    for (shift, weight) in filters[1].taps() {
                        add_scaled(line, weight, self.slab.row(0, 0, (row as isize + shift).rem_euclid(rows as isize) as usize));
                    }
                }
                self.row.copy_within(columns..columns + LANES, 0);
                self.row.copy_within(LANES..2 * LANES, columns + LANES);
                for (shift, weight) in filters[D - 1].taps() {
                    add_scaled(out.row_mut(slab, to, row), weight, &self.row[LANES.wrapping_add_signed(shift)..]);
                }
            }
        });
    }
}
