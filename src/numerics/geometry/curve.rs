//! Measures of a closed plane curve.

use std::f64::consts::TAU;

use crate::numerics::vector::{Point, Vector, dot, mean, norm, resized};

/// The two ends of each edge of a ring of `count` points.
pub fn edges(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..count).map(move |to| (if to == 0 { count - 1 } else { to - 1 }, to))
}

pub fn wedge(a: Point<2>, b: Point<2>) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The anticlockwise angle from the direction `a` to `b`, between −π and π.
pub fn turn(a: Vector<2>, b: Vector<2>) -> f64 {
    wedge(a, b).atan2(dot(a, b))
}

/// An angle, brought between −π and π.
pub fn within_half_a_turn(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

/// The points relative to their mean, which keeps the digits that a far origin would cost.
fn centred<const D: usize>(points: &[Point<D>]) -> impl Fn(usize) -> Point<2> {
    let center = mean(points);
    move |index| resized(points[index] - center)
}

pub fn length<const D: usize>(points: &[Point<D>]) -> f64 {
    edges(points.len()).map(|(from, to)| norm(points[to] - points[from])).sum()
}

/// The signed area of a polygon, which is positive if the polygon runs anticlockwise.
pub fn polygon_area<const D: usize>(points: &[Point<D>]) -> f64 {
    let at = centred(points);
    edges(points.len()).map(|(from, to)| wedge(at(from), at(to) - at(from))).sum::<f64>() / 2.0
}

/// Whether a ray from `point` crosses the polygon's edges an odd number of times.
pub fn encloses(corners: &[Point<2>], point: Point<2>) -> bool {
    let is_crossed = |&(from, to): &(usize, usize)| {
        // Two polygons that share an edge must agree on it, also for a point that lies on it.
        let (low, high) = if corners[from][1] < corners[to][1] { (from, to) } else { (to, from) };
        let low = corners[low];
        let high = corners[high];
        low[1] <= point[1] && point[1] < high[1] && wedge(high - low, point - low) > 0.0
    };
    edges(corners.len()).filter(is_crossed).count() % 2 == 1
}

/// Whether the area exceeds the round-off that a curve folded onto itself would have.
pub fn has_inside<const D: usize>(points: &[Point<D>]) -> bool {
    let length = length(points);
    polygon_area(points).abs() > 1e-9 * length * length
}

/// The tangents of the periodic cubic spline through the points, uniform in their index.
fn spline_tangents<const D: usize>(points: &[Point<D>]) -> Vec<Point<2>> {
    let at = centred(points);
    let count = points.len();
    // The tangents solve T₋ + 4T + T₊ = 3 (X₊ − X₋), which factors into a forward and a backward
    // recursion with this pole. In each, the starting value's effect dies out within 40 terms.
    let pole = 3f64.sqrt() - 2.0;
    let mut tangents: Vec<_> =
        (0..count).map(|m| -3.0 * pole * (at((m + 1) % count) - at((m + count - 1) % count))).collect();
    for _ in 0..2 {
        let mut last = (0..40).rev().fold(Vector::ZERO, |last, back| tangents[count - 1 - back % count] + pole * last);
        for tangent in &mut tangents {
            last = *tangent + pole * last;
            *tangent = last;
        }
        tangents.reverse();
    }
    tangents
}

/// The exact signed area of the periodic cubic spline through the points.
pub fn spline_area<const D: usize>(points: &[Point<D>]) -> f64 {
    let at = centred(points);
    let tangents = spline_tangents(points);
    let bulge = |(from, to): (usize, usize)| {
        wedge(at(to) - at(from), tangents[to] - tangents[from]) / 10.0 - wedge(tangents[from], tangents[to]) / 60.0
    };
    polygon_area(points) + edges(points.len()).map(bulge).sum::<f64>()
}

/// `count` points on the periodic cubic spline, evenly spaced along it from the first point on.
pub fn resample<const D: usize>(points: &[Point<D>], count: usize) -> Vec<Point<2>> {
    const PIECES: usize = 32;
    let tangents = spline_tangents(points);
    let on_spline = |index: usize| {
        let from = index / PIECES % points.len();
        let t = (index % PIECES) as f64 / PIECES as f64;
        let to = (from + 1) % points.len();
        let chord: Point<2> = resized(points[to] - points[from]);
        let bend = (1.0 - t) * (tangents[from] - chord) + t * (chord - tangents[to]);
        resized(points[from]) + t * (chord + (1.0 - t) * bend)
    };
    let fine: Vec<_> = (0..=points.len() * PIECES).map(on_spline).collect();
    let spacing = length(&fine) / count as f64;
    let mut covered = 0.0;
    let mut even = Vec::with_capacity(count);
    for pair in fine.windows(2) {
        let piece = pair[1] - pair[0];
        while even.len() < count && even.len() as f64 * spacing < covered + norm(piece) {
            even.push(pair[0] + (even.len() as f64 * spacing - covered) / norm(piece) * piece);
        }
        covered += norm(piece);
    }
    even
}

/// The ε of a curve r = R (1 + ε cos ps), with s uniform in the index and r measured from the mean point.
pub fn mode_amplitude<const D: usize>(points: &[Point<D>], mode: usize) -> f64 {
    let at = centred(points);
    let wave = |m: usize| (TAU * (mode * m) as f64 / points.len() as f64).cos();
    let Vector([total, lobes]) = (0..points.len()).map(|m| norm(at(m)) * Vector([1.0, wave(m)])).sum();
    2.0 * lobes / total
}
