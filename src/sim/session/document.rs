//! What a session is opened from and saved as. Both are held in memory, so that the thread which reads or writes a
//! file need not be the one that runs the session.

use std::path::{Path, PathBuf};

use super::{Intent, Session, check_panes, start_with_view};
use crate::error::Result;
use crate::host::files;
use crate::scene::view::View;
use crate::scene::{Change, Scene, UncheckedScene};
use crate::sim::{Simulation, checkpoint};

/// All that it takes to start a session.
pub enum Source {
    Scene(Box<Scene>),
    /// The bytes of a checkpoint, and the changes to make to its runs. `origin` says where the bytes were read.
    Checkpoint {
        bytes: Vec<u8>,
        origin: PathBuf,
        changes: Vec<Change>,
    },
}

impl Source {
    /// Reads a checkpoint or whatever [`Scene::load`] takes, with `changes` to make to it.
    pub fn read(path: &Path, changes: &[Change]) -> Result<Self> {
        if checkpoint::is_checkpoint(path) {
            Ok(Self::Checkpoint { bytes: files::read_all(path)?, origin: path.to_owned(), changes: changes.to_vec() })
        } else {
            Ok(Self::Scene(Box::new(UncheckedScene::load(path)?.with(changes)?)))
        }
    }
}

/// The two ways to save a session.
#[derive(Clone, Copy)]
pub enum Format {
    Scene,
    Checkpoint,
}

/// A session in the form in which it is saved.
pub enum Document {
    Scene(Box<Scene>),
    Checkpoint(Vec<u8>),
}

impl Document {
    pub fn write(&self, path: &Path) -> Result<()> {
        match self {
            Self::Scene(scene) => scene.save(path),
            Self::Checkpoint(bytes) => files::write_exactly(path, bytes),
        }
    }
}

impl Session {
    /// Opens whatever [`Source::read`] takes, on this thread.
    pub fn open(path: &Path, changes: &[Change]) -> Result<Self> {
        Self::of_source(Source::read(path, changes)?)
    }

    pub fn of_source(source: Source) -> Result<Self> {
        match source {
            Source::Scene(scene) => Self::new(&scene),
            Source::Checkpoint { bytes, origin, changes } => {
                let runs = checkpoint::runs_in(&bytes, &origin)?;
                drop(bytes);
                check_panes(&origin.display().to_string(), &runs.iter().map(Simulation::config).collect::<Vec<_>>())?;
                let mut session = Self::of(runs);
                session.edit(Intent::Offered, |_, _| changes.clone())?;
                Ok(session)
            }
        }
    }

    /// Every pane in the given format, to be opened with `view`.
    pub fn document(&mut self, format: Format, view: &View) -> Result<Document> {
        Ok(match format {
            Format::Scene => Document::Scene(Box::new(self.scene(view)?)),
            Format::Checkpoint => Document::Checkpoint(self.checkpoint(view)?),
        })
    }

    fn checkpoint(&mut self, view: &View) -> Result<Vec<u8>> {
        self.synchronise();
        // A checkpoint takes its view from each run's starting scene, so those are exchanged while it is encoded.
        let mut starts = self.panes.iter().map(|pane| start_with_view(&pane.run, view)).collect::<Result<Vec<_>>>()?;
        self.swap_starts(&mut starts);
        let bytes = checkpoint::encode(self.panes.iter().map(|pane| &pane.run));
        self.swap_starts(&mut starts);
        Ok(bytes)
    }

    fn swap_starts(&mut self, starts: &mut [Scene]) {
        for (pane, start) in self.panes.iter_mut().zip(starts) {
            std::mem::swap(&mut pane.run.start, start);
        }
    }
}
