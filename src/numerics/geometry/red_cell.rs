//! The biconcave disc of a human red blood cell at rest, as Evans and Fung (1972) fitted it.

use std::f64::consts::PI;

use crate::numerics::vector::{Point, Vector, cross, norm, unit};

/// The thickness at a distance r from the axis is √(1 − r²) (C₀ + C₁ r² + C₂ r⁴), all in radii.
const THICKNESS: [f64; 3] = [0.207, 2.003, -1.123];
/// The radius of the sphere that has the same area.
pub const EQUAL_SPHERE: f64 = 0.835;
const PIECES: usize = 4096;

/// The distance from the axis and the height, for an `angle` from 0 at the top to π at the bottom.
fn meridian(angle: f64) -> Point<2> {
    let (r, cos) = angle.sin_cos();
    let [c0, c1, c2] = THICKNESS;
    Vector([r, cos / 2.0 * (c0 + r * r * (c1 + r * r * c2))])
}

/// Takes points of the unit sphere to a cell of unit radius around `axis`. Equal areas stay equal.
pub fn from_sphere(points: &[Point<3>], axis: Point<3>) -> Vec<Point<3>> {
    let step = PI / PIECES as f64;
    let mut areas = vec![0.0];
    for piece in 0..PIECES {
        let [from, to] = [piece, piece + 1].map(|end| meridian(step * end as f64));
        areas.push(areas[piece] + PI * (from[0] + to[0]) * norm(to - from));
    }
    let least = (0..3).min_by(|&a, &b| axis[a].abs().total_cmp(&axis[b].abs())).unwrap_or_default();
    let second = unit(cross(axis, Vector::along(least)));
    let axis = unit(axis);
    let first = cross(second, axis);
    let place = |&Vector([x, y, z]): &Point<3>| {
        let above = (1.0 - z) / 2.0 * areas[PIECES];
        let piece = areas.partition_point(|&area| area <= above).clamp(1, PIECES) - 1;
        let Vector([r, height]) =
            meridian(step * (piece as f64 + (above - areas[piece]) / (areas[piece + 1] - areas[piece])));
        r * unit(x * first + y * second) + height * axis
    };
    points.iter().map(place).collect()
}
