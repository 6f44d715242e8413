//! Simulated time, counted in steps so that round-off does not pile up.

use serde::{Deserialize, Serialize};

/// Times that differ by less than this fraction of a step are the same.
const SLACK: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub time: f64,
    pub steps: u64,
    /// The latest steps were all this long. There were `count` of them, from the time `since` on.
    pace: f64,
    count: u64,
    since: f64,
}

impl Clock {
    /// Whether the clock stands at `time` or later up to round-off, for a run in steps of `step`.
    pub fn has_reached(&self, time: f64, step: f64) -> bool {
        self.time >= time - SLACK * step.min(time.abs())
    }

    /// The length of the next step, which is shortened only if it would pass `end`, and the clock after it.
    pub fn next(self, step: f64, end: f64) -> (f64, Self) {
        let from = if step == self.pace { self } else { Self { pace: step, count: 0, since: self.time, ..self } };
        let time = from.since + (from.count + 1) as f64 * step;
        let next = Self { time, steps: self.steps + 1, count: from.count + 1, ..from };
        if time > end + SLACK * step {
            (end - self.time, Self { time: end, pace: 0.0, ..next })
        } else {
            (step, if next.has_reached(end, step) { Self { time: end, ..next } } else { next })
        }
    }
}
