//! Poroelastic markers, which slip through the fluid at F/(μ α). F is the force of their springs and non-invariant
//! beams, without the factor ds.

use super::Models;
use crate::immersed::membrane::Membrane;
use crate::immersed::watch::highest_frequency;
use crate::numerics::kernel::Coupling;
use crate::numerics::vector::Vector;

/// The distance by which markers are moved to find their stiffness, in units of ds.
const NUDGE: f64 = 1e-5;

impl Models {
    fn slipping_markers(&self) -> impl Iterator<Item = usize> {
        self.settings.poroelastic.iter().map(|&(marker, _)| marker)
    }

    /// The slip of each poroelastic marker, from the point force on every marker.
    pub(super) fn slips_under(&self, forces: &[Vector<2>], viscosity: f64) -> impl Iterator<Item = Vector<2>> {
        let drag = viscosity * self.settings.ds();
        self.settings.poroelastic.iter().map(move |&(marker, alpha)| forces[marker] / (drag * alpha))
    }

    /// Moves the midpoints, which have just been predicted, at the last step's slips.
    pub fn shift_midpoints(&self, body: &mut Membrane<2>, coupling: &Coupling<2>, dt: f64) {
        if !self.state.slips.is_empty() {
            body.shift_midpoints(coupling, self.slipping_markers().zip(self.state.slips.iter().copied()), dt / 2.0);
        }
    }

    /// Ends a step, in which the fluid has already carried the markers.
    pub fn slip(&self, body: &mut Membrane<2>, dt: f64) {
        self.slipping_markers().zip(&self.state.slips).for_each(|(marker, &slip)| body.positions[marker] += dt * slip);
    }

    /// The longest step that slipping allows. With the midpoint moved at the last slip, that is one over its fastest rate.
    pub fn longest_step(&self, body: &Membrane<2>, viscosity: f64) -> f64 {
        let links = self.scripted().elastic_links();
        let points = body.positions.clone();
        let nudge = NUDGE * self.settings.ds();
        let before = body.forces_of(&links, &points);
        let root_of_rate = highest_frequency([points.len()].into_iter(), |modes| {
            let moved: Vec<_> = points.iter().zip(&modes[0]).map(|(&at, &by)| at + nudge * by).collect();
            let pairs = body.forces_of(&links, &moved).into_iter().zip(&before);
            let forces: Vec<_> = pairs.map(|(after, &before)| (after - before) / nudge).collect();
            let mut velocities = vec![Vector::ZERO; points.len()];
            let slips = self.slipping_markers().zip(self.slips_under(&forces, viscosity));
            slips.for_each(|(marker, slip)| velocities[marker] += slip);
            vec![velocities]
        });
        root_of_rate.powi(-2)
    }
}
