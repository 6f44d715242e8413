//! Projection methods in a 2D box with walls, holding solids or membranes.
//!
//! S.-Y. Yang, "Direct-forcing immersed boundary projection methods for fluid-solid interaction
//! problems", lecture slides, National Central University (2018, revised 2024).

mod boundary;
mod contact;
mod fields;
mod fluid;
pub mod operators;
mod plate;
mod solid;
mod state;
mod stream;

pub use self::boundary::{Side, Sides};
pub use self::fluid::Projection;
use self::fluid::{Fluid, Step};
pub use self::plate::Plate;
pub use self::solid::Solid;
pub use self::state::State;
pub use self::stream::Stream;
use crate::body::Markers;
use crate::body::rigid::Pose;
use crate::body::watch::{Health, Watch};
use crate::error::Result;
use crate::grid::mesh::Mesh;
use crate::vector::{Point, add_scaled, scale};

/// Whatever is given as a function of place and time.
pub trait World {
    /// On the low (0) or the high (1) `end` of `axis`.
    fn side_velocity(&self, axis: usize, end: usize, point: Point<2>, time: f64) -> Point<2>;

    fn has_body_force(&self) -> bool;

    /// One component of the force per volume.
    fn body_force(&self, axis: usize, point: Point<2>, time: f64) -> f64;

    /// The pose and the velocity that a rigid body is to have, unless it is free.
    fn path(&self, body: usize, time: f64) -> (Pose, Pose);
}

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub projection: Projection,
    /// Yang's methods P, PC and PCC have 0, 1 and 2.
    pub corrections: usize,
    pub density: f64,
    pub viscosity: f64,
    pub gravity: Point<2>,
}

pub enum Object {
    Rigid(Box<Solid>),
    Elastic(Box<Plate>),
}

impl Object {
    pub fn solid(&mut self) -> Option<&mut Solid> {
        if let Self::Rigid(solid) = self { Some(solid) } else { None }
    }

    fn plate(&mut self) -> Option<&mut Plate> {
        if let Self::Elastic(plate) = self { Some(plate) } else { None }
    }
}

/// There are either objects or, with a stream function to couple them, membranes. Both may have tracers.
pub struct Solver {
    pub method: Method,
    pub fluid: Fluid,
    pub objects: Vec<Object>,
    pub markers: Markers<2>,
    pub stream: Option<Stream>,
    /// The side of the smallest cell.
    pub h: f64,
    watch: Watch,
}

impl Solver {
    /// A fluid at rest, with nothing in it.
    pub fn new(mesh: Mesh, sides: Sides, method: Method) -> Self {
        let (h, markers) = (mesh.smallest_cell(), Markers::default());
        Self {
            method,
            fluid: Fluid::new(mesh, sides),
            objects: Vec::new(),
            markers,
            stream: None,
            h,
            watch: Watch::default(),
        }
    }

    pub fn step(&mut self, world: &dyn World, time: f64, dt: f64) -> Result<Health> {
        let Method { projection, corrections, density, viscosity, .. } = self.method;
        let variation = projection.variation(corrections > 0 && !self.objects.is_empty());
        let step = Step { time, dt, nu: viscosity / density, density, variation };
        self.fluid.begin(world, &step)?;
        match self.stream.take() {
            Some(mut stream) => {
                self.step_membranes(world, &step, &mut stream);
                self.stream = Some(stream);
            }
            None => self.step_objects(world, &step),
        }
        self.recycle_tracers();
        Ok(self.watch.examine(&self.markers, self.fluid.crossing_rate() * dt, dt / self.h))
    }

    /// Prediction and correction: each stage solves for the flow with the virtual force found so far, and adds to that force.
    fn step_objects(&mut self, world: &dyn World, step: &Step) {
        self.place_objects(world, step);
        self.move_tracers(step.dt / 2.0);
        let (fluid, corrections) = (&mut self.fluid, if self.objects.is_empty() { 0 } else { self.method.corrections });
        for stage in 0..=corrections {
            // In one stage a plate's force is predicted from uⁿ; in more, from the flow of the first, which has none.
            for plate in self.objects.iter_mut().filter_map(Object::plate).filter(|_| stage == corrections.min(1)) {
                let forces = plate.predict(step.dt, if stage == 0 { &fluid.flow.velocity } else { &fluid.next });
                plate.spread(1.0 / (step.density * self.h * self.h), &forces, &mut fluid.flow.force);
            }
            fluid.solve(step);
            self.objects.iter_mut().filter_map(Object::solid).for_each(|solid| solid.force(fluid, step));
        }
        fluid.finish(world, step);
        for object in &mut self.objects {
            match object {
                Object::Rigid(solid) => solid.finish(step),
                Object::Elastic(plate) => plate.state.displacements = plate.moved(step.dt, &fluid.flow.velocity),
            }
        }
        self.move_tracers(step.dt / 2.0);
    }

    fn place_objects(&mut self, world: &dyn World, step: &Step) {
        let Fluid { mesh, sides, .. } = &self.fluid;
        let mut solids: Vec<_> = self.objects.iter_mut().filter_map(Object::solid).collect();
        for solid in &mut solids {
            let weight = solid.density.map_or(0.0, |density| (density - step.density) * solid.form.area);
            solid.push = Pose { linear: scale(weight, self.method.gravity), angular: 0.0 };
        }
        contact::repel(&mut solids, mesh, sides, self.h, step.dt);
        for (index, object) in self.objects.iter_mut().enumerate() {
            match object {
                Object::Rigid(solid) => solid.place(mesh, self.h, step.dt, world.path(index, step.time + step.dt)),
                Object::Elastic(plate) => plate.locate(mesh),
            }
        }
    }

    /// The step of Bao et al. (2017), with a projection method for the fluid.
    fn step_membranes(&mut self, world: &dyn World, step: &Step, stream: &mut Stream) {
        let Self { markers, fluid, .. } = self;
        markers.predict_midpoints(&stream.coupling, stream.flow(), step.dt);
        markers.update_forces(&stream.coupling.grid, step.density, step.dt);
        let mut force = std::mem::take(&mut fluid.flow.force);
        stream.spread(markers.loads(), 1.0 / step.density, fluid, &mut force);
        fluid.flow.force = force;
        markers.advance(&stream.coupling, stream.flow(), step.dt / 2.0);
        fluid.solve(step);
        fluid.finish(world, step);
        stream.follow(&fluid.mesh, &fluid.flow.velocity);
        markers.advance(&stream.coupling, stream.flow(), step.dt / 2.0);
    }

    /// The midpoint rule in the flow as it stands, interpolated linearly.
    fn move_tracers(&mut self, dt: f64) {
        for point in self.markers.tracers.iter_mut().flat_map(|group| &mut group.positions) {
            *point = add_scaled(
                *point,
                dt,
                self.fluid.velocity_at(add_scaled(*point, dt / 2.0, self.fluid.velocity_at(*point))),
            );
        }
    }

    /// A tracer that leaves by an outflow comes in again on the far side; any other side stops it.
    fn recycle_tracers(&mut self) {
        for (axis, ruler) in self.fluid.mesh.0.iter().enumerate().filter(|(_, ruler)| !ruler.is_periodic) {
            let ([low, high], sides) = (ruler.ends(), self.fluid.sides.0[axis]);
            for point in self.markers.tracers.iter_mut().flat_map(|group| &mut group.positions) {
                let has_left =
                    point[axis] < low && sides[0] == Side::Outflow || point[axis] > high && sides[1] == Side::Outflow;
                point[axis] = if has_left {
                    low + (point[axis] - low).rem_euclid(high - low)
                } else {
                    point[axis].clamp(low, high)
                };
            }
        }
    }

    /// Adds `extra(axis, point)` to the flow, less its divergence.
    pub fn add_velocity(
        &mut self,
        world: &dyn World,
        time: f64,
        extra: impl FnMut(usize, Point<2>) -> f64,
    ) -> Result<()> {
        self.fluid.add_velocity(world, time, extra)?;
        self.follow_flow();
        Ok(())
    }

    /// Brings the stream function up to date with the velocity.
    pub fn follow_flow(&mut self) {
        if let Some(stream) = &mut self.stream {
            stream.follow(&self.fluid.mesh, &self.fluid.flow.velocity);
        }
    }
}
