//! The three materials: a field, a membrane's skin, and ink. Their shaders are in `assets/shaders`.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::erased_render_asset::prepare_erased_assets;
use bevy::render::render_asset::prepare_assets;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, ShaderType, SpecializedMeshPipelineError};
use bevy::render::texture::GpuImage;
use bevy::render::{Render, RenderApp};
use bevy::shader::ShaderRef;

use crate::app::stage::legend::Legend;
use crate::scene::view::Scale;

const FIELD: Handle<Shader> = uuid_handle!("6b1c1f0e-52f7-4c0b-9d0a-1b5c09e00001");
const SKIN: Handle<Shader> = uuid_handle!("6b1c1f0e-52f7-4c0b-9d0a-1b5c09e00002");
const INK: Handle<Shader> = uuid_handle!("6b1c1f0e-52f7-4c0b-9d0a-1b5c09e00003");

/// The number of colours that stand for a ramp, as in `field.wgsl`.
const STOPS: usize = 65;

pub fn plugin(app: &mut App) {
    let sources = [
        (FIELD, "field.wgsl", include_str!("../../../assets/shaders/field.wgsl")),
        (SKIN, "skin.wgsl", include_str!("../../../assets/shaders/skin.wgsl")),
        (INK, "ink.wgsl", include_str!("../../../assets/shaders/ink.wgsl")),
        (
            bevy_egui::render::EGUI_SHADER_HANDLE,
            "interface.wgsl",
            include_str!("../../../assets/shaders/interface.wgsl"),
        ),
    ];
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    for (handle, name, source) in sources {
        shaders.insert(&handle, Shader::from_wgsl(source, name)).expect("a fixed handle is always valid");
    }
    app.add_plugins((
        MaterialPlugin::<Field>::default(),
        MaterialPlugin::<Skin>::default(),
        MaterialPlugin::<Ink>::default(),
    ));
    // A field must see its samples of this frame, even if their number has changed.
    let in_between = (|| {}).after(prepare_assets::<GpuImage>).before(prepare_erased_assets::<MeshMaterial3d<Field>>);
    app.sub_app_mut(RenderApp).add_systems(Render, in_between);
}

pub fn linear(colour: egui::Color32) -> Vec4 {
    egui::Rgba::from(colour).to_array().into()
}

/// Implements [`Material`] without shadows or a prepass, which nothing here uses.
macro_rules! material {
    ($name:ty, $shader:expr, { $($more:item)* }) => {
        impl Material for $name {
            fn fragment_shader() -> ShaderRef {
                $shader.into()
            }

            fn enable_prepass() -> bool {
                false
            }

            fn enable_shadows() -> bool {
                false
            }

            $($more)*
        }
    };
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub struct Field {
    #[uniform(0)]
    colouring: Colouring,
    #[texture(1, sample_type = "float", filterable = false)]
    samples: Handle<Image>,
}

#[derive(Clone, ShaderType)]
struct Colouring {
    ramp: [Vec4; STOPS],
    scale: u32,
    top: f32,
    decades: f32,
    is_periodic: u32,
}

impl Field {
    pub fn new(samples: Handle<Image>, legend: &Legend, is_periodic: bool) -> Self {
        let (scale, decades) = match legend.scale {
            Scale::Signed => (0, 1),
            Scale::Magnitude => (1, 1),
            Scale::Log(decades) => (2, decades),
            Scale::SignedLog(decades) => (3, decades),
        };
        let ramp = std::array::from_fn(|stop| linear(legend.colour(stop as f64 / (STOPS - 1) as f64)));
        let (top, decades, is_periodic) = (legend.top as f32, decades.into(), is_periodic.into());
        Self { colouring: Colouring { ramp, scale, top, decades, is_periodic }, samples }
    }
}

material!(Field, FIELD, {});

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub struct Skin {
    #[uniform(0)]
    pub opacity: f32,
    #[uniform(0)]
    pub relief: f32,
}

material!(Skin, SKIN, {
    fn alpha_mode(&self) -> AlphaMode {
        if self.opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque }
    }
});

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub struct Ink {
    #[uniform(0)]
    pub lift: f32,
}

material!(Ink, INK, {
    fn vertex_shader() -> ShaderRef {
        INK.into()
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
});
