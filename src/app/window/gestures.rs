//! The changes that the sandbox's gestures stand for, scaled to the scene so that each is plain to see and safe.

use std::f64::consts::{SQRT_2, TAU};

use bevy::math::DVec3;
use strum::IntoEnumIterator;
use toml::{Table, Value};

use super::run::Run;
use crate::app::stage::camera::shift_into_box;
use crate::input::domain::Domain;
use crate::scene::Change;
use crate::scene::config::Config;
use crate::scene::editing::adding::NewBody;
use crate::scene::setup::Setup;
use crate::sim::session::PaneFrame;

/// The most corners that a drawn curve keeps.
const MOST_CORNERS: usize = 160;
/// The short axis of an ellipse, over its long one.
const FLATNESS: f64 = 0.55;
const TRACERS_A_DAB: i64 = 20;
/// A stroke whose ends are further apart than this part of its length is open.
const OPEN_STROKE: f64 = 0.5;

#[derive(Clone, Copy, Default, PartialEq, strum::Display, strum::EnumIter)]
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
    pub fn outline(self, center: DVec3, radius: f64, [across, up]: [DVec3; 2]) -> Vec<DVec3> {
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
    pub fn dropped(self, config: &Config, new: NewBody, [center, rim]: [DVec3; 2], axes: [DVec3; 2]) -> Vec<Change> {
        let (setup, radius) = (&config.setup, center.distance(rim).max(config.setup.domain.h));
        let at = point(setup, center + shift_into_box(&setup.domain, center));
        let shape = match (new, self) {
            (NewBody::Plate, _) => plate(&setup.domain, [center, rim]),
            (NewBody::Cloud, _) => table([("center", at), ("radius", tidy(radius))]),
            (_, Self::Circle) if setup.domain.dimension == 3 => {
                table([("shape", "sphere".into()), ("center", at), ("radius", tidy(radius))])
            }
            (_, Self::Square) if setup.domain.dimension == 3 => {
                table([("shape", "box".into()), ("center", at), ("size", point(setup, DVec3::splat(SQRT_2 * radius)))])
            }
            _ if setup.domain.dimension == 3 => {
                let mut radii = DVec3::splat(FLATNESS * radius);
                radii[axes[0].abs().max_position()] = radius;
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

/// Seven digits keep a saved scene readable.
fn tidy(value: f64) -> Value {
    format!("{value:.6e}").parse().unwrap_or(value).into()
}

fn point(setup: &Setup, point: DVec3) -> Value {
    point.to_array()[..setup.domain.dimension].iter().map(|&x| tidy(x)).collect::<Vec<_>>().into()
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The speed of a push, which is the same for all panes: plain to see at the pace of playback, and
/// well within the advection limit of each. It fades as the flow nears that limit.
pub fn push(run: &Run) -> f64 {
    let bearable = |pane: &PaneFrame| {
        let setup = &pane.config.setup;
        let (limit, peak) =
            (setup.domain.h / setup.step, pane.latest().map_or(0.0, |sample| sample.summary.max_velocity));
        (1.5 * setup.domain.shortest_side() / run.pace()).min(0.16 * limit) * (1.0 - 2.5 * peak / limit).max(0.1)
    };
    run.frame.panes.iter().map(bearable).fold(f64::INFINITY, f64::min)
}

/// The radius of a stir and of a dab of tracers.
pub fn brush(setup: &Setup) -> f64 {
    (0.06 * setup.domain.shortest_side()).max(2.0 * setup.domain.h)
}

pub fn stir(config: &Config, at: DVec3, velocity: DVec3, radius: f64) -> Change {
    let setup = &config.setup;
    Change::of(
        "stir",
        table([("at", point(setup, at)), ("velocity", point(setup, velocity)), ("radius", tidy(radius))]),
    )
}

/// Holds the marker that lies `fraction` of the way through a body's list. On a curve, that is the same place however many it has.
pub fn grab(config: &Config, body: usize, fraction: f64, to: DVec3) -> Option<Change> {
    // In another pane the same body may be of a kind that cannot be held.
    let held = config.setup.bodies.get(body).filter(|body| body.role.can_be_held())?;
    let count = held.geometry.marker_count();
    let marker = ((fraction * count as f64).round() as usize).checked_rem(count)?;
    let entries =
        [("body", (body as i64).into()), ("marker", (marker as i64).into()), ("to", point(&config.setup, to))];
    Some(Change::of("grab", table(entries)))
}

/// A `shape` through these points, moved by whole periods into the box.
fn through(setup: &Setup, shape: &str, corners: &[DVec3]) -> Table {
    let shift = shift_into_box(&setup.domain, corners.iter().sum::<DVec3>() / corners.len() as f64);
    let points: Vec<_> = corners.iter().map(|&corner| point(setup, corner + shift)).collect();
    table([("shape", shape.into()), ("points", points.into())])
}

/// The lowest and highest corner of a plate that runs from one point towards another, along the nearer axis.
/// If it starts near a wall, it starts on it.
pub fn plate_corners(domain: &Domain, [mut from, to]: [DVec3; 2]) -> [DVec3; 2] {
    let axis = usize::from((to.y - from.y).abs() >= (to.x - from.x).abs());
    let (end, [low, high]) = (usize::from(to[axis] < from[axis]), domain.ends(axis));
    if domain.is_wall(axis, end) && (1.0 - 2.0 * end as f64) * (from[axis] - [low, high][end]) < 0.1 * domain.size[axis]
    {
        from[axis] = [low, high][end];
    }
    let mut tip = from;
    tip[axis] += (to[axis] - from[axis]).abs().max(4.0 * domain.h) * (1.0 - 2.0 * end as f64);
    let half_width = (1.5 * domain.h).max(from.distance(tip) / 12.0) * DVec3::AXES[1 - axis];
    [from.min(tip) - half_width, from.max(tip) + half_width]
}

/// Its numbers are not rounded, since it has to meet a wall exactly.
fn plate(domain: &Domain, ends: [DVec3; 2]) -> Table {
    let [low, high] = plate_corners(domain, ends);
    let [center, size] = [(low + high) / 2.0, high - low].map(|vector| Value::from(vec![vector.x, vector.y]));
    table([("shape", "rectangle".into()), ("center", center), ("size", size)])
}

/// The body that a stroke of the hand stands for. An open stroke makes an obstacle of no thickness.
pub fn drawn(config: &Config, new: NewBody, stroke: &[DVec3]) -> Vec<Change> {
    let (setup, ends) = (&config.setup, [stroke[0], stroke[stroke.len() - 1]]);
    let length: f64 = stroke.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let is_line = new == NewBody::Obstacle && setup.is_flow() && ends[0].distance(ends[1]) > OPEN_STROKE * length;
    match new {
        NewBody::Plate => Figure::Square.dropped(config, new, ends, [DVec3::X, DVec3::Y]),
        NewBody::Cloud => {
            let center = stroke.iter().sum::<DVec3>() / stroke.len() as f64;
            Figure::Circle.dropped(config, new, [center, ends[0]], [DVec3::X, DVec3::Y])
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
fn smoothed(stroke: &[DVec3]) -> Vec<DVec3> {
    let mut corners: Vec<_> = stroke.iter().copied().step_by(stroke.len().div_ceil(MOST_CORNERS / 4).max(1)).collect();
    for _ in 0..2 {
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        corners = edges.flat_map(|(from, &to)| [from.lerp(to, 0.25), from.lerp(to, 0.75)]).collect();
    }
    corners
}

pub fn dab(config: &Config, at: DVec3) -> Change {
    let setup = &config.setup;
    let group =
        table([("count", TRACERS_A_DAB.into()), ("center", point(setup, at)), ("radius", tidy(0.5 * brush(setup)))]);
    Change::of(format!("tracers.{}", setup.tracers.len()), group)
}

/// A spot of dye. The first one also writes the diffusivity, so that it gets a control.
pub fn paint(config: &Config, at: DVec3) -> Vec<Change> {
    let spot = table([("at", point(&config.setup, at)), ("radius", tidy(0.5 * brush(&config.setup)))]);
    let first = config.value("dye").is_none().then(|| Change::of("dye.diffusivity", 0));
    first.into_iter().chain([Change::of("paint", spot)]).collect()
}

pub fn probe(config: &Config, at: DVec3) -> Change {
    let at = point(&config.setup, at + shift_into_box(&config.setup.domain, at));
    Change::of(format!("probe.{}", config.setup.probes.len()), table([("at", at)]))
}

/// A new cloud at `from`, thrown towards `to`: at the whole `speed` if that is a quarter of the box away.
pub fn throw(config: &Config, [from, to]: [DVec3; 2], speed: f64) -> Vec<Change> {
    let setup = &config.setup;
    let velocity = speed * (4.0 * (to - from) / setup.domain.shortest_side()).clamp_length_max(1.0);
    let center = point(setup, from + shift_into_box(&setup.domain, from));
    config.adding(
        NewBody::Cloud,
        table([("center", center), ("radius", tidy(brush(setup))), ("velocity", point(setup, velocity))]),
    )
}
