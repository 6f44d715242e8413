//! The two layouts of airfoil files, known by their points alone.
//!
//! Selig's goes from the trailing edge round the nose and back. Lednicer's gives the number of points on each
//! surface, and then each surface from the nose to the trailing edge.

use crate::numerics::vector::{Point, Vector, bounds, norm};

/// The row that stands between two elements in the files of XFOIL and MSES.
pub const NEXT_ELEMENT: Point<2> = Vector([999.0, 999.0]);

fn chord(points: &[Point<2>]) -> f64 {
    let [low, high] = bounds(points);
    high[0] - low[0]
}

/// Whether these are an airfoil that starts and ends at the same end of its chord, so that no row is missing.
pub fn is_whole(points: &[Point<2>]) -> bool {
    let &[first, _, _, .., last] = points else { return false };
    let [low, high] = bounds(points);
    let chord = chord(points);
    let is_at = |edge: f64| [first, last].iter().all(|end| (end[0] - edge).abs() <= 0.01 * chord);
    (is_at(low[0]) || is_at(high[0])) && norm(first - last) <= 0.1 * chord && high[1] - low[1] <= 0.7 * chord
}

/// Where the second surface starts, if the points are two that run the same way along the chord.
pub fn second_surface(points: &[Point<2>]) -> Option<usize> {
    let count = points.len();
    let chord = chord(points);
    let is_near = |a: usize, b: usize, share: f64| norm(points[a] - points[b]) <= share * chord;
    let runs_once = |surface: &[Point<2>]| {
        surface.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).sum::<f64>() <= 1.2 * chord
    };
    let start = (2..count.saturating_sub(1))
        .find(|&start| (points[start][0] - points[start - 1][0]).abs() >= 0.8 * chord && is_near(start, 0, 0.1))?;
    let is_pair =
        count >= 5 && is_near(start - 1, count - 1, 0.3) && runs_once(&points[..start]) && runs_once(&points[start..]);
    is_pair.then_some(start)
}

/// Whether the first row is no point of the airfoil below it, but Lednicer's counts or a title such as `63 412`.
pub fn starts_with_counts(points: &[Point<2>]) -> bool {
    let [counts, rest @ ..] = points else { return false };
    if counts.iter().any(|&count| count < 2.0 || count.fract() != 0.0) || rest.len() < 4 {
        return false;
    }
    let is_sum = counts[0] + counts[1] == rest.len() as f64;
    let [_, high] = bounds(rest);
    match second_surface(rest) {
        Some(_) => is_sum || counts[0] > high[0] || counts[1] > high[1],
        None => is_whole(rest) && (is_sum || counts[1] > high[1] + chord(rest)),
    }
}
