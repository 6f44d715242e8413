//! A hand on a membrane.
//!
//! A damped spring ties a small patch of markers to an anchor, which follows the target at a bounded
//! speed. Both are scaled to the grid and the step, so that no pull can break a stability limit by itself.

use serde::{Deserialize, Serialize};

use super::Membrane;
use crate::grid::Grid;
use crate::vector::{Point, add_scaled, dot, norm, resized, scale, sub};

/// The width of the patch, in cells.
const WIDTH: f64 = 1.5;
/// The anchor's greatest speed, in cells a step.
const PACE: f64 = 0.1;
/// A low estimate of the fluid that moves with the patch, in cells.
const CELLS_MOVED: f64 = 4.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hold {
    pub body: usize,
    pub marker: usize,
    pub target: Point<3>,
    anchor: Point<3>,
    /// The markers of the patch, each with its share of the force.
    pub shares: Vec<(usize, f64)>,
}

impl Hold {
    pub fn new<const D: usize>(body: usize, membrane: &Membrane<D>, marker: usize, target: Point<D>, h: f64) -> Self {
        let weight = |&position| {
            let offset = scale(1.0 / (WIDTH * h), sub(position, membrane.positions[marker]));
            (-dot(offset, offset) / 2.0).exp()
        };
        let mut shares: Vec<_> = membrane.positions.iter().map(weight).enumerate().filter(|&(_, w)| w > 0.01).collect();
        let total: f64 = shares.iter().map(|(_, weight)| weight).sum();
        shares.iter_mut().for_each(|(_, weight)| *weight /= total);
        let hold = Self { body, marker, target: resized(&target), anchor: [0.0; 3], shares };
        Self { anchor: hold.mean(&membrane.positions), ..hold }
    }

    fn mean<const D: usize>(&self, vectors: &[Point<D>]) -> Point<3> {
        self.shares.iter().fold([0.0; 3], |sum, &(marker, share)| add_scaled(sum, share, resized(&vectors[marker])))
    }

    /// Moves the anchor on by one step, and adds the spring's force to `forces`.
    pub fn pull<const D: usize>(
        &mut self,
        positions: &[Point<D>],
        velocities: &[Point<D>],
        forces: &mut [Point<D>],
        grid: &Grid<D>,
        density: f64,
        dt: f64,
    ) {
        let remaining = sub(self.target, self.anchor);
        self.anchor = add_scaled(self.anchor, (PACE * grid.h / norm(remaining)).min(0.1), remaining);
        let mass = CELLS_MOVED * density * grid.cell_volume();
        let spring = scale(0.25 * mass / (dt * dt), sub(self.anchor, self.mean(positions)));
        let force = resized(&add_scaled(spring, -0.5 * mass / dt, self.mean(velocities)));
        for &(marker, share) in &self.shares {
            forces[marker] = add_scaled(forces[marker], share, force);
        }
    }
}
