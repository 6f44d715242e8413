//! The title and the description, which belong to a whole session and to no moment of its run.

use super::{Intent, Session};
use crate::error::Result;
use crate::scene::Change;

impl Session {
    /// Makes `change`, a new title or description, in the set-up of every pane. The run neither branches nor restarts.
    pub fn reword(&mut self, change: Change) -> Result<()> {
        let changes = [change];
        let mut reworded = Vec::new();
        for pane in &self.panes {
            reworded.push((pane.run.start.with(&changes)?, pane.run.config.after(&changes)?.config));
        }
        self.remember(Intent::Own);
        for (pane, (start, config)) in self.panes.iter_mut().zip(reworded) {
            pane.run.start = start;
            pane.run.config = config;
        }
        Ok(())
    }
}
