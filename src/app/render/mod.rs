//! Renders each pane's picture with a camera of its own, from the [`Scenery`] that its stage left.

mod ink;
mod materials;
mod meshes;
pub mod readiness;

use bevy::camera::RenderTarget;
use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::system::SystemParam;
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::prelude::*;
use bevy::render::render_resource::{TextureFormat, TextureUsages};
use bevy::render::view::NoIndirectDrawing;
use bevy_egui::{EguiContext, EguiContextSettings, EguiTextureHandle, EguiUserTextures};

use self::materials::{Field, Ink, Skin};
use self::readiness::Readiness;
use super::stage::{Scenery, Stage};
use super::theme::install_fonts;
use crate::scene::view::Overlay;
use crate::sim::session::MAX_PANES;

/// The systems that draw on a stage. Its pictures follow in the same frame.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Staging;

pub fn plugin(app: &mut App) {
    app.add_plugins((materials::plugin, readiness::plugin))
        // There are no lights to sort.
        .add_systems(Startup, |mut clusters: ResMut<GlobalClusterSettings>| clusters.gpu_clustering = None)
        .add_systems(Update, follow_stages.after(Staging));
}

/// The cameras and meshes behind one stage.
#[derive(Component)]
struct Rig {
    panes: [PaneRig; MAX_PANES],
    shown: Option<Scenery>,
}

struct PaneRig {
    camera: Entity,
    target: Handle<Image>,
    /// The size of the target, and whether it shows 2D, while the pane is in use.
    form: Option<(UVec2, bool)>,
    planes: [(Prop<Field>, Handle<Image>); 3],
    skin: Prop<Skin>,
    ink: Prop<Ink>,
}

/// A mesh and its material, both replaced whenever the scenery changes.
struct Prop<M: Material> {
    entity: Entity,
    mesh: Handle<Mesh>,
    material: Handle<M>,
    /// How it blends, while it is in sight.
    shown: Option<AlphaMode>,
}

pub fn colour(colour: egui::Color32) -> Color {
    Color::srgb_u8(colour.r(), colour.g(), colour.b())
}

/// An image that only the graphics adapter holds.
pub fn target_image(size: UVec2) -> Image {
    let mut image = Image::new_target_texture(1, 1, TextureFormat::Rgba8UnormSrgb, None);
    (image.data, image.copy_on_resize) = (None, false);
    image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
    (image.texture_descriptor.size.width, image.texture_descriptor.size.height) = size.into();
    image
}

/// Spawns a camera that draws a [`Stage`] to `target` through an egui context of its own.
pub fn spawn_stage(world: &mut World, target: RenderTarget) -> EntityWorldMut<'_> {
    let first_layer = 1 + MAX_PANES * world.query::<&Stage>().iter(world).count();
    let panes: [_; MAX_PANES] = std::array::from_fn(|index| PaneRig::spawn(world, first_layer + index));
    let mut textures = world.resource_mut::<EguiUserTextures>();
    let stage = Stage::new(panes.each_ref().map(|pane| textures.add_image(EguiTextureHandle::Weak(pane.target.id()))));
    let mut context = EguiContext::default();
    install_fonts(context.get_mut());
    let settings = EguiContextSettings { run_manually: true, ..default() };
    let camera = (Camera2d, target, RenderLayers::none(), Msaa::Off, Tonemapping::None, DebandDither::Disabled);
    world.spawn((camera, context, settings, stage, Rig { panes, shown: None }))
}

impl<M: Material> Prop<M> {
    fn spawn(world: &mut World, layer: usize) -> Self {
        let mesh = world.resource::<Assets<Mesh>>().reserve_handle();
        let material = world.resource::<Assets<M>>().reserve_handle();
        let entity = world.spawn((RenderLayers::layer(layer), NoFrustumCulling, Visibility::Hidden)).id();
        Self { entity, mesh, material, shown: None }
    }

    fn set(&mut self, parts: Option<(Mesh, M)>, materials: &mut Assets<M>, shared: &mut Shared) {
        let shown = parts.as_ref().map(|(_, material)| material.alpha_mode());
        if let Some((mesh, material)) = parts {
            replace(&mut shared.meshes, &self.mesh, mesh);
            replace(materials, &self.material, material);
        }
        if std::mem::replace(&mut self.shown, shown) != shown {
            shared.readiness.disturb();
            let mut entity = shared.commands.entity(self.entity);
            match shown {
                Some(_) => entity.insert((
                    Mesh3d(self.mesh.clone()),
                    MeshMaterial3d(self.material.clone()),
                    Visibility::Visible,
                )),
                None => entity.insert(Visibility::Hidden),
            };
        }
    }
}

pub fn replace<A: Asset>(assets: &mut Assets<A>, handle: &Handle<A>, asset: A) {
    assets.insert(handle, asset).expect("a handle that is held stays valid");
}

#[derive(SystemParam)]
struct Shared<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    readiness: Res<'w, Readiness>,
}

#[derive(SystemParam)]
struct Materials<'w> {
    fields: ResMut<'w, Assets<Field>>,
    skins: ResMut<'w, Assets<Skin>>,
    inks: ResMut<'w, Assets<Ink>>,
}

impl PaneRig {
    fn spawn(world: &mut World, layer: usize) -> Self {
        let target = world.resource_mut::<Assets<Image>>().add(target_image(UVec2::ONE));
        let camera = world.spawn((
            (Camera3d::default(), Camera { order: -(layer as isize), is_active: false, ..default() }),
            (RenderTarget::from(target.clone()), RenderLayers::layer(layer)),
            // Tone mapping would bend the colour maps.
            (Tonemapping::None, DebandDither::Disabled, ClusterConfig::Single, NoIndirectDrawing),
        ));
        Self {
            camera: camera.id(),
            target,
            form: None,
            planes: std::array::from_fn(|_| {
                (Prop::spawn(world, layer), world.resource::<Assets<Image>>().reserve_handle())
            }),
            skin: Prop::spawn(world, layer),
            ink: Prop::spawn(world, layer),
        }
    }

    fn follow(&mut self, scenery: &Scenery, index: usize, materials: &mut Materials, shared: &mut Shared) {
        let (lens, snapshot) = (&scenery.lenses[index], &scenery.frame.panes[index].snapshot);
        let (pixels, is_flat) = (lens.rect.size() * scenery.pixels_per_point, scenery.frame.is_flat());
        let size = Vec2::new(pixels.x, pixels.y).round().as_uvec2().max(UVec2::ONE);
        if self.form.replace((size, is_flat)) != Some((size, is_flat)) {
            replace(&mut shared.images, &self.target, target_image(size));
            shared.commands.entity(self.camera).insert(if is_flat { Msaa::Off } else { Msaa::Sample4 });
            shared.readiness.disturb();
        }
        let fov = 2.0 * (f64::from(lens.rect.height()) / 2.0 / lens.scale / lens.distance).atan() as f32;
        shared.commands.entity(self.camera).insert((
            Transform::from_translation(lens.back.as_vec3()).looking_to(-lens.back.as_vec3(), lens.up.as_vec3()),
            Projection::Perspective(PerspectiveProjection { fov, ..default() }),
        ));
        for (slot, (prop, samples)) in self.planes.iter_mut().enumerate() {
            let parts = snapshot.planes.get(slot).and_then(|plane| {
                replace(&mut shared.images, samples, meshes::texture(plane));
                let material = Field::new(samples.clone(), &scenery.field, plane.is_periodic);
                Some((meshes::sheet(plane, &snapshot.domain, lens)?, material))
            });
            prop.set(parts, &mut materials.fields, shared);
        }
        let has_skin = !is_flat && scenery.view.overlays.contains(&Overlay::Membrane);
        let skin =
            Skin { opacity: scenery.view.opacity as f32, relief: if scenery.surface.is_some() { 0.55 } else { 1.0 } };
        let membranes = has_skin.then(|| meshes::membranes(scenery, index)).flatten();
        self.skin.set(membranes.map(|mesh| (mesh, skin)), &mut materials.skins, shared);
        let ink = Ink { lift: (3.0 / lens.scale / lens.distance) as f32 };
        let drawing = (!is_flat).then(|| ink::drawing(scenery, index)).flatten();
        self.ink.set(drawing.map(|mesh| (mesh, ink)), &mut materials.inks, shared);
    }
}

/// A camera rests, and its picture stays, for as long as its scenery does not change.
fn follow_stages(
    mut stages: Query<(&Stage, &mut Rig)>,
    mut cameras: Query<&mut Camera>,
    mut materials: Materials,
    mut shared: Shared,
) {
    for (stage, mut rig) in &mut stages {
        let has_changed = stage.scenery != rig.shown;
        if has_changed {
            rig.shown.clone_from(&stage.scenery);
        }
        for (index, pane) in rig.panes.iter_mut().enumerate() {
            let Ok(mut camera) = cameras.get_mut(pane.camera) else { continue };
            let Some(scenery) = stage.scenery.as_ref().filter(|scenery| index < scenery.lenses.len()) else {
                (camera.is_active, pane.form) = (false, None);
                continue;
            };
            if has_changed {
                pane.follow(scenery, index, &mut materials, &mut shared);
                camera.clear_color = colour(scenery.field.theme.palette().well).into();
            }
            camera.is_active = has_changed || !shared.readiness.is_ready();
        }
    }
}
