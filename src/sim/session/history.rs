//! Saved states of one run, spread over its past and kept within a memory budget.

use std::sync::Arc;

use crate::sim::checkpoint::SavedState;

/// A run's saved states. There is none for time zero, since the scene gives that state.
#[derive(Clone, Default)]
pub struct History {
    /// In order of time. Forked panes share the states from before the fork.
    states: Vec<Arc<SavedState>>,
    /// The least simulated time between saved states. It grows whenever they outgrow the budget.
    spacing: f64,
}

impl History {
    /// The latest state at or before `time`.
    pub fn before(&self, time: f64) -> Option<&SavedState> {
        self.states[..self.states.partition_point(|state| state.time() <= time)].last().map(Arc::as_ref)
    }

    /// Whether no state lies within `spacing` of `time`.
    pub fn has_gap(&self, time: f64, spacing: f64) -> bool {
        let spacing = spacing.max(self.spacing);
        time - self.before(time + spacing).map_or(0.0, SavedState::time) >= spacing
    }

    pub fn insert(&mut self, state: SavedState, budget: usize) {
        let place = self.states.partition_point(|other| other.time() <= state.time());
        self.states.insert(place, Arc::new(state));
        self.fit(budget);
    }

    /// Drops every other state until the rest fit, and spaces later ones as widely.
    pub fn fit(&mut self, budget: usize) {
        while self.bytes() > budget {
            let latest = self.states.last().map_or(0.0, |state| state.time());
            self.states = self.states.iter().skip(1).step_by(2).cloned().collect();
            self.spacing = if self.states.is_empty() { f64::INFINITY } else { latest / self.states.len() as f64 };
        }
    }

    /// Forgets the states at `time` and later.
    pub fn truncate(&mut self, time: f64) {
        self.states.retain(|state| state.time() < time);
    }

    pub fn bytes(&self) -> usize {
        self.states.iter().map(|state| state.bytes()).sum()
    }
}
