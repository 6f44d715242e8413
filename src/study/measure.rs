//! The errors that a study can show.

use strum::{EnumMessage, IntoEnumIterator};

use crate::immersed::kind::BodyKind;
use crate::named::named;
use crate::numerics::vector::{norm, peak, resized};
use crate::scene::setup::Setup;
use crate::sim::Summary;

named! {
    /// A number at the end of a run. Where its exact value is unknown, the error is its change from one run to the next.
    Measure {
        /// The largest relative change of a membrane's area or volume
        #[strum(message = "Area error")]
        AreaError,
        /// The largest velocity component on the grid, which is all error if the fluid should be at rest
        #[strum(message = "Peak velocity")]
        PeakVelocity,
        /// The largest divergence on the grid
        #[strum(message = "Peak divergence")]
        PeakDivergence,
        /// How far the kinetic energy is from that of the run with the next smaller value
        #[strum(message = "Change in energy")]
        EnergyChange,
        /// The same for the force along x on the first body that has one
        #[strum(message = "Change in drag")]
        DragChange,
        /// The same for the moment on the first body that has one
        #[strum(message = "Change in moment")]
        MomentChange,
        /// The same for the scalar at the first probe, or else the speed there
        #[strum(message = "Change at the probe")]
        ProbeChange,
        /// The same for the total of the scalar
        #[strum(message = "Change in the scalar's total")]
        TotalChange,
    }
}

impl Measure {
    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    pub(super) fn suits(self, setup: &Setup) -> bool {
        match self {
            Self::AreaError => {
                setup.bodies.iter().any(|body| body.role.kind() == BodyKind::Membrane && !body.is_open())
            }
            Self::PeakVelocity | Self::PeakDivergence | Self::EnergyChange => setup.is_flow(),
            Self::DragChange | Self::MomentChange => setup.is_flow() && setup.has(BodyKind::Solid),
            Self::ProbeChange => !setup.probes.is_empty(),
            Self::TotalChange => !setup.is_flow(),
        }
    }

    pub fn on_offer(setup: &Setup) -> Vec<Self> {
        Self::iter().filter(|measure| measure.suits(setup)).collect()
    }

    /// The one or two that a study shows unless it is asked for others.
    pub fn usual(setup: &Setup) -> Vec<Self> {
        if Self::AreaError.suits(setup) {
            return vec![Self::AreaError, Self::PeakVelocity];
        }
        Self::on_offer(setup).into_iter().filter(|measure| measure.is_difference()).take(2).collect()
    }

    pub(super) fn is_difference(self) -> bool {
        !matches!(self, Self::AreaError | Self::PeakVelocity | Self::PeakDivergence)
    }

    pub(super) fn read(self, summary: &Summary) -> Option<f64> {
        match self {
            Self::AreaError => summary.volume_changes().map(f64::abs).reduce(f64::max),
            Self::PeakVelocity => Some(summary.max_velocity),
            Self::PeakDivergence => Some(summary.max_divergence),
            Self::EnergyChange => Some(summary.kinetic_energy),
            Self::DragChange => {
                summary.bodies.iter().find_map(|body| body.moment.and(body.force.as_ref()?.first().copied()))
            }
            Self::MomentChange => summary.bodies.iter().find_map(|body| body.moment),
            Self::ProbeChange => {
                summary.probes.first().map(|probe| probe.scalar.unwrap_or_else(|| norm::<3>(resized(&probe.velocity))))
            }
            Self::TotalChange => summary.scalar_total,
        }
    }

    /// The error that round-off alone can give, among runs with these `values`. Velocities are taken to be of order one.
    pub(super) fn round_off(self, values: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::AreaError | Self::PeakVelocity => 1e-13,
            Self::PeakDivergence => 1e-10,
            Self::DragChange | Self::MomentChange => 1e-12 * peak(values).max(1.0),
            _ => 1e-12 * peak(values),
        }
    }
}
