//! The half-explicit Runge–Kutta method with an integrating factor, due to Liska and Colonius, for
//!
//! ```text
//!     df/dt = κ L f + rate(f, t) + Σ multiplier × stencil,     defect(f, t) = 0.
//! ```
//!
//! The integrating factor advances diffusion exactly. The other terms take three explicit stages. In each stage the
//! Lagrange multipliers are solved for, so that the stage's result meets the constraint: its defect is zero.

use std::sync::Arc;

use ndarray::Zip;

use super::diffusion::Diffusion;
use super::schur::{Constraint, Schur};
use super::{Field, GeometryError, Interface};
use crate::numerics::grid::Grid;

const ROOT_3: f64 = 1.732_050_807_568_877_2;
/// The Butcher tableau: row i weights the rates that make up stage i. The stages end at ½, 1 and 1 of the step.
const TABLEAU: [[f64; 3]; 3] = [
    [0.5, 0.0, 0.0],
    [ROOT_3 / 3.0, (3.0 - ROOT_3) / 3.0, 0.0],
    [(3.0 + ROOT_3) / 6.0, -ROOT_3 / 3.0, (3.0 + ROOT_3) / 6.0],
];
/// Advection is stable while (|u| + |v|) Δt / h is below this.
pub const COURANT_LIMIT: f64 = ROOT_3;
/// The largest κ Δt / h². A longer step smooths the layers away before the constraint can read them.
pub const FOURIER_LIMIT: f64 = 2.0;

/// The terms that differ between the equations that [`Stepper`] advances.
pub trait Equation {
    /// The boundary data and whatever else is given, at one moment.
    type Prescribed;
    const CONSTRAINT: Constraint;

    fn interface(prescribed: &Self::Prescribed) -> &Arc<Interface>;

    /// Writes the explicit terms for the `field` that was last accepted.
    fn rate(&self, field: &Field, prescribed: &Self::Prescribed, rate: &mut Field);

    /// The residual of each constraint: the prescribed value less the value that `field` gives.
    fn defect(&mut self, field: &Field, prescribed: &Self::Prescribed) -> Vec<f64>;

    /// Updates whatever the equation derives from a field, once that field meets the constraints.
    fn accept(&mut self, _field: &Field, _prescribed: &Self::Prescribed) {}
}

pub struct Stepper {
    /// The diffusion over half a step, with the Schur complement that includes it. Both are rebuilt when κ Δt changes.
    half_step: Option<(Diffusion, Schur)>,
    /// The Schur complement without diffusion, for the last stage and for impulsive starts.
    instant: Schur,
    /// The field at the start of the step, diffused to the time of the present stage.
    start: Field,
    /// Each stage's rate, multipliers included, diffused likewise.
    rates: [Field; 3],
    /// Work space for diffusion.
    spare: Field,
}

impl Stepper {
    pub fn new(constraint: Constraint, grid: &Grid<2>, shape: [usize; 2]) -> Self {
        let [start, spare, rates @ ..] = [(); 5].map(|()| Field::zeros(shape));
        Self { half_step: None, instant: Schur::new(constraint, grid, &Diffusion::new(0.0)), start, rates, spare }
    }

    /// Makes `field` meet the constraints at once, as after an impulsive start.
    pub fn project<E: Equation>(
        &mut self,
        equation: &mut E,
        field: &mut Field,
        prescribed: &E::Prescribed,
    ) -> Result<(), GeometryError> {
        self.instant.prepare(E::interface(prescribed))?;
        let multipliers = self.instant.solve(equation.defect(field, prescribed));
        for (stencil, multiplier) in E::CONSTRAINT.stencils(E::interface(prescribed)).iter().zip(multipliers) {
            stencil.spread(multiplier, field);
        }
        equation.accept(field, prescribed);
        Ok(())
    }

    /// Advances `field` by `dt`, with what is `prescribed` at the step's start, middle and end.
    /// Returns the multipliers' mean over the step.
    /// After an error, `field` holds the result of the last complete stage.
    pub fn step<E: Equation>(
        &mut self,
        equation: &mut E,
        field: &mut Field,
        [start, middle, end]: [&E::Prescribed; 3],
        diffusivity: f64,
        dt: f64,
    ) -> Result<Vec<f64>, GeometryError> {
        let grid = E::interface(start).grid;
        let number = diffusivity * dt / 2.0 / grid.cell_volume();
        self.half_step.take_if(|(diffusion, _)| diffusion.number != number);
        let (diffusion, diffused) = self.half_step.get_or_insert_with(|| {
            let diffusion = Diffusion::new(number);
            let schur = Schur::new(E::CONSTRAINT, &grid, &diffusion);
            (diffusion, schur)
        });
        self.start.assign(field);
        let mut mean = Vec::new();
        for (stage, (from, to)) in [(start, middle), (middle, end), (end, end)].into_iter().enumerate() {
            let weights = TABLEAU[stage].map(|weight| weight * dt);
            // The first two stages each span half a step. The third spans no time, so nothing diffuses in it.
            let takes_time = stage < 2;
            let schur = if takes_time { &mut *diffused } else { &mut self.instant };
            schur.prepare(E::interface(to))?;

            // Predict the stage's result without its own multipliers.
            equation.rate(field, from, &mut self.rates[stage]);
            combine(field, &self.start, &weights, &self.rates[..=stage]);
            if takes_time {
                diffusion.apply(field, &mut self.spare);
            }

            // Solve for the multipliers that remove the prediction's defect, and add them to the stage's rate.
            let multipliers = schur.solve(equation.defect(field, to));
            mean.resize(multipliers.len(), 0.0);
            for ((stencil, multiplier), mean) in
                E::CONSTRAINT.stencils(E::interface(to)).iter().zip(multipliers).zip(&mut mean)
            {
                stencil.spread(multiplier / weights[stage], &mut self.rates[stage]);
                *mean += TABLEAU[2][stage] * multiplier / weights[stage];
            }

            // Diffuse all terms to the end of the stage, and sum them again, now with the multipliers.
            if takes_time {
                diffusion.apply(&mut self.start, &mut self.spare);
                for rate in &mut self.rates[..=stage] {
                    diffusion.apply(rate, &mut self.spare);
                }
            }
            combine(field, &self.start, &weights, &self.rates[..=stage]);
            equation.accept(field, to);
        }
        Ok(mean)
    }
}

/// `field` = `start` + Σ weight × rate, in one pass.
fn combine(field: &mut Field, start: &Field, &[p, q, r]: &[f64; 3], rates: &[Field]) {
    let sum = Zip::from(field).and(start).and(&rates[0]);
    match rates {
        [_, second, third] => sum.and(second).and(third).for_each(|f, s, a, b, c| *f = s + p * a + q * b + r * c),
        [_, second] => sum.and(second).for_each(|f, s, a, b| *f = s + p * a + q * b),
        _ => sum.for_each(|f, s, a| *f = s + p * a),
    }
}
