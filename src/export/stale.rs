//! Clearing a folder of what an earlier run wrote there. Only files with the names that ibscope gives are touched.

use std::path::Path;

use crate::host::files;

/// The number in a `name` such as `markers-3.csv`, which has this `stem` and one of these `endings`.
pub fn number_in(name: &str, stem: &str, endings: &[&str]) -> Option<usize> {
    let (digits, ending) = name.strip_prefix(stem)?.strip_prefix('-')?.split_once('.')?;
    if endings.contains(&ending) && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        digits.parse().ok()
    } else {
        None
    }
}

/// Removes each file in `folder` whose name passes `is_stale`. A file that another program holds stays, with a warning.
pub fn remove_files(folder: &Path, is_stale: impl Fn(&str) -> bool) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_name().to_str().is_some_and(&is_stale) && path.is_file() {
            files::remove_or_warn(&path);
        }
    }
}
