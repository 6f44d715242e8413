//! Reading text as editors save it, and writing files whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The largest text file that is read.
const MAX_TEXT_BYTES: u64 = 64 << 20;

/// Reads UTF-8, with or without a byte-order mark, or UTF-16 with one.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::reading(path, cause))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(Error::reading(path, "it is larger than 64 MiB. Is it the right file?"));
    }
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| Error::reading(path, "it is not valid UTF-16. Save it as UTF-8"))
    };
    match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => str::from_utf8(rest).map(str::to_owned).map_err(|fault| {
            let line = 1 + rest[..fault.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            Error::reading(path, format!("line {line} is not UTF-8 text. Save the file as UTF-8"))
        }),
    }
}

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

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}
