//! The points that move with the fluid: markers, which push back, and tracers, which do not.

use super::Hold;
use crate::body::{Law, Shell, Topology};
use crate::grid::Grid;
use crate::kernel::{Coupling, Flow, Stencil};
use crate::parallel::{self, vectorized};
use crate::stopwatch::Phase;
use crate::vector::{Point, add_scaled};

#[derive(Default)]
pub struct Markers<const D: usize> {
    pub bodies: Vec<Membrane<D>>,
    /// The groups of tracers that are scattered through the fluid.
    pub tracers: Vec<Tracers<D>>,
    pub(super) hold: Option<Hold>,
}

pub struct Membrane<const D: usize> {
    pub topology: Topology,
    pub law: Law,
    pub stiffness: f64,
    pub positions: Vec<Point<D>>,
    /// Tracers that start on the membrane.
    pub tracers: Tracers<D>,
    /// At the start of the last step, and of the one before.
    pub(super) velocities: Vec<Point<D>>,
    pub(super) earlier_velocities: Vec<Point<D>>,
    /// At the middle of the last step, with the weights and forces there.
    midpoints: Vec<Point<D>>,
    stencils: Vec<Stencil<D>>,
    forces: Vec<Point<D>>,
}

/// Tracers keep no weights, since there may be millions of them.
#[derive(Default)]
pub struct Tracers<const D: usize> {
    pub positions: Vec<Point<D>>,
    midpoints: Vec<Point<D>>,
}

/// How many of `count` points each thread takes.
fn share<const D: usize>(grid: &Grid<D>, count: usize) -> usize {
    // On a small grid the other threads sleep through the fluid solve, and waking them costs more.
    let are_threads_awake = grid.slabs_per_part() < grid.cells[0];
    let grain = if are_threads_awake { 512 } else { 8192 } / if D == 3 { 4 } else { 1 };
    count.div_ceil(parallel::parts(count, grain)).max(1)
}

impl<const D: usize> Markers<D> {
    /// X* = X + Δt/2 U(X), eq. 4.1.
    pub(super) fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.predict_midpoints(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.predict_midpoints(coupling, flow, dt));
    }

    /// The forces at the midpoints.
    pub(super) fn update_forces(&mut self, grid: &Grid<D>, density: f64, dt: f64) {
        let _lap = Phase::Forces.start();
        for body in &mut self.bodies {
            body.law.forces(body.stiffness, &body.topology, &body.midpoints, &mut body.forces);
        }
        if let Some(hold) = &mut self.hold {
            let body = &mut self.bodies[hold.body];
            hold.pull(&body.midpoints, &body.velocities, &mut body.forces, grid, density, dt);
        }
    }

    /// The weights and forces of each body, for spreading.
    pub(super) fn loads(&self) -> impl Iterator<Item = (&[Stencil<D>], &[Point<D>])> + Clone + Sync {
        self.bodies.iter().map(|body| (&body.stencils[..], &body.forces[..]))
    }

    /// X += `dt` U(X*).
    pub(super) fn advance(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.advance(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.advance(coupling, flow, dt));
    }

    pub(super) fn all_tracers(&mut self) -> impl Iterator<Item = &mut Tracers<D>> {
        self.bodies.iter_mut().map(|body| &mut body.tracers).chain(&mut self.tracers)
    }
}

impl<const D: usize> Membrane<D> {
    pub fn new(shell: Shell<D>, tracers: Vec<Point<D>>, law: Law, stiffness: f64) -> Self {
        let zeros = vec![[0.0; D]; shell.points.len()];
        Self {
            topology: shell.topology,
            law,
            stiffness,
            tracers: Tracers::new(tracers),
            velocities: zeros.clone(),
            earlier_velocities: zeros.clone(),
            midpoints: zeros.clone(),
            stencils: vec![Stencil::EMPTY; zeros.len()],
            forces: zeros,
            positions: shell.points,
        }
    }

    /// The elastic force on each marker if they stood at `positions`.
    pub fn forces_at(&self, positions: &[Point<D>]) -> Vec<Point<D>> {
        let mut forces = vec![[0.0; D]; positions.len()];
        self.law.forces(self.stiffness, &self.topology, positions, &mut forces);
        forces
    }

    fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        std::mem::swap(&mut self.velocities, &mut self.earlier_velocities);
        let share = share(&coupling.grid, self.positions.len());
        let jobs = self.positions.chunks(share).zip(self.velocities.chunks_mut(share));
        let jobs = jobs.zip(self.midpoints.chunks_mut(share)).zip(self.stencils.chunks_mut(share));
        parallel::each(jobs, &|(((positions, velocities), midpoints), stencils)| {
            vectorized!(simd => {
                // Short loops over many markers let the processor overlap their long chains of arithmetic.
                for first in (0..positions.len()).step_by(BATCH) {
                    let batch = first..positions.len().min(first + BATCH);
                    for m in batch.clone() {
                        coupling.place(simd, positions[m], &mut stencils[m]);
                    }
                    for m in batch.clone() {
                        velocities[m] = coupling.interpolate(simd, flow, &stencils[m]);
                        midpoints[m] = add_scaled(positions[m], dt / 2.0, velocities[m]);
                    }
                    for m in batch {
                        coupling.place(simd, midpoints[m], &mut stencils[m]);
                    }
                }
            })
        });
    }

    fn advance(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        let share = share(&coupling.grid, self.positions.len());
        parallel::each(self.positions.chunks_mut(share).zip(self.stencils.chunks(share)), &|(positions, stencils)| {
            vectorized!(simd => for (position, stencil) in positions.iter_mut().zip(stencils) {
                *position = add_scaled(*position, dt, coupling.interpolate(simd, flow, stencil));
            });
        });
    }
}

/// How many points have their weights computed before any of them is interpolated.
const BATCH: usize = 16;

impl<const D: usize> Tracers<D> {
    pub fn new(positions: Vec<Point<D>>) -> Self {
        Self { midpoints: positions.clone(), positions }
    }

    fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        self.midpoints.copy_from_slice(&self.positions);
        displace(coupling, flow, dt / 2.0, &self.positions, &mut self.midpoints);
    }

    fn advance(&mut self, coupling: &Coupling<D>, flow: Flow<D>, dt: f64) {
        displace(coupling, flow, dt, &self.midpoints, &mut self.positions);
    }
}

/// Adds `dt` times the velocity at each point of `at` to the same point of `moved`.
fn displace<const D: usize>(coupling: &Coupling<D>, flow: Flow<D>, dt: f64, at: &[Point<D>], moved: &mut [Point<D>]) {
    let share = share(&coupling.grid, at.len());
    parallel::each(at.chunks(share).zip(moved.chunks_mut(share)), &|(at, moved)| {
        vectorized!(simd => {
            let mut stencils = [Stencil::EMPTY; BATCH];
            for (at, moved) in at.chunks(BATCH).zip(moved.chunks_mut(BATCH)) {
                for (&point, stencil) in at.iter().zip(&mut stencils) {
                    coupling.place(simd, point, stencil);
                }
                for (point, stencil) in moved.iter_mut().zip(&stencils) {
                    *point = add_scaled(*point, dt, coupling.interpolate(simd, flow, stencil));
                }
            }
        })
    });
}
