//! The wall clock. The solvers and the session take [`Instant`] from here, so that a platform on which the standard
//! library has no clock, such as a browser, needs another one in this file alone.

pub use std::time::Instant;
