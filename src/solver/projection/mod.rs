//! The projection solver with any bodies in it: one step of all of them together.

mod fields;
mod stability;
mod state;

pub use self::state::State;
use crate::error::Result;
use crate::fluid::{AdvectionStep, Fluid, Projection, Step};
use crate::immersed::cloud::Clouds;
use crate::immersed::membrane::{Markers, Potential};
use crate::immersed::plate::Plate;
use crate::immersed::solid::Solids;
use crate::immersed::watch::{CourantLimits, Health, Watch};
use crate::input::domain::Domain;
use crate::numerics::vector::{Point, Vector};

/// How fast the relaxation time of direct forcing follows a change of `time.step`: its change over the time that passes.
/// The force on a body is off by about twice this part of itself while it does.
const ADAPTATION: f64 = 0.01;

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub projection: Projection,
    /// Yang's methods P, PC and PCC have 0, 1 and 2.
    pub corrections: usize,
    pub density: f64,
    pub viscosity: f64,
    pub gravity: Vector<3>,
    /// The scene's `time.step`.
    pub step: f64,
}

pub struct Solver<const D: usize> {
    pub method: Method,
    pub fluid: Fluid<D>,
    /// The membranes and the tracers.
    pub markers: Markers<D>,
    /// What couples those to the fluid, if the scheme is one for membranes. Without it, tracers read the grid linearly.
    pub potential: Option<Potential<D>>,
    pub solids: Solids<D>,
    pub plates: Vec<Plate>,
    pub clouds: Option<Clouds<D>>,
    /// The side of the smallest cell.
    pub h: f64,
    /// See [`Step::relaxation`].
    relaxation: f64,
    watch: Watch,
    /// The most cells that the flow crossed in unit time at the end of the last step.
    crossing_rate: f64,
}

impl<const D: usize> Solver<D> {
    /// A fluid at rest, with nothing in it.
    pub fn new(domain: &Domain, method: Method) -> Self {
        Self {
            method,
            fluid: Fluid::new(domain.mesh(), domain.sides()),
            markers: Markers::default(),
            potential: None,
            solids: Solids::new(domain),
            plates: Vec::new(),
            clouds: None,
            h: domain.h,
            relaxation: method.step,
            watch: Watch::default(),
            crossing_rate: 0.0,
        }
    }

    /// Advances by `span`. That is one step, unless there are solids and `time.step` has just grown: then the steps grow
    /// towards it gradually, since the relaxation time of direct forcing has to.
    pub fn advance(&mut self, mut time: f64, span: f64) -> Result<Health> {
        let (Method { projection, corrections, density, viscosity, step: nominal, .. }, mut left) = (self.method, span);
        let has_solids = !self.solids.bodies.is_empty();
        let splitting = projection.splitting(corrections > 0 && (has_solids || !self.plates.is_empty()));
        loop {
            let count = if has_solids { (left / ((1.0 + ADAPTATION) * self.relaxation)).ceil().max(1.0) } else { 1.0 };
            let dt = left / count;
            let adapted = nominal.clamp(self.relaxation - ADAPTATION * dt, self.relaxation + ADAPTATION * dt).max(dt);
            let relaxation = if has_solids { adapted } else { dt };
            let health =
                self.step(&Step { time, dt, relaxation, nominal, density, nu: viscosity / density, splitting })?;
            self.relaxation = if has_solids { adapted } else { nominal };
            if count == 1.0 || health.is_unstable() {
                return Ok(health);
            }
            (time, left) = (time + dt, left - dt);
        }
    }

    /// If the sides, the body force or a stiffness are refused, nothing has changed.
    fn step(&mut self, step: &Step) -> Result<Health> {
        let Self { fluid, markers, potential, solids, plates, clouds, .. } = self;
        let is_upwind = step.splitting.advection == AdvectionStep::UpwindMidpoint;
        let sides = fluid.side_values(step, step.dt)?;
        let midway = is_upwind.then(|| fluid.side_values(step, step.dt / 2.0)).transpose()?;
        markers.set_stiffness_for_step(step.time + step.dt / 2.0)?;

        // The forces that are known at the start of the step.
        solids.begin_step(self.method.gravity, step);
        solids.recall_line_forces(&fluid.force, step);
        fluid.begin(step, &sides)?;
        match potential {
            Some(potential) => potential.begin_step(markers, fluid, step),
            None => markers.tracers.iter_mut().for_each(|group| group.begin_step(&fluid.velocity_samples(), step.dt)),
        }
        if let Some(clouds) = clouds {
            if !solids.bodies.is_empty() {
                clouds.collide(solids, step.density);
            }
            clouds.begin_step(fluid, step);
        }
        solids.advance(step);
        solids.predict(&mut fluid.force);
        plates.iter_mut().for_each(|plate| plate.locate(&solids.bodies));
        fluid.advect(step, midway.as_ref());

        // Yang's prediction and correction: each stage solves for the flow with the force found so far, and adds to it.
        let corrections = if solids.bodies.is_empty() && plates.is_empty() { 0 } else { self.method.corrections };
        for stage in 0..=corrections {
            // In one stage a plate's force is predicted from uⁿ; in more, from the flow of the first, which has none.
            for plate in plates.iter_mut().filter(|_| stage == corrections.min(1)) {
                let predicted = if stage == 0 { &fluid.velocity } else { &fluid.next };
                let whole_step = step.nominal.min(self.relaxation).max(step.dt);
                plate.spread_force(step, whole_step, [&fluid.velocity, predicted], &mut fluid.force);
            }
            fluid.solve_momentum(step, &sides);
            if let (Some(clouds), 0) = (&mut *clouds, stage) {
                clouds.correct(fluid, step, &sides);
            }
            fluid.project_next(step);
            solids.force(&fluid.velocity, &mut fluid.next, &mut fluid.force, step);
        }
        fluid.finish(step, &sides);

        // Whatever moves with the new velocity.
        solids.finish_step(step);
        plates.iter_mut().for_each(|plate| plate.advance(step.dt, &fluid.velocity));
        match potential {
            Some(potential) => {
                potential.follow(fluid, !solids.bodies.is_empty());
                markers.advance(&potential.coupling, potential.flow(), step.dt / 2.0);
            }
            None => {
                markers.tracers.iter_mut().for_each(|group| group.advance(&fluid.velocity_samples(), step.dt / 2.0))
            }
        }
        for point in markers.tracers.iter_mut().flat_map(|group| &mut group.positions) {
            (0..D).for_each(|axis| {
                _ = fluid.boundary.sides.keep_inside(axis, fluid.mesh.axes[axis].ends(), &mut point[axis])
            });
        }
        markers.set_stiffness(step.time + step.dt);

        let limits = if is_upwind { CourantLimits::UPWIND } else { CourantLimits::CENTRED };
        let rate_before = std::mem::replace(&mut self.crossing_rate, fluid.mesh.crossing_rate(&fluid.velocity));
        let courant = self.crossing_rate * step.dt;
        markers.carry_parcels(courant);
        let of_flow = limits.judge_step(rate_before * step.dt, courant);
        let of_markers = Health::of_deviation(markers.deviation(step.dt) / self.h);
        Ok(self.watch.examine(of_flow.max(of_markers), markers.recent_velocities(), step.dt / self.h))
    }

    /// Adds `extra(axis, point)` to the flow, less its divergence.
    pub fn add_velocity(&mut self, time: f64, extra: impl FnMut(usize, Point<D>) -> f64) -> Result<()> {
        self.fluid.add_velocity(time, extra)?;
        self.follow_flow();
        Ok(())
    }

    /// Turns the flow at the start of a run into the potential flow around the solids.
    pub fn start_around_solids(&mut self) -> Result<()> {
        self.solids.carry(&mut self.fluid.velocity);
        for _ in 0..4 {
            self.solids.carry(&mut self.fluid.velocity);
            self.add_velocity(0.0, |_, _| 0.0)?;
        }
        Ok(())
    }

    /// Brings the membranes' potential up to date with the velocity.
    pub fn follow_flow(&mut self) {
        if let Some(potential) = &mut self.potential {
            potential.follow(&mut self.fluid, !self.solids.bodies.is_empty());
        }
    }
}
