//! Taking in what the solver's, the recorder's and the exporter's threads have to report.

use super::notice::Notice;
use super::run::Happenings;
use super::state::{Departure, WindowState};
use crate::app::record::{Recorder, Shot, Subject};
use crate::app::stage::Stage;
use crate::scene::config::Config;
use crate::scene::view::View;
use crate::sim::session::file_link::Saved;
use crate::sim::session::worker::{Command, Report};

impl WindowState {
    pub fn take_news(&mut self, stage: &mut Stage, recorder: &mut Recorder, is_ready: bool) {
        let Happenings { replaced, reports, saved } = self.run.take_news();
        if let Some((frame, view)) = replaced {
            self.begin_session(frame.config(), view);
            stage.clear();
        } else if is_ready && std::mem::take(&mut self.is_about_to_play) && self.run.frame.time == 0.0 {
            // A scene that ends where it starts, as a Poisson problem does, stays paused.
            self.run.send(Command::Resume);
        }
        for report in reports {
            match report {
                Report::Scene(scene) => self.exporter.start(*scene, &self.wake),
                Report::Starts(panes) => self.study_panes(&panes),
                Report::Backup(scene) => self.recovery.keep(scene),
                Report::Replay(scene) => self.record(Subject::Replay(scene), recorder),
                Report::Picture(frame) => {
                    let shot = Shot { frame: frame.into(), view: self.run.view.clone(), pointers: Vec::new() };
                    self.record(Subject::Still(Box::new(shot)), recorder);
                }
                Report::Failed(error) => {
                    self.controls.entries.hear_of(&error);
                    self.show_error(&error);
                    (self.after_saving, self.opening) = (None, None);
                }
                // The run has dealt with these.
                Report::Opened(_) | Report::Document { .. } => {}
            }
        }
        if let Some(Saved { path, revision }) = saved {
            self.notice = Some(Notice::new(format!("Saved {}", path.display())));
            self.saved_revision = revision;
            self.is_restored = false;
            self.adopt_saved(&path);
            if let Some(departure) = self.after_saving.take() {
                self.depart_regardless(departure);
            }
        }
        self.take_outcome(recorder);
        self.notice = self.exporter.take_outcome().or(self.notice.take());
        // A recording or an export tells of files that went to other names when it is over.
        if recorder.job.is_none() && !self.exporter.is_busy() {
            let warnings = crate::host::files::take_warnings();
            if !warnings.is_empty() {
                self.notice = Some(Notice::lasting(warnings.join("\n")).after(self.notice.take()));
            }
        }
        self.follow_edits();
    }

    /// Starts afresh with the session that has just opened, after one with the settings `old` that showed `view`.
    fn begin_session(&mut self, old: &Config, mut view: View) {
        let was_in_lesson = self.lesson.is_some();
        (self.tools, self.controls, self.clip, self.notice, self.origin, self.lesson) = Default::default();
        (self.saved_revision, self.is_about_to_play) = (0, true);
        (self.selection, self.studies.form) = Default::default();
        self.page.take_if(|_| !matches!(self.opening, Some(Departure::Reload(..))));
        self.dismissed_warnings.clear();
        self.is_restored = matches!(self.opening, Some(Departure::Restore(_)));
        self.recovery.begin_session(self.is_restored);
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
            Some(Departure::NewScene(_)) => {
                self.is_about_to_play = false;
                let tools = if self.run.frame.is_flat() { "Draw or Shape" } else { "Shape" };
                self.notice = Some(Notice::new(format!("Add bodies with {tools}, then press Space to play.")));
            }
            Some(Departure::Lesson(position)) => self.lesson = Some(position),
            _ => {}
        }
        if was_in_lesson != self.lesson.is_some() {
            self.has_controls = was_in_lesson;
        }
    }
}
