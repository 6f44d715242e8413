//! Runs a scene with the projection solver.

use std::any::Any;
use std::cell::RefCell;

use super::engine::{Engine, StepLimits, encoded, initial_velocity, puff};
use crate::error::Result;
use crate::fluid::Projection;
use crate::immersed::dye::Dye;
use crate::immersed::dye::keys::DyeSettings;
use crate::immersed::membrane::Markers;
use crate::immersed::watch::Health;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::samples::Samples;
use crate::observe::fields::{FieldName, FieldSource};
use crate::observe::interpolant;
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Plane, Request, Snapshot};
use crate::observe::summary::Summary;
use crate::observe::warning::Warning;
use crate::scene::config::Transition;
use crate::scene::gesture::Gesture;
use crate::scene::setup::Setup;
use crate::scene::solver::ProjectionSettings;
use crate::solver::projection::{ProjectionMethod, ProjectionSolver, State};

pub struct ProjectionEngine<const D: usize> {
    /// In a `RefCell` because reading the pressure uses the scratch memory of the Poisson solver.
    solver: RefCell<ProjectionSolver<D>>,
    backup: State,
    /// How the last step went.
    health: Health,
}

fn settings(setup: &Setup) -> &ProjectionSettings {
    setup.solver.projection().expect("another solver has another engine")
}

fn method(setup: &Setup) -> ProjectionMethod {
    let ProjectionSettings { projection, corrections, gravity, .. } = *settings(setup);
    ProjectionMethod {
        projection,
        corrections,
        gravity,
        density: setup.method.density,
        viscosity: setup.method.viscosity,
        step: setup.step,
    }
}

impl<const D: usize> ProjectionEngine<D> {
    fn empty(setup: &Setup) -> Self {
        Self {
            solver: ProjectionSolver::new(&setup.domain, method(setup)).into(),
            backup: State::default(),
            health: Health::Calm,
        }
    }

    /// Takes on the settings, bodies and tracers of `setup` at `time`.
    /// The origins give the index that each body and each group of tracers had before, if it had one.
    fn adopt(&mut self, setup: &Setup, time: f64, body_origins: &[Option<usize>], tracer_origins: &[Option<usize>]) {
        let settings = settings(setup);
        let solver = self.solver.get_mut();
        let context = &mut solver.context;
        let old = std::mem::replace(&mut context.method, method(setup));
        if old.projection != settings.projection && old.projection == Projection::MartinColella {
            // Martin and Colella's method keeps upwind advection at mid-step, from which Adams–Bashforth cannot extrapolate.
            context.fluid.last_step = None;
        }
        context.fluid.boundary.velocities.clone_from(&settings.side_velocities);
        context.fluid.body_force.clone_from(&settings.force);
        solver.follow_settings(&setup.declarations(time, body_origins, tracer_origins));
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, 0.0, &[], &[]);
        let solver = engine.solver.get_mut();
        initial_velocity(setup, |velocity| solver.add_velocity(0.0, velocity))??;
        solver.start()?;
        Ok(engine)
    }

    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, time, &[], &[]);
        let state = postcard::from_bytes(state).ok()?;
        let solver = engine.solver.get_mut();
        if !solver.fits(&state) {
            return None;
        }
        solver.restore(&state);
        Some(engine)
    }

    /// Continues a run of the spectral solver, from its `markers` and its `velocity`.
    pub fn taking_over(setup: &Setup, time: f64, markers: Markers<D>, velocity: &[Samples]) -> Self {
        let mut engine = Self::empty(setup);
        *engine.solver.get_mut().markers_mut() = markers;
        // Only a boundary condition could be refused, and the box is periodic.
        _ = engine.solver.get_mut().add_velocity(time, |axis, point| velocity[axis].at(&point[..]));
        engine
    }
}

impl<const D: usize> FieldSource for ProjectionEngine<D> {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        let mut solver = self.solver.borrow_mut();
        let scalar = match name {
            FieldName::Velocity => {
                let fluid = &solver.context.fluid;
                let copy =
                    |axis: usize| fluid.mesh.samples(Staggering::of_velocity(axis), fluid.velocity[axis].clone());
                return (0..D).map(copy).collect();
            }
            FieldName::Vorticity => return solver.vorticity(),
            FieldName::Force => return solver.force_density(),
            FieldName::Pressure => solver.pressure(),
            FieldName::Divergence => solver.divergence(),
            FieldName::Scalar | FieldName::Mask | FieldName::Dye => return Vec::new(),
        };
        vec![solver.context.fluid.mesh.samples(Staggering::of_cells(), scalar)]
    }
}

impl<const D: usize> Engine for ProjectionEngine<D> {
    fn step(&mut self, _: &Setup, time: f64, dt: f64, _: bool) -> Result<Health> {
        let solver = self.solver.get_mut();
        solver.check(time + dt, self.health)?;
        // Entering the thread pool once a step is cheaper than once for each phase.
        let is_parallel = solver.is_parallel();
        self.health = if is_parallel { rayon::scope(|_| solver.advance(time, dt)) } else { solver.advance(time, dt) }?;
        Ok(self.health)
    }

    fn change(&mut self, _: &Setup, transition: &Transition, time: f64) {
        let new = &transition.config.setup;
        if transition.alters_setup {
            self.adopt(new, time, &transition.bodies, &transition.tracers);
        } else {
            self.solver.get_mut().markers_mut().move_parcels();
        }
        let solver = self.solver.get_mut();
        for gesture in &transition.gestures {
            match *gesture {
                Gesture::Grab { body, marker, to } => solver.grab(body, marker, to),
                Gesture::Release => solver.release(),
                // Recovery needs no restart of Adams–Bashforth, since the backup holds the earlier advection too.
                Gesture::Recover | Gesture::Paint { .. } => {}
                // If a boundary condition is refused, the flow stays as it is and the next step says why.
                Gesture::Stir { at, velocity, radius } => {
                    _ = solver.add_velocity(time, puff(&new.domain, at, velocity, radius))
                }
            }
        }
    }

    fn feel_dye(&mut self, dye: &Dye, settings: &DyeSettings) {
        self.solver.get_mut().context.fluid.buoyancy = dye.acceleration(settings);
    }

    fn back_up(&mut self) {
        self.solver.get_mut().save(&mut self.backup);
    }

    fn saved_backup(&self) -> Vec<u8> {
        encoded(&self.backup)
    }

    fn each_sliding_body(&self, visit: &mut dyn FnMut(usize)) {
        self.solver.borrow().markers().sliding_bodies().for_each(visit);
    }

    fn limits(&mut self, _: &Setup, times: [f64; 2]) -> StepLimits {
        let solver = self.solver.get_mut();
        solver.restore(&self.backup);
        self.health = Health::Calm;
        let bodies = solver.body_limits(times);
        let of_flow = StepLimits::of_flow(solver.crossing_time(times[1], bodies.speed));
        StepLimits { stiffness: bodies.stiffness, drag: bodies.drag, ..of_flow }
    }

    fn summary(&self, _: &Setup) -> Summary {
        self.solver.borrow().summary()
    }

    fn draw(&self, _: &Setup, request: &Request, snapshot: &mut Snapshot) {
        self.solver.borrow().draw(request, snapshot);
    }

    fn interpolant_divergence(&self, slice: &Slice) -> Option<Plane> {
        let solver = self.solver.borrow();
        let (coupling, flow) = solver.interpolant()?;
        Some(interpolant::divergence(coupling, flow, slice))
    }

    fn warnings(&self, _: &Setup) -> Vec<Warning> {
        self.solver.borrow().warnings()
    }

    fn markers(&mut self) -> Option<&mut dyn Any> {
        Some(self.solver.get_mut().markers_mut())
    }

    fn save(&self) -> Vec<u8> {
        let mut state = State::default();
        self.solver.borrow().save(&mut state);
        encoded(&state)
    }
}
