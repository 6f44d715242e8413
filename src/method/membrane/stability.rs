//! The limits on the step.

use super::Solver;
use crate::body::watch::{BLOW_UP, highest_frequency};

impl<const D: usize> Solver<D> {
    /// Whether the flow as it stands would be found blown up by the next step.
    pub fn is_blown_up(&self, dt: f64) -> bool {
        let totals = self.totals();
        !totals.kinetic_energy.is_finite() || totals.peak_velocity * dt / self.coupling.grid.h > BLOW_UP
    }

    /// The longest stable step, 2/ω, where ω is the membranes' highest frequency in this fluid.
    ///
    /// Viscosity does not move that limit, since it is taken by Crank–Nicolson. ω² comes from power
    /// iteration on the map from displacement to acceleration, which overwrites the flow.
    pub fn stiffness_limit(&mut self) -> f64 {
        let Self { markers, coupling, fluid, .. } = self;
        let stencils: Vec<_> = markers.bodies.iter().map(|body| coupling.stencils(&body.positions)).collect();
        let frequency = highest_frequency(stencils.iter().map(Vec::len), |modes| {
            let forces = markers.restoring_forces(modes, 1e-5 * coupling.grid.h);
            fluid.receive_forces(
                coupling,
                stencils.iter().zip(&forces).map(|(stencils, forces)| (&stencils[..], &forces[..])),
            );
            fluid.spectrum.fill([0.0; _]);
            fluid.mean = [0.0; D];
            fluid.kick();
            markers.bodies.iter().map(|body| coupling.velocities(fluid.flow(), &body.positions)).collect()
        });
        markers.longest_step(frequency / fluid.method.density.sqrt(), 1e-5 * coupling.grid.h)
    }
}
