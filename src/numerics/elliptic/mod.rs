//! Poisson and Helmholtz solves.

mod basis;
mod dense;
mod fourier;
mod green;
mod line;
mod periodic;
mod separable;
pub mod shuffle;
mod tridiagonal;
mod unbounded;
mod waves;

pub use self::fourier::{Fourier, pencil_count, round_trip_gain};
pub use self::green::Green;
pub use self::line::Condition;
pub use self::periodic::{Symbols, solve_poisson};
pub use self::separable::Separable;
pub use self::unbounded::Unbounded;

pub type Complex = num_complex::Complex<f64>;
