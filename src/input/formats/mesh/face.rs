//! Cutting a face into triangles. Every corner is kept, even on a straight side, since the next face may need it.

use crate::numerics::geometry::surface::normal;
use crate::numerics::vector::{Point, dot, norm, sum};

/// The most corners of a face that is no fan. The work grows as their square.
pub const MAX_CONCAVE_CORNERS: usize = 10_000;

/// The triangles of a face with three corners or more, unless it crosses itself or is too large.
pub fn triangles(corners: &[Point<3>]) -> Option<Vec<[Point<3>; 3]>> {
    let count = corners.len();
    let fan = |apex: usize| (1..count - 1).map(move |k| [0, k, k + 1].map(|step| corners[(apex + step) % count]));
    let facing = sum(&fan(0).map(normal).collect::<Vec<_>>());
    // The area of a triangle as a share of the face's, which is negative if the triangle faces the other way.
    let share = |triangle| dot(normal(triangle), facing) / dot(facing, facing);
    let sees_all = |&apex: &usize| norm(facing) == 0.0 || fan(apex).all(|triangle| share(triangle) >= -FLAT);
    match (0..count.min(64)).find(sees_all) {
        Some(apex) => Some(fan(apex).collect()),
        None if count <= MAX_CONCAVE_CORNERS => ears(corners, share),
        None => None,
    }
}

/// A triangle with less than this share of a face's area is a line.
const FLAT: f64 = 1e-9;

/// Cuts off one convex corner after another, each with no other corner in its triangle or on its sides.
fn ears(corners: &[Point<3>], share: impl Fn([Point<3>; 3]) -> f64) -> Option<Vec<[Point<3>; 3]>> {
    let mut rest = corners.to_vec();
    let mut triangles = Vec::new();
    let mut start = 0;
    while rest.len() >= 3 {
        let count = rest.len();
        let triangle = |tip: usize| [count - 1, 0, 1].map(|step| rest[(tip + step) % count]);
        let is_ear = |&tip: &usize| {
            let ear @ [a, b, c] = triangle(tip);
            let holds = |point: &Point<3>| {
                !ear.contains(point) && [[c, a], [a, b], [b, c]].iter().all(|&[p, q]| share([p, q, *point]) >= -FLAT)
            };
            share(ear) > FLAT && !rest.iter().any(holds)
        };
        let tip = (start..start + count).map(|tip| tip % count).find(is_ear)?;
        triangles.push(triangle(tip));
        rest.remove(tip);
        // Skipping a corner keeps the triangles from all sharing one.
        start = tip + 1;
    }
    Some(triangles)
}
