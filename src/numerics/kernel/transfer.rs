//! The tuned transfer. Interpolation and spreading sum over the same windows with the same weights, so each is
//! the other's adjoint: Σ F · U = Σ source · unknown · hᴰ, apart from the mean flow.
//! That is the power identity of Bao et al. (2017), eq. 3.10. Equation numbers below are that paper's.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::{Coupling, Stencil};
use crate::numerics::grid::{Band, Grid, Layout, Slabs, curl_planes};
use crate::numerics::parallel::{self, LANES, Lanes, load, vectorized};
use crate::numerics::vector::{self, Point, Vector};

/// The fluid's velocity in the form that a scheme interpolates.
#[derive(Clone, Copy)]
pub struct GridVelocity<'a, const D: usize> {
    /// The potential a of eq. 3.2 if the scheme is staggered, or else the velocity itself.
    pub unknown: &'a Slabs<D>,
    /// The mean flow u₀ of eq. 3.1, which no periodic potential can hold.
    pub mean: Point<D>,
}

/// What spreading gives: the curl of the force density if the scheme is staggered, or else the force density itself.
///
/// Under DFIB the curl is the sum in eq. 3.15. The fluid solver needs no more, so eq. 3.18 is never solved for f.
pub struct Source<const D: usize> {
    pub values: Slabs<D>,
    /// Which slabs may hold anything but zeros.
    pub is_touched: Vec<bool>,
    /// The mean force density f₀ of eq. 3.14, which the curl does not determine.
    pub mean: Point<D>,
}

impl<const D: usize> Source<D> {
    pub fn zeros(grid: Grid<D>, components: usize) -> Self {
        Self { values: Slabs::zeros(grid, components), is_touched: vec![false; grid.cells[0]], mean: Vector::ZERO }
    }
}

/// A box of grid points in one component, with `T` sets of weights over it.
struct Window<'a, const D: usize, const T: usize> {
    component: usize,
    first: [usize; D],
    count: [usize; D],
    weights: [[&'a Lanes; D]; T],
}

/// The next index along a periodic axis.
#[inline(always)]
fn after(index: usize, count: usize) -> usize {
    if index + 1 == count { 0 } else { index + 1 }
}

impl<const D: usize, const T: usize> Window<'_, D, T> {
    /// Where each of the first `ROWS` rows begins within one component of a slab.
    #[inline(always)]
    fn rows<const ROWS: usize>(&self, layout: &Layout) -> [usize; ROWS] {
        let mut starts = [0; ROWS];
        let mut row = if D == 2 { 0 } else { self.first[1] };
        for start in &mut starts {
            *start = layout.start + row * layout.pitch + self.first[D - 1];
            row = after(row, layout.rows);
        }
        starts
    }

    /// The weighted sums, taken one axis at a time. The caller adds up the lanes, which run along the last axis.
    #[inline(always)]
    fn gather<S: Simd, const ROWS: usize>(&self, simd: S, field: &Slabs<D>) -> [f64x8<S>; T] {
        let size = field.layout.size;
        let values = field.values();
        let zero = f64x8::splat(simd, 0.0);
        let rows = self.rows::<ROWS>(&field.layout);
        let mut sums = [zero; T];
        let mut slab = self.first[0];
        for m in 0..self.count[0].min(LANES) {
            let values = &values[slab * field.stride() + self.component * size..][..size];
            let mut lines = [zero; T];
            for (n, &row) in rows.iter().enumerate() {
                let line = f64x8::from_slice(simd, &values[row..row + LANES]);
                for (sum, weights) in lines.iter_mut().zip(&self.weights) {
                    *sum = if D == 2 { line } else { line.mul_add(weights[1][n], *sum) };
                }
            }
            for t in 0..T {
                sums[t] = lines[t].mul_add(self.weights[t][0][m], sums[t]);
            }
            slab = after(slab, field.grid.cells[0]);
        }
        for (sum, weights) in sums.iter_mut().zip(&self.weights) {
            *sum *= load(simd, weights[D - 1]);
        }
        sums
    }

    /// Adds `amounts` times the weights to those of the window's slabs that lie in `band`.
    #[inline(always)]
    fn scatter<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        amounts: [f64; T],
        slabs: usize,
        band: &mut Band,
        is_touched: &mut [bool],
    ) {
        let rows = self.rows::<ROWS>(&band.layout);
        let mut next = self.first[0];
        for m in 0..self.count[0].min(LANES) {
            let slab = next;
            next = after(slab, slabs);
            let Some(is_touched) = is_touched.get_mut(slab.wrapping_sub(band.slabs.start)) else { continue };
            *is_touched = true;
            let mut lines = [f64x8::splat(simd, 0.0); T];
            for t in 0..T {
                lines[t] = load(simd, self.weights[t][D - 1]) * (amounts[t] * self.weights[t][0][m]);
            }
            let values = band.component(slab, self.component);
            for (n, &row) in rows.iter().enumerate() {
                let target = &mut values[row..row + LANES];
                let mut sum = f64x8::from_slice(simd, target);
                for (line, weights) in lines.iter().zip(&self.weights) {
                    sum = if D == 2 { sum + *line } else { line.mul_add(weights[1][n], sum) };
                }
                sum.store_slice(target);
            }
        }
    }
}

/// Calls a method of a window with a constant number of rows, so that the loop over them unrolls.
/// A row too many does no harm, as its weights are zero.
macro_rules! unrolled {
    ($window:expr, $method:ident $arguments:tt) => {{
        let window = $window;
        match window.count[1] {
            _ if D == 2 => window.$method::<_, 1> $arguments,
            0..=4 => window.$method::<_, 4> $arguments,
            5 | 6 => window.$method::<_, 6> $arguments,
            _ => window.$method::<_, 7> $arguments,
        }
    }};
}

impl<const D: usize> Coupling<D> {
    /// The window on the potential's component that is normal to the plane of axes i and j,
    /// with the weights of its derivatives along j and along i.
    #[inline(always)]
    fn on_edges<'a>(&self, stencil: &'a Stencil<D>, component: usize) -> Window<'a, D, 2> {
        let [i, j] = curl_planes::<D>()[component];
        let mut window = Window {
            component,
            first: stencil.first_node,
            count: [self.node_count; D],
            weights: [stencil.node.each_ref(); 2],
        };
        window.weights[0][j] = &stencil.slope[j];
        window.weights[1][i] = &stencil.slope[i];
        if D == 3 {
            window.first[component] = stencil.first_centre[component];
            window.count[component] = self.centre.width;
            window.weights[0][component] = &stencil.centre[component];
            window.weights[1][component] = &stencil.centre[component];
        }
        window
    }

    #[inline(always)]
    fn on_centres<'a>(&self, stencil: &'a Stencil<D>, component: usize) -> Window<'a, D, 1> {
        Window {
            component,
            first: stencil.first_centre,
            count: [self.centre.width; D],
            weights: [stencil.centre.each_ref()],
        }
    }

    /// The velocity at the point whose weights are `stencil`: eq. 3.6 under DFIB, and otherwise eq. 2.22.
    #[inline(always)]
    pub fn interpolate<S: Simd>(&self, simd: S, flow: GridVelocity<D>, stencil: &Stencil<D>) -> Point<D> {
        let mut sums = [f64x8::splat(simd, 0.0); D];
        let mut factor = 1.0;
        if self.scheme.is_staggered() {
            for (component, &[i, j]) in curl_planes::<D>().iter().enumerate() {
                let [along_j, along_i] = unrolled!(self.on_edges(stencil, component), gather(simd, flow.unknown));
                sums[i] += along_j;
                sums[j] -= along_i;
            }
            factor /= self.grid.h;
        } else {
            for (component, sum) in sums.iter_mut().enumerate() {
                [*sum] = unrolled!(self.on_centres(stencil, component), gather(simd, flow.unknown));
            }
        }
        let mut velocity = flow.mean;
        for (velocity, sum) in velocity.iter_mut().zip(sums) {
            *velocity += factor * sum.reduce_sum();
        }
        velocity
    }

    /// The velocity at each of `points`.
    pub fn velocities(&self, flow: GridVelocity<D>, points: &[Point<D>]) -> Vec<Point<D>> {
        let mut velocities = Vec::with_capacity(points.len());
        let mut stencil = Stencil::EMPTY;
        vectorized!(simd => for &point in points {
            self.place(simd, point, &mut stencil);
            velocities.push(self.interpolate(simd, flow, &stencil));
        });
        velocities
    }

    pub fn stencils(&self, points: &[Point<D>]) -> Vec<Stencil<D>> {
        let mut stencils = vec![Stencil::EMPTY; points.len()];
        vectorized!(simd => for (&point, stencil) in points.iter().zip(&mut stencils) {
            self.place(simd, point, stencil);
        });
        stencils
    }

    /// Replaces `source` by the spread forces of `bodies`: eqs. 3.14 and 3.15 under DFIB, and otherwise eq. 2.21,
    /// of which a staggered scheme takes the curl.
    ///
    /// Each thread goes through all markers in order and
    /// adds to its own `slabs_per_part` slabs, so the sums do not depend on the number of threads.
    pub fn spread<'a>(
        &self,
        bodies: impl Iterator<Item = (&'a [Stencil<D>], &'a [Point<D>])> + Clone + Sync,
        source: &mut Source<D>,
        slabs_per_part: usize,
    ) {
        let total: Vector<D> = bodies.clone().map(|(_, forces)| vector::sum(forces)).sum();
        let is_staggered = self.scheme.is_staggered();
        source.mean = if is_staggered { 1.0 / self.grid.volume() * total } else { Vector::ZERO };
        let factor = 1.0 / self.grid.cell_volume() / if is_staggered { self.grid.h } else { 1.0 };
        let slabs = self.grid.cells[0];
        let components = source.values.components;
        let jobs = source.values.bands(slabs_per_part).zip(source.is_touched.chunks_mut(slabs_per_part));
        parallel::each(jobs, &|(mut band, is_touched)| {
            vectorized!(simd => {
                for (slab, is_touched) in band.values.chunks_mut(band.stride).zip(is_touched.iter_mut()) {
                    if std::mem::take(is_touched) {
                        slab.fill(0.0);
                    }
                }
                for (stencil, force) in bodies.clone().flat_map(|(stencils, forces)| stencils.iter().zip(forces)) {
                    let force = factor * *force;
                    if is_staggered {
                        for (component, &[i, j]) in curl_planes::<D>().iter().enumerate() {
                            let amounts = [force[i], -force[j]];
                            unrolled!(self.on_edges(stencil, component), scatter(simd, amounts, slabs, &mut band, is_touched));
                        }
                    } else {
                        for (component, amount) in force.into_iter().enumerate() {
                            let window = self.on_centres(stencil, component);
                            unrolled!(window, scatter(simd, [amount], slabs, &mut band, is_touched));
                        }
                    }
                }
                let layout = band.layout;
                for (slab, _) in band.slabs.clone().zip(is_touched.iter()).filter(|(_, is_touched)| **is_touched) {
                    for component in 0..components {
                        layout.fold(band.component(slab, component));
                    }
                }
            })
        });
    }
}
