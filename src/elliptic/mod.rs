//! Poisson and Helmholtz solves.

mod fourier;
mod periodic;

pub use self::fourier::{Complex, Fourier};
pub use self::periodic::{Symbols, solve_poisson};
