//! An interpreter for the part of MATLAB in which IB2d's cases are scripted. See `docs/scripts.md`.
//!
//! A script is a pure function of its arguments, its [`Workspace`] and the texts that [`Scripts`] was given. Nothing in
//! this folder touches a file, a process, a network or a clock, and a [`Budget`] bounds the work, memory and depth of
//! each call.

mod budget;
mod builtins;
mod call;
mod data_file;
mod indexing;
mod interpolation;
mod lexer;
mod machine;
mod operators;
mod parser;
mod persistent;
mod reading;
mod reductions;
mod scanning;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use std::collections::{BTreeMap, BTreeSet};

pub use self::budget::Budget;
use self::builtins::Builtin;
use self::data_file::DataFile;
use self::machine::Machine;
pub use self::persistent::{Persistent, Workspace};
use self::syntax::{Callee, Function};
pub use self::value::{Matrix, Stored, Value};
use crate::error::{Error, Result};

/// What went wrong, and the file and line once the statement is known.
#[derive(Debug)]
struct Fault {
    message: String,
    place: Option<(String, usize)>,
}

type Outcome<T> = Result<T, Box<Fault>>;

#[cold]
fn fault<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Fault { message: message.into(), place: None }))
}

/// The functions of some `.m` files, and the other files that they may read.
#[derive(Debug, Default)]
pub struct Scripts {
    functions: Vec<Function>,
    /// The first function of each script, by the file's name without its ending.
    entries: BTreeMap<String, usize>,
    files: BTreeMap<String, DataFile>,
    /// How many persistent variables all functions declare.
    persistent_count: usize,
}

impl PartialEq for Scripts {
    fn eq(&self, other: &Self) -> bool {
        self.files == other.files
    }
}

/// The files that the script `text` may ask for: a `.m` file for each name that it does not define, each quoted text,
/// and each of those joined to another that starts with a dot, as in `[name '.vertex']`. Messages call it `file`.
pub fn wanted_files(file: &str, text: &str) -> Result<BTreeSet<String>> {
    let parser::Parsed { functions, texts } = parser::parse(file, text)?;
    let names = functions.iter().flat_map(|function| &function.names).filter(|name| !name.is_assigned);
    let foreign = names.filter(|name| functions.iter().all(|function| function.name != name.text));
    let endings = || texts.iter().filter(|text| text.starts_with('.'));
    let joined = texts.iter().flat_map(|stem| endings().map(move |ending| format!("{stem}{ending}")));
    Ok(foreign.map(|name| format!("{}.m", name.text)).chain(joined).chain(texts.iter().cloned()).collect())
}

impl Scripts {
    /// `files` has the text of each file by its name. Those that end in `.m` are parsed.
    pub fn new(files: BTreeMap<String, String>) -> Result<Self> {
        let mut scripts = Self::default();
        let mut local = BTreeMap::new();
        for (file, text) in files {
            if let Some(stem) = file.strip_suffix(".m") {
                scripts.entries.insert(stem.to_owned(), scripts.functions.len());
                for function in parser::parse(&file, &text)?.functions {
                    local.insert((file.clone(), function.name.clone()), scripts.functions.len());
                    scripts.functions.push(function);
                }
            }
            scripts.files.insert(file, DataFile::new(text));
        }
        for Function { file, names, persistent, first_persistent, .. } in &mut scripts.functions {
            *first_persistent = scripts.persistent_count;
            scripts.persistent_count += persistent.len();
            for name in names {
                let written = local.get(&(file.clone(), name.text.clone())).or(scripts.entries.get(&name.text));
                let builtin = || Builtin::named(&name.text).map(Callee::Builtin);
                name.callee = written.map(|&index| Callee::Function(index)).or_else(builtin);
            }
        }
        Ok(scripts)
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    pub fn has_persistent_variables(&self) -> bool {
        self.persistent_count > 0
    }

    /// The first `N` results of the first function in the file `name.m`, in a call that no other precedes or follows.
    pub fn call<const N: usize>(
        &self,
        name: &str,
        arguments: impl IntoIterator<Item = Value>,
        budget: &mut Budget,
    ) -> Result<[Value; N]> {
        self.call_in(&mut Persistent::new(self).into(), name, arguments, budget)
    }

    /// The same as one of many calls, which share the `workspace` of these scripts. An error leaves the workspace unusable.
    pub fn call_in<const N: usize>(
        &self,
        workspace: &mut Workspace,
        name: &str,
        arguments: impl IntoIterator<Item = Value>,
        budget: &mut Budget,
    ) -> Result<[Value; N]> {
        let Some(&entry) = self.entries.get(name) else {
            return Err(Error::Input(format!("there is no script {name}.m. Add it")));
        };
        let mut results = Machine::new(self, budget).run(entry, arguments, N, workspace).map_err(|fault| {
            let (file, line) = fault.place.unwrap_or_else(|| (format!("{name}.m"), self.functions[entry].line));
            Error::at(file, Some(line), fault.message)
        })?;
        Ok(std::array::from_fn(|_| results.next().expect("a call gives as many results as are asked of it")))
    }
}
