//! The pressure of a flow with immersed layers, for pictures, probes and files.

use super::{LayersEngine, ProblemSolver, problem};
use crate::numerics::vector::Vector;
use crate::solver::layers::keys::Problem;
use crate::solver::layers::{Field, VorticitySolver, WallRates};

/// Rates of change are central differences, over this fraction of a step before and after the present.
const DIFFERENCE_SPAN: f64 = 0.25;

impl LayersEngine {
    pub(super) fn pressure(&self) -> Option<Field> {
        let setup = &self.setup;
        let ProblemSolver::Flow(flow) = &self.solver else { return None };
        let Problem::Flow { free_stream, .. } = problem(setup) else { return None };
        let mut given = self.given.clone();
        let viscosity = setup.kinematic_viscosity();
        // The scene's expressions may be invalid before the start or after the end. The present walls then stand in,
        // which makes the difference one-sided.
        let mut walls_after = |delay: f64| {
            let walls = given.walls(setup, free_stream, self.time + delay).ok();
            let is_valid = given.check().is_ok() && self.time + delay >= 0.0;
            match walls {
                Some(walls) if is_valid => (walls, delay),
                _ => (flow.walls().clone(), 0.0),
            }
        };
        let [(before, from), (after, to)] = [-1.0, 1.0].map(|side| walls_after(side * DIFFERENCE_SPAN * setup.step));
        let rates = WallRates::between([&before, &after], if to > from { to - from } else { setup.step });

        // Before the first step there are no multipliers, so a trial step on a copy of the flow supplies them.
        let is_unstarted = self.time == 0.0 && flow.multipliers.iter().all(|&force| force == Vector::ZERO);
        let mut multipliers = flow.multipliers.clone();
        if is_unstarted && !multipliers.is_empty() {
            let mut trial = VorticitySolver::new(flow.total_vorticity().clone(), flow.walls().clone());
            let walls = [0.5, 1.0].map(|part| walls_after(part * setup.step).0);
            if trial.step(walls, viscosity, setup.step).is_ok() {
                multipliers = trial.multipliers;
            }
        }
        Some(setup.method.density * flow.pressure(&multipliers, rates, viscosity, &mut given.solver))
    }
}
