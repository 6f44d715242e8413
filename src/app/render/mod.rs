//! Renders each pane's picture into an image of its own, from the [`PaneContents`] that its stage left.

pub mod adapter;
mod lines;
mod materials;
mod meshes;
mod passes;
mod pen;
pub mod readiness;
mod surfaces;
mod walls;

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::render::render_resource::TextureUsages;
use bevy_egui::{EguiContext, EguiContextSettings, EguiTextureHandle, EguiUserTextures};

use self::materials::{CameraUniform, Colouring, Material, linear};
use self::meshes::Mesh;
use self::passes::{COLOUR_FORMAT, Pending, Picture};
use self::pen::Pen;
use self::readiness::Readiness;
use super::stage::{PaneContents, Stage};
use super::theme::install_fonts;
use crate::observe::quantity::{Overlay, Surface};
use crate::observe::snapshot::Look;
use crate::sim::session::MAX_PANES;

/// The systems that draw on a stage. Its pictures follow in the same frame.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Staging;

pub fn plugin(app: &mut App) {
    let interface = Shader::from_wgsl(include_str!("../../../assets/shaders/interface.wgsl"), "interface.wgsl");
    replace(&mut app.world_mut().resource_mut::<Assets<Shader>>(), &bevy_egui::render::EGUI_SHADER_HANDLE, interface);
    app.add_plugins((readiness::plugin, passes::plugin)).add_systems(Update, follow_stages.after(Staging));
}

/// The images behind one stage, each with its size, and what they show.
#[derive(Component)]
struct PaneImages {
    images: [(Handle<Image>, UVec2); MAX_PANES],
    shown: Option<PaneContents>,
}

pub fn colour(colour: egui::Color32) -> Color {
    Color::srgb_u8(colour.r(), colour.g(), colour.b())
}

/// An image that only the graphics adapter holds.
pub fn target_image(size: UVec2) -> Image {
    let mut image = Image::new_target_texture(1, 1, COLOUR_FORMAT, None);
    (image.data, image.copy_on_resize) = (None, false);
    image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
    (image.texture_descriptor.size.width, image.texture_descriptor.size.height) = size.into();
    image
}

/// Spawns a camera that draws a [`Stage`] to `target` through an egui context of its own.
pub fn spawn_stage(world: &mut World, target: RenderTarget) -> EntityWorldMut<'_> {
    let mut assets = world.resource_mut::<Assets<Image>>();
    let images: [_; MAX_PANES] = std::array::from_fn(|_| (assets.add(target_image(UVec2::ONE)), UVec2::ONE));
    let mut textures = world.resource_mut::<EguiUserTextures>();
    let stage = Stage::new(images.each_ref().map(|(image, _)| textures.add_image(EguiTextureHandle::Weak(image.id()))));
    let mut context = EguiContext::default();
    install_fonts(context.get_mut());
    let settings = EguiContextSettings { run_manually: true, ..default() };
    // Tone mapping would bend the colour maps.
    let camera = (Camera2d, target, Msaa::Off, Tonemapping::None, DebandDither::Disabled);
    world.spawn((camera, context, settings, stage, PaneImages { images, shown: None }))
}

pub fn replace<A: Asset>(assets: &mut Assets<A>, handle: &Handle<A>, asset: A) {
    assets.insert(handle, asset).expect("a handle that is held stays valid");
}

fn picture(contents: &PaneContents, index: usize) -> Picture {
    let (camera, snapshot) = (&contents.cameras[index], &contents.frame.panes[index].snapshot);
    let (pixels, is_flat) = (camera.rect.size() * contents.pixels_per_point, contents.frame.is_flat());
    let size = Vec2::new(pixels.x, pixels.y).round().as_uvec2().max(UVec2::ONE);
    let opacity = if is_flat { 1.0 } else { contents.view.slice_opacity as f32 };
    let planes = meshes::rectangles(snapshot, camera).into_iter().map(|(plane, mesh)| {
        let colouring = Colouring::new(&contents.field, plane.is_periodic, opacity);
        (mesh, Material::Field(colouring.into(), meshes::samples(plane, contents.field.top)))
    });
    let mut parts = if is_flat { planes.collect() } else { parts_in_space(contents, index, planes) };
    parts.retain(|(mesh, _)| !mesh.indices.is_empty());
    let background = linear(contents.field.theme.palette().well);
    Picture { size, is_flat, background, camera: CameraUniform::new(camera, size), parts }
}

/// All that a 3D pane shows, with its `slices` in their place in the order of drawing.
fn parts_in_space(
    contents: &PaneContents,
    index: usize,
    slices: impl Iterator<Item = (Mesh, Material)>,
) -> Vec<(Mesh, Material)> {
    let (camera, shows) = (&contents.cameras[index], |overlay| contents.view.overlays.contains(&overlay));
    let (palette, pixels_per_point) = (contents.field.theme.palette(), contents.pixels_per_point);
    let mut pen = Pen { mesh: Mesh::default(), camera, palette, pixels_per_point };
    lines::draw(&mut pen, contents, index);
    let [far_walls, near_walls] = if shows(Overlay::Box) { walls::draw(&mut pen, contents, index) } else { default() };
    let bodies = |look| if shows(Overlay::Membrane) { surfaces::bodies(contents, index, look) } else { default() };
    let mut parts = vec![
        (far_walls, Material::Tint),
        (pen.mesh, Material::Lines { lift: (3.0 / camera.scale / camera.distance) as f32 }),
        (surfaces::vortices(contents, index), Material::Surface { relief: 1.0 }),
        (bodies(Look::Solid), Material::Surface { relief: 1.0 }),
    ];
    let (membranes, opacity) = (bodies(Look::Membrane), contents.view.opacity as f32);
    let relief = if contents.view.surface == Surface::Plain { 1.0 } else { 0.55 };
    if opacity < 1.0 {
        parts.push((membranes.clone(), Material::SeeThrough { opacity, relief, is_inner: true }));
        parts.extend(slices.chain([(membranes, Material::SeeThrough { opacity, relief, is_inner: false })]));
    } else {
        parts.extend([(membranes, Material::Surface { relief })].into_iter().chain(slices));
    }
    parts.push((near_walls, Material::Tint));
    parts
}

/// An image keeps its picture for as long as its contents do not change.
fn follow_stages(
    mut stages: Query<(&Stage, &mut PaneImages)>,
    mut assets: ResMut<Assets<Image>>,
    pending: Res<Pending>,
    readiness: Res<Readiness>,
) {
    for (stage, mut panes) in &mut stages {
        if stage.contents == panes.shown {
            continue;
        }
        panes.shown.clone_from(&stage.contents);
        let Some(contents) = &stage.contents else { continue };
        for (index, (image, size)) in panes.images.iter_mut().enumerate().take(contents.cameras.len()) {
            let picture = picture(contents, index);
            if std::mem::replace(size, picture.size) != picture.size {
                replace(&mut assets, image, target_image(picture.size));
                readiness.reset();
            }
            pending.pictures().insert(image.id(), picture);
        }
    }
}
