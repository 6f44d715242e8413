//! The signed distance from a rigid shape: exactly, and by interpolation in a table.

use std::sync::OnceLock;

use ndarray::Array3;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use crate::numerics::geometry::interior::Interior;
use crate::numerics::geometry::{Shell, Topology, curve, surface};
use crate::numerics::vector::{Point, Vector, bounds, cross, dot, norm, unit};

/// The most intervals of the table between the pivot and the furthest part of a shape, in 2D and in 3D.
const MOST_INTERVALS: [f64; 2] = [256.0, 56.0];

/// A flat piece of a boundary.
#[derive(Clone, Copy)]
pub enum Facet {
    Edge([Point<3>; 2]),
    Triangle([Point<3>; 3]),
}

impl Facet {
    pub fn corners(&self) -> &[Point<3>] {
        match self {
            Self::Edge(ends) => ends,
            Self::Triangle(corners) => corners,
        }
    }

    /// The outward normal, times the length or the area.
    pub fn area_vector(&self) -> Vector<3> {
        match *self {
            Self::Edge([from, to]) => cross(to - from, Vector::along(2)),
            Self::Triangle(corners) => 0.5 * surface::normal(corners),
        }
    }

    /// The vector from the facet's nearest point to `point`.
    fn offset(&self, point: Point<3>) -> Vector<3> {
        match *self {
            Self::Edge([from, to]) if from == to => point - from,
            Self::Edge([from, to]) => {
                let edge = to - from;
                point - (from + (dot(point - from, edge) / dot(edge, edge)).clamp(0.0, 1.0) * edge)
            }
            Self::Triangle([a, b, c]) => {
                let normal = surface::normal([a, b, c]);
                let is_beyond = |&[from, to]: &[Point<3>; 2]| dot(cross(to - from, point - from), normal) <= 0.0;
                let edges = [[a, b], [b, c], [c, a]].into_iter().filter(is_beyond);
                let nearest =
                    edges.map(|edge| Self::Edge(edge).offset(point)).min_by(|a, b| dot(*a, *a).total_cmp(&dot(*b, *b)));
                nearest.unwrap_or_else(|| dot(point - a, normal) / dot(normal, normal) * normal)
            }
        }
    }
}

impl RTreeObject for Facet {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        let [low, high] = bounds(self.corners());
        AABB::from_corners(low.0, high.0)
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let offset = self.offset(Vector(*point));
        dot(offset, offset)
    }
}

/// The edges or the triangles of `boundary`.
pub fn facets_of(boundary: &Shell<3>) -> impl Iterator<Item = Facet> {
    let points = &boundary.points;
    let (edges, triangles) = match &boundary.topology {
        Topology::Mesh(triangles) => (0, &triangles[..]),
        _ => (points.len(), &[][..]),
    };
    let edges = curve::edges(points.len()).take(edges).map(|(from, to)| Facet::Edge([points[from], points[to]]));
    edges.chain(triangles.iter().map(|triangle| Facet::Triangle(surface::corners(points, triangle))))
}

pub struct SignedDistance {
    facets: RTree<Facet>,
    /// `None` for a ball or a line, whose boundary encloses nothing until it is rounded.
    interior: Option<Interior>,
    rounding: f64,
    reach: f64,
    /// Distances on a lattice about the pivot, with `half` nodes to either side along each axis.
    table: OnceLock<Array3<f64>>,
    spacing: f64,
    /// How far the lattice reaches beyond the shape.
    margin: f64,
    half: [usize; 3],
    /// Beyond this distance, a node may hold a value of smaller magnitude than its true distance.
    band: f64,
    /// Whether the lattice is too coarse to give the distances within the band.
    is_coarse: bool,
}

impl SignedDistance {
    /// For the shape within `rounding` of `boundary`, which has `reach` from its pivot, on a grid of spacing `h`.
    pub fn new(boundary: &Shell<3>, rounding: f64, reach: f64, dimension: usize, h: f64) -> Self {
        let spacing = (h / 2.0).max(reach / MOST_INTERVALS[dimension - 2]);
        let [low, high] = bounds(&boundary.points);
        // On a stretched grid, which is 2D, a cell may be many times h wide.
        let extent = |axis: usize| if dimension == 2 { reach } else { high[axis].max(-low[axis]) };
        Self {
            facets: RTree::bulk_load(facets_of(boundary).collect()),
            interior: if rounding == 0.0 {
                Some(Interior::new(&boundary.topology, &boundary.points, Vector::ZERO))
            } else {
                None
            },
            rounding,
            reach,
            table: OnceLock::new(),
            spacing,
            margin: 4.0 * h,
            half: [0, 1, 2]
                .map(|axis| usize::from(axis < dimension) * ((extent(axis) + 4.0 * h) / spacing).ceil() as usize),
            band: if dimension == 2 { f64::INFINITY } else { h + 2.0 * spacing },
            is_coarse: dimension == 3 && spacing > h / 2.0,
        }
    }

    pub fn contains(&self, point: Point<3>) -> bool {
        self.interior.as_ref().is_some_and(|interior| interior.contains(point))
    }

    /// The distance, negative inside, and the direction in which it grows.
    pub fn exact(&self, point: Point<3>) -> (f64, Vector<3>) {
        let nearest = if dot(point, point).is_finite() { self.facets.nearest_neighbor(&point.0) } else { None };
        let Some(facet) = nearest else {
            return (f64::INFINITY, Vector::ZERO);
        };
        let offset = facet.offset(point);
        let sign = if self.contains(point) { -1.0 } else { 1.0 };
        let distance = norm(offset);
        let normal = if distance > 1e-9 * self.reach { sign / distance * offset } else { unit(facet.area_vector()) };
        (sign * distance - self.rounding, normal)
    }

    pub fn offsets_within(&self, point: Point<3>, range: f64) -> impl Iterator<Item = Vector<3>> {
        self.facets.locate_within_distance(point.0, range * range).map(move |facet| facet.offset(point))
    }

    /// Fills the table. From one node to the next the distance changes by at most the spacing, so a node that is far from
    /// the boundary takes a bound from its neighbour and needs no search.
    fn tabulate(&self) -> Array3<f64> {
        let counts = self.half.map(|half| 2 * half + 1);
        let mut values = vec![0.0; counts.iter().product()];
        for (row, values) in values.chunks_mut(counts[2]).enumerate() {
            let mut last = 0.0f64;
            for (k, value) in values.iter_mut().enumerate() {
                let index = [row / counts[1], row % counts[1], k];
                last = if last.abs() > self.band + self.spacing {
                    last - self.spacing.copysign(last)
                } else {
                    self.exact(Point::from_fn(|axis| (index[axis] as f64 - self.half[axis] as f64) * self.spacing)).0
                };
                *value = last;
            }
        }
        Array3::from_shape_vec(counts, values).expect("there is a value for each node")
    }

    #[inline]
    pub fn interpolated(&self, point: Point<3>) -> f64 {
        if self.interior.is_none() {
            return self.exact(point).0;
        }
        let at = Point::<3>::from_fn(|axis| point[axis] / self.spacing + self.half[axis] as f64);
        let is_flat = self.half[2] == 0;
        if !(0..3 - usize::from(is_flat)).all(|axis| (0.0..2.0 * self.half[axis] as f64).contains(&at[axis])) {
            return if is_flat { norm(point) - self.reach } else { self.margin };
        }
        let table = self.table.get_or_init(|| self.tabulate());
        let [i, j, k] = at.map(|at| at as usize);
        let mix = |axis: usize, [low, high]: [f64; 2]| (1.0 - at[axis].fract()) * low + at[axis].fract() * high;
        let layer = |k| mix(0, [i, i + 1].map(|i| mix(1, [table[[i, j, k]], table[[i, j + 1, k]]])));
        let distance = if is_flat { layer(0) } else { mix(2, [layer(k), layer(k + 1)]) };
        if self.is_coarse && distance.abs() < self.band { self.exact(point).0 } else { distance }
    }
}
