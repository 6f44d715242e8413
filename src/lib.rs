//! A sandbox for immersed boundary methods.
//!
//! A [`Scene`] describes a run and a [`Simulation`] carries it out. A [`Change`] alters either.
//! A [`Summary`] holds a run's numbers, and a [`Snapshot`] its picture.

// Without the window, whatever only the window reads goes unused. The full build still reports dead code.
#![cfg_attr(not(feature = "gui"), allow(dead_code))]

#[cfg(feature = "gui")]
mod app;
mod cli;
mod error;
mod export;
mod fluid;
mod host;
mod immersed;
mod input;
mod named;
mod numerics;
mod observe;
#[doc(hidden)]
pub mod reference;
mod scene;
mod sim;
mod solver;
mod study;
mod text;
mod validate;

#[doc(hidden)]
pub use crate::cli::main;
pub use crate::error::{Error, Instability};
pub use crate::scene::{Change, Scene};
pub use crate::sim::{BodySummary, LoopSummary, ProbeSummary, Simulation, Snapshot, Summary};
