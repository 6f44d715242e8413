//! The virtual force of all solids, and the equations of motion of the free ones.

use super::contact::{self, Contact};
use super::inertia::Inertia;
use super::motion::Solid;
use crate::fluid::Step;
use crate::input::domain::Domain;
use crate::numerics::geometry::matrix::Matrix;
use crate::numerics::geometry::rigid::{RigidMomentum, RigidVelocity};
use crate::numerics::grid::mesh::{Mesh, Values};
use crate::numerics::grid::sides::Sides;
use crate::numerics::vector::{Point, Vector, dot, resized};

/// A free body that has less than this part of its volume on the grid has left by an outflow, and keeps its velocity.
const LEAST_COVER: f64 = 0.7;

pub struct Solids<const D: usize> {
    pub bodies: Vec<Solid>,
    pub(super) mesh: Mesh<D>,
    sides: Sides,
    /// The side of the smallest cell.
    h: f64,
    /// During a step: one entry for each body.
    budgets: Vec<Budget>,
    /// During a step: the contacts of the free bodies.
    contacts: Vec<Contact>,
    /// During a step: each face of a line, by its axis and offset, with the force that it had in the last step.
    line_forces: Vec<(usize, usize, f64)>,
    /// For each component, how much of each face the bodies have taken. All zeros outside `find_covers`.
    taken: [Values; D],
    /// Whether any face is covered by two bodies.
    have_overlap: bool,
}

/// A body's momentum over one step. Impulses are divided by the fluid's density.
#[derive(Clone, Copy, Default)]
struct Budget {
    /// The body's velocity at the start of the step.
    earlier: RigidVelocity,
    /// The same motion, taken about the body's centre at the end of the step.
    earlier_here: RigidVelocity,
    /// The momentum at the start of the step of as much fluid as the body displaces.
    displaced: RigidMomentum,
    /// The impulse of gravity and of particles.
    received: RigidMomentum,
    /// The impulse of the virtual force on the fluid, so far.
    given: RigidMomentum,
}

impl<const D: usize> Solids<D> {
    pub fn new(domain: &Domain) -> Self {
        Self {
            bodies: Vec::new(),
            mesh: domain.mesh(),
            sides: domain.sides(),
            h: domain.h,
            budgets: Vec::new(),
            contacts: Vec::new(),
            line_forces: Vec::new(),
            taken: std::array::from_fn(|_| Values::new()),
            have_overlap: false,
        }
    }

    /// Starts each body's momentum budget with its weight less its buoyancy, and finds the contacts.
    pub fn begin_step(&mut self, gravity: Vector<3>, step: &Step) {
        let budget = |solid: &Solid| {
            let excess = solid.free_density().map_or(0.0, |density| density / step.density - 1.0);
            let received = RigidMomentum::of_translation(excess * solid.shape.volume * step.dt * gravity);
            Budget { earlier: solid.state.velocity, displaced: solid.momentum(), received, ..Budget::default() }
        };
        self.budgets = self.bodies.iter().map(budget).collect();
        self.contacts = contact::find(&self.bodies, &self.mesh, self.sides, self.h, step.relaxation);
    }

    /// Notes the last step's `force` on each line, for [`predict`](Self::predict).
    ///
    /// Forcing that starts from no force lets fluid through a body at the speed Δt ∇p. A line has the whole drop of
    /// the pressure within a cell, so it would leak badly. Its force starts from the last one instead.
    pub fn recall_line_forces(&mut self, force: &[Values], step: &Step) {
        self.line_forces.clear();
        if self.bodies.iter().any(|solid| solid.shape.is_line()) {
            self.find_covers();
        }
        for (line, budget) in self.bodies.iter().zip(&mut self.budgets).filter(|(solid, _)| solid.shape.is_line()) {
            for face in &line.cover {
                let recalled = face.share * force[face.axis][face.offset];
                self.line_forces.push((face.axis, face.offset, recalled));
                budget.given += face.momentum(step.dt * recalled);
            }
        }
    }

    /// Adds the recalled force of the lines to `force`.
    pub fn predict(&self, force: &mut [Values]) {
        self.line_forces.iter().for_each(|&(axis, offset, recalled)| force[axis][offset] += recalled);
    }

    /// Moves a particle that is inside a solid to its surface, and stops it from going further in.
    /// The solid takes the impulse. `mass` is the particle's, over the fluid's density.
    pub fn collide(&mut self, position: &mut Point<D>, velocity: &mut Vector<D>, mass: f64) {
        for (Solid { shape, state, .. }, budget) in self.bodies.iter().zip(&mut self.budgets) {
            let arm = self.mesh.nearest(*position - resized(state.pose.linear));
            if dot(arm, arm) > shape.reach * shape.reach {
                continue;
            }
            let turn = state.pose.rotation();
            let seen = turn.transposed() * resized::<3>(arm);
            if shape.distance(seen) < 0.0 {
                let (distance, normal) = shape.nearest(seen);
                let normal = resized(turn * normal);
                let rebound = dot(state.velocity.at(arm) - *velocity, normal).max(0.0) * normal;
                *position -= distance.min(0.0) * normal;
                *velocity += rebound;
                budget.received += RigidMomentum::of_force(arm, -mass * rebound);
            }
        }
    }

    /// Puts each body where it will be at the end of the step.
    pub fn advance(&mut self, step: &Step) {
        for (solid, budget) in self.bodies.iter_mut().zip(&mut self.budgets) {
            let before = solid.state.pose.linear;
            solid.advance(self.h, step);
            budget.earlier_here =
                RigidVelocity { linear: budget.earlier.at(solid.state.pose.linear - before), ..budget.earlier };
        }
        self.find_covers();
    }

    /// Discards the lists of covered faces, which are out of date after a body was added or removed.
    pub fn forget_covers(&mut self) {
        self.bodies.iter_mut().for_each(|solid| solid.covered_at = None);
    }

    /// Finds the faces that each body covers. Where bodies overlap, each body takes the fraction η of what the bodies
    /// before it leave of a face, so that no face is forced twice.
    fn find_covers(&mut self) {
        let moved = self.bodies.iter_mut().map(|solid| solid.find_cover(&self.mesh)).filter(|&has_moved| has_moved);
        if moved.count() == 0 {
            return;
        }
        self.taken.iter_mut().for_each(|taken| taken.resize(self.mesh.size(), 0.0));
        self.have_overlap = false;
        for face in self.bodies.iter_mut().flat_map(|solid| &mut solid.cover) {
            let taken = &mut self.taken[face.axis][face.offset];
            self.have_overlap |= *taken > 0.0;
            face.share = face.fraction * (1.0 - *taken);
            *taken += face.share;
        }
        self.bodies.iter().flat_map(|solid| &solid.cover).for_each(|face| self.taken[face.axis][face.offset] = 0.0);
    }

    /// Makes the fluid inside each body move with it, and adds the virtual force that this needs to `force`.
    /// Of the slip that `velocity` had at the start of the step, the share [`Step::remainder`] stays in `next`.
    pub fn force(&mut self, velocity: &[Values], next: &mut [Values], force: &mut [Values], step: &Step) {
        let remainder = step.remainder();
        // A driven body that is alone on its faces can read their flow as it forces them, which saves a pass.
        let have_overlap = self.have_overlap;
        let notes_flow = |solid: &Solid| have_overlap || remainder != 0.0 || solid.free_density().is_some();
        for (solid, budget) in self.bodies.iter_mut().zip(&self.budgets).filter(|(solid, _)| notes_flow(solid)) {
            for face in &mut solid.cover {
                let slip = velocity[face.axis][face.offset] - face.rigid(budget.earlier_here);
                face.flow = next[face.axis][face.offset] - remainder * slip;
            }
        }
        let motions =
            self.bodies.iter().zip(&self.budgets).map(|(solid, budget)| free_motion::<D>(solid, budget, step));
        let (mut velocities, inertias): (Vec<_>, Vec<_>) = motions.unzip();
        contact::resolve(&mut self.contacts, &inertias, &mut velocities);
        for ((solid, budget), velocity) in self.bodies.iter_mut().zip(&mut self.budgets).zip(velocities) {
            solid.state.velocity = velocity;
            let has_noted = notes_flow(solid);
            for (axis, faces) in solid.cover_by_component().enumerate().take(D) {
                let next = &mut next[axis][..];
                let force = &mut force[axis][..];
                let per_time = 1.0 / step.dt;
                let mut along = 0.0;
                let mut angular = Vector::ZERO;
                for face in faces {
                    let flow = if has_noted { face.flow } else { next[face.offset] };
                    let change = face.share * (velocity.linear[axis] + dot(velocity.angular, face.lever) - flow);
                    next[face.offset] += change;
                    force[face.offset] += change * per_time;
                    along += face.volume * change;
                    angular += face.volume * change * face.lever;
                }
                budget.given += RigidMomentum { linear: along * Vector::along(axis), angular };
            }
        }
    }

    /// Finds the load on each body: −∫ρF, plus the rate of change of the momentum of the fluid inside the body.
    /// Then corrects the pose of each free body, so that it has moved at the mean of its old and new velocities.
    pub fn finish_step(&mut self, step: &Step) {
        for (solid, budget) in self.bodies.iter_mut().zip(&self.budgets) {
            let inside = if solid.reaches_outside(&self.mesh, self.h) {
                let gain = solid.state.velocity - budget.earlier_here;
                solid.cover.iter().map(|face| face.momentum(face.share * face.rigid(gain))).sum()
            } else {
                solid.momentum() - budget.displaced
            };
            solid.state.load = step.density / step.dt * (inside - budget.given);
            if solid.free_density().is_some() {
                solid.state.pose = solid.state.pose.moved_by(step.dt / 2.0 * (solid.state.velocity - budget.earlier));
            }
        }
    }

    /// Gives the fluid inside each body the body's velocity, as it has at the start of a run.
    pub fn carry(&mut self, velocity: &mut [Values]) {
        self.find_covers();
        for solid in &self.bodies {
            for face in &solid.cover {
                let flow = &mut velocity[face.axis][face.offset];
                *flow += face.fraction * (face.rigid(solid.state.velocity) - *flow);
            }
        }
    }

    /// Takes hold of a marker of the scene's body `index`, if that body is a solid, and lets go of all other solids.
    pub fn grab(&mut self, held: Option<(usize, usize, Point<3>)>) {
        for solid in &mut self.bodies {
            solid.state.held = held.filter(|&(index, ..)| index == solid.index).map(|(_, marker, to)| (marker, to));
        }
    }
}

impl Solid {
    /// Whether a side of the box cuts the solid, so that it holds less fluid than its volume.
    fn reaches_outside<const D: usize>(&self, mesh: &Mesh<D>, h: f64) -> bool {
        let is_outside = |point: Point<3>, margin: f64| {
            let beyond =
                |axis: usize| (mesh.axes[axis].ends()[0] - point[axis]).max(point[axis] - mesh.axes[axis].ends()[1]);
            (0..D).any(|axis| !mesh.axes[axis].is_periodic && beyond(axis) + margin > h / 2.0)
        };
        !self.shape.is_line()
            && is_outside(self.state.pose.linear, self.shape.reach)
            && self.shape.extremes(self.state.pose).into_iter().any(|point| is_outside(point, 0.0))
    }
}

/// A body's velocity at the end of the step, before contact acts. For a free body, also its inertia.
///
/// A free body's velocity solves (M_s − M_f) dU/dt = gravity − ∫ρF, and the same for its rotation, with F taken at the new
/// velocity. Body and fluid then share their momentum exactly, even if the body is as light as the fluid.
fn free_motion<const D: usize>(solid: &Solid, budget: &Budget, step: &Step) -> (RigidVelocity, Option<Inertia<D>>) {
    let Some(density) = solid.free_density() else {
        return (solid.state.velocity, None);
    };
    let volume = solid.shape.volume;
    let excess = density / step.density - 1.0;
    let mut masses = [excess * volume; D];
    let mut levers = [Vector::ZERO; D];
    let mut turning = excess * solid.inertia();
    let mut momentum = excess * budget.displaced + budget.received - budget.given;
    for face in &solid.cover {
        let weight = face.share * face.volume;
        masses[face.axis] += weight;
        levers[face.axis] += weight * face.lever;
        turning = turning + weight * Matrix::square_of(face.lever);
        momentum += face.momentum(face.share * face.flow);
    }
    let has_left = (0..D).any(|axis| solid.covered_volume(axis) < LEAST_COVER * volume);
    match Inertia::new(masses, levers, turning) {
        Some(inertia) if !has_left => (inertia.velocity(momentum), Some(inertia)),
        _ => (budget.earlier, None),
    }
}
