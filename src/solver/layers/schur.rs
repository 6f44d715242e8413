//! The Schur complement of a saddle-point system, built from values of a Green's function.
//!
//! Entry (p, q) is the value that stencil p interpolates from the field that a unit multiplier on stencil q causes.
//! The grid's operators are translation-invariant, so every such field is a shifted copy of one table. Each stencil is
//! a product of a row along x and a row along y. So the double sum over two stencils reduces to one sum over the
//! table, weighted by the correlation of their rows along each axis. No grid solve is needed.

use std::array::from_fn;
use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, solve};
use faer::{Mat, MatMut, Par};
use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::diffusion::Diffusion;
use super::stencil::{ProductStencil, Row};
use super::{Field, GeometryError, Interface, Site};
use crate::numerics::elliptic::Green;
use crate::numerics::grid::Grid;
use crate::numerics::parallel::{LANES, Lanes, load, vectorized};
use crate::numerics::vector::{dot, flattened};

/// The quantity that is constrained on the interface, and how the multipliers act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// A transported scalar. The multipliers are sources of the scalar.
    Value,
    /// The solution f of a Poisson problem, up to a constant. The multipliers are sources of −L f.
    Potential,
    /// Both components of the velocity. The multipliers are forces, whose curl is a source of vorticity.
    Velocity,
}

impl Constraint {
    /// One stencil for each multiplier. The same stencil spreads the multiplier and interpolates its constraint.
    pub fn stencils(self, interface: &Interface) -> Vec<ProductStencil> {
        match self {
            Self::Value | Self::Potential => interface.deltas.iter().map(|delta| delta.at(Site::Centre)).collect(),
            Self::Velocity => interface.deltas.iter().flat_map(|delta| delta.curl()).collect(),
        }
    }
}

/// The field that a unit value on one site causes at each offset.
struct Response {
    values: Field,
    /// The index of offset zero.
    middle: [usize; 2],
}

impl Response {
    fn new(constraint: Constraint, grid: &Grid<2>, diffusion: &Diffusion) -> Self {
        // The margin lets SIMD loads run past a stencil, and covers the entries at the edge that diffusion makes wrong.
        let middle = grid.cells.map(|cells| cells + 2 * LANES + diffusion.reach());
        let mut values = Field::zeros(middle.map(|reach| 2 * reach + 1));
        if constraint == Constraint::Value {
            values[middle] = 1.0;
        } else {
            // Minus the Green's function gives a positive definite matrix only with a constant added, which makes it
            // positive throughout the grid.
            let green = Green::new(middle);
            let [m, n] = middle.map(|reach| reach as isize);
            for ((i, j), value) in values.indexed_iter_mut() {
                *value = grid.cell_volume() * (green.at(m, n) - green.at(i as isize - m, j as isize - n));
            }
        }
        let mut spare = Field::zeros(values.dim());
        diffusion.apply(&mut values, &mut spare);
        Self { values, middle }
    }

    /// Fills the lower triangle of `matrix` with the Schur complement of `stencils`.
    fn fill(&self, stencils: &[ProductStencil], matrix: &mut Mat<f64>) {
        let widest = stencils.iter().map(|ProductStencil(x, y)| x.count.max(y.count)).max().unwrap_or(0);
        let fill_column = match widest {
            ..=4 => Self::fill_column::<4, 1>,
            5 => Self::fill_column::<5, 2>,
            _ => Self::fill_column::<7, 2>,
        };
        for (index, source) in stencils.iter().enumerate() {
            fill_column(self, source, &stencils[index..], &mut matrix.col_as_slice_mut(index)[index..]);
        }
    }

    /// Fills the `column` of the stencil `source`, with one entry for each of `readers`.
    /// Two rows of at most `W` weights overlap at 2W − 1 offsets, which take `G` groups of SIMD lanes.
    fn fill_column<const W: usize, const G: usize>(
        &self,
        source: &ProductStencil,
        readers: &[ProductStencil],
        column: &mut [f64],
    ) {
        let table = self.values.as_slice().expect("fields are stored by rows");
        let pitch = self.values.ncols();
        let [across, along] = [&source.0, &source.1].map(Shifted::<W, G>::new);
        vectorized!(simd => for (entry, ProductStencil(x, y)) in column.iter_mut().zip(readers) {
                // The table is even, so it can be indexed by source less reader. (i, j) is the lowest such offset.
                let i = self.middle[0] + source.0.first + 1 - x.first - W;
                let j = self.middle[1] + source.1.first + 1 - y.first - W;
        let mut weights = [[0.0; LANES]; G];
        let mut sums = [f64x8::splat(simd, 0.0); G];
                for (group, weights) in weights.iter_mut().enumerate() {
                    across.correlate(simd, x, group).store_array(weights);
                }
                for offset in 0..2 * W - 1 {
                    let line = table[(i + offset) * pitch + j..][..G * LANES].as_chunks().0;
                    for (sum, lanes) in sums.iter_mut().zip(line) {
                        *sum = load(simd, lanes).mul_add(weights[offset / LANES][offset % LANES], *sum);
                    }
                }
                let mut total = f64x8::splat(simd, 0.0);
                for (group, sum) in sums.into_iter().enumerate() {
                    total = sum.mul_add(along.correlate(simd, y, group), total);
                }
                let [a, b, c, d, e, f, g, h] = total.to_array();
                *entry = ((a + e) + (c + g)) + ((b + f) + (d + h));
            });
    }
}

/// `W` copies of a row's weights, padded with zeros. Copy k is shifted by k, to multiply weight k of another row.
#[repr(align(64))]
struct Shifted<const W: usize, const G: usize>([[Lanes; G]; W]);

impl<const W: usize, const G: usize> Shifted<W, G> {
    fn new(row: &Row) -> Self {
        let weight = |place: usize| row.weights.get(place.wrapping_sub(W - 1)).copied().unwrap_or(0.0);
        Self(from_fn(|other| from_fn(|group| from_fn(|lane| weight(other + group * LANES + lane)))))
    }

    /// The sum of the products of the two rows' weights, at one group of offsets.
    #[inline(always)]
    fn correlate<S: Simd>(&self, simd: S, other: &Row, group: usize) -> f64x8<S> {
        let mut sums = f64x8::splat(simd, 0.0);
        for (shifted, &weight) in self.0.iter().zip(&other.weights) {
            sums = load(simd, &shifted[group]).mul_add(weight, sums);
        }
        sums
    }
}

/// The Cholesky factor of one constraint's complement, kept until the interface moves.
pub struct Schur {
    constraint: Constraint,
    response: Response,
    factor: Mat<f64>,
    factored_for: Option<Arc<Interface>>,
}

impl Schur {
    /// The complement for multipliers whose field undergoes `diffusion` before the constraint is evaluated.
    pub fn new(constraint: Constraint, grid: &Grid<2>, diffusion: &Diffusion) -> Self {
        Self {
            constraint,
            response: Response::new(constraint, grid, diffusion),
            factor: Mat::new(),
            factored_for: None,
        }
    }

    /// Builds and factors the complement, unless the factor is already that of `interface`.
    pub fn prepare(&mut self, interface: &Arc<Interface>) -> Result<(), GeometryError> {
        if self.factored_for.as_ref().is_some_and(|known| Arc::ptr_eq(known, interface)) {
            return Ok(());
        }
        self.factored_for = None;
        let stencils = self.constraint.stencils(interface);
        let size = stencils.len();
        self.factor.resize_with(size, size, |_, _| 0.0);
        self.response.fill(&stencils, &mut self.factor);
        if self.constraint == Constraint::Velocity {
            self.fix_pressure_levels(interface);
        }
        self.tie_close_pairs(interface);
        let mut memory = MemBuffer::new(factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut memory);
        factor::cholesky_in_place(self.factor.as_mut(), Default::default(), Par::Seq, stack, Default::default())
            .map_err(|_| GeometryError::Singular)?;
        self.factored_for = Some(interface.clone());
        Ok(())
    }

    /// A uniform normal force on a closed curve only shifts the pressure inside, so it is all but a null vector,
    /// and its multiple would be set by truncation error. Giving it a typical eigenvalue keeps it near zero.
    fn fix_pressure_levels(&mut self, interface: &Interface) {
        for (curve, range) in interface.curves.iter().zip(interface.ranges()).filter(|(curve, _)| curve.is_closed) {
            let first = 2 * range.start;
            let normals = flattened(&curve.areas);
            let weight = self.factor[(first, first)] / curve.areas.iter().map(|&area| dot(area, area)).sum::<f64>();
            for (index, normal) in normals.iter().enumerate() {
                let column = &mut self.factor.col_as_slice_mut(first + index)[first + index..];
                column.iter_mut().zip(&normals[index..]).for_each(|(entry, other)| *entry += weight * normal * other);
            }
        }
    }

    /// Two points that nearly coincide give nearly equal rows, and the difference of their multipliers is all but a null
    /// vector. A penalty on that difference makes them share the load. It leaves their sum, and so the force, free.
    fn tie_close_pairs(&mut self, interface: &Interface) {
        let per_point = if self.constraint == Constraint::Velocity { 2 } else { 1 };
        for (thin, range) in interface.thin_parts.iter().zip(interface.ranges()) {
            let typical = self.factor[(per_point * range.start, per_point * range.start)];
            for (pair, component) in
                thin.ties.iter().flat_map(|pair| (0..per_point).map(move |component| (pair, component)))
            {
                let [first, second] = pair.points.map(|point| per_point * (range.start + point) + component);
                let penalty = typical * pair.closeness;
                self.factor[(first, first)] += penalty;
                self.factor[(second, second)] += penalty;
                self.factor[(second, first)] -= penalty;
            }
        }
    }

    /// The multipliers that remove `defect` on the interface that was last prepared.
    pub fn solve(&self, mut defect: Vec<f64>) -> Vec<f64> {
        let column = MatMut::from_column_major_slice_mut(&mut defect, self.factor.nrows(), 1);
        solve::solve_in_place(self.factor.as_ref(), column, Par::Seq, MemStack::new(&mut []));
        defect
    }
}
