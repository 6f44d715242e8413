//! Closed surfaces before they are refined.

use std::sync::Arc;

use super::placement::Placement;
use super::reader::{Node, Read};
use super::setting::MAX_MARKERS;
use crate::numerics::geometry::manifold::Manifold;
use crate::numerics::geometry::{Shell, Topology, red_cell, remesh, surface};
use crate::numerics::vector::{Point, Vector, peak, resized};
use crate::text::number;

/// The longest edge that does not leak, in cells. A kernel is about this wide where it is strong.
const LONGEST_TIGHT_EDGE: f64 = 2.0;
/// A triangle this many times as long as it is wide is a sliver. Slivers leak as they deform, even if they start short.
const SLIVER: f64 = 10.0;

/// How the triangles of a file are brought to the markers' spacing.
#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames, strum::EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum Remesh {
    /// Each is split in four, again and again, which keeps its proportions.
    Split,
    /// They are replaced by triangles of one size.
    Even,
}

/// A closed surface, before it is refined.
#[derive(Clone, Debug, PartialEq)]
pub enum ClosedSurface {
    Ellipsoid {
        center: Point<3>,
        radii: Point<3>,
    },
    RedCell {
        center: Point<3>,
        radius: f64,
        axis: Point<3>,
    },
    Mesh(Arc<Manifold>, Placement<3>),
    /// A mesh that the scene lists. Unless it is refined, its points are the markers, in their order.
    Listed(Arc<Manifold>, Placement<3>),
}

impl ClosedSurface {
    /// The surface in a body's file, remeshed to `spacing` if the body asks for that.
    pub fn read_mesh(node: &Node, spacing: f64) -> Read<Self> {
        let file = node.get("file");
        let refinements = node.get("refinements");
        let mesh = file.file(|file| file.mesh())?;
        let placement = Placement::read(node, &mesh.points)?;
        if node.get("remesh").or(Remesh::Split, Node::choice)? == Remesh::Split {
            return Ok(Self::Mesh(mesh, placement));
        }
        if refinements.exists() {
            return Err(refinements.fault("an even mesh takes its size from `spacing`. Give that, or remove `remesh`"));
        }
        let length = spacing / placement.factor;
        if remesh::expected_points(&mesh, length) > MAX_MARKERS as f64 {
            let message =
                format!("this gives more than {MAX_MARKERS} markers. Ask for a coarser mesh, or a smaller body");
            return Err(node.get("spacing").fault(message));
        }
        let even = file.file(|file| file.even_mesh(length))?;
        let [before, after] = [&mesh, &even].map(|mesh| surface::volume(&mesh.points, &mesh.triangles));
        if (after / before - 1.0).abs() > 0.01 {
            node.get("remesh").warn(format!(
                "the surface has parts finer than the markers' spacing, and remeshing changes its volume by {} %. \
                 Use a smaller `spacing`, or a larger `scale`",
                number(100.0 * (after / before - 1.0))
            ));
        }
        Ok(Self::Mesh(even, placement))
    }

    /// A box along the axes, whose faces are tiled by nearly square pairs of triangles.
    pub fn cuboid(center: Point<3>, size: Vector<3>) -> Self {
        Self::Mesh(Manifold::cuboid(size).into(), Placement::at(center))
    }

    /// Warns if a file's triangles, once split, are too long or too thin to hold fluid on a grid of spacing `h`.
    pub fn warn_of_long_edges(&self, node: &Node, refinements: usize, h: f64) {
        let Self::Mesh(mesh, placement) = self else { return };
        if !node.get("file").exists() {
            return;
        }
        let in_cells = placement.factor / 2f64.powi(refinements as i32) / h;
        let longest = in_cells * peak(mesh.edge_lengths());
        let slivers = mesh.share_of_slivers(SLIVER);
        let cause = if longest > LONGEST_TIGHT_EDGE {
            format!("its triangles are up to {longest:.1} cells long")
        } else if slivers > 0.2 {
            format!("{:.0} % of its area is in long thin triangles", 100.0 * slivers)
        } else {
            return;
        };
        let remedy = match node.get("remesh").choice() {
            Ok(Remesh::Even) => "Use a smaller `spacing`",
            _ if node.get("refinements").exists() => "Set `remesh = \"even\"` in place of `refinements`",
            _ => "Set `remesh = \"even\"` on this body",
        };
        node.get("file").warn(format!("{cause}, and fluid leaks through such a mesh. {remedy}"));
    }

    pub fn mean_edge(&self) -> f64 {
        match self {
            // The edges of an icosahedron on a sphere are about 1.2 radii long.
            Self::Ellipsoid { radii, .. } => 1.2 * radii.iter().sum::<f64>() / 3.0,
            Self::RedCell { radius, .. } => 1.2 * red_cell::EQUAL_SPHERE * radius,
            Self::Mesh(mesh, placement) | Self::Listed(mesh, placement) => placement.factor * mesh.mean_edge(),
        }
    }

    pub fn count_after(&self, refinements: usize) -> f64 {
        match self {
            Self::Ellipsoid { .. } | Self::RedCell { .. } => 10.0 * 4f64.powf(refinements as f64) + 2.0,
            Self::Mesh(mesh, _) | Self::Listed(mesh, _) => mesh.count_after(refinements),
        }
    }

    /// A file's triangles are split in their own planes, which keeps its shape and volume.
    pub fn build<const D: usize>(&self, refinements: usize) -> Shell<D> {
        match self {
            Self::Ellipsoid { center, radii } => Shell::ellipsoid(*center, *radii, refinements),
            Self::RedCell { center, radius, axis } => {
                let (points, triangles) = surface::icosphere(refinements);
                let points =
                    red_cell::from_sphere(&points, *axis).into_iter().map(|at| resized(*center + *radius * at));
                Shell { points: points.collect(), topology: Topology::Mesh(triangles.into()) }
            }
            Self::Listed(mesh, placement) if refinements == 0 => Shell {
                points: mesh.points.iter().map(|&point| resized(placement.of(point))).collect(),
                topology: Topology::Mesh(mesh.triangles.clone().into()),
            },
            Self::Mesh(mesh, placement) | Self::Listed(mesh, placement) => {
                let coarse = (mesh.points.clone(), mesh.triangles.clone());
                let (points, triangles) = surface::refined(coarse, refinements, |a, b| 0.5 * (a + b));
                let points = points.into_iter().map(|point| resized(placement.of(point))).collect();
                Shell { points, topology: Topology::Mesh(triangles.into()) }
            }
        }
    }
}
