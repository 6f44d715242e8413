//! A linear-elastic rectangle, clamped to a wall, whose virtual force is F = ∇·σ(displacement).
//!
//! The displacement lives on the nodes of bilinear finite elements, which move with the fluid. Each element's
//! strain is measured after turning it back. The fluid keeps the plate's true area, so a turn that was
//! taken for a compression would stiffen it greatly.
//!
//! Elements are coarser than the grid, and meet it at points that are finer. The fluid then feels every
//! way in which the plate can deform; with a node at each point, the ways that it hardly feels would creep for ever.

use std::array::from_fn;

use ndarray::{Array2, ArrayView2, Axis, s};
use serde::{Deserialize, Serialize};

use crate::body::rigid::{Pose, turned};
use crate::grid::mesh::{Mesh, Place, Values};
use crate::kernel::{Kernel, Profile};
use crate::parallel::vectorized;
use crate::vector::{Point, add, add_scaled, dot, sub, unit};

/// About how long an element is, and the most that its points are apart, in cells.
const ELEMENT: f64 = 2.0;
const POINTS: f64 = 0.7;
/// The kernel that ties points to the grid, and its width.
const KERNEL: Kernel = Kernel::Bspline3;
const WIDTH: usize = 3;

/// The faces that one component of a point reads along each axis, with their weights.
type Taps = [[(usize, f64); WIDTH]; 2];

pub struct Plate {
    /// The nodes along each axis.
    pub counts: [usize; 2],
    pub rest: Vec<Point<2>>,
    pub state: PlateState,
    is_clamped: Vec<bool>,
    /// Along each axis: the values at the points of values at the nodes, and the least-squares fit that goes back.
    shapes: [Array2<f64>; 2],
    fits: [Array2<f64>; 2],
    /// The force on each of an element's four corners from a displacement of each, along each axis.
    element: [[f64; 8]; 8],
    profile: Profile,
    stencils: Vec<[Taps; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlateState {
    pub displacements: Vec<Point<2>>,
    /// The force that the wall bears, which is the fluid's on the plate, and its moment about the plate's centre.
    pub load: Pose,
}

/// (NᵀN)⁻¹Nᵀ for the shape functions N, with zeros for the ends that are clamped.
fn fit(shape: &Array2<f64>, is_clamped: [bool; 2]) -> Array2<f64> {
    let mut free = shape.clone();
    let ends =
        [0, shape.ncols() - 1].into_iter().zip(is_clamped).filter_map(|(node, is_clamped)| is_clamped.then_some(node));
    ends.clone().for_each(|node| free.column_mut(node).fill(0.0));
    let (mut gram, mut fit) = (free.t().dot(&free), free.reversed_axes());
    ends.for_each(|node| gram[[node, node]] = 1.0);
    // The matrix is tridiagonal: eliminate downward, then upward.
    let pairs = (1..gram.nrows()).map(|node| (node - 1, node));
    for (from, to) in pairs.clone().chain(pairs.rev().map(|(low, high)| (high, low))) {
        let factor = -gram[[to, from]] / gram[[from, from]];
        for matrix in [&mut gram, &mut fit] {
            let (from, mut to) = matrix.multi_slice_mut((s![from, ..], s![to, ..]));
            to.scaled_add(factor, &from);
        }
    }
    fit / gram.diag().insert_axis(Axis(1))
}

/// Applies one matrix along each axis of a lattice of vectors.
fn mapped([across, up]: [ArrayView2<f64>; 2], vectors: &[Point<2>]) -> Vec<Point<2>> {
    let [x, y] = [0, 1].map(|axis| {
        across
            .dot(&Array2::from_shape_fn((across.ncols(), up.ncols()), |(i, j)| vectors[i * up.ncols() + j][axis]))
            .dot(&up.t())
    });
    x.iter().zip(&y).map(|(&x, &y)| [x, y]).collect()
}

impl Plate {
    /// A rectangle with the lowest and highest corner `bounds`, held wherever `is_on_wall`.
    pub fn new([low, high]: [Point<2>; 2], h: f64, is_on_wall: impl Fn(Point<2>) -> bool) -> Self {
        let size = sub(high, low);
        let elements = size.map(|length| (length / (ELEMENT * h)).round().max(1.0) as usize);
        let counts = elements.map(|count| count + 1);
        let is_side_clamped = |axis: usize| {
            [low, high].map(|end| is_on_wall(from_fn(|a| if a == axis { end[a] } else { low[a] + size[a] / 2.0 })))
        };
        let shapes = [0, 1].map(|axis| {
            let each = (size[axis] / elements[axis] as f64 / (POINTS * h)).ceil().max(2.0) as usize;
            let hat = |(point, node): (usize, usize)| {
                (1.0 - ((point as f64 + 0.5) / each as f64 - node as f64).abs()).max(0.0)
            };
            Array2::from_shape_fn((each * elements[axis], counts[axis]), hat)
        });
        let node = |index: usize| {
            [0, 1].map(|axis| {
                low[axis] + size[axis] * [index / counts[1], index % counts[1]][axis] as f64 / (counts[axis] - 1) as f64
            })
        };
        let rest: Vec<_> = (0..counts[0] * counts[1]).map(node).collect();
        Self {
            counts,
            state: PlateState { displacements: vec![[0.0; 2]; rest.len()], load: Pose::default() },
            is_clamped: rest.iter().map(|&node| is_on_wall(node)).collect(),
            element: [[0.0; 8]; 8],
            profile: Profile::new(KERNEL),
            stencils: vec![Default::default(); shapes[0].nrows() * shapes[1].nrows()],
            fits: [0, 1].map(|axis| fit(&shapes[axis], is_side_clamped(axis))),
            shapes,
            rest,
        }
    }

    /// Sets Young's modulus and Poisson's ratio, in plane strain.
    pub fn set_material(&mut self, modulus: f64, poisson: f64) {
        let (mu, lambda) =
            (modulus / (2.0 + 2.0 * poisson), modulus * poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson)));
        let size = sub(self.rest[self.counts[1] + 1], self.rest[0]);
        let side = |corner: usize, axis: usize| if corner >> (1 - axis) & 1 == 1 { 1.0 } else { -1.0 };
        // The exact integral of ∂ᵢN_a ∂ⱼN_b over an element.
        let overlap = |a: usize, i: usize, b: usize, j: usize| {
            let along = side(a, i) * side(b, j);
            if i == j {
                along * size[1 - i] / size[i] * (3.0 + side(a, 1 - i) * side(b, 1 - i)) / 12.0
            } else {
                along / 4.0
            }
        };
        self.element = from_fn(|row| {
            from_fn(|column| {
                let (a, i, b, j) = (row / 2, row % 2, column / 2, column % 2);
                let shear = if i == j { overlap(a, 0, b, 0) + overlap(a, 1, b, 1) } else { 0.0 };
                // Only an element's mean dilation counts. The exact integral would resist bending as Poisson's ratio nears ½.
                let dilation = side(a, i) * side(b, j) * size[1 - i] / (4.0 * size[j]);
                -lambda * dilation - mu * (overlap(a, j, b, i) + shear)
            })
        });
    }

    /// The elastic force on each node at these displacements, and the energy that they store.
    pub fn forces(&self, displacements: &[Point<2>]) -> (Vec<Point<2>>, f64) {
        let ([columns, rows], mut forces, mut energy) = (self.counts, vec![[0.0; 2]; self.rest.len()], 0.0);
        let [width, height] = sub(self.rest[rows + 1], self.rest[0]);
        let shape = [[0.0, 0.0], [0.0, height], [width, 0.0], [width, height]];
        for first in (0..columns - 1).flat_map(|column| column * rows..(column + 1) * rows - 1) {
            let corners = [first, first + 1, first + rows, first + rows + 1];
            let now: [Point<2>; 4] = from_fn(|k| add(shape[k], sub(displacements[corners[k]], displacements[first])));
            let (across, up) = (sub(add(now[2], now[3]), now[1]), sub(add(now[1], now[3]), now[2]));
            let [cos, sin] = unit([across[0] / width + up[1] / height, across[1] / width - up[0] / height]);
            let strained: [Point<2>; 4] = from_fn(|k| sub(turned(now[k], (-sin, cos)), shape[k]));
            let mut sums = [[0.0; 2]; 4];
            // The matrix is symmetric, so its rows serve as its columns.
            for (&moved, response) in strained.as_flattened().iter().zip(&self.element) {
                sums.as_flattened_mut().iter_mut().zip(response).for_each(|(sum, entry)| *sum += moved * entry);
            }
            for ((corner, sum), strained) in corners.into_iter().zip(sums).zip(strained) {
                forces[corner] = add(forces[corner], turned(sum, (sin, cos)));
                energy -= dot(strained, sum) / 2.0;
            }
        }
        (forces, energy)
    }

    pub fn position(&self, node: usize) -> Point<2> {
        add(self.rest[node], self.state.displacements[node])
    }

    /// Finds the weights of the points where they now stand. Faces on or beyond a wall get none.
    pub fn locate(&mut self, mesh: &Mesh) {
        let nodes: Vec<_> = (0..self.rest.len()).map(|node| self.position(node)).collect();
        let (points, profile) = (mapped(self.shapes.each_ref().map(|shape| shape.view()), &nodes), &self.profile);
        vectorized!(simd => for (point, stencil) in points.iter().zip(&mut self.stencils) {
            for (axis, ruler) in mesh.0.iter().enumerate() {
                let cells = (point[axis] - ruler.ends()[0]) * ruler.per_width[1];
                for (component, place, shift) in [(axis, Place::Face, 0.0), (1 - axis, Place::Centre, 0.5)] {
                    let (weights, unknowns) = (profile.weights(simd, cells - shift), ruler.unknowns(place));
                    for (lane, tap) in stencil[component][axis].iter_mut().enumerate() {
                        let cell = (weights.first + lane as f64) as i64;
                        let index = (if ruler.is_periodic { cell.rem_euclid(ruler.cells as i64) } else { cell } as usize).wrapping_add(1);
                        *tap = if unknowns.contains(&index) { (index, weights.values[lane]) } else { (1, 0.0) };
                    }
                }
            }
        });
    }

    /// The velocity of each node.
    pub fn interpolate(&self, field: &[Values; 2]) -> Vec<Point<2>> {
        let sum = |field: &Values, [rows, columns]: &Taps| {
            rows.iter()
                .map(|&(i, across)| across * columns.iter().map(|&(j, along)| along * field[[i, j]]).sum::<f64>())
                .sum()
        };
        let at_points: Vec<_> =
            self.stencils.iter().map(|stencil| [0, 1].map(|axis| sum(&field[axis], &stencil[axis]))).collect();
        mapped(self.fits.each_ref().map(|fit| fit.view()), &at_points)
    }

    /// Adds `factor` times each node's force to `field`, by the adjoint of that.
    pub fn spread(&self, factor: f64, forces: &[Point<2>], field: &mut [Values; 2]) {
        for (stencil, force) in self.stencils.iter().zip(mapped(self.fits.each_ref().map(|fit| fit.t()), forces)) {
            for ((field, [rows, columns]), force) in field.iter_mut().zip(stencil).zip(force) {
                for &(i, across) in rows {
                    columns.iter().for_each(|&(j, along)| field[[i, j]] += factor * force * across * along);
                }
            }
        }
    }

    /// The displacements after moving with `velocity` for `dt`.
    pub fn moved(&self, dt: f64, velocity: &[Values; 2]) -> Vec<Point<2>> {
        self.state
            .displacements
            .iter()
            .zip(self.interpolate(velocity))
            .map(|(&moved, flow)| add_scaled(moved, dt, flow))
            .collect()
    }

    /// The forces once the plate has moved with `velocity` for `dt`: F + Δt ∇·σ(u).
    pub fn predict(&mut self, dt: f64, velocity: &[Values; 2]) -> Vec<Point<2>> {
        let (forces, center) = (self.forces(&self.moved(dt, velocity)).0, crate::vector::mean(&self.rest));
        let borne = (0..forces.len()).filter(|&node| self.is_clamped[node]);
        self.state.load = borne.fold(Pose::default(), |sum, node| {
            sum.plus(1.0, Pose::of_force(sub(self.rest[node], center), forces[node]))
        });
        forces
    }

    /// The nodes around its edge, anticlockwise.
    pub fn rim(&self) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = self.counts;
        let low = (0..columns - 1).map(move |column| column * rows).chain((columns - 1) * rows..columns * rows - 1);
        low.clone().chain(low.map(move |node| columns * rows - 1 - node))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uniform_strain_stores_its_exact_energy_however_the_plate_is_turned() {
        let mut plate = Plate::new([[1.0, 0.0], [1.3, 0.8]], 0.05, |_| false);
        plate.set_material(26.0, 0.3);
        let (mu, lambda) = (10.0, 15.0);
        for ([a, b, d], angle) in [([0.1, 0.0, 0.0], 0.0f64), ([0.02, 0.05, -0.07], 0.8), ([0.0; 3], -2.0)] {
            let moved =
                |&[x, y]: &Point<2>| sub(turned([x + a * x + b * y, y + b * x + d * y], angle.sin_cos()), [x, y]);
            let (forces, energy) = plate.forces(&plate.rest.iter().map(moved).collect::<Vec<_>>());
            let density = lambda / 2.0 * (a + d) * (a + d) + mu * (a * a + d * d + 2.0 * b * b);
            assert!(
                (energy - 0.24 * density).abs() < 1e-13 && crate::vector::norm(forces[plate.counts[1] + 1]) < 1e-13
            );
        }
    }
}
