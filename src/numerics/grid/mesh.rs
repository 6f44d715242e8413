//! A staggered grid in 2D or 3D whose sides need not be periodic and whose cells need not be equal.
//!
//! A field is one flat array with the last axis varying fastest, and with the ghosts that [`super::axis`] draws.

use std::array::from_fn;
use std::ops::Range;
use std::rc::Rc;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::Grid;
use super::axis::{GHOSTS, GridAxis, Staggering};
use super::samples::Samples;
use crate::numerics::parallel::{self, LANES, load_at, resident_zeros};
use crate::numerics::vector::{Point, Vector};

pub type Values = Vec<f64>;
/// A box of indices.
pub type Region<const D: usize> = [Range<usize>; D];

#[derive(Clone, Debug)]
pub struct Mesh<const D: usize> {
    pub axes: [GridAxis; D],
    /// The distance in a field from one index to the next, along each axis.
    pub strides: [usize; D],
    /// For each axis, on faces and on centres: one over the extent, and the two weights of the second difference.
    metrics: [[[Metric<D>; 3]; 2]; D],
}

/// A function of the index along one axis, laid out in rows so that it can be read like a field.
#[derive(Clone, Debug)]
struct Metric<const D: usize> {
    values: Vec<f64>,
    strides: [usize; D],
}

/// An input of [`Mesh::update`]: a field or a metric, perhaps seen from a neighbouring index.
#[derive(Clone, Copy)]
pub struct Operand<'a, const D: usize> {
    values: &'a [f64],
    strides: [usize; D],
    shift: isize,
}

impl<const D: usize> Operand<'_, D> {
    /// The value that lies `cells` further along `axis`.
    pub fn shifted(self, axis: usize, cells: isize) -> Self {
        Self { shift: self.shift + cells * self.strides[axis] as isize, ..self }
    }
}

impl<const D: usize> Metric<D> {
    fn new(axes: &[GridAxis; D], axis: usize, value: impl Fn(usize) -> f64) -> Self {
        let pitch = axes[D - 1].padded() + LANES;
        let mut strides = [0; D];
        strides[D - 1] = 1;
        if axis == D - 1 {
            return Self { values: (0..pitch).map(|index| value(index.min(pitch - LANES - 1))).collect(), strides };
        }
        if axes[axis].is_uniform {
            return Self { values: vec![value(GHOSTS); pitch], strides };
        }
        strides[axis] = pitch;
        Self { values: (0..axes[axis].padded() * pitch).map(|place| value(place / pitch)).collect(), strides }
    }

    fn operand(&self) -> Operand<'_, D> {
        Operand { values: &self.values, strides: self.strides, shift: 0 }
    }
}

impl<const D: usize> Mesh<D> {
    pub fn new(axes: [GridAxis; D]) -> Self {
        let metrics = from_fn(|axis| {
            [Staggering::Face, Staggering::Centre].map(|at| {
                let weight = |neighbour| Metric::new(&axes, axis, |i| axes[axis].second_difference(at, neighbour, i));
                [Metric::new(&axes, axis, |i| axes[axis].per_extent(at)[i]), weight(0), weight(1)]
            })
        });
        Self { strides: from_fn(|axis| axes[axis + 1..].iter().map(GridAxis::padded).product()), metrics, axes }
    }

    /// The number of values in a field, without the few that let a last group of lanes be read whole.
    pub fn size(&self) -> usize {
        self.axes[0].padded() * self.strides[0]
    }

    /// Among how many threads a pass over a field is worth sharing.
    pub fn parts(&self) -> usize {
        parallel::parts(self.size(), 16_384)
    }

    pub fn zeros(&self) -> Values {
        resident_zeros(self.size() + LANES)
    }

    pub fn vector_zeros(&self) -> [Values; D] {
        from_fn(|_| self.zeros())
    }

    /// The mesh as a uniform grid. That is only meaningful if its cells are equal.
    pub fn grid(&self) -> Grid<D> {
        let origin = Point::from_fn(|axis| self.axes[axis].ends()[0]);
        let cells = from_fn(|axis| self.axes[axis].cells);
        Grid { origin, cells, h: self.axes[0].length() / self.axes[0].cells as f64 }
    }

    pub fn is_periodic(&self) -> bool {
        self.axes.iter().all(|axis| axis.is_periodic)
    }

    pub fn unknowns(&self, staggering: [Staggering; D]) -> Region<D> {
        from_fn(|axis| self.axes[axis].unknowns(staggering[axis]))
    }

    pub fn cells(&self) -> Region<D> {
        self.unknowns(Staggering::of_cells())
    }

    /// The unknowns of one component of a velocity or a force.
    pub fn faces(&self, component: usize) -> Region<D> {
        self.unknowns(Staggering::of_velocity(component))
    }

    /// Where the value at `index` lies in a field.
    #[inline(always)]
    pub fn offset(&self, index: [usize; D]) -> usize {
        (0..D).map(|axis| index[axis] * self.strides[axis]).sum()
    }

    pub fn position(&self, staggering: [Staggering; D], index: [usize; D]) -> Point<D> {
        Point::from_fn(|axis| self.axes[axis].positions(staggering[axis])[index[axis]])
    }

    /// The area or volume that a value stands for.
    pub fn volume(&self, staggering: [Staggering; D], index: [usize; D]) -> f64 {
        (0..D).map(|axis| self.axes[axis].extent(staggering[axis], index[axis])).product()
    }

    /// The shortest of the periodic images of `offset`.
    pub fn nearest(&self, offset: Vector<D>) -> Vector<D> {
        Vector::from_fn(|axis| self.axes[axis].nearest(offset[axis]))
    }

    /// The first index of each row of a region, and the row's place in a field.
    pub fn rows(&self, region: &Region<D>) -> impl Iterator<Item = ([usize; D], Range<usize>)> + use<'_, D> {
        let mut firsts = region.clone();
        let length = region[D - 1].len();
        firsts[D - 1].end = firsts[D - 1].start + 1;
        indices(firsts).map(move |first| (first, self.offset(first)..self.offset(first) + length))
    }

    /// The values of a field within a region.
    pub fn within<'a>(&'a self, region: &Region<D>, field: &'a [f64]) -> impl Iterator<Item = f64> + use<'a, D> {
        self.rows(region).flat_map(|(_, row)| field[row].iter().copied())
    }

    /// The sum of the values of a field within a region.
    pub fn sum(&self, region: &Region<D>, field: &[f64]) -> f64 {
        self.rows(region).map(|(_, row)| ndarray::aview1(&field[row]).sum()).sum()
    }

    /// The integral of `integrand(value)` over a region of a field.
    pub fn integral(
        &self,
        at: [Staggering; D],
        region: &Region<D>,
        field: &[f64],
        integrand: impl Fn(f64) -> f64,
    ) -> f64 {
        let lengths: Vec<f64> = region[D - 1].clone().map(|index| self.axes[D - 1].extent(at[D - 1], index)).collect();
        let row = |(first, row): ([usize; D], Range<usize>)| {
            let along: f64 = field[row].iter().zip(&lengths).map(|(&value, length)| integrand(value) * length).sum();
            along * self.volume(at, first) / lengths[0]
        };
        self.rows(region).map(row).sum()
    }

    /// Subtracts a field's mean over the box from its unknowns.
    pub fn remove_mean(&self, at: [Staggering; D], field: &mut [f64]) {
        let region = self.unknowns(at);
        let volume = self.axes.iter().map(GridAxis::length).product::<f64>();
        let mean = self.integral(at, &region, field, |value| value) / volume;
        self.rows(&region).for_each(|(_, row)| field[row].iter_mut().for_each(|value| *value -= mean));
    }

    /// Sets each value with the index `to` along `axis` to `rule(count, value)`, where the value is the one with the
    /// index `from`, and `count` numbers the values as [`indices`] does.
    #[inline(always)]
    pub fn set_layer(&self, field: &mut [f64], axis: usize, [to, from]: [usize; 2], rule: impl Fn(usize, f64) -> f64) {
        let stride = self.strides[axis];
        for (block, values) in field[..self.size()].chunks_exact_mut(stride * self.axes[axis].padded()).enumerate() {
            for within in 0..stride {
                values[to * stride + within] = rule(block * stride + within, values[from * stride + within]);
            }
        }
    }

    /// Fills the ghosts along a periodic `axis`, or else mirrors the values next to each side.
    pub fn extend_along(&self, axis: usize, field: &mut [f64]) {
        let [low, high] = [0, 1].map(|end| self.axes[axis].side(end));
        let cells = self.axes[axis].cells;
        for depth in 0..GHOSTS {
            let below = low - 1 - depth;
            let above = high + depth;
            let images = if self.axes[axis].is_periodic {
                [below + cells, above - cells]
            } else {
                [low + depth, high - 1 - depth]
            };
            self.set_layer(field, axis, [below, images[0]], |_, value| value);
            self.set_layer(field, axis, [above, images[1]], |_, value| value);
        }
    }

    /// Fills every ghost of a field at the cell centres, with a homogeneous Neumann condition on sides that are not
    /// periodic.
    pub fn extend(&self, field: &mut [f64]) {
        (0..D).for_each(|axis| self.extend_along(axis, field));
    }

    /// Fills the ghosts along the periodic axes alone.
    pub fn wrap(&self, field: &mut [f64]) {
        (0..D).filter(|&axis| self.axes[axis].is_periodic).for_each(|axis| self.extend_along(axis, field));
    }

    /// A field whose ghosts are filled, for interpolation.
    pub fn samples<'a>(&self, staggering: [Staggering; D], values: impl AsRef<[f64]> + 'a) -> Samples<'a> {
        let axes = (0..D).map(|axis| (self.axes[axis].sample_axis(staggering[axis]), self.strides[axis])).collect();
        Samples { values: Rc::new(values), start: 0, axes }
    }

    pub fn operand<'a>(&self, field: &'a [f64]) -> Operand<'a, D> {
        Operand { values: field, strides: self.strides, shift: 0 }
    }

    /// One over the length along `axis` that each value stands for.
    pub fn per_extent(&self, axis: usize, staggering: Staggering) -> Operand<'_, D> {
        self.metrics[axis][staggering as usize][0].operand()
    }

    /// The weights of the lower and the upper neighbour in the second difference along `axis`.
    pub fn second_difference(&self, axis: usize, staggering: Staggering) -> [Operand<'_, D>; 2] {
        [1, 2].map(|which| self.metrics[axis][staggering as usize][which].operand())
    }

    /// Sets each value in a region of `field` to `formula(old value, operands)`, a group of lanes at a time.
    /// In each array of operands the last `metrics` are metrics, and those before them are fields.
    #[inline(always)]
    pub fn update<S: Simd, const M: usize, const N: usize>(
        &self,
        simd: S,
        field: &mut [f64],
        region: &Region<D>,
        (operands, metrics): ([[Operand<D>; N]; M], usize),
        formula: impl Fn(f64x8<S>, [[f64x8<S>; N]; M]) -> f64x8<S>,
    ) {
        if region.iter().any(Range::is_empty) {
            return;
        }
        let length = region[D - 1].len();
        let zero = f64x8::splat(simd, 0.0);
        let groups = length.div_ceil(LANES);
        let middle = if D == 3 { region[1].clone() } else { 0..1 };
        // The last group may reach past the row. Those lanes keep their old values.
        let used: [f64; LANES] = from_fn(|lane| f64::from((groups - 1) * LANES + lane < length));
        let is_used = f64x8::load_array_ref(simd, &used).simd_gt(zero);
        let start = |i: usize, j: usize, strides: &[usize; D]| i * strides[0] + j * strides[1] + region[D - 1].start;
        // All fields are cut to one length, so that one check of an index serves for all of them.
        let first = start(region[0].start, middle.start, &self.strides);
        let span = start(region[0].end - 1, middle.end - 1, &self.strides) - first + groups * LANES;
        let field = &mut field[first..][..span];
        let mut inputs = [[&[][..]; N]; M];
        for m in 0..M {
            for n in 0..N - metrics {
                inputs[m][n] = &operands[m][n].values[first.wrapping_add_signed(operands[m][n].shift)..][..span];
            }
        }
        for i in region[0].clone() {
            for j in middle.clone() {
                for m in 0..M {
                    for n in N - metrics..N {
                        inputs[m][n] = &operands[m][n].values[start(i, j, &operands[m][n].strides)..][..groups * LANES];
                    }
                }
                let row = start(i, j, &self.strides) - first;
                for group in 0..groups {
                    let here = row + group * LANES;
                    let mut lanes = [[zero; N]; M];
                    let old = load_at(simd, field, here);
                    for m in 0..M {
                        for n in 0..N {
                            lanes[m][n] =
                                load_at(simd, inputs[m][n], if n < N - metrics { here } else { group * LANES });
                        }
                    }
                    let new = formula(old, lanes);
                    (if group + 1 == groups { is_used.select(new, old) } else { new })
                        .store_slice(&mut field[here..here + LANES]);
                }
            }
        }
    }
}

/// Each index of a region, with the last axis varying fastest.
pub fn indices<const D: usize>(region: Region<D>) -> impl Iterator<Item = [usize; D]> + Clone {
    let is_empty = region.iter().any(Range::is_empty);
    let first = if is_empty { None } else { Some(region.each_ref().map(|range| range.start)) };
    std::iter::successors(first, move |index| {
        let axis = (0..D).rfind(|&axis| index[axis] + 1 < region[axis].end)?;
        Some(from_fn(
            |other| if other > axis { region[other].start } else { index[other] + usize::from(other == axis) },
        ))
    })
}
