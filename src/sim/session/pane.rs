//! One run of a session, with its series and its history.

use std::sync::Arc;
use std::time::Duration;

use super::MethodLabel;
use super::history::History;
use crate::error::{Error, Result};
use crate::host::clock::Instant;
use crate::numerics::vector::Point;
use crate::scene::Scene;
use crate::scene::change_set::ChangeSet;
use crate::scene::gesture::{GestureKind, WrittenGesture};
use crate::sim::{ScheduledEvent, Simulation, Summary};

/// About how many samples and how many saved states cover a run.
const SAMPLES: usize = 800;
const SAVED_STATES: f64 = 100.0;
/// The fewest steps between saved states, which keeps their cost small beside that of the steps.
const STEPS_BETWEEN_STATES: f64 = 200.0;

/// One point of the plots.
#[derive(Debug)]
pub struct Sample {
    pub summary: Summary,
    pub method: MethodLabel,
    /// Where the summary's probes stood.
    pub probes: Vec<Point<3>>,
}

pub struct Pane {
    /// Identifies the pane for undo. A restart makes the history useless, and so gives the pane a new id.
    id: u64,
    pub run: Simulation,
    pub history: History,
    /// The samples in order of time. After a rewind they reach beyond the present.
    pub series: Vec<Arc<Sample>>,
    /// The latest time that the run has been at.
    pub horizon: f64,
    /// Why the run cannot go on, other than by going unstable.
    fault: Option<Error>,
}

/// All that it takes to play a pane again up to one moment.
#[derive(Clone)]
pub struct ReplayPoint {
    id: u64,
    start: Scene,
    schedule: Vec<ScheduledEvent>,
    series: Vec<Arc<Sample>>,
    time: f64,
    horizon: f64,
}

impl Pane {
    pub fn new(id: u64, run: Simulation) -> Self {
        Self { id, horizon: run.time(), run, history: History::default(), series: Vec::new(), fault: None }
    }

    pub fn fork(&self, id: u64) -> Self {
        Self { history: self.history.clone(), series: self.series.clone(), ..Self::new(id, self.run.fork()) }
    }

    /// What has stopped the run short of its end.
    pub fn trouble(&self) -> Option<Error> {
        self.run.failure().map(Error::Unstable).or_else(|| self.fault.clone())
    }

    pub fn is_in_trouble(&self) -> bool {
        self.fault.is_some() || self.run.failure().is_some()
    }

    pub fn can_step(&self) -> bool {
        !self.is_in_trouble() && !self.run.is_finished()
    }

    /// Takes one step, and gives the time that went on saving the state.
    pub fn step(&mut self, span: f64, budget: usize) -> Duration {
        match self.run.step() {
            Ok(()) => self.horizon = self.horizon.max(self.run.time()),
            Err(Error::Unstable(_)) => self.forget_the_future(),
            Err(fault) => self.fault = Some(fault),
        }
        let spacing = (span / SAVED_STATES).max(STEPS_BETWEEN_STATES * self.run.config.setup.step);
        // A rewind makes the saved state the backup, so the history waits a while for a state that is known to be good.
        let spacing = if self.run.is_in_good_state() { spacing } else { 2.0 * spacing };
        if budget == 0 || self.is_in_trouble() || !self.history.has_gap(self.run.time(), spacing) {
            return Duration::ZERO;
        }
        let started = Instant::now();
        self.history.insert(self.run.saved_state(), budget);
        started.elapsed()
    }

    pub fn sample(&mut self, span: f64) {
        let time = self.run.time();
        let spacing = if self.can_step() { span.max(self.horizon) / SAMPLES as f64 } else { 0.0 };
        let place = self.series.partition_point(|sample| sample.summary.time < time - spacing);
        if self.series.get(place).is_some_and(|sample| sample.summary.time <= time + spacing) {
            return;
        }
        let config = &self.run.config;
        let sample = Sample {
            summary: self.run.summary(),
            method: MethodLabel::of(config),
            probes: config.setup.probes.clone(),
        };
        self.series.insert(place, Arc::new(sample));
    }

    fn forget_the_future(&mut self) {
        self.horizon = self.run.time();
        self.history.truncate(self.horizon);
        self.series.retain(|sample| sample.summary.time <= self.horizon);
    }

    /// Goes to the known state from which `time` is the fewest steps ahead.
    pub fn approach(&mut self, time: f64) -> Result<()> {
        let now = self.run.time();
        let saved = self.history.before(time);
        if now <= time && saved.is_none_or(|state| state.time() <= now) {
            return Ok(());
        }
        match saved {
            Some(state) => self.run.rewind(state),
            None => self.run = Simulation::replaying(self.run.start.clone(), self.run.schedule.clone())?,
        }
        self.fault = None;
        Ok(())
    }

    /// Makes the changes that were due before the next step, so that a pause shows them.
    pub fn catch_up_on_changes(&mut self) {
        if !self.is_in_trouble() {
            self.fault = self.run.apply_due_events().err();
        }
    }

    pub fn branch(&mut self) -> Result<()> {
        self.catch_up_on_changes();
        let is_cut_short = self.run.schedule[self.run.applied..].iter().any(|entry| entry.is_by_hand);
        self.run.branch();
        self.forget_the_future();
        // Branching in the middle of a grab drops the later event that released it, so it is released here.
        let last_grab = || self.run.last_gesture(GestureKind::Grab).map(|(_, grab)| grab);
        if is_cut_short && last_grab().is_some_and(|grab| *grab != WrittenGesture::RELEASE) {
            self.run.apply_decoded(&ChangeSet::of(Vec::new(), vec![WrittenGesture::RELEASE]))?;
        }
        Ok(())
    }

    /// Makes `changes`, which need no restart. Before the first step, settings become part of the scene's start.
    pub fn apply(&mut self, changes: &ChangeSet) -> Result<()> {
        // A pane that has stopped is at an earlier time than the others, so gestures made now do not apply to it.
        let is_push = changes.edits().is_empty() && !changes.gestures().contains(&WrittenGesture::RELEASE);
        if changes.is_empty() || is_push && self.is_in_trouble() {
            return Ok(());
        }
        self.fault = None;
        if self.run.steps() == 0 && !changes.edits().is_empty() {
            self.run.apply_before_first_step(changes)?;
        } else {
            self.run.apply_decoded(changes)?;
        }
        // The sample of this very moment is out of date, as a probe may have come or the flow been pushed.
        self.series.pop_if(|sample| sample.summary.time == self.run.time());
        Ok(())
    }

    pub fn replay_point(&self) -> ReplayPoint {
        let Self { id, run, series, horizon, .. } = self;
        let start = run.start.clone();
        let schedule = run.schedule.clone();
        ReplayPoint { id: *id, start, schedule, series: series.clone(), time: run.time(), horizon: *horizon }
    }

    /// The pane of `replay_point`, as near to its time as the history of the same pane among `present` reaches.
    pub fn reopen(replay_point: ReplayPoint, present: &[Self], budget: usize) -> Result<Self> {
        let ReplayPoint { id, start, schedule, series, time, horizon } = replay_point;
        let mut history =
            present.iter().find(|pane| pane.id == id).map(|pane| pane.history.clone()).unwrap_or_default();
        history.truncate(time);
        history.fit(budget);
        let mut pane = Self { history, series, horizon, ..Self::new(id, Simulation::replaying(start, schedule)?) };
        pane.approach(time)?;
        Ok(pane)
    }
}
