//! Poisson and Helmholtz solves.

mod fourier;
mod periodic;
pub mod shuffle;

pub use self::fourier::{Complex, Fourier, pencil_count, round_trip_gain};
pub use self::periodic::{Symbols, solve_poisson};
