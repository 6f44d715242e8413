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

/// Adds the time from its start until it is dropped to the total of a phase.
pub struct Lap {
    phase: Phase,
    /// `None` unless [`measure`] is running.
    start: Option<Instant>,
}

impl Phase {
    #[must_use]
    pub fn start(self) -> Lap {
        Lap { phase: self, start: TOTALS.get().map(|_| Instant::now()) }
    }
}

impl Drop for Lap {
    fn drop(&mut self) {
        if let Some(start) = self.start
            && let Some(mut totals) = TOTALS.get()
        {
            totals[self.phase as usize] += start.elapsed();
            TOTALS.set(Some(totals));
        }
    }
}
