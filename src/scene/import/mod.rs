//! Other programs' files: curves, meshes and IB2d cases. See `docs/importing.md`.

mod columns;
pub mod curve;
pub mod ib2d;
pub mod mesh;
#[cfg(test)]
mod tests;

use std::path::Path;

use toml::Value;

use super::Scene;
use super::attachments::Attachments;
use crate::error::{Error, Result};
use crate::files::{self, has_ending};
use crate::text::number;
use crate::vector::{bounds, resized, sub};

/// The endings of files that open as a curve, and as a surface.
pub const CURVE_ENDINGS: [&str; 5] = ["csv", "tsv", "txt", "dat", "xy"];
pub const MESH_ENDINGS: [&str; 2] = ["obj", "stl"];

/// What is wrong with a file, and the remedy.
#[derive(Clone, Debug, PartialEq)]
pub struct Flaw {
    line: Option<usize>,
    message: String,
}

impl Flaw {
    fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    pub fn whole(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    pub fn of(&self, path: &Path) -> Error {
        Error::at(path.display(), self.line, &self.message)
    }
}

/// A path that is no scene, but that a scene can be made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Foreign {
    Case,
    Curve,
    Mesh,
}

impl Foreign {
    pub(super) fn of(path: &Path) -> Option<Self> {
        // A scene may be called anything, and an editor may have added `.txt`.
        let is_scene = || {
            files::read_text(path).is_ok_and(|text| {
                text.lines().any(|line| line.trim_start().starts_with("[domain"))
                    || text.parse::<toml::Table>().is_ok_and(|table| table.contains_key("domain"))
            })
        };
        let kind = if path.is_dir() || ib2d::is_part_of_a_case(path) {
            Self::Case
        } else if has_ending(path, &MESH_ENDINGS) {
            Self::Mesh
        } else if has_ending(path, &CURVE_ENDINGS) {
            Self::Curve
        } else {
            return None;
        };
        (!is_scene()).then_some(kind)
    }

    pub(super) fn open(self, path: &Path) -> Result<Scene> {
        match self {
            Self::Case => Ok(ib2d::import(path, None)?.scene),
            Self::Curve => around(path, 2),
            Self::Mesh => around(path, 3),
        }
    }
}

/// A scene in which the shape of a file, scaled to fit a unit box, relaxes under IBMAC and under DFIB.
fn around(path: &Path, dimension: usize) -> Result<Scene> {
    let name = path.file_name().and_then(|name| name.to_str());
    let name = name.ok_or_else(|| Error::reading(path, "its name is not Unicode. Rename it"))?;
    let attachments = Attachments::of_import(files::folder_of(path), vec![path.to_owned()]);
    let file = attachments.get(name)?;
    let [low, high] = if dimension == 2 {
        bounds(&file.curve()?).map(|corner| resized(&corner))
    } else {
        bounds(&file.mesh()?.points)
    };
    let scale = number(0.6 / sub(high, low).into_iter().fold(1e-100, f64::max));
    let list = |entry: &str| format!("[{}]", vec![entry; dimension].join(", "));
    let (cells, step, stiffness) = if dimension == 2 { ("64", "1e-3", 2) } else { ("32", "2e-3", 5) };
    let (name, size, cells, center) = (Value::from(name), list("1"), list(cells), list("0.5"));
    // The slice stands behind the surface, and hides none of it.
    let view = if dimension == 2 { "zoom = 1.2" } else { "zoom = 1.5\nslices = { y = 0.85 }" };
    let text = format!(
        r#"version = 1
title = {name}
description = "The shape is scaled to fit the box, and pulled taut. Any change of its size is error."
compare = [{{ "coupling.scheme" = "ibmac" }}, {{ "coupling.scheme" = "dfib" }}]

[domain]
size = {size}
cells = {cells}

[fluid]
viscosity = 0.05

[time]
step = {step}
end = 2

[coupling]
kernel = "bspline4"

[[body]]
file = {name}
center = {center}
scale = {scale}
stiffness = {stiffness}

[view]
{view}
"#
    );
    Scene::made_from(&path.display().to_string(), &text, attachments)
}
