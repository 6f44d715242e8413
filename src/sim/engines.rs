//! The engine for a scene: at its start, from a saved state, or taking over from another in mid-run.

use std::mem::discriminant;

use super::engine::Engine;
use super::layers::LayersEngine;
use super::projection::ProjectionEngine;
use super::spectral::SpectralEngine;
use crate::error::Result;
use crate::observe::fields::FieldName;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings::{Layers, Projection, Spectral};

/// The two ways to make one kind of engine.
struct Constructors {
    start: fn(&Setup) -> Result<Box<dyn Engine>>,
    restore: Restore,
}

type Restore = fn(&Setup, f64, &[u8]) -> Option<Box<dyn Engine>>;

/// The [`Constructors`] of an engine, from its own `start` and `restore`.
macro_rules! constructors_of {
    ($engine:ty) => {
        Constructors {
            start: |setup| Ok(Box::new(<$engine>::start(setup)?)),
            restore: |setup, time, state| Some(Box::new(<$engine>::restore(setup, time, state)?)),
        }
    };
}

/// Which engine runs `setup`. A new solver gets a line here.
fn constructors(setup: &Setup) -> Constructors {
    match (&setup.solver, setup.domain.dimension) {
        (Spectral(_), 2) => constructors_of!(SpectralEngine<2>),
        (Spectral(_), _) => constructors_of!(SpectralEngine<3>),
        (Projection(_), 2) => constructors_of!(ProjectionEngine<2>),
        (Projection(_), _) => constructors_of!(ProjectionEngine<3>),
        (Layers(_), _) => constructors_of!(LayersEngine),
    }
}

/// The engine for `setup` in its initial state.
pub fn start(setup: &Setup) -> Result<Box<dyn Engine>> {
    (constructors(setup).start)(setup)
}

/// The engine for `setup` in a saved state. Gives `None` if the state belongs to another set-up.
pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Box<dyn Engine>> {
    (constructors(setup).restore)(setup, time, state)
}

/// If the settings `new` need another solver than `old`, replaces `engine` and keeps its flow and its markers.
/// The other bodies follow with the [change](Engine::change) itself.
pub fn hand_over(engine: &mut Box<dyn Engine>, old: &Setup, new: &Setup, time: f64) {
    fn successor<const D: usize>(engine: &mut dyn Engine, new: &Setup, time: f64) -> Box<dyn Engine> {
        let markers =
            engine.markers().and_then(|markers| markers.downcast_mut()).map(std::mem::take).unwrap_or_default();
        let velocity = engine.field(FieldName::Velocity);
        match new.solver {
            Spectral(_) => Box::new(SpectralEngine::<D>::taking_over(new, markers, &velocity)),
            _ => Box::new(ProjectionEngine::<D>::taking_over(new, time, markers, &velocity)),
        }
    }
    if discriminant(&old.solver) != discriminant(&new.solver) {
        *engine = if new.domain.dimension == 2 {
            successor::<2>(&mut **engine, new, time)
        } else {
            successor::<3>(&mut **engine, new, time)
        };
    }
}
