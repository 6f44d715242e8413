//! What the user asks of a run, as plain data that can be sent to the solver's thread.
//!
//! A request becomes changes only there, from each pane's settings at that moment. The window's copy of the settings
//! may be some edits behind, so that two quick strokes would otherwise give their bodies the same index.

use toml::Value;

use super::adding::NewBody;
use super::gestures::{self, Figure};
use super::sides::SideKind;
use crate::input::reader::Read;
use crate::numerics::vector::{Point, Vector};
use crate::scene::Change;
use crate::scene::config::Config;

#[derive(Clone, Debug)]
pub enum EditRequest {
    /// Makes these changes, whatever the settings are.
    Set(Vec<Change>),
    /// Removes a key or an entry of a list, if the settings have it.
    Remove(String),
    /// Sets one component of the vector at `key`.
    Component { key: String, axis: usize, value: Value },
    /// Sets the length of the box along one axis.
    Length { axis: usize, length: Value },
    /// Sets the number of cells along one axis.
    Cells { axis: usize, count: Value },
    /// Covers the same box with another grid, which has this many cells along x.
    Regrid(usize),
    /// Sets the marker spacing of each body that can be resampled to this expression.
    Resample(String),
    /// Sets the boundary condition at one end of an axis.
    Side { axis: usize, end: usize, kind: SideKind },
    /// Sets one component of the velocity on that boundary.
    SideVelocity { axis: usize, end: usize, component: usize, value: Value },
    /// Moves the place where a body starts.
    Move { body: usize, shift: Vector<3> },
    /// Pushes the fluid within `radius` of a point.
    Stir { at: Point<3>, velocity: Vector<3>, radius: f64 },
    /// Pulls on the marker that lies `fraction` of the way through a body's markers.
    Grab { body: usize, fraction: f64, to: Point<3> },
    /// Adds a patch of tracers.
    Tracers(Point<3>),
    /// Adds a spot of dye.
    Dye(Point<3>),
    /// Adds a probe.
    Probe(Point<3>),
    /// Adds a cloud of particles at the first point, moving towards the second.
    Throw { ends: [Point<3>; 2], speed: f64 },
    /// Adds a body that was drawn by hand. The stroke has at least one point.
    Draw { new: NewBody, stroke: Vec<Point<3>> },
    /// Adds a body that reaches from its centre to a point of its rim, in the plane of `axes`.
    Shape { new: NewBody, figure: Figure, ends: [Point<3>; 2], axes: [Vector<3>; 2] },
}

impl EditRequest {
    /// The request to set one key.
    pub fn set(key: &str, value: impl Into<Value>) -> Self {
        Self::Set(vec![Change::of(key, value)])
    }

    /// The changes that carry out this request in a run with the settings `config`.
    pub fn changes(&self, config: &Config) -> Read<Vec<Change>> {
        Ok(match *self {
            Self::Set(ref changes) => changes.clone(),
            Self::Remove(ref key) if config.value(key).is_none() => Vec::new(),
            Self::Remove(ref key) => vec![Change::of(key, false)],
            Self::Component { ref key, axis, ref value } => {
                vec![Change::of(key, config.vector_with(key, axis, value.clone()))]
            }
            Self::Length { axis, ref length } => config.with_length(axis, length)?,
            Self::Cells { axis, ref count } => config.with_cells(axis, count)?,
            Self::Regrid(across) => config.regridded(across).unwrap_or_default(),
            Self::Resample(ref spacing) => {
                config.resamplable().map(|body| Change::of(format!("body.{body}.spacing"), spacing.as_str())).collect()
            }
            Self::Side { axis, end, kind } => {
                let is_so_already = config.side_kinds().is_some_and(|kinds| kinds[axis][end] == kind);
                if is_so_already { Vec::new() } else { config.with_side(axis, end, kind)? }
            }
            Self::SideVelocity { axis, end, component, ref value } => {
                config.with_side_velocity(axis, end, component, value.clone())?
            }
            Self::Move { body, shift } => config.moving(body, shift),
            Self::Stir { at, velocity, radius } => vec![gestures::stir(config, at, velocity, radius)],
            Self::Grab { body, fraction, to } => gestures::grab(config, body, fraction, to).into_iter().collect(),
            Self::Tracers(at) => vec![gestures::dab(config, at)],
            Self::Dye(at) => gestures::paint(config, at),
            Self::Probe(at) => vec![gestures::probe(config, at)],
            Self::Throw { ends, speed } => gestures::throw(config, ends, speed),
            Self::Draw { new, ref stroke } => gestures::drawn(config, new, stroke),
            Self::Shape { new, figure, ends, axes } => figure.dropped(config, new, ends, axes),
        })
    }
}
