//! The files that the session came from: where Save writes, the recent ones, and reloading after an edit.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use egui::{Button, Ui};

use super::dialogs::{Dialog, buttons};
use super::preferences::Preferences;
use super::studio::{Departure, Studio};
use crate::parallel::spawn;
use crate::scene::{Change, Scene};
use crate::sim::checkpoint;
use crate::sim::session::worker::Waker;

const POLLING_INTERVAL: Duration = Duration::from_millis(250);

pub struct Origin {
    path: PathBuf,
    /// Those of the command line, which a reload makes again.
    changes: Vec<Change>,
    /// Whether Save may write there: it is a scene file, with no edit that the session lacks.
    can_save: bool,
    watch: Watch,
}

/// Polls, as that sees an editor's rename and a network drive alike on every system. It ends when it is dropped.
struct Watch {
    has_changed: Arc<AtomicBool>,
    _alive: Sender<()>,
}

impl Watch {
    fn start(paths: Vec<PathBuf>, wake: Waker) -> Self {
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
}

fn name(path: &Path) -> std::path::Display<'_> {
    Path::new(path.file_name().unwrap_or(path.as_os_str())).display()
}

impl Studio {
    /// Notes that the session was just opened from `path` with `changes`.
    pub fn adopt(&mut self, path: &Path, changes: &[Change]) {
        self.attach(path, changes, !self.run.frame.config().attachments.is_import());
    }

    /// Notes that it was just saved there.
    pub fn adopt_saved(&mut self, path: &Path) {
        self.attach(path, &[], true);
    }

    fn attach(&mut self, path: &Path, changes: &[Change], can_save: bool) {
        if !Scene::is_on_disk(path) {
            return;
        }
        self.recent = Preferences::update(|preferences| preferences.add_recent(path)).recent;
        if !checkpoint::is_checkpoint(path) {
            let own = path.is_file().then(|| path.to_owned());
            let paths = self.run.frame.config().attachments.paths().into_iter().filter(|path| path.exists()).chain(own);
            let watch = Watch::start(paths.collect(), self.wake.clone());
            self.origin = Some(Origin { path: path.to_owned(), changes: changes.to_vec(), can_save, watch });
        }
    }

    /// The scene file that Save writes to.
    pub fn file(&self) -> Option<&Path> {
        self.origin.as_ref().filter(|origin| origin.can_save).map(|origin| origin.path.as_path())
    }

    /// Where new files are suggested, without an ending: beside the origin, and under its name if it is a scene.
    pub fn beside_origin(&self, name: &str) -> PathBuf {
        match &self.origin {
            Some(origin) if origin.can_save => origin.path.with_extension(""),
            Some(origin) if origin.path.is_dir() => origin.path.join(name),
            Some(origin) => origin.path.with_file_name(name),
            None => name.into(),
        }
    }

    pub fn follow_edits(&mut self) {
        let Some(origin) = self.origin.as_mut().filter(|_| self.dialog.is_none()) else { return };
        if !origin.watch.has_changed.swap(false, Ordering::Relaxed) {
            return;
        }
        origin.can_save = false;
        let reload = Departure::Reload(origin.path.clone(), origin.changes.clone());
        if self.has_unsaved_work() {
            self.dialog = Some(Dialog::Outdated(reload));
        } else {
            self.depart_regardless(reload);
        }
    }

    pub fn outdated_dialog(&mut self, ui: &mut Ui, reload: &Departure) -> bool {
        ui.heading("The scene has changed on disk");
        ui.label("Reloading drops the changes that you have made in this window.");
        let clicked = buttons(ui, &["Reload", "Keep this run"]);
        if clicked == Some(0) {
            self.depart_regardless(reload.clone());
        }
        clicked.is_some()
    }

    pub fn recent_menu(&mut self, ui: &mut Ui) {
        let entries = |ui: &mut Ui| {
            for path in self.recent.clone() {
                let button = Button::new(name(&path).to_string())
                    .shortcut_text(name(crate::files::folder_of(&path)).to_string());
                let whole = path.display().to_string();
                if ui
                    .add_enabled(path.exists(), button)
                    .on_hover_text(&whole)
                    .on_disabled_hover_text(format!("{whole} is gone"))
                    .clicked()
                {
                    self.depart(Departure::File(path));
                }
            }
            if self.recent.is_empty() {
                ui.weak("None yet");
                return;
            }
            ui.separator();
            if ui.button("Clear the list").clicked() {
                self.recent = Preferences::update(|preferences| preferences.recent.clear()).recent;
            }
        };
        ui.menu_button("Open recent", entries);
    }
}
