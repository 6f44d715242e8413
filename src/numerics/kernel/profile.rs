//! All of a kernel's weights along one axis, and their derivatives, in one vector each.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::Kernel;
use super::formula::{Definition, Formula, Shared, WEIGHT_POWERS};
use crate::numerics::parallel::{Lanes, load, vectorized};

/// A kernel, ready to evaluate.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Profile {
    /// For each power of the position, its coefficient in each weight.
    powers: [Lanes; WEIGHT_POWERS],
    /// For each shared function, its coefficient in each weight.
    multiples: [Lanes; 2],
    shared: Shared,
    /// The number of points covered.
    pub width: usize,
    half_width: f64,
    /// The formulas' position s is the fraction of a cell minus this shift: ½ for an odd width, and otherwise 0.
    shift: f64,
}

/// The weights of consecutive grid points around a position. Unused lanes are zero.
#[derive(Clone, Copy)]
pub struct Weights<S: Simd> {
    /// The index of the first grid point, as a whole number that is not wrapped.
    pub first: f64,
    pub values: f64x8<S>,
    /// The weights' derivatives with respect to the position.
    pub slopes: f64x8<S>,
}

impl Profile {
    pub fn new(kernel: Kernel) -> Self {
        let Definition { weights, shared } = kernel.definition();
        let lanes = |part: &dyn Fn(&Formula) -> f64| std::array::from_fn(|m| weights.get(m).map_or(0.0, part));
        Self {
            powers: std::array::from_fn(|n| lanes(&|weight| weight.powers[n])),
            multiples: std::array::from_fn(|n| lanes(&|weight| weight.shared[n])),
            shared,
            width: weights.len(),
            half_width: weights.len() as f64 / 2.0,
            shift: (weights.len() % 2) as f64 / 2.0,
        }
    }

    /// The weights around `x`, which is in cells.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, x: f64) -> Weights<S> {
        let below = (x - self.half_width).floor();
        let s = x - self.half_width - below - self.shift;
        let mut slopes = load(simd, &self.powers[WEIGHT_POWERS - 1]);
        let mut values = slopes.mul_add(s, load(simd, &self.powers[WEIGHT_POWERS - 2]));
        for power in self.powers[..WEIGHT_POWERS - 2].iter().rev() {
            slopes = slopes.mul_add(s, values);
            values = values.mul_add(s, load(simd, power));
        }
        let mut weights = Weights { first: below + 1.0, values, slopes };
        match &self.shared {
            Shared::None => {}
            Shared::Root(c) => {
                let q = s * s;
                let under = (c[0] + c[1] * s) + q * (c[2] + c[3] * s) + q * q * (c[4] + c[5] * s + c[6] * q);
                let half_slope =
                    (0.5 * c[1] + c[2] * s) + q * (1.5 * c[3] + 2.0 * c[4] * s) + q * q * (2.5 * c[5] + 3.0 * c[6] * s);
                let root = under.sqrt();
                weights.add(simd, &self.multiples[0], root, half_slope / root);
            }
            Shared::Wave => {
                let (sin, cos) = (FRAC_PI_2 * s).sin_cos();
                weights.add(simd, &self.multiples[0], cos, -FRAC_PI_2 * sin);
                weights.add(simd, &self.multiples[1], sin, FRAC_PI_2 * cos);
            }
            Shared::Smoothed => {
                let t = 1.0 - 2.0 * s;
                let sqrt3 = 3f64.sqrt();
                let root = (4.0 - 3.0 * t * t).sqrt();
                weights.add(simd, &self.multiples[0], t * root, 6.0 * t * t / root - 2.0 * root);
                weights.add(simd, &self.multiples[1], -sqrt3 * (sqrt3 * t / 2.0).asin(), 6.0 / root);
            }
        }
        weights
    }

    /// The lowest point around `x`, the weights from there on, and their derivatives by `x`.
    pub fn around(&self, x: f64) -> (f64, Lanes, Lanes) {
        vectorized!(simd => {
            let weights = self.weights(simd, x);
            (weights.first, weights.values.to_array(), weights.slopes.to_array())
        })
    }

    /// φ(r) and φ′(r), for r in cells.
    pub fn at(&self, r: f64) -> (f64, f64) {
        let (first, values, slopes) = self.around(r);
        // The grid point at the origin is r from the position.
        let lane = -first as usize;
        if first <= 0.0 && lane < self.width { (values[lane], slopes[lane]) } else { (0.0, 0.0) }
    }
}

impl<S: Simd> Weights<S> {
    #[inline(always)]
    fn add(&mut self, simd: S, multiples: &Lanes, value: f64, slope: f64) {
        self.values = load(simd, multiples).mul_add(value, self.values);
        self.slopes = load(simd, multiples).mul_add(slope, self.slopes);
    }
}
