//! The conditions that a scene must meet to use IB2d's scripts and further models.

use std::sync::Arc;

use super::body::{Body, Role};
use super::setup::Setup;
use super::solver::SolverSettings;
use crate::immersed::ib2d::keys::{Ib2dSettings, Subject};
use crate::input::reader::{Node, Read};
use crate::input::shape::Geometry;

impl Setup {
    /// Reads the section `[ib2d]` at `node`.
    /// `self` holds the scene's other settings, and `bodies` is its list of bodies.
    pub(super) fn read_ib2d(&self, node: &Node, bodies: &Node) -> Read<Arc<Ib2dSettings>> {
        let Some(Body { geometry: geometry @ Geometry::Network(_), role: Role::Membrane(membrane) }) =
            self.bodies.first()
        else {
            return Err(node.fault("IB2d's scripts and models act on the first body, which has to be a `network`. Keep it so, or remove [ib2d]"));
        };
        if !matches!(self.solver, SolverSettings::Spectral(_)) || self.domain.dimension != 2 {
            return Err(node.fault(
                "IB2d's scripts and models need a periodic 2D box of membranes, without fluid.force or dye.buoyancy. Keep it so, or remove [ib2d]",
            ));
        }
        if !membrane.drives.is_empty() || !membrane.links.moving_targets.is_empty() || !membrane.links.hinges.is_empty()
        {
            return Err(node.fault(
                "IB2d's scripts and models need the first body's links as tables of numbers, with targets where the markers begin. \
                 Put formulas and filaments on another body, or remove [ib2d]",
            ));
        }
        let body = Subject { node: &bodies.entry(0), markers: geometry.marker_count(), links: &membrane.links };
        Ib2dSettings::read(node, &self.domain, &body, self.method.viscosity, self.dye.initial.is_some()).map(Arc::new)
    }
}
