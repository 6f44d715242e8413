//! Results on standard output, and progress on standard error.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};

/// Prints a result. A reader that has had enough, such as `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::System(format!("cannot print the result: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a remark for the person at the terminal. If there is none, there is nobody to tell of that.
pub fn note(text: impl Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints a warning, unless the same words have been printed before.
pub fn warn(message: &str) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if PRINTED.lock().unwrap_or_else(PoisonError::into_inner).insert(message.to_owned()) {
        note(format!("warning: {message}"));
    }
}

/// The last error among `outcomes`, which sets the exit status. The errors before it are printed now.
pub fn last_error(outcomes: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut errors: Vec<Error> = outcomes.into_iter().filter_map(Result::err).collect();
    let last = errors.pop();
    errors.iter().for_each(|error| note(format!("error: {error}")));
    last.map_or(Ok(()), Err)
}

/// Rows of cells with their columns aligned.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:<0$}", width(column))).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A progress bar that appears on a terminal once the work has gone on for a moment.
pub struct Progress {
    label: String,
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    const STEPS: u64 = 1000;

    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), started: Instant::now(), bar: None }
    }

    pub fn set_label(&mut self, label: String) {
        self.bar.iter().for_each(|bar| bar.set_message(label.clone()));
        self.label = label;
    }

    pub fn set(&mut self, fraction: f64) {
        if self.bar.is_none() && self.started.elapsed() > Duration::from_millis(500) {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {eta} left")
                .expect("the template is valid");
            let bar = ProgressBar::new(Self::STEPS).with_style(style).with_message(self.label.clone());
            self.bar = Some(bar.with_elapsed(self.started.elapsed()));
        }
        if let Some(bar) = &self.bar {
            bar.set_position((fraction * Self::STEPS as f64) as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
