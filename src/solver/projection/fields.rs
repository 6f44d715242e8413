//! What is computed only to be looked at: the flow's totals, its pressure and the force on it.

use std::array::from_fn;

use super::Solver;
use crate::fluid::Projection;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::curl_planes;
use crate::numerics::grid::differences::Flux;
use crate::numerics::grid::mesh::Values;
use crate::numerics::grid::samples::Samples;
use crate::numerics::vector;
use crate::observe::summary::Summary;

impl<const D: usize> Solver<D> {
    /// The entries of a summary that belong to the fluid, with that inside solids.
    pub fn totals(&self) -> Summary {
        let (mesh, velocity) = (&self.fluid.mesh, &self.fluid.velocity);
        // A cell holds the mean of what lives on its two faces, so a face on a side stands for half a cell.
        let integral = |axis: usize, integrand: fn(f64) -> f64| {
            let sides = [0, mesh.strides[axis]].map(|shift| &velocity[axis][shift..]);
            let halves = sides.map(|faces| mesh.integral(Staggering::of_cells(), &mesh.cells(), faces, integrand));
            self.method.density * (halves[0] + halves[1]) / 2.0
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

    /// Round-off after a projection; direct forcing then puts some back, along the edge of each solid.
    pub fn divergence(&self) -> Values {
        let mut field = self.fluid.mesh.zeros();
        self.fluid.mesh.divergence(&self.fluid.velocity, &mut field);
        self.fluid.mesh.extend(&mut field);
        field
    }

    pub fn vorticity(&self) -> Vec<Samples<'static>> {
        let component = |component: usize| {
            let (mesh, mut curl) = (&self.fluid.mesh, self.fluid.mesh.zeros());
            mesh.curl(&self.fluid.velocity, component, &mut curl);
            mesh.samples(Staggering::of_curl(component), curl)
        };
        (0..curl_planes::<D>().len()).map(component).collect()
    }

    /// The membranes' present force per volume, spread in the conventional way.
    fn membrane_force(&self) -> [Values; D] {
        let mut force = self.fluid.mesh.vector_zeros();
        if let Some(potential) = self.potential.as_ref().filter(|_| !self.markers.bodies.is_empty()) {
            potential.spread_plainly(&self.markers, &self.fluid.mesh, &mut force);
        }
        force
    }

    /// The bodies' force per volume on the fluid.
    pub fn force_density(&self) -> Vec<Samples<'static>> {
        let (mesh, mut force) = (&self.fluid.mesh, self.membrane_force());
        mesh.add_vector(&mut force, self.method.density, &self.fluid.force);
        force.iter_mut().for_each(|part| mesh.wrap(part));
        force.into_iter().enumerate().map(|(axis, part)| mesh.samples(Staggering::of_velocity(axis), part)).collect()
    }

    /// The pressure, less its mean. The fluid gets only the divergence-free part of the force of
    /// membranes and particles, so the pressure that balances the rest is added to that of the last step.
    pub fn pressure(&mut self) -> Values {
        let (density, mut imbalance) = (self.method.density, self.membrane_force());
        imbalance.iter_mut().flatten().for_each(|force| *force /= density);
        if let Some(clouds) = &mut self.clouds {
            clouds.add_gradient_part(&mut self.fluid, density, &mut imbalance);
        }
        let (mut pressure, fluid) = (self.fluid.mesh.zeros(), &mut self.fluid);
        let mesh = &fluid.mesh;
        if self.method.projection == Projection::MartinColella {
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
