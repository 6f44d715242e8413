//! The window's state, and the order in which its parts are laid out.

use std::path::{Path, PathBuf};
use std::time::Instant;

use egui::{Context, Frame, Margin, Panel, ScrollArea, Ui};

use super::dialogs::{Dialog, Notice};
use super::exporting::Exporter;
use super::lessons::Course;
use super::origin::Origin;
use super::preferences::Preferences;
use super::recording::Booth;
use super::run::Run;
use super::settings::Knobs;
use super::tools::{Tool, Tools};
use super::{camera, controls, display, inspector, transport};
use crate::app::Theme;
use crate::app::figures::short;
use crate::app::record::{Recorder, Shot, Subject};
use crate::app::stage::{self, Scenery, Show, Stage};
use crate::error::{Error, Result};
use crate::scene::config::Config;
use crate::scene::view::{Overlay, View};
use crate::scene::{Change, Scene};
use crate::sim::session::worker::{Command, Report, Source, Waker};
use crate::sim::session::{Intent, PaneFrame, Session};

/// The interface shrinks to keep at least this many points. A presentation grows to have just so many.
const LEAST_ROOM: egui::Vec2 = egui::vec2(1120.0, 600.0);
const PRESENTATION_ROOM: egui::Vec2 = egui::vec2(850.0, 480.0);

/// Something that drops the present session.
#[derive(Clone)]
pub enum Departure {
    Scene(Box<Scene>),
    File(PathBuf),
    /// The present file again, with the changes of the command line.
    Reload(PathBuf, Vec<Change>),
    Lesson(Course),
    Quit,
}

pub struct Studio {
    pub run: Run,
    pub wake: Waker,
    pub theme: Theme,
    pub is_presenting: bool,
    pub has_controls: bool,
    pub is_quitting: bool,
    pub tools: Tools,
    pub course: Option<Course>,
    pub booth: Booth,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    pub exporter: Exporter,
    pub origin: Option<Origin>,
    pub recent: Vec<PathBuf>,
    /// The window's size in points, when it last was no presentation.
    pub size: [u32; 2],
    /// What to do once a save has succeeded.
    pub after_saving: Option<Departure>,
    knobs: Knobs,
    saved_revision: u64,
    /// What the worker is opening.
    opening: Option<Departure>,
    /// Whether to play as soon as the pictures show, so that nobody misses the start.
    is_about_to_play: bool,
    /// The theme that egui has been given.
    dressed: Option<Theme>,
    drawn: Instant,
}

impl Studio {
    pub fn new(session: Session, source: &Path, changes: &[Change], wake: Waker) -> Result<Self> {
        let Preferences { size, theme, recent } = Preferences::load();
        let mut studio = Self {
            run: Run::start(session, wake.clone())?,
            wake,
            theme,
            is_presenting: false,
            has_controls: true,
            is_quitting: false,
            tools: Tools::default(),
            course: None,
            booth: Booth::default(),
            dialog: None,
            notice: None,
            exporter: Exporter::default(),
            origin: None,
            recent,
            size,
            after_saving: None,
            knobs: Knobs::default(),
            saved_revision: 0,
            opening: None,
            is_about_to_play: true,
            dressed: None,
            drawn: Instant::now(),
        };
        studio.adopt(source, changes);
        Ok(studio)
    }

    pub fn has_unsaved_work(&self) -> bool {
        ![0, self.saved_revision].contains(&self.run.frame.revision)
    }

    pub fn is_about_to_play(&self) -> bool {
        self.is_about_to_play
    }

    /// Departs, after asking about any unsaved work.
    pub fn depart(&mut self, departure: Departure) {
        if self.has_unsaved_work() {
            self.dialog = Some(Dialog::Unsaved(departure));
        } else {
            self.depart_regardless(departure);
        }
    }

    pub fn depart_regardless(&mut self, departure: Departure) {
        let source = match &departure {
            Departure::Scene(scene) => Source::Scene(scene.clone()),
            Departure::File(path) => Source::File(path.clone(), Vec::new()),
            Departure::Reload(path, changes) => Source::File(path.clone(), changes.clone()),
            Departure::Lesson(course) => Source::Scene(Box::new(course.step().scene.clone())),
            Departure::Quit => return self.is_quitting = true,
        };
        self.run.send(Command::Open(source));
        self.opening = Some(departure);
    }

    pub fn complain(&mut self, error: &Error) {
        self.notice = Some(Notice::of_error(error));
    }

    pub fn take_news(&mut self, stage: &mut Stage, recorder: &mut Recorder, is_ready: bool) {
        let mut reports = Vec::new();
        if let Some((frame, view)) = self.run.take_news(|report| reports.push(report)) {
            self.settle_in(frame.config(), view);
            stage.clear();
        } else if is_ready && std::mem::take(&mut self.is_about_to_play) && self.run.frame.time == 0.0 {
            // A scene that ends where it starts, as a Poisson problem does, stays paused.
            self.run.send(Command::Resume);
        }
        for report in reports {
            match report {
                Report::Saved { path, revision } => {
                    self.notice = Some(Notice::new(format!("Saved {}", path.display())));
                    self.saved_revision = revision;
                    self.adopt_saved(&path);
                    self.after_saving.take().into_iter().for_each(|departure| self.depart_regardless(departure));
                }
                Report::Scene(scene) => self.export(*scene),
                Report::Replay(session) => self.record(Subject::Run(session), recorder),
                Report::Picture(frame) => {
                    self.record(Subject::Moment(Shot { frame: frame.into(), view: self.run.view.clone() }), recorder);
                }
                Report::Failed(error) => {
                    self.complain(&error);
                    (self.after_saving, self.opening) = (None, None);
                }
                Report::Opened(_) => {}
            }
        }
        self.take_outcome(recorder);
        self.take_export();
        self.follow_edits();
    }

    /// Starts afresh with the session that has just opened, after one with the settings `old` that showed `view`.
    fn settle_in(&mut self, old: &Config, mut view: View) {
        let was_in_lesson = self.course.is_some();
        (self.tools, self.knobs, self.booth, self.notice, self.origin, self.course) = Default::default();
        (self.saved_revision, self.is_about_to_play) = (0, true);
        match self.opening.clone() {
            Some(Departure::File(path)) => self.adopt(&path, &[]),
            Some(Departure::Reload(path, changes)) => {
                self.adopt(&path, &changes);
                self.notice = Some(Notice::new(format!("Reloaded {}", path.display())));
                let new = self.run.frame.config();
                if (new.setup.domain, new.setup.fields(), new.setup.plots())
                    == (old.setup.domain, old.setup.fields(), old.setup.plots())
                {
                    view.follow(&old.view, &new.view);
                    self.run.view = view;
                }
            }
            Some(Departure::Lesson(course)) => self.course = Some(course),
            _ => {}
        }
        if was_in_lesson != self.course.is_some() {
            self.has_controls = was_in_lesson;
        }
    }

    /// Gives egui the theme.
    pub fn dress(&mut self, context: &Context) {
        if self.dressed.replace(self.theme) != Some(self.theme) {
            context.options_mut(|options| options.zoom_with_keyboard = false);
            self.theme.apply(context);
        }
    }

    fn zoom_to_fit(&self, context: &Context) {
        let size = context.content_rect().size() * context.zoom_factor();
        let zoom = if self.is_presenting {
            (size / PRESENTATION_ROOM).min_elem()
        } else {
            (size / LEAST_ROOM).min_elem().min(1.0)
        };
        // Coarse steps spare the font atlas while the window is resized.
        context.set_zoom_factor(((zoom * 20.0 + 0.01).floor() / 20.0).max(0.3));
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, recorder: &mut Recorder) {
        self.zoom_to_fit(ui.ctx());
        if self.dialog.is_none() {
            self.follow_keys(ui.ctx(), recorder);
        }
        if let Some(path) = ui.input_mut(|input| input.raw.dropped_files.pop()).map(|file| file.path().to_owned()) {
            self.depart(Departure::File(path));
        }
        let palette = self.theme.palette();
        let frame = |x, y| Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(x, y));
        if !self.is_presenting {
            Panel::top("menu").frame(frame(8, 5)).show(ui, |ui| self.menu(ui, recorder));
            Panel::bottom("transport").frame(frame(10, 6)).show(ui, |ui| transport::show(ui, &mut self.run, palette));
            if self.has_controls {
                Panel::left("controls").resizable(false).exact_size(256.0).frame(frame(12, 4)).show(ui, |ui| {
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                        controls::show(ui, &mut self.run, &mut self.knobs, palette);
                        display::show(ui, &mut self.run);
                        controls::more(ui, &mut self.run, &mut self.knobs);
                    });
                });
            }
            if self.course.is_some() {
                Panel::right("lesson")
                    .resizable(false)
                    .exact_size(310.0)
                    .frame(frame(16, 12))
                    .show(ui, |ui| self.lesson(ui));
            }
            let strip = frame(12, 0).fill(palette.stage).inner_margin(Margin { top: 6, ..Margin::symmetric(12, 0) });
            Panel::top("hint")
                .frame(strip)
                .show_separator_line(false)
                .show(ui, |ui| self.tools.hint(ui, &mut self.run));
        }
        let room = ui.available_rect_before_wrap();
        self.show_stage(ui, stage);
        self.show_notice(ui.ctx(), room, recorder);
        self.show_dialog(ui.ctx());
    }

    fn show_stage(&mut self, ui: &mut Ui, stage: &mut Stage) {
        // The pointer acts on what the user last saw, and the camera's move shows in this very frame.
        let mut hovered = None;
        if let Some(scenery) = &stage.scenery {
            for (pane, lens) in scenery.lenses.iter().enumerate() {
                let response = ui.interact(lens.rect, ui.id().with(("pane", pane)), egui::Sense::click_and_drag());
                camera::steer(&response, lens, &mut self.run, self.tools.tool == Tool::Look);
                self.tools.handle(&response, scenery, pane, &mut self.run);
                hovered = hovered.or(response.hover_pos().filter(|_| !response.dragged()).map(|at| (pane, at)));
            }
        }
        self.tools.let_go(ui.ctx(), &mut self.run);

        let (palette, is_inspecting) = (self.theme.palette(), self.tools.tool == Tool::Inspect);
        let (frame, mut view) = (self.run.frame.clone(), self.run.view.clone());
        view.overlays.extend([Overlay::Grid, Overlay::Markers].into_iter().filter(|_| is_inspecting));
        let elapsed = std::mem::replace(&mut self.drawn, Instant::now()).elapsed().as_secs_f64();
        let show = Show {
            frame: &frame,
            view: &view,
            theme: self.theme,
            elapsed: self.run.playback.is_playing.then_some(elapsed),
            has_heading: self.is_presenting,
            has_captions: true,
            charts: is_inspecting.then(|| inspector::charts(&frame, &self.tools.inspection, palette)),
        };
        let scenery = stage.draw(ui, show);
        self.tools.paint(ui, scenery, hovered);
        let request = stage::request(&view, &frame.config().setup.domain, scenery.lenses[0].rect);
        self.run.ask_for(self.tools.inspection.added_to(request, is_inspecting));

        self.offer_retries(ui, scenery);
    }

    /// A button on each pane that has gone unstable. Any of them retries all such panes, each with its own step.
    fn offer_retries(&mut self, ui: &mut Ui, scenery: &Scenery) {
        let suggestion = |pane: &PaneFrame| match &pane.trouble {
            Some(Error::Unstable(failure)) => Some(failure.suggested_step),
            _ => None,
        };
        let steps: Vec<_> = scenery.frame.panes.iter().map(suggestion).collect();
        for (step, lens) in steps.iter().zip(&scenery.lenses).filter_map(|(step, lens)| Some(((*step)?, lens))) {
            let place = egui::Rect::from_center_size(lens.rect.center(), egui::vec2(190.0, 32.0));
            let retry =
                egui::Button::new(format!("Retry with Δt = {}", short(step, 3))).fill(self.theme.palette().accent);
            if ui.place(place, retry).clicked() {
                let steps = steps.clone();
                let edit = move |pane: usize, _: &Config| {
                    steps.get(pane).into_iter().flatten().map(|&step| Change::of("time.step", step)).collect()
                };
                self.run.send(Command::Edit(Intent::Offered, Box::new(edit)));
                self.run.send(Command::Resume);
            }
        }
    }
}
