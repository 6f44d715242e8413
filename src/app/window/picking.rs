//! Which marker or body the pointer is on.

use bevy::math::DVec3;
use egui::Pos2;

use crate::app::stage::camera::{Camera, shift_into_box};
use crate::numerics::geometry::Topology;
use crate::numerics::vector;
use crate::observe::snapshot::{Look, Snapshot};

/// How near to something the pointer has to be, in points.
pub const REACH: f32 = 28.0;

/// A marker near the pointer.
pub struct Pick {
    /// Its place among the snapshot's bodies.
    pub body: usize,
    pub marker: usize,
    /// From the marker to the periodic image of it that is near.
    pub shift: DVec3,
    distance: f32,
}

pub fn pick(snapshot: &Snapshot, camera: &Camera, pointer: Pos2) -> Option<Pick> {
    let (domain, target) = (&snapshot.domain, camera.unproject(pointer));
    let picks = snapshot.bodies.iter().enumerate().flat_map(|(body, picture)| {
        let home = shift_into_box(domain, vector::mean(&picture.markers));
        picture.markers.iter().zip(&picture.areas).enumerate().filter_map(move |(marker, (&at, &outward))| {
            let (at, is_flat) = (DVec3::from(at), domain.dimension == 2);
            let shift = if is_flat { shift_into_box(domain, at - target + DVec3::from(domain.center())) } else { home };
            let is_in_sight = is_flat || DVec3::from(outward).dot(camera.eye() - at - shift) > 0.0;
            is_in_sight.then(|| Pick { body, marker, shift, distance: camera.project(at + shift).distance(pointer) })
        })
    });
    picks.min_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// The same, if the pointer is on the membrane, however far apart its markers are.
pub fn pick_within_reach(snapshot: &Snapshot, camera: &Camera, pointer: Pos2) -> Option<Pick> {
    pick(snapshot, camera, pointer).filter(|pick| {
        let share = vector::norm(snapshot.bodies[pick.body].areas[pick.marker]);
        pick.distance < REACH + (share.powf(1.0 / (snapshot.domain.dimension - 1) as f64) * camera.scale / 2.0) as f32
    })
}

/// The same, if the pointer is on a body or inside it.
pub fn pick_on_or_in(snapshot: &Snapshot, camera: &Camera, pointer: Pos2) -> Option<Pick> {
    if snapshot.domain.dimension == 3 {
        return pick_within_reach(snapshot, camera, pointer);
    }
    let is_inside = |pick: &Pick| {
        let body = &snapshot.bodies[pick.body];
        let is_on_a_loop = match &body.topology {
            Topology::Network(network) => {
                network.loops.iter().any(|ring| ring.markers().any(|marker| marker == pick.marker))
            }
            _ => true,
        };
        is_on_a_loop
            && body.look != Look::Line
            && (camera.unproject(pointer) - pick.shift - DVec3::from(body.markers[pick.marker]))
                .dot(body.areas[pick.marker].into())
                < 0.0
    };
    pick_within_reach(snapshot, camera, pointer).or_else(|| pick(snapshot, camera, pointer).filter(is_inside))
}
