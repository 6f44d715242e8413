//! A vector potential in a 3D box with sides, by sums of the velocity in place of Poisson solves.
//!
//! IBMAC and composite B-splines interpolate the curl of the potential on the grid, so to them any gauge is as good as
//! Coulomb's. Let (i, j, k) be the axes in cyclic order, with sides across k. In the gauge a_k = 0,
//!
//! ```text
//!     ∂a_i/∂k = u_j        ∂a_j/∂k = −u_i        ∂a_j/∂i − ∂a_i/∂j = u_k
//! ```
//!
//! The last is solved on the low side, and the first two carry it through the box. Fluid may cross any side.

use std::array::from_fn;

use crate::numerics::grid::axis::GHOSTS;
use crate::numerics::grid::mesh::{Mesh, Region, Values};
use crate::numerics::vector::Vector;

#[derive(Clone, Copy)]
pub struct AxialGauge {
    axes: [usize; 3],
}

/// Where one component of the potential has values, those on the sides included.
pub fn edges<const D: usize>(mesh: &Mesh<D>, component: usize) -> Region<D> {
    let has_boundary_values = |axis: usize| !mesh.axes[axis].is_periodic && axis != component;
    from_fn(|axis| GHOSTS..GHOSTS + mesh.axes[axis].cells + usize::from(has_boundary_values(axis)))
}

impl AxialGauge {
    /// The gauge along the first axis that is not periodic. There is none in 2D, or in a periodic box.
    pub fn of<const D: usize>(mesh: &Mesh<D>) -> Option<Self> {
        let k = (0..D).find(|&axis| D == 3 && !mesh.axes[axis].is_periodic)?;
        Some(Self { axes: [(k + 1) % 3, (k + 2) % 3, k] })
    }

    /// The two components of the potential that are not zero.
    pub fn components(self) -> [usize; 2] {
        [self.axes[0], self.axes[1]]
    }

    /// The component of the velocity that is summed to give a `component` of the potential, and the factor on that sum.
    fn summand<const D: usize>(self, mesh: &Mesh<D>, component: usize) -> (usize, f64) {
        let [i, j, _] = self.axes;
        let h = mesh.grid().h;
        if component == i { (j, h) } else { (i, -h) }
    }

    /// The place in a field of the cell (`i`, `j`) on the low side.
    fn on_side<const D: usize>(self, mesh: &Mesh<D>, i: usize, j: usize) -> usize {
        self.axes.into_iter().zip([i, j, 0]).map(|(axis, index)| (GHOSTS + index) * mesh.strides[axis]).sum()
    }

    /// For each row along i of the low side, the mean flow through it if that row is periodic, and otherwise zero.
    /// A periodic a_j cannot represent that mean.
    fn row_means<const D: usize>(self, mesh: &Mesh<D>, velocity: &[Values; D]) -> Vec<f64> {
        let [i, j, k] = self.axes;
        let along = mesh.axes[i].cells;
        let weight = f64::from(mesh.axes[i].is_periodic);
        let sum = |row| (0..along).map(|cell| velocity[k][self.on_side(mesh, cell, row)]).sum::<f64>();
        (0..mesh.axes[j].cells).map(|row| weight * sum(row) / along as f64).collect()
    }

    /// The uniform flow that the potential cannot hold: the mean flow through a side that is periodic along both i and j.
    pub fn mean<const D: usize>(self, mesh: &Mesh<D>, velocity: &[Values; D]) -> Vector<D> {
        let [_, j, k] = self.axes;
        let rows = self.row_means(mesh, velocity);
        f64::from(mesh.axes[j].is_periodic) * rows.iter().sum::<f64>() / rows.len() as f64 * Vector::along(k)
    }

    /// Sets `potential` to one of the two components, for a `velocity` without divergence.
    pub fn sum<const D: usize>(self, mesh: &Mesh<D>, velocity: &[Values; D], component: usize, potential: &mut [f64]) {
        let [i, _, k] = self.axes;
        let h = mesh.grid().h;
        let rows = self.row_means(mesh, velocity);
        let along = mesh.axes[i].cells;
        let mean = self.mean(mesh, velocity)[k];
        let at = |cell, row| self.on_side(mesh, cell, row);
        potential.fill(0.0);
        for (row, row_mean) in rows.into_iter().enumerate() {
            for cell in 0..along {
                if component == i {
                    potential[at(cell, row + 1)] = potential[at(cell, row)] - h * (row_mean - mean);
                } else {
                    potential[at(cell + 1, row)] =
                        potential[at(cell, row)] + h * (velocity[k][at(cell, row)] - row_mean);
                }
            }
        }
        let (axis, factor) = self.summand(mesh, component);
        let stride = mesh.strides[k];
        let mut below = edges(mesh, component);
        below[k].end -= 1;
        for place in mesh.rows(&below).flat_map(|(_, row)| row) {
            potential[place + stride] = potential[place] + factor * velocity[axis][place];
        }
    }

    /// The adjoint of [`sum`](Self::sum), for the faces within the box. It overwrites `source`.
    pub fn sum_force<const D: usize>(
        self,
        mesh: &Mesh<D>,
        component: usize,
        source: &mut [f64],
        force: &mut [Values; D],
    ) {
        let (axis, factor) = self.summand(mesh, component);
        let stride = mesh.strides[self.axes[2]];
        let rows: Vec<_> = mesh.rows(&mesh.faces(axis)).map(|(_, row)| row).collect();
        for place in rows.into_iter().flatten().rev() {
            force[axis][place] = factor * source[place + stride];
            source[place] += source[place + stride];
        }
    }
}
