//! A copy of the unsaved session, kept as it changes, which the next start offers back.
//!
//! Each window has a folder of its own under `unsaved`, beside the preferences, and holds a lock on a file in it.
//! The system frees that lock however the process ends, so a folder with a free lock is one that was left behind.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use egui::Ui;

use super::preferences;
use super::settings::buttons;
use crate::host::files;
use crate::scene::{Change, Scene};
use crate::sim::session::worker::Waker;

const SCENE: &str = "scene.toml";
const LOCK: &str = "lock";
/// The least time between two copies. A drag would otherwise make one in every frame.
const INTERVAL: Duration = Duration::from_millis(500);

/// A folder for one copy, which this process has locked.
struct Slot {
    folder: PathBuf,
    lock: File,
}

fn root() -> Option<PathBuf> {
    Some(preferences::folder()?.join("unsaved"))
}

impl Slot {
    fn create() -> Option<Self> {
        let root = root().filter(|root| fs::create_dir_all(root).is_ok())?;
        Self::take(tempfile::Builder::new().prefix("session-").tempdir_in(root).ok()?.keep())
    }

    /// `None` if another window holds the folder.
    fn take(folder: PathBuf) -> Option<Self> {
        let lock = File::options().write(true).create(true).truncate(false).open(folder.join(LOCK)).ok()?;
        // On a file system without locks, a copy that is offered twice is better than none.
        (!matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock))).then_some(Self { folder, lock })
    }

    /// Removes the curves and meshes that were written beside the scene. A session that has read them then writes
    /// them again wherever it is saved, and does not point into a folder that is about to go.
    fn remove_attachments(&self) {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        for entry in entries.filter(|entry| entry.file_name() != SCENE && entry.file_name() != LOCK) {
            drop(fs::remove_file(entry.path()));
        }
    }

    fn remove(self) {
        drop(fs::remove_file(self.folder.join(SCENE)));
        drop(self.lock);
        drop(fs::remove_dir_all(self.folder));
    }
}

/// A copy that an earlier window left behind.
pub struct Offer {
    slot: Slot,
    title: String,
    written: SystemTime,
}

pub enum Answer {
    Restore(PathBuf),
    Discard,
    Later,
}

impl Offer {
    fn latest() -> Option<Self> {
        let folders = root()?.read_dir().ok()?.flatten().map(|entry| entry.path());
        let dated = |folder: PathBuf| Some((folder.join(SCENE).metadata().ok()?.modified().ok()?, folder));
        let mut folders: Vec<_> = folders.filter_map(dated).collect();
        folders.sort();
        let (written, slot) = folders.into_iter().rev().find_map(|(time, folder)| Some((time, Slot::take(folder)?)))?;
        let table =
            files::read_text(&slot.folder.join(SCENE)).ok().and_then(|(text, _)| text.parse::<toml::Table>().ok());
        let title = table.and_then(|table| Some(table.get("title")?.as_str()?.to_owned()));
        Some(Self { slot, title: title.unwrap_or_else(|| "a scene".to_owned()), written })
    }

    pub fn show(&self, ui: &mut Ui) -> Option<Answer> {
        let age = match self.written.elapsed().unwrap_or_default().as_secs() / 60 {
            0..2 => "a moment".to_owned(),
            minutes @ 2..120 => format!("{minutes} minutes"),
            minutes @ 120..2880 => format!("{} hours", minutes / 60),
            minutes => format!("{} days", minutes / 1440),
        };
        ui.label(format!("ibscope ended with unsaved changes to “{}”, made {age} ago.", self.title));
        Some(match buttons(ui, &["Restore", "Delete them", "Not now"])? {
            0 => Answer::Restore(self.slot.folder.join(SCENE)),
            1 => Answer::Discard,
            _ => Answer::Later,
        })
    }
}

enum Task {
    /// Writes the scene. The slot, if there is one, is where it was restored from, and is removed afterwards.
    Keep(Box<Scene>, Option<Slot>),
    Remove,
}

pub struct Recovery {
    pub offer: Option<Offer>,
    /// The slot that the session was restored from, until this window has a copy of its own.
    restored: Option<Slot>,
    /// The revision of the session that the copy holds, or is about to.
    revision: Option<u64>,
    /// From the request for a scene until [`INTERVAL`] after it has been written.
    is_busy: Arc<AtomicBool>,
    writer: Option<(Sender<Task>, JoinHandle<()>)>,
}

impl Recovery {
    pub fn start(wake: Waker) -> Self {
        let (is_busy, (tasks, inbox)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        let flag = is_busy.clone();
        let thread = std::thread::Builder::new().name("recovery".to_owned());
        let writer = thread.spawn(move || write_copies(&inbox, &flag, &wake)).ok().map(|thread| (tasks, thread));
        Self { offer: Offer::latest(), restored: None, revision: None, is_busy, writer }
    }

    /// Takes the revision of the unsaved work, if there is any, and says whether to ask the solver for the scene now.
    pub fn follow(&mut self, unsaved: Option<u64>) -> bool {
        if self.revision == unsaved || unsaved.is_some() && self.is_busy.swap(true, Ordering::Relaxed) {
            return false;
        }
        self.revision = unsaved;
        if unsaved.is_none() {
            self.send(Task::Remove);
            self.restored.take().into_iter().for_each(Slot::remove);
        }
        unsaved.is_some()
    }

    /// Whether every change has been handed to the writer and written.
    pub fn is_current(&self, unsaved: Option<u64>) -> bool {
        self.revision == unsaved && (unsaved.is_none() || !self.is_busy.load(Ordering::Relaxed))
    }

    /// Takes the scene that was asked for, or `None` if the solver could not make it.
    pub fn keep(&mut self, scene: Option<Box<Scene>>) {
        match scene.filter(|_| self.revision.is_some()) {
            Some(scene) => {
                let restored = self.restored.take();
                self.send(Task::Keep(scene, restored));
            }
            None => self.is_busy.store(false, Ordering::Relaxed),
        }
    }

    /// Notes that another session has opened, which is the one on offer if it `is_restored`.
    pub fn begin_session(&mut self, is_restored: bool) {
        self.follow(None);
        self.restored = self.offer.take_if(|_| is_restored).map(|offer| offer.slot);
    }

    /// Deletes the copy on offer, and offers the one before it.
    pub fn discard_offer(&mut self) {
        self.offer.take().into_iter().for_each(|offer| offer.slot.remove());
        self.offer = Offer::latest();
    }

    fn send(&self, task: Task) {
        if let Some((tasks, _)) = &self.writer {
            drop(tasks.send(task));
        }
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        if let Some((tasks, thread)) = self.writer.take() {
            drop(tasks);
            drop(thread.join());
        }
    }
}

/// Where nothing can be written, the window works without a copy, as it does without preferences.
fn write_copies(inbox: &Receiver<Task>, is_busy: &AtomicBool, wake: &Waker) {
    let mut own: Option<Slot> = None;
    for task in inbox {
        let Task::Keep(scene, restored) = task else {
            own.take().into_iter().for_each(Slot::remove);
            continue;
        };
        // Without a title, the restored scene would go by the name of the copy.
        let scene = scene.with(&[Change::of("title", scene.title())]).unwrap_or(*scene);
        restored.iter().for_each(Slot::remove_attachments);
        own = own.or_else(Slot::create);
        if own.as_ref().is_some_and(|slot| scene.save(slot.folder.join(SCENE)).is_ok()) {
            restored.into_iter().for_each(Slot::remove);
        }
        std::thread::sleep(INTERVAL);
        is_busy.store(false, Ordering::Relaxed);
        wake();
    }
}
