//! The curves of a scene with immersed layers, and the checks that need all of its settings together.

use super::body::Role;
use super::setup::Setup;
use crate::input::reader::{Fault, Read};
use crate::solver::layers::keys::InterfaceSettings;
use crate::solver::layers::{Curve, FOURIER_LIMIT, GeometryError, MAX_POINTS};
use crate::text::number;

impl Setup {
    pub fn interfaces(&self) -> impl Iterator<Item = &InterfaceSettings> {
        self.bodies
            .iter()
            .filter_map(|body| if let Role::Interface(interface) = &body.role { Some(interface) } else { None })
    }

    /// Where the curves are at `time`.
    pub fn curves_at(&self, time: f64) -> Vec<Curve> {
        self.interfaces()
            .map(|InterfaceSettings { curve, motion, .. }| curve.placed(motion.pose(curve.pivot, time)))
            .collect()
    }

    pub(super) fn check_layers(&self) -> Read<()> {
        let Some(problem) = self.solver.problem() else { return Ok(()) };
        let count: usize = self.bodies.iter().map(|body| body.geometry.marker_count()).sum();
        if count > MAX_POINTS {
            let message =
                format!("the bodies have {count} points, and a dense solve takes {MAX_POINTS}. Use a coarser grid");
            return Err(Fault::at("body", message));
        }
        GeometryError::check_places(&self.curves_at(0.0), &self.domain.grid::<2>())
            .map_err(|flaw| Fault::at(&format!("body.{}", flaw.body()), flaw.to_string()))?;
        let fourier = problem.diffusivity(self.kinematic_viscosity()) * self.step / self.domain.h.powi(2);
        if fourier > FOURIER_LIMIT * (1.0 + 1e-9) && count > 0 {
            let message = format!(
                "diffusivity × Δt / h² is {}, and above {FOURIER_LIMIT} a step smooths the layers away. Use {} or less",
                number(fourier),
                number(0.999 * self.step * FOURIER_LIMIT / fourier),
            );
            return Err(Fault::at("time.step", message));
        }
        Ok(())
    }
}
