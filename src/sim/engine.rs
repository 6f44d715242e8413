//! What a family of methods provides, so that nothing above it knows the method or the dimension.

use super::membrane::Membranes;
use super::snapshot::Request;
use super::{Snapshot, Summary};
use crate::error::{Limit, Result};
use crate::scene::config::Transition;
use crate::scene::setup::Setup;
use crate::vector::Point;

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

    /// The velocity on the grid, interpolated linearly to `points`.
    fn velocity_at(&self, points: &[Point<3>]) -> Vec<Point<3>>;

    /// The state, from which [`restore`] goes on bit for bit.
    fn save(&self) -> Vec<u8>;
}

/// The engine for `setup` in its initial state.
pub fn start(setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(match setup.domain.dimension {
        2 => Box::new(Membranes::<2>::start(setup)?),
        _ => Box::new(Membranes::<3>::start(setup)?),
    })
}

/// The engine for `setup` in a saved state, unless that belongs to another set-up.
pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Box<dyn Engine>> {
    Some(match setup.domain.dimension {
        2 => Box::new(Membranes::<2>::restore(setup, time, state)?),
        _ => Box::new(Membranes::<3>::restore(setup, time, state)?),
    })
}
