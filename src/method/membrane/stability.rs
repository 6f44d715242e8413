//! Noticing that a run has gone unstable, and finding the step that the membranes allow.

use serde::{Deserialize, Serialize};

use super::{Markers, Solver};
use crate::vector::{Point, add_scaled, dot, scale, sub};

/// Flow across this many cells in one step is a blow-up.
const BLOW_UP: f64 = 3.0;
/// Markers that reverse on this many steps in a row, and ever more widely, are ringing.
const REVERSALS: u32 = 12;
/// Ringing below this many cells a step does no harm yet.
const HARMLESS: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    /// A state that is worth returning to.
    Calm,
    Strained,
    /// The markers ring from step to step, as they do beyond the stiffness limit.
    Ringing,
    BlownUp,
}

/// What has been seen of the last few steps.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Watch {
    reversals: u32,
    /// The markers' root-mean-square speed when the reversals began.
    first_speed: f64,
}

impl Watch {
    /// `in_cells` turns a velocity into cells a step.
    pub fn examine<const D: usize>(&mut self, markers: &Markers<D>, peak_velocity: f64, in_cells: f64) -> Health {
        let (mut agreement, mut squares, mut count) = (0.0, 0.0, 0);
        for body in &markers.bodies {
            for (&now, &before) in body.velocities.iter().zip(&body.earlier_velocities) {
                agreement += dot(now, before);
                squares += dot(now, now);
            }
            count += body.velocities.len();
        }
        let speed = (squares / count.max(1) as f64).sqrt();
        self.reversals = if agreement < 0.0 { self.reversals.saturating_add(1) } else { 0 };
        if self.reversals <= 1 {
            self.first_speed = speed;
        }
        let courant = peak_velocity * in_cells;
        if self.reversals >= REVERSALS && speed * in_cells > HARMLESS && speed > 2.0 * self.first_speed {
            Health::Ringing
        } else if courant.is_nan() || courant > BLOW_UP {
            Health::BlownUp
        } else if self.reversals > 0 || courant > 1.0 {
            Health::Strained
        } else {
            Health::Calm
        }
    }
}

impl<const D: usize> Solver<D> {
    /// Whether the flow as it stands would be found blown up by the next step.
    pub fn is_blown_up(&self, dt: f64) -> bool {
        let totals = self.totals();
        !totals.kinetic_energy.is_finite() || totals.peak_velocity * dt / self.coupling.grid.h > BLOW_UP
    }

    /// The longest stable step, 2/ω, where ω is the membranes' highest frequency in this fluid.
    ///
    /// Viscosity does not move that limit, since it is taken by Crank–Nicolson. ω² comes from power
    /// iteration on the map from displacement to acceleration, which overwrites the flow.
    pub fn stiffness_limit(&mut self) -> f64 {
        let Self { markers: Markers { bodies, .. }, coupling, fluid, .. } = self;
        let stencils: Vec<_> = bodies.iter().map(|body| coupling.stencils(&body.positions)).collect();
        let rough = |m: usize| {
            std::array::from_fn(|axis| (((m * D + axis) as f64).powi(2) * 0.618_033_988_749_895).fract() - 0.5)
        };
        let mut modes: Vec<Vec<Point<D>>> =
            bodies.iter().map(|body| (0..body.positions.len()).map(rough).collect()).collect();
        let size = |modes: &[Vec<Point<D>>]| modes.iter().flatten().map(|&mode| dot(mode, mode)).sum::<f64>().sqrt();
        let nudge = 1e-5 * coupling.grid.h;
        for _ in 0..40 {
            let factor = nudge / size(&modes);
            if !factor.is_finite() {
                return f64::INFINITY;
            }
            let response = |(body, mode): (&super::Membrane<D>, &Vec<Point<D>>)| -> Vec<_> {
                let moved: Vec<_> =
                    body.positions.iter().zip(mode).map(|(&at, &by)| add_scaled(at, factor, by)).collect();
                let pairs = body.forces_at(&moved).into_iter().zip(body.forces_at(&body.positions));
                pairs.map(|(after, before)| scale(1.0 / nudge, sub(after, before))).collect()
            };
            let forces: Vec<_> = bodies.iter().zip(&modes).map(response).collect();
            fluid.receive_forces(
                coupling,
                stencils.iter().zip(&forces).map(|(stencils, forces)| (&stencils[..], &forces[..])),
            );
            fluid.spectrum.fill([0.0; _]);
            fluid.mean = [0.0; D];
            fluid.kick();
            modes = bodies.iter().map(|body| coupling.velocities(fluid.flow(), &body.positions)).collect();
        }
        2.0 / (size(&modes) / fluid.method.density).sqrt()
    }
}
