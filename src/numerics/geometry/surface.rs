//! Triangle meshes: the icosphere, subdivision, and the volume and proportions of what is inside a mesh.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::Triangle;
use crate::numerics::vector::{Point, Vector, cross, dot, mean, norm, resized, unit};

#[inline(always)]
pub fn corners<const D: usize>(points: &[Point<D>], &[a, b, c]: &Triangle) -> [Point<3>; 3] {
    [resized(points[a as usize]), resized(points[b as usize]), resized(points[c as usize])]
}

/// The outward normal times twice the area.
#[inline(always)]
pub fn normal([a, b, c]: [Point<3>; 3]) -> Point<3> {
    cross(b - a, c - a)
}

pub fn volume<const D: usize>(points: &[Point<D>], triangles: &[Triangle]) -> f64 {
    let center = resized(mean(points));
    let cone = |corners: [Point<3>; 3]| dot(corners[0] - center, normal(corners));
    triangles.iter().map(|triangle| cone(corners(points, triangle))).sum::<f64>() / 6.0
}

/// The volume between the triangles and the smooth surface through their corners, which has these outward `normals`.
/// That surface stands (n₂ − n₁)·(X₂ − X₁)/8 above the middle of an edge, and its mean height is that of the three
/// middles.
pub fn bulge<const D: usize>(points: &[Point<D>], triangles: &[Triangle], normals: &[Vector<D>]) -> f64 {
    let normals: Vec<_> = normals.iter().map(|&normal| unit(normal)).collect();
    let cap = |triangle: &Triangle| {
        let at = corners(points, triangle);
        let n = corners(&normals, triangle);
        let heights = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| dot(n[to] - n[from], at[to] - at[from]) / 8.0);
        norm(normal(at)) / 2.0 * heights.iter().sum::<f64>() / 3.0
    };
    triangles.iter().map(cap).sum()
}

/// The centre of the volume inside a mesh.
pub fn centroid(points: &[Point<3>], triangles: &[Triangle]) -> Point<3> {
    let apex = mean(points);
    let moment = |[a, b, c]: [Point<3>; 3]| dot(a, normal([a, b, c])) / 24.0 * (a + b + c);
    let cones = triangles.iter().map(|triangle| corners(points, triangle).map(|corner| corner - apex));
    apex + cones.map(moment).sum::<Vector<3>>() / volume(points, triangles)
}

/// Each edge of a closed mesh once: its two triangles run along it in opposite directions.
pub fn edges(triangles: &[Triangle]) -> impl Iterator<Item = (usize, usize)> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    sides.filter(|(from, to)| from < to).map(|(from, to)| (from as usize, to as usize))
}

/// A unit sphere: an icosahedron whose triangles are each split in four, `refinements` times.
pub fn icosphere(refinements: usize) -> (Vec<Point<3>>, Vec<Triangle>) {
    refined(icosahedron(), refinements, |a, b| unit(a + b))
}

/// Splits each triangle in four, `refinements` times. `middle` places the new point of an edge.
pub fn refined(
    (mut points, mut triangles): (Vec<Point<3>>, Vec<Triangle>),
    refinements: usize,
    middle: impl Fn(Point<3>, Point<3>) -> Point<3>,
) -> (Vec<Point<3>>, Vec<Triangle>) {
    for _ in 0..refinements {
        let mut midpoints = HashMap::new();
        let mut between = |a: u32, b: u32| {
            *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
                points.push(middle(points[a as usize], points[b as usize]));
                points.len() as u32 - 1
            })
        };
        let split = |&[a, b, c]: &Triangle| {
            let ab = between(a, b);
            let bc = between(b, c);
            let ca = between(c, a);
            [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
        };
        triangles = triangles.iter().flat_map(split).collect();
    }
    renumbered(&points, triangles)
}

/// Numbers the points as the triangles meet them, so that neighbours in space are near in memory. Unused points are
/// dropped.
pub fn renumbered(points: &[Point<3>], mut triangles: Vec<Triangle>) -> (Vec<Point<3>>, Vec<Triangle>) {
    let mut numbers = vec![None; points.len()];
    let mut ordered = Vec::with_capacity(points.len());
    for corner in triangles.as_flattened_mut() {
        *corner = *numbers[*corner as usize].get_or_insert_with(|| {
            ordered.push(points[*corner as usize]);
            ordered.len() as u32 - 1
        });
    }
    (ordered, triangles)
}

/// The icosahedron's vertices are the cyclic shifts of (0, ±1, ±φ), and its faces the triples of nearest neighbours.
fn icosahedron() -> (Vec<Point<3>>, Vec<Triangle>) {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let vertex = |index: usize| {
        let mut point = [0.0, [1.0, -1.0][index / 2 % 2], [golden, -golden][index % 2]];
        point.rotate_right(index / 4);
        unit(Vector(point))
    };
    let points: Vec<_> = (0..12).map(vertex).collect();
    let adjacent = |a: u32, b: u32| norm(points[a as usize] - points[b as usize]) < 1.1;
    let triples = (0..12).flat_map(|a| (a + 1..12).flat_map(move |b| (b + 1..12).map(move |c| [a, b, c])));
    let outward = |[a, b, c]: Triangle| {
        let corners = corners(&points, &[a, b, c]);
        if dot(corners[0], normal(corners)) > 0.0 { [a, b, c] } else { [c, b, a] }
    };
    let triangles =
        triples.filter(|&[a, b, c]| adjacent(a, b) && adjacent(b, c) && adjacent(c, a)).map(outward).collect();
    (points, triangles)
}

/// Taylor's deformation (L − B)/(L + B), where L and B are the longest and the shortest axis of the ellipsoid
/// that has the same second moments as the inside of the mesh.
pub fn taylor_deformation<const D: usize>(points: &[Point<D>], triangles: &[Triangle]) -> f64 {
    let center: Point<3> = resized(mean(points));
    let mut volume = 0.0;
    let mut first = Vector::<3>::ZERO;
    let mut second = [Vector::<3>::ZERO; 3];
    for triangle in triangles {
        // The moments of the tetrahedron between the triangle and the centre.
        let [a, b, c] = corners(points, triangle).map(|corner| corner - center);
        let part = dot(a, cross(b, c)) / 6.0;
        let sum = a + b + c;
        volume += part;
        first += part / 4.0 * sum;
        for (axis, row) in second.iter_mut().enumerate() {
            *row += part / 20.0 * [a, b, c, sum].map(|point| point[axis] * point).into_iter().sum::<Point<3>>();
        }
    }
    let centroid = first / volume;
    let [least, greatest] =
        extreme_eigenvalues([0, 1, 2].map(|axis| second[axis] / volume - centroid[axis] * centroid));
    let long = greatest.sqrt();
    let short = least.max(0.0).sqrt();
    (long - short) / (long + short)
}

/// The least and the greatest eigenvalue of a symmetric matrix, by the trigonometric solution of its cubic.
fn extreme_eigenvalues(rows: [Vector<3>; 3]) -> [f64; 2] {
    let mean = (rows[0][0] + rows[1][1] + rows[2][2]) / 3.0;
    let [a, b, c] = [0, 1, 2].map(|axis| rows[axis] - mean * Vector::along(axis));
    let spread = ((dot(a, a) + dot(b, b) + dot(c, c)) / 6.0).sqrt();
    let cosine = if spread > 0.0 { dot(a / spread, cross(b / spread, c / spread)) / 2.0 } else { 0.0 };
    let angle = cosine.clamp(-1.0, 1.0).acos() / 3.0;
    [angle + TAU / 3.0, angle].map(|angle| mean + 2.0 * spread * angle.cos())
}
