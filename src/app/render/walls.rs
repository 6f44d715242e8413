//! The sides of a 3D box. A wall is a plate: ruled if it lies behind the fluid, and clear if it lies in front.
//! The rules of a moving wall move with it, and arrows show the velocity of such a wall and of an inflow.

use bevy::math::DVec3;
use egui::Color32;

use super::materials::linear;
use super::meshes::Mesh;
use super::pen::Pen;
use crate::app::stage::PaneContents;
use crate::input::domain::Domain;
use crate::input::expr::Expr;
use crate::numerics::grid::sides::Side;
use crate::numerics::vector::Point;

/// A plate's thickness as a part of the box's shortest side, and about how many rules and arrows span that side.
const THICKNESS: f64 = 0.035;
const RULES: f64 = 6.0;
const ARROWS: f64 = 3.0;
/// How much a plate in front of the fluid hides.
const NEAR_OPACITY: f32 = 0.2;

/// A side that is not periodic.
struct BoxSide<'a> {
    kind: Side,
    axis: usize,
    end: usize,
    /// The two axes within it.
    along: [usize; 2],
    velocity: Option<&'a [Expr]>,
    domain: &'a Domain,
}

impl BoxSide<'_> {
    fn is_plate(&self) -> bool {
        self.kind != Side::Outflow && self.velocity.is_none_or(|parts| parts[self.axis].as_constant() == Some(0.0))
    }

    fn outward(&self) -> DVec3 {
        (2.0 * self.end as f64 - 1.0) * DVec3::AXES[self.axis]
    }

    /// The point at these fractions of its two axes.
    fn point(&self, fractions: [f64; 2]) -> DVec3 {
        let mut within = DVec3::splat(self.end as f64);
        (within[self.along[0]], within[self.along[1]]) = fractions.into();
        DVec3::from(self.domain.origin) + within * DVec3::from(self.domain.size)
    }

    /// The line across it at this fraction of one of its two axes.
    fn line(&self, which: usize, fraction: f64) -> [DVec3; 2] {
        [0.0, 1.0].map(|end| self.point(if which == 0 { [fraction, end] } else { [end, fraction] }))
    }

    /// Into how many parts to divide each of its axes, so that the box's shortest side would have `parts`.
    fn divisions(&self, parts: f64) -> [f64; 2] {
        self.along.map(|axis| (parts * self.domain.size[axis] / self.domain.shortest_side()).round().min(8.0 * parts))
    }

    fn rules(&self, pen: &mut Pen, time: f64, colour: Color32) {
        for (which, (axis, count)) in self.along.into_iter().zip(self.divisions(RULES)).enumerate() {
            let speed = self.velocity.and_then(|parts| parts[axis].as_constant()).unwrap_or(0.0);
            let moved = (speed * time / self.domain.size[axis] * count).rem_euclid(1.0);
            (0..count as u32)
                .for_each(|rule| pen.line(self.line(which, (f64::from(rule) + moved) / count), 1.0, colour));
        }
    }

    /// Points spread over it, each with the velocity there.
    fn velocities(&self, time: f64) -> Vec<[DVec3; 2]> {
        let (Some(parts), counts) = (self.velocity, self.divisions(ARROWS)) else { return Vec::new() };
        let sample = |(i, j): (usize, usize)| {
            let at = self.point([(i as f64 + 0.5) / counts[0], (j as f64 + 0.5) / counts[1]]);
            [at, Point::from_fn(|axis| parts[axis].at_place(Point::from(at), time)).into()]
        };
        ndarray::indices((counts[0] as usize, counts[1] as usize)).into_iter().map(sample).collect()
    }
}

/// Draws the rules, edges and arrows with `pen`, and gives the faces of the plates behind the fluid and of those in front.
pub fn draw(pen: &mut Pen, contents: &PaneContents, index: usize) -> [Mesh; 2] {
    let (pane, camera, palette) = (&contents.frame.panes[index], pen.camera, pen.palette);
    let (domain, time, settings) = (&pane.snapshot.domain, pane.snapshot.time, pane.config.setup.solver.projection());
    let side = |(kind, axis, end): (Side, usize, usize)| {
        let velocity = settings.and_then(|settings| settings.side_velocities[axis][end].as_deref());
        BoxSide { kind, axis, end, along: [(axis + 1) % 3, (axis + 2) % 3], velocity, domain }
    };
    let sides: Vec<_> = domain.sides().bounding().map(side).collect();
    let plates = || sides.iter().filter(|side| side.is_plate());
    let grey = |part: f32| palette.well.lerp_to_gamma(palette.muted, part);
    // Faces across different axes differ in shade.
    let shade = |axis: usize| [0.8, 1.0, 1.25][axis];
    let mut faces = [Mesh::default(), Mesh::default()];
    for plate in plates() {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|corner| plate.point(corner));
        let is_near = plate.outward().dot(camera.eye() - corners[0]) > 0.0;
        let colour = linear(grey(0.14 * shade(plate.axis))).with_w(if is_near { NEAR_OPACITY } else { 1.0 });
        faces[usize::from(is_near)].quadrilateral(camera, corners, colour);
        if plate.kind == Side::Given && !is_near {
            plate.rules(pen, time, grey(0.3));
        }
        let thickness = THICKNESS * domain.shortest_side();
        for (which, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (axis, [from, to]) = (plate.along[which], plate.line(which, end as f64));
            pen.line([from, to], 1.3, grey(0.7));
            // Its thickness shows where it meets no other plate.
            if !plates().any(|other| (other.axis, other.end) == (axis, end)) {
                // At a corner it is mitred to the next plate.
                let mitre = |end: usize| {
                    let next = plates().find(|other| (other.axis, other.end) == (plate.along[1 - which], end));
                    thickness * (plate.outward() + next.map_or(DVec3::ZERO, BoxSide::outward))
                };
                let colour = linear(grey(0.45 * shade(plate.axis)));
                pen.mesh.quadrilateral(camera, [from, to, to + mitre(1), from + mitre(0)], colour);
            }
        }
    }
    let arrows: Vec<_> = sides.iter().flat_map(|side| side.velocities(time)).collect();
    let peak = arrows.iter().map(|[_, velocity]| velocity.length()).fold(0.0, f64::max);
    for [at, velocity] in arrows {
        let stride = 0.55 * domain.shortest_side() / ARROWS / peak * velocity;
        pen.arrow(at - stride / 2.0, stride, 1.8, palette.muted);
    }
    faces
}
