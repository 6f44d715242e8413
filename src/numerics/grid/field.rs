//! How fields lie in memory.
//!
//! A field is a stack of *slabs* along the first axis: rows in 2D, planes in 3D. Each slab carries
//! periodic copies of its own rim, so that a neighbour is always a fixed distance away in memory:
//!
//! ```text
//!              │ n − 1 │ 0  1  …  n − 1 │ 0 … 6 │    every row, with its ghosts on either side
//!     in 3D:   row n − 1, rows 0 to n − 1, rows 0 and 1
//! ```
//!
//! An operator is then one flat loop over a slab, and a kernel's row of weights is one vector load.
//! A *ring* keeps only the last few slabs of a field that is used as soon as it is made.

use std::array::from_fn;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};
use ndarray::{Array1, ArrayViewD, ArrayViewMutD, IxDyn, ShapeBuilder, StrideShape, s};

use super::samples::{SampleAxis, Samples};
use super::{Grid, Location};
use crate::numerics::parallel::{LANES, Lanes, load, resident_zeros};
use crate::numerics::vector::{Point, Vector};

/// The shape of one component of one slab.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub rows: usize,
    pub columns: usize,
    /// The distance from one row to the next.
    pub pitch: usize,
    /// Where the first value that is no ghost lies.
    pub start: usize,
    /// How many SIMD vectors it takes, from `start` on, to cover every value that is no ghost.
    groups: usize,
    /// The distance from one component to the next.
    pub size: usize,
}

impl Layout {
    fn new<const D: usize>(grid: &Grid<D>) -> Self {
        let (rows, before, after) = if D == 3 { (grid.cells[1], 1, 2) } else { (1, 0, 0) };
        let columns = grid.cells[D - 1];
        let pitch = columns + LANES;
        let start = LANES + before * pitch;
        let groups = (rows * pitch - LANES).div_ceil(LANES);
        let size = ((before + rows + after) * pitch).next_multiple_of(LANES) + 2 * LANES;
        Self { rows, columns, pitch, start, groups, size }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Range<usize> {
        let first = self.start + row * self.pitch;
        first..first + self.columns
    }

    /// Fills the ghosts of one component of a slab.
    #[inline(always)]
    pub fn wrap(&self, values: &mut [f64]) {
        for row in 0..self.rows {
            let Range { start, end } = self.row(row);
            values[start - 1] = values[end - 1];
            values.copy_within(start..start + LANES - 1, end);
        }
        if self.rows > 1 {
            let with_ghosts = |row: usize| self.start - 1 + row * self.pitch;
            values.copy_within(with_ghosts(self.rows - 1)..with_ghosts(self.rows), with_ghosts(0) - self.pitch);
            values.copy_within(with_ghosts(0)..with_ghosts(2), with_ghosts(self.rows));
        }
    }

    /// Moves what was added to the ghosts after each row onto the values that they stand for.
    #[inline(always)]
    pub fn fold(&self, values: &mut [f64]) {
        for row in 0..self.rows {
            let Range { start, end } = self.row(row);
            let (row, ghosts) = values[start..end + LANES - 1].split_at_mut(self.columns);
            for (value, ghost) in row[..LANES - 1].iter_mut().zip(ghosts) {
                *value += std::mem::take(ghost);
            }
        }
    }
}

/// The values of a field, without their location in the cell.
#[derive(Clone)]
pub struct Slabs<const D: usize> {
    pub grid: Grid<D>,
    pub layout: Layout,
    pub components: usize,
    /// A bit mask that wraps the index of a slab: a ring's depth less one, or all ones for a whole field.
    mask: isize,
    values: Array1<f64>,
}

impl<const D: usize> Slabs<D> {
    pub fn zeros(grid: Grid<D>, components: usize) -> Self {
        Self { mask: -1, ..Self::ring(grid, components, grid.cells[0]) }
    }

    /// Room for `depth` consecutive slabs, a power of two.
    pub fn ring(grid: Grid<D>, components: usize, depth: usize) -> Self {
        let layout = Layout::new(&grid);
        let length = depth * components * layout.size;
        let padded = Array1::from_vec(resident_zeros::<f64>(length + LANES));
        let skip = padded.as_ptr().align_offset(size_of::<Lanes>()).min(LANES);
        Self { grid, layout, components, mask: depth as isize - 1, values: padded.slice_move(s![skip..skip + length]) }
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        self.values.as_slice().expect("a field is contiguous")
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [f64] {
        self.values.as_slice_mut().expect("a field is contiguous")
    }

    /// The distance from one slab to the next.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.components * self.layout.size
    }

    /// Where a component of a slab begins. `slab` may lie up to one period outside the box.
    #[inline(always)]
    fn base(&self, slab: isize, component: usize) -> usize {
        let slab = slab & self.mask;
        let count = self.grid.cells[0] as isize;
        let slab = slab + count * (isize::from(slab < 0) - isize::from(slab >= count));
        slab as usize * self.stride() + component * self.layout.size
    }

    /// The values of a slab's neighbours. Each `(axis, cells)` is an offset, and along one axis they total −1 to 2.
    #[inline(always)]
    pub fn shifted(&self, slab: isize, component: usize, moves: &[(usize, isize)]) -> &[Lanes] {
        let mut slab = slab;
        let mut within = self.layout.start as isize;
        for &(axis, cells) in moves {
            match axis {
                0 => slab += cells,
                _ if axis == D - 1 => within += cells,
                _ => within += cells * self.layout.pitch as isize,
            }
        }
        &self.values()[self.base(slab, component) + within as usize..].as_chunks().0[..self.layout.groups]
    }

    #[inline(always)]
    pub fn slab(&self, slab: isize, component: usize) -> &[Lanes] {
        self.shifted(slab, component, &[])
    }

    /// After a write through this slice the ghosts are out of date; [`wrap`](Self::wrap) restores them.
    #[inline(always)]
    pub fn slab_mut(&mut self, slab: isize, component: usize) -> &mut [Lanes] {
        let first = self.base(slab, component) + self.layout.start;
        let groups = self.layout.groups;
        &mut self.values_mut()[first..].as_chunks_mut().0[..groups]
    }

    #[inline(always)]
    pub fn row(&self, slab: isize, component: usize, row: usize) -> &[f64] {
        &self.values()[self.base(slab, component)..][self.layout.row(row)]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, slab: isize, component: usize, row: usize) -> &mut [f64] {
        let base = self.base(slab, component);
        let row = self.layout.row(row);
        &mut self.values_mut()[base..][row]
    }

    #[inline(always)]
    pub fn wrap(&mut self, slab: isize, component: usize) {
        let base = self.base(slab, component);
        let layout = self.layout;
        layout.wrap(&mut self.values_mut()[base..][..layout.size]);
    }

    /// Takes one slab, without its ghosts, from a field of as many components.
    pub fn copy_slab(&mut self, from: &Self, slab: isize) {
        for component in 0..self.components {
            self.slab_mut(slab, component).copy_from_slice(from.slab(slab, component));
        }
    }

    /// The sum of one component over a slab.
    #[inline(always)]
    pub fn sum<S: Simd>(&self, simd: S, slab: isize, component: usize) -> f64 {
        let mut lanes = f64x8::splat(simd, 0.0);
        let mut rest = 0.0;
        for row in 0..self.layout.rows {
            let (groups, tail) = self.row(slab, component, row).as_chunks();
            for group in groups {
                lanes += load(simd, group);
            }
            rest += tail.iter().sum::<f64>();
        }
        lanes.reduce_sum() + rest
    }

    /// The largest absolute value in a slab whose ghosts are filled.
    #[inline(always)]
    pub fn peak<S: Simd>(&self, simd: S, slab: isize) -> f64 {
        let mut peak = f64x8::splat(simd, 0.0);
        for component in 0..self.components {
            for group in self.slab(slab, component) {
                peak = peak.max(load(simd, group).abs());
            }
        }
        peak.reduce_max()
    }

    /// Splits a whole field into runs of `slabs` slabs, one for each thread.
    pub fn bands(&mut self, slabs: usize) -> impl ExactSizeIterator<Item = Band<'_>> + Send {
        let layout = self.layout;
        let stride = self.stride();
        self.values_mut().chunks_mut(slabs * stride).enumerate().map(move |(part, values)| Band {
            slabs: part * slabs..part * slabs + values.len() / stride,
            layout,
            stride,
            values,
        })
    }

    fn shape(&self) -> StrideShape<IxDyn> {
        let strides = if D == 3 { &[self.stride(), self.layout.pitch, 1][..] } else { &[self.stride(), 1] };
        IxDyn(&self.grid.cells).strides(IxDyn(strides))
    }

    /// One component of a whole field, without ghosts.
    pub fn view(&self, component: usize) -> ArrayViewD<'_, f64> {
        let values = &self.values()[self.base(0, component) + self.layout.start..];
        ArrayViewD::from_shape(self.shape(), values).expect("only whole fields are viewed")
    }

    /// Lets `write` alter one component of a whole field, then fills its ghosts.
    pub fn update(&mut self, component: usize, write: impl FnOnce(ArrayViewMutD<'_, f64>)) {
        let first = self.base(0, component) + self.layout.start;
        let shape = self.shape();
        write(ArrayViewMutD::from_shape(shape, &mut self.values_mut()[first..]).expect("only whole fields are viewed"));
        for slab in self.slab_range() {
            self.wrap(slab, component);
        }
    }

    pub fn slab_range(&self) -> Range<isize> {
        0..self.grid.cells[0] as isize
    }

    /// The value in a cell of a whole field.
    #[cfg(test)]
    pub fn at(&self, component: usize, cell: [usize; D]) -> f64 {
        self.row(cell[0] as isize, component, if D == 3 { cell[1] } else { 0 })[cell[D - 1]]
    }
}

/// The slabs of a field that one thread writes to.
pub struct Band<'a> {
    pub slabs: Range<usize>,
    pub layout: Layout,
    /// The distance from one slab to the next.
    pub stride: usize,
    pub values: &'a mut [f64],
}

impl Band<'_> {
    /// One component of a slab, with its ghosts.
    #[inline(always)]
    pub fn component(&mut self, slab: usize, component: usize) -> &mut [f64] {
        &mut self.values[(slab - self.slabs.start) * self.stride + component * self.layout.size..][..self.layout.size]
    }

    #[inline(always)]
    pub fn slab_mut(&mut self, slab: usize, component: usize) -> &mut [Lanes] {
        let layout = self.layout;
        &mut self.component(slab, component)[layout.start..].as_chunks_mut().0[..layout.groups]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, slab: usize, component: usize, row: usize) -> &mut [f64] {
        let row = self.layout.row(row);
        &mut self.component(slab, component)[row]
    }
}

/// A field whose type says where in the cell it lives.
pub struct Field<const D: usize, L: Location>(Slabs<D>, PhantomData<L>);

impl<const D: usize, L: Location> Field<D, L> {
    pub fn zeros(grid: Grid<D>) -> Self {
        Self(Slabs::zeros(grid, L::components::<D>()), PhantomData)
    }

    pub fn ring(grid: Grid<D>, depth: usize) -> Self {
        Self(Slabs::ring(grid, L::components::<D>(), depth), PhantomData)
    }

    /// Samples `value(component, point)` wherever each component lives.
    pub fn from_fn(grid: Grid<D>, mut value: impl FnMut(usize, Point<D>) -> f64) -> Self {
        let mut field = Self::zeros(grid);
        for component in 0..field.components {
            let offset = L::offset::<D>(component);
            field.update(component, |mut values| {
                for (index, mut row) in values.rows_mut().into_iter().enumerate() {
                    let mut cell: [usize; D] =
                        from_fn(|a| if D == 2 { index } else { [index / grid.cells[1], index % grid.cells[1], 0][a] });
                    for (column, slot) in row.iter_mut().enumerate() {
                        cell[D - 1] = column;
                        *slot = value(
                            component,
                            Vector::from_fn(|a| grid.origin[a] + (cell[a] as f64 + offset[a]) * grid.h),
                        );
                    }
                }
            });
        }
        field
    }

    /// Each component, for interpolation.
    pub fn into_samples(self) -> Vec<Samples<'static>> {
        let grid = self.grid;
        let layout = self.layout;
        let field = Rc::new(self.0);
        let strides = if D == 3 { [field.stride(), layout.pitch, 1] } else { [field.stride(), 1, 0] };
        let samples = |component: usize| {
            let along =
                |axis: usize| SampleAxis::of_grid(&grid, axis, L::offset::<D>(component)[axis], grid.cells[axis], true);
            let axes = (0..D).map(|axis| (along(axis), strides[axis])).collect();
            Samples { values: field.clone(), start: component * layout.size + layout.start, axes }
        };
        (0..field.components).map(samples).collect()
    }
}

impl<const D: usize> AsRef<[f64]> for Slabs<D> {
    fn as_ref(&self) -> &[f64] {
        self.values()
    }
}

impl<const D: usize, L: Location> Clone for Field<D, L> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<const D: usize, L: Location> Deref for Field<D, L> {
    type Target = Slabs<D>;

    #[inline(always)]
    fn deref(&self) -> &Slabs<D> {
        &self.0
    }
}

impl<const D: usize, L: Location> DerefMut for Field<D, L> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Slabs<D> {
        &mut self.0
    }
}
