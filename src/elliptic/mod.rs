//! Poisson and Helmholtz solves.

mod basis;
mod fourier;
mod periodic;
mod separable;
pub mod shuffle;

pub use self::fourier::{Complex, Fourier, pencil_count, round_trip_gain};
pub use self::periodic::{Symbols, solve_poisson};
pub use self::separable::{End, Separable};
