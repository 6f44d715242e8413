//! What one particle adds to the cells around it. Lengths are in cells.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::blob::Blob;
use super::padded::PaddedField;
use crate::numerics::parallel::{Aligned, LANES, Lanes, load, load_at, vectorized};
use crate::numerics::vector::{Point, Vector};

/// What each particle adds to the grid, and how far that reaches.
#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    /// The blob itself, whose radius is given.
    Blob(f64),
    /// K, over the whole box.
    Kernel,
    /// The grid's Laplacian of K. Without a reach, it covers one period around the particle.
    Laplacian(Option<f64>),
}

impl Term {
    fn reach(self) -> f64 {
        match self {
            Self::Blob(reach) | Self::Laplacian(Some(reach)) => reach,
            Self::Kernel | Self::Laplacian(None) => f64::INFINITY,
        }
    }

    /// The most cells that the term covers along each axis of a box that has `cells`.
    pub fn counts<const D: usize>(self, cells: [usize; D]) -> [usize; D] {
        if self.reach().is_finite() { [(2.0 * self.reach()) as usize + 1; D] } else { cells }
    }
}

/// A box of cells around a particle, for one component of its force. It is a stack of slabs along the first axis.
pub struct Patch<const D: usize> {
    blob: Blob<D>,
    term: Term,
    component: usize,
    /// The number of cells on each side that only the Laplacian reads.
    rim: usize,
    /// The number of cells along each axis, with the rim.
    counts: [usize; D],
    /// For each value in a slab, its index along the middle axis, which is zero in 2D, and along the last.
    indices: Vec<[Lanes; 2]>,
    /// The blob or K.
    values: Aligned<f64>,
    /// The slabs that the present particle adds to, and the rows of each. In 2D a slab is one row.
    layers: [Vec<Layer>; 2],
}

/// An index along one axis: its offsets in the field and in the patch, and its squared distance from the particle.
#[derive(Clone, Copy, Default)]
struct Layer {
    in_field: usize,
    in_patch: usize,
    square: f64,
}

impl<const D: usize> Patch<D> {
    pub fn new(blob: Blob<D>, term: Term, component: usize, cells: [usize; D]) -> Self {
        let rim = usize::from(matches!(term, Term::Laplacian(_)));
        let counts = term.counts(cells).map(|count| count + 2 * rim);
        let groups = counts[1..].iter().product::<usize>().div_ceil(LANES);
        let width = counts[D - 1];
        let indices = |first: usize| {
            [from_fn(|lane| ((first + lane) / width) as f64), from_fn(|lane| ((first + lane) % width) as f64)]
        };
        let indices = (0..groups).map(|group| indices(group * LANES)).collect();
        let values = Aligned::zeros((counts[0] * groups + 2) * LANES);
        let layers = from_fn(|_| vec![Layer::default()]);
        Self { blob, term, component, rim, counts, indices, values, layers }
    }

    /// Adds the term of a particle. Its position is in cells from the first face of the component.
    pub fn add_to(&mut self, field: &mut PaddedField<D>, at: Point<D>, force: Vector<D>) {
        vectorized!(simd => {
            let mut first = [0; D];
            let mut corner = Vector::ZERO;
            for axis in 0..D {
                let cells = field.shape[axis] as f64;
                let at = if field.wraps[axis] { at[axis] - cells * (at[axis] / cells).floor() } else { at[axis] };
                let lowest = match self.term {
                    Term::Kernel => field.first[axis] as f64,
                    Term::Laplacian(None) => (at - cells / 2.0).ceil(),
                    _ => (at - self.term.reach()).ceil(),
                };
                first[axis] = lowest as isize;
                corner[axis] = lowest - self.rim as f64 - at;
            }
            let Some(column) = field.place(D - 1, first[D - 1]) else { return };
            self.evaluate(simd, corner, force);
            self.find_layers(corner, first, field);
            self.add_rows(simd, corner, column, &mut field.values);
        });
    }

    /// Fills in the rows of `values` that are in reach, or beside those. `corner` is the first cell's offset from the particle.
    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, corner: Vector<D>, force: Vector<D>) {
        let reach = self.term.reach();
        let rim = self.rim as f64;
        let groups = self.indices.len();
        let blob = self.blob;
        let component = self.component;
        let is_blob = matches!(self.term, Term::Blob(_));
        for (slab, values) in self.values.as_chunks_mut::<LANES>().0.chunks_mut(groups).take(self.counts[0]).enumerate()
        {
            let x = corner[0] + slab as f64;
            // The margin of a thousandth keeps round-off from leaving out a row that is read.
            let chord = (reach + 1e-3).powi(2) - (x.abs() - rim).max(0.0).powi(2);
            if chord < 0.0 {
                continue;
            }
            let mut needed = 0..groups;
            if D == 3 {
                let half = chord.sqrt() + rim;
                let rows = self.counts[1] as f64;
                let low = (-half - corner[1]).ceil().max(0.0);
                let high = ((half - corner[1]).floor() + 1.0).min(rows);
                let width = self.counts[D - 1];
                needed = low.min(high) as usize * width / LANES..(high as usize * width).div_ceil(LANES);
            }
            for (value, [row, column]) in values[needed.clone()].iter_mut().zip(&self.indices[needed]) {
                let mut offset = [f64x8::splat(simd, x); D];
                offset[1] = load(simd, row) + corner[1];
                offset[D - 1] = load(simd, column) + corner[D - 1];
                let mut square = offset[0] * x;
                let mut along = offset[0] * force[0];
                let mut own = offset[0];
                for axis in 1..D {
                    square = offset[axis].mul_add(offset[axis], square);
                    along = offset[axis].mul_add(force[axis], along);
                    own = if axis == component { offset[axis] } else { own };
                }
                if is_blob {
                    (blob.density(square) * force[component]).store_array(value);
                } else {
                    let [a, b] = blob.factors(simd, square);
                    a.mul_add(force[component], b * (own * along)).store_array(value);
                }
            }
        }
    }

    /// Lists the slabs, and in 3D the rows, that are within reach and within `field`. `first` is the first cell within the rim.
    #[inline(always)]
    fn find_layers(&mut self, corner: Vector<D>, first: [isize; D], field: &PaddedField<D>) {
        let reach = self.term.reach();
        let steps = self.steps();
        for (axis, layers) in self.layers.iter_mut().enumerate().take(D - 1) {
            layers.clear();
            for index in self.rim..self.counts[axis] - self.rim {
                let square = (corner[axis] + index as f64).powi(2);
                let place = field.place(axis, first[axis].saturating_add((index - self.rim) as isize));
                if let Some(in_field) = place
                    && square < reach * reach
                {
                    layers.push(Layer { in_field, in_patch: index * steps[axis], square });
                }
            }
        }
    }

    /// The distance in `values` from one cell to the next along each axis.
    #[inline(always)]
    fn steps(&self) -> [usize; D] {
        let mut steps = [self.counts[D - 1]; D];
        steps[0] = self.indices.len() * LANES;
        steps[D - 1] = 1;
        steps
    }

    /// Adds the values within reach, or their Laplacian, to `sums`, in which the patch's rows start at `column`.
    #[inline(always)]
    fn add_rows<S: Simd>(&self, simd: S, corner: Vector<D>, column: usize, sums: &mut [f64]) {
        let reach = self.term.reach();
        let rim = self.rim;
        let steps = self.steps();
        let values = &*self.values;
        let start = corner[D - 1] + rim as f64;
        let width = ((reach - start).floor() + 1.0).min((self.counts[D - 1] - 2 * rim) as f64);
        for first in (0..width as usize).step_by(LANES) {
            let index = load(simd, &from_fn(|lane| lane as f64)) + first as f64;
            let squares = index.simd_lt(width).select((index + start) * (index + start), f64x8::splat(simd, f64::NAN));
            for slab in &self.layers[0] {
                for row in &self.layers[1] {
                    let here = slab.in_patch + row.in_patch + rim + first;
                    let chord = reach * reach - (slab.square + row.square);
                    let mut value = load_at(simd, values, here);
                    if rim > 0 {
                        value *= -2.0 * D as f64;
                        for step in steps {
                            value += load_at(simd, values, here - step) + load_at(simd, values, here + step);
                        }
                    }
                    let sums = &mut sums[slab.in_field + row.in_field + column + first..][..LANES];
                    let old = load_at(simd, sums, 0);
                    let is_within = squares.simd_le(if chord > 0.0 { chord } else { -1.0 });
                    is_within.select(old + value, old).store_slice(sums);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fluid::Fluid;
    use crate::numerics::grid::Grid;
    use crate::numerics::grid::axis::GHOSTS;
    use crate::numerics::grid::mesh::indices;
    use crate::numerics::vector::norm;

    /// Particles anywhere, the sides included, with reaches from under one group of lanes to over the whole box.
    fn check<const D: usize>(cells: [usize; D], has_walls: bool, random: &mut fastrand::Rng) {
        let mesh = Fluid::on_grid(Grid { origin: Vector::ZERO, cells, h: 1.0 }, has_walls).mesh;
        let reach = 1.5 + 7.0 * random.f64();
        let component = random.usize(..D);
        let blob = Blob::<D>::new(1.5);
        let at = Point::from_fn(|axis| (1.4 * random.f64() - 0.2) * cells[axis] as f64);
        let term = Term::Laplacian(Some(reach));
        let force = Vector::from_fn(|_| random.f64() - 0.5);
        let mut sum = PaddedField::zeros(&mesh, 0, term.counts(cells)[D - 1], Vec::new());
        let mut ours = mesh.zeros();
        Patch::new(blob, term, component, cells).add_to(&mut sum, at, force);
        sum.fold();
        sum.copy_to(&mesh, 0.0, &mut ours);

        let kernel = |offset: Vector<D>| blob.project(offset, force)[component];
        let laplacian = |offset: Vector<D>| -> f64 {
            let along = |step: Vector<D>| kernel(offset + step) - 2.0 * kernel(offset) + kernel(offset - step);
            (0..D).map(Vector::along).map(along).sum()
        };
        for cell in indices(mesh.cells()) {
            let offset = |image: [usize; D]| {
                Vector::from_fn(|a| (cell[a] - GHOSTS + image[a] * cells[a]) as f64 - 2.0 * cells[a] as f64 - at[a])
            };
            let images = indices(from_fn(|_| if has_walls { 2..3 } else { 0..5 })).map(offset);
            let expected: f64 = images.filter(|&offset| norm(offset) < reach).map(laplacian).sum();
            assert!((ours[mesh.offset(cell)] - expected).abs() < 1e-13, "{at:?} with a reach of {reach}, at {cell:?}");
        }
    }

    #[test]
    fn a_patch_adds_the_laplacian_of_the_kernel_within_its_reach_of_every_image() {
        let mut random = fastrand::Rng::with_seed(20);
        for round in 0..40 {
            check([11, 13], round % 2 == 0, &mut random);
            check([9, 12, 10], round % 2 == 0, &mut random);
        }
    }
}
