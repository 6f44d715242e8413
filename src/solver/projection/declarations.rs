//! The bodies and tracers that a scene declares, in the form that the solver takes them.

use std::any::Any;

use crate::immersed::cloud::projected_force::Spreading;
use crate::immersed::kind::Declared;
use crate::immersed::tracers::Scatter;
use crate::input::domain::Domain;
use crate::input::shape::Geometry;
use crate::numerics::kernel::{Kernel, Scheme};

pub struct Declarations<'a> {
    /// The geometry of each of the scene's bodies, with the settings of its kind.
    pub bodies: Vec<(&'a Geometry, &'a dyn Any)>,
    pub tracers: &'a [Scatter],
    /// For each body and each group of tracers, the index that it had before the scene changed, if it had one.
    pub body_origins: &'a [Option<usize>],
    pub tracer_origins: &'a [Option<usize>],
    /// How membranes are coupled to the grid, if the scene's scheme is one for membranes.
    pub coupling: Option<(Scheme, Kernel)>,
    /// How the force of particles reaches the grid, if the scene says.
    pub spreading: Option<Spreading>,
    pub domain: &'a Domain,
    pub time: f64,
    /// The scene's `time.step`.
    pub step: f64,
}

impl Declarations<'_> {
    /// The bodies of one kind, which is the kind whose settings have the type `Settings`.
    pub fn of_kind<Settings: Any>(&self) -> impl Iterator<Item = Declared<'_, Settings>> {
        self.bodies.iter().enumerate().filter_map(|(index, &(geometry, settings))| {
            let settings = settings.downcast_ref()?;
            Some(Declared { index, geometry, settings, domain: self.domain, time: self.time, step: self.step })
        })
    }
}
