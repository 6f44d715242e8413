//! Parcels of the fluid that starts inside a membrane.
//!
//! Under every scheme the parcels move with a divergence-free interpolant of the grid's velocity, so each keeps the volume that
//! it stands for. Where the markers move with another interpolant, the parcels cross the membrane: that is the leak.

use crate::immersed::tracers::Interpolant;
use crate::input::domain::Domain;
use crate::numerics::elliptic::{Fourier, Symbols, solve_poisson};
use crate::numerics::geometry::interior::Interior;
use crate::numerics::grid::operators::{curl_of_faces, moved_half_a_cell, whole};
use crate::numerics::grid::{Faces, Slabs};
use crate::numerics::kernel::{Coupling, GridVelocity, Kernel, Scheme};
use crate::numerics::vector::{Point, Vector, even_points, resized};

/// The parcels are moved whenever the fastest fluid may have gone this many cells.
const STRIDE: f64 = 0.25;
/// A body that fills less of the box around it than one part in this many gets fewer parcels than it asks for.
const TRIES_PER_PARCEL: usize = 1000;

/// `count` points spread evenly through an interior.
pub(super) fn fill<const D: usize>(interior: &Interior, count: usize) -> Vec<Point<D>> {
    let [low, high] = interior.bounds();
    let placed =
        |point: Point<D>| Point::from_fn(|axis| low[axis] + (point[axis] + 1.0) / 2.0 * (high[axis] - low[axis]));
    let tries = even_points().take(TRIES_PER_PARCEL * count).map(placed);
    tries.filter(|point: &Point<D>| interior.contains(resized(point))).take(count).collect()
}

/// The divergence-free interpolant that goes with a scheme: the scheme's own if that is free of divergence, or else
/// DFIB's with the scheme's kernel. DFIB needs the Coulomb gauge, so in another gauge composite B-splines are used.
struct FluidInterpolant<const D: usize> {
    coupling: Coupling<D>,
    is_collocated: bool,
}

impl<const D: usize> FluidInterpolant<D> {
    fn beside(own: &Coupling<D>) -> Self {
        let kernel = if Scheme::Dfib.refuses(own.kernel).is_some() { Kernel::Bspline3 } else { own.kernel };
        let coupling = match own.scheme {
            scheme if scheme.is_divergence_free() => own.clone(),
            _ if !own.has_coulomb_gauge => {
                let is_bspline = Scheme::Composite.refuses(kernel).is_none();
                Coupling::new(own.grid, Scheme::Composite, if is_bspline { kernel } else { Kernel::Bspline5 })
            }
            _ => Coupling::new(own.grid, Scheme::Dfib, kernel),
        };
        Self { coupling, is_collocated: !own.scheme.is_staggered() }
    }

    /// Hands `read` the interpolant of the scheme's `flow`.
    fn of<T>(&self, flow: GridVelocity<D>, read: impl FnOnce((&Coupling<D>, GridVelocity<D>)) -> T) -> T {
        if !self.is_collocated {
            return read((&self.coupling, flow));
        }
        // −L a = ∇ × u, eq. 3.3 of Bao et al., for the velocity moved to the faces.
        let grid = self.coupling.grid;
        let u = moved_half_a_cell::<D, Faces>(flow.unknown, -2);
        let mut a = whole(grid, |slab, curl| curl_of_faces(&u, slab, curl));
        solve_poisson(&mut Fourier::new(grid, a.components), &Symbols::new(grid), &mut a);
        a.values_mut().iter_mut().for_each(|value| *value = -*value);
        let mean = Vector::from_fn(|axis| u.view(axis).sum() / grid.cell_count() as f64);
        read((&self.coupling, GridVelocity { unknown: &a, mean }))
    }
}

/// The integral over time of the grid's velocity since the parcels last moved, in the form that the scheme keeps.
///
/// Adding to the integral costs far less than moving the parcels would, and no change of the flow between two moves is missed.
pub(super) struct Displacement<const D: usize> {
    interpolant: FluidInterpolant<D>,
    pub domain: Domain,
    unknown: Slabs<D>,
    mean: Vector<D>,
    /// The most cells that any fluid can have gone in that time.
    cells: f64,
}

impl<const D: usize> Displacement<D> {
    /// A displacement of zero, for steps under `coupling`, whose velocity has the form of `flow`.
    pub fn new(coupling: &Coupling<D>, flow: GridVelocity<D>, domain: &Domain) -> Self {
        Self {
            interpolant: FluidInterpolant::beside(coupling),
            domain: *domain,
            unknown: Slabs::zeros(coupling.grid, flow.unknown.components),
            mean: Vector::ZERO,
            cells: 0.0,
        }
    }

    /// Counts a step in which the fastest fluid went `cells` cells.
    pub fn count_step(&mut self, cells: f64) {
        self.cells += cells;
    }

    /// Whether the fluid may have gone far enough for the parcels to be moved.
    pub fn is_due(&self) -> bool {
        self.cells >= STRIDE
    }

    pub fn clear(&mut self) {
        self.unknown.values_mut().fill(0.0);
        self.mean = Vector::ZERO;
        self.cells = 0.0;
    }

    pub fn add(&mut self, flow: GridVelocity<D>, dt: f64) {
        self.unknown.values_mut().iter_mut().zip(flow.unknown.values()).for_each(|(sum, value)| *sum += dt * value);
        self.mean += dt * flow.mean;
    }

    /// The midpoint rule, X + D(X + D(X)/2). A parcel that has passed a side of the box stays there.
    pub fn applied_to(&self, parcels: &[Point<D>]) -> Vec<Point<D>> {
        let mut midpoints = parcels.to_vec();
        let mut moved = parcels.to_vec();
        if !parcels.is_empty() {
            self.interpolant.of(GridVelocity { unknown: &self.unknown, mean: self.mean }, |displacement| {
                displacement.displace(0.5, parcels, &mut midpoints);
                displacement.displace(1.0, &midpoints, &mut moved);
            });
        }
        if !self.domain.is_periodic_box() {
            let gone = moved.iter_mut().zip(parcels).filter(|(_, before)| !self.domain.contains(&before[..]));
            gone.for_each(|(after, before)| *after = *before);
        }
        moved
    }

    /// The displacement's numbers, in the order in which checkpoints hold them.
    pub fn lists(&self) -> impl Iterator<Item = &[f64]> {
        let rows = self.rows().map(|(slab, component, row)| self.unknown.row(slab, component, row));
        rows.chain([&self.mean[..], std::slice::from_ref(&self.cells)])
    }

    /// Has `fill` overwrite each of the [`lists`](Self::lists).
    pub fn restore(&mut self, mut fill: impl FnMut(&mut [f64])) {
        for (slab, component, row) in self.rows() {
            fill(self.unknown.row_mut(slab, component, row));
            if row + 1 == self.unknown.layout.rows {
                self.unknown.wrap(slab, component);
            }
        }
        fill(&mut self.mean[..]);
        fill(std::slice::from_mut(&mut self.cells));
    }

    fn rows(&self) -> impl Iterator<Item = (isize, usize, usize)> + use<D> {
        let components = self.unknown.components;
        let rows = self.unknown.layout.rows;
        let of_slab = move |slab| (0..components * rows).map(move |index| (slab, index / rows, index % rows));
        self.unknown.slab_range().flat_map(of_slab)
    }
}

/// At each of `points`, the velocity with which the parcels move under the scheme of `coupling`.
pub(super) fn velocities<const D: usize>(
    coupling: &Coupling<D>,
    flow: GridVelocity<D>,
    points: &[Point<D>],
) -> Vec<Vector<D>> {
    FluidInterpolant::beside(coupling).of(flow, |(coupling, flow)| coupling.velocities(flow, points))
}
