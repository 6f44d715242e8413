//! Tables as CSV, with numbers at full precision.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use serde_json::Value;

use crate::error::Result;
use crate::files::{self, Draft};
use crate::sim::{Snapshot, Summary};

const AXES: [&str; 3] = ["x", "y", "z"];

/// What a file with this `text` starts with. Without a byte-order mark, Excel on Windows takes UTF-8 for the local code
/// page. Plain ASCII goes unmarked, since many other readers take the mark for a part of the first name.
fn mark_for(text: &str) -> &'static str {
    if text.is_ascii() { "" } else { "\u{feff}" }
}

/// Writes a `table` whose cells are already [`quoted`] and joined.
pub fn write_text(path: &Path, table: &str) -> Result<()> {
    files::write(path, [mark_for(table), table].concat().as_bytes())
}

/// Writes a header and rows of numbers. A missing number is an empty cell.
pub fn write<Row: IntoIterator<Item = Option<f64>>>(
    path: &Path,
    header: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Row>,
) -> Result<()> {
    let mut file = Draft::create(path)?;
    let names = header.iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(",");
    let lines = rows.into_iter().map(|row| row.into_iter().map(cell).collect::<Vec<_>>().join(","));
    for line in [[mark_for(&names), &names].concat()].into_iter().chain(lines) {
        writeln!(file, "{line}").map_err(|cause| file.error(cause))?;
    }
    file.commit()
}

fn cell(value: Option<f64>) -> String {
    match value {
        None => String::new(),
        Some(value) if value.fract() == 0.0 && value.abs() < 1e15 => format!("{value}"),
        Some(value) => format!("{value:?}"),
    }
}

/// Text that a spreadsheet reads as text, whatever is in it.
pub fn quoted(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// Each number of a summary under its JSON path, such as `bodies.0.center.x`.
fn flatten(value: &Value, path: &str, numbers: &mut Vec<(String, f64)>) {
    let below = |name: &str| if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") };
    match value {
        Value::Object(entries) => entries.iter().for_each(|(name, entry)| flatten(entry, &below(name), numbers)),
        Value::Array(entries) => {
            for (index, entry) in entries.iter().enumerate() {
                let name = if entry.is_object() { index.to_string() } else { AXES[index].to_owned() };
                flatten(entry, &below(&name), numbers);
            }
        }
        _ => numbers.extend(value.as_f64().map(|number| (path.to_owned(), number))),
    }
}

/// One row for each summary. Wall time is left out, so that the same run gives the same file.
pub fn write_series(path: &Path, series: &[Summary]) -> Result<()> {
    let mut header = vec!["time".to_owned(), "steps".to_owned()];
    let (mut columns, mut rows) = (header.iter().cloned().zip(0..).collect::<HashMap<_, _>>(), Vec::new());
    for summary in series {
        let (mut numbers, mut row) = (Vec::new(), Vec::new());
        flatten(&serde_json::json!(Summary { seconds_per_step: None, ..summary.clone() }), "", &mut numbers);
        for (name, number) in numbers {
            let column = *columns.entry(name.clone()).or_insert(header.len());
            header.extend((column == header.len()).then_some(name));
            row.resize(header.len(), None);
            row[column] = Some(number);
        }
        rows.push(row);
    }
    write(path, &header, rows.iter().map(|row| (0..header.len()).map(|column| *row.get(column)?)))
}

/// `markers-0.csv`, `markers-1.csv` and so on, with a row for each marker.
pub fn write_markers(folder: &Path, snapshot: &Snapshot) -> Result<()> {
    let dimension = snapshot.domain.dimension;
    snapshot.markers().enumerate().try_for_each(|(index, markers)| {
        let rows = markers.iter().map(|marker| marker[..dimension].iter().copied().map(Some));
        write(&folder.join(format!("markers-{index}.csv")), &AXES[..dimension], rows)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_keep_every_digit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        write(&path, &["=1+1", "a, \"b\"", "c"], [[Some(0.1 + 0.2), None, Some(3.0)]]).unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), "'=1+1,\"a, \"\"b\"\"\",c\n0.30000000000000004,,3\n");
    }

    #[test]
    fn only_a_table_that_is_not_ascii_has_a_byte_order_mark() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let written = || std::fs::read_to_string(&path).unwrap();
        write(&path, &["Δt"], [[Some(1.0)]]).unwrap();
        assert_eq!(written(), "\u{feff}Δt\n1\n");
        write_text(&path, "curve\nμ = 1\n").unwrap();
        assert_eq!(written(), "\u{feff}curve\nμ = 1\n");
        write_text(&path, "curve\nmu = 1\n").unwrap();
        assert_eq!(written(), "curve\nmu = 1\n");
    }
}
