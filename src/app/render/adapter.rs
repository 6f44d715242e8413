//! Choosing a graphics adapter. Bevy would take the first, and panic if it gave no device, compiled no shader or could
//! not draw on the display.

use std::sync::Arc;

use bevy::ecs::system::NonSendMarker;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::renderer::{RenderAdapter, RenderAdapterInfo, RenderInstance, RenderQueue, WgpuWrapper};
use bevy::render::settings::{RenderCreation, WgpuSettings};
use bevy::tasks::block_on;
use bevy::window::{PrimaryWindow, RawHandleWrapper};
use bevy::winit::{DisplayHandleWrapper, WINIT_WINDOWS};
use wgpu::{DeviceType, Features, InstanceFlags, PowerPreference};
use winit::event_loop::OwnedDisplayHandle;

/// How the app ends if its adapter turns out not to draw in the window.
pub const UNFIT_FOR_WINDOW: AppExit = AppExit::from_code(2);

/// Stands in for Bevy's [`RenderPlugin`], which it adds with the best adapter that works.
///
/// It is a plugin so that it runs after the display has been opened. Listing the adapters connects to an X server and
/// leaves again, and a server with no other client resets at that.
pub struct AdapterPlugin;

/// Why nothing can be rendered, with the remedy.
#[derive(Resource)]
pub struct NoAdapter(pub String);

/// The adapter in use, and the instance that it came from.
#[derive(Resource)]
pub struct ChosenAdapter {
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
}

impl ChosenAdapter {
    pub fn name(&self) -> String {
        describe(&self.adapter.get_info())
    }
}

impl Plugin for AdapterPlugin {
    fn build(&self, app: &mut App) {
        let display = app.world().get_resource::<DisplayHandleWrapper>().map(|display| &display.0);
        let render_creation = match first_that_works(display) {
            Ok((chosen, render_creation)) => {
                app.insert_resource(chosen);
                render_creation
            }
            Err(reason) => {
                app.insert_resource(NoAdapter(reason));
                WgpuSettings { backends: None, ..default() }.into()
            }
        };
        app.add_plugins(RenderPlugin { render_creation, synchronous_pipeline_compilation: true, ..default() });
        if cfg!(target_os = "linux") {
            app.add_systems(Startup, end_if_unfit_for_window);
        }
    }
}

/// An adapter's name, and the interface through which it is used.
fn describe(info: &wgpu::AdapterInfo) -> String {
    format!("{} through {:?}", info.name, info.backend)
}

fn draws_on(adapter: &wgpu::Adapter, surface: &wgpu::Surface) -> bool {
    adapter.is_surface_supported(surface) && !surface.get_capabilities(adapter).formats.is_empty()
}

/// Wayland has no surface to try before the window opens, and by then the adapter cannot be changed.
fn end_if_unfit_for_window(
    _on_main_thread: NonSendMarker,
    window: Single<Entity, With<PrimaryWindow>>,
    chosen: Res<ChosenAdapter>,
    mut commands: Commands,
) {
    let is_fit = WINIT_WINDOWS.with_borrow(|all| {
        let Some(window) = all.get_window(*window) else { return true };
        chosen.instance.create_surface(&**window).is_ok_and(|surface| draws_on(&chosen.adapter, &surface))
    });
    if !is_fit {
        // Bevy does not try to draw in a window without its handle.
        commands.entity(*window).remove::<RawHandleWrapper>();
        commands.write_message(UNFIT_FOR_WINDOW);
    }
}

/// The lowest is tried first. Software rendering comes last.
fn rank(kind: DeviceType, saves_power: bool) -> u8 {
    match kind {
        DeviceType::IntegratedGpu if saves_power => 0,
        DeviceType::DiscreteGpu => 1,
        DeviceType::IntegratedGpu => 2,
        DeviceType::VirtualGpu | DeviceType::Other => 3,
        DeviceType::Cpu => 4,
    }
}

/// A recording has no `display`.
fn first_that_works(display: Option<&OwnedDisplayHandle>) -> Result<(ChosenAdapter, RenderCreation), String> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    // Nothing here is drawn indirectly, and checking such calls takes shaders that some drivers cannot compile.
    descriptor.flags.remove(InstanceFlags::VALIDATION_INDIRECT_CALL);
    let (backends, instance) = (descriptor.backends, wgpu::Instance::new(descriptor));
    let mut adapters = block_on(instance.enumerate_adapters(backends));
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let saves_power = PowerPreference::from_env() == Some(PowerPreference::LowPower);
    adapters.sort_by_cached_key(|adapter| {
        let info = adapter.get_info();
        (!info.name.to_lowercase().contains(&wanted), rank(info.device_type, saves_power))
    });
    let screen = display.and_then(|display| crate::host::system::screen_surface(&instance, display));
    let mut unfit_for_display = 0;
    let mut failures = Vec::new();
    for adapter in adapters {
        let info = adapter.get_info();
        if screen.as_ref().is_some_and(|screen| !draws_on(&adapter, screen)) {
            unfit_for_display += 1;
            failures.push(describe(&info));
            continue;
        }
        let wishes = wgpu::DeviceDescriptor {
            required_features: adapter.features() & Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES,
            required_limits: adapter.limits(),
            ..default()
        };
        match block_on(adapter.request_device(&wishes)) {
            Ok((device, queue)) if super::passes::compiles_shaders(&device) => {
                let chosen = ChosenAdapter { instance: instance.clone(), adapter: adapter.clone() };
                let render_creation = RenderCreation::manual(
                    device.into(),
                    RenderQueue(Arc::new(WgpuWrapper::new(queue))),
                    RenderAdapterInfo(WgpuWrapper::new(info)),
                    RenderAdapter(Arc::new(WgpuWrapper::new(adapter))),
                    RenderInstance(Arc::new(WgpuWrapper::new(instance))),
                );
                return Ok((chosen, render_creation));
            }
            _ => failures.push(describe(&info)),
        }
    }
    let remedy = if cfg!(target_os = "linux") {
        "Install a Vulkan driver; the package mesa-vulkan-drivers has one that needs no graphics card"
    } else {
        "Install or update the graphics driver"
    };
    let tried = failures.join(", and ");
    Err(match failures.len() {
        0 => format!("there is no graphics adapter. {remedy}"),
        count if count == unfit_for_display => format!(
            "no graphics adapter can draw on this display (tried {tried}). Use a display with 24-bit colour; a remote one also needs the software driver in mesa-vulkan-drivers"
        ),
        _ => format!("no graphics adapter would start (tried {tried}). {remedy}"),
    })
}
