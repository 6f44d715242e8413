//! The render passes that draw each pane's picture into its image, ahead of the interface that shows it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::{RenderApp, RenderStartup};
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureUsages};

use super::materials::{CameraUniform, Material};
use super::meshes::{Mesh, Vertex};
use super::readiness::Readiness;

pub const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// The samples for each pixel of a 3D picture. A 2D one has no edges to smooth.
const MULTISAMPLES: u32 = 4;

/// All that one pane shows.
pub struct Picture {
    pub size: UVec2,
    pub is_flat: bool,
    pub background: Vec4,
    pub camera: CameraUniform,
    /// In the order of drawing, so whatever is see-through comes after what may lie behind it.
    pub parts: Vec<(Mesh, Material)>,
}

/// The pictures that are still to be drawn, by their images. The main and the render world share it.
#[derive(Resource, Clone, Default)]
pub struct Pending(Arc<Mutex<HashMap<AssetId<Image>, Picture>>>);

impl Pending {
    pub fn pictures(&self) -> MutexGuard<'_, HashMap<AssetId<Image>, Picture>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pipeline {
    FlatField,
    Field,
    Surface,
    SeeThrough { is_inner: bool },
    Tint,
    Lines,
}

/// What is kept from frame to frame.
#[derive(Resource, Default)]
struct Cache {
    pipelines: HashMap<Pipeline, wgpu::RenderPipeline>,
    /// For each image of a 3D pane: its size, and the multisampled colour and depth behind it.
    attachments: HashMap<AssetId<Image>, (UVec2, [wgpu::TextureView; 2])>,
}

pub fn plugin(app: &mut App) {
    let pending = Pending::default();
    app.insert_resource(pending.clone());
    app.sub_app_mut(RenderApp)
        .insert_resource(pending)
        .add_systems(RenderStartup, |mut commands: Commands| commands.insert_resource(Cache::default()))
        .add_systems(RenderGraph, draw_pending.in_set(RenderGraphSystems::Begin));
}

fn draw_pending(
    pending: Res<Pending>,
    mut cache: ResMut<Cache>,
    images: Res<RenderAssets<GpuImage>>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    readiness: Res<Readiness>,
) {
    pending.pictures().retain(|&id, picture| {
        let has_its_size =
            |image: &&GpuImage| UVec2::new(image.texture.width(), image.texture.height()) == picture.size;
        let Some(image) = images.get(id).filter(has_its_size) else {
            readiness.reset();
            return true;
        };
        cache.draw(device.wgpu_device(), &queue, (id, &image.texture_view), picture);
        false
    });
}

fn texture(size: UVec2, format: TextureFormat, samples: u32, usage: TextureUsages) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: samples,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

impl Cache {
    fn attachments(&mut self, device: &wgpu::Device, id: AssetId<Image>, size: UVec2) -> [wgpu::TextureView; 2] {
        if self.attachments.get(&id).is_none_or(|(known, _)| *known != size) {
            let views = [COLOUR_FORMAT, DEPTH_FORMAT].map(|format| {
                let descriptor = texture(size, format, MULTISAMPLES, TextureUsages::RENDER_ATTACHMENT);
                device.create_texture(&descriptor).create_view(&default())
            });
            self.attachments.insert(id, (size, views));
        }
        self.attachments[&id].1.clone()
    }

    fn draw(
        &mut self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        (id, target): (AssetId<Image>, &wgpu::TextureView),
        picture: &Picture,
    ) {
        let attachments = (!picture.is_flat).then(|| self.attachments(device, id, picture.size));
        let [r, g, b, a] = picture.background.as_dvec4().into();
        let mut commands = device.create_command_encoder(&default());
        let mut pass = commands.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: attachments.as_ref().map_or(target, |[colour, _]| colour),
                depth_slice: None,
                resolve_target: attachments.is_some().then_some(target),
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), ..default() },
            })],
            depth_stencil_attachment: attachments.as_ref().map(|[_, depth]| wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..default()
        });
        let buffer =
            |usage, contents: &[u8]| device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage });
        let camera = buffer(BufferUsages::UNIFORM, bytemuck::bytes_of(&picture.camera));
        for (mesh, material) in &picture.parts {
            let numbers = |first: f32, second: f32| bytemuck::bytes_of(&[first, second, 0.0, 0.0]).to_vec();
            let (kind, numbers, samples) = match material {
                Material::Field(colouring, samples) => {
                    let descriptor = texture(samples.size, TextureFormat::R32Float, 1, TextureUsages::TEXTURE_BINDING);
                    let values = bytemuck::cast_slice(&samples.values);
                    let texture =
                        device.create_texture_with_data(queue, &descriptor, TextureDataOrder::LayerMajor, values);
                    let kind = if picture.is_flat { Pipeline::FlatField } else { Pipeline::Field };
                    (kind, bytemuck::bytes_of(&**colouring).to_vec(), Some(texture.create_view(&default())))
                }
                &Material::Surface { relief } => (Pipeline::Surface, numbers(1.0, relief), None),
                &Material::SeeThrough { opacity, relief, is_inner } => {
                    (Pipeline::SeeThrough { is_inner }, numbers(opacity, relief), None)
                }
                Material::Tint => (Pipeline::Tint, numbers(0.0, 0.0), None),
                &Material::Lines { lift } => (Pipeline::Lines, numbers(lift, 0.0), None),
            };
            let pipeline = self.pipelines.entry(kind).or_insert_with(|| kind.create(device));
            let numbers = buffer(BufferUsages::UNIFORM, &numbers);
            let resources = [camera.as_entire_binding(), numbers.as_entire_binding()]
                .into_iter()
                .chain(samples.as_ref().map(BindingResource::TextureView));
            let entries: Vec<_> =
                resources.zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }).collect();
            let layout = &pipeline.get_bind_group_layout(0);
            let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_vertex_buffer(0, buffer(BufferUsages::VERTEX, bytemuck::cast_slice(&mesh.vertices)).slice(..));
            let indices = buffer(BufferUsages::INDEX, bytemuck::cast_slice(&mesh.indices));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..mesh.indices.len() as u32, 0, 0..1);
        }
        drop(pass);
        queue.submit([commands.finish()]);
    }
}

/// Whether the driver can compile the panes' shaders. Some give a device and then cannot.
pub fn compiles_shaders(device: &wgpu::Device) -> bool {
    [Pipeline::Field, Pipeline::Surface, Pipeline::Lines].into_iter().all(|pipeline| {
        let outer = device.push_error_scope(wgpu::ErrorFilter::Validation);
        let inner = device.push_error_scope(wgpu::ErrorFilter::Internal);
        pipeline.create(device);
        [inner, outer].map(|scope| bevy::tasks::block_on(scope.pop())).iter().all(Option::is_none)
    })
}

impl Pipeline {
    fn create(self, device: &wgpu::Device) -> wgpu::RenderPipeline {
        let own = match self {
            Self::FlatField | Self::Field => include_str!("../../../assets/shaders/field.wgsl"),
            Self::Surface | Self::SeeThrough { .. } => include_str!("../../../assets/shaders/surface.wgsl"),
            Self::Lines | Self::Tint => include_str!("../../../assets/shaders/lines.wgsl"),
        };
        let source =
            wgpu::ShaderSource::Wgsl([include_str!("../../../assets/shaders/camera.wgsl"), own].concat().into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let vertices = wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x4],
        };
        let blend = match self {
            Self::Field => Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            Self::SeeThrough { .. } | Self::Tint => Some(wgpu::BlendState::ALPHA_BLENDING),
            Self::FlatField | Self::Surface | Self::Lines => None,
        };
        let cull_mode = match self {
            Self::SeeThrough { is_inner } => Some(if is_inner { wgpu::Face::Front } else { wgpu::Face::Back }),
            _ => None,
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: default(),
                buffers: &[vertices],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: default(),
                targets: &[Some(wgpu::ColorTargetState { format: COLOUR_FORMAT, blend, write_mask: default() })],
            }),
            primitive: wgpu::PrimitiveState { cull_mode, ..default() },
            // Depth falls from 1 at the near plane to 0 at infinity.
            depth_stencil: (self != Self::FlatField).then(|| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(blend.is_none()),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: default(),
                bias: default(),
            }),
            multisample: wgpu::MultisampleState {
                count: if self == Self::FlatField { 1 } else { MULTISAMPLES },
                ..default()
            },
            multiview_mask: None,
            cache: None,
        })
    }
}
