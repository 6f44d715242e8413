//! Smoothed delta functions, and spreading and interpolation as adjoint pairs.
//!
//! A [`Kernel`] becomes a [`Profile`], which evaluates its weights along one axis. A [`Coupling`] joins a kernel and a
//! [`Scheme`] on a periodic grid, and has two transfers: the tuned one in `transfer` moves the markers, and the plain
//! one in `interpolant` serves pictures, dye and tests. [`Taps`] is a transfer of fixed width for a box with sides.

mod coupling;
mod formula;
mod interpolant;
mod kernels;
mod profile;
mod scheme;
mod taps;
#[cfg(test)]
mod tests;
mod transfer;

pub use self::coupling::{Coupling, Stencil};
pub use self::kernels::Kernel;
pub use self::profile::Profile;
pub use self::scheme::{Interpolation, Scheme};
pub use self::taps::{AtSides, Taps};
pub use self::transfer::{GridVelocity, Source};
