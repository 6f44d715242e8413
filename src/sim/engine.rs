//! What a family of methods provides, so that nothing above it knows the method or the dimension.

use super::dusty::Dragging;
use super::fields::Fields;
use super::membrane::Membranes;
use super::snapshot::Request;
use super::unbounded::Layered;
use super::walled::Projecting;
use super::{Snapshot, Summary};
use crate::body::watch::Health;
use crate::error::{Error, Limit, Result};
use crate::scene::config::Transition;
use crate::scene::family::Family;
use crate::scene::setup::{Domain, Setup};
use crate::text::tuple;
use crate::vector::{Point, add, dot, nearest_image, resized, sub};

/// How a step went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The state is worth returning to.
    Good,
    Doubtful,
    Unstable,
}

pub trait Engine: Send {
    /// Advances from `time` by `dt`. The last step of a run is checked more closely, as no other follows it.
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, is_last: bool) -> Result<Verdict>;

    /// Goes from the settings `old` to those of `transition`, which needs no restart.
    fn change(&mut self, old: &Setup, transition: &Transition, time: f64);

    /// Keeps the present state for [`recover`](Self::recover).
    fn back_up(&mut self);

    /// Returns to the backup after a run failed between the two `times`, and finds
    /// the limit that it broke and the longest step that would respect both limits.
    fn recover(&mut self, setup: &Setup, times: [f64; 2]) -> (Limit, f64);

    /// Everything but the clock's entries.
    fn summary(&self, setup: &Setup) -> Summary;

    fn snapshot(&self, setup: &Setup, time: f64, request: &Request) -> Snapshot;

    fn fields(&self, setup: &Setup) -> Fields;

    /// The velocity on the grid, interpolated linearly to `points`.
    fn velocity_at(&self, points: &[Point<3>]) -> Vec<Point<3>>;

    /// The state, from which [`restore`] goes on bit for bit.
    fn save(&self) -> Vec<u8>;
}

/// The engine for `setup` in its initial state.
pub fn start(setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(match (&setup.family, setup.domain.dimension) {
        (Family::Periodic(_), 2) => Box::new(Membranes::<2>::start(setup)?),
        (Family::Periodic(_), _) => Box::new(Membranes::<3>::start(setup)?),
        (Family::Dusty(_), 2) => Box::new(Dragging::<2>::start(setup)?),
        (Family::Dusty(_), _) => Box::new(Dragging::<3>::start(setup)?),
        (Family::Walled(_), _) => Box::new(Projecting::start(setup)?),
        (Family::Unbounded(_), _) => Box::new(Layered::start(setup)?),
    })
}

/// The engine for `setup` in a saved state, unless that belongs to another set-up.
pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Box<dyn Engine>> {
    Some(match (&setup.family, setup.domain.dimension) {
        (Family::Periodic(_), 2) => Box::new(Membranes::<2>::restore(setup, time, state)?),
        (Family::Periodic(_), _) => Box::new(Membranes::<3>::restore(setup, time, state)?),
        (Family::Dusty(_), 2) => Box::new(Dragging::<2>::restore(setup, state)?),
        (Family::Dusty(_), _) => Box::new(Dragging::<3>::restore(setup, state)?),
        (Family::Walled(_), _) => Box::new(Projecting::restore(setup, time, state)?),
        (Family::Unbounded(_), _) => Box::new(Layered::restore(setup, state)?),
    })
}

impl From<Health> for Verdict {
    fn from(health: Health) -> Self {
        match health {
            Health::Calm => Self::Good,
            Health::Strained => Self::Doubtful,
            Health::Ringing | Health::BlownUp => Self::Unstable,
        }
    }
}

impl Limit {
    /// Which limit a failed `step` broke, and the longest step that respects both. `elastic` is the longest
    /// that the bodies allow, and `advective` the time in which the flow crosses a cell.
    pub(super) fn broken(step: f64, elastic: f64, advective: f64, was_ringing: bool) -> (Self, f64) {
        let is_too_stiff = was_ringing || elastic < advective && step > 0.9 * elastic;
        (if is_too_stiff { Self::Stiffness } else { Self::Advection }, elastic.min(advective / 2.0))
    }
}

/// Hands `take` the scene's initial velocity, as a function of axis and point, and refuses it if it is not finite.
pub fn initial_velocity<const D: usize, T>(
    setup: &Setup,
    take: impl FnOnce(&mut dyn FnMut(usize, Point<D>) -> f64) -> T,
) -> Result<T> {
    let mut flaw = None;
    let result = take(&mut |axis, point| {
        let value = setup.velocity.get(axis).map_or(0.0, |part| part.at(&point));
        flaw = flaw.or((!value.is_finite()).then_some((axis, point)));
        value
    });
    flaw.map_or(Ok(result), |(axis, point)| {
        let place = tuple(&point);
        Err(Error::Input(format!(
            "fluid.velocity.{axis}: it is not finite at {place}. Make it finite in the whole box"
        )))
    })
}

/// A Gaussian puff of flow, as a function of axis and point. Once projected, it has about `velocity` at its centre.
pub fn puff<const D: usize>(
    domain: &Domain,
    center: Point<3>,
    velocity: Point<3>,
    radius: f64,
) -> impl Fn(usize, Point<D>) -> f64 {
    // The projection takes 1/D of a round puff's velocity at its centre.
    let (gain, periods) = (D as f64 / (D as f64 - 1.0), domain.periods());
    move |axis, point| {
        let offset = sub(point, resized(&center));
        let nearest = add(offset, nearest_image(offset, periods)).map(|length| length / radius);
        gain * velocity[axis] * (-dot(nearest, nearest)).exp()
    }
}
