//! Arrows and streamlines, drawn from any solver's velocity.

use ndarray::Array2;

use super::fields::{FieldName, FieldSource};
use super::slice::Slice;
use super::snapshot::{Request, Snapshot};
use super::streamlines::traced;
use crate::numerics::grid::samples::{Samples, vector_at};
use crate::numerics::vector::{Point, Vector};

/// About how many arrows stand along the longer side of a picture, and how many samples streamlines are drawn through.
const ARROWS: f64 = 32.0;
const SAMPLES: f64 = 160.0;
const STREAMLINES: i32 = 24;

pub fn draw(source: &dyn FieldSource, request: &Request, snapshot: &mut Snapshot) {
    if !request.arrows && !request.streamlines {
        return;
    }
    let velocity = source.field(FieldName::Velocity);
    let domain = snapshot.domain;
    let slices = Slice::all(&snapshot.domain, request);
    if request.arrows {
        // Arrows stand at the centres of every nth cell, so they stay put as the window moves.
        let widest = slices.iter().map(Slice::longest_side).fold(0.0, f64::max);
        snapshot.arrow_spacing = (widest / ARROWS / domain.h).round().max(1.0) * domain.h;
        let points: Vec<_> =
            slices.iter().flat_map(|slice| lattice(slice, snapshot.arrow_spacing, domain.h / 2.0)).collect();
        snapshot.arrows = points.into_iter().map(|point| (point, vector_at(&velocity, point))).collect();
    }
    if request.streamlines && domain.dimension == 2 {
        snapshot.streamlines = streamlines(&velocity, &slices[0]);
    } else if request.streamlines {
        snapshot.streamlines_in_space = traced(&velocity, &domain, &slices, request.seeds, request.lines);
    }
}

/// The points of a slice that are in sight, `spacing` apart from `offset` beyond the box's corner on.
fn lattice(slice: &Slice, spacing: f64, offset: f64) -> Array2<Point<3>> {
    let [across, up] = [0, 1].map(|side| {
        let first = slice.domain.origin[slice.axes[side]] + offset;
        let [low, high] = slice.bounds.map(|corner| (corner[side] - first) / spacing);
        ((low - 1e-9).ceil() as i64..=(high + 1e-9).floor() as i64)
            .map(|index| first + index as f64 * spacing)
            .collect::<Vec<_>>()
    });
    Array2::from_shape_fn((across.len(), up.len()), |(i, j)| slice.point(Vector([across[i], up[j]])))
}

/// Contours of the stream function, as separate segments.
fn streamlines(velocity: &[Samples], slice: &Slice) -> Vec<[Point<3>; 2]> {
    let spacing = slice.longest_side() / SAMPLES;
    let points = lattice(slice, spacing, 0.0);
    let flows: Vec<_> = points.iter().map(|&point| vector_at(velocity, point)).collect();
    // ψ is summed along the bottom and up each column, in units of the spacing.
    let rows = points.ncols();
    let mut psi = Array2::<f64>::zeros(points.dim());
    for (i, j) in ndarray::indices(points.dim()).into_iter().skip(1) {
        let mean = |axis: usize, from: usize| (flows[i * rows + j][axis] + flows[from][axis]) / 2.0;
        psi[[i, j]] = if j == 0 {
            psi[[i - 1, 0]] - mean(1, (i - 1) * rows)
        } else {
            psi[[i, j - 1]] + mean(0, i * rows + j - 1)
        };
    }
    let [low, high] = [f64::min, f64::max].map(|pick| psi.iter().copied().fold(0.0, pick));
    let gap = (high - low) / f64::from(STREAMLINES);
    let mut segments = Vec::new();
    if !gap.is_normal() {
        return segments;
    }
    for (values, corners) in psi.windows((2, 2)).into_iter().zip(points.windows((2, 2))) {
        let [first, last] =
            [f64::min, f64::max].map(|pick| (values.iter().copied().fold(values[[0, 0]], pick) - low) / gap - 0.5);
        for level in (first.ceil() as i32..=last.floor() as i32).map(|index| low + (f64::from(index) + 0.5) * gap) {
            let sides = [([0, 0], [1, 0]), ([1, 0], [1, 1]), ([1, 1], [0, 1]), ([0, 1], [0, 0])].into_iter();
            let mut crossings = sides
                .filter(|&(a, b)| (values[a] < level) != (values[b] < level))
                .map(|(a, b)| corners[a] + (level - values[a]) / (values[b] - values[a]) * (corners[b] - corners[a]));
            while let (Some(from), Some(to)) = (crossings.next(), crossings.next()) {
                segments.push([from, to]);
            }
        }
    }
    segments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scene, Simulation};

    #[test]
    fn streamlines_follow_the_flow() {
        let run =
            Simulation::new(&Scene::variant("circle", "fluid.velocity=['sin(2*pi*y) + 0.3', 'sin(2*pi*x)']").unwrap())
                .unwrap();
        let segments = run.snapshot_of(&Request { streamlines: true, ..Request::default() }).streamlines;
        let psi = |Vector([x, y, _]): Point<3>| {
            ((std::f64::consts::TAU * x).cos() - (std::f64::consts::TAU * y).cos()) / std::f64::consts::TAU + 0.3 * y
        };
        // A crossing found by linear interpolation is off by up to ψ″s²/8, at each end.
        // The rest is the kernel's smoothing.
        let bound = 2.0 * std::f64::consts::TAU / (8.0 * SAMPLES * SAMPLES) + 5e-6;
        let worst = segments.iter().map(|&[from, to]| (psi(from) - psi(to)).abs()).fold(0.0, f64::max);
        assert!(segments.len() > 6000 && worst < bound, "{} segments, off by {worst}", segments.len());
    }
}
