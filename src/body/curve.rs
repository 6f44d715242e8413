//! Measures of a closed plane curve.

use std::f64::consts::TAU;

use crate::vector::{Point, add_scaled, mean, norm, resized, scale, sub};

/// The two ends of each edge of a ring of `count` points.
pub fn edges(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).map(move |to| (if to == 0 { count - 1 } else { to - 1 }, to))
}

fn wedge(a: Point<2>, b: Point<2>) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The points relative to their mean, which keeps the digits that a far origin would cost.
fn centred<const D: usize>(points: &[Point<D>]) -> impl Fn(usize) -> Point<2> {
    let center = mean(points);
    move |index| resized(&sub(points[index], center))
}

pub fn length<const D: usize>(points: &[Point<D>]) -> f64 {
    edges(points.len()).map(|(from, to)| norm(sub(points[to], points[from]))).sum()
}

/// Positive for an anticlockwise curve.
pub fn polygon_area<const D: usize>(points: &[Point<D>]) -> f64 {
    let at = centred(points);
    edges(points.len()).map(|(from, to)| wedge(at(from), sub(at(to), at(from)))).sum::<f64>() / 2.0
}

/// The exact signed area of the periodic cubic spline through the points, uniform in their index.
pub fn spline_area<const D: usize>(points: &[Point<D>]) -> f64 {
    let (at, count) = (centred(points), points.len());
    // The tangents solve T₋ + 4T + T₊ = 3 (X₊ − X₋), which factors into a forward and a backward
    // recursion with this pole. Each forgets how it began within 40 terms.
    let pole = 3f64.sqrt() - 2.0;
    let mut tangents: Vec<_> =
        (0..count).map(|m| scale(-3.0 * pole, sub(at((m + 1) % count), at((m + count - 1) % count)))).collect();
    for _ in 0..2 {
        let mut last =
            (0..40).rev().fold([0.0; 2], |last, back| add_scaled(tangents[count - 1 - back % count], pole, last));
        for tangent in &mut tangents {
            last = add_scaled(*tangent, pole, last);
            *tangent = last;
        }
        tangents.reverse();
    }
    let bulge = |(from, to): (usize, usize)| {
        wedge(sub(at(to), at(from)), sub(tangents[to], tangents[from])) / 10.0
            - wedge(tangents[from], tangents[to]) / 60.0
    };
    polygon_area(points) + edges(count).map(bulge).sum::<f64>()
}

/// The ε of a curve r = R (1 + ε cos ps), with s uniform in the index and r measured from the mean point.
pub fn mode_amplitude<const D: usize>(points: &[Point<D>], mode: usize) -> f64 {
    let at = centred(points);
    let wave = |m: usize| (TAU * (mode * m) as f64 / points.len() as f64).cos();
    let [total, lobes] = (0..points.len()).fold([0.0; 2], |sums, m| add_scaled(sums, norm(at(m)), [1.0, wave(m)]));
    2.0 * lobes / total
}
