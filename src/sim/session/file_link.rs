//! The window's link to the solver's thread, with the reading and writing of files added on the window's side.
//!
//! Each file is read or written on a thread of its own, so that no frame waits for the disk. Whatever is asked in the
//! meantime is held back until that is done. Everything therefore takes effect in the order in which it was asked:
//! an edit that follows an Open applies to the new session, and an Open that follows a Save reads what was saved.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use super::Session;
use super::document::{Document, Format, Source};
use super::worker::{Command, Link, News, Playback, Report, Waker};
use crate::error::{Error, Result};
use crate::host::threads::spawn;
use crate::scene::Change;
use crate::scene::view::View;

pub enum Task {
    /// Passes a command on to the solver's thread.
    Send(Command),
    /// Opens whatever [`Source::read`] takes, and makes the changes to it.
    Open(PathBuf, Vec<Change>),
    /// Saves the session, so that it opens with the view.
    Save(PathBuf, Format, View),
}

/// A save that has succeeded.
pub struct Saved {
    pub path: PathBuf,
    /// The revision of the session that the file holds.
    pub revision: u64,
}

/// How far the task with a file has got.
enum Progress {
    Reading(Receiver<Result<Source>>),
    /// The solver's thread has been asked for the document that is to go to this path.
    Asking(PathBuf),
    Writing(Receiver<Result<Saved>>),
}

pub struct FileLink {
    link: Link,
    wake: Waker,
    under_way: Option<Progress>,
    /// The tasks that wait for the one under way.
    held: VecDeque<Task>,
}

impl FileLink {
    /// Starts the solver's thread, paused.
    pub fn start(session: Session, wake: Waker) -> Result<Self> {
        Ok(Self { link: Link::start(session, wake.clone())?, wake, under_way: None, held: VecDeque::new() })
    }

    pub fn ask(&mut self, task: Task) {
        self.held.push_back(task);
        self.start_held_tasks();
    }

    /// The news since the last call, and the save that was completed after all of its reports, if any.
    /// The window has to call this whenever it is woken, since held tasks start here.
    pub fn take(&mut self) -> (News, Option<Saved>) {
        let mut news = self.link.take();
        for report in std::mem::take(&mut news.reports) {
            match report {
                Report::Document { document, revision } => self.write(document, revision),
                other => news.reports.push(other),
            }
        }
        let mut saved = None;
        match &self.under_way {
            Some(Progress::Reading(reader)) => {
                if let Some(source) = outcome(reader) {
                    self.under_way = None;
                    self.link.send(Command::Open(source));
                }
            }
            Some(Progress::Writing(writer)) => {
                if let Some(written) = outcome(writer) {
                    self.under_way = None;
                    match written {
                        Ok(file) => saved = Some(file),
                        Err(error) => news.reports.push(Report::Failed(error)),
                    }
                }
            }
            // No answer will come. The next command reports that the thread has stopped.
            Some(Progress::Asking(_)) if self.link.has_stopped() => self.under_way = None,
            Some(Progress::Asking(_)) | None => {}
        }
        self.start_held_tasks();
        (news, saved)
    }

    /// Whether the frame that came with `playback` shows the effect of every task so far.
    pub fn is_settled(&self, playback: &Playback) -> bool {
        self.under_way.is_none() && self.link.is_settled(playback)
    }

    fn start_held_tasks(&mut self) {
        while self.under_way.is_none()
            && let Some(task) = self.held.pop_front()
        {
            match task {
                Task::Send(command) => self.link.send(command),
                Task::Open(path, changes) => {
                    let reader = self.in_background(move || Source::read(&path, &changes));
                    self.under_way = Some(Progress::Reading(reader));
                }
                Task::Save(path, format, view) => {
                    self.link.send(Command::Save(format, view));
                    self.under_way = Some(Progress::Asking(path));
                }
            }
        }
    }

    /// Starts to write the document that was asked for.
    fn write(&mut self, document: Result<Document>, revision: u64) {
        if let Some(Progress::Asking(path)) = &self.under_way {
            let path = path.clone();
            let writer = self.in_background(move || {
                document?.write(&path)?;
                Ok(Saved { path, revision })
            });
            self.under_way = Some(Progress::Writing(writer));
        }
    }

    /// Does `work` on a new thread, which wakes the window once the result can be received.
    fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Receiver<Result<T>> {
        let (sender, receiver) = mpsc::channel();
        let wake = self.wake.clone();
        let finish = move |result| {
            _ = sender.send(result);
            wake();
        };
        let finish_on_thread = finish.clone();
        if let Err(error) = spawn("file", move || finish_on_thread(work())) {
            finish(Err(error));
        }
        receiver
    }
}

/// The result of work in the background, once it is there.
fn outcome<T>(receiver: &Receiver<Result<T>>) -> Option<Result<T>> {
    match receiver.try_recv() {
        Ok(result) => Some(result),
        Err(TryRecvError::Empty) => None,
        Err(TryRecvError::Disconnected) => {
            Some(Err(Error::System("reading or writing the file stopped on an internal error".to_owned())))
        }
    }
}
