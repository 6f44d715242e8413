//! Changes that apply at a set time.

use std::sync::Arc;

use toml::{Table, Value};

use super::change::Change;
use super::change_set::ChangeSet;
use super::config::Config;
use super::key::Section;
use crate::input::reader::{Fault, Node, Read};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: f64,
    pub changes: Arc<ChangeSet>,
    /// The one entry of the `compare` list that this applies to.
    pub pane: Option<usize>,
}

impl Event {
    /// An event for every pane.
    pub fn new(time: f64, changes: ChangeSet) -> Self {
        Self { time, changes: Arc::new(changes), pane: None }
    }

    pub(super) fn read(node: &Node, panes: usize) -> Read<Self> {
        let pane = node.get("pane").optional(Node::count)?;
        if pane.is_some_and(|pane| pane >= panes) {
            return Err(node.get("pane").fault(format!("`compare` has {panes} entries, counted from 0")));
        }
        let time = node.get("time").number()?;
        Ok(Self { pane, ..Self::new(time, read_changes(&node.get("set"))?) })
    }

    pub fn moves_the_end(&self) -> bool {
        self.changes.sets(Section::Time, "end")
    }

    /// Whether this event applies to the entry `pane` of the `compare` list, or with `None` to the scene's own run.
    pub(super) fn applies_to(&self, pane: Option<usize>) -> bool {
        self.pane.is_none() || self.pane == pane
    }

    pub(super) fn to_value(&self) -> Value {
        let mut table = Table::new();
        table.insert("time".to_owned(), self.time.into());
        table.extend(self.pane.map(|pane| ("pane".to_owned(), Value::Integer(pane as i64))));
        table.insert("set".to_owned(), self.changes.to_table().into());
        Value::Table(table)
    }
}

/// The table of changes at `node`.
pub(super) fn read_changes(node: &Node) -> Read<ChangeSet> {
    ChangeSet::decode(&Change::all_of(node.table()?)).map_err(|fault| node.fault(fault.to_string()))
}

/// Plays the events of `pane` through from `start`, so that a bad one is refused before the run.
pub(super) fn rehearse(start: &Config, events: &[Event], pane: Option<usize>) -> Read<()> {
    let mut order: Vec<_> = events.iter().enumerate().filter(|(_, event)| event.applies_to(pane)).collect();
    order.sort_by(|(_, a), (_, b)| a.time.total_cmp(&b.time));
    let mut config = start.clone();
    for (index, event) in order {
        let in_event = |fault: Fault| Fault::at(&format!("event.{index}.set"), fault.to_string());
        config = config.in_mid_run(&event.changes, event.time).map_err(in_event)?.config;
    }
    Ok(())
}
