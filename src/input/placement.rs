//! The placing of shapes that are given point by point.

use super::reader::{Node, Read};
use super::setting::MAX_MARKERS;
use crate::numerics::vector::{Point, Vector, bounds, resized};

/// Where the points of a file go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement<const D: usize> {
    pub(super) factor: f64,
    shift: Point<D>,
}

impl<const D: usize> Placement<D> {
    /// Reads the placement of `points`.
    /// They are scaled about the origin, and then the middle of the box around them moves to `center`.
    pub fn read(node: &Node, points: &[Point<D>]) -> Read<Self> {
        let factor = node.get("scale").or(1.0, Node::number)?;
        let [low, high] = bounds(points);
        let shift = |center: &Node| Ok(resized(center.point(D)?) - factor / 2.0 * (low + high));
        Ok(Self { factor, shift: node.get("center").or(Vector::ZERO, shift)? })
    }

    /// The placement of points that are given about the origin, at their true size.
    pub fn at(center: Point<D>) -> Self {
        Self { factor: 1.0, shift: center }
    }

    pub fn of(self, point: Point<D>) -> Point<D> {
        self.shift + self.factor * point
    }
}

/// All the points of a body, in their places, and the key that gave them.
pub fn listed_points<'a>(node: &Node<'a>) -> Read<(Vec<Point<2>>, Node<'a>)> {
    let listed = node.get("points");
    let file = node.get("file");
    let (points, source) = match (listed.exists(), file.exists()) {
        (true, true) => return Err(file.fault("`points` is given too. Keep one of the two")),
        (_, false) => (listed.points(2, MAX_MARKERS)?, listed),
        (_, true) if file.file(|file| Ok(file.is_surface()))? => {
            return Err(file.fault("this is a surface, and the domain is 2D. Give it three sizes, or use a curve"));
        }
        (_, true) => {
            let drawing = file.file(|file| file.drawing())?;
            drawing.warnings.iter().for_each(|warning| file.warn(warning));
            (drawing.points.clone(), file)
        }
    };
    let placement = Placement::read(node, &points)?;
    Ok((points.into_iter().map(|point| placement.of(point)).collect(), source))
}
