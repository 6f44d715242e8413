//! Clouds of particles in the projection step: a predictor at its start, and a corrector after the first solve.

use crate::fluid::Step;
use crate::immersed::cloud::Clouds;
use crate::immersed::cloud::keys::ParticleProperties;
use crate::immersed::kind;
use crate::numerics::grid::mesh::Values;
use crate::numerics::vector::resized;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::BodySummary;
use crate::solver::projection::context::Context;
use crate::solver::projection::declarations::Declarations;
use crate::solver::projection::phases::{BodyLimits, Needs, Phases, Stage};

#[derive(Default)]
pub struct CloudPhases<const D: usize> {
    /// `None` if the scene has no cloud.
    clouds: Option<Clouds<D>>,
}

impl<const D: usize> Phases<D> for CloudPhases<D> {
    fn follow_settings(&mut self, context: &mut Context<D>, scene: &Declarations) {
        let has_clouds = scene.of_kind::<ParticleProperties>().next().is_some();
        match scene.spreading {
            Some(spreading) if has_clouds => {
                let clouds = self.clouds.get_or_insert_with(|| Clouds::new(spreading));
                clouds.spreading = spreading;
                clouds.gravity = resized(context.method.gravity);
                kind::follow(&mut clouds.bodies, scene.of_kind(), scene.body_origins);
            }
            _ => self.clouds = None,
        }
    }

    fn needs(&self, _: &Context<D>) -> Needs {
        Needs { threads: self.clouds.is_some(), ..Needs::default() }
    }

    fn begin(&mut self, context: &mut Context<D>, step: &Step) {
        let Some(clouds) = &mut self.clouds else { return };
        if context.has_solids() {
            clouds.collide(&mut context.solids, step.density);
        }
        clouds.begin_step(&mut context.fluid, step);
    }

    fn after_solve(&mut self, context: &mut Context<D>, stage: &Stage) {
        let Some(clouds) = &mut self.clouds else { return };
        if stage.index == 0 {
            clouds.correct(&mut context.fluid, stage.step, stage.sides);
        }
    }

    fn longest_step(&mut self, context: &mut Context<D>, _: [f64; 2]) -> BodyLimits {
        let Some(clouds) = &self.clouds else { return BodyLimits::NONE };
        // The predictor and the trapezoidal corrector are stable up to twice the time scale of the drag.
        let drag = 2.0 / clouds.drag_rate(&context.fluid, context.method.density);
        BodyLimits { drag, speed: clouds.top_speed(), ..BodyLimits::NONE }
    }

    fn summarise(&self, context: &Context<D>) -> Vec<(usize, BodySummary)> {
        let Some(clouds) = &self.clouds else { return Vec::new() };
        clouds.bodies.iter().map(|cloud| (cloud.index, cloud.summary(&context.fluid))).collect()
    }

    fn draw(&self, context: &Context<D>, request: &Request, snapshot: &mut Snapshot) {
        if let Some(clouds) = &self.clouds {
            clouds.bodies.iter().for_each(|cloud| cloud.draw(&context.fluid, request, snapshot));
        }
    }

    fn add_gradient_force(&mut self, context: &mut Context<D>, force: &mut [Values; D]) {
        if let Some(clouds) = &mut self.clouds {
            clouds.add_gradient_part(&mut context.fluid, context.method.density, force);
        }
    }

    fn each_list(&self, visit: &mut dyn FnMut(&[f64])) {
        if let Some(clouds) = &self.clouds {
            clouds.state().for_each(visit);
        }
    }

    fn each_list_mut(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        if let Some(clouds) = &mut self.clouds {
            clouds.state_mut().for_each(visit);
        }
    }
}
