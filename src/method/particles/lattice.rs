//! Staggered fields with two ghost cells on every side, which upwind differences and walls need.

use std::array::from_fn;

use crate::grid::Grid;
use crate::vector::Point;

const GHOSTS: usize = 2;

/// For each axis and end, whether the wall there holds the fluid; if not, it lets it slip.
pub type Walls = [[bool; 2]; 2];
pub type Vector<const D: usize> = [Vec<f64>; D];

/// The shape of a field. Where a function takes a `component`, none stands for a scalar at the cell centres.
#[derive(Clone, Copy)]
pub struct Lattice<const D: usize> {
    pub grid: Grid<D>,
    /// Without them it is periodic.
    pub walls: Option<Walls>,
    pub strides: [isize; D],
    length: usize,
}

impl<const D: usize> Lattice<D> {
    pub fn new(grid: Grid<D>, walls: Option<Walls>) -> Self {
        let after = |axis: usize| grid.cells[axis..].iter().map(|count| count + 2 * GHOSTS).product::<usize>();
        Self { grid, walls, strides: from_fn(|axis| after(axis + 1) as isize), length: after(0) }
    }

    pub fn scalar(&self) -> Vec<f64> {
        vec![0.0; self.length]
    }

    pub fn vector(&self) -> Vector<D> {
        from_fn(|_| self.scalar())
    }

    pub fn ends(&self, axis: usize) -> [f64; 2] {
        [0, self.grid.cells[axis]].map(|cells| self.grid.origin[axis] + cells as f64 * self.grid.h)
    }

    pub fn offset(component: Option<usize>) -> Point<D> {
        from_fn(|axis| if component == Some(axis) { 0.0 } else { 0.5 })
    }

    pub fn index(&self, cell: [isize; D]) -> usize {
        (0..D).map(|axis| (cell[axis] + GHOSTS as isize) * self.strides[axis]).sum::<isize>() as usize
    }

    /// Each row of cells along the last axis: its first cell, and its place in a field.
    pub fn rows(&self) -> impl Iterator<Item = ([isize; D], std::ops::Range<usize>)> {
        let (cells, across) = (self.grid.cells, if D == 3 { self.grid.cells[1] } else { 1 });
        (0..cells[0] * across).map(move |row| {
            let cell = from_fn(|axis| if axis == D - 1 { 0 } else { [row / across, row % across][axis] as isize });
            (cell, self.index(cell)..self.index(cell) + cells[D - 1])
        })
    }

    pub fn interior<'a>(&'a self, field: &'a [f64]) -> impl Iterator<Item = f64> {
        self.rows().flat_map(|(_, row)| field[row].iter().copied())
    }

    pub fn sample(&self, component: Option<usize>, mut value: impl FnMut(Point<D>) -> f64) -> Vec<f64> {
        let (mut field, offset) = (self.scalar(), Self::offset(component));
        for (mut cell, row) in self.rows() {
            for slot in &mut field[row] {
                *slot =
                    value(from_fn(|axis| self.grid.origin[axis] + (cell[axis] as f64 + offset[axis]) * self.grid.h));
                cell[D - 1] += 1;
            }
        }
        self.fill_ghosts(component, &mut field);
        field
    }

    /// Sets each value to `formula(old value, inputs)`, where each input is a field and a distance along it.
    /// Ghosts are left spoilt.
    #[inline(always)]
    pub fn update<const N: usize>(
        &self,
        out: &mut [f64],
        inputs: [(&[f64], isize); N],
        formula: impl Fn(f64, [f64; N]) -> f64,
    ) {
        let margin = GHOSTS * self.strides[0] as usize;
        let out = &mut out[margin..self.length - margin];
        let inputs = inputs.map(|(field, shift)| &field[margin.wrapping_add_signed(shift)..][..out.len()]);
        for (k, value) in out.iter_mut().enumerate() {
            *value = formula(*value, from_fn(|input| inputs[input][k]));
        }
    }

    pub fn fill_ghosts(&self, component: Option<usize>, field: &mut [f64]) {
        for (axis, &stride) in self.strides.iter().enumerate() {
            let (stride, cells) = (stride as usize, self.grid.cells[axis] as isize);
            // Each ghost layer, the layer that it copies, and the factor.
            let rules = match self.walls {
                None => [(-1, cells - 1, 1.0), (-2, cells - 2, 1.0), (cells, 0, 1.0), (cells + 1, 1, 1.0), (0, 0, 1.0)],
                Some(_) if component == Some(axis) => {
                    [(0, 1, 0.0), (cells, 1, 0.0), (-1, 1, -1.0), (-2, 2, -1.0), (cells + 1, cells - 1, -1.0)]
                }
                Some(walls) => {
                    let [low, high] = walls[axis].map(|holds| if holds && component.is_some() { -1.0 } else { 1.0 });
                    [(-1, 0, low), (-2, 1, low), (cells, cells - 1, high), (cells + 1, cells - 2, high), (0, 0, 1.0)]
                }
            };
            for block in field.chunks_mut(stride * (cells as usize + 2 * GHOSTS)) {
                for (ghost, source, factor) in rules {
                    let [ghost, source] = [ghost, source].map(|layer| (layer + GHOSTS as isize) as usize * stride);
                    (0..stride).for_each(|k| block[ghost + k] = factor * block[source + k]);
                }
            }
        }
    }

    /// A field at any point: linearly, or by the quadratic B-spline, whose slope has no jumps.
    pub fn interpolate(&self, component: Option<usize>, field: &[f64], point: Point<D>, is_smooth: bool) -> f64 {
        let (at, offset, mut weights, mut first) =
            (self.grid.in_cells(point), Self::offset(component), [[0.0; 3]; D], [0; D]);
        for axis in 0..D {
            let cells = self.grid.cells[axis] as f64;
            let x = if self.walls.is_some() { at[axis].clamp(0.0, cells) } else { at[axis].rem_euclid(cells) }
                - offset[axis];
            let nearest = (x + 0.5).floor();
            let t = x - nearest;
            let linear = [(-t).max(0.0), 1.0 - t.abs(), t.max(0.0)];
            weights[axis] =
                if is_smooth { [(0.5 - t).powi(2) / 2.0, 0.75 - t * t, (0.5 + t).powi(2) / 2.0] } else { linear };
            first[axis] = nearest as isize - 1;
        }
        let (corner, strides) = (self.index(first), self.strides.map(|stride| stride as usize));
        let line = |start: usize| (0..3).map(|k| weights[D - 1][k] * field[start + k]).sum::<f64>();
        let slab = |start: usize| {
            if D == 2 { line(start) } else { (0..3).map(|j| weights[1][j] * line(start + j * strides[1])).sum() }
        };
        (0..3).map(|i| weights[0][i] * slab(corner + i * strides[0])).sum()
    }
}
