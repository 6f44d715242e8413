//! What a run does when it goes unstable: it returns to its last good state, names the limit on Δt that it broke, and
//! finds a step that runs.

use super::checkpoint::SavedState;
use super::engine::StepLimits;
use super::{ScheduledEvent, Simulation};
use crate::error::Instability;
use crate::immersed::watch::Health;
use crate::scene::Change;
use crate::scene::change_set::Edit;
use crate::scene::gesture::WrittenGesture;
use crate::scene::key::Section;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings;

/// The fewest steps between two backups.
const BACKUP_INTERVAL: u64 = 16;
/// How many values of Δt are tried in turn. If all of them fail, a still shorter one is suggested untried.
const MOST_TRIALS: usize = 6;
/// The work of one trial, in cells times steps of the spectral solver. It takes a few tenths of a second.
const TRIAL_WORK: usize = 50_000_000;
/// The fewest and the most steps of a trial, unless the run ends sooner.
const TRIAL_STEPS: [usize; 2] = [32, 20_000];
/// For how many of the events ahead the limits on Δt are measured.
const MOST_EVENTS_FORESEEN: usize = 8;

/// The last state that is known to be good.
pub(super) struct Backup {
    saved: SavedState,
    /// Whether the engine holds the solver's part of the state. It does so until an event changes its bodies.
    is_in_engine: bool,
}

impl Backup {
    /// A backup for which the engine has just copied the solver's part of the state.
    pub fn in_engine(saved: SavedState) -> Self {
        Self { saved, is_in_engine: true }
    }
}

impl Simulation {
    /// Makes the present state the last good one. In a plain run this allocates nothing.
    pub(super) fn back_up(&mut self) {
        self.engine.back_up();
        let Backup { saved, is_in_engine } = &mut self.backup;
        if saved.applied != self.applied {
            saved.config = self.config.clone();
        }
        saved.clock = self.clock;
        saved.applied = self.applied;
        saved.additions.warnings.clone_from(&self.warnings);
        saved.additions.slid_since.clone_from(&self.slid_since);
        saved.additions.dye = self.dye.as_ref().map(|dye| dye.values());
        saved.state = Vec::new();
        *is_in_engine = true;
    }

    /// Whether the present state is known to be good. Markers that swing too fast for the step can pass through one calm
    /// step, so the run must also have had no jolt for a while.
    pub(super) fn is_in_good_state(&self) -> bool {
        self.health == Health::Calm && self.last_jolt.is_none_or(|jolt| self.clock.steps >= jolt + BACKUP_INTERVAL)
    }

    pub(super) fn back_up_if_due(&mut self) {
        if self.is_in_good_state() && self.clock.steps >= self.backup.saved.clock.steps + BACKUP_INTERVAL {
            self.back_up();
        }
    }

    /// Moves the solver's part of the backup out of the engine, before an event that the backup must outlast.
    pub(super) fn take_backup_from_engine(&mut self) {
        if self.backup.is_in_engine {
            self.backup.saved.state = self.engine.saved_backup();
            self.backup.is_in_engine = false;
        }
    }

    fn last_good_state(&self) -> SavedState {
        let Backup { saved, is_in_engine } = &self.backup;
        if *is_in_engine { SavedState { state: self.engine.saved_backup(), ..saved.clone() } } else { saved.clone() }
    }

    /// A second run in the same state, with the same last good state.
    pub(crate) fn fork(&self) -> Self {
        let backup = Backup { saved: self.last_good_state(), is_in_engine: false };
        Self { backup, health: self.health, last_jolt: self.last_jolt, ..self.at(&self.saved_state()) }
    }

    /// Whether a step of `dt` is beyond the stiffness limit of the bodies as they stand.
    pub(super) fn is_beyond_stiffness_limit(&self, dt: f64) -> bool {
        dt > self.at(&self.saved_state()).engine.limits(&self.config.setup, [self.clock.time; 2]).stiffness
    }

    /// Returns to the last good state after a step that ended in this `health`, and says how to go on.
    pub(super) fn recover(&mut self, health: Health) -> Instability {
        let step = self.config.setup.step;
        let effort = self.effort;
        let applied = self.applied;
        let good = self.last_good_state();
        let limits = self.limits_of_failure();
        let limit = limits.broken(step, health);
        let longest = limits.longest().min(self.longest_step_ahead());

        self.rewind(&good);
        self.keep_settings_in_force(applied);
        let suggested_step = self.tried_step(with_margin(longest.min(step)));
        self.effort = effort;
        *self.failure.insert(Instability { limit, time: self.clock.time, step, suggested_step })
    }

    /// The limits of the last good state under the settings that the run has failed with. This spoils the run's state.
    fn limits_of_failure(&mut self) -> StepLimits {
        let times = [self.backup.saved.clock.time, self.clock.time];
        if !self.backup.is_in_engine {
            let applied = self.applied;
            self.rewind(&self.last_good_state());
            while self.applied < applied && self.apply_next_event().is_ok() {}
        }
        self.clock = self.backup.saved.clock;
        self.health = Health::Calm;
        self.last_jolt = None;
        self.engine.limits(&self.config.setup, times)
    }

    /// The longest step that the last good state allows under the settings still to come, until an event sets the step.
    /// It follows [`limits_of_failure`](Self::limits_of_failure), and spoils the run's state too.
    fn longest_step_ahead(&mut self) -> f64 {
        let times = [self.clock.time, self.end().max(self.clock.time)];
        let mut longest = self.engine.limits(&self.config.setup, times).longest();
        let mut measured = 0;
        while let Some(event) = self.schedule.get(self.applied).map(|entry| entry.event.clone())
            && event.time < times[1]
            && !event.changes.sets(Section::Time, "step")
            && measured < MOST_EVENTS_FORESEEN
            && self.apply_next_event().is_ok()
        {
            if event.changes.touches(Section::is_physical) {
                longest = longest.min(self.engine.limits(&self.config.setup, [event.time, times[1]]).longest());
                measured += 1;
            }
        }
        longest
    }

    /// After a return to the last good state: applies again, now, the settings that had been changed by hand since, and
    /// the scene's own changes of Δt. Left for later, they would overrule the user's next change. The failed run had
    /// `applied` so many events. Its pushes by hand are dropped, since they were aimed at a flow that is gone.
    fn keep_settings_in_force(&mut self, applied: usize) {
        let undone: Vec<ScheduledEvent> = self.schedule.drain(self.applied..applied).collect();
        if undone.is_empty() {
            return;
        }
        let is_step = |edit: &Edit| edit.key.is(Section::Time, "step");
        let is_release = |gesture: &WrittenGesture| *gesture == WrittenGesture::RELEASE;
        let mut now = Vec::new();
        let mut later = Vec::new();
        for entry in undone {
            if entry.is_by_hand {
                now.extend(entry.reduced(|changes| changes.filtered(|_| true, is_release)));
            } else {
                now.extend(entry.reduced(|changes| changes.filtered(is_step, |_| false)));
                later.extend(entry.reduced(|changes| changes.filtered(|edit| !is_step(edit), |_| true)));
            }
        }
        now.iter_mut().for_each(|entry| entry.event.time = self.clock.time);
        self.schedule.splice(self.applied..self.applied, now.into_iter().chain(later));
        self.drop_conflicts(&self.config.clone());
        // Only a lack of memory can refuse one of these events, and the next step then reports it.
        _ = self.apply_due_events();
    }

    /// The Δt to suggest: `guess`, or a shorter one if a trial with `guess` fails too. The run is left as it was.
    fn tried_step(&mut self, guess: f64) -> f64 {
        let start = self.saved_state();
        let schedule = self.schedule.clone();
        let mut step = guess;
        for _ in 0..MOST_TRIALS {
            let shorter = self.limit_after_trial(step);
            self.schedule.clone_from(&schedule);
            self.rewind(&start);
            let Some(shorter) = shorter else { break };
            step = with_margin(shorter.min(step));
        }
        step
    }

    /// Runs on for a while with `step`. If that fails, it gives the longest step that the failure leaves possible.
    fn limit_after_trial(&mut self, step: f64) -> Option<f64> {
        self.apply(&[Change::of("time.step", step)]).ok()?;
        for _ in 0..trial_steps(&self.config.setup) {
            self.apply_due_events().ok()?;
            if self.is_finished() || self.config.setup.step != step {
                break;
            }
            if self.advance().ok()?.is_unstable() {
                return Some(self.limits_of_failure().longest());
            }
        }
        None
    }
}

/// The number of steps in one trial. It follows from the settings alone, so that a suggestion is repeatable.
fn trial_steps(setup: &Setup) -> usize {
    /// A marker or a tracer costs about as much as this many cells.
    const POINT_COST: usize = 20;
    let cell_cost = match setup.solver {
        SolverSettings::Spectral(_) if setup.ib2d.is_none() => 1,
        SolverSettings::Projection(_) => 6,
        SolverSettings::Spectral(_) | SolverSettings::Layers(_) => 30,
    };
    let (markers, tracers) = setup.point_counts();
    let work = cell_cost * setup.domain.cells.iter().product::<usize>() + POINT_COST * (markers + tracers);
    (TRIAL_WORK / work).clamp(TRIAL_STEPS[0], TRIAL_STEPS[1])
}

/// Half of the `longest` step, rounded down to one digit. The margin leaves room for the state to change.
fn with_margin(longest: f64) -> f64 {
    // No scene takes a step below 1e-100.
    let safe = (longest / 2.0).max(2e-100);
    let exponent = safe.log10().floor();
    let digit = (safe / 10f64.powf(exponent) * (1.0 + 1e-12)).floor();
    format!("{digit}e{exponent}").parse().unwrap_or(safe)
}
