//! What IBAMR's input says about its structures: which there are, and what replaces the values in their files.

use std::path::{Path, PathBuf};

use super::database::{self, Block};
use super::formula::Value;
use crate::error::{Error, Result};
use crate::host::files;
use crate::numerics::vector::{Point, resized};

/// The key that switches each file of a structure off, by the file's ending.
const SWITCHES: [(&str, &str); 8] = [
    ("spring", "enable_springs"),
    ("beam", "enable_beams"),
    ("target", "enable_target_points"),
    ("mass", "enable_bdry_mass"),
    ("xspring", "enable_xsprings"),
    ("anchor", "enable_anchor_points"),
    ("rod", "enable_rods"),
    ("source", "enable_sources"),
];
/// These keys concern IBAMR's grid levels, processes and meters, and change no force.
const WITHOUT_EFFECT: [&str; 4] = ["max_levels", "level_number", "use_file_batons", "enable_instrumentation"];
/// Bounds the levels, and the structures on one, that an input may count.
const MAX_COUNT: f64 = 1000.0;

/// What an input sets for one structure. Each constant is that of all its links of a kind.
#[derive(Default)]
pub struct Overrides {
    /// The endings of the files that are switched off.
    pub disabled: Vec<&'static str>,
    /// The points are shifted first, and then scaled with the rest lengths.
    pub shift: Point<3>,
    pub scale: Option<f64>,
    pub spring_stiffness: Option<f64>,
    pub rest_length: Option<f64>,
    pub force_function: Option<f64>,
    pub beam_stiffness: Option<f64>,
    pub curvature: Option<Point<3>>,
    /// A target or a mass that the input sets is on every marker, with or without a file.
    pub target_stiffness: Option<f64>,
    pub target_damping: Option<f64>,
    pub mass: Option<f64>,
    pub mass_stiffness: Option<f64>,
}

pub struct Input {
    pub path: PathBuf,
    /// The name of each structure that the input lists.
    pub names: Vec<String>,
    initializer: Block,
    includes: Vec<usize>,
}

/// Reads the keys of one block.
struct Keys<'a> {
    path: &'a Path,
    block: &'a Block,
}

impl Keys<'_> {
    /// The values of a key, none if it is absent, or else a sentence on what is wrong with them.
    fn list<T>(&self, key: &str, read: impl Fn(&Value) -> Result<T, String>) -> Result<Vec<T>, String> {
        let Some(entry) = self.block.entries.get(key) else { return Ok(Vec::new()) };
        entry.is_used.set(true);
        let values = entry.values.clone().and_then(|values| values.iter().map(read).collect());
        values.map_err(|why| self.about(key, &format!("cannot be read, as {why}")))
    }

    fn about(&self, key: &str, words: &str) -> String {
        format!("{}, line {}: `{key:.60}` {words}", self.path.display(), self.block.entries[key].line)
    }

    /// The values of a key that a structure can do without. A key that cannot be read gets a note.
    fn optional<T>(&self, key: &str, read: fn(&Value) -> Result<T, String>, notes: &mut Vec<String>) -> Vec<T> {
        self.list(key, read).unwrap_or_else(|why| {
            notes.push(format!("{why}. It is passed over: write its value out."));
            Vec::new()
        })
    }

    fn constant(&self, key: &str, notes: &mut Vec<String>) -> Result<Option<f64>, String> {
        match self.optional(key, Value::number, notes).first() {
            Some(&value) if value < 0.0 => Err(self.about(key, "is negative. Make it 0 or more")),
            value => Ok(value.copied()),
        }
    }

    fn vector(&self, key: &str, notes: &mut Vec<String>) -> Result<Option<Point<3>>, String> {
        let components = self.optional(key, Value::number, notes);
        match components.len() {
            0 => Ok(None),
            2 | 3 => Ok(Some(resized(components))),
            _ => Err(self.about(key, "is no vector. Give one number for each axis")),
        }
    }

    fn note_unused(&self, notes: &mut Vec<String>) {
        for (key, entry) in &self.block.entries {
            if !(entry.is_used.replace(true) || WITHOUT_EFFECT.contains(&key.as_str())) {
                notes.push(self.about(key, "is passed over."));
            }
        }
    }

    /// The names, by the first of the three ways to list them that the block has.
    fn names(&self) -> Result<Vec<String>, String> {
        let count = |value: &Value| Ok(value.number()?.min(MAX_COUNT) as usize);
        if self.block.entries.contains_key("structure_names") {
            return self.list("structure_names", Value::text);
        }
        let mut names = Vec::new();
        if self.block.entries.contains_key("structure_levels") {
            let levels = self.list("structure_levels", count)?;
            for (level, bodies) in levels.into_iter().zip(self.list("num_structures_levels", count)?) {
                names.extend((0..bodies).map(|body| format!("body_{body}_ln_{level}")));
            }
            return Ok(names);
        }
        let levels = self.list("max_levels", count).unwrap_or_default();
        for level in 0..levels.first().copied().unwrap_or(MAX_COUNT as usize) {
            names.extend(self.list(&format!("base_filenames_{level}"), Value::text)?);
        }
        Ok(names)
    }
}

/// The block that lists the structures. A program may call it what it likes.
fn initializer(mut whole: Block) -> Block {
    let lists = |block: &Block| {
        block.entries.keys().any(|key| ["structure_", "base_filenames_"].iter().any(|start| key.starts_with(start)))
    };
    match whole.blocks.remove("IBStandardInitializer") {
        Some(block) => block,
        None if lists(&whole) => whole,
        None => whole.blocks.into_values().find(lists).unwrap_or_default(),
    }
}

impl Input {
    pub fn read(path: &Path) -> Result<Self> {
        let (whole, includes) = database::parse(&files::read_data(path)?).map_err(|flaw| flaw.of(path))?;
        let initializer = initializer(whole);
        let names = Keys { path, block: &initializer }.names();
        let names = names.map_err(|why| Error::Input(format!("{why}. Write its value out")))?;
        Ok(Self { path: path.to_owned(), names, initializer, includes })
    }

    /// What the input sets for the structure `name`. Adds to `notes` each key that is passed over.
    pub fn overrides(&self, name: &str, notes: &mut Vec<String>) -> Result<Overrides> {
        let mut found = Vec::new();
        let overrides = self.read_overrides(name, &mut found).map_err(Error::Input)?;
        let path = self.path.display();
        found.extend(self.includes.iter().map(|line| format!("{path}, line {line}: `#include` is passed over.")));
        // The keys that all structures share are noted once.
        found.retain(|note| !notes.contains(note));
        notes.extend(found);
        Ok(overrides)
    }

    fn read_overrides(&self, name: &str, notes: &mut Vec<String>) -> Result<Overrides, String> {
        let empty = Block::default();
        let shared = Keys { path: &self.path, block: &self.initializer };
        let own = Keys { path: &self.path, block: self.initializer.blocks.get(name).unwrap_or(&empty) };
        let is_off = |(_, key): &(&str, &str)| own.optional(key, Value::flag, notes) == [false];
        let overrides = Overrides {
            disabled: SWITCHES.into_iter().filter(is_off).map(|(ending, _)| ending).collect(),
            shift: shared.vector("posn_shift", notes)?.unwrap_or_default(),
            scale: shared.constant("length_scale_factor", notes)?,
            spring_stiffness: own.constant("uniform_spring_stiffness", notes)?,
            rest_length: own.constant("uniform_spring_rest_length", notes)?,
            force_function: own.constant("uniform_spring_force_fcn_idx", notes)?,
            beam_stiffness: own.constant("uniform_beam_bend_rigidity", notes)?,
            curvature: own.vector("uniform_beam_curvature", notes)?,
            target_stiffness: own.constant("uniform_target_stiffness", notes)?,
            target_damping: own.constant("uniform_target_damping", notes)?,
            mass: own.constant("uniform_bdry_mass", notes)?,
            mass_stiffness: own.constant("uniform_bdry_mass_stiffness", notes)?,
        };
        if overrides.force_function.is_some_and(|function| function != 0.0) {
            notes.push(own.about("uniform_spring_force_fcn_idx", "is passed over: the springs are linear."));
        }
        if overrides.target_damping.is_some_and(|damping| damping != 0.0) {
            notes.push(own.about("uniform_target_damping", "is passed over: ibscope's targets have no damping."));
        }
        shared.note_unused(notes);
        own.note_unused(notes);
        Ok(overrides)
    }
}
