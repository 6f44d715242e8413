//! Elastic membranes in a periodic fluid.
//!
//! Y. Bao, A. Donev, B. E. Griffith, D. M. McQueen and C. S. Peskin, "An immersed boundary method
//! with divergence-free velocity interpolation and force spreading", J. Comput. Phys. 347 (2017).
//! Equation numbers are that paper's. This is the tuned form: [`crate::reference`] states the method plainly.

mod body_force;
mod fields;
mod fluid;
mod implicit;
mod method;
mod response;
mod stage;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
mod unknown;

pub use self::body_force::add_body_force;
use self::fluid::PeriodicFluid;
pub use self::method::{Advection, SpectralMethod, Stepper};
use self::response::SpectralResponse;
use self::stage::Stage;
pub use self::state::State;
use self::unknown::Velocity;
use crate::immersed::membrane::Markers;
use crate::immersed::membrane::mobility::Mobility;
use crate::immersed::watch::{CourantLimits, Health, Watch};
use crate::numerics::grid::Grid;
use crate::numerics::kernel::Coupling;
use crate::numerics::vector::Point;

pub struct SpectralSolver<const D: usize> {
    pub markers: Markers<D>,
    pub coupling: Coupling<D>,
    pub fluid: PeriodicFluid<D>,
    watch: Watch,
}

impl<const D: usize> SpectralSolver<D> {
    /// A fluid at rest, with nothing in it.
    pub fn new(grid: Grid<D>, method: SpectralMethod) -> Self {
        let coupling = Coupling::new(grid, method.scheme, method.kernel);
        Self {
            markers: Markers::default(),
            fluid: PeriodicFluid::new(&coupling, method),
            coupling,
            watch: Watch::default(),
        }
    }

    /// One step of section 4. The caller sets each membrane's stiffness to its value at the middle of the step.
    pub fn step(&mut self, dt: f64) -> Health {
        self.predict_midpoints(dt);
        self.spread_forces(dt);
        self.advance_fluid_and_markers(dt);
        self.finish_step(dt)
    }

    /// Step 1 of the paper: X̃ = Xⁿ + Δt/2 S*(Xⁿ) uⁿ, eq. 4.1.
    pub fn predict_midpoints(&mut self, dt: f64) {
        self.markers.predict_midpoints(&self.coupling, self.fluid.flow(), dt);
    }

    /// Step 2: f = S(X̃) F(X̃), eq. 4.2. The paper has no masses and no grab; they are advanced around the evaluation of F.
    pub fn spread_forces(&mut self, dt: f64) {
        let Self { markers, coupling, fluid, .. } = self;
        markers.predict_masses_and_grab(coupling.grid.h, dt);
        markers.load_midpoints(&coupling.grid, fluid.method.density, dt);
        markers.advance_masses(dt);
        fluid.spread_forces(coupling, markers.loads());
    }

    /// Steps 3 and 4: uⁿ⁺¹ from eqs. 4.3 and 4.4, and Xⁿ⁺¹ = Xⁿ + Δt S*(X̃) (uⁿ + uⁿ⁺¹)/2, eq. 4.5.
    pub fn advance_fluid_and_markers(&mut self, dt: f64) {
        let Self { markers, coupling, fluid, .. } = self;
        if let Some(stage) = fluid.adams_bashforth(dt) {
            // uⁿ and uⁿ⁺¹ each move the markers half of the way, so no copy of uⁿ is needed.
            markers.advance(coupling, fluid.flow(), dt / 2.0);
            fluid.advance(stage);
            markers.advance(coupling, fluid.flow(), dt / 2.0);
        } else {
            // Peskin's Runge–Kutta step needs no earlier advection. The markers move with the flow at the midpoint.
            fluid.advance(Stage::to_midpoint(dt));
            markers.advance(coupling, fluid.flow(), dt);
            fluid.advance(Stage::from_midpoint(dt));
        }
    }

    /// Carries the parcels, and judges the state that the step ends with.
    pub fn finish_step(&mut self, dt: f64) -> Health {
        let Self { markers, coupling, fluid, watch } = self;
        let in_cells = dt / coupling.grid.h;
        let courant_before = fluid.peak_velocity_before() * in_cells;
        markers.carry_parcels(courant_before);
        let of_flow = CourantLimits::CENTRED.judge_step(courant_before, fluid.peak_velocity() * in_cells);
        let of_markers = Health::of_deviation(markers.deviation(dt) / coupling.grid.h);
        watch.examine(of_flow.max(of_markers), markers.recent_velocities(), in_cells)
    }

    /// The mobility of markers at `positions`, with viscosity acting for the time `tau`.
    pub fn mobility(&self, positions: Vec<Vec<Point<D>>>, tau: f64) -> Mobility<D, SpectralResponse<D>> {
        let SpectralMethod { density, viscosity, .. } = self.fluid.method;
        let components = self.fluid.flow().unknown.components;
        let response = SpectralResponse::new(&self.coupling, components, tau * viscosity / density);
        Mobility::new(response, density, positions)
    }

    /// The longest step that the membranes allow between two `times`.
    pub fn stiffness_limit(&mut self, times: [f64; 2]) -> f64 {
        let mobility = self.mobility(self.markers.positions(), 0.0);
        self.markers.longest_step(mobility, times)
    }

    /// Goes on from the present state with other settings.
    pub fn set_method(&mut self, method: SpectralMethod) {
        let old = self.fluid.method;
        if old.scheme == method.scheme && old.kernel == method.kernel && old.advection == method.advection {
            self.fluid.method = method;
            return;
        }
        let coupling = Coupling::new(self.coupling.grid, method.scheme, method.kernel);
        if old.scheme.is_staggered() && method.scheme.is_staggered() {
            self.fluid.recouple(&coupling, method);
        } else {
            let velocity = self.fluid.velocity();
            self.fluid = PeriodicFluid::new(&coupling, method);
            self.fluid.add_velocity(velocity);
        }
        self.coupling = coupling;
    }

    /// Adds the divergence-free part of `velocity(axis, point)` to the flow.
    pub fn add_velocity(&mut self, velocity: impl FnMut(usize, Point<D>) -> f64) {
        self.fluid.add_velocity(Velocity::from_fn(self.coupling.grid, self.coupling.scheme, velocity));
    }
}
