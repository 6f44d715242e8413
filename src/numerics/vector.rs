//! Points and small vectors, and their arithmetic.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Deref, DerefMut, Div, Mul, Neg, Sub, SubAssign};

use bytemuck::TransparentWrapper;
use serde::{Deserialize, Serialize};

/// A vector of `D` numbers, which can be indexed and iterated like the array inside it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, TransparentWrapper)]
#[serde(transparent, bound(serialize = "[f64; D]: Serialize", deserialize = "[f64; D]: Deserialize<'de>"))]
#[repr(transparent)]
pub struct Vector<const D: usize>(pub [f64; D]);

/// A vector that stands for a position.
pub type Point<const D: usize> = Vector<D>;

impl<const D: usize> Vector<D> {
    pub const ZERO: Self = Self([0.0; D]);

    #[inline(always)]
    pub fn from_fn(entry: impl FnMut(usize) -> f64) -> Self {
        Self(from_fn(entry))
    }

    /// The unit vector along `axis`.
    pub fn along(axis: usize) -> Self {
        Self::from_fn(|other| f64::from(other == axis))
    }
}

impl<const D: usize> Add for Vector<D> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|axis| self[axis] + other[axis])
    }
}

impl<const D: usize> Sub for Vector<D> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|axis| self[axis] - other[axis])
    }
}

impl<const D: usize> Neg for Vector<D> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|axis| -self[axis])
    }
}

impl<const D: usize> Mul<Vector<D>> for f64 {
    type Output = Vector<D>;

    #[inline(always)]
    fn mul(self, vector: Vector<D>) -> Vector<D> {
        Vector::from_fn(|axis| self * vector[axis])
    }
}

impl<const D: usize> Div<f64> for Vector<D> {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: f64) -> Self {
        Self::from_fn(|axis| self[axis] / divisor)
    }
}

impl<const D: usize> AddAssign for Vector<D> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const D: usize> SubAssign for Vector<D> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<const D: usize> Sum for Vector<D> {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::ZERO, Add::add)
    }
}

impl<const D: usize> Deref for Vector<D> {
    type Target = [f64; D];

    #[inline(always)]
    fn deref(&self) -> &[f64; D] {
        &self.0
    }
}

impl<const D: usize> DerefMut for Vector<D> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64; D] {
        &mut self.0
    }
}

impl<const D: usize> IntoIterator for Vector<D> {
    type Item = f64;
    type IntoIter = std::array::IntoIter<f64, D>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, const D: usize> IntoIterator for &'a Vector<D> {
    type Item = &'a f64;
    type IntoIter = std::slice::Iter<'a, f64>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<const D: usize> Default for Vector<D> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const D: usize> std::fmt::Debug for Vector<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(feature = "gui")]
impl From<Vector<3>> for bevy::math::DVec3 {
    fn from(vector: Vector<3>) -> Self {
        vector.0.into()
    }
}

#[cfg(feature = "gui")]
impl From<bevy::math::DVec3> for Vector<3> {
    fn from(vector: bevy::math::DVec3) -> Self {
        Self(vector.into())
    }
}

/// The vectors as plain arrays.
pub fn arrays<const D: usize>(vectors: &[Vector<D>]) -> &[[f64; D]] {
    Vector::peel_slice(vectors)
}

/// The entries of all of the vectors, one vector after another.
pub fn flattened<const D: usize>(vectors: &[Vector<D>]) -> &[f64] {
    arrays(vectors).as_flattened()
}

pub fn flattened_mut<const D: usize>(vectors: &mut [Vector<D>]) -> &mut [f64] {
    Vector::peel_slice_mut(vectors).as_flattened_mut()
}

/// The first `D` entries, padded with zeros.
#[inline(always)]
pub fn resized<const D: usize>(entries: impl AsRef<[f64]>) -> Vector<D> {
    Vector::from_fn(|axis| entries.as_ref().get(axis).copied().unwrap_or(0.0))
}

impl<const D: usize> AsRef<[f64]> for Vector<D> {
    #[inline(always)]
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}

/// The same points with three coordinates.
pub fn in_space<const D: usize>(points: &[Point<D>]) -> Vec<Point<3>> {
    points.iter().map(resized).collect()
}

#[inline(always)]
pub fn dot<const D: usize>(a: Vector<D>, b: Vector<D>) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

#[inline(always)]
pub fn norm<const D: usize>(a: Vector<D>) -> f64 {
    dot(a, a).sqrt()
}

/// The direction of `a`, or zero if it has none.
#[inline(always)]
pub fn unit<const D: usize>(a: Vector<D>) -> Vector<D> {
    let length = norm(a);
    if length > 0.0 { 1.0 / length * a } else { Vector::ZERO }
}

#[inline(always)]
pub fn cross(a: Vector<3>, b: Vector<3>) -> Vector<3> {
    Vector([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
}

pub fn sum<const D: usize>(vectors: &[Vector<D>]) -> Vector<D> {
    vectors.iter().copied().sum()
}

pub fn mean<const D: usize>(points: &[Point<D>]) -> Point<D> {
    1.0 / points.len().max(1) as f64 * sum(points)
}

/// The lowest and the highest corner of the box around `points`.
pub fn bounds<const D: usize>(points: &[Point<D>]) -> [Point<D>; 2] {
    let corner = |start: f64, pick: fn(f64, f64) -> f64| {
        Vector::from_fn(|axis| points.iter().map(|point| point[axis]).fold(start, pick))
    };
    [corner(f64::INFINITY, f64::min), corner(f64::NEG_INFINITY, f64::max)]
}

/// The whole periods by which the far end of `offset` has to move to be nearest. An axis of period zero has none.
pub fn nearest_image<const D: usize>(offset: Vector<D>, period: Vector<D>) -> Vector<D> {
    Vector::from_fn(|axis| match period[axis] {
        period if period > 0.0 && offset[axis].abs() > period / 2.0 => -period * (offset[axis] / period).round(),
        _ => 0.0,
    })
}

/// Roberts' low-discrepancy sequence in the cube from −1 to 1. Every leading part of it is evenly spread.
pub fn even_points<const D: usize>() -> impl Iterator<Item = Point<D>> {
    // The root of x^(D + 1) = x + 1.
    let root: f64 = if D == 2 { 1.324_717_957_244_746 } else { 1.220_744_084_605_759_6 };
    let rates = Point::<D>::from_fn(|axis| root.powi(-1 - axis as i32));
    (0u64..).map(move |n| Point::from_fn(|axis| 2.0 * (0.5 + n as f64 * rates[axis]).fract() - 1.0))
}

/// The largest magnitude among `values`. A NaN is passed over.
pub fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| value.abs().max(peak))
}
