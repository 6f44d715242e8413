//! What is drawn over the field of a 2D pane.

use bevy::math::DVec3;
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2};

use super::camera::{Camera, bounds, shift_into_box};
use super::chart::thinned;
use super::{Gains, PaneContents, dots};
use crate::app::theme::Palette;
use crate::input::domain::Domain;
use crate::numerics::geometry::Topology;
use crate::numerics::geometry::network::{Chain, Network};
use crate::numerics::vector::Point;
use crate::observe::quantity::{Overlay, Quantity};
use crate::observe::snapshot::{BodyPicture, Look};

/// The least room between grid lines, markers and force arrows at which they can be told apart.
const GRID_ROOM: f64 = 4.0;
const MARKER_ROOM: f32 = 3.0;
const FORCE_ROOM: f32 = 11.0;

struct Canvas<'a> {
    painter: &'a Painter,
    camera: &'a Camera,
    domain: &'a Domain,
    palette: &'a Palette,
}

pub fn paint(painter: &Painter, contents: &PaneContents, index: usize) {
    let (pane, palette) = (&contents.frame.panes[index], contents.field.theme.palette());
    let (snapshot, shows) = (&pane.snapshot, |overlay| contents.view.overlays.contains(&overlay));
    let canvas = Canvas { painter, camera: &contents.cameras[index], domain: &snapshot.domain, palette };
    let (hue, Gains { velocity, force, crossing, .. }) = (palette.hue(pane.method.hue), contents.gains);
    if shows(Overlay::Grid) {
        canvas.grid();
    }
    canvas.segments(&snapshot.streamlines, Stroke::new(1.0, palette.text.gamma_multiply(0.22)));
    for &(at, flow) in &snapshot.arrows {
        let stride = canvas.camera.screen_offset(velocity * snapshot.arrow_spacing * DVec3::from(flow));
        arrow(
            painter,
            canvas.camera.project(at) - stride / 2.0,
            stride,
            Stroke::new(1.2, palette.text.gamma_multiply(0.75)),
        );
    }
    if shows(Overlay::Tracers) {
        dots::tracers(painter, contents, index);
    }
    dots::parcels(painter, contents, index, false);
    // Solids are left unfilled when the field on show is one that acts inside them.
    let is_hollow =
        snapshot.planes.iter().any(|plane| matches!(plane.quantity, Quantity::Force | Quantity::GridDivergence));
    for body in snapshot.bodies.iter().filter(|body| body.look == Look::Solid) {
        if shows(Overlay::Membrane) {
            canvas.each_image(&body.markers, |ring| {
                if !is_hollow {
                    canvas.fill(ring, palette.well.lerp_to_gamma(palette.muted, 0.45));
                }
                canvas.ring(ring, hue, if is_hollow { 1.0 } else { 2.0 });
            });
            canvas.segments(&body.lines, Stroke::new(1.0, hue));
        }
        if shows(Overlay::Start) && body.start[..] != body.markers[..] {
            canvas.each_image(&body.start, |ring| canvas.dashed_ring(ring));
        }
    }
    for body in snapshot.bodies.iter().filter(|body| body.look == Look::Line && shows(Overlay::Membrane)) {
        canvas.each_image(&body.markers, |line| {
            for stroke in [Stroke::new(5.5, palette.well), Stroke::new(3.5, hue)] {
                painter.line(thinned(line.iter().copied()), stroke);
            }
        });
    }
    for body in snapshot.bodies.iter().filter(|body| body.look == Look::Membrane) {
        let width = if shows(Overlay::Markers) { 1.5 } else { 3.5 };
        let network = if let Topology::Network(network) = &body.topology { Some(network) } else { None };
        if shows(Overlay::Start) {
            match network {
                Some(network) => {
                    canvas.each_line(network, &body.start, |line| canvas.dashed(line.iter().copied(), room(line)))
                }
                None => canvas.each_image(&body.start, |ring| canvas.dashed_ring(ring)),
            }
        }
        if let Some(network) = network.filter(|_| shows(Overlay::Membrane)) {
            canvas.network(network, &body.markers, hue, width);
        }
        canvas.each_image(&body.markers, |ring| {
            if shows(Overlay::Membrane) && network.is_none() {
                canvas.ring(ring, hue, width);
            }
            if shows(Overlay::Crossing) {
                canvas.crossing(ring, body, crossing);
            }
            if shows(Overlay::Forces) {
                canvas.forces(ring, body, force);
            }
            if shows(Overlay::Markers) {
                canvas.markers(ring, hue);
            }
        });
    }
    // Parcels that have only just escaped would be hidden under the membrane.
    dots::parcels(painter, contents, index, true);
    dots::particles(painter, contents, index);
    if let Some([marker, target]) = snapshot.held {
        let shift = shift_into_box(canvas.domain, marker);
        let ends = [marker, target].map(|end| canvas.camera.project(DVec3::from(end) + shift));
        painter.line_segment(ends, Stroke::new(1.5, palette.text));
        painter.extend(ends.map(|end| Shape::circle_filled(end, 4.0, palette.text)));
    }
    canvas.dim_periodic_images();
    dots::probes(painter, contents, index);
}

fn arrow(painter: &Painter, tail: Pos2, stride: Vec2, stroke: Stroke) {
    let length = stride.length();
    if (2.0..1e4).contains(&length) {
        let (tip, head) = (tail + stride, stride * (0.45f32).min(6.0 / length));
        painter.line_segment([tail, tip - 0.8 * head], stroke);
        let corners = vec![tip, tip - head - 0.45 * head.rot90(), tip - head + 0.45 * head.rot90()];
        painter.add(Shape::convex_polygon(corners, stroke.color, Stroke::NONE));
    }
}

/// The mean distance between neighbours on a ring.
fn room(ring: &[Pos2]) -> f32 {
    ring.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() / ring.len() as f32
}

impl Canvas<'_> {
    fn corners(&self) -> [DVec3; 2] {
        [self.domain.origin.into(), DVec3::from(self.domain.origin) + DVec3::from(self.domain.size)]
    }

    /// Gives `draw` each periodic image of `points` that is in sight, as places on the screen.
    fn each_image(&self, points: &[Point<3>], mut draw: impl FnMut(&[Pos2])) {
        for shift in self.camera.images(self.domain, bounds(points)) {
            draw(&points.iter().map(|&point| self.camera.project(DVec3::from(point) + shift)).collect::<Vec<_>>());
        }
    }

    fn grid(&self) {
        let (sight, rect, h) = (self.camera.visible_region(), self.camera.rect, self.domain.h);
        let room = h * self.camera.scale;
        if room < GRID_ROOM && self.domain.fine.is_none() {
            return;
        }
        let stroke = Stroke::new(1.0, self.palette.muted.gamma_multiply((room as f32 / 120.0).clamp(0.1, 0.3)));
        for (axis, &origin) in self.domain.origin[..2].iter().enumerate() {
            let [first, last] = sight.map(|corner| ((corner[axis] - origin) / h).ceil() as i64);
            let even = || (first..last).map(|line| origin + line as f64 * h).collect();
            let lines: Vec<f64> = if self.domain.is_periodic(axis) && self.domain.fine.is_none() {
                even()
            } else {
                self.domain.lines(axis)
            };
            for at in lines.into_iter().map(|line| self.camera.project([line, line, 0.0])) {
                match axis {
                    0 => self.painter.vline(at.x, rect.y_range(), stroke),
                    _ => self.painter.hline(rect.x_range(), at.y, stroke),
                };
            }
        }
    }

    fn ring(&self, ring: &[Pos2], colour: Color32, width: f32) {
        let line = thinned(ring.iter().copied());
        let casing = Stroke::new(width + 2.0, self.palette.well);
        self.painter.add(Shape::closed_line(line.clone(), casing));
        self.painter.add(Shape::closed_line(line, Stroke::new(width, colour)));
    }

    /// Gives `draw` each image of each loop and strand. A loop ends where it began.
    fn each_line(&self, network: &Network, markers: &[Point<3>], mut draw: impl FnMut(&[Pos2])) {
        let closed = |ring: &Chain| {
            let mut points = ring.points(markers);
            points.push(points[0]);
            points
        };
        let lines = network.strands.iter().map(|strand| strand.points(markers)).chain(network.loops.iter().map(closed));
        lines.for_each(|line| self.each_image(&line, &mut draw));
    }

    fn network(&self, network: &Network, markers: &[Point<3>], colour: Color32, width: f32) {
        let faint = Stroke::new(1.0, colour.gamma_multiply(0.45));
        for brace in &network.braces {
            self.each_image(&brace.points(markers), |ends| _ = self.painter.line_segment([ends[0], ends[1]], faint));
        }
        // The dark borders of all lines are drawn first, so that no border covers a line where two meet.
        for stroke in [Stroke::new(width + 2.0, self.palette.well), Stroke::new(width, colour)] {
            self.each_line(network, markers, |line| _ = self.painter.line(thinned(line.iter().copied()), stroke));
        }
        let ends = network.strands.iter().filter(|strand| strand.0.len() == 2).flat_map(Chain::markers);
        for marker in network.lone.iter().copied().chain(ends) {
            self.each_image(&markers[marker..=marker], |at| {
                _ = self.painter.circle_filled(at[0], 0.5 * width + 1.0, colour)
            });
        }
    }

    fn segments(&self, segments: &[[Point<3>; 2]], stroke: Stroke) {
        self.painter
            .extend(segments.iter().map(|ends| Shape::line_segment(ends.map(|end| self.camera.project(end)), stroke)));
    }

    /// Fills a ring of any shape with thin strips, whose ragged ends its outline covers.
    fn fill(&self, ring: &[Pos2], colour: Color32) {
        let (ring, mut mesh) = (thinned(ring.iter().copied()), egui::Mesh::default());
        let reach = Rect::from_points(&ring).intersect(self.camera.rect);
        for top in (0..).map(|strip| reach.top() + strip as f32).take_while(|&top| top < reach.bottom()) {
            let edges =
                ring.iter().zip(ring.iter().cycle().skip(1)).filter(|(a, b)| (a.y < top + 0.5) != (b.y < top + 0.5));
            let mut crossings: Vec<f32> =
                edges.map(|(a, b)| a.x + (top + 0.5 - a.y) / (b.y - a.y) * (b.x - a.x)).collect();
            crossings.sort_by(f32::total_cmp);
            for [left, right] in crossings.as_chunks().0 {
                mesh.add_colored_rect(Rect::from_x_y_ranges(*left..=*right, top..=top + 1.0), colour);
            }
        }
        self.painter.add(mesh);
    }

    fn dashed_ring(&self, ring: &[Pos2]) {
        self.dashed(ring.iter().chain(ring.first()).copied(), room(ring));
    }

    fn dashed(&self, line: impl Iterator<Item = Pos2>, room: f32) {
        // Zoomed in, most of a line is far out of sight, and dashing it there would take millions of shapes.
        let (near, stroke) = (self.camera.rect.expand(2.0 * room + 8.0), Stroke::new(1.6, self.palette.text));
        for part in thinned(line).split(|&point| !near.contains(point)) {
            self.painter.extend(Shape::dashed_line(part, stroke, 6.0, 5.0));
        }
    }

    fn markers(&self, ring: &[Pos2], colour: Color32) {
        let room = room(ring);
        let (radius, every) = ((0.4 * room).clamp(1.6, 4.5), (MARKER_ROOM / 2.0 / room).ceil().max(1.0) as usize);
        let shown = ring.iter().step_by(every).filter(|&&at| self.camera.rect.expand(radius).contains(at));
        self.painter.extend(shown.map(|&at| Shape::circle_filled(at, radius, colour)));
    }

    fn forces(&self, ring: &[Pos2], body: &BodyPicture, gain: f64) {
        let length = gain * f64::from(0.09 * self.camera.rect.size().min_elem()) / self.camera.scale;
        for marker in (0..ring.len()).step_by((FORCE_ROOM / room(ring)).ceil().max(1.0) as usize) {
            let density = DVec3::from(body.forces[marker]) / DVec3::from(body.areas[marker]).length();
            arrow(
                self.painter,
                ring[marker],
                self.camera.screen_offset(length * density),
                Stroke::new(1.4, self.palette.text),
            );
        }
    }

    /// Arrows along the normal where fluid passes through: bright ones outwards, and faint ones inwards.
    fn crossing(&self, ring: &[Pos2], body: &BodyPicture, gain: f64) {
        let length = gain * f64::from(0.12 * self.camera.rect.size().min_elem()) / self.camera.scale;
        let every = (0.5 * FORCE_ROOM / room(ring)).ceil().max(1.0) as usize;
        for (marker, &speed) in body.crossing.iter().enumerate().step_by(every) {
            let stride = length * speed * DVec3::from(body.areas[marker]).normalize_or_zero();
            let colour = if speed > 0.0 { self.palette.text } else { self.palette.muted };
            arrow(self.painter, ring[marker], self.camera.screen_offset(stride), Stroke::new(1.8, colour));
        }
    }

    /// Dims the periodic images around the box, outlines it, and marks its walls. Bright lines on a dark stage take more dimming.
    fn dim_periodic_images(&self) {
        let (all, [low, high]) = (self.camera.rect, self.corners().map(|corner| self.camera.project(corner)));
        let inside = Rect::from_two_pos(low, high);
        let band = Rect::from_x_y_ranges(all.x_range(), inside.y_range());
        let sides = [
            all.with_max_y(inside.top()),
            all.with_min_y(inside.bottom()),
            band.with_max_x(inside.left()),
            band.with_min_x(inside.right()),
        ];
        let edges = [
            (1, 1, [inside.left_top(), inside.right_top()]),
            (1, 0, [inside.left_bottom(), inside.right_bottom()]),
            (0, 0, [inside.left_top(), inside.left_bottom()]),
            (0, 1, [inside.right_top(), inside.right_bottom()]),
        ];
        let is_periodic = self.domain.is_periodic(0) && self.domain.is_periodic(1);
        for side in sides.map(|side| side.intersect(all)).into_iter().filter(Rect::is_positive) {
            self.painter.rect_filled(side, 0, self.palette.stage.gamma_multiply(if is_periodic { 0.8 } else { 1.0 }));
        }
        self.painter.rect_stroke(inside, 0, Stroke::new(1.0, self.palette.rule), StrokeKind::Inside);
        for (.., ends) in edges.into_iter().filter(|&(axis, end, _)| self.domain.is_wall(axis, end)) {
            self.painter.line_segment(ends, Stroke::new(3.0, self.palette.muted));
        }
    }
}
