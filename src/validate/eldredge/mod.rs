//! Sections 3 and 4 of Eldredge, "A method of immersed layers on Cartesian grids".
//!
//! The interface is smeared over a few cells, so errors are taken more than [`CLEARANCE`] cells from it.

pub mod flow;
pub mod scalar;

const CLEARANCE: f64 = 3.0;

/// The change to a square grid of `cells` a side.
fn grid(cells: usize) -> String {
    format!("domain.cells=[{cells},{cells}]")
}
