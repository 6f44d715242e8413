//! Choosing a graphics adapter. Bevy would take the first, and panic if it gave no device or compiled no shader.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::renderer::{RenderAdapter, RenderAdapterInfo, RenderInstance, RenderQueue, WgpuWrapper};
use bevy::render::settings::{RenderCreation, WgpuSettings};
use bevy::tasks::block_on;
use wgpu::{DeviceType, Features, InstanceFlags, PowerPreference};

/// Stands in for Bevy's [`RenderPlugin`], which it adds with the best adapter that works.
///
/// It is a plugin so that it runs after the display has been opened. Listing the adapters connects to an X server and
/// leaves again, and a server with no other client resets at that.
pub struct AdapterPlugin;

/// Why nothing can be rendered, with the remedy.
#[derive(Resource)]
pub struct NoAdapter(pub String);

impl Plugin for AdapterPlugin {
    fn build(&self, app: &mut App) {
        let render_creation = first_that_works().unwrap_or_else(|reason| {
            app.insert_resource(NoAdapter(reason));
            WgpuSettings { backends: None, ..default() }.into()
        });
        app.add_plugins(RenderPlugin { render_creation, synchronous_pipeline_compilation: true, ..default() });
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

fn first_that_works() -> Result<RenderCreation, String> {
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
    let mut failures = Vec::new();
    for adapter in adapters {
        let info = adapter.get_info();
        let wishes = wgpu::DeviceDescriptor {
            required_features: adapter.features() & Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES,
            required_limits: adapter.limits(),
            ..default()
        };
        match block_on(adapter.request_device(&wishes)) {
            Ok((device, queue)) if super::passes::compiles_shaders(&device) => {
                return Ok(RenderCreation::manual(
                    device.into(),
                    RenderQueue(Arc::new(WgpuWrapper::new(queue))),
                    RenderAdapterInfo(WgpuWrapper::new(info)),
                    RenderAdapter(Arc::new(WgpuWrapper::new(adapter))),
                    RenderInstance(Arc::new(WgpuWrapper::new(instance))),
                ));
            }
            _ => failures.push(format!("{} through {:?}", info.name, info.backend)),
        }
    }
    let remedy = if cfg!(target_os = "linux") {
        "Install a Vulkan driver; the package mesa-vulkan-drivers has one that needs no graphics card"
    } else {
        "Install or update the graphics driver"
    };
    Err(match &failures[..] {
        [] => format!("there is no graphics adapter. {remedy}"),
        _ => format!("no graphics adapter would start (tried {}). {remedy}", failures.join(", and ")),
    })
}
