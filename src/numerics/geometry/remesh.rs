//! Even remeshing: triangles of about one size and no sharp angles, on the same shape and around the same volume.
//!
//! The rounds of splitting, collapsing, flipping and smoothing are those of Botsch and Kobbelt, "A remeshing
//! approach to multiresolution modeling" (2004). They project each vertex back onto the given surface. Here a
//! vertex instead moves along its normal to restore the volume that was lost around it, which keeps the total
//! to round-off. Creases and corners stay where they are, unless they are much closer together than an edge.
//!
//! A checkpoint holds markers but no triangles, so the same input has to give the same triangles in every
//! version and on every machine. So nothing here depends on a hash order or a trigonometric function.

use super::manifold::Manifold;
use super::{Triangle, surface};
use crate::numerics::vector::{Point, Vector, dot, norm, peak, unit};

const ROUNDS: usize = 10;
/// The most halvings of an edge in one round. No edge is so long as to need this many.
const MOST_HALVINGS: usize = 40;
/// In units of the wanted length: a longer edge is split, and a shorter one is collapsed.
const LONGEST: f64 = 4.0 / 3.0;
const SHORTEST: f64 = 0.7;
/// An edge shorter than this is collapsed even if that loses a corner or joins two creases.
const DETAIL: f64 = 0.3;
/// An edge is a crease if the cosine between the normals on its two sides is below this: about 40°.
const CREASE: f64 = 0.77;

/// The surface with edges about `length` long.
pub fn evenly(mesh: &Manifold, length: f64) -> Manifold {
    let mut remesher = Remesher::new(mesh, length);
    for _ in 0..ROUNDS {
        remesher.collapse_short_edges();
        for _ in 0..MOST_HALVINGS {
            if !remesher.split_long_edges() {
                break;
            }
            remesher.flip_edges();
            remesher.collapse_short_edges();
        }
        remesher.flip_edges();
        (0..remesher.points.len()).for_each(|vertex| remesher.smooth(vertex));
    }
    remesher.finish()
}

/// About how many points [`evenly`] gives: one for each two equilateral triangles, or more on a needle.
pub fn expected_points(mesh: &Manifold, length: f64) -> f64 {
    let doubled = mesh.triangles.iter().map(|triangle| norm(surface::normal(surface::corners(&mesh.points, triangle))));
    (doubled.sum::<f64>() / (3f64.sqrt() * length * length)).max(peak(mesh.edge_lengths()) / length)
}

/// How freely a vertex can move without changing the shape, from the most free to the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Feature {
    Smooth,
    Crease,
    Corner,
}

struct Remesher {
    length: f64,
    points: Vec<Point<3>>,
    /// For each vertex v, the other two corners [b, c] of each triangle (v, b, c). A removed vertex has none.
    fans: Vec<Vec<[usize; 2]>>,
    /// Six times the volume that has been lost around each vertex, and is still to be restored.
    lost: Vec<f64>,
}

impl Remesher {
    fn new(mesh: &Manifold, length: f64) -> Self {
        let count = mesh.points.len();
        let mut remesher =
            Self { length, points: mesh.points.clone(), fans: vec![Vec::new(); count], lost: vec![0.0; count] };
        mesh.triangles.iter().for_each(|triangle| remesher.insert(triangle.map(|corner| corner as usize)));
        remesher
    }

    fn finish(self) -> Manifold {
        let mut triangles: Vec<Triangle> = Vec::new();
        for (a, fan) in self.fans.iter().enumerate() {
            triangles.extend(fan.iter().filter(|&&[b, c]| a < b.min(c)).map(|&[b, c]| [a, b, c].map(|v| v as u32)));
        }
        // Neighbours in space should be near in memory: by slab along x, and then along y.
        let place =
            |triangle: &Triangle| self.points[triangle[0] as usize].map(|x| (x / self.length / 4.0).floor() as i64);
        triangles.sort_by_key(place);
        let (points, triangles) = surface::renumbered(&self.points, triangles);
        Manifold { points, triangles }
    }

    fn insert(&mut self, [a, b, c]: [usize; 3]) {
        for [vertex, next, last] in [[a, b, c], [b, c, a], [c, a, b]] {
            self.fans[vertex].push([next, last]);
        }
    }

    fn remove(&mut self, [a, b, c]: [usize; 3]) {
        for [vertex, next, last] in [[a, b, c], [b, c, a], [c, a, b]] {
            self.fans[vertex].retain(|&others| others != [next, last]);
        }
    }

    fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.fans[vertex].iter().map(|&[next, _]| next)
    }

    /// The third corners c and d of the triangles (a, b, c) and (b, a, d), if there is an edge from a to b.
    fn opposite(&self, a: usize, b: usize) -> Option<[usize; 2]> {
        let fan = &self.fans[a];
        Some([fan.iter().find(|others| others[0] == b)?[1], fan.iter().find(|others| others[1] == b)?[0]])
    }

    /// The length of an edge, in units of the wanted length.
    fn distance(&self, a: usize, b: usize) -> f64 {
        norm(self.points[a] - self.points[b]) / self.length
    }

    /// The outward normal times twice the area.
    fn normal(&self, triangle: [usize; 3]) -> Point<3> {
        surface::normal(triangle.map(|corner| self.points[corner]))
    }

    /// Whether a triangle of this `normal` has too little area to face any way.
    fn is_degenerate(&self, normal: Point<3>) -> bool {
        norm(normal) < 1e-7 * self.length * self.length
    }

    /// Whether two triangles of these normals face ways whose cosine is below `cosine`.
    fn differ(&self, first: Point<3>, second: Point<3>, cosine: f64) -> bool {
        !self.is_degenerate(first) && !self.is_degenerate(second) && dot(unit(first), unit(second)) < cosine
    }

    fn is_crease(&self, a: usize, b: usize) -> bool {
        self.opposite(a, b).is_some_and(|[c, d]| self.differ(self.normal([a, b, c]), self.normal([b, a, d]), CREASE))
    }

    /// The kind of a vertex, and its neighbours along creases.
    fn feature(&self, vertex: usize) -> (Feature, Vec<usize>) {
        let along: Vec<usize> = self.neighbours(vertex).filter(|&other| self.is_crease(vertex, other)).collect();
        let direction = |from: usize, to: usize| unit(self.points[to] - self.points[from]);
        let feature = match along[..] {
            [] | [_] => Feature::Smooth,
            [before, after] if dot(direction(before, vertex), direction(vertex, after)) > CREASE => Feature::Crease,
            _ => Feature::Corner,
        };
        (feature, along)
    }

    /// The edges whose lengths pass `is_wanted`, from the shortest to the longest.
    fn edges(&self, is_wanted: impl Fn(f64) -> bool) -> Vec<[usize; 2]> {
        let all = (0..self.points.len()).flat_map(|a| self.neighbours(a).filter(move |&b| a < b).map(move |b| [a, b]));
        let mut edges: Vec<_> =
            all.map(|[a, b]| (self.distance(a, b), [a, b])).filter(|&(length, _)| is_wanted(length)).collect();
        edges.sort_by(|first, second| first.0.total_cmp(&second.0));
        edges.into_iter().map(|(_, ends)| ends).collect()
    }

    /// Halves each long edge once. Returns whether one was so long that its halves are to be split in turn.
    fn split_long_edges(&mut self) -> bool {
        let edges = self.edges(|length| length > LONGEST);
        let is_unfinished = edges.last().is_some_and(|&[a, b]| self.distance(a, b) > 2.0 * LONGEST);
        for &[a, b] in edges.iter().rev() {
            let Some([c, d]) = self.opposite(a, b) else { continue };
            let middle = self.points.len();
            self.points.push(0.5 * (self.points[a] + self.points[b]));
            self.fans.push(Vec::new());
            self.lost.push(0.0);
            [[a, b, c], [b, a, d]].into_iter().for_each(|triangle| self.remove(triangle));
            [[c, a], [b, c], [d, b], [a, d]].into_iter().for_each(|[from, to]| self.insert([middle, from, to]));
        }
        is_unfinished
    }

    fn collapse_short_edges(&mut self) {
        for [a, b] in self.edges(|length| length < SHORTEST) {
            if self.opposite(a, b).is_none() || self.distance(a, b) >= SHORTEST {
                continue;
            }
            let first = self.feature(a).0;
            let second = self.feature(b).0;
            let keeps_features = match (first, second) {
                (Feature::Smooth, _) | (_, Feature::Smooth) => true,
                (Feature::Corner, Feature::Corner) => false,
                _ => self.is_crease(a, b),
            };
            if keeps_features || self.distance(a, b) < DETAIL {
                let at_a = self.points[a];
                let at_b = self.points[b];
                let places: &[Point<3>] = match first.partial_cmp(&second) {
                    Some(std::cmp::Ordering::Greater) => &[at_a],
                    Some(std::cmp::Ordering::Less) => &[at_b],
                    _ => &[0.5 * (at_a + at_b), at_a, at_b],
                };
                if let Some(&place) = places.iter().find(|&&place| self.can_collapse(a, b, place)) {
                    self.collapse(a, b, place);
                }
            }
        }
    }

    /// Whether a and b can become one vertex at `place` with no fold, no long edge and no change of topology.
    fn can_collapse(&self, a: usize, b: usize, place: Point<3>) -> bool {
        let shared = self.neighbours(a).filter(|&other| self.neighbours(b).any(|own| own == other)).count();
        let is_tetrahedron = self.fans[a].len() == 3 && self.fans[b].len() == 3;
        let stays_sound = |vertex: usize, [next, last]: [usize; 2]| {
            let after = surface::normal([place, self.points[next], self.points[last]]);
            // Among edges that are still to be split, a collapse may move a long one.
            let longest = self.distance(a, next).max(self.distance(b, next));
            let allowed = if self.distance(a, b) < DETAIL { longest.max(LONGEST) } else { LONGEST };
            norm(place - self.points[next]) <= allowed * self.length
                && !self.differ(self.normal([vertex, next, last]), after, 0.3)
        };
        shared == 2
            && !is_tetrahedron
            && [(a, b), (b, a)].into_iter().all(|(vertex, other)| {
                self.fans[vertex].iter().all(|&corners| corners.contains(&other) || stays_sound(vertex, corners))
            })
    }

    /// Makes one vertex of a and b, at `place`.
    fn collapse(&mut self, a: usize, b: usize, place: Point<3>) {
        self.move_to(a, place);
        self.move_to(b, place);
        for [next, last] in self.fans[b].clone() {
            self.remove([b, next, last]);
            if next != a && last != a {
                self.insert([a, next, last]);
            }
        }
        self.lost[a] += std::mem::take(&mut self.lost[b]);
    }

    /// Six times the gradient of the volume with respect to a vertex. The volume is linear in each one.
    fn volume_gradient(&self, vertex: usize) -> Point<3> {
        self.fans[vertex].iter().map(|&[next, last]| self.normal([vertex, next, last])).sum()
    }

    fn move_to(&mut self, vertex: usize, place: Point<3>) {
        self.lost[vertex] -= dot(self.volume_gradient(vertex), place - self.points[vertex]);
        self.points[vertex] = place;
    }

    /// Delaunay's rule: an edge gives way to the other diagonal if the angles that face it add up to more than π.
    fn flip_edges(&mut self) {
        for [a, b] in self.edges(|_| true).into_iter().rev() {
            let Some([c, d]) = self.opposite(a, b) else { continue };
            let cosine_at = |corner: usize| {
                let [to_a, to_b] = [a, b].map(|end| unit(self.points[end] - self.points[corner]));
                dot(to_a, to_b)
            };
            if cosine_at(c) + cosine_at(d) > -1e-6 || self.opposite(c, d).is_some() || self.is_crease(a, b) {
                continue;
            }
            let old = [[a, b, c], [b, a, d]];
            let new = [[c, a, d], [d, b, c]];
            let facing = self.normal(old[0]) + self.normal(old[1]);
            // Six times the tetrahedron between the old pair and the new.
            let gained = dot(self.normal([a, b, c]), self.points[d] - self.points[a]);
            let is_near = gained.abs() <= 0.2 * self.length * norm(facing);
            if is_near && new.iter().all(|&triangle| !self.differ(facing, self.normal(triangle), CREASE)) {
                old.into_iter().for_each(|triangle| self.remove(triangle));
                new.into_iter().for_each(|triangle| self.insert(triangle));
                [a, b, c, d].into_iter().for_each(|corner| self.lost[corner] -= gained / 4.0);
            }
        }
    }

    /// Slides a vertex towards the middle of its neighbours, and then restores the volume that was lost around it.
    fn smooth(&mut self, vertex: usize) {
        let here = self.points[vertex];
        let gradient = self.volume_gradient(vertex);
        if self.is_degenerate(gradient) {
            return;
        }
        let outward = unit(gradient);
        let slide = match self.feature(vertex) {
            (Feature::Smooth, _) => {
                let mut moment = Vector::ZERO;
                let mut total = 0.0;
                for &[next, last] in &self.fans[vertex] {
                    let area = norm(self.normal([vertex, next, last]));
                    let middle = 0.5 * (self.points[next] + self.points[last]);
                    moment += area * (middle - here);
                    total += area;
                }
                1.0 / total * (moment - dot(moment, outward) * outward)
            }
            (Feature::Crease, along) => {
                let [before, after] = [0, 1].map(|end| self.points[along[end]] - here);
                let tangent = unit(after - before);
                0.5 * dot(before + after, tangent) * tangent
            }
            (Feature::Corner, _) => Vector::ZERO,
        };
        let place = here + slide;
        let folds = |&[next, last]: &[usize; 2]| {
            let after = surface::normal([place, self.points[next], self.points[last]]);
            self.differ(self.normal([vertex, next, last]), after, CREASE)
        };
        if !self.fans[vertex].iter().any(folds) {
            self.move_to(vertex, place);
        }
        // What a short move cannot restore is left to the neighbours.
        let most = 0.1 * self.length;
        let offset = (self.lost[vertex] / norm(gradient)).clamp(-most, most);
        self.move_to(vertex, self.points[vertex] + offset * outward);
        let share = std::mem::take(&mut self.lost[vertex]) / self.fans[vertex].len() as f64;
        self.fans[vertex].iter().for_each(|&[next, _]| self.lost[next] += share);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::bounds;

    /// A prism on a star, in long thin triangles: each end is a fan from the axis.
    fn prism(radii: &[f64], height: f64) -> Manifold {
        let corner = |k: usize, z: f64| {
            let (sine, cosine) = (std::f64::consts::TAU * (k % radii.len()) as f64 / radii.len() as f64).sin_cos();
            Vector([radii[k % radii.len()] * cosine, radii[k % radii.len()] * sine, z])
        };
        let sector = |k: usize| {
            let [a, b, c, d] = [corner(k, 0.0), corner(k + 1, 0.0), corner(k + 1, height), corner(k, height)];
            [[a, b, c], [a, c, d], [Vector::ZERO, b, a], [height * Vector::along(2), d, c]]
        };
        Manifold::new(&(0..radii.len()).flat_map(sector).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn a_prism_of_slivers_stays_closed_keeps_its_volume_and_has_even_edges() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..30 {
            let count = random.usize(3..200);
            let ripple = 2.0 * random.f64();
            let radii: Vec<_> = (0..count).map(|_| 1.0 + ripple / count as f64 * random.f64()).collect();
            let given = prism(&radii, 0.3 + 4.0 * random.f64());
            let length = 0.15 + 0.1 * random.f64();
            let even = evenly(&given, length);
            let loose: Vec<_> =
                even.triangles.iter().map(|triangle| surface::corners(&even.points, triangle)).collect();
            assert_eq!(Manifold::new(&loose).as_ref(), Ok(&even), "it is closed, and faces outward");
            assert_eq!(2 * even.points.len(), even.triangles.len() + 4, "Euler's formula for a sphere");
            let [before, after] = [&given, &even].map(|mesh| surface::volume(&mesh.points, &mesh.triangles));
            assert!((after / before - 1.0).abs() < 1e-9, "{before} {after}");
            assert!(
                (even.mean_edge() / length - 1.0).abs() < 0.2 && even.edge_lengths().all(|edge| edge < 2.0 * length)
            );
        }
    }

    #[test]
    fn a_box_keeps_its_corners_and_flat_faces() {
        let even = evenly(&prism(&[1.0; 4], 2.0), 0.17);
        let outside = |Vector([x, y, z]): Point<3>| (x.abs() + y.abs() - 1.0).max((z - 1.0).abs() - 1.0);
        assert!(even.points.iter().all(|&point| outside(point).abs() < 1e-12));
        let [low, high] = bounds(&even.points);
        assert!(norm(low - Vector([-1.0, -1.0, 0.0])) + norm(high - Vector([1.0, 1.0, 2.0])) < 1e-12);
    }
}
