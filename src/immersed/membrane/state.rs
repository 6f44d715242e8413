//! The saved state of the markers. Checkpoints hold it, so its layout is a file format.

use serde::{Deserialize, Serialize};

use super::grab::GrabSpring;
use super::link_forces::LinkForces;
use super::markers::Markers;
use super::parcels::Displacement;
use crate::numerics::vector::{Point, flattened, flattened_mut};

/// Where the markers and tracers have got to, as plain data.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct MarkerState {
    /// For each body its markers, their last velocities, and where its masses are and how fast, and its parcels;
    /// then each body's tracers; then the other tracers; then the parcels' displacement, if there are any.
    points: Vec<f64>,
    grab: Option<GrabSpring>,
}

impl<const D: usize> Markers<D> {
    fn point_lists(&self) -> impl Iterator<Item = &[f64]> {
        let markers = self.bodies.iter().flat_map(|body| {
            let LinkForces { masses, mass_velocities, .. } = &body.link_forces;
            [&body.positions, &body.velocities, masses, mass_velocities, &body.parcels]
        });
        let tracers = self.bodies.iter().map(|body| &body.tracers).chain(&self.tracers);
        let points = markers.chain(tracers.map(|tracers| &tracers.positions)).map(|points| flattened(points));
        points.chain(self.displacement.iter().flat_map(Displacement::lists))
    }

    /// Overwrites `state`, reusing its memory.
    pub fn save(&self, state: &mut MarkerState) {
        state.points.clear();
        self.point_lists().for_each(|points| state.points.extend_from_slice(points));
        state.grab.clone_from(&self.grab);
    }

    /// Whether `state` has the right size for these bodies and tracers.
    pub fn fits(&self, state: &MarkerState) -> bool {
        let holds_markers = |grab: &GrabSpring| {
            let count = self.bodies.get(grab.body).map(|body| body.positions.len());
            count.is_some_and(|count| grab.shares.iter().all(|&(marker, _)| marker < count))
        };
        state.points.len() == self.point_lists().map(<[f64]>::len).sum::<usize>()
            && state.grab.as_ref().is_none_or(holds_markers)
    }

    /// Returns to a state that [`fits`](Self::fits).
    pub fn restore(&mut self, state: &MarkerState) {
        let mut rest = &state.points[..];
        let mut take =
            |values: &mut [f64]| values.copy_from_slice(rest.split_off(..values.len()).expect("the state fits"));
        let mut fill = |points: &mut [Point<D>]| take(flattened_mut(points));
        for body in &mut self.bodies {
            fill(&mut body.positions);
            fill(&mut body.velocities);
            fill(&mut body.link_forces.masses);
            fill(&mut body.link_forces.mass_velocities);
            fill(&mut body.parcels);
        }
        self.all_tracers().for_each(|tracers| fill(&mut tracers.positions));
        self.displacement.iter_mut().for_each(|displacement| displacement.restore(&mut take));
        self.grab.clone_from(&state.grab);
    }
}
