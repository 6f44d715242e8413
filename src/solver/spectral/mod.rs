//! Elastic membranes in a periodic fluid.
//!
//! Y. Bao, A. Donev, B. E. Griffith, D. M. McQueen and C. S. Peskin, "An immersed boundary method
//! with divergence-free velocity interpolation and force spreading", J. Comput. Phys. 347 (2017).
//! Equation numbers are that paper's. This is the tuned form: [`crate::reference`] states the method plainly.

mod body_force;
mod fields;
mod fluid;
mod implicit;
mod stability;
mod state;
mod sweep;
#[cfg(test)]
mod tests;

pub use self::body_force::add_body_force;
pub use self::fields::Velocity;
use self::fluid::{Fluid, Stage};
pub use self::state::State;
use crate::immersed::membrane::Markers;
use crate::immersed::watch::{CourantLimits, Health, Watch};
use crate::named::named;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::{Coupling, Kernel, Scheme};
use crate::numerics::vector::Point;

named! {
    /// Where the advecting velocity comes from.
    Advection {
        /// The mean of the nearest grid values
        #[strum(message = "Average")]
        Average,
        /// The interpolant that moves the markers, as in Peskin's note
        #[strum(message = "Interpolated")]
        Interpolated,
    }
}

named! {
    /// How advection is advanced in time. Viscosity is always Crank–Nicolson.
    Stepper {
        /// Adams–Bashforth: one fluid solve a step
        #[strum(message = "AB2")]
        Ab2,
        /// The midpoint rule: two fluid solves a step
        #[strum(message = "RK2")]
        Rk2,
    }
}

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub scheme: Scheme,
    pub kernel: Kernel,
    pub advection: Advection,
    pub stepper: Stepper,
    pub density: f64,
    pub viscosity: f64,
}

pub struct Solver<const D: usize> {
    pub markers: Markers<D>,
    pub coupling: Coupling<D>,
    pub fluid: Fluid<D>,
    watch: Watch,
}

impl<const D: usize> Solver<D> {
    /// A fluid at rest, with nothing in it.
    pub fn new(grid: Grid<D>, method: Method) -> Self {
        let coupling = Coupling::new(grid, method.scheme, method.kernel);
        Self { markers: Markers::default(), fluid: Fluid::new(&coupling, method), coupling, watch: Watch::default() }
    }

    /// One step of section 4. The caller sets each membrane's stiffness to its value at the middle of the step.
    pub fn step(&mut self, dt: f64) -> Health {
        // Eq. 4.1.
        self.markers.predict_midpoints(&self.coupling, self.fluid.flow(), dt);
        self.step_from_midpoints(dt, |_| {})
    }

    /// The rest of that step. `add_forces` may give the fluid more than the markers do.
    pub fn step_from_midpoints(&mut self, dt: f64, add_forces: impl FnOnce(&mut Fluid<D>)) -> Health {
        let Self { markers, coupling, fluid, watch } = self;
        // Eq. 4.2.
        markers.update_forces(&coupling.grid, fluid.method.density, dt);
        fluid.receive_forces(coupling, markers.loads());
        add_forces(fluid);
        if let Some(stage) = fluid.adams_bashforth(dt) {
            // Eq. 4.3, between the two halves of eq. 4.5: the old velocity and the new each move the markers half way.
            markers.advance(coupling, fluid.flow(), dt / 2.0);
            fluid.advance(stage);
            markers.advance(coupling, fluid.flow(), dt / 2.0);
        } else {
            // Peskin's Runge–Kutta step, which needs no earlier advection.
            fluid.advance(Stage::to_midpoint(dt));
            markers.advance(coupling, fluid.flow(), dt);
            fluid.advance(Stage::from_midpoint(dt));
        }
        let in_cells = dt / coupling.grid.h;
        let courant_before = fluid.peak_velocity_before() * in_cells;
        markers.carry_parcels(courant_before);
        let of_flow = CourantLimits::CENTRED.judge_step(courant_before, fluid.peak_velocity() * in_cells);
        let of_markers = Health::of_deviation(markers.deviation(dt) / coupling.grid.h);
        watch.examine(of_flow.max(of_markers), markers.recent_velocities(), in_cells)
    }

    /// Goes on from the present state with other settings.
    pub fn set_method(&mut self, method: Method) {
        let old = self.fluid.method;
        if (old.scheme, old.kernel, old.advection) == (method.scheme, method.kernel, method.advection) {
            self.fluid.method = method;
            return;
        }
        let coupling = Coupling::new(self.coupling.grid, method.scheme, method.kernel);
        if old.scheme.is_staggered() && method.scheme.is_staggered() {
            self.fluid.recouple(&coupling, method);
        } else {
            let velocity = self.fluid.velocity();
            self.fluid = Fluid::new(&coupling, method);
            self.fluid.add_velocity(velocity);
        }
        self.coupling = coupling;
    }

    /// Adds the divergence-free part of `velocity(axis, point)` to the flow.
    pub fn add_velocity(&mut self, velocity: impl FnMut(usize, Point<D>) -> f64) {
        self.fluid.add_velocity(Velocity::from_fn(self.coupling.grid, self.coupling.scheme, velocity));
    }
}
