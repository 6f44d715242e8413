//! The longest step that each explicit term allows. These are found only to explain a failure.

use super::Solver;
use crate::immersed::watch::highest_frequency;
use crate::numerics::vector::{self, Point, norm};

impl<const D: usize> Solver<D> {
    /// The longest step that the membranes and the plates allow between two `times`.
    pub fn stiffness_limit(&mut self, times: [f64; 2]) -> f64 {
        let (density, Self { fluid, markers, potential, plates, solids, .. }) = (self.method.density, &mut *self);
        let of_membranes = potential.as_ref().map_or(f64::INFINITY, |potential| {
            let mobility = potential.mobility(fluid, density, markers.positions());
            markers.longest_step(mobility, times)
        });
        plates.iter_mut().for_each(|plate| plate.locate(&solids.bodies));
        let nudge = 1e-5 * fluid.mesh.grid().h;
        let frequency = highest_frequency(plates.iter().map(|plate| plate.node_count()), |modes| {
            let mut field = fluid.mesh.vector_zeros();
            plates
                .iter()
                .zip(modes)
                .for_each(|(plate, mode)| plate.spread_restoring_force(mode, nudge, density, &mut field));
            fluid.project(&mut field);
            plates.iter().map(|plate| plate.at_nodes(&field)).collect()
        });
        self.follow_flow();
        // A force that is predicted a whole step ahead allows less than a midpoint one.
        of_membranes.min((4.0f64 / 3.0).sqrt() / frequency)
    }

    /// The trapezoidal predictor and corrector follow the particles' drag up to this step.
    pub fn drag_limit(&self) -> f64 {
        self.clouds.as_ref().map_or(f64::INFINITY, |clouds| 2.0 / clouds.drag_rate(&self.fluid, self.method.density))
    }

    /// The time in which the flow crosses a cell. A wall, a solid or a particle may be faster at `time` than the fluid is now.
    pub fn crossing_time(&self, time: f64) -> f64 {
        let mesh = &self.fluid.mesh;
        let solids = self.solids.bodies.iter().map(|solid| {
            let velocity = solid.path(time, self.method.step).1;
            norm(velocity.linear) + solid.shape.reach * norm(velocity.angular)
        });
        let middle = Point::<D>::from_fn(|axis| mesh.axes[axis].ends()[0] + mesh.axes[axis].length() / 2.0);
        let walls = self.fluid.boundary.velocities.as_flattened().iter().flatten();
        let walls = walls.map(|parts| norm(Point::<D>::from_fn(|axis| parts[axis].at_place(middle, time))));
        let particles = self.clouds.iter().map(|clouds| clouds.top_speed());
        1.0 / (vector::peak(solids.chain(walls).chain(particles)) / self.h)
            .max(mesh.crossing_rate(&self.fluid.velocity))
    }
}
