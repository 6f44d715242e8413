//! Adding a body of any kind to a running scene, with settings that suit it.

use strum::IntoEnumIterator;
use toml::{Table, Value};

use super::body::Role;
use super::change::Change;
use super::config::Config;
use super::scheme::SchemeName;
use super::setup::Setup;
use super::solver::SolverSettings;
use crate::fluid::Projection;
use crate::immersed::cloud::keys::ParticleProperties;
use crate::immersed::kind::BodyKind;
use crate::layers::keys::Problem;
use crate::text::number;

/// The particles of a new cloud.
const PARTICLES: i64 = 200;

/// What the window can add: each kind of body, and a solid that is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumMessage)]
pub enum NewBody {
    /// An elastic curve or surface that the fluid carries
    #[strum(message = "Membrane")]
    Membrane,
    /// A rigid body that stays where it is put
    #[strum(message = "Obstacle")]
    Obstacle,
    /// A rigid body that the fluid and gravity move
    #[strum(message = "Free body")]
    FreeBody,
    /// An elastic rectangle. Start it on a wall or an obstacle, which clamps it
    #[strum(message = "Elastic plate")]
    Plate,
    /// A ball of particles that drag the fluid
    #[strum(message = "Particles")]
    Cloud,
}

impl NewBody {
    fn kind(self) -> BodyKind {
        match self {
            Self::Membrane => BodyKind::Membrane,
            Self::Obstacle | Self::FreeBody => BodyKind::Solid,
            Self::Plate => BodyKind::Plate,
            Self::Cloud => BodyKind::Cloud,
        }
    }
}

impl Setup {
    /// What this flow can hold, with what is most like its first body first.
    pub fn new_bodies(&self) -> Vec<NewBody> {
        let (is_flat, is_even) = (self.domain.dimension == 2, self.domain.fine.is_none());
        let is_staggered = self.method.scheme.for_membranes().is_none_or(|scheme| scheme.is_staggered());
        let has_clamp = self.domain.sides().walls().any(|(axis, end)| self.domain.is_wall(axis, end))
            || self.solids(0.0).any(|solid| solid.settings.density.is_none());
        let fits = |body: &NewBody| match body {
            _ if self.solver.problem().is_some() => *body == NewBody::Obstacle,
            NewBody::Membrane => is_even,
            _ if !is_staggered => false,
            NewBody::Obstacle | NewBody::FreeBody => true,
            NewBody::Plate => is_flat && is_even && has_clamp,
            NewBody::Cloud => is_even,
        };
        let usual = match self.bodies.first().map(|body| &body.role) {
            _ if self.method.scheme.for_membranes().is_some() => NewBody::Membrane,
            Some(role) if role.kind() == BodyKind::Solid && role.has_weight() => NewBody::FreeBody,
            _ if self.method.scheme.for_particles().is_some() => NewBody::Cloud,
            _ => NewBody::Obstacle,
        };
        let mut bodies: Vec<_> = NewBody::iter().filter(fits).collect();
        bodies.sort_by_key(|&body| body != usual);
        bodies
    }
}

/// Four digits keep a saved scene readable.
fn rounded(value: f64) -> Value {
    number(value).parse().unwrap_or(value).into()
}

impl Config {
    /// The changes that add a body whose other keys are `shape`. Everything else goes on as it is.
    pub fn adding(&self, new: NewBody, mut shape: Table) -> Vec<Change> {
        let setup = &self.setup;
        shape.extend(self.keys_of(new).into_iter().map(|(key, value)| (key.to_owned(), value)));
        let mut changes = self.making_room_for(new.kind());
        changes.push(Change::of(format!("body.{}", setup.bodies.len()), shape));
        changes
    }

    /// A new body takes after the first of its kind. With none to go by, it is well within the limits on the step.
    fn keys_of(&self, new: NewBody) -> Vec<(&'static str, Value)> {
        let setup = &self.setup;
        let (density, h, step) = (setup.method.density, setup.domain.h, setup.step);
        if let Some(problem) = setup.solver.problem() {
            let has_values = !problem.is_flow() && *problem != Problem::Mask;
            return has_values.then(|| ("inside", 1.into())).into_iter().collect();
        }
        let own = match new {
            NewBody::Obstacle => Vec::new(),
            NewBody::Membrane => {
                // A network has no force law, and its stiffness is a mere factor.
                let model = |index| ["force", "stiffness"].map(|key| self.in_force(&format!("body.{index}.{key}")));
                let model = setup.membranes(0.0).map(|body| model(body.index)).find(|[law, _]| law.is_some());
                // On a curve, the tension is the stiffness times the radius. On a surface it is about the stiffness itself.
                let radius = if setup.domain.dimension == 2 { 0.2 * setup.domain.shortest_side() } else { 1.0 };
                let stiffness = 0.05 * density * h.powi(3) / step.powi(2) / radius;
                let [law, stiffness] = model.unwrap_or([None, Some(rounded(stiffness))]);
                let keys = [("spacing", Some("h/2".into())), ("stiffness", stiffness), ("force", law)];
                keys.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
            }
            NewBody::FreeBody => {
                vec![(
                    "density",
                    setup.solids(0.0).find_map(|body| body.settings.density).unwrap_or(2.0 * density).into(),
                )]
            }
            NewBody::Plate => {
                let modulus = setup.plates(0.0).next().map(|body| body.settings.modulus.into());
                vec![("modulus", modulus.unwrap_or_else(|| rounded(0.1 * density * (h / step).powi(2))))]
            }
            NewBody::Cloud => {
                let usual =
                    ParticleProperties { mass: density * h.powi(setup.domain.dimension as i32), drag: 0.05 / step };
                let ParticleProperties { mass, drag } = setup.clouds(0.0).next().map_or(usual, |body| *body.settings);
                let seed = setup.bodies.len() as i64;
                vec![
                    ("particles", PARTICLES.into()),
                    ("seed", seed.into()),
                    ("mass", mass.into()),
                    ("drag", drag.into()),
                ]
            }
        };
        [("kind", new.kind().to_string().into())].into_iter().chain(own).collect()
    }

    /// Writes out the defaults that a body of `kind` would alter, and removes the keys that it would make invalid.
    fn making_room_for(&self, kind: BodyKind) -> Vec<Change> {
        let (setup, scheme) = (&self.setup, self.setup.method.scheme);
        let mut changes = vec![Change::new("coupling.scheme", scheme)];
        match &setup.solver {
            SolverSettings::Layers(_) => return Vec::new(),
            SolverSettings::Spectral(_) if kind == BodyKind::Membrane => return Vec::new(),
            SolverSettings::Spectral(_) => changes.extend([
                Change::new("time.projection", Projection::BrownCortezMinion),
                Change::of("time.stepper", false),
                Change::of("coupling.advection", false),
            ]),
            SolverSettings::Projection(settings) if kind == BodyKind::Membrane && scheme.for_membranes().is_none() => {
                changes = vec![
                    Change::new("coupling.scheme", SchemeName::Dfib),
                    Change::new("time.projection", settings.projection),
                ];
                changes.extend(scheme.for_particles().map(|sum| Change::new("coupling.blobs", sum)));
            }
            SolverSettings::Projection(_) => {}
        }
        let unstated =
            setup.bodies.iter().enumerate().filter(|(index, _)| self.value(&format!("body.{index}.kind")).is_none());
        changes
            .extend(unstated.map(|(index, body)| Change::new(&format!("body.{index}.kind"), Role::kind(&body.role))));
        changes
    }
}
