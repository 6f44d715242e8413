//! What the window offers for a scene: its schemes, fields and plots, and the name of its method.

use strum::{EnumMessage, IntoEnumIterator};

use super::body::plots_of;
use super::scheme::{CurveSides, SchemeName};
use super::setup::Setup;
use super::solver::SolverSettings;
use crate::immersed::kind::BodyKind;
use crate::observe::quantity::{Plot, Quantity};
use crate::text::number;

/// The names of direct forcing with no, one and more corrections, each with its help line.
pub const STAGES: [(&str, &str); 3] = [
    ("Primitive", "Yang's method P: project, then overwrite the velocity in each solid"),
    ("Two-stage", "Method PC: take the step again, with the force that the first try found"),
    ("Multi-stage", "Method PCC: correct the force once more"),
];

impl Setup {
    /// The schemes that do the same job as the one in use. The reader may still refuse some of them in this scene.
    pub fn schemes(&self) -> Vec<SchemeName> {
        let current = self.method.scheme;
        let job =
            |name: SchemeName| (name.for_membranes().is_some(), name.for_particles().is_some(), name.is_unbounded());
        SchemeName::iter().filter(|&name| job(name) == job(current)).collect()
    }

    /// Whether a flow is computed, and not a scalar or a mask.
    pub fn is_flow(&self) -> bool {
        self.solver.problem().is_none_or(|problem| problem.is_flow())
    }

    pub fn can_carry_dye(&self) -> bool {
        self.domain.dimension == 2 && self.is_flow()
    }

    /// Whether the scene has a body that direct forcing acts on.
    pub fn is_forced(&self) -> bool {
        self.solver.projection().is_some() && self.bodies.iter().any(|body| body.role.kind().is_forced())
    }

    /// The fields that the scene can show, the usual one first.
    pub fn fields(&self) -> Vec<Quantity> {
        use Quantity::*;
        let dye = if self.can_carry_dye() { Some(Dye) } else { None };
        if let Some(problem) = self.solver.problem() {
            return problem.fields().into_iter().chain(dye).collect();
        }
        let mut fields = vec![Vorticity, Pressure, Speed, LogSpeed];
        if self.method.scheme.for_membranes().is_some() {
            fields.push(Divergence);
        }
        if self.method.scheme.is_direct_forcing() || self.is_forced() {
            fields.push(GridDivergence);
        }
        fields.push(Force);
        fields.extend(dye);
        fields
    }

    /// The plots that have something to show, the usual two first.
    pub fn plots(&self) -> Vec<Plot> {
        use Plot::*;
        if let Some(problem) = self.solver.problem() {
            return problem.plots();
        }
        let ranked = |kind| plots_of(kind, &self.bodies, self.domain.dimension);
        let of_kind = |kind| ranked(kind).1;
        let mut kinds: Vec<_> = BodyKind::iter().filter(|&kind| self.has(kind)).collect();
        kinds.sort_by_key(|&kind| ranked(kind).0);
        let mut own: Vec<_> = kinds.into_iter().map(of_kind).collect();
        // Plots of a kind that may yet be added stay valid.
        own.push(match self.method.scheme {
            scheme if scheme.for_membranes().is_some() && !self.has(BodyKind::Membrane) => of_kind(BodyKind::Membrane),
            scheme if scheme.for_particles().is_some() => of_kind(BodyKind::Cloud),
            scheme if scheme.is_direct_forcing() && own.is_empty() => {
                &[PeakVelocity, Energy, PeakDivergence, Drag, Lift]
            }
            _ => &[],
        });
        let mut plots = Vec::new();
        for &plot in own.concat().iter().chain(&[ProbeSpeed, ProbePressure]) {
            if !plots.contains(&plot) {
                plots.push(plot);
            }
        }
        plots
    }

    /// The method's name, a number that picks its colour, and what else sets it apart.
    pub fn badge(&self) -> (&'static str, usize, String) {
        let scheme = self.method.scheme;
        let kernel = self.method.kernel.map(|kernel| kernel.to_string()).unwrap_or_default();
        let name = |named: &dyn EnumMessage| named.get_message().unwrap_or_default();
        match (&self.solver, scheme.for_particles()) {
            (SolverSettings::Projection(settings), _) if scheme.is_direct_forcing() && !self.is_forced() => {
                (name(&settings.projection), settings.projection as usize, "projection".to_owned())
            }
            (SolverSettings::Projection(settings), _) if scheme.is_direct_forcing() => {
                let stages = settings.corrections.min(2);
                (STAGES[stages].0, [1, 0, 2][stages], format!("direct forcing, {}", name(&settings.projection)))
            }
            (SolverSettings::Projection(settings), Some(sum)) => {
                let radius = number(settings.spreading.map_or(0.0, |spreading| spreading.radius) / self.domain.h);
                (name(&scheme), [1, 2, 0][sum as usize], format!("radius {radius} h"))
            }
            // Layers take the colour of DFIB, which holds its area, and IBPM takes that of IBMAC, which leaks.
            (SolverSettings::Layers(_), _) => {
                (name(&scheme), usize::from(scheme.for_layers() == Some(CurveSides::Alike)), kernel)
            }
            _ => (name(&scheme), scheme as usize, kernel),
        }
    }
}
