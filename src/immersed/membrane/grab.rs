//! The spring by which the Grab tool pulls a membrane.
//!
//! The spring is damped, and ties a small patch of markers to an anchor that follows the target at a bounded
//! speed. The spring and the speed are scaled to the grid and the step, so that no pull can break a stability limit by itself.

use serde::{Deserialize, Serialize};

use crate::numerics::grid::Grid;
use crate::numerics::vector::{Point, Vector, dot, norm, resized};

/// The width of the patch, in cells.
const WIDTH: f64 = 1.5;
/// The anchor's greatest speed, in cells a step.
const PACE: f64 = 0.1;
/// A low estimate of the fluid that moves with the patch, in cells.
const CELLS_MOVED: f64 = 4.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GrabSpring {
    /// The membrane's place among the membranes.
    pub body: usize,
    pub marker: usize,
    pub target: Point<3>,
    anchor: Point<3>,
    /// The markers of the patch, each with its share of the force.
    pub shares: Vec<(usize, f64)>,
}

impl GrabSpring {
    pub fn new<const D: usize>(body: usize, positions: &[Point<D>], marker: usize, target: Point<3>, h: f64) -> Self {
        let weight = |&position: &Point<D>| {
            let offset = (position - positions[marker]) / (WIDTH * h);
            (-dot(offset, offset) / 2.0).exp()
        };
        let mut shares: Vec<_> = positions.iter().map(weight).enumerate().filter(|&(_, w)| w > 0.01).collect();
        let total: f64 = shares.iter().map(|(_, weight)| weight).sum();
        shares.iter_mut().for_each(|(_, weight)| *weight /= total);
        let grab = Self { body, marker, target, anchor: Point::ZERO, shares };
        Self { anchor: grab.mean(positions), ..grab }
    }

    /// The same pull on a membrane that is now number `body`, after Δt was multiplied by `shortening`.
    /// The spring's stiffness goes as 1/Δt², so its stretch has to shrink with a shorter step for the force to stay.
    pub fn kept<const D: usize>(self, body: usize, positions: &[Point<D>], shortening: f64) -> Self {
        let slack = (1.0 - shortening.min(1.0).powi(2)) * (self.mean(positions) - self.anchor);
        Self { body, anchor: self.anchor + slack, ..self }
    }

    fn mean<const D: usize>(&self, vectors: &[Vector<D>]) -> Vector<3> {
        self.shares.iter().map(|&(marker, share)| share * resized(vectors[marker])).sum()
    }

    /// Moves the anchor towards the target for `dt`, in a run whose steps are `step` long and whose cells are `h` wide.
    pub fn move_anchor(&mut self, h: f64, dt: f64, step: f64) {
        let remaining = self.target - self.anchor;
        self.anchor += dt / step * (PACE * h / norm(remaining)).min(0.1) * remaining;
    }

    /// Adds the spring's force to `forces`, in a run whose steps are `step` long.
    pub fn add_forces<const D: usize>(
        &self,
        positions: &[Point<D>],
        velocities: &[Vector<D>],
        forces: &mut [Vector<D>],
        grid: &Grid<D>,
        density: f64,
        step: f64,
    ) {
        let mass = CELLS_MOVED * density * grid.cell_volume();
        let force = 0.25 * mass / (step * step) * (self.anchor - self.mean(positions))
            - 0.5 * mass / step * self.mean(velocities);
        self.shares.iter().for_each(|&(marker, share)| forces[marker] += share * resized(force));
    }
}
