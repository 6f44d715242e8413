//! Noticing that a run has gone unstable, and finding the frequency that limits its step.

use serde::{Deserialize, Serialize};

use crate::numerics::vector::{Vector, dot};

/// Markers that reverse on this many steps in a row, and ever more widely, are ringing.
const REVERSALS: u32 = 12;
/// Ringing below this many cells a step does no harm yet.
const HARMLESS: f64 = 0.005;

/// A step is a jolt if a marker ends it more than this many cells from X + Δt U(X).
const JOLT_DEVIATION: f64 = 0.02;
/// Beyond this many cells the step is a blow-up. From rest, that is a velocity of three cells a step.
const BLOW_UP_DEVIATION: f64 = 1.5;
/// A flow is strained if its peak grows by this factor in one step, to more than `NOTABLE_COURANT` cells a step.
const GROWTH: f64 = 1.05;
const NOTABLE_COURANT: f64 = 0.05;

/// The state that a step ends with, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Health {
    /// A state that is worth returning to.
    Calm,
    /// The flow is fast or grows fast, or the markers have just reversed.
    Strained,
    /// The markers' velocity has changed too much within the step for the step to have followed it.
    Jolted,
    /// The markers ring from step to step, as they do beyond the stiffness limit.
    Ringing,
    BlownUp,
}

impl Health {
    /// Whether the run has to stop.
    pub fn is_unstable(self) -> bool {
        self >= Self::Ringing
    }

    /// The health of the markers, where `cells` is the furthest that any of them ended a step from X + Δt U(X).
    pub fn of_deviation(cells: f64) -> Self {
        match cells {
            _ if cells <= JOLT_DEVIATION => Self::Calm,
            _ if cells <= BLOW_UP_DEVIATION => Self::Jolted,
            _ => Self::BlownUp,
        }
    }
}

/// The Courant numbers up to which a flow is calm, and beyond which it has blown up.
#[derive(Clone, Copy)]
pub struct CourantLimits {
    pub calm: f64,
    pub blown_up: f64,
}

impl CourantLimits {
    /// The limits for centred differences. The Courant number is the most cells that the flow crosses along one axis in a step.
    pub const CENTRED: Self = Self { calm: 1.0, blown_up: 3.0 };
    pub const UPWIND: Self = Self { calm: 0.8, blown_up: 3.0 };

    pub fn judge(self, courant: f64) -> Health {
        match courant {
            _ if courant <= self.calm => Health::Calm,
            _ if courant <= self.blown_up => Health::Strained,
            _ => Health::BlownUp,
        }
    }

    /// The health of a flow whose Courant number went from `before` to `after` in one step.
    pub fn judge_step(self, before: f64, after: f64) -> Health {
        let is_growing = after > NOTABLE_COURANT && after > GROWTH * before;
        self.judge(after).max(if is_growing { Health::Strained } else { Health::Calm })
    }
}

/// What has been seen of the markers in the last few steps.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Watch {
    reversals: u32,
    /// The markers' root-mean-square speed when the reversals began.
    first_speed: f64,
}

impl Watch {
    /// The health of a run whose last step alone was judged as `flow`. `velocities` are each marker's at the start of this step and of
    /// the last, and `in_cells` turns a velocity into cells a step.
    pub fn examine<const D: usize>(
        &mut self,
        flow: Health,
        velocities: impl Iterator<Item = (Vector<D>, Vector<D>)>,
        in_cells: f64,
    ) -> Health {
        let mut agreement = 0.0;
        let mut squares = 0.0;
        let mut count = 0;
        velocities.for_each(|(now, before)| {
            agreement += dot(now, before);
            squares += dot(now, now);
            count += 1;
        });
        let speed = (squares / f64::from(count.max(1))).sqrt();
        self.reversals = if agreement < 0.0 { self.reversals.saturating_add(1) } else { 0 };
        if self.reversals <= 1 {
            self.first_speed = speed;
        }
        match flow {
            _ if self.reversals >= REVERSALS && speed * in_cells > HARMLESS && speed > 2.0 * self.first_speed => {
                Health::Ringing
            }
            Health::Calm if self.reversals > 0 => Health::Strained,
            flow => flow,
        }
    }
}

/// One vector for each point of each body.
pub type Motions<const D: usize> = Vec<Vec<Vector<D>>>;

/// The highest frequency of bodies with `counts` points, by power iteration on `accelerate`, which takes
/// displacements of unit size to the accelerations that they cause.
pub fn highest_frequency<const D: usize>(
    counts: impl Iterator<Item = usize>,
    mut accelerate: impl FnMut(&Motions<D>) -> Motions<D>,
) -> f64 {
    let rough =
        |m: usize| Vector::from_fn(|axis| (((m * D + axis) as f64).powi(2) * 0.618_033_988_749_895).fract() - 0.5);
    let mut modes: Motions<D> = counts.map(|count| (0..count).map(rough).collect()).collect();
    let size = |modes: &Motions<D>| modes.iter().flatten().map(|&mode| dot(mode, mode)).sum::<f64>().sqrt();
    for _ in 0..40 {
        let factor = 1.0 / size(&modes);
        if !factor.is_finite() {
            return 0.0;
        }
        modes.iter_mut().flatten().for_each(|mode| *mode = factor * *mode);
        modes = accelerate(&modes);
    }
    size(&modes).sqrt()
}
