//! Closed surfaces before they are refined, and the placing of shapes that are given point by point.

use std::path::Path;
use std::sync::Arc;

use super::import::MESH_ENDINGS;
use super::reader::{Node, Read};
use super::settings::MAX_MARKERS;
use crate::body::manifold::Manifold;
use crate::body::{Shell, Topology, surface};
use crate::files::has_ending;
use crate::vector::{Point, add, add_scaled, bounds, resized, scale};

/// A closed surface, before it is refined.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Ellipsoid { center: Point<3>, radii: Point<3> },
    Mesh(Arc<Manifold>, Placement<3>),
}

/// Where the points of a file go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement<const D: usize> {
    factor: f64,
    shift: Point<D>,
}

impl<const D: usize> Placement<D> {
    /// They are scaled about the origin, and then the middle of the box around them moves to `center`.
    pub(super) fn read(node: &Node, points: &[Point<D>]) -> Read<Self> {
        let (factor, [low, high]) = (node.get("scale").or(1.0, Node::number)?, bounds(points));
        let shift = |center: &Node| Ok(add_scaled(resized(&center.point(D)?), -factor / 2.0, add(low, high)));
        Ok(Self { factor, shift: node.get("center").or([0.0; D], shift)? })
    }

    fn of(self, point: Point<D>) -> Point<D> {
        add_scaled(self.shift, self.factor, point)
    }
}

impl Form {
    pub(super) fn mean_edge(&self) -> f64 {
        match self {
            // The edges of an icosahedron on a sphere are about 1.2 radii long.
            Self::Ellipsoid { radii, .. } => 1.2 * radii.iter().sum::<f64>() / 3.0,
            Self::Mesh(mesh, placement) => placement.factor * mesh.mean_edge(),
        }
    }

    pub(super) fn count_after(&self, refinements: usize) -> f64 {
        match self {
            Self::Ellipsoid { .. } => 10.0 * 4f64.powf(refinements as f64) + 2.0,
            Self::Mesh(mesh, _) => mesh.count_after(refinements),
        }
    }

    /// A file's triangles are split in their own planes, which keeps its shape and volume.
    pub(super) fn build<const D: usize>(&self, refinements: usize) -> Shell<D> {
        match self {
            Self::Ellipsoid { center, radii } => Shell::ellipsoid(*center, *radii, refinements),
            Self::Mesh(mesh, placement) => {
                let coarse = (mesh.points.clone(), mesh.triangles.clone());
                let (points, triangles) = surface::refined(coarse, refinements, |a, b| scale(0.5, add(a, b)));
                let points = points.into_iter().map(|point| resized(&placement.of(point))).collect();
                Shell { points, topology: Topology::Mesh(triangles.into()) }
            }
        }
    }
}

/// The points of a polygon or a network, in their places, and the key that gave them.
pub(super) fn listed_points<'a>(node: &Node<'a>) -> Read<(Vec<Point<2>>, Node<'a>)> {
    let (listed, file) = (node.get("points"), node.get("file"));
    let (points, source) = match (listed.exists(), file.exists()) {
        (true, true) => return Err(file.fault("`points` is given too. Keep one of the two")),
        (_, false) => (listed.points(2, MAX_MARKERS)?, listed),
        (_, true) if has_ending(Path::new(&file.text()?), &MESH_ENDINGS) => {
            return Err(file.fault("this is a surface, and the domain is 2D. Give it three sizes, or use a curve"));
        }
        (_, true) => (file.file(|file| file.curve())?.to_vec(), file),
    };
    let placement = Placement::read(node, &points)?;
    Ok((points.into_iter().map(|point| placement.of(point)).collect(), source))
}
