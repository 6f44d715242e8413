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
mod recovery;
mod schedule;
pub mod session;
mod spectral;

use std::time::Duration;

use self::checkpoint::{Additions, SavedState};
use self::clock::Clock;
use self::engine::Engine;
use self::recovery::Backup;
use self::schedule::ScheduledEvent;
use crate::error::{Error, Instability, Result};
use crate::host::clock::Instant;
use crate::immersed::dye::{Dye, TooFast};
use crate::immersed::watch::Health;
use crate::observe::fields::FieldName;
pub use crate::observe::snapshot::Snapshot;
pub use crate::observe::summary::{BodySummary, LoopSummary, ProbeSummary, Summary};
use crate::observe::warning::Warning;
use crate::scene::Scene;
use crate::scene::config::Config;
use crate::scene::event::Event;
use crate::scene::key::Section;

/// The number of steps between checks for warnings. A check costs less than a step.
const EXAMINATION_INTERVAL: u64 = 128;

/// The wall time that a run has spent in steps, and the number of those steps.
#[derive(Clone, Copy, Default)]
struct Effort {
    wall_time: Duration,
    steps: u32,
}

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
    /// How many events of `schedule` have been applied.
    applied: usize,
    config: Config,
    clock: Clock,
    engine: Box<dyn Engine>,
    /// The dye that the flow carries, once the scene has set some or the user has painted some.
    dye: Option<Dye>,
    /// How the last step ended.
    health: Health,
    /// The number of the last step that jolted the markers, if any has since the run was started or rewound.
    last_jolt: Option<u64>,
    backup: Backup,
    failure: Option<Instability>,
    effort: Effort,
    /// The warnings so far, in the order in which they arose.
    warnings: Vec<Warning>,
    /// For each body, the time at which its markers began to slide along it, if they have.
    slid_since: Vec<Option<f64>>,
}

impl Simulation {
    /// The scene's own settings at time zero. Its `compare` list is ignored; see [`Scene::compared`].
    pub fn new(scene: &Scene) -> Result<Self> {
        let (own, of_panes): (Vec<&Event>, Vec<&Event>) = scene.events.iter().partition(|event| event.pane.is_none());
        let mut schedule: Vec<_> =
            own.into_iter().map(|event| ScheduledEvent { event: event.clone(), is_by_hand: false }).collect();
        schedule.sort_by(|a, b| a.event.time.total_cmp(&b.event.time));
        let mut start = scene.with_events(Vec::new());
        if !of_panes.is_empty() {
            let adds_bodies = of_panes.iter().any(|event| event.changes.touches(|section| section == Section::Body));
            start.warnings.push(format!(
                "event: this run leaves out the events that name a `pane`{}. To run the panes, use `ibscope compare` without --vary",
                if adds_bodies { ", and so the bodies that they add or change" } else { "" }
            ));
        }
        Self::replaying(start, schedule)
    }

    /// The run at time zero, with all of `schedule` ahead.
    fn replaying(start: Scene, schedule: Vec<ScheduledEvent>) -> Result<Self> {
        let config = start.config.clone();
        let setup = &config.setup;
        memory::reserve(start.name(), memory::need(setup))?;
        let named = |error| Error::Input(format!("{}: {error}", start.name()));
        setup.check_new_bodies(&[], 0.0).map_err(|fault| named(fault.into()))?;
        let engine = engines::start(setup).map_err(named)?;
        let dye =
            setup.dye.initial.as_ref().map(|initial| Dye::start(&setup.domain, initial)).transpose().map_err(named)?;
        let additions = Additions { dye: dye.as_ref().map(Dye::values), ..Additions::default() };
        let saved =
            SavedState { clock: Clock::default(), applied: 0, config, failure: None, additions, state: Vec::new() };
        let mut run = Self::assemble(start, schedule, saved, engine).expect("the dye lies on the scene's own grid");
        run.examine_settings();
        run.back_up();
        Ok(run)
    }

    /// Puts a run together from the state `saved` and an `engine` that already holds the solver's part of that state.
    /// The state also becomes the run's backup. Gives `None` if the saved dye belongs to another grid.
    fn assemble(
        start: Scene,
        schedule: Vec<ScheduledEvent>,
        mut saved: SavedState,
        mut engine: Box<dyn Engine>,
    ) -> Option<Self> {
        let dye = match &saved.additions.dye {
            Some(values) => Some(Dye::with_values(&saved.config.setup.domain, values)?),
            None => None,
        };
        saved.additions.slid_since.resize(saved.config.setup.bodies.len(), None);
        engine.back_up();
        Some(Self {
            start,
            schedule,
            applied: saved.applied,
            config: saved.config.clone(),
            clock: saved.clock,
            engine,
            dye,
            health: Health::Calm,
            last_jolt: None,
            failure: saved.failure.take(),
            effort: Default::default(),
            warnings: saved.additions.warnings.clone(),
            slid_since: saved.additions.slid_since.clone(),
            backup: Backup::in_engine(saved),
        })
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Whether the run has reached `time.end`, and no event is due that moves it.
    pub fn is_finished(&self) -> bool {
        let mut due = self.events_ahead().take_while(|event| self.has_reached(event.time));
        self.has_reached(self.config.setup.end) && !due.any(Event::moves_the_end)
    }

    /// The time at which the run ends, allowing for the events ahead that change `time.end`.
    pub(crate) fn end(&self) -> f64 {
        let mut config = self.config.clone();
        for event in self.events_ahead().filter(|event| event.moves_the_end()) {
            let of_end = event.changes.filtered(|edit| edit.key.is(Section::Time, "end"), |_| false);
            if event.time <= config.setup.end
                && let Ok(transition) = config.transition(&event.changes).or_else(|_| config.transition(&of_end))
            {
                config = transition.config;
            }
        }
        config.setup.end
    }

    /// Whether the run stands at `time` or later, up to round-off.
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
        let started = Instant::now();
        let health = self.advance()?;
        if health.is_unstable() {
            return Err(Error::Unstable(self.recover(health)));
        }
        self.effort.wall_time += started.elapsed();
        self.effort.steps = self.effort.steps.saturating_add(1);
        Ok(())
    }

    /// Takes one step, and judges the state that it ends with. After an error the state is that before the step.
    fn advance(&mut self) -> Result<Health> {
        let setup = &*self.config.setup;
        let time = self.clock.time;
        let (dt, next) = self.clock.next(setup.step, setup.end);
        let is_last = next.has_reached(setup.end, setup.step);
        if let Some(dye) = &self.dye {
            self.engine.feel_dye(dye, &setup.dye);
        }
        let before = self.health;
        self.health = self.engine.step(setup, time, dt, is_last)?;
        self.clock = next;
        if let Some(dye) = &mut self.dye
            && !self.health.is_unstable()
        {
            match dye.advance(&self.engine.field(FieldName::Velocity), setup.dye.diffusivity, dt) {
                Ok(()) => self.engine.release_dye(dye, dt),
                Err(TooFast) => self.health = Health::BlownUp,
            }
        }
        // Ringing shows only over several steps, and none follows the last. That step may also be a short one.
        let jolting_step = if before == Health::Jolted { setup.step } else { dt };
        if is_last && self.health.max(before) == Health::Jolted && self.is_beyond_stiffness_limit(jolting_step) {
            self.health = Health::Ringing;
        }
        if self.health == Health::Jolted {
            self.last_jolt = Some(next.steps);
        }
        if !self.health.is_unstable() {
            self.note_sliding(time);
            if is_last || next.steps.is_multiple_of(EXAMINATION_INTERVAL) {
                self.examine();
            }
            self.back_up_if_due();
        }
        Ok(self.health)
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

    /// The settings in force.
    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    pub(crate) fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// Why the run has stopped, if it went unstable.
    pub(crate) fn failure(&self) -> Option<Instability> {
        self.failure
    }
}
