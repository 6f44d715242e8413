//! The window: a stage with panels around it.

mod actions;
mod camera;
mod chooser;
mod controls;
mod dialogs;
mod display;
mod entries;
mod exporting;
mod files;
mod gallery;
mod input;
mod inspector;
mod large_plot;
mod layout;
mod lesson_position;
mod lessons;
mod menu;
mod native;
mod new_scene;
mod news;
mod notice;
mod origin;
mod page;
mod paging;
mod picking;
mod preferences;
mod recording;
mod recovery;
mod run;
mod scene_panel;
mod selection;
mod settings;
mod state;
mod status;
mod studies;
mod sweep;
mod thumbnail;
mod tools;
mod transport;
mod typeset;
mod warnings;
mod work_plane;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::input::keyboard::Key;
use bevy::prelude::*;
use bevy::window::RequestRedraw;
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::{EguiContext, EguiFullOutput, EguiInput, PrimaryEguiContext};

pub use self::chooser::watch_dialogs;
use self::state::WindowState;
use super::record::{self, Recorder};
use super::render::adapter::{ChosenAdapter, UNFIT_FOR_WINDOW};
use super::render::readiness::Readiness;
use super::render::{self, Staging};
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::scene::Change;
use crate::sim::session::Session;
use crate::sim::session::worker::Waker;

/// Windows and macOS always have a display; X11 and Wayland name theirs.
fn display_obstacle() -> Option<String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_display = cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set);
    (!has_display).then(|| "there is no display".to_owned())
}

/// An app with a window. A display that cannot be used shows as a panic in Bevy's set-up.
fn connect() -> Result<App, String> {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let app = std::panic::catch_unwind(|| super::new_app(Some(native::window())));
    std::panic::set_hook(usual_hook);
    app.map_err(|panic| match panic.downcast_ref::<String>() {
        Some(cause) if cause.contains("libxkbcommon") => "the library libxkbcommon-x11 is missing".to_owned(),
        Some(cause) if cause.contains("event loop") => "the display cannot be reached".to_owned(),
        cause => cause.cloned().unwrap_or_else(|| "it could not be made".to_owned()),
    })?
}

/// A window that is ready to open.
pub struct Opening(App);

impl Opening {
    /// Fails with the reason why there can be no window.
    pub fn prepare() -> Result<Self, String> {
        display_obstacle().map_or_else(connect, Err).map(Self)
    }

    /// Shows `session`, which came from `source` with `changes`, until the window is closed.
    pub fn run(self, session: Session, source: &Path, changes: &[Change]) -> Result<()> {
        let Self(mut app) = self;
        let proxy = std::sync::Mutex::new((**app.world().resource::<EventLoopProxyWrapper>()).clone());
        let wake: Waker = Arc::new(move || drop(proxy.lock().map(|proxy| proxy.send_event(WinitUserEvent::WakeUp))));
        crate::host::interrupt::catch(wake.clone());
        // Nothing is drawn until there is input, or another thread has news.
        let mode = UpdateMode::reactive_low_power(Duration::from_secs(3600));
        native::install(&mut app, wake.clone());
        let mut state = WindowState::new(session, wake)?;
        state.adopt(source, changes);
        state.adapter = app.world().resource::<ChosenAdapter>().name();
        app.insert_non_send(state)
            .init_resource::<input::InputQueue>()
            .insert_resource(WinitSettings { focused_mode: mode, unfocused_mode: mode })
            .add_systems(Startup, |world: &mut World| {
                render::spawn_stage(world, RenderTarget::default()).insert(PrimaryEguiContext);
            })
            .add_systems(Update, draw.in_set(Staging).after(record::Recording).before(native::Following))
            .add_plugins(status::plugin);
        match app.run() {
            AppExit::Success => Ok(()),
            UNFIT_FOR_WINDOW => Err(Error::System(
                "the graphics adapter cannot draw on this display. Choose another, as with WGPU_ADAPTER_NAME=llvmpipe"
                    .to_owned(),
            )),
            AppExit::Error(_) => Err(Error::System(
                "the graphics adapter failed, and the window closed. The next start offers any unsaved changes back"
                    .to_owned(),
            )),
        }
    }
}

type Parts<'a> = (&'a mut Stage, &'a mut EguiContext, &'a mut EguiInput, &'a mut EguiFullOutput);

fn draw(
    mut state: NonSendMut<WindowState>,
    mut recorder: NonSendMut<Recorder>,
    screen: Single<Parts, With<PrimaryEguiContext>>,
    readiness: Res<Readiness>,
    keys: Res<ButtonInput<Key>>,
    mut redraw: MessageWriter<RequestRedraw>,
    mut queue: ResMut<input::InputQueue>,
) {
    let (mut stage, mut context, mut input, mut output) = screen.into_inner();
    input::restore_modifiers(&mut input, &keys);
    input::match_digits_by_position(&mut input);
    input::scroll_in_points(&mut input, context.get_mut().pixels_per_point());
    queue.set_time(&mut input);
    queue.release_one_frame(&mut input);
    state.take_news(&mut stage, &mut recorder, readiness.is_ready());
    state.apply_theme(context.get_mut());
    output.0 = Some(context.get_mut().run_ui(input.take(), |ui| state.show(ui, &mut stage, &mut recorder)));
    if queue.is_busy || !readiness.is_ready() || state.is_about_to_play || recorder.has_work() {
        redraw.write(RequestRedraw);
    }
}
