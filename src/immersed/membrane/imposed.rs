//! The forces and weights that a model outside a membrane, such as a script, adds to it.

use serde::{Deserialize, Serialize};

use crate::numerics::vector::{Vector, resized};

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
