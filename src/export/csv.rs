//! Tables as CSV, with numbers at full precision.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use serde_json::Value;

use super::stale;
use crate::error::Result;
use crate::host::files::{self, Draft};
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

/// The table of `series.csv`: a row for each moment, and a column for each number that any moment has had.
pub struct Series {
    header: Vec<String>,
    columns: HashMap<String, usize>,
    rows: Vec<Vec<Option<f64>>>,
}

impl Default for Series {
    fn default() -> Self {
        Self::with_header(vec!["time".to_owned(), "steps".to_owned()])
    }
}

impl Series {
    fn with_header(header: Vec<String>) -> Self {
        Self { columns: header.iter().cloned().zip(0..).collect(), header, rows: Vec::new() }
    }

    /// The series in the file at `path`, if one of its rows is `summary`. Such a file holds the run's own past.
    pub fn leading_to(path: &Path, summary: &Summary) -> Option<Self> {
        let text = crate::host::files::read_data(path).ok()?;
        let mut lines = text.lines();
        let mut series = Self::with_header(lines.next()?.split(',').map(str::to_owned).collect());
        series.rows = lines.map(|line| line.split(',').map(|cell| cell.parse().ok()).collect()).collect();
        let numbers = numbers_of(summary);
        let is_summary = |row: &Vec<Option<f64>>| {
            numbers.iter().all(|(name, number)| series.columns.get(name).and_then(|&at| *row.get(at)?) == Some(*number))
        };
        let is_ours = series.header.starts_with(&Self::default().header) && series.rows.iter().any(is_summary);
        is_ours.then_some(series)
    }

    /// Adds a row for `summary`, in place of any rows of that step or a later one.
    pub fn push(&mut self, summary: &Summary) {
        while self.rows.pop_if(|row| row.get(1).copied().flatten() >= Some(summary.steps as f64)).is_some() {}
        let mut row = Vec::new();
        for (name, number) in numbers_of(summary) {
            let column = *self.columns.entry(name.clone()).or_insert(self.header.len());
            self.header.extend((column == self.header.len()).then_some(name));
            row.resize(self.header.len(), None);
            row[column] = Some(number);
        }
        self.rows.push(row);
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let columns = 0..self.header.len();
        write(path, &self.header, self.rows.iter().map(|row| columns.clone().map(|column| *row.get(column)?)))
    }
}

/// Each number of `summary` under its name. Wall time is left out, so that the same run gives the same file.
fn numbers_of(summary: &Summary) -> Vec<(String, f64)> {
    let mut numbers = Vec::new();
    flatten(&serde_json::json!(Summary { seconds_per_step: None, ..summary.clone() }), "", &mut numbers);
    numbers
}

/// Removes `markers-N.csv` from `folder` for every N from `first` on.
pub fn remove_markers(folder: &Path, first: usize) {
    stale::remove_files(folder, |name| stale::number_in(name, "markers", &["csv"]).is_some_and(|body| body >= first));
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
