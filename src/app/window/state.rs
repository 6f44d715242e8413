//! The window's state. Menus, dialogs and panels add their methods to it in files of their own.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Instant;

use super::chooser::Chooser;
use super::exporting::Exporter;
use super::gallery::Gallery;
use super::lesson_position::LessonPosition;
use super::notice::Notice;
use super::origin::Origin;
use super::page::Page;
use super::preferences::Preferences;
use super::recovery::Recovery;
use super::run::Run;
use super::selection::Selection;
use super::settings::ControlState;
use super::sweep::Studies;
use super::tools::Tools;
use crate::app::Theme;
use crate::app::record::Clip;
use crate::error::{Error, Result};
use crate::scene::editing::blank::Blank;
use crate::scene::editing::request::EditRequest;
use crate::scene::{Change, Scene};
use crate::sim::session::document::Source;
use crate::sim::session::worker::{Command, Waker};
use crate::sim::session::{Intent, Session};

/// A way of leaving the present session, before which unsaved work is offered for saving.
#[derive(Clone)]
pub enum Departure {
    Scene(Box<Scene>),
    /// An empty box. It waits at time zero, so that the bodies which are added become part of its set-up.
    NewScene(Box<Scene>),
    File(PathBuf),
    /// The present file again, with the changes of the command line.
    Reload(PathBuf, Vec<Change>),
    /// The copy of a session that an earlier window left unsaved.
    Restore(PathBuf),
    Lesson(LessonPosition),
    Quit,
}

pub enum Dialog {
    File(Chooser),
    Record(Chooser),
    Unsaved(Departure),
    /// The files have changed under unsaved work; this reloads them.
    Outdated(Departure),
    New(Blank),
    Shortcuts,
}

pub struct WindowState {
    pub run: Run,
    pub wake: Waker,
    pub theme: Theme,
    pub is_presenting: bool,
    pub has_controls: bool,
    /// Whether the scene panel is open.
    pub is_editing_scene: bool,
    pub is_quitting: bool,
    pub tools: Tools,
    pub selection: Selection,
    /// What is on show in place of the panes.
    pub page: Option<Page>,
    /// How often a plot has been enlarged, which gives each its own zoom.
    pub plots_opened: usize,
    /// Made when it is first shown.
    pub gallery: Option<Gallery>,
    pub studies: Studies,
    pub lesson: Option<LessonPosition>,
    /// The choices for a recording so far, which stay for as long as the scene does.
    pub clip: Option<Clip>,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    pub dismissed_warnings: HashSet<String>,
    pub exporter: Exporter,
    pub origin: Option<Origin>,
    pub recent: Vec<PathBuf>,
    pub recovery: Recovery,
    /// What to do once a save has succeeded.
    pub after_saving: Option<Departure>,
    pub controls: ControlState,
    /// The revision of the session that was last saved.
    pub saved_revision: u64,
    /// Whether the session was restored from an earlier window's copy, and has not been saved since.
    pub is_restored: bool,
    /// What the worker is opening.
    pub opening: Option<Departure>,
    /// Whether to play as soon as the pictures show, so that nobody misses the start.
    pub is_about_to_play: bool,
    /// The theme that egui has been given.
    pub applied_theme: Option<Theme>,
    /// When the stage was last drawn.
    pub drawn: Instant,
    /// The name of the graphics adapter in use.
    pub adapter: String,
}

impl WindowState {
    pub fn new(session: Session, wake: Waker) -> Result<Self> {
        let Preferences { theme, recent, .. } = Preferences::load();
        Ok(Self {
            run: Run::start(session, wake.clone())?,
            recovery: Recovery::start(wake.clone()),
            wake,
            theme,
            is_presenting: false,
            has_controls: true,
            is_editing_scene: false,
            is_quitting: false,
            adapter: String::new(),
            tools: Tools::default(),
            selection: Selection::default(),
            page: None,
            plots_opened: 0,
            gallery: None,
            studies: Studies::default(),
            lesson: None,
            clip: None,
            dialog: None,
            notice: None,
            dismissed_warnings: HashSet::new(),
            exporter: Exporter::default(),
            origin: None,
            recent,
            after_saving: None,
            controls: ControlState::default(),
            saved_revision: 0,
            is_restored: false,
            opening: None,
            is_about_to_play: true,
            applied_theme: None,
            drawn: Instant::now(),
        })
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.is_restored || ![0, self.saved_revision].contains(&self.run.frame.revision)
    }

    /// The session's revision, if it holds work that the user has neither saved nor chosen to discard.
    pub fn unsaved_revision(&self) -> Option<u64> {
        (self.has_unsaved_work() && !self.is_quitting).then_some(self.run.frame.revision)
    }

    /// Keeps the copy of the session up to date, or removes it once nothing is unsaved.
    pub fn follow_with_recovery(&mut self) {
        if self.recovery.follow(self.unsaved_revision()) {
            self.run.send(Command::BackUp(self.run.view.clone()));
        }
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
        let open = |scene: &Scene| Command::Open(Ok(Source::Scene(Box::new(scene.clone()))));
        match &departure {
            Departure::Scene(scene) | Departure::NewScene(scene) => self.run.send(open(scene)),
            Departure::File(path) | Departure::Restore(path) => self.run.open(path, &[]),
            Departure::Reload(path, changes) => self.run.open(path, changes),
            Departure::Lesson(position) => self.run.send(open(&position.step().scene)),
            Departure::Quit => return self.is_quitting = true,
        }
        if let Departure::Lesson(position @ LessonPosition { has_tried: true, .. }) = &departure
            && let Some(invitation) = position.step().invitation.clone()
        {
            self.run.edit(Intent::Offered, invitation.pane, EditRequest::Set(invitation.changes));
        }
        self.opening = Some(departure);
    }

    pub fn show_error(&mut self, error: &Error) {
        self.notice = Some(Notice::of_error(error));
    }
}
