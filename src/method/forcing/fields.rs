//! What is computed only to be looked at, or to explain a failure.

use super::operators::{add, divergence};
use super::{Object, Solver};
use crate::body::watch::highest_frequency;
use crate::elliptic::{End, Separable};
use crate::grid::mesh::{Place, Values, indices};
use crate::vector::{Point, scale};

impl Solver {
    /// The largest velocity component, the kinetic energy and the momentum, with the fluid inside solids.
    pub fn totals(&self) -> (f64, f64, Point<2>) {
        let (mesh, mut peak, mut energy, mut momentum) = (&self.fluid.mesh, 0.0f64, 0.0, [0.0; 2]);
        for (axis, field) in self.fluid.flow.velocity.iter().enumerate() {
            let places = Place::of_component(axis);
            // A face on a side stands for half a cell, and on a periodic axis the last one is the first again.
            let [across, up] = [0, 1].map(|along| {
                let (ruler, last) = (&mesh.0[along], mesh.0[along].cells + usize::from(along == axis));
                let share = |index: usize| if along == axis && (index == 1 || index == last) { 0.5 } else { 1.0 };
                (1..=last).map(|index| share(index) * ruler.extent(places[along], index)).collect::<Vec<_>>()
            });
            for (row, width) in field.outer_iter().skip(1).zip(across) {
                for (&value, height) in row.iter().skip(1).zip(&up) {
                    let mass = self.method.density * width * height;
                    (peak, energy) = (peak.max(value.abs()), energy + mass * value * value / 2.0);
                    momentum[axis] += mass * value;
                }
            }
        }
        (peak, energy, momentum)
    }

    /// Round-off after a projection; direct forcing then puts some back, along the edge of each solid.
    pub fn divergence(&self) -> Values {
        let mut field = self.fluid.mesh.zeros();
        divergence(&self.fluid.mesh, &self.fluid.flow.velocity, &mut field);
        self.fluid.mesh.extend(&mut field);
        field
    }

    /// The bodies' force per volume on the fluid. That of membranes is spread in the conventional way.
    pub fn force_density(&self) -> [Values; 2] {
        let Some(stream) = &self.stream else {
            return self.fluid.flow.force.each_ref().map(|force| force * self.method.density);
        };
        let mut density = [self.fluid.mesh.zeros(), self.fluid.mesh.zeros()];
        for body in &self.markers.bodies {
            stream.spread_plainly(&self.fluid.mesh, &body.positions, &body.forces_at(&body.positions), &mut density);
        }
        self.fluid.sides.wrap_faces(&self.fluid.mesh, &mut density);
        density
    }

    /// The pressure of the last step, less its mean. The fluid gets only the divergence-free part of
    /// a membrane's force, so the pressure that balances the rest is added here.
    pub fn pressure(&self) -> Values {
        let mesh = &self.fluid.mesh;
        let mut pressure = mesh.zeros();
        if !self.markers.bodies.is_empty() {
            divergence(mesh, &self.force_density(), &mut pressure);
            Separable::new(mesh, Place::CELLS, [[End::Free; 2]; 2]).solve(0.0, -1.0, &mut pressure);
            mesh.extend(&mut pressure);
        }
        add(&mut pressure, self.method.density, &self.fluid.flow.pressure);
        let total: f64 =
            indices(mesh.unknowns(Place::CELLS)).map(|index| pressure[index] * mesh.area(Place::CELLS, index)).sum();
        pressure - total / (mesh.0[0].length() * mesh.0[1].length())
    }

    /// The longest step that the membranes or the plates allow.
    pub fn stiffness_limit(&mut self) -> f64 {
        let Self { fluid, markers, objects, stream, h, .. } = self;
        let (per_density, mut field) = (1.0 / self.method.density, fluid.next.clone());
        if let Some(stream) = stream {
            let stencils: Vec<_> =
                markers.bodies.iter().map(|body| stream.coupling.stencils(&body.positions)).collect();
            let frequency = highest_frequency(stencils.iter().map(Vec::len), |modes| {
                let forces = markers.restoring_forces(modes, 1e-5 * *h);
                let loads = stencils.iter().zip(&forces).map(|(stencils, forces)| (&stencils[..], &forces[..]));
                stream.spread(loads, per_density, fluid, &mut field);
                stream.follow(&fluid.mesh, &field);
                markers.bodies.iter().map(|body| stream.coupling.velocities(stream.flow(), &body.positions)).collect()
            });
            stream.follow(&fluid.mesh, &fluid.flow.velocity);
            return markers.longest_step(frequency, 1e-5 * *h);
        }
        let mut plates: Vec<_> = objects.iter_mut().filter_map(Object::plate).collect();
        plates.iter_mut().for_each(|plate| plate.locate(&fluid.mesh));
        let frequency = highest_frequency(plates.iter().map(|plate| plate.rest.len()), |modes| {
            field.iter_mut().for_each(|field| field.fill(0.0));
            for (plate, mode) in plates.iter().zip(modes) {
                let nudge = 1e-5 * *h;
                let (forces, _) = plate.forces(&mode.iter().map(|&mode| scale(nudge, mode)).collect::<Vec<_>>());
                plate.spread(per_density / (nudge * *h * *h), &forces, &mut field);
            }
            fluid.project(&mut field);
            plates.iter().map(|plate| plate.interpolate(&field)).collect()
        });
        // A force that is predicted a whole step ahead allows less than a midpoint one.
        (4.0f64 / 3.0).sqrt() / frequency
    }
}
