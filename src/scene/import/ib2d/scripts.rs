//! Gathering a case's scripts, and the files that they name. This is the only place where a script leads to a file
//! being read, and it reads none outside the case's folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use super::input::Entry;
use crate::error::{Error, Result};
use crate::host::files::{self, MAX_TEXT_BYTES};
use crate::immersed::ib2d::script;

/// The most files that one script and those that it calls may bring in.
const MOST_FILES: usize = 256;
/// The most names that are looked for in the folder on behalf of one script.
const MOST_NAMES: usize = 10_000;

/// A script with all that it needs.
#[derive(Default)]
pub struct Gathered {
    /// The text of each file, by its name as the scripts write them.
    pub texts: BTreeMap<String, String>,
    pub paths: Vec<PathBuf>,
}

/// The plain file `name`, if it lies within `folder` once every link is followed.
fn within(folder: &Path, name: &str) -> Option<PathBuf> {
    let stays_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    // The system is not even asked about an absolute path, which on Windows could name another computer.
    if name.contains(':') || !Path::new(&name.replace('\\', "/")).components().all(stays_inside) {
        return None;
    }
    let path = files::find(folder, name).ok()?;
    (path.is_file() && path.canonicalize().ok()?.starts_with(folder.canonicalize().ok()?)).then_some(path)
}

impl Gathered {
    /// Adds the script `name` of the case whose `input2d` is at `input`, and has `flag` on for it.
    pub fn add(&mut self, input: &Path, flag: &Entry, name: &str) -> Result<()> {
        let folder = files::folder_of(input);
        let file = format!("{name}.m");
        if within(folder, &file).is_none() {
            let reason = match within(folder, &format!("{name}.py")) {
                Some(_) => format!("its script {name}.py is in Python, which ibscope does not run. Write it as {file}"),
                None => format!(
                    "there is no {file} in the case's folder; a link out of it is not followed. Put the script there"
                ),
            };
            return Err(flag.flaw(format!("{reason}, or set this to 0")).of(input));
        }
        let mut wanted = vec![file];
        let mut tried = BTreeSet::new();
        while let Some(name) = wanted.pop() {
            let is_new = !self.texts.contains_key(&name) && tried.insert(name.clone());
            if tried.len() > MOST_NAMES {
                let reason = format!("its script mentions more than {MOST_NAMES} names that could be files. Use fewer");
                return Err(flag.flaw(reason).of(input));
            }
            if !is_new {
                continue;
            }
            let Some(path) = within(folder, &name) else { continue };
            let room =
                MAX_TEXT_BYTES - self.texts.values().map(|text| text.len() as u64).sum::<u64>().min(MAX_TEXT_BYTES);
            if self.texts.len() == MOST_FILES || path.metadata().is_ok_and(|about| about.len() > room) {
                let most = format!("{MOST_FILES} files or {} MiB", MAX_TEXT_BYTES >> 20);
                return Err(Error::reading(&path, format!("with it, the scripts name more than {most}. Use less")));
            }
            let text = match files::decode_data(&files::read_bytes(&path, room)?) {
                Ok(text) => text,
                Err(why) if name.ends_with(".m") => return Err(Error::reading(&path, why)),
                // No script can read what is not text. One that tries is told so then, with its line.
                Err(_) => continue,
            };
            if name.ends_with(".m") {
                wanted.extend(script::wanted_files(&path.display().to_string(), &text)?);
            }
            self.texts.insert(name, text);
            self.paths.push(path);
        }
        Ok(())
    }
}
