//! Checks that curves suit the method: they must not cross, crowd their points, or come near the grid's edge.

use std::fmt;

use super::Curve;
use crate::numerics::grid::Grid;
use crate::numerics::vector::{Point, Vector, dot, norm, unit};
use crate::text::number;

/// The least distance between neighbours along a curve, in cells.
/// Closer points give more constraints than the grid can meet.
pub(super) const MIN_SPACING: f64 = 0.9;
/// The least distance between the points of two curves, in cells.
/// One curve whose points come closer is [thin](super::thin).
pub(super) const MIN_DISTANCE: f64 = 0.5;
/// The least distance to the grid's edge, in cells: half the widest kernel, and one more for its differences.
const MARGIN: f64 = 4.0;
/// The most points in all. A flow keeps two dense matrices with twice as many rows.
pub const MAX_POINTS: usize = 4000;

/// Why the method cannot take a set of curves. Bodies count from 0, and distances are in cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GeometryError {
    Crossing {
        bodies: [usize; 2],
        at: Point<2>,
    },
    Crowded {
        body: usize,
        spacing: f64,
    },
    Pinched {
        bodies: [usize; 2],
        at: Point<2>,
        distance: f64,
    },
    NearEdge {
        body: usize,
        at: Point<2>,
    },
    /// The Schur complement has no Cholesky factor.
    Singular,
}

impl GeometryError {
    /// The body that the error message names.
    pub fn body(&self) -> usize {
        match *self {
            Self::Crossing { bodies: [_, body], .. } | Self::Pinched { bodies: [_, body], .. } => body,
            Self::Crowded { body, .. } | Self::NearEdge { body, .. } => body,
            Self::Singular => 0,
        }
    }

    /// The checks that do not depend on a curve's pose: no self-crossing, and a spacing that cells of side `h` resolve.
    pub fn check_shape(body: usize, curve: &Curve, h: f64) -> Result<(), Self> {
        if curve.spacing < MIN_SPACING * h {
            return Err(Self::Crowded { body, spacing: curve.spacing / h });
        }
        check_pair([body; 2], [curve; 2], h)
    }

    /// The checks that depend on where the curves are: clear of the grid's edge, and clear of each other.
    pub fn check_places(curves: &[Curve], grid: &Grid<2>) -> Result<(), Self> {
        let is_clear = |point: Point<2>| {
            let mut axes = grid.in_cells(point).into_iter().zip(grid.cells);
            axes.all(|(at, cells)| at.min(cells as f64 - at) > MARGIN - 1e-9)
        };
        for (body, curve) in curves.iter().enumerate() {
            if let Some(&at) = curve.points.iter().find(|&&point| !is_clear(point)) {
                return Err(Self::NearEdge { body, at });
            }
            (0..body).try_for_each(|other| check_pair([other, body], [&curves[other], curve], grid.h))?;
        }
        Ok(())
    }
}

fn check_pair(bodies: [usize; 2], [first, second]: [&Curve; 2], h: f64) -> Result<(), GeometryError> {
    let reach = first.spacing + second.spacing + h;
    let is_one_curve = bodies[0] == bodies[1];
    let mut pinch = Ok(());
    for (index, side) in first.sides().enumerate() {
        for other in second.sides().skip(if is_one_curve { index + 1 } else { 0 }) {
            let at = side[0];
            let gap = other[0] - side[0];
            if dot(gap, gap) > reach * reach {
                continue;
            }
            // At a curved cusp, the chords of the two faces may cut each other though the faces do not.
            let is_cusp = is_one_curve && dot(unit(side[1] - side[0]), unit(other[1] - other[0])) < -0.99;
            if straddles(side, other) && straddles(other, side) && !is_cusp {
                return Err(GeometryError::Crossing { bodies, at });
            }
            let distance = side.iter().flat_map(|&a| other.map(|b| norm(a - b))).fold(f64::INFINITY, f64::min);
            if distance < MIN_DISTANCE * h && !is_one_curve {
                pinch = Err(GeometryError::Pinched { bodies, at, distance: distance / h });
            }
        }
    }
    pinch
}

/// Whether the `ends` lie clearly on opposite sides of the line through `from` and `to`.
fn straddles([from, to]: [Point<2>; 2], ends: [Point<2>; 2]) -> bool {
    let along = to - from;
    let [a, b] = ends.map(|end| dot(Vector([-along[1], along[0]]), end - from) / dot(along, along));
    a.min(b) < -1e-9 && a.max(b) > 1e-9
}

impl fmt::Display for GeometryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |Vector([x, y]): Point<2>| format!("({}, {})", number(x), number(y));
        match *self {
            Self::Crossing { bodies: [a, b], at } if a == b => {
                write!(
                    f,
                    "the curve crosses itself near {}, so it has no one inside. Draw it without the loop",
                    place(at)
                )
            }
            Self::Crossing { bodies: [other, _], at } => {
                write!(f, "the curve crosses that of body {other} near {}. Keep the two apart", place(at))
            }
            Self::Crowded { spacing, .. } => write!(
                f,
                "its points are too close together: {} cells apart, and the grid cannot tell them apart below \
                 {MIN_SPACING}. Use spacing = \"1.5*h\"",
                number(spacing),
            ),
            Self::Pinched { bodies: [other, _], at, distance } => write!(
                f,
                "its points and those of body {other} are too close together near {}: {} cells apart, and they need \
                 {MIN_DISTANCE}. Keep the two apart, or use a finer grid",
                place(at),
                number(distance),
            ),
            Self::NearEdge { at, .. } => write!(
                f,
                "it is too near the grid's edge at {}: its layers need {MARGIN} cells all round. \
                 Enlarge the domain, or move the body inwards",
                place(at),
            ),
            Self::Singular => write!(
                f,
                "the points are too close together for this kernel to tell them apart. \
                 Widen their spacing, or use the kernel `yang3`"
            ),
        }
    }
}
