//! The limits on the step.

use super::Solver;
use crate::numerics::vector::Vector;

impl<const D: usize> Solver<D> {
    /// The longest step that the membranes allow between two `times`. Finding it overwrites the flow.
    pub fn stiffness_limit(&mut self, times: [f64; 2]) -> f64 {
        let Self { markers, coupling, fluid, .. } = self;
        markers.longest_step(coupling, times, |markers, loads| {
            fluid.receive_forces(coupling, loads.iter().copied());
            fluid.spectrum.fill([0.0; _]);
            fluid.mean = Vector::ZERO;
            fluid.kick();
            let velocities = markers.bodies.iter().map(|body| coupling.velocities(fluid.flow(), &body.positions));
            velocities
                .map(|impulses| impulses.into_iter().map(|impulse| impulse / fluid.method.density).collect())
                .collect()
        })
    }
}
