//! The scene keys of a solid.

use super::shape::RigidShape;
use crate::input::domain::Domain;
use crate::input::motion::Motion;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Any, Positive};
use crate::input::setting::{Setting, fixed, live};
use crate::input::shape::Geometry;
use crate::numerics::vector::{Vector, resized};
use crate::text::number;

/// The lightest body that moves stably, relative to the fluid. The reason is in `docs/forcing.md`.
const LEAST_DENSITY_RATIO: f64 = 0.7;

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    fixed("body.*.path", "Path", Any, "The coordinates of a rigid body's centre, in t"),
    fixed("body.*.turning_axis", "Turning axis", Any, "In 3D, the direction about which `angle` turns a solid"),
    fixed("body.*.angle", "Angle", Any, "How far a rigid body is turned anticlockwise, in radians and in t").symbol("θ"),
    live("body.*.density", "Body density", Positive, "The density of a body that moves freely").symbol("ρₛ"),
    fixed("body.*.velocity", "Body velocity", Any, "The starting velocity of a free body or a cloud"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct SolidSettings {
    pub motion: Motion,
    /// The density of a body that moves freely. `None` for a body that is fixed or driven.
    pub density: Option<f64>,
    /// The starting velocity of a body that moves freely.
    pub velocity: Vector<3>,
}

impl SolidSettings {
    pub fn read(node: &Node, domain: &Domain, fluid_density: f64) -> Read<(Geometry, Self)> {
        let motion = Motion::read(node, domain.dimension)?;
        let geometry = Geometry::read_rigid(node, domain, motion.start())?;
        let shape = RigidShape::new(&geometry, domain.h);
        let density = node.get("density").optional(Node::number)?;
        let extremes = shape.extremes(motion.pose(shape.pivot, 0.0));
        let Some(density) = density else {
            // A fixed or driven body may reach into a wall, or come in later along its path.
            if !motion.has_path() && !domain.overlaps(&extremes) {
                return Err(node.fault("the body lies outside the domain. Move it in"));
            }
            return Ok((geometry, Self { motion, density, velocity: Vector::ZERO }));
        };
        let refusal = if matches!(geometry, Geometry::Line { .. }) {
            Some("a line has no area, and so no mass. Give it a `path`, or make it a thin rectangle".to_owned())
        } else if node.get("path").exists() || motion.turns() {
            Some("a body with a density moves freely. Remove that, or its `path` and any t in its `angle`".to_owned())
        } else if shape.overlaps_itself() {
            Some("parts of the surface lie inside others, so its mass is unknown. Join them into one skin".to_owned())
        } else if density / fluid_density < LEAST_DENSITY_RATIO - 1e-12 {
            Some(format!(
                "the body is {} times as dense as the fluid, and below {LEAST_DENSITY_RATIO} the fluid that it has to push \
                 aside makes the coupling unstable. Use {} or more",
                number(density / fluid_density),
                number(LEAST_DENSITY_RATIO * fluid_density),
            ))
        } else {
            None
        };
        if let Some(reason) = refusal {
            return Err(node.get("density").fault(reason));
        }
        match domain.dimension {
            2 => domain.check_inside(node, extremes.into_iter().map(resized::<2>))?,
            _ => domain.check_inside(node, extremes)?,
        }
        let velocity = node.get("velocity").or(Vector::ZERO, |velocity| velocity.point(domain.dimension))?;
        Ok((geometry, Self { motion, density: Some(density), velocity }))
    }

    /// Whether a body can take on the settings `new` in mid-run.
    pub fn can_become(&self, new: &Self) -> bool {
        self.motion == new.motion && self.velocity == new.velocity && self.density.is_some() == new.density.is_some()
    }
}
