//! The blob δ ∝ (1 − r²/ε²)⁴, and its divergence-free part K in closed form (eq. 37).

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use crate::numerics::vector::{Point, dot};

/// The coefficients of (1 − s)⁴.
const BINOMIAL: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];

/// K f = A f + B x (x · f), where A = δ − Q/rᴰ and B = (D Q/rᴰ − δ)/r². Within the blob both are polynomials in r².
#[derive(Clone, Copy)]
pub struct Blob<const D: usize> {
    per_square: f64,
    peak: f64,
    along: [f64; 5],
    radial: [f64; 4],
}

impl<const D: usize> Blob<D> {
    /// The area of the unit sphere.
    const SPHERE: f64 = if D == 2 { 2.0 * PI } else { 4.0 * PI };

    pub fn new(radius: f64) -> Self {
        let share = |k: usize| 1.0 / (2 * k + D) as f64;
        let peak = 1.0 / (Self::SPHERE * radius.powi(D as i32) * (0..5).map(|k| BINOMIAL[k] * share(k)).sum::<f64>());
        let per_square = 1.0 / (radius * radius);
        Self {
            per_square,
            peak,
            along: std::array::from_fn(|k| peak * BINOMIAL[k] * (1.0 - share(k))),
            radial: std::array::from_fn(|k| peak * per_square * BINOMIAL[k + 1] * (D as f64 * share(k + 1) - 1.0)),
        }
    }

    /// δ at the squared distances `square`.
    #[inline(always)]
    pub fn density<S: Simd>(&self, square: f64x8<S>) -> f64x8<S> {
        let rest = square.mul_add(-self.per_square, 1.0).max(0.0);
        (rest * rest) * (rest * rest) * self.peak
    }

    /// A and B at the squared distances `square`.
    #[inline(always)]
    pub fn factors<S: Simd>(&self, simd: S, square: f64x8<S>) -> [f64x8<S>; 2] {
        let s = square * self.per_square;
        let a = &self.along;
        let b = &self.radial;
        let along = s.mul_add(a[4], a[3]).mul_add(s, a[2]).mul_add(s, a[1]).mul_add(s, a[0]);
        let radial = s.mul_add(b[3], b[2]).mul_add(s, b[1]).mul_add(s, b[0]);
        let per_square = f64x8::splat(simd, 1.0) / square;
        let far = if D == 3 { per_square * per_square.sqrt() } else { per_square } * (1.0 / Self::SPHERE);
        let is_inside = s.simd_lt(1.0);
        [is_inside.select(along, -far), is_inside.select(radial, far * per_square * D as f64)]
    }

    /// K f at `offset` from the particle.
    pub fn project(&self, offset: Point<D>, force: Point<D>) -> Point<D> {
        let square = dot(offset, offset);
        let s = square * self.per_square;
        let power = if D == 3 { square * square.sqrt() } else { square };
        let polynomial =
            |coefficients: &[f64]| coefficients.iter().rfold(0.0, |sum, coefficient| sum * s + coefficient);
        let far = 1.0 / (Self::SPHERE * power);
        let [along, radial] =
            if s < 1.0 { [polynomial(&self.along), polynomial(&self.radial)] } else { [-far, D as f64 * far / square] };
        along * force + radial * dot(offset, force) * offset
    }
}
