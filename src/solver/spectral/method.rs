//! The choices within the spectral solver.

use crate::named::named;
use crate::numerics::kernel::{Kernel, Scheme};

named! {
    /// Where the advecting velocity comes from.
    Advection {
        /// The mean of the nearest grid values
        #[strum(message = "Average")]
        Average,
        /// The interpolant that moves the markers, as in Peskin's note
        #[strum(message = "Interpolated")]
        Interpolated,
    }
}

named! {
    /// How advection is advanced in time. Viscosity is always Crank–Nicolson.
    Stepper {
        /// Adams–Bashforth: one fluid solve a step
        #[strum(message = "AB2")]
        Ab2,
        /// The midpoint rule: two fluid solves a step
        #[strum(message = "RK2")]
        Rk2,
    }
}

/// The settings that may change between steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpectralMethod {
    pub scheme: Scheme,
    pub kernel: Kernel,
    pub advection: Advection,
    pub stepper: Stepper,
    pub density: f64,
    pub viscosity: f64,
}
