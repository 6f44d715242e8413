//! Where a step's time goes. It costs nothing unless [`measure`] is running on this thread.

use std::cell::Cell;
use std::time::Duration;

use strum::EnumCount;

use super::clock::Instant;

#[derive(Clone, Copy, Debug, strum::Display, strum::EnumCount, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Phase {
    Interpolate,
    Forces,
    Spread,
    /// Advection, its curl, and the transforms within each slab.
    Forward,
    /// The transforms along the first axis, and the spectral update between them.
    Solve,
    Inverse,
    /// The scripts and further models of an IB2d case, with handing them the markers and fields.
    Scripts,
}

type Totals = [Duration; Phase::COUNT];

thread_local! {
    static TOTALS: Cell<Option<Totals>> = const { Cell::new(None) };
}

/// Runs `work`, and gives the time spent in each phase.
pub fn measure(work: impl FnOnce()) -> Totals {
    TOTALS.set(Some(Totals::default()));
    work();
    TOTALS.take().unwrap_or_default()
}

/// Counts the time until it is dropped.
pub struct Lap(Phase, Option<Instant>);

impl Phase {
    #[must_use]
    pub fn start(self) -> Lap {
        Lap(self, TOTALS.get().map(|_| Instant::now()))
    }
}

impl Drop for Lap {
    fn drop(&mut self) {
        if let (Some(start), Some(mut totals)) = (self.1, TOTALS.get()) {
            totals[self.0 as usize] += start.elapsed();
            TOTALS.set(Some(totals));
        }
    }
}
