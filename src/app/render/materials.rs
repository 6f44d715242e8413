//! The ways to shade a mesh, and the numbers that their shaders in `assets/shaders` take.

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};

use crate::app::stage::camera::Camera;
use crate::app::stage::legend::Legend;
use crate::observe::quantity::Scale;

/// The number of colours that stand for a ramp, as in `field.wgsl`.
const STOPS: usize = 65;
/// The nearest distance that is drawn, as a fraction of the distance to the point that the camera looks at.
const NEAR: f32 = 0.1;

pub enum Material {
    /// A scalar field in colour.
    Field(Box<Colouring>, Samples),
    /// A lit, opaque surface. `relief` is how much light and shade it has.
    Surface { relief: f32 },
    /// The inner or the outer faces of one that can be seen through.
    SeeThrough { opacity: f32, relief: f32, is_inner: bool },
    /// Unlit faces, as opaque as their colours.
    Tint,
    /// Lines and dots, which are moved by `lift` towards the eye.
    Lines { lift: f32 },
}

/// A field's values in units of the top of its colour bar, row by row.
pub struct Samples {
    pub size: UVec2,
    pub values: Vec<f32>,
}

/// The struct of the same name in `field.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Colouring {
    /// Each colour is multiplied by its opacity.
    ramp: [[f32; 4]; STOPS],
    scale: u32,
    decades: f32,
    is_periodic: u32,
    /// The shader rounds the size up to a multiple of 16 bytes.
    padding: u32,
}

/// The struct `Camera` in `camera.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CameraUniform {
    clip_from_world: [f32; 16],
    eye: [f32; 4],
    to_light: [f32; 4],
    size: [f32; 4],
}

pub fn linear(colour: egui::Color32) -> Vec4 {
    egui::Rgba::from(colour).to_array().into()
}

impl Colouring {
    /// Where the field is zero it has the `opacity` given, and it is opaque from a third of the scale on.
    /// Against the background, each colour is that of the bar.
    pub fn new(legend: &Legend, is_periodic: bool, opacity: f32) -> Self {
        let (scale, decades) = match legend.scale {
            Scale::Signed => (0, 1),
            Scale::Magnitude => (1, 1),
            Scale::Log(decades) => (2, decades),
            Scale::SignedLog(decades) => (3, decades),
        };
        let (zero, background) = (legend.fraction(0.0), linear(legend.theme.palette().well).truncate());
        let ramp = std::array::from_fn(|stop| {
            let fraction = stop as f64 / (STOPS - 1) as f64;
            let (colour, size) = (linear(legend.colour(fraction)).truncate(), (fraction - zero).abs() / (1.0 - zero));
            // A colour that is darker than the background has to hide some of it.
            let least = ((background - colour - 0.005) / background).max_element();
            let alpha = (opacity + (1.0 - opacity) * 3.0 * size as f32).max(least).min(1.0);
            (colour - (1.0 - alpha) * background).max(Vec3::ZERO).extend(alpha).into()
        });
        Self { ramp, scale, decades: decades.into(), is_periodic: is_periodic.into(), padding: 0 }
    }
}

impl CameraUniform {
    /// For a picture of `size` pixels, in the coordinates of [`Mesh`](super::meshes::Mesh).
    pub fn new(camera: &Camera, size: UVec2) -> Self {
        let (eye, size) = (camera.back.as_vec3(), size.as_vec2());
        let fov = 2.0 * (f64::from(camera.rect.height()) / 2.0 / camera.scale / camera.distance).atan() as f32;
        let view_from_world = Mat4::look_to_rh(eye, -eye, camera.up.as_vec3());
        let clip_from_view = Mat4::perspective_infinite_reverse_rh(fov, size.x / size.y, NEAR);
        let upper_left = Vec3::new(-0.5, 0.7, 0.6).normalize();
        Self {
            clip_from_world: (clip_from_view * view_from_world).to_cols_array(),
            eye: eye.extend(1.0).into(),
            to_light: view_from_world.inverse().transform_vector3(upper_left).extend(0.0).into(),
            size: [size.x, size.y, 0.0, 0.0],
        }
    }
}
