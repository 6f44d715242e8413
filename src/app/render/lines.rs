//! The lines and dots of a 3D pane, other than those of its walls.

use std::f32::consts::TAU;

use bevy::math::DVec3;
use egui::Color32;

use super::materials::linear;
use super::pen::Pen;
use super::surfaces::Wedge;
use crate::app::stage::PaneContents;
use crate::app::stage::camera::shift_into_box;
use crate::input::domain::Domain;
use crate::numerics::geometry::{Topology, Triangle};
use crate::numerics::vector::{self, Point};
use crate::observe::quantity::Overlay;
use crate::observe::snapshot::Streamline;
use crate::observe::snapshot::{BodyPicture, Look};
use crate::sim::Snapshot;

/// The most force arrows on one body.
const MOST_FORCES: usize = 642;

pub fn draw(pen: &mut Pen, contents: &PaneContents, index: usize) {
    let (pane, palette, camera) = (&contents.frame.panes[index], pen.palette, pen.camera);
    let (snapshot, shows) = (&pane.snapshot, |overlay| contents.view.overlays.contains(&overlay));
    let domain = &snapshot.domain;
    if shows(Overlay::Box) {
        pen.frame(domain);
    }
    pen.slices(snapshot, shows(Overlay::Grid));
    for &(at, flow) in &snapshot.arrows {
        pen.arrow(at.into(), contents.gains.velocity * snapshot.arrow_spacing * DVec3::from(flow), 1.0, palette.text);
    }
    snapshot.streamlines_in_space.iter().for_each(|line| pen.streamline(line, contents.gains.streamline, domain));
    for (tracer, &point) in snapshot.tracers.iter().flatten().enumerate() {
        let (shift, colour) = (shift_into_box(domain, point), palette.text.lerp_to_gamma(palette.well, 0.2));
        let mut last = (DVec3::from(point) + shift, 1.6);
        pen.dot(last.0, 1.4, colour);
        for (place, rest) in contents.trails.of(index, tracer).filter(|_| shows(Overlay::Trails)) {
            let next = (DVec3::from(place) + shift, 1.4 * rest);
            // A tracer that leaves by an outflow comes in again on the far side.
            if (next.0 - last.0).abs().cmpgt(DVec3::from(domain.size) / 3.0).any() {
                break;
            }
            pen.stroke([last, next], palette.well.lerp_to_gamma(colour, 0.3 + 0.5 * rest));
            last = next;
        }
    }
    for body in &snapshot.bodies {
        let Topology::Mesh(triangles) = &body.topology else { continue };
        let (shift, hue) = (shift_into_box(domain, vector::mean(&body.markers)), palette.hue(pane.method.hue));
        let placed = |point: &Point<3>| DVec3::from(*point) + shift;
        let wedge = Wedge::of(body, camera, contents.view.cut);
        let is_kept = |point: &Point<3>| wedge.depth(*point) <= 0.0;
        if shows(Overlay::Membrane) && contents.view.cut > 0.0 {
            let points: Vec<_> = body.markers.iter().map(placed).collect();
            let depths: Vec<_> = body.markers.iter().map(|&marker| wedge.depth(marker)).collect();
            let colour = hue.lerp_to_gamma(palette.text, 0.5);
            contour(&points, triangles, &depths).for_each(|piece| pen.line(piece, 2.4, colour));
        }
        if shows(Overlay::Start) && (body.look == Look::Membrane || body.start[..] != body.markers[..]) {
            pen.start(body, triangles, domain);
        }
        if shows(Overlay::Wireframe) {
            let is_on_surface = shows(Overlay::Membrane) && contents.surface.is_none();
            let colour = if is_on_surface { hue.lerp_to_gamma(Color32::BLACK, 0.65) } else { hue };
            for [from, to] in triangles.iter().flat_map(edges).filter(|[from, to]| from < to) {
                let ends = [&body.markers[from], &body.markers[to]];
                if ends.into_iter().all(is_kept) {
                    pen.line(ends.map(placed), 0.8, colour);
                }
            }
        }
        if shows(Overlay::Markers) {
            let colour = hue.lerp_to_gamma(palette.text, 0.6);
            body.markers
                .iter()
                .filter(|marker| is_kept(marker))
                .for_each(|marker| pen.dot(placed(marker), 1.6, colour));
        }
        if shows(Overlay::Forces) {
            let length = contents.gains.force * 0.08 * f64::from(camera.rect.height()) / camera.scale;
            let stride = body.markers.len().div_ceil(MOST_FORCES).max(1);
            let all = body.markers.iter().zip(&body.forces).zip(&body.areas).step_by(stride);
            for ((marker, &force), &area) in all.filter(|((marker, _), _)| is_kept(marker)) {
                pen.arrow(placed(marker), length * DVec3::from(force) / DVec3::from(area).length(), 1.0, palette.text);
            }
        }
        body.tracers
            .iter()
            .filter(|tracer| is_kept(tracer))
            .for_each(|tracer| pen.dot(placed(tracer), 1.1, palette.text));
    }
    for (at, colour) in contents.particles(index) {
        // The rim lies a little farther from the eye.
        pen.dot(at - 1e-3 * camera.distance * camera.back, 3.1, palette.well);
        pen.dot(at, 2.4, colour);
    }
    // An opaque membrane hides the parcels that it holds.
    if contents.view.opacity < 1.0 || contents.view.cut > 0.0 || !shows(Overlay::Membrane) {
        contents.parcels(index, false).for_each(|at| pen.dot(at, 1.0, palette.held));
    }
    for at in contents.parcels(index, true) {
        // Farther parcels are dimmer, which shows their depth.
        let depth = (camera.center - at).dot(camera.back) / domain.shortest_side();
        pen.dot(at, 2.0, palette.escaped.lerp_to_gamma(palette.well, (0.2 + depth as f32).clamp(0.0, 0.6)));
    }
    if let Some([marker, target]) = snapshot.held {
        let ends = [marker, target].map(|end| DVec3::from(end) + shift_into_box(domain, marker));
        pen.line(ends, 1.5, palette.text);
        ends.into_iter().for_each(|end| pen.dot(end, 4.0, palette.text));
    }
}

fn edges(&[a, b, c]: &Triangle) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end as usize))
}

impl Pen<'_> {
    /// It is wider and brighter where the flow is faster, and dimmer where it is farther. `gain` scales the peak speed to one.
    fn streamline(&mut self, line: &Streamline, gain: f64, domain: &Domain) {
        let (camera, [faint, bright]) =
            (self.camera, [self.palette.well, self.palette.text].map(|colour| linear(colour).map(f32::sqrt)));
        let reach = DVec3::from(domain.size).dot(camera.back.abs());
        let styled = |&(at, speed): &(Point<3>, f64)| {
            let strength = (gain * speed).min(1.0).sqrt() as f32;
            let nearness = (0.65 + (DVec3::from(at) - camera.center).dot(camera.back) / reach).clamp(0.2, 1.0) as f32;
            // Where the fluid is all but still, the line ends in a point.
            let width = (0.8 + strength) * (10.0 * strength).min(1.0);
            // The roots of the colours are mixed, which looks as even on a light ground as on a dark one.
            let root = faint.lerp(bright, (nearness * strength).sqrt());
            (DVec3::from(at), width, root * root)
        };
        let points: Vec<_> = line.points.iter().map(styled).collect();
        self.curve(&points);
        if let [(at, width, colour), (next, ..), ..] = points[line.seed..] {
            let tip = at + f64::from(5.0 * width) / camera.scale * (next - at).normalize_or_zero();
            self.curve(&[(at, 4.0 * width, colour), (tip, 0.0, colour)]);
        }
    }

    /// The edges of the box.
    fn frame(&mut self, domain: &Domain) {
        let (origin, size) = (DVec3::from(domain.origin), DVec3::from(domain.size));
        for (axis, corner) in (0..3).flat_map(|axis| (0..4).map(move |corner| (axis, corner))) {
            let mut from = DVec3::ZERO;
            (from[(axis + 1) % 3], from[(axis + 2) % 3]) = (f64::from(corner & 1), f64::from(corner >> 1));
            let colour = self.palette.rule.lerp_to_gamma(self.palette.muted, 0.4);
            let outward = (self.camera.eye() - origin - size * from) * (from - 0.5);
            // An edge between two sides that face the eye would run across all that is in the box.
            if outward[(axis + 1) % 3] <= 0.0 || outward[(axis + 2) % 3] <= 0.0 {
                self.line([from, from + DVec3::AXES[axis]].map(|end| origin + size * end), 1.2, colour);
            }
        }
    }

    /// The outline of each slice, and perhaps its cells.
    fn slices(&mut self, snapshot: &Snapshot, has_grid: bool) {
        let domain = &snapshot.domain;
        for plane in &snapshot.planes {
            for [across, along] in [plane.axes, [plane.axes[1], plane.axes[0]]] {
                let cells = domain.cells[across];
                for line in (0..=cells).step_by(if has_grid { 1 } else { cells }) {
                    let mut from = DVec3::from(plane.first);
                    (from[across], from[along]) =
                        (domain.origin[across] + line as f64 * domain.h, domain.origin[along]);
                    self.line([from, from + domain.size[along] * DVec3::AXES[along]], 0.9, self.palette.rule);
                }
            }
        }
    }

    /// Where a body began: its outline as the eye sees it, dashed, and its equator.
    fn start(&mut self, body: &BodyPicture, triangles: &[Triangle], domain: &Domain) {
        let center = DVec3::from(vector::mean(&body.start));
        let (shift, camera) = (shift_into_box(domain, center), self.camera);
        let points: Vec<_> = body.start.iter().map(|&point| DVec3::from(point) + shift).collect();
        let normals =
            body.topology.area_vectors(&body.start[..]).into_iter().map(|area| DVec3::from(area).normalize_or_zero());
        let facing: Vec<_> = normals.zip(&points).map(|(normal, &point)| normal.dot(camera.eye() - point)).collect();
        let heights: Vec<_> = points.iter().map(|&point| camera.upright.dot(point - center - shift)).collect();
        let middle = camera.project(center + shift);
        // Moved along the line of sight, the outline looks the same and no slice through the body hides it.
        let reach = points.iter().map(|point| point.distance(center + shift)).fold(0.0, f64::max);
        let nearer = |point: DVec3| point + reach * (camera.eye() - point).normalize_or_zero();
        for [from, to] in contour(&points, triangles, &facing).map(|ends| ends.map(nearer)) {
            // Short pieces, kept or dropped by their bearing, make dashes that stay put from one triangle to the next.
            for piece in (0..6).map(|piece| [piece, piece + 1].map(|end| from.lerp(to, f64::from(end) / 6.0))) {
                if (48.0 * (camera.project(piece[0]) - middle).angle() / TAU).rem_euclid(1.0) < 0.6 {
                    self.line(piece, 1.7, self.palette.text);
                }
            }
        }
        contour(&points, triangles, &heights).for_each(|piece| self.line(piece, 1.0, self.palette.muted));
    }
}

/// The pieces of the curve on a surface along which `values`, one for each point, pass through zero.
fn contour<'a>(points: &'a [DVec3], triangles: &'a [Triangle], values: &'a [f64]) -> impl Iterator<Item = [DVec3; 2]> {
    triangles.iter().filter_map(|triangle| {
        let crossed = edges(triangle).into_iter().filter(|&[a, b]| (values[a] < 0.0) != (values[b] < 0.0));
        let mut crossings = crossed.map(|[a, b]| points[a].lerp(points[b], values[a] / (values[a] - values[b])));
        Some([crossings.next()?, crossings.next()?])
    })
}
