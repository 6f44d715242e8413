//! Poisson and Helmholtz solves.

mod basis;
mod fourier;
mod green;
mod periodic;
mod separable;
pub mod shuffle;
mod unbounded;

pub use self::fourier::{Complex, Fourier, pencil_count, round_trip_gain};
pub use self::green::Green;
pub use self::periodic::{Symbols, solve_poisson};
pub use self::separable::{End, Separable};
pub use self::unbounded::Unbounded;
