//! The window's side of a session: the newest frame, the view of it, and the way to change it.

use std::sync::Arc;

use crate::error::Result;
use crate::observe::snapshot::Request;
use crate::scene::Change;
use crate::scene::config::Config;
use crate::scene::editing::adding::NewBody;
use crate::scene::editing::trials::Trials;
use crate::scene::view::View;
use crate::sim::session::worker::{Command, Link, Playback, Report, Waker};
use crate::sim::session::{Frame, Intent, Session};

/// The playback speeds on offer. The last is as fast as the solver goes.
pub const SPEEDS: [f64; 9] = [0.02, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, f64::INFINITY];
const USUAL_SPEED: usize = 4;

pub struct Run {
    link: Link,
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

impl Run {
    pub fn start(mut session: Session, wake: Waker) -> Result<Self> {
        let view = session.view().clone();
        let frame = Arc::new(session.frame(&Request::of(&view)));
        Ok(Self {
            link: Link::start(session, wake)?,
            trials: frame.panes.iter().map(|pane| Trials::new(&pane.config)).collect(),
            frame,
            playback: Playback::default(),
            view,
            speed: USUAL_SPEED,
            told: None,
        })
    }

    /// Takes in the newest frame, and hands on the other reports.
    /// If another session has opened, it gives the last frame and view of the one before.
    pub fn take_news(&mut self, mut receive: impl FnMut(Report)) -> Option<(Arc<Frame>, View)> {
        let (news, mut before) = (self.link.take(), None);
        for report in news.reports {
            match report {
                Report::Opened(frame) => {
                    before.get_or_insert_with(|| (self.frame.clone(), self.view.clone()));
                    (self.view, self.frame) = (frame.config().view.clone(), frame.into());
                    (self.told, self.speed, self.playback.is_playing) = (None, USUAL_SPEED, false);
                }
                other => receive(other),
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
        before
    }

    /// Whether every pane can take such a body.
    pub fn can_add(&self, body: NewBody) -> bool {
        self.trials.iter().all(|trials| trials.can_add(body))
    }

    pub fn send(&mut self, command: Command) {
        self.link.send(command);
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
            self.link.send(Command::Show(wanted.0.clone()));
            self.link.send(Command::Pace(wanted.1));
            self.told = Some(wanted);
        }
    }

    /// Changes each pane, or only one, by what `changes` gives for its settings.
    pub fn edit(
        &mut self,
        intent: Intent,
        only: Option<usize>,
        changes: impl Fn(&Config) -> Vec<Change> + Send + 'static,
    ) {
        let edit = move |pane, config: &Config| {
            if only.is_none_or(|only| only == pane) { changes(config) } else { Vec::new() }
        };
        self.send(Command::Edit(intent, Box::new(edit)));
    }

    pub fn play(&mut self) {
        if !self.playback.is_playing {
            self.send(Command::Play);
        }
    }
}
