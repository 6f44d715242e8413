//! Straight pieces end to end, traced at an even pace.

use std::f64::consts::TAU;

use super::placement::listed_points;
use super::reader::{Node, Read};
use crate::numerics::vector::{Point, norm};

/// Corners, each with its s, which goes from 0 to 2π in proportion to arc length.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline(Vec<(f64, Point<2>)>);

impl Polyline {
    /// No point may repeat the one before it.
    pub fn new(points: Vec<Point<2>>) -> Self {
        let total = points.windows(2).map(|ends| norm(ends[1] - ends[0])).sum::<f64>();
        let mut length = 0.0;
        let mut last = points[0];
        let place = |point| {
            length += norm(point - std::mem::replace(&mut last, point));
            (TAU * length / total, point)
        };
        Self(points.into_iter().map(place).collect())
    }

    /// The open line through a body's points.
    pub fn read(node: &Node) -> Read<Self> {
        let (mut points, source) = listed_points(node)?;
        points.dedup();
        if points.len() < 2 {
            return Err(source.fault("a line needs two or more different points, such as [[0, 0], [0, 1]]"));
        }
        Ok(Self::new(points))
    }

    pub fn at(&self, s: f64) -> Point<2> {
        let next = self.0.partition_point(|&(start, _)| start <= s).clamp(1, self.0.len() - 1);
        let (start, from) = self.0[next - 1];
        let (end, to) = self.0[next];
        from + (s - start) / (end - start) * (to - from)
    }

    pub fn corners(&self) -> impl Iterator<Item = Point<2>> {
        self.0.iter().map(|&(_, corner)| corner)
    }

    pub fn length(&self) -> f64 {
        self.0.windows(2).map(|ends| norm(ends[1].1 - ends[0].1)).sum()
    }

    /// The mean of the line's points.
    pub fn centroid(&self) -> Point<2> {
        self.0.windows(2).map(|ends| (ends[1].0 - ends[0].0) / TAU / 2.0 * (ends[0].1 + ends[1].1)).sum()
    }
}
