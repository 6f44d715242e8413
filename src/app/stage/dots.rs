//! The many small points of a 2D pane: tracers with their trails, parcels and particles. Also probes, in 3D too.

use bevy::math::DVec3;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke, vec2};

use super::PaneContents;
use super::camera::shift_into_box;
use crate::app::theme::bold;
use crate::observe::quantity::Overlay;

/// The most tracers that get a trail.
const MOST_TRAILS: usize = 1500;

/// A size in points, for a pane 420 points across. It grows with the pane, so that a patch of dots looks as dense in any.
fn scaled(size: f32, contents: &PaneContents, index: usize) -> f32 {
    size * (contents.cameras[index].rect.size().min_elem() / 420.0).clamp(0.7, 1.6)
}

/// Tracers show within the box only.
pub fn tracers(painter: &Painter, contents: &PaneContents, index: usize) {
    let (snapshot, camera) = (&contents.frame.panes[index].snapshot, &contents.cameras[index]);
    let palette = contents.field.theme.palette();
    let colour = palette.text.lerp_to_gamma(palette.well, 0.35);
    if contents.view.overlays.contains(&Overlay::Trails) {
        painter.add(trails(contents, index, colour));
    }
    let points = snapshot.tracers.iter().chain(snapshot.bodies.iter().map(|body| &body.tracers)).flatten();
    let places = points.map(|&point| camera.project(DVec3::from(point) + shift_into_box(&snapshot.domain, point)));
    painter.extend(places.filter(|&at| camera.rect.contains(at)).map(|at| Shape::circle_filled(at, 1.25, colour)));
}

/// Each trail as a strip that fades with age.
fn trails(contents: &PaneContents, index: usize, colour: Color32) -> Mesh {
    let (snapshot, camera) = (&contents.frame.panes[index].snapshot, &contents.cameras[index]);
    let (domain, mut mesh) = (&snapshot.domain, Mesh::default());
    let every = snapshot.tracers.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_TRAILS).max(1);
    for (tracer, &point) in snapshot.tracers.iter().flatten().enumerate().step_by(every) {
        let (shift, mut last) = (shift_into_box(domain, point), (DVec3::from(point), 1.0));
        for (place, rest) in contents.trails.of(index, tracer) {
            // A tracer that leaves by an outflow comes in again on the far side.
            if (0..2).any(|axis| (place[axis] - last.0[axis]).abs() > domain.size[axis] / 3.0) {
                break;
            }
            let next = (DVec3::from(place), rest);
            strip(
                &mut mesh,
                [last, next].map(|(at, rest)| (camera.project(at + shift), colour.gamma_multiply(0.4 * rest * rest))),
            );
            last = next;
        }
    }
    mesh
}

/// A thin line between two colours. Its edges fade to nothing, which smooths them.
fn strip(mesh: &mut Mesh, ends: [(Pos2, Color32); 2]) {
    let (across, first) = (1.1 * (ends[1].0 - ends[0].0).normalized().rot90(), mesh.vertices.len() as u32);
    if ends[0].0.distance(ends[1].0) > 0.2 {
        for (at, colour) in ends {
            mesh.colored_vertex(at - across, Color32::TRANSPARENT);
            mesh.colored_vertex(at, colour);
            mesh.colored_vertex(at + across, Color32::TRANSPARENT);
        }
        mesh.indices.extend([0, 1, 3, 1, 4, 3, 1, 2, 4, 2, 5, 4].map(|corner| first + corner));
    }
}

/// The parcels that have escaped, which are larger, or else the others.
pub fn parcels(painter: &Painter, contents: &PaneContents, index: usize, has_escaped: bool) {
    let (camera, palette) = (&contents.cameras[index], contents.field.theme.palette());
    let (radius, colour) = if has_escaped { (2.0, palette.escaped) } else { (1.2, palette.held) };
    let (radius, places) =
        (scaled(radius, contents, index), contents.parcels(index, has_escaped).map(|at| camera.project(at)));
    painter.extend(places.filter(|&at| camera.rect.contains(at)).map(|at| Shape::circle_filled(at, radius, colour)));
}

/// The rim sets each particle off from the field and from its neighbours.
pub fn particles(painter: &Painter, contents: &PaneContents, index: usize) {
    let (radius, rim) = (scaled(2.3, contents, index), Stroke::new(0.7, contents.field.theme.palette().well));
    for (at, colour) in contents.particles(index) {
        painter.circle(contents.cameras[index].project(at), radius, colour, rim);
    }
}

pub fn probes(painter: &Painter, contents: &PaneContents, index: usize) {
    let (pane, camera, palette) =
        (&contents.frame.panes[index], &contents.cameras[index], contents.field.theme.palette());
    for (index, &at) in pane.config.setup.probes.iter().enumerate() {
        let at = camera.project(DVec3::from(at) + shift_into_box(&pane.snapshot.domain, at));
        painter.circle(at, 4.0, palette.well, Stroke::new(1.8, palette.text));
        painter.text(at + vec2(7.0, -1.0), Align2::LEFT_BOTTOM, format!("P{}", index + 1), bold(12.0), palette.text);
    }
}
