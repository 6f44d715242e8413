//! The kernels' formulas, written as in their papers.
//!
//! As a point moves through one cell, each of its weights is a polynomial in its position plus
//! multiples of at most two functions that all of them share. So one square root gives them all.

use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Sub};

use super::Kernel;
use crate::numerics::vector::Vector;

/// A polynomial plus multiples of the two shared functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formula {
    pub powers: [f64; 7],
    pub shared: [f64; 2],
}

/// The functions of the position s that a kernel's weights share.
#[derive(Clone, Copy, Debug)]
pub enum Shared {
    None,
    /// The square root of this polynomial.
    Root([f64; 7]),
    /// cos(πs/2) and sin(πs/2).
    Wave,
    /// (1 − 2s) √(1 + 12s − 12s²) and √3 arcsin(√3 (s − ½)).
    Smoothed,
}

const ONE: Formula = Formula { powers: [1., 0., 0., 0., 0., 0., 0.], shared: [0.0; 2] };
/// The position: from 0 to 1 for an even number of weights, from −½ to ½ for an odd one.
const S: Formula = Formula { powers: [0., 1., 0., 0., 0., 0., 0.], shared: [0.0; 2] };
const FIRST: Formula = Formula { powers: [0.0; 7], shared: [1.0, 0.0] };
const SECOND: Formula = Formula { powers: [0.0; 7], shared: [0.0, 1.0] };

/// The weights of the points around a position, from the lowest point up.
pub fn weights(kernel: Kernel) -> (Vec<Formula>, Shared) {
    let (s, q) = (S, S * S);
    let polynomial =
        |coefficients: &[f64], x: Formula| coefficients.iter().rev().fold(ONE * 0.0, |sum, &c| sum * x + c);
    match kernel {
        Kernel::Roma3 => {
            let side = |s: Formula| (s * 3.0 + 2.0 - FIRST) / 6.0;
            (vec![side(s * -1.0), (FIRST + 1.0) / 3.0, side(s)], Shared::Root((ONE - q * 3.0).powers))
        }
        Kernel::Yang3 => {
            let constant = 3f64.sqrt() * PI / 108.0;
            let inner = |a: Formula, sign: f64| {
                polynomial(&[17.0 / 48.0 + constant, 0.25, -0.25], a) + (FIRST / 16.0 - SECOND / 12.0) * sign
            };
            let outer = |a: Formula, sign: f64| {
                polynomial(&[55.0 / 48.0 - constant, -13.0 / 12.0, 0.25], a) + (SECOND / 36.0 - FIRST / 48.0) * sign
            };
            (
                vec![outer(s + 1.0, 1.0), inner(s, 1.0), inner(ONE - s, -1.0), outer(ONE * 2.0 - s, -1.0)],
                Shared::Smoothed,
            )
        }
        Kernel::Peskin4 => {
            let (low, high) = (ONE * 3.0 - s * 2.0, s * 2.0 + 1.0);
            let weights = [low - FIRST, low + FIRST, high + FIRST, high - FIRST];
            (weights.map(|weight| weight / 8.0).into(), Shared::Root(polynomial(&[1.0, 4.0, -4.0], s).powers))
        }
        Kernel::Cosine4 => {
            ([ONE - SECOND, ONE + FIRST, ONE + SECOND, ONE - FIRST].map(|w| w / 4.0).into(), Shared::Wave)
        }
        Kernel::Gauss5 => {
            let k = (38.0 - 69f64.sqrt()) / 60.0;
            let under = [
                3123.0 - 6840.0 * k + 3600.0 * k * k,
                -12440.0 + 25680.0 * k - 12600.0 * k * k,
                8080.0 - 8400.0 * k,
                -1400.0,
            ];
            let centre = (FIRST - q * 40.0 + (136.0 - 40.0 * k)) / 280.0;
            let near = |s| (polynomial(&[4.0 - k, 3.0 * k - 4.0, -1.0, 1.0], s) - centre * 4.0) / 6.0;
            let far = |s| (polynomial(&[2.0 * k - 2.0, 1.0 - 3.0 * k, 2.0, -1.0], s) + centre * 2.0) / 12.0;
            (
                vec![far(s), near(s), centre, near(s * -1.0), far(s * -1.0)],
                Shared::Root((polynomial(&under, q) * 2.0).powers),
            )
        }
        Kernel::Gauss6 => {
            let k = 59.0 / 60.0 - 29f64.sqrt() / 20.0;
            let beta = polynomial(&[2.25 - 1.5 * k, 22.0 / 3.0 - 7.0 * k, -1.5, -7.0 / 3.0], s);
            let gamma =
                [0.0, (161.0 / 36.0 - 59.0 / 6.0 * k + 5.0 * k * k) / 2.0, (5.0 * k - 109.0 / 24.0) / 3.0, 5.0 / 18.0];
            let last = (FIRST - beta) / 56.0;
            let near = |s| polynomial(&[0.25, (3.0 * k - 4.0) / 6.0, 0.0, 1.0 / 6.0], s);
            let far = |s| polynomial(&[k / 8.0 - 1.0 / 16.0, (1.0 - 3.0 * k) / 12.0, 0.125, -1.0 / 12.0], s);
            let centre = last * 2.0 + 0.625 - (q + k) / 4.0;
            let weights = vec![
                far(s) + last,
                near(s) - last * 3.0,
                centre,
                near(s * -1.0) + last * 2.0,
                far(s * -1.0) - last * 3.0,
                last,
            ];
            (weights, Shared::Root((beta * beta - polynomial(&gamma, q) * 28.0).powers))
        }
        Kernel::Bspline2 => (bspline(2), Shared::None),
        Kernel::Bspline3 => (bspline(3), Shared::None),
        Kernel::Bspline4 => (bspline(4), Shared::None),
        Kernel::Bspline5 => (bspline(5), Shared::None),
        Kernel::Bspline6 => (bspline(6), Shared::None),
    }
}

/// The recurrence of Cox and de Boor. Four and six points give eqs. 3.7 and 3.8 of Bao et al. (2017).
fn bspline(points: usize) -> Vec<Formula> {
    let s = if points.is_multiple_of(2) { S } else { S + 0.5 };
    (1..points).fold(vec![ONE], |lower, degree| {
        let at = |m: usize| lower.get(m).copied().unwrap_or_default();
        let raised = |m: usize| at(m.wrapping_sub(1)) * (s + (degree - m) as f64) + at(m) * (ONE * (m + 1) as f64 - s);
        (0..=degree).map(|m| raised(m) / degree as f64).collect()
    })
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

/// The product of two polynomials, up to the sixth power.
impl Mul for Formula {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let power = |n: usize| (0..=n).map(|m| self.powers[m] * other.powers[n - m]).sum();
        Self { powers: std::array::from_fn(power), shared: [0.0; 2] }
    }
}
