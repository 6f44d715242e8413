//! Rigid bodies by direct forcing: F = η (u_s − u)/Δt, where η is the fraction of a cell that is solid.
//!
//! S.-Y. Yang, "Direct-forcing immersed boundary projection methods for fluid-solid interaction
//! problems", lecture slides, National Central University (2018, revised 2024).

mod contact;
mod distance;
mod forcing;
mod inertia;
pub mod keys;
mod motion;
mod picture;
mod sealing;
mod shape;

pub use self::forcing::Solids;
pub use self::motion::{Solid, SolidState};
pub use self::shape::RigidShape;
