//! From the grid to a plate's nodes and back, by way of points within its elements.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::elements::Elements;
use crate::grid::mesh::{Mesh, Values};
use crate::input::domain::Domain;
use crate::kernel::{AtSides, Taps};
use crate::parallel::vectorized;
use crate::vector::{Point, Vector};

/// The most that the points are apart, in cells.
const SPACING: f64 = 0.7;

pub struct Transfer {
    mesh: Mesh<2>,
    /// Along each axis: the values at the points of values at the nodes, and the least-squares fit that goes back.
    shapes: [Array2<f64>; 2],
    fits: [Array2<f64>; 2],
    /// For each point, its weights on each component of the velocity.
    taps: Vec<[Taps<2>; 2]>,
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
fn mapped([across, up]: [ArrayView2<f64>; 2], vectors: &[Vector<2>]) -> Vec<Vector<2>> {
    let [x, y] = [0, 1].map(|axis| {
        let component = Array2::from_shape_fn((across.ncols(), up.ncols()), |(i, j)| vectors[i * up.ncols() + j][axis]);
        across.dot(&component).dot(&up.t())
    });
    x.iter().zip(&y).map(|(&x, &y)| Vector([x, y])).collect()
}

impl Transfer {
    /// `clamps` says for each axis whether the low and the high side are clamped.
    pub fn new(elements: &Elements, clamps: [[bool; 2]; 2], domain: &Domain) -> Self {
        let shapes = [0, 1].map(|axis| {
            let (each, nodes) =
                ((elements.size[axis] / (SPACING * domain.h)).ceil().max(2.0) as usize, elements.counts[axis]);
            let hat = |(point, node): (usize, usize)| {
                (1.0 - ((point as f64 + 0.5) / each as f64 - node as f64).abs()).max(0.0)
            };
            Array2::from_shape_fn((each * (nodes - 1), nodes), hat)
        });
        Self {
            mesh: domain.mesh(),
            fits: [0, 1].map(|axis| fit(&shapes[axis], clamps[axis])),
            shapes,
            taps: Vec::new(),
        }
    }

    fn at_points(&self, at_nodes: &[Vector<2>]) -> Vec<Vector<2>> {
        mapped(self.shapes.each_ref().map(|shape| shape.view()), at_nodes)
    }

    /// Finds the weights of the points for nodes that stand at `positions`.
    pub fn locate(&mut self, positions: &[Point<2>]) {
        let (points, mesh) = (self.at_points(positions), &self.mesh);
        self.taps.clear();
        // Rounding down is one instruction only in the later instruction sets.
        vectorized!(_ => for &point in &points {
            self.taps.push([Taps::new(mesh, 0, point, AtSides::Dropped), Taps::new(mesh, 1, point, AtSides::Dropped)]);
        });
    }

    /// The values at the nodes that fit `field` best, where the clamped ones are `given`. The others are given as zero.
    pub fn interpolate(&self, field: &[Values], given: &[Vector<2>]) -> Vec<Vector<2>> {
        let read = |taps: &[Taps<2>; 2]| Vector::from_fn(|axis| taps[axis].interpolate(&field[axis]));
        let mut values: Vec<_> = self.taps.iter().map(read).collect();
        if given.iter().any(|&value| value != Vector::ZERO) {
            values.iter_mut().zip(self.at_points(given)).for_each(|(value, given)| *value -= given);
        }
        let fitted = mapped(self.fits.each_ref().map(|fit| fit.view()), &values);
        fitted.into_iter().zip(given).map(|(fitted, &given)| fitted + given).collect()
    }

    /// Adds `factor` times the density of the nodes' forces to `field`, by the adjoint of that.
    pub fn spread(&self, factor: f64, forces: &[Vector<2>], field: &mut [Values]) {
        let factor = factor / self.mesh.grid().cell_volume();
        for (taps, force) in self.taps.iter().zip(mapped(self.fits.each_ref().map(|fit| fit.t()), forces)) {
            (0..2).for_each(|axis| taps[axis].spread(factor * force[axis], &mut field[axis]));
        }
    }
}
