//! The integrating factor exp(a h² L), which advances the lattice's heat equation exactly.
//!
//! It is a convolution along each axis with the weights e⁻²ᵃ Iₙ(2a), which fall off faster than any power.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::Field;
use crate::numerics::parallel::{LANES, vectorized};

/// Weights below this fraction of the middle one are dropped.
const TOLERANCE: f64 = 1e-12;

pub struct Diffusion {
    /// Diffusivity times time, over h².
    pub number: f64,
    /// The weights of the convolution, from the middle outwards.
    weights: Vec<f64>,
}

impl Diffusion {
    pub fn new(number: f64) -> Self {
        // Iₙ(2a) = Σₖ aⁿ⁺²ᵏ / k! (n + k)!
        let bessel = |n: i32| {
            let first = (1..=n).map(|k| number / f64::from(k)).product::<f64>();
            let next =
                |&(k, term): &(i32, f64)| Some((k + 1, term * number * number / f64::from((k + 1) * (n + k + 1))));
            std::iter::successors(Some((0, first)), next).take(40).map(|(_, term)| term).sum::<f64>()
        };
        let kept: Vec<f64> = (0..).map(bessel).take_while(|&weight| weight > TOLERANCE * bessel(0)).collect();
        let total = 2.0 * kept.iter().sum::<f64>() - kept[0];
        Self { number, weights: kept.iter().map(|weight| weight / total).collect() }
    }

    /// The number of cells that the convolution reaches on each side.
    pub fn reach(&self) -> usize {
        self.weights.len() - 1
    }

    /// Diffuses `field`, which is zero beyond its edges. `spare` has the same shape, and is overwritten.
    pub fn apply(&self, field: &mut Field, spare: &mut Field) {
        let (rows, columns) = field.dim();
        let reach = self.reach();
        let zeros = vec![0.0; columns];
        let mut line = vec![0.0; columns + 2 * reach];
        let (from, to) = field.as_slice().zip(spare.as_slice_mut()).expect("fields are stored by rows");
        let row = |i: usize| if i < rows { &from[i * columns..][..columns] } else { &zeros[..] };
        vectorized!(simd => for (i, out) in to.chunks_exact_mut(columns).enumerate() {
            self.blend(simd, |n| [row(i.wrapping_sub(n)), row(i + n)], &mut line[reach..][..columns]);
            self.blend(simd, |n| [&line[reach - n..], &line[reach + n..]], out);
        });
        std::mem::swap(field, spare);
    }

    /// The weighted sum of the lines that lie n before and n after the middle one.
    #[inline(always)]
    fn blend<'a, S: Simd>(&self, simd: S, lines: impl Fn(usize) -> [&'a [f64]; 2], out: &mut [f64]) {
        if out.len() < 4 * LANES {
            self.blend_by::<S, 1>(simd, lines, out);
        } else {
            self.blend_by::<S, 4>(simd, lines, out);
        }
    }

    /// Keeps `N` groups of sums in registers. If the length is no multiple of the block, the last two blocks overlap.
    #[inline(always)]
    fn blend_by<'a, S: Simd, const N: usize>(&self, simd: S, lines: impl Fn(usize) -> [&'a [f64]; 2], out: &mut [f64]) {
        for start in (0..out.len()).step_by(N * LANES) {
            let start = start.min(out.len() - N * LANES);
            let mut sums = [f64x8::splat(simd, 0.0); N];
            for (n, &weight) in self.weights.iter().enumerate().rev() {
                let [before, after] = lines(n);
                let before = &before[start..start + N * LANES];
                let after = &after[start..start + N * LANES];
                let weight = if n == 0 { weight / 2.0 } else { weight };
                for (group, sum) in sums.iter_mut().enumerate() {
                    let lanes = group * LANES..(group + 1) * LANES;
                    let pair = f64x8::from_slice(simd, &before[lanes.clone()]) + f64x8::from_slice(simd, &after[lanes]);
                    *sum = pair.mul_add(weight, *sum);
                }
            }
            for (sum, lanes) in sums.iter().zip(out[start..start + N * LANES].chunks_exact_mut(LANES)) {
                sum.store_slice(lanes);
            }
        }
    }
}
