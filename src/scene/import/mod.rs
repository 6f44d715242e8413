//! Other programs' files: curves, meshes, IB2d cases and IBAMR's structures. See `docs/importing.md`.

mod around;
pub mod ib2d;
pub mod ibamr;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::around::around;
use super::Scene;
use crate::error::Result;
use crate::host::files::{self, has_ending};
use crate::input::formats::{curve, mesh, unread};

/// The endings of files that open as a curve, and as a surface.
pub const CURVE_ENDINGS: [&str; 6] = ["csv", "tsv", "txt", "dat", "xy", "svg"];
pub const MESH_ENDINGS: [&str; 4] = ["obj", "stl", "ply", "off"];

/// Whether a folder holds another program's input.
pub(super) fn holds_a_case(folder: &Path) -> bool {
    folder.read_dir().into_iter().flatten().flatten().any(|entry| ib2d::is_part_of_a_case(&entry.path()))
}

/// Whether `text` has one of the blocks that mark IBAMR's input. IB2d gives its own input the same file name.
fn has_ibamr_blocks(text: &str) -> bool {
    text.contains("CartesianGeometry") || text.contains("IBStandardInitializer")
}

/// A path that is no scene, but that a scene can be made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Foreign {
    Case,
    Curve,
    Mesh,
}

impl Foreign {
    /// What `path` is, unless it is a scene. The content decides where it can.
    /// The ending picks the reader that says what is wrong with a damaged file.
    pub(super) fn of(path: &Path) -> Option<Self> {
        if path.is_dir() {
            return Some(Self::Case);
        }
        // A pipe can be read only once.
        let bytes = if path.is_file() {
            files::read_bytes(path, files::MAX_DATA_BYTES).unwrap_or_default()
        } else {
            Vec::new()
        };
        let text = files::decode_data(&bytes).unwrap_or_default();
        // A scene may be called anything, and an editor may have added `.txt`.
        if text.lines().any(|line| line.trim_start().starts_with("[domain"))
            || text.contains("domain") && text.parse::<toml::Table>().is_ok_and(|table| table.contains_key("domain"))
        {
            None
        } else if ib2d::is_part_of_a_case(path) || ibamr::is_structure(path) {
            Some(Self::Case)
        } else if curve::is_svg(&text) {
            Some(Self::Curve)
        } else if has_ending(path, &MESH_ENDINGS) || mesh::is_surface(&bytes) {
            Some(Self::Mesh)
        } else {
            // Either reader names a format that is not read.
            let is_unread = unread::by_contents_or_name(&bytes, path).is_some();
            (has_ending(path, &CURVE_ENDINGS) || curve::is_table(&text) || is_unread).then_some(Self::Curve)
        }
    }

    pub(super) fn open(self, path: &Path) -> Result<Scene> {
        match self {
            Self::Case => Ok(case(path, None)?.scene),
            Self::Curve => around(path, 2),
            Self::Mesh => around(path, 3),
        }
    }
}

pub struct Imported {
    pub scene: Scene,
    /// The choices that were made, and what was odd about the files.
    pub notes: Vec<String>,
}

/// An IB2d case or IBAMR's structures, from their folder or any of their files.
pub fn case(path: &Path, base: Option<ib2d::Base>) -> Result<Imported> {
    if ibamr::is_structure(path) && base != Some(ib2d::Base::One) {
        ibamr::import(path)
    } else {
        ib2d::import(path, base)
    }
}
