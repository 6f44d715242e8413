//! What a membrane's own material does, apart from its links: its law, its bending, and the sliding of its markers.

use std::sync::OnceLock;

use super::bending::Hinges;
use super::capsule::RestShape;
use super::law::Law;
use super::markers::Membrane;
use super::sliding::{self, Fans, Sliding};
use crate::numerics::geometry::Topology;
use crate::numerics::vector::{Point, Vector};

/// Tables of a mesh that few membranes need, each made when it is first asked for.
#[derive(Default)]
pub(super) struct MeshTables {
    hinges: OnceLock<Hinges>,
    fans: OnceLock<Fans>,
}

impl<const D: usize> Membrane<D> {
    fn rest_shape(&self) -> RestShape<'_> {
        RestShape { start: &self.initial.markers, inflation: self.settings.inflation }
    }

    /// Those of a surface that resists bending.
    fn hinges(&self) -> Option<&Hinges> {
        let Topology::Mesh(triangles) = &self.topology else { return None };
        let new = || Hinges::new(&self.initial.markers, triangles);
        (self.settings.bending > 0.0).then(|| self.tables.hinges.get_or_init(new))
    }

    /// Overwrites `forces` with those of the law and of bending, for markers at `points`.
    pub(super) fn own_forces(&self, points: &[Point<D>], forces: &mut [Vector<D>]) {
        self.settings.law.forces(self.stiffness, &self.topology, self.rest_shape(), points, forces);
        if let Some(hinges) = self.hinges() {
            hinges.bend(self.settings.bending, points, |marker, force| forces[marker] += force);
        }
    }

    pub(super) fn own_energy(&self) -> f64 {
        self.settings.law.energy(self.stiffness, &self.topology, self.rest_shape(), &self.positions)
            + self.hinges().map_or(0.0, |hinges| hinges.bend(self.settings.bending, &self.positions, |_, _| ()))
    }

    /// Evens out a mesh under surface tension for a time `dt`, unless anything else depends on where its markers are.
    /// Returns whether the markers slid.
    pub(super) fn slide(&mut self, dt: f64) -> bool {
        let Topology::Mesh(triangles) = &self.topology else { return false };
        let settings = &self.settings;
        let is_free = settings.law == Law::Tension && settings.bending == 0.0 && settings.links.count() == 0;
        if !is_free || settings.sliding == Sliding::Never {
            return false;
        }
        let need = sliding::need(triangles, &self.initial.markers, &self.positions);
        if need > 0.0 {
            let fans = self.tables.fans.get_or_init(|| Fans::new(self.positions.len(), triangles));
            fans.slide(&self.topology, &mut self.positions, &self.velocities, need * dt);
        }
        need > 0.0
    }
}
