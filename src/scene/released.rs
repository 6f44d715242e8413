//! The scenes inside checkpoints 1 to 3, rewritten so that they mean today what they meant when they were run.

use toml::{Table, Value};

use super::change_set::{ChangeSet, Edit, Indices};
use super::key::Section;
use super::unchecked::{Source, UncheckedScene};
use super::{Change, Scene, kinds, text};
use crate::error::Result;
use crate::input::attachments::Attachments;

/// Reads the scene `text` of a checkpoint of version 1, 2 or 3.
pub fn parse(name: &str, text: &str, attachments: &Attachments) -> Result<Scene> {
    let mut table = text::parse(name, text)?;
    let parameters = table.get("parameters").and_then(Value::as_table).cloned().unwrap_or_default();
    // In those versions a misspelt parameter had no effect, and an index referred to the list after the earlier changes.
    let is_known = |edit: &Edit| match (edit.key.section, edit.key.parts.first()) {
        (Section::Parameters, Some(name)) => parameters.contains_key(&name.to_string()),
        _ => true,
    };
    rewrite_events(&mut table, Indices::InTurn, is_known);
    let read = |table: Table| {
        let mut scene = UncheckedScene::of_table(Source::new(name, text, attachments), table)?;
        kinds::keep_released_kinds(&mut scene.sections)?;
        scene.with(&[])
    };
    read(table.clone()).or_else(|refusal| {
        // Those versions allowed a probe outside the box. A probe holds no state, so the run is whole without it.
        table.remove("probe");
        rewrite_events(&mut table, Indices::BeforeAll, |edit| edit.key.section != Section::Probe);
        let scene = read(table).map_err(|_| refusal.clone())?;
        attachments.warn(format!("probe: the checkpoint's probes are left out, because of this: {refusal}"));
        Ok(scene)
    })
}

/// Decodes each event's changes with these `indices`, and writes back the edits that pass `keeps`.
fn rewrite_events(scene: &mut Table, indices: Indices, keeps: impl Fn(&Edit) -> bool) {
    let events = scene.get_mut("event").and_then(Value::as_array_mut).into_iter().flatten();
    for written in events.filter_map(|event| event.get_mut("set")?.as_table_mut()) {
        // What cannot be decoded is left for the reader to refuse.
        if let Ok(changes) = ChangeSet::decode_with(&Change::all_of(written), indices) {
            *written = changes.filtered(&keeps, |_| true).to_table();
        }
    }
}
