//! Section 2.2: the periodic staggered grid and its operators.
//!
//! Each array has one entry for each cell. Along any axis, entry i lies either at the cell's lower side, i h, or at
//! its middle, (i + ½) h. Seen along z, cell (i, j) owns these:
//!
//! ```text
//!     +-----------+
//!     |           |        p        at the centre
//!     u₁    p     |        u₁, u₂   on the faces across their own axes
//!     |           |        a₃       on the edge along its own axis
//!     a₃----u₂----+
//! ```

use std::array::from_fn;
use std::f64::consts::TAU;

use ndarray::{Array1, Array3, Array4, Axis, stack};
use num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

/// A scalar grid function.
pub type Scalar = Array3<f64>;
/// A vector grid function, indexed by component and then by cell.
pub type Vector = Array4<f64>;

/// The offsets of a value within its cell along one axis, in units of h.
const SIDE: f64 = 0.0;
const MIDDLE: f64 = 0.5;

/// Where the components of a vector lie.
#[derive(Clone, Copy, PartialEq)]
pub enum Staggering {
    /// The grid 𝔽 of fig. 1b, which holds velocity and force.
    Faces,
    /// The grid 𝔼 of fig. 1c, which holds the vector potential.
    Edges,
    /// The cell centres, which hold every component in the collocated schemes.
    Centres,
}

impl Staggering {
    /// The offset of component `alpha` along `axis`.
    pub fn offset(self, alpha: usize, axis: usize) -> f64 {
        match (self, axis == alpha) {
            (Self::Faces, true) | (Self::Edges, false) => SIDE,
            (Self::Faces, false) | (Self::Edges, true) | (Self::Centres, _) => MIDDLE,
        }
    }
}

/// A periodic box of cubic cells, with a corner at the origin.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The number of cells along each axis.
    pub cells: [usize; 3],
    /// The meshwidth.
    pub h: f64,
}

impl Grid {
    /// The volume V of the box.
    pub fn volume(self) -> f64 {
        self.cells.iter().map(|&count| count as f64 * self.h).product()
    }

    /// The vector whose component α at x is `value(α, x)`.
    pub fn sample(self, on: Staggering, value: impl Fn(usize, [f64; 3]) -> f64) -> Vector {
        vector(|alpha| {
            Scalar::from_shape_fn(self.cells, |(i, j, k)| {
                value(alpha, from_fn(|axis| ([i, j, k][axis] as f64 + on.offset(alpha, axis)) * self.h))
            })
        })
    }

    /// Eq. 2.6: D φ = (φ(x + h/2) − φ(x − h/2)) / h along `axis`, for a φ that lies at `offset`.
    fn difference(self, phi: &Scalar, axis: usize, offset: f64) -> Scalar {
        let [below, above] = half_a_cell_away(phi, axis, offset);
        (above - below) / self.h
    }

    /// The same over 2h, so that the result lies where φ does.
    fn wide_difference(self, phi: &Scalar, axis: usize) -> Scalar {
        (shifted(phi, axis, 1) - shifted(phi, axis, -1)) / (2.0 * self.h)
    }

    /// Eq. 2.7: G p, from the centres to the faces.
    pub fn gradient(self, p: &Scalar) -> Vector {
        vector(|alpha| self.difference(p, alpha, MIDDLE))
    }

    /// Eq. 2.8: D · v, from the faces to the centres.
    pub fn divergence(self, v: &Vector) -> Scalar {
        sum(|alpha| self.difference(&component(v, alpha), alpha, SIDE))
    }

    /// Eq. 2.9: D × v. It takes a vector on the faces to the edges, and one on the edges to the faces (eq. 2.12).
    pub fn curl(self, v: &Vector, on: Staggering) -> Vector {
        let derivative = |j: usize, k: usize| self.difference(&component(v, k), j, on.offset(k, j));
        vector(|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            derivative(j, k) - derivative(k, j)
        })
    }

    /// Eq. 2.13: L φ = Σ (φ(x + h) − 2 φ(x) + φ(x − h)) / h², over the axes.
    fn laplacian(self, phi: &Scalar) -> Scalar {
        sum(|axis| (shifted(phi, axis, 1) - 2.0 * phi + shifted(phi, axis, -1)) / self.h.powi(2))
    }

    /// L of each component.
    pub fn vector_laplacian(self, v: &Vector) -> Vector {
        vector(|alpha| self.laplacian(&component(v, alpha)))
    }

    /// Eq. 2.15: N(u)_α = ½ ũ · G²ʰ u_α + ½ D²ʰ · (ũ u_α), the skew-symmetric form of (u · ∇) u.
    /// `advecting(α)` is ũ at the points where u_α lies.
    pub fn advection(self, u: &Vector, advecting: impl Fn(usize) -> Vector) -> Vector {
        vector(|alpha| {
            let u_alpha = component(u, alpha);
            let advecting = advecting(alpha);
            sum(|beta| {
                let u_tilde = component(&advecting, beta);
                0.5 * &u_tilde * self.wide_difference(&u_alpha, beta)
                    + 0.5 * self.wide_difference(&(&u_tilde * &u_alpha), beta)
            })
        })
    }

    /// v − G p, with the pressure p that makes it divergence-free: L p = D · v.
    pub fn project(self, v: &Vector) -> Vector {
        let p = self.solve(0.0, -1.0, &self.divergence(v));
        v - self.gradient(&p)
    }

    /// The v of mean zero with −L v = r.
    pub fn solve_poisson(self, r: &Vector) -> Vector {
        self.solve_helmholtz(0.0, 1.0, r)
    }

    /// The v with (a − b L) v = r.
    pub fn solve_helmholtz(self, a: f64, b: f64, r: &Vector) -> Vector {
        vector(|alpha| self.solve(a, b, &component(r, alpha)))
    }

    /// The φ with (a − b L) φ = r.
    fn solve(self, a: f64, b: f64, r: &Scalar) -> Scalar {
        let along = |angle: f64| (2.0 / self.h * (angle / 2.0).sin()).powi(2);
        self.solve_by_modes(r, |theta| a + b * (along(theta[0]) + along(theta[1]) + along(theta[2])))
    }

    /// The φ with A φ = r, for an operator A that multiplies each Fourier mode exp(i θ · x/h) by `eigenvalue(θ)`.
    /// A mode with the eigenvalue zero, such as the mean in a Poisson equation, is left out of φ.
    pub fn solve_by_modes(self, r: &Scalar, eigenvalue: impl Fn([f64; 3]) -> f64) -> Scalar {
        let mut modes = r.mapv(Complex64::from);
        transform(&mut modes, FftDirection::Forward);
        for ((i, j, k), mode) in modes.indexed_iter_mut() {
            let eigenvalue = eigenvalue(from_fn(|axis| TAU * [i, j, k][axis] as f64 / self.cells[axis] as f64));
            *mode = if eigenvalue == 0.0 { Complex64::ZERO } else { *mode / eigenvalue };
        }
        transform(&mut modes, FftDirection::Inverse);
        modes.mapv(|value| value.re / r.len() as f64)
    }
}

/// ũ in eq. 2.15: a velocity on the faces, taken to where u_α lies. Each other component is the mean of four values.
pub fn averaged_velocity(u: &Vector, alpha: usize) -> Vector {
    let average = |phi: &Scalar, axis: usize, offset: f64| {
        let [below, above] = half_a_cell_away(phi, axis, offset);
        (below + above) / 2.0
    };
    vector(|beta| {
        let u_beta = component(u, beta);
        if beta == alpha { u_beta } else { average(&average(&u_beta, beta, SIDE), alpha, MIDDLE) }
    })
}

/// φ(x − h/2) and φ(x + h/2) along `axis`. If φ lies at the cells' sides then x is at their middles, and the reverse.
fn half_a_cell_away(phi: &Scalar, axis: usize, offset: f64) -> [Scalar; 2] {
    let shifts = if offset == SIDE { [0, 1] } else { [-1, 0] };
    shifts.map(|cells| shifted(phi, axis, cells))
}

/// φ(x + `cells` h) along a periodic `axis`.
pub fn shifted(phi: &Scalar, axis: usize, cells: isize) -> Scalar {
    let count = phi.len_of(Axis(axis)) as isize;
    let indices: Vec<usize> = (0..count).map(|i| (i + cells).rem_euclid(count) as usize).collect();
    phi.select(Axis(axis), &indices)
}

/// The discrete Fourier transform along each axis in turn, without normalisation.
fn transform(values: &mut Array3<Complex64>, direction: FftDirection) {
    for axis in [0, 1, 2].map(Axis) {
        let fft = FftPlanner::new().plan_fft(values.len_of(axis), direction);
        for mut lane in values.lanes_mut(axis) {
            let mut line = lane.to_vec();
            fft.process(&mut line);
            lane.assign(&Array1::from(line));
        }
    }
}

/// v_α.
pub fn component(v: &Vector, alpha: usize) -> Scalar {
    v.index_axis(Axis(0), alpha).to_owned()
}

/// The vector with these three components.
pub fn vector(component: impl Fn(usize) -> Scalar) -> Vector {
    stack![Axis(0), component(0), component(1), component(2)]
}

/// The sum over the three axes.
pub fn sum(term: impl Fn(usize) -> Scalar) -> Scalar {
    term(0) + term(1) + term(2)
}
