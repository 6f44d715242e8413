//! What a model outside a membrane, such as a script, may read of its step and add to it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::markers::Membrane;
use crate::numerics::geometry::links::Links;
use crate::numerics::kernel::Coupling;
use crate::numerics::vector::{Point, Vector, resized};

/// Each list has an entry for each marker, or is empty.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Imposed {
    /// Forces that act besides the membrane's own.
    pub forces: Vec<Vector<2>>,
    /// The factor on each marker's whole force, as it is spread.
    pub weights: Vec<f64>,
}

impl Imposed {
    pub(super) fn add_to<const D: usize>(&self, forces: &mut [Vector<D>]) {
        forces.iter_mut().zip(&self.forces).for_each(|(force, more)| *force += resized(more));
    }

    pub(super) fn weigh<const D: usize>(&self, forces: &mut [Vector<D>]) {
        forces.iter_mut().zip(&self.weights).for_each(|(force, &weight)| *force = weight * *force);
    }
}

impl Membrane<2> {
    /// Where the markers are at the middle of the step that is under way, or of the last one.
    pub fn midpoints(&self) -> &[Point<2>] {
        &self.midpoints
    }

    /// Moves some markers' midpoints by `dt` times a velocity of their own.
    pub fn shift_midpoints(
        &mut self,
        coupling: &Coupling<2>,
        slips: impl Iterator<Item = (usize, Vector<2>)>,
        dt: f64,
    ) {
        slips.for_each(|(marker, slip)| self.midpoints[marker] += dt * slip);
        self.stencils = coupling.stencils(&self.midpoints);
    }

    /// The force on each marker from these `links` alone, if they stood at `points`.
    pub fn forces_of(&mut self, links: &Arc<Links>, points: &[Point<2>]) -> Vec<Vector<2>> {
        let own = std::mem::replace(&mut self.link_forces.links, links.clone());
        let mut forces = vec![Vector::ZERO; points.len()];
        self.link_forces.add_forces(self.gain(), points, &self.velocities, &mut forces);
        self.link_forces.links = own;
        forces
    }
}
