//! The file that a session came from, and a watch for edits to it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::host::threads::spawn;
use crate::scene::Change;
use crate::sim::session::worker::Waker;

const POLLING_INTERVAL: Duration = Duration::from_millis(250);

pub struct Origin {
    pub path: PathBuf,
    /// The `--set` changes of the command line, which a reload makes again.
    pub changes: Vec<Change>,
    /// Whether Save may write there: it is a scene file, with no edit that the session lacks.
    pub can_save: bool,
    pub watch: Watch,
}

/// A thread that polls files for changes until this is dropped.
/// Polling works alike on every system, on network drives, and with editors that save by renaming.
pub struct Watch {
    has_changed: Arc<AtomicBool>,
    _alive: Sender<()>,
}

impl Watch {
    pub fn start(paths: Vec<PathBuf>, wake: Waker) -> Self {
        let stamp = |path: &PathBuf| path.metadata().ok().map(|about| (about.len(), about.modified().ok()));
        let stamps = move || paths.iter().map(stamp).collect::<Option<Vec<_>>>();
        let (has_changed, (alive, link)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        let (flag, mut known, mut last) = (has_changed.clone(), stamps(), None);
        let poll = move || {
            while link.recv_timeout(POLLING_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // A file counts once it is there and has stopped changing.
                let now = stamps();
                if now.is_some() && now == last && now != known {
                    known.clone_from(&now);
                    flag.store(true, Ordering::Relaxed);
                    wake();
                }
                last = now;
            }
        };
        drop(spawn("watch", poll));
        Self { has_changed, _alive: alive }
    }

    /// Whether a file has changed since the last call.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, Ordering::Relaxed)
    }
}
