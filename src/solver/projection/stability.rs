//! The longest step that each explicit term allows. These limits are found only to explain a failure.

use super::ProjectionSolver;
use super::phases::BodyLimits;
use crate::numerics::vector::{self, Point, norm};

impl<const D: usize> ProjectionSolver<D> {
    /// The strictest limits that any kind of body sets on a step between two `times`.
    pub fn body_limits(&mut self, times: [f64; 2]) -> BodyLimits {
        let mut all = BodyLimits::NONE;
        for kind in &mut self.bodies {
            let BodyLimits { stiffness, drag, speed } = kind.longest_step(&mut self.context, times);
            all.stiffness = all.stiffness.min(stiffness);
            all.drag = all.drag.min(drag);
            all.speed = all.speed.max(speed);
        }
        all
    }

    /// The shortest time in which a cell is crossed: by the fluid now, by the flow on a side at `time`, or at `body_speed`.
    pub fn crossing_time(&self, time: f64, body_speed: f64) -> f64 {
        let fluid = &self.context.fluid;
        let mesh = &fluid.mesh;
        let middle = Point::<D>::from_fn(|axis| mesh.axes[axis].ends()[0] + mesh.axes[axis].length() / 2.0);
        let sides = fluid.boundary.velocities.as_flattened().iter().flatten();
        let side_speeds = sides.map(|parts| norm(Point::<D>::from_fn(|axis| parts[axis].at_place(middle, time))));
        let speed = vector::peak(side_speeds).max(body_speed);
        1.0 / (speed / self.context.domain.h).max(mesh.crossing_rate(&fluid.velocity))
    }
}
