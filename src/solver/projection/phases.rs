//! The phases in which the solver calls each kind of body.

use std::any::Any;

use super::context::Context;
use super::declarations::Declarations;
use super::state::State;
use crate::error::Result;
use crate::fluid::{SideValues, Step};
use crate::immersed::watch::Health;
use crate::numerics::grid::mesh::Values;
use crate::numerics::vector::Point;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::BodySummary;
use crate::observe::warning::Warning;

/// One solve for the flow within a step. A step has one stage, and one more for each correction.
pub struct Stage<'a> {
    pub step: &'a Step,
    /// The velocity on the sides of the box at the end of the step.
    pub sides: &'a SideValues,
    /// Counts from 0 to `corrections`.
    pub index: usize,
    pub corrections: usize,
}

/// What the bodies need of a step.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// The step takes the method's corrections. Otherwise it has a single stage.
    pub corrections: bool,
    /// The relaxation time follows a change of `time.step` gradually. Otherwise it is the length of the step.
    pub gradual_relaxation: bool,
    /// The step uses several threads, even on a small grid.
    pub threads: bool,
}

/// How bodies limit the step.
#[derive(Clone, Copy)]
pub struct BodyLimits {
    /// The longest steps that their elastic forces and their drag allow.
    pub stiffness: f64,
    pub drag: f64,
    /// The greatest speed of a body that may be faster than the fluid.
    pub speed: f64,
}

impl BodyLimits {
    pub const NONE: Self = Self { stiffness: f64::INFINITY, drag: f64::INFINITY, speed: 0.0 };
}

/// All the bodies of one kind, of which there may be none. A method with a default does nothing unless a kind needs it.
#[allow(unused_variables, reason = "the defaults name their parameters for the reader")]
pub trait Phases<const D: usize>: Any + Send {
    // Between steps.

    /// Takes on the bodies that the scene now declares. A body that was there before keeps its state.
    fn follow_settings(&mut self, context: &mut Context<D>, scene: &Declarations);

    /// Adjusts the flow at the start of a run to the bodies.
    fn start(&mut self, context: &mut Context<D>) -> Result<()> {
        Ok(())
    }

    /// Updates whatever is derived from the fluid's velocity, after that was changed outside a step.
    fn follow_flow(&mut self, context: &mut Context<D>) {}

    /// Pulls a marker of the scene's body `index` towards `target`, and lets go of every other body.
    fn grab(&mut self, context: &mut Context<D>, index: usize, marker: usize, target: Point<3>) {}

    /// Lets go of any marker that is held.
    fn release(&mut self, context: &mut Context<D>) {}

    // A step, in the order of the calls.

    /// Refuses to advance to `time` if no step, however short, could succeed. `health` is that of the last step.
    fn check(&self, context: &Context<D>, time: f64, health: Health) -> Result<()> {
        Ok(())
    }

    /// What these bodies need of the next step.
    fn needs(&self, context: &Context<D>) -> Needs {
        Needs::default()
    }

    /// Gathers what the step needs while `fluid.force` is still that of the last step.
    /// The step may yet be refused, so this must leave the saved state as it is.
    fn prepare(&mut self, context: &mut Context<D>, step: &Step) -> Result<()> {
        Ok(())
    }

    /// Gives the fluid the forces that are known at the start of the step.
    fn begin(&mut self, context: &mut Context<D>, step: &Step) {}

    /// Adds to `fluid.force` before a stage solves the momentum equation.
    fn before_solve(&mut self, context: &mut Context<D>, stage: &Stage) {}

    /// Acts on u*, which is in `fluid.next`, before it is projected.
    fn after_solve(&mut self, context: &mut Context<D>, stage: &Stage) {}

    /// Acts on the projected velocity, which is in `fluid.next`.
    fn after_projection(&mut self, context: &mut Context<D>, stage: &Stage) {}

    /// Moves the bodies with the new velocity, which is in `fluid.velocity`.
    fn finish(&mut self, context: &mut Context<D>, step: &Step) {}

    /// The health of the step: `health`, which is the verdict so far, or a worse one.
    /// `courant` is the most cells that the flow crosses in this step.
    fn judge(&mut self, context: &Context<D>, step: &Step, courant: f64, health: Health) -> Health {
        health
    }

    /// The limits on a step between two `times`. They are found only to explain a failure.
    fn longest_step(&mut self, context: &mut Context<D>, times: [f64; 2]) -> BodyLimits;

    // Output.

    /// The summary of each body, with the body's index in the scene.
    fn summarise(&self, context: &Context<D>) -> Vec<(usize, BodySummary)>;

    /// Adds the picture of each body to `snapshot`.
    fn draw(&self, context: &Context<D>, request: &Request, snapshot: &mut Snapshot);

    /// What is doubtful about the bodies now.
    fn warnings(&self, context: &Context<D>) -> Vec<Warning> {
        Vec::new()
    }

    /// Adds to `force` the bodies' present force per volume, if the step does not put that in `fluid.force`.
    fn add_unrecorded_force(&self, context: &Context<D>, force: &mut [Values; D]) {}

    /// Adds to `force` the gradient part of the bodies' present force per mass, if `fluid.force` gets only the rest.
    fn add_gradient_force(&mut self, context: &mut Context<D>, force: &mut [Values; D]) {}

    // Saved state. A new kind keeps its state in lists of numbers, so that the layout of `State` stays as it is.

    /// Calls `visit` with each list of numbers that is to be saved in [`State::lists`].
    fn each_list(&self, visit: &mut dyn FnMut(&[f64])) {}

    /// Calls `visit` with the same lists in the same order, to restore them.
    fn each_list_mut(&mut self, visit: &mut dyn FnMut(&mut [f64])) {}

    /// Overwrites the fields of `state` that belong to this kind alone.
    fn save(&self, context: &Context<D>, state: &mut State) {}

    /// Whether the fields that [`save`](Self::save) writes are, in `state`, those of these bodies.
    fn fits(&self, context: &Context<D>, state: &State) -> bool {
        true
    }

    /// Reads the fields that [`save`](Self::save) writes, from a state that [`fits`](Self::fits).
    fn restore(&mut self, context: &mut Context<D>, state: &State) {}
}
