//! Elastic plates in the projection step: one predicted force, and then a move with the new velocity.

use crate::fluid::Step;
use crate::immersed::kind;
use crate::immersed::plate::Plate;
use crate::immersed::watch::highest_frequency;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::BodySummary;
use crate::solver::projection::context::Context;
use crate::solver::projection::declarations::Declarations;
use crate::solver::projection::phases::{BodyLimits, Needs, Phases, Stage};
use crate::solver::projection::state::State;

/// The distance by which nodes are moved to find their stiffness, in cells.
const NUDGE: f64 = 1e-5;

#[derive(Default)]
pub struct PlatePhases {
    plates: Vec<Plate>,
}

impl<const D: usize> Phases<D> for PlatePhases {
    fn follow_settings(&mut self, _: &mut Context<D>, scene: &Declarations) {
        kind::follow(&mut self.plates, scene.of_kind(), scene.body_origins);
    }

    fn needs(&self, _: &Context<D>) -> Needs {
        Needs { corrections: !self.plates.is_empty(), ..Needs::default() }
    }

    fn begin(&mut self, context: &mut Context<D>, _: &Step) {
        self.plates.iter_mut().for_each(|plate| plate.locate(&context.solids.bodies));
    }

    /// A plate spreads its force once in a step. A step of one stage predicts that force from uⁿ. A step with corrections
    /// solves its first stage without the force, and predicts the force from the flow of that stage.
    fn before_solve(&mut self, context: &mut Context<D>, stage: &Stage) {
        let spreading_stage = stage.corrections.min(1);
        if stage.index != spreading_stage {
            return;
        }
        let fluid = &mut context.fluid;
        let predicted = if stage.index == 0 { &fluid.velocity } else { &fluid.next };
        let whole_step = stage.step.nominal.min(context.relaxation).max(stage.step.dt);
        for plate in &mut self.plates {
            plate.spread_force(stage.step, whole_step, [&fluid.velocity, predicted], &mut fluid.force);
        }
    }

    fn finish(&mut self, context: &mut Context<D>, step: &Step) {
        self.plates.iter_mut().for_each(|plate| plate.advance(step.dt, &context.fluid.velocity));
    }

    fn longest_step(&mut self, context: &mut Context<D>, _: [f64; 2]) -> BodyLimits {
        let Context { fluid, solids, method, .. } = context;
        self.plates.iter_mut().for_each(|plate| plate.locate(&solids.bodies));
        let nudge = NUDGE * fluid.mesh.grid().h;
        let frequency = highest_frequency(self.plates.iter().map(Plate::node_count), |modes| {
            let mut field = fluid.mesh.vector_zeros();
            for (plate, mode) in self.plates.iter().zip(modes) {
                plate.spread_restoring_force(mode, nudge, method.density, &mut field);
            }
            fluid.project(&mut field);
            self.plates.iter().map(|plate| plate.at_nodes(&field)).collect()
        });
        // The force is predicted a whole step ahead, which allows a shorter step than the 2/ω of a force at the midpoint.
        BodyLimits { stiffness: (4.0f64 / 3.0).sqrt() / frequency, ..BodyLimits::NONE }
    }

    fn summarise(&self, context: &Context<D>) -> Vec<(usize, BodySummary)> {
        self.plates.iter().map(|plate| (plate.index, plate.summary(&context.fluid.velocity_samples()))).collect()
    }

    fn draw(&self, _: &Context<D>, _: &Request, snapshot: &mut Snapshot) {
        self.plates.iter().for_each(|plate| plate.draw(snapshot));
    }

    fn save(&self, _: &Context<D>, state: &mut State) {
        state.plates = self.plates.iter().map(|plate| plate.state.clone()).collect();
    }

    fn fits(&self, _: &Context<D>, state: &State) -> bool {
        let saved_counts = state.plates.iter().map(|saved| saved.displacements.len());
        self.plates.iter().map(Plate::node_count).eq(saved_counts)
    }

    fn restore(&mut self, _: &mut Context<D>, state: &State) {
        for (plate, saved) in self.plates.iter_mut().zip(&state.plates) {
            plate.state.clone_from(saved);
        }
    }
}
