//! The projection of the collocated and modified schemes, which keep velocity and pressure at the cell centres.
//!
//! The two schemes differ only in their divergence D. Along its own axis, each D_α takes a difference with weights d.
//! Across that axis, it takes a mean with weights b:
//!
//! ```text
//!     (D₁ φ)(x) = Σ d_i b_j b_k φ(x + (i, j, k) h) / h,        D · u = Σ D_α u_α,        (G p)_α = D_α p.
//! ```
//!
//! Since d is odd and b is even, G is minus the adjoint of D, and so the projection is orthogonal.

use super::delta::Kernel;
use super::grid::{Scalar, component, shifted, sum, vector};
use super::{Grid, Vector};

/// The offsets m, in cells, that the weights belong to.
const OFFSETS: [isize; 7] = [-3, -2, -1, 0, 1, 2, 3];
/// Below this, an eigenvalue of −h² D · G is zero but for round-off.
const NULL: f64 = 1e-20;

/// A divergence D at the cell centres, with its gradient G.
pub struct Differences {
    grid: Grid,
    /// d_m.
    difference: [f64; 7],
    /// b_m.
    mean: [f64; 7],
}

impl Differences {
    /// The collocated scheme: D_α φ = (φ(x + h) − φ(x − h)) / 2h.
    pub fn centred(grid: Grid) -> Self {
        Self { grid, difference: [0.0, 0.0, -0.5, 0.0, 0.5, 0.0, 0.0], mean: [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0] }
    }

    /// The modified scheme of Peskin and Printz: D · u is the mean over a cell of the interpolant's divergence ∇ · U.
    ///
    /// The integral of U = Σ u δ_h h³ over the cell's faces gives d_m = φ(m − ½) − φ(m + ½), and b_m = ∫ φ between
    /// those two places.
    pub fn modified(grid: Grid, kernel: Kernel) -> Self {
        let phi = |r: f64| kernel(r.abs().into()).re;
        let difference = OFFSETS.map(|m| phi(m as f64 - 0.5) - phi(m as f64 + 0.5));
        let mean = OFFSETS.map(|m| integral(phi, m as f64 - 0.5, m as f64 + 0.5));
        Self { grid, difference, mean }
    }

    /// v − G p, with the pressure p that makes it divergence-free: D · G p = D · v.
    pub fn project(&self, v: &Vector) -> Vector {
        let p = self.grid.solve_by_modes(&self.divergence(v), |theta| self.eigenvalue(theta));
        v - self.gradient(&p)
    }

    /// D · v.
    fn divergence(&self, v: &Vector) -> Scalar {
        sum(|alpha| self.derivative(&component(v, alpha), alpha))
    }

    /// G p.
    fn gradient(&self, p: &Scalar) -> Vector {
        vector(|alpha| self.derivative(p, alpha))
    }

    /// D_α φ.
    fn derivative(&self, phi: &Scalar, alpha: usize) -> Scalar {
        let along = weighted_sum(phi, alpha, self.difference) / self.grid.h;
        weighted_sum(&weighted_sum(&along, (alpha + 1) % 3, self.mean), (alpha + 2) % 3, self.mean)
    }

    /// The factor by which D · G multiplies the mode exp(i θ · x/h). It is zero for the mean, and for checkerboards.
    fn eigenvalue(&self, theta: [f64; 3]) -> f64 {
        let series = |weights: [f64; 7], wave: fn(f64) -> f64, angle: f64| -> f64 {
            OFFSETS.into_iter().zip(weights).map(|(m, weight)| weight * wave(m as f64 * angle)).sum()
        };
        let d = theta.map(|angle| series(self.difference, f64::sin, angle));
        let b = theta.map(|angle| series(self.mean, f64::cos, angle));
        let size = (d[0] * b[1] * b[2]).powi(2) + (b[0] * d[1] * b[2]).powi(2) + (b[0] * b[1] * d[2]).powi(2);
        if size < NULL { 0.0 } else { -size / self.grid.h.powi(2) }
    }
}

/// Σ w_m φ(x + m h) along `axis`.
fn weighted_sum(phi: &Scalar, axis: usize, weights: [f64; 7]) -> Scalar {
    let mut total = Scalar::zeros(phi.dim());
    for (m, weight) in OFFSETS.into_iter().zip(weights) {
        total.scaled_add(weight, &shifted(phi, axis, m));
    }
    total
}

/// ∫ f from a to b by Simpson's rule, with enough panels to integrate a kernel over a cell to round-off.
fn integral(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    const PANELS: u32 = 1024;
    let width = (b - a) / f64::from(PANELS);
    let panel = |left: f64| width / 6.0 * (f(left) + 4.0 * f(left + width / 2.0) + f(left + width));
    (0..PANELS).map(|index| panel(a + f64::from(index) * width)).sum()
}
