//! The engine for a scene: at its start, from a saved state, or taking over from another in mid-run.

use std::mem::discriminant;

use super::engine::Engine;
use super::ib2d::Ib2dEngine;
use super::layers::LayersEngine;
use super::projection::ProjectionEngine;
use super::spectral::SpectralEngine;
use crate::error::Result;
use crate::observe::fields::FieldName;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings::{Layers, Projection, Spectral};

/// The engine for `setup` in its initial state.
pub fn start(setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(match (&setup.solver, setup.domain.dimension) {
        _ if setup.ib2d.is_some() => Box::new(Ib2dEngine::start(setup)?),
        (Spectral(_), 2) => Box::new(SpectralEngine::<2>::start(setup)?),
        (Spectral(_), _) => Box::new(SpectralEngine::<3>::start(setup)?),
        (Projection(_), 2) => Box::new(ProjectionEngine::<2>::start(setup)?),
        (Projection(_), _) => Box::new(ProjectionEngine::<3>::start(setup)?),
        (Layers(_), _) => Box::new(LayersEngine::start(setup)?),
    })
}

/// The engine for `setup` in a saved state, unless that belongs to another set-up.
pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Box<dyn Engine>> {
    Some(match (&setup.solver, setup.domain.dimension) {
        _ if setup.ib2d.is_some() => Box::new(Ib2dEngine::restore(setup, time, state)?),
        (Spectral(_), 2) => Box::new(SpectralEngine::<2>::restore(setup, time, state)?),
        (Spectral(_), _) => Box::new(SpectralEngine::<3>::restore(setup, time, state)?),
        (Projection(_), 2) => Box::new(ProjectionEngine::<2>::restore(setup, time, state)?),
        (Projection(_), _) => Box::new(ProjectionEngine::<3>::restore(setup, time, state)?),
        (Layers(_), _) => Box::new(LayersEngine::restore(setup, state)?),
    })
}

/// If the settings `new` need another solver than `old`, puts one in place of `engine`, with its flow and its markers.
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
