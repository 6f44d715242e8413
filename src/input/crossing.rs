//! Where polygons cross or touch themselves and each other.

use std::ops::ControlFlow;

use crate::numerics::geometry::curve::{edges, wedge};
use crate::numerics::vector::{Point, Vector, bounds, dot, norm};

/// The largest shares of a polygon's area and of its perimeter that a slight crossing cuts off.
const SLIGHT_AREA: f64 = 0.01;
const SLIGHT_LENGTH: f64 = 0.25;

/// A place at which a polygon crosses or touches itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crossing {
    /// The crossing cuts off a sliver, as where the two surfaces of an airfoil overlap at the trailing edge.
    Slight(Point<2>),
    /// The polygon has no one inside.
    Severe(Point<2>),
}

type Segment = [Point<2>; 2];

/// A point that two segments share.
fn shared_point([a, b]: Segment, [c, d]: Segment) -> Option<Point<2>> {
    // This also keeps apart two pieces of one line, whose sides below are mere round-off.
    let is_apart = |k: usize| a[k].max(b[k]) < c[k].min(d[k]) || c[k].max(d[k]) < a[k].min(b[k]);
    let sides = |from, to, ends: Segment| ends.map(|end| wedge(to - from, end - from));
    let is_one_sided = |[p, q]: [f64; 2]| p.min(q) > 0.0 || p.max(q) < 0.0;
    if is_apart(0) || is_apart(1) {
        return None;
    }
    let [p, q] = sides(c, d, [a, b]);
    if is_one_sided([p, q]) || is_one_sided(sides(a, b, [c, d])) {
        return None;
    }
    Some(if p == q { a } else { a + p / (p - q) * (b - a) })
}

/// Visits each pair of segments that share a point, the lower index first.
fn each_pair<T>(segments: &[Segment], mut visit: impl FnMut(usize, usize, Point<2>) -> ControlFlow<T>) -> Option<T> {
    // The sweep is oblique, so that the many pieces of an upright side do not all overlap along it.
    let span = |(segment, index): (&Segment, usize)| {
        let [from, to] = segment.map(|end| dot(end, Vector([0.91, 0.37])));
        (from.min(to), from.max(to), index)
    };
    let mut spans: Vec<_> = segments.iter().zip(0..).map(span).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (place, &(_, end, one)) in spans.iter().enumerate() {
        for &(_, _, other) in spans[place + 1..].iter().take_while(|span| span.0 <= end) {
            if let Some(point) = shared_point(segments[one], segments[other])
                && let ControlFlow::Break(found) = visit(one.min(other), one.max(other), point)
            {
                return Some(found);
            }
        }
    }
    None
}

/// The length of the diagonal of the box around some points.
pub fn extent(points: &[Point<2>]) -> f64 {
    let [low, high] = bounds(points);
    norm(high - low)
}

/// The sides of a polygon, without those whose length is round-off.
fn sides(points: &[Point<2>]) -> Vec<Segment> {
    let mut corners = points.to_vec();
    let tolerance = 1e-9 * extent(points);
    corners.dedup_by(|a, b| norm(*a - *b) <= tolerance);
    corners.pop_if(|last| norm(*last - points[0]) <= tolerance);
    edges(corners.len()).map(|(from, to)| [corners[from], corners[to]]).collect()
}

/// The worst place at which the closed polygon through `points` meets itself.
pub fn of_polygon(points: &[Point<2>]) -> Option<Crossing> {
    let sides = sides(points);
    let count = sides.len();
    let origin = sides.first()?[0];
    let triangle = |from, to| wedge(from - origin, to - origin) / 2.0;
    // The area and the length before each side.
    let mut before = vec![Vector::ZERO];
    for (index, &[from, to]) in sides.iter().enumerate() {
        before.push(before[index] + Vector([triangle(from, to), norm(to - from)]));
    }
    let Vector([area, perimeter]) = before[count];
    let mut slight = None;
    let severe = each_pair(&sides, |first, second, point| {
        if second == first + 1 || second == first + count - 1 {
            return ControlFlow::Continue(());
        }
        // The point parts the polygon into two loops, of which this is the one between the two sides.
        let start = sides[first][1];
        let end = sides[second][0];
        let Vector([inner_area, inner_length]) = before[second] - before[first + 1];
        let inner_area = inner_area + triangle(point, start) + triangle(end, point);
        let inner_length = inner_length + norm(start - point) + norm(end - point);
        let is_sliver =
            |(part, length): (f64, f64)| part.abs() <= SLIGHT_AREA * area.abs() && length <= SLIGHT_LENGTH * perimeter;
        if [(inner_area, inner_length), (area - inner_area, perimeter - inner_length)].into_iter().any(is_sliver) {
            slight.get_or_insert(Crossing::Slight(point));
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(Crossing::Severe(point))
        }
    });
    severe.or(slight)
}

/// Two of the polygons that meet, and where.
pub fn between(polygons: &[impl AsRef<[Point<2>]>]) -> Option<([usize; 2], Point<2>)> {
    let owned = |(polygon, owner)| sides(polygon).into_iter().map(move |side| (side, owner));
    let (sides, owners): (Vec<Segment>, Vec<usize>) =
        polygons.iter().map(AsRef::as_ref).zip(0..).flat_map(owned).unzip();
    each_pair(&sides, |first, second, point| match [owners[first], owners[second]] {
        [one, other] if one == other => ControlFlow::Continue(()),
        pair => ControlFlow::Break((pair, point)),
    })
}
