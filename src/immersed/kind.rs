//! What all kinds of body have in common: an index in the scene's list, which may change in mid-run.

use crate::input::domain::Domain;
use crate::input::shape::Geometry;
use crate::named::named;

named! {
    /// What a body is to the fluid.
    BodyKind {
        /// An elastic curve, surface or network that the fluid carries
        #[strum(message = "Membrane")]
        Membrane,
        /// A rigid body: fixed, driven along a path, or free
        #[strum(message = "Solid")]
        Solid,
        /// An elastic rectangle, clamped to a wall or a solid
        #[strum(message = "Plate")]
        Plate,
        /// Particles that drag the fluid
        #[strum(message = "Cloud")]
        Cloud,
    }
}

impl BodyKind {
    /// Whether direct forcing acts on a body of this kind, so that `coupling.corrections` applies.
    pub fn is_forced(self) -> bool {
        match self {
            Self::Solid | Self::Plate => true,
            Self::Membrane | Self::Cloud => false,
        }
    }
}

/// A body as the scene declares it at some `time` of a run in steps of `step`.
pub struct Declared<'a, Settings> {
    /// The body's index among all of the scene's bodies.
    pub index: usize,
    pub geometry: &'a Geometry,
    pub settings: &'a Settings,
    pub domain: &'a Domain,
    pub time: f64,
    pub step: f64,
}

/// One body that follows the scene's declaration of it through the changes of a run.
pub trait Immersed {
    type Settings;

    /// The body in its undisturbed state.
    fn new(body: &Declared<Self::Settings>) -> Self;

    /// The body's index among all of the scene's bodies.
    fn index(&self) -> usize;

    /// Takes on the index and the settings that may change in mid-run.
    fn adopt(&mut self, body: &Declared<Self::Settings>);
}

/// Replaces `bodies` by those that are `declared`. For each of the scene's bodies, `origins` has the index that it had
/// before, if it had one: such a body keeps its state.
pub fn follow<'a, Body: Immersed<Settings: 'a>>(
    bodies: &mut Vec<Body>,
    declared: impl Iterator<Item = Declared<'a, Body::Settings>>,
    origins: &[Option<usize>],
) {
    let mut old = std::mem::take(bodies);
    for declared in declared {
        let origin = origins.get(declared.index).copied().flatten();
        let kept = old.iter().position(|body| Some(body.index()) == origin).map(|place| old.swap_remove(place));
        let mut body = kept.unwrap_or_else(|| Body::new(&declared));
        body.adopt(&declared);
        bodies.push(body);
    }
}
