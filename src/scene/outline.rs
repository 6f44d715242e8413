//! Closed curves in the plane, before they are sampled.

use std::f64::consts::TAU;

use super::expr::Expr;
use super::reader::{Node, Read};
use crate::body::curve;
use crate::vector::{Point, add_scaled, norm, sub};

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

    pub(super) fn polygon(node: &Node, mut points: Vec<Point<2>>) -> Read<Self> {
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
