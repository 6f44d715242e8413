//! Runs a scene with the spectral solver.

use std::any::Any;

use super::engine::{Engine, StepLimits, encoded, initial_velocity, puff};
use super::ib2d::Ib2dCase;
use crate::error::Result;
use crate::immersed::dye::Dye;
use crate::immersed::dye::keys::DyeSettings;
use crate::immersed::ib2d;
use crate::immersed::membrane::Markers;
use crate::immersed::tracers;
use crate::immersed::watch::Health;
use crate::numerics::grid::operators::{curl_of_faces, whole};
use crate::numerics::grid::samples::Samples;
use crate::numerics::grid::{Faces, Field};
use crate::observe::fields::{FieldName, FieldSource};
use crate::observe::interpolant;
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Plane, Request, Snapshot};
use crate::observe::summary::Summary;
use crate::observe::warning::Warning;
use crate::scene::config::Transition;
use crate::scene::gesture::Gesture;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings;
use crate::solver::spectral::{SpectralMethod, SpectralSolver, State};

pub struct SpectralEngine<const D: usize> {
    solver: SpectralSolver<D>,
    backup: State,
    /// The scripts and further models, if the scene is an IB2d case that has any.
    ib2d: Option<Ib2dCase>,
}

fn method(setup: &Setup) -> SpectralMethod {
    let SolverSettings::Spectral(method) = setup.solver else { unreachable!("another solver has another engine") };
    method
}

impl<const D: usize> SpectralEngine<D> {
    fn empty(setup: &Setup) -> Self {
        Self { solver: SpectralSolver::new(setup.domain.grid(), method(setup)), backup: State::default(), ib2d: None }
    }

    /// Takes on the bodies and tracers of `setup`. `bodies` and `groups` give the place that each had before.
    fn adopt(&mut self, setup: &Setup, [bodies, groups]: [&[Option<usize>]; 2], time: f64) {
        self.solver.markers.follow(setup.membranes(time), bodies, setup.step);
        tracers::follow(&mut self.solver.markers.tracers, &setup.tracers, groups, &setup.domain);
        self.solver.markers.couple_parcels(&self.solver.coupling, self.solver.fluid.flow(), &setup.domain);
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, [&[]; 2], 0.0);
        if setup.velocity.iter().any(|component| component.as_constant() != Some(0.0)) {
            initial_velocity(setup, |velocity| engine.solver.add_velocity(velocity))?;
        }
        engine.ib2d = setup.ib2d.as_ref().map(|settings| Ib2dCase::start(settings, &mut engine.solver));
        Ok(engine)
    }

    /// A saved state holds that of IB2d's models, if there are any, and then that of the solver.
    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let Some(settings) = &setup.ib2d else { return Self::restore_solver(setup, time, state) };
        let (models, solver) = ib2d::State::take_from_bytes(state, settings)?;
        let mut engine = Self::restore_solver(setup, time, solver)?;
        engine.ib2d = Some(Ib2dCase::restore(settings, models, &mut engine.solver)?);
        Some(engine)
    }

    fn restore_solver(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, [&[]; 2], time);
        let state = postcard::from_bytes(state).ok().filter(|state| engine.solver.fits(state))?;
        engine.solver.restore(&state);
        Some(engine)
    }

    /// The force per volume on the fluid, for pictures.
    fn force_density(&self) -> Field<D, Faces> {
        let mut density = self.solver.force_density();
        if let Some(case) = &self.ib2d {
            case.add_body_force(&mut density);
        }
        density
    }

    /// An engine that goes on with the markers and the velocity of another solver.
    pub fn taking_over(setup: &Setup, markers: Markers<D>, velocity: &[Samples]) -> Self {
        let mut engine = Self::empty(setup);
        engine.solver.markers = markers;
        engine.solver.add_velocity(|axis, point| velocity[axis].at(&point[..]));
        engine
    }
}

impl<const D: usize> FieldSource for SpectralEngine<D> {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        let solver = &self.solver;
        match name {
            FieldName::Velocity => solver.fluid.velocity().into_samples(),
            FieldName::Vorticity => {
                let u = solver.fluid.velocity().on_faces();
                whole(u.grid, |slab, curl| curl_of_faces(&u, slab, curl)).into_samples()
            }
            FieldName::Pressure => solver.pressure(self.force_density()).into_samples(),
            FieldName::Force => self.force_density().into_samples(),
            FieldName::Divergence | FieldName::Scalar | FieldName::Mask | FieldName::Dye => Vec::new(),
        }
    }
}

impl<const D: usize> Engine for SpectralEngine<D> {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, _: bool) -> Result<Health> {
        let Self { solver, ib2d, .. } = self;
        solver.markers.set_stiffness_for_step(time + dt / 2.0)?;
        let is_parallel = solver.fluid.is_parallel();
        let mut step = || match ib2d {
            Some(case) => case.step(solver, time, dt, setup.step),
            None => Ok(solver.step(dt)),
        };
        // Entering the thread pool once a step is cheaper than once for each phase.
        let health = if is_parallel { rayon::scope(|_| step()) } else { step() }?;
        solver.markers.set_stiffness(time + dt);
        Ok(health)
    }

    fn change(&mut self, old: &Setup, transition: &Transition, time: f64) {
        let new = &transition.config.setup;
        if transition.alters_setup {
            self.solver.set_method(method(new));
            self.adopt(new, [&transition.bodies, &transition.tracers], time);
        } else {
            self.solver.markers.move_parcels();
        }
        let solver = &mut self.solver;
        if is_jump(old.step, new.step) {
            solver.fluid.forget_last_step();
        }
        for gesture in &transition.gestures {
            match *gesture {
                Gesture::Stir { at, velocity, radius } => solver.add_velocity(puff(&new.domain, at, velocity, radius)),
                Gesture::Grab { body, marker, to } => solver.markers.grab(body, marker, to, new.domain.h),
                Gesture::Release => solver.markers.release(),
                Gesture::Recover => solver.fluid.forget_last_step(),
                Gesture::Paint { .. } => {}
            }
        }
        if let Some(case) = &self.ib2d {
            case.impose(solver);
        }
    }

    fn feel_dye(&mut self, dye: &Dye, _: &DyeSettings) {
        if let Some(case) = &mut self.ib2d {
            case.feel_dye(dye);
        }
    }

    fn release_dye(&self, dye: &mut Dye, dt: f64) {
        if let Some(case) = &self.ib2d {
            case.release_dye(&self.solver, dye, dt);
        }
    }

    fn back_up(&mut self) {
        self.solver.back_up(&mut self.backup);
        if let Some(case) = &mut self.ib2d {
            case.back_up();
        }
    }

    fn saved_backup(&self) -> Vec<u8> {
        match &self.ib2d {
            Some(case) => [case.saved_backup(), encoded(&self.backup)].concat(),
            None => encoded(&self.backup),
        }
    }

    fn each_sliding_body(&self, visit: &mut dyn FnMut(usize)) {
        self.solver.markers.sliding_bodies().for_each(visit);
    }

    fn limits(&mut self, setup: &Setup, times: [f64; 2]) -> StepLimits {
        let solver = &mut self.solver;
        solver.restore(&self.backup);
        let crossing = solver.coupling.grid.h / solver.fluid.peak_velocity();
        let mut stiffness = solver.stiffness_limit(times);
        // The limits are those of the links that the run failed with, which a script may have made stiffer since the
        // backup. So the models return to their backup last.
        if let Some(case) = &mut self.ib2d {
            stiffness = stiffness.min(case.longest_step(solver, setup.method.viscosity));
            case.return_to_backup(solver);
        }
        StepLimits { stiffness, ..StepLimits::of_flow(crossing) }
    }

    fn summary(&self, _: &Setup) -> Summary {
        let solver = &self.solver;
        let totals = solver.totals();
        let bodies = solver.markers.summaries(&solver.coupling, solver.fluid.flow());
        Summary {
            max_velocity: totals.peak_velocity,
            max_divergence: totals.peak_divergence,
            kinetic_energy: totals.kinetic_energy,
            momentum: totals.momentum.to_vec(),
            bodies: bodies.into_iter().map(|(_, body)| body).collect(),
            ..Summary::default()
        }
    }

    fn draw(&self, _: &Setup, request: &Request, snapshot: &mut Snapshot) {
        let solver = &self.solver;
        snapshot.tracers = tracers::pictures(&solver.markers.tracers, request.tracers);
        solver.markers.draw(&solver.coupling, solver.fluid.flow(), request, snapshot);
    }

    fn interpolant_divergence(&self, slice: &Slice) -> Option<Plane> {
        Some(interpolant::divergence(&self.solver.coupling, self.solver.fluid.flow(), slice))
    }

    fn warnings(&self, setup: &Setup) -> Vec<Warning> {
        self.solver.markers.warnings(setup.domain.h).collect()
    }

    fn peak_velocity(&self) -> Option<f64> {
        Some(self.solver.fluid.peak_velocity())
    }

    fn markers(&mut self) -> Option<&mut dyn Any> {
        Some(&mut self.solver.markers)
    }

    fn save(&self) -> Vec<u8> {
        let mut state = State::default();
        self.solver.save(&mut state);
        match &self.ib2d {
            Some(case) => [case.save(), encoded(&state)].concat(),
            None => encoded(&state),
        }
    }
}

/// Whether Δt changes too much for Adams–Bashforth to extrapolate across the change.
fn is_jump(old: f64, new: f64) -> bool {
    !(0.5 < new / old && new / old < 2.0)
}

/// Whether the step after a change from `old` to `new` would use the advection of the step before it.
pub fn remembers_across(old: &Setup, new: &Setup) -> bool {
    let is_spectral = |setup: &Setup| matches!(setup.solver, SolverSettings::Spectral(_));
    is_spectral(old) && is_spectral(new) && !is_jump(old.step, new.step)
}
