//! Second-order differences on a [`Mesh`]. Each reads ghosts, and writes only unknowns.

use std::array::from_fn;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::axis::{GHOSTS, Staggering};
use super::curl_planes;
use super::mesh::{Mesh, Region, Values};
use crate::numerics::parallel::vectorized;

/// Which value of the advected quantity crosses a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flux {
    /// The mean of the two values beside the face.
    Centred,
    /// The upwind value, extrapolated to the face with a centred gradient: Fromm's scheme.
    Upwind,
}

impl<const D: usize> Mesh<D> {
    /// `out` = ∇·(u u) for one component, in conservative form.
    pub fn advection(&self, flux: Flux, velocity: &[Values; D], component: usize, out: &mut [f64]) {
        let at = Staggering::of_velocity::<D>(component);
        let region = self.faces(component);
        let operands: [_; D] = from_fn(|axis| {
            let [a, b, c, d, e] =
                [-2, -1, 0, 1, 2].map(|cells| self.operand(&velocity[component]).shifted(axis, cells));
            let [low, high] = [0, 1].map(|cells| self.operand(&velocity[axis]).shifted(axis, cells));
            let [low_back, high_back] = [low, high].map(|speed| speed.shifted(component, -1));
            [a, b, c, d, e, low, low_back, high, high_back, self.per_extent(axis, at[axis])]
        });
        match flux {
            Flux::Centred => {
                let operands = operands.map(|[_, b, c, d, _, u, v, w, x, metric]| [b, c, d, u, v, w, x, metric]);
                vectorized!(simd => self.update(simd, out, &region, (operands, 1), #[inline(always)] |_, axes| {
                    let mut sum = f64x8::splat(simd, 0.0);
                    for [b, c, d, low, low_back, high, high_back, per_extent] in axes {
                        sum += ((high + high_back) * (c + d) - (low + low_back) * (b + c)) * per_extent;
                    }
                    sum * 0.25
                }))
            }
            Flux::Upwind => {
                vectorized!(simd => self.update(simd, out, &region, (operands, 1), #[inline(always)] |_, axes| {
                    let mut sum = f64x8::splat(simd, 0.0);
                    for [a, b, c, d, e, low, low_back, high, high_back, per_extent] in axes {
                        let low = low + low_back;
                        let high = high + high_back;
                        let centred = d - b;
                        let at_high = high.simd_gt(0.0).select(centred.mul_add(0.25, c), (c - e).mul_add(0.25, d));
                        let at_low = low.simd_gt(0.0).select((c - a).mul_add(0.25, b), centred.mul_add(-0.25, c));
                        sum = (high * at_high - low * at_low).mul_add(per_extent, sum);
                    }
                    sum * 0.5
                }))
            }
        }
    }

    /// `out` = one component of `factors[0]` ∇²u + `factors[1]` ∇p, given that component of u.
    pub fn laplacian_and_gradient(&self, component: usize, factors: [f64; 2], [u, p]: [&[f64]; 2], out: &mut [f64]) {
        let at = Staggering::of_velocity::<D>(component);
        let u = self.operand(u);
        let p = self.operand(p);
        let behind = p.shifted(component, -1);
        let per_gap = self.per_extent(component, Staggering::Face);
        let operands: [_; D] = from_fn(|axis| {
            let [lower, upper] = self.second_difference(axis, at[axis]);
            [u.shifted(axis, -1), u, u.shifted(axis, 1), behind, p, lower, upper, per_gap]
        });
        vectorized!(simd => self.update(simd, out, &self.unknowns(at), (operands, 3), #[inline(always)] |_, axes| {
            let [.., low, high, _, _, per_gap] = axes[0];
            let mut sum = f64x8::splat(simd, 0.0);
            for [below, here, above, .., lower, upper, _] in axes {
                sum += lower * (below - here) + upper * (above - here);
            }
            sum * factors[0] + (high - low) * per_gap * factors[1]
        }));
    }

    /// `out` += `factor` ∇p.
    pub fn add_gradient(&self, factor: f64, p: &[f64], out: &mut [Values; D]) {
        for (axis, out) in out.iter_mut().enumerate() {
            let operands =
                [[self.operand(p).shifted(axis, -1), self.operand(p), self.per_extent(axis, Staggering::Face)]];
            vectorized!(simd => self.update(simd, out, &self.faces(axis), (operands, 1), #[inline(always)] |old, [[low, high, per_gap]]| {
                old + (high - low) * per_gap * factor
            }));
        }
    }

    /// `out` = ∇·u.
    pub fn divergence(&self, velocity: &[Values; D], out: &mut [f64]) {
        let operands: [_; D] = from_fn(|axis| {
            let low = self.operand(&velocity[axis]);
            [low, low.shifted(axis, 1), self.per_extent(axis, Staggering::Centre)]
        });
        vectorized!(simd => self.update(simd, out, &self.cells(), (operands, 1), #[inline(always)] |_, axes| {
            let mut sum = f64x8::splat(simd, 0.0);
            for [low, high, per_width] in axes {
                sum += (high - low) * per_width;
            }
            sum
        }));
    }

    /// `out` = one component of ∇ × u: on the nodes in 2D and on the edges in 3D, those on the sides too.
    pub fn curl(&self, velocity: &[Values; D], component: usize, out: &mut [f64]) {
        let [i, j] = curl_planes::<D>()[component];
        let region = from_fn(|axis| GHOSTS - 1..GHOSTS + self.axes[axis].cells + 1);
        let operands = [(j, i), (i, j)].map(|(part, axis)| {
            let high = self.operand(&velocity[part]);
            [high.shifted(axis, -1), high, self.per_extent(axis, Staggering::Face)]
        });
        vectorized!(simd => self.update(simd, out, &region, (operands, 1), #[inline(always)] |_, [[a, b, per_i], [c, d, per_j]]| {
            (b - a) * per_i - (d - c) * per_j
        }));
    }

    /// `out` += `factor` times the curl of one component of a vector potential, which lives where vorticity does.
    pub fn add_curl_of_potential(&self, factor: f64, potential: &[f64], component: usize, out: &mut [Values; D]) {
        let [i, j] = curl_planes::<D>()[component];
        let low = self.operand(potential);
        for (part, axis, factor) in [(i, j, factor), (j, i, -factor)] {
            let operands = [[low, low.shifted(axis, 1), self.per_extent(axis, Staggering::Centre)]];
            vectorized!(simd => self.update(simd, &mut out[part], &self.faces(part), (operands, 1), #[inline(always)] |old, [[low, high, per_width]]| {
                old + (high - low) * per_width * factor
            }));
        }
    }

    /// `out` = the sum of some fields, each times its weight.
    pub fn combine<const N: usize>(&self, region: &Region<D>, out: &mut [f64], terms: [(f64, &[f64]); N]) {
        self.scale_and_add(region, 0.0, out, terms);
    }

    /// `out` += the sum of some fields, each times its weight.
    pub fn add<const N: usize>(&self, region: &Region<D>, out: &mut [f64], terms: [(f64, &[f64]); N]) {
        self.scale_and_add(region, 1.0, out, terms);
    }

    /// `out` = `factor` `out` + the sum of some fields, each times its weight.
    pub fn scale_and_add<const N: usize>(
        &self,
        region: &Region<D>,
        factor: f64,
        out: &mut [f64],
        terms: [(f64, &[f64]); N],
    ) {
        let operands = [terms.map(|(_, field)| self.operand(field))];
        vectorized!(simd => self.update(simd, out, region, (operands, 0), #[inline(always)] |old, [values]| {
            let mut sum = if factor == 0.0 { f64x8::splat(simd, 0.0) } else { old * factor };
            for term in 0..N {
                sum += values[term] * terms[term].0;
            }
            sum
        }));
    }

    /// `out` += `factor` times a vector field on the faces.
    pub fn add_vector(&self, out: &mut [Values; D], factor: f64, field: &[Values; D]) {
        (0..D).for_each(|axis| self.add(&self.faces(axis), &mut out[axis], [(factor, &field[axis])]));
    }

    /// The most cells that the flow crosses along any one axis in unit time.
    pub fn crossing_rate(&self, velocity: &[Values; D]) -> f64 {
        let mut peak = 0.0f64;
        vectorized!(_ => for (axis, field) in velocity.iter().enumerate() {
            let per_gap = self.axes[axis].per_extent(Staggering::Face);
            for (first, row) in self.rows(&self.cells()) {
                let speeds = field[row].iter().map(|value| value.abs());
                // The bits of numbers that are not negative are in the same order as the numbers, and compare faster.
                let largest = if axis == D - 1 {
                    f64::from_bits(speeds.zip(&per_gap[GHOSTS..]).map(|(speed, per_gap)| (speed * per_gap).to_bits()).fold(0, u64::max))
                } else {
                    f64::from_bits(speeds.map(f64::to_bits).fold(0, u64::max)) * per_gap[first[axis]]
                };
                peak = if largest.is_nan() { f64::INFINITY } else { peak.max(largest) };
            }
        });
        peak
    }
}
