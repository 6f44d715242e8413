//! Finding and reading files as people save them, and writing files whole or not at all.

mod lookup;
mod read;

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

pub use self::lookup::{find, relative};
pub use self::read::{MAX_DATA_BYTES, MAX_TEXT_BYTES, decode_data, read_bytes, read_data, read_text};
use crate::error::{Error, Result};

/// A file under construction beside its destination, which it replaces only on [`Draft::commit`].
pub struct Draft {
    file: BufWriter<NamedTempFile>,
    destination: PathBuf,
}

impl Draft {
    /// Fails now, and not after a long run, if the destination cannot be written.
    pub fn create(destination: &Path) -> Result<Self> {
        if destination.is_dir() {
            return Err(Error::writing(destination, "it is a folder"));
        }
        // Opened like any other file, so that it gets the usual permissions and not a temporary file's.
        let file = tempfile::Builder::new()
            .prefix(".ibscope-")
            .make_in(folder_of(destination), |path| fs::File::create_new(path))
            .map_err(|cause| Error::writing(destination, cause.kind()))?;
        Ok(Self { file: BufWriter::new(file), destination: destination.to_owned() })
    }

    /// Names the destination in an error from writing to this draft.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::writing(&self.destination, cause)
    }

    /// Commits to another name in the same folder, or to the same one.
    pub fn commit_as(self, destination: &Path) -> Result<()> {
        Self { destination: destination.to_owned(), ..self }.commit()
    }

    pub fn commit(self) -> Result<()> {
        let finish = || -> io::Result<()> {
            let file = self.file.into_inner()?;
            file.as_file().sync_all()?;
            file.persist(&self.destination)?;
            Ok(())
        };
        finish().map_err(|cause| Error::writing(&self.destination, cause))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl io::Seek for Draft {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Replaces `path` with `bytes`, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::create(path)?;
    draft.write_all(bytes).map_err(|cause| draft.error(cause))?;
    draft.commit()
}

/// In any letter case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}
