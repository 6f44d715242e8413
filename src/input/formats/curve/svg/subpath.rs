//! Paths as runs of straight pieces.

use kurbo::{BezPath, PathEl};

use crate::input::crossing::{self, Crossing, extent};
use crate::numerics::geometry::curve::has_inside;
use crate::numerics::vector::{Point, Vector, norm};

/// How far a polygon may stray from the curve that it stands for, relative to the size of its shape.
pub const FLATNESS: f64 = 1e-5;
/// The widest gap between two ends that meet, relative to the size of their shape. Files round their coordinates.
pub const GAP: f64 = 1e-4;

pub enum Subpath {
    /// A polygon, whose last point does not repeat the first.
    Closed(Vec<Point<2>>),
    Open(Vec<Point<2>>),
}

/// The subpaths of `path`, if its coordinates are finite. Filling closes a path.
pub fn flatten(path: &BezPath, is_filled: bool) -> Option<Vec<Subpath>> {
    let size = path.control_box().size().to_vec2().hypot();
    if !(path.is_finite() && size <= 1e100) {
        return None;
    }
    // Each run of points, and whether it is closed.
    let mut runs: Vec<(Vec<Point<2>>, bool)> = Vec::new();
    kurbo::flatten(path, (FLATNESS * size).max(1e-100), |element| match (element, runs.last_mut()) {
        (PathEl::MoveTo(to), _) => runs.push((vec![Vector([to.x, to.y])], is_filled)),
        (PathEl::LineTo(to), Some((points, _))) => points.push(Vector([to.x, to.y])),
        (PathEl::ClosePath, Some((_, is_closed))) => *is_closed = true,
        _ => {}
    });
    let subpath = |(mut points, is_closed): (Vec<Point<2>>, bool)| {
        let first = points[0];
        let tolerance = GAP * extent(&points);
        let returns = points.pop_if(|last| norm(*last - first) <= tolerance).is_some();
        let is_flat = !has_inside(&points) && !matches!(crossing::of_polygon(&points), Some(Crossing::Severe(_)));
        if is_flat || !(is_closed || returns) { Subpath::Open(points) } else { Subpath::Closed(points) }
    };
    Some(runs.into_iter().filter(|(points, _)| points.len() > 1).map(subpath).collect())
}
