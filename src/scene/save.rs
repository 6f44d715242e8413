//! Writing a scene back as TOML, with the comments and layout of the text that it came from.

use toml::{Table, Value};
use toml_edit::{ArrayOfTables, DocumentMut, Item};

use crate::input::setting::Setting;

/// `source`, edited wherever it differs from `table`.
pub fn to_toml(source: &str, table: &Table) -> String {
    let mut document: DocumentMut = source.parse().unwrap_or_default();
    let old = super::text::parse("", source).unwrap_or_default();
    update(document.as_table_mut(), &old, table, true);
    document.to_string()
}

fn update(written: &mut toml_edit::Table, old: &Table, new: &Table, is_top: bool) {
    written.retain(|key, _| new.contains_key(key));
    for (key, value) in new.iter().filter(|&(key, value)| old.get(key) != Some(value)) {
        let is_section = is_top && Setting::of(key).is_none();
        if is_section && written.get(key).is_some_and(Item::is_value) {
            // An inline table becomes a section, whose header takes none of the spaces around the old key.
            written.remove(key);
        }
        let item = written.entry(key).or_insert(Item::None);
        let was = old.get(key);
        match value {
            Value::Table(table) if is_section => *item = Item::Table(section(item.as_table(), was, table)),
            Value::Array(entries) if is_section && !entries.is_empty() => {
                let tables = entries.iter().filter_map(Value::as_table).enumerate().map(|(index, table)| {
                    let written = item.as_array_of_tables().and_then(|list| list.get(index));
                    section(written, was.and_then(|was| was.get(index)), table)
                });
                *item = Item::ArrayOfTables(tables.collect::<ArrayOfTables>());
            }
            _ => {
                let mut inline = inline(value);
                if let Some(replaced) = item.as_value() {
                    *inline.decor_mut() = replaced.decor().clone();
                }
                *item = Item::Value(inline);
            }
        }
    }
}

fn section(written: Option<&toml_edit::Table>, was: Option<&Value>, new: &Table) -> toml_edit::Table {
    let nothing = Table::new();
    let old = written.and(was).and_then(Value::as_table).unwrap_or(&nothing);
    let mut table = written.cloned().unwrap_or_default();
    update(&mut table, old, new, false);
    table
}

fn inline(value: &Value) -> toml_edit::Value {
    match value {
        Value::String(text) => text.into(),
        Value::Integer(number) => (*number).into(),
        Value::Float(number) => (*number).into(),
        Value::Boolean(flag) => (*flag).into(),
        Value::Datetime(moment) => moment.to_string().into(),
        Value::Array(entries) => entries.iter().map(inline).collect(),
        Value::Table(table) => table.iter().map(|(key, value)| (key, inline(value))).collect(),
    }
}
