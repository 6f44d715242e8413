//! A run's events: those of its scene, and the changes that are made by hand as it goes.

use super::{Simulation, engines, memory, spectral};
use crate::error::Result;
use crate::immersed::dye::Dye;
use crate::numerics::vector::resized;
use crate::scene::change_set::ChangeSet;
use crate::scene::config::{Config, Transition};
use crate::scene::event::Event;
use crate::scene::gesture::{Gesture, GestureKind, WrittenGesture};
use crate::scene::key::Section;
use crate::scene::{Change, Scene};

/// An event in a run's schedule.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ScheduledEvent {
    pub event: Event,
    /// Whether the event was applied by hand, and not written in the scene.
    pub is_by_hand: bool,
}

impl ScheduledEvent {
    /// This event with only those of its changes that `keep` gives, unless none is left.
    pub fn reduced(&self, keep: impl FnOnce(&ChangeSet) -> ChangeSet) -> Option<Self> {
        let changes = keep(&self.event.changes);
        if changes.is_empty() { None } else { Some(Self { event: Event::new(self.event.time, changes), ..*self }) }
    }

    fn gestures_alone(&self) -> Option<Self> {
        self.reduced(ChangeSet::without_edits)
    }
}

impl Simulation {
    /// The events that have yet to be applied, in order.
    pub(super) fn events_ahead(&self) -> impl Iterator<Item = &Event> {
        self.schedule[self.applied..].iter().map(|entry| &entry.event)
    }

    /// The latest gesture of this `kind` that has been made, with its time.
    pub(crate) fn last_gesture(&self, kind: GestureKind) -> Option<(f64, &WrittenGesture)> {
        let mut past = self.schedule[..self.applied].iter().rev().map(|entry| &entry.event);
        past.find_map(|event| {
            Some((event.time, event.changes.gestures().iter().rfind(|gesture| gesture.kind == kind)?))
        })
    }

    /// The settings after each event ahead that edits a section which passes `test`, with the time of that event.
    pub(crate) fn settings_ahead(&self, test: impl Fn(Section) -> bool) -> Vec<(f64, Config)> {
        let mut found = Vec::new();
        let relevant = self.events_ahead().enumerate().filter(|(_, event)| event.changes.touches(&test));
        let count = relevant.last().map_or(0, |(last, _)| last + 1);
        let mut config = self.config.clone();
        for event in self.events_ahead().take(count) {
            let Ok(transition) = config.transition(&event.changes) else { break };
            config = transition.config;
            if event.changes.touches(&test) {
                found.push((event.time, config.clone()));
            }
        }
        found
    }

    pub(super) fn apply_due_events(&mut self) -> Result<()> {
        while self.events_ahead().next().is_some_and(|event| self.has_reached(event.time)) {
            self.apply_next_event()?;
        }
        Ok(())
    }

    /// Applies the first event ahead, whether or not it is due.
    pub(super) fn apply_next_event(&mut self) -> Result<()> {
        let transition = self.admit(&self.schedule[self.applied].event.changes)?;
        self.enter(transition);
        Ok(())
    }

    /// The transition that `changes` would make now. It is an error if the run cannot go on with them.
    fn admit(&self, changes: &ChangeSet) -> Result<Transition> {
        let transition = self.config.in_mid_run(changes, self.clock.time)?;
        if transition.alters_setup {
            let growth = memory::need(&transition.config.setup).saturating_sub(memory::need(&self.config.setup));
            memory::reserve(self.start.name(), growth)?;
        }
        Ok(transition)
    }

    /// Makes the first event ahead take effect, as `transition`.
    fn enter(&mut self, transition: Transition) {
        let is_good = self.is_in_good_state();
        if !is_good {
            self.take_backup_from_engine();
        }
        engines::hand_over(&mut self.engine, &self.config.setup, &transition.config.setup, self.clock.time);
        self.engine.change(&self.config.setup, &transition, self.clock.time);
        let domain = &transition.config.setup.domain;
        for gesture in &transition.gestures {
            if let &Gesture::Paint { at, radius } = gesture {
                self.dye.get_or_insert_with(|| Dye::new(domain)).paint(resized(at), radius, 2.0 * domain.h);
            }
        }
        self.config = transition.config;
        self.applied += 1;
        self.failure = None;
        if transition.alters_setup {
            self.slid_since = transition.bodies.iter().map(|origin| self.slid_since[(*origin)?]).collect();
            self.examine_settings();
        }
        if is_good {
            self.back_up();
        }
    }

    /// Makes `changes` together, now. If they are refused, nothing changes.
    ///
    /// The run goes on from its present state, unless they alter the initial one, such as the grid
    /// or a body's shape: then it starts again with the settings that are in force. Events ahead
    /// that the changes make invalid are dropped.
    pub fn apply(&mut self, changes: &[Change]) -> Result<()> {
        self.apply_decoded(&ChangeSet::decode(changes)?)
    }

    pub(crate) fn apply_decoded(&mut self, changes: &ChangeSet) -> Result<()> {
        let Transition { config, needs_restart, .. } = self.config.transition(changes)?;
        if needs_restart {
            *self = self.restarted(changes)?;
            return Ok(());
        }
        let mut events = self.config.news_in(changes).into_events();
        if self.failure.is_some() && spectral::remembers_across(&self.config.setup, &config.setup) {
            // The backup holds no earlier advection, so a replay must do without it here too.
            events.push(ChangeSet::of(Vec::new(), vec![WrittenGesture::RECOVER]));
        }
        for changes in events {
            // Only the first of these events has edits, so only the first can be refused.
            let transition = self.admit(&changes)?;
            self.branch();
            self.failure = None;
            if changes.is_empty() {
                continue;
            }
            if !changes.edits().is_empty() {
                self.drop_conflicts(&transition.config);
            }
            let event = Event::new(self.clock.time, changes);
            self.schedule.insert(self.applied, ScheduledEvent { event, is_by_hand: true });
            self.enter(transition);
        }
        Ok(())
    }

    /// For a run that has taken no step: makes the edits of `changes` part of its start, and its gestures events.
    pub(crate) fn apply_before_first_step(&mut self, changes: &ChangeSet) -> Result<()> {
        let start = self.start.with_config(self.config.transition(changes)?.config);
        let past = self.schedule[..self.applied].iter().filter_map(ScheduledEvent::gestures_alone);
        let new = changes.without_edits().into_events().into_iter().filter(|set| !set.is_empty());
        let new = new.map(|gestures| ScheduledEvent { event: Event::new(0.0, gestures), is_by_hand: true });
        let ahead = self.schedule[self.applied..].iter().filter(|entry| !entry.is_by_hand).cloned();
        let mut run = Self::starting_with(start, past.chain(new).chain(ahead).collect())?;
        run.apply_due_events()?;
        *self = run;
        Ok(())
    }

    /// Drops the changes by hand that lie ahead after a [`rewind`](Self::rewind).
    pub(crate) fn branch(&mut self) {
        let ahead = self.schedule.split_off(self.applied);
        self.schedule.extend(ahead.into_iter().filter(|entry| !entry.is_by_hand));
    }

    /// Drops the events ahead that no longer make sense from `config` on, such as one for a deleted body.
    pub(super) fn drop_conflicts(&mut self, config: &Config) {
        let ahead = self.schedule.split_off(self.applied);
        self.schedule.extend(without_conflicts(config, ahead));
    }

    /// The run of `start` at time zero, with those events of `schedule` that make sense from there.
    fn starting_with(start: Scene, schedule: Vec<ScheduledEvent>) -> Result<Self> {
        let schedule = without_conflicts(&start.config, schedule);
        Self::replaying(start, schedule)
    }

    /// This run at time zero again, with `changes`. The settings that were changed by hand or at time zero become
    /// part of its start. The gestures that were made by hand are dropped.
    pub(crate) fn restarted(&self, changes: &ChangeSet) -> Result<Self> {
        let changes = changes.without_gestures();
        let (past, ahead) = self.schedule.split_at(self.applied);
        let joins_start = |entry: &&ScheduledEvent| entry.is_by_hand || entry.event.time == 0.0;
        let in_turn = || {
            let edits = past.iter().filter(joins_start).map(|entry| entry.event.changes.without_gestures());
            let mut all = edits.chain([changes.clone()]);
            all.try_fold(self.start.config.clone(), |config, changes| Some(config.transition(&changes).ok()?.config))
        };
        let has_scripted_edits =
            past.iter().any(|entry| !joins_start(&entry) && !entry.event.changes.edits().is_empty());
        // A change that builds on one of the scene's events can only start from the settings in force.
        let replayed = if has_scripted_edits { in_turn() } else { None };
        let config = match replayed {
            Some(config) => config,
            None => self.config.transition(&changes)?.config,
        };
        let scripted = past.iter().filter(|entry| !entry.is_by_hand);
        let scripted =
            scripted.filter_map(|entry| if joins_start(&entry) { entry.gestures_alone() } else { Some(entry.clone()) });
        let schedule = scripted.chain(ahead.iter().filter(|entry| !entry.is_by_hand).cloned());
        Self::starting_with(self.start.with_config(config), schedule.collect())
    }

    /// The scene that replays this run: its start, with each change since as an event.
    pub fn scene(&self) -> Scene {
        self.start.with_events(self.all_events())
    }

    pub(super) fn all_events(&self) -> Vec<Event> {
        self.schedule.iter().map(|entry| entry.event.clone()).collect()
    }
}

/// The `events` that are valid when a run with the settings `start` applies them in turn.
fn without_conflicts(start: &Config, events: Vec<ScheduledEvent>) -> Vec<ScheduledEvent> {
    let mut config = start.clone();
    let is_valid = |entry: &ScheduledEvent| {
        let Event { changes, time, .. } = &entry.event;
        config.in_mid_run(changes, *time).map(|transition| config = transition.config).is_ok()
    };
    events.into_iter().filter(is_valid).collect()
}
