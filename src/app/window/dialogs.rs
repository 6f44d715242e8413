//! Questions that need an answer, and notices that do not.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Align, Align2, Area, Button, Context, Grid, Id, Layout, Modal, Rect, Ui, vec2};
use strum::IntoEnumIterator;

use super::actions::Action;
use super::chooser::{Answer, Chooser, Purpose};
use super::exporting::Goods;
use super::studio::{Departure, Studio};
use crate::app::record::Recorder;
use crate::error::Error;
use crate::export::video;
use crate::sim::session::worker::Command;

/// How long good news stays.
const NOTICE_TIME: Duration = Duration::from_secs(6);

pub enum Dialog {
    File(Chooser),
    Record(Chooser),
    Unsaved(Departure),
    /// The files have changed under unsaved work; this reloads them.
    Outdated(Departure),
    Shortcuts,
}

pub struct Notice {
    text: String,
    /// An error or a warning has no time, as it stays until it is dismissed.
    since: Option<Instant>,
}

impl Notice {
    pub fn new(text: String) -> Self {
        Self { text, since: Some(Instant::now()) }
    }

    pub fn lasting(text: String) -> Self {
        Self { text, since: None }
    }

    pub fn of_error(error: &Error) -> Self {
        Self::lasting(error.to_string())
    }
}

/// A row of buttons on the right, of which the first is the main one. It gives the index of one that is clicked.
pub fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(6.0);
    let row = |ui: &mut Ui| {
        let mut clicked = None;
        for (index, &label) in labels.iter().enumerate() {
            let button = Button::new(label).min_size(vec2(0.0, 26.0));
            let button = if index == 0 { button.fill(ui.visuals().selection.bg_fill) } else { button };
            clicked = clicked.or(ui.add(button).clicked().then_some(index));
        }
        clicked
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner
}

impl Studio {
    /// A name after the scene and beside its file, with `ending` added.
    fn named(&self, ending: &str) -> PathBuf {
        let words = self.run.frame.title.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty());
        let name = words.take(6).collect::<Vec<_>>().join("-").to_lowercase();
        let mut path = self.beside_origin(if name.is_empty() { "scene" } else { &name }).into_os_string();
        path.push(ending);
        path.into()
    }

    /// Such a name for a new file, that nothing has yet.
    pub fn suggestion(&self, extension: &str) -> PathBuf {
        video::free_name(&self.named("").with_added_extension(extension))
    }

    pub fn choose(&mut self, purpose: Purpose) {
        let suggestion = match purpose {
            Purpose::Export(Goods::Results) => self.named("-results"),
            Purpose::Export(Goods::Structures) => self.named("-ibamr"),
            _ => purpose.extension().map(|ending| self.suggestion(ending)).unwrap_or_default(),
        };
        let mut chooser = Chooser::new(purpose, &suggestion);
        // An export has options to see first.
        if !matches!(purpose, Purpose::Export(_)) {
            chooser.browse(&self.wake);
        }
        self.dialog = Some(Dialog::File(chooser));
    }

    pub fn save(&mut self) {
        match self.file().map(Path::to_owned) {
            Some(path) => self.use_path(Purpose::SaveScene, &path),
            None => self.choose(Purpose::SaveScene),
        }
    }

    fn use_path(&mut self, purpose: Purpose, path: &Path) {
        let view = self.run.view.clone();
        match purpose {
            Purpose::Export(goods) => self.order_export(goods, path),
            Purpose::Open | Purpose::OpenCase => self.depart(Departure::File(path.to_owned())),
            Purpose::OpenLesson => self.open_lesson(path).unwrap_or_else(|error| self.complain(&error)),
            Purpose::SaveScene => self.run.send(Command::SaveScene(path.to_owned(), view)),
            Purpose::SaveCheckpoint => self.run.send(Command::SaveCheckpoint(path.to_owned(), view)),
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
                    Dialog::Shortcuts => shortcuts(ui),
                }
            });
        if !modal.inner && modal.should_close() {
            self.after_saving = None;
        } else if !modal.inner {
            self.dialog = Some(dialog);
        }
    }

    /// Like the other dialogs, it says whether it is done.
    fn file_dialog(&mut self, ui: &mut Ui, chooser: &mut Chooser) -> bool {
        ui.heading(chooser.purpose.title());
        let goods = if let Purpose::Export(goods) = chooser.purpose { Some(goods) } else { None };
        goods.into_iter().for_each(|goods| self.exporter.options(ui, goods));
        // For an export, the system's dialog only fills in the path.
        let (answer, is_entered) = (chooser.poll().filter(|_| goods.is_none()), chooser.show(ui, &self.wake));
        let verb = match chooser.purpose.extension() {
            None => "Open",
            Some(_) if chooser.would_replace() => "Replace",
            Some(_) if goods.is_some() => "Export",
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

    /// The progress of a recording or an export, and any notice, at the bottom of `room`.
    pub fn show_notice(&mut self, context: &Context, room: Rect, recorder: &mut Recorder) {
        self.notice.take_if(|notice| notice.since.is_some_and(|since| since.elapsed() > NOTICE_TIME));
        if self.notice.is_none() && recorder.job.is_none() && !self.exporter.is_busy() {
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
            let Some(Notice { text, since }) = &self.notice else { return };
            let colour = if since.is_none() { ui.visuals().error_fg_color } else { ui.visuals().window_stroke.color };
            let notice = |ui: &mut Ui| {
                let is_dismissed = ui.button("Dismiss").clicked();
                ui.vertical(|ui| ui.add(egui::Label::new(text).wrap()));
                is_dismissed
            };
            let row =
                |ui: &mut Ui| ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Min), notice).inner).inner;
            if frame.stroke(egui::Stroke::new(1.0, colour)).show(ui, row).inner {
                self.notice = None;
            }
        });
    }
}

fn shortcuts(ui: &mut Ui) -> bool {
    ui.heading("Keyboard shortcuts");
    let keys = Action::iter().map(|action| (ui.ctx().format_shortcut(&action.shortcut()), action.label()));
    let more = [("1 to 9", "Pick a tool"), ("Esc", "Leave a tool or the presentation")]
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
    buttons(ui, &["Close"]).is_some()
}
