//! Moving many points with a scheme's interpolant, on threads and in batches.

use crate::immersed::tracers::Interpolant;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::{Coupling, GridVelocity, Stencil};
use crate::numerics::parallel::{self, vectorized};
use crate::numerics::vector::{Point, Vector};

/// How many points have their weights computed before any of them is interpolated.
const BATCH: usize = 16;

/// How many of `count` points each thread takes.
fn share<const D: usize>(grid: &Grid<D>, count: usize) -> usize {
    // On a small grid the other threads sleep through the fluid solve, and waking them costs more.
    let are_threads_awake = grid.slabs_per_part() < grid.cells[0];
    let grain = if are_threads_awake { 512 } else { 8192 } / if D == 3 { 4 } else { 1 };
    count.div_ceil(parallel::parts(count, grain)).max(1)
}

/// Sets `velocities` to U(X) at the `positions` X, `midpoints` to X + Δt/2 U(X), and `stencils` to the weights at the midpoints.
pub fn predict_midpoints<const D: usize>(
    coupling: &Coupling<D>,
    flow: GridVelocity<D>,
    dt: f64,
    positions: &[Point<D>],
    velocities: &mut [Vector<D>],
    midpoints: &mut [Point<D>],
    stencils: &mut [Stencil<D>],
) {
    let share = share(&coupling.grid, positions.len());
    let jobs = positions.chunks(share).zip(velocities.chunks_mut(share));
    let jobs = jobs.zip(midpoints.chunks_mut(share)).zip(stencils.chunks_mut(share));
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
                    midpoints[m] = positions[m] + dt / 2.0 * velocities[m];
                }
                for m in batch {
                    coupling.place(simd, midpoints[m], &mut stencils[m]);
                }
            }
        })
    });
}

/// Moves each of `positions` by `dt` times the velocity that its stencil interpolates.
pub fn advance<const D: usize>(
    coupling: &Coupling<D>,
    flow: GridVelocity<D>,
    dt: f64,
    stencils: &[Stencil<D>],
    positions: &mut [Point<D>],
) {
    let share = share(&coupling.grid, positions.len());
    parallel::each(positions.chunks_mut(share).zip(stencils.chunks(share)), &|(positions, stencils)| {
        vectorized!(simd => for (position, stencil) in positions.iter_mut().zip(stencils) {
            *position += dt * coupling.interpolate(simd, flow, stencil);
        });
    });
}

/// A membrane scheme's own interpolant.
impl<const D: usize> Interpolant<D> for (&Coupling<D>, GridVelocity<'_, D>) {
    fn displace(&self, dt: f64, at: &[Point<D>], moved: &mut [Point<D>]) {
        let &(coupling, flow) = self;
        let share = share(&coupling.grid, at.len());
        parallel::each(at.chunks(share).zip(moved.chunks_mut(share)), &|(at, moved)| {
            vectorized!(simd => {
                let mut stencils = [Stencil::EMPTY; BATCH];
                for (at, moved) in at.chunks(BATCH).zip(moved.chunks_mut(BATCH)) {
                    for (&point, stencil) in at.iter().zip(&mut stencils) {
                        coupling.place(simd, point, stencil);
                    }
                    for (point, stencil) in moved.iter_mut().zip(&stencils) {
                        *point += dt * coupling.interpolate(simd, flow, stencil);
                    }
                }
            })
        });
    }
}
