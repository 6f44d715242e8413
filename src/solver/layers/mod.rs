//! Immersed layers on an unbounded plane grid: Eldredge, "A method of immersed layers on Cartesian
//! grids, with application to incompressible flows". Equation numbers are that paper's.
//!
//! One grid holds a *masked* field, f̄ = H⁺ f⁺ + H⁻ f⁻, made of a solution outside the interface and
//! another inside. Its jump enters the equations as a known double layer. A single layer, whose
//! strength is a Lagrange multiplier, holds its value on the interface to the mean of the two sides.
//! With no jump this is the immersed boundary projection method of Taira and Colonius.
//!
//! A scalar lives at the centres of the grid's cells, and vorticity on its nodes, the outermost
//! included. Outside the grid all sources are zero, and the lattice Green's function gives the potentials.
//!
//! The comments use the paper's operators: L is the Laplacian, D the divergence, G the gradient and C the curl.
//! R spreads from the interface's points to the grid, and Rᵀ interpolates. The jump d is outside less inside, n is
//! the outward normal, and ds is the length that a point stands for.
//!
//! To follow a step, start at `herk.rs`, the time stepper. `flow.rs` and `transport.rs` each supply it with an
//! equation, and `schur.rs` solves for the multipliers.

mod convection;
mod curve;
mod diffusion;
pub mod exact;
mod flow;
mod geometry;
mod herk;
mod interface;
pub mod keys;
#[cfg(test)]
mod plate_tests;
pub mod poisson;
mod pressure;
mod schur;
mod stencil;
#[cfg(test)]
mod tests;
mod thin;
mod traction;
mod transport;

pub use self::curve::Curve;
pub use self::flow::{VorticitySolver, Walls};
pub use self::geometry::{GeometryError, MAX_POINTS};
pub use self::herk::{COURANT_LIMIT, FOURIER_LIMIT};
pub use self::interface::{DirichletData, Interface, TwoSided};
pub use self::pressure::WallRates;
pub use self::stencil::Site;
pub use self::traction::filter;
pub use self::transport::{Conditions, Transport};

/// Values on the grid, indexed along x and then y.
pub type Field = ndarray::Array2<f64>;
