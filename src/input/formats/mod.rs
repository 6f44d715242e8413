//! The formats of the files that a body's shape can come from. See `docs/formats.md`.

pub mod columns;
pub mod curve;
pub mod mesh;
pub mod unread;

use std::path::Path;

use crate::error::Error;

/// What is wrong with a file, and the remedy.
#[derive(Clone, Debug, PartialEq)]
pub struct FileError {
    line: Option<usize>,
    message: String,
}

impl FileError {
    pub fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    pub fn whole(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    pub fn of(&self, path: &Path) -> Error {
        Error::at(path.display(), self.line, &self.message)
    }
}
