//! Direct Poisson and Helmholtz solves on a [`Mesh`]: diagonalise along y, then one tridiagonal solve along x for each mode.

use std::ops::Range;

use ndarray::{Array1, Array2, s};

use super::basis::Basis;
use crate::grid::mesh::{Mesh, Place, Region, Ruler, Values, row};
use crate::parallel::vectorized;

/// The condition on a side for a field at the cell centres. A field on the faces is always fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The value is zero.
    Fixed,
    /// The slope is zero.
    Free,
}

/// The second difference along one axis.
pub struct Line<'a> {
    pub ruler: &'a Ruler,
    pub place: Place,
    pub ends: [End; 2],
}

impl Line<'_> {
    pub fn unknowns(&self) -> Range<usize> {
        self.ruler.unknowns(self.place)
    }

    /// Whether a constant has no second difference.
    pub fn is_singular(&self) -> bool {
        self.ruler.is_periodic || (self.place, self.ends) == (Place::Centre, [End::Free; 2])
    }

    /// The matrix's lower, main and upper diagonal. If the axis is periodic, the outer ones wrap into the corners.
    pub fn diagonals(&self) -> [Vec<f64>; 3] {
        let [mut lower, mut upper] =
            self.ruler.second_difference(self.place).map(|weights| weights[self.unknowns()].to_vec());
        let mut diagonal: Vec<f64> = lower.iter().zip(&upper).map(|(lower, upper)| -lower - upper).collect();
        let last = diagonal.len() - 1;
        if !self.ruler.is_periodic {
            for (index, outward, end) in [(0, &mut lower[0], self.ends[0]), (last, &mut upper[last], self.ends[1])] {
                let ghost = match (self.place, end) {
                    (Place::Face, _) => 0.0,
                    (Place::Centre, End::Fixed) => -1.0,
                    (Place::Centre, End::Free) => 1.0,
                };
                diagonal[index] += ghost * std::mem::take(outward);
            }
        }
        [lower, diagonal, upper]
    }
}

/// Solves (shift − scale L) x = b, with zero boundary data.
pub struct Separable {
    region: Region,
    basis: Basis,
    diagonals: [Vec<f64>; 3],
    is_singular: bool,
    factors: Option<Factors>,
    modes: Array2<f64>,
}

/// The LU factors of every mode's tridiagonal matrix.
struct Factors {
    shift: f64,
    scale: f64,
    /// One over the pivots, by row and mode.
    pivots: Array2<f64>,
    /// If x is periodic: the solution for the rank-one term that the corners make, and the weight of the last row in it.
    corners: Option<(Array2<f64>, Array1<f64>)>,
}

impl Separable {
    pub fn new(mesh: &Mesh, places: [Place; 2], ends: [[End; 2]; 2]) -> Self {
        let [across, along] = [0, 1].map(|axis| Line { ruler: &mesh.0[axis], place: places[axis], ends: ends[axis] });
        Self {
            region: mesh.unknowns(places),
            modes: Array2::zeros((across.unknowns().len(), along.unknowns().len())),
            basis: Basis::new(&along),
            diagonals: across.diagonals(),
            is_singular: across.is_singular(),
            factors: None,
        }
    }

    /// Replaces b by x among the unknowns of `field`. If constants solve the homogeneous problem,
    /// b must have zero mean, and x has an arbitrary one.
    pub fn solve(&mut self, shift: f64, scale: f64, field: &mut Values) {
        let factors = self.factors.take().filter(|old| (old.shift, old.scale) == (shift, scale));
        let factors = factors.unwrap_or_else(|| self.factor(shift, scale));
        let mut unknowns = field.slice_mut(s![self.region[0].clone(), self.region[1].clone()]);
        self.basis.transform(false, unknowns.view(), self.modes.view_mut());
        sweep(&self.diagonals, scale, &factors.pivots, &mut self.modes);
        if let Some((response, weights)) = &factors.corners {
            let excess = &self.modes.row(0) + weights * &self.modes.row(self.modes.nrows() - 1);
            ndarray::Zip::from(&mut self.modes)
                .and(response)
                .and_broadcast(&excess)
                .for_each(|x, z, excess| *x -= z * excess);
        }
        self.basis.transform(true, self.modes.view(), unknowns.view_mut());
        self.factors = Some(factors);
    }

    fn factor(&self, shift: f64, scale: f64) -> Factors {
        let [lower, diagonal, upper] = &self.diagonals;
        let (last, mut pivots) = (diagonal.len() - 1, self.modes.clone());
        let [top, bottom] = [-scale * lower[0], -scale * upper[last]];
        let (mut response, mut weights) = (Array2::zeros(pivots.dim()), Array1::zeros(pivots.ncols()));
        for (mode, &eigenvalue) in self.basis.eigenvalues.iter().enumerate() {
            let mut entries: Vec<f64> = diagonal.iter().map(|entry| shift - scale * (entry + eigenvalue)).collect();
            if self.is_singular && shift == 0.0 && eigenvalue == 0.0 {
                // With a right-hand side that fits, this pins the first value to zero and alters nothing else.
                entries[0] *= 2.0;
            }
            if top != 0.0 {
                // Sherman and Morrison: the corners are the outer product of (γ, 0, …, bottom) and (1, 0, …, top/γ).
                let gamma = -entries[0];
                (response[[0, mode]], response[[last, mode]], weights[mode]) = (gamma, bottom, top / gamma);
                entries[0] -= gamma;
                entries[last] -= bottom * top / gamma;
            }
            for (i, entry) in entries.into_iter().enumerate() {
                let fill = if i == 0 { 0.0 } else { scale * scale * lower[i] * upper[i - 1] * pivots[[i - 1, mode]] };
                pivots[[i, mode]] = 1.0 / (entry - fill);
            }
        }
        let corners = (top != 0.0).then(|| {
            sweep(&self.diagonals, scale, &pivots, &mut response);
            let divisor = 1.0 + &response.row(0) + &weights * &response.row(last);
            (response / &divisor, weights)
        });
        Factors { shift, scale, pivots, corners }
    }
}

/// Thomas's algorithm down the rows, for all modes at once.
fn sweep([lower, _, upper]: &[Vec<f64>; 3], scale: f64, pivots: &Array2<f64>, modes: &mut Array2<f64>) {
    let ((rows, pitch), values) = (modes.dim(), modes.as_slice_mut().expect("the modes are contiguous"));
    vectorized!(_ => {
        values[..pitch].iter_mut().zip(row(pivots, 0)).for_each(|(value, pivot)| *value *= pivot);
        for (i, lower) in lower.iter().enumerate().skip(1) {
            let (done, next) = values[(i - 1) * pitch..].split_at_mut(pitch);
            for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(row(pivots, i)) {
                *value = (*value + scale * lower * done) * pivot;
            }
        }
        for (i, upper) in upper[..rows - 1].iter().enumerate().rev() {
            let (next, done) = values[i * pitch..].split_at_mut(pitch);
            for ((value, done), pivot) in next.iter_mut().zip(&*done).zip(row(pivots, i)) {
                *value += scale * upper * pivot * done;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::mesh::{indices, stretched_lines};

    /// Every kind of axis: uniform or stretched, and periodic or with each pair of ends, for faces and for centres.
    fn axes(cells: usize) -> Vec<(Ruler, Place, [End; 2])> {
        let uniform: Vec<f64> = (0..=cells).map(|index| 0.1 * index as f64).collect();
        let stretched = stretched_lines([-1.0, 2.0], cells, [0.0, 0.4], 4).unwrap().0;
        let ends = [[End::Fixed; 2], [End::Free; 2], [End::Fixed, End::Free], [End::Free, End::Fixed]];
        let kinds = ends.map(|ends| (false, Place::Centre, ends)).into_iter().chain([
            (false, Place::Face, ends[0]),
            (true, Place::Face, ends[0]),
            (true, Place::Centre, ends[0]),
        ]);
        kinds
            .flat_map(|(is_periodic, place, ends)| {
                [&uniform, &stretched].map(|lines| (Ruler::new(lines, is_periodic), place, ends))
            })
            .collect()
    }

    /// The second difference along `axis`, with the ghosts that its ends imply.
    fn curvature(
        field: &Values,
        index: [usize; 2],
        axis: usize,
        (ruler, place, ends): &(Ruler, Place, [End; 2]),
    ) -> f64 {
        let unknowns = ruler.unknowns(*place);
        let at = |along: usize| field[if axis == 0 { [along, index[1]] } else { [index[0], along] }];
        let (here, positions) = (index[axis], ruler.positions(*place));
        let slope = |side: usize| {
            let next = here + 2 * side - 1;
            let value = match (place, ends[side]) {
                _ if unknowns.contains(&next) => at(next),
                _ if ruler.is_periodic => at([ruler.cells, 1][side]),
                (Place::Face, _) => 0.0,
                (_, End::Fixed) => -at(here),
                (_, End::Free) => at(here),
            };
            (value - at(here)) / (positions[next] - positions[here])
        };
        (slope(1) - slope(0)) / ruler.extent(*place, here)
    }

    #[test]
    fn every_combination_of_sides_and_spacings_is_solved_to_round_off() {
        let mut random = fastrand::Rng::with_seed(5);
        for (x, y) in axes(11).iter().flat_map(|x| axes(14).into_iter().map(move |y| (x, y))) {
            let (mesh, places) = (Mesh([x.0.clone(), y.0.clone()]), [x.1, y.1]);
            let mut solver = Separable::new(&mesh, places, [x.2, y.2]);
            for (shift, scale) in [(1.0, 0.3), (0.0, -1.0), (1.0, 0.0)] {
                let apply = |field: &Values| {
                    let mut result = mesh.zeros();
                    for index in indices(mesh.unknowns(places)) {
                        result[index] = shift * field[index]
                            - scale * (curvature(field, index, 0, x) + curvature(field, index, 1, &y));
                    }
                    result
                };
                let source = apply(&mesh.zeros().mapv(|_| random.f64()));
                let mut solution = source.clone();
                solver.solve(shift, scale, &mut solution);
                assert!(
                    (apply(&solution) - source).iter().all(|residual| residual.abs() < 1e-10),
                    "{x:?}, {y:?}, {shift}"
                );
            }
        }
    }
}
