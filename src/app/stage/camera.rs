//! Between points of the domain and points on the screen.

use bevy::math::DVec3;
use egui::{Pos2, Rect, Vec2, vec2};

use crate::input::domain::Domain;
use crate::numerics::vector::{Point, resized};
use crate::observe::quantity::Upright;
use crate::scene::view::View;

/// The eye's distance from what it looks at, in diagonals of the box. Zooming narrows the view, so this never changes.
const DISTANCE: f64 = 2.4;

/// A pane's camera. In 2D it looks straight down, so that perspective plays no part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub rect: Rect,
    pub center: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    /// From the centre towards the eye.
    pub back: DVec3,
    /// The axis of the domain that stands upright.
    pub upright: DVec3,
    pub distance: f64,
    /// Points on the screen for each unit of length, at the depth of the centre.
    pub scale: f64,
}

impl Camera {
    pub fn new(rect: Rect, view: &View, domain: &Domain) -> Self {
        let (size, room) = (DVec3::from(domain.size), rect.size());
        // Two level axes and the upright one.
        let [first, second, upright] =
            if view.up == Upright::Y { [DVec3::X, DVec3::NEG_Z, DVec3::Y] } else { DVec3::AXES };
        let (right, back, fit) = if domain.dimension == 2 {
            (DVec3::X, DVec3::Z, (f64::from(room.x) / size.x).min(f64::from(room.y) / size.y))
        } else {
            let ((sin, cos), elevation) = (view.azimuth.to_radians().sin_cos(), view.elevation.to_radians());
            let back = (cos * first + sin * second) * elevation.cos() + upright * elevation.sin();
            (cos * second - sin * first, back, f64::from(room.min_elem()) / size.length())
        };
        let (center, distance) = (view.center.into(), DISTANCE * size.length());
        Self {
            rect,
            center,
            right,
            up: back.cross(right),
            back,
            upright,
            distance,
            scale: fit * view.zoom.clamp(0.05, 1e4),
        }
    }

    pub fn eye(&self) -> DVec3 {
        self.center + self.distance * self.back
    }

    pub fn project(&self, point: impl Into<DVec3>) -> Pos2 {
        let offset = point.into() - self.center;
        let nearness = self.distance / (self.distance - offset.dot(self.back)).max(1e-3 * self.distance);
        self.rect.center() + self.screen_offset(nearness * offset)
    }

    /// A displacement at the depth of the centre, as it looks on the screen.
    pub fn screen_offset(&self, vector: impl Into<DVec3>) -> Vec2 {
        let vector = self.scale * vector.into();
        vec2(vector.dot(self.right) as f32, -vector.dot(self.up) as f32)
    }

    /// The displacement at the depth of the centre that looks like `offset`.
    pub fn displacement(&self, offset: Vec2) -> DVec3 {
        (f64::from(offset.x) * self.right - f64::from(offset.y) * self.up) / self.scale
    }

    /// The point at the depth of the centre that shows at `position`.
    pub fn unproject(&self, position: Pos2) -> DVec3 {
        self.center + self.displacement(position - self.rect.center())
    }

    /// Where the line of sight through `position` meets the plane through `point` with this `normal`, if it does ahead of the eye.
    pub fn meeting(&self, position: Pos2, point: DVec3, normal: DVec3) -> Option<DVec3> {
        let (eye, ray) = (self.eye(), self.unproject(position) - self.eye());
        let reach = (point - eye).dot(normal) / ray.dot(normal);
        let met = eye + reach * ray;
        // The second term removes the round-off across the plane.
        (reach > 0.0 && reach.is_finite()).then(|| met - (met - point).dot(normal) * normal)
    }

    /// In 2D, the lowest and highest corner of what is in sight.
    pub fn visible_region(&self) -> [Point<2>; 2] {
        [self.rect.left_bottom(), self.rect.right_top()].map(|corner| resized(Point::from(self.unproject(corner))))
    }

    /// In 2D, the shifts by whole boxes that bring some of what lies from `low` to `high` into sight.
    pub fn images(&self, domain: &Domain, [low, high]: [DVec3; 2]) -> Vec<DVec3> {
        /// The most periodic images that are drawn along an axis.
        const MOST: usize = 12;
        let [from, to] = self.visible_region();
        let [across, up] = [0, 1].map(|axis| {
            let period = domain.size[axis];
            let [first, last] =
                [((from[axis] - high[axis]) / period).ceil(), ((to[axis] - low[axis]) / period).floor()];
            if domain.is_periodic(axis) { first as i64..=last as i64 } else { 0..=0 }
                .take(MOST)
                .map(move |index| index as f64 * period)
        });
        across.flat_map(|x| up.clone().map(move |y| DVec3::new(x, y, 0.0))).collect()
    }
}

/// [`Domain::shift_into_box`], in the renderer's vectors.
pub fn shift_into_box(domain: &Domain, point: impl Into<DVec3>) -> DVec3 {
    let point: DVec3 = point.into();
    domain.shift_into_box(point.into()).into()
}

/// The lowest and highest corner of the box around `points`.
pub fn bounds(points: &[Point<3>]) -> [DVec3; 2] {
    crate::numerics::vector::bounds(points).map(DVec3::from)
}
