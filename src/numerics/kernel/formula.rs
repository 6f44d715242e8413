//! The algebra in which a kernel's weights are written: as functions of a position within one cell, where the
//! papers give φ(r) piece by piece.
//!
//! As a point moves through one cell, each of its weights is a polynomial in its position plus
//! multiples of at most two functions that all of them share. So one square root gives them all.

use std::ops::{Add, Div, Mul, Sub};

use crate::numerics::parallel::LANES;
use crate::numerics::vector::Vector;

/// The most points that a kernel may cover. Its second difference, which is two points wider, must fit in one vector.
const MAX_WIDTH: usize = LANES - 2;
/// How many powers of s, from s⁰ up, a weight may hold.
pub const WEIGHT_POWERS: usize = 6;
/// How many a formula may hold. The polynomial under a square root needs one more than a weight.
const POWERS: usize = 7;

/// A polynomial plus multiples of the two shared functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formula {
    pub powers: [f64; POWERS],
    pub shared: [f64; 2],
}

/// The functions of the position s that a kernel's weights share.
#[derive(Clone, Copy, Debug)]
pub enum Shared {
    None,
    /// The square root of this polynomial.
    Root([f64; POWERS]),
    /// cos(πs/2) and sin(πs/2).
    Wave,
    /// (1 − 2s) √(1 + 12s − 12s²) and √3 arcsin(√3 (s − ½)).
    Smoothed,
}

pub const ONE: Formula = Formula { powers: [1., 0., 0., 0., 0., 0., 0.], shared: [0.0; 2] };
/// The position: from 0 to 1 for an even number of weights, from −½ to ½ for an odd one.
pub const S: Formula = Formula { powers: [0., 1., 0., 0., 0., 0., 0.], shared: [0.0; 2] };
/// The first and the second of the [`Shared`] functions.
pub const FIRST: Formula = Formula { powers: [0.0; POWERS], shared: [1.0, 0.0] };
pub const SECOND: Formula = Formula { powers: [0.0; POWERS], shared: [0.0, 1.0] };

/// The polynomial in `x` that has these `coefficients`, from the constant term up.
pub fn polynomial(coefficients: &[f64], x: Formula) -> Formula {
    coefficients.iter().rev().fold(Formula::default(), |sum, &coefficient| sum * x + coefficient)
}

/// A kernel's weights, from the lowest grid point up, and the functions that they share.
pub struct Definition {
    pub weights: Vec<Formula>,
    pub shared: Shared,
}

impl Definition {
    /// A kernel that is too wide fails to build. A weight whose degree is too high panics, in every test of the
    /// kernels.
    pub fn new<const WIDTH: usize>(weights: [Formula; WIDTH], shared: Shared) -> Self {
        const { assert!(WIDTH <= MAX_WIDTH, "a kernel may cover at most `MAX_WIDTH` points") };
        let fits = weights.iter().all(|weight| weight.degree() < WEIGHT_POWERS);
        assert!(fits, "a weight's polynomial must have a degree below {WEIGHT_POWERS}");
        Self { weights: weights.into(), shared }
    }
}

impl Formula {
    /// The highest power of s that has a coefficient.
    fn degree(&self) -> usize {
        self.powers.iter().rposition(|&coefficient| coefficient != 0.0).unwrap_or(0)
    }
}

impl Add for Formula {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            powers: (Vector(self.powers) + Vector(other.powers)).0,
            shared: (Vector(self.shared) + Vector(other.shared)).0,
        }
    }
}

impl Add<f64> for Formula {
    type Output = Self;

    fn add(mut self, constant: f64) -> Self {
        self.powers[0] += constant;
        self
    }
}

impl Sub for Formula {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            powers: (Vector(self.powers) - Vector(other.powers)).0,
            shared: (Vector(self.shared) - Vector(other.shared)).0,
        }
    }
}

impl Mul<f64> for Formula {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { powers: self.powers.map(|c| c * factor), shared: self.shared.map(|c| c * factor) }
    }
}

impl Div<f64> for Formula {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        Self { powers: self.powers.map(|c| c / divisor), shared: self.shared.map(|c| c / divisor) }
    }
}

/// The product of two polynomials. It panics rather than drop a term.
impl Mul for Formula {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        assert!(self.shared == [0.0; 2] && other.shared == [0.0; 2], "only polynomials can be multiplied");
        assert!(self.degree() + other.degree() < POWERS, "a product must have a degree below {POWERS}");
        let power = |n: usize| (0..=n).map(|m| self.powers[m] * other.powers[n - m]).sum();
        Self { powers: std::array::from_fn(power), shared: [0.0; 2] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "a weight's polynomial")]
    fn a_weight_never_loses_its_top_term() {
        Definition::new([polynomial(&[1.0; WEIGHT_POWERS + 1], S)], Shared::None);
    }

    #[test]
    #[should_panic(expected = "a product")]
    fn a_product_never_loses_its_top_term() {
        polynomial(&[1.0; POWERS + 1], S);
    }
}
