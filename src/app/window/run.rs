//! The window's side of a session: the newest frame, the view of it, and the way to change it.

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::observe::snapshot::Request;
use crate::scene::Change;
use crate::scene::editing::adding::NewBody;
use crate::scene::editing::request::EditRequest;
use crate::scene::editing::trials::Trials;
use crate::scene::view::View;
use crate::sim::session::document::Format;
use crate::sim::session::file_link::{FileLink, Saved, Task};
use crate::sim::session::worker::{Command, Edit, Playback, Report, Waker};
use crate::sim::session::{Frame, Intent, Session};

/// The playback speeds on offer. The last is as fast as the solver goes.
pub const SPEEDS: [f64; 9] = [0.02, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, f64::INFINITY];
const USUAL_SPEED: usize = 4;

pub struct Run {
    link: FileLink,
    pub frame: Arc<Frame>,
    /// For each pane of the frame, the changes that its settings accept.
    pub trials: Vec<Trials>,
    pub playback: Playback,
    pub view: View,
    /// An index into [`SPEEDS`].
    pub speed: usize,
    /// What the worker was last told.
    told: Option<(Request, f64)>,
}

/// What has happened since the last frame, besides the frame itself.
#[derive(Default)]
pub struct Happenings {
    /// If another session has opened, the last frame and view of the one before.
    pub replaced: Option<(Arc<Frame>, View)>,
    /// The reports other than [`Report::Opened`].
    pub reports: Vec<Report>,
    /// A save that was completed after those reports.
    pub saved: Option<Saved>,
}

impl Run {
    pub fn start(mut session: Session, wake: Waker) -> Result<Self> {
        let view = session.view().clone();
        let frame = Arc::new(session.frame(&Request::of(&view)));
        Ok(Self {
            link: FileLink::start(session, wake)?,
            trials: frame.panes.iter().map(|pane| Trials::new(&pane.config)).collect(),
            frame,
            playback: Playback::default(),
            view,
            speed: USUAL_SPEED,
            told: None,
        })
    }

    /// Takes in the newest frame, and hands on the rest of the news.
    pub fn take_news(&mut self) -> Happenings {
        let (news, saved) = self.link.take();
        let mut happenings = Happenings { saved, ..Happenings::default() };
        for report in news.reports {
            match report {
                Report::Opened(frame) => {
                    happenings.replaced.get_or_insert_with(|| (self.frame.clone(), self.view.clone()));
                    (self.view, self.frame) = (frame.config().view.clone(), frame.into());
                    (self.told, self.speed, self.playback.is_playing) = (None, USUAL_SPEED, false);
                }
                other => happenings.reports.push(other),
            }
        }
        if let Some((frame, playback)) = news.frame {
            self.view.follow(&self.frame.config().view, &frame.config().view);
            (self.frame, self.playback) = (Arc::new(frame), playback);
        }
        let mut earlier = std::mem::take(&mut self.trials).into_iter();
        for pane in &self.frame.panes {
            let kept = earlier.next().and_then(|trials| trials.carried_over_to(&pane.config));
            self.trials.push(kept.unwrap_or_else(|| Trials::new(&pane.config)));
        }
        happenings
    }

    /// Whether every pane can take such a body.
    pub fn can_add(&self, body: NewBody) -> bool {
        self.trials.iter().all(|trials| trials.can_add(body))
    }

    pub fn send(&mut self, command: Command) {
        self.link.ask(Task::Send(command));
    }

    /// Replaces the session by the one in a file, with `changes`.
    pub fn open(&mut self, path: &Path, changes: &[Change]) {
        self.link.ask(Task::Open(path.to_owned(), changes.to_vec()));
    }

    /// Saves the session with the present view.
    pub fn save(&mut self, path: &Path, format: Format) {
        self.link.ask(Task::Save(path.to_owned(), format, self.view.clone()));
    }

    /// Whether the frame shows the effect of every command so far.
    pub fn is_settled(&self) -> bool {
        self.link.is_settled(&self.playback)
    }

    /// The simulated time that plays in a second at speed 1.
    pub fn pace(&self) -> f64 {
        self.frame.span / self.view.duration
    }

    /// Tells the worker what to show and how fast to play, if either has changed.
    pub fn ask_for(&mut self, request: Request) {
        let wanted = (request, SPEEDS[self.speed] * self.pace());
        if self.told.as_ref() != Some(&wanted) {
            self.send(Command::Show(wanted.0.clone()));
            self.send(Command::Pace(wanted.1));
            self.told = Some(wanted);
        }
    }

    /// Makes a request of each pane, or of `only` one.
    pub fn edit(&mut self, intent: Intent, only: Option<usize>, request: EditRequest) {
        let edit = match only {
            Some(pane) => Edit::Panes(vec![(pane, request)]),
            None => Edit::All(request),
        };
        self.send(Command::Edit(intent, edit));
    }

    pub fn play(&mut self) {
        if !self.playback.is_playing {
            self.send(Command::Play);
        }
    }
}
