//! The plane in which a tool acts: all of a 2D box, or in 3D the slice under the pointer.

use bevy::math::DVec3;
use egui::Pos2;

use super::camera::hit;
use crate::app::stage::camera::Camera;
use crate::input::domain::Domain;
use crate::observe::snapshot::{Plane, Snapshot};

#[derive(Clone, Copy)]
pub struct WorkPlane {
    point: DVec3,
    /// Two directions within it, at right angles.
    pub axes: [DVec3; 2],
    domain: Domain,
}

impl WorkPlane {
    /// Beside the slices, it is the one that most nearly faces the eye. With none, it faces the eye through the centre of the view.
    pub fn under(pointer: Pos2, camera: &Camera, snapshot: &Snapshot) -> Self {
        let (domain, facing) = (snapshot.domain, |plane: &Plane| camera.back[plane.across()].abs());
        let pointed = hit(camera, snapshot, pointer).map(|(slot, _)| &snapshot.planes[slot]);
        match pointed.or_else(|| snapshot.planes.iter().max_by(|a, b| facing(a).total_cmp(&facing(b)))) {
            Some(slice) => Self { point: slice.first.into(), axes: slice.axes.map(|axis| DVec3::AXES[axis]), domain },
            None => Self { point: camera.center, axes: [camera.right, camera.up], domain },
        }
    }

    /// The plane through `point` that is parallel to this one.
    pub fn through(self, point: DVec3) -> Self {
        Self { point, ..self }
    }

    /// Its point that shows at `pointer`. In 3D, that is kept within the box.
    pub fn at(&self, camera: &Camera, pointer: Pos2) -> DVec3 {
        if self.domain.dimension == 2 {
            return camera.unproject(pointer);
        }
        let normal = self.axes[0].cross(self.axes[1]);
        // Beyond its horizon, the pointer stands for the nearest point of the plane.
        let nearest = || self.point + (camera.unproject(pointer) - self.point).reject_from_normalized(normal);
        self.domain.clamped(camera.meeting(pointer, self.point, normal).unwrap_or_else(nearest).into()).into()
    }
}
