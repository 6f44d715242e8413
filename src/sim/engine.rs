//! [`Engine`]: what each solver provides to a run, so that the run need not know the method or the dimension.

use std::any::Any;

use crate::error::{Error, Limit, Result};
use crate::immersed::dye::Dye;
use crate::immersed::dye::keys::DyeSettings;
use crate::immersed::watch::Health;
use crate::input::domain::Domain;
use crate::numerics::vector::{Point, Vector, dot, nearest_image, resized};
use crate::observe::fields::FieldSource;
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Plane, Request, Snapshot};
use crate::observe::summary::Summary;
use crate::observe::warning::Warning;
use crate::scene::config::Transition;
use crate::scene::setup::Setup;
use crate::text::tuple;

pub trait Engine: FieldSource + Send {
    /// Advances from `time` by `dt`, and judges the state that the step ends with. After an error the state is unchanged.
    /// The last step of a run may be checked more closely, as no other follows it.
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, is_last: bool) -> Result<Health>;

    /// Goes from the settings `old` to those of `transition`, which needs no restart.
    fn change(&mut self, old: &Setup, transition: &Transition, time: f64);

    /// Takes the force that the dye exerts on the fluid in the next step. A scene whose dye has any runs on a solver that does.
    fn feel_dye(&mut self, _dye: &Dye, _settings: &DyeSettings) {}

    /// Adds the dye that its bodies gave off in the last step, which was `dt` long.
    fn release_dye(&self, _dye: &mut Dye, _dt: f64) {}

    /// Keeps a copy of the present state.
    fn back_up(&mut self);

    /// The copy that [`back_up`](Self::back_up) made, in the form that [`save`](Self::save) gives.
    fn saved_backup(&self) -> Vec<u8>;

    /// Returns to the backup, and finds the longest steps that it allows between the two `times`.
    fn limits(&mut self, setup: &Setup, times: [f64; 2]) -> StepLimits;

    /// Calls `visit` with the index of each body whose markers slid along it in the last step.
    fn each_sliding_body(&self, _visit: &mut dyn FnMut(usize)) {}

    /// The summary's entries for the fluid or the scalar, and for the bodies. The run adds the rest.
    fn summary(&self, setup: &Setup) -> Summary;

    /// Adds the bodies, the tracers and the readout to `snapshot`.
    fn draw(&self, setup: &Setup, request: &Request, snapshot: &mut Snapshot);

    /// The divergence of the velocity that moves the markers, if there is a scheme for membranes.
    fn interpolant_divergence(&self, _slice: &Slice) -> Option<Plane> {
        None
    }

    /// Warnings about the present state of the bodies.
    fn warnings(&self, _setup: &Setup) -> Vec<Warning> {
        Vec::new()
    }

    /// The largest component of the velocity, if that is found without making the whole field.
    fn peak_velocity(&self) -> Option<f64> {
        None
    }

    /// The engine's `Markers`, if it has any, for another engine to take over.
    fn markers(&mut self) -> Option<&mut dyn Any> {
        None
    }

    /// The state, from which the same engine goes on bit for bit.
    fn save(&self) -> Vec<u8>;
}

/// The longest step that each explicit term allows.
pub struct StepLimits {
    pub stiffness: f64,
    pub drag: f64,
    pub advection: f64,
    /// The time in which the flow crosses a cell.
    pub crossing: f64,
}

impl StepLimits {
    /// The limits of a flow that crosses a cell in the time `crossing`, under Adams–Bashforth or upwind advection.
    pub fn of_flow(crossing: f64) -> Self {
        Self { stiffness: f64::INFINITY, drag: f64::INFINITY, advection: crossing / 2.0, crossing }
    }

    /// The longest step that respects every limit.
    pub fn longest(&self) -> f64 {
        self.stiffness.min(self.drag / 2.0).min(self.advection)
    }

    /// The limit that was broken by a step of length `step`, after which the run had this `health`.
    ///
    /// The limits are those of the last good state, and the bodies may have stiffened since. So a step that comes
    /// within half of the stiffness limit is taken to have broken it, unless the flow allows still less.
    pub fn broken(&self, step: f64, health: Health) -> Limit {
        if step > self.drag {
            Limit::Drag
        } else if health == Health::Ringing || self.stiffness < self.crossing && step > 0.5 * self.stiffness {
            Limit::Stiffness
        } else {
            Limit::Advection
        }
    }
}

/// A solver's state in the form that checkpoints hold.
pub fn encoded(state: &impl serde::Serialize) -> Vec<u8> {
    postcard::to_stdvec(state).expect("plain numbers always serialise")
}

/// Hands `take` the scene's initial velocity, as a function of axis and point.
/// It is an error if any value that `take` asks for is not finite.
pub fn initial_velocity<const D: usize, T>(
    setup: &Setup,
    take: impl FnOnce(&mut dyn FnMut(usize, Point<D>) -> f64) -> T,
) -> Result<T> {
    let mut flaw = None;
    let result = take(&mut |axis, point| {
        let value = setup.velocity.get(axis).map_or(0.0, |part| part.at(&point[..]));
        if flaw.is_none() && !value.is_finite() {
            flaw = Some((axis, point));
        }
        value
    });
    if let Some((axis, point)) = flaw {
        let place = tuple(&point[..]);
        return Err(Error::Input(format!(
            "fluid.velocity.{axis}: it is not finite at {place}. Make it finite in the whole box"
        )));
    }
    Ok(result)
}

/// A Gaussian puff of flow, as a function of axis and point. Once projected, it has about `velocity` at its centre.
pub fn puff<const D: usize>(
    domain: &Domain,
    center: Point<3>,
    velocity: Vector<3>,
    radius: f64,
) -> impl Fn(usize, Point<D>) -> f64 {
    // The projection removes 1/D of the velocity at the centre of a round puff, and the gain makes up for that.
    let gain = D as f64 / (D as f64 - 1.0);
    let periods = domain.periods();
    move |axis, point| {
        let offset = point - resized(center);
        let nearest = (offset + nearest_image(offset, periods)) / radius;
        gain * velocity[axis] * (-dot(nearest, nearest)).exp()
    }
}
