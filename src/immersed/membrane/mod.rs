//! Elastic curves, surfaces and networks, whose markers move with the fluid and push back on it.

mod bending;
mod body;
mod capsule;
mod drive;
mod filament;
mod grab;
mod imposed;
mod interpolation;
pub mod keys;
mod law;
mod link_forces;
pub mod link_keys;
mod markers;
pub mod mobility;
mod parcels;
mod picture;
mod sliding;
mod stability;
mod state;
#[cfg(test)]
mod tests;

pub use self::body::Membrane;
pub use self::imposed::Imposed;
pub use self::law::{Law, per_edge};
pub use self::markers::Markers;
pub use self::state::MarkerState;
