//! Runs a scene with the projection solver.

use std::any::Any;
use std::cell::RefCell;

use super::engine::{Engine, StepLimits, encoded, initial_velocity, puff};
use crate::error::{Error, Result};
use crate::fluid::Projection;
use crate::immersed::cloud::Clouds;
use crate::immersed::membrane::{Markers, Potential};
use crate::immersed::watch::Health;
use crate::immersed::{kind, tracers};
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::mesh::Values;
use crate::numerics::grid::samples::Samples;
use crate::numerics::vector::{Point, Vector, norm, resized};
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
use crate::solver::projection::{Method, Solver, State};
use crate::text::number;

pub struct ProjectionEngine<const D: usize> {
    /// Finding the pressure borrows the solver's Poisson solver.
    solver: RefCell<Solver<D>>,
    backup: State,
    /// How the last step went.
    health: Health,
}

fn settings(setup: &Setup) -> &ProjectionSettings {
    setup.solver.projection().expect("another solver has another engine")
}

fn method(setup: &Setup) -> Method {
    let ProjectionSettings { projection, corrections, gravity, .. } = *settings(setup);
    Method {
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
            solver: Solver::new(&setup.domain, method(setup)).into(),
            backup: State::default(),
            health: Health::Calm,
        }
    }

    /// Takes on the settings, bodies and tracers of `setup`. `origins` are the places that each body and group had before.
    fn adopt(&mut self, setup: &Setup, [bodies, groups]: [&[Option<usize>]; 2], time: f64) {
        let (solver, settings) = (self.solver.get_mut(), settings(setup));
        let old = std::mem::replace(&mut solver.method, method(setup));
        if old.projection != settings.projection && old.projection == Projection::MartinColella {
            // Its advection is of another kind and time than the one that Adams–Bashforth remembers.
            solver.fluid.last_step = None;
        }
        solver.fluid.boundary.velocities.clone_from(&settings.side_velocities);
        solver.fluid.body_force.clone_from(&settings.force);

        solver.markers.follow(setup.membranes(time), bodies, setup.step);
        tracers::follow(&mut solver.markers.tracers, &setup.tracers, groups, &setup.domain);
        kind::follow(&mut solver.solids.bodies, setup.solids(time), bodies);
        solver.solids.forget_covers();
        kind::follow(&mut solver.plates, setup.plates(time), bodies);
        let spreading = settings.spreading.filter(|_| setup.clouds(time).next().is_some());
        solver.clouds = spreading.map(|spreading| {
            let mut clouds = solver.clouds.take().unwrap_or_else(|| Clouds::new(spreading));
            (clouds.spreading, clouds.gravity) = (spreading, resized(settings.gravity));
            kind::follow(&mut clouds.bodies, setup.clouds(time), bodies);
            clouds
        });
        let coupling = setup.method.scheme.for_membranes().zip(setup.method.kernel);
        solver.potential = coupling.map(|(scheme, kernel)| Potential::new(&solver.fluid.mesh, scheme, kernel));
        solver.follow_flow();
        if let Some(potential) = &solver.potential {
            solver.markers.couple_parcels(&potential.coupling, potential.flow(), &setup.domain);
        }
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, [&[]; 2], 0.0);
        let solver = engine.solver.get_mut();
        initial_velocity(setup, |velocity| solver.add_velocity(0.0, velocity))??;
        if !solver.solids.bodies.is_empty() {
            solver.start_around_solids()?;
        }
        Ok(engine)
    }

    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let mut engine = Self::empty(setup);
        engine.adopt(setup, [&[]; 2], time);
        let state = postcard::from_bytes(state).ok().filter(|state| engine.solver.get_mut().fits(state))?;
        engine.solver.get_mut().restore(&state);
        Some(engine)
    }

    /// The box is periodic, so it has no sides to refuse.
    pub fn taking_over(setup: &Setup, time: f64, markers: Markers<D>, velocity: &[Samples]) -> Self {
        let mut engine = Self::empty(setup);
        engine.solver.get_mut().markers = markers;
        _ = engine.solver.get_mut().add_velocity(time, |axis, point| velocity[axis].at(&point[..]));
        engine
    }

    /// Refuses a step to `time` that no method could take.
    fn check_bodies(&mut self, setup: &Setup, time: f64) -> Result<()> {
        let (solver, domain) = (self.solver.get_mut(), &setup.domain);
        let is_lost = |(pose, velocity): (_, crate::numerics::geometry::rigid::RigidVelocity)| {
            !norm((velocity + pose).at(Vector([1.0; 3]))).is_finite()
        };
        if let Some(solid) = solver.solids.bodies.iter().find(|solid| is_lost(solid.path(time, setup.step))) {
            let (index, time) = (solid.index, number(time));
            return Err(Error::Input(format!(
                "body.{index}: its path or angle is not finite at t = {time}. Make it finite until time.end"
            )));
        }
        // A little beyond a side the potential is still defined, and IBMAC's leak may take a marker there.
        let has_left = |point: &Point<D>| {
            (0..D).any(|axis| {
                !domain.is_periodic(axis)
                    && (point[axis] - domain.center()[axis]).abs() > domain.size[axis] / 2.0 + domain.h
            })
        };
        match solver.markers.bodies.iter().find(|body| body.positions.iter().any(has_left)) {
            Some(body) if self.health < Health::Jolted => Err(Error::Input(format!(
                "body.{}: the membrane leaves the box at t = {}. Delete it, end sooner, or lengthen the box",
                body.index,
                number(time)
            ))),
            _ => Ok(()),
        }
    }
}

impl<const D: usize> FieldSource for ProjectionEngine<D> {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        let mut solver = self.solver.borrow_mut();
        let scalar = match name {
            FieldName::Velocity => {
                let copy = |axis: usize| {
                    solver.fluid.mesh.samples(Staggering::of_velocity(axis), solver.fluid.velocity[axis].clone())
                };
                return (0..D).map(copy).collect();
            }
            FieldName::Vorticity => return solver.vorticity(),
            FieldName::Force => return solver.force_density(),
            FieldName::Pressure => solver.pressure(),
            FieldName::Divergence => solver.divergence(),
            FieldName::Scalar | FieldName::Mask | FieldName::Dye => return Vec::new(),
        };
        vec![solver.fluid.mesh.samples(Staggering::of_cells(), scalar)]
    }
}

impl<const D: usize> Engine for ProjectionEngine<D> {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, _: bool) -> Result<Health> {
        self.check_bodies(setup, time + dt)?;
        let solver = self.solver.get_mut();
        // Entering the thread pool once a step is cheaper than once for each phase.
        let is_parallel = solver.clouds.is_some() || solver.fluid.is_parallel();
        self.health = if is_parallel { rayon::scope(|_| solver.advance(time, dt)) } else { solver.advance(time, dt) }?;
        Ok(self.health)
    }

    fn change(&mut self, _: &Setup, transition: &Transition, time: f64) {
        let new = &transition.config.setup;
        if transition.alters_setup {
            self.adopt(new, [&transition.bodies, &transition.tracers], time);
        } else {
            self.solver.get_mut().markers.move_parcels();
        }
        let solver = self.solver.get_mut();
        for gesture in &transition.gestures {
            match *gesture {
                Gesture::Grab { body, marker, to } => {
                    solver.markers.grab(body, marker, to, solver.h);
                    solver.solids.grab(Some((body, marker, resized(resized::<D>(to)))));
                }
                Gesture::Release => {
                    solver.markers.release();
                    solver.solids.grab(None);
                }
                // This solver's backup holds its earlier advection too.
                Gesture::Recover | Gesture::Paint { .. } => {}
                // If the sides are at fault, the flow stays as it is and the next step says why.
                Gesture::Stir { at, velocity, radius } => {
                    _ = solver.add_velocity(time, puff(&new.domain, at, velocity, radius))
                }
            }
        }
    }

    fn set_buoyancy(&mut self, acceleration: Vec<Values>) {
        self.solver.get_mut().fluid.buoyancy = acceleration;
    }

    fn back_up(&mut self) {
        self.solver.get_mut().save(&mut self.backup);
    }

    fn saved_backup(&self) -> Vec<u8> {
        encoded(&self.backup)
    }

    fn each_sliding_body(&self, visit: &mut dyn FnMut(usize)) {
        self.solver.borrow().markers.sliding_bodies().for_each(visit);
    }

    fn limits(&mut self, _: &Setup, times: [f64; 2]) -> StepLimits {
        let solver = self.solver.get_mut();
        solver.restore(&self.backup);
        self.health = Health::Calm;
        let limits = StepLimits::of_flow(solver.crossing_time(times[1]));
        StepLimits { stiffness: solver.stiffness_limit(times), drag: solver.drag_limit(), ..limits }
    }

    fn summary(&self, _: &Setup) -> Summary {
        let solver = self.solver.borrow();
        let (fluid, mut bodies) = (&solver.fluid, Vec::new());
        if let Some(potential) = &solver.potential {
            bodies = solver.markers.summaries(&potential.coupling, potential.flow());
        }
        bodies.extend(solver.solids.bodies.iter().map(|body| (body.index, body.summary())));
        bodies.extend(solver.plates.iter().map(|body| (body.index, body.summary(&fluid.velocity_samples()))));
        bodies.extend(
            solver.clouds.iter().flat_map(|clouds| &clouds.bodies).map(|body| (body.index, body.summary(fluid))),
        );
        bodies.sort_by_key(|&(index, _)| index);
        Summary { bodies: bodies.into_iter().map(|(_, body)| body).collect(), ..solver.totals() }
    }

    fn draw(&self, _: &Setup, request: &Request, snapshot: &mut Snapshot) {
        let solver = self.solver.borrow();
        snapshot.tracers = tracers::pictures(&solver.markers.tracers, request.tracers);
        solver.plates.iter().for_each(|body| body.draw(snapshot));
        solver.solids.bodies.iter().for_each(|body| body.draw(snapshot));
        if let Some(potential) = &solver.potential {
            solver.markers.draw(&potential.coupling, potential.flow(), request, snapshot);
        }
        solver
            .clouds
            .iter()
            .flat_map(|clouds| &clouds.bodies)
            .for_each(|body| body.draw(&solver.fluid, request, snapshot));
        snapshot.bodies.sort_by_key(|body| body.index);
    }

    fn interpolant_divergence(&self, slice: &Slice) -> Option<Plane> {
        self.solver
            .borrow()
            .potential
            .as_ref()
            .map(|potential| interpolant::divergence(&potential.coupling, potential.flow(), slice))
    }

    fn warnings(&self, setup: &Setup) -> Vec<Warning> {
        let solver = self.solver.borrow();
        let sealing = solver.solids.warning_of_sealing(&solver.fluid.velocity);
        solver.markers.warnings(setup.domain.h).chain(solver.solids.warnings()).chain(sealing).collect()
    }

    fn markers(&mut self) -> Option<&mut dyn Any> {
        Some(&mut self.solver.get_mut().markers)
    }

    fn save(&self) -> Vec<u8> {
        let mut state = State::default();
        self.solver.borrow().save(&mut state);
        encoded(&state)
    }
}
