//! The numbers that describe a run at one moment. Their names are the keys of `ibscope run --json`.

use serde::Serialize;

/// A run's totals at one moment. Vectors have one entry for each axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The simulated time.
    pub time: f64,
    /// The number of steps taken.
    pub steps: u64,
    /// The mean wall time of a step, without set-up and output.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds_per_step: Option<f64>,
    /// The largest absolute velocity component on the grid.
    pub max_velocity: f64,
    /// The largest absolute value of the scheme's discrete divergence.
    pub max_divergence: f64,
    /// Half the density, times the sum of u², times the cell volume.
    pub kinetic_energy: f64,
    /// The fluid's momentum.
    pub momentum: Vec<f64>,
    /// The sum of the scalar times the cell area; for a mask, the area that it covers.
    /// Where there is a scalar there is no fluid: the four entries above are then zero or empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scalar_total: Option<f64>,
    /// The integral of the concentration of dye, if there is any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dye_total: Option<f64>,
    /// The least concentration of dye in any cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dye_min: Option<f64>,
    /// The greatest concentration of dye in any cell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dye_max: Option<f64>,
    /// One entry for each body of the scene.
    pub bodies: Vec<BodySummary>,
    /// One entry for each probe of the scene.
    pub probes: Vec<ProbeSummary>,
    /// What has been doubtful about the run so far, each with its remedy.
    pub warnings: Vec<String>,
}

/// The measures of one body. Each change is signed, and relative to the initial value.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BodySummary {
    /// The area of the markers' polygon or of all of a network's loops, or the volume of their mesh.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volume: Option<f64>,
    /// The change of `volume`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volume_change: Option<f64>,
    /// In 2D, the change of the area inside the cubic spline through the markers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spline_volume_change: Option<f64>,
    /// The change of the area inside the spline, or in 3D of the volume inside the mesh, through the body's tracers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tracer_volume_change: Option<f64>,
    /// The share of the parcels of `fill` that is outside the membrane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub escaped: Option<f64>,
    /// The mean of the markers' positions.
    pub center: Vec<f64>,
    /// The mean of the markers' velocities.
    pub velocity: Vec<f64>,
    /// The fluid's force on a solid, without buoyancy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub force: Option<Vec<f64>>,
    /// The fluid's anticlockwise moment about the centre of a solid. In 3D, it is the part about z.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moment: Option<f64>,
    /// In 3D, all three components of the fluid's moment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moment_vector: Option<Vec<f64>>,
    /// In 2D, how far a rigid body is turned anticlockwise, in radians.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
    /// In 3D, the axis about which a solid is turned, times the angle in radians.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation_vector: Option<Vec<f64>>,
    /// In 3D, the angular velocity of a solid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angular_velocity: Option<Vec<f64>>,
    /// The largest displacement within an elastic plate or a network.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deflection: Option<f64>,
    /// How far the centre of a filament or a network is from where it began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub travel: Option<f64>,
    /// The area between an open filament and its starting shape, positive to the right of its direction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub swept_area: Option<f64>,
    /// The energy stored in a membrane or a plate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elastic_energy: Option<f64>,
    /// In 2D, the ε of r = R (1 + ε cos ps), where p is the body's `mode`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode_amplitude: Option<f64>,
    /// In 3D, Taylor's (L − B)/(L + B), from the longest and shortest axes of the ellipsoid with a membrane's inertia.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub taylor_deformation: Option<f64>,
    /// In 3D, the time from which the markers of a surface under tension have slid along it to stay evenly spread.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slid_since: Option<f64>,
    /// Each closed loop of springs in a network.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub loops: Vec<LoopSummary>,
}

/// A closed loop of springs.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoopSummary {
    /// The lowest index among the loop's markers, counted from 0.
    pub first_marker: usize,
    /// The number of markers in the loop.
    pub markers: usize,
    /// The area of the markers' polygon.
    pub volume: f64,
    /// The signed change of `volume`, relative to the initial value.
    pub volume_change: f64,
}

/// The volume change of each loop, or without loops that of the `whole` body.
pub(crate) fn volume_changes(whole: Option<f64>, loops: &[LoopSummary]) -> Vec<f64> {
    if loops.is_empty() { whole.into_iter().collect() } else { loops.iter().map(|ring| ring.volume_change).collect() }
}

impl Summary {
    /// The change of each area or volume that should be kept.
    pub(crate) fn volume_changes(&self) -> impl Iterator<Item = f64> {
        self.bodies.iter().flat_map(|body| volume_changes(body.volume_change, &body.loops))
    }
}

/// The flow at one probe, interpolated linearly.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProbeSummary {
    /// The velocity; empty where nothing flows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub velocity: Vec<f64>,
    /// The pressure, less its mean over the box. On an unbounded grid it is zero far away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<f64>,
    /// The scalar, or the mask.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scalar: Option<f64>,
}
