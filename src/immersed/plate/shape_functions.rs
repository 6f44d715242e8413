//! Along one side of a plate: the linear shape functions N, which take values at the nodes to points within the elements.

use std::ops::Range;

use ndarray::{ArrayView1, ArrayViewMut1};

use crate::numerics::vector::Vector;

pub struct ShapeFunctions {
    pub nodes: usize,
    /// How far along its element each point lies, from 0 to 1.
    places: Vec<f64>,
    /// The nodes that are not clamped.
    free: Range<usize>,
    /// On the free nodes NᵀN is tridiagonal. This is its off-diagonal entry.
    beside: f64,
    /// The reciprocal of each pivot of NᵀN.
    per_pivot: Vec<f64>,
}

type Line<'a> = ArrayView1<'a, Vector<2>>;
type LineMut<'a> = ArrayViewMut1<'a, Vector<2>>;

impl ShapeFunctions {
    /// The functions of a line of `nodes`, with `each` points in an element. `is_clamped` is for the low and the high end.
    pub fn new(nodes: usize, each: usize, is_clamped: [bool; 2]) -> Self {
        let places: Vec<f64> = (0..each).map(|point| (point as f64 + 0.5) / each as f64).collect();
        let own: f64 = places.iter().map(|s| s * s).sum();
        let beside: f64 = places.iter().map(|s| s * (1.0 - s)).sum();
        let free = usize::from(is_clamped[0])..nodes - usize::from(is_clamped[1]);
        let mut per_pivot = vec![0.0; nodes];
        for node in free.clone() {
            let diagonal = if node == 0 || node + 1 == nodes { own } else { 2.0 * own };
            per_pivot[node] = 1.0 / (diagonal - beside * beside * per_pivot[node.saturating_sub(1)]);
        }
        Self { nodes, places, free, beside, per_pivot }
    }

    pub fn points(&self) -> usize {
        self.places.len() * (self.nodes - 1)
    }

    /// Sets `at_points` to N times the values at the nodes.
    pub fn to_points(&self, at_nodes: Line, mut at_points: LineMut) {
        for element in 0..self.nodes - 1 {
            let low = at_nodes[element];
            let high = at_nodes[element + 1];
            for (point, &s) in self.places.iter().enumerate() {
                at_points[element * self.places.len() + point] = (1.0 - s) * low + s * high;
            }
        }
    }

    /// Adds Nᵀ of the values at the points to `at_nodes`.
    pub fn to_nodes(&self, at_points: Line, mut at_nodes: LineMut) {
        for element in 0..self.nodes - 1 {
            let mut low = Vector::ZERO;
            let mut high = Vector::ZERO;
            for (point, &s) in self.places.iter().enumerate() {
                let value = at_points[element * self.places.len() + point];
                low += (1.0 - s) * value;
                high += s * value;
            }
            at_nodes[element] += low;
            at_nodes[element + 1] += high;
        }
    }

    /// Sets the free nodes of `solution` to (NᵀN)⁻¹ of those of `given`, by Thomas's algorithm.
    pub fn solve(&self, given: Line, mut solution: LineMut) {
        let mut last = Vector::ZERO;
        for node in self.free.clone() {
            last = self.per_pivot[node] * (given[node] - self.beside * last);
            solution[node] = last;
        }
        last = Vector::ZERO;
        for node in self.free.clone().rev() {
            last = solution[node] - self.beside * self.per_pivot[node] * last;
            solution[node] = last;
        }
    }
}
