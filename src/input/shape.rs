//! The starting shape of a body, and how finely it is sampled.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::closed_surface::{ClosedSurface, Remesh};
use super::domain::{Domain, DomainBoundary};
use super::expr::Variable;
use super::outline::Outline;
use super::polyline::Polyline;
use super::reader::{Node, Read};
use super::setting::{MAX_MARKERS, MAX_REFINEMENTS, MAX_TRACERS};
use crate::numerics::geometry::network::Network;
use crate::numerics::geometry::{Shell, Topology, curve};
use crate::numerics::vector::{Point, Vector, norm, resized};

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames, strum::EnumMessage, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum ShapeName {
    Circle,
    Ellipse,
    Curve,
    Rectangle,
    Polygon,
    Line,
    Network,
    Filament,
    Sphere,
    Ellipsoid,
    RedCell,
    Box,
    Mesh,
    Cloud,
}

impl ShapeName {
    fn dimension(self) -> usize {
        if matches!(self, Self::Sphere | Self::Ellipsoid | Self::RedCell | Self::Box | Self::Mesh) { 3 } else { 2 }
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Circle => &["center", "radius", "markers"],
            Self::Ellipse => &["center", "radii", "markers"],
            Self::Curve | Self::Filament => &["x", "y", "markers"],
            Self::Rectangle => &["center", "size", "markers"],
            Self::Polygon => &["points", "file", "outline", "center", "scale", "markers"],
            Self::Line => &["points", "file", "center", "scale", "markers"],
            Self::Network => &["points", "file", "center", "scale"],
            Self::Mesh => &["points", "triangles", "file", "center", "scale", "refinements", "remesh"],
            Self::Box => &["center", "size", "refinements"],
            Self::Cloud => &[],
            Self::Sphere => &["center", "radius", "refinements"],
            Self::RedCell => &["center", "radius", "axis", "refinements"],
            Self::Ellipsoid => &["center", "radii", "refinements"],
        }
    }

    /// The shape of a body, if it fits the domain and the body's other keys.
    pub fn read(node: &Node, dimension: usize) -> Read<Self> {
        let shape = match (node.get("shape").exists() || !node.get("file").exists(), dimension) {
            (true, _) => node.get("shape").choice()?,
            (false, 2) => Self::Polygon,
            (false, _) => Self::Mesh,
        };
        if shape == Self::Cloud {
            return Ok(shape);
        }
        if shape.dimension() != dimension {
            let usual = if dimension == 2 { Self::Circle } else { Self::Sphere };
            return Err(node
                .get("shape")
                .fault(format!("`{shape}` does not fit a {dimension}D domain. Try `{usual}`")));
        }
        for key in [
            "center",
            "radius",
            "radii",
            "axis",
            "size",
            "x",
            "y",
            "points",
            "file",
            "scale",
            "markers",
            "refinements",
            "remesh",
        ] {
            if node.get(key).exists() && !shape.keys().contains(&key) {
                let keys = shape.keys().join(", ");
                return Err(node.get(key).fault(format!("`{shape}` has no such key. It takes {keys}")));
            }
        }
        Ok(shape)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Curve {
        outline: Outline,
        markers: usize,
        tracers: usize,
    },
    /// A closed surface, whose tracers are the vertices of a finer mesh.
    Surface {
        form: ClosedSurface,
        refinements: usize,
        tracer_refinements: Option<usize>,
    },
    Network(Arc<Network>),
    /// An open rigid curve of no thickness.
    Line {
        line: Polyline,
        markers: usize,
    },
    /// Particles at random in a ball, all with the same velocity.
    Cloud {
        center: Point<3>,
        radius: f64,
        count: usize,
        seed: u64,
        velocity: Point<3>,
    },
}

impl Geometry {
    /// A closed curve or surface. `center` stands in for a centre that is not written.
    pub fn read(node: &Node, domain: &Domain, center: Option<Point<3>>) -> Read<Self> {
        let geometry = Self::read_shape(node, domain, center)?;
        if let Self::Surface { form, refinements, .. } = &geometry {
            form.warn_of_long_edges(node, *refinements, domain.h);
        }
        Ok(geometry)
    }

    fn read_shape(node: &Node, domain: &Domain, center: Option<Point<3>>) -> Read<Self> {
        let shape = ShapeName::read(node, domain.dimension)?;
        let dimension = domain.dimension;
        let count = node.get(if dimension == 2 { "markers" } else { "refinements" });
        if count.exists() && node.get("spacing").exists() {
            return Err(count.fault("`spacing` is given too. Keep one of the two"));
        }
        let center = || match center {
            Some(center) if !node.get("center").exists() => Ok(center),
            _ => node.get("center").point(dimension),
        };
        let ellipsoid = || -> Read<_> {
            let is_round = shape.keys().contains(&"radius");
            let radii = if is_round {
                Vector([node.get("radius").number()?; 3])
            } else {
                node.get("radii").point(dimension)?
            };
            Ok((center()?, radii))
        };
        // A membrane leaks between sparse markers, but a constraint is singular on dense ones.
        let usual = if domain.boundary == DomainBoundary::Unbounded { 1.5 } else { 0.5 };
        let spacing = node.get("spacing").or(usual * domain.h, Node::number)?;
        let outline = match shape {
            ShapeName::Cloud => {
                let remedy =
                    "a cloud is made of particles, and this body is of another kind. Change its `kind` or its shape";
                return Err(node.get("shape").fault(remedy));
            }
            ShapeName::Network | ShapeName::Filament => {
                let remedy =
                    format!("a {shape} is a membrane, and needs a scheme for those, such as `dfib` or `ibmac`");
                return Err(node.get("shape").fault(remedy));
            }
            ShapeName::Line => {
                let line = Polyline::read(node)?;
                let markers = count.or((line.length() / spacing).round().max(2.0) as usize, Node::count)?;
                if markers > MAX_MARKERS {
                    return Err(node
                        .get("spacing")
                        .fault(format!("this gives more than {MAX_MARKERS} markers. Widen it")));
                }
                return Ok(Self::Line { line, markers });
            }
            ShapeName::Sphere | ShapeName::Ellipsoid => {
                let (center, radii) = ellipsoid()?;
                return Self::surface(node, ClosedSurface::Ellipsoid { center, radii }, spacing);
            }
            ShapeName::Box => {
                return Self::surface(node, ClosedSurface::cuboid(center()?, node.get("size").point(3)?), spacing);
            }
            ShapeName::RedCell => {
                let (center, Vector([radius, ..])) = ellipsoid()?;
                let axis = node.get("axis").or(Vector::along(2), |axis| axis.point(3))?;
                if !norm(axis).is_normal() {
                    return Err(node.get("axis").fault("this has no direction. Give one, such as [1, 0, 0]"));
                }
                return Self::surface(node, ClosedSurface::RedCell { center, radius, axis }, spacing);
            }
            ShapeName::Mesh if node.get("points").exists() => {
                return Self::surface(node, super::listed_mesh::read(node)?, spacing);
            }
            ShapeName::Mesh => return Self::surface(node, ClosedSurface::read_mesh(node, spacing)?, spacing),
            ShapeName::Polygon => Outline::read_polygon(node)?,
            ShapeName::Rectangle => {
                let center = center()?;
                let size = node.get("size").point(2)?;
                let corner = |signs: [f64; 2]| Point::from_fn(|axis| center[axis] + signs[axis] * size[axis] / 2.0);
                Outline::polygon(
                    &node.get("size"),
                    [[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]].map(corner).into(),
                )?
            }
            ShapeName::Curve => {
                Outline::Parametric([node.get("x").expr(&[Variable::S])?, node.get("y").expr(&[Variable::S])?])
            }
            ShapeName::Circle | ShapeName::Ellipse => {
                let (center, radii) = ellipsoid()?;
                Outline::Ellipse { center: resized(center), radii: resized(radii) }
            }
        };
        Self::curve(node, outline, spacing)
    }

    /// Like [`read`](Self::read), for a body that is no membrane, and so cannot leak between its markers.
    pub fn read_rigid(node: &Node, domain: &Domain, center: Option<Point<3>>) -> Read<Self> {
        if node.get("tracers").or(0, Node::count)? > 0 {
            return Err(node
                .get("tracers")
                .fault("only a membrane carries tracers. Use [[tracers]] for points in the fluid"));
        }
        Self::read_shape(node, domain, center)
    }

    fn curve(node: &Node, outline: Outline, spacing: f64) -> Read<Self> {
        let points = outline.sample(1024);
        let length = curve::length(&points);
        if !length.is_finite() {
            return Err(node.fault("the curve is not finite for every s from 0 to 2π. Check x and y"));
        }
        if norm(outline.at(TAU) - points[0]) > 1e-4 * length {
            return Err(
                node.fault("the curve is open. Make x and y the same at s = 0 and at s = 2π, or use a `filament`")
            );
        }
        if !curve::has_inside(&points) {
            return Err(
                node.fault("the curve encloses no area, as it folds onto or crosses itself. Give it one inside")
            );
        }
        let markers = node.get("markers").or((length / spacing).round().max(3.0) as usize, Node::count)?;
        if markers > MAX_MARKERS {
            return Err(node.get("spacing").fault(format!("this gives more than {MAX_MARKERS} markers. Widen it")));
        }
        let tracers = markers * node.get("tracers").or(0, Node::count)?;
        if tracers > MAX_TRACERS {
            return Err(node.get("tracers").fault(format!("this gives more than {MAX_TRACERS} tracers. Use fewer")));
        }
        Ok(Self::Curve { outline, markers, tracers })
    }

    fn surface(node: &Node, form: ClosedSurface, spacing: f64) -> Read<Self> {
        let fitting = match node.get("remesh").optional(Node::choice)? {
            Some(Remesh::Even) => 0,
            _ if matches!(form, ClosedSurface::Listed(..)) => 0,
            _ => (form.mean_edge() / spacing).log2().round().clamp(0.0, 64.0) as usize,
        };
        let refinements = node.get("refinements").or(fitting, Node::count)?;
        let per_marker = node.get("tracers").or(0, Node::count)?;
        let tracer_refinements =
            if per_marker > 0 { Some(refinements + (per_marker as f64).log(4.0).round() as usize) } else { None };
        let count = if node.get("refinements").exists() { "refinements" } else { "spacing" };
        for (key, level, most) in
            [(count, refinements, MAX_MARKERS), ("tracers", tracer_refinements.unwrap_or(0), MAX_TRACERS)]
        {
            if level > MAX_REFINEMENTS || form.count_after(level) > most as f64 {
                return Err(node.get(key).fault(format!(
                    "this takes more than {MAX_REFINEMENTS} refinements or {most} points. Ask for a coarser mesh, or a smaller body"
                )));
            }
        }
        Ok(Self::Surface { form, refinements, tracer_refinements })
    }

    pub fn marker_count(&self) -> usize {
        if let Self::Cloud { .. } = self { 0 } else { self.point_counts().0 }
    }

    /// The number of markers or particles, and that of the tracers that ride with them.
    pub fn point_counts(&self) -> (usize, usize) {
        match self {
            Self::Curve { markers, tracers, .. } => (*markers, *tracers),
            Self::Network(network) => (network.start.len(), 0),
            Self::Line { markers, .. } => (*markers, 0),
            Self::Cloud { count, .. } => (*count, 0),
            Self::Surface { form, refinements, tracer_refinements } => {
                let count = |level| form.count_after(level) as usize;
                (count(*refinements), tracer_refinements.map_or(0, count))
            }
        }
    }

    /// The corners of a closed curve or a line, or enough points on it to stand for it. Nothing else has any.
    pub fn corners(&self) -> Vec<Point<2>> {
        match self {
            Self::Curve { outline, .. } => outline.corners(),
            Self::Line { line, .. } => line.corners().collect(),
            _ => Vec::new(),
        }
    }

    /// The evenly spaced points of a closed curve, or of a line from end to end.
    pub fn markers(&self) -> Vec<Point<2>> {
        match self {
            Self::Line { line, markers } => {
                (0..*markers).map(|m| line.at(TAU * m as f64 / (markers - 1) as f64)).collect()
            }
            _ => self.build().0.points,
        }
    }

    /// The point that a rigid curve or line turns about.
    pub fn pivot(&self) -> Point<2> {
        match self {
            Self::Curve { outline, .. } => outline.pivot(),
            Self::Line { line, .. } => line.centroid(),
            _ => Point::ZERO,
        }
    }

    /// The markers, and the tracers that ride with them.
    pub fn build<const D: usize>(&self) -> (Shell<D>, Option<Shell<D>>) {
        match self {
            Self::Cloud { .. } | Self::Line { .. } => unreachable!("neither a cloud nor a line is a membrane"),
            Self::Curve { outline, markers, tracers } => {
                let ring = |count| Shell::ring(&outline.sample(count));
                (ring(*markers), if *tracers > 0 { Some(ring(*tracers)) } else { None })
            }
            Self::Network(network) => {
                (Shell { topology: Topology::Network(network.clone()), ..Shell::ring(&network.start) }, None)
            }
            Self::Surface { form, refinements, tracer_refinements } => {
                (form.build(*refinements), tracer_refinements.map(|level| form.build(level)))
            }
        }
    }
}
