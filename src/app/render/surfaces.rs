//! The lit surfaces of a 3D pane: bodies and vortices.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use super::materials::linear;
use super::meshes::Mesh;
use crate::app::Theme;
use crate::app::stage::camera::{Camera, shift_into_box};
use crate::app::stage::{PaneContents, surface_values};
use crate::numerics::geometry::{Topology, surface};
use crate::numerics::vector::{self, Point};
use crate::observe::snapshot::{BodyPicture, Look};

/// The cosine of the angle between the normals of a triangle and of its corner, below which the corner is on a sharp edge.
const SHARP_EDGE: f64 = 0.95;

/// The part that is cut from a body: what lies between two upright planes through its centre, on the side of the eye.
pub struct Wedge {
    center: DVec3,
    normals: [DVec3; 2],
}

impl Wedge {
    /// Only a membrane is cut. `angle` is in degrees.
    pub fn of(body: &BodyPicture, camera: &Camera, angle: f64) -> Self {
        let (forward, (sin, cos)) = (camera.right.cross(camera.upright), (angle / 2.0).to_radians().sin_cos());
        let is_cut = body.look == Look::Membrane && angle > 0.0;
        let normal = |side: f64| if is_cut { sin * forward + side * cos * camera.right } else { DVec3::ZERO };
        Self { center: vector::mean(&body.markers).into(), normals: [-1.0, 1.0].map(normal) }
    }

    /// The distance of `point` from each of the planes. Both are positive within the wedge.
    fn distances(&self, point: Point<3>) -> DVec2 {
        self.normals.map(|normal| normal.dot(DVec3::from(point) - self.center)).into()
    }

    /// How far `point` is within the wedge.
    pub fn depth(&self, point: Point<3>) -> f64 {
        self.distances(point).min_element()
    }
}

/// A pane's membranes, or its solids, each moved by whole boxes so that its centre is in the box.
pub fn bodies(contents: &PaneContents, index: usize, look: Look) -> Mesh {
    let (pane, camera, mut mesh) = (&contents.frame.panes[index], &contents.cameras[index], Mesh::default());
    // The light theme's colours are made for text, and would be murky in shade.
    let [own, bright] = [contents.field.theme, Theme::Dark].map(|theme| theme.palette().hue(pane.method.hue));
    let plain = linear(own.lerp_to_gamma(bright, 0.75));
    let legend = contents.surface.filter(|legend| look == Look::Membrane && !legend.is_for_particles);
    for body in pane.snapshot.bodies.iter().filter(|body| body.look == look) {
        let Topology::Mesh(triangles) = &body.topology else { continue };
        let shift = shift_into_box(&pane.snapshot.domain, vector::mean(&body.markers));
        let (wedge, values) = (Wedge::of(body, camera, contents.view.cut), surface_values(body, contents.view.surface));
        let colours: Vec<_> =
            values.map(|value| legend.map_or(plain, |legend| linear(legend.colour(legend.fraction(value))))).collect();
        let normals: Vec<_> = body.areas.iter().map(|&area| DVec3::from(area).normalize_or(DVec3::Z)).collect();
        let add = |mesh: &mut Mesh, marker: usize, normal: DVec3| {
            let within_cut = (wedge.distances(body.markers[marker]) / camera.distance).as_vec2();
            mesh.vertex(
                camera,
                DVec3::from(body.markers[marker]) + shift,
                normal.as_vec3(),
                within_cut,
                colours[marker],
            );
        };
        let first_corner = mesh.indices.len();
        mesh.join(triangles.as_flattened());
        normals.iter().enumerate().for_each(|(marker, &normal)| add(&mut mesh, marker, normal));
        if look == Look::Solid {
            // On a sharp edge, each triangle gets a vertex with its own normal.
            for (index, triangle) in triangles.iter().enumerate() {
                let own = DVec3::from(surface::normal(surface::corners(&body.markers, triangle))).normalize_or_zero();
                for (corner, marker) in triangle.map(|marker| marker as usize).into_iter().enumerate() {
                    if own.dot(normals[marker]) < SHARP_EDGE {
                        mesh.indices[first_corner + 3 * index + corner] = mesh.vertices.len() as u32;
                        add(&mut mesh, marker, own.normalize_or(normals[marker]));
                    }
                }
            }
        }
    }
    mesh
}

pub fn vortices(contents: &PaneContents, index: usize) -> Mesh {
    let (camera, mut mesh) = (&contents.cameras[index], Mesh::default());
    let Some(vortices) = &contents.frame.panes[index].snapshot.vortices else { return mesh };
    let (surface, colouring) = (&vortices.surface, contents.vortex_colouring());
    mesh.join(surface.triangles.as_flattened());
    mesh.vertices.reserve(surface.points.len());
    for ((&point, &normal), &direction) in surface.points.iter().zip(&surface.normals).zip(&vortices.directions) {
        let normal = if normal == Point::ZERO { camera.back } else { normal.into() };
        mesh.vertex(camera, point.into(), normal.as_vec3(), Vec2::ZERO, colouring.of(direction).to_array().into());
    }
    mesh
}
