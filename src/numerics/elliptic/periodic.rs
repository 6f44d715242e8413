//! Difference operators as Fourier multipliers, and the periodic Poisson solve.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::{Complex, Fourier, round_trip_gain};
use crate::numerics::grid::{Filter, Grid, Slabs};

/// The multipliers of the staggered differences, for each axis and wavenumber.
pub struct Symbols<const D: usize> {
    grid: Grid<D>,
    /// The eigenvalues of minus the second difference, (2 sin(θ/2) / h)². Their sum over the axes is an eigenvalue of
    /// −L.
    pub eigenvalues: [Vec<f64>; D],
    /// The eigenvalues of the backward difference, (1 − exp(−iθ)) / h.
    pub backward: [Vec<Complex>; D],
}

impl<const D: usize> Symbols<D> {
    pub fn new(grid: Grid<D>) -> Self {
        // Half angles keep the digits that 1 − cos θ would lose for long waves.
        let half_angles =
            |axis: usize| (0..grid.cells[axis]).map(move |k| TAU / 2.0 * k as f64 / grid.cells[axis] as f64);
        let backward = |angle: f64| Complex::new(angle.sin(), angle.cos()) * (2.0 * angle.sin() / grid.h);
        Self {
            grid,
            eigenvalues: from_fn(|axis| half_angles(axis).map(|angle| (2.0 * angle.sin() / grid.h).powi(2)).collect()),
            backward: from_fn(|axis| half_angles(axis).map(backward).collect()),
        }
    }

    /// The multiplier of any filter along `axis`.
    pub fn of(&self, filter: &Filter, axis: usize) -> impl Iterator<Item = Complex> {
        let count = self.grid.cells[axis];
        let term =
            move |k: usize, (shift, weight)| Complex::from_polar(weight, TAU * k as f64 * shift as f64 / count as f64);
        (0..count).map(move |k| filter.taps().map(|tap: (isize, f64)| term(k, tap)).sum())
    }

    /// The wavenumbers of a pencil, which is a line of modes along the first axis.
    /// The wavenumber along the first axis varies, and is given as zero.
    #[inline(always)]
    pub fn wavenumbers(&self, pencil: usize) -> [usize; D] {
        let along_y = self.grid.cells[1];
        from_fn(|axis| match axis {
            0 => 0,
            1 if D == 3 => pencil % along_y,
            1 => pencil,
            _ => pencil / along_y,
        })
    }

    /// The part of the eigenvalue of −L that is constant along a pencil: the sum over all axes but the first.
    #[inline(always)]
    pub fn eigenvalue_across(&self, wavenumbers: [usize; D]) -> f64 {
        (1..D).map(|axis| self.eigenvalues[axis][wavenumbers[axis]]).sum()
    }
}

/// Replaces each component f of a whole field by the p of zero mean with L p = f − mean f.
/// `fourier` must be planned for as many components.
pub fn solve_poisson<const D: usize>(fourier: &mut Fourier<D>, symbols: &Symbols<D>, field: &mut Slabs<D>) {
    let scale = 1.0 / round_trip_gain(&field.grid);
    fourier.forward(0..fourier.part_count(), |_, slab, out| out.copy_slab(field, slab as isize));
    fourier.solve::<()>(&mut [], |pencil, values, _| {
        let across = symbols.eigenvalue_across(symbols.wavenumbers(pencil));
        for line in values.chunks_mut(symbols.eigenvalues[0].len()) {
            for (value, along) in line.iter_mut().zip(&symbols.eigenvalues[0]) {
                *value *= if along + across > 0.0 { -scale / (along + across) } else { 0.0 };
            }
        }
    });
    fourier.inverse(field);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::grid::Cells;
    use crate::numerics::grid::tests::{cells_of, grid, random_field};

    fn check<const D: usize>(grid: Grid<D>) {
        let source = random_field::<D, Cells>(grid, 3);
        let mut solution = source.clone();
        solve_poisson(&mut Fourier::new(grid, 1), &Symbols::new(grid), &mut solution);
        let mean = source.view(0).sum() / grid.cell_count() as f64;
        for cell in cells_of(grid) {
            let neighbour = |axis: usize, step: f64| {
                solution.at(0, from_fn(|a| grid.wrapped(a, cell[a] as f64 + if a == axis { step } else { 0.0 })))
            };
            let sum: f64 =
                (0..D).map(|axis| neighbour(axis, 1.0) - 2.0 * neighbour(axis, 0.0) + neighbour(axis, -1.0)).sum();
            assert!((sum / grid.h.powi(2) - (source.at(0, cell) - mean)).abs() < 1e-11, "{:?}", grid.cells);
        }
    }

    #[test]
    fn the_poisson_solve_inverts_the_laplacian_for_even_odd_and_prime_counts() {
        [[8, 8], [9, 14], [12, 17], [31, 9], [181, 200]].map(grid).into_iter().for_each(check);
        [[8, 8, 8], [9, 10, 11], [12, 13, 8], [35, 33, 30]].map(grid).into_iter().for_each(check);
    }
}
