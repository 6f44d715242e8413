//! The starting shape of a body, and how finely it is sampled.

use std::f64::consts::TAU;

use super::domain::Boundary;
use super::expr::{Expr, Variable};
use super::reader::{Node, Read};
use super::settings::{MAX_MARKERS, MAX_REFINEMENTS, MAX_TRACERS};
use super::setup::Domain;
use crate::body::{Shell, curve};
use crate::vector::{Point, add_scaled, norm, resized, sub};

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum ShapeName {
    Circle,
    Ellipse,
    Curve,
    Rectangle,
    Polygon,
    Sphere,
    Ellipsoid,
    Cloud,
}

impl ShapeName {
    fn dimension(self) -> usize {
        if matches!(self, Self::Sphere | Self::Ellipsoid) { 3 } else { 2 }
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Circle => &["center", "radius", "markers"],
            Self::Ellipse => &["center", "radii", "markers"],
            Self::Curve => &["x", "y", "markers"],
            Self::Rectangle => &["center", "size", "markers"],
            Self::Polygon => &["points", "markers"],
            Self::Cloud => &[],
            Self::Sphere => &["center", "radius", "refinements"],
            Self::Ellipsoid => &["center", "radii", "refinements"],
        }
    }
}

/// A closed curve, as a function of s from 0 to 2π.
#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    Ellipse {
        center: Point<2>,
        radii: Point<2>,
    },
    Parametric([Expr; 2]),
    /// Corners, each with its s, which is in proportion to arc length. The last repeats the first.
    Polygon(Vec<(f64, Point<2>)>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Curve {
        outline: Outline,
        markers: usize,
        tracers: usize,
    },
    /// An ellipsoid. Its tracers are the vertices of a finer mesh.
    Surface {
        center: Point<3>,
        radii: Point<3>,
        refinements: usize,
        tracer_refinements: Option<usize>,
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

impl Outline {
    pub fn at(&self, s: f64) -> Point<2> {
        match self {
            Self::Ellipse { center, radii } => [center[0] + radii[0] * s.cos(), center[1] + radii[1] * s.sin()],
            Self::Parametric([x, y]) => [x.at(&[s]), y.at(&[s])],
            Self::Polygon(corners) => {
                let next = corners.partition_point(|&(start, _)| start <= s).clamp(1, corners.len() - 1);
                let ((start, from), (end, to)) = (corners[next - 1], corners[next]);
                add_scaled(from, (s - start) / (end - start), sub(to, from))
            }
        }
    }

    pub fn sample(&self, count: usize) -> Vec<Point<2>> {
        (0..count).map(|index| self.at(TAU * index as f64 / count as f64)).collect()
    }

    /// The corners of a polygon, or enough points on a curve to stand for it.
    pub fn corners(&self) -> Vec<Point<2>> {
        match self {
            Self::Polygon(corners) => corners[1..].iter().map(|&(_, corner)| corner).collect(),
            _ => self.sample(192),
        }
    }

    /// The point that a rigid body turns about.
    pub fn pivot(&self) -> Point<2> {
        match self {
            Self::Ellipse { center, .. } => *center,
            _ => crate::body::rigid::centroid(&self.corners()),
        }
    }

    fn polygon(node: &Node, mut points: Vec<Point<2>>) -> Read<Self> {
        points.extend(points.first().copied());
        points.dedup();
        if points.len() < 4 {
            return Err(node.fault("a polygon needs three or more different corners, such as [[0, 0], [1, 0], [0, 1]]"));
        }
        let (perimeter, mut length, mut last) = (curve::length(&points), 0.0, points[0]);
        let place = |point| {
            length += norm(sub(point, std::mem::replace(&mut last, point)));
            (TAU * length / perimeter, point)
        };
        Ok(Self::Polygon(points.into_iter().map(place).collect()))
    }
}

impl Geometry {
    /// `center` stands in for a centre that is not written.
    pub(super) fn read(node: &Node, domain: &Domain, center: Option<Point<3>>) -> Read<Self> {
        let shape: ShapeName = node.get("shape").choice()?;
        let dimension = domain.dimension;
        let is_no_cloud = || {
            node.get("shape")
                .fault("a cloud needs a scheme for particles. Use `blob-local`, `blob-direct` or `blob-grid`")
        };
        if shape == ShapeName::Cloud {
            return Err(is_no_cloud());
        }
        if shape.dimension() != dimension {
            let usual = if dimension == 2 { ShapeName::Circle } else { ShapeName::Sphere };
            return Err(node
                .get("shape")
                .fault(format!("`{shape}` does not fit a {dimension}D domain. Try `{usual}`")));
        }
        for key in ["center", "radius", "radii", "size", "x", "y", "points", "markers", "refinements"] {
            if node.get(key).exists() && !shape.keys().contains(&key) {
                let keys = shape.keys().join(", ");
                return Err(node.get(key).fault(format!("`{shape}` has no such key. It takes {keys}")));
            }
        }
        let count = node.get(if dimension == 2 { "markers" } else { "refinements" });
        if count.exists() && node.get("spacing").exists() {
            return Err(count.fault("`spacing` is given too. Keep one of the two"));
        }
        let center =
            || center.filter(|_| !node.get("center").exists()).map_or_else(|| node.get("center").point(dimension), Ok);
        let ellipsoid = || -> Read<_> {
            let is_round = shape.keys().contains(&"radius");
            let radii =
                if is_round { [node.get("radius").number()?; 3] } else { node.get("radii").point(dimension)? };
            Ok((center()?, radii))
        };
        // A membrane leaks between sparse markers, but a constraint is singular on dense ones.
        let usual = if domain.boundary == Boundary::Unbounded { 1.5 } else { 0.5 };
        let spacing = node.get("spacing").or(usual * domain.h, Node::number)?;
        let outline = match shape {
            ShapeName::Cloud => return Err(is_no_cloud()),
            ShapeName::Sphere | ShapeName::Ellipsoid => return Self::surface(node, ellipsoid()?, spacing),
            ShapeName::Polygon => Outline::polygon(
                &node.get("points"),
                node.get("points").each(|corner| Ok(resized(&corner.point(2)?)))?,
            )?,
            ShapeName::Rectangle => {
                let (center, size) = (center()?, node.get("size").point(2)?);
                let corner = |signs: Point<2>| [0, 1].map(|axis| center[axis] + signs[axis] * size[axis] / 2.0);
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
                Outline::Ellipse { center: resized(&center), radii: resized(&radii) }
            }
        };
        Self::curve(node, outline, spacing)
    }

    fn curve(node: &Node, outline: Outline, spacing: f64) -> Read<Self> {
        let points = outline.sample(1024);
        let length = curve::length(&points);
        if !length.is_finite() {
            return Err(node.fault("the curve is not finite for every s from 0 to 2π. Check x and y"));
        }
        if norm(sub(outline.at(TAU), points[0])) > 1e-4 * length {
            return Err(node.fault("the curve is open. Make x and y the same at s = 0 and at s = 2π"));
        }
        if curve::polygon_area(&points).abs() <= 1e-9 * length * length {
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

    fn surface(node: &Node, (center, radii): (Point<3>, Point<3>), spacing: f64) -> Read<Self> {
        // The edges of an icosphere are about 1.2 radii long, halved by each refinement.
        let fitting = (1.2 * radii.iter().sum::<f64>() / 3.0 / spacing).log2().round().max(0.0) as usize;
        let refinements = node.get("refinements").or(fitting, Node::count)?;
        let per_marker = node.get("tracers").or(0, Node::count)?;
        let tracer_refinements = (per_marker > 0).then(|| refinements + (per_marker as f64).log(4.0).round() as usize);
        for (key, level) in [("spacing", refinements), ("tracers", tracer_refinements.unwrap_or(0))] {
            if level > MAX_REFINEMENTS {
                let message = format!("this takes more than {MAX_REFINEMENTS} refinements. Ask for a coarser mesh");
                return Err(node.get(key).fault(message));
            }
        }
        Ok(Self::Surface { center, radii, refinements, tracer_refinements })
    }

    pub fn marker_count(&self) -> usize {
        match *self {
            Self::Curve { markers, .. } => markers,
            Self::Cloud { .. } => 0,
            Self::Surface { refinements, .. } => 10 * 4usize.pow(refinements as u32) + 2,
        }
    }

    /// The markers, and the tracers that ride with them.
    pub fn build<const D: usize>(&self) -> (Shell<D>, Option<Shell<D>>) {
        match self {
            Self::Cloud { .. } => unreachable!("a cloud is no membrane"),
            Self::Curve { outline, markers, tracers } => {
                let ring = |count| Shell::ring(&outline.sample(count));
                (ring(*markers), (*tracers > 0).then(|| ring(*tracers)))
            }
            Self::Surface { center, radii, refinements, tracer_refinements } => {
                let mesh = |level| Shell::ellipsoid(*center, *radii, level);
                (mesh(*refinements), tracer_refinements.map(mesh))
            }
        }
    }
}
