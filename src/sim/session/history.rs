//! Saved states of one run, spread over its past and kept within a memory budget.

use std::sync::Arc;

use crate::sim::checkpoint::Moment;

/// Time zero needs no entry, as the scene gives it.
#[derive(Clone, Default)]
pub struct History {
    /// In order of time. Forked panes share those from before the fork.
    moments: Vec<Arc<Moment>>,
    /// The least time between moments that the budget has been found to allow.
    spacing: f64,
}

impl History {
    /// The latest moment at or before `time`.
    pub fn before(&self, time: f64) -> Option<&Moment> {
        self.moments[..self.moments.partition_point(|moment| moment.time() <= time)].last().map(Arc::as_ref)
    }

    /// Whether no moment lies within `spacing` of `time`.
    pub fn has_gap(&self, time: f64, spacing: f64) -> bool {
        let spacing = spacing.max(self.spacing);
        time - self.before(time + spacing).map_or(0.0, Moment::time) >= spacing
    }

    pub fn insert(&mut self, moment: Moment, budget: usize) {
        let place = self.moments.partition_point(|other| other.time() <= moment.time());
        self.moments.insert(place, Arc::new(moment));
        self.fit(budget);
    }

    /// Drops every other moment until the rest fit, and spaces later ones as widely.
    pub fn fit(&mut self, budget: usize) {
        while self.bytes() > budget {
            let latest = self.moments.last().map_or(0.0, |moment| moment.time());
            self.moments = self.moments.iter().skip(1).step_by(2).cloned().collect();
            self.spacing = if self.moments.is_empty() { f64::INFINITY } else { latest / self.moments.len() as f64 };
        }
    }

    /// Forgets the moments at `time` and later.
    pub fn cut(&mut self, time: f64) {
        self.moments.retain(|moment| moment.time() < time);
    }

    pub fn bytes(&self) -> usize {
        self.moments.iter().map(|moment| moment.bytes()).sum()
    }
}
