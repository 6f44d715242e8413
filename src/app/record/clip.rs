//! What to record, and the two threads that feed the renderer and take from it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender};

use super::glide::Glide;
use super::pointer::Pointer;
use crate::app::Theme;
use crate::app::stage::{self, StageInput};
use crate::error::{Error, Result};
use crate::export::video::{self, Encoder, Format, LARGEST, SMALLEST};
use crate::observe::snapshot::Request;
use crate::scene::Scene;
use crate::scene::view::View;
use crate::sim::session::{Frame, Session};

const MOST_FRAMES: f64 = 99_999.0;

#[derive(Clone, Debug)]
pub struct Clip {
    pub path: PathBuf,
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Frames a second.
    pub rate: u32,
    pub seconds: f64,
    /// The simulated time of the last frame; without it, the end of the run.
    pub until: Option<f64>,
    pub has_plots: bool,
    pub has_captions: bool,
    /// In 3D, the degrees that the camera turns over the clip.
    pub orbit: f64,
    pub theme: Theme,
}

pub enum Subject {
    /// A run, which is played from its start.
    Run(Box<Session>),
    /// A scene, whose run is set up on the recording's own thread.
    Replay(Box<Scene>),
    /// One moment as it is on the screen.
    Still(Box<Shot>),
}

/// What one frame of a clip shows.
pub struct Shot {
    pub frame: Arc<Frame>,
    pub view: View,
    /// One for each pane, or none.
    pub pointers: Vec<Pointer>,
}

/// How a recording ended, if it left a file.
pub struct Outcome {
    pub path: PathBuf,
    pub size: [u32; 2],
    pub frames: usize,
    /// Whether it was stopped before its last frame.
    pub is_cut_short: bool,
    /// Set if a pane went unstable, and so stops moving part of the way through the clip.
    pub instability: Option<Error>,
    /// Those of all panes, as they stood in the last frame.
    pub warnings: Vec<String>,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let ([width, height], plural) = (self.size, if self.frames == 1 { "" } else { "s" });
        write!(f, "Wrote {}: {} frame{plural} of {width}x{height}", self.path.display(), self.frames)
    }
}

impl Clip {
    /// The clip with a size that its format can hold, and its number of frames.
    pub(super) fn checked(self) -> Result<(Self, usize)> {
        let (format, [width, height]) = (Format::of(&self.path)?, self.size);
        let (frames, [long, short]) = ((self.seconds * f64::from(self.rate)).round().max(1.0), LARGEST);
        let fault = if width.min(height) < SMALLEST || width.max(height) > long || width.min(height) > short {
            format!("the size {width}x{height} is out of range. Use {SMALLEST}x{SMALLEST} to {long}x{short}")
        } else if !(1..=format.highest_rate()).contains(&self.rate) {
            format!("{} frames a second is out of range for {format}. Use 1 to {}", self.rate, format.highest_rate())
        } else if self.seconds.is_nan() || self.seconds <= 0.0 || frames > MOST_FRAMES {
            format!("{} seconds is out of range. Use more than 0, and at most {MOST_FRAMES} frames", self.seconds)
        } else if !self.orbit.is_finite() {
            "the orbit is not a number. Give it in degrees, such as 90".to_owned()
        } else {
            let frames = if format == Format::Still { 1 } else { frames as usize };
            return Ok((Self { size: format.fitted(self.size), ..self }, frames));
        };
        Err(Error::Input(fault))
    }

    /// The pixels in a point. Small clips get relatively larger type, so that it stays legible.
    pub(super) fn pixels_per_point(&self) -> f32 {
        let [width, height] = self.size.map(|side| side as f32);
        let fit = |points: f32| (width / points).min(height / (points * 9.0 / 16.0));
        fit(1024.0).max(fit(720.0).min(1.0))
    }

    /// The size in points.
    pub(super) fn room(&self) -> egui::Vec2 {
        egui::Vec2::from(self.size.map(|side| side as f32)) / self.pixels_per_point()
    }

    pub(super) fn show<'a>(&self, frame: &'a Arc<Frame>, view: &'a View, elapsed: f64) -> StageInput<'a> {
        let (charts, has_captions) = ((!self.has_plots).then(Vec::new), self.has_captions);
        StageInput { frame, view, theme: self.theme, elapsed: Some(elapsed), has_heading: true, has_captions, charts }
    }

    /// What a shot must hold to show `view` of the session that `earlier` is a frame of.
    pub fn request(&self, earlier: &Arc<Frame>, view: &View) -> Request {
        stage::request_ahead(&self.show(earlier, view, 0.0), self.room())
    }

    /// Sends `count` shots at the pace that the scene sets, the first at zero and the last at the end.
    pub(super) fn send_shots(&self, mut session: Session, count: usize, shots: &Outbox<Result<Shot>>) -> Result<()> {
        let end = self.until.map_or(session.end(), |until| until.min(session.end()));
        session.seek(0.0)?;
        session.keep_no_history();
        let pacing = session.pacing(end);
        let mut frame = Arc::new(session.frame(&Request::default()));
        let (mut glide, mut pointers) =
            (Glide::new(session.view(), self.rate), vec![Pointer::default(); frame.panes.len()]);
        for index in 0..count {
            let progress = if count > 1 { index as f64 / (count - 1) as f64 } else { 1.0 };
            session.aim(pacing.time_at(progress));
            session.sample();
            while session.work() > 0 {
                if shots.is_closed.load(Ordering::Relaxed) {
                    return Ok(());
                }
                session.sample();
            }
            let mut view = glide.towards(session.view(), count - index);
            view.azimuth += progress * self.orbit;
            frame = Arc::new(session.frame(&self.request(&frame, &view)));
            let mut troubles = frame.panes.iter().filter_map(|pane| pane.trouble.clone());
            if let Some(fault) = troubles.find(|trouble| !matches!(trouble, Error::Unstable(_))) {
                return Err(fault);
            }
            for ((pointer, pane), stir) in
                pointers.iter_mut().zip(&frame.panes).zip(session.stirs()).filter(|_| count > 1)
            {
                pointer.follow(pane, stir, self.rate);
            }
            if !shots.send(Ok(Shot { frame: frame.clone(), view, pointers: pointers.clone() })) {
                break;
            }
        }
        Ok(())
    }

    /// Encodes frames until it is told how the clip ends. If it never is, it leaves no file.
    pub(super) fn encode(
        &self,
        mut encoder: Box<dyn Encoder>,
        inbox: &Receiver<EncoderInput>,
        wake: &dyn Fn(),
    ) -> Result<Option<Outcome>> {
        for (frames, input) in inbox.iter().enumerate() {
            wake();
            match input {
                EncoderInput::Pixels(pixels) => encoder.push(&pixels)?,
                EncoderInput::End { .. } if frames == 0 => break,
                EncoderInput::End { is_cut_short, instability, warnings } => {
                    // The clip of an unstable run is kept, but never replaces an earlier one.
                    let path = if instability.is_some() { video::free_name(&self.path) } else { self.path.clone() };
                    encoder.finish(&path)?;
                    let path = crate::host::files::written_path(&path);
                    return Ok(Some(Outcome { path, size: self.size, frames, is_cut_short, instability, warnings }));
                }
            }
        }
        Ok(None)
    }
}

/// What the renderer hands to the encoder.
pub(super) enum EncoderInput {
    Pixels(Vec<u8>),
    End { is_cut_short: bool, instability: Option<Error>, warnings: Vec<String> },
}

/// The sending end of a channel from a thread to the app, which is woken for each message.
pub(super) struct Outbox<T> {
    pub sender: SyncSender<T>,
    pub wake: crate::sim::session::worker::Waker,
    pub is_closed: Arc<AtomicBool>,
}

impl<T> Outbox<T> {
    /// Waits for room, and says whether anyone is still listening.
    pub fn send(&self, message: T) -> bool {
        let is_sent = self.sender.send(message).is_ok();
        (self.wake)();
        is_sent
    }
}
