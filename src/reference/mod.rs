//! DFIB and IBMAC, written as the paper states them, and the collocated, modified and composite schemes beside them.
//!
//! Y. Bao, A. Donev, B. E. Griffith, D. M. McQueen and C. S. Peskin, "An immersed boundary method with
//! divergence-free velocity interpolation and force spreading", J. Comput. Phys. 347 (2017) 183–206.
//!
//! Read it with the paper open. Each numbered equation of the method is one short function, in the paper's
//! symbols, and nothing is fused or cached.
//!
//! | File | Sections | What it holds |
//! |---|---|---|
//! | `grid.rs` | 2.2 | The staggered grid, its differences, advection, and solves by Fourier transform |
//! | `delta.rs` | 2.2.2, 3.1 | The regularized delta function and its kernels |
//! | `coupling.rs` | 2.2.2, 3 | Interpolation and spreading: all that differs between IBMAC and DFIB |
//! | `collocated.rs` | | The divergence and the projection of the collocated and modified schemes |
//! | this one | 4 | The time step |
//! | `forces.rs` | 5 | The membranes of the examples |
//!
//! The paper is written in 3D, and so is this. A 2D problem is a box that is one cell deep: every difference
//! across that depth is zero, and a curve stands for a ribbon of width h.
//!
//! Scenes run on a tuned solver, which reaches the same numbers with far fewer transforms. The tests hold the
//! two together to round-off (`tests/solver/reference.rs`). This module is no part of the supported API.

mod collocated;
mod coupling;
pub mod delta;
pub mod forces;
mod grid;

use self::collocated::Differences;
pub use self::coupling::{Coupling, Scheme};
pub use self::grid::{Grid, Staggering, Vector};

/// One row of three coordinates for each marker: positions X, velocities U, or forces F Δs.
pub type Lagrangian = ndarray::Array2<f64>;

/// A membrane in a periodic fluid: the constants of eqs. 2.24 to 2.26,
///
/// ```text
///     ρ (du/dt + N(u)) + G p = μ L u + S[X] F,        D · u = 0,        dX/dt = S*[X] u.
/// ```
pub struct Problem<'a> {
    /// The grid, with S and S*.
    pub coupling: Coupling,
    /// The density ρ.
    pub rho: f64,
    /// The viscosity μ.
    pub mu: f64,
    /// The time step Δt.
    pub dt: f64,
    /// Where the advecting velocity comes from.
    pub advecting: Advecting,
    /// Eq. 2.5: the forces F Δs on markers at X.
    pub force: &'a dyn Fn(&Lagrangian) -> Lagrangian,
}

/// The velocity ũ that advects each component in eq. 2.15.
#[derive(Clone, Copy, Debug)]
pub enum Advecting {
    /// The paper's: an average of the grid's values.
    Average,
    /// That of Peskin's note on divergence-free interpolation: the velocity that a marker would have there.
    Interpolated,
}

/// The solution at step n.
pub struct State {
    /// The fluid's velocity uⁿ, on the faces or at the centres.
    pub u: Vector,
    /// The markers' positions Xⁿ.
    pub x: Lagrangian,
    /// The advection Nⁿ⁻¹. Without it, the next step is taken by Runge–Kutta.
    pub last_advection: Option<Vector>,
}

impl Problem<'_> {
    /// Section 4: from step n to step n + 1.
    pub fn step(&self, State { u, x, last_advection }: &State) -> State {
        let x_half = self.predict_markers(x, u);
        let f_half = self.spread_force(&x_half);
        let advection = self.advection(u);
        let (u_half, u_next) = match last_advection {
            Some(last) => {
                let u_next = self.solve_fluid(u, &adams_bashforth(&advection, last), &f_half);
                ((&u_next + u) / 2.0, u_next)
            }
            None => {
                let u_half = self.predict_fluid(u, &advection, &f_half);
                let u_next = self.solve_fluid(u, &self.advection(&u_half), &f_half);
                (u_half, u_next)
            }
        };
        State { u: u_next, x: self.move_markers(x, &x_half, &u_half), last_advection: Some(advection) }
    }

    /// v − G p, with the pressure p that makes it divergence-free under the scheme's own D.
    pub fn project(&self, v: &Vector) -> Vector {
        let Coupling { grid, kernel, scheme } = self.coupling;
        match scheme {
            Scheme::Ibmac | Scheme::Dfib | Scheme::Composite { .. } => grid.project(v),
            Scheme::Collocated => Differences::centred(grid).project(v),
            Scheme::Modified => Differences::modified(grid, kernel).project(v),
        }
    }

    /// Eq. 2.15: N(u).
    fn advection(&self, u: &Vector) -> Vector {
        self.coupling.grid.advection(u, |alpha| match self.advecting {
            Advecting::Average if self.coupling.scheme.staggering() == Staggering::Centres => u.clone(),
            Advecting::Average => grid::averaged_velocity(u, alpha),
            Advecting::Interpolated => self.interpolated_velocity(u, alpha),
        })
    }

    /// S*\[x\] u at each point x where u_α lies.
    fn interpolated_velocity(&self, u: &Vector, alpha: usize) -> Vector {
        let Coupling { grid, scheme, .. } = self.coupling;
        let [nx, ny, nz] = grid.cells;
        let points = Lagrangian::from_shape_fn((nx * ny * nz, 3), |(m, axis)| {
            let cell = [m / (ny * nz), m / nz % ny, m % nz];
            (cell[axis] as f64 + scheme.staggering().offset(alpha, axis)) * grid.h
        });
        let velocity = self.coupling.interpolate(&points, u);
        Vector::from_shape_fn(u.dim(), |(beta, i, j, k)| velocity[[(i * ny + j) * nz + k, beta]])
    }

    /// Eq. 4.1: X(n+½) = Xⁿ + (Δt/2) S*\[Xⁿ\] uⁿ.
    fn predict_markers(&self, x: &Lagrangian, u: &Vector) -> Lagrangian {
        x + self.dt / 2.0 * self.coupling.interpolate(x, u)
    }

    /// Eq. 4.2: f(n+½) = S\[X(n+½)\] F(n+½).
    fn spread_force(&self, x_half: &Lagrangian) -> Vector {
        self.coupling.spread(x_half, &(self.force)(x_half))
    }

    /// Eq. 4.3: ρ ((uⁿ⁺¹ − uⁿ)/Δt + N) + G p = μ L (uⁿ⁺¹ + uⁿ)/2 + f, with D · uⁿ⁺¹ = 0.
    fn solve_fluid(&self, u: &Vector, advection: &Vector, f: &Vector) -> Vector {
        let Self { coupling: Coupling { grid, .. }, rho, mu, dt, .. } = *self;
        let known = rho * (u / dt - advection) + mu / 2.0 * grid.vector_laplacian(u) + f;
        grid.solve_helmholtz(rho / dt, mu / 2.0, &self.project(&known))
    }

    /// Eq. 4.5: Xⁿ⁺¹ = Xⁿ + Δt S*\[X(n+½)\] u(n+½).
    fn move_markers(&self, x: &Lagrangian, x_half: &Lagrangian, u_half: &Vector) -> Lagrangian {
        x + self.dt * self.coupling.interpolate(x_half, u_half)
    }

    /// The first step has no Nⁿ⁻¹, and the paper leaves it to Peskin's Runge–Kutta scheme. That finds u(n+½) by half
    /// a step of backward Euler: ρ ((u(n+½) − uⁿ)/(Δt/2) + Nⁿ) + G p = μ L u(n+½) + f, with D · u(n+½) = 0.
    fn predict_fluid(&self, u: &Vector, advection: &Vector, f: &Vector) -> Vector {
        let Self { coupling: Coupling { grid, .. }, rho, mu, dt, .. } = *self;
        let known = rho * (u / (dt / 2.0) - advection) + f;
        grid.solve_helmholtz(rho / (dt / 2.0), mu, &self.project(&known))
    }
}

/// Eq. 4.4: N(n+½) = (3/2) Nⁿ − (1/2) Nⁿ⁻¹.
fn adams_bashforth(advection: &Vector, last_advection: &Vector) -> Vector {
    1.5 * advection - 0.5 * last_advection
}
