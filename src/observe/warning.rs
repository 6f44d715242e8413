//! What makes a run doubtful though it can go on, and the check that the grid resolves the flow.

use serde::{Deserialize, Serialize};

use crate::input::domain::Domain;
use crate::numerics::grid::samples::Samples;
use crate::text::{number, tuple};

/// A flow is unresolved where its velocity changes by more than this part of its whole range from one cell
/// to the next, at a cell Reynolds number above `CELL_REYNOLDS`. Viscosity smooths such a change only below about 2.
const STEEP: f64 = 0.25;
const CELL_REYNOLDS: f64 = 50.0;

/// What a warning is about. A run gives only one about each. Checkpoints hold this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Doubt {
    /// The key or file that a message names, and its words without their figures.
    Input(String),
    UnresolvedFlow,
    /// These two name a body by its place in the scene.
    SparseMarkers(usize),
    LeftTheBox(usize),
    Sealed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    pub doubt: Doubt,
    /// The text for the user, which names the key and the remedy.
    pub message: String,
}

impl Warning {
    /// A warning about a scene or its files. A figure in it may change as a setting does, which makes no new warning.
    pub fn of_input(message: &str) -> Self {
        let (key, rest) = message.split_once(':').unwrap_or(("", message));
        let words = rest.split(' ').filter(|word| !word.contains(|c: char| c.is_ascii_digit()));
        Self { doubt: Doubt::Input([key].into_iter().chain(words).collect()), message: message.to_owned() }
    }

    /// Whether a flow is too slow for [`of_flow`](Self::of_flow) to find anything, on equal cells of side `h`.
    /// No change from one cell to the next exceeds twice the `peak` velocity.
    pub fn is_surely_resolved(peak: f64, h: f64, nu: f64) -> bool {
        2.0 * peak * h <= CELL_REYNOLDS * nu
    }

    /// A warning, if the grid does not resolve `velocity` at the kinematic viscosity `nu`.
    pub fn of_flow(velocity: &[Samples], domain: &Domain, nu: f64) -> Option<Self> {
        let centres: Vec<_> = (0..domain.dimension).map(|axis| domain.centres(axis)).collect();
        let mut range = 0.0f64;
        let mut largest = 0.0f64;
        let mut steepest = (0.0, 0.0, 0);
        for part in velocity {
            let values = part.on_lattice(&centres);
            let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
            range = range.max(high - low);
            largest = largest.max(high).max(-low);
            for (axis, centres) in centres.iter().enumerate() {
                let stride: usize = domain.cells[axis + 1..].iter().product();
                for (block, values) in values.chunks(stride * centres.len()).enumerate() {
                    for (place, (here, next)) in values.iter().zip(&values[stride..]).enumerate() {
                        if (next - here).abs() > steepest.0 {
                            let gap = centres[place / stride + 1] - centres[place / stride];
                            steepest = ((next - here).abs(), gap, block * values.len() + place);
                        }
                    }
                }
            }
        }
        let (jump, gap, place) = steepest;
        // Round-off in a uniform stream is no flow.
        let is_unresolved = jump > STEEP * range && jump * gap > CELL_REYNOLDS * nu && jump > 1e-6 * largest;
        if !is_unresolved {
            return None;
        }
        let index = |axis: usize| place / domain.cells[axis + 1..].iter().product::<usize>() % domain.cells[axis];
        let at = tuple(&centres.iter().enumerate().map(|(axis, centres)| centres[index(axis)]).collect::<Vec<_>>());
        let reynolds = if nu > 0.0 {
            format!("at a cell Reynolds number of {}", number(jump * gap / nu))
        } else {
            "with no viscosity".to_owned()
        };
        let message = format!(
            "domain.cells: the grid does not resolve the flow. Near {at} the velocity changes by {} from one cell to \
                 the next, {reynolds}, so wiggles and forces are the grid's and not the fluid's. Use more cells, or a \
                 higher fluid.viscosity",
            number(jump)
        );
        Some(Self { doubt: Doubt::UnresolvedFlow, message })
    }
}
