//! Moving the shared camera, and reading the field under the pointer.

use bevy::math::DVec3;
use egui::{PointerButton, Pos2, Response};

use super::run::Run;
use crate::app::figures::short;
use crate::app::stage::PaneContents;
use crate::app::stage::camera::Camera;
use crate::observe::snapshot::Plane;
use crate::sim::Snapshot;

const DEGREES_A_POINT: f64 = 0.4;
/// The scrolling, in points, that zooms by a factor of e.
pub const SCROLL_A_FOLD: f64 = 250.0;

pub fn reset(run: &mut Run) {
    let (view, home) = (&mut run.view, &run.frame.config().view);
    (view.center, view.zoom, view.azimuth, view.elevation) = (home.center, home.zoom, home.azimuth, home.elevation);
    view.up = home.up;
}

/// With any tool, scrolling zooms and the right and middle buttons drag. The left button drags if `is_free` of a tool.
pub fn steer(response: &Response, camera: &Camera, run: &mut Run, is_free: bool) {
    if is_free && response.double_clicked() {
        return reset(run);
    }
    let (domain, view) = (run.frame.config().setup.domain, &mut run.view);
    let (scroll, pinch, is_shifted) =
        response.ctx.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta(), input.modifiers.shift));
    let (mut shift, stride) = (DVec3::ZERO, response.drag_delta());
    if response.dragged() && (is_free || !response.dragged_by(PointerButton::Primary)) {
        if domain.dimension == 2 || is_shifted || response.dragged_by(PointerButton::Middle) {
            shift -= camera.displacement(stride);
        } else {
            view.azimuth -= DEGREES_A_POINT * f64::from(stride.x);
            view.elevation = (view.elevation + DEGREES_A_POINT * f64::from(stride.y)).clamp(-89.0, 89.0);
        }
    }
    let factor = f64::from(pinch) * (f64::from(scroll) / SCROLL_A_FOLD).exp();
    if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
        // At the closest, about two cells fill the pane. The point under the pointer stays where it is.
        let zoom = (view.zoom * factor).clamp(0.4, domain.cells[0].max(domain.cells[1]) as f64 / 2.0);
        shift += (camera.unproject(pointer) - camera.center) * (1.0 - view.zoom / zoom);
        view.zoom = zoom;
    }
    if shift != DVec3::ZERO {
        let (low, size) = (DVec3::from(domain.origin), DVec3::from(domain.size));
        view.center = (DVec3::from(view.center) + shift).clamp(low, low + size).into();
    }
}

/// The place under the pointer, and each pane's nearest sample of the field there.
pub fn reading(contents: &PaneContents, pane: usize, pointer: Pos2) -> Option<String> {
    let (camera, snapshot) = (&contents.cameras[pane], &contents.frame.panes[pane].snapshot);
    let (slot, point) = hit(camera, snapshot, pointer)?;
    let place: Vec<_> = point.to_array()[..snapshot.domain.dimension].iter().map(|&x| short(x, 4)).collect();
    let values = contents.frame.panes.iter().filter_map(|pane| {
        let plane = pane.snapshot.planes.get(slot)?;
        Some(format!("\n{}: {} = {}", pane.method.name, plane.quantity.symbol(), short(sample(plane, point)?, 3)))
    });
    Some(format!("({}){}", place.join(", "), values.collect::<String>()))
}

/// The nearest plane along the line of sight, and the point on it.
pub fn hit(camera: &Camera, snapshot: &Snapshot, pointer: Pos2) -> Option<(usize, DVec3)> {
    let (eye, domain) = (camera.eye(), &snapshot.domain);
    let crossings = snapshot.planes.iter().enumerate().filter_map(|(slot, plane)| {
        let point = camera.meeting(pointer, plane.first.into(), DVec3::AXES[plane.across()])?;
        let is_within = |axis: usize| (domain.ends(axis)[0]..=domain.ends(axis)[1]).contains(&point[axis]);
        (domain.dimension == 2 || plane.axes.into_iter().all(is_within)).then_some((slot, point))
    });
    crossings.min_by(|a, b| a.1.distance(eye).total_cmp(&b.1.distance(eye)))
}

pub fn sample(plane: &Plane, point: DVec3) -> Option<f64> {
    let index = [0, 1].map(|side| {
        let (axis, count) = (plane.axes[side], plane.values.shape()[side] as i64);
        let index = ((point[axis] - plane.first[axis]) / plane.spacing).round() as i64;
        usize::try_from(if plane.is_periodic { index.rem_euclid(count) } else { index }).unwrap_or(usize::MAX)
    });
    plane.values.get(index).map(|&value| value.into())
}
