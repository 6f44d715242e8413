//! A body of a scene: which kind it is, and the settings of that kind.
//!
//! Whatever the scene decides by the kind of a body is decided here, in a `match` that lists every kind.

use std::any::Any;

use super::kinds::stated_kind;
use super::solver::Method;
use crate::immersed::cloud::keys::ParticleProperties;
use crate::immersed::kind::BodyKind;
use crate::immersed::membrane::keys::MembraneSettings;
use crate::immersed::plate::keys::PlateSettings;
use crate::immersed::solid::RigidShape;
use crate::immersed::solid::keys::SolidSettings;
use crate::input::domain::Domain;
use crate::input::reader::{Fault, Node, Read};
use crate::input::shape::Geometry;
use crate::numerics::vector::resized;
use crate::observe::quantity::Plot;
use crate::solver::layers::keys::InterfaceSettings;

#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    pub geometry: Geometry,
    pub role: Role,
}

/// The kind of a body, with the settings of that kind.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Membrane(MembraneSettings),
    Solid(SolidSettings),
    Plate(PlateSettings),
    Cloud(ParticleProperties),
    /// A curve under immersed layers.
    Interface(InterfaceSettings),
}

impl Body {
    /// Reads a body for a run under `method` in steps of `step`. Unless its keys state its kind, it is of the kind `plain`.
    pub(super) fn read(node: &Node, domain: &Domain, plain: BodyKind, method: &Method, step: f64) -> Read<Self> {
        let Method { scheme, density, .. } = *method;
        fn body<S>((geometry, settings): (Geometry, S), role: fn(S) -> Role) -> Body {
            Body { geometry, role: role(settings) }
        }
        Ok(match stated_kind(node)?.unwrap_or(plain) {
            BodyKind::Membrane if scheme.for_membranes().is_none() => {
                return Err(node.get("kind").fault(format!(
                    "`{scheme}` is no scheme for membranes. Set coupling.scheme to one that is, such as `dfib`, \
                     or make this body an obstacle with kind = \"solid\""
                )));
            }
            BodyKind::Membrane => body(MembraneSettings::read(node, domain)?, Role::Membrane),
            BodyKind::Cloud => body(ParticleProperties::read(node, domain, step)?, Role::Cloud),
            BodyKind::Plate if domain.dimension == 3 => {
                return Err(node.fault("a plate works in 2D only. Make the box 2D"));
            }
            BodyKind::Solid => body(SolidSettings::read(node, domain, density)?, Role::Solid),
            BodyKind::Plate => body(PlateSettings::read(node, domain)?, Role::Plate),
        })
    }

    /// Whether the body is a network without a loop, which has no area to lose.
    pub fn is_open(&self) -> bool {
        matches!(&self.geometry, Geometry::Network(network) if network.loops.is_empty())
    }

    /// Whether links refer to the body's markers by index, so that their number must not change.
    pub fn has_fixed_markers(&self) -> bool {
        matches!(&self.role, Role::Membrane(membrane) if membrane.links.count() > 0)
            || matches!(self.geometry, Geometry::Network(_))
    }

    /// Whether a run can go on with `new` in place of this body.
    pub(super) fn can_become(&self, new: &Self) -> bool {
        self.geometry == new.geometry && self.role.can_become(&new.role)
    }
}

impl Role {
    /// An interface counts as a solid, since it is drawn and placed as a solid is.
    pub fn kind(&self) -> BodyKind {
        match self {
            Self::Membrane(_) => BodyKind::Membrane,
            Self::Solid(_) | Self::Interface(_) => BodyKind::Solid,
            Self::Plate(_) => BodyKind::Plate,
            Self::Cloud(_) => BodyKind::Cloud,
        }
    }

    /// The settings of the kind. A solver finds the bodies of a kind by the type of their settings.
    pub(super) fn settings(&self) -> &dyn Any {
        match self {
            Self::Membrane(settings) => settings,
            Self::Solid(settings) => settings,
            Self::Plate(settings) => settings,
            Self::Cloud(settings) => settings,
            Self::Interface(settings) => settings,
        }
    }

    /// What an error message calls the body.
    pub(super) fn description(&self) -> &'static str {
        match self {
            Self::Membrane(_) => "a membrane",
            Self::Solid(solid) if solid.density.is_some() => "a body that moves freely",
            Self::Solid(_) | Self::Interface(_) => "a rigid body without a density",
            Self::Plate(_) => "an elastic plate",
            Self::Cloud(_) => "a cloud",
        }
    }

    /// Whether `fluid.gravity` acts on the body.
    pub fn has_weight(&self) -> bool {
        match self {
            Self::Cloud(_) => true,
            Self::Solid(solid) => solid.density.is_some(),
            Self::Membrane(_) | Self::Plate(_) | Self::Interface(_) => false,
        }
    }

    /// Whether the window lets the user grab a marker of the body.
    pub fn can_be_held(&self) -> bool {
        match self {
            Self::Membrane(_) | Self::Solid(_) => true,
            Self::Plate(_) | Self::Cloud(_) | Self::Interface(_) => false,
        }
    }

    /// Whether a body can take on the settings `new` in mid-run.
    fn can_become(&self, new: &Self) -> bool {
        match (self, new) {
            (Self::Membrane(old), Self::Membrane(new)) => old.fill == new.fill && old.links.can_become(&new.links),
            (Self::Solid(old), Self::Solid(new)) => old.can_become(new),
            (Self::Plate(old), Self::Plate(new)) => old.clamps == new.clamps,
            (Self::Cloud(_), Self::Cloud(_)) => true,
            (Self::Interface(old), Self::Interface(new)) => old.can_become(new),
            // No body changes its kind.
            (Self::Membrane(_) | Self::Solid(_) | Self::Plate(_) | Self::Cloud(_) | Self::Interface(_), _) => false,
        }
    }

    /// Whether the keys of a body that was read under `old_method` and `old_step` give the same body under `method` and `step`.
    pub(super) fn is_read_alike(&self, old_method: &Method, old_step: f64, method: &Method, step: f64) -> bool {
        match self {
            Self::Membrane(_) => method.scheme.for_membranes().is_some(),
            Self::Solid(_) => method.density == old_method.density,
            Self::Cloud(_) => step == old_step,
            // A plate is mounted on other bodies, and a curve of layers depends on the problem.
            Self::Plate(_) | Self::Interface(_) => false,
        }
    }
}

/// The plots that have something to show for one kind among a scene's `bodies`, the usual two first.
/// The number is a rank: in a scene with several kinds, the plots of the lowest rank come first.
pub(super) fn plots_of(kind: BodyKind, bodies: &[Body], dimension: usize) -> (usize, &'static [Plot]) {
    use Plot::*;
    match kind {
        BodyKind::Membrane => (0, plots_of_membranes(bodies, dimension)),
        BodyKind::Plate => (1, &[Deflection, Drag, Lift, Moment, PeakVelocity, Energy]),
        BodyKind::Solid => (2, &[Drag, Lift, Moment, BodySpeed, PeakDivergence, PeakVelocity, Energy]),
        BodyKind::Cloud => (3, &[BodySpeed, Energy, Drag, Lift, PeakVelocity]),
    }
}

fn plots_of_membranes(bodies: &[Body], dimension: usize) -> &'static [Plot] {
    use Plot::*;
    let membranes: Vec<_> = bodies.iter().filter(|body| body.role.kind() == BodyKind::Membrane).collect();
    if !membranes.is_empty() && membranes.iter().all(|body| body.is_open()) {
        &[Deflection, PeakVelocity, Travel, SweptArea, Energy, Force]
    } else if membranes.iter().any(|body| matches!(body.geometry, Geometry::Network(_))) {
        &[AreaError, PeakVelocity, Deflection, Travel, SweptArea, Energy, Force]
    } else if dimension == 3 {
        &[AreaError, PeakVelocity, TaylorDeformation, ModeAmplitude, Energy, Force]
    } else {
        &[AreaError, PeakVelocity, ModeAmplitude, Energy, Force]
    }
}

/// Clamps each plate that touches no wall to a solid without a density: the first that comes within half a cell of the
/// middle of one of the plate's sides.
pub(super) fn mount_plates(bodies: &mut [Body], h: f64) -> Read<()> {
    for index in 0..bodies.len() {
        let Role::Plate(mut plate) = bodies[index].role else { continue };
        for (other, Body { geometry, role }) in bodies.iter().enumerate() {
            if let Role::Solid(solid) = role
                && solid.density.is_none()
                && !plate.is_clamped()
            {
                let shape = RigidShape::new(geometry, h);
                let start = solid.motion.pose(shape.pivot, 0.0);
                plate.mount_on(other, |point| {
                    shape.nearest(start.rotation().transposed() * (resized(point) - start.linear)).0 < h / 2.0
                });
            }
        }
        if !plate.is_clamped() {
            let remedy = "Put one of its sides on a wall, or on a solid without a `density`";
            return Err(Fault::at(&format!("body.{index}"), format!("an elastic plate has to be clamped. {remedy}")));
        }
        bodies[index].role = Role::Plate(plate);
    }
    Ok(())
}
