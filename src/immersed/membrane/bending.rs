//! The resistance of a surface to bending away from its starting shape.
//!
//! Each edge is a hinge between two triangles, with the energy
//!
//! ```text
//!     E = B/2 (θ − θ₀)² ℓ² / (A₁ + A₂)
//! ```
//!
//! where θ is the angle between their normals. The edge's length ℓ, the two areas and θ₀ are those of the start. A flat
//! sheet of equilateral triangles that is rolled to a curvature c then stores B c²/2 per area, as a plate does.

use std::collections::HashMap;

use crate::numerics::geometry::{Triangle, curve, surface};
use crate::numerics::vector::{Point, cross, dot, norm, resized};

pub struct Hinges(Vec<Hinge>);

struct Hinge {
    /// The ends of the edge, then the corner to its left and that to its right as seen from outside.
    markers: [u32; 4],
    weight: f64,
    rest_angle: f64,
}

/// The angle at a hinge, which is positive where the surface is convex, and its gradient at each of the four corners.
fn dihedral([a, b, c, d]: [Point<3>; 4]) -> (f64, [Point<3>; 4]) {
    let edge = b - a;
    let left = surface::normal([a, b, c]);
    let right = surface::normal([a, d, b]);
    let length = norm(edge);
    let angle = dot(cross(left, right), edge).atan2(length * dot(left, right));
    let [at_c, at_d] = [left, right].map(|normal| -length / dot(normal, normal) * normal);
    let at_b = -1.0 / (length * length) * (dot(c - a, edge) * at_c + dot(d - a, edge) * at_d);
    (angle, [-(at_b + at_c + at_d), at_b, at_c, at_d])
}

impl Hinges {
    pub fn new(start: &[Point<3>], triangles: &[Triangle]) -> Self {
        let sides = || triangles.iter().flat_map(|&[a, b, c]| [([a, b], c), ([b, c], a), ([c, a], b)]);
        let opposite: HashMap<_, _> = sides().collect();
        let hinge = |([a, b], c): ([u32; 2], u32)| {
            let markers = [a, b, c, *opposite.get(&[b, a])?];
            let corners @ [a, b, c, d] = markers.map(|marker| start[marker as usize]);
            let [left, right] = [c, d].map(|corner| norm(surface::normal([a, b, corner])) / 2.0);
            let weight = dot(b - a, b - a) / (left + right);
            if left > 0.0 && right > 0.0 {
                Some(Hinge { markers, weight, rest_angle: dihedral(corners).0 })
            } else {
                None
            }
        };
        Self(sides().filter(|([a, b], _)| a < b).filter_map(hinge).collect())
    }

    /// The energy at `points` for the bending `modulus` B. `push` is given each part of the force on each marker.
    pub fn bend<const D: usize>(
        &self,
        modulus: f64,
        points: &[Point<D>],
        mut push: impl FnMut(usize, Point<D>),
    ) -> f64 {
        let mut energy = 0.0;
        for Hinge { markers, weight, rest_angle } in &self.0 {
            let (angle, gradients) = dihedral(markers.map(|marker| resized(points[marker as usize])));
            let bend = curve::within_half_a_turn(angle - rest_angle);
            energy += modulus * weight / 2.0 * bend * bend;
            for (&marker, gradient) in markers.iter().zip(gradients) {
                push(marker as usize, resized(-modulus * weight * bend * gradient));
            }
        }
        energy
    }
}
