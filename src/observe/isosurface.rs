//! The surface on which a scalar on a lattice has a given value, by the method of surface nets.
//!
//! Each cell of the lattice that the surface passes through gets one vertex, at the mean of the places where the surface
//! crosses the cell's edges. The four vertices around each such edge make two triangles.

use ndarray::Array3;

use crate::numerics::geometry::Triangle;
use crate::numerics::vector::{Point, Vector, dot, unit};

/// The index of a point of the lattice along each axis.
pub type Node = [usize; 3];

/// A level surface, which is closed except where it meets a side of the lattice.
/// Its inside is where the scalar is above the level.
#[derive(Clone, Debug, Default)]
pub struct Isosurface {
    pub points: Vec<Point<3>>,
    /// The outward unit normal at each point, from the scalar's gradient.
    pub normals: Vec<Vector<3>>,
    pub triangles: Vec<Triangle>,
}

impl Isosurface {
    /// The points are in units of the lattice's spacing, from its first node.
    pub fn new(values: &Array3<f32>, level: f32) -> Self {
        let mut surface = Self::default();
        let shape = Node::from(values.dim());
        let flat = values.as_slice().expect("the values are in order");
        let strides = [shape[1] * shape[2], shape[2], 1];
        // For each cell, by its lowest node: one more than the index of its vertex, or zero.
        let mut vertices = Array3::<u32>::zeros(shape);
        for axis in 0..3 {
            let across = (axis + 1) % 3;
            let up = (axis + 2) % 3;
            let edges = flat.iter().zip(&flat[strides[axis]..]).enumerate();
            for (offset, (&from, _)) in edges.filter(|(_, (from, to))| (**from > level) != (**to > level)) {
                let node: Node = std::array::from_fn(|axis| offset / strides[axis] % shape[axis]);
                let has_four_cells = [across, up].iter().all(|&other| (1..shape[other] - 1).contains(&node[other]));
                if node[axis] + 1 == shape[axis] || !has_four_cells {
                    continue;
                }
                let mut corners = [[1, 1], [0, 1], [0, 0], [1, 0]].map(|back| {
                    let mut cell = node;
                    cell[across] = node[across] - back[0];
                    cell[up] = node[up] - back[1];
                    if vertices[cell] == 0 {
                        surface.points.push(vertex(values, level, cell));
                        vertices[cell] = surface.points.len() as u32;
                    }
                    vertices[cell] - 1
                });
                if from <= level {
                    corners.reverse();
                }
                surface.join(corners);
            }
        }
        let normal = |&point: &Point<3>| -unit(interpolated(point, shape, |node| gradient(values, node)));
        Self { normals: surface.points.iter().map(normal).collect(), ..surface }
    }

    /// Splits a quadrilateral along its shorter diagonal.
    fn join(&mut self, [a, b, c, d]: [u32; 4]) {
        let square = |from: u32, to: u32| {
            let diagonal = self.points[to as usize] - self.points[from as usize];
            dot(diagonal, diagonal)
        };
        let halves = if square(a, c) <= square(b, d) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
        self.triangles.extend(halves);
    }
}

/// The node at one of the eight corners of a cell. Bit `axis` of `corner` is set at the high end of that axis.
fn corner_of(cell: Node, corner: usize) -> Node {
    [cell[0] + (corner & 1), cell[1] + (corner >> 1 & 1), cell[2] + (corner >> 2)]
}

fn vertex(values: &Array3<f32>, level: f32, cell: Node) -> Point<3> {
    let excess: [f64; 8] = std::array::from_fn(|corner| f64::from(values[corner_of(cell, corner)]) - f64::from(level));
    let mut sum = Vector::ZERO;
    let mut count = 0.0;
    for axis in 0..3 {
        for low in (0..8).filter(|corner| corner >> axis & 1 == 0) {
            let [from, to] = [excess[low], excess[low | 1 << axis]];
            if (from > 0.0) != (to > 0.0) {
                sum += Vector(corner_of(cell, low).map(|index| index as f64));
                sum[axis] += from / (from - to);
                count += 1.0;
            }
        }
    }
    sum / count
}

/// The gradient at `node` by centred differences, or by one-sided ones on the lattice's sides.
fn gradient(values: &Array3<f32>, node: Node) -> Vector<3> {
    Vector::from_fn(|axis| {
        let mut low = node;
        let mut high = node;
        low[axis] = node[axis].saturating_sub(1);
        high[axis] = (node[axis] + 1).min(values.shape()[axis] - 1);
        f64::from(values[high] - values[low]) / (high[axis] - low[axis]) as f64
    })
}

/// Linear interpolation of a vector that is known at the nodes of a lattice of this `shape`, in units of whose spacing `point` is.
pub fn interpolated(point: Point<3>, shape: Node, at_node: impl Fn(Node) -> Vector<3>) -> Vector<3> {
    let cell: Node = std::array::from_fn(|axis| (point[axis] as usize).min(shape[axis] - 2));
    let share = |node: Node| (0..3).map(|axis| 1.0 - (point[axis] - node[axis] as f64).abs()).product::<f64>();
    (0..8).map(|corner| corner_of(cell, corner)).map(|node| share(node) * at_node(node)).sum()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::f64::consts::PI;

    use super::*;
    use crate::numerics::geometry::surface;
    use crate::numerics::vector::norm;

    fn sampled(shape: Node, value: impl Fn(Point<3>) -> f64) -> Array3<f32> {
        Array3::from_shape_fn(shape, |node| value(Vector(Node::from(node).map(|index| index as f64))) as f32)
    }

    /// Whether as many triangles run along each edge one way as the other.
    fn is_closed(triangles: &[Triangle]) -> bool {
        let mut balance = HashMap::<_, i32>::new();
        for (from, to) in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            *balance.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
        }
        balance.values().all(|&count| count == 0)
    }

    #[test]
    fn a_torus_is_closed_and_its_area_volume_and_place_converge_at_second_order() {
        let errors = |tube: f64| {
            let ring = 2.5 * tube;
            let center = tube * Vector([4.03, 4.11, 1.57]);
            let from_core = |point: Point<3>| {
                let offset = point - center;
                offset - ring * unit(Vector([offset[0], offset[1], 0.0]))
            };
            let shape = [8.0, 9.0, 3.5].map(|side| (side * tube) as usize + 1);
            let Isosurface { points, normals, triangles } =
                Isosurface::new(&sampled(shape, |point| -norm(from_core(point))), -tube as f32);
            assert!(is_closed(&triangles));
            assert_eq!(2 * points.len(), triangles.len(), "a torus has Euler characteristic 0");
            assert!(points.iter().zip(&normals).all(|(&point, &normal)| dot(normal, unit(from_core(point))) > 0.999));
            let area = triangles.iter().map(|t| norm(surface::normal(surface::corners(&points, t))) / 2.0).sum::<f64>();
            [
                (area / (4.0 * PI * PI * ring * tube) - 1.0).abs(),
                (surface::volume(&points, &triangles) / (2.0 * PI * PI * ring * tube * tube) - 1.0).abs(),
                crate::numerics::vector::peak(points.iter().map(|&point| norm(from_core(point)) / tube - 1.0)),
            ]
        };
        let coarse = errors(4.0);
        let fine = errors(8.0);
        assert!(
            coarse.iter().zip(fine).all(|(coarse, fine)| fine < 0.01 && coarse / fine > 3.0),
            "{coarse:?} {fine:?}"
        );
    }

    #[test]
    fn the_surface_of_noise_is_closed_where_it_keeps_clear_of_the_sides() {
        let mut random = fastrand::Rng::with_seed(18);
        for _ in 0..50 {
            let shape = [(); 3].map(|()| random.usize(3..9));
            let is_within = |node: Node| (0..3).all(|axis| (1..shape[axis] - 1).contains(&node[axis]));
            // Some values lie exactly on the level.
            let values =
                Array3::from_shape_fn(shape, |node| if is_within(node.into()) { random.u8(0..4).into() } else { 0.0 });
            let Isosurface { points, triangles, .. } = Isosurface::new(&values, 1.0);
            assert!(is_closed(&triangles) && points.iter().all(|&point| norm(point).is_finite()));
            assert_eq!(triangles.is_empty(), values.iter().all(|&value| value <= 1.0));
        }
    }
}
