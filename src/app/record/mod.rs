//! Recording: a second stage, offscreen, on which a run of its own is drawn frame by frame.

mod clip;
mod glide;
mod job;
mod pointer;
mod readback;

use std::sync::Arc;
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiFullOutput, EguiInput};

pub use self::clip::{Clip, Outcome, Shot, Subject};
pub use self::job::Job;
use self::readback::{Readback, Transfer};
use super::render::readiness::Readiness;
use super::render::{self, Staging};
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::sim::session::worker::Waker;

/// The longest time that the recorder sleeps. The solver or the encoder normally wakes it sooner.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub struct Recorder {
    pub job: Option<Job>,
    /// How the last recording went, until someone takes it. `Ok(None)` is one that left no file.
    pub outcome: Option<Result<Option<Outcome>>>,
    readback: Readback,
    target: Handle<Image>,
}

/// The system that moves a recording along.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recording;

#[derive(Component)]
struct Offscreen;

pub fn plugin(app: &mut App) {
    let readback = readback::install(app);
    let target = app.world_mut().resource_mut::<Assets<Image>>().add(render::target_image(UVec2::ONE));
    let spawned = RenderTarget::from(target.clone());
    app.insert_non_send(Recorder { job: None, outcome: None, readback, target })
        .add_systems(Startup, move |world: &mut World| {
            render::spawn_stage(world, spawned.clone()).insert(Offscreen);
        })
        .add_systems(Update, draw.in_set(Staging).in_set(Recording));
}

impl Recorder {
    /// Fails at once if the clip is out of range or its path cannot be written.
    pub fn start(&mut self, clip: Clip, subject: Subject, wake: &Waker) -> Result<()> {
        self.job = Some(Job::start(clip, subject, wake)?);
        Ok(())
    }

    /// Whether the next update has something to do, even if no thread asks for one.
    pub fn has_work(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.shot.is_some() || job.is_finishing())
    }

    /// Moves the job along without waiting, and says whether there is a shot to render.
    fn poll(&mut self) -> bool {
        let transfer = std::mem::take(&mut *self.readback.transfer());
        let Some(job) = &mut self.job else { return false };
        if let Transfer::Done(pixels) = transfer {
            job.accept(pixels);
        }
        let Some(outcome) = job.poll() else { return job.shot.is_some() };
        (self.job, self.outcome) = (None, Some(outcome));
        false
    }
}

type Parts<'a> = (&'a mut Stage, &'a mut Camera, &'a mut EguiContext, &'a mut EguiInput, &'a mut EguiFullOutput);

fn draw(
    mut recorder: NonSendMut<Recorder>,
    offscreen: Single<Parts, With<Offscreen>>,
    mut images: ResMut<Assets<Image>>,
    readiness: Res<Readiness>,
) {
    let (mut stage, mut camera, mut context, mut unused_input, mut output) = offscreen.into_inner();
    let (recorder, context) = (&mut *recorder, context.get_mut());
    unused_input.events.clear();
    camera.is_active = recorder.poll();
    let Some(Job { clip, shot: Some((shot, is_new)), progress, .. }) = &mut recorder.job else {
        if recorder.job.is_none() {
            stage.clear();
        }
        // bevy_egui expects a pass of every context.
        output.0 = Some(context.run_ui(default(), |_| {}));
        return;
    };
    let is_new = std::mem::take(is_new);
    if is_new && progress[0] == 0 {
        render::replace(&mut images, &recorder.target, render::target_image(clip.size.into()));
        clip.theme.apply(context);
        stage.clear();
        readiness.reset();
    }
    let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, clip.room());
    let mut input = egui::RawInput { screen_rect: Some(screen), ..default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(clip.pixels_per_point());
    let elapsed = if is_new { 1.0 / f64::from(clip.rate) } else { 0.0 };
    output.0 = Some(context.run_ui(input, |ui| {
        pointer::paint(ui, stage.draw(ui, clip.show(&shot.frame, &shot.view, elapsed)), &shot.pointers);
    }));
    camera.clear_color = render::colour(clip.theme.palette().stage).into();
    *recorder.readback.transfer() = Transfer::Requested(recorder.target.id());
}

/// Records without a window, and tells `progress` the fraction that is done. Ctrl-C ends the clip early.
pub fn record(clip: Clip, subject: Subject, mut progress: impl FnMut(f64)) -> Result<Option<Outcome>> {
    let this_thread = std::thread::current();
    let wake: Waker = Arc::new(move || this_thread.unpark());
    crate::host::interrupt::catch(wake.clone());
    let mut job = Job::start(clip, subject, &wake)?;
    let mut app = super::new_app(None).map_err(|obstacle| {
        job.cancel();
        // The encoder clears its drafts away before it answers.
        while job.poll().is_none() {
            std::thread::park_timeout(LONGEST_WAIT);
        }
        Error::System(format!("cannot record: {obstacle}"))
    })?;
    app.finish();
    app.cleanup();
    app.world_mut().non_send_mut::<Recorder>().job = Some(job);
    loop {
        let has_failed = app.should_exit().is_some();
        let mut recorder = app.world_mut().non_send_mut::<Recorder>();
        let has_shot = recorder.poll();
        let Some(job) = &mut recorder.job else {
            let failure = || Error::System("the graphics adapter failed. Try a smaller --size".to_owned());
            return recorder.outcome.take().filter(|_| !has_failed).unwrap_or_else(|| Err(failure()));
        };
        progress(job.progress[0] as f64 / job.progress[1] as f64);
        if has_failed {
            job.cancel();
        } else if crate::host::interrupt::is_raised() {
            job.stop();
        }
        if has_shot && !has_failed {
            app.update();
        } else {
            std::thread::park_timeout(LONGEST_WAIT);
        }
    }
}
