//! One recording under way: shots come from one thread, are rendered here, and go to another to be encoded.
//!
//! Each queue holds a single item, so the slowest of the three sets the pace and memory stays level.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError, TrySendError};

use super::clip::{Clip, EncoderInput, Outbox, Outcome, Shot, Subject};
use crate::error::{Error, Result};
use crate::export::video;
use crate::host::threads::spawn;
use crate::sim::session::Session;
use crate::sim::session::worker::Waker;

pub struct Job {
    pub clip: Clip,
    /// How many frames have been rendered, and how many are wanted.
    pub progress: [usize; 2],
    /// The shot that is being rendered, and whether it has yet to be drawn for the first time.
    pub shot: Option<(Shot, bool)>,
    /// `None` once no more shots are wanted.
    shots: Option<Receiver<Result<Shot>>>,
    is_closed: Arc<AtomicBool>,
    unsent: VecDeque<EncoderInput>,
    /// `None` once the clip is cancelled.
    to_encoder: Option<SyncSender<EncoderInput>>,
    outcome: Receiver<Result<Option<Outcome>>>,
    instability: Option<Error>,
    warnings: Vec<String>,
    failure: Option<Error>,
}

fn lost(name: &str) -> Error {
    Error::System(format!("the {name} stopped on an internal error, and nothing was written"))
}

impl Job {
    pub fn start(clip: Clip, subject: Subject, wake: &Waker) -> Result<Self> {
        let (clip, count) = clip.checked()?;
        let encoder = video::create(&clip.path, clip.size, clip.rate)?;
        let is_closed = Arc::new(AtomicBool::new(false));
        let ((shot_sender, shots), (to_encoder, inbox), (outcome_sender, outcome)) =
            (mpsc::sync_channel(1), mpsc::sync_channel(1), mpsc::sync_channel(1));
        let shot_sender = Outbox { sender: shot_sender, wake: wake.clone(), is_closed: is_closed.clone() };
        let outcome_sender = Outbox { sender: outcome_sender, wake: wake.clone(), is_closed: is_closed.clone() };
        let count = if matches!(subject, Subject::Still(_)) { 1 } else { count };
        let (solver_clip, encoder_clip) = (clip.clone(), clip.clone());
        spawn("solver", move || {
            let session = match subject {
                Subject::Still(shot) => {
                    shot_sender.send(Ok(*shot));
                    return;
                }
                Subject::Run(session) => Ok(*session),
                Subject::Replay(scene) => Session::new(&scene),
            };
            if let Err(fault) = session.and_then(|session| solver_clip.send_shots(session, count, &shot_sender)) {
                shot_sender.send(Err(fault));
            }
        })?;
        spawn("encoder", move || _ = outcome_sender.send(encoder_clip.encode(encoder, &inbox, &*outcome_sender.wake)))?;
        Ok(Self {
            clip,
            progress: [0, count],
            shot: None,
            shots: Some(shots),
            is_closed,
            unsent: VecDeque::new(),
            to_encoder: Some(to_encoder),
            outcome,
            instability: None,
            warnings: Vec::new(),
            failure: None,
        })
    }

    /// Whether all frames are in, and the file is being completed.
    pub fn is_finishing(&self) -> bool {
        self.shots.is_none()
    }

    /// Ends the clip with the frames that it has.
    pub fn stop(&mut self) {
        self.is_closed.store(true, Ordering::Relaxed);
        self.shot = None;
        if self.shots.take().is_some() {
            let is_cut_short = self.progress[0] < self.progress[1];
            let (instability, warnings) = (self.instability.take(), std::mem::take(&mut self.warnings));
            self.unsent.push_back(EncoderInput::End { is_cut_short, instability, warnings });
        }
    }

    /// Ends the recording without a file.
    pub fn cancel(&mut self) {
        self.stop();
        (self.to_encoder, self.unsent) = (None, VecDeque::new());
    }

    fn fail(&mut self, failure: Error) {
        self.failure = Some(failure);
        self.cancel();
    }

    /// Takes the pixels of the present shot.
    pub fn accept(&mut self, pixels: Result<Vec<u8>>) {
        match (self.shot.take(), pixels) {
            (None, _) => {}
            (_, Err(failure)) => self.fail(failure),
            (Some((shot, _)), Ok(pixels)) => {
                self.instability = shot.frame.panes.iter().find_map(|pane| pane.trouble.clone());
                let samples = shot.frame.panes.iter().filter_map(|pane| pane.latest());
                self.warnings = samples.flat_map(|sample| sample.summary.warnings.clone()).collect();
                self.unsent.push_back(EncoderInput::Pixels(pixels));
                self.progress[0] += 1;
                if self.progress[0] == self.progress[1] {
                    self.stop();
                }
            }
        }
    }

    /// Moves things along without waiting. Once the recording is over, it gives how that went.
    pub fn poll(&mut self) -> Option<Result<Option<Outcome>>> {
        while let Some(encoder) = &self.to_encoder
            && let Some(input) = self.unsent.pop_front()
        {
            if let Err(TrySendError::Full(input)) = encoder.try_send(input) {
                self.unsent.push_front(input);
                break;
            }
        }
        if let Some(shots) = self.shots.as_ref().filter(|_| self.shot.is_none() && self.unsent.is_empty()) {
            match shots.try_recv() {
                Ok(Ok(shot)) => self.shot = Some((shot, true)),
                Ok(Err(fault)) => self.fail(fault),
                Err(TryRecvError::Disconnected) => self.fail(lost("solver")),
                Err(TryRecvError::Empty) => {}
            }
        }
        let outcome = match self.outcome.try_recv() {
            Err(TryRecvError::Empty) => return None,
            received => received.unwrap_or_else(|_| Err(lost("encoder"))),
        };
        self.stop();
        Some(self.failure.take().map_or(outcome, Err))
    }
}
