//! One run of a session, with its series and its history.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Badge;
use super::history::History;
use crate::error::{Error, Result};
use crate::scene::{Change, Scene};
use crate::sim::{Cue, Simulation, Summary};
use crate::vector::Point;

/// About how many samples and how many saved states cover a run.
const SAMPLES: usize = 800;
const MOMENTS: f64 = 100.0;
/// The fewest steps between saved states, which keeps their cost small beside that of the steps.
const STEPS_A_MOMENT: f64 = 200.0;

/// One point of the plots.
#[derive(Debug)]
pub struct Sample {
    pub summary: Summary,
    pub method: Badge,
    /// Where the summary's probes stood.
    pub probes: Vec<Point<3>>,
}

pub struct Pane {
    /// Stays the same for as long as the history stays valid.
    id: u64,
    pub run: Simulation,
    pub history: History,
    /// In order of time. After a rewind it reaches beyond the present.
    pub series: Vec<Arc<Sample>>,
    /// The latest time that the run has been at.
    pub horizon: f64,
    /// Why the run cannot go on, other than by going unstable.
    fault: Option<Error>,
}

/// All that it takes to play a pane again up to one moment.
pub struct Bookmark {
    id: u64,
    start: Scene,
    cues: Vec<Cue>,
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

    fn is_in_trouble(&self) -> bool {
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
        let spacing = (span / MOMENTS).max(STEPS_A_MOMENT * self.run.config.setup.step);
        if budget == 0 || self.is_in_trouble() || !self.history.has_gap(self.run.time(), spacing) {
            return Duration::ZERO;
        }
        let started = Instant::now();
        self.history.insert(self.run.moment(), budget);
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
        let sample =
            Sample { summary: self.run.summary(), method: Badge::of(config), probes: config.setup.probes.clone() };
        self.series.insert(place, Arc::new(sample));
    }

    fn forget_the_future(&mut self) {
        self.horizon = self.run.time();
        self.history.cut(self.horizon);
        self.series.retain(|sample| sample.summary.time <= self.horizon);
    }

    /// Goes to the known state from which `time` is the fewest steps ahead.
    pub fn approach(&mut self, time: f64) -> Result<()> {
        let (now, saved) = (self.run.time(), self.history.before(time));
        if now <= time && saved.is_none_or(|moment| moment.time() <= now) {
            return Ok(());
        }
        match saved {
            Some(moment) => self.run.rewind(moment),
            None => self.run = Simulation::replaying(self.run.start.clone(), self.run.cues.clone())?,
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
        let is_cut_short = self.run.cues[self.run.applied..].iter().any(|cue| cue.is_live);
        self.run.branch();
        self.forget_the_future();
        // The letting go that would have ended a grab has just been dropped.
        let release = Change::of("grab", false);
        let grabs = || self.run.past_events().flat_map(|event| &event.changes).filter(|change| change.key == "grab");
        if is_cut_short && grabs().last().is_some_and(|last| *last != release) {
            self.run.apply(&[release])?;
        }
        Ok(())
    }

    pub fn apply(&mut self, changes: &[Change]) -> Result<()> {
        // A pane that has stopped stands at an earlier time, where a push would be out of place.
        let is_push = |change: &Change| change.is_gesture() && change.value.is_table();
        if changes.is_empty() || self.is_in_trouble() && changes.iter().all(is_push) {
            return Ok(());
        }
        self.fault = None;
        self.run.apply(changes)?;
        // The sample of this very moment is out of date, as a probe may have come or the flow been pushed.
        self.series.pop_if(|sample| sample.summary.time == self.run.time());
        Ok(())
    }

    pub fn bookmark(&self) -> Bookmark {
        let Self { id, run, series, horizon, .. } = self;
        let (start, cues) = (run.start.clone(), run.cues.clone());
        Bookmark { id: *id, start, cues, series: series.clone(), time: run.time(), horizon: *horizon }
    }

    /// The pane of `bookmark`, as near to its time as the history of the same pane among `present` reaches.
    pub fn reopen(bookmark: Bookmark, present: &[Self], budget: usize) -> Result<Self> {
        let Bookmark { id, start, cues, series, time, horizon } = bookmark;
        let mut history =
            present.iter().find(|pane| pane.id == id).map(|pane| pane.history.clone()).unwrap_or_default();
        history.cut(time);
        history.fit(budget);
        let mut pane = Self { history, series, horizon, ..Self::new(id, Simulation::replaying(start, cues)?) };
        pane.approach(time)?;
        Ok(pane)
    }
}
