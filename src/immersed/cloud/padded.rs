//! One component of the particles' force, on a box of cells that may reach beyond the fluid's.

use std::array::from_fn;

use ndarray::{ArrayViewMut2, aview1, s};

use crate::numerics::grid::axis::GHOSTS;
use crate::numerics::grid::mesh::Mesh;
use crate::numerics::parallel::LANES;

pub struct PaddedField<const D: usize> {
    /// The lowest cell, counted from the lowest cell of the fluid's box.
    pub first: [isize; D],
    pub shape: [usize; D],
    /// Along each axis, whether the field is periodic. If not, whatever is added beyond its ends is dropped.
    pub wraps: [bool; D],
    /// Each row has spare values before and after it, so that a particle can add its whole width at any place in the row.
    before: usize,
    pitch: usize,
    pub values: Vec<f64>,
}

impl<const D: usize> PaddedField<D> {
    /// Zeros that reach `pad` cells beyond each side that is not periodic, for particles that cover `width` cells of a row.
    /// The field takes over the memory of `values`.
    pub fn zeros(mesh: &Mesh<D>, pad: usize, width: usize, mut values: Vec<f64>) -> Self {
        let wraps = mesh.axes.each_ref().map(|axis| axis.is_periodic);
        let pads = wraps.map(|wraps| if wraps { 0 } else { pad });
        let shape: [usize; D] = from_fn(|axis| mesh.axes[axis].cells + 2 * pads[axis]);
        let after = width.next_multiple_of(LANES);
        let before = if wraps[D - 1] { 0 } else { after };
        let pitch = before + shape[D - 1] + after;
        values.clear();
        values.resize(shape[..D - 1].iter().product::<usize>() * pitch, 0.0);
        Self { first: pads.map(|pad| -(pad as isize)), shape, wraps, before, pitch, values }
    }

    /// The offset in `values` of an index along `axis`, or `None` outside the field. The offsets of the axes add up.
    /// Along the last axis the index is where a particle's width starts.
    #[inline(always)]
    pub fn place(&self, axis: usize, cell: isize) -> Option<usize> {
        let index = cell.saturating_sub(self.first[axis]);
        let count = self.shape[axis] as isize;
        let index = if self.wraps[axis] && !(0..count).contains(&index) { index.rem_euclid(count) } else { index };
        let (before, stride) = match axis {
            _ if axis == D - 1 => (self.before as isize, 1),
            _ if axis == D - 2 => (0, self.pitch),
            _ => (0, self.shape[1] * self.pitch),
        };
        if (-before..count).contains(&index) { Some((index + before) as usize * stride) } else { None }
    }

    /// Moves what was added after the end of each periodic row to the cells that it stands for.
    pub fn fold(&mut self) {
        let count = self.shape[D - 1];
        if !self.wraps[D - 1] {
            return;
        }
        for row in self.values.chunks_mut(self.pitch) {
            let (row, after) = row.split_at_mut(count);
            for period in after.chunks(count) {
                row.iter_mut().zip(period).for_each(|(sum, value)| *sum += value);
            }
        }
    }

    /// The field's rows, without their spare values.
    pub fn rows_mut(&mut self) -> ArrayViewMut2<'_, f64> {
        let shape = (self.values.len() / self.pitch, self.pitch);
        let rows = ArrayViewMut2::from_shape(shape, &mut self.values).expect("it holds whole rows");
        rows.slice_move(s![.., self.before..self.before + self.shape[D - 1]])
    }

    pub fn total(&self) -> f64 {
        self.values.chunks(self.pitch).map(|row| aview1(&row[self.before..][..self.shape[D - 1]]).sum()).sum()
    }

    /// Sets the low faces of the cells of `field` to the part that lies in the box, plus `shift`.
    pub fn copy_to(&self, mesh: &Mesh<D>, shift: f64, field: &mut [f64]) {
        for (index, row) in mesh.rows(&mesh.cells()) {
            let start: Option<usize> = (0..D).map(|axis| self.place(axis, (index[axis] - GHOSTS) as isize)).sum();
            let values = &self.values[start.expect("the box lies within the padding")..];
            field[row].iter_mut().zip(values).for_each(|(slot, value)| *slot = value + shift);
        }
    }
}
