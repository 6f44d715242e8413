//! The thread that runs a session. Commands go in over a channel and the newest frame comes out;
//! neither side ever waits for the other.
//!
//! Commands and reports are plain data. Files are read and written on the window's side, by
//! [`FileLink`](super::file_link::FileLink).

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::document::{Document, Format, Source};
use super::{Frame, Intent, Session};
use crate::error::{Error, Result};
use crate::host::clock::Instant;
use crate::host::threads::spawn;
use crate::observe::snapshot::Request;
use crate::scene::config::Config;
use crate::scene::editing::request::EditRequest;
use crate::scene::view::View;
use crate::scene::{Change, Scene};

/// The share of the solver's time that frames and samples may take when it has none to spare.
/// Saved states come on top, and are kept cheap by their spacing.
const OBSERVING_SHARE: f64 = 0.033;
/// The share while vortex surfaces or streamlines are on show in 3D. They cost as much as several steps, so that with
/// the usual share they would hardly ever be redrawn.
const OBSERVING_SHARE_IN_DEPTH: f64 = 0.25;
/// The most unused time for frames and samples that carries over, in seconds.
const MOST_CREDIT: f64 = 0.005;
/// How long the solver goes without looking for commands, and how long it rests when it is ahead.
const SLICE: Duration = Duration::from_millis(5);
const FRAME_INTERVAL: Duration = Duration::from_millis(14);
/// How far playback may fall behind before it stops trying to catch up, in seconds.
const MOST_LAG: f64 = 0.5;

/// Tells the other side that there is something new.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// What an edit asks of each pane.
pub enum Edit {
    /// The same of every pane.
    All(EditRequest),
    /// Each request of the pane with that index, and nothing of the other panes.
    Panes(Vec<(usize, EditRequest)>),
}

impl Edit {
    /// The changes for one pane. There are none if its settings cannot take the request.
    fn changes(&self, pane: usize, config: &Config) -> Vec<Change> {
        let request = match self {
            Self::All(request) => Some(request),
            Self::Panes(requests) => requests.iter().find(|(index, _)| *index == pane).map(|(_, request)| request),
        };
        request.and_then(|request| request.changes(config).ok()).unwrap_or_default()
    }
}

pub enum Command {
    /// Replaces the session. If the source could not be read, the error is reported in its turn.
    Open(Result<Source>),
    /// Plays on. At the end of the run, it moves the end.
    Play,
    /// Plays on, but not past the end.
    Resume,
    Pause,
    PlayOrPause,
    Step,
    Seek(f64),
    /// The simulated time to cover in a second, which may be infinite.
    Pace(f64),
    Show(Request),
    Edit(Intent, Edit),
    AddPane(Vec<Change>),
    RemovePane(usize),
    Reset,
    Branch,
    Undo,
    Redo,
    /// Sets the title or the description.
    Reword(Change),
    /// Asks for a [`Report::Document`].
    Save(Format, View),
    /// Asks for a [`Report::Scene`].
    Describe(View),
    /// Asks for a [`Report::Starts`].
    Starts,
    /// Asks for a [`Report::Backup`].
    BackUp(View),
    /// Asks for a [`Report::Replay`].
    Replay(View),
    /// Asks for a [`Report::Picture`].
    Picture(Request),
}

pub enum Report {
    /// Another session has taken the place of the last, and this is its first frame.
    Opened(Box<Frame>),
    /// What is to be written to a file, and the revision of the session that it holds.
    Document {
        document: Result<Document>,
        revision: u64,
    },
    /// The scene that replays every pane.
    Scene(Box<Scene>),
    /// The scene for the copy that is kept in case of a crash. The user did not ask for it, so a failure gives `None`.
    Backup(Option<Box<Scene>>),
    /// The scene of each pane as a reset would start it.
    Starts(Vec<Scene>),
    /// The scene that replays every pane, for a recording.
    Replay(Box<Scene>),
    /// A frame of the present moment that holds what [`Command::Picture`] asked for.
    Picture(Box<Frame>),
    Failed(Error),
}

/// How playback is going.
#[derive(Clone, Copy, Debug, Default)]
pub struct Playback {
    pub is_playing: bool,
    /// The time that the solver is on its way to, after a jump.
    pub heading_for: Option<f64>,
    /// The steps that each pane took in a second, over the last half second.
    pub steps_per_second: f64,
    /// The wall time spent in steps, and on frames, samples and saved states, since the thread began.
    pub stepping: Duration,
    pub observing: Duration,
    /// The number of commands that have taken effect.
    handled: u64,
}

#[derive(Default)]
pub struct News {
    pub reports: Vec<Report>,
    /// The latest frame, which was made after all of `reports`.
    pub frame: Option<(Frame, Playback)>,
}

/// The window's end of the solver's thread. The thread ends when the link is dropped.
pub struct Link {
    commands: Sender<Command>,
    news: Arc<Mutex<News>>,
    sent: u64,
}

fn locked(news: &Mutex<News>) -> MutexGuard<'_, News> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Link {
    /// Starts the thread, paused.
    pub fn start(session: Session, wake: Waker) -> Result<Self> {
        let (commands, inbox) = mpsc::channel();
        let news = Arc::default();
        let now = Instant::now();
        let worker = Worker {
            request: Request::of(session.view()),
            pace: session.span / session.view().duration,
            allowed: session.time(),
            session,
            news: Arc::clone(&news),
            wake,
            playback: Playback::default(),
            credit: 0.0,
            is_stale: true,
            is_awaited: false,
            is_stalled: false,
            clock: now,
            published: now,
            counted_since: now,
            counted_steps: 0,
        };
        spawn("solver", move || worker.run(&inbox))?;
        Ok(Self { commands, news, sent: 0 })
    }

    pub fn send(&mut self, command: Command) {
        self.sent += 1;
        if self.commands.send(command).is_err() {
            let error = Error::System("the solver has stopped on an internal error. Start ibscope again".to_owned());
            locked(&self.news).reports.push(Report::Failed(error));
        }
    }

    /// Whether the thread has ended, which only a panic causes.
    pub fn has_stopped(&self) -> bool {
        Arc::strong_count(&self.news) == 1
    }

    pub fn take(&self) -> News {
        std::mem::take(&mut locked(&self.news))
    }

    /// Whether the frame that came with `playback` shows the effect of every command so far.
    pub fn is_settled(&self, playback: &Playback) -> bool {
        playback.handled == self.sent
    }
}

struct Worker {
    session: Session,
    request: Request,
    news: Arc<Mutex<News>>,
    wake: Waker,
    playback: Playback,
    pace: f64,
    /// The simulated time that the pace allows, as of `clock`.
    allowed: f64,
    clock: Instant,
    /// The seconds available for frames and samples: [`OBSERVING_SHARE`] of the time in steps, and all idle time.
    credit: f64,
    /// Whether the last frame is out of date.
    is_stale: bool,
    /// Whether the user is waiting to see the effect of a command, so that a frame is made whatever it costs.
    is_awaited: bool,
    /// Whether playback has stopped only because no pane can go on. It resumes as soon as one can.
    is_stalled: bool,
    published: Instant,
    /// The start of the interval over which the rate of steps is measured, and the steps in it so far.
    counted_since: Instant,
    counted_steps: u64,
}

impl Worker {
    fn run(mut self, inbox: &Receiver<Command>) {
        let mut wait = Duration::ZERO;
        loop {
            let resting = Instant::now();
            let first = match inbox.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            self.earn(if wait.is_zero() { 0.0 } else { resting.elapsed().as_secs_f64() });
            let commands: Vec<_> = first.into_iter().chain(inbox.try_iter()).collect();
            // The turn runs on a thread of rayon's pool, so that no parallel loop waits for a sleeping thread to start it.
            wait = rayon::scope(|_| self.turn(commands));
        }
    }

    /// Does a slice of work, and says how long to wait for a command before the next.
    fn turn(&mut self, commands: Vec<Command>) -> Duration {
        let mut commands = commands.into_iter().peekable();
        while let Some(command) = commands.next() {
            let is_overtaken = matches!((&command, commands.peek()), (Command::Seek(_), Some(Command::Seek(_))));
            if !is_overtaken && let Err(error) = self.handle(command) {
                self.report(Report::Failed(error));
            }
            self.playback.handled += 1;
            self.is_stale = true;
        }
        if self.is_stalled && self.session.longest_step().is_some() {
            self.play();
        }
        let is_busy = self.advance();
        let is_at_rest = !is_busy && !self.playback.is_playing;
        self.observe(is_busy, is_at_rest);
        if is_busy {
            Duration::ZERO
        } else if is_at_rest {
            Duration::MAX
        } else {
            SLICE
        }
    }

    fn report(&self, report: Report) {
        let mut news = locked(&self.news);
        if matches!(report, Report::Opened(_)) {
            // A frame that the window has not taken yet shows the session that was replaced.
            news.frame = None;
        }
        news.reports.push(report);
        drop(news);
        (self.wake)();
    }

    fn handle(&mut self, command: Command) -> Result<()> {
        self.is_awaited |= !matches!(
            command,
            Command::Show(_) | Command::Pace(_) | Command::BackUp(_) | Command::Edit(Intent::Continued, _)
        );
        let session = &mut self.session;
        let playback = &mut self.playback;
        if matches!(command, Command::Play | Command::Step) && session.panes.iter().any(|pane| pane.run.is_finished()) {
            // A pane with an earlier end than the others stays there until they are done too.
            if session.longest_step().is_none() {
                session.extend()?;
            }
        }
        if matches!(command, Command::Pause | Command::Step | Command::Seek(_) | Command::Undo | Command::Redo) {
            playback.is_playing = false;
        }
        if matches!(command, Command::Pause | Command::Step | Command::Seek(_) | Command::Open(_)) {
            self.is_stalled = false;
        }
        match command {
            Command::Open(source) => {
                *session = Session::of_source(source?)?;
                self.request = Request::of(session.view());
                playback.is_playing = false;
                let frame = session.frame(&self.request);
                self.report(Report::Opened(Box::new(frame)));
            }
            Command::PlayOrPause => {
                return self.handle(if self.playback.is_playing { Command::Pause } else { Command::Play });
            }
            Command::Play | Command::Resume => self.play(),
            Command::Pause => session.synchronise(),
            Command::Step => {
                session.synchronise();
                session.tick();
            }
            Command::Seek(time) => session.seek(time)?,
            Command::Pace(pace) => self.pace = pace,
            Command::Show(request) => self.request = request,
            Command::Edit(intent, edit) => session.edit(intent, |pane, config| edit.changes(pane, config))?,
            Command::AddPane(changes) => session.add_pane(&changes)?,
            Command::RemovePane(index) => session.remove_pane(index),
            Command::Reset => session.reset()?,
            Command::Branch => session.branch()?,
            Command::Undo => session.undo()?,
            Command::Redo => session.redo()?,
            Command::Reword(change) => session.reword(change)?,
            Command::Save(format, view) => {
                let document = session.document(format, &view);
                self.report(Report::Document { document, revision: self.session.revision });
            }
            Command::Picture(request) => {
                let frame = session.frame(&request);
                self.report(Report::Picture(Box::new(frame)));
            }
            Command::Describe(view) => self.report(Report::Scene(Box::new(self.session.scene(&view)?))),
            Command::Starts => self.report(Report::Starts(self.session.starts()?)),
            Command::BackUp(view) => self.report(Report::Backup(self.session.scene(&view).ok().map(Box::new))),
            Command::Replay(view) => self.report(Report::Replay(Box::new(self.session.scene(&view)?))),
        }
        if self.session.goal == 0.0 {
            self.allowed = 0.0;
        }
        Ok(())
    }

    fn play(&mut self) {
        self.is_stalled = false;
        if !self.playback.is_playing {
            self.playback.is_playing = true;
            self.clock = Instant::now();
            self.allowed = self.session.time();
            self.counted_since = self.clock;
            self.counted_steps = 0;
        }
    }

    /// Steps for about one slice, and says whether there is more to do at once.
    fn advance(&mut self) -> bool {
        let session = &mut self.session;
        let playback = &mut self.playback;
        let started = Instant::now();
        let elapsed = (started - std::mem::replace(&mut self.clock, started)).as_secs_f64().max(1e-9);
        self.allowed = (self.allowed + self.pace * elapsed).min(session.time() + self.pace * MOST_LAG);
        if session.is_catching_up() {
            self.allowed = session.goal;
        }
        let mut steps = 0;
        let is_busy = loop {
            let count = session.work();
            if count > 0 {
                steps += count as u64;
                // Except during a jump, a slice ends only once all panes are at the same time.
                if started.elapsed() > SLICE && session.is_catching_up() {
                    break true;
                }
            } else if !playback.is_playing || session.time() > self.allowed {
                break false;
            } else if steps > 0 && started.elapsed() > SLICE {
                break true;
            } else {
                playback.is_playing = session.tick();
                self.is_stalled = session.is_stalled();
                self.is_stale = true;
            }
        };
        let saving_time = std::mem::take(&mut session.saving_time);
        let stepping = if steps > 0 { started.elapsed().saturating_sub(saving_time) } else { Duration::ZERO };
        playback.stepping += stepping;
        self.is_stale |= steps > 0;
        self.counted_steps += steps;
        let seconds = self.counted_since.elapsed().as_secs_f64();
        if seconds >= 0.5 {
            playback.steps_per_second = self.counted_steps as f64 / session.panes.len() as f64 / seconds;
            self.counted_since = Instant::now();
            self.counted_steps = 0;
        }
        let is_in_depth = self.session.panes[0].run.config.setup.domain.dimension == 3
            && (self.request.vortices.is_some() || self.request.streamlines);
        self.earn(if is_in_depth { OBSERVING_SHARE_IN_DEPTH } else { OBSERVING_SHARE } * stepping.as_secs_f64());
        self.playback.observing += saving_time;
        is_busy
    }

    fn earn(&mut self, seconds: f64) {
        self.credit = (self.credit + seconds).min(MOST_CREDIT);
    }

    fn spend(&mut self, time: Duration) {
        self.credit -= time.as_secs_f64();
        self.playback.observing += time;
    }

    /// Makes a frame if one is wanted and can be afforded, or else perhaps a sample.
    fn observe(&mut self, is_busy: bool, is_at_rest: bool) {
        let is_wanted = self.published.elapsed() >= FRAME_INTERVAL && locked(&self.news).frame.is_none();
        let started = Instant::now();
        let is_affordable = self.credit >= 0.0;
        if self.is_stale && (is_at_rest || self.is_awaited || is_wanted && is_affordable) {
            self.playback.heading_for = if self.session.is_catching_up() { Some(self.session.goal) } else { None };
            let frame = self.session.frame(&self.request);
            locked(&self.news).frame = Some((frame, self.playback));
            self.is_stale = false;
            self.is_awaited = false;
            self.published = started;
            self.spend(started.elapsed());
            (self.wake)();
        } else if is_affordable && (!is_busy || self.credit > MOST_CREDIT / 2.0) {
            self.session.sample();
            self.spend(started.elapsed());
        }
    }
}
