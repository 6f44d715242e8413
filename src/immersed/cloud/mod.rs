//! Inertial particles that drag the fluid.
//!
//! D. Martin and P. Colella, "Incompressible Navier-Stokes with particles: algorithm design document" (2003).
//! Equation numbers are that document's.

pub mod blob;
pub mod keys;
mod padded;
mod patch;
mod picture;
pub mod projected_force;

use std::array::from_fn;

use self::keys::ParticleProperties;
use self::projected_force::{PointForce, Projector, Spreading};
use super::kind::{Declared, Immersed};
use super::solid::Solids;
use crate::fluid::{Fluid, SideValues, Step};
use crate::input::shape::Geometry;
use crate::numerics::grid::mesh::{Mesh, Values};
use crate::numerics::grid::sides::Sides;
use crate::numerics::kernel::{AtSides, Taps};
use crate::numerics::vector::{self, Point, Vector, resized};

/// Particles of one kind. Each obeys dV/dt = k (u − V) + g, and gives the fluid the force m k (V − u).
#[derive(Clone)]
pub struct Cloud<const D: usize> {
    /// The body's index among all of the scene's bodies.
    pub index: usize,
    pub properties: ParticleProperties,
    pub positions: Vec<Point<D>>,
    pub velocities: Vec<Vector<D>>,
    /// During a step: u − V at each particle.
    slips: Vec<Vector<D>>,
}

/// All the clouds of a scene, whose forces are projected together.
pub struct Clouds<const D: usize> {
    pub bodies: Vec<Cloud<D>>,
    pub spreading: Spreading,
    pub gravity: Vector<D>,
    projector: Projector,
    /// During a step: the projected force per mass at the start of the step, and at its end.
    force: [Values; D],
    later_force: [Values; D],
}

impl<const D: usize> Immersed for Cloud<D> {
    type Settings = ParticleProperties;

    /// Particles at random in a ball. The generator is SplitMix64, written out so that a seed always means the same cloud.
    fn new(body: &Declared<ParticleProperties>) -> Self {
        let Geometry::Cloud { center, radius, count, mut seed, velocity } = *body.geometry else {
            unreachable!("particles are read with the shape of a cloud")
        };
        let mut random = || {
            seed = seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
            let mixed = [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)]
                .into_iter()
                .fold(seed, |z, (shift, factor)| (z ^ z >> shift).wrapping_mul(factor));
            (mixed >> 11) as f64 / (1u64 << 52) as f64 - 1.0
        };
        let in_ball =
            std::iter::repeat_with(|| Point::<D>::from_fn(|_| random())).filter(|&point| vector::norm(point) <= 1.0);
        let positions = in_ball.take(count).map(|point| resized(center) + radius * point).collect();
        let velocities = vec![resized(velocity); count];
        let mut cloud =
            Self { index: body.index, properties: *body.settings, positions, velocities, slips: Vec::new() };
        cloud.keep_inside(&body.domain.mesh(), body.domain.sides());
        cloud
    }

    fn index(&self) -> usize {
        self.index
    }

    fn adopt(&mut self, body: &Declared<ParticleProperties>) {
        self.index = body.index;
        self.properties = *body.settings;
    }
}

impl<const D: usize> Cloud<D> {
    /// u − V at each particle, for a `velocity` whose ghosts are filled.
    fn slips_in(&self, mesh: &Mesh<D>, velocity: &[Values; D]) -> Vec<Vector<D>> {
        let flow = |at| Vector::from_fn(|axis| Taps::new(mesh, axis, at, AtSides::Ghosts).interpolate(&velocity[axis]));
        self.positions.iter().zip(&self.velocities).map(|(&at, &own)| flow(at) - own).collect()
    }

    /// This cloud after a time `dt`, advanced with the mean of its own velocities and slips and those of `other`.
    fn advanced(&self, other: &Self, gravity: Vector<D>, dt: f64) -> Self {
        let mut next = self.clone();
        for (p, (position, velocity)) in next.positions.iter_mut().zip(&mut next.velocities).enumerate() {
            *position += dt / 2.0 * (self.velocities[p] + other.velocities[p]);
            *velocity += dt * (gravity + self.properties.drag / 2.0 * (self.slips[p] + other.slips[p]));
        }
        next
    }

    /// A particle that reaches a wall stops there, and may slide along it or be lifted off.
    fn keep_inside(&mut self, mesh: &Mesh<D>, sides: Sides) {
        for (position, velocity) in self.positions.iter_mut().zip(&mut self.velocities) {
            for axis in 0..D {
                if sides.keep_inside(axis, mesh.axes[axis].ends(), &mut position[axis]) {
                    velocity[axis] = 0.0;
                }
            }
        }
    }
}

/// Each particle's force on the fluid, over the density, from the slips that the clouds hold.
fn point_forces<const D: usize>(clouds: &[Cloud<D>], density: f64) -> Vec<PointForce<D>> {
    let of_cloud = clouds.iter().flat_map(|cloud| {
        let gain = -cloud.properties.mass * cloud.properties.drag / density;
        cloud.positions.iter().zip(&cloud.slips).map(move |(&at, &slip)| (at, gain * slip))
    });
    of_cloud.collect()
}

impl<const D: usize> Clouds<D> {
    pub fn new(spreading: Spreading) -> Self {
        Self {
            bodies: Vec::new(),
            spreading,
            gravity: Vector::ZERO,
            projector: Projector::default(),
            force: from_fn(|_| Values::new()),
            later_force: from_fn(|_| Values::new()),
        }
    }

    /// Stops the particles that have run into a solid.
    pub fn collide(&mut self, solids: &mut Solids<D>, density: f64) {
        for cloud in &mut self.bodies {
            for (position, velocity) in cloud.positions.iter_mut().zip(&mut cloud.velocities) {
                solids.collide(position, velocity, cloud.properties.mass / density);
            }
        }
    }

    /// Gives the fluid the projected force at the start of the step, for eq. 18. The sign of f is that of eq. 4.
    pub fn begin_step(&mut self, fluid: &mut Fluid<D>, step: &Step) {
        self.bodies.iter_mut().for_each(|cloud| cloud.slips = cloud.slips_in(&fluid.mesh, &fluid.velocity));
        if self.force[0].is_empty() {
            self.force = fluid.mesh.vector_zeros();
            self.later_force = fluid.mesh.vector_zeros();
        }
        self.projector.project_into(fluid, self.spreading, &point_forces(&self.bodies, step.density), &mut self.force);
        fluid.mesh.add_vector(&mut fluid.force, 1.0, &self.force);
    }

    /// Predicts the particles by Euler's rule and finds their force in u*. Then corrects u* and the particles with the
    /// mean of the two forces: eqs. 19 to 23.
    pub fn correct(&mut self, fluid: &mut Fluid<D>, step: &Step, sides: &SideValues) {
        fluid.boundary.impose(&fluid.mesh, sides, &mut fluid.next);
        let predict = |cloud: &Cloud<D>| {
            let mut predicted = cloud.advanced(cloud, self.gravity, step.dt);
            predicted.keep_inside(&fluid.mesh, fluid.boundary.sides);
            Cloud { slips: predicted.slips_in(&fluid.mesh, &fluid.next), ..predicted }
        };
        let predicted: Vec<_> = self.bodies.iter().map(predict).collect();
        let forces = point_forces(&predicted, step.density);
        self.projector.project_into(fluid, self.spreading, &forces, &mut self.later_force);
        for (axis, later) in self.later_force.iter().enumerate() {
            let faces = fluid.mesh.faces(axis);
            let change = [(0.5, &later[..]), (-0.5, &self.force[axis])];
            fluid.mesh.add(&faces, &mut fluid.force[axis], change);
            fluid.mesh.add(&faces, &mut fluid.next[axis], change.map(|(weight, force)| (step.dt * weight, force)));
        }
        for (cloud, predicted) in self.bodies.iter_mut().zip(&predicted) {
            *cloud = cloud.advanced(predicted, self.gravity, step.dt);
            cloud.keep_inside(&fluid.mesh, fluid.boundary.sides);
        }
    }

    /// Adds to `field` the gradient part of the particles' present force per mass, which the step leaves out.
    pub fn add_gradient_part(&mut self, fluid: &mut Fluid<D>, density: f64, field: &mut [Values; D]) {
        self.bodies.iter_mut().for_each(|cloud| cloud.slips = cloud.slips_in(&fluid.mesh, &fluid.velocity));
        let forces = point_forces(&self.bodies, density);
        let projected = self.projector.project(fluid, self.spreading, &forces);
        fluid.mesh.add_vector(field, 1.0, &self.spreading.sample(fluid, &forces));
        fluid.mesh.add_vector(field, -1.0, &projected);
    }

    /// The fastest rate at which drag evens out velocities: the rate at which a particle follows the fluid, plus the rate
    /// at which the fluid follows the particles where they are densest.
    pub fn drag_rate(&self, fluid: &Fluid<D>, density: f64) -> f64 {
        let pulls = self.bodies.iter().flat_map(|Cloud { properties, positions, .. }| {
            positions.iter().map(|&at| (at, Vector([properties.mass * properties.drag / density; D])))
        });
        let load = self.spreading.sample(fluid, &pulls.collect::<Vec<_>>());
        vector::peak(self.bodies.iter().map(|cloud| cloud.properties.drag)) + vector::peak(load[0].iter().copied())
    }

    pub fn top_speed(&self) -> f64 {
        vector::peak(self.bodies.iter().flat_map(|cloud| &cloud.velocities).map(|&velocity| vector::norm(velocity)))
    }

    /// Each cloud's positions, then its velocities. Checkpoints hold these.
    pub fn state(&self) -> impl Iterator<Item = &[f64]> {
        self.bodies.iter().flat_map(|cloud| [&cloud.positions, &cloud.velocities]).map(|list| vector::flattened(list))
    }

    pub fn state_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        let lists = self.bodies.iter_mut().flat_map(|cloud| [&mut cloud.positions, &mut cloud.velocities]);
        lists.map(|list| vector::flattened_mut(list))
    }
}
