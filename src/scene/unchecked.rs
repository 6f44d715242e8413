//! Opening a scene in two stages, so that `--set` applies before any value is checked.

use std::path::Path;
use std::sync::Arc;

use toml::Table;

use super::change_set::ChangeSet;
use super::import::Foreign;
use super::key::Section;
use super::kinds::{altered_kinds, keep_kinds};
use super::sections::Sections;
use super::{BUILT_IN, Change, Scene, VERSION, builtin, settings, text};
use crate::error::{Error, Result};
use crate::host::files;
use crate::input::attachments::Attachments;
use crate::input::reader::{Fault, Node, Read};
use crate::text::suggest;

/// Where a scene came from.
#[derive(Clone, Debug)]
pub(super) struct Source {
    /// The file or built-in name, for messages.
    pub name: String,
    /// The text as it was read, for its line numbers and comments.
    pub text: Arc<str>,
    /// Whether the user can see that text. The line numbers of an import's text would mean nothing.
    pub is_seen: bool,
    pub attachments: Attachments,
}

/// A scene whose keys are known ones, and whose values have yet to be checked. Changes can still mend them.
pub(crate) struct UncheckedScene {
    pub(super) source: Source,
    pub(super) sections: Sections,
}

impl Source {
    pub fn new(name: &str, text: &str, attachments: &Attachments) -> Self {
        Self { name: name.to_owned(), text: text.into(), is_seen: true, attachments: attachments.clone() }
    }

    /// The error for `fault`, with the line of its key.
    pub fn locate(&self, fault: &Fault) -> Error {
        Error::at(&self.name, if self.is_seen { fault.line(&self.text) } else { None }, fault)
    }
}

impl UncheckedScene {
    /// Opens whatever [`Scene::load`] takes.
    pub fn load(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        if !Scene::is_on_disk(path) {
            return Self::built_in(&name);
        }
        if let Some(kind) = Foreign::of(path) {
            return Ok(kind.open(path)?.unchecked());
        }
        let (text, warning) = files::read_text(path)?;
        let attachments = Attachments::at(files::folder_of(path));
        warning.into_iter().for_each(|warning| attachments.warn(warning));
        Self::parse(Source::new(&name, &text, &attachments))
    }

    pub(super) fn built_in(name: &str) -> Result<Self> {
        let (name, text) = builtin::find(name).ok_or_else(|| {
            let names: Vec<_> = BUILT_IN.iter().map(|(name, _)| name).collect();
            Error::Input(format!("`{name}` is neither a file nor a built-in scene. {}", suggest(name, &names)))
        })?;
        Self::parse(Source::new(name, text, &Attachments::default()))
    }

    pub(super) fn parse(source: Source) -> Result<Self> {
        let table = text::parse(&source.name, &source.text)?;
        Self::of_table(source, table)
    }

    pub(super) fn of_table(source: Source, table: Table) -> Result<Self> {
        let declared = || {
            check_version(table.get("version"))?;
            let mut sections = Sections::from_table(table)?;
            sections.set(Section::Version, Some((VERSION as i64).into()));
            sections.give_each_outline_a_body(&source.attachments);
            Ok(sections)
        };
        let sections = declared().map_err(|fault| source.locate(&fault))?;
        Ok(Self { source, sections })
    }

    /// Makes `changes` together, and checks the result. Without changes it checks each entry of `compare` too.
    pub fn with(&self, changes: &[Change]) -> Result<Scene> {
        let read = || {
            let set = ChangeSet::decode(changes)?;
            set.check_is_without_gestures()?;
            let mut sections = self.sections.after(&set, &self.source.attachments)?;
            let altered = altered_kinds(&sections, &self.sections, &set);
            keep_kinds(&mut sections, &altered)?;
            check_version(sections.get(Section::Version))?;
            sections.set(Section::Version, Some((VERSION as i64).into()));
            let mut scene = Scene::read(&self.source, sections, None)?.warn_of_overridden(&set);
            scene.warnings.extend(altered.into_iter().map(|(index, kind)| {
                format!("body.{index}: it has no `kind`, and stays the {kind} that the scene makes it. For another kind, set body.{index}.kind")
            }));
            Ok(scene)
        };
        let scene = read().map_err(|fault| self.blame(&fault, changes))?;
        if changes.is_empty() {
            scene.compared()?;
        }
        Ok(scene)
    }

    /// The error for `fault`.
    /// It gives a line if the text has the same fault without `changes`, and else names the changes.
    fn blame(&self, fault: &Fault, changes: &[Change]) -> Error {
        let key = fault.path.join(".");
        if changes.iter().any(|change| key.starts_with(&change.key) || change.key.starts_with(&key)) {
            return Error::at(&self.source.name, None, fault);
        }
        let is_in_text =
            || Scene::read(&self.source, self.sections.clone(), None).is_err_and(|own| own.path == fault.path);
        if changes.is_empty() || is_in_text() {
            return self.source.locate(fault);
        }
        let all: Vec<String> = changes.iter().map(Change::to_string).collect();
        Error::Input(format!("{} with {}: {fault}", self.source.name, all.join(" ")))
    }
}

fn check_version(written: Option<&toml::Value>) -> Read<()> {
    let version = settings::node("version", written, &Default::default()).or(VERSION, Node::count)?;
    if version > VERSION {
        let message =
            format!("the scene has version {version}, and this program reads up to {VERSION}. Update ibscope");
        return Err(Fault::at("version", message));
    }
    Ok(())
}
