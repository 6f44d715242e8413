//! The pressure of a flow with immersed layers, for pictures, probes and files.

use super::{LayersEngine, ProblemSolver, problem};
use crate::numerics::vector::Vector;
use crate::solver::layers::keys::Problem;
use crate::solver::layers::{Field, VorticitySolver, WallRates};

/// Rates of change are central differences, over this part of a step on each side.
const DIFFERENCE_SPAN: f64 = 0.25;

impl LayersEngine {
    pub(super) fn pressure(&self) -> Option<Field> {
        let setup = &self.setup;
        let (ProblemSolver::Flow(flow), Problem::Flow { free_stream, .. }) = (&self.solver, problem(setup)) else {
            return None;
        };
        let (mut given, viscosity) = (self.given.clone(), setup.kinematic_viscosity());
        // The scene need not make sense outside the run. Where it does not, the difference is one-sided.
        let mut walls_after = |delay: f64| {
            let walls = given.walls(setup, free_stream, self.time + delay).ok();
            let is_valid = given.check().is_ok() && self.time + delay >= 0.0;
            walls.filter(|_| is_valid).map_or_else(|| (flow.walls().clone(), 0.0), |walls| (walls, delay))
        };
        let [(before, from), (after, to)] = [-1.0, 1.0].map(|side| walls_after(side * DIFFERENCE_SPAN * setup.step));
        let rates = WallRates::between([&before, &after], if to > from { to - from } else { setup.step });

        // Before the first step there are no multipliers, so they come from a trial of it.
        let is_unstarted = self.time == 0.0 && flow.multipliers.iter().all(|&force| force == Vector::ZERO);
        let trial = (is_unstarted && !flow.multipliers.is_empty()).then(|| {
            let mut trial = VorticitySolver::new(flow.total_vorticity().clone(), flow.walls().clone());
            let walls = [0.5, 1.0].map(|part| walls_after(part * setup.step).0);
            trial.step(walls, viscosity, setup.step).ok().map(|()| trial.multipliers)
        });
        let multipliers = trial.flatten().unwrap_or_else(|| flow.multipliers.clone());
        Some(setup.method.density * flow.pressure(&multipliers, rates, viscosity, &mut given.solver))
    }
}
