//! The forces that act on the fluid directly: a script's, buoyancy, and Brinkman's drag.

use super::hook::{Hook, finite_values};
use super::{Calls, Surroundings};
use crate::error::Result;
use crate::immersed::ib2d::script::{Matrix, Stored, Value};

/// The rate at which IB2d switches buoyancy on.
const BUOYANCY_RAMP: f64 = 20.0;
/// The number of grid points that IB2d's kernel covers.
const KERNEL_WIDTH: f64 = 4.0;

impl Calls<'_> {
    /// Each component of the force per volume on the case's grid, unless there is none. `memory` is what the script
    /// of the external force passes from one call to the next, and `markers` is the body's number of markers.
    pub(super) fn body_force(
        &mut self,
        fluid: &Surroundings,
        markers: usize,
        memory: &mut [Stored; 2],
    ) -> Result<Option<[Vec<f64>; 2]>> {
        let settings = self.settings;
        let mut force = None;
        if settings.runs(Hook::ExternalForce) {
            force = Some(self.external_force((fluid.velocity)(), markers, memory)?);
        }
        let mut add = |axis: usize, factor: f64, coefficients: &[f64], field: &[f64]| {
            let sums = &mut force.get_or_insert_with(|| [0, 1].map(|_| vec![0.0; field.len()]))[axis];
            sums.iter_mut().zip(coefficients).zip(field).for_each(|((sum, a), b)| *sum += factor * a * b);
        };
        for (axis, buoyancy) in settings.buoyancy.iter().enumerate() {
            let factor = fluid.density * (BUOYANCY_RAMP * self.time).tanh();
            buoyancy.iter().for_each(|buoyancy| add(axis, factor, buoyancy, fluid.concentration));
        }
        if let Some(drag) = &settings.brinkman {
            (fluid.velocity)().iter().enumerate().for_each(|(axis, u)| add(axis, -fluid.viscosity, drag, u));
        }
        Ok(force)
    }

    fn external_force(
        &mut self,
        velocity: [Vec<f64>; 2],
        markers: usize,
        memory: &mut [Stored; 2],
    ) -> Result<[Vec<f64>; 2]> {
        let grid = self.settings.grid;
        let ds = self.settings.ds();
        let hook = Hook::ExternalForce;
        // A field has a row for each y, so its columns lie in memory as the solver's slabs do.
        let [x, y] = grid.centres();
        let [nx, ny] = grid.cells.map(|count| count as f64);
        let shape = [grid.cells[1], grid.cells[0]];
        let sizes = vec![nx, ny, nx * grid.h, ny * grid.h, grid.h, grid.h, KERNEL_WIDTH, markers as f64, ds];
        let arrays = [Matrix::row(x), Matrix::column(y), Matrix::row(sizes)];
        let arrays = arrays.into_iter().chain(velocity.map(|values| Matrix { shape, values })).map(Value::from);
        let arguments = [self.dt, self.time].map(Value::from).into_iter().chain(arrays);
        let [fx, fy, first, memo] = self.call(hook, arguments.chain(memory.clone().map(Value::from)))?;
        *memory = [first, memo].map(Value::into_stored);
        Ok([finite_values(hook.script(), fx, shape)?, finite_values(hook.script(), fy, shape)?])
    }
}
