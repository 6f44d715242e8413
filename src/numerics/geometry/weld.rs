//! Closing the seams of a surface whose patches were meshed apart, so that their rims differ by round-off.

use std::collections::HashMap;

use crate::numerics::vector::{Point, norm};

/// A point as a key. Adding zero makes −0 and 0 alike.
pub(super) fn bits(point: Point<3>) -> [u64; 3] {
    point.map(|x| (x + 0.0).to_bits())
}

/// The ends of the edges that have a triangle on one side only, in the order of the triangles.
fn rims(loose: &[[Point<3>; 3]]) -> Vec<Point<3>> {
    let sides = || loose.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let edge = |[from, to]: [Point<3>; 2]| (bits(from).min(bits(to)), bits(from).max(bits(to)));
    let mut counts: HashMap<_, usize> = HashMap::new();
    sides().for_each(|side| *counts.entry(edge(side)).or_default() += 1);
    sides().filter(|&side| counts[&edge(side)] == 1).flatten().collect()
}

/// The triangles with each corner on a rim moved onto an earlier one within `gap`. No other corner moves.
pub(super) fn welded(loose: &[[Point<3>; 3]], gap: f64) -> Vec<[Point<3>; 3]> {
    let origin = loose[0][0];
    // The corners that stay, in cubes of side `gap`, and where each corner goes.
    let mut cubes = HashMap::<[i64; 3], Vec<Point<3>>>::new();
    let mut moves = HashMap::new();
    for corner in rims(loose) {
        let [i, j, k] = (corner - origin).map(|x| (x / gap).floor() as i64);
        let around = (0..27).filter_map(|n| cubes.get(&[i + n / 9 - 1, j + n / 3 % 3 - 1, k + n % 3 - 1]));
        let distance = |other: &Point<3>| norm(*other - corner);
        let nearest = around.flatten().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let target = nearest.filter(|other| distance(other) <= gap).unwrap_or_else(|| {
            cubes.entry([i, j, k]).or_default().push(corner);
            corner
        });
        moves.entry(bits(corner)).or_insert(target);
    }
    loose.iter().map(|triangle| triangle.map(|corner| moves.get(&bits(corner)).copied().unwrap_or(corner))).collect()
}
