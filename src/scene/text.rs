//! Reading a scene's TOML text into a table.

use toml::{Table, Value};
use toml_edit::{Document, Item, TableLike};

use crate::error::{Error, Result};
use crate::input::reader::line_at;

/// The table of the scene `name`. In its `compare` list and its events, each dotted key stays in one piece.
pub fn parse(name: &str, text: &str) -> Result<Table> {
    let mut table: Table = text.parse().map_err(|fault: toml::de::Error| {
        let line = line_at(text, fault.span().map_or(0, |span| span.start));
        Error::at(name, Some(line), format!("this is not valid TOML: {}", fault.message()))
    })?;
    if (table.contains_key("compare") || table.contains_key("event"))
        && let Ok(document) = Document::parse(text)
    {
        for (index, changes) in tables_in(table.get_mut("compare")) {
            join_dotted_keys(changes, document.get("compare").and_then(|list| list.get(index)));
        }
        for (index, event) in tables_in(table.get_mut("event")) {
            if let Some(Value::Table(changes)) = event.get_mut("set") {
                join_dotted_keys(changes, document.get("event").and_then(|list| list.get(index)?.get("set")));
            }
        }
    }
    Ok(table)
}

fn tables_in(list: Option<&mut Value>) -> impl Iterator<Item = (usize, &mut Table)> {
    let entries = list.and_then(Value::as_array_mut).into_iter().flatten();
    entries.enumerate().filter_map(|(index, entry)| Some((index, entry.as_table_mut()?)))
}

/// Gives each key of `changes` that is `written` with dots and no quotes the form that it would have in quotes.
///
/// TOML makes nested tables of such a key. `domain.boundary.top = "wall"` would then replace all of `domain.boundary`.
pub fn join_dotted_keys(changes: &mut Table, written: Option<&Item>) {
    for (name, value) in std::mem::take(changes) {
        let inner = written.and_then(|written| written.get(&name));
        match value {
            Value::Table(mut table) if inner.and_then(Item::as_table_like).is_some_and(TableLike::is_dotted) => {
                join_dotted_keys(&mut table, inner);
                changes.extend(table.into_iter().map(|(rest, value)| (format!("{name}.{rest}"), value)));
            }
            value => changes.extend([(name, value)]),
        }
    }
}
