//! Interpolation S* and spreading S, in the conventional method (section 2.2.2) and in DFIB (section 3).
//!
//! In either, each is the adjoint of the other, so the fluid receives just the power that the markers give
//! (eq. 3.10). The difference is in the velocity between grid points. IBMAC interpolates u, and the result has a
//! divergence even though u has none (eq. 2.17): that is the leak. DFIB interpolates a potential of u and takes
//! the exact curl of that, and a curl has no divergence.
//!
//! The other three schemes interpolate u as IBMAC does, with other kernels or from other points.

use std::array::from_fn;

use ndarray::aview1;

use super::delta::{Kernel, Neighbour, neighbours};
use super::grid::component;
use super::{Grid, Lagrangian, Staggering, Vector};

use Staggering::{Centres, Edges, Faces};

/// The four methods that the paper compares, and composite B-splines.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    /// The conventional method on the staggered grid.
    Ibmac,
    /// The divergence-free method.
    Dfib,
    /// IBMAC with a B-spline along each component, and the next lower one across it (Gruninger and Griffith).
    Composite {
        /// The lower B-spline.
        across: Kernel,
    },
    /// The conventional method with the velocity at the cell centres.
    Collocated,
    /// The collocated method with the divergence of Peskin and Printz.
    Modified,
}

impl Scheme {
    /// Where the velocity and the force lie.
    pub fn staggering(self) -> Staggering {
        match self {
            Self::Ibmac | Self::Dfib | Self::Composite { .. } => Faces,
            Self::Collocated | Self::Modified => Centres,
        }
    }
}

/// How markers and grid exchange velocity and force.
#[derive(Clone, Copy)]
pub struct Coupling {
    /// The fluid's grid.
    pub grid: Grid,
    /// The kernel φ of the delta function.
    pub kernel: Kernel,
    /// Which S and S* to use.
    pub scheme: Scheme,
}

impl Coupling {
    /// Eq. 2.20: U = S*\[X\] u.
    pub fn interpolate(self, x: &Lagrangian, u: &Vector) -> Lagrangian {
        match self.scheme {
            Scheme::Ibmac | Scheme::Composite { .. } | Scheme::Collocated | Scheme::Modified => {
                self.interpolate_conventionally(x, u)
            }
            Scheme::Dfib => self.interpolate_divergence_free(x, u),
        }
    }

    /// Eq. 2.19: f = S\[X\] F. Here and below, `force` holds F Δs.
    pub fn spread(self, x: &Lagrangian, force: &Lagrangian) -> Vector {
        match self.scheme {
            Scheme::Ibmac | Scheme::Composite { .. } | Scheme::Collocated | Scheme::Modified => {
                self.spread_conventionally(x, force)
            }
            Scheme::Dfib => self.spread_divergence_free(x, force),
        }
    }

    // The conventional method

    /// Eq. 2.22: U_m = Σ u(x) δ_h(x − X_m) h³, over the points where u lies.
    fn interpolate_conventionally(self, x: &Lagrangian, u: &Vector) -> Lagrangian {
        let mut velocity = Lagrangian::zeros(x.dim());
        for (m, alpha, point) in self.pairs(x, self.scheme.staggering()) {
            velocity[[m, alpha]] += u[point.index] * point.delta * self.grid.h.powi(3);
        }
        velocity
    }

    /// Eq. 2.21: f(x) = Σ F_m δ_h(x − X_m) Δs, over the markers.
    fn spread_conventionally(self, x: &Lagrangian, force: &Lagrangian) -> Vector {
        let mut f = self.uniform([0.0; 3]);
        for (m, alpha, point) in self.pairs(x, self.scheme.staggering()) {
            f[point.index] += force[[m, alpha]] * point.delta;
        }
        f
    }

    // DFIB: interpolation, section 3.1

    /// Eq. 3.6: U = u₀ + ∇ × A.
    fn interpolate_divergence_free(self, x: &Lagrangian, u: &Vector) -> Lagrangian {
        self.curl_of_potential(x, &self.vector_potential(u)) + aview1(&self.mean_velocity(u))
    }

    /// Eq. 3.1: u₀ = Σ u(x) h³ / V, the part of the flow that no periodic potential can hold.
    fn mean_velocity(self, u: &Vector) -> [f64; 3] {
        [0, 1, 2].map(|alpha| component(u, alpha).sum() * self.grid.h.powi(3) / self.grid.volume())
    }

    /// Eq. 3.3: −L a = D × u. This a, on the edges, has D × a = u − u₀ and D · a = 0 (eq. 3.2).
    fn vector_potential(self, u: &Vector) -> Vector {
        self.grid.solve_poisson(&self.grid.curl(u, Faces))
    }

    /// Eq. 3.5: (∇ × A)(X_m) = Σ a(x) × (∇δ_h)(x − X_m) h³, over the edges. A itself, eq. 3.4, is never needed.
    fn curl_of_potential(self, x: &Lagrangian, a: &Vector) -> Lagrangian {
        let mut curl = Lagrangian::zeros(x.dim());
        for (m, alpha, point) in self.pairs(x, Edges) {
            // An edge holds only the component of a along it.
            let mut a_here = [0.0; 3];
            a_here[alpha] = a[point.index];
            curl.row_mut(m).scaled_add(self.grid.h.powi(3), &aview1(&cross(a_here, point.gradient)));
        }
        curl
    }

    // DFIB: spreading, section 3.2

    /// Eq. 3.18: −L f = D × (Σ ∇δ_h × F Δs), with the mean f₀. This f has no divergence (eq. 3.17).
    fn spread_divergence_free(self, x: &Lagrangian, force: &Lagrangian) -> Vector {
        let right_side = self.grid.curl(&self.curl_of_force(x, force), Edges);
        self.grid.solve_poisson(&right_side) + self.uniform(self.mean_force(force))
    }

    /// Eq. 3.14: f₀ = Σ F_m Δs / V.
    fn mean_force(self, force: &Lagrangian) -> [f64; 3] {
        [0, 1, 2].map(|alpha| force.column(alpha).sum() / self.grid.volume())
    }

    /// Eq. 3.15: D × f = Σ (∇δ_h)(x − X_m) × F_m Δs on the edges, up to a gradient that the next curl removes.
    fn curl_of_force(self, x: &Lagrangian, force: &Lagrangian) -> Vector {
        let mut curl = self.uniform([0.0; 3]);
        for (m, alpha, point) in self.pairs(x, Edges) {
            curl[point.index] += cross(point.gradient, row(force, m))[alpha];
        }
        curl
    }

    // What the sums above share

    /// Each marker m with each component α, and each point of that component's grid that δ_h reaches.
    fn pairs(self, x: &Lagrangian, on: Staggering) -> impl Iterator<Item = (usize, usize, Neighbour)> {
        ndarray::indices((x.nrows(), 3)).into_iter().flat_map(move |(m, alpha)| {
            neighbours(self.grid, self.kernels(alpha), on, alpha, row(x, m))
                .into_iter()
                .map(move |point| (m, alpha, point))
        })
    }

    /// The kernel along each axis, for component α.
    fn kernels(self, alpha: usize) -> [Kernel; 3] {
        from_fn(|axis| match self.scheme {
            Scheme::Composite { across } if axis != alpha => across,
            _ => self.kernel,
        })
    }

    fn uniform(self, value: [f64; 3]) -> Vector {
        self.grid.sample(self.scheme.staggering(), |alpha, _| value[alpha])
    }
}

/// a × b.
pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// The vector of marker m.
pub fn row(vectors: &Lagrangian, m: usize) -> [f64; 3] {
    [0, 1, 2].map(|alpha| vectors[[m, alpha]])
}
