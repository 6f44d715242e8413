//! Changes that apply together, decoded once into edits of leaf keys and gestures.
//!
//! A file, `--set`, an event, a lesson and a slider all end here, so `time.end = 2`, `"time.end" = 2` and
//! `time = { end = 2 }` are one and the same edit.

use toml::{Table, Value};

use super::change::Change;
use super::gesture::{GestureKind, WrittenGesture};
use super::key::{Key, Part, Section};
use super::settings::check_keys;
use crate::input::reader::{Fault, Read};

/// The keys of a body that each say how many markers it has. Setting one removes the others.
pub(super) const MARKER_COUNTS: [&str; 3] = ["markers", "spacing", "refinements"];

/// What happens to one key.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub key: Key,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Gives a leaf, or a whole list, this value.
    Set(Value),
    /// Makes an empty table or list, unless one is there. A scene writes this action as `{}`.
    Open,
    /// Removes the key or the list entry. A scene writes this action as `false`.
    Remove,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChangeSet {
    /// No key stands twice, and every index means the list as it was before any edit.
    edits: Vec<Edit>,
    gestures: Vec<WrittenGesture>,
    /// The changes as the user spelt them, for saving. `None` if a table of them would not decode to this set.
    spelling: Option<Table>,
}

/// What an index means after an earlier change of the same set has removed an entry from its list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Indices {
    /// The entry that had this index before any change. If that very entry is removed, the one that took its place.
    BeforeAll,
    /// The entry that has this index after the earlier changes. The events of checkpoints 1 to 3 were played so.
    InTurn,
}

impl ChangeSet {
    pub fn decode(changes: &[Change]) -> Read<Self> {
        Self::decode_with(changes, Indices::BeforeAll)
    }

    pub fn decode_with(changes: &[Change], indices: Indices) -> Read<Self> {
        let mut set = Self::default();
        for Change { key, value } in changes {
            let (first, rest) = key.split_once('.').unwrap_or((key, ""));
            match first.parse() {
                Ok(kind) => set.add_gesture(kind, rest, value),
                Err(_) => set.add_setting(key, value, indices)?,
            }
        }
        let spelling: Table = changes.iter().map(|change| (change.key.clone(), change.value.clone())).collect();
        if spelling.len() == changes.len() && indices == Indices::BeforeAll {
            set.spelling = Some(spelling);
        }
        Ok(set)
    }

    pub fn of(edits: Vec<Edit>, gestures: Vec<WrittenGesture>) -> Self {
        Self { edits, gestures, spelling: None }
    }

    /// Adds a whole gesture, or with a `name` one of its keys, as in `"stir.at"`.
    fn add_gesture(&mut self, kind: GestureKind, name: &str, value: &Value) {
        if name.is_empty() {
            return self.gestures.push(WrittenGesture { kind, value: value.clone() });
        }
        let entry = (name.to_owned(), value.clone());
        let last = self.gestures.iter_mut().rfind(|gesture| gesture.kind == kind);
        match last.and_then(|gesture| gesture.value.as_table_mut()) {
            Some(table) => table.extend([entry]),
            None => self.gestures.push(WrittenGesture { kind, value: Table::from_iter([entry]).into() }),
        }
    }

    /// Adds an edit for each leaf of `value`. A table for a section sets its keys one by one, and keeps the others.
    fn add_setting(&mut self, text: &str, value: &Value, indices: Indices) -> Read<()> {
        let (key, declared) = Key::decode(text)?;
        let action = match (value, declared.filter(|declared| declared.setting.is_none())) {
            (Value::Boolean(false), _) => Action::Remove,
            (Value::Table(table), Some(_)) if table.is_empty() => Action::Open,
            (Value::Table(table), Some(_)) => {
                let add_inner = |(name, inner)| self.add_setting(&format!("{text}.{name}"), inner, indices);
                return table.iter().try_for_each(add_inner);
            }
            (_, Some(branch)) => {
                check_keys(branch, &text.split('.').collect::<Vec<_>>(), value)?;
                Action::Set(value.clone())
            }
            (_, None) => Action::Set(value.clone()),
        };
        let key = self.with_original_indices(key, indices);
        self.push(Edit { key, action });
        Ok(())
    }

    /// `key`, with each index turned into the one that its entry had before any edit.
    fn with_original_indices(&self, mut key: Key, indices: Indices) -> Key {
        for depth in 0..key.parts.len() {
            let Part::Index(index) = key.parts[depth] else { continue };
            let removed: Vec<usize> = self.removed_from(&key.cut_to(depth)).collect();
            if indices == Indices::InTurn || removed.contains(&index) {
                let mut original = index;
                let mut in_order = removed;
                in_order.sort_unstable();
                in_order.into_iter().for_each(|gone| original = original.saturating_add(usize::from(gone <= original)));
                key.parts[depth] = Part::Index(original);
            }
        }
        key
    }

    /// Adds `edit` in place of the earlier edits that it overwrites.
    fn push(&mut self, edit: Edit) {
        if edit.action == Action::Open {
            if self.edits.iter().all(|earlier| earlier.key != edit.key) {
                self.edits.push(edit);
            }
            return;
        }
        let is_overwritten = |earlier: &Edit| earlier.key.is_within(&edit.key) || edit.displaces(earlier);
        let place = self.edits.iter().position(is_overwritten).unwrap_or(self.edits.len());
        self.edits.retain(|earlier| !is_overwritten(earlier));
        self.edits.insert(place, edit);
    }

    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    pub fn gestures(&self) -> &[WrittenGesture] {
        &self.gestures
    }

    pub fn is_empty(&self) -> bool {
        self.edits.is_empty() && self.gestures.is_empty()
    }

    /// Whether an edit lies in a section that passes `test`.
    pub fn touches(&self, test: impl Fn(Section) -> bool) -> bool {
        self.edits.iter().any(|edit| test(edit.key.section))
    }

    /// Whether the key `name` of `section` is edited.
    pub fn sets(&self, section: Section, name: &str) -> bool {
        self.edits.iter().any(|edit| edit.key.is(section, name))
    }

    /// The indices of the entries that are removed from `list`.
    pub(super) fn removed_from(&self, list: &Key) -> impl Iterator<Item = usize> {
        self.edits.iter().filter_map(move |Edit { key, action }| match (key.parts.split_last()?, action) {
            ((Part::Index(index), above), Action::Remove) if key.section == list.section && above == list.parts => {
                Some(*index)
            }
            _ => None,
        })
    }

    /// The edits and the gestures that pass their tests.
    pub fn filtered(
        &self,
        keeps_edit: impl Fn(&Edit) -> bool,
        keeps_gesture: impl Fn(&WrittenGesture) -> bool,
    ) -> Self {
        if self.edits.iter().all(&keeps_edit) && self.gestures.iter().all(&keeps_gesture) {
            return self.clone();
        }
        let edits = self.edits.iter().filter(|edit| keeps_edit(edit));
        let gestures = self.gestures.iter().filter(|gesture| keeps_gesture(gesture));
        Self::of(edits.cloned().collect(), gestures.cloned().collect())
    }

    pub fn without_edits(&self) -> Self {
        self.filtered(|_| false, |_| true)
    }

    pub fn without_gestures(&self) -> Self {
        self.filtered(|_| true, |_| false)
    }

    /// Splits the changes into as few events as possible. An event in a file can hold only one gesture of each kind.
    pub fn into_events(self) -> Vec<Self> {
        let mut sets = vec![Self::of(self.edits, Vec::new())];
        for gesture in self.gestures {
            match sets.last_mut() {
                Some(last) if last.gestures.iter().all(|other| other.kind != gesture.kind) => {
                    last.gestures.push(gesture)
                }
                _ => sets.push(Self::of(Vec::new(), vec![gesture])),
            }
        }
        if let [only] = &mut sets[..] {
            only.spelling = self.spelling;
        }
        sets
    }

    /// The changes as a table that decodes to them again, for an event's `set` or an entry of `compare`.
    pub fn to_table(&self) -> Table {
        let edits = self.edits.iter().map(|edit| (edit.key.to_string(), edit.action.to_value()));
        let gestures = self.gestures.iter().map(|gesture| (gesture.kind.key().to_owned(), gesture.value.clone()));
        self.spelling.clone().unwrap_or_else(|| edits.chain(gestures).collect())
    }

    /// Refuses the first gesture, for a scene that is not running.
    pub(super) fn check_is_without_gestures(&self) -> Read<()> {
        self.gestures.iter().try_for_each(|gesture| Section::named(gesture.kind.key()).map(drop))
    }

    /// Refuses the first edit of a section that belongs to no single run.
    pub(super) fn check_is_of_one_run(&self) -> Result<(), Fault> {
        match self.edits.iter().find(|edit| edit.key.section.is_of_whole_scene()) {
            Some(edit) => Err(edit.key.fault("this belongs to the whole scene. Set it there")),
            None => Ok(()),
        }
    }
}

impl Edit {
    /// The body whose number of markers this edit gives, by one of [`MARKER_COUNTS`].
    pub(super) fn counted_body(&self) -> Option<usize> {
        match (self.key.section, &self.key.parts[..], &self.action) {
            (Section::Body, [Part::Index(body), Part::Name(name)], Action::Set(_)) => {
                MARKER_COUNTS.contains(&name.as_str()).then_some(*body)
            }
            _ => None,
        }
    }

    /// Whether both edits give the number of markers of the same body.
    fn displaces(&self, earlier: &Self) -> bool {
        self.counted_body().is_some_and(|body| earlier.counted_body() == Some(body))
    }
}

impl Action {
    fn to_value(&self) -> Value {
        match self {
            Self::Set(value) => value.clone(),
            Self::Open => Table::new().into(),
            Self::Remove => false.into(),
        }
    }
}
