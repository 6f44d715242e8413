//! Paths that work on another system than the one they were written on.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};

/// A name without its letter case, and with accents in one of their two encodings.
fn folded(name: &OsStr) -> String {
    name.to_string_lossy().nfc().flat_map(char::to_lowercase).collect()
}

/// The path `written`, from `folder`. Where nothing has that exact name, it is looked up as Windows and macOS would:
/// with either slash, and in any letter case. What comes back need not exist.
pub fn find(folder: &Path, written: &str) -> Result<PathBuf> {
    let folder = if folder == Path::new(".") { Path::new("") } else { folder };
    if folder.join(written).exists() {
        return Ok(folder.join(written));
    }
    let mut path = folder.to_owned();
    for part in Path::new(&written.replace('\\', "/")).iter() {
        let entries = Path::new(".").join(&path).read_dir().into_iter().flatten().flatten();
        let mut alike: Vec<_> =
            entries.map(|entry| entry.file_name()).filter(|name| folded(name) == folded(part)).collect();
        alike.sort();
        match &alike[..] {
            [only] => path.push(only),
            [a, b, ..] if !path.join(part).exists() => {
                let why = format!("both {} and {} fit that name. Rename one of them", a.display(), b.display());
                return Err(Error::reading(&path.join(part), why));
            }
            _ => path.push(part),
        }
    }
    Ok(path)
}

/// The relative path from `folder` to the file `path`, with forward slashes. Both have to exist.
pub fn relative(folder: &Path, path: &Path) -> Option<String> {
    let folder = folder.canonicalize().ok()?;
    let path = path.canonicalize().ok()?;
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_str().map(str::to_owned);
    }
    let parts = folder.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared));
    Some(parts.map(|part| part.as_os_str().to_str()).collect::<Option<Vec<_>>>()?.join("/"))
}
