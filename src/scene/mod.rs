//! The scene format: plain data, expressions and validation. See `docs/scenes.md`.

pub mod adding;
pub mod blank;
pub mod body;
pub mod builtin;
mod change;
pub mod config;
mod defaults;
pub mod equation;
pub mod event;
mod ib2d;
pub mod import;
mod in_force;
mod layers;
pub mod lesson;
pub mod menus;
mod moving;
mod offers;
mod reshaping;
mod save;
pub mod scheme;
pub mod settings;
pub mod setup;
pub mod sides;
pub mod solver;
#[cfg(test)]
mod tests;
pub mod trials;
pub mod view;

use std::path::Path;

use toml::{Table, Value};

pub use self::builtin::BUILT_IN;
pub use self::change::Change;
use self::config::Config;
use self::event::{Event, rehearse, table_of};
use self::import::Foreign;
use self::settings::check_keys;
use crate::error::{Error, Result};
use crate::files;
use crate::input::attachments::Attachments;
use crate::input::outline;
use crate::input::reader::{Fault, Node, Read, line_at};
use crate::text::suggest;

/// The newest version of the format that this program reads, and the one that it writes.
const VERSION: usize = 1;

/// A checked description of a run: the problem, the method, the view and any timed changes.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The file or built-in name, for messages.
    name: String,
    /// The text as it was read, for its line numbers and comments.
    source: String,
    /// Everything, with the changes made since.
    table: Table,
    pub(crate) config: Config,
    pub(crate) compare: Vec<Vec<Change>>,
    pub(crate) events: Vec<Event>,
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
        let path = path.as_ref();
        let name = path.display().to_string();
        if !Self::is_on_disk(path) {
            return Self::built_in(&name);
        }
        match Foreign::of(path) {
            Some(kind) => kind.open(path),
            None => {
                let ((text, warning), attachments) = (files::read_text(path)?, Attachments::at(files::folder_of(path)));
                warning.into_iter().for_each(|warning| attachments.warn(warning));
                Self::parse_with(&name, &text, &attachments)
            }
        }
    }

    /// Whether [`load`](Self::load) takes `path` for a path. A folder of results does not hide a built-in scene.
    pub(crate) fn is_on_disk(path: &Path) -> bool {
        let is_case = path.is_dir() && Self::means_folder(path, &path.to_string_lossy());
        path.is_file() || is_case || path.extension().is_some() || path.components().count() > 1
    }

    /// Whether `name` means `folder` and no built-in scene. An IB2d case may well be called `Channel`.
    fn means_folder(folder: &Path, name: &str) -> bool {
        builtin::find(name).is_none_or(|(known, _)| known != name && import::holds_a_case(folder))
    }

    pub(crate) fn built_in(name: &str) -> Result<Self> {
        let (name, text) = builtin::find(name).ok_or_else(|| {
            let names: Vec<_> = BUILT_IN.iter().map(|(name, _)| name).collect();
            Error::Input(format!("`{name}` is neither a file nor a built-in scene. {}", suggest(name, &names)))
        })?;
        Self::parse(name, text)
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
        Self::read_whole(name, text, parsed(name, text)?, attachments).map_err(|fault| locate(name, text, &fault))
    }

    /// The same for text that the user has not seen, whose line numbers would mean nothing.
    fn made_from(name: &str, text: &str, attachments: Attachments) -> Result<Self> {
        Self::read_whole(name, text, parsed(name, text)?, &attachments).map_err(|fault| Error::at(name, None, fault))
    }

    fn read_whole(name: &str, text: &str, table: Table, attachments: &Attachments) -> Read<Self> {
        let scene = Self::read(name, text, table, attachments)?;
        (0..scene.compare.len()).try_for_each(|pane| scene.pane(pane).map(drop))?;
        Ok(scene)
    }

    fn read(name: &str, source: &str, mut table: Table, attachments: &Attachments) -> Read<Self> {
        let version = settings::node("version", table.get("version"), &Default::default()).or(VERSION, Node::count)?;
        if version > VERSION {
            let message =
                format!("the scene has version {version}, and this program reads up to {VERSION}. Update ibscope");
            return Err(Fault::at("version", message));
        }
        table.insert("version".to_owned(), Value::Integer(VERSION as i64));
        check_keys(&table, &mut Vec::new())?;
        outline::give_each_a_body(&mut table, attachments);
        let settings = table.iter().filter(|(key, _)| !["compare", "event"].contains(&key.as_str()));
        let config = Config::read(settings.map(|(key, value)| (key.clone(), value.clone())).collect(), attachments)?;
        let section = |name| settings::node(name, table.get(name), &config.setup.scope);
        let compare = section("compare").each(|entry| Ok(Change::all_of(entry.table()?)))?;
        let events = section("event").each(|event| Event::read(event, compare.len()))?;
        if events.iter().all(|event| event.pane.is_none()) {
            rehearse(&config, &events, None)?;
        }
        Ok(Self { name: name.to_owned(), source: source.to_owned(), table, config, compare, events })
    }

    /// This scene with `changes` made to it. They apply together, so only the end result has to be valid.
    pub fn with(&self, changes: &[Change]) -> Result<Self> {
        self.edited(self.table.clone(), changes).map_err(|fault| {
            let key = fault.path.join(".");
            let is_named = changes.iter().any(|change| key.starts_with(&change.key) || change.key.starts_with(&key));
            let all: Vec<String> = changes.iter().map(Change::to_string).collect();
            let context = if is_named { String::new() } else { format!(" with {}", all.join(" ")) };
            Error::Input(format!("{}{context}: {fault}", self.name))
        })
    }

    fn edited(&self, mut table: Table, changes: &[Change]) -> Read<Self> {
        for change in changes {
            self.config.check_parameter(change)?;
            change.edit(&mut table)?;
        }
        Self::read(&self.name, &self.source, table, &self.config.attachments)
    }

    /// The scenes of the `compare` list, or this one alone if there is none.
    pub fn compared(&self) -> Result<Vec<Self>> {
        if self.compare.is_empty() {
            return Ok(vec![self.clone()]);
        }
        (0..self.compare.len())
            .map(|pane| self.pane(pane).map_err(|fault| locate(&self.name, &self.source, &fault)))
            .collect()
    }

    fn pane(&self, pane: usize) -> Read<Self> {
        let in_entry = |fault: Fault| Fault::at(&format!("compare.{pane}"), fault.to_string());
        let config = self.config.after(&self.compare[pane]).map_err(in_entry)?.config;
        let mut table = self.table.clone();
        table.remove("compare");
        if self.events.iter().any(|event| event.pane.is_some()) {
            rehearse(&config, &self.events, Some(pane))?;
            let own = self.events.iter().filter(|event| event.pane.is_none_or(|only| only == pane));
            set_events(&mut table, &own.map(|event| Event { pane: None, ..event.clone() }).collect::<Vec<_>>());
        }
        self.edited(table, &self.compare[pane]).map_err(in_entry)
    }

    /// This scene as a single run with other events, which the caller has already played.
    pub(crate) fn with_events(&self, events: Vec<Event>) -> Self {
        let mut table = self.table.clone();
        table.remove("compare");
        set_events(&mut table, &events);
        Self { table, compare: Vec::new(), events, ..self.clone() }
    }

    /// This scene as a single run that starts from `config`, with no events.
    pub(crate) fn with_config(&self, config: &Config) -> Self {
        Self { table: Table::clone(&config.table), config: config.clone(), ..self.with_events(Vec::new()) }
    }

    /// One scene whose [`compared`](Self::compared) scenes are `panes`.
    pub(crate) fn side_by_side(panes: &[Self]) -> Result<Self> {
        let [first, _, ..] = panes else {
            return panes.first().cloned().ok_or_else(|| Error::Input("there is no run to save".to_owned()));
        };
        let mut keys = Vec::new();
        for (key, value) in panes.iter().flat_map(|pane| pane.config.table.iter()) {
            differing_keys(key.clone(), value, panes, &mut keys);
        }
        let entry = |pane: &Self| {
            let value = |key| pane.config.value(key).cloned().unwrap_or(Value::Boolean(false));
            table_of(&keys.iter().map(|key| Change::of(key, value(key))).collect::<Vec<_>>())
        };
        let mut table = first.table.clone();
        table.insert("compare".to_owned(), Value::Array(panes.iter().map(entry).collect()));
        if panes.iter().any(|pane| pane.events != first.events) {
            let tagged = panes.iter().enumerate().flat_map(|(index, pane)| {
                pane.events.iter().map(move |event| Event { pane: Some(index), ..event.clone() })
            });
            set_events(&mut table, &tagged.collect::<Vec<_>>());
        }
        Ok(Self::read(&first.name, &first.source, table, &first.config.attachments)?)
    }

    /// The scene's title, or else its name.
    pub fn title(&self) -> &str {
        if self.config.title.is_empty() { &self.name } else { &self.config.title }
    }

    /// The file or built-in name that it was opened by.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The scene as TOML. Comments in the text that it came from are kept.
    pub fn to_toml(&self) -> String {
        save::to_toml(&self.source, &self.table)
    }

    /// Writes the scene to `path`. If that fails, an existing file stays as it was.
    ///
    /// The paths in it are rewritten to start at its new folder. A file that has changed or gone since it was read is
    /// written there too.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, mut table) = (path.as_ref(), self.table.clone());
        files::Draft::create(path)?;
        for (key, value) in table.iter_mut().filter(|(key, _)| *key != "parameters") {
            self.config.attachments.relocate(key, value, files::folder_of(path))?;
        }
        files::write_exactly(path, save::to_toml(&self.source, &table).as_bytes())
    }
}

fn parsed(name: &str, text: &str) -> Result<Table> {
    text.parse().map_err(|fault: toml::de::Error| {
        let line = line_at(text, fault.span().map_or(0, |span| span.start));
        Error::at(name, Some(line), format!("this is not valid TOML: {}", fault.message()))
    })
}

fn locate(name: &str, source: &str, fault: &Fault) -> Error {
    Error::at(name, fault.line(source), fault)
}

fn set_events(table: &mut Table, events: &[Event]) {
    table.remove("event");
    if !events.is_empty() {
        table.insert("event".to_owned(), Value::Array(events.iter().map(Event::to_value).collect()));
    }
}

/// Collects the deepest keys at or below `key` on which `panes` disagree.
fn differing_keys(key: String, value: &Value, panes: &[Scene], keys: &mut Vec<String>) {
    let mut others = panes.iter().map(|pane| pane.config.value(&key));
    if others.clone().all(|other| other == Some(value)) || keys.contains(&key) {
        return;
    }
    match value {
        Value::Table(table) => {
            table.iter().for_each(|(name, inner)| differing_keys(format!("{key}.{name}"), inner, panes, keys));
        }
        Value::Array(entries)
            if entries.iter().all(Value::is_table)
                && others
                    .all(|other| other.and_then(Value::as_array).is_some_and(|list| list.len() == entries.len())) =>
        {
            (0..).zip(entries).for_each(|(index, inner)| differing_keys(format!("{key}.{index}"), inner, panes, keys));
        }
        _ => keys.push(key),
    }
}
