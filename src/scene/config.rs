//! The settings in force at one moment, and how changes lead from one such moment to the next.

use std::sync::Arc;

use toml::Value;

use super::change::Change;
use super::change_set::{Action, ChangeSet, Edit};
use super::gesture::Gesture;
use super::key::Section;
use super::kinds::{altered_kinds, keep_kinds};
use super::sections::{Origins, Sections};
use super::settings;
use super::setup::{Earlier, Setup};
use super::view::{Caption, View};
use crate::input::attachments::Attachments;
use crate::input::reader::{Node, Read};
use crate::input::setting::Setting;

/// A scene without its `compare` list and events, both as written and as understood.
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    pub sections: Sections,
    pub attachments: Attachments,
    pub title: String,
    pub description: String,
    /// The setup is shared, because each frame has a copy and most events leave it unchanged.
    pub setup: Arc<Setup>,
    pub view: View,
    pub captions: Vec<Caption>,
}

/// The result of applying a set of changes: the new settings, and what a run must do to follow them.
pub struct Transition {
    pub config: Config,
    /// Whether any setting that a solver reads is edited.
    pub alters_setup: bool,
    /// Whether the velocity on a side may have changed.
    pub alters_sides: bool,
    /// The index that each body had before the changes, unless it is new.
    pub bodies: Origins,
    /// The index that each group of tracers had before the changes, unless it is new.
    pub tracers: Origins,
    pub gestures: Vec<Gesture>,
    /// Whether the changes alter the initial state, so that a run cannot go on from where it is.
    pub needs_restart: bool,
}

impl Config {
    pub(super) fn read(sections: Sections, attachments: &Attachments) -> Read<Self> {
        let setup = Setup::read(&sections, attachments, None)?;
        Self::around(Arc::new(setup), sections, attachments)
    }

    /// Reads the sections that `setup` does not cover.
    fn around(setup: Arc<Setup>, sections: Sections, attachments: &Attachments) -> Read<Self> {
        let section = |section| sections.node(section, &setup.scope);
        Ok(Self {
            title: section(Section::Title).or(String::new(), Node::text)?,
            description: section(Section::Description).or(String::new(), Node::text)?,
            view: View::read(&section(Section::View), &setup)?,
            captions: section(Section::Caption).each(Caption::read)?,
            setup,
            attachments: attachments.clone(),
            sections,
        })
    }

    /// The value of a dotted key as it is written, which may be an expression.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.sections.value(key)
    }

    /// The value of a dotted key as a number, if it is written and constant.
    pub fn number(&self, key: &str) -> Option<f64> {
        settings::node(key, self.value(key), &self.setup.scope).number().ok()
    }

    /// Decodes `changes` and applies them together: only the end result has to be valid.
    pub fn after(&self, changes: &[Change]) -> Read<Transition> {
        self.transition(&ChangeSet::decode(changes)?)
    }

    /// Applies `changes` together. Only what they can have altered is read again.
    pub fn transition(&self, changes: &ChangeSet) -> Read<Transition> {
        changes.check_is_of_one_run()?;
        let mut sections = self.sections.after(changes, &self.attachments)?;
        let altered = altered_kinds(&sections, &self.sections, changes);
        keep_kinds(&mut sections, &altered)?;
        let bodies = sections.origins(Section::Body, &self.sections, changes);
        let tracers = sections.origins(Section::Tracers, &self.sections, changes);
        let alters_setup = changes.touches(Section::is_of_setup);
        let config = if alters_setup {
            let earlier = Earlier { setup: &self.setup, changes, bodies: &bodies, tracers: &tracers };
            let reusable = if earlier.is_of_use() { Some(&earlier) } else { None };
            let setup = Setup::read(&sections, &self.attachments, reusable)?;
            Self::around(Arc::new(setup), sections, &self.attachments)?
        } else if changes.edits().is_empty() {
            self.clone()
        } else {
            Self::around(self.setup.clone(), sections, &self.attachments)?
        };
        let gestures = changes.gestures().iter().map(|gesture| gesture.read(&config.setup)).collect::<Read<_>>()?;
        let needs_restart = alters_setup && !self.setup.can_become(&config.setup, &bodies);
        let alters_sides = changes.touches(|section| matches!(section, Section::Domain | Section::Parameters));
        Ok(Transition { config, alters_setup, alters_sides, bodies, tracers, gestures, needs_restart })
    }

    /// Applies `changes` to a run that goes on at `time`. A new body gets the checks that it would get at the start.
    pub fn in_mid_run(&self, changes: &ChangeSet, time: f64) -> Read<Transition> {
        let transition = self.transition(changes)?;
        if transition.needs_restart {
            let is_of_start = |edit: &&Edit| Setting::of(&edit.key.to_string()).is_some_and(|key| key.needs_restart);
            let culprit = changes.edits().iter().find(is_of_start).unwrap_or(&changes.edits()[0]);
            let message = "this alters the initial state, so it cannot apply mid-run. Set it in the scene";
            return Err(culprit.key.fault(message));
        }
        transition.check_at(time)?;
        Ok(transition)
    }

    /// These settings with the title and the description of `other`.
    pub fn with_wording_of(mut self, other: &Self) -> Self {
        for section in [Section::Title, Section::Description] {
            self.sections.set(section, other.sections.get(section).cloned());
        }
        Self { title: other.title.clone(), description: other.description.clone(), ..self }
    }

    /// `changes` without the edits that leave the scene as it is written.
    pub fn news_in(&self, changes: &ChangeSet) -> ChangeSet {
        let is_news = |edit: &Edit| {
            let written = self.value(&edit.key.to_string());
            let is_same = match &edit.action {
                Action::Set(value) => written == Some(value),
                // In the view, an empty table of slices is not the same as none.
                Action::Remove => written.is_none() && edit.key.section != Section::View,
                Action::Open => written.is_some(),
            };
            let is_whole_list = edit.key.parts.is_empty() && edit.key.section.declared().is_list();
            let is_overwritten = changes.edits().iter().any(|other| other != edit && edit.key.is_within(&other.key));
            !is_same || is_whole_list || is_overwritten
        };
        changes.filtered(is_news, |_| true)
    }
}
