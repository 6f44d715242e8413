//! Runs a scene with the spectral solver, and with the scripts and further models of an IB2d case.

use super::engine::{Engine, StepLimits};
use super::spectral::SpectralEngine;
use crate::error::{Error, Result};
use crate::host::stopwatch::Phase;
use crate::immersed::dye::Dye;
use crate::immersed::ib2d::{Models, State, Surroundings};
use crate::immersed::watch::Health;
use crate::numerics::grid::samples::Samples;
use crate::observe::fields::{FieldName, FieldSource};
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Plane, Request, Snapshot};
use crate::observe::summary::Summary;
use crate::observe::warning::Warning;
use crate::scene::config::Transition;
use crate::scene::setup::Setup;
use crate::solver::spectral::{SpectralSolver, add_body_force};
use crate::text::number;

pub struct Ib2dEngine {
    flow: SpectralEngine<2>,
    models: Models,
    backup: State,
    /// The dye on the case's grid, if it has buoyancy.
    concentration: Vec<f64>,
}

impl Ib2dEngine {
    /// `flow` is that of a `setup` with models, at its start or in a saved state.
    fn around(setup: &Setup, flow: SpectralEngine<2>) -> Self {
        let settings = setup.ib2d.clone().expect("only a scene with models has this engine");
        let models = Models::new(settings, &flow.solver.markers.bodies[0].positions);
        Self { flow, backup: models.state.clone(), models, concentration: Vec::new() }
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::around(setup, SpectralEngine::start(setup)?);
        engine.impose();
        Ok(engine)
    }

    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let (state, flow) = State::take_from_bytes(state, setup.ib2d.as_deref()?)?;
        let mut engine = Self::around(setup, SpectralEngine::restore(setup, time, flow)?);
        engine.models.state = Some(state).filter(|state| engine.models.fits(state))?;
        engine.impose();
        Some(engine)
    }

    fn impose(&mut self) {
        self.models.impose(&mut self.flow.solver.markers.bodies[0]);
    }
}

/// The solver's step, with the models' part of it in IB2d's order.
fn step(
    solver: &mut SpectralSolver<2>,
    models: &mut Models,
    concentration: &[f64],
    steps @ [dt, _]: [f64; 2],
) -> Result<Health> {
    let (SpectralSolver { markers, coupling, fluid, .. }, grid) = (&mut *solver, models.settings.grid);
    markers.predict_midpoints(coupling, fluid.flow(), dt);
    let (body, density, viscosity) = (&mut markers.bodies[0], fluid.method.density, fluid.method.viscosity);
    let lap = Phase::Scripts.start();
    models.shift_midpoints(body, coupling, dt);
    let surroundings = Surroundings { velocity: &|| fluid.velocity_on(&grid), concentration, density, viscosity };
    let prepared = models.run_scripts(body, &surroundings, steps)?;
    models.adopt(prepared, body, viscosity);
    drop(lap);
    solver.spread_forces(dt);
    let lap = Phase::Scripts.start();
    if let Some(force) = &models.state.body_force {
        solver.fluid.receive_body_force(&grid, force);
    }
    drop(lap);
    solver.advance_fluid_and_markers(dt);
    let health = solver.finish_step(dt);
    models.slip(&mut solver.markers.bodies[0], dt);
    Ok(health)
}

impl FieldSource for Ib2dEngine {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        let (solver, models) = (&self.flow.solver, &self.models);
        let force_density = || {
            let mut density = solver.force_density();
            models.state.body_force.iter().for_each(|force| add_body_force(&mut density, &models.settings.grid, force));
            density
        };
        match name {
            FieldName::Force => force_density().into_samples(),
            FieldName::Pressure => solver.pressure_under(force_density()).into_samples(),
            _ => self.flow.field(name),
        }
    }
}

impl Engine for Ib2dEngine {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, _: bool) -> Result<Health> {
        let Self { flow, models, concentration, .. } = self;
        flow.step_by(time, dt, |solver| {
            step(solver, models, concentration, [dt, setup.step])
                .map_err(|error| Error::Input(format!("at t = {}, in {error}", number(time))))
        })
    }

    fn change(&mut self, old: &Setup, transition: &Transition, time: f64) {
        self.flow.change(old, transition, time);
        self.impose();
    }

    fn feel_dye(&mut self, dye: &Dye) {
        if self.models.settings.buoyancy.iter().any(Option::is_some) {
            self.concentration = dye.samples().on_lattice(&self.models.settings.grid.centres());
        }
    }

    fn release_dye(&self, dye: &mut Dye, dt: f64) {
        self.models.release_dye(dye, &self.flow.solver.coupling, dt);
    }

    fn back_up(&mut self) {
        self.flow.back_up();
        self.backup.clone_from(&self.models.state);
    }

    fn saved_backup(&self) -> Vec<u8> {
        [self.backup.to_bytes(&self.models.settings), self.flow.saved_backup()].concat()
    }

    /// The limits are those of the links that the run failed with, which a script may have made stiffer since the backup.
    fn limits(&mut self, setup: &Setup, times: [f64; 2]) -> StepLimits {
        let limits = self.flow.limits(setup, times);
        let slipping = self.models.longest_step(&self.flow.solver.markers.bodies[0], setup.method.viscosity);
        self.models.state.clone_from(&self.backup);
        self.impose();
        StepLimits { stiffness: limits.stiffness.min(slipping), ..limits }
    }

    fn summary(&self, setup: &Setup) -> Summary {
        self.flow.summary(setup)
    }

    fn draw(&self, setup: &Setup, request: &Request, snapshot: &mut Snapshot) {
        self.flow.draw(setup, request, snapshot);
    }

    fn interpolant_divergence(&self, slice: &Slice) -> Option<Plane> {
        self.flow.interpolant_divergence(slice)
    }

    fn warnings(&self, setup: &Setup) -> Vec<Warning> {
        self.flow.warnings(setup)
    }

    fn peak_velocity(&self) -> Option<f64> {
        self.flow.peak_velocity()
    }

    fn save(&self) -> Vec<u8> {
        [self.models.state.to_bytes(&self.models.settings), self.flow.save()].concat()
    }
}
