//! Joining loose triangles into a closed mesh that faces outward, or saying why that cannot be done.

use std::collections::HashMap;

use super::weld::{bits, welded};
use super::{Triangle, surface};
use crate::numerics::vector::{Point, Vector, bounds, dot, norm, peak};

/// The widths of seam that are tried in turn, as fractions of the surface's size. The first covers single
/// precision, and the last covers coordinates that were written with five digits.
const SEAMS: [f64; 3] = [1e-6, 1e-5, 1e-4];

/// A closed surface: each edge has two triangles, and all face outward.
#[derive(Debug, PartialEq)]
pub struct Manifold {
    pub points: Vec<Point<3>>,
    pub triangles: Vec<Triangle>,
}

#[derive(Debug, PartialEq)]
pub enum Defect {
    Empty,
    /// The number of edges that have only one triangle.
    Open(usize, [Point<3>; 2]),
    /// The number of triangles, more than two, that share an edge.
    Branched(usize, [Point<3>; 2]),
    /// Two sheets touch at a point.
    Pinched(Point<3>),
    OneSided,
    Flat,
}

/// A side of a triangle: three times the triangle's index, plus the corner at which it starts.
type Side = usize;

fn next(side: Side) -> Side {
    side / 3 * 3 + (side + 1) % 3
}

impl Manifold {
    /// Joins the triangles, and welds their seams if that is what it takes to close them.
    /// A defect comes with the index of a triangle that has it.
    pub fn new(loose: &[[Point<3>; 3]]) -> Result<Self, (usize, Defect)> {
        let mut outcome = Self::joined(loose);
        let [low, high] = bounds(loose.as_flattened());
        for seam in SEAMS {
            if matches!(outcome, Err((_, Defect::Open(..)))) {
                outcome = Self::joined(&welded(loose, seam * peak(high - low)));
            }
        }
        outcome
    }

    /// A box about the origin, whose faces are tiled by nearly square pairs of triangles.
    pub fn cuboid(size: Vector<3>) -> Self {
        let tile = size.into_iter().fold(f64::INFINITY, f64::min).max(peak(size) / 32.0);
        let counts = size.map(|side| (side / tile).round().max(1.0) as usize);
        let mut loose = Vec::new();
        for (axis, end) in [0, 1, 2].into_iter().flat_map(|axis| [(axis, 0), (axis, counts[axis])]) {
            let across = (axis + 1) % 3;
            let up = (axis + 2) % 3;
            for (i, j) in (0..counts[across]).flat_map(|i| (0..counts[up]).map(move |j| (i, j))) {
                let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|place| {
                    let mut index = [end; 3];
                    [index[across], index[up]] = place;
                    Point::from_fn(|axis| index[axis] as f64 / counts[axis] as f64 - 0.5)
                });
                loose.extend([[a, b, c], [a, c, d]]);
            }
        }
        let Self { points, triangles } = Self::joined(&loose).expect("the faces of a cube close up");
        let stretched = |point: Point<3>| Point::from_fn(|axis| size[axis] * point[axis]);
        Self { points: points.into_iter().map(stretched).collect(), triangles }
    }

    /// Corners in the very same place become one, and triangles that lose a side by that are dropped.
    fn joined(loose: &[[Point<3>; 3]]) -> Result<Self, (usize, Defect)> {
        let kept: Vec<usize> =
            (0..loose.len()).filter(|&t| (0..3).all(|k| loose[t][k] != loose[t][(k + 1) % 3])).collect();
        let mut points = Vec::new();
        let mut numbers = HashMap::new();
        let mut number = |corner: Point<3>| {
            *numbers.entry(bits(corner)).or_insert_with(|| {
                points.push(corner);
                points.len() as u32 - 1
            })
        };
        let triangles = kept.iter().map(|&triangle| loose[triangle].map(&mut number)).collect();
        let mut mesh = Self { points, triangles };
        if kept.is_empty() {
            return Err((0, Defect::Empty));
        }
        let outcome = mesh.twins().and_then(|twins| mesh.turn_outward(&twins)).and_then(|()| mesh.check_corners());
        outcome.map(|()| mesh).map_err(|(side, defect)| (kept[side / 3], defect))
    }

    fn ends(&self, side: Side) -> [u32; 2] {
        [side, next(side)].map(|side| self.triangles.as_flattened()[side])
    }

    /// For each side, the other one along the same edge.
    fn twins(&self) -> Result<Vec<Side>, (Side, Defect)> {
        let edge = |side: Side| {
            let [a, b] = self.ends(side);
            (a.min(b), a.max(b), side)
        };
        let mut sides: Vec<_> = (0..3 * self.triangles.len()).map(edge).collect();
        sides.sort_unstable();
        let mut twins = vec![0; sides.len()];
        let mut open = Vec::new();
        let place = |side| self.ends(side).map(|end| self.points[end as usize]);
        for group in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            match *group {
                [(.., side)] => open.push(side),
                [(.., a), (.., b)] => {
                    twins[a] = b;
                    twins[b] = a;
                }
                _ => return Err((group[2].2, Defect::Branched(group.len(), place(group[2].2)))),
            }
        }
        match open.iter().min() {
            Some(&side) => Err((side, Defect::Open(open.len(), place(side)))),
            None => Ok(twins),
        }
    }

    /// Turns the triangles of each piece to agree with each other, and to enclose a positive volume.
    fn turn_outward(&mut self, twins: &[Side]) -> Result<(), (Side, Defect)> {
        let mut is_flipped: Vec<Option<bool>> = vec![None; self.triangles.len()];
        for seed in 0..self.triangles.len() {
            if is_flipped[seed].is_some() {
                continue;
            }
            is_flipped[seed] = Some(false);
            let mut piece = vec![seed];
            let mut done = 0;
            let mut volume = 0.0;
            let mut area = 0.0;
            let apex = self.points[self.triangles[seed][0] as usize];
            while let Some(&triangle) = piece.get(done) {
                let is_back = is_flipped[triangle] == Some(true);
                let corners = surface::corners(&self.points, &self.triangles[triangle]);
                let normal = surface::normal(corners);
                volume += dot(corners[0] - apex, normal) * if is_back { -1.0 } else { 1.0 };
                area += norm(normal);
                done += 1;
                for (side, &twin) in twins.iter().enumerate().skip(3 * triangle).take(3) {
                    let wanted = is_back ^ (self.ends(side) == self.ends(twin));
                    match is_flipped[twin / 3].replace(wanted) {
                        None => piece.push(twin / 3),
                        Some(was) if was != wanted => return Err((side, Defect::OneSided)),
                        Some(_) => {}
                    }
                }
            }
            if !(volume.is_normal() && volume.abs() > 1e-9 * area.powf(1.5)) {
                return Err((3 * seed, Defect::Flat));
            }
            for triangle in piece.into_iter().filter(|&triangle| (is_flipped[triangle] == Some(true)) != (volume < 0.0))
            {
                self.triangles[triangle].swap(1, 2);
            }
        }
        Ok(())
    }

    /// The triangles around each point have to form a single fan.
    fn check_corners(&self) -> Result<(), (Side, Defect)> {
        let twins = self.twins()?;
        let mut is_seen = vec![false; twins.len()];
        let mut has_fan = vec![false; self.points.len()];
        for first in 0..twins.len() {
            let corner = self.ends(first)[0] as usize;
            let mut side = first;
            if !is_seen[first] && std::mem::replace(&mut has_fan[corner], true) {
                return Err((first, Defect::Pinched(self.points[corner])));
            }
            while !std::mem::replace(&mut is_seen[side], true) {
                side = next(twins[side]);
            }
        }
        Ok(())
    }

    /// The number of points once each triangle is split in four, `refinements` times.
    pub fn count_after(&self, refinements: usize) -> f64 {
        self.points.len() as f64 + self.triangles.len() as f64 * (4f64.powf(refinements as f64) - 1.0) / 2.0
    }

    pub fn edge_lengths(&self) -> impl Iterator<Item = f64> {
        surface::edges(&self.triangles).map(|(a, b)| norm(self.points[a] - self.points[b]))
    }

    /// The share of the area that lies in triangles more than `ratio` times as long as they are wide.
    pub fn share_of_slivers(&self, ratio: f64) -> f64 {
        let mut slivers = 0.0;
        let mut total = 0.0;
        for [a, b, c] in self.triangles.iter().map(|triangle| surface::corners(&self.points, triangle)) {
            let length = peak([b - a, c - b, a - c].map(norm));
            let length_times_width = norm(surface::normal([a, b, c]));
            total += length_times_width;
            if length * length > ratio * length_times_width {
                slivers += length_times_width;
            }
        }
        slivers / total
    }

    pub fn mean_edge(&self) -> f64 {
        self.edge_lengths().sum::<f64>() / (1.5 * self.triangles.len() as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::Vector;

    fn tetrahedron(size: f64) -> Vec<[Point<3>; 3]> {
        let corners = [Vector::ZERO, Vector::along(0), Vector::along(1), Vector::along(2)].map(|corner| size * corner);
        [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]].map(|triangle| triangle.map(|corner| corners[corner])).into()
    }

    #[test]
    fn triangles_that_face_any_way_are_turned_outward_piece_by_piece() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..50 {
            let far = tetrahedron(-2.0).into_iter().map(|corners| corners.map(|corner| corner + Vector([9.0; 3])));
            let mut loose: Vec<_> = far.chain(tetrahedron(1.0)).chain([[Vector([5.0; 3]); 3]]).collect();
            loose.iter_mut().for_each(|corners| random.shuffle(corners));
            random.shuffle(&mut loose);
            let mesh = Manifold::new(&loose).unwrap();
            assert!((surface::volume(&mesh.points, &mesh.triangles) - 1.5).abs() < 1e-12);
            let (finer, _) = surface::refined((mesh.points.clone(), mesh.triangles.clone()), 2, |a, b| a + b);
            assert_eq!((mesh.points.len(), mesh.count_after(2)), (8, finer.len() as f64));
        }
    }

    #[test]
    fn each_defect_is_told_apart() {
        let whole = tetrahedron(1.0);
        let defect = |loose: &[[Point<3>; 3]]| Manifold::new(loose).unwrap_err().1;
        assert!(matches!(defect(&whole[1..]), Defect::Open(3, _)));
        assert!(matches!(defect(&[&whole[..], &whole[..1]].concat()), Defect::Branched(3, _)));
        assert_eq!(defect(&[whole.clone(), tetrahedron(-1.0)].concat()), Defect::Pinched(Vector::ZERO));
        assert_eq!(defect(&[whole[0], whole[0]]), Defect::Flat);
        assert_eq!(defect(&[]), Defect::Empty);
        // The projective plane on six points.
        let faces = [
            [0, 1, 2],
            [0, 2, 3],
            [0, 3, 4],
            [0, 4, 5],
            [0, 5, 1],
            [1, 2, 4],
            [2, 3, 5],
            [3, 4, 1],
            [4, 5, 2],
            [5, 1, 3],
        ];
        assert_eq!(
            defect(&faces.map(|face| face.map(|s: i32| Vector([s, s * s, s * s * s].map(f64::from))))),
            Defect::OneSided
        );
    }
}
