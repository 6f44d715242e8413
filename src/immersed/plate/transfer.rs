//! From the grid to a plate's nodes and back, by way of points within its elements.

use ndarray::{Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis};

use super::elements::Elements;
use super::shape_functions::ShapeFunctions;
use crate::input::domain::Domain;
use crate::numerics::grid::mesh::{Mesh, Values};
use crate::numerics::kernel::{AtSides, Taps};
use crate::numerics::vector::{Point, Vector};

/// The greatest distance between neighbouring points, in cells.
const SPACING: f64 = 0.7;

pub struct Transfer {
    mesh: Mesh<2>,
    /// The shape functions along each axis.
    shapes: [ShapeFunctions; 2],
    /// For each point, its weights on each component of the velocity.
    taps: Vec<[Taps<2>; 2]>,
}

impl Transfer {
    /// `clamps` says for each axis whether the low and the high side are clamped.
    pub fn new(elements: &Elements, clamps: [[bool; 2]; 2], domain: &Domain) -> Self {
        let shapes = [0, 1].map(|axis| {
            let each = (elements.size[axis] / (SPACING * domain.h)).ceil().max(2.0) as usize;
            ShapeFunctions::new(elements.counts[axis], each, clamps[axis])
        });
        Self { mesh: domain.mesh(), taps: Vec::with_capacity(shapes[0].points() * shapes[1].points()), shapes }
    }

    /// Applies `operator` along each axis of a lattice of vectors.
    /// The operator reads a line of `counts[0]` vectors, and writes a line of `counts[1]` vectors that start as zeros.
    fn along_both_axes(
        &self,
        vectors: &[Vector<2>],
        counts: impl Fn(&ShapeFunctions) -> [usize; 2],
        operator: impl Fn(&ShapeFunctions, ArrayView1<Vector<2>>, ArrayViewMut1<Vector<2>>),
    ) -> Vec<Vector<2>> {
        let along = |axis: usize, from: ArrayView2<Vector<2>>| {
            let mut shape = [from.nrows(), from.ncols()];
            shape[axis] = counts(&self.shapes[axis])[1];
            let mut to = Array2::from_elem(shape, Vector::ZERO);
            for (from, to) in from.lanes(Axis(axis)).into_iter().zip(to.lanes_mut(Axis(axis))) {
                operator(&self.shapes[axis], from, to);
            }
            to
        };
        let lattice = ArrayView2::from_shape(self.shapes.each_ref().map(|shape| counts(shape)[0]), vectors);
        along(1, along(0, lattice.expect("there is a vector for each place")).view()).into_raw_vec_and_offset().0
    }

    /// Applies N, which takes values at the nodes to the points.
    fn at_points(&self, at_nodes: &[Vector<2>]) -> Vec<Vector<2>> {
        self.along_both_axes(at_nodes, |shape| [shape.nodes, shape.points()], ShapeFunctions::to_points)
    }

    /// Applies (NᵀN)⁻¹, with zeros for the nodes that are clamped.
    fn solved(&self, at_nodes: &[Vector<2>]) -> Vec<Vector<2>> {
        self.along_both_axes(at_nodes, |shape| [shape.nodes; 2], ShapeFunctions::solve)
    }

    /// Finds the weights of the points for nodes that stand at `positions`.
    pub fn locate(&mut self, positions: &[Point<2>]) {
        let points = self.at_points(positions);
        let mesh = &self.mesh;
        self.taps.clear();
        for point in points {
            self.taps.push([Taps::new(mesh, 0, point, AtSides::Dropped), Taps::new(mesh, 1, point, AtSides::Dropped)]);
        }
    }

    /// The values at the nodes that fit `field` best.
    /// `given` holds the value of each clamped node, and must be zero at the free nodes.
    pub fn interpolate(&self, field: &[Values], given: &[Vector<2>]) -> Vec<Vector<2>> {
        let read = |taps: &[Taps<2>; 2]| Vector::from_fn(|axis| taps[axis].interpolate(&field[axis]));
        let mut values: Vec<_> = self.taps.iter().map(read).collect();
        if given.iter().any(|&value| value != Vector::ZERO) {
            values.iter_mut().zip(self.at_points(given)).for_each(|(value, given)| *value -= given);
        }
        // Least squares: (NᵀN)⁻¹Nᵀ.
        let sums = self.along_both_axes(&values, |shape| [shape.points(), shape.nodes], ShapeFunctions::to_nodes);
        self.solved(&sums).into_iter().zip(given).map(|(fitted, &given)| fitted + given).collect()
    }

    /// Adds `factor` times the density of the nodes' forces to `field`, by the adjoint of [`interpolate`](Self::interpolate).
    pub fn spread(&self, factor: f64, forces: &[Vector<2>], field: &mut [Values]) {
        let factor = factor / self.mesh.grid().cell_volume();
        for (taps, force) in self.taps.iter().zip(self.at_points(&self.solved(forces))) {
            (0..2).for_each(|axis| taps[axis].spread(factor * force[axis], &mut field[axis]));
        }
    }
}
