//! Arithmetic on points and small vectors.

use std::array::from_fn;

pub type Point<const D: usize> = [f64; D];

/// The first `D` entries, padded with zeros.
pub fn resized<const D: usize>(entries: &[f64]) -> Point<D> {
    from_fn(|axis| entries.get(axis).copied().unwrap_or(0.0))
}

/// `a + factor * b`.
#[inline(always)]
pub fn add_scaled<const D: usize>(a: Point<D>, factor: f64, b: Point<D>) -> Point<D> {
    from_fn(|axis| a[axis] + factor * b[axis])
}

#[inline(always)]
pub fn add<const D: usize>(a: Point<D>, b: Point<D>) -> Point<D> {
    from_fn(|axis| a[axis] + b[axis])
}

#[inline(always)]
pub fn sub<const D: usize>(a: Point<D>, b: Point<D>) -> Point<D> {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline(always)]
pub fn scale<const D: usize>(factor: f64, a: Point<D>) -> Point<D> {
    from_fn(|axis| factor * a[axis])
}

#[inline(always)]
pub fn dot<const D: usize>(a: Point<D>, b: Point<D>) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

#[inline(always)]
pub fn norm<const D: usize>(a: Point<D>) -> f64 {
    dot(a, a).sqrt()
}

/// The direction of `a`, or zero if it has none.
#[inline(always)]
pub fn unit<const D: usize>(a: Point<D>) -> Point<D> {
    let length = norm(a);
    scale(if length > 0.0 { 1.0 / length } else { 0.0 }, a)
}

#[inline(always)]
pub fn cross(a: Point<3>, b: Point<3>) -> Point<3> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn sum<const D: usize>(points: &[Point<D>]) -> Point<D> {
    points.iter().copied().fold([0.0; D], add)
}

pub fn mean<const D: usize>(points: &[Point<D>]) -> Point<D> {
    scale(1.0 / points.len().max(1) as f64, sum(points))
}

/// The lowest and the highest corner of the box around `points`.
pub fn bounds<const D: usize>(points: &[Point<D>]) -> [Point<D>; 2] {
    let widen = |[low, high]: [Point<D>; 2], point: &Point<D>| {
        [from_fn(|axis| low[axis].min(point[axis])), from_fn(|axis| high[axis].max(point[axis]))]
    };
    points.iter().fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], widen)
}

/// The whole periods by which the far end of `offset` has to move to be nearest. An axis of period zero has none.
pub fn nearest_image<const D: usize>(offset: Point<D>, period: Point<D>) -> Point<D> {
    from_fn(|axis| match period[axis] {
        period if period > 0.0 && offset[axis].abs() > period / 2.0 => -period * (offset[axis] / period).round(),
        _ => 0.0,
    })
}

/// The largest magnitude among `values`. A NaN is passed over.
pub fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}
