//! Inertial particles that drag the fluid, in a periodic box or, in 2D, between walls.
//!
//! D. Martin and P. Colella, "Incompressible Navier-Stokes with particles: algorithm design document" (2003).

pub mod blob;
mod fluid;
mod force;
mod lattice;
mod solves;

use serde::{Deserialize, Serialize};

use self::fluid::Fluid;
pub use self::force::{Form, Projector, Spreading};
pub use self::lattice::{Lattice, Vector, Walls};
use crate::grid::Grid;
use crate::vector::{Point, add, add_scaled, scale, sub};

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug)]
pub struct Method<const D: usize> {
    pub spreading: Spreading,
    pub density: f64,
    pub viscosity: f64,
    pub gravity: Point<D>,
}

/// Particles of one kind. Each obeys dV/dt = k (u − V) + g, and gives the fluid the force m k (V − u).
#[derive(Clone)]
pub struct Cloud<const D: usize> {
    pub mass: f64,
    pub drag: f64,
    pub positions: Vec<Point<D>>,
    pub velocities: Vec<Point<D>>,
}

pub struct Solver<const D: usize> {
    pub method: Method<D>,
    pub fluid: Fluid<D>,
    pub clouds: Vec<Cloud<D>>,
    projector: Projector<D>,
    /// The projected force of the last step, over the density.
    pub force: Vector<D>,
}

/// Everything that a run has accumulated. Checkpoints hold this, so its layout is a file format.
#[derive(Serialize, Deserialize)]
pub struct State {
    /// The velocity's components, the force's, and the pressure, with their ghosts; then each cloud's positions and velocities.
    lists: Vec<Vec<f64>>,
}

impl<const D: usize> Solver<D> {
    pub fn new(grid: Grid<D>, walls: Option<Walls>, method: Method<D>) -> Self {
        let lattice = Lattice::new(grid, walls);
        Self {
            method,
            fluid: Fluid::new(lattice),
            clouds: Vec::new(),
            projector: Projector::new(lattice),
            force: lattice.vector(),
        }
    }

    /// One step of eqs. 17 to 23, with the sign of f as in eq. 4.
    pub fn step(&mut self, dt: f64) {
        let Method { spreading, density, viscosity, gravity } = self.method;
        let slips = self.slips(&self.clouds);
        let force = self.projector.project(spreading, &sources(&self.clouds, &slips, density));
        self.fluid.predict(&force, viscosity / density, dt);

        let mut predicted = self.clouds.clone();
        predicted
            .iter_mut()
            .zip(&self.clouds)
            .zip(&slips)
            .for_each(|((cloud, now), slips)| cloud.advance(&now.velocities, slips, gravity, dt));
        predicted.iter_mut().for_each(|cloud| cloud.keep_inside(&self.fluid.lattice));
        let later_slips = self.slips(&predicted);
        self.force = self.projector.project(spreading, &sources(&predicted, &later_slips, density));
        self.fluid.correct(&force, &self.force, dt);

        for (((cloud, predicted), slips), later_slips) in
            self.clouds.iter_mut().zip(&predicted).zip(&slips).zip(&later_slips)
        {
            cloud.advance(&midway(&cloud.velocities, &predicted.velocities), &midway(slips, later_slips), gravity, dt);
            cloud.keep_inside(&self.fluid.lattice);
        }
    }

    /// For each cloud, u − V at each particle.
    pub fn slips(&self, clouds: &[Cloud<D>]) -> Vec<Vec<Point<D>>> {
        let slip = |(&at, &velocity)| sub(self.fluid.velocity_at(at), velocity);
        clouds.iter().map(|cloud| cloud.positions.iter().zip(&cloud.velocities).map(slip).collect()).collect()
    }

    /// The pressure over the density. The step never needs it whole, since its force is projected already.
    pub fn pressure(&mut self) -> Vec<f64> {
        let sources = sources(&self.clouds, &self.slips(&self.clouds), self.method.density);
        let force = self.projector.sample(self.method.spreading, &sources);
        self.fluid.pressure_under(force)
    }

    /// The fastest rate at which drag evens out velocities: a particle's own, and that of the fluid among many.
    pub fn drag_rate(&mut self) -> f64 {
        let pulls = self.clouds.iter().flat_map(|cloud| {
            cloud.positions.iter().map(|&at| (at, [cloud.mass * cloud.drag / self.method.density; D]))
        });
        let load = self.projector.sample(self.method.spreading, &pulls.collect::<Vec<_>>());
        self.clouds.iter().map(|cloud| cloud.drag).fold(0.0, f64::max) + load[0].iter().copied().fold(0.0, f64::max)
    }

    fn lists(&mut self) -> impl Iterator<Item = &mut [f64]> {
        let fields = self
            .fluid
            .velocity
            .iter_mut()
            .chain(&mut self.force)
            .chain([&mut self.fluid.lagged])
            .map(|field| &mut field[..]);
        fields.chain(
            self.clouds
                .iter_mut()
                .flat_map(|cloud| [cloud.positions.as_flattened_mut(), cloud.velocities.as_flattened_mut()]),
        )
    }

    pub fn state(&mut self) -> State {
        State { lists: self.lists().map(|list| list.to_vec()).collect() }
    }

    /// Returns to `state`, unless it belongs to another grid or other clouds.
    #[must_use]
    pub fn restore(&mut self, state: &State) -> bool {
        let fits = self.lists().map(|list| list.len()).eq(state.lists.iter().map(Vec::len));
        self.lists().zip(&state.lists).filter(|_| fits).for_each(|(list, saved)| list.copy_from_slice(saved));
        fits
    }
}

/// Each particle's position, and its force on the fluid over the density.
fn sources<const D: usize>(clouds: &[Cloud<D>], slips: &[Vec<Point<D>>], density: f64) -> Vec<(Point<D>, Point<D>)> {
    let of_cloud = clouds.iter().zip(slips).flat_map(|(cloud, slips)| {
        cloud.positions.iter().zip(slips).map(move |(&at, &slip)| (at, scale(-cloud.mass * cloud.drag / density, slip)))
    });
    of_cloud.collect()
}

fn midway<const D: usize>(first: &[Point<D>], second: &[Point<D>]) -> Vec<Point<D>> {
    first.iter().zip(second).map(|(&a, &b)| scale(0.5, add(a, b))).collect()
}

impl<const D: usize> Cloud<D> {
    fn advance(&mut self, velocities: &[Point<D>], slips: &[Point<D>], gravity: Point<D>, dt: f64) {
        for (((position, velocity), &pace), &slip) in
            self.positions.iter_mut().zip(&mut self.velocities).zip(velocities).zip(slips)
        {
            *position = add_scaled(*position, dt, pace);
            *velocity = add_scaled(*velocity, dt, add_scaled(gravity, self.drag, slip));
        }
    }

    /// A particle that reaches a wall stops there, and may slide along it or be lifted off.
    pub fn keep_inside(&mut self, lattice: &Lattice<D>) {
        for (position, velocity) in
            self.positions.iter_mut().zip(&mut self.velocities).filter(|_| lattice.walls.is_some())
        {
            for axis in 0..D {
                let [low, high] = lattice.ends(axis);
                if !(low..=high).contains(&position[axis]) {
                    (position[axis], velocity[axis]) = (position[axis].clamp(low, high), 0.0);
                }
            }
        }
    }
}
