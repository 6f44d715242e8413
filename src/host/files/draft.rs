//! Writing a file whole or not at all, even where another program holds its name.
//!
//! On Windows a file that is open elsewhere, as a table is in Excel, cannot be replaced. The new file then goes to a
//! free name beside it. Such diversions are kept for the whole process, so that a file that a run writes again and
//! again keeps one name, and the command line or the window can tell the user of each once.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The waits between attempts to rename, in milliseconds. They outlast a virus scanner's look at a new file.
const RETRY_WAITS: [u64; 6] = [10, 30, 60, 150, 250, 500];

/// A file that was written under another name than the one that was asked for.
struct Diversion {
    wanted: PathBuf,
    used: PathBuf,
    /// `None` once the user has been told.
    warning: Option<String>,
}

fn diversions() -> MutexGuard<'static, Vec<Diversion>> {
    static DIVERSIONS: Mutex<Vec<Diversion>> = Mutex::new(Vec::new());
    DIVERSIONS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that what was meant for `wanted` is at `used` because of `cause`.
pub fn note_diversion(wanted: &Path, used: &Path, cause: &io::Error) {
    let mut diversions = diversions();
    if diversions.iter().any(|known| known.wanted == wanted && known.used == used) {
        return;
    }
    let hint = if may_be_locked(cause) { "; another program may have it open" } else { "" };
    let warning = format!("cannot replace {}: {cause}{hint}. Wrote {} instead", wanted.display(), used.display());
    diversions.retain(|known| known.wanted != wanted);
    diversions.push(Diversion { wanted: wanted.to_owned(), used: used.to_owned(), warning: Some(warning) });
}

/// Removes a file that an earlier run has left. If that fails, a warning says so, unless a later write settles the matter.
pub fn remove_or_warn(path: &Path) {
    if let Err(cause) = std::fs::remove_file(path) {
        let warning = format!("cannot remove {}, which is from an earlier run: {cause}", path.display());
        let mut diversions = diversions();
        diversions.retain(|known| known.wanted != path);
        diversions.push(Diversion { wanted: path.to_owned(), used: path.to_owned(), warning: Some(warning) });
    }
}

/// Where the latest write to `path` went: there, or to a free name beside it.
pub fn written_path(path: &Path) -> PathBuf {
    diversions().iter().find(|known| known.wanted == path).map_or(path, |known| &known.used).to_owned()
}

/// Stops following `path`, so that a later write to it starts afresh. Returns the warning about it, if one is due.
fn forget_diversion(path: &Path) -> Option<String> {
    diversions().extract_if(.., |known| known.wanted == path).last()?.warning
}

/// One sentence for each file that has gone to another name since the last call.
pub fn take_warnings() -> Vec<String> {
    diversions().iter_mut().filter_map(|known| known.warning.take()).collect()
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
            .make_in(folder_of(destination), |path| File::create_new(path))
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

    /// Puts the file at its destination. If that cannot be replaced it goes to a free name, with a warning for
    /// [`take_warnings`].
    pub fn commit(self) -> Result<()> {
        let Self { file, destination } = self;
        let failed = |cause| Error::writing(&destination, cause);
        let (file, mut draft) = file.into_inner().map_err(|cause| failed(cause.into_error()))?.into_parts();
        let synced = match file.sync_all() {
            Err(cause) if matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
                return Err(failed(cause));
            }
            // A file that the disk has not confirmed may be damaged, and must not take the place of a sound one.
            Err(cause) if !cannot_sync(&cause) && destination.exists() => Err(cause),
            _ => Ok(()),
        };
        drop(file);
        draft.disable_cleanup(true);
        let earlier = Some(written_path(&destination)).filter(|used| *used != destination);
        // A run that rewrites a locked file every few seconds waits for it only the first time.
        let rename = |to: &Path| if earlier.is_some() { fs::rename(&draft, to) } else { rename_patiently(&draft, to) };
        match synced.and_then(|()| rename(&destination)) {
            Ok(()) => {
                // The copy under another name is out of date now.
                if let Some(used) = &earlier {
                    _ = fs::remove_file(used);
                }
                forget_diversion(&destination);
            }
            Err(cause) => {
                let names = earlier.into_iter().chain([free_name(&destination, Path::exists)]);
                let used = names.into_iter().find(|name| rename_patiently(&draft, name).is_ok());
                if used.is_none() && !draft.exists() {
                    return Err(failed(cause));
                }
                note_diversion(&destination, used.as_deref().unwrap_or(&draft), &cause);
            }
        }
        Ok(())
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

impl io::Read for Draft {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.flush()?;
        self.file.get_mut().read(bytes)
    }
}

impl io::Seek for Draft {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Whether the file system has no way to sync, as a network share under macOS has none.
fn cannot_sync(cause: &io::Error) -> bool {
    // ENOTTY and ENOTSUP; ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    let codes: &[i32] = if cfg!(target_os = "macos") {
        &[25, 45]
    } else if cfg!(windows) {
        &[1, 50]
    } else {
        &[]
    };
    matches!(cause.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || cause.raw_os_error().is_some_and(|code| codes.contains(&code))
}

fn may_be_locked(cause: &io::Error) -> bool {
    // ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION and ERROR_USER_MAPPED_FILE.
    cfg!(windows) && matches!(cause.raw_os_error(), Some(32 | 33 | 1224))
        || matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
}

/// Renames, and tries again for a second if either name seems to be locked.
pub fn rename_patiently(from: &Path, to: &Path) -> io::Result<()> {
    let mut waits = RETRY_WAITS.into_iter();
    loop {
        match (fs::rename(from, to), waits.next()) {
            (Err(cause), Some(wait)) if may_be_locked(&cause) => std::thread::sleep(Duration::from_millis(wait)),
            (outcome, _) => return outcome,
        }
    }
}

/// Replaces `path` with `bytes`, as [`Draft::commit`] does, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::create(path)?;
    draft.write_all(bytes).map_err(|cause| draft.error(cause))?;
    draft.commit()
}

/// Like [`write`], for a caller that goes on to rely on `path`. It is an error if the bytes had to go to another name.
pub fn write_exactly(path: &Path, bytes: &[u8]) -> Result<()> {
    forget_diversion(path);
    write(path, bytes)?;
    match forget_diversion(path) {
        Some(warning) => Err(Error::System(warning)),
        None => Ok(()),
    }
}

/// `path` unless it `is_taken`, or else the first free one of `name-2.ext`, `name-3.ext` and so on.
pub fn free_name(path: &Path, is_taken: impl Fn(&Path) -> bool) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let ending = path.extension().map(|ending| format!(".{}", ending.display())).unwrap_or_default();
    let numbered = (2..u16::MAX).map(|number| path.with_file_name(format!("{stem}-{number}{ending}")));
    [path.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_else(|| path.to_owned())
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No system lets a file replace a folder, so one that appears at the destination stands in for a lock.
    fn write_while_blocked(path: &Path, text: &str) {
        let mut draft = Draft::create(path).unwrap();
        draft.write_all(text.as_bytes()).unwrap();
        fs::create_dir(path).unwrap();
        draft.commit().unwrap();
        fs::remove_dir(path).unwrap();
    }

    #[test]
    fn a_blocked_file_keeps_one_free_name_until_its_own_is_free_again() {
        let folder = tempfile::tempdir().unwrap();
        let [path, second, third] = ["series.csv", "series-2.csv", "series-3.csv"].map(|name| folder.path().join(name));
        let count = || fs::read_dir(folder.path()).unwrap().count();
        fs::write(&second, "precious").unwrap();
        write_while_blocked(&path, "early");
        write_while_blocked(&path, "late");
        assert_eq!((written_path(&path), count()), (third.clone(), 2));
        assert_eq!([&second, &third].map(|name| fs::read_to_string(name).unwrap()), ["precious", "late"]);
        let warned = || take_warnings().iter().filter(|warning| warning.contains("series-3.csv instead")).count();
        assert_eq!([warned(), warned()], [1, 0]);

        write(&path, b"last").unwrap();
        assert_eq!((written_path(&path), count(), third.exists()), (path, 2, false));
    }
}
