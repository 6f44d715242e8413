//! The choices within the fluid's step: how it advects, how it diffuses, and how it updates the pressure.

use crate::named::named;

named! {
    Projection {
        /// Backward Euler with no pressure in the first step: first order
        #[strum(message = "Chorin")]
        Chorin,
        /// Crank–Nicolson with the old pressure: second order, but the pressure has a boundary layer
        #[strum(message = "Bell–Colella–Glaz")]
        BellColellaGlaz,
        /// The same, with a pressure update that removes the boundary layer
        #[strum(message = "Brown–Cortez–Minion")]
        BrownCortezMinion,
        /// No pressure in the first step, and a slip on the walls that the projection takes back
        #[strum(message = "Kim–Moin")]
        KimMoin,
        /// The old pressure is used in the first step, and taken out again before the projection
        #[strum(message = "Choi–Moin")]
        ChoiMoin,
        /// Upwind advection and a viscous step that damps the shortest waves: smooth where the grid is too coarse
        #[strum(message = "Martin–Colella")]
        MartinColella,
    }
}

/// How the advection term ∇·(u u) is discretised in time and space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdvectionStep {
    /// Centred, at the start of the step.
    ForwardEuler,
    /// Centred, extrapolated to the middle of the step from the starts of this step and the last.
    AdamsBashforth,
    /// Upwind, from a velocity that is predicted for the middle of the step.
    UpwindMidpoint,
}

/// How the viscous term is discretised in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViscousStep {
    BackwardEuler,
    CrankNicolson,
    /// The two solves of Twizell, Gumel and Arigu: second order, and L-stable.
    Tga,
}

/// The choices that Brown, Cortez and Minion's general procedure leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Splitting {
    pub advection: AdvectionStep,
    pub viscous: ViscousStep,
    /// Whether q, the pressure in the momentum equation, is the last step's pressure. Otherwise q is zero.
    pub is_incremental: bool,
    /// Whether u* slips along a wall by Δt ∇φ of the last step.
    pub slips: bool,
    /// Whether the new pressure has the term −½ν ∇·u*.
    pub is_rotational: bool,
}

impl Projection {
    /// The choices that make up this method. `has_corrections` says whether direct forcing repeats each step.
    ///
    /// Choi and Moin take ∇q out of u* and solve for q + φ. That equals solving for φ, so their method needs no code of
    /// its own. With correction stages, Yang's slides give it the rotational pressure update.
    pub fn splitting(self, has_corrections: bool) -> Splitting {
        let usual = Splitting {
            advection: AdvectionStep::AdamsBashforth,
            viscous: ViscousStep::CrankNicolson,
            is_incremental: true,
            slips: false,
            is_rotational: false,
        };
        match self {
            Self::Chorin => Splitting {
                advection: AdvectionStep::ForwardEuler,
                viscous: ViscousStep::BackwardEuler,
                is_incremental: false,
                ..usual
            },
            Self::BellColellaGlaz => usual,
            Self::BrownCortezMinion => Splitting { is_rotational: true, ..usual },
            Self::KimMoin => Splitting { is_incremental: false, slips: true, is_rotational: true, ..usual },
            Self::ChoiMoin => Splitting { is_rotational: has_corrections, ..usual },
            Self::MartinColella => {
                Splitting { advection: AdvectionStep::UpwindMidpoint, viscous: ViscousStep::Tga, ..usual }
            }
        }
    }
}

/// The parameters of one time step.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The time at the start of the step.
    pub time: f64,
    pub dt: f64,
    /// The time τ ≥ Δt over which direct forcing removes slip and divergence. It is Δt, except in a step that is
    /// shortened and for a while after Δt has changed. `docs/forcing.md` gives the reason.
    pub relaxation: f64,
    /// The scene's `time.step`, which `dt` may fall short of. It sets how fast a dragged body follows the pointer.
    pub nominal: f64,
    pub density: f64,
    /// The kinematic viscosity.
    pub nu: f64,
    pub splitting: Splitting,
}

impl Step {
    /// θ: the fraction of the step at which the viscous term, its boundary values and the body force are evaluated.
    pub fn implicitness(&self) -> f64 {
        if self.splitting.viscous == ViscousStep::BackwardEuler { 1.0 } else { 0.5 }
    }

    /// 1 − Δt/τ: the share of the last step's slip and divergence that this step leaves in place.
    pub fn remainder(&self) -> f64 {
        1.0 - self.dt / self.relaxation
    }
}
