//! The physical problem that a scene describes, checked and with its expressions compiled.

mod earlier;

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::Value;

pub(super) use self::earlier::Earlier;
use super::body::{Body, Role, mount_plates};
use super::key::Section;
use super::kinds::body_kinds;
use super::sections::Sections;
use super::settings::{self, node};
use super::solver::{Method, SolverSettings};
use crate::immersed::cloud::keys::ParticleProperties;
use crate::immersed::dye::keys::DyeSettings;
use crate::immersed::ib2d::keys::Ib2dSettings;
use crate::immersed::kind::{BodyKind, Declared};
use crate::immersed::membrane::keys::MembraneSettings;
use crate::immersed::plate::keys::PlateSettings;
use crate::immersed::solid::keys::SolidSettings;
use crate::immersed::tracers::Scatter;
use crate::input::attachments::Attachments;
use crate::input::domain::{Domain, DomainBoundary};
use crate::input::expr::{Expr, Scope, Variable, is_free_name};
use crate::input::reader::{Fault, Log, Node, Read};
use crate::input::setting::{MAX_MARKERS, MAX_TRACERS, SCENE_FACTOR};
use crate::input::shape::Geometry;
use crate::numerics::vector::Point;
use crate::solver::layers::keys::InterfaceSettings;

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// `h` and the parameters.
    pub scope: Scope,
    /// The settings that apply but are not written, each with the value that it takes.
    pub defaults: BTreeMap<String, String>,
    /// Warnings about these settings. Each starts with its key.
    pub warnings: Vec<String>,
    pub domain: Domain,
    /// The initial velocity, a function of x, y and z for each axis; empty for a fluid at rest.
    pub velocity: Vec<Expr>,
    pub method: Method,
    pub solver: SolverSettings,
    pub step: f64,
    pub end: f64,
    pub bodies: Vec<Body>,
    pub tracers: Vec<Scatter>,
    pub dye: DyeSettings,
    pub ib2d: Option<Arc<Ib2dSettings>>,
    pub probes: Vec<Point<3>>,
}

/// Defines a method of [`Setup`] that gives the bodies of one kind, as they are declared at `time`.
macro_rules! bodies_of_kind {
    ($($name:ident: $role:ident($settings:ty)),*) => {$(
        pub fn $name(&self, time: f64) -> impl Iterator<Item = Declared<'_, $settings>> {
            self.bodies.iter().enumerate().filter_map(move |(index, Body { geometry, role })| {
                let Role::$role(settings) = role else { return None };
                Some(Declared { index, geometry, settings, domain: &self.domain, time, step: self.step })
            })
        }
    )*};
}

impl Setup {
    /// Reads `sections`.
    /// Bodies and tracers that a change has not affected are copied from `earlier`, and not read again.
    pub(super) fn read(sections: &Sections, attachments: &Attachments, earlier: Option<&Earlier>) -> Read<Self> {
        let log = Log { attachments: attachments.clone(), ..Log::default() };
        // The domain may use parameters, and other parameters may use its `h`.
        let mut scope = Scope::new();
        let unresolved = resolve_parameters(sections, &mut scope);
        let domain = Domain::read(&sections.node(Section::Domain, &scope).logged(&log));
        let domain = domain.map_err(|fault| match unresolved {
            // The unknown name is probably a parameter that failed, whose own fault says more.
            Err(cause) if fault.is_unknown_name => cause,
            _ => fault,
        })?;
        scope.insert("h".to_owned(), domain.h);
        resolve_parameters(sections, &mut scope)?;

        let section = |section| sections.node(section, &scope).logged(&log);
        let time = section(Section::Time);
        let dimension = domain.dimension;
        let space = &[Variable::X, Variable::Y, Variable::Z][..dimension];
        let kinds = if domain.boundary == DomainBoundary::Unbounded { Vec::new() } else { body_kinds(sections)? };
        let (method, solver) = SolverSettings::read(&section, &domain, &kinds)?;
        // A steady problem needs no `[time]`. Without that section it is solved once.
        let span = |key: &str, default: f64| match solver.problem() {
            Some(problem) if problem.is_steady() => time.get(key).or(default, Node::number),
            _ => time.get(key).number(),
        };
        let step = span("step", 0.01)?;
        // IB2d's models read further keys of the first body.
        let earlier_bodies = earlier.filter(|earlier| earlier.setup.ib2d.is_none() && !section(Section::Ib2d).exists());
        let mut bodies = Vec::new();
        let mut newly_read = Vec::new();
        for index in 0..sections.entries(Section::Body).len() {
            let kept = earlier_bodies.and_then(|earlier| earlier.body(index, *kinds.get(index)?, &method, step, &log));
            if kept.is_none() {
                newly_read.push(index);
            }
            let node = section(Section::Body).entry(index);
            bodies.push(match (kept, solver.problem()) {
                (Some(body), _) => body,
                (None, Some(problem)) => {
                    let (geometry, interface) = InterfaceSettings::read(&node, &domain, problem)?;
                    Body { geometry, role: Role::Interface(interface) }
                }
                (None, None) => Body::read(&node, &domain, kinds[index], &method, step)?,
            });
        }
        let tracers = (0..sections.entries(Section::Tracers).len()).map(|index| {
            let read = || Scatter::read(&section(Section::Tracers).entry(index), dimension);
            earlier.and_then(|earlier| earlier.tracers(index)).map_or_else(read, Ok)
        });
        mount_plates(&mut bodies, domain.h)?;
        let mut setup = Self {
            velocity: match solver.problem() {
                Some(problem) if !problem.is_flow() => Vec::new(),
                _ => section(Section::Fluid)
                    .get("velocity")
                    .or(Vec::new(), |list| list.per_axis(dimension, |u| u.expr(space)))?,
            },
            step,
            end: span("end", 0.0)?,
            bodies,
            tracers: tracers.collect::<Read<_>>()?,
            dye: DyeSettings::read(
                &section(Section::Dye),
                &domain,
                solver.problem().is_none_or(|problem| problem.is_flow()),
                step,
            )?,
            ib2d: None,
            probes: section(Section::Probe).each(|probe| read_probe(&probe.get("at"), &domain))?,
            defaults: log.defaults.take(),
            warnings: Vec::new(),
            scope: scope.clone(),
            domain,
            method,
            solver,
        };
        setup.ib2d = section(Section::Ib2d).optional(|node| setup.read_ib2d(node, &section(Section::Body)))?;
        setup.check_totals()?;
        setup.check_layers()?;
        setup.warn_of_defaults(&section)?;
        let whole = [Section::Domain, Section::Fluid, Section::Scalar, Section::Time, Section::Coupling];
        let unread_in_whole = |section: Section| settings::unread(&log, section.name(), sections.get(section)?);
        let unread_in_body =
            |index: usize| settings::unread(&log, &format!("body.{index}"), &sections.entries(Section::Body)[index]);
        match whole.into_iter().find_map(unread_in_whole).or_else(|| newly_read.into_iter().find_map(unread_in_body)) {
            Some(key) => Err(Fault::at(&key, setup.why_unused(&key))),
            None => Ok(Self { warnings: log.warnings.take(), ..setup }),
        }
    }

    bodies_of_kind!(
        membranes: Membrane(MembraneSettings),
        solids: Solid(SolidSettings),
        plates: Plate(PlateSettings),
        clouds: Cloud(ParticleProperties)
    );

    pub fn kinematic_viscosity(&self) -> f64 {
        self.method.viscosity / self.method.density
    }

    pub fn has(&self, kind: BodyKind) -> bool {
        self.bodies.iter().any(|body| body.role.kind() == kind)
    }

    /// The number of markers and particles in all, and that of tracers and parcels.
    pub fn point_counts(&self) -> (usize, usize) {
        let (markers, riders): (Vec<_>, Vec<_>) = self.bodies.iter().map(|body| body.geometry.point_counts()).unzip();
        let passive = self.tracers.iter().map(Scatter::count).chain(self.membranes(0.0).map(|body| body.settings.fill));
        (markers.into_iter().sum(), riders.into_iter().chain(passive).sum())
    }

    fn check_totals(&self) -> Read<()> {
        let (markers, tracers) = self.point_counts();
        for (key, what, count, most) in
            [("body", "markers", markers, MAX_MARKERS), ("tracers", "tracers", tracers, MAX_TRACERS)]
        {
            if count > SCENE_FACTOR * most {
                return Err(Fault::at(
                    key,
                    format!("there are {count} {what} in all. Use at most {}", SCENE_FACTOR * most),
                ));
            }
        }
        Ok(())
    }

    /// The error message for a `key` that the scene writes, but that no reader has asked for.
    fn why_unused(&self, key: &str) -> String {
        let body =
            key.strip_prefix("body.").and_then(|rest| self.bodies.get(rest.split('.').next()?.parse::<usize>().ok()?));
        let what = match (body.map(|body| &body.role), &self.solver) {
            (_, SolverSettings::Layers(problem)) => problem.name(),
            (Some(role @ Role::Cloud(_)), _) => role.description(),
            (Some(_), _) if key.ends_with(".gravity") => "a body without `masses`",
            _ if body.is_some_and(|body| matches!(body.geometry, Geometry::Network(_))) => "a network or a filament",
            (Some(role), _) => role.description(),
            (None, SolverSettings::Spectral(_)) => "a periodic box of membranes",
            (None, SolverSettings::Projection(_)) => "a projection method",
        };
        let other = if body.is_some() && self.solver.problem().is_none() {
            ", or give the body the `kind` that takes it"
        } else {
            ""
        };
        format!("this does not apply to {what} under `{}`. Remove it{other}", self.method.scheme)
    }

    /// Whether a run can go on with the settings `new`. `origins` has the index that each of its bodies had, if any.
    pub(super) fn can_become(&self, new: &Self, origins: &[Option<usize>]) -> bool {
        let is_kept =
            |(body, origin): (&Body, &Option<usize>)| origin.is_none_or(|origin| self.bodies[origin].can_become(body));
        let has_same_curves = || origins.iter().copied().eq((0..self.bodies.len()).map(Some));
        (new.domain, &new.velocity, &new.dye.initial) == (self.domain, &self.velocity, &self.dye.initial)
            && new.ib2d == self.ib2d
            && (new.ib2d.is_none() || origins.first() == Some(&Some(0)))
            && self
                .solver
                .problem()
                .zip(new.solver.problem())
                .is_none_or(|(old, new)| old.starts_as(new) && has_same_curves())
            && new.bodies.iter().zip(origins).all(is_kept)
    }
}

/// The place of a probe. Beyond a side that is not periodic there is no flow to read.
fn read_probe(at: &Node, domain: &Domain) -> Read<Point<3>> {
    let point = at.point(domain.dimension)?;
    if !domain.contains(&point[..domain.dimension]) {
        return Err(at.fault("it lies beyond the grid. Move it into the box"));
    }
    Ok(point)
}

/// Adds to `scope` every parameter that it can, in whatever order they depend on each other.
fn resolve_parameters(sections: &Sections, scope: &mut Scope) -> Read<()> {
    let Some(parameters) = sections.get(Section::Parameters).and_then(Value::as_table) else { return Ok(()) };
    loop {
        let known = scope.len();
        let mut outcome = Ok(());
        for (name, value) in parameters {
            let key = format!("parameters.{name}");
            if !is_free_name(name) {
                return Err(Fault::at(&key, "this name is taken, or is not made of letters, digits and _. Rename it"));
            }
            match node(&key, Some(value), scope).number() {
                Ok(value) => drop(scope.insert(name.clone(), value)),
                Err(fault) => outcome = outcome.and(Err(fault)),
            }
        }
        if outcome.is_ok() || scope.len() == known {
            return outcome;
        }
    }
}
