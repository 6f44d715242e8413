//! The [`Phases`] of each kind of body, and the order in which the solver calls the kinds.

mod clouds;
mod membranes;
mod plates;
mod solids;

use strum::IntoEnumIterator;

use super::phases::Phases;
use crate::immersed::kind::BodyKind;

/// The place of a kind in each phase of a step, and its phases with no bodies yet.
///
/// Particles collide with the solids before those move, and plates follow the solids after they have moved.
/// Settings, checks and pictures go through the kinds in reverse. So the solids are known when the membranes take their
/// settings, and the readout of a picture is that of the last kind that has a body.
fn entry<const D: usize>(kind: BodyKind) -> (usize, Box<dyn Phases<D>>) {
    match kind {
        BodyKind::Cloud => (0, Box::new(clouds::CloudPhases::default())),
        BodyKind::Membrane => (1, Box::new(membranes::MembranePhases::default())),
        BodyKind::Solid => (2, Box::new(solids::SolidPhases)),
        BodyKind::Plate => (3, Box::new(plates::PlatePhases::default())),
    }
}

/// Every kind, in the order of a step.
pub fn in_order<const D: usize>() -> Vec<Box<dyn Phases<D>>> {
    let mut entries: Vec<_> = BodyKind::iter().map(entry).collect();
    entries.sort_by_key(|(place, _)| *place);
    entries.into_iter().map(|(_, phases)| phases).collect()
}
