//! Closed curves in the plane, before they are sampled.

use std::f64::consts::TAU;

use toml::{Table, Value};

use super::attachments::Attachments;
use super::crossing::{self, Crossing};
use super::expr::Expr;
use super::placement::{Placement, listed_points};
use super::polyline::Polyline;
use super::reader::{Node, Read};
use crate::numerics::geometry::curve;
use crate::numerics::vector::{Point, Vector};
use crate::text::{is_same_name, tuple};

/// A closed curve, as a function of s from 0 to 2π.
#[derive(Clone, Debug, PartialEq)]
pub enum Outline {
    Ellipse {
        center: Point<2>,
        radii: Point<2>,
    },
    Parametric([Expr; 2]),
    /// A polygon whose last corner repeats the first.
    Polygon(Polyline),
}

impl Outline {
    pub fn at(&self, s: f64) -> Point<2> {
        match self {
            Self::Ellipse { center, radii } => Vector([center[0] + radii[0] * s.cos(), center[1] + radii[1] * s.sin()]),
            Self::Parametric([x, y]) => Vector([x.at(&[s]), y.at(&[s])]),
            Self::Polygon(polygon) => polygon.at(s),
        }
    }

    pub fn sample(&self, count: usize) -> Vec<Point<2>> {
        (0..count).map(|index| self.at(TAU * index as f64 / count as f64)).collect()
    }

    /// The corners of a polygon, or enough points on a curve to stand for it.
    pub fn corners(&self) -> Vec<Point<2>> {
        match self {
            Self::Polygon(polygon) => polygon.corners().skip(1).collect(),
            _ => self.sample(192),
        }
    }

    /// The point that a rigid body turns about.
    pub fn pivot(&self) -> Point<2> {
        match self {
            Self::Ellipse { center, .. } => *center,
            _ => crate::numerics::geometry::rigid::centroid(&self.corners()),
        }
    }

    /// The polygon through a body's `points`, or one outline of its file.
    pub fn read_polygon(node: &Node) -> Read<Self> {
        let file = node.get("file");
        let choice = node.get("outline");
        if !file.exists() || node.get("points").exists() || file.file(|file| Ok(file.is_surface()))? {
            let (points, source) = listed_points(node)?;
            let polygon = Self::polygon(&source, points.clone())?;
            // A curve that was drawn by hand often overshoots its start, and still has an inside.
            if let Some(Crossing::Severe(point)) = crossing::of_polygon(&points) {
                let message =
                    format!("the polygon crosses itself at {}. Put its corners in order along it", tuple(&point));
                if !curve::has_inside(&points) {
                    return Err(source.fault(format!("it encloses no area, as {message}")));
                }
                source.warn(message);
            }
            return Ok(polygon);
        }
        let drawing = file.file(|file| file.drawing())?;
        let outlines = file.file(|file| drawing.outlines.as_ref().map_err(|flaw| file.error(flaw)))?;
        let index = choice.or(outlines.shown[0], Node::count)?;
        let count = outlines.polygons.len();
        let polygon = outlines.polygons.get(index).ok_or_else(|| {
            choice.fault(format!(
                "the file's outlines are numbered 0 to {}. Use one of those, or remove this body",
                count - 1
            ))
        })?;
        if !outlines.shown.contains(&index) {
            choice.warn("this outline is hidden, open or the page's background. If it is no body, remove this one");
        }
        if index == outlines.shown[0] {
            drawing.warnings.iter().chain(&outlines.warnings).for_each(|warning| file.warn(warning));
            if outlines.shown.len() > 1 && node.get("angle").exists() {
                node.get("angle").warn("each outline of the file turns about its own centroid. To turn them as one, turn the points in the file");
            }
        }
        if let Some([inner, outer]) = outlines.nested
            && inner == index
            && !node.get("stiffness").exists()
        {
            file.warn(format!(
                "outline {inner} lies within outline {outer}, and is a body of its own and no hole. To have one alone, set `outline`"
            ));
        }
        // The outlines of a file keep their places among each other, whichever of them are named.
        let points = if choice.exists() { &outlines.polygons.concat() } else { &drawing.points };
        let placement = Placement::read(node, points)?;
        Self::polygon(&file, polygon.iter().map(|&point| placement.of(point)).collect())
    }

    pub fn polygon(node: &Node, mut points: Vec<Point<2>>) -> Read<Self> {
        points.extend(points.first().copied());
        points.dedup();
        if points.len() < 4 {
            return Err(node.fault("a polygon needs three or more different corners, such as [[0, 0], [1, 0], [0, 1]]"));
        }
        Ok(Self::Polygon(Polyline::new(points)))
    }
}

/// Makes a body for each outline of a file that has several, unless the body picks one. The first stays in its place,
/// and the others go last, so that every body of the scene keeps its index.
pub fn give_each_a_body(bodies: &mut Vec<Value>, attachments: &Attachments) {
    // Whatever is wrong with a file is reported when its body is read.
    let outlines = |body: &Table| {
        let is_polygon =
            body.get("shape").is_none_or(|shape| shape.as_str().is_some_and(|name| is_same_name(name, "polygon")));
        let file = attachments.get(body.get("file")?.as_str()?).ok()?;
        if !is_polygon || body.contains_key("outline") || file.is_surface() {
            return None;
        }
        Some(file.drawing().ok()?.outlines.as_ref().ok()?.shown.clone())
    };
    let mut others = Vec::new();
    for body in bodies.iter_mut().filter_map(Value::as_table_mut) {
        if let Some([first, rest @ ..]) = outlines(body).as_deref()
            && !rest.is_empty()
        {
            for &index in rest {
                let mut other = body.clone();
                other.insert("outline".to_owned(), Value::Integer(index as i64));
                others.push(Value::Table(other));
            }
            body.insert("outline".to_owned(), Value::Integer(*first as i64));
        }
    }
    bodies.extend(others);
}
