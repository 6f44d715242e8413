//! A case of Nicholas Battista's IB2d, as a scene with the same physics.

mod input;
mod keys;
mod models;
mod scripts;
pub(super) mod structure;
mod translate;

use std::path::{Path, PathBuf};

use strum::IntoEnumIterator;

use self::input::Input;
use self::models::{Models, required_file};
use self::structure::{Part, Structure};
use super::Imported;
use crate::error::{Error, Result};
use crate::host::files::{self, has_ending};
use crate::input::attachments::Attachments;
use crate::input::formats::FileError;
use crate::scene::Scene;

/// The number of the first marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Base {
    /// As in the Python edition
    #[value(name = "0")]
    Zero,
    /// As in the MATLAB edition
    #[value(name = "1")]
    One,
}

/// All that is read of a case.
struct Case {
    input: Input,
    /// The vertices, and then each file whose flag is on.
    structures: Vec<Structure>,
    fluid: translate::Fluid,
    models: Models,
    base: Base,
    notes: Vec<String>,
}

fn is_input(path: &Path) -> bool {
    let is_named = |name: Option<&std::ffi::OsStr>| name.is_some_and(|name| name.eq_ignore_ascii_case("input2d"));
    is_named(path.file_name()) || has_ending(path, &["txt"]) && is_named(path.file_stem())
}

pub fn is_part_of_a_case(path: &Path) -> bool {
    is_input(path) || has_ending(path, &Part::iter().map(Part::ending).collect::<Vec<_>>())
}

/// Whether `input` has keys that only IB2d uses. IBAMR's input has the same file name.
fn has_own_keys(input: &Input) -> bool {
    !["string_name", "Nx"].iter().all(|key| matches!(input.entry(key), Ok(None)))
}

/// Whether a folder has IB2d's input or its main script.
pub fn has_case(folder: &Path) -> bool {
    let is_own = |text: String| {
        !super::has_ibamr_blocks(&text)
            && Input::read(&text, keys::is_physical).map_or(true, |input| has_own_keys(&input))
    };
    input_path(folder).is_ok_and(|path| files::read_data(&path).map_or(true, is_own))
        || ["main2d.m", "main2d.py"].iter().any(|name| folder.join(name).is_file())
}

/// The `input2d` of a folder, or that beside a structure file. Any other file is taken to be one itself.
fn input_path(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() && (is_input(path) || !is_part_of_a_case(path)) {
        return Ok(path.to_owned());
    }
    let folder = if path.is_dir() { path } else { files::folder_of(path) };
    let found =
        [files::find(folder, "input2d")?, files::find(folder, "input2d.txt")?].into_iter().find(|path| path.is_file());
    found.ok_or_else(|| {
        Error::reading(
            folder,
            "there is no input2d in this folder. Choose the folder of one IB2d case or of IBAMR's structure files, or a scene file",
        )
    })
}

/// Imports a case. `path` is its folder, or any of its files. Without a `base`, the files decide it.
pub fn import(path: &Path, base: Option<Base>) -> Result<Imported> {
    let path = &input_path(path)?;
    let folder = files::folder_of(path);
    let located = |flaw: FileError| flaw.of(path);
    let input = Input::read(&files::read_data(path)?, keys::is_physical).map_err(located)?;
    if !has_own_keys(&input) {
        return Err(located(FileError::whole(
            "it has neither `string_name` nor `Nx`, so it is no input of IB2d. Of an IBAMR case, open the .vertex files",
        )));
    }
    let mut notes = keys::check(&input).map_err(located)?;
    let fluid = translate::Fluid::read(&input).map_err(located)?;
    let models = Models::read(&input, path, fluid.cells, &mut notes)?;
    let mut structures = Vec::new();
    for part in Part::iter().filter(|&part| part != Part::GeoConnect) {
        if part.flag().map_or(Ok(true), |flag| input.is_on(flag)).map_err(located)? {
            let file = required_file(&input, path, part.ending(), part.flag())?;
            structures.push(Structure::read(part, &file, &mut notes)?);
        }
    }
    check_vertex_count(&structures)?;
    let (base, reason) = match base {
        Some(base) => (base, "as was asked".to_owned()),
        None => find_base(&input, &structures, folder)?,
    };
    // The file of geometric connections has no flag, and the Python edition does not read it.
    if let (Base::One, Ok(file)) = (base, required_file(&input, path, Part::GeoConnect.ending(), None)) {
        structures.push(Structure::read(Part::GeoConnect, &file, &mut notes)?);
    }
    notes.insert(0, format!("Markers count from {} in the files, {reason}.", base as usize));
    if models.keys.is_empty()
        && structures.iter().all(|structure| matches!(structure.part, Part::Vertex | Part::Tracer))
    {
        notes.push("No force is switched on, so the fluid will stay at rest.".to_owned());
    }
    let case = Case { input, structures, fluid, models, base, notes };
    let sources = case.structures.iter().map(|structure| structure.path.clone()).chain([path.clone()]);
    let attachments = Attachments::of_import(folder, sources.chain(case.models.paths.iter().cloned()).collect());
    let scene = Scene::made_from(&path.display().to_string(), &case.to_toml(path)?, attachments)?;
    Ok(Imported { scene, notes: case.notes })
}

/// Blames the vertex file if a link names one of the rows that its count leaves out.
fn check_vertex_count(structures: &[Structure]) -> Result<()> {
    let vertices = &structures[0];
    let count = structures[0].records.len();
    let markers = || structures.iter().flat_map(|file| &file.records).flat_map(|record| &record.markers);
    let first = usize::from(markers().all(|&marker| marker > 0));
    match markers().max() {
        Some(last) if (count..vertices.rows).contains(&(last - first)) => Err(FileError::whole(format!(
            "it counts {count} points and has {rows} rows, and the links go up to marker {last}. Make its count {rows}",
            rows = vertices.rows
        ))
        .of(&vertices.path)),
        _ => Ok(()),
    }
}

/// Infers whether markers count from 0 or from 1, which no case declares. Gives the strongest evidence too.
fn find_base(input: &Input, structures: &[Structure], folder: &Path) -> Result<(Base, String)> {
    let count = structures[0].records.len();
    let uses = |marker: usize| {
        structures
            .iter()
            .find_map(|file| Some((file, file.records.iter().find(|record| record.markers.contains(&marker))?)))
    };
    let has = |name: &str| files::find(folder, name).is_ok_and(|path| path.is_file());
    let has_links = structures.iter().any(|file| !file.records[0].markers.is_empty());
    Ok(match (uses(0), uses(count)) {
        (Some((first, zero)), Some((file, record))) => {
            let name = first.path.display();
            let line = zero.line;
            return Err(file.error(record, format!(
                "marker {count} of {count} counts from 1, but line {line} of {name} has a marker 0. Number all files alike"
            )));
        }
        (Some(_), None) => (Base::Zero, "as there is a marker 0".to_owned()),
        (None, Some(_)) => (Base::One, format!("as there is a marker {count} of {count}")),
        _ => match [(has("main2d.py"), has("main2d.m")), (input.has_hashes, input.has_semicolons)] {
            [(true, false), _] => (Base::Zero, "to judge by main2d.py".to_owned()),
            [(false, true), _] => (Base::One, "to judge by main2d.m".to_owned()),
            [_, (true, false)] => (Base::Zero, "to judge by the # comments in input2d".to_owned()),
            [_, (false, true)] => (Base::One, "to judge by the semicolons in input2d".to_owned()),
            _ if !has_links => (Base::One, "though none is named".to_owned()),
            _ => {
                let message = "nothing shows whether markers count from 0, as in Python, or from 1, as in MATLAB. Say which with `ibscope import --index-base`";
                return Err(FileError::whole(message).of(folder));
            }
        },
    })
}
