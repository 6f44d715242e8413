//! What is computed only to be looked at: the summary, the pictures, the warnings and the derived fields.

use std::array::from_fn;

use super::ProjectionSolver;
use crate::fluid::Projection;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::curl_planes;
use crate::numerics::grid::differences::Flux;
use crate::numerics::grid::mesh::Values;
use crate::numerics::grid::samples::Samples;
use crate::numerics::vector;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::Summary;
use crate::observe::warning::Warning;

impl<const D: usize> ProjectionSolver<D> {
    /// The entries of a summary that belong to the fluid and to the bodies.
    pub fn summary(&self) -> Summary {
        let mut bodies: Vec<_> = self.bodies.iter().flat_map(|kind| kind.summarise(&self.context)).collect();
        bodies.sort_by_key(|&(index, _)| index);
        Summary { bodies: bodies.into_iter().map(|(_, body)| body).collect(), ..self.totals() }
    }

    /// Adds the bodies, the tracers and the readout to `snapshot`.
    pub fn draw(&self, request: &Request, snapshot: &mut Snapshot) {
        self.bodies.iter().rev().for_each(|kind| kind.draw(&self.context, request, snapshot));
        snapshot.bodies.sort_by_key(|body| body.index);
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.bodies.iter().flat_map(|kind| kind.warnings(&self.context)).collect()
    }

    /// The entries of a summary that belong to the fluid. They include the fluid inside solids.
    fn totals(&self) -> Summary {
        let mesh = &self.context.fluid.mesh;
        let velocity = &self.context.fluid.velocity;
        // Each cell takes the mean over its two faces, so a face on a side of the box counts for half a cell.
        let integral = |axis: usize, integrand: fn(f64) -> f64| {
            let sides = [0, mesh.strides[axis]].map(|shift| &velocity[axis][shift..]);
            let halves = sides.map(|faces| mesh.integral(Staggering::of_cells(), &mesh.cells(), faces, integrand));
            self.context.method.density * (halves[0] + halves[1]) / 2.0
        };
        let peak = |axis: usize| {
            let mut faces = mesh.cells();
            faces[axis].end += 1;
            vector::peak(mesh.within(&faces, &velocity[axis]))
        };
        Summary {
            max_velocity: vector::peak((0..D).map(peak)),
            max_divergence: vector::peak(self.divergence()),
            kinetic_energy: (0..D).map(|axis| integral(axis, |u| u * u / 2.0)).sum(),
            momentum: (0..D).map(|axis| integral(axis, |u| u)).collect(),
            ..Summary::default()
        }
    }

    /// ∇·u. The projection leaves only round-off, but direct forcing then adds divergence along the edge of each solid.
    pub fn divergence(&self) -> Values {
        let mut field = self.context.fluid.mesh.zeros();
        self.context.fluid.mesh.divergence(&self.context.fluid.velocity, &mut field);
        self.context.fluid.mesh.extend(&mut field);
        field
    }

    pub fn vorticity(&self) -> Vec<Samples<'static>> {
        let component = |component: usize| {
            let mesh = &self.context.fluid.mesh;
            let mut curl = mesh.zeros();
            mesh.curl(&self.context.fluid.velocity, component, &mut curl);
            mesh.samples(Staggering::of_curl(component), curl)
        };
        (0..curl_planes::<D>().len()).map(component).collect()
    }

    /// The bodies' present force per volume, as far as `fluid.force` does not record it.
    fn unrecorded_force(&self) -> [Values; D] {
        let mut force = self.context.fluid.mesh.vector_zeros();
        self.bodies.iter().for_each(|kind| kind.add_unrecorded_force(&self.context, &mut force));
        force
    }

    /// The bodies' force per volume on the fluid.
    pub fn force_density(&self) -> Vec<Samples<'static>> {
        let mesh = &self.context.fluid.mesh;
        let mut force = self.unrecorded_force();
        mesh.add_vector(&mut force, self.context.method.density, &self.context.fluid.force);
        force.iter_mut().for_each(|part| mesh.wrap(part));
        force.into_iter().enumerate().map(|(axis, part)| mesh.samples(Staggering::of_velocity(axis), part)).collect()
    }

    /// The pressure, less its mean. Some kinds of body give the fluid only the divergence-free part of their force.
    /// The pressure that balances the gradient part is found here, and added to the pressure of the last step.
    pub fn pressure(&mut self) -> Values {
        let density = self.context.method.density;
        let mut imbalance = self.unrecorded_force();
        imbalance.iter_mut().flatten().for_each(|force| *force /= density);
        self.bodies.iter_mut().for_each(|kind| kind.add_gradient_force(&mut self.context, &mut imbalance));
        let fluid = &mut self.context.fluid;
        let mesh = &fluid.mesh;
        let mut pressure = mesh.zeros();
        if self.context.method.projection == Projection::MartinColella {
            // This method keeps the advection of the middle of the last step, so its pressure can be brought up to date.
            let mut advection: [Values; D] = from_fn(|_| mesh.zeros());
            (0..D).for_each(|axis| mesh.advection(Flux::Upwind, &fluid.velocity, axis, &mut advection[axis]));
            mesh.add_vector(&mut imbalance, -1.0, &advection);
            mesh.add_vector(&mut imbalance, 1.0, &fluid.advection);
        }
        if imbalance.iter().flatten().any(|&force| force != 0.0) {
            imbalance.iter_mut().for_each(|part| mesh.wrap(part));
            mesh.divergence(&imbalance, &mut pressure);
            fluid.poisson.solve(0.0, -1.0, &mut pressure);
        }
        mesh.scale_and_add(&mesh.cells(), density, &mut pressure, [(density, &fluid.pressure)]);
        mesh.remove_mean(Staggering::of_cells(), &mut pressure);
        mesh.extend(&mut pressure);
        pressure
    }
}
