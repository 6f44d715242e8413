//! The structure files of IBAMR's `IBStandardInitializer`, as a scene with the same forces.

mod database;
mod faces;
mod formula;
mod input;
mod structure;
mod translate;

use std::path::{Path, PathBuf};

use self::input::{Input, Overrides};
use self::structure::Structure;
use super::{Imported, has_ibamr_blocks};
use crate::error::{Error, Result};
use crate::host::files::{self, has_ending};
use crate::input::attachments::Attachments;
use crate::scene::Scene;

/// The files of a structure that are read.
pub const ENDINGS: [&str; 5] = ["vertex", "spring", "beam", "target", "mass"];
/// The other files that change how IBAMR moves a structure, each with what it holds.
pub const OTHER_FILES: [(&str, &str); 4] = [
    ("xspring", "springs between structures"),
    ("anchor", "anchored points"),
    ("rod", "Kirchhoff rods"),
    ("source", "sources of fluid"),
];

/// The files of a folder, so that body-2 comes before body-10, and input2d before input2d.shell.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut all: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    all.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
    all
}

/// Whether `path` is IBAMR's input. The names `input2d` and `input3d` are enough.
/// One like `input2d.shell` or `case.input` needs IBAMR's blocks.
fn is_input(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_like = name.contains("input") && path.is_file();
    name == "input2d"
        || name == "input3d"
        || is_like && files::read_data(path).is_ok_and(|text| has_ibamr_blocks(&text))
}

fn folder_of(path: &Path) -> &Path {
    if path.is_dir() { path } else { files::folder_of(path) }
}

/// Whether `path` is a structure file, or a folder of them, that is no part of an IB2d case. The endings are the same.
pub fn is_structure(path: &Path) -> bool {
    let has_vertices = || entries(folder_of(path)).iter().any(|file| has_ending(file, &["vertex"]));
    let is_own_input = || is_input(path) && files::read_data(path).is_ok_and(|text| has_ibamr_blocks(&text));
    let is_part = path.is_dir() || is_input(path) || has_ending(path, &ENDINGS);
    is_own_input() || is_part && has_vertices() && !super::ib2d::has_case(folder_of(path))
}

/// The input that `path` is, or else the first beside it that lists the structure `name`, or any structure.
fn find_input(path: &Path, name: Option<&String>, notes: &mut Vec<String>) -> Result<Option<Input>> {
    if is_input(path) && !path.is_dir() {
        return Input::read(path).map(Some);
    }
    let mut fitting = Vec::new();
    for file in entries(folder_of(path)).iter().filter(|file| is_input(file)) {
        match Input::read(file) {
            Ok(input) if name.is_none_or(|name| input.names.contains(name)) => fitting.push(input),
            Ok(_) => {}
            Err(error) if name.is_none() && fitting.is_empty() => return Err(error),
            Err(error) => notes.push(format!("An input is passed over: {error}.")),
        }
    }
    fitting.sort_by_key(|input| input.names.is_empty());
    if let [first, second, ..] = &fitting[..] {
        let [first, second] = [first, second].map(|input| input.path.display());
        notes.push(format!(
            "Of {} inputs, {first} is read. For another, such as {second}, open that file.",
            fitting.len()
        ));
    }
    Ok(fitting.into_iter().next())
}

/// The structure that `path` is a file of, or those that the input lists, or all in the folder. The input comes too.
fn structures(path: &Path, notes: &mut Vec<String>) -> Result<(Vec<Structure>, Option<Input>)> {
    let folder = folder_of(path);
    let stem = |file: &Path| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let only = if path.is_dir() || is_input(path) { None } else { Some(stem(path)) };
    let input = find_input(path, only.as_ref(), notes)?;
    let names = match (only, &input) {
        (Some(name), _) => vec![name],
        (None, Some(input)) if !input.names.is_empty() => input.names.clone(),
        _ => entries(folder).iter().filter(|file| has_ending(file, &["vertex"])).map(|file| stem(file)).collect(),
    };
    if names.is_empty() {
        let why =
            "it lists no structure, and no .vertex file is beside it. Have the IBAMR program write its structures";
        return Err(Error::reading(path, why));
    }
    let read = |name: &String| {
        let overrides = input.as_ref().map_or(Ok(Overrides::default()), |input| input.overrides(name, notes))?;
        Structure::read(&files::find(folder, &format!("{name}.vertex"))?, &overrides, notes)
    };
    Ok((names.iter().map(read).collect::<Result<_>>()?, input))
}

/// Imports structures. `path` is a folder of them, IBAMR's input in it, or any file of one structure.
pub fn import(path: &Path) -> Result<Imported> {
    let mut notes = Vec::new();
    let (structures, input) = structures(path, &mut notes)?;
    if let Some([one, other]) = structures.array_windows().find(|[one, other]| one.dimension != other.dimension) {
        let why = format!(
            "it is {}D, and {} is {}D. Open one by itself",
            other.dimension,
            one.files[0].display(),
            one.dimension
        );
        return Err(Error::reading(&other.files[0], why));
    }
    let guess = "These are read as IBAMR's structure files, which hold no fluid. The periodic box, the grid, the density, \
                 the viscosity and the step are ibscope's choice: set your own.";
    notes.insert(0, guess.to_owned());
    if let Some(input) = &input {
        notes.insert(1, format!("Of {}, only the keys of the structures are read.", input.path.display()));
    }
    if structures.iter().all(|structure| structure.links.count() == 0) {
        notes.push("There are no springs, beams, targets or masses, so nothing will move.".to_owned());
    }
    let text = translate::to_toml(&structures, &notes)?;
    let sources =
        structures.into_iter().flat_map(|structure| structure.files).chain(input.map(|input| input.path)).collect();
    let attachments = Attachments::of_import(folder_of(path), sources);
    notes.iter().for_each(|note| attachments.warn(note.trim_end_matches('.').to_owned()));
    Ok(Imported { scene: Scene::made_from(&path.display().to_string(), &text, attachments)?, notes })
}
