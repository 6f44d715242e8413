//! Adding a body of any kind to a running scene, with settings that suit it.

use toml::{Table, Value};

use crate::fluid::Projection;
use crate::immersed::cloud::keys::ParticleProperties;
use crate::immersed::kind::BodyKind;
use crate::scene::change::Change;
use crate::scene::config::Config;
use crate::scene::scheme::SchemeName;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings;
use crate::solver::layers::keys::Problem;
use crate::text::number;

/// The number of particles in a new cloud.
const PARTICLES: i64 = 200;

/// What the window can add: each kind of body, and a solid that is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount, strum::EnumIter, strum::EnumMessage)]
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
    /// The body that the window offers first: the one that best suits the scene's method and its first body.
    pub fn usual_body(&self) -> NewBody {
        match self.bodies.first().map(|body| &body.role) {
            _ if self.method.scheme.for_membranes().is_some() => NewBody::Membrane,
            Some(role) if role.kind() == BodyKind::Solid && role.has_weight() => NewBody::FreeBody,
            _ if self.method.scheme.for_particles().is_some() => NewBody::Cloud,
            _ => NewBody::Obstacle,
        }
    }
}

/// Rounds `value` to four digits, which keeps a saved scene readable.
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

    /// The keys of a new body, apart from its shape. They copy the scene's first body of that kind.
    /// If there is none, their values are well within the limits on the step.
    fn keys_of(&self, new: NewBody) -> Vec<(&'static str, Value)> {
        let setup = &self.setup;
        let density = setup.method.density;
        let h = setup.domain.h;
        let step = setup.step;
        let has_values = setup.solver.problem().is_some_and(|problem| !problem.is_flow() && *problem != Problem::Mask);
        let own = match new {
            NewBody::Obstacle if has_values => vec![("inside", 1.into())],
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
        let scheme = self.setup.method.scheme;
        match &self.setup.solver {
            SolverSettings::Layers(_) => Vec::new(),
            SolverSettings::Spectral(_) if kind == BodyKind::Membrane => Vec::new(),
            SolverSettings::Projection(settings) if kind == BodyKind::Membrane && scheme.for_membranes().is_none() => {
                let under = |new: SchemeName| {
                    let mut changes =
                        vec![Change::new("coupling.scheme", new), Change::new("time.projection", settings.projection)];
                    changes.extend(scheme.for_particles().map(|sum| Change::new("coupling.blobs", sum)));
                    changes.extend(self.stating_kinds());
                    changes
                };
                let with_dfib = under(SchemeName::Dfib);
                if self.after(&with_dfib).is_ok() { with_dfib } else { under(SchemeName::Composite) }
            }
            SolverSettings::Spectral(_) => {
                let mut changes = self.keeping_the_method();
                changes.push(Change::new("time.projection", Projection::BrownCortezMinion));
                changes
            }
            SolverSettings::Projection(_) => self.keeping_the_method(),
        }
    }

    /// Writes out the scheme and the kinds of body, whose defaults depend on the box, and removes the keys that only a
    /// periodic box of membranes takes.
    pub(super) fn keeping_the_method(&self) -> Vec<Change> {
        let mut changes = vec![Change::new("coupling.scheme", self.setup.method.scheme)];
        if let SolverSettings::Spectral(_) = self.setup.solver {
            changes.extend([Change::of("time.stepper", false), Change::of("coupling.advection", false)]);
        }
        changes.extend(self.stating_kinds());
        changes
    }

    /// The changes that write out the `kind` of each body that has none.
    fn stating_kinds(&self) -> impl Iterator<Item = Change> {
        self.setup.bodies.iter().enumerate().filter_map(|(index, body)| {
            let key = format!("body.{index}.kind");
            if self.value(&key).is_none() { Some(Change::new(&key, body.role.kind())) } else { None }
        })
    }
}
