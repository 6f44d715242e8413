//! The cells along one axis of a [`Mesh`](super::mesh::Mesh), which need not be equal.
//!
//! ```text
//!     index    0     1  │  2     3    …   n+1 │ n+2   n+3
//!              ghosts   │       n cells       │  ghosts
//! ```
//!
//! A face has the index of the cell above it, so the two sides of the box are the faces 2 and n + 2.

use std::ops::Range;
use std::sync::Arc;

use super::curl_planes;
use super::samples::SampleAxis;

/// The ghost cells beyond each side. Upwind differences need two.
pub const GHOSTS: usize = 2;

/// Where along an axis a field lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Staggering {
    Face,
    Centre,
}

impl Staggering {
    /// The staggering of the pressure.
    pub fn of_cells<const D: usize>() -> [Self; D] {
        [Self::Centre; D]
    }

    /// The staggering of the velocity along `component`.
    pub fn of_velocity<const D: usize>(component: usize) -> [Self; D] {
        std::array::from_fn(|axis| if axis == component { Self::Face } else { Self::Centre })
    }

    /// The staggering of one component of the vorticity or of the vector potential.
    pub fn of_curl<const D: usize>(component: usize) -> [Self; D] {
        std::array::from_fn(
            |axis| if curl_planes::<D>()[component].contains(&axis) { Self::Face } else { Self::Centre },
        )
    }

    /// The distance from a cell's low face, in cells.
    pub fn offset(self) -> f64 {
        if self == Self::Face { 0.0 } else { 0.5 }
    }
}

/// A ghost cell is as wide as its mirror image, or as its periodic image if the axis is periodic.
#[derive(Clone, Debug)]
pub struct GridAxis {
    pub cells: usize,
    pub is_periodic: bool,
    pub is_uniform: bool,
    faces: Arc<[f64]>,
    centres: Arc<[f64]>,
    /// One over the width of each cell.
    per_width: Vec<f64>,
    /// One over the distance between the centres on the two sides of each face.
    per_gap: Vec<f64>,
}

impl GridAxis {
    /// `lines` are the positions of the faces, in order.
    pub fn new(lines: &[f64], is_periodic: bool) -> Self {
        let cells = lines.len() - 1;
        let length = lines[lines.len() - 1] - lines[0];
        let mut widths: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_uniform = widths.iter().all(|width| (width * cells as f64 / length - 1.0).abs() < 1e-9);
        if is_uniform {
            widths.fill(length / cells as f64);
        }
        let [a, b, y, z] = [0, 1, cells - 2, cells - 1].map(|cell| widths[cell]);
        let [below, above] = if is_periodic { [[y, z], [a, b]] } else { [[b, a], [z, y]] };
        let widths = [&below[..], &widths, &above].concat();
        let faces =
            [&[lines[0] - below[1] - below[0], lines[0] - below[1]], lines, &[lines[cells] + above[0]]].concat();
        Self {
            cells,
            is_periodic,
            is_uniform,
            centres: faces.iter().zip(&widths).map(|(face, width)| face + width / 2.0).collect(),
            per_width: widths.iter().map(|width| 1.0 / width).collect(),
            per_gap: (0..widths.len()).map(|index| 2.0 / (widths[index.saturating_sub(1)] + widths[index])).collect(),
            faces: faces.into(),
        }
    }

    /// The number of indices, with the ghosts.
    pub fn padded(&self) -> usize {
        self.cells + 2 * GHOSTS
    }

    pub fn positions(&self, staggering: Staggering) -> &Arc<[f64]> {
        if staggering == Staggering::Face { &self.faces } else { &self.centres }
    }

    /// One over the length that the value at each index stands for.
    pub fn per_extent(&self, staggering: Staggering) -> &[f64] {
        if staggering == Staggering::Face { &self.per_gap } else { &self.per_width }
    }

    pub fn extent(&self, staggering: Staggering, index: usize) -> f64 {
        1.0 / self.per_extent(staggering)[index]
    }

    /// The indices that are solved for: all but the ghosts and the faces on a side.
    pub fn unknowns(&self, staggering: Staggering) -> Range<usize> {
        GHOSTS + usize::from(staggering == Staggering::Face && !self.is_periodic)..GHOSTS + self.cells
    }

    /// The index of the face on the low (0) or the high (1) `end`.
    pub fn side(&self, end: usize) -> usize {
        GHOSTS + end * self.cells
    }

    pub fn ends(&self) -> [f64; 2] {
        [0, 1].map(|end| self.faces[self.side(end)])
    }

    pub fn length(&self) -> f64 {
        self.ends()[1] - self.ends()[0]
    }

    /// The shortest of the periodic images of a distance.
    pub fn nearest(&self, offset: f64) -> f64 {
        if self.is_periodic { offset - self.length() * (offset / self.length()).round() } else { offset }
    }

    /// The weight of the lower (0) or the upper (1) `neighbour` in the second difference at `index`.
    pub fn second_difference(&self, staggering: Staggering, neighbour: usize, index: usize) -> f64 {
        match staggering {
            Staggering::Face => self.per_gap[index] * self.per_width[(index + neighbour).saturating_sub(1)],
            Staggering::Centre => self.per_width[index] * self.per_gap[(index + neighbour).min(self.padded() - 1)],
        }
    }

    pub fn sample_axis(&self, staggering: Staggering) -> SampleAxis {
        let positions = self.positions(staggering);
        SampleAxis {
            first: positions[0],
            spacing: self.length() / self.cells as f64,
            count: self.padded(),
            uneven: if self.is_uniform { None } else { Some(positions.clone()) },
            ends: self.ends(),
            is_periodic: self.is_periodic,
        }
    }
}

/// The faces of `cells` cells from `ends[0]` to `ends[1]`, of which `fine_cells` equal ones fill `fine`.
/// The other cells grow away from the fine ones, by nearly the same ratio on both sides. The greater ratio is returned
/// too; it is below 1 if cells have to shrink instead.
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
        if count > 0 {
            ratios.push(ratio);
        }
        let total = reach(ratio).last().unwrap_or(0.0);
        let fits = (total - length).abs() <= 1e-6 * (1.0 + length);
        if fits { Some(reach(ratio).map(|sum| h * sum * length / total).collect::<Vec<_>>()) } else { None }
    };
    let before = side(lengths[0], below)?;
    let after = side(lengths[1], spare - below)?;
    let within = (0..=fine_cells).map(|index| fine[0] + index as f64 * h);
    let lines =
        before.iter().rev().map(|reach| fine[0] - reach).chain(within).chain(after.iter().map(|reach| fine[1] + reach));
    Some((lines.collect(), ratios.into_iter().reduce(f64::max).unwrap_or(1.0)))
}
