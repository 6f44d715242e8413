//! Staggered fields and their difference operators: [`Field`] is tuned for a periodic box of square cells, and
//! [`mesh::Mesh`] takes any sides and spacing.
//!
//! ```text
//!     ○────→────○      ○  node: the stream function and vorticity (an edge along z)
//!     │    v    │      →  face: each velocity component, on the low side of its cell
//!     →u   ●    →      ●  centre: pressure, and all of a collocated velocity
//!     │         │
//!     ○────→────○      Index (i, j) names the cell and whatever lies on its low sides.
//!   (i, j)
//! ```

mod advection;
pub mod axis;
mod convolve;
pub mod differences;
mod field;
pub mod mesh;
pub mod operators;
pub mod samples;
pub mod sides;
#[cfg(test)]
pub mod tests;

use std::array::from_fn;

pub use self::advection::{advect_by_averages, advect_by_interpolant, advect_by_itself};
pub use self::convolve::{Convolver, Filter};
pub use self::field::{Band, Field, Layout, Slabs};
use crate::numerics::parallel;
use crate::numerics::vector::{Point, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid<const D: usize> {
    pub origin: Point<D>,
    pub cells: [usize; D],
    pub h: f64,
}

impl<const D: usize> Grid<D> {
    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    pub fn cell_volume(&self) -> f64 {
        self.h.powi(D as i32)
    }

    pub fn volume(&self) -> f64 {
        self.cell_count() as f64 * self.cell_volume()
    }

    /// A point's distance from the origin, in cells.
    #[inline(always)]
    pub fn in_cells(&self, point: Point<D>) -> Point<D> {
        let per_length = 1.0 / self.h;
        Vector::from_fn(|axis| (point[axis] - self.origin[axis]) * per_length)
    }

    /// Along each axis, the positions that lie `offset` cells into each cell.
    pub fn points(&self, offset: Point<D>) -> [Vec<f64>; D] {
        let first = self.origin + self.h * offset;
        from_fn(|axis| (0..self.cells[axis]).map(|cell| first[axis] + cell as f64 * self.h).collect())
    }

    pub fn centres(&self) -> [Vec<f64>; D] {
        self.points(Cells::offset(0))
    }

    /// The index along `axis` of a whole number of cells, wrapped into the box.
    #[inline(always)]
    pub fn wrapped(&self, axis: usize, index: f64) -> usize {
        let index = index as i64;
        let count = self.cells[axis] as i64;
        (if (0..count).contains(&index) { index } else { index.rem_euclid(count) }) as usize
    }

    /// How many slabs each thread takes. It is even, since 2D transforms take slabs in pairs.
    pub fn slabs_per_part(&self) -> usize {
        let parts = parallel::parts(self.cell_count(), 16_384).min(self.cells[0] / 8).max(1);
        self.cells[0].div_ceil(parts).next_multiple_of(2)
    }
}

/// For each component of a curl, the axes `[i, j]` that make it ∂ᵢvⱼ − ∂ⱼvᵢ: one pair in 2D, three in 3D.
#[inline(always)]
pub const fn curl_planes<const D: usize>() -> &'static [[usize; 2]] {
    if D == 2 { &[[0, 1]] } else { &[[1, 2], [2, 0], [0, 1]] }
}

/// Where in a cell the components of a field live.
pub trait Location: Send + Sync {
    fn components<const D: usize>() -> usize;

    /// Whether `component` lies half a cell along `axis`.
    fn is_centred<const D: usize>(component: usize, axis: usize) -> bool;

    /// The position of `component` within its cell, in cells.
    fn offset<const D: usize>(component: usize) -> Point<D> {
        Vector(from_fn(|axis| if Self::is_centred::<D>(component, axis) { 0.5 } else { 0.0 }))
    }
}

/// A vector with each component on the faces across it.
pub struct Faces;
/// The curl of a vector on the faces, or its potential: on the edges in 3D, a scalar on the nodes in 2D.
pub struct Edges;
/// A vector with every component at the cell centres.
pub struct Centres;
/// A scalar at the cell centres.
pub struct Cells;

impl Location for Faces {
    fn components<const D: usize>() -> usize {
        D
    }

    fn is_centred<const D: usize>(component: usize, axis: usize) -> bool {
        axis != component
    }
}

impl Location for Edges {
    fn components<const D: usize>() -> usize {
        curl_planes::<D>().len()
    }

    fn is_centred<const D: usize>(component: usize, axis: usize) -> bool {
        !curl_planes::<D>()[component].contains(&axis)
    }
}

impl Location for Centres {
    fn components<const D: usize>() -> usize {
        D
    }

    fn is_centred<const D: usize>(_: usize, _: usize) -> bool {
        true
    }
}

impl Location for Cells {
    fn components<const D: usize>() -> usize {
        1
    }

    fn is_centred<const D: usize>(_: usize, _: usize) -> bool {
        true
    }
}
