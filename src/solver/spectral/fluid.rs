//! The periodic Navier–Stokes solver.
//!
//! On the staggered grid the state is the spectrum of the vector potential, and the equation is the
//! curl of the momentum equation. No pressure and no projection appear, so a stage costs one real
//! transform pair in 2D and three in 3D. Since the potential is kept, eq. 3.3 needs no solve of its own.
//! On the collocated grid the state is the velocity's spectrum.

use std::sync::atomic::{AtomicU64, Ordering};

use super::implicit::{self, Update};
use super::method::{Advection, SpectralMethod, Stepper};
use super::stage::Stage;
use super::sweep::{AdvectionSweep, SweepPart};
use super::unknown::{Unknown, Velocity};
use crate::host::stopwatch::Phase;
use crate::numerics::elliptic::Fourier;
use crate::numerics::grid::operators::{curl_of_edges, curl_of_faces, peak_of_curl, whole};
use crate::numerics::grid::{Field, Slabs};
use crate::numerics::kernel::{Coupling, GridVelocity, Source, Stencil};
use crate::numerics::parallel::{self, Aligned, Lanes, vectorized};
use crate::numerics::vector::{self, Point, Vector};

pub struct PeriodicFluid<const D: usize> {
    pub method: SpectralMethod,
    pub(super) unknown: Unknown<D>,
    /// The mean flow u₀ of eq. 3.1, which a potential cannot hold. It is zero on the collocated grid.
    pub(super) mean: Point<D>,
    /// The mean flow at the start of the step. Between the two Runge–Kutta stages, `mean` is that at the midpoint.
    mean_at_start: Point<D>,
    /// The largest velocity component at the end of the last step or stir; infinite if any is not finite.
    peak: f64,
    /// The same for the flow that the last stage started from.
    peak_before: f64,
    /// The state, scaled so that its inverse transform is the unknown.
    pub(super) spectrum: Aligned<Lanes>,
    pub(super) memory: Memory<D>,
    pub(super) source: Source<D>,
    fourier: Fourier<D>,
    update: Update<D>,
    sweeps: Vec<AdvectionSweep<D>>,
    /// The sum of the advection over each slab. Adding these in order keeps the mean independent of threads.
    slab_sums: Vec<Point<D>>,
}

/// Nⁿ⁻¹ of eq. 4.4: the advection at the start of the last step.
pub struct Memory<const D: usize> {
    /// The curl of the advection on the staggered grid, and the advection itself on the collocated one.
    pub advection: Slabs<D>,
    pub mean: Point<D>,
    /// The length of that step, or nothing if the flow has been changed outside a step since.
    pub dt: Option<f64>,
}

impl<const D: usize> PeriodicFluid<D> {
    pub(super) fn new(coupling: &Coupling<D>, method: SpectralMethod) -> Self {
        let grid = coupling.grid;
        let unknown = if method.scheme.is_staggered() {
            Unknown::Potential(Field::zeros(grid))
        } else {
            Unknown::Velocity(Field::zeros(grid))
        };
        let components = unknown.values().components;
        let fourier = Fourier::new(grid, components);
        Self {
            method,
            unknown,
            mean: Vector::ZERO,
            mean_at_start: Vector::ZERO,
            peak: 0.0,
            peak_before: 0.0,
            spectrum: implicit::zero_spectrum(&grid, components),
            memory: Memory { advection: Slabs::zeros(grid, components), mean: Vector::ZERO, dt: None },
            source: Source::zeros(grid, components),
            update: Update::new(coupling),
            sweeps: (0..fourier.part_count()).map(|_| AdvectionSweep::new(coupling, method.advection)).collect(),
            slab_sums: vec![Vector::ZERO; grid.cells[0]],
            fourier,
        }
    }

    /// Changes from one staggered scheme to another, which leaves the state as it is.
    pub(super) fn recouple(&mut self, coupling: &Coupling<D>, method: SpectralMethod) {
        if [self.method.advection, method.advection].contains(&Advection::Interpolated) {
            self.sweeps.fill_with(|| AdvectionSweep::new(coupling, method.advection));
            self.forget_last_step();
        }
        self.method = method;
    }

    /// Makes the next step a Runge–Kutta one, which needs no earlier advection.
    pub fn forget_last_step(&mut self) {
        self.memory.dt = None;
    }

    pub fn flow(&self) -> GridVelocity<'_, D> {
        GridVelocity { unknown: self.unknown.values(), mean: self.mean }
    }

    pub fn velocity(&self) -> Velocity<D> {
        match &self.unknown {
            Unknown::Potential(a) => Velocity::Staggered(whole(a.grid, |slab, u| curl_of_edges(a, self.mean, slab, u))),
            Unknown::Velocity(u) => Velocity::Collocated(u.clone()),
        }
    }

    /// Whether a step is split among threads.
    pub fn is_parallel(&self) -> bool {
        self.sweeps.len() > 1
    }

    /// The largest velocity component that the last stage started from.
    pub(super) fn peak_velocity_before(&self) -> f64 {
        self.peak_before
    }

    /// The largest velocity component now; infinite if any is not finite.
    pub fn peak_velocity(&self) -> f64 {
        self.peak
    }

    fn find_peak(&self) -> f64 {
        // A value that is not finite spreads to every mode.
        if !self.spectrum[0].iter().chain(&self.mean[..]).all(|part| part.is_finite()) {
            return f64::INFINITY;
        }
        let slabs = self.unknown.values().slab_range();
        let slabs_per_part = self.fourier.slabs_per_part() as isize;
        // The bits of numbers that are not negative are in the same order as the numbers.
        let peak = AtomicU64::new(0);
        parallel::each(0..self.sweeps.len(), &|part| {
            let first = part as isize * slabs_per_part;
            let own = first..slabs.end.min(first + slabs_per_part);
            let own_peak = match &self.unknown {
                Unknown::Potential(a) => peak_of_curl(a, self.mean, own),
                Unknown::Velocity(u) => vectorized!(simd => {
                    let mut peak = 0.0;
                    for slab in own {
                        peak = u.peak(simd, slab).max(peak);
                    }
                    peak
                }),
            };
            peak.fetch_max(own_peak.to_bits(), Ordering::Relaxed);
        });
        f64::from_bits(peak.into_inner())
    }

    pub(super) fn spread_forces<'a>(
        &mut self,
        coupling: &Coupling<D>,
        loads: impl Iterator<Item = (&'a [Stencil<D>], &'a [Point<D>])> + Clone + Sync,
    ) {
        let _lap = Phase::Spread.start();
        coupling.spread(loads, &mut self.source, self.fourier.slabs_per_part());
    }

    /// The stage of eq. 4.4, if Adams–Bashforth is chosen and Nⁿ⁻¹ is known. Equal steps have the weights 3/2 and −1/2.
    pub(super) fn adams_bashforth(&self, dt: f64) -> Option<Stage> {
        if self.method.stepper != Stepper::Ab2 {
            return None;
        }
        let ratio = dt / self.memory.dt?;
        Some(Stage { weights: [1.0 + ratio / 2.0, -ratio / 2.0], remembers: true, ..Stage::from_midpoint(dt) })
    }

    /// Solves one stage: for the unknown mode by mode, and for the mean flow from the mean force and advection.
    pub(super) fn advance(&mut self, stage: Stage) {
        let per_density = 1.0 / self.method.density;
        let lap = Phase::Forward.start();
        let slabs = self.fourier.slabs_per_part();
        let parts =
            self.sweeps.iter_mut().zip(self.memory.advection.bands(slabs)).zip(self.slab_sums.chunks_mut(slabs));
        let parts = parts.map(|((sweep, remembered), sums)| SweepPart { sweep, remembered, sums });
        self.fourier.forward(parts, |part, slab, out| {
            part.right_hand_side(&self.unknown, self.mean, (&self.source, per_density), &stage, slab, out);
        });
        drop(lap);
        self.peak_before = if stage.starts_at_midpoint() {
            self.sweeps.iter().map(|sweep| sweep.peak).fold(0.0, f64::max)
        } else {
            self.peak
        };

        let advection = 1.0 / self.source.values.grid.cell_count() as f64 * vector::sum(&self.slab_sums);
        let mut acceleration = per_density * self.source.mean;
        acceleration = acceleration - stage.weights[0] * advection - stage.weights[1] * self.memory.mean;
        self.mean = self.mean_at_start + stage.span * acceleration;
        if stage.remembers {
            self.memory.mean = advection;
            self.memory.dt = Some(stage.dt);
        }
        self.solve(&stage);
    }

    /// Finishes a stage whose right-hand side has been transformed within each slab.
    fn solve(&mut self, stage: &Stage) {
        let lap = Phase::Solve.start();
        let diffusion = stage.dt / 2.0 * self.method.viscosity / self.method.density;
        self.fourier.solve(&mut self.spectrum, |pencil, values, state| {
            self.update.apply(stage, diffusion, pencil, values, state)
        });
        drop(lap);
        let _lap = Phase::Inverse.start();
        self.fourier.inverse(self.unknown.values_mut());
        if stage.is_final {
            self.mean_at_start = self.mean;
            self.peak = self.find_peak();
        }
    }

    /// Adds the source to the flow at once, as an impulse on a fluid of unit density.
    fn kick(&mut self) {
        let source = &self.source.values;
        self.fourier.forward(0..self.sweeps.len(), |_, slab, out| out.copy_slab(source, slab as isize));
        self.mean += self.source.mean;
        self.solve(&Stage::impulse());
        self.forget_last_step();
    }

    /// Adds the divergence-free part of `velocity`.
    pub(super) fn add_velocity(&mut self, velocity: Velocity<D>) {
        let grid = self.source.values.grid;
        let source = &mut self.source;
        if self.method.scheme.is_staggered() {
            let u = velocity.on_faces();
            let mut curl = Field::ring(grid, 1);
            for slab in u.slab_range() {
                curl_of_faces(&u, slab, &mut curl);
                source.values.copy_slab(&curl, slab);
            }
            source.mean = Vector::from_fn(|axis| u.view(axis).sum() / grid.cell_count() as f64);
        } else {
            source.values.values_mut().copy_from_slice(velocity.at_centres().values());
            source.mean = Vector::ZERO;
        }
        self.source.is_touched.fill(true);
        self.kick();
    }

    /// Recomputes the unknown after the spectrum or the mean was replaced.
    pub(super) fn synthesize(&mut self) {
        let components = self.source.values.components;
        self.fourier.solve(&mut self.spectrum, |_, values, state| implicit::recall(components, values, state));
        self.fourier.inverse(self.unknown.values_mut());
        self.mean_at_start = self.mean;
        self.peak = self.find_peak();
    }
}
