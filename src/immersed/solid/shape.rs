//! A rigid shape: its facets, its volume and its inertia.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::OnceLock;

use super::distance::{Facet, SignedDistance, facets_of};
use crate::input::closed_surface::ClosedSurface;
use crate::input::outline::Outline;
use crate::input::shape::Geometry;
use crate::numerics::geometry::matrix::Matrix;
use crate::numerics::geometry::rigid::Pose;
use crate::numerics::geometry::{Shell, Topology, curve, surface};
use crate::numerics::vector::{Point, Vector, bounds, dot, in_space, norm, peak, resized, unit};

/// The refinements of the icosphere that stands for a smooth shape. It falls short of an ellipsoid's volume by 0.2 %.
const SMOOTH_REFINEMENTS: usize = 4;

/// A shape about its pivot, before it is turned: all that lies inside its `boundary`, or within `rounding` of it.
pub struct RigidShape {
    pub dimension: usize,
    /// The side of the smallest cell.
    pub h: f64,
    /// The shape's centroid, about which it turns, at the place where the scene puts it.
    pub pivot: Point<3>,
    /// An anticlockwise polygon or an outward mesh. A ball has only its centre, and a line its corners there and back.
    pub boundary: Shell<3>,
    pub rounding: f64,
    /// The volume, or in 2D the area.
    pub volume: f64,
    /// The tensor of inertia about the pivot, for a density of one.
    pub inertia: Matrix,
    /// The greatest distance of any part from the pivot.
    pub reach: f64,
    signed_distance: OnceLock<SignedDistance>,
    rim: OnceLock<Vec<(Point<3>, Vector<3>)>>,
}

/// The pivot, the boundary where the scene puts it, and the rounding.
/// A line gets the least thickness that cells of side `h` can feel, which is one cell.
fn boundary(geometry: &Geometry, h: f64) -> (Point<3>, Shell<3>, f64) {
    let pivot = geometry.pivot();
    let mut corners = geometry.corners();
    match *geometry {
        Geometry::Curve { outline: Outline::Ellipse { radii: Vector([radius, other]), .. }, .. } if radius == other => {
            (resized(pivot), Shell::ring(&[pivot]), radius)
        }
        Geometry::Surface { form: ClosedSurface::Ellipsoid { center, radii }, .. } if *radii == [radii[0]; 3] => {
            (center, Shell { points: vec![center], topology: Topology::Ring }, radii[0])
        }
        Geometry::Surface { ref form, .. } => {
            let is_smooth = !matches!(form, ClosedSurface::Mesh(..) | ClosedSurface::Listed(..));
            let mesh: Shell<3> = form.build(if is_smooth { SMOOTH_REFINEMENTS } else { 0 });
            let Topology::Mesh(triangles) = &mesh.topology else { unreachable!("a surface is a mesh") };
            (surface::centroid(&mesh.points, triangles), mesh, 0.0)
        }
        Geometry::Line { .. } => {
            let way_back: Vec<_> = corners[1..corners.len() - 1].iter().rev().copied().collect();
            corners.extend(way_back);
            (resized(pivot), Shell::ring(&corners), h / 2.0)
        }
        _ => {
            if curve::polygon_area(&corners) < 0.0 {
                corners.reverse();
            }
            (resized(pivot), Shell::ring(&corners), 0.0)
        }
    }
}

impl RigidShape {
    /// The shape of `geometry`, on cells of side `h`.
    pub fn new(geometry: &Geometry, h: f64) -> Self {
        let (pivot, mut boundary, rounding) = boundary(geometry, h);
        boundary.points.iter_mut().for_each(|point| *point -= pivot);
        let mut shape = Self {
            dimension: if matches!(geometry, Geometry::Surface { .. }) { 3 } else { 2 },
            h,
            pivot,
            reach: peak(boundary.points.iter().map(|&point| norm(point))) + rounding,
            boundary,
            rounding,
            volume: 0.0,
            inertia: Matrix::default(),
            signed_distance: OnceLock::new(),
            rim: OnceLock::new(),
        };
        if !matches!(geometry, Geometry::Line { .. }) {
            let (volume, second_moment) = shape.moments();
            shape.volume = volume;
            shape.inertia = second_moment.trace() * Matrix::diagonal(0..3) - second_moment;
        }
        shape
    }

    /// ∫ dV and ∫ x xᵀ dV, summed over the simplices between the pivot and each facet.
    fn moments(&self) -> (f64, Matrix) {
        let d = self.dimension as f64;
        let radius = self.rounding;
        if self.is_ball() {
            let volume = PI * radius * radius * if self.dimension == 2 { 1.0 } else { 4.0 / 3.0 * radius };
            return (volume, volume * radius * radius / (d + 2.0) * Matrix::diagonal(0..self.dimension));
        }
        facets_of(&self.boundary).fold((0.0, Matrix::default()), |(volume, moment), facet| {
            let corners = facet.corners();
            let part = dot(facet.corners()[0], facet.area_vector()) / d;
            let of_sum = Matrix::square_of(corners.iter().copied().sum());
            let squares = corners.iter().fold(of_sum, |sum, &corner| sum + Matrix::square_of(corner));
            (volume + part, moment + part / ((d + 1.0) * (d + 2.0)) * squares)
        })
    }

    /// Whether the shape is a disk or a sphere.
    pub fn is_ball(&self) -> bool {
        self.boundary.points.len() == 1
    }

    pub fn is_line(&self) -> bool {
        self.volume == 0.0
    }

    /// The shape's points that reach furthest in each direction along each axis, when it has this `pose`.
    pub fn extremes(&self, pose: Pose) -> Vec<Point<3>> {
        let rotation = pose.rotation();
        let corners: Vec<_> = self.boundary.points.iter().map(|&corner| pose.linear + rotation * corner).collect();
        let ends = bounds(&corners);
        let extreme = |(axis, end): (usize, usize)| {
            let corner = corners.iter().find(|corner| corner[axis] == ends[end][axis])?;
            Some(*corner + (2.0 * end as f64 - 1.0) * self.rounding * Vector::along(axis))
        };
        (0..self.dimension).flat_map(|axis| [(axis, 0), (axis, 1)]).filter_map(extreme).collect()
    }

    /// Whether one piece of a mesh reaches into another.
    pub fn overlaps_itself(&self) -> bool {
        let is_buried = |facet: Facet| {
            let middle = crate::numerics::vector::mean(facet.corners());
            facet.area_vector() != Vector::ZERO
                && self.signed_distance().contains(middle + 1e-7 * self.reach * unit(facet.area_vector()))
        };
        self.dimension == 3 && !self.is_ball() && facets_of(&self.boundary).any(is_buried)
    }

    fn signed_distance(&self) -> &SignedDistance {
        self.signed_distance
            .get_or_init(|| SignedDistance::new(&self.boundary, self.rounding, self.reach, self.dimension, self.h))
    }

    /// The exact distance of a point in the body's own frame, negative inside, and the direction in which it grows.
    pub fn nearest(&self, point: Point<3>) -> (f64, Vector<3>) {
        self.signed_distance().exact(point)
    }

    /// A faster estimate of the distance that [`nearest`](Self::nearest) gives. Within a cell of the boundary its error is
    /// about h²/R. Further away its magnitude may be too small.
    #[inline]
    pub fn distance(&self, point: Point<3>) -> f64 {
        if self.is_ball() { norm(point) - self.reach } else { self.signed_distance().interpolated(point) }
    }

    /// The offset of `point` from each facet that is within `range` of it.
    pub fn offsets_within(&self, point: Point<3>, range: f64) -> impl Iterator<Item = Vector<3>> {
        self.signed_distance().offsets_within(point, range)
    }

    /// The corners, and points along the edges at most a cell apart, each with the outward normal there.
    /// Wherever two shapes touch, one of them has such a point nearby.
    pub fn rim(&self) -> &[(Point<3>, Vector<3>)] {
        self.rim.get_or_init(|| {
            let points = &self.boundary.points;
            let normals = facets_of(&self.boundary).map(|facet| unit(facet.area_vector()));
            let edges: Vec<((usize, usize), Vector<3>)> = match &self.boundary.topology {
                Topology::Mesh(triangles) => {
                    let sides = triangles.iter().zip(normals).flat_map(|(&[a, b, c], normal)| {
                        [(a, b), (b, c), (c, a)].map(|(from, to)| ((from as usize, to as usize), normal))
                    });
                    let beside: HashMap<_, _> = sides.collect();
                    surface::edges(triangles).map(|(a, b)| ((a, b), unit(beside[&(a, b)] + beside[&(b, a)]))).collect()
                }
                _ => curve::edges(points.len()).zip(normals).collect(),
            };
            let mut corners = vec![Vector::ZERO; points.len()];
            let mut inner = Vec::new();
            for ((from, to), normal) in edges {
                [from, to].into_iter().for_each(|end| corners[end] += normal);
                let start = points[from];
                let edge = points[to] - points[from];
                // Between two corners in 2D there has to be a point with the edge's own normal.
                let pieces = (norm(edge) / self.h).ceil().max(if self.dimension == 2 { 2.0 } else { 1.0 });
                inner.extend((1..pieces as usize).map(|piece| (start + piece as f64 / pieces * edge, normal)));
            }
            points.iter().copied().zip(corners.into_iter().map(unit)).chain(inner).collect()
        })
    }

    /// Evenly spaced points on the shape `geometry`, about the pivot, for pictures and for taking hold of.
    pub fn markers(&self, geometry: &Geometry) -> Shell<3> {
        let mut markers = match geometry {
            Geometry::Surface { .. } => geometry.build().0,
            _ => Shell { points: in_space(&geometry.markers()), topology: Topology::Ring },
        };
        markers.points.iter_mut().for_each(|point| *point -= self.pivot);
        markers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;

    fn shape(scene: &str, body: &str, h: f64) -> RigidShape {
        RigidShape::new(
            &Scene::variant(scene, &format!("body=[{{{body}}}]")).unwrap().config.setup.bodies[0].geometry,
            h,
        )
    }

    #[test]
    fn a_rectangle_has_its_exact_measures_whichever_way_it_is_listed() {
        for points in ["[[1,1],[5,1],[5,3],[1,3]]", "[[1,3],[5,3],[5,1],[1,1]]"] {
            let shape = shape("tumbling", &format!("shape='polygon', points={points}"), 0.25);
            assert!((shape.volume - 8.0).abs() < 1e-14 && (shape.inertia.0[2][2] - 8.0 * 20.0 / 12.0).abs() < 1e-13);
            for (point, distance) in [([0.3, 0.6], -0.4), ([2.3, -0.2], 0.3), ([-2.375, 1.5], 0.625)] {
                assert!((shape.distance(resized(point)) - distance).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn a_box_has_its_exact_measures_and_distances_on_coarse_and_fine_grids() {
        let half = Vector([0.5, 0.25, 0.125]);
        let mut random = fastrand::Rng::with_seed(18);
        for h in [0.05, 0.002] {
            let shape = shape("sphere-wake", "shape='box', center=[0.1,0.2,0.3], size=[1,0.5,0.25]", h);
            assert!((shape.volume - 0.125).abs() < 1e-15 && norm(shape.pivot - Vector([0.1, 0.2, 0.3])) < 1e-15);
            for (axis, row) in shape.inertia.0.into_iter().enumerate() {
                let moment = 0.125 * (dot(half, half) - half[axis] * half[axis]) / 3.0;
                assert!(norm(row - moment * Vector::along(axis)) < 1e-16);
            }
            for _ in 0..5000 {
                let point = Point::from_fn(|axis| half[axis] * (3.0 * random.f64() - 1.5));
                let beyond = Vector::<3>::from_fn(|axis| point[axis].abs() - half[axis]);
                let exact = norm(Vector(beyond.map(|part| part.max(0.0))))
                    + beyond.into_iter().fold(f64::MIN, f64::max).min(0.0);
                assert!((shape.nearest(point).0 - exact).abs() < 1e-14);
                // Linear interpolation over h/2 rounds an edge by less than h/4.
                assert!((shape.distance(point).clamp(-h, h) - exact.clamp(-h, h)).abs() < h / 4.0, "{point:?}");
            }
        }
    }

    #[test]
    fn an_ellipsoid_has_the_inertia_of_a_stretched_sphere() {
        let [ball, stretched] = ["shape='sphere', radius=0.5", "shape='ellipsoid', radii=[1,0.5,0.5]"]
            .map(|form| shape("sphere-wake", &format!("{form}, center=[0,0,0]"), 0.1));
        assert!((ball.inertia.0[0][0] - 0.4 * PI / 6.0 * 0.25).abs() < 1e-15);
        assert!((stretched.volume / ball.volume - 2.0).abs() < 2.0 * 0.0025);
        assert!((stretched.inertia.0[0][0] / ball.inertia.0[0][0] - 2.0).abs() < 2.0 * 0.0025 * 5.0 / 3.0);
    }
}
