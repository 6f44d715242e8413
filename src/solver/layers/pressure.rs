//! The pressure of a flow, which no step needs: the divergence of Eldredge's eq. 63a.
//!
//! With v·∇v = ω × v + ∇|v|²/2 and the walls' source q = R (d · n) of eq. 63b, the pressure per density is
//!
//! ```text
//!     p = b + 2νq − (|v|² − |U∞|²)/2 − x · dU∞/dt,     L b = −D (ω × v + R t + D R Σ) − ∂q/∂t.
//! ```
//!
//! Every source of b lies within the grid, so the lattice Green's function gives the b that vanishes far away.
//! Eq. 63a absorbs the viscous term ν G q into its pressure, which makes a spike on the walls. The formula removes it.

use ndarray::{Zip, s};

use super::{Field, Site, VorticitySolver, Walls};
use crate::numerics::elliptic::Unbounded;
use crate::numerics::vector::{Vector, dot};

/// The time derivatives of the boundary conditions.
pub struct WallRates {
    /// ∂q/∂t at the centres.
    source: Field,
    /// dU∞/dt.
    free_stream: Vector<2>,
}

impl WallRates {
    /// Finite differences of the walls at two moments that are `span` apart.
    pub fn between([before, after]: [&Walls; 2], span: f64) -> Self {
        let source = (after.divergence() - before.divergence()) / span;
        Self { source, free_stream: 1.0 / span * (after.free_stream - before.free_stream) }
    }
}

impl VorticitySolver {
    /// p over the density at the centres, given the `multipliers` t ds and the kinematic `viscosity`.
    pub fn pressure(
        &self,
        multipliers: &[Vector<2>],
        rates: WallRates,
        viscosity: f64,
        solver: &mut Unbounded,
    ) -> Field {
        let walls = self.walls();
        let faces = self.face_velocity();
        let interface = &walls.boundary.interface;
        let grid = &interface.grid;
        let mut pressure = -rates.source;
        subtract_vortex_force(self.total_vorticity(), &faces, grid.h, &mut pressure);
        for ((delta, stress), force) in interface.deltas.iter().zip(walls.stresses()).zip(multipliers) {
            for (stencil, part) in delta.divergence().iter().zip(*force) {
                stencil.spread(-part / grid.cell_volume(), &mut pressure);
            }
            delta.spread_stress_divergence((-viscosity / grid.cell_volume() * stress).0, &mut pressure);
        }
        solver.solve(&mut pressure);
        pressure.scaled_add(2.0 * viscosity, &walls.divergence());

        let [u, v] = self.velocity();
        let [face_u, face_v] = &faces;
        let middle = Vector::from_fn(|axis| grid.origin[axis] + grid.cells[axis] as f64 * grid.h / 2.0);
        Zip::indexed(&mut pressure).and(u).and(v).for_each(|index, pressure, u, v| {
            let arm = Site::Centre.position(grid, index.into()) - middle;
            *pressure +=
                (dot(walls.free_stream, walls.free_stream) - u * u - v * v) / 2.0 - dot(arm, rates.free_stream);
        });
        // |v|² is the mean of the squares on a cell's faces, as ω × v implies, and not the square of their mean.
        let excess = |pressure: &mut f64, a: &f64, b: &f64| *pressure -= (a - b).powi(2) / 8.0;
        let (cells_x, cells_y) = pressure.dim();
        Zip::from(pressure.slice_mut(s![1..cells_x - 1, ..]))
            .and(face_u.slice(s![1.., ..]))
            .and(face_u.slice(s![..-1, ..]))
            .for_each(excess);
        Zip::from(pressure.slice_mut(s![.., 1..cells_y - 1]))
            .and(face_v.slice(s![.., 1..]))
            .and(face_v.slice(s![.., ..-1]))
            .for_each(excess);
        pressure
    }
}

/// Subtracts D (ω × v) at the centres. The product is taken on the inner nodes, and averaged to the faces.
fn subtract_vortex_force(vorticity: &Field, [u, v]: &[Field; 2], h: f64, source: &mut Field) {
    // Node (i + 1, j + 1) is the north-east corner of cell (i, j).
    for (i, j) in ndarray::indices((u.nrows(), v.ncols())) {
        let weight = vorticity[[i + 1, j + 1]] / (4.0 * h);
        let x = -weight * (v[[i, j]] + v[[i + 1, j]]);
        let y = weight * (u[[i, j]] + u[[i, j + 1]]);
        source[[i, j]] -= x + y;
        source[[i + 1, j]] -= y - x;
        source[[i, j + 1]] -= x - y;
        source[[i + 1, j + 1]] += x + y;
    }
}
