//! The coefficients of one fluid solve, of which a step has one or two.

/// One solve of (1 − ½ Δt νL) new = (1 + `explicit` ½ Δt νL) state + `span` (f/ρ − N).
///
/// With `explicit` = 1 and `span` = Δt, this is the divergence-free part of eq. 4.3.
#[derive(Clone, Copy)]
pub struct Stage {
    pub dt: f64,
    pub span: f64,
    pub explicit: f64,
    /// The weights of the present and of the remembered advection in N.
    pub weights: [f64; 2],
    /// Whether the present advection is Nⁿ, which the next step needs as its Nⁿ⁻¹ in eq. 4.4.
    pub remembers: bool,
    /// Whether the result becomes the state. If not, it is only the flow for the next stage.
    pub is_final: bool,
}

impl Stage {
    /// Adds the right-hand side to the state as an impulse, in no time.
    pub fn impulse() -> Self {
        Self { span: 1.0, ..Self::from_midpoint(0.0) }
    }

    /// Whether the stage starts from the flow at the middle of the step, as the second of Runge–Kutta does.
    pub fn starts_at_midpoint(&self) -> bool {
        !self.remembers
    }

    /// Half a step of backward Euler: eq. 91 of Peskin's note on divergence-free interpolation.
    pub fn to_midpoint(dt: f64) -> Self {
        Self { dt, span: dt / 2.0, explicit: 0.0, weights: [1.0, 0.0], remembers: true, is_final: false }
    }

    /// A whole step of eq. 4.3, with the advection of the flow at the midpoint.
    pub fn from_midpoint(dt: f64) -> Self {
        Self { dt, span: dt, explicit: 1.0, weights: [1.0, 0.0], remembers: false, is_final: true }
    }
}
