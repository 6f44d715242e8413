//! Direct Poisson and Helmholtz solves on a [`Mesh`]: diagonalise along every axis but x, then one tridiagonal solve
//! along x for each mode.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::basis::Basis;
use super::line::{Condition, Direction, Line};
use super::shuffle::transpose_lanes;
use super::tridiagonal::{Factors, Tridiagonal};
use super::waves::Workspace;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::mesh::Mesh;
use crate::numerics::parallel::{self, Aligned, LANES, vectorized};

/// Solves (shift − scale L) x = b, with homogeneous Dirichlet or Neumann boundary conditions.
///
/// A solve is [`load`](Self::load), [`invert`](Self::invert) and [`store`](Self::store). The first and the last take
/// sums of fields, which spares the caller a pass over memory for each.
pub struct Separable<const D: usize> {
    plan: Plan<D>,
    along_x: Tridiagonal,
    factors: Option<Factors>,
    /// The transformed field: a row for each index along x, and a column for each mode.
    modes: Aligned<f64>,
    /// A copy of the right-hand side's modes, for [`invert_twice`](Self::invert_twice).
    kept: Vec<f64>,
    /// Scratch space for each thread.
    scratches: Vec<Scratch>,
}

/// Fields, each with its weight in a sum.
pub type Terms<'a, const N: usize> = [(f64, &'a [f64]); N];

struct Plan<const D: usize> {
    /// Where the first unknown lies in a field, the unknowns along each axis, and the distances between them.
    start: usize,
    counts: [usize; D],
    strides: [usize; D],
    last: Basis,
    /// The basis along y, in 3D.
    middle: Option<Basis>,
    /// How many indices along x are transformed together, and how many each thread takes, in whole batches.
    batch: usize,
    share: usize,
}

struct Scratch {
    /// The unknowns of a batch, in rows along the last axis.
    rows: Aligned<f64>,
    /// In 3D: the modes of `rows`, and their transpose.
    slab: Aligned<f64>,
    transposed: Aligned<f64>,
    workspaces: Vec<Workspace>,
}

impl<const D: usize> Separable<D> {
    pub fn new(mesh: &Mesh<D>, staggering: [Staggering; D], ends: [[Condition; 2]; D]) -> Self {
        let lines: [_; D] =
            std::array::from_fn(|a| Line { axis: &mesh.axes[a], staggering: staggering[a], ends: ends[a] });
        let counts = lines.each_ref().map(|line| line.unknowns().len());
        let last = Basis::new(&lines[D - 1]);
        let middle = if D == 3 { Some(Basis::new(&lines[1])) } else { None };
        // The modes that only pad a row stay zero, whatever eigenvalue they are given.
        let padded =
            |basis: &Basis| [basis.eigenvalues.clone(), vec![-1.0; basis.pitch() - basis.eigenvalues.len()]].concat();
        let eigenvalues: Vec<f64> = match middle.as_ref().map(padded) {
            Some(middle) => last.eigenvalues.iter().flat_map(|a| middle.iter().map(move |b| a + b)).collect(),
            None => padded(&last),
        };
        let batch = if D == 2 { last.batch() } else { 1 };
        let share = counts[0].div_ceil(mesh.parts()).next_multiple_of(batch);
        let slab = middle.as_ref().map_or(0, Basis::pitch) * last.pitch();
        let scratch = |_| Scratch {
            rows: Aligned::zeros(slab.max(batch * last.pitch())),
            slab: Aligned::zeros(slab),
            transposed: Aligned::zeros(slab),
            workspaces: [&last].into_iter().chain(&middle).map(Basis::workspace).collect(),
        };
        let start = mesh.offset(lines.each_ref().map(|line| line.unknowns().start));
        Self {
            modes: Aligned::zeros(counts[0] * eigenvalues.len()),
            kept: Vec::new(),
            along_x: Tridiagonal::new(&lines[0], eigenvalues),
            factors: None,
            scratches: (0..counts[0].div_ceil(share)).map(scratch).collect(),
            plan: Plan { start, counts, strides: mesh.strides, last, middle, batch, share },
        }
    }

    /// Replaces b by x among the unknowns of `field`. If constants solve the homogeneous problem,
    /// b must have zero mean, and x has an arbitrary one.
    pub fn solve(&mut self, shift: f64, scale: f64, field: &mut [f64]) {
        self.load([(1.0, field)]).invert(shift, scale).store([], field);
    }

    /// Takes the sum of `terms` as b.
    pub fn load<const N: usize>(&mut self, terms: Terms<N>) -> &mut Self {
        let plan = &self.plan;
        let per_index = self.along_x.mode_count();
        let parts = self.modes.chunks_mut(plan.share * per_index).zip(&mut self.scratches).enumerate();
        parallel::each(parts, &|(part, (modes, scratch))| {
            for (batch, modes) in modes.chunks_mut(plan.batch * per_index).enumerate() {
                let first = plan.start + (part * plan.share + batch * plan.batch) * plan.strides[0];
                let rows = scratch.rows.chunks_mut(plan.last.pitch()).take(plan.row_count(modes));
                vectorized!(simd => for (index, row) in rows.enumerate() {
                    let offset = first + index * plan.strides[D - 2];
                    add_up(simd, None, &terms, offset, &mut row[..plan.counts[D - 1]]);
                });
                plan.to_modes(scratch, modes);
            }
        });
        self
    }

    /// Replaces b by x = S b, where S is the inverse of shift − scale L.
    pub fn invert(&mut self, shift: f64, scale: f64) -> &mut Self {
        self.factors.take_if(|old| (old.shift, old.scale) != (shift, scale));
        let factors = self.factors.get_or_insert_with(|| self.along_x.factor(shift, scale));
        self.along_x.solve(factors, &mut self.modes);
        self
    }

    /// Replaces b by x = S (`once` b + `twice` S b).
    pub fn invert_twice(&mut self, shift: f64, scale: f64, [once, twice]: [f64; 2]) -> &mut Self {
        self.kept.clear();
        self.kept.extend_from_slice(&self.modes);
        self.invert(shift, scale);
        vectorized!(_ => for (mode, kept) in self.modes.iter_mut().zip(&self.kept) {
            *mode = once * kept + twice * *mode;
        });
        self.invert(shift, scale)
    }

    /// Sets the unknowns of `field` to x plus the sum of `terms`.
    pub fn store<const N: usize>(&mut self, terms: Terms<N>, field: &mut [f64]) {
        let plan = &self.plan;
        let per_index = self.along_x.mode_count();
        let bands = field[plan.start..].chunks_mut(plan.share * plan.strides[0]);
        let parts = self.modes.chunks_mut(plan.share * per_index).zip(&mut self.scratches).zip(bands).enumerate();
        parallel::each(parts, &|(part, ((modes, scratch), band))| {
            let start_of_band = plan.start + part * plan.share * plan.strides[0];
            for (batch, modes) in modes.chunks_mut(plan.batch * per_index).enumerate() {
                plan.to_values(scratch, modes);
                let rows = scratch.rows.chunks(plan.last.pitch()).take(plan.row_count(modes));
                vectorized!(simd => for (index, row) in rows.enumerate() {
                    let within = batch * plan.batch * plan.strides[0] + index * plan.strides[D - 2];
                    add_up(simd, Some(row), &terms, start_of_band + within, &mut band[within..][..plan.counts[D - 1]]);
                });
            }
        });
    }
}

impl<const D: usize> Plan<D> {
    /// The rows along the last axis in the batch that has these `modes`.
    fn row_count(&self, modes: &[f64]) -> usize {
        if D == 2 { modes.len() / self.last.pitch() } else { self.counts[1] }
    }

    /// Transforms the rows of `scratch` into `modes`.
    fn to_modes(&self, Scratch { rows, slab, transposed, workspaces }: &mut Scratch, modes: &mut [f64]) {
        let rows = &mut rows[..self.row_count(modes) * self.last.pitch()];
        let Some(middle) = &self.middle else {
            return self.last.transform(Direction::ToModes, rows, modes, &mut workspaces[0]);
        };
        let length = rows.len();
        self.last.transform(Direction::ToModes, rows, &mut slab[..length], &mut workspaces[0]);
        transpose_lanes(slab, [middle.pitch(), self.last.pitch()], transposed);
        middle.transform(Direction::ToModes, &mut transposed[..modes.len()], modes, &mut workspaces[1]);
    }

    /// The inverse of [`to_modes`](Self::to_modes).
    fn to_values(&self, Scratch { rows, slab, transposed, workspaces }: &mut Scratch, modes: &mut [f64]) {
        let length = self.row_count(modes) * self.last.pitch();
        let Some(middle) = &self.middle else {
            return self.last.transform(Direction::ToValues, modes, &mut rows[..length], &mut workspaces[0]);
        };
        let count = modes.len();
        middle.transform(Direction::ToValues, modes, &mut transposed[..count], &mut workspaces[1]);
        transpose_lanes(transposed, [self.last.pitch(), middle.pitch()], slab);
        self.last.transform(Direction::ToValues, &mut slab[..length], &mut rows[..length], &mut workspaces[0]);
    }
}

/// `out` = `base` + the sum of `terms` from `offset` on.
#[inline(always)]
fn add_up<S: Simd, const N: usize>(simd: S, base: Option<&[f64]>, terms: &Terms<N>, offset: usize, out: &mut [f64]) {
    let count = out.len();
    if count < LANES {
        for (j, out) in out.iter_mut().enumerate() {
            let sum: f64 = terms.iter().map(|(weight, field)| weight * field[offset + j]).sum();
            *out = base.map_or(0.0, |base| base[j]) + sum;
        }
        return;
    }
    for j in parallel::groups(count) {
        let mut sum = f64x8::splat(simd, 0.0);
        if let Some(base) = base {
            sum = parallel::load_at(simd, base, j);
        }
        for (weight, field) in terms {
            sum += parallel::load_at(simd, field, offset + j) * *weight;
        }
        sum.store_slice(&mut out[j..j + LANES]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::grid::axis::{GridAxis, stretched_lines};
    use crate::numerics::grid::mesh::indices;

    type Kind = (GridAxis, Staggering, [Condition; 2]);

    /// Every kind of axis: uniform, stretched or stretched evenly about its middle, and periodic or with each pair of
    /// boundary conditions, for faces and for centres.
    fn axes(cells: usize) -> Vec<Kind> {
        let uniform: Vec<f64> = (0..=cells).map(|index| 0.1 * index as f64).collect();
        let stretched = stretched_lines([-1.0, 2.0], cells, [0.0, 0.4], 4).unwrap().0;
        let mirrored: Vec<f64> = (0..=cells).map(|index| (2.0 * index as f64 / cells as f64 - 1.0).sinh()).collect();
        let ends = [
            [Condition::Dirichlet; 2],
            [Condition::Neumann; 2],
            [Condition::Dirichlet, Condition::Neumann],
            [Condition::Neumann, Condition::Dirichlet],
        ];
        let others = [(false, Staggering::Face), (true, Staggering::Face), (true, Staggering::Centre)];
        let kinds = ends
            .map(|ends| (false, Staggering::Centre, ends))
            .into_iter()
            .chain(others.map(|(is_periodic, at)| (is_periodic, at, ends[0])));
        kinds
            .flat_map(|(is_periodic, at, ends)| {
                [&uniform, &stretched, &mirrored].map(|lines| (GridAxis::new(lines, is_periodic), at, ends))
            })
            .collect()
    }

    /// The second difference of `value` at `here`, with the ghosts that the boundary conditions imply.
    fn curvature(value: impl Fn(usize) -> f64, here: usize, (axis, at, ends): &Kind) -> f64 {
        let unknowns = axis.unknowns(*at);
        let positions = axis.positions(*at);
        let gradient = |side: usize| {
            let next = here + 2 * side - 1;
            let beside = match (at, ends[side]) {
                _ if unknowns.contains(&next) => value(next),
                _ if axis.is_periodic => value([unknowns.end - 1, unknowns.start][side]),
                (Staggering::Face, _) => 0.0,
                (_, Condition::Dirichlet) => -value(here),
                (_, Condition::Neumann) => value(here),
            };
            (beside - value(here)) / (positions[next] - positions[here])
        };
        (gradient(1) - gradient(0)) / axis.extent(*at, here)
    }

    fn check<const D: usize>(kinds: [&Kind; D], random: &mut fastrand::Rng) {
        let mesh = Mesh::new(kinds.map(|kind| kind.0.clone()));
        let at = kinds.map(|kind| kind.1);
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
            let agree = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-10);
            assert!(agree(&apply(&solution), &source), "{kinds:?}, {shift}");
            if shift > 0.0 {
                // With b = 3 source and x = S (2 b − S b) + solution, A (x − solution) is 6 source − 3 solution.
                let mut x = mesh.zeros();
                solver.load([(1.0, &source), (2.0, &source)]).invert_twice(shift, scale, [2.0, -1.0]);
                solver.store([(1.0, &solution)], &mut x);
                let expected: Vec<f64> = source.iter().zip(&solution).map(|(b, x)| 7.0 * b - 3.0 * x).collect();
                assert!(agree(&apply(&x), &expected), "{kinds:?}, twice");
            }
        }
    }

    #[test]
    fn every_combination_of_sides_and_spacings_is_solved_to_round_off() {
        let [xs, ys, zs] = [11, 19, 12].map(axes);
        let mut random = fastrand::Rng::with_seed(5);
        for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            check([x, y], &mut random);
            check([&zs[random.usize(..zs.len())], x, y], &mut random);
        }
        // Rows that are shorter than a group of lanes, as long as one, and long enough for Makhoul's order to use them.
        for y in [8, 9, 16, 37].into_iter().flat_map(axes) {
            check([&xs[random.usize(..xs.len())], &y], &mut random);
        }
    }
}
