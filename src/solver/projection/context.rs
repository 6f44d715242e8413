//! What every kind of body is given in each phase of a step.

use crate::fluid::{Fluid, Projection};
use crate::immersed::solid::Solids;
use crate::input::domain::Domain;
use crate::numerics::vector::Vector;

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug)]
pub struct ProjectionMethod {
    pub projection: Projection,
    /// How often a step is solved again with the force found so far. Yang's methods P, PC and PCC have 0, 1 and 2.
    pub corrections: usize,
    pub density: f64,
    pub viscosity: f64,
    pub gravity: Vector<3>,
    /// The scene's `time.step`.
    pub step: f64,
}

/// The part of the solver that the kinds of body share.
pub struct Context<const D: usize> {
    pub domain: Domain,
    pub method: ProjectionMethod,
    pub fluid: Fluid<D>,
    /// The solids are shared because other kinds need them: plates are clamped to solids, and particles collide with them.
    pub solids: Solids<D>,
    /// The relaxation time that the last step left. See [`Step::relaxation`](crate::fluid::Step::relaxation).
    pub relaxation: f64,
}

impl<const D: usize> Context<D> {
    /// A fluid at rest, with no solids.
    pub fn new(domain: &Domain, method: ProjectionMethod) -> Self {
        Self {
            domain: *domain,
            method,
            fluid: Fluid::new(domain.mesh(), domain.sides()),
            solids: Solids::new(domain),
            relaxation: method.step,
        }
    }

    pub fn has_solids(&self) -> bool {
        !self.solids.bodies.is_empty()
    }
}
