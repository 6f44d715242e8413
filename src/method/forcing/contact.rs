//! A short-range repulsion that keeps free bodies out of the walls and out of each other.
//!
//! The grid cannot resolve the film of fluid that would stop them. In its place is a damped spring,
//! as stiff as the step allows, which acts once a gap is narrower than [`RANGE`] cells.

use super::boundary::{Side, Sides};
use super::solid::Solid;
use crate::body::rigid::{Pose, turned};
use crate::grid::mesh::Mesh;
use crate::vector::{Point, add_scaled, dot, norm, scale, sub, unit};

const RANGE: f64 = 2.0;
/// The spring's frequency and its rate of damping, times Δt.
const FREQUENCY: f64 = 0.3;
const DAMPING: f64 = 0.1;

/// Where two things come closest, as a mean over the points that are within range.
#[derive(Default)]
struct Touch {
    depth: f64,
    weight: f64,
    /// From the first body's centre.
    arm: Point<2>,
    /// Towards the first body.
    normal: Point<2>,
}

impl Touch {
    /// `gap(arm)` is the distance from the other thing of the point at `arm`, and `normal` the way out of it.
    fn find(
        solid: &Solid,
        angle: f64,
        range: f64,
        gap: impl Fn(Point<2>) -> f64,
        normal: impl Fn(Point<2>) -> Point<2>,
    ) -> Option<Self> {
        let (mut touch, turn) = (Self::default(), angle.sin_cos());
        for arm in solid.form.outline.iter().map(|&point| turned(point, turn)) {
            let depth = range - gap(arm);
            if depth > 0.0 {
                touch.depth = touch.depth.max(depth);
                touch.weight += depth;
                touch.arm = add_scaled(touch.arm, depth, arm);
                touch.normal = add_scaled(touch.normal, depth, normal(arm));
            }
        }
        (touch.weight > 0.0).then(|| Self {
            arm: scale(1.0 / touch.weight, touch.arm),
            normal: unit(touch.normal),
            ..touch
        })
    }

    /// The force on the first body, which moves at `velocity` relative to the other there.
    fn force(&self, mass: f64, dt: f64, velocity: Point<2>) -> Point<2> {
        let push = (FREQUENCY / dt).powi(2) * self.depth - DAMPING / dt * dot(velocity, self.normal);
        scale(mass * push.max(0.0), self.normal)
    }
}

/// Adds the contact forces at the middle of the step to each body's `push`.
pub fn repel(solids: &mut [&mut Solid], mesh: &Mesh, sides: &Sides, h: f64, dt: f64) {
    let range = RANGE * h;
    let mass = |solid: &Solid| {
        solid.density.filter(|_| solid.is_free()).map_or(f64::INFINITY, |density| density * solid.form.area)
    };
    for first in 0..solids.len() {
        let pose = solids[first].pose_after(dt / 2.0);
        for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (solid, inward) = (&*solids[first], 1.0 - 2.0 * end as f64);
            let gap = |arm: Point<2>| inward * (pose.linear[axis] + arm[axis] - mesh.0[axis].ends()[end]);
            if solid.is_free()
                && matches!(sides.0[axis][end], Side::Given | Side::Slip)
                && gap([0.0; 2]) < solid.form.reach + range
            {
                let normal = |_| [0, 1].map(|along| if along == axis { inward } else { 0.0 });
                if let Some(touch) = Touch::find(solid, pose.angular, range, gap, normal) {
                    let force = touch.force(mass(solid), dt, solid.state.velocity.at(touch.arm));
                    solids[first].push = solids[first].push.plus(1.0, Pose::of_force(touch.arm, force));
                }
            }
        }
        // Each pair is taken from both sides, since a corner of either may meet a side of the other.
        for second in (0..solids.len()).filter(|&second| second != first) {
            let (solid, other) = (&*solids[first], &*solids[second]);
            let (shared, other_pose) = (0.5 / (1.0 / mass(solid) + 1.0 / mass(other)), other.pose_after(dt / 2.0));
            let apart = mesh.nearest(sub(pose.linear, other_pose.linear));
            if shared.is_infinite() || norm(apart) > solid.form.reach + other.form.reach + range {
                continue;
            }
            let (sin, cos) = other_pose.angular.sin_cos();
            let seen = |arm: Point<2>| turned(add_scaled(apart, 1.0, arm), (-sin, cos));
            let normal = |arm| turned(other.form.normal(seen(arm), h), (sin, cos));
            if let Some(touch) = Touch::find(solid, pose.angular, range, |arm| other.form.distance(seen(arm)), normal) {
                let other_arm = add_scaled(apart, 1.0, touch.arm);
                let force = touch.force(
                    shared,
                    dt,
                    sub(solid.state.velocity.at(touch.arm), other.state.velocity.at(other_arm)),
                );
                solids[first].push = solids[first].push.plus(1.0, Pose::of_force(touch.arm, force));
                solids[second].push = solids[second].push.plus(-1.0, Pose::of_force(other_arm, force));
            }
        }
    }
}
