//! A staggered 2D grid whose sides need not be periodic and whose cells need not be equal.
//!
//! Every field is an array of `cells + 2` values along each axis. Cell i and the face on its low
//! side have index i + 1, so each side has one ghost cell, and the last face has index `cells + 1`.

use std::ops::Range;

use ndarray::Array2;

use crate::parallel::{LANES, vectorized};
use crate::vector::Point;

pub type Values = Array2<f64>;

/// Where along an axis a field lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Face,
    Centre,
}

impl Place {
    pub const CELLS: [Self; 2] = [Self::Centre; 2];
    pub const NODES: [Self; 2] = [Self::Face; 2];

    /// The places of the velocity component along `axis`.
    pub fn of_component(axis: usize) -> [Self; 2] {
        [0, 1].map(|along| if along == axis { Self::Face } else { Self::Centre })
    }
}

/// The cells along one axis. A ghost cell mirrors its neighbour, or repeats the far end if the axis is periodic.
#[derive(Clone, Debug)]
pub struct Ruler {
    pub cells: usize,
    pub is_periodic: bool,
    pub is_uniform: bool,
    faces: Vec<f64>,
    centres: Vec<f64>,
    /// One over the width of each cell, and over the distance across each face between centres.
    pub per_width: Vec<f64>,
    pub per_gap: Vec<f64>,
}

impl Ruler {
    /// `lines` are the positions of the faces, in order.
    pub fn new(lines: &[f64], is_periodic: bool) -> Self {
        let (cells, length) = (lines.len() - 1, lines[lines.len() - 1] - lines[0]);
        let mut widths: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_uniform = widths.iter().all(|width| (width * cells as f64 / length - 1.0).abs() < 1e-9);
        if is_uniform {
            widths.fill(length / cells as f64);
        }
        let ghosts = if is_periodic { [widths[cells - 1], widths[0]] } else { [widths[0], widths[cells - 1]] };
        let widths = [&ghosts[..1], &widths, &ghosts[1..]].concat();
        let faces = [&[lines[0] - ghosts[0]], lines].concat();
        Self {
            cells,
            is_periodic,
            is_uniform,
            centres: faces.iter().zip(&widths).map(|(face, width)| face + width / 2.0).collect(),
            per_width: widths.iter().map(|width| 1.0 / width).collect(),
            per_gap: (0..cells + 2).map(|index| 2.0 / (widths[index.saturating_sub(1)] + widths[index])).collect(),
            faces,
        }
    }

    pub fn positions(&self, place: Place) -> &[f64] {
        if place == Place::Face { &self.faces } else { &self.centres }
    }

    /// The length that the value at `index` stands for.
    pub fn extent(&self, place: Place, index: usize) -> f64 {
        1.0 / if place == Place::Face { self.per_gap[index] } else { self.per_width[index] }
    }

    /// The indices that are solved for: all but the ghosts and the faces on a side.
    pub fn unknowns(&self, place: Place) -> Range<usize> {
        1 + usize::from(place == Place::Face && !self.is_periodic)..self.cells + 1
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.faces[1], self.faces[self.cells + 1]]
    }

    pub fn length(&self) -> f64 {
        self.ends()[1] - self.ends()[0]
    }

    /// The shortest of the periodic images of a distance.
    pub fn nearest(&self, offset: f64) -> f64 {
        if self.is_periodic { offset - self.length() * (offset / self.length()).round() } else { offset }
    }

    /// The index at or below `x`, and how far `x` lies towards the next. Beyond a side, it is taken to be on it.
    pub fn locate(&self, place: Place, x: f64) -> (usize, f64) {
        let ([low, high], positions) = (self.ends(), self.positions(place));
        let x = if self.is_periodic { low + (x - low).rem_euclid(high - low) } else { x.clamp(low, high) };
        let index = positions.partition_point(|&position| position <= x).clamp(1, self.cells + 1) - 1;
        (index, (x - positions[index]) / (positions[index + 1] - positions[index]))
    }

    /// The weights of the lower and the upper neighbour in the second difference at each index.
    pub fn second_difference(&self, place: Place) -> [Vec<f64>; 2] {
        let weight = |index: usize, up: usize| match place {
            Place::Face => self.per_gap[index] * self.per_width[(index + up).saturating_sub(1)],
            Place::Centre => self.per_width[index] * self.per_gap[(index + up).min(self.cells + 1)],
        };
        [0, 1].map(|up| (0..self.cells + 2).map(|index| weight(index, up)).collect())
    }
}

#[derive(Clone, Debug)]
pub struct Mesh(pub [Ruler; 2]);

/// A rectangle of indices.
pub type Region = [Range<usize>; 2];

impl Mesh {
    pub fn zeros(&self) -> Values {
        Array2::zeros((self.0[0].cells + 2, self.0[1].cells + 2))
    }

    pub fn unknowns(&self, places: [Place; 2]) -> Region {
        [0, 1].map(|axis| self.0[axis].unknowns(places[axis]))
    }

    pub fn position(&self, places: [Place; 2], index: [usize; 2]) -> Point<2> {
        [0, 1].map(|axis| self.0[axis].positions(places[axis])[index[axis]])
    }

    /// The area that a value stands for.
    pub fn area(&self, places: [Place; 2], index: [usize; 2]) -> f64 {
        self.0[0].extent(places[0], index[0]) * self.0[1].extent(places[1], index[1])
    }

    pub fn nearest(&self, offset: Point<2>) -> Point<2> {
        [0, 1].map(|axis| self.0[axis].nearest(offset[axis]))
    }

    pub fn smallest_cell(&self) -> f64 {
        1.0 / self.0.iter().flat_map(|ruler| &ruler.per_width).copied().fold(0.0, f64::max)
    }

    /// Each index of a velocity component that is not solved for: its ghosts, and its faces on the sides.
    pub fn rim(&self, axis: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let ([rows, columns], [height, width]) =
            (self.unknowns(Place::of_component(axis)), self.0.each_ref().map(|ruler| ruler.cells + 2));
        let strips = [
            [0..rows.start, 0..width],
            [rows.end..height, 0..width],
            [rows.clone(), 0..columns.start],
            [rows, columns.end..width],
        ];
        strips.into_iter().flat_map(indices)
    }

    /// A field at any point, interpolated linearly.
    pub fn linear(&self, field: &Values, places: [Place; 2], point: Point<2>) -> f64 {
        let [(i, s), (j, t)] = [0, 1].map(|axis| self.0[axis].locate(places[axis], point[axis]));
        let row = |i: usize| (1.0 - t) * field[[i, j]] + t * field[[i, j + 1]];
        (1.0 - s) * row(i) + s * row(i + 1)
    }

    /// Fills the ghosts along each periodic axis, and along the others mirrors the values next to them.
    pub fn extend(&self, field: &mut Values) {
        for (axis, ruler) in self.0.iter().enumerate() {
            let sources = if ruler.is_periodic { [ruler.cells, 1] } else { [1, ruler.cells] };
            for mut line in field.lanes_mut(ndarray::Axis(axis)) {
                (line[0], line[ruler.cells + 1]) = (line[sources[0]], line[sources[1]]);
            }
        }
    }
}

/// Each index of a region.
pub fn indices([rows, columns]: Region) -> impl Iterator<Item = [usize; 2]> + Clone {
    rows.flat_map(move |i| columns.clone().map(move |j| [i, j]))
}

/// Row `i` of a field, with its ghosts.
#[inline(always)]
pub fn row(field: &Values, i: usize) -> &[f64] {
    &field.as_slice().expect("a field is contiguous")[i * field.ncols()..][..field.ncols()]
}

/// Sets each value of a region to `formula(i, old value, inputs)`, as one vector loop for each row i.
/// `lines(i)` names the inputs: each a row, and the distance along it from the value that is set.
#[inline(always)]
pub fn update<'a, const N: usize>(
    field: &mut Values,
    [rows, columns]: Region,
    lines: impl Fn(usize) -> [(&'a [f64], isize); N],
    formula: impl Fn(usize, f64, [f64; N]) -> f64,
) {
    let (pitch, values) = (field.ncols(), field.as_slice_mut().expect("a field is contiguous"));
    vectorized!(_ => for i in rows {
        let out = &mut values[i * pitch..][columns.clone()];
        let mut inputs: [&[f64]; N] = [&[]; N];
        for (input, (line, shift)) in inputs.iter_mut().zip(lines(i)) {
            *input = &line[columns.start.wrapping_add_signed(shift)..][..out.len()];
        }
        // Whole groups of lanes are read before any is written, which is what lets them be one vector each.
        let (groups, tail) = out.as_chunks_mut::<LANES>();
        for (k, group) in groups.iter_mut().enumerate() {
            let (mut lanes, mut result) = ([[0.0; LANES]; N], *group);
            for (lanes, input) in lanes.iter_mut().zip(inputs) {
                *lanes = input.as_chunks().0[k];
            }
            for (lane, value) in result.iter_mut().enumerate() {
                let mut arguments = [0.0; N];
                for (argument, lanes) in arguments.iter_mut().zip(&lanes) {
                    *argument = lanes[lane];
                }
                *value = formula(i, *value, arguments);
            }
            *group = result;
        }
        for (value, j) in tail.iter_mut().zip(groups.len() * LANES..) {
            *value = formula(i, *value, std::array::from_fn(|input| inputs[input][j]));
        }
    });
}

/// The faces of `cells` cells from `ends[0]` to `ends[1]`, of which `fine_cells` equal ones fill `fine`.
/// The others grow away from those, by nearly the same ratio on both sides. The greatest ratio comes second;
/// it is below 1 if cells have to shrink instead.
pub fn stretched_lines(ends: [f64; 2], cells: usize, fine: [f64; 2], fine_cells: usize) -> Option<(Vec<f64>, f64)> {
    let h = (fine[1] - fine[0]) / fine_cells as f64;
    let lengths = [fine[0] - ends[0], ends[1] - fine[1]].map(|length| length / h);
    let solve = |rising: &dyn Fn(f64) -> bool| {
        (0..60).fold([0.1, 10.0], |[low, high], _| {
            if rising((low + high) / 2.0) { [low, (low + high) / 2.0] } else { [(low + high) / 2.0, high] }
        })[0]
    };
    // A side of n cells is r + r² + … + rⁿ fine cells long.
    let count = |length: f64, ratio: f64| (length * (ratio - 1.0) / ratio).max(-1.0).ln_1p() / ratio.ln();
    let spare = cells.checked_sub(fine_cells)?;
    let ratio = solve(&|ratio| count(lengths[0], ratio) + count(lengths[1], ratio) < spare as f64);
    let below = if lengths[1] < 1e-9 { spare } else { (count(lengths[0], ratio).round() as usize).min(spare) };
    let mut ratios = Vec::new();
    let mut side = |length: f64, count: usize| {
        let reach = |ratio: f64| {
            (1..=count as i32).scan(0.0, move |sum, k| Some(*sum + ratio.powi(k)).inspect(|next| *sum = *next))
        };
        let ratio = solve(&|ratio| reach(ratio).last().unwrap_or(0.0) > length);
        ratios.extend((count > 0).then_some(ratio));
        let total = reach(ratio).last().unwrap_or(0.0);
        ((total - length).abs() <= 1e-6 * (1.0 + length))
            .then(|| reach(ratio).map(|sum| h * sum * length / total).collect::<Vec<_>>())
    };
    let (before, after) = (side(lengths[0], below)?, side(lengths[1], spare - below)?);
    let within = (0..=fine_cells).map(|index| fine[0] + index as f64 * h);
    let lines =
        before.iter().rev().map(|reach| fine[0] - reach).chain(within).chain(after.iter().map(|reach| fine[1] + reach));
    Some((lines.collect(), ratios.into_iter().reduce(f64::max).unwrap_or(1.0)))
}
