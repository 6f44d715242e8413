//! Force laws. Each gives the force on a marker, not a density, as minus the gradient of an energy.

use std::f64::consts::TAU;

use super::capsule::RestShape;
use crate::named::named;
use crate::numerics::geometry::{Topology, curve, surface};
use crate::numerics::vector::{Point, Vector, cross, dot, norm, resized, unit};

named! {
    Law {
        /// Springs of zero rest length between neighbouring markers
        #[strum(message = "Springs")]
        Springs,
        /// Surface tension: an energy in proportion to length or area
        #[strum(message = "Surface tension")]
        Tension,
        /// A neo-Hookean sheet, which resists shear and stretch from its starting shape
        #[strum(message = "Capsule")]
        Capsule,
    }
}

/// The constant of each spring on a ring: κ/Δs, so that more markers make the same membrane.
pub fn per_edge(stiffness: f64, markers: usize) -> f64 {
    stiffness * markers as f64 / TAU
}

impl Law {
    pub fn energy<const D: usize>(
        self,
        stiffness: f64,
        topology: &Topology,
        rest: RestShape,
        points: &[Point<D>],
    ) -> f64 {
        let square = |(from, to): (usize, usize)| dot(points[to] - points[from], points[to] - points[from]);
        match (self, topology) {
            (Self::Springs, Topology::Ring) => {
                per_edge(stiffness, points.len()) / 2.0 * curve::edges(points.len()).map(square).sum::<f64>()
            }
            (Self::Tension, Topology::Ring) => stiffness * curve::length(points),
            (Self::Springs, Topology::Mesh(triangles)) => {
                stiffness / 2.0 * surface::edges(triangles).map(square).sum::<f64>()
            }
            (Self::Tension, Topology::Mesh(triangles)) => {
                stiffness / 2.0
                    * triangles.iter().map(|t| norm(surface::normal(surface::corners(points, t)))).sum::<f64>()
            }
            (Self::Capsule, _) => rest.stretch(stiffness, topology, points, |_, _| ()),
            (_, Topology::Network(_)) => 0.0,
        }
    }

    /// Overwrites `forces` with the force on each of `points`.
    pub fn forces<const D: usize>(
        self,
        stiffness: f64,
        topology: &Topology,
        rest: RestShape,
        points: &[Point<D>],
        forces: &mut [Point<D>],
    ) {
        forces.fill(Vector::ZERO);
        let edge = |(from, to): (usize, usize)| points[to] - points[from];
        let mut pull = |(from, to): (usize, usize), tension: Point<D>| {
            forces[from] += tension;
            forces[to] -= tension;
        };
        match (self, topology) {
            (Self::Springs, Topology::Ring) => {
                let constant = per_edge(stiffness, points.len());
                curve::edges(points.len()).for_each(|ends| pull(ends, constant * edge(ends)));
            }
            (Self::Tension, Topology::Ring) => {
                curve::edges(points.len()).for_each(|ends| pull(ends, stiffness * unit(edge(ends))));
            }
            (Self::Springs, Topology::Mesh(triangles)) => {
                surface::edges(triangles).for_each(|ends| pull(ends, stiffness * edge(ends)));
            }
            (Self::Tension, Topology::Mesh(triangles)) => {
                for triangle in triangles.iter() {
                    let corners = surface::corners(points, triangle);
                    let normal = stiffness / 2.0 * unit(surface::normal(corners));
                    for (k, &marker) in triangle.iter().enumerate() {
                        // Each corner is drawn towards the side opposite it.
                        let force = cross(corners[(k + 2) % 3] - corners[(k + 1) % 3], normal);
                        forces[marker as usize] += resized(force);
                    }
                }
            }
            (Self::Capsule, _) => {
                _ = rest.stretch(stiffness, topology, points, |marker, force| forces[marker] += force)
            }
            (_, Topology::Network(_)) => {}
        }
    }
}
