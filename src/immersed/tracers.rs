//! Passive points that the fluid carries: their keys, where they start, and the midpoint rule that moves them.

use std::sync::Arc;

use crate::input::domain::Domain;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Any, Count, Positive, Rows};
use crate::input::setting::{MAX_TRACERS, Setting, live};
use crate::numerics::grid::samples::{Samples, vector_at};
use crate::numerics::vector::{self, Point, even_points, resized};

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    live("tracers.*.count", "Tracers", Count(0, MAX_TRACERS), "The number of passive points scattered through the fluid"),
    live("tracers.*.center", "Centre", Any, "The centre of a patch of tracers; without it they fill the box"),
    live("tracers.*.radius", "Radius", Positive, "The radius of a patch of tracers"),
    live("tracers.*.points", "Points", Rows, "Where each tracer starts, in place of a count"),
];

/// Where a group of tracers starts.
#[derive(Clone, Debug, PartialEq)]
pub enum Scatter {
    /// Spread through the box, or through a ball with this centre and radius.
    Even {
        count: usize,
        patch: Option<(Point<3>, f64)>,
    },
    Listed(Arc<[Point<3>]>),
}

impl Scatter {
    pub fn read(node: &Node, dimension: usize) -> Read<Self> {
        let center = node.get("center");
        let radius = node.get("radius");
        let points = node.get("points");
        if points.exists() {
            return match [node.get("count"), center, radius].into_iter().find(Node::exists) {
                Some(other) => Err(other.fault("`points` is given too. Keep one of the two")),
                None => Ok(Self::Listed(points.points(dimension, MAX_TRACERS)?.into())),
            };
        }
        let is_patch = center.exists() || radius.exists();
        let patch = if is_patch { Some((center.point(dimension)?, radius.number()?)) } else { None };
        Ok(Self::Even { count: node.get("count").count()?, patch })
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Even { count, .. } => *count,
            Self::Listed(points) => points.len(),
        }
    }

    fn points<const D: usize>(&self, domain: &Domain) -> Vec<Point<D>> {
        let (count, patch) = match self {
            Self::Even { count, patch } => (*count, patch),
            Self::Listed(points) => return points.iter().map(resized).collect(),
        };
        let center = patch.map_or(domain.center(), |(center, _)| center);
        let reach = patch.map_or(0.5 * domain.size, |(_, radius)| Point::from_fn(|_| radius));
        let inside = even_points().filter(|&point: &Point<D>| patch.is_none() || vector::norm(point) <= 1.0);
        inside.take(count).map(|point| Point::from_fn(|axis| center[axis] + reach[axis] * point[axis])).collect()
    }
}

/// A velocity that can be read anywhere.
pub trait Interpolant<const D: usize> {
    /// Adds `dt` times the velocity at each point of `at` to the same point of `moved`.
    fn displace(&self, dt: f64, at: &[Point<D>], moved: &mut [Point<D>]);
}

/// Linear interpolation of each component.
impl<const D: usize> Interpolant<D> for Vec<Samples<'_>> {
    fn displace(&self, dt: f64, at: &[Point<D>], moved: &mut [Point<D>]) {
        moved.iter_mut().zip(at).for_each(|(moved, &at)| *moved += dt * vector_at(self, at));
    }
}

/// A group of tracers. Unlike markers, tracers keep no interpolation weights, since there may be millions of them.
#[derive(Clone, Default)]
pub struct Tracers<const D: usize> {
    pub positions: Vec<Point<D>>,
    midpoints: Vec<Point<D>>,
    /// Where the scene starts a group in the fluid. `None` for the tracers on a membrane.
    scatter: Option<Scatter>,
}

impl<const D: usize> Tracers<D> {
    pub fn new(positions: Vec<Point<D>>) -> Self {
        Self { midpoints: positions.clone(), positions, scatter: None }
    }

    /// X* = X + Δt/2 U(X).
    pub fn predict_midpoints(&mut self, velocity: &impl Interpolant<D>, dt: f64) {
        self.midpoints.copy_from_slice(&self.positions);
        velocity.displace(dt / 2.0, &self.positions, &mut self.midpoints);
    }

    /// Predicts the midpoints of a step of `dt`, and makes half of the move with the `velocity` at the start of the step.
    /// The caller makes the other half with the velocity at the end.
    pub fn begin_step(&mut self, velocity: &impl Interpolant<D>, dt: f64) {
        self.predict_midpoints(velocity, dt);
        self.advance(velocity, dt / 2.0);
    }

    /// X += `dt` U(X*).
    pub fn advance(&mut self, velocity: &impl Interpolant<D>, dt: f64) {
        velocity.displace(dt, &self.midpoints, &mut self.positions);
    }
}

/// Replaces `groups` by those of `scatters`. A group that has an earlier index in `origins` keeps its positions,
/// unless its keys have changed.
pub fn follow<const D: usize>(
    groups: &mut Vec<Tracers<D>>,
    scatters: &[Scatter],
    origins: &[Option<usize>],
    domain: &Domain,
) {
    let mut old = std::mem::take(groups);
    for (index, scatter) in scatters.iter().enumerate() {
        let kept = origins.get(index).copied().flatten().map(|origin| std::mem::take(&mut old[origin]));
        let scattered = || Tracers { scatter: Some(scatter.clone()), ..Tracers::new(scatter.points(domain)) };
        groups.push(kept.filter(|group| group.scatter.as_ref() == Some(scatter)).unwrap_or_else(scattered));
    }
}

/// The positions of each group's first `most` tracers.
pub fn pictures<const D: usize>(groups: &[Tracers<D>], most: usize) -> Vec<Vec<Point<3>>> {
    groups.iter().map(|group| group.positions.iter().take(most).map(resized).collect()).collect()
}
