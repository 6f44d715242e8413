//! The Bevy app: the window and the recorder, which draw the same stage. Nothing here knows a method.

mod figures;
pub mod record;
mod render;
mod stage;
mod theme;
pub mod window;

use bevy::app::TerminalCtrlCHandlerPlugin;
use bevy::asset::AssetEventSystems;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use bevy_egui::{EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet};

use self::render::adapter::{AdapterPlugin, NoAdapter};
pub use self::theme::Theme;

/// With no adapter, Bevy would log an error of its own before the message that gives the remedy.
const LOG_FILTER: &str = "bevy_render::extract_resource=off";

/// An app that can render stages and record them, with or without a window; or why no graphics adapter serves.
fn new_app(window: Option<Window>) -> Result<App, String> {
    let has_window = window.is_some();
    let mut plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: window,
            exit_condition: ExitCondition::DontExit,
            close_when_requested: false,
            ..default()
        })
        .set(LogPlugin {
            level: Level::ERROR,
            filter: LOG_FILTER.to_owned(),
            custom_layer: window::watch_dialogs,
            ..default()
        })
        // The cores belong to the solver.
        .set(TaskPoolPlugin { task_pool_options: TaskPoolOptions::with_num_threads(1) })
        .add_before::<RenderPlugin>(AdapterPlugin)
        .disable::<RenderPlugin>()
        .disable::<PipelinedRenderingPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>();
    if !has_window {
        plugins = plugins.disable::<WinitPlugin>();
    }
    let mut app = App::new();
    app.add_plugins(plugins);
    if let Some(NoAdapter(reason)) = app.world_mut().remove_resource() {
        return Err(reason);
    }
    app.add_plugins(EguiPlugin { bindless_mode_array_size: None })
        .insert_resource(EguiGlobalSettings { auto_create_primary_context: false, ..default() })
        // New glyphs must reach the adapter in the frame that first uses them.
        .configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems))
        .add_plugins((render::plugin, record::plugin));
    // With one thread for tasks, handing each system over to it would only add to the cost.
    for sub_app in app.sub_apps_mut().iter_mut() {
        for (_, schedule) in sub_app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
    }
    Ok(app)
}
