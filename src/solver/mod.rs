//! The three solvers, each of which advances a fluid and its bodies by one step.
//!
//! - [`spectral`] takes membranes in a periodic box, and is the fastest.
//! - [`projection`] takes any sides and any kinds of body.
//! - [`layers`] takes rigid curves on an unbounded grid.

pub mod layers;
pub mod projection;
pub mod spectral;
