//! The regularized delta function δ_h, and the kernels φ that it is made of.
//!
//! DFIB needs the derivative of φ too. Each kernel takes a complex r, so that one formula gives both: for a tiny ε,
//! φ(r + iε) = φ(r) + iε φ′(r) to round-off.

use std::array::from_fn;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Grid, Staggering};

/// φ(r) for r ≥ 0. It is even, and zero from 3 on.
pub type Kernel = fn(Complex64) -> Complex64;

/// A grid point x near a marker X.
pub struct Neighbour {
    /// Its place in a [`Vector`](super::Vector).
    pub index: [usize; 4],
    /// δ_h(x − X).
    pub delta: f64,
    /// (∇δ_h)(x − X).
    pub gradient: [f64; 3],
}

/// Eq. 2.23: δ_h(x) = φ(x₁/h) φ(x₂/h) φ(x₃/h) / h³, at the 6³ points of component `alpha` around `marker`.
/// `kernels` holds the φ of each axis.
pub fn neighbours(grid: Grid, kernels: [Kernel; 3], on: Staggering, alpha: usize, marker: [f64; 3]) -> Vec<Neighbour> {
    let [along_x, along_y, along_z] = from_fn(|axis| {
        let at = marker[axis] / grid.h - on.offset(alpha, axis);
        [-2.0, -1.0, 0.0, 1.0, 2.0, 3.0].map(|step| {
            let point = at.floor() + step;
            (point.rem_euclid(grid.cells[axis] as f64) as usize, value_and_derivative(kernels[axis], point - at))
        })
    });
    let mut neighbours = Vec::new();
    for (i, (x, dx)) in along_x {
        for (j, (y, dy)) in along_y {
            for (k, (z, dz)) in along_z {
                let gradient = [dx * y * z, x * dy * z, x * y * dz].map(|part| part / grid.h.powi(4));
                neighbours.push(Neighbour { index: [alpha, i, j, k], delta: x * y * z / grid.h.powi(3), gradient });
            }
        }
    }
    neighbours
}

/// φ(r) and φ′(r).
fn value_and_derivative(kernel: Kernel, r: f64) -> (f64, f64) {
    const EPSILON: f64 = 1e-100;
    let phi = kernel(Complex64::new(r.abs(), EPSILON));
    (phi.re, r.signum() * phi.im / EPSILON)
}

/// c₀ + c₁ r + c₂ r² + …
fn polynomial(r: Complex64, coefficients: &[f64]) -> Complex64 {
    coefficients.iter().rev().fold(Complex64::ZERO, |sum, c| sum * r + c)
}

/// The 3-point B-spline.
pub fn bspline3(r: Complex64) -> Complex64 {
    match r.re {
        ..0.5 => polynomial(r, &[3. / 4., 0., -1.]),
        ..1.5 => polynomial(r, &[9. / 8., -3. / 2., 1. / 2.]),
        _ => Complex64::ZERO,
    }
}

/// Eq. 3.7: the 4-point B-spline. The paper prints r for |r|.
pub fn bspline4(r: Complex64) -> Complex64 {
    match r.re {
        ..1.0 => polynomial(r, &[2. / 3., 0., -1., 1. / 2.]),
        ..2.0 => polynomial(r, &[4. / 3., -2., 1., -1. / 6.]),
        _ => Complex64::ZERO,
    }
}

/// The 5-point B-spline.
pub fn bspline5(r: Complex64) -> Complex64 {
    match r.re {
        ..0.5 => polynomial(r, &[115. / 192., 0., -5. / 8., 0., 1. / 4.]),
        ..1.5 => polynomial(r, &[55. / 96., 5. / 24., -5. / 4., 5. / 6., -1. / 6.]),
        ..2.5 => (2.5 - r).powi(4) / 24.0,
        _ => Complex64::ZERO,
    }
}

/// Eq. 3.8: the 6-point B-spline, likewise in |r|.
pub fn bspline6(r: Complex64) -> Complex64 {
    match r.re {
        ..1.0 => polynomial(r, &[11. / 20., 0., -1. / 2., 0., 1. / 4., -1. / 12.]),
        ..2.0 => polynomial(r, &[17. / 40., 5. / 8., -7. / 4., 5. / 4., -3. / 8., 1. / 24.]),
        ..3.0 => polynomial(r, &[81. / 40., -27. / 8., 9. / 4., -3. / 4., 1. / 8., -1. / 120.]),
        _ => Complex64::ZERO,
    }
}

/// The standard 4-point kernel: Peskin, Acta Numerica 11 (2002).
pub fn peskin4(r: Complex64) -> Complex64 {
    match r.re {
        ..1.0 => (3.0 - 2.0 * r + polynomial(r, &[1., 4., -4.]).sqrt()) / 8.0,
        ..2.0 => (5.0 - 2.0 * r - polynomial(r, &[-7., 12., -4.]).sqrt()) / 8.0,
        _ => Complex64::ZERO,
    }
}

/// The cosine kernel, with which the paper runs the modified scheme.
pub fn cosine4(r: Complex64) -> Complex64 {
    match r.re {
        ..2.0 => (1.0 + (PI / 2.0 * r).cos()) / 4.0,
        _ => Complex64::ZERO,
    }
}

/// The 3-point kernel of Roma, Peskin and Berger.
pub fn roma3(r: Complex64) -> Complex64 {
    match r.re {
        ..0.5 => (1.0 + polynomial(r, &[1., 0., -3.]).sqrt()) / 3.0,
        ..1.5 => (5.0 - 3.0 * r - polynomial(r, &[-2., 6., -3.]).sqrt()) / 6.0,
        _ => Complex64::ZERO,
    }
}

/// The mean of [`roma3`] from r − ½ to r + ½.
pub fn yang3(r: Complex64) -> Complex64 {
    let root3 = 3f64.sqrt();
    // ∫ √(1 − 3s²) ds from 0 to s. The library's complex arcsine would lose the tiny imaginary part.
    let arc = |s: Complex64| {
        let root = polynomial(s, &[1., 0., -3.]).sqrt();
        let arcsine = Complex64::new((root3 * s.re).asin(), root3 * s.im / root.re);
        (s * root + arcsine / root3) / 2.0
    };
    let half_arc = arc(0.5.into());
    match r.re {
        ..1.0 => polynomial(r, &[1. / 3., 1. / 4., -1. / 4.]) + half_arc / 6.0 - arc(r - 0.5) / 2.0,
        ..2.0 => polynomial(r, &[7. / 6., -13. / 12., 1. / 4.]) - half_arc / 6.0 + arc(r - 1.5) / 6.0,
        _ => Complex64::ZERO,
    }
}

/// The 5-point counterpart of [`gauss6`]. For s from −½ to ½, its moment conditions give φ(s + 1) and φ(s + 2) in
/// terms of φ(s).
pub fn gauss5(r: Complex64) -> Complex64 {
    let s = r - (r.re + 0.5).floor();
    let k = (38. - 69f64.sqrt()) / 60.;
    let radicand = polynomial(
        s * s,
        &[3123. - 6840. * k + 3600. * k * k, -12440. + 25680. * k - 12600. * k * k, 8080. - 8400. * k, -1400.],
    );
    let middle = (136. - 40. * k - 40.0 * s * s + (2.0 * radicand).sqrt()) / 280.0;
    match r.re {
        ..0.5 => middle,
        ..1.5 => (polynomial(s, &[4. - k, 3. * k - 4., -1., 1.]) - 4.0 * middle) / 6.0,
        ..2.5 => (polynomial(s, &[2. * k - 2., 1. - 3. * k, 2., -1.]) + 2.0 * middle) / 12.0,
        _ => Complex64::ZERO,
    }
}

/// The 6-point kernel of most of the paper's examples: Bao, Kaye and Peskin, J. Comput. Phys. 316 (2016).
///
/// For s from 0 to 1, its moment conditions give φ(s), φ(s + 1) and φ(s + 2) in terms of φ(s − 3), and its
/// constant sum of squares is a quadratic equation for that.
pub fn gauss6(r: Complex64) -> Complex64 {
    let s = r - r.re.floor();
    let k = 59. / 60. - 29f64.sqrt() / 20.;
    let beta = polynomial(s, &[9. / 4. - 3. / 2. * k, 22. / 3. - 7. * k, -3. / 2., -7. / 3.]);
    let gamma =
        polynomial(s * s, &[0., (161. / 36. - 59. / 6. * k + 5. * k * k) / 2., (5. * k - 109. / 24.) / 3., 5. / 18.]);
    let tail = (-beta + (beta * beta - 28.0 * gamma).sqrt()) / 56.0;
    match r.re {
        ..1.0 => 2.0 * tail + polynomial(s, &[5. / 8. - k / 4., 0., -1. / 4.]),
        ..2.0 => -3.0 * tail + polynomial(s, &[1. / 4., (3. * k - 4.) / 6., 0., 1. / 6.]),
        ..3.0 => tail + polynomial(s, &[k / 8. - 1. / 16., (1. - 3. * k) / 12., 1. / 8., -1. / 12.]),
        _ => Complex64::ZERO,
    }
}
