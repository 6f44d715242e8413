//! States that a run continues from bit for bit: in memory for rewinding, and in files.
//!
//! A file is the eight bytes of [`MAGIC`], then in little-endian order the format's version (32 bits),
//! the CRC-32 of the rest (32 bits) and its length (64 bits), then in postcard's encoding a list of [`SavedRun`]
//! and, from version 2 on, the [`Contents`] of the files that their scenes name. Version 3 adds each run's
//! warnings and dye, and has another layout for the projection solver's state. Version 4 adds when each body's
//! markers began to slide. It reads SVG with its styles, and the indices in an event all mean the state before that event.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Clock, ScheduledEvent, Simulation, engines, memory, migration};
use crate::error::{Error, Instability, Result};
use crate::host::files;
use crate::immersed::dye::Dye;
use crate::input::attachments::{Attachments, keep_first_outlines};
use crate::observe::warning::Warning;
use crate::scene::config::Config;
use crate::scene::key::Section;
use crate::scene::{Scene, released};

const MAGIC: &[u8; 8] = b"IBSCOPE\x1a";
const VERSION: u32 = 4;
/// The usual ending of a checkpoint's name.
pub const EXTENSION: &str = "ibck";

/// The state of a run at one time, to which that run or a fork of it can return.
#[derive(Clone)]
pub struct SavedState {
    pub(super) clock: Clock,
    pub(super) applied: usize,
    pub(super) config: Config,
    pub(super) failure: Option<Instability>,
    pub(super) additions: Additions,
    /// The solver's part of the state.
    pub(super) state: Vec<u8>,
}

/// What a run keeps beside its solver's state.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Additions {
    pub warnings: Vec<Warning>,
    pub dye: Option<Vec<f64>>,
    pub slid_since: Vec<Option<f64>>,
}

/// The [`Additions`] of version 3: the warnings and the dye.
type AdditionsOf3 = (Vec<Warning>, Option<Vec<f64>>);

impl SavedState {
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// About how much memory this state takes.
    pub fn bytes(&self) -> usize {
        self.state.len() + self.additions.dye.as_deref().map_or(0, size_of_val) + (16 << 10)
    }
}

/// The bytes of each file, by its path as the scene writes it.
type Contents = BTreeMap<String, Vec<u8>>;

#[derive(Serialize, Deserialize)]
struct SavedRun {
    /// The scene that replays the run, as TOML.
    scene: String,
    /// For each of its events, whether it was a change by hand.
    is_by_hand: Vec<bool>,
    applied: usize,
    clock: Clock,
    failure: Option<Instability>,
    state: Vec<u8>,
}

impl Simulation {
    pub(crate) fn saved_state(&self) -> SavedState {
        let config = self.config.clone();
        let mut state = self.engine.save();
        state.shrink_to_fit();
        SavedState {
            clock: self.clock,
            applied: self.applied,
            config,
            failure: self.failure,
            additions: self.additions(),
            state,
        }
    }

    fn additions(&self) -> Additions {
        let dye = self.dye.as_ref().map(Dye::values);
        Additions { warnings: self.warnings.clone(), dye, slid_since: self.slid_since.clone() }
    }

    /// This run in a state that it has saved.
    pub(super) fn at(&self, saved: &SavedState) -> Self {
        let SavedState { clock, applied, config, failure, additions, state } = saved;
        let engine = engines::restore(&config.setup, clock.time, state).expect("a saved state fits its own settings");
        // A title that was typed by hand holds for the whole run.
        let has_timed_wording = self.schedule.iter().any(|entry| entry.event.changes.touches(Section::is_wording));
        let saved = SavedState {
            clock: *clock,
            applied: (*applied).min(self.schedule.len()),
            config: if has_timed_wording { config.clone() } else { config.clone().with_wording_of(&self.config) },
            failure: *failure,
            additions: additions.clone(),
            state: Vec::new(),
        };
        let run = Self::assemble(self.start.clone(), self.schedule.clone(), saved, engine);
        run.expect("a saved state fits its own settings")
    }

    /// Goes to a saved state of this run. The events after it apply again, unless a new change drops them.
    pub(crate) fn rewind(&mut self, saved: &SavedState) {
        *self = self.at(saved);
    }

    /// Writes a checkpoint. If that fails, an existing file stays as it was.
    ///
    /// If another program holds that file, the checkpoint goes to a free name beside it, which the error gives.
    pub fn save_checkpoint(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write_exactly(path.as_ref(), &encode([self]))
    }

    /// Reads a checkpoint. If the file holds several runs side by side, this gives the first.
    pub fn load_checkpoint(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let runs = runs_in(&files::read_all(path)?, path)?;
        runs.into_iter().next().ok_or_else(|| Error::reading(path, "the checkpoint holds no run"))
    }
}

/// The contents of a checkpoint file that holds `runs`.
pub fn encode<'a>(runs: impl IntoIterator<Item = &'a Simulation>) -> Vec<u8> {
    let saved = |run: &Simulation| SavedRun {
        scene: run.scene().to_toml(),
        is_by_hand: run.schedule.iter().map(|entry| entry.is_by_hand).collect(),
        applied: run.applied,
        clock: run.clock,
        failure: run.failure,
        state: run.engine.save(),
    };
    let runs: Vec<_> = runs.into_iter().collect();
    let contents: Contents = runs.iter().flat_map(|run| run.config.attachments.contents()).collect();
    let additions: Vec<_> = runs.iter().map(|run| run.additions()).collect();
    let body = postcard::to_stdvec(&(runs.into_iter().map(saved).collect::<Vec<_>>(), contents, additions))
        .expect("plain data always serialises");
    let checksum = crc32fast::hash(&body).to_le_bytes();
    let length = (body.len() as u64).to_le_bytes();
    [&MAGIC[..], &VERSION.to_le_bytes(), &checksum, &length, &body].concat()
}

/// Whether `path` is meant as a checkpoint, by its name or by its first bytes.
pub fn is_checkpoint(path: &Path) -> bool {
    files::has_ending(path, &[EXTENSION]) || files::starts_with(path, MAGIC)
}

/// Every run in the `bytes` of a checkpoint. Messages name `path`, and relative paths start at its folder.
pub fn runs_in(bytes: &[u8], path: &Path) -> Result<Vec<Simulation>> {
    let Decoded { version, runs, mut contents, additions } = decode(bytes).map_err(|why| Error::reading(path, why))?;
    if version < 4 {
        keep_first_outlines(&mut contents);
    }
    let attachments = Attachments::holding(files::folder_of(path), contents);
    let additions = additions.into_iter().chain(std::iter::repeat(Additions::default()));
    runs.into_iter()
        .zip(additions)
        .map(|(run, additions)| resume(path, version, run, additions, &attachments))
        .collect()
}

const DAMAGED: &str = "the checkpoint is damaged. Use another copy, or run its scene again";

/// What a checkpoint file of any version holds.
struct Decoded {
    version: u32,
    runs: Vec<SavedRun>,
    contents: Contents,
    /// One for each run, or none before version 3.
    additions: Vec<Additions>,
}

fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err("it is not an ibscope checkpoint. Write one with `ibscope run --checkpoint`".to_owned());
    }
    let cut_short = || format!("the checkpoint is truncated after {} bytes. Copy or save it again", bytes.len());
    let (version, rest) = bytes.get(MAGIC.len()..).and_then(<[u8]>::split_first_chunk).ok_or_else(cut_short)?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        return Err(format!(
            "the checkpoint has version {version}, newer than this program's {VERSION}. Update ibscope"
        ));
    }
    let (checksum, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let (length, body) = rest.split_first_chunk().ok_or_else(cut_short)?;
    if (body.len() as u64) < u64::from_le_bytes(*length) {
        return Err(cut_short());
    }
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return Err(DAMAGED.to_owned());
    }
    let of_3 = |(warnings, dye): AdditionsOf3| Additions { warnings, dye, slid_since: Vec::new() };
    let parsed = match version {
        1 => postcard::from_bytes(body).map(|runs| (runs, Contents::new(), Vec::new())),
        2 => postcard::from_bytes(body).map(|(runs, contents)| (runs, contents, Vec::new())),
        3 => postcard::from_bytes::<(_, _, Vec<AdditionsOf3>)>(body)
            .map(|(runs, contents, additions)| (runs, contents, additions.into_iter().map(of_3).collect())),
        4 => postcard::from_bytes(body),
        _ => Err(postcard::Error::DeserializeBadEncoding),
    };
    let (runs, contents, additions) = parsed.map_err(|_| DAMAGED)?;
    Ok(Decoded { version, runs, contents, additions })
}

fn resume(
    path: &Path,
    version: u32,
    run: SavedRun,
    additions: Additions,
    attachments: &Attachments,
) -> Result<Simulation> {
    let parse = if version < 4 { released::parse } else { Scene::parse_with };
    let scene = parse(&path.display().to_string(), &run.scene, attachments)?;
    let events = scene.events.iter().cloned().zip(run.is_by_hand);
    let schedule: Vec<_> = events.map(|(event, is_by_hand)| ScheduledEvent { event, is_by_hand }).collect();
    let damaged = || Error::reading(path, DAMAGED);
    let mut config = scene.config.clone();
    for entry in schedule.get(..run.applied).ok_or_else(damaged)? {
        config = config.transition(&entry.event.changes)?.config;
    }
    memory::reserve(scene.name(), memory::need(&config.setup))?;
    let state = if version < 3 { migration::state(&config.setup, run.state).ok_or_else(damaged)? } else { run.state };
    let engine = engines::restore(&config.setup, run.clock.time, &state).ok_or_else(damaged)?;
    let saved = SavedState {
        clock: run.clock,
        applied: run.applied,
        config,
        failure: run.failure,
        additions,
        state: Vec::new(),
    };
    let mut resumed =
        Simulation::assemble(scene.with_events(Vec::new()), schedule, saved, engine).ok_or_else(damaged)?;
    if version < VERSION {
        resumed.examine_settings();
    }
    Ok(resumed)
}
