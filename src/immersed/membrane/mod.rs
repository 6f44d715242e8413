//! Elastic curves, surfaces and networks, whose markers move with the fluid and push back on it.

mod bending;
mod capsule;
mod drive;
mod elastic;
mod filament;
mod grab;
mod imposed;
pub mod keys;
mod law;
mod link_forces;
pub mod link_keys;
mod markers;
mod parcels;
mod picture;
mod potential;
mod sliding;
mod stability;
mod summed_potential;
#[cfg(test)]
mod tests;

pub use self::imposed::Imposed;
pub use self::law::{Law, per_edge};
pub use self::markers::{MarkerState, Markers, Membrane};
pub use self::potential::Potential;
