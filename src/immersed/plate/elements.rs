//! A plate's bilinear finite elements, in plane strain.
//!
//! The elements are corotational: each element's rotation is removed before its strain is measured. Linear strain would
//! take a rotation for a compression, which would stiffen the plate greatly because the fluid keeps its area.

use std::array::from_fn;

use crate::numerics::geometry::rigid::turned;
use crate::numerics::vector::{Point, Vector, dot, flattened, flattened_mut, unit};

/// About how long an element is, in cells.
const LENGTH: f64 = 2.0;

pub struct Elements {
    /// The number of nodes along each axis.
    pub counts: [usize; 2],
    /// Where each node is at rest, with the second axis varying fastest.
    pub rest: Vec<Point<2>>,
    /// The width and height of an element.
    pub size: Vector<2>,
    /// The force on each of an element's four corners from a displacement of each, along each axis.
    matrix: [[f64; 8]; 8],
}

impl Elements {
    /// The elements of a rectangle with the lowest and highest corner `bounds`, on cells of side `h`.
    pub fn new([low, high]: [Point<2>; 2], h: f64) -> Self {
        let counts = (high - low).map(|length| (length / (LENGTH * h) + 1e-9).round().max(1.0) as usize + 1);
        let size = Vector::from_fn(|axis| (high[axis] - low[axis]) / (counts[axis] - 1) as f64);
        let node =
            |index: usize| low + Vector([size[0] * (index / counts[1]) as f64, size[1] * (index % counts[1]) as f64]);
        Self { counts, rest: (0..counts[0] * counts[1]).map(node).collect(), size, matrix: [[0.0; 8]; 8] }
    }

    /// Sets Young's modulus and Poisson's ratio.
    pub fn set_material(&mut self, modulus: f64, poisson: f64) {
        let mu = modulus / (2.0 + 2.0 * poisson);
        let lambda = modulus * poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson));
        let size = self.size;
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
        self.matrix = from_fn(|row| {
            from_fn(|column| {
                let a = row / 2;
                let i = row % 2;
                let b = column / 2;
                let j = column % 2;
                let shear = if i == j { overlap(a, 0, b, 0) + overlap(a, 1, b, 1) } else { 0.0 };
                // Only an element's mean dilation counts. The exact integral would resist bending as Poisson's ratio nears ½.
                let dilation = side(a, i) * side(b, j) * size[1 - i] / (4.0 * size[j]);
                -lambda * dilation - mu * (overlap(a, j, b, i) + shear)
            })
        });
    }

    /// The elastic force on each node at these displacements, and the energy that they store.
    pub fn forces(&self, displacements: &[Vector<2>]) -> (Vec<Vector<2>>, f64) {
        let [columns, rows] = self.counts;
        let Vector([width, height]) = self.size;
        let mut forces = vec![Vector::ZERO; self.rest.len()];
        let mut energy = 0.0;
        let shape = [[0.0, 0.0], [0.0, height], [width, 0.0], [width, height]].map(Vector);
        for first in (0..columns - 1).flat_map(|column| column * rows..(column + 1) * rows - 1) {
            let corners = [first, first + 1, first + rows, first + rows + 1];
            let now: [Point<2>; 4] = from_fn(|k| shape[k] + (displacements[corners[k]] - displacements[first]));
            let across = now[2] + now[3] - now[1];
            let up = now[1] + now[3] - now[2];
            let Vector([cos, sin]) =
                unit(Vector([across[0] / width + up[1] / height, across[1] / width - up[0] / height]));
            let strained: [Vector<2>; 4] = from_fn(|k| turned(now[k], (-sin, cos)) - shape[k]);
            let mut sums = [Vector::ZERO; 4];
            // The matrix is symmetric, so its rows serve as its columns.
            for (&moved, response) in flattened(&strained).iter().zip(&self.matrix) {
                flattened_mut(&mut sums).iter_mut().zip(response).for_each(|(sum, entry)| *sum += moved * entry);
            }
            for ((corner, sum), strained) in corners.into_iter().zip(sums).zip(strained) {
                forces[corner] += turned(sum, (sin, cos));
                energy -= dot(strained, sum) / 2.0;
            }
        }
        (forces, energy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uniform_strain_stores_its_exact_energy_however_the_plate_is_turned() {
        let mut plate = Elements::new([[1.0, 0.0], [1.3, 0.8]].map(Vector), 0.05);
        plate.set_material(26.0, 0.3);
        let mu = 10.0;
        let lambda = 15.0;
        for ([a, b, d], angle) in [([0.1, 0.0, 0.0], 0.0f64), ([0.02, 0.05, -0.07], 0.8), ([0.0; 3], -2.0)] {
            let moved = |&rest @ Vector([x, y]): &Point<2>| {
                turned(rest + Vector([a * x + b * y, b * x + d * y]), angle.sin_cos()) - rest
            };
            let (forces, energy) = plate.forces(&plate.rest.iter().map(moved).collect::<Vec<_>>());
            let density = lambda / 2.0 * (a + d) * (a + d) + mu * (a * a + d * d + 2.0 * b * b);
            assert!(
                (energy - 0.24 * density).abs() < 1e-13
                    && crate::numerics::vector::norm(forces[plate.counts[1] + 1]) < 1e-13
            );
        }
    }
}
