//! Finding and reading files as people save them, and writing files whole or not at all.

mod draft;
mod lookup;
mod read;

use std::fs;
use std::path::Path;

pub use self::draft::{Draft, folder_of, remove_or_warn, take_warnings, write, write_exactly, written_path};
#[cfg(feature = "gui")]
pub use self::draft::{free_name, note_diversion, rename_patiently};
pub use self::lookup::{find, relative};
pub use self::read::{
    MAX_DATA_BYTES, MAX_TEXT_BYTES, decode_data, read_all, read_bytes, read_data, read_text, starts_with,
};
use crate::error::{Error, Result};

/// Whether the extension of `path` is one of `endings`, in any letter case.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}
