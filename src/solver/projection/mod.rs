//! The projection solver: a fluid in a box with any sides, and bodies of any kinds in it.
//!
//! The solver knows a kind of body only through [`Phases`]. The folder `bodies` implements that trait for each kind.

mod bodies;
mod context;
mod declarations;
mod output;
mod phases;
mod potential;
mod saving;
mod stability;
mod state;
mod summed_potential;

use self::context::Context;
pub use self::context::ProjectionMethod;
pub use self::declarations::Declarations;
use self::phases::{Needs, Phases, Stage};
pub use self::state::State;
use crate::error::Result;
use crate::fluid::{AdvectionStep, Step};
use crate::immersed::watch::{CourantLimits, Health};
use crate::input::domain::Domain;
use crate::numerics::vector::Point;

/// The most that the relaxation time of direct forcing changes in unit time, as it follows a change of `time.step`.
/// Meanwhile the relative error of the force on a body is about twice this number.
const ADAPTATION: f64 = 0.01;

pub struct ProjectionSolver<const D: usize> {
    pub context: Context<D>,
    /// One entry for each kind of body, in the order of a step.
    bodies: Vec<Box<dyn Phases<D>>>,
    /// The most cells that the flow crossed in unit time at the end of the last step.
    crossing_rate: f64,
}

impl<const D: usize> ProjectionSolver<D> {
    /// A fluid at rest, with nothing in it.
    pub fn new(domain: &Domain, method: ProjectionMethod) -> Self {
        Self { context: Context::new(domain, method), bodies: bodies::in_order(), crossing_rate: 0.0 }
    }

    /// One step, by Yang's prediction and correction: each stage solves for the flow with the force found so far, and
    /// the bodies add to that force. After an error the state is as it was.
    fn step(&mut self, step: &Step, corrections: usize) -> Result<Health> {
        let Self { context, bodies, .. } = self;
        let sides = context.fluid.side_values(step, step.dt)?;
        let midway = if is_upwind(step) { Some(context.fluid.side_values(step, step.dt / 2.0)?) } else { None };
        bodies.iter_mut().try_for_each(|kind| kind.prepare(context, step))?;

        context.fluid.begin(step, &sides)?;
        bodies.iter_mut().for_each(|kind| kind.begin(context, step));
        context.fluid.advect(step, midway.as_ref());

        for index in 0..=corrections {
            let stage = Stage { step, sides: &sides, index, corrections };
            bodies.iter_mut().for_each(|kind| kind.before_solve(context, &stage));
            context.fluid.solve_momentum(step, &sides);
            bodies.iter_mut().for_each(|kind| kind.after_solve(context, &stage));
            context.fluid.project_next(step);
            bodies.iter_mut().for_each(|kind| kind.after_projection(context, &stage));
        }

        context.fluid.finish(step, &sides);
        bodies.iter_mut().for_each(|kind| kind.finish(context, step));
        Ok(self.judge(step))
    }

    /// The health of the step that has just ended: that of the flow, or a worse one that a kind of body finds.
    fn judge(&mut self, step: &Step) -> Health {
        let fluid = &self.context.fluid;
        let courant_before = self.crossing_rate * step.dt;
        self.crossing_rate = fluid.mesh.crossing_rate(&fluid.velocity);
        let courant = self.crossing_rate * step.dt;
        let limits = if is_upwind(step) { CourantLimits::UPWIND } else { CourantLimits::CENTRED };
        let mut health = limits.judge_step(courant_before, courant);
        for kind in &mut self.bodies {
            health = kind.judge(&self.context, step, courant, health);
        }
        health
    }

    /// Advances from `time` by `span`, which is usually one step. No step may be much longer than the relaxation time.
    /// So if `time.step` has just grown and the bodies need that time to change gradually, `span` takes several steps.
    pub fn advance(&mut self, mut time: f64, span: f64) -> Result<Health> {
        let ProjectionMethod { projection, density, viscosity, step: nominal, .. } = self.context.method;
        let needs = self.needs();
        let is_gradual = needs.gradual_relaxation;
        let corrections = if needs.corrections { self.context.method.corrections } else { 0 };
        let splitting = projection.splitting(corrections > 0);
        let mut remaining = span;
        loop {
            let previous = self.context.relaxation;
            let count = if is_gradual { (remaining / ((1.0 + ADAPTATION) * previous)).ceil().max(1.0) } else { 1.0 };
            let dt = remaining / count;
            let adapted = nominal.clamp(previous - ADAPTATION * dt, previous + ADAPTATION * dt).max(dt);
            let relaxation = if is_gradual { adapted } else { dt };
            let step = Step { time, dt, relaxation, nominal, density, nu: viscosity / density, splitting };
            let health = self.step(&step, corrections)?;
            self.context.relaxation = if is_gradual { adapted } else { nominal };
            if count == 1.0 || health.is_unstable() {
                return Ok(health);
            }
            time += dt;
            remaining -= dt;
        }
    }

    /// What any kind of body needs of the next step.
    fn needs(&self) -> Needs {
        let mut all = Needs::default();
        for kind in &self.bodies {
            let Needs { corrections, gradual_relaxation, threads } = kind.needs(&self.context);
            all.corrections |= corrections;
            all.gradual_relaxation |= gradual_relaxation;
            all.threads |= threads;
        }
        all
    }

    /// Whether a step shares its work among threads.
    pub fn is_parallel(&self) -> bool {
        self.needs().threads || self.context.fluid.is_parallel()
    }

    /// Refuses to advance to `time` if no step, however short, could succeed. `health` is that of the last step.
    pub fn check(&self, time: f64, health: Health) -> Result<()> {
        self.bodies.iter().rev().try_for_each(|kind| kind.check(&self.context, time, health))
    }

    /// Takes on the bodies and tracers that the scene now declares.
    pub fn follow_settings(&mut self, scene: &Declarations) {
        self.bodies.iter_mut().rev().for_each(|kind| kind.follow_settings(&mut self.context, scene));
    }

    /// Adjusts the flow at the start of a run to the bodies.
    pub fn start(&mut self) -> Result<()> {
        self.bodies.iter_mut().try_for_each(|kind| kind.start(&mut self.context))?;
        self.follow_flow();
        Ok(())
    }

    /// Adds the divergence-free part of `extra(axis, point)` to the flow.
    pub fn add_velocity(&mut self, time: f64, extra: impl FnMut(usize, Point<D>) -> f64) -> Result<()> {
        self.context.fluid.add_velocity(time, extra)?;
        self.follow_flow();
        Ok(())
    }

    /// Tells the bodies that the velocity was changed outside a step.
    fn follow_flow(&mut self) {
        self.bodies.iter_mut().for_each(|kind| kind.follow_flow(&mut self.context));
    }

    /// Pulls a marker of the scene's body `index` towards `target`, and lets go of every other body.
    pub fn grab(&mut self, index: usize, marker: usize, target: Point<3>) {
        self.bodies.iter_mut().for_each(|kind| kind.grab(&mut self.context, index, marker, target));
    }

    pub fn release(&mut self) {
        self.bodies.iter_mut().for_each(|kind| kind.release(&mut self.context));
    }
}

fn is_upwind(step: &Step) -> bool {
    step.splitting.advection == AdvectionStep::UpwindMidpoint
}
