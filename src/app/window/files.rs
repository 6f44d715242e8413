//! The session's files: where Save writes, names for new files, the recent ones, and reloading after an edit.

use std::path::{Path, PathBuf};

use egui::{Button, Ui};

use super::chooser::{Chooser, Purpose};
use super::exporting::ExportKind;
use super::origin::{Origin, Watch};
use super::preferences::Preferences;
use super::state::{Departure, Dialog, WindowState};
use crate::export::video;
use crate::scene::{Change, Scene};
use crate::sim::checkpoint;
use crate::sim::session::document::Format;

fn name(path: &Path) -> std::path::Display<'_> {
    Path::new(path.file_name().unwrap_or(path.as_os_str())).display()
}

impl WindowState {
    /// Notes that the session was just opened from `path` with `changes`.
    pub fn adopt(&mut self, path: &Path, changes: &[Change]) {
        self.attach(path, changes, !self.run.frame.config().attachments.is_import());
    }

    /// Notes that the session was just saved to `path`.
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
    fn file(&self) -> Option<&Path> {
        self.origin.as_ref().filter(|origin| origin.can_save).map(|origin| origin.path.as_path())
    }

    /// Where new files are suggested, without an ending: beside the origin, and under its name if it is a scene.
    fn beside_origin(&self, name: &str) -> PathBuf {
        match &self.origin {
            Some(origin) if origin.can_save => origin.path.with_extension(""),
            Some(origin) if origin.path.is_dir() => origin.path.join(name),
            Some(origin) => origin.path.with_file_name(name),
            None => name.into(),
        }
    }

    /// A name after the scene and beside its file, with `ending` added.
    fn named(&self, ending: &str) -> PathBuf {
        let words = self.run.frame.title.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty());
        let name = words.take(6).collect::<Vec<_>>().join("-").to_lowercase();
        let mut path = self.beside_origin(if name.is_empty() { "scene" } else { &name }).into_os_string();
        path.push(ending);
        path.into()
    }

    /// A free name for a new file with `extension`.
    pub fn suggestion(&self, extension: &str) -> PathBuf {
        video::free_name(&self.named("").with_added_extension(extension))
    }

    pub fn choose(&mut self, purpose: Purpose) {
        let suggestion = match purpose {
            Purpose::Export(ExportKind::Results) => self.named("-results"),
            Purpose::Export(ExportKind::Structures) => self.named("-ibamr"),
            Purpose::SaveStudy => {
                let is_taken = |path: &Path| path.exists() || path.with_extension("csv").exists();
                crate::host::files::free_name(&self.named("").with_file_name("study.svg"), is_taken)
            }
            _ => purpose.extension().map(|ending| self.suggestion(ending)).unwrap_or_default(),
        };
        let mut chooser = Chooser::new(purpose, &suggestion);
        // An export shows its options first, and opens the system's dialog only on Browse.
        if !matches!(purpose, Purpose::Export(_)) {
            chooser.browse(&self.wake);
        }
        self.dialog = Some(Dialog::File(chooser));
    }

    pub fn save(&mut self) {
        match self.file().map(Path::to_owned) {
            Some(path) => self.run.save(&path, Format::Scene),
            None => self.choose(Purpose::SaveScene),
        }
    }

    pub fn follow_edits(&mut self) {
        let Some(origin) = self.origin.as_mut().filter(|_| self.dialog.is_none()) else { return };
        if !origin.watch.take_change() {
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

    pub fn recent_menu(&mut self, ui: &mut Ui) {
        let entries = |ui: &mut Ui| {
            for path in self.recent.clone() {
                let button = Button::new(name(&path).to_string())
                    .shortcut_text(name(crate::host::files::folder_of(&path)).to_string());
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
