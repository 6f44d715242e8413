//! Meshes, and those of the planes that show a field.
//!
//! Their coordinates are measured from the point that the camera looks at, in units of its
//! distance, so that single precision serves whatever the scene's units and the zoom.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use ndarray::s;

use super::materials::Samples;
use crate::app::stage::camera::Camera;
use crate::numerics::vector::Point;
use crate::observe::snapshot::{Plane, Snapshot};

/// The most samples along a side of a texture that every adapter takes.
const MOST_SAMPLES: usize = 8192;

/// The struct of the same name in `camera.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    colour: [f32; 4],
}

#[derive(Clone, Default)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Mesh {
    pub fn vertex(&mut self, camera: &Camera, point: DVec3, normal: Vec3, uv: Vec2, colour: Vec4) {
        let position = ((point - camera.center) / camera.distance).as_vec3().into();
        self.vertices.push(Vertex { position, normal: normal.into(), uv: uv.into(), colour: colour.into() });
    }

    /// A face of one colour, for `lines.wgsl`.
    pub fn quadrilateral(&mut self, camera: &Camera, corners: [DVec3; 4], colour: Vec4) {
        self.join(&[0, 1, 2, 0, 2, 3]);
        corners.into_iter().for_each(|corner| self.vertex(camera, corner, Vec3::ZERO, Vec2::ZERO, colour));
    }

    /// Joins the vertices that come next, counted from zero, in triangles.
    pub fn join(&mut self, corners: &[u32]) {
        let first = self.vertices.len() as u32;
        self.indices.extend(corners.iter().map(|corner| first + corner));
    }
}

/// Every how many samples the texture takes one, along each of the plane's axes.
fn strides(plane: &Plane) -> [usize; 2] {
    <[usize; 2]>::from(plane.values.dim()).map(|count| count.div_ceil(MOST_SAMPLES))
}

/// `value` in units of `top`, as a number that a shader can add up. Adapters differ in what they make of an infinity,
/// a NaN, or a divisor that is very small or very large.
fn relative(value: f32, top: f64) -> f32 {
    const LARGEST: f64 = 1e30;
    let ratio = f64::from(value) / top;
    if ratio.is_nan() { 0.0 } else { ratio.clamp(-LARGEST, LARGEST) as f32 }
}

/// A plane's samples as a texture, in units of the `top` of the colour bar. Its rows run along the plane's second axis.
pub fn samples(plane: &Plane, top: f64) -> Samples {
    let [down, across] = strides(plane);
    let values = plane.values.slice(s![..;down, ..;across]);
    let size = UVec2::new(values.ncols() as u32, values.nrows() as u32);
    Samples { size, values: values.iter().map(|&value| relative(value, top)).collect() }
}

/// The rectangles in which a pane's planes are drawn, each with its plane, from the farthest to the nearest.
pub fn rectangles<'a>(snapshot: &'a Snapshot, camera: &Camera) -> Vec<(&'a Plane, Mesh)> {
    let (domain, eye) = (&snapshot.domain, camera.eye());
    let within = |plane: &Plane, point: Point<3>| DVec2::from(plane.axes.map(|axis| point[axis]));
    if domain.dimension == 2 {
        let whole = |plane: &Plane| {
            let (first, counts) = (within(plane, plane.first), [plane.values.nrows(), plane.values.ncols()]);
            match plane.is_periodic {
                true => camera.visible_region().map(|corner| DVec2::from(corner.0)),
                false => [DVec2::ZERO, counts.map(|count| count as f64).into()]
                    .map(|end| first + (end - 0.5) * plane.spacing),
            }
        };
        return snapshot.planes.iter().map(|plane| (plane, rectangle(plane, whole(plane), camera))).collect();
    }
    // Slices can be seen through, so they are split where they cross. A piece is behind those that fewer slices hide.
    let level =
        |axis: usize| snapshot.planes.iter().find(|plane| plane.across() == axis).map(|plane| plane.first[axis]);
    let spans = |axis: usize| {
        let [low, high] = domain.ends(axis);
        level(axis)
            .map_or(vec![([low, high], false)], |at| vec![([low, at], eye[axis] > at), ([at, high], eye[axis] <= at)])
    };
    let mut pieces = Vec::new();
    for plane in &snapshot.planes {
        for (across, is_behind) in spans(plane.axes[0]) {
            for (up, is_also_behind) in spans(plane.axes[1]) {
                let corners = [0, 1].map(|end| DVec2::new(across[end], up[end]));
                pieces.push((u8::from(is_behind) + u8::from(is_also_behind), plane, rectangle(plane, corners, camera)));
            }
        }
    }
    pieces.sort_by_key(|&(hidden_by, ..)| std::cmp::Reverse(hidden_by));
    pieces.into_iter().map(|(_, plane, mesh)| (plane, mesh)).collect()
}

/// The part of `plane` between two corners.
fn rectangle(plane: &Plane, [low, high]: [DVec2; 2], camera: &Camera) -> Mesh {
    let (first, mut mesh) = (DVec2::from(plane.axes.map(|axis| plane.first[axis])), Mesh::default());
    mesh.join(&[0, 1, 2, 0, 2, 3]);
    for corner in [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)] {
        let mut point = DVec3::from(plane.first);
        (point[plane.axes[0]], point[plane.axes[1]]) = corner.into();
        let index = (corner - first) / plane.spacing / DVec2::from(strides(plane).map(|stride| stride as f64));
        mesh.vertex(camera, point, Vec3::Z, index.yx().as_vec2(), Vec4::ONE);
    }
    mesh
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shader_is_given_only_finite_samples() {
        assert_eq!(relative(3.0, 4.0), 0.75);
        assert_eq!(relative(f32::NAN, 1.0), 0.0);
        assert_eq!(relative(0.0, 0.0), 0.0);
        assert_eq!(relative(f32::NEG_INFINITY, 1.0), -1e30);
        assert_eq!(relative(1.0, 1e-60), 1e30);
    }
}
