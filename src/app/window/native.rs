//! The system's window around the interface: its icon, size and title, and the ways in which it is closed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bevy::ecs::system::NonSendMarker;
use bevy::prelude::*;
use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
use bevy::window::{
    Monitor, MonitorSelection, PresentMode, PrimaryMonitor, PrimaryWindow, RequestRedraw, WindowCloseRequested,
    WindowMode,
};
use bevy::winit::WINIT_WINDOWS;

use super::preferences::{LEAST_SIZE, Preferences};
use super::state::{Departure, WindowState};
use crate::app::record::Recorder;
use crate::sim::session::worker::Waker;

/// The height in points that Windows takes for a title bar and the taskbar, with some to spare.
const FRAME_HEIGHT: f32 = 100.0;
/// How long a closing window waits for the copy of its unsaved session, in case the solver no longer answers.
const LONGEST_WAIT_FOR_COPY: Duration = Duration::from_secs(3);

/// Whether ending the process now would lose anything, and whether the system has asked to and been refused.
static HAS_WORK: AtomicBool = AtomicBool::new(false);
static IS_ASKED_TO_QUIT: AtomicBool = AtomicBool::new(false);

/// Present once the graphics adapter has failed.
#[derive(Resource)]
struct AdapterLost;

/// The window's size in points outside presentation mode. It goes into the preferences however the app ends.
#[derive(Resource)]
pub struct RememberedSize(pub [u32; 2]);

impl Drop for RememberedSize {
    fn drop(&mut self) {
        Preferences::update(|preferences| preferences.size = self.0);
    }
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Following;

pub fn window() -> Window {
    let [min_width, min_height] = LEAST_SIZE.map(|side| side as f32);
    Window {
        title: "ibscope".to_owned(),
        name: Some("ibscope".to_owned()),
        resolution: Preferences::load().size.into(),
        resize_constraints: WindowResizeConstraints { min_width, min_height, ..default() },
        // Windows would place it in a cascade, which can end behind the taskbar.
        position: if cfg!(windows) { WindowPosition::Centered(MonitorSelection::Primary) } else { default() },
        ..default()
    }
}

pub fn install(app: &mut App, wake: Waker) {
    crate::host::system::intercept_quit(move || {
        IS_ASKED_TO_QUIT.store(true, Ordering::Relaxed);
        wake();
        !HAS_WORK.load(Ordering::Relaxed)
    });
    // Bevy would exit at once, without finishing a recording or an export.
    let close_in_order = RenderErrorHandler(|_, world, _| {
        world.insert_resource(AdapterLost);
        world.write_message(RequestRedraw);
        RenderErrorPolicy::StopRendering
    });
    app.insert_resource(close_in_order)
        .insert_resource(RememberedSize(Preferences::load().size))
        .add_systems(Startup, (set_icon, fit_to_screen.run_if(|| cfg!(windows))))
        .add_systems(Update, (close, follow_state).chain().in_set(Following));
}

/// macOS and Wayland take a program's icon from its bundle or desktop entry, and ignore this one.
fn set_icon(_on_main_thread: NonSendMarker) {
    let decode = || {
        let bytes = std::io::Cursor::new(include_bytes!("../../../assets/icon/ibscope.png"));
        let mut reader = png::Decoder::new(bytes).read_info().ok()?;
        let mut pixels = vec![0; reader.output_buffer_size()?];
        let frame = reader.next_frame(&mut pixels).ok()?;
        winit::window::Icon::from_rgba(pixels, frame.width, frame.height).ok()
    };
    WINIT_WINDOWS.with_borrow(|all| all.windows.values().for_each(|window| window.set_window_icon(decode())));
}

/// Windows lets a new window reach behind the taskbar. One that would is maximised, which fills just the free area.
fn fit_to_screen(
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    monitor: Single<&Monitor, With<PrimaryMonitor>>,
) {
    let screen = monitor.physical_size().as_vec2() / monitor.scale_factor as f32;
    if window.width() > screen.x || window.height() + FRAME_HEIGHT > screen.y {
        window.set_maximized(true);
    }
}

/// Ends the app when it is asked to, once any recording, any export and the copy of the session are on disk.
fn close(
    (mut state, mut recorder): (NonSendMut<WindowState>, NonSendMut<Recorder>),
    mut requests: MessageReader<WindowCloseRequested>,
    (mut redraw, mut exit): (MessageWriter<RequestRedraw>, MessageWriter<AppExit>),
    adapter_lost: Option<Res<AdapterLost>>,
    mut closing_since: Local<Option<Instant>>,
) {
    if requests.read().count() > 0 || IS_ASKED_TO_QUIT.swap(false, Ordering::Relaxed) {
        state.depart(Departure::Quit);
        redraw.write(RequestRedraw);
    }
    state.follow_with_recovery();
    let is_writing = recorder.job.is_some() || state.exporter.is_busy();
    HAS_WORK.store(is_writing || state.has_unsaved_work(), Ordering::Relaxed);
    if !(state.is_quitting || crate::host::interrupt::is_raised() || adapter_lost.is_some()) {
        return;
    }
    state.exporter.stop();
    recorder.job.iter_mut().for_each(|job| job.stop());
    let has_waited = closing_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_WAIT_FOR_COPY;
    if !is_writing && (has_waited || state.recovery.is_current(state.unsaved_revision())) {
        exit.write(if adapter_lost.is_some() { AppExit::error() } else { AppExit::Success });
    }
    redraw.write(RequestRedraw);
}

fn follow_state(
    (state, recorder): (NonSend<WindowState>, NonSend<Recorder>),
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    mut remembered: ResMut<RememberedSize>,
) {
    let size = window.size().round().as_uvec2();
    // Windows gives a minimised window a size of zero.
    if !state.is_presenting && window.mode == WindowMode::Windowed && size.cmpge(LEAST_SIZE.into()).all() {
        remembered.0 = size.into();
    }
    let title = format!("{}{} – ibscope", if state.has_unsaved_work() { "• " } else { "" }, state.run.frame.title);
    let fullscreen = WindowMode::BorderlessFullscreen(MonitorSelection::Current);
    let mode = if state.is_presenting { fullscreen } else { WindowMode::Windowed };
    // A recording renders one frame for each of the window's. Waiting for the screen would cap its pace, and
    // Wayland makes a hidden window wait for a second or more.
    let present_mode = if recorder.job.is_some() { PresentMode::AutoNoVsync } else { PresentMode::Fifo };
    if (&window.title, window.mode, window.present_mode) != (&title, mode, present_mode) {
        (window.title, window.mode, window.present_mode) = (title, mode, present_mode);
    }
}
