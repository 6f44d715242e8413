//! A scene as it is written, section by section, and what a set of changes does to that text.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::{Table, Value};

use super::change_set::{Action, ChangeSet, Edit, MARKER_COUNTS};
use super::key::{Key, Part, Section};
use super::settings::{self, check_keys};
use crate::input::attachments::Attachments;
use crate::input::domain::SIDE_NAMES;
use crate::input::expr::Scope;
use crate::input::outline;
use crate::input::reader::{Node, Read};
use crate::input::setting::KeyTree;
use crate::text::suggest;

/// The sections of a scene as TOML values, with only declared keys. Clones share each section until one edits it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sections(BTreeMap<Section, Arc<Value>>);

/// For each entry of a list after some changes: its index before them, unless it is new.
pub type Origins = Vec<Option<usize>>;

impl Sections {
    /// Refuses the first key of `table` that is not declared.
    pub fn from_table(table: Table) -> Read<Self> {
        let checked = |(name, value): (String, Value)| {
            let section = Section::named(&name)?;
            check_keys(section.declared(), &[&name], &value)?;
            Ok((section, Arc::new(value)))
        };
        table.into_iter().map(checked).collect::<Read<_>>().map(Self)
    }

    pub fn to_table(&self) -> Table {
        self.0.iter().map(|(section, value)| (section.name().to_owned(), Value::clone(value))).collect()
    }

    pub fn get(&self, section: Section) -> Option<&Value> {
        self.0.get(&section).map(Arc::as_ref)
    }

    /// Replaces a whole section, or removes it.
    pub fn set(&mut self, section: Section, value: Option<Value>) {
        match value {
            Some(value) => self.0.insert(section, Arc::new(value)),
            None => self.0.remove(&section),
        };
    }

    /// The sections that describe a single run.
    pub fn of_one_run(&self) -> Self {
        let mut sections = self.clone();
        sections.0.retain(|section, _| !section.is_of_whole_scene());
        sections
    }

    /// Whether `other` has the same text in each section that passes `test`.
    pub fn agree_on(&self, other: &Self, test: impl Fn(Section) -> bool) -> bool {
        let agrees = |section: &Section| match (self.0.get(section), other.0.get(section)) {
            (Some(own), Some(others)) => Arc::ptr_eq(own, others) || own == others,
            _ => false,
        };
        self.0.keys().chain(other.0.keys()).filter(|section| test(**section)).all(agrees)
    }

    /// The value of a dotted key.
    pub fn value(&self, key: &str) -> Option<&Value> {
        let mut path = key.split('.');
        let top = self.get(path.next()?.parse().ok()?)?;
        path.try_fold(top, |value, name| value.get(name).or_else(|| value.get(name.parse::<usize>().ok()?)))
    }

    /// The place of `section` for a reader whose expressions may use the names of `scope`.
    pub fn node<'a>(&'a self, section: Section, scope: &'a Scope) -> Node<'a> {
        settings::node(section.name(), self.get(section), scope)
    }

    /// The entries of a section that is a list.
    pub fn entries(&self, list: Section) -> &[Value] {
        self.get(list).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    /// Makes a body for each outline of a file that has several.
    pub fn give_each_outline_a_body(&mut self, attachments: &Attachments) {
        if self.entries(Section::Body).iter().any(|body| body.get("file").is_some() && body.get("outline").is_none())
            && let Some(Value::Array(bodies)) = self.0.get_mut(&Section::Body).map(Arc::make_mut)
        {
            outline::give_each_a_body(bodies, attachments);
        }
    }

    /// These sections after the edits of `changes`. Whether the new values are valid is for the reader to say.
    pub fn after(&self, changes: &ChangeSet, attachments: &Attachments) -> Read<Self> {
        let (mut removals, others): (Vec<_>, Vec<_>) =
            changes.edits().iter().partition(|edit| edit.action == Action::Remove && index_of(&edit.key).is_some());
        // List entries are removed last, the innermost and the highest first, so that no removal shifts the index of another edit.
        removals.sort_by_key(|edit| std::cmp::Reverse((edit.key.parts.len(), index_of(&edit.key))));
        let mut sections = self.clone();
        for edit in others.into_iter().chain(removals) {
            self.check_parameter(&edit.key)?;
            sections.apply(edit)?;
        }
        if changes.touches(|section| section == Section::Body) {
            sections.give_each_outline_a_body(attachments);
        }
        Ok(sections)
    }

    /// The index that each entry of `list` had in `before`. These sections must be `before` with `changes` applied.
    pub fn origins(&self, list: Section, before: &Self, changes: &ChangeSet) -> Origins {
        let whole = Key { section: list, parts: Vec::new() };
        let is_replaced = changes.edits().iter().any(|edit| edit.key == whole && edit.action != Action::Open);
        let count_before = if is_replaced { 0 } else { before.entries(list).len() };
        let removed: Vec<usize> = changes.removed_from(&whole).collect();
        let mut origins: Origins = (0..count_before).filter(|index| !removed.contains(index)).map(Some).collect();
        origins.resize(self.entries(list).len(), None);
        origins
    }

    /// Refuses an edit of a parameter that the scene lacks. A misspelt name would otherwise add one that nothing uses.
    fn check_parameter(&self, key: &Key) -> Read<()> {
        let (Section::Parameters, Some(name)) = (key.section, key.parts.first()) else { return Ok(()) };
        let name = name.to_string();
        let known: Vec<&String> =
            self.get(Section::Parameters).and_then(Value::as_table).into_iter().flat_map(Table::keys).collect();
        if known.contains(&&name) {
            return Ok(());
        }
        Err(key.fault(format!("the scene has no such parameter. {}", suggest(&name, &known))))
    }

    pub(super) fn apply(&mut self, edit: &Edit) -> Read<()> {
        let Edit { key, action } = edit;
        if key.parts.is_empty() && *action == Action::Remove {
            self.set(key.section, None);
            return Ok(());
        }
        if key.parts.len() > 1 && key.cut_to(1).is(Section::Domain, "boundary") {
            self.open_boundary(&key.parts[1..]);
        }
        let mut declared = Some(key.section.declared());
        let mut place = Arc::make_mut(self.0.entry(key.section).or_insert_with(|| Arc::new(empty(declared))));
        for (depth, part) in key.parts.iter().enumerate() {
            let is_last = depth + 1 == key.parts.len();
            let removes = *action == Action::Remove;
            let name = part.to_string();
            declared = declared.and_then(|parent| parent.child(&name));
            place = match (place, part) {
                (Value::Table(table), _) if is_last && removes => {
                    table.remove(&name);
                    return Ok(());
                }
                (Value::Table(table), _) => {
                    if is_last && edit.counted_body().is_some() {
                        table.retain(|other, _| other == name || !MARKER_COUNTS.contains(&other));
                    }
                    table.entry(name).or_insert_with(|| empty(declared))
                }
                (Value::Array(entries), _) => {
                    let count = entries.len();
                    let index = match *part {
                        Part::Index(index) if index < count || index == count && !removes => index,
                        _ => {
                            let list = key.cut_to(depth);
                            let remedy = "Follow it with an index that counts from 0";
                            return Err(key.cut_to(depth + 1).fault(format!("`{list}` has {count} entries. {remedy}")));
                        }
                    };
                    if is_last && removes {
                        entries.remove(index);
                        return Ok(());
                    }
                    entries.resize_with(count.max(index + 1), || empty(declared));
                    &mut entries[index]
                }
                _ => {
                    let message = format!("`{}` is a single value. Set it whole", key.cut_to(depth));
                    return Err(key.cut_to(depth + 1).fault(message));
                }
            };
        }
        if let Action::Set(value) = action {
            value.clone_into(place);
        }
        Ok(())
    }

    /// Makes room in `domain.boundary` for a key with these `parts` below it. One word for the whole box becomes that
    /// word for each side, and the word of a side that gets a velocity becomes a table.
    fn open_boundary(&mut self, parts: &[Part]) {
        let dimension = self.value("domain.size").and_then(Value::as_array).map_or(2, Vec::len).clamp(2, 3);
        let domain = self.0.get_mut(&Section::Domain).map(Arc::make_mut);
        let Some(boundary) = domain.and_then(|domain| domain.get_mut("boundary")) else { return };
        if boundary.is_str() {
            let sides = SIDE_NAMES[..dimension].as_flattened().iter().map(|&side| (side.to_owned(), boundary.clone()));
            *boundary = Value::Table(sides.collect());
        }
        if let [Part::Name(name), _] = parts
            && let Some(side @ Value::String(_)) = boundary.get_mut(name)
        {
            *side = Value::Table(Table::new());
        }
    }
}

/// An empty list or an empty table, whichever `declared` calls for.
fn empty(declared: Option<&KeyTree>) -> Value {
    if declared.is_some_and(KeyTree::is_list) { Value::Array(Vec::new()) } else { Value::Table(Table::new()) }
}

fn index_of(key: &Key) -> Option<usize> {
    match key.parts.last() {
        Some(Part::Index(index)) => Some(*index),
        _ => None,
    }
}
