//! Solids in the projection step: direct forcing after each projection.

use crate::error::{Error, Result};
use crate::fluid::Step;
use crate::immersed::kind;
use crate::immersed::watch::Health;
use crate::numerics::vector::{self, Point, Vector, norm, resized};
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::BodySummary;
use crate::observe::warning::Warning;
use crate::solver::projection::context::Context;
use crate::solver::projection::declarations::Declarations;
use crate::solver::projection::phases::{BodyLimits, Needs, Phases, Stage};
use crate::solver::projection::state::State;
use crate::text::number;

/// The solids themselves are in the [`Context`], where other kinds can reach them.
pub struct SolidPhases;

impl<const D: usize> Phases<D> for SolidPhases {
    fn follow_settings(&mut self, context: &mut Context<D>, scene: &Declarations) {
        kind::follow(&mut context.solids.bodies, scene.of_kind(), scene.body_origins);
        context.solids.forget_covers();
    }

    /// Turns the initial flow into one that goes around the solids, by forcing and projecting it in turn.
    fn start(&mut self, context: &mut Context<D>) -> Result<()> {
        if !context.has_solids() {
            return Ok(());
        }
        let Context { fluid, solids, .. } = context;
        solids.carry(&mut fluid.velocity);
        for _ in 0..4 {
            solids.carry(&mut fluid.velocity);
            // Adding no velocity only projects the flow.
            fluid.add_velocity(0.0, |_, _| 0.0)?;
        }
        Ok(())
    }

    fn grab(&mut self, context: &mut Context<D>, index: usize, marker: usize, target: Point<3>) {
        // In 2D the target loses its z.
        context.solids.grab(Some((index, marker, resized(resized::<D>(target)))));
    }

    fn release(&mut self, context: &mut Context<D>) {
        context.solids.grab(None);
    }

    fn check(&self, context: &Context<D>, time: f64, _: Health) -> Result<()> {
        for solid in &context.solids.bodies {
            let (pose, velocity) = solid.path(time, context.method.step);
            // This one number depends on every part of the pose and of the velocity.
            if !norm((velocity + pose).at(Vector([1.0; 3]))).is_finite() {
                return Err(Error::Input(format!(
                    "body.{}: its path or angle is not finite at t = {}. Make it finite until time.end",
                    solid.index,
                    number(time)
                )));
            }
        }
        Ok(())
    }

    fn needs(&self, context: &Context<D>) -> Needs {
        let has_solids = context.has_solids();
        Needs { corrections: has_solids, gradual_relaxation: has_solids, threads: false }
    }

    fn prepare(&mut self, context: &mut Context<D>, step: &Step) -> Result<()> {
        context.solids.begin_step(context.method.gravity, step);
        context.solids.recall_line_forces(&context.fluid.force, step);
        Ok(())
    }

    fn begin(&mut self, context: &mut Context<D>, step: &Step) {
        context.solids.advance(step);
        context.solids.predict(&mut context.fluid.force);
    }

    fn after_projection(&mut self, context: &mut Context<D>, stage: &Stage) {
        let Context { fluid, solids, .. } = context;
        solids.force(&fluid.velocity, &mut fluid.next, &mut fluid.force, stage.step);
    }

    fn finish(&mut self, context: &mut Context<D>, step: &Step) {
        context.solids.finish_step(step);
    }

    fn longest_step(&mut self, context: &mut Context<D>, [_, end]: [f64; 2]) -> BodyLimits {
        let speeds = context.solids.bodies.iter().map(|solid| {
            let (_, velocity) = solid.path(end, context.method.step);
            norm(velocity.linear) + solid.shape.reach * norm(velocity.angular)
        });
        BodyLimits { speed: vector::peak(speeds), ..BodyLimits::NONE }
    }

    fn summarise(&self, context: &Context<D>) -> Vec<(usize, BodySummary)> {
        context.solids.bodies.iter().map(|solid| (solid.index, solid.summary())).collect()
    }

    fn draw(&self, context: &Context<D>, _: &Request, snapshot: &mut Snapshot) {
        context.solids.bodies.iter().for_each(|solid| solid.draw(snapshot));
    }

    fn warnings(&self, context: &Context<D>) -> Vec<Warning> {
        let sealing = context.solids.warning_of_sealing(&context.fluid.velocity);
        context.solids.warnings().chain(sealing).collect()
    }

    fn save(&self, context: &Context<D>, state: &mut State) {
        state.solids = context.solids.bodies.iter().map(|solid| solid.state).collect();
    }

    fn fits(&self, context: &Context<D>, state: &State) -> bool {
        let mut pairs = context.solids.bodies.iter().zip(&state.solids);
        context.solids.bodies.len() == state.solids.len()
            && pairs.all(|(solid, saved)| saved.held.is_none_or(|(marker, _)| marker < solid.markers.points.len()))
    }

    fn restore(&mut self, context: &mut Context<D>, state: &State) {
        for (solid, saved) in context.solids.bodies.iter_mut().zip(&state.solids) {
            solid.state = *saved;
        }
    }
}
