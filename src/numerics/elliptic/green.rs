//! The Green's function of the five-point Laplacian on the infinite plane lattice.
//!
//! With L G = δ and G(0, 0) = 0, a Fourier transform along one axis leaves a recurrence along the other:
//!
//! ```text
//!     G(m, n) = 1/2π ∫₀^π [1 − cos(mθ) exp(−|n|α)] / sinh α dθ,     cosh α = 2 − cos θ.
//! ```

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array2};

/// Points of the Gauss rule on each panel.
const ORDER: usize = 20;

/// G at every offset within a rectangle, to round-off.
pub struct Green {
    /// G, indexed first by the larger distance and then by the smaller. The other half of the table is not accurate.
    values: Array2<f64>,
}

impl Green {
    /// Covers offsets of up to `reach` cells either way along each axis.
    pub fn new(reach: [usize; 2]) -> Self {
        let long = reach[0].max(reach[1]);
        let short = reach[0].min(reach[1]);
        // For n ≥ m the integrand decays within a few periods, at θ ~ 1/n, so panels that halve towards 0 suit every
        // offset.
        let panels = long.max(1).ilog2() as i32 + 3;
        let rule = gauss_legendre();
        let mut angles = Vec::new();
        let mut rates = Vec::new();
        let mut weights = Vec::new();
        for panel in 0..panels {
            let high = PI * 0.5f64.powi(panel);
            let low = if panel + 1 == panels { 0.0 } else { high / 2.0 };
            for (node, weight) in rule {
                let angle = low + (high - low) * (1.0 + node) / 2.0;
                let rate = 2.0 * (angle / 2.0).sin().asinh();
                angles.push(angle);
                rates.push(rate);
                weights.push(weight * (high - low) / 2.0 / TAU / rate.sinh());
            }
        }
        // 1 − cos·exp is split as (1 − exp) + (1 − cos)·exp, in which nothing cancels.
        let decays = Array2::from_shape_fn((long + 1, rates.len()), |(n, k)| -(n as f64) * rates[k]);
        let waves = Array2::from_shape_fn((angles.len(), short + 1), |(k, m)| {
            2.0 * weights[k] * (m as f64 * angles[k] / 2.0).sin().powi(2)
        });
        let on_axis = -decays.mapv(f64::exp_m1).dot(&Array1::from(weights));
        // Terms below e⁻⁵⁰ count for nothing, and subnormal ones are slow.
        let decays = decays.mapv(|exponent| if exponent < -50.0 { 0.0 } else { exponent.exp() });
        Self { values: decays.dot(&waves) + on_axis.insert_axis(ndarray::Axis(1)) }
    }

    pub fn at(&self, m: isize, n: isize) -> f64 {
        let m = m.unsigned_abs();
        let n = n.unsigned_abs();
        self.values[[m.max(n), m.min(n)]]
    }
}

/// Nodes in (−1, 1) and their weights, by Newton's method on the Legendre polynomial.
fn gauss_legendre() -> [(f64, f64); ORDER] {
    let legendre = |x: f64| {
        let next = |(below, at): (f64, f64), n: f64| (at, ((2.0 * n + 1.0) * x * at - n * below) / (n + 1.0));
        let (below, at) = (1..ORDER).map(|n| n as f64).fold((1.0, x), next);
        (at, ORDER as f64 * (below - x * at) / (1.0 - x * x))
    };
    std::array::from_fn(|k| {
        let guess = (PI * (k as f64 + 0.75) / (ORDER as f64 + 0.5)).cos();
        let node = (0..6).fold(guess, |x, _| x - legendre(x).0 / legendre(x).1);
        (node, 2.0 / ((1.0 - node * node) * legendre(node).1.powi(2)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_forms_hold_to_round_off() {
        let green = Green::new([300, 200]);
        let diagonal = |n: isize| (1..=n).map(|k| 1.0 / (2 * k - 1) as f64).sum::<f64>() / PI;
        let known = [(0, 0, 0.0), (1, 0, 0.25), (0, -2, 1.0 - 2.0 / PI), (2, 1, 2.0 / PI - 0.25)];
        for (m, n, exact) in known.into_iter().chain((1..=200).map(|n| (n, -n, diagonal(n)))) {
            assert!((green.at(m, n) - exact).abs() < 2e-15, "G({m}, {n}) = {}", green.at(m, n));
        }
    }

    #[test]
    fn its_laplacian_is_a_unit_source_at_the_origin() {
        let green = Green::new([61, 901]);
        for (m, n) in (0..=60).flat_map(|m| (0..=900).map(move |n| (m, n))) {
            let around = green.at(m - 1, n) + green.at(m + 1, n) + green.at(m, n - 1) + green.at(m, n + 1);
            assert!((around - 4.0 * green.at(m, n) - f64::from((m, n) == (0, 0))).abs() < 1e-14, "({m}, {n})");
        }
    }
}
