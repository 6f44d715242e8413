//! Direct Poisson and Helmholtz solves on a [`Mesh`]: diagonalise along every axis but x, then one tridiagonal solve
//! along x for each mode.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayViewMut2, ShapeBuilder};

use super::basis::Basis;
use super::line::{End, Line};
use crate::grid::axis::Staggering;
use crate::grid::mesh::Mesh;
use crate::parallel::vectorized;

/// Solves (shift − scale L) x = b, with zero boundary data.
pub struct Separable<const D: usize> {
    /// Where the first unknown lies in a field, the unknowns along each axis, and the distances between them.
    start: usize,
    counts: [usize; D],
    strides: [usize; D],
    /// For the last axis, and in 3D then for the middle one.
    bases: Vec<Basis>,
    /// Of the second differences along those axes together, for each mode.
    eigenvalues: Vec<f64>,
    diagonals: [Vec<f64>; 3],
    is_singular: bool,
    factors: Option<Factors>,
    /// By index along x, and mode.
    modes: Array2<f64>,
    /// In 3D: one slab after its transform along the last axis, and the transpose of that.
    slab: [Array2<f64>; 2],
}

/// The LU factors of every mode's tridiagonal matrix.
struct Factors {
    shift: f64,
    scale: f64,
    /// One over the pivots, by row and mode. On equal cells those of a viscous solve soon stop changing from row to row,
    /// and equal rows share their memory.
    pivots: Vec<Arc<[f64]>>,
    /// If x is periodic: the solution for the rank-one term that the corners make, and the weight of the last row in it.
    corners: Option<(Array2<f64>, Array1<f64>)>,
}

impl<const D: usize> Separable<D> {
    pub fn new(mesh: &Mesh<D>, staggering: [Staggering; D], ends: [[End; 2]; D]) -> Self {
        let lines: [_; D] =
            std::array::from_fn(|a| Line { axis: &mesh.axes[a], staggering: staggering[a], ends: ends[a] });
        let counts = lines.each_ref().map(|line| line.unknowns().len());
        let bases: Vec<_> = lines[1..].iter().rev().map(Basis::new).collect();
        let middle = bases.get(1).map_or(&[0.0][..], |basis| &basis.eigenvalues);
        let eigenvalues: Vec<_> = bases[0].eigenvalues.iter().flat_map(|a| middle.iter().map(move |b| a + b)).collect();
        let slab = if D == 3 { [counts[1], counts[D - 1]] } else { [0; 2] };
        Self {
            start: mesh.offset(lines.each_ref().map(|line| line.unknowns().start)),
            counts,
            strides: mesh.strides,
            diagonals: lines[0].diagonals(),
            is_singular: lines[0].is_singular(),
            factors: None,
            modes: Array2::zeros((counts[0], eigenvalues.len())),
            slab: [Array2::zeros(slab), Array2::zeros([slab[1], slab[0]])],
            bases,
            eigenvalues,
        }
    }

    /// Takes the unknowns of `field` to the modes, or back if `is_inverse`.
    fn transform(&mut self, is_inverse: bool, field: &mut [f64]) {
        let (start, stride) = (self.start, self.strides[0]);
        let shape = (self.counts[D - 2], self.counts[D - 1]).strides((self.strides[D - 2], 1));
        let (Self { bases, modes, slab: [slab, transposed], .. }, fits) =
            (&mut *self, "the unknowns lie within a field");
        let (last, middle) = bases.split_at_mut(1);
        let Some(middle) = middle.first_mut() else {
            let rows = ArrayViewMut2::from_shape(shape, &mut field[start..]).expect(fits);
            return if is_inverse {
                last[0].transform(true, modes.view(), rows)
            } else {
                last[0].transform(false, rows.view(), modes.view_mut())
            };
        };
        for (index, modes) in modes.outer_iter_mut().enumerate() {
            let rows = ArrayViewMut2::from_shape(shape, &mut field[start + index * stride..]).expect(fits);
            let modes = modes.into_shape_with_order(transposed.dim()).expect("a slab has as many modes as values");
            if is_inverse {
                middle.transform(true, modes.view(), transposed.view_mut());
                slab.assign(&transposed.t());
                last[0].transform(true, slab.view(), rows);
            } else {
                last[0].transform(false, rows.view(), slab.view_mut());
                transposed.assign(&slab.t());
                middle.transform(false, transposed.view(), modes);
            }
        }
    }

    /// Replaces b by x among the unknowns of `field`. If constants solve the homogeneous problem,
    /// b must have zero mean, and x has an arbitrary one.
    pub fn solve(&mut self, shift: f64, scale: f64, field: &mut [f64]) {
        let factors = self.factors.take().filter(|old| (old.shift, old.scale) == (shift, scale));
        let factors = factors.unwrap_or_else(|| self.factor(shift, scale));
        self.transform(false, field);
        sweep(&self.diagonals, scale, &factors.pivots, &mut self.modes);
        if let Some((response, weights)) = &factors.corners {
            let excess = &self.modes.row(0) + weights * &self.modes.row(self.modes.nrows() - 1);
            ndarray::Zip::from(&mut self.modes)
                .and(response)
                .and_broadcast(&excess)
                .for_each(|x, z, excess| *x -= z * excess);
        }
        self.transform(true, field);
        self.factors = Some(factors);
    }

    fn factor(&self, shift: f64, scale: f64) -> Factors {
        let [lower, diagonal, upper] = &self.diagonals;
        let (last, [top, bottom]) = (diagonal.len() - 1, [-scale * lower[0], -scale * upper[diagonal.len() - 1]]);
        let entry = |i: usize, eigenvalue: f64| {
            // With a right-hand side that fits, doubling this one pins the first value to zero and alters nothing else.
            let is_pinned = i == 0 && self.is_singular && shift == 0.0 && eigenvalue == 0.0;
            (shift - scale * (diagonal[i] + eigenvalue)) * if is_pinned { 2.0 } else { 1.0 }
        };
        // Sherman and Morrison: the corners are the outer product of (γ, 0, …, bottom) and (1, 0, …, top/γ).
        let gammas: Array1<f64> = self.eigenvalues.iter().map(|&eigenvalue| -entry(0, eigenvalue)).collect();
        let mut pivots: Vec<Arc<[f64]>> = Vec::new();
        for i in 0..=last {
            let pivot = |(mode, (&eigenvalue, gamma)): (usize, (&f64, &f64))| {
                let corner = match i {
                    0 if top != 0.0 => *gamma,
                    _ if top != 0.0 && i == last => bottom * top / gamma,
                    _ => 0.0,
                };
                let fill = pivots.last().map_or(0.0, |above| scale * scale * lower[i] * upper[i - 1] * above[mode]);
                1.0 / (entry(i, eigenvalue) - corner - fill)
            };
            let row: Arc<[f64]> = self.eigenvalues.iter().zip(&gammas).enumerate().map(pivot).collect();
            pivots.push(pivots.last().filter(|&above| *above == row).cloned().unwrap_or(row));
        }
        let corners = (top != 0.0).then(|| {
            let (mut response, weights) = (Array2::zeros(self.modes.dim()), top / &gammas);
            response.row_mut(0).assign(&gammas);
            response.row_mut(last).fill(bottom);
            sweep(&self.diagonals, scale, &pivots, &mut response);
            let divisor = 1.0 + &response.row(0) + &weights * &response.row(last);
            (response / &divisor, weights)
        });
        Factors { shift, scale, pivots, corners }
    }
}

/// Thomas's algorithm down the rows, for all modes at once.
fn sweep([lower, _, upper]: &[Vec<f64>; 3], scale: f64, pivots: &[Arc<[f64]>], modes: &mut Array2<f64>) {
    let ((rows, pitch), values) = (modes.dim(), modes.as_slice_mut().expect("the modes are contiguous"));
    vectorized!(_ => {
        values[..pitch].iter_mut().zip(&*pivots[0]).for_each(|(value, pivot)| *value *= pivot);
        for (i, lower) in lower.iter().enumerate().skip(1) {
            let (done, next) = values[(i - 1) * pitch..].split_at_mut(pitch);
            for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(&*pivots[i]) {
                *value = (*value + scale * lower * done) * pivot;
            }
        }
        for (i, upper) in upper[..rows - 1].iter().enumerate().rev() {
            let (next, done) = values[i * pitch..].split_at_mut(pitch);
            for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(&*pivots[i]) {
                *value += scale * upper * pivot * done;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::axis::{GridAxis, stretched_lines};
    use crate::grid::mesh::indices;

    type Kind = (GridAxis, Staggering, [End; 2]);

    /// Every kind of axis: uniform or stretched, and periodic or with each pair of ends, for faces and for centres.
    fn axes(cells: usize) -> Vec<Kind> {
        let uniform: Vec<f64> = (0..=cells).map(|index| 0.1 * index as f64).collect();
        let stretched = stretched_lines([-1.0, 2.0], cells, [0.0, 0.4], 4).unwrap().0;
        let ends = [[End::Fixed; 2], [End::Free; 2], [End::Fixed, End::Free], [End::Free, End::Fixed]];
        let others = [(false, Staggering::Face), (true, Staggering::Face), (true, Staggering::Centre)];
        let kinds = ends
            .map(|ends| (false, Staggering::Centre, ends))
            .into_iter()
            .chain(others.map(|(is_periodic, at)| (is_periodic, at, ends[0])));
        kinds
            .flat_map(|(is_periodic, at, ends)| {
                [&uniform, &stretched].map(|lines| (GridAxis::new(lines, is_periodic), at, ends))
            })
            .collect()
    }

    /// The second difference of `value` at `here`, with the ghosts that the axis's ends imply.
    fn curvature(value: impl Fn(usize) -> f64, here: usize, (axis, at, ends): &Kind) -> f64 {
        let (unknowns, positions) = (axis.unknowns(*at), axis.positions(*at));
        let slope = |side: usize| {
            let next = here + 2 * side - 1;
            let beside = match (at, ends[side]) {
                _ if unknowns.contains(&next) => value(next),
                _ if axis.is_periodic => value([unknowns.end - 1, unknowns.start][side]),
                (Staggering::Face, _) => 0.0,
                (_, End::Fixed) => -value(here),
                (_, End::Free) => value(here),
            };
            (beside - value(here)) / (positions[next] - positions[here])
        };
        (slope(1) - slope(0)) / axis.extent(*at, here)
    }

    fn check<const D: usize>(kinds: [&Kind; D], random: &mut fastrand::Rng) {
        let (mesh, at) = (Mesh::new(kinds.map(|kind| kind.0.clone())), kinds.map(|kind| kind.1));
        let mut solver = Separable::new(&mesh, at, kinds.map(|kind| kind.2));
        for (shift, scale) in [(1.0, 0.3), (0.0, -1.0), (1.0, 0.0)] {
            let apply = |field: &[f64]| {
                let along = |index: [usize; D], axis: usize| {
                    let value =
                        |i: usize| field[mesh.offset(std::array::from_fn(|a| if a == axis { i } else { index[a] }))];
                    curvature(value, index[axis], kinds[axis])
                };
                let mut result = mesh.zeros();
                for index in indices(mesh.unknowns(at)) {
                    result[mesh.offset(index)] =
                        shift * field[mesh.offset(index)] - scale * (0..D).map(|axis| along(index, axis)).sum::<f64>();
                }
                result
            };
            let source = apply(&mesh.zeros().iter().map(|_| random.f64()).collect::<Vec<_>>());
            let mut solution = source.clone();
            solver.solve(shift, scale, &mut solution);
            assert!(apply(&solution).iter().zip(source).all(|(a, b)| (a - b).abs() < 1e-10), "{kinds:?}, {shift}");
        }
    }

    #[test]
    fn every_combination_of_sides_and_spacings_is_solved_to_round_off() {
        let ([xs, ys, zs], mut random) = ([11, 19, 12].map(axes), fastrand::Rng::with_seed(5));
        for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            check([x, y], &mut random);
            check([&zs[random.usize(..zs.len())], x, y], &mut random);
        }
    }
}
