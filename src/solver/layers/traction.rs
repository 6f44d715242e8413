//! The filter of Goza, Liska, Morley and Colonius for the traction, as Eldredge uses it in section 4.3.
//!
//! The multipliers solve an equation of the first kind, so they carry noise from point to point that
//! almost vanishes when it is spread. The filter removes that noise for display, and never feeds back into the run.

use super::{Field, Interface, Site};
use crate::numerics::vector::Point;

/// Smooths the `forces` on each curve `passes` times. A pass spreads the traction, divides by a spread
/// traction of one, and interpolates. So it keeps a uniform traction, and the total force on each curve.
pub fn filter(interface: &Interface, forces: &mut [Point<2>], passes: usize) {
    let mut field = Field::zeros(interface.grid.cells);
    for range in interface.ranges() {
        let stencils: Vec<_> = interface.deltas[range.clone()].iter().map(|delta| delta.at(Site::Centre)).collect();
        let mut cover = Field::zeros(interface.grid.cells);
        stencils.iter().for_each(|stencil| stencil.spread(1.0, &mut cover));
        let covered: Vec<_> = cover.indexed_iter().filter(|(_, cover)| **cover != 0.0).collect();
        for axis in (0..passes).flat_map(|_| 0..2) {
            let forces = &mut forces[range.clone()];
            stencils.iter().zip(&*forces).for_each(|(stencil, force)| stencil.spread(force[axis], &mut field));
            covered.iter().for_each(|&(cell, cover)| field[cell] /= cover);
            stencils.iter().zip(forces).for_each(|(stencil, force)| force[axis] = stencil.read(&field));
            covered.iter().for_each(|&(cell, _)| field[cell] = 0.0);
        }
    }
}
