//! What a reader can take over from the settings before a change, so that the change costs only what it alters.

use super::Setup;
use crate::immersed::kind::BodyKind;
use crate::immersed::tracers::Scatter;
use crate::input::reader::Log;
use crate::scene::body::Body;
use crate::scene::change_set::ChangeSet;
use crate::scene::key::{Part, Section};
use crate::scene::solver::Method;

/// The settings before some `changes`, with the origin of each body and each group of tracers after them.
pub struct Earlier<'a> {
    pub setup: &'a Setup,
    pub changes: &'a ChangeSet,
    pub bodies: &'a [Option<usize>],
    pub tracers: &'a [Option<usize>],
}

impl Earlier<'_> {
    /// Whether any entry of a list can be taken over. None can if the box or the parameters have changed.
    pub fn is_of_use(&self) -> bool {
        !self.changes.touches(|section| matches!(section, Section::Domain | Section::Parameters))
    }

    fn is_edited(&self, list: Section, index: usize) -> bool {
        let mut keys = self.changes.edits().iter().map(|edit| &edit.key);
        keys.any(|key| key.section == list && key.parts.first() == Some(&Part::Index(index)))
    }

    /// The group of tracers at `index`, if reading it again would give the same.
    pub fn tracers(&self, index: usize) -> Option<Scatter> {
        let origin = self.tracers[index]?;
        if self.is_edited(Section::Tracers, origin) { None } else { Some(self.setup.tracers[origin].clone()) }
    }

    /// The body at `index`, if reading it again as a `kind` under `method` and `step` would give the same.
    /// Its defaults then go into `log`.
    pub fn body(&self, index: usize, kind: BodyKind, method: &Method, step: f64, log: &Log) -> Option<Body> {
        let old = self.setup;
        if self.bodies[index] != Some(index) || self.is_edited(Section::Body, index) {
            return None;
        }
        let body = &old.bodies[index];
        let is_same = body.role.is_read_alike(&old.method, old.step, method, step);
        let prefix = format!("body.{index}.");
        // Only the reader knows whether a warning still holds.
        let has_warning = old.warnings.iter().any(|warning| warning.starts_with(prefix.trim_end_matches('.')));
        if !is_same || body.role.kind() != kind || has_warning {
            return None;
        }
        let defaults = old.defaults.range(prefix.clone()..).take_while(|(key, _)| key.starts_with(&prefix));
        log.defaults.borrow_mut().extend(defaults.map(|(key, value)| (key.clone(), value.clone())));
        Some(body.clone())
    }
}
