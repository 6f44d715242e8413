//! The changes that the sandbox's gestures stand for, scaled to the scene so that each is plain to see and safe.

use std::f64::consts::{SQRT_2, TAU};

use strum::IntoEnumIterator;
use toml::{Table, Value};

use super::adding::NewBody;
use crate::input::domain::Domain;
use crate::numerics::vector::{Point, Vector, bounds, norm, sum};
use crate::scene::Change;
use crate::scene::config::Config;
use crate::scene::setup::Setup;

/// The most corners that a drawn curve keeps.
const MOST_CORNERS: usize = 160;
/// The short axis of an ellipse, over its long one.
const FLATNESS: f64 = 0.55;
const TRACERS_A_DAB: i64 = 20;
/// A stroke whose ends are further apart than this part of its length is open.
const OPEN_STROKE: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, strum::Display, strum::EnumIter)]
pub enum Figure {
    #[default]
    Circle,
    Ellipse,
    Square,
    Star,
}

impl Figure {
    /// The figures on offer, each with its name.
    pub fn on_offer(setup: &Setup) -> Vec<(Self, String)> {
        match setup.domain.dimension {
            2 => Self::iter().map(|figure| (figure, figure.to_string())).collect(),
            _ => [(Self::Circle, "Sphere"), (Self::Ellipse, "Ellipsoid"), (Self::Square, "Cube")]
                .map(|(figure, name)| (figure, name.to_owned()))
                .into(),
        }
    }

    /// The outline that reaches `radius` from `center`, in the plane of two directions. An ellipse is longest along the first.
    pub fn outline(self, center: Point<3>, radius: f64, [across, up]: [Vector<3>; 2]) -> Vec<Point<3>> {
        let corners = if self == Self::Square { 4 } else { MOST_CORNERS };
        let corner = |index: usize| {
            let angle = TAU * (index as f64 + 0.5) / corners as f64;
            let reach = match self {
                Self::Circle | Self::Square => [1.0; 2],
                Self::Ellipse => [1.0, FLATNESS],
                Self::Star => [0.78 + 0.22 * (5.0 * angle).sin(); 2],
            };
            center + radius * (reach[0] * angle.cos() * across + reach[1] * angle.sin() * up)
        };
        (0..corners).map(corner).collect()
    }

    /// A new body of this figure, which reaches from `center` to `rim`. A plate runs from the one to the other.
    pub fn dropped(
        self,
        config: &Config,
        new: NewBody,
        [center, rim]: [Point<3>; 2],
        axes: [Vector<3>; 2],
    ) -> Vec<Change> {
        let setup = &config.setup;
        let radius = norm(center - rim).max(setup.domain.h);
        let at = point(setup, center + setup.domain.shift_into_box(center));
        let shape = match (new, self) {
            (NewBody::Plate, _) => plate(&setup.domain, [center, rim]),
            (NewBody::Cloud, _) => table([("center", at), ("radius", tidy(radius))]),
            (_, Self::Circle) if setup.domain.dimension == 3 => {
                table([("shape", "sphere".into()), ("center", at), ("radius", tidy(radius))])
            }
            (_, Self::Square) if setup.domain.dimension == 3 => {
                table([("shape", "box".into()), ("center", at), ("size", point(setup, Vector([SQRT_2 * radius; 3])))])
            }
            _ if setup.domain.dimension == 3 => {
                let mut radii = Vector([FLATNESS * radius; 3]);
                radii[nearest_axis(axes[0])] = radius;
                table([("shape", "ellipsoid".into()), ("center", at), ("radii", point(setup, radii))])
            }
            (_, Self::Circle) => table([("shape", "circle".into()), ("center", at), ("radius", tidy(radius))]),
            (_, Self::Ellipse) => table([
                ("shape", "ellipse".into()),
                ("center", at),
                ("radii", vec![tidy(radius), tidy(FLATNESS * radius)].into()),
            ]),
            (_, Self::Square | Self::Star) => through(setup, "polygon", &self.outline(center, radius, axes)),
        };
        config.adding(new, shape)
    }
}

/// The first axis along which `direction` has its largest component.
fn nearest_axis(direction: Vector<3>) -> usize {
    (1..3).fold(0, |best, axis| if direction[axis].abs() > direction[best].abs() { axis } else { best })
}

fn centroid(points: &[Point<3>]) -> Point<3> {
    sum(points) / points.len() as f64
}

/// Seven digits keep a saved scene readable.
fn tidy(value: f64) -> Value {
    format!("{value:.6e}").parse().unwrap_or(value).into()
}

fn point(setup: &Setup, point: Point<3>) -> Value {
    point[..setup.domain.dimension].iter().map(|&x| tidy(x)).collect::<Vec<_>>().into()
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The radius of a stir and of a dab of tracers.
pub fn brush(setup: &Setup) -> f64 {
    (0.06 * setup.domain.shortest_side()).max(2.0 * setup.domain.h)
}

pub fn stir(config: &Config, at: Point<3>, velocity: Vector<3>, radius: f64) -> Change {
    let setup = &config.setup;
    Change::of(
        "stir",
        table([("at", point(setup, at)), ("velocity", point(setup, velocity)), ("radius", tidy(radius))]),
    )
}

/// Holds the marker that lies `fraction` of the way through a body's list. On a curve, that is the same place however many it has.
pub fn grab(config: &Config, body: usize, fraction: f64, to: Point<3>) -> Option<Change> {
    // In another pane the same body may be of a kind that cannot be held.
    let held = config.setup.bodies.get(body).filter(|body| body.role.can_be_held())?;
    let count = held.geometry.marker_count();
    let marker = ((fraction * count as f64).round() as usize).checked_rem(count)?;
    let entries =
        [("body", (body as i64).into()), ("marker", (marker as i64).into()), ("to", point(&config.setup, to))];
    Some(Change::of("grab", table(entries)))
}

/// A `shape` through these points, moved by whole periods into the box.
fn through(setup: &Setup, shape: &str, corners: &[Point<3>]) -> Table {
    let shift = setup.domain.shift_into_box(centroid(corners));
    let points: Vec<_> = corners.iter().map(|&corner| point(setup, corner + shift)).collect();
    table([("shape", shape.into()), ("points", points.into())])
}

/// The lowest and highest corner of a plate that runs from one point towards another, along the nearer axis.
/// If it starts near a wall, it starts on it.
pub fn plate_corners(domain: &Domain, [mut from, to]: [Point<3>; 2]) -> [Point<3>; 2] {
    let axis = usize::from((to[1] - from[1]).abs() >= (to[0] - from[0]).abs());
    let end = usize::from(to[axis] < from[axis]);
    let [low, high] = domain.ends(axis);
    if domain.is_wall(axis, end) && (1.0 - 2.0 * end as f64) * (from[axis] - [low, high][end]) < 0.1 * domain.size[axis]
    {
        from[axis] = [low, high][end];
    }
    let mut tip = from;
    tip[axis] += (to[axis] - from[axis]).abs().max(4.0 * domain.h) * (1.0 - 2.0 * end as f64);
    let half_width = (1.5 * domain.h).max(norm(from - tip) / 12.0) * Vector::along(1 - axis);
    let [lowest, highest] = bounds(&[from, tip]);
    [lowest - half_width, highest + half_width]
}

/// The shape of a plate. Its numbers are not rounded, since the plate may have to meet a wall exactly.
fn plate(domain: &Domain, ends: [Point<3>; 2]) -> Table {
    let [low, high] = plate_corners(domain, ends);
    let [center, size] = [(low + high) / 2.0, high - low].map(|vector| Value::from(vec![vector[0], vector[1]]));
    table([("shape", "rectangle".into()), ("center", center), ("size", size)])
}

/// The body that a stroke of the hand stands for. An open stroke makes an obstacle of no thickness.
pub fn drawn(config: &Config, new: NewBody, stroke: &[Point<3>]) -> Vec<Change> {
    let setup = &config.setup;
    let ends = [stroke[0], stroke[stroke.len() - 1]];
    let axes = [0, 1].map(Vector::along);
    let length: f64 = stroke.windows(2).map(|pair| norm(pair[0] - pair[1])).sum();
    let is_line = new == NewBody::Obstacle && setup.is_flow() && norm(ends[0] - ends[1]) > OPEN_STROKE * length;
    match new {
        NewBody::Plate => Figure::Square.dropped(config, new, ends, axes),
        NewBody::Cloud => {
            let center = centroid(stroke);
            Figure::Circle.dropped(config, new, [center, ends[0]], axes)
        }
        _ if is_line => {
            let mut corners: Vec<_> = stroke.iter().copied().step_by(stroke.len().div_ceil(MOST_CORNERS / 4)).collect();
            corners.push(ends[1]);
            config.adding(new, through(setup, "line", &corners))
        }
        _ => config.adding(new, through(setup, "polygon", &smoothed(stroke))),
    }
}

/// A stroke of the hand as a closed curve with its corners cut, and not too many of them.
fn smoothed(stroke: &[Point<3>]) -> Vec<Point<3>> {
    let mut corners: Vec<_> = stroke.iter().copied().step_by(stroke.len().div_ceil(MOST_CORNERS / 4).max(1)).collect();
    for _ in 0..2 {
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        corners = edges.flat_map(|(&from, &to)| [0.75 * from + 0.25 * to, 0.25 * from + 0.75 * to]).collect();
    }
    corners
}

pub fn dab(config: &Config, at: Point<3>) -> Change {
    let setup = &config.setup;
    let group =
        table([("count", TRACERS_A_DAB.into()), ("center", point(setup, at)), ("radius", tidy(0.5 * brush(setup)))]);
    Change::of(format!("tracers.{}", setup.tracers.len()), group)
}

/// A spot of dye. The first one also writes the diffusivity, so that it gets a control.
pub fn paint(config: &Config, at: Point<3>) -> Vec<Change> {
    let spot = table([("at", point(&config.setup, at)), ("radius", tidy(0.5 * brush(&config.setup)))]);
    let mut changes = Vec::new();
    if config.value("dye").is_none() {
        changes.push(Change::of("dye.diffusivity", 0));
    }
    changes.push(Change::of("paint", spot));
    changes
}

pub fn probe(config: &Config, at: Point<3>) -> Change {
    let at = point(&config.setup, at + config.setup.domain.shift_into_box(at));
    Change::of(format!("probe.{}", config.setup.probes.len()), table([("at", at)]))
}

/// A new cloud at `from`, thrown towards `to`: at the whole `speed` if that is a quarter of the box away.
pub fn throw(config: &Config, [from, to]: [Point<3>; 2], speed: f64) -> Vec<Change> {
    let setup = &config.setup;
    let aim = 4.0 * (to - from) / setup.domain.shortest_side();
    let velocity = speed * (aim / norm(aim).max(1.0));
    let center = point(setup, from + setup.domain.shift_into_box(from));
    config.adding(
        NewBody::Cloud,
        table([("center", center), ("radius", tidy(brush(setup))), ("velocity", point(setup, velocity))]),
    )
}
