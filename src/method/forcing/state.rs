//! Everything that a run has accumulated, as plain data. Checkpoints hold this, so its layout is a file format.

use serde::{Deserialize, Serialize};

use super::fluid::Flow;
use super::plate::PlateState;
use super::solid::SolidState;
use super::{Object, Solver};
use crate::body::MarkerState;
use crate::body::watch::Watch;

#[derive(Serialize, Deserialize)]
pub struct State {
    flow: Flow,
    objects: Vec<ObjectState>,
    markers: MarkerState,
    watch: Watch,
}

#[derive(Serialize, Deserialize)]
enum ObjectState {
    Rigid(SolidState),
    Elastic(PlateState),
}

impl Solver {
    pub fn state(&self) -> State {
        let saved = |object: &Object| match object {
            Object::Rigid(solid) => ObjectState::Rigid(solid.state),
            Object::Elastic(plate) => ObjectState::Elastic(plate.state.clone()),
        };
        let mut markers = MarkerState::default();
        self.markers.save(&mut markers);
        State {
            flow: self.fluid.flow.clone(),
            objects: self.objects.iter().map(saved).collect(),
            markers,
            watch: self.watch,
        }
    }

    /// Returns to `state`, unless it belongs to another grid or other bodies.
    #[must_use]
    pub fn restore(&mut self, state: &State) -> bool {
        if !(self.fluid.fits(&state.flow)
            && self.markers.fits(&state.markers)
            && self.objects.len() == state.objects.len())
        {
            return false;
        }
        for pair in self.objects.iter_mut().zip(&state.objects) {
            match pair {
                (Object::Rigid(solid), ObjectState::Rigid(state))
                    if state.held.is_none_or(|(marker, _)| marker < solid.form.outline.len()) =>
                {
                    solid.state = *state;
                }
                (Object::Elastic(plate), ObjectState::Elastic(state))
                    if state.displacements.len() == plate.rest.len() =>
                {
                    plate.state.clone_from(state)
                }
                _ => return false,
            }
        }
        self.fluid.clear_scratch();
        (self.fluid.flow, self.watch) = (state.flow.clone(), state.watch);
        self.markers.restore(&state.markers);
        self.follow_flow();
        true
    }
}
