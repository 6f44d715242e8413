//! Running a scene: [`Simulation`] hides the method and the dimension.

pub mod checkpoint;
mod clock;
mod engine;
mod engines;
mod ib2d;
mod layers;
mod memory;
mod migration;
mod observing;
mod projection;
pub mod session;
mod spectral;

use std::time::{Duration, Instant};

use self::clock::Clock;
use self::engine::Engine;
use crate::error::{Error, Instability, Result};
use crate::immersed::dye::Dye;
use crate::immersed::watch::Health;
use crate::observe::fields::FieldName;
pub use crate::observe::snapshot::Snapshot;
pub use crate::observe::summary::{BodySummary, LoopSummary, ProbeSummary, Summary};
use crate::observe::warning::Warning;
use crate::scene::config::{Config, Gesture, Transition};
use crate::scene::event::Event;
use crate::scene::{Change, Scene};
use crate::vector::resized;

/// The number of steps between copies of the last good state.
const BACKUP_INTERVAL: u64 = 16;
/// The number of steps between looks at whether the run is doubtful, each of which costs less than a step.
const EXAMINATION_INTERVAL: u64 = 128;

/// One run of a scene.
///
/// ```
/// use ibscope::{Change, Scene, Simulation};
///
/// let scene = Scene::load("leak")?.with(&[Change::new("time.end", 0.5)])?;
/// let mut run = Simulation::new(&scene)?;
/// run.apply(&[Change::new("coupling.scheme", "ibmac")])?;
/// run.run()?;
/// assert!(run.summary().bodies[0].volume_change < Some(-0.01));
/// # Ok::<(), ibscope::Error>(())
/// ```
pub struct Simulation {
    /// The scene as it began.
    start: Scene,
    /// The scene's events and the changes made since, in order of time.
    schedule: Vec<ScheduledEvent>,
    /// How many of those have been applied.
    applied: usize,
    config: Config,
    clock: Clock,
    engine: Box<dyn Engine>,
    /// Any solver's flow carries it, once the scene has set some or it has been painted.
    dye: Option<Dye>,
    /// The time of the engine's backup, and the dye's values then.
    backup: Clock,
    dye_at_backup: Option<Vec<f64>>,
    failure: Option<Instability>,
    /// The wall time spent in steps, and their number.
    effort: (Duration, u32),
    /// What has been doubtful so far, and how much of that was known at the backup.
    warnings: Vec<Warning>,
    warnings_at_backup: usize,
}

/// An event in a run's schedule.
#[derive(Clone, Debug, PartialEq)]
struct ScheduledEvent {
    event: Event,
    /// Whether it was applied by hand, and not written in the scene.
    is_by_hand: bool,
}

impl Simulation {
    /// The scene's own settings at time zero. Its `compare` list is ignored; see [`Scene::compared`].
    pub fn new(scene: &Scene) -> Result<Self> {
        let events = scene.events.iter().filter(|event| event.pane.is_none());
        let mut schedule: Vec<_> =
            events.map(|event| ScheduledEvent { event: event.clone(), is_by_hand: false }).collect();
        schedule.sort_by(|a, b| a.event.time.total_cmp(&b.event.time));
        Self::replaying(scene.with_events(Vec::new()), schedule)
    }

    /// The run at time zero, with all of `schedule` ahead.
    fn replaying(start: Scene, schedule: Vec<ScheduledEvent>) -> Result<Self> {
        let config = start.config.clone();
        memory::reserve(start.name(), memory::need(&config.setup))?;
        let (setup, named) = (&config.setup, |error| Error::Input(format!("{}: {error}", start.name())));
        let engine = engines::start(setup).map_err(named)?;
        let dye =
            setup.dye.initial.as_ref().map(|initial| Dye::start(&setup.domain, initial)).transpose().map_err(named)?;
        let mut run = Self::assemble(start, schedule, 0, config, Clock::default(), engine).with_dye(dye);
        run.examine_settings();
        Ok(run.with_warnings(Vec::new()))
    }

    fn assemble(
        start: Scene,
        schedule: Vec<ScheduledEvent>,
        applied: usize,
        config: Config,
        clock: Clock,
        mut engine: Box<dyn Engine>,
    ) -> Self {
        engine.back_up();
        Self {
            start,
            schedule,
            applied,
            config,
            clock,
            engine,
            dye: None,
            backup: clock,
            dye_at_backup: None,
            failure: None,
            effort: Default::default(),
            warnings: Vec::new(),
            warnings_at_backup: 0,
        }
    }

    fn with_dye(self, dye: Option<Dye>) -> Self {
        Self { dye_at_backup: dye.as_ref().map(Dye::values), dye, ..self }
    }

    /// The same run, with `earlier` warnings before its own.
    fn with_warnings(mut self, earlier: Vec<Warning>) -> Self {
        self.warnings.splice(..0, earlier);
        Self { warnings_at_backup: self.warnings.len(), ..self }
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Whether the run has reached `time.end`, and no event is due that moves it.
    pub fn is_finished(&self) -> bool {
        let mut due = self.schedule[self.applied..].iter().take_while(|entry| self.has_reached(entry.event.time));
        self.has_reached(self.config.setup.end) && !due.any(|entry| entry.event.moves_the_end())
    }

    /// The time at which the run ends, once every change to `time.end` has had its turn.
    pub(crate) fn end(&self) -> f64 {
        let (mut config, ahead) = (None, &self.schedule[self.applied..]);
        for ScheduledEvent { event, .. } in ahead.iter().filter(|entry| entry.event.moves_the_end()) {
            let now = config.as_ref().unwrap_or(&self.config);
            if event.time <= now.setup.end {
                config = now.after(&event.changes).map(|transition| transition.config).ok().or(config);
            }
        }
        config.as_ref().unwrap_or(&self.config).setup.end
    }

    /// Whether it is `time` or later, up to round-off.
    pub(crate) fn has_reached(&self, time: f64) -> bool {
        self.clock.has_reached(time, self.config.setup.step)
    }

    /// Applies the events that are due, then takes one step, unless the run is finished.
    ///
    /// An unstable run returns to its last good state, and gives the same error until a change is applied.
    pub fn step(&mut self) -> Result<()> {
        if let Some(failure) = self.failure {
            return Err(Error::Unstable(failure));
        }
        self.apply_due_events()?;
        if self.is_finished() {
            return Ok(());
        }
        let (setup, started) = (&self.config.setup, Instant::now());
        let (dt, next) = self.clock.next(setup.step, setup.end);
        let is_last = next.has_reached(setup.end, setup.step);
        self.engine.set_buoyancy(self.dye.as_ref().map_or(Vec::new(), |dye| dye.acceleration(&setup.dye)));
        self.dye.iter().for_each(|dye| self.engine.feel_dye(dye));
        let health = self.engine.step(setup, self.clock.time, dt, is_last)?;
        self.clock = next;
        if matches!(health, Health::Ringing | Health::BlownUp) {
            return Err(Error::Unstable(self.recover(health)));
        }
        if let Some(dye) = &mut self.dye {
            dye.advance(&self.engine.field(FieldName::Velocity), setup.dye.diffusivity, dt);
            self.engine.release_dye(dye, dt);
        }
        if is_last || next.steps.is_multiple_of(EXAMINATION_INTERVAL) {
            self.examine();
        }
        if health == Health::Calm && next.steps >= self.backup.steps + BACKUP_INTERVAL {
            self.back_up();
        }
        self.effort = (self.effort.0 + started.elapsed(), self.effort.1.saturating_add(1));
        Ok(())
    }

    /// Steps until the run is finished.
    pub fn run(&mut self) -> Result<()> {
        self.run_until(f64::INFINITY)
    }

    /// Steps until it is `time` or later, or the run is finished. No step is shortened to land on `time`.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        while !self.is_finished() && !self.has_reached(time) {
            self.step()?;
        }
        Ok(())
    }

    fn apply_due_events(&mut self) -> Result<()> {
        while let Some(ScheduledEvent { event, .. }) =
            self.schedule.get(self.applied).filter(|entry| self.has_reached(entry.event.time))
        {
            let transition = self.config.after(&event.changes)?;
            self.check_memory(&transition)?;
            self.enter(transition);
        }
        Ok(())
    }

    /// Makes the next scheduled event take effect.
    fn enter(&mut self, transition: Transition) {
        engines::hand_over(&mut self.engine, &self.config.setup, &transition.config.setup, self.clock.time);
        self.engine.change(&self.config.setup, &transition, self.clock.time);
        for gesture in &transition.gestures {
            if let (&Gesture::Paint { at, radius }, domain) = (gesture, &transition.config.setup.domain) {
                self.dye.get_or_insert_with(|| Dye::new(domain)).paint(resized(at), radius, 2.0 * domain.h);
            }
        }
        (self.config, self.applied, self.failure) = (transition.config, self.applied + 1, None);
        self.examine_settings();
        self.back_up();
    }

    /// Refuses a change that needs more memory than there is.
    fn check_memory(&self, transition: &Transition) -> Result<()> {
        let [old, new] = [&self.config, &transition.config].map(|config| memory::need(&config.setup));
        memory::reserve(self.start.name(), new.saturating_sub(old)).map(drop)
    }

    fn back_up(&mut self) {
        self.engine.back_up();
        self.dye_at_backup = self.dye.as_ref().map(Dye::values);
        (self.backup, self.warnings_at_backup) = (self.clock, self.warnings.len());
    }

    fn recover(&mut self, health: Health) -> Instability {
        let setup = &self.config.setup;
        let (limit, longest) =
            self.engine.recover(setup, [self.backup.time, self.clock.time]).broken(setup.step, health);
        self.warnings.truncate(self.warnings_at_backup);
        self.clock = self.backup;
        self.dye = self.dye_at_backup.as_ref().and_then(|values| Dye::with_values(&setup.domain, values));
        // Half the limit leaves room for the state to change; one digit is easy to type.
        let safe = longest.min(setup.step) / 2.0;
        let exponent = safe.log10().floor();
        let digit = (safe / 10f64.powf(exponent) * (1.0 + 1e-12)).floor();
        let suggested_step = format!("{digit}e{exponent}").parse().unwrap_or(safe);
        *self.failure.insert(Instability { limit, time: self.clock.time, step: setup.step, suggested_step })
    }

    /// Makes `changes` together, now. If they are refused, nothing changes.
    ///
    /// The run goes on from its present state, unless they alter the initial one, such as the grid
    /// or a body's shape: then it starts again with the settings that are in force. Events ahead
    /// that the changes make invalid are dropped.
    pub fn apply(&mut self, changes: &[Change]) -> Result<()> {
        let mut transition = self.config.after(changes)?;
        if transition.needs_restart {
            *self = self.restarted(changes)?;
            return Ok(());
        }
        self.check_memory(&transition)?;
        let mut changes = changes.to_vec();
        let setups = self.failure.map(|_| (&self.config.setup, &transition.config.setup));
        if let Some(change) = setups.and_then(|(old, new)| spectral::forgetting_last_step(old, new)) {
            changes.push(change);
            transition = self.config.after(&changes)?;
        }
        self.branch();
        self.drop_conflicts(&transition.config);
        let event = Event { time: self.clock.time, changes, pane: None };
        self.schedule.insert(self.applied, ScheduledEvent { event, is_by_hand: true });
        self.enter(transition);
        Ok(())
    }

    /// Drops the changes by hand that lie ahead after a [`rewind`](Self::rewind).
    pub(crate) fn branch(&mut self) {
        let ahead = self.schedule.split_off(self.applied);
        self.schedule.extend(ahead.into_iter().filter(|entry| !entry.is_by_hand));
    }

    /// Drops the events ahead that no longer make sense from `config` on, such as one for a deleted body.
    fn drop_conflicts(&mut self, config: &Config) {
        let (mut config, ahead) = (config.clone(), self.schedule.split_off(self.applied));
        for entry in ahead {
            if let Some(transition) =
                config.after(&entry.event.changes).ok().filter(|transition| !transition.needs_restart)
            {
                config = transition.config;
                self.schedule.push(entry);
            }
        }
    }

    /// This run at time zero again, with `changes`. Settings that were changed by hand stay; gestures do not.
    pub(crate) fn restarted(&self, changes: &[Change]) -> Result<Self> {
        let by_hand = self.schedule[..self.applied]
            .iter()
            .filter(|entry| entry.is_by_hand)
            .flat_map(|entry| &entry.event.changes);
        let kept: Vec<_> = by_hand.chain(changes).filter(|change| !change.is_gesture()).cloned().collect();
        let events = self.schedule.iter().filter(|entry| !entry.is_by_hand).map(|entry| entry.event.clone());
        // A change that builds on one of the scene's events can only start from the settings in force.
        let start = self.start.with(&kept).or_else(|_| self.start.with_config(&self.config).with(changes))?;
        let mut run = Self::new(&start.with_events(events.collect()))?;
        run.drop_conflicts(&start.config);
        Ok(run)
    }

    /// The scene that replays this run: its start, with each change since as an event.
    pub fn scene(&self) -> Scene {
        self.start.with_events(self.schedule.iter().map(|entry| entry.event.clone()).collect())
    }

    /// The settings in force.
    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    /// The events that have been applied, in order.
    pub(crate) fn past_events(&self) -> impl Iterator<Item = &Event> {
        self.schedule[..self.applied].iter().map(|entry| &entry.event)
    }

    pub(crate) fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// Why the run has stopped, if it went unstable.
    pub(crate) fn failure(&self) -> Option<Instability> {
        self.failure
    }
}
