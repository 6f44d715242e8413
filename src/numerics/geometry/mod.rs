//! Curves, surfaces, networks and rigid motions, and the volume that they enclose.

pub mod curve;
pub mod interior;
pub mod links;
pub mod manifold;
pub mod matrix;
pub mod network;
pub mod red_cell;
pub mod remesh;
pub mod rigid;
pub mod surface;
#[cfg(test)]
pub mod tests;
mod weld;

use std::sync::Arc;

use self::network::Network;
use crate::numerics::vector::{Point, Vector, resized};

/// The corners of a triangle, anticlockwise as seen from outside.
pub type Triangle = [u32; 3];

/// How a body's markers are joined.
#[derive(Clone, Debug)]
pub enum Topology {
    /// Each marker to the next, and the last to the first.
    Ring,
    Mesh(Arc<[Triangle]>),
    /// By the body's links alone, in 2D.
    Network(Arc<Network>),
}

/// A closed curve or a network in 2D, or a closed surface in 3D.
#[derive(Clone, Debug)]
pub struct Shell<const D: usize> {
    pub points: Vec<Point<D>>,
    pub topology: Topology,
}

impl<const D: usize> Shell<D> {
    pub fn ring(points: &[Point<2>]) -> Self {
        Self { points: points.iter().map(resized).collect(), topology: Topology::Ring }
    }

    /// An icosphere, stretched along the axes.
    pub fn ellipsoid(center: Point<3>, radii: Point<3>, refinements: usize) -> Self {
        let (points, triangles) = surface::icosphere(refinements);
        let placed = |point: &Point<3>| Point::from_fn(|axis| center[axis] + radii[axis] * point[axis]);
        Self { points: points.iter().map(placed).collect(), topology: Topology::Mesh(triangles.into()) }
    }
}

impl Topology {
    /// Whether the markers enclose an area or a volume. A network without a loop encloses none.
    pub fn is_closed(&self) -> bool {
        !matches!(self, Self::Network(network) if network.loops.is_empty())
    }

    /// The area of the polygon or of all loops, or the volume of the mesh. It is negative for a clockwise curve.
    pub fn signed_volume<const D: usize>(&self, points: &[Point<D>]) -> f64 {
        match self {
            Self::Ring => curve::polygon_area(points),
            Self::Mesh(triangles) => surface::volume(points, triangles),
            Self::Network(network) => network.areas(points).sum(),
        }
    }

    /// The area inside the spline through a ring; for a mesh or a network, the same as [`Self::signed_volume`].
    pub fn smooth_volume<const D: usize>(&self, points: &[Point<D>]) -> f64 {
        if let Self::Ring = self { curve::spline_area(points) } else { self.signed_volume(points) }
    }

    /// For each marker, the outward normal times the length or area that the marker stands for.
    pub fn area_vectors<const D: usize>(&self, points: &[Point<D>]) -> Vec<Point<D>> {
        let mut vectors = vec![Vector::ZERO; points.len()];
        match self {
            Self::Ring => {
                let half = 0.5f64.copysign(self.signed_volume(points));
                for (from, to) in curve::edges(points.len()) {
                    let edge = points[to] - points[from];
                    for end in [from, to] {
                        vectors[end] += resized([half * edge[1], -half * edge[0]]);
                    }
                }
            }
            Self::Mesh(triangles) => {
                for triangle in triangles.iter() {
                    let third = resized(1.0 / 6.0 * surface::normal(surface::corners(points, triangle)));
                    for corner in triangle.map(|corner| corner as usize) {
                        vectors[corner] += third;
                    }
                }
            }
            Self::Network(network) => network.area_vectors(points, &mut vectors),
        }
        vectors
    }
}
