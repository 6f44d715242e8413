//! The fluid step: second-order upwind advection, the viscous solve of Twizell, Gumel and Arigu (TGA), and a projection.

use std::array::from_fn;
use std::f64::consts::SQRT_2;

use super::lattice::{Lattice, Vector};
use super::solves::{Solves, add_gradient, divergence};
use crate::vector::Point;

/// TGA's parameter. With this value its two implicit factors are the same.
const A: f64 = 2.0 - SQRT_2;

pub struct Fluid<const D: usize> {
    pub lattice: Lattice<D>,
    pub velocity: Vector<D>,
    /// The π of the last step: what the projection found, over Δt.
    pub(super) lagged: Vec<f64>,
    solves: Solves<D>,
}

impl<const D: usize> Fluid<D> {
    pub(super) fn new(lattice: Lattice<D>) -> Self {
        Self { lattice, velocity: lattice.vector(), lagged: lattice.scalar(), solves: Solves::new(lattice) }
    }

    /// Adds the divergence-free part of `extra(axis, point)`.
    pub fn add_velocity(&mut self, mut extra: impl FnMut(usize, Point<D>) -> f64) {
        for (axis, part) in self.velocity.iter_mut().enumerate() {
            part.iter_mut()
                .zip(self.lattice.sample(Some(axis), |point| extra(axis, point)))
                .for_each(|(value, extra)| *value += extra);
        }
        self.solves.project(&mut self.velocity);
    }

    /// The velocity that particles and tracers feel.
    pub fn velocity_at(&self, point: Point<D>) -> Point<D> {
        from_fn(|axis| self.lattice.interpolate(Some(axis), &self.velocity[axis], point, true))
    }

    /// The velocity that probes and pictures show, which is interpolated linearly.
    pub fn shown_velocity(&self, point: Point<D>) -> Point<D> {
        from_fn(|axis| self.lattice.interpolate(Some(axis), &self.velocity[axis], point, false))
    }

    /// `force` − ∇·(u u) for one component. Each flux takes its value from upwind, with a centred slope.
    fn pushed(&self, u: &Vector<D>, axis: usize, force: &[f64]) -> Vec<f64> {
        let (lattice, mut out, q) = (&self.lattice, force.to_vec(), &u[axis][..]);
        let (back, factor) = (-lattice.strides[axis], 0.5 / lattice.grid.h);
        let flux = |speed: f64, [a, b, c, d]: [f64; 4]| {
            speed * if speed > 0.0 { b + (c - a) / 4.0 } else { c - (d - b) / 4.0 }
        };
        for (carrier, &step) in u.iter().zip(&lattice.strides) {
            let inputs = [
                (q, -2 * step),
                (q, -step),
                (q, 0),
                (q, step),
                (q, 2 * step),
                (carrier, 0),
                (carrier, back),
                (carrier, step),
                (carrier, step + back),
            ];
            lattice.update(&mut out, inputs, |old, [a, b, c, d, e, low, low_back, high, high_back]| {
                old - factor * (flux(high + high_back, [b, c, d, e]) - flux(low + low_back, [a, b, c, d]))
            });
        }
        out
    }

    /// `out` += `factor` ∇² `field`.
    fn add_laplacian(&self, factor: f64, field: &[f64], out: &mut [f64]) {
        let factor = factor / self.lattice.grid.h.powi(2);
        for &step in &self.lattice.strides {
            self.lattice.update(out, [(field, -step), (field, 0), (field, step)], |old, [a, b, c]| {
                old + factor * (a - 2.0 * b + c)
            });
        }
    }

    /// Replaces uⁿ by u* (eq. 18).
    pub(super) fn predict(&mut self, force: &Vector<D>, nu: f64, dt: f64) {
        let (lattice, implicit) = (self.lattice, A / 2.0 * dt * nu);
        let mut driving = force.clone();
        driving.iter_mut().enumerate().for_each(|(axis, part)| add_gradient(&lattice, -1.0, &self.lagged, axis, part));
        // The upwind values belong to the middle of the step. Smoothing their increment keeps any viscosity stable.
        let half: Vector<D> = from_fn(|axis| {
            let mut rate = self.pushed(&self.velocity, axis, &driving[axis]);
            self.add_laplacian(nu, &self.velocity[axis], &mut rate);
            self.solves.solve(1.0, implicit, Some(axis), &mut rate);
            self.velocity[axis].iter().zip(rate).map(|(now, rate)| now + dt / 2.0 * rate).collect()
        });
        // (1 − ½a Δt νL)² u* = (1 + (1 − a) Δt νL) uⁿ + Δt (1 + (½ − a) Δt νL) rate.
        self.velocity = from_fn(|axis| {
            let (now, mut rate) = (&self.velocity[axis], self.pushed(&half, axis, &driving[axis]));
            lattice.fill_ghosts(Some(axis), &mut rate);
            let blend = |own: f64, gained: f64| {
                now.iter().zip(&rate).map(|(now, rate)| own * now + gained * dt * rate).collect::<Vec<_>>()
            };
            let mut next = blend(1.0, 1.0);
            self.add_laplacian(dt * nu, &blend(1.0 - A, 0.5 - A), &mut next);
            (0..2).for_each(|_| self.solves.solve(1.0, implicit, Some(axis), &mut next));
            next
        });
    }

    /// Replaces u* by uⁿ⁺¹ (eq. 21).
    pub(super) fn correct(&mut self, earlier: &Vector<D>, later: &Vector<D>, dt: f64) {
        for (axis, part) in self.velocity.iter_mut().enumerate() {
            self.lattice.update(part, [(&earlier[axis], 0), (&later[axis], 0)], |old, [earlier, later]| {
                old + dt / 2.0 * (later - earlier)
            });
            add_gradient(&self.lattice, dt, &self.lagged, axis, part);
        }
        self.lagged = self.solves.project(&mut self.velocity).into_iter().map(|potential| potential / dt).collect();
    }

    /// The potential of the gradient part of `force` − ∇·(u u).
    pub(super) fn pressure_under(&mut self, force: Vector<D>) -> Vec<f64> {
        let mut imbalance = from_fn(|axis| self.pushed(&self.velocity, axis, &force[axis]));
        self.solves.project(&mut imbalance)
    }

    pub fn divergence(&self) -> Vec<f64> {
        divergence(&self.lattice, &self.velocity)
    }

    /// The component of the vorticity that turns axis i towards axis j, at the cell centres.
    pub fn vorticity(&self, [i, j]: [usize; 2]) -> Vec<f64> {
        let (mut out, factor) = (self.lattice.scalar(), 0.25 / self.lattice.grid.h);
        for (component, along, sign) in [(j, i, factor), (i, j, -factor)] {
            let (u, own, step) =
                (&self.velocity[component][..], self.lattice.strides[component], self.lattice.strides[along]);
            self.lattice.update(
                &mut out,
                [(u, step), (u, step + own), (u, -step), (u, own - step)],
                |old, [a, b, c, d]| old + sign * (a + b - c - d),
            );
        }
        out
    }

    /// The length of a vector field at the cell centres.
    pub fn magnitude(&self, field: &Vector<D>) -> Vec<f64> {
        let mut squares = self.lattice.scalar();
        for (part, &step) in field.iter().zip(&self.lattice.strides) {
            self.lattice.update(&mut squares, [(part, 0), (part, step)], |sum, [low, high]| {
                sum + (low + high) * (low + high) / 4.0
            });
        }
        squares.into_iter().map(f64::sqrt).collect()
    }
}
