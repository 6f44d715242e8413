//! A closed or open curve as evenly spaced points with normals, and where it is at one moment.

use std::f64::consts::TAU;

use crate::numerics::geometry::curve::{encloses, polygon_area};
use crate::numerics::geometry::rigid::{Pose, turned};
use crate::numerics::vector::{Point, Vector, dot, norm, resized};

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub points: Vec<Point<2>>,
    /// The outward normal at each point, times the length that the point stands for.
    /// The outside of an open curve is to its right.
    pub areas: Vec<Point<2>>,
    /// The distance between points, along the curve.
    pub spacing: f64,
    /// The point that the curve turns about.
    pub pivot: Point<2>,
    /// Whether the curve is a circle about the pivot. Rotation maps that onto itself, so its points need not turn.
    pub is_round: bool,
    /// An open curve is a plate of no thickness, and encloses nothing.
    pub is_closed: bool,
}

/// The length of the curve that `at` traces from 0 to 2π, and its point at any distance along it.
fn by_arc_length(at: impl Fn(f64) -> Point<2>, pieces: usize) -> (f64, impl Fn(f64) -> Point<2>) {
    let fine = move |index: f64| at(TAU * index / pieces as f64);
    let mut lengths = vec![0.0];
    for piece in 0..pieces {
        lengths.push(lengths[piece] + norm(fine(piece as f64 + 1.0) - fine(piece as f64)));
    }
    (lengths[pieces], move |length: f64| {
        let piece = lengths.partition_point(|&start| start <= length).clamp(1, pieces) - 1;
        fine(piece as f64 + (length - lengths[piece]) / (lengths[piece + 1] - lengths[piece]))
    })
}

impl Curve {
    /// `count` points on the closed curve that `at` traces, in either direction, from 0 to 2π.
    pub fn sample(at: impl Fn(f64) -> Point<2>, count: usize, pivot: Point<2>) -> Self {
        let (length, along) = by_arc_length(at, 64 * count);
        let spacing = length / count as f64;
        let [points, midpoints] =
            [0.0, 0.5].map(|part| (0..count).map(|m| along((m as f64 + part) * spacing)).collect::<Vec<_>>());
        // Differences of the positions sum to zero around the curve, as eq. 145 requires.
        // These differences are of fourth order.
        let outward = polygon_area(&points).signum();
        let area = |m: usize| {
            let before = (m + count - 1) % count;
            let after = (m + 1) % count;
            let near = midpoints[m] - midpoints[before];
            let far = points[after] - points[before];
            let tangent = 4.0 / 3.0 * near - 1.0 / 6.0 * far;
            outward * Vector([tangent[1], -tangent[0]])
        };
        let radius = |point: &Point<2>| norm(*point - pivot);
        let is_round =
            points.iter().chain(&midpoints).all(|point| (radius(point) / radius(&points[0]) - 1.0).abs() < 1e-10);
        Self { areas: (0..count).map(area).collect(), points, spacing, pivot, is_round, is_closed: true }
    }

    /// `count` points on the open curve that `at` traces from 0 to 2π, at the middles of equal pieces of it.
    /// The delta function reaches beyond the last point, so a point on the very end would lengthen the plate.
    pub fn sample_open(at: impl Fn(f64) -> Point<2>, count: usize, pivot: Point<2>) -> Self {
        let (length, along) = by_arc_length(at, 64 * count);
        let spacing = length / count as f64;
        let area = |m: usize| {
            let tangent = along((m + 1) as f64 * spacing) - along(m as f64 * spacing);
            Vector([tangent[1], -tangent[0]])
        };
        let points = (0..count).map(|m| along((m as f64 + 0.5) * spacing)).collect();
        Self { points, areas: (0..count).map(area).collect(), spacing, pivot, is_round: false, is_closed: false }
    }

    /// The curve turned about its pivot, which goes to where `pose` says.
    pub fn placed(&self, pose: Pose) -> Self {
        let pivot = resized(pose.linear);
        let turn = if self.is_round { (0.0, 1.0) } else { pose.about_z().sin_cos() };
        Self {
            points: self.arms().map(|arm| pivot + turned(arm, turn)).collect(),
            areas: self.areas.iter().map(|&area| turned(area, turn)).collect(),
            pivot,
            ..*self
        }
    }

    /// The position of each point relative to the pivot.
    pub fn arms(&self) -> impl Iterator<Item = Point<2>> {
        self.points.iter().map(|&point| point - self.pivot)
    }

    /// The area inside, by the divergence theorem.
    pub fn area(&self) -> f64 {
        if !self.is_closed {
            return 0.0;
        }
        self.arms().zip(&self.areas).map(|(arm, &area)| dot(arm, area)).sum::<f64>() / 2.0
    }

    /// The sides of the polygon or polyline through the points.
    pub fn sides(&self) -> impl Iterator<Item = [Point<2>; 2]> + Clone {
        let closing = if self.is_closed { self.points.first() } else { None };
        let ends = self.points[1..].iter().chain(closing);
        self.points.iter().zip(ends).map(|(&from, &to)| [from, to])
    }

    pub fn contains(&self, point: Point<2>) -> bool {
        self.is_closed && encloses(&self.points, point)
    }
}
