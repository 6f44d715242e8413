//! Runs side by side that advance together and can be rewound. The window and the recorder both show a [`Session`].

pub mod document;
pub mod file_link;
mod frame;
mod history;
mod pacing;
mod pane;
#[cfg(test)]
mod tests;
mod undo;
mod wording;
pub mod worker;

use std::time::Duration;

#[cfg(feature = "gui")]
pub use self::frame::PaneFrame;
pub use self::frame::{Frame, MethodLabel, subtitles};
use self::pane::Pane;
pub use self::pane::Sample;
use super::{Simulation, memory};
use crate::error::{Error, Result};
use crate::numerics::parallel;
use crate::numerics::vector::Vector;
use crate::observe::quantity::Quantity;
use crate::scene::change_set::ChangeSet;
use crate::scene::config::Config;
use crate::scene::gesture::{Gesture, GestureKind};
use crate::scene::view::View;
use crate::scene::{Change, Scene};

pub const MAX_PANES: usize = 4;
/// The most memory that the saved states of all panes take together.
pub const HISTORY_BUDGET: usize = 512 << 20;
/// The seconds that a step must take for each pane to get a thread of its own.
const WORTH_A_THREAD: f64 = 1e-4;

/// Why an edit is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    /// The user's own work.
    Own,
    /// More of the last edit, as in a drag. One undo takes back all of it.
    Continued,
    /// A change that the program proposed, as a lesson does. It does not count as unsaved work.
    Offered,
}

/// A push on the fluid, and the time at which it was made.
#[derive(Clone, Copy, PartialEq)]
pub struct Stir {
    time: f64,
    pub at: crate::numerics::vector::Point<3>,
    pub radius: f64,
}

pub struct Session {
    panes: Vec<Pane>,
    /// The time that every pane is to reach.
    goal: f64,
    /// The length of the run as it was opened, which sets the pace of playback and of sampling.
    span: f64,
    budget: usize,
    edits: undo::Edits,
    /// Whether an [`Intent::Continued`] edit can join the last one.
    is_mid_edit: bool,
    /// A number that changes with each edit by the user, and is zero before the first.
    revision: u64,
    /// The last number that was given to a pane or a revision.
    serial: u64,
    /// The wall time spent on saving states since the worker last reset this count.
    saving_time: Duration,
}

impl Session {
    /// One pane for each entry of the scene's `compare` list, at time zero.
    pub fn new(scene: &Scene) -> Result<Self> {
        let scenes = scene.compared()?;
        check_panes(scene.name(), &scenes.iter().map(|scene| &scene.config).collect::<Vec<_>>())?;
        let left = memory::reserve(scene.name(), scenes.iter().map(|scene| memory::need(&scene.config.setup)).sum())?;
        let session = Self::of(scenes.iter().map(Simulation::new).collect::<Result<_>>()?);
        // The history takes at most half of what the runs leave.
        Ok(Self { budget: left.map_or(session.budget, |left| session.budget.min(left as usize / 2)), ..session })
    }

    fn of(runs: Vec<Simulation>) -> Self {
        let setup = &runs[0].config.setup;
        let span = if setup.end > 0.0 { setup.end } else { 1000.0 * setup.step };
        let panes: Vec<_> = runs.into_iter().zip(1..).map(|(run, id)| Pane::new(id, run)).collect();
        let mut session = Self {
            serial: panes.len() as u64,
            panes,
            goal: 0.0,
            span,
            budget: HISTORY_BUDGET,
            edits: undo::Edits::default(),
            is_mid_edit: false,
            revision: 0,
            saving_time: Duration::ZERO,
        };
        session.goal = session.time();
        session
    }

    /// The runs that can take another step.
    fn moving(&self) -> impl Iterator<Item = &Simulation> {
        self.panes.iter().filter(|pane| pane.can_step()).map(|pane| &pane.run)
    }

    /// The time of the pane that is furthest behind. Panes that have stopped are left out.
    pub fn time(&self) -> f64 {
        let latest = || self.panes.iter().map(|pane| pane.run.time()).fold(0.0, f64::max);
        self.moving().map(Simulation::time).reduce(f64::min).unwrap_or_else(latest)
    }

    /// The time at which the last pane ends, allowing for scheduled changes to `time.end`.
    pub fn end(&self) -> f64 {
        self.panes.iter().map(|pane| pane.run.end()).fold(0.0, f64::max)
    }

    /// The view that the scene and its events ask for now.
    pub fn view(&self) -> &View {
        &self.panes[0].run.config.view
    }

    /// Whether no pane can move, and some pane has stopped short of its end.
    fn is_stalled(&self) -> bool {
        self.moving().next().is_none() && self.panes.iter().any(Pane::is_in_trouble)
    }

    /// The error of the first pane that has stopped short of its end.
    pub fn trouble(&self) -> Option<Error> {
        self.panes.iter().find_map(Pane::trouble)
    }

    /// Saves no states from now on, for a run that will never be rewound.
    pub fn keep_no_history(&mut self) {
        self.budget = 0;
    }

    fn longest_step(&self) -> Option<f64> {
        self.moving().map(|run| run.config.setup.step).reduce(f64::max)
    }

    /// Moves the goal on by the longest time step of any pane. Returns false if no pane can move.
    fn tick(&mut self) -> bool {
        let Some(step) = self.longest_step() else { return false };
        self.goal = self.time() + step;
        true
    }

    /// Steps the panes that are furthest behind the goal, and gives their number. That is zero once all have reached it.
    pub fn work(&mut self) -> usize {
        let goal = self.goal;
        let span = self.span;
        let budget = self.budget / self.panes.len();
        let behind = self.moving().filter(|run| !run.has_reached(goal));
        let Some(last) = behind.min_by(|a, b| a.time().total_cmp(&b.time())) else { return 0 };
        // A pane that is ahead of where the last one's step ends has to wait.
        let reach = goal.min(last.time() + last.config.setup.step);
        let is_due = |pane: &&mut Pane| pane.can_step() && !pane.run.has_reached(reach);
        let mut due: Vec<_> = self.panes.iter_mut().filter(is_due).map(|pane| (pane, Duration::ZERO)).collect();
        let step = |(pane, saving_time): &mut (&mut Pane, Duration)| *saving_time = pane.step(span, budget);
        if due.iter().any(|(pane, _)| pane.run.seconds_per_step().is_some_and(|seconds| seconds > WORTH_A_THREAD)) {
            parallel::each(due.iter_mut(), &step);
        } else {
            due.iter_mut().for_each(step);
        }
        self.saving_time += due.iter().map(|&(_, saving_time)| saving_time).sum::<Duration>();
        due.len()
    }

    /// Whether the goal is more than a step or two away, as it is after a jump on the timeline.
    fn is_catching_up(&self) -> bool {
        self.longest_step().is_some_and(|step| self.goal > self.time() + 2.0 * step)
    }

    /// Brings all panes to the time of the one that is furthest ahead, and drops any goal beyond that.
    fn synchronise(&mut self) {
        let front = self.moving().map(Simulation::time).fold(self.time(), f64::max);
        self.goal = self.goal.min(front);
        while self.work() > 0 {}
    }

    /// Adds the present to each pane's series, unless a sample is already near.
    pub fn sample(&mut self) {
        self.panes.iter_mut().for_each(|pane| pane.sample(self.span));
    }

    /// Goes to the saved state before `time`, if that is nearer, and makes `time` the goal of [`work`](Self::work).
    pub fn seek(&mut self, time: f64) -> Result<()> {
        self.goal = time.clamp(0.0, self.end());
        self.is_mid_edit = false;
        self.panes.iter_mut().try_for_each(|pane| pane.approach(self.goal))
    }

    /// Makes `time` the goal of [`work`](Self::work), without rewinding any pane that is past it.
    pub fn aim(&mut self, time: f64) {
        self.goal = time;
    }

    /// Makes the changes that `changes` gives for each pane, from its index and settings, all or none.
    ///
    /// If they alter the initial state of one pane, all start again. Otherwise the run branches here.
    pub fn edit(&mut self, intent: Intent, changes: impl Fn(usize, &Config) -> Vec<Change>) -> Result<()> {
        self.synchronise();
        let decoded = |(index, pane): (usize, &Pane)| Ok(ChangeSet::decode(&changes(index, &pane.run.config))?);
        let lists = self.panes.iter().enumerate().map(decoded).collect::<Result<Vec<_>>>()?;
        if lists.iter().all(ChangeSet::is_empty) {
            return Ok(());
        }
        let mut needs_restart = false;
        for (Pane { run, .. }, list) in self.panes.iter().zip(&lists) {
            let transition = run.config.transition(list)?;
            if !transition.needs_restart {
                transition.check_at(run.time())?;
            }
            needs_restart |= transition.needs_restart;
        }
        if needs_restart {
            return self.restart(intent, &lists);
        }
        self.fork_here(intent)?;
        self.panes.iter_mut().zip(&lists).try_for_each(|(pane, list)| pane.apply(list))
    }

    /// Starts again at time zero. Settings that were changed stay; gestures do not.
    pub fn reset(&mut self) -> Result<()> {
        self.restart(Intent::Offered, &vec![ChangeSet::default(); self.panes.len()])
    }

    /// Starts each pane again at time zero, with its own list of changes.
    fn restart(&mut self, intent: Intent, lists: &[ChangeSet]) -> Result<()> {
        // The present runs stay in memory until all of the new ones are made. A refused change is reported by `restarted`.
        let need = |(pane, list): (&Pane, &ChangeSet)| {
            pane.run.config.transition(list).map_or(0, |new| memory::need(&new.config.setup))
        };
        memory::reserve(self.panes[0].run.start.name(), self.panes.iter().zip(lists).map(need).sum())?;
        let runs = self.panes.iter().zip(lists).map(|(pane, list)| pane.run.restarted(list));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        self.remember(if intent == Intent::Continued { Intent::Own } else { intent });
        self.panes = runs.into_iter().map(|run| Pane::new(self.next_serial(), run)).collect();
        self.goal = 0.0;
        self.is_mid_edit = false;
        Ok(())
    }

    /// Forgets what came after the present, with the changes that were made by hand there.
    pub fn branch(&mut self) -> Result<()> {
        self.synchronise();
        self.fork_here(Intent::Offered)
    }

    /// Records an undo step, and drops the future of every pane.
    fn fork_here(&mut self, intent: Intent) -> Result<()> {
        self.goal = self.time();
        self.remember(intent);
        self.panes.iter_mut().try_for_each(Pane::branch)
    }

    /// Moves the end on by the length that the run was opened with.
    fn extend(&mut self) -> Result<()> {
        let end = self.time() + self.span;
        self.edit(
            Intent::Offered,
            |_, config| {
                if config.setup.end < end { vec![Change::of("time.end", end)] } else { Vec::new() }
            },
        )
    }

    /// Adds a pane that goes on from the state of the last one, with `changes`.
    pub fn add_pane(&mut self, changes: &[Change]) -> Result<()> {
        if self.panes.len() == MAX_PANES {
            return Err(Error::Input(format!("there is room for {MAX_PANES} panes. Remove one first")));
        }
        self.synchronise();
        let last = self.panes.len() - 1;
        let run = &self.panes[last].run;
        run.config.after(changes)?;
        memory::reserve(run.start.name(), memory::need(&run.config.setup))?;
        self.fork_here(Intent::Own)?;
        let id = self.next_serial();
        self.panes.push(self.panes[last].fork(id));
        let budget = self.budget / self.panes.len();
        self.panes.iter_mut().for_each(|pane| pane.history.fit(budget));
        self.edit(Intent::Continued, |index, _| if index > last { changes.to_vec() } else { Vec::new() })
    }

    /// Removes a pane, unless it is the only one.
    pub fn remove_pane(&mut self, index: usize) {
        if index < self.panes.len() && self.panes.len() > 1 {
            self.remember(Intent::Own);
            self.panes.remove(index);
        }
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// The scene that replays every pane, and opens with `view`.
    pub fn scene(&self, view: &View) -> Result<Scene> {
        let scenes =
            self.panes.iter().map(|pane| Ok(start_with_view(&pane.run, view)?.with_events(pane.run.all_events())));
        Scene::side_by_side(&scenes.collect::<Result<Vec<_>>>()?)
    }

    /// The scene of each pane as a reset would start it.
    pub fn starts(&self) -> Result<Vec<Scene>> {
        self.panes.iter().map(|pane| Ok(pane.run.restarted(&ChangeSet::default())?.scene())).collect()
    }

    /// The latest stir of each pane.
    pub fn stirs(&self) -> impl Iterator<Item = Option<Stir>> {
        self.panes.iter().map(|Pane { run, .. }| {
            let (time, stir) = run.last_gesture(GestureKind::Stir)?;
            let Ok(Gesture::Stir { at, radius, velocity }) = stir.read(&run.config.setup) else { return None };
            // A stir of no velocity is no push: older scenes use it to mark where a run went on after an instability.
            if velocity == Vector::ZERO { None } else { Some(Stir { time, at, radius }) }
        })
    }
}

/// The start of `run`, which opens with `view`. A field that the run cannot show throughout is left out.
fn start_with_view(run: &Simulation, view: &View) -> Result<Scene> {
    let start = &run.start;
    let mut changes = view.changes_from(&start.config.view, start.config.setup.domain.dimension);
    // Only these two fields come and go with a scheme or a body.
    let may_go = matches!(view.field, Quantity::Divergence | Quantity::GridDivergence);
    if !start.config.setup.fields().contains(&view.field) || may_go && run.scene().with(&changes).is_err() {
        changes.retain(|change| change.key != "view.field");
    }
    Ok(start.with_config(start.config.after(&changes)?.config))
}

fn check_panes(name: &str, panes: &[&Config]) -> Result<()> {
    let dimension = |config: &Config| config.setup.domain.dimension;
    let fault = match panes {
        [] => "it holds no run".to_owned(),
        _ if panes.len() > MAX_PANES => format!("it compares {} runs, and there is room for {MAX_PANES}", panes.len()),
        [first, rest @ ..] if rest.iter().any(|pane| dimension(pane) != dimension(first)) => {
            "it compares 2D and 3D runs, which cannot share a camera".to_owned()
        }
        _ => return Ok(()),
    };
    Err(Error::Input(format!("{name}: {fault}. Edit its `compare` list, or use `ibscope compare`")))
}
