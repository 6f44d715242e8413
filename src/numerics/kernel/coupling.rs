//! The weights that tie a point to the grid under each scheme.
//!
//! A staggered velocity is the curl of a potential a, so every staggered scheme can be written as a
//! sum over a. In 2D, with *node* weights w and *slope* weights w′ along each axis,
//!
//! ```text
//!     U = Σ a w(x) w′(y) / h        V = −Σ a w′(x) w(y) / h
//! ```
//!
//! and in 3D each component of a also has *centre* weights along its own axis. The schemes differ
//! only in w′:
//!
//! - DFIB takes the derivative of w, so that (U, V) is exactly a curl (Bao et al. 2017, eq. 3.6).
//! - IBMAC interpolates the differences of a (eq. 2.22). Summed by parts, w′ is the difference of the
//!   centre weights, which is only near the derivative of w. That mismatch is the leak (eq. 2.17).
//! - Composite B-splines do the same with centre weights of the next lower order, whose
//!   difference *is* the derivative of w.
//!
//! Collocated schemes use centre weights alone, on the velocity itself.

use fearless_simd::Simd;
use fearless_simd::prelude::*;

use super::{Interpolation, Kernel, Profile, Scheme};
use crate::numerics::grid::Grid;
use crate::numerics::parallel::{LANES, Lanes};
use crate::numerics::vector::Point;

#[derive(Clone, Debug)]
pub struct Coupling<const D: usize> {
    pub grid: Grid<D>,
    pub scheme: Scheme,
    pub kernel: Kernel,
    /// The kernel on the nodes, which is the one along a staggered velocity component.
    pub node: Profile,
    /// The kernel on the cell centres, which is the one across a velocity component.
    pub centre: Profile,
    /// Whether the potential that the coupling reads is in Coulomb's gauge, on which only DFIB in 3D depends.
    pub has_coulomb_gauge: bool,
    /// How many nodes the node and slope weights cover.
    pub(super) node_count: usize,
}

/// A point's weights along each axis. Their product is δ_h hᴰ, eq. 2.23, or one of its derivatives.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Stencil<const D: usize> {
    pub(super) node: [Lanes; D],
    pub(super) slope: [Lanes; D],
    pub(super) centre: [Lanes; D],
    pub(super) first_node: [usize; D],
    pub(super) first_centre: [usize; D],
}

impl<const D: usize> Stencil<D> {
    pub const EMPTY: Self = {
        let zeros = [[0.0; LANES]; D];
        Self { node: zeros, slope: zeros, centre: zeros, first_node: [0; D], first_centre: [0; D] }
    };
}

impl<const D: usize> Coupling<D> {
    pub fn new(grid: Grid<D>, scheme: Scheme, kernel: Kernel) -> Self {
        let node = Profile::new(kernel);
        let centre = Profile::new(scheme.centre_kernel(kernel));
        let node_count = if scheme.reads_potential() { node.width } else { centre.width + 1 };
        Self { grid, scheme, kernel, node, centre, has_coulomb_gauge: true, node_count }
    }

    /// Fills in the weights of `point` that this scheme uses.
    #[inline(always)]
    pub fn place<S: Simd>(&self, simd: S, point: Point<D>, stencil: &mut Stencil<D>) {
        for (axis, x) in self.grid.in_cells(point).into_iter().enumerate() {
            self.place_along(simd, axis, x, stencil);
        }
    }

    /// Fills in the weights along one `axis` around `x`, which is in cells. This defines w′ for both transfers.
    /// Returns the index, not wrapped, at which a staggered scheme's node and slope weights start.
    #[inline(always)]
    pub(super) fn place_along<S: Simd>(&self, simd: S, axis: usize, x: f64, stencil: &mut Stencil<D>) -> f64 {
        let mut first_node = 0.0;
        match self.scheme.interpolation() {
            Interpolation::Potential => {
                let node = self.node.weights(simd, x);
                node.values.store_array(&mut stencil.node[axis]);
                node.slopes.store_array(&mut stencil.slope[axis]);
                first_node = node.first;
                stencil.first_node[axis] = self.grid.wrapped(axis, first_node);
                // The stream function lies on the nodes along both axes, so it needs no centre weights.
                if D == 2 {
                    return first_node;
                }
            }
            Interpolation::Faces | Interpolation::Centres => {}
        }
        let centre = self.centre.weights(simd, x - 0.5);
        centre.values.store_array(&mut stencil.centre[axis]);
        stencil.first_centre[axis] = self.grid.wrapped(axis, centre.first);
        match self.scheme.interpolation() {
            Interpolation::Faces => {
                // The node weights start at the node below the first centre, or at the one above it.
                let node = self.node.weights(simd, x);
                let late = node.first - centre.first;
                let values = node.values.shift_elements_right::<1>(0.0).mul_add(late, node.values * (1.0 - late));
                values.store_array(&mut stencil.node[axis]);
                (centre.values.shift_elements_right::<1>(0.0) - centre.values).store_array(&mut stencil.slope[axis]);
                first_node = centre.first;
                stencil.first_node[axis] = stencil.first_centre[axis];
            }
            Interpolation::Potential | Interpolation::Centres => {}
        }
        first_node
    }
}
