//! Which points lie inside a closed curve or surface: a ray along x from such a point crosses it an odd number of
//! times.

use super::{Topology, curve, surface};
use crate::numerics::vector::{self, Point, Vector, dot, nearest_image, resized};

/// What a body encloses. A network encloses whatever any of its loops encloses.
pub struct Interior {
    parts: Vec<ClosedShape>,
    /// The periods of the box, as [`nearest_image`] takes them.
    periods: Vector<3>,
}

/// One closed curve or surface, with its facets sorted into bins across the ray, so that a ray meets only a few.
struct ClosedShape {
    /// Triangles in 3D. In 2D they are edges, whose third corner repeats the second.
    facets: Vec<[Point<3>; 3]>,
    is_flat: bool,
    bounds: [Point<3>; 2],
    /// The number of bins along y and along z.
    counts: [usize; 2],
    /// Each facet with each bin that it reaches, as (bin, facet) in order; and where each bin's entries begin.
    entries: Vec<(usize, usize)>,
    starts: Vec<usize>,
}

impl Interior {
    pub fn new<const D: usize>(topology: &Topology, points: &[Point<D>], periods: Vector<3>) -> Self {
        let ring = |points: &[Point<D>]| {
            let edges = curve::edges(points.len()).map(|(from, to)| [from, to, to].map(|end| resized(points[end])));
            ClosedShape::new(edges.collect(), true)
        };
        let parts = match topology {
            Topology::Ring => vec![ring(points)],
            Topology::Network(network) => network.loops.iter().map(|chain| ring(&chain.points(points))).collect(),
            Topology::Mesh(triangles) => {
                vec![ClosedShape::new(
                    triangles.iter().map(|corners| surface::corners(points, corners)).collect(),
                    false,
                )]
            }
        };
        Self { parts, periods }
    }

    /// The lowest and the highest corner of the box around the interior.
    pub fn bounds(&self) -> [Point<3>; 2] {
        vector::bounds(&self.parts.iter().flat_map(|part| part.bounds).collect::<Vec<_>>())
    }

    /// Whether `point` itself is inside.
    pub fn contains(&self, point: Point<3>) -> bool {
        self.parts.iter().any(|part| part.contains(point))
    }

    /// Whether `point` or its nearest periodic image is inside.
    pub fn contains_image_of(&self, point: Point<3>) -> bool {
        self.parts.iter().any(|part| {
            let shift = nearest_image(point - 0.5 * (part.bounds[0] + part.bounds[1]), self.periods);
            part.contains(point) || shift != Vector::ZERO && part.contains(point + shift)
        })
    }
}

impl ClosedShape {
    fn new(facets: Vec<[Point<3>; 3]>, is_flat: bool) -> Self {
        let counts = if is_flat { [facets.len() / 2 + 1, 1] } else { [facets.len().isqrt() / 2 + 1; 2] };
        let bounds = vector::bounds(facets.as_flattened());
        let mut shape = Self { facets, is_flat, bounds, counts, entries: Vec::new(), starts: Vec::new() };
        for (index, facet) in shape.facets.iter().enumerate() {
            let [low, high] = vector::bounds(facet).map(|corner| shape.bin_of(corner));
            for row in low[0]..=high[0] {
                shape.entries.extend((low[1]..=high[1]).map(|column| (row * counts[1] + column, index)));
            }
        }
        shape.entries.sort_unstable();
        let start = |bin: usize| shape.entries.partition_point(|&(other, _)| other < bin);
        shape.starts = (0..=counts[0] * counts[1]).map(start).collect();
        shape
    }

    fn bin_of(&self, point: Point<3>) -> [usize; 2] {
        let [low, high] = self.bounds;
        [1, 2].map(|axis| {
            let count = self.counts[axis - 1];
            let fraction = (point[axis] - low[axis]) / (high[axis] - low[axis]);
            ((fraction * count as f64) as usize).min(count - 1)
        })
    }

    fn contains(&self, point: Point<3>) -> bool {
        if !(0..3).all(|axis| (self.bounds[0][axis]..=self.bounds[1][axis]).contains(&point[axis])) {
            return false;
        }
        let is_crossed = |facet @ [a, b, _]: [Point<3>; 3]| {
            let along_ray = |point: Point<3>| Vector([point[1], point[2]]);
            let (is_in_line, normal) = match self.is_flat {
                true => ((a[1] > point[1]) != (b[1] > point[1]), Vector([b[1] - a[1], a[0] - b[0], 0.0])),
                false => (curve::encloses(&facet.map(along_ray), along_ray(point)), surface::normal(facet)),
            };
            is_in_line && (dot(a - point, normal) > 0.0) == (normal[0] > 0.0)
        };
        let [row, column] = self.bin_of(point);
        let bin = row * self.counts[1] + column;
        let near = &self.entries[self.starts[bin]..self.starts[bin + 1]];
        near.iter().filter(|&&(_, facet)| is_crossed(self.facets[facet])).count() % 2 == 1
    }
}
