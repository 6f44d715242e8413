//! Convection and diffusion with Dirichlet data on each side: Eldredge, section 4.2.

use std::sync::Arc;

use super::convection::convect_scalar;
use super::herk::{Equation, Stepper};
use super::schur::Constraint;
use super::{DirichletData, Field, GeometryError, Interface};
use crate::numerics::vector::Vector;

/// The boundary values, the velocity and the source of a scalar problem at one moment.
#[derive(Clone)]
pub struct Conditions {
    pub boundary: DirichletData<1>,
    /// Each component of the velocity on the faces normal to it, the outermost included.
    pub velocity: Option<Arc<[Field; 2]>>,
    /// The masked source.
    pub source: Option<Arc<Field>>,
}

pub struct Transport {
    /// The masked scalar.
    pub field: Field,
    pub now: Conditions,
    stepper: Stepper,
}

impl Transport {
    pub fn new(field: Field, now: Conditions) -> Self {
        let grid = now.boundary.interface.grid;
        Self { field, now, stepper: Stepper::new(Constraint::Value, &grid, grid.cells) }
    }

    /// Imposes the boundary values at once.
    pub fn project(&mut self) -> Result<(), GeometryError> {
        self.stepper.project(&mut Terms { diffusivity: 0.0 }, &mut self.field, &self.now)
    }

    /// Advances by `dt`, given the conditions at the step's middle and end.
    pub fn step(&mut self, [middle, end]: [Conditions; 2], diffusivity: f64, dt: f64) -> Result<(), GeometryError> {
        self.stepper.step(&mut Terms { diffusivity }, &mut self.field, [&self.now, &middle, &end], diffusivity, dt)?;
        self.now = end;
        Ok(())
    }
}

struct Terms {
    diffusivity: f64,
}

impl Equation for Terms {
    type Prescribed = Conditions;
    const CONSTRAINT: Constraint = Constraint::Value;

    fn interface(prescribed: &Conditions) -> &Arc<Interface> {
        &prescribed.boundary.interface
    }

    /// The explicit terms of eq. 56: q − I (v ∘ G f) − D R (κ d n).
    fn rate(&self, field: &Field, Conditions { boundary, velocity, source }: &Conditions, rate: &mut Field) {
        match source {
            Some(source) => rate.assign(source),
            None => rate.fill(0.0),
        }
        if let Some(velocity) = velocity {
            convect_scalar(field, velocity, boundary.interface.grid.h, rate);
        }
        boundary.interface.add_double_layer(boundary.jumps.iter().map(|Vector([jump])| -self.diffusivity * jump), rate);
    }

    fn defect(&mut self, field: &Field, prescribed: &Conditions) -> Vec<f64> {
        prescribed.boundary.defect(field)
    }
}
