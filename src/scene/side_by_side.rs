//! One scene for several panes, as a person would write it: what they share stands once, and `compare` has the rest.

use toml::{Table, Value};

use super::Scene;
use super::event::{Event, read_changes};
use super::key::Section;
use super::sections::Sections;
use super::settings::KEYS;
use crate::error::{Error, Result};

impl Scene {
    /// One scene whose [`compared`](Self::compared) scenes are `panes`. Its own settings are those of the first.
    pub(crate) fn side_by_side(panes: &[Self]) -> Result<Self> {
        let [first, _, ..] = panes else {
            return panes.first().cloned().ok_or_else(|| Error::Input("there is no run to save".to_owned()));
        };
        let written: Vec<&Sections> = panes.iter().map(|pane| &pane.config.sections).collect();
        let mut keys = Vec::new();
        for (name, value) in written.iter().flat_map(|sections| sections.to_table()) {
            differing_keys(name, &value, &written, &mut keys);
        }
        let entry = |sections: &&Sections| {
            let change = |key: &String| match (sections.value(key), first.config.value(key)) {
                (Some(value), _) => Some((key.clone(), value.clone())),
                (None, Some(_)) => Some((key.clone(), false.into())),
                (None, None) => None,
            };
            Value::Table(keys.iter().filter_map(change).collect::<Table>())
        };
        let mut scene = first.with_events(merged_events(panes));
        scene.sections.set(Section::Compare, Some(Value::Array(written.iter().map(entry).collect())));
        let list = scene.sections.node(Section::Compare, &first.config.setup.scope);
        scene.compare = list.each(read_changes)?;
        Ok(scene)
    }
}

/// Collects the deepest keys at or below `key` on which `panes` disagree. `value` is that of one of them.
fn differing_keys(key: String, value: &Value, panes: &[&Sections], keys: &mut Vec<String>) {
    let mut others = panes.iter().map(|pane| pane.value(&key));
    if others.clone().all(|other| other == Some(value)) || keys.contains(&key) {
        return;
    }
    let is_leaf = KEYS.at(&key).is_none_or(|declared| declared.setting.is_some());
    match value {
        Value::Table(table) if !is_leaf => {
            table.iter().for_each(|(name, inner)| differing_keys(format!("{key}.{name}"), inner, panes, keys));
        }
        Value::Array(entries)
            if !is_leaf && others.all(|other| other.and_then(Value::as_array).map(Vec::len) == Some(entries.len())) =>
        {
            (0..).zip(entries).for_each(|(index, inner)| differing_keys(format!("{key}.{index}"), inner, panes, keys));
        }
        _ => keys.push(key),
    }
}

/// The events of all `panes`, each pane's in its order. An event that every pane has stands once, and names no pane.
fn merged_events(panes: &[Scene]) -> Vec<Event> {
    let mut remaining: Vec<&[Event]> = panes.iter().map(|pane| &pane.events[..]).collect();
    let mut merged = Vec::new();
    let tagged = |pane: usize, event: &Event| Event { pane: Some(pane), ..event.clone() };
    for event in &panes[0].events {
        let place_in = |events: &&[Event]| {
            let earlier = events.partition_point(|other| other.time < event.time);
            let mut simultaneous = events[earlier..].iter().take_while(|other| other.time == event.time);
            Some(earlier + simultaneous.position(|other| other.changes == event.changes)?)
        };
        let Some(places) = remaining.iter().map(place_in).collect::<Option<Vec<_>>>() else { continue };
        for (pane, (events, place)) in remaining.iter_mut().zip(places).enumerate() {
            merged.extend(events[..place].iter().map(|own| tagged(pane, own)));
            *events = &events[place + 1..];
        }
        merged.push(event.clone());
    }
    for (pane, events) in remaining.into_iter().enumerate() {
        merged.extend(events.iter().map(|own| tagged(pane, own)));
    }
    merged.sort_by(|a, b| a.time.total_cmp(&b.time));
    merged
}
