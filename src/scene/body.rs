//! A body of a scene: which kind it is, and the settings of that kind.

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
use crate::solver::layers::keys::InterfaceSettings;

#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    pub geometry: Geometry,
    pub role: Role,
}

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
    /// A body under `method`, for a run in steps of `step`. Unless its keys state its kind, it is of the kind `plain`.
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

    /// Whether it is a network without a loop, which has no area to lose.
    pub fn is_open(&self) -> bool {
        matches!(&self.geometry, Geometry::Network(network) if network.loops.is_empty())
    }

    /// Whether anything names its markers, so that their number has to stay.
    pub fn has_fixed_markers(&self) -> bool {
        matches!(&self.role, Role::Membrane(membrane) if membrane.links.count() > 0)
            || matches!(self.geometry, Geometry::Network(_))
    }

    /// Whether a run can go on with `new` in its place.
    pub(super) fn can_become(&self, new: &Self) -> bool {
        self.geometry == new.geometry
            && match (&self.role, &new.role) {
                (Role::Membrane(old), Role::Membrane(new)) => old.fill == new.fill && old.links.can_become(&new.links),
                (Role::Solid(old), Role::Solid(new)) => old.can_become(new),
                (Role::Plate(old), Role::Plate(new)) => old.clamps == new.clamps,
                (Role::Cloud(_), Role::Cloud(_)) => true,
                (Role::Interface(old), Role::Interface(new)) => old.can_become(new),
                _ => false,
            }
    }
}

impl Role {
    /// An interface is drawn and placed as a solid is.
    pub fn kind(&self) -> BodyKind {
        match self {
            Self::Membrane(_) => BodyKind::Membrane,
            Self::Solid(_) | Self::Interface(_) => BodyKind::Solid,
            Self::Plate(_) => BodyKind::Plate,
            Self::Cloud(_) => BodyKind::Cloud,
        }
    }

    /// Whether gravity acts on it.
    pub fn has_weight(&self) -> bool {
        matches!(self, Self::Cloud(_) | Self::Solid(SolidSettings { density: Some(_), .. }))
    }
}

/// Clamps each plate that touches no wall to the first solid that comes within half a cell of the middle of a side of it.
pub(super) fn mount_plates(bodies: &mut [Body], h: f64) -> Read<()> {
    for index in 0..bodies.len() {
        let Role::Plate(mut plate) = bodies[index].role else { continue };
        for (other, Body { geometry, role }) in bodies.iter().enumerate() {
            if let (Role::Solid(solid @ SolidSettings { density: None, .. }), false) = (role, plate.is_clamped()) {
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
