//! The scripts and further models of an IB2d case, as a member of the spectral engine.

use std::any::Any;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::host::stopwatch::Phase;
use crate::immersed::dye::Dye;
use crate::immersed::ib2d::keys::Ib2dSettings;
use crate::immersed::ib2d::{Models, State, Surroundings};
use crate::immersed::watch::Health;
use crate::numerics::grid::{Faces, Field};
use crate::solver::spectral::{SpectralSolver, add_body_force};
use crate::text::number;

/// The models exist only in 2D, whereas the engine is written for any dimension. So each method here takes a solver of
/// any dimension, and panics unless it is 2. The scene's reader allows `[ib2d]` in no other.
pub struct Ib2dCase {
    models: Models,
    backup: State,
    /// The dye on the case's grid, if the case has buoyancy.
    concentration: Vec<f64>,
}

fn in_2d<T: Any>(value: &dyn Any) -> &T {
    value.downcast_ref().expect("only a 2D scene has IB2d's models")
}

fn in_2d_mut<T: Any>(value: &mut dyn Any) -> &mut T {
    value.downcast_mut().expect("only a 2D scene has IB2d's models")
}

impl Ib2dCase {
    /// The models in a `saved` state, unless that state belongs to other models.
    pub fn restore<const D: usize>(
        settings: &Arc<Ib2dSettings>,
        saved: State,
        solver: &mut SpectralSolver<D>,
    ) -> Option<Self> {
        let mut case = Self::new(settings, solver);
        if !case.models.fits(&saved) {
            return None;
        }
        case.models.state = saved;
        case.impose(solver);
        Some(case)
    }

    /// The models before the first step. They act on the first body of `solver`.
    pub fn start<const D: usize>(settings: &Arc<Ib2dSettings>, solver: &mut SpectralSolver<D>) -> Self {
        let case = Self::new(settings, solver);
        case.impose(solver);
        case
    }

    fn new<const D: usize>(settings: &Arc<Ib2dSettings>, solver: &SpectralSolver<D>) -> Self {
        let solver: &SpectralSolver<2> = in_2d(solver);
        let models = Models::new(settings.clone(), &solver.markers.bodies[0].positions);
        Self { backup: models.state.clone(), models, concentration: Vec::new() }
    }

    /// Gives the first body the links and forces of the models' present state.
    pub fn impose<const D: usize>(&self, solver: &mut SpectralSolver<D>) {
        let solver: &mut SpectralSolver<2> = in_2d_mut(solver);
        self.models.impose(&mut solver.markers.bodies[0]);
    }

    /// [`SpectralSolver::step`], with the models' part between its phases in IB2d's order.
    pub fn step<const D: usize>(
        &mut self,
        solver: &mut SpectralSolver<D>,
        time: f64,
        dt: f64,
        nominal_step: f64,
    ) -> Result<Health> {
        let solver: &mut SpectralSolver<2> = in_2d_mut(solver);
        solver.predict_midpoints(dt);
        self.run_scripts(solver, dt, nominal_step)
            .map_err(|error| Error::Input(format!("at t = {}, in {error}", number(time))))?;
        solver.spread_forces(dt);
        if let Some(force) = &self.models.state.body_force {
            let _lap = Phase::Scripts.start();
            solver.fluid.receive_body_force(&self.models.settings.grid, force);
        }
        solver.advance_fluid_and_markers(dt);
        let health = solver.finish_step(dt);
        self.models.slip(&mut solver.markers.bodies[0], dt);
        Ok(health)
    }

    /// Runs the scripts at the midpoints, and gives the first body the links and forces that they return.
    fn run_scripts(&mut self, solver: &mut SpectralSolver<2>, dt: f64, nominal_step: f64) -> Result<()> {
        let _lap = Phase::Scripts.start();
        let SpectralSolver { markers, coupling, fluid, .. } = solver;
        let body = &mut markers.bodies[0];
        let grid = self.models.settings.grid;
        self.models.shift_midpoints(body, coupling, dt);
        let surroundings = Surroundings {
            velocity: &|| fluid.velocity_on(&grid),
            concentration: &self.concentration,
            density: fluid.method.density,
            viscosity: fluid.method.viscosity,
        };
        let prepared = self.models.run_scripts(body, &surroundings, [dt, nominal_step])?;
        self.models.adopt(prepared, body, fluid.method.viscosity);
        Ok(())
    }

    /// Adds the force per volume that the models exerted directly on the fluid in the last step.
    pub fn add_body_force<const D: usize>(&self, density: &mut Field<D, Faces>) {
        if let Some(force) = &self.models.state.body_force {
            add_body_force(in_2d_mut(density), &self.models.settings.grid, force);
        }
    }

    /// Samples the dye for the buoyancy of the next step.
    pub fn feel_dye(&mut self, dye: &Dye) {
        if self.models.settings.buoyancy.iter().any(Option::is_some) {
            self.concentration = dye.samples().on_lattice(&self.models.settings.grid.centres());
        }
    }

    /// Adds the dye that the markers gave off in the last step.
    pub fn release_dye<const D: usize>(&self, solver: &SpectralSolver<D>, dye: &mut Dye, dt: f64) {
        self.models.release_dye(dye, in_2d(&solver.coupling), dt);
    }

    /// The longest step that the poroelastic markers allow.
    pub fn longest_step<const D: usize>(&self, solver: &SpectralSolver<D>, viscosity: f64) -> f64 {
        self.models.longest_step(in_2d(&solver.markers.bodies[0]), viscosity)
    }

    pub fn back_up(&mut self) {
        self.backup.clone_from(&self.models.state);
    }

    pub fn return_to_backup<const D: usize>(&mut self, solver: &mut SpectralSolver<D>) {
        self.models.state.clone_from(&self.backup);
        self.impose(solver);
    }

    pub fn save(&self) -> Vec<u8> {
        self.models.state.to_bytes(&self.models.settings)
    }

    pub fn saved_backup(&self) -> Vec<u8> {
        self.backup.to_bytes(&self.models.settings)
    }
}
