//! Contact that keeps free bodies out of the walls and out of each other. It has no friction and no rebound.
//!
//! The grid cannot resolve the film of fluid that would stop them. Instead, the rate at which each gap closes is bounded,
//! so that the gap stays at least [`FILM`] cells wide, or as wide as it already is. Impulses that can only push enforce the
//! bounds. Projected Gauss–Seidel sweeps find the impulses together with the bodies' new velocities, so a body at rest
//! stays at rest for any Δt.

use super::inertia::Inertia;
use super::motion::Solid;
use crate::numerics::geometry::rigid::{RigidMomentum, RigidVelocity};
use crate::numerics::grid::mesh::Mesh;
use crate::numerics::grid::sides::Sides;
use crate::numerics::vector::{Vector, dot, norm, resized, unit};

/// The gap at which bodies that come from afar stop, in cells.
const FILM: f64 = 2.0;
/// A gap counts as a contact when it is within this many cells of its least width. No stable step closes more than that.
const WATCHED: f64 = 2.0;
/// The steps over which a gap closes by a factor e.
const CLOSING_STEPS: f64 = 3.0;
/// Bodies that overlap by more than this many cells move apart.
const OVERLAP: f64 = 0.5;
/// The greatest speed at which they are made to move apart, in cells a step.
const PARTING_PACE: f64 = 0.05;
/// The sweeps end when a sweep changes no velocity by more than this fraction of the largest effect of any impulse.
const TOLERANCE: f64 = 1e-10;
const MOST_SWEEPS: usize = 2000;

pub struct Contact {
    /// Each of the two bodies, with what a unit impulse gives it. The second is `None` at a wall.
    pushes: [Option<(usize, RigidMomentum)>; 2],
    /// The least rate at which the gap may grow.
    least_rate: f64,
    /// The impulse of the last stage, from which the next stage starts.
    impulse: f64,
}

/// A place where one body is near another or a wall.
struct Gap {
    width: f64,
    /// The position of the gap, relative to the first body's centre.
    arm: Vector<3>,
    /// The unit normal, which points towards the first body.
    normal: Vector<3>,
}

/// The gaps of less than `range` from points of `solid` to `other`. `apart` leads from the centre of `other` to that of `solid`.
fn gaps(solid: &Solid, other: &Solid, apart: Vector<3>, range: f64) -> Vec<Gap> {
    let [turn, others_turn] = [solid, other].map(|body| body.state.pose.rotation());
    let rounding = solid.shape.rounding;
    let seen = |arm: Vector<3>| others_turn.transposed() * (apart + arm);
    let gap = |arm: Vector<3>, (distance, normal): (f64, Vector<3>)| {
        let normal = others_turn * normal;
        Gap { width: distance - rounding, arm: arm - rounding * normal, normal }
    };
    let centre = seen(Vector::ZERO);
    let mut gaps: Vec<_> = if !solid.shape.is_ball() {
        let near = solid.shape.rim().iter().map(|&(point, own)| (turn * point, turn * own));
        let near = near.filter(|&(arm, _)| other.shape.distance(seen(arm)) < range + rounding);
        // Where two corners meet, the nearest facet of the other may be one that this outline does not face.
        let gaps = near.map(|(arm, own)| (gap(arm, other.shape.nearest(seen(arm))), own));
        gaps.filter(|(gap, own)| dot(gap.normal, *own) < 0.5).map(|(gap, _)| gap).collect()
    } else if other.shape.distance(centre) < 0.0 {
        vec![gap(Vector::ZERO, other.shape.nearest(centre))]
    } else {
        // In a hollow, a ball touches more than one facet.
        let offsets = other.shape.offsets_within(centre, range + rounding + other.shape.rounding);
        offsets.map(|offset| gap(Vector::ZERO, (norm(offset) - other.shape.rounding, unit(offset)))).collect()
    };
    gaps.retain(|gap| gap.width < range);
    gaps
}

/// The contacts of the free bodies as they stand, for steps of `step` on cells of side `h`.
pub fn find<const D: usize>(solids: &[Solid], mesh: &Mesh<D>, sides: Sides, h: f64, step: f64) -> Vec<Contact> {
    let range = (FILM + WATCHED) * h;
    let mut contacts = Vec::new();
    let mut add = |first: usize, second: Option<(usize, Vector<3>)>, gaps: Vec<Gap>| {
        let narrowest = gaps.iter().map(|gap| gap.width).fold(FILM * h, f64::min).max(-OVERLAP * h);
        contacts.extend(gaps.into_iter().filter(|gap| gap.width < narrowest + WATCHED * h).map(|gap| Contact {
            pushes: [
                Some((first, RigidMomentum::of_force(gap.arm, gap.normal))),
                second.map(|(second, apart)| (second, RigidMomentum::of_force(apart + gap.arm, -gap.normal))),
            ],
            least_rate: ((narrowest - gap.width) / CLOSING_STEPS).min(PARTING_PACE * h) / step,
            impulse: 0.0,
        }));
    };
    for (first, solid) in solids.iter().enumerate() {
        let pose = solid.state.pose;
        let shape = &solid.shape;
        let is_free = solid.free_density().is_some();
        for (axis, end) in sides.walls() {
            let normal = (1.0 - 2.0 * end as f64) * Vector::along(axis);
            let height = normal[axis] * (pose.linear[axis] - mesh.axes[axis].ends()[end]);
            if is_free && height < shape.reach + range {
                let turn = pose.rotation();
                let arms = shape.boundary.points.iter().map(|&corner| turn * corner - shape.rounding * normal);
                add(first, None, arms.map(|arm| Gap { width: height + dot(arm, normal), arm, normal }).collect());
            }
        }
        for (second, other) in solids.iter().enumerate().take(first) {
            let apart = resized(mesh.nearest(resized(pose.linear - other.state.pose.linear)));
            if !(is_free || other.free_density().is_some()) || norm(apart) > shape.reach + other.shape.reach + range {
                continue;
            }
            // A corner of either body may meet a facet of the other. All of a ball's gaps follow from its centre.
            let mut found = Vec::new();
            if shape.is_ball() || !other.shape.is_ball() {
                found = gaps(solid, other, apart, range);
            }
            if !shape.is_ball() {
                let reversed = |gap: Gap| Gap { arm: gap.arm - apart, normal: -gap.normal, ..gap };
                found.extend(gaps(other, solid, -apart, range).into_iter().map(reversed));
            }
            add(first, Some((second, apart)), found);
        }
    }
    contacts
}

/// Adds to `velocities` the effect of the least impulses that meet every contact's bound.
/// A body without an inertia is not moved by the impulses.
pub fn resolve<const D: usize>(
    contacts: &mut [Contact],
    inertias: &[Option<Inertia<D>>],
    velocities: &mut [RigidVelocity],
) {
    let response = |(body, push): (usize, RigidMomentum)| {
        (body, push, inertias[body].map_or(RigidVelocity::default(), |i| i.velocity(push)))
    };
    let responses: Vec<_> = contacts.iter().map(|contact| contact.pushes.map(|push| push.map(response))).collect();
    for (contact, responses) in contacts.iter().zip(&responses) {
        responses.iter().flatten().for_each(|&(body, _, response)| velocities[body] += contact.impulse * response);
    }
    let mut scale = 0.0f64;
    for _ in 0..MOST_SWEEPS {
        let mut largest = 0.0f64;
        for (contact, responses) in contacts.iter_mut().zip(&responses) {
            let sides = responses.iter().flatten();
            let rate: f64 = sides.clone().map(|&(body, push, _)| push.dot(velocities[body])).sum();
            let mobility: f64 = sides.clone().map(|&(_, push, response)| push.dot(response)).sum();
            if mobility > 0.0 {
                let change = ((contact.least_rate - rate) / mobility).max(-contact.impulse);
                sides.for_each(|&(body, _, response)| velocities[body] += change * response);
                contact.impulse += change;
                largest = largest.max(change.abs() * mobility);
                scale = scale.max(contact.impulse * mobility);
            }
        }
        if largest <= TOLERANCE * scale {
            break;
        }
    }
}
