//! Lines and dots in 3D, as one mesh for `lines.wgsl`. Their widths are in points.

use std::f32::consts::TAU;

use bevy::math::DVec3;
use bevy::prelude::*;
use egui::Color32;

use super::materials::linear;
use super::meshes::Mesh;
use crate::app::stage::camera::Camera;
use crate::app::theme::Palette;

pub struct Pen<'a> {
    pub mesh: Mesh,
    pub camera: &'a Camera,
    pub palette: &'a Palette,
    pub pixels_per_point: f32,
}

impl Pen<'_> {
    /// A line whose ends each have their own width, in points.
    pub fn stroke(&mut self, [from, to]: [(DVec3, f32); 2], colour: Color32) {
        let Some(direction) = (to.0 - from.0).try_normalize() else { return };
        self.mesh.join(&[0, 1, 2, 0, 2, 3]);
        for ((point, width), side) in [(from, -0.5), (from, 0.5), (to, 0.5), (to, -0.5)] {
            let offset = Vec2::new(side * width * self.pixels_per_point, 0.0);
            self.mesh.vertex(self.camera, point, direction.as_vec3(), offset, linear(colour));
        }
    }

    pub fn line(&mut self, ends: [DVec3; 2], width: f32, colour: Color32) {
        self.stroke(ends.map(|end| (end, width)), colour);
    }

    pub fn dot(&mut self, point: DVec3, radius: f32, colour: Color32) {
        self.mesh.join(&[0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5]);
        for corner in 0..6u8 {
            let offset = Vec2::from_angle(TAU * f32::from(corner) / 6.0) * radius * self.pixels_per_point;
            self.mesh.vertex(self.camera, point, Vec3::ZERO, offset, linear(colour));
        }
    }

    pub fn arrow(&mut self, tail: DVec3, stride: DVec3, width: f32, colour: Color32) {
        let (neck, length) = (tail + 0.6 * stride, (stride.length() * self.camera.scale) as f32);
        if length > 2.0 {
            self.line([tail, neck], width, colour);
            self.stroke([(neck, (0.35 * length).min(5.0 * width)), (tail + stride, 0.0)], colour);
        }
    }

    /// A smooth line through points, each with its width and colour.
    pub fn curve(&mut self, points: &[(DVec3, f32, Vec4)]) {
        for (index, &(point, width, colour)) in points.iter().enumerate() {
            if index + 1 < points.len() {
                self.mesh.join(&[0, 1, 3, 0, 3, 2]);
            }
            let chord = points[(index + 1).min(points.len() - 1)].0 - points[index.saturating_sub(1)].0;
            let (direction, reach) = (chord.normalize_or_zero().as_vec3(), 0.5 * width * self.pixels_per_point);
            self.mesh.vertex(self.camera, point, direction, Vec2::new(-reach, 0.0), colour);
            self.mesh.vertex(self.camera, point, direction, Vec2::new(reach, 0.0), colour);
        }
    }
}
