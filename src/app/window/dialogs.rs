//! Questions that need an answer, and the place where notices and progress show.

use std::path::Path;

use egui::{Align2, Area, Context, Grid, Id, Modal, Rect, Ui, vec2};
use strum::IntoEnumIterator;

use super::actions::Action;
use super::chooser::{Answer, Chooser, Purpose};
use super::recovery;
use super::settings::buttons;
use super::state::{Departure, Dialog, WindowState};
use crate::app::record::Recorder;
use crate::sim::session::document::Format;
use crate::sim::session::worker::Command;

impl WindowState {
    fn use_path(&mut self, purpose: Purpose, path: &Path) {
        match purpose {
            Purpose::Export(kind) => {
                self.exporter.order(kind, path);
                self.notice = None;
                self.run.send(Command::Describe(self.run.view.clone()));
            }
            Purpose::Open | Purpose::OpenCase => self.depart(Departure::File(path.to_owned())),
            Purpose::OpenLesson => self.open_lesson(path).unwrap_or_else(|error| self.show_error(&error)),
            Purpose::SaveScene => self.run.save(path, Format::Scene),
            Purpose::SaveCheckpoint => self.run.save(path, Format::Checkpoint),
            Purpose::SaveStudy => self.save_study(path),
            Purpose::Record(_) => {}
        }
    }

    pub fn show_dialog(&mut self, context: &Context) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(18).corner_radius(8);
        let id = Id::new(std::mem::discriminant(&dialog));
        let modal =
            Modal::new(id).frame(frame).backdrop_color(egui::Color32::from_black_alpha(170)).show(context, |ui| {
                ui.set_width(if matches!(dialog, Dialog::Shortcuts) { 560.0 } else { 460.0 });
                ui.spacing_mut().item_spacing.y = 8.0;
                match &mut dialog {
                    Dialog::File(chooser) => self.file_dialog(ui, chooser),
                    Dialog::Record(chooser) => self.record_dialog(ui, chooser),
                    Dialog::Unsaved(departure) => self.unsaved_dialog(ui, departure),
                    Dialog::Outdated(reload) => self.outdated_dialog(ui, reload),
                    Dialog::New(blank) => self.new_scene_dialog(ui, blank),
                    Dialog::Shortcuts => shortcuts(ui, &self.adapter),
                }
            });
        if !modal.inner && modal.should_close() {
            self.after_saving = None;
        } else if !modal.inner {
            self.dialog = Some(dialog);
        }
    }

    /// Like the other dialogs, it returns whether it is to close.
    fn file_dialog(&mut self, ui: &mut Ui, chooser: &mut Chooser) -> bool {
        ui.heading(chooser.purpose.title());
        let kind = if let Purpose::Export(kind) = chooser.purpose { Some(kind) } else { None };
        kind.into_iter().for_each(|kind| self.exporter.options(ui, kind));
        // For an export, the system's dialog only fills in the path.
        let (answer, is_entered) = (chooser.poll().filter(|_| kind.is_none()), chooser.show(ui, &self.wake));
        // The system's dialog asks before it replaces a study's figure, but knows nothing of the table.
        let answer = answer.filter(|answer| {
            let is_table_taken = |path: &Path| !path.exists() && path.with_extension("csv").exists();
            !matches!((chooser.purpose, answer), (Purpose::SaveStudy, Answer::Path(path)) if is_table_taken(path))
        });
        let verb = match chooser.purpose.extension() {
            None => "Open",
            Some(_) if chooser.would_replace() => "Replace",
            Some(_) if kind.is_some() => "Export",
            Some(_) => "Save",
        };
        match (answer, buttons(ui, &[verb, "Cancel"]).or(is_entered.then_some(0))) {
            (Some(Answer::Path(path)), _) => self.use_path(chooser.purpose, &path),
            (_, Some(0)) if !chooser.typed.trim().is_empty() => self.use_path(chooser.purpose, &chooser.path()),
            (Some(Answer::Cancelled), _) | (_, Some(1)) => self.after_saving = None,
            _ => return false,
        }
        true
    }

    fn unsaved_dialog(&mut self, ui: &mut Ui, departure: &Departure) -> bool {
        ui.heading("Save your changes?");
        ui.label("This run has changes that are in no file. A saved scene replays all of them.");
        let clicked = buttons(ui, &["Save", "Discard", "Cancel"]);
        match clicked {
            Some(0) => {
                self.after_saving = Some(departure.clone());
                self.save();
            }
            Some(1) => self.depart_regardless(departure.clone()),
            _ => {}
        }
        clicked.is_some()
    }

    fn outdated_dialog(&mut self, ui: &mut Ui, reload: &Departure) -> bool {
        ui.heading("The scene has changed on disk");
        ui.label("Reloading drops the changes that you have made in this window.");
        let clicked = buttons(ui, &["Reload", "Keep this run"]);
        if clicked == Some(0) {
            self.depart_regardless(reload.clone());
        }
        clicked.is_some()
    }

    /// The progress of a recording or an export, and any notice, at the bottom of `room`.
    pub fn show_notice(&mut self, context: &Context, room: Rect, recorder: &mut Recorder) {
        self.notice.take_if(|notice| notice.has_expired());
        if self.notice.is_none() && recorder.job.is_none() && !self.exporter.is_busy() && self.recovery.offer.is_none()
        {
            return;
        }
        let area = Area::new(Id::new("notice")).order(egui::Order::Foreground).pivot(Align2::CENTER_BOTTOM);
        area.fixed_pos(room.center_bottom() - vec2(0.0, 14.0)).show(context, |ui| {
            ui.set_width((room.width() - 60.0).min(520.0));
            let frame = egui::Frame::popup(ui.style()).inner_margin(10);
            if let Some(job) = &mut recorder.job {
                frame.show(ui, |ui| super::recording::progress(ui, job));
            }
            if self.exporter.is_busy() {
                frame.show(ui, |ui| self.exporter.progress(ui));
            }
            match self.recovery.offer.as_ref().and_then(|offer| frame.show(ui, |ui| offer.show(ui)).inner) {
                Some(recovery::Answer::Restore(path)) => self.depart(Departure::Restore(path)),
                Some(recovery::Answer::Discard) => self.recovery.discard_offer(),
                Some(recovery::Answer::Later) => self.recovery.offer = None,
                None => {}
            }
            self.notice.take_if(|notice| notice.show(ui, frame));
        });
    }
}

fn shortcuts(ui: &mut Ui, adapter: &str) -> bool {
    ui.heading("Keyboard shortcuts");
    let keys = Action::iter().flat_map(|action| action.shortcuts().map(move |keys| (keys, action.label())));
    let keys = keys.map(|(keys, what)| (ui.ctx().format_shortcut(&keys), what));
    let more = [("1 to 9", "Pick a tool"), ("Esc", "Leave a page, a tool or the presentation")]
        .map(|(key, what)| (key.to_owned(), what));
    let entries: Vec<_> = keys.chain(more).collect();
    let (left, right) = entries.split_at(entries.len().div_ceil(2));
    Grid::new("shortcuts").spacing(vec2(16.0, 3.0)).show(ui, |ui| {
        for (row, first) in left.iter().enumerate() {
            for (key, what) in [first].into_iter().chain(right.get(row)) {
                ui.weak(key);
                ui.label(*what);
            }
            ui.end_row();
        }
    });
    ui.weak(format!("Graphics adapter: {adapter}"));
    buttons(ui, &["Close"]).is_some()
}
