//! Undo and redo. Runs repeat bit for bit, so neither stores a state: both replay from the history.

use super::pane::{Pane, ReplayPoint};
use super::{Intent, Session};
use crate::error::Result;

const UNDO_DEPTH: usize = 100;

/// The edits of a session that can be taken back, and those that can be made again.
#[derive(Default)]
pub struct Edits {
    /// The moment before each edit, with the latest edit last.
    made: Vec<Moment>,
    /// The edit that was undone most recently comes last.
    undone: Vec<Undone>,
}

/// All that it takes to play a session again up to one time.
#[derive(Clone)]
struct Moment {
    panes: Vec<ReplayPoint>,
    time: f64,
    revision: u64,
}

struct Undone {
    before_the_edit: Moment,
    at_the_undo: Moment,
}

impl Edits {
    pub fn can_undo(&self) -> bool {
        !self.made.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }
}

impl Session {
    /// Records an undo step, ahead of an edit. The edits that were undone can then no longer be redone.
    pub(super) fn remember(&mut self, intent: Intent) {
        if !(intent == Intent::Continued && self.is_mid_edit) {
            let present = self.moment(self.time());
            let made = &mut self.edits.made;
            made.push(present);
            made.drain(..made.len().saturating_sub(UNDO_DEPTH));
        }
        if intent != Intent::Offered {
            self.revision = self.next_serial();
        }
        self.edits.undone.clear();
        self.is_mid_edit = true;
    }

    /// Takes back the last edit, and makes the moment before that edit the goal of [`work`](Self::work).
    pub fn undo(&mut self) -> Result<()> {
        let Some(before_the_edit) = self.edits.made.pop() else { return Ok(()) };
        // The panes may still be on their way to the goal of an earlier undo.
        let at_the_undo = self.moment(self.goal);
        self.return_to(before_the_edit.clone())?;
        self.edits.undone.push(Undone { before_the_edit, at_the_undo });
        Ok(())
    }

    /// Makes the last undone edit again, and makes the moment of its undo the goal of [`work`](Self::work).
    pub fn redo(&mut self) -> Result<()> {
        let Some(Undone { before_the_edit, at_the_undo }) = self.edits.undone.pop() else { return Ok(()) };
        // The states that were saved since the undo belong to a run without the edit.
        for pane in &mut self.panes {
            pane.history.truncate(before_the_edit.time);
        }
        self.return_to(at_the_undo)?;
        self.edits.made.push(before_the_edit);
        Ok(())
    }

    fn moment(&self, time: f64) -> Moment {
        Moment { panes: self.panes.iter().map(Pane::replay_point).collect(), time, revision: self.revision }
    }

    fn return_to(&mut self, moment: Moment) -> Result<()> {
        let budget = self.budget / moment.panes.len();
        let panes = moment.panes.into_iter().map(|replay_point| Pane::reopen(replay_point, &self.panes, budget));
        self.panes = panes.collect::<Result<_>>()?;
        self.goal = moment.time;
        self.revision = moment.revision;
        self.is_mid_edit = false;
        Ok(())
    }
}
