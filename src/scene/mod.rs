//! The scene format: plain data, expressions and validation. See `docs/scenes.md`.

mod admission;
pub mod body;
pub mod builtin;
mod change;
pub mod change_set;
pub mod config;
mod declarations;
mod defaults;
pub mod editing;
pub mod equation;
pub mod event;
pub mod gesture;
mod gesture_reading;
mod ib2d;
pub mod import;
mod in_force;
pub mod key;
mod kinds;
mod layers;
pub mod lesson;
mod offers;
pub mod released;
mod save;
pub mod scheme;
mod sections;
pub mod settings;
pub mod setup;
mod side_by_side;
pub mod solver;
#[cfg(test)]
mod tests;
mod text;
mod unchecked;
pub mod view;

use std::path::Path;

use toml::Value;

pub use self::builtin::BUILT_IN;
pub use self::change::Change;
use self::change_set::{Action, ChangeSet};
use self::config::Config;
use self::event::{Event, read_changes, rehearse};
use self::key::Section;
use self::sections::Sections;
use self::unchecked::Source;
pub(crate) use self::unchecked::UncheckedScene;
use crate::error::{Error, Result};
use crate::host::files;
use crate::input::attachments::Attachments;
use crate::input::reader::{Fault, Read};

/// The newest version of the format that this program reads, and the one that it writes.
const VERSION: usize = 1;

/// A checked description of a run: the problem, the method, the view and any timed changes.
#[derive(Clone, Debug)]
pub struct Scene {
    source: Source,
    /// Every section as it is written, with the changes made since the text was read.
    sections: Sections,
    pub(crate) config: Config,
    pub(crate) compare: Vec<ChangeSet>,
    pub(crate) events: Vec<Event>,
    /// Warnings about the changes that were made to the scene, or about its panes.
    pub(crate) warnings: Vec<String>,
}

impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        (&self.config, &self.compare, &self.events) == (&other.config, &other.compare, &other.events)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Input(fault.to_string())
    }
}

impl Scene {
    /// Opens a scene file, or else the built-in scene of that name.
    ///
    /// An IB2d case or IBAMR's structures are imported, and a file of outlines or a surface gets a scene around it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        UncheckedScene::load(path.as_ref())?.with(&[])
    }

    /// Whether [`load`](Self::load) treats `path` as a file or folder, and not as a built-in name.
    /// A folder of results does not hide a built-in scene.
    pub(crate) fn is_on_disk(path: &Path) -> bool {
        let is_case = path.is_dir() && Self::means_folder(path, &path.to_string_lossy());
        path.is_file() || is_case || path.extension().is_some() || path.components().count() > 1
    }

    /// Whether `name` means `folder` and no built-in scene. An IB2d case may well be called `Channel`.
    fn means_folder(folder: &Path, name: &str) -> bool {
        builtin::find(name).is_none_or(|(known, _)| known != name && import::holds_a_case(folder))
    }

    pub(crate) fn built_in(name: &str) -> Result<Self> {
        UncheckedScene::built_in(name)?.with(&[])
    }

    /// A built-in scene with changes written as for `--set`, with semicolons between them.
    pub(crate) fn variant(name: &str, changes: &str) -> Result<Self> {
        Self::built_in(name)?.with(&changes.trim().split_terminator(';').map(str::parse).collect::<Result<Vec<_>>>()?)
    }

    /// Reads a scene from TOML. Messages call it `name`, and relative paths start at the working folder.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::parse_with(name, text, &Attachments::default())
    }

    pub(crate) fn parse_with(name: &str, text: &str, attachments: &Attachments) -> Result<Self> {
        UncheckedScene::parse(Source::new(name, text, attachments))?.with(&[])
    }

    /// Reads a scene from generated text. The user has not seen that text, so errors give no line numbers.
    fn made_from(name: &str, text: &str, attachments: Attachments) -> Result<Self> {
        UncheckedScene::parse(Source { is_seen: false, ..Source::new(name, text, &attachments) })?.with(&[])
    }

    /// Checks `sections`, with the events that apply to `pane`.
    fn read(source: &Source, sections: Sections, pane: Option<usize>) -> Read<Self> {
        let config = Config::read(sections.of_one_run(), &source.attachments)?;
        let compare = sections.node(Section::Compare, &config.setup.scope).each(read_changes)?;
        let events =
            sections.node(Section::Event, &config.setup.scope).each(|event| Event::read(event, compare.len()))?;
        // An event for all panes may depend on a pane's own events. If any pane has such events, the rehearsal is
        // left to each pane's own scene, and to the run when the event is due.
        if pane.is_some() || events.iter().all(|event| event.pane.is_none()) {
            rehearse(&config, &events, pane)?;
        }
        Ok(Self { source: source.clone(), sections, config, compare, events, warnings: Vec::new() })
    }

    /// This scene with `changes` made to it. They apply together, so only the end result has to be valid.
    pub fn with(&self, changes: &[Change]) -> Result<Self> {
        if changes.is_empty() {
            return Ok(self.clone());
        }
        let scene = self.unchecked().with(changes)?;
        Ok(Self { warnings: [&self.warnings[..], &scene.warnings].concat(), ..scene })
    }

    fn unchecked(&self) -> UncheckedScene {
        UncheckedScene { source: self.source.clone(), sections: self.sections.clone() }
    }

    /// Warns of each edit of `changes` that an event at time zero takes back before the first step.
    fn warn_of_overridden(mut self, changes: &ChangeSet) -> Self {
        let at_start = self.events.iter().filter(|event| event.time == 0.0 && event.pane.is_none());
        for later in at_start.flat_map(|event| event.changes.edits()) {
            let is_overridden = changes.edits().iter().any(|edit| edit.key == later.key && edit.action != later.action);
            if is_overridden && let Action::Set(value) = &later.action {
                self.warnings.push(format!(
                    "{}: an event sets it to {value} at time 0, so the value that it was given has no effect. \
                     Remove it from that event",
                    later.key
                ));
            }
        }
        self
    }

    /// The scenes of the `compare` list, or this one alone if there is none.
    pub fn compared(&self) -> Result<Vec<Self>> {
        if self.compare.is_empty() {
            return Ok(vec![self.clone()]);
        }
        (0..self.compare.len()).map(|pane| self.pane(pane).map_err(|fault| self.source.locate(&fault))).collect()
    }

    fn pane(&self, pane: usize) -> Read<Self> {
        let changes = &self.compare[pane];
        let read = || {
            changes.check_is_of_one_run()?;
            changes.check_is_without_gestures()?;
            Self::read(&self.source, self.sections.after(changes, &self.source.attachments)?, Some(pane))
        };
        let scene = read().map_err(|fault| match fault.path.first().map(|name| name.parse()) {
            Some(Ok(Section::Event)) => Fault { message: format!("under compare.{pane}, {}", fault.message), ..fault },
            _ => Fault::at(&format!("compare.{pane}"), fault.to_string()),
        })?;
        // An entry of `compare` is part of the file, and a file's scheme decides what a plain body is.
        let altered = kinds::altered_kinds(&scene.sections, &self.sections, changes).into_iter().map(|(index, kind)| {
            format!(
                "body.{index}: it has no `kind`, so it is a {} under compare.{pane} and a {kind} without that. Write its kind",
                scene.config.setup.bodies[index].role.kind()
            )
        });
        let warnings = self.warnings.iter().cloned().chain(altered).collect();
        let own = scene.events.iter().filter(|event| event.applies_to(Some(pane)));
        let scene = scene.with_events(own.map(|event| Event { pane: None, ..event.clone() }).collect());
        Ok(Self { warnings, ..scene }.warn_of_overridden(changes))
    }

    /// This scene as a single run with other events, which the caller has already played.
    pub(crate) fn with_events(&self, events: Vec<Event>) -> Self {
        let mut sections = self.sections.clone();
        let written = Value::Array(events.iter().map(Event::to_value).collect());
        sections.set(Section::Event, (!events.is_empty()).then_some(written));
        sections.set(Section::Compare, None);
        let Self { source, config, warnings, .. } = self;
        Self {
            source: source.clone(),
            sections,
            config: config.clone(),
            compare: Vec::new(),
            events,
            warnings: warnings.clone(),
        }
    }

    /// This scene as a single run that starts from `config`, with no events.
    pub(crate) fn with_config(&self, config: Config) -> Self {
        let mut sections = config.sections.clone();
        sections.set(Section::Version, self.sections.get(Section::Version).cloned());
        Self { sections, config, ..self.with_events(Vec::new()) }
    }

    /// The scene's title, or else its name.
    pub fn title(&self) -> &str {
        if self.config.title.is_empty() { self.name() } else { &self.config.title }
    }

    /// The file or built-in name that the scene was opened by.
    pub(crate) fn name(&self) -> &str {
        &self.source.name
    }

    /// The scene as TOML. Comments in the text that it came from are kept.
    pub fn to_toml(&self) -> String {
        save::to_toml(&self.source.text, &self.sections.to_table())
    }

    /// Writes the scene to `path`. If that fails, an existing file stays as it was.
    ///
    /// The scene's paths are rewritten to start at its new folder. A file that has changed or gone since it was read is
    /// written there too.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut table = self.sections.to_table();
        files::Draft::create(path)?;
        for (key, value) in table.iter_mut().filter(|(key, _)| *key != "parameters") {
            self.config.attachments.relocate(key, value, files::folder_of(path))?;
        }
        files::write_exactly(path, save::to_toml(&self.source.text, &table).as_bytes())
    }
}
