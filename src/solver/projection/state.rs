//! Everything that a run has accumulated, as plain data. Checkpoints hold this, so its layout is a file format.

use serde::{Deserialize, Serialize};

use crate::immersed::membrane::MarkerState;
use crate::immersed::plate::PlateState;
use crate::immersed::solid::SolidState;
use crate::immersed::watch::Watch;

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    /// The fluid's fields with their ghosts, then the lists of each kind of body.
    /// Zeros at the end of a list may be left out.
    pub lists: Vec<Vec<f64>>,
    pub last_step: Option<f64>,
    pub relaxation: f64,
    pub solids: Vec<SolidState>,
    pub plates: Vec<PlateState>,
    pub markers: MarkerState,
    pub watch: Watch,
}
