//! The things that are immersed in a fluid, one folder for each kind.
//!
//! Each folder has the kind's scene keys (`keys.rs`), its step and saved state, and its numbers and picture (`picture.rs`).

pub mod cloud;
pub mod dye;
pub mod ib2d;
pub mod kind;
pub mod membrane;
pub mod plate;
pub mod solid;
pub mod tracers;
pub mod watch;
