//! One solid: where it is, how it moves when it is driven or dragged, and the faces that it covers.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::keys::SolidSettings;
use super::shape::RigidShape;
use crate::fluid::Step;
use crate::immersed::kind::{Declared, Immersed};
use crate::numerics::geometry::Shell;
use crate::numerics::geometry::matrix::Matrix;
use crate::numerics::geometry::rigid::{Pose, RigidLoad, RigidMomentum, RigidVelocity};
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::mesh::{Mesh, indices};
use crate::numerics::vector::{Point, Vector, cross, dot, norm, resized};

/// The width over which η goes from 1 to 0, in cells. The gradient of η is continuous, so forces change smoothly as
/// a body moves. A narrower edge makes the forces jitter more, and a wider one makes the body look larger.
const EDGE: f64 = 1.25;
/// The greatest speed of a body that is dragged, in cells a step.
const DRAG_PACE: f64 = 0.15;
/// The number of steps over which a dragged body takes on a new speed.
const DRAG_LAG: f64 = 10.0;

pub struct Solid {
    /// The body's index among all of the scene's bodies.
    pub index: usize,
    pub shape: RigidShape,
    pub settings: SolidSettings,
    /// Points on the boundary, relative to the body's centre and before it is turned.
    pub markers: Shell<3>,
    pub state: SolidState,
    /// The faces that the body covers at the pose `covered_at`.
    pub(super) cover: Vec<CoveredFace>,
    pub(super) covered_at: Option<Pose>,
}

/// What a solid accumulates in a run. Checkpoints hold this, so its layout is a file format.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SolidState {
    pub pose: Pose,
    pub velocity: RigidVelocity,
    /// The fluid's force and moment on the body in the last step, without buoyancy.
    pub load: RigidLoad,
    /// How far the body has been dragged from its path, and how fast.
    pub offset: Vector<3>,
    pub drift: Vector<3>,
    /// The marker that is held, and where it is pulled to.
    pub held: Option<(usize, Point<3>)>,
}

pub(super) struct CoveredFace {
    /// The component of the velocity that lives on the face, and its place in that field.
    pub axis: usize,
    pub offset: usize,
    /// η, the fraction of the face that is solid.
    pub fraction: f64,
    /// η, times the part of the face that the bodies before this one leave free.
    pub share: f64,
    /// The area or volume that the face stands for.
    pub volume: f64,
    /// The velocity across this face that a unit rate of turning about each axis gives.
    pub lever: Vector<3>,
    /// During a stage: the velocity that forcing takes the fluid to have there.
    pub flow: f64,
}

impl CoveredFace {
    /// The velocity across the face of a body that moves at `velocity`.
    pub fn rigid(&self, velocity: RigidVelocity) -> f64 {
        velocity.linear[self.axis] + dot(velocity.angular, self.lever)
    }

    /// The momentum and angular momentum of `speed` across the face, over the density.
    pub fn momentum(&self, speed: f64) -> RigidMomentum {
        self.volume * speed * RigidMomentum { linear: Vector::along(self.axis), angular: self.lever }
    }
}

impl Immersed for Solid {
    type Settings = SolidSettings;

    fn new(body: &Declared<SolidSettings>) -> Self {
        let settings = body.settings.clone();
        let shape = RigidShape::new(body.geometry, body.domain.h);
        let velocity = RigidVelocity::of_translation(settings.velocity);
        let state =
            SolidState { pose: settings.motion.pose(shape.pivot, body.time), velocity, ..SolidState::default() };
        let markers = shape.markers(body.geometry);
        let mut solid =
            Self { index: body.index, shape, settings, markers, state, cover: Vec::new(), covered_at: None };
        solid.state.velocity += solid.path(body.time, body.step).1;
        solid
    }

    fn index(&self) -> usize {
        self.index
    }

    fn adopt(&mut self, body: &Declared<SolidSettings>) {
        self.index = body.index;
        self.settings.density = body.settings.density;
    }
}

impl Solid {
    /// The pose and the velocity that the body's `path` and `angle` give it at `time`, in a run of steps of `step`.
    pub fn path(&self, time: f64, step: f64) -> (Pose, RigidVelocity) {
        (self.settings.motion.pose(self.shape.pivot, time), self.settings.motion.velocity(time, step))
    }

    pub fn start(&self) -> Pose {
        self.settings.motion.pose(self.shape.pivot, 0.0)
    }

    /// The body's density, if fluid, gravity and contact move it. `None` while it is fixed, driven or held.
    pub fn free_density(&self) -> Option<f64> {
        if self.state.held.is_none() { self.settings.density } else { None }
    }

    /// The body's tensor of inertia as it is now turned, for a density of one.
    pub(super) fn inertia(&self) -> Matrix {
        let turn = self.state.pose.rotation();
        if self.shape.is_ball() { self.shape.inertia } else { turn * self.shape.inertia * turn.transposed() }
    }

    /// The body's momentum and angular momentum, for a density of one.
    pub(super) fn momentum(&self) -> RigidMomentum {
        let RigidVelocity { linear, angular } = self.state.velocity;
        RigidMomentum { linear: self.shape.volume * linear, angular: self.inertia() * angular }
    }

    /// Puts the body where it will be at the end of the step. A free body is assumed to keep its velocity until then.
    pub(super) fn advance(&mut self, h: f64, step: &Step) {
        let (pose, velocity) = self.path(step.time + step.dt, step.nominal);
        let lag = step.dt / (DRAG_LAG * step.nominal);
        let state = &mut self.state;
        let wanted = state.held.map_or(Vector::ZERO, |(marker, target)| {
            let remaining = target - state.pose.place(self.markers.points[marker]);
            (DRAG_PACE * h / norm(remaining)).min(0.25 / DRAG_LAG) / step.nominal * remaining
        });
        if self.settings.density.is_none() {
            state.drift += lag * (wanted - state.drift);
            state.offset += step.dt * state.drift;
            state.pose = pose + Pose::of_translation(state.offset);
            state.velocity = velocity + RigidVelocity::of_translation(state.drift);
        } else {
            if state.held.is_some() {
                state.velocity += lag * (RigidVelocity::of_translation(wanted) - state.velocity);
            }
            state.pose = state.pose.moved_by(step.dt * state.velocity);
        }
    }

    /// Finds the faces that the body covers, and says whether they have changed.
    pub(super) fn find_cover<const D: usize>(&mut self, mesh: &Mesh<D>) -> bool {
        let pose = if self.shape.is_ball() { Pose::of_translation(self.state.pose.linear) } else { self.state.pose };
        if self.covered_at.replace(pose) == Some(pose) {
            return false;
        }
        let unturn = pose.rotation().transposed();
        self.cover.clear();
        for component in 0..D {
            // Along each axis: the faces within reach, each with its index, its offset from the centre and its extent.
            let lines: [Vec<_>; D] = from_fn(|axis| {
                let line = &mesh.axes[axis];
                let at = Staggering::of_velocity::<D>(component)[axis];
                let each = |index: usize| {
                    (index, line.nearest(line.positions(at)[index] - pose.linear[axis]), line.extent(at, index))
                };
                line.unknowns(at)
                    .map(each)
                    .filter(|(_, arm, extent)| arm.abs() < self.shape.reach + 2.0 * extent)
                    .collect()
            });
            for place in indices(lines.each_ref().map(|line| 0..line.len())) {
                let face: [_; D] = from_fn(|axis| lines[axis][place[axis]]);
                let arm = resized(face.map(|(_, arm, _)| arm));
                let volume = face.iter().map(|line| line.2).product();
                // In 3D the cells are cubes.
                let cells_away = self.shape.distance(unturn * arm) / if D == 2 { f64::sqrt(volume) } else { face[0].2 };
                // A line must close every face whose two cells it parts, so η is 1 all over its strip.
                let depth =
                    if self.shape.is_line() { 1.0 - 2.0 * cells_away } else { 0.5 - cells_away / EDGE }.min(1.0);
                if depth > 0.0 {
                    let fraction = depth * depth * (3.0 - 2.0 * depth);
                    self.cover.push(CoveredFace {
                        axis: component,
                        offset: mesh.offset(face.map(|(index, ..)| index)),
                        fraction,
                        share: fraction,
                        volume,
                        lever: cross(arm, Vector::along(component)),
                        flow: 0.0,
                    });
                }
            }
        }
        true
    }

    /// The faces that the body covers, for each of the three components in turn.
    pub(super) fn cover_by_component(&self) -> impl Iterator<Item = &[CoveredFace]> {
        let start = |axis: usize| self.cover.partition_point(|face| face.axis < axis);
        (0..3).map(move |axis| &self.cover[start(axis)..start(axis + 1)])
    }

    /// The volume of the part of the body that is on the grid, as the component of the velocity along `axis` sees it.
    pub(super) fn covered_volume(&self, axis: usize) -> f64 {
        self.cover.iter().filter(|face| face.axis == axis).map(|face| face.fraction * face.volume).sum()
    }

    /// Whether each component of the velocity has a face that lies on the body's boundary or inside it.
    pub fn is_resolved<const D: usize>(&mut self, mesh: &Mesh<D>) -> bool {
        self.find_cover(mesh);
        (0..self.shape.dimension)
            .all(|axis| self.cover.iter().any(|face| face.axis == axis && face.fraction > 0.5 - 1e-9))
    }
}
