//! Noticing that a run has gone unstable, and finding the frequency that limits its step.

use serde::{Deserialize, Serialize};

use super::markers::Markers;
use crate::vector::{Point, add_scaled, dot, scale, sub};

/// Flow across this many cells in one step is a blow-up.
pub const BLOW_UP: f64 = 3.0;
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
    /// `courant` is the most cells that the flow crosses in a step, and `in_cells` turns a velocity into cells a step.
    pub fn examine<const D: usize>(&mut self, markers: &Markers<D>, courant: f64, in_cells: f64) -> Health {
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

/// One vector for each point of each body.
pub type Motions<const D: usize> = Vec<Vec<Point<D>>>;

/// The highest frequency of bodies with `counts` points, by power iteration on `accelerate`, which takes
/// displacements of unit size to the accelerations that they cause.
pub fn highest_frequency<const D: usize>(
    counts: impl Iterator<Item = usize>,
    mut accelerate: impl FnMut(&Motions<D>) -> Motions<D>,
) -> f64 {
    let rough =
        |m: usize| std::array::from_fn(|axis| (((m * D + axis) as f64).powi(2) * 0.618_033_988_749_895).fract() - 0.5);
    let mut modes: Motions<D> = counts.map(|count| (0..count).map(rough).collect()).collect();
    let size = |modes: &Motions<D>| modes.iter().flatten().map(|&mode| dot(mode, mode)).sum::<f64>().sqrt();
    for _ in 0..40 {
        let factor = 1.0 / size(&modes);
        if !factor.is_finite() {
            return 0.0;
        }
        modes.iter_mut().flatten().for_each(|mode| *mode = scale(factor, *mode));
        modes = accelerate(&modes);
    }
    size(&modes).sqrt()
}

impl<const D: usize> Markers<D> {
    /// The longest stable step, from the highest `frequency` of the membranes in the fluid and a small distance.
    ///
    /// The squares of that and of a mass's on its tether add up to a bound on both. A pore relaxes without
    /// ringing, and its rate bounds the step by itself.
    pub fn longest_step(&self, frequency: f64, nudge: f64) -> f64 {
        let tethers = self
            .bodies
            .iter()
            .flat_map(|body| body.rigging.links.masses.iter().map(|mass| body.gain() * mass.stiffness / mass.mass));
        let slip = |(body, forces): (&super::Membrane<D>, Vec<Point<D>>)| {
            let mut velocities = vec![[0.0; D]; forces.len()];
            let slips = body.rigging.slips_under(&body.topology, &body.positions, &forces);
            for (pore, slip) in body.rigging.links.pores.iter().zip(slips) {
                velocities[pore.marker] = add_scaled(velocities[pore.marker], 1.0, slip);
            }
            velocities
        };
        let counts = self.bodies.iter().map(|body| body.positions.len());
        let root_of_rate = highest_frequency(counts, |modes| {
            self.bodies.iter().zip(self.restoring_forces(modes, nudge)).map(slip).collect()
        });
        2.0 / frequency.hypot(tethers.fold(0.0, f64::max).sqrt()).max(root_of_rate.powi(2))
    }

    /// The change of each marker's force for each unit of `modes`, found by moving them `nudge` times as far.
    pub fn restoring_forces(&self, modes: &Motions<D>, nudge: f64) -> Motions<D> {
        let response = |(body, mode): (&super::Membrane<D>, &Vec<Point<D>>)| {
            let moved: Vec<_> = body.positions.iter().zip(mode).map(|(&at, &by)| add_scaled(at, nudge, by)).collect();
            let pairs = body.forces_at(&moved).into_iter().zip(body.forces_at(&body.positions));
            pairs.map(|(after, before)| scale(1.0 / nudge, sub(after, before))).collect()
        };
        self.bodies.iter().zip(modes).map(response).collect()
    }
}
