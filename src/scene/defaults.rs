//! Warnings about defaults that a scene's author may not expect, and about keys that have no effect.

use super::body::Role;
use super::key::Section;
use super::kinds::stated_kind;
use super::setup::Setup;
use crate::immersed::kind::BodyKind;
use crate::immersed::tracers::Scatter;
use crate::input::domain::SIDE_NAMES;
use crate::input::reader::{Node, Read};
use crate::input::shape::Geometry;
use crate::numerics::grid::sides::Side;
use crate::numerics::vector::Vector;
use crate::text::{number, tuple};

/// A free body that is this much denser than the default fluid was probably given in kg/m³.
const SUSPECT_DENSITY: f64 = 100.0;

impl Setup {
    pub(super) fn warn_of_defaults<'a>(&self, section: &impl Fn(Section) -> Node<'a>) -> Read<()> {
        let fluid = section(Section::Fluid);
        let boundary = section(Section::Domain).get("boundary");
        let sides = self.domain.sides();
        if self.solver.projection().is_none() {
            return Ok(());
        }
        let has_stream = sides.bounding().any(|(side, ..)| side == Side::Outflow);
        let names_projection_alone =
            section(Section::Time).get("projection").exists() && !section(Section::Coupling).get("scheme").exists();
        let expects_solids = !self.domain.is_periodic_box() || self.has(BodyKind::Solid) || names_projection_alone;
        for (index, body) in self.bodies.iter().enumerate() {
            let node = section(Section::Body).entry(index);
            match &body.role {
                Role::Membrane(_)
                    if expects_solids
                        && matches!(body.geometry, Geometry::Curve { .. })
                        && stated_kind(&node)?.is_none() =>
                {
                    node.warn(format!(
                        "it has no `kind`, so under `{}` it is a membrane, which the flow carries off. For an obstacle, \
                         write kind = \"solid\"; for a membrane, kind = \"membrane\"",
                        self.method.scheme
                    ));
                }
                Role::Solid(solid) if !fluid.get("density").exists() && solid.density >= Some(SUSPECT_DENSITY) => {
                    node.get("density").warn(format!(
                        "fluid.density is not given, so it is 1, and the body is {} times as dense. Give the fluid's too",
                        number(solid.density.unwrap_or_default())
                    ));
                }
                _ => {}
            }
        }
        for [low, high] in &SIDE_NAMES[..self.domain.dimension] {
            if has_stream && boundary.is_table() && !boundary.get(low).exists() && !boundary.get(high).exists() {
                boundary.warn(format!(
                    "`{low}` and `{high}` are not named, so they are periodic and not walls. Name them as \"wall\", \"slip\" or \"periodic\""
                ));
            }
        }
        for (index, group) in self.tracers.iter().enumerate() {
            if let Scatter::Listed(points) = group
                && let Some(point) = points.iter().find(|point| !self.domain.contains(&point[..self.domain.dimension]))
            {
                section(Section::Tracers).entry(index).get("points").warn(format!(
                    "{} lies outside the box, so no flow carries that tracer from there. Move it in",
                    tuple(&point[..self.domain.dimension])
                ));
            }
        }
        Ok(())
    }

    /// Whether gravity acts on any body.
    pub fn has_weight(&self) -> bool {
        self.bodies.iter().any(|body| body.role.has_weight())
    }

    pub fn has_gravity(&self) -> bool {
        self.solver.projection().is_some_and(|settings| settings.gravity != Vector::ZERO)
    }
}
