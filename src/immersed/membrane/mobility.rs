//! The mobility M = S* (1 − τ ν L)⁻¹ P S / ρ, which takes forces on the markers to the markers' velocities.
//!
//! S spreads the forces, P projects the force density onto divergence-free fields, viscosity acts for a time τ by the
//! backward Euler method, and S* interpolates. So a force F that acts for τ on a fluid at rest gives the markers the
//! velocity τ M F, which is the product that an implicit step needs. With τ = 0, M F is the markers' acceleration.
//! Since S* is the adjoint of S, M is symmetric and positive semidefinite.
//!
//! Beside a wall P and L do not commute, so the projection solver projects both before and after the viscous solve.

use crate::immersed::watch::Motions;
use crate::numerics::kernel::{Coupling, GridVelocity, Stencil};
use crate::numerics::vector::{Point, Vector};

/// For each body, the kernel's weights at its markers and the forces on them.
pub type Loads<'a, const D: usize> = [(&'a [Stencil<D>], &'a [Vector<D>])];

/// (1 − τ ν L)⁻¹ P S, the part of the mobility that each solver supplies. It works in fields of its own, and leaves
/// the solver's flow alone.
pub trait ImpulseResponse<const D: usize> {
    fn coupling(&self) -> &Coupling<D>;

    /// Replaces the flow by that which the impulses `loads` give a fluid of unit density at rest.
    fn respond(&mut self, loads: &Loads<D>);

    fn flow(&self) -> GridVelocity<'_, D>;
}

/// The mobility of markers at fixed positions. Their weights are computed once, for any number of products.
pub struct Mobility<const D: usize, Response> {
    response: Response,
    density: f64,
    positions: Vec<Vec<Point<D>>>,
    stencils: Vec<Vec<Stencil<D>>>,
}

impl<const D: usize, Response: ImpulseResponse<D>> Mobility<D, Response> {
    /// `positions` has a list of markers for each body.
    pub fn new(response: Response, density: f64, positions: Vec<Vec<Point<D>>>) -> Self {
        let stencils = positions.iter().map(|points| response.coupling().stencils(points)).collect();
        Self { response, density, positions, stencils }
    }

    /// The side of a cell of the grid.
    pub fn h(&self) -> f64 {
        self.response.coupling().grid.h
    }

    /// M F. The result depends on `forces` alone: only scratch space is overwritten.
    pub fn apply(&mut self, forces: &Motions<D>) -> Motions<D> {
        let pairs = self.stencils.iter().zip(forces);
        let loads: Vec<_> = pairs.map(|(stencils, forces)| (&stencils[..], &forces[..])).collect();
        self.response.respond(&loads);
        let interpolated = |points: &Vec<Point<D>>| {
            let velocities = self.response.coupling().velocities(self.response.flow(), points);
            velocities.into_iter().map(|velocity| velocity / self.density).collect()
        };
        self.positions.iter().map(interpolated).collect()
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::numerics::vector::dot;

    /// Two bodies of random vectors, whose components lie between `low` and `high`.
    pub fn random_vectors<const D: usize>(seed: u64, low: f64, high: f64) -> Motions<D> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut vector = || Vector::from_fn(|_| low + (high - low) * random.f64());
        [5, 3].map(|count| (0..count).map(|_| vector()).collect()).into()
    }

    /// Checks the mobility of markers that were placed by [`random_vectors`]. Returns F · M F for a fixed F.
    #[track_caller]
    pub fn check_symmetric_and_positive<const D: usize>(
        mut mobility: Mobility<D, impl ImpulseResponse<D>>,
        case: &str,
    ) -> f64 {
        let inner = |a: &Motions<D>, b: &Motions<D>| -> f64 {
            a.iter().flatten().zip(b.iter().flatten()).map(|(&a, &b)| dot(a, b)).sum()
        };
        let f = random_vectors(1, -1.0, 1.0);
        let g = random_vectors(2, -1.0, 1.0);
        let mf = mobility.apply(&f);
        let mg = mobility.apply(&g);
        assert!(inner(&f, &mf) > 0.0 && inner(&g, &mg) > 0.0, "{case}");
        let asymmetry = (inner(&g, &mf) - inner(&f, &mg)).abs() / inner(&f, &mf);
        assert!(asymmetry < 1e-11, "{case}: {asymmetry}");
        assert_eq!(mobility.apply(&f), mf, "{case}");
        inner(&f, &mf)
    }
}
