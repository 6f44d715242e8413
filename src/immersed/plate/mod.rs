//! A linear-elastic rectangle in 2D, clamped to a wall or a solid, whose virtual force is F = ∇·σ(displacement).
//!
//! The displacement lives on the nodes of bilinear finite elements, which move with the fluid. Elements are coarser than
//! the grid, and meet it at points that are finer. The fluid then feels every way in which the plate can deform; with a
//! node at each point, the ways that it hardly feels would creep for ever.

mod elements;
pub mod keys;
mod picture;
mod shape_functions;
mod transfer;

use serde::{Deserialize, Serialize};

use self::elements::Elements;
use self::keys::PlateSettings;
use self::transfer::Transfer;
use super::kind::{Declared, Immersed};
use super::solid::Solid;
use crate::fluid::Step;
use crate::numerics::geometry::rigid::RigidLoad;
use crate::numerics::grid::mesh::Values;
use crate::numerics::vector::{self, Point, Vector, resized};

pub struct Plate {
    /// The body's index among all of the scene's bodies.
    pub index: usize,
    /// The index in the scene of the solid that the plate is clamped to, if it is not clamped to a wall.
    mount: Option<usize>,
    elements: Elements,
    transfer: Transfer,
    pub state: PlateState,
    /// The nodes that are clamped, each with the displacement that it has at the end of the step.
    clamped: Vec<(usize, Vector<2>)>,
}

/// What a plate accumulates in a run. Checkpoints hold this, so its layout is a file format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlateState {
    pub displacements: Vec<Vector<2>>,
    /// The force on the clamp, which equals the fluid's force on the plate, and its moment about the plate's centre.
    pub load: RigidLoad,
}

impl Immersed for Plate {
    type Settings = PlateSettings;

    fn new(body: &Declared<PlateSettings>) -> Self {
        let elements = Elements::new(body.settings.bounds, body.domain.h);
        let clamps = body.settings.clamps;
        let is_clamped = |&node: &usize| {
            let place = [node / elements.counts[1], node % elements.counts[1]];
            (0..2).any(|axis| {
                clamps[axis][0] && place[axis] == 0 || clamps[axis][1] && place[axis] + 1 == elements.counts[axis]
            })
        };
        Self {
            index: body.index,
            mount: None,
            transfer: Transfer::new(&elements, clamps, body.domain),
            state: PlateState { displacements: vec![Vector::ZERO; elements.rest.len()], load: RigidLoad::default() },
            clamped: (0..elements.rest.len()).filter(is_clamped).map(|node| (node, Vector::ZERO)).collect(),
            elements,
        }
    }

    fn index(&self) -> usize {
        self.index
    }

    fn adopt(&mut self, body: &Declared<PlateSettings>) {
        self.index = body.index;
        self.mount = body.settings.mount;
        self.elements.set_material(body.settings.modulus, body.settings.poisson);
    }
}

impl Plate {
    pub fn node_count(&self) -> usize {
        self.elements.rest.len()
    }

    fn positions(&self) -> Vec<Point<2>> {
        self.elements.rest.iter().zip(&self.state.displacements).map(|(&rest, &moved)| rest + moved).collect()
    }

    /// Finds the interpolation weights at the plate's present position, and the displacement of the clamped nodes at the
    /// end of the step. The `solids` must already stand where the step ends.
    pub fn locate(&mut self, solids: &[Solid]) {
        self.transfer.locate(&self.positions());
        if let Some(solid) = solids.iter().find(|solid| Some(solid.index) == self.mount) {
            let start = solid.start();
            let now = solid.state.pose;
            for (node, displacement) in &mut self.clamped {
                let arm = resized(self.elements.rest[*node]) - start.linear;
                *displacement = resized((now - start).place(arm) - arm);
            }
        }
    }

    /// The velocity of each node in a step of `dt` in which the fluid has `velocity`.
    fn velocities(&self, dt: f64, velocity: &[Values]) -> Vec<Vector<2>> {
        let mut given = vec![Vector::ZERO; self.node_count()];
        self.clamped.iter().for_each(|&(node, to)| given[node] = (to - self.state.displacements[node]) / dt);
        self.transfer.interpolate(velocity, &given)
    }

    /// The displacements after a time `span` at these `velocities`.
    fn moved(&self, span: f64, velocities: Vec<Vector<2>>) -> Vec<Vector<2>> {
        self.state.displacements.iter().zip(velocities).map(|(&moved, flow)| moved + span * flow).collect()
    }

    /// Adds to `force` the force per mass that the plate will exert after a time `span`: F + Δt ∇·σ(u).
    /// `earlier` is the fluid's velocity at the start of the step, and `later` is the prediction for its end.
    ///
    /// `span` is a whole step even if `step` is shortened, and the predicted velocity is then extrapolated to `span`.
    /// So a plate at rest gives the same force in a shortened step as in a whole one.
    pub fn spread_force(&mut self, step: &Step, span: f64, [earlier, later]: [&[Values]; 2], force: &mut [Values]) {
        let mut velocities = self.velocities(step.dt, later);
        if span > step.dt {
            for (later, earlier) in velocities.iter_mut().zip(self.velocities(step.dt, earlier)) {
                *later = earlier + span / step.dt * (*later - earlier);
            }
        }
        let rest = &self.elements.rest;
        let (forces, _) = self.elements.forces(&self.moved(span, velocities));
        let center = vector::mean(rest)
            + self.clamped.iter().map(|&(_, moved)| moved).sum::<Vector<2>>() / self.clamped.len() as f64;
        self.state.load = self
            .clamped
            .iter()
            .map(|&(node, moved)| RigidLoad::of_force(rest[node] + moved - center, forces[node]))
            .sum();
        self.transfer.spread(1.0 / step.density, &forces, force);
    }

    pub fn advance(&mut self, dt: f64, velocity: &[Values]) {
        self.state.displacements = self.moved(dt, self.velocities(dt, velocity));
    }

    /// Adds to `field` the force per mass of the small displacement `nudge` × `mode`, divided by `nudge`.
    pub fn spread_restoring_force(&self, mode: &[Vector<2>], nudge: f64, density: f64, field: &mut [Values]) {
        let (forces, _) = self.elements.forces(&mode.iter().map(|&mode| nudge * mode).collect::<Vec<_>>());
        self.transfer.spread(1.0 / (density * nudge), &forces, field);
    }

    /// Interpolates `field` to the nodes. The clamped nodes get zero.
    pub fn at_nodes(&self, field: &[Values]) -> Vec<Vector<2>> {
        self.transfer.interpolate(field, &vec![Vector::ZERO; self.node_count()])
    }
}
