//! The settings of the projection methods, and of rigid and elastic bodies.

use super::{Role, SchemeName};
use crate::body::rigid::Pose;
use crate::method::forcing::Projection;
use crate::scene::domain::{Domain, SIDE_NAMES};
use crate::scene::expr::{Expr, Variable};
use crate::scene::reader::{Node, Read};
use crate::scene::setup::{Body, Method};
use crate::scene::shape::{Geometry, ShapeName};
use crate::text::number;
use crate::vector::{Point, add, resized, sub};

/// The lightest body that moves stably, relative to the fluid. The reason is in `docs/forcing.md`.
pub const LEAST_DENSITY_RATIO: f64 = 0.7;

/// A vector whose components are functions of x, y and t.
pub type Stream = [Expr; 2];

#[derive(Clone, Debug, PartialEq)]
pub struct Walled {
    pub projection: Projection,
    pub corrections: usize,
    pub gravity: Point<2>,
    pub force: Option<Stream>,
    /// For each axis, on its low and its high side. A side without one is at rest.
    pub side_velocities: [[Option<Stream>; 2]; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rigid {
    pub motion: Motion,
    /// Of a body that moves freely, with its starting velocity.
    pub density: Option<f64>,
    pub velocity: Point<2>,
}

/// Functions of time. The body moves as far as its path does.
#[derive(Clone, Debug, PartialEq)]
pub struct Motion {
    path: [Expr; 2],
    angle: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elastic {
    /// The lowest and the highest corner.
    pub bounds: [Point<2>; 2],
    pub modulus: f64,
    pub poisson: f64,
}

pub(super) fn pair(node: &Node, variables: &[Variable]) -> Read<[Expr; 2]> {
    let parts = node.per_axis(2, |part| part.expr(variables))?;
    Ok([parts[0].clone(), parts[1].clone()])
}

pub(super) fn stream(node: &Node) -> Read<Stream> {
    pair(node, &[Variable::X, Variable::Y, Variable::T])
}

impl Walled {
    pub(super) fn read<'a>(section: &impl Fn(&str) -> Node<'a>, domain: &Domain, scheme: SchemeName) -> Read<Self> {
        let (fluid, coupling) = (section("fluid"), section("coupling"));
        let refusal = match scheme.for_membranes() {
            _ if domain.dimension == 3 => Some("projection methods and `forcing` work in 2D only. Make the box 2D"),
            Some(scheme) if !scheme.is_staggered() => {
                Some("a collocated scheme needs the periodic solver. With walls, use `ibmac`, `composite` or `dfib`")
            }
            Some(_) if domain.fine.is_some() => {
                Some("a kernel needs equal cells. Remove domain.fine, or use `forcing`")
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |reason| Err(coupling.get("scheme").fault(reason)))?;
        let side = |name: &str| {
            let side = section("domain").get("boundary").get(name);
            side.is_table().then(|| stream(&side.get("velocity"))).transpose()
        };
        let [[left, right], [bottom, top]] = SIDE_NAMES.map(|names| names.map(side));
        let is_forcing = scheme == SchemeName::Forcing;
        Ok(Self {
            projection: section("time").get("projection").or_shown(Projection::BrownCortezMinion, Node::choice)?,
            corrections: if is_forcing { coupling.get("corrections").or_shown(1, Node::count)? } else { 0 },
            gravity: resized(&fluid.get("gravity").or([0.0; 3], |gravity| gravity.point(2))?),
            force: fluid.get("force").optional(stream)?,
            side_velocities: [[left?, right?], [bottom?, top?]],
        })
    }
}

impl Motion {
    pub fn read(node: &Node) -> Read<Self> {
        let still = || Expr::constant(0.0);
        let motion = Self {
            path: node.get("path").or([still(), still()], |path| pair(path, &[Variable::T]))?,
            angle: node.get("angle").or(still(), |angle| angle.expr(&[Variable::T]))?,
        };
        let start = motion.at(0.0);
        node.get("path").check(start.linear[0] + start.linear[1])?;
        node.get("angle").check(start.angular)?;
        Ok(motion)
    }

    fn at(&self, time: f64) -> Pose {
        Pose { linear: self.path.each_ref().map(|part| part.at(&[time])), angular: self.angle.at(&[time]) }
    }

    pub fn has_same_path(&self, other: &Self) -> bool {
        self.path == other.path
    }

    /// The path's first point, which stands in for a centre that is not written.
    pub fn start(&self, node: &Node) -> Option<Point<3>> {
        node.get("path").exists().then(|| resized(&self.at(0.0).linear))
    }

    /// The pose at `time` of a body that starts at `pivot`.
    pub fn pose(&self, pivot: Point<2>, time: f64) -> Pose {
        let now = self.at(time);
        Pose { linear: add(pivot, sub(now.linear, self.at(0.0).linear)), ..now }
    }

    /// Its velocity, by differences over a small part of `step` that never reach before time zero.
    pub fn velocity(&self, time: f64, step: f64) -> Pose {
        let (from, to) = ((time - 1e-3 * step).max(0.0), time + 1e-3 * step);
        self.at(to).plus(-1.0, self.at(from)).times(1.0 / (to - from))
    }
}

pub(super) fn check_inside(node: &Node, domain: &Domain, points: impl IntoIterator<Item = Point<2>>) -> Read<()> {
    points.into_iter().find(|point| !domain.contains(point)).map_or(Ok(()), |point| {
        Err(node.fault(format!(
            "the body reaches outside the domain, at {}. Move it in, or make it smaller",
            crate::text::tuple(&point)
        )))
    })
}

pub(super) fn read_solid(node: &Node, domain: &Domain, method: &Method) -> Read<Body> {
    let is_elastic = node.get("modulus").exists();
    let motion = (!is_elastic).then(|| Motion::read(node)).transpose()?;
    let geometry = Geometry::read(node, domain, motion.as_ref().and_then(|motion| motion.start(node)))?;
    let Geometry::Curve { outline, tracers: 0, .. } = &geometry else {
        return Err(node
            .get("tracers")
            .fault("only a membrane carries tracers. Use [[tracers]] for points in the fluid"));
    };
    let (corners, pivot) = (outline.corners(), outline.pivot());
    let Some(motion) = motion else {
        check_inside(node, domain, corners.iter().copied())?;
        return Ok(Body { role: Role::Elastic(Elastic::read(node, domain, &corners)?), geometry });
    };
    let start = motion.pose(pivot, 0.0);
    check_inside(node, domain, corners.into_iter().map(|corner| start.place(sub(corner, pivot))))?;
    let density = node.get("density").optional(Node::number)?;
    if let Some(density) = density {
        if node.get("path").exists() || motion.angle.as_constant().is_none() {
            return Err(node
                .get("density")
                .fault("a body with a density moves freely. Remove that, or its `path` and any t in its `angle`"));
        }
        if density / method.density < LEAST_DENSITY_RATIO - 1e-12 {
            return Err(node.get("density").fault(format!(
                "the body is {} times as dense as the fluid, and below {LEAST_DENSITY_RATIO} the fluid that it has to push \
                 aside makes the coupling unstable. Use {} or more",
                number(density / method.density),
                number(LEAST_DENSITY_RATIO * method.density),
            )));
        }
    }
    let velocity = density.map_or(Ok([0.0; 3]), |_| node.get("velocity").or([0.0; 3], |velocity| velocity.point(2)))?;
    Ok(Body { role: Role::Rigid(Rigid { motion, density, velocity: resized(&velocity) }), geometry })
}

/// Whether `point` lies on a side whose velocity is given.
pub fn is_on_wall(domain: &Domain, point: Point<2>) -> bool {
    let touches = |axis: usize, end: usize| (point[axis] - domain.ends(axis)[end]).abs() < 1e-6 * domain.h;
    (0..4).any(|side| domain.is_wall(side / 2, side % 2) && touches(side / 2, side % 2))
}

impl Elastic {
    fn read(node: &Node, domain: &Domain, corners: &[Point<2>]) -> Read<Self> {
        if ShapeName::read(node, 2)? != ShapeName::Rectangle {
            return Err(node.get("shape").fault("an elastic body is a plate. Make it a `rectangle`"));
        }
        if domain.fine.is_some() {
            return Err(node.get("modulus").fault("an elastic plate needs equal cells. Remove domain.fine"));
        }
        if !corners.iter().any(|&corner| is_on_wall(domain, corner)) {
            return Err(node.fault("an elastic plate has to be clamped. Put one of its sides on a wall"));
        }
        Ok(Self {
            bounds: crate::vector::bounds(corners),
            modulus: node.get("modulus").number()?,
            poisson: node.get("poisson").or_shown(0.48, Node::number)?,
        })
    }
}
