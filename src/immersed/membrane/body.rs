//! One membrane: its markers, the forces on them, and its part of a step.

use std::sync::{Arc, OnceLock};

use super::bending::Hinges;
use super::capsule::RestShape;
use super::imposed::Imposed;
use super::keys::MembraneSettings;
use super::law::Law;
use super::link_forces::LinkForces;
use super::sliding::{self, Fans, Sliding};
use super::{drive, interpolation, parcels};
use crate::error::Result;
use crate::immersed::kind::{Declared, Immersed};
use crate::immersed::tracers::Tracers;
use crate::input::expr::Expr;
use crate::numerics::geometry::interior::Interior;
use crate::numerics::geometry::links::Links;
use crate::numerics::geometry::{Shell, Topology};
use crate::numerics::kernel::{Coupling, GridVelocity, Stencil};
use crate::numerics::vector::{Point, Vector, in_space, resized};

pub struct Membrane<const D: usize> {
    /// The membrane's place among all of the scene's bodies.
    pub index: usize,
    pub topology: Topology,
    pub settings: MembraneSettings,
    /// The value of `settings.stiffness` at the time that was last set.
    pub stiffness: f64,
    /// The springs, beams, targets, masses and pores, which act besides the law.
    pub link_forces: LinkForces<D>,
    pub imposed: Imposed,
    pub positions: Vec<Point<D>>,
    /// Tracers that start on the membrane.
    pub tracers: Tracers<D>,
    /// Where the parcels that started inside the membrane were when they last moved.
    pub(super) parcels: Vec<Point<D>>,
    pub(super) initial: InitialShape,
    tables: MeshTables,
    /// Whether the markers slid along the membrane in the last step.
    pub(super) is_sliding: bool,
    /// The markers' velocities at the start of the last step, and of the one before.
    pub(super) velocities: Vec<Vector<D>>,
    pub(super) earlier_velocities: Vec<Vector<D>>,
    /// The markers at the middle of the last step, with the kernel's weights and the load there.
    pub(super) midpoints: Vec<Point<D>>,
    pub(super) stencils: Vec<Stencil<D>>,
    pub(super) load: Load<D>,
}

/// What a membrane's changes of area or volume are measured against.
pub(super) struct InitialShape {
    pub markers: Arc<[Point<3>]>,
    /// The enclosed area or volume. A network without a loop has none.
    pub volume: Option<f64>,
    pub smooth_volume: f64,
    /// How the membrane's tracers are joined, and the volume inside them.
    pub tracers: Option<(Topology, f64)>,
}

/// The result of evaluating a membrane's forces.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Load<const D: usize> {
    /// The force that each marker exerts on the fluid.
    pub forces: Vec<Vector<D>>,
    /// The velocity of each pore relative to the fluid.
    pub slips: Vec<Vector<D>>,
}

/// Tables of a mesh that few membranes need, each made when it is first asked for.
#[derive(Default)]
struct MeshTables {
    hinges: OnceLock<Hinges>,
    fans: OnceLock<Fans>,
}

impl<const D: usize> Immersed for Membrane<D> {
    type Settings = MembraneSettings;

    fn new(body: &Declared<MembraneSettings>) -> Self {
        let (shell, tracers) = body.geometry.build();
        let period =
            if let Topology::Network(network) = &shell.topology { resized(network.period) } else { Vector::ZERO };
        let link_forces = LinkForces::new(body.settings.links.clone(), &shell.points, period);
        let parcels = match body.settings.fill {
            0 => Vec::new(),
            count => parcels::fill(&Interior::new(&shell.topology, &shell.points, Vector::ZERO), count),
        };
        Self { link_forces, parcels, ..Self::of_shell(shell, tracers, body.settings.law, 0.0) }
    }

    fn index(&self) -> usize {
        self.index
    }

    fn adopt(&mut self, body: &Declared<MembraneSettings>) {
        self.index = body.index;
        self.settings = body.settings.clone();
        self.link_forces.links = self.settings.links.clone();
        self.set_time(body.time);
    }
}

impl<const D: usize> Membrane<D> {
    /// A membrane without links, of constant stiffness.
    pub fn of_shell(shell: Shell<D>, tracers: Option<Shell<D>>, law: Law, stiffness: f64) -> Self {
        let Shell { points, topology } = shell;
        let zeros = vec![Vector::ZERO; points.len()];
        let initial = InitialShape {
            markers: in_space(&points).into(),
            volume: if topology.is_closed() { Some(topology.signed_volume(&points)) } else { None },
            smooth_volume: topology.smooth_volume(&points),
            tracers: tracers
                .as_ref()
                .map(|shell| (shell.topology.clone(), shell.topology.smooth_volume(&shell.points))),
        };
        Self {
            index: 0,
            topology,
            settings: MembraneSettings::new(law, Expr::constant(stiffness)),
            stiffness,
            link_forces: LinkForces::default(),
            imposed: Imposed::default(),
            tracers: Tracers::new(tracers.map(|shell| shell.points).unwrap_or_default()),
            parcels: Vec::new(),
            initial,
            tables: MeshTables::default(),
            is_sliding: false,
            velocities: zeros.clone(),
            earlier_velocities: zeros.clone(),
            midpoints: zeros.clone(),
            stencils: vec![Stencil::EMPTY; zeros.len()],
            load: Load { forces: zeros, slips: Vec::new() },
            positions: points,
        }
    }

    /// Overwrites `load` with that of markers at `points`, without the grab. The masses are taken where they now are,
    /// and damping uses the velocities at the start of the step.
    pub(super) fn evaluate_forces(&self, points: &[Point<D>], load: &mut Load<D>) {
        let Load { forces, slips } = load;
        forces.resize(points.len(), Vector::ZERO);
        self.own_forces(points, forces);
        self.imposed.add_to(forces);
        self.link_forces.add_forces(self.gain(), points, &self.velocities, forces);
        *slips = self.link_forces.slips_under(&self.topology, points, forces);
        self.imposed.weigh(forces);
    }

    /// The force on each marker if the markers stood at `positions`, for pictures and for the stiffness limit.
    pub fn forces_at(&self, positions: &[Point<D>]) -> Vec<Vector<D>> {
        let mut forces = vec![Vector::ZERO; positions.len()];
        self.own_forces(positions, &mut forces);
        self.link_forces.add_forces(self.gain(), positions, &self.velocities, &mut forces);
        self.imposed.add_to(&mut forces);
        self.imposed.weigh(&mut forces);
        forces
    }

    pub fn energy(&self) -> f64 {
        self.own_energy() + self.link_forces.energy(self.gain(), &self.positions)
    }

    /// The factor on the stiffness of the links. A network has no law, so its stiffness serves as that factor.
    pub(super) fn gain(&self) -> f64 {
        if let Topology::Network(_) = self.topology { self.stiffness } else { 1.0 }
    }

    /// Eq. 4.1 of Bao et al., after any sliding.
    pub(super) fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        self.is_sliding = self.slide(dt);
        std::mem::swap(&mut self.velocities, &mut self.earlier_velocities);
        let Self { positions, velocities, midpoints, stencils, .. } = self;
        interpolation::predict_midpoints(coupling, flow, dt, positions, velocities, midpoints, stencils);
    }

    /// Moves the markers for `dt` with the velocity at the midpoints, and the pores through the fluid as well.
    pub(super) fn advance(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        interpolation::advance(coupling, flow, dt, &self.stencils, &mut self.positions);
        self.link_forces.slip(&self.load.slips, &mut self.positions, dt);
    }
}

/// The membrane's own material, apart from its links: its law, its bending, and the sliding of its markers.
impl<const D: usize> Membrane<D> {
    fn rest_shape(&self) -> RestShape<'_> {
        RestShape { start: &self.initial.markers, inflation: self.settings.inflation }
    }

    /// The hinges, if this is a surface that resists bending.
    fn hinges(&self) -> Option<&Hinges> {
        let Topology::Mesh(triangles) = &self.topology else { return None };
        let new = || Hinges::new(&self.initial.markers, triangles);
        if self.settings.bending > 0.0 { Some(self.tables.hinges.get_or_init(new)) } else { None }
    }

    /// Overwrites `forces` with those of the law and of bending, for markers at `points`.
    fn own_forces(&self, points: &[Point<D>], forces: &mut [Vector<D>]) {
        self.settings.law.forces(self.stiffness, &self.topology, self.rest_shape(), points, forces);
        if let Some(hinges) = self.hinges() {
            hinges.bend(self.settings.bending, points, |marker, force| forces[marker] += force);
        }
    }

    fn own_energy(&self) -> f64 {
        self.settings.law.energy(self.stiffness, &self.topology, self.rest_shape(), &self.positions)
            + self.hinges().map_or(0.0, |hinges| hinges.bend(self.settings.bending, &self.positions, |_, _| ()))
    }

    /// Evens out a mesh under surface tension for a time `dt`, unless anything else depends on where its markers are.
    /// Returns whether the markers slid.
    fn slide(&mut self, dt: f64) -> bool {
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

/// The constants that change in time.
impl<const D: usize> Membrane<D> {
    /// The value of each drive at `time`, or an error if a formula gives a value that is not allowed.
    pub(super) fn drive_values(&self, time: f64) -> Result<Vec<f64>> {
        self.settings.drives.iter().map(|drive| drive.value(self.index, time)).collect()
    }

    /// Gives each driven constant of the links its value. With no `values`, the links stay as they are.
    pub(super) fn set_drives(&mut self, values: Vec<f64>) {
        if !values.is_empty() {
            let links = Arc::make_mut(&mut self.link_forces.links);
            for (drive, value) in self.settings.drives.iter().zip(values) {
                drive.set(links, value);
            }
        }
    }

    /// Gives the body its stiffness and its links their constants at `time`. If a formula is refused then,
    /// the links stay as they are, and the next step says why.
    pub(super) fn set_time(&mut self, time: f64) {
        self.stiffness = self.settings.stiffness.at(&[time]);
        self.set_drives(self.drive_values(time).unwrap_or_default());
    }

    /// Gives each stiffness the greatest value that it has at any of `times`.
    pub(super) fn set_stiffest(&mut self, times: &[f64]) {
        let stiffnesses = times.iter().map(|&time| self.settings.stiffness.at(&[time]));
        self.stiffness = stiffnesses.filter(|stiffness| stiffness.is_finite()).fold(0.0, f64::max);
        let values = times.iter().filter_map(|&time| self.drive_values(time).ok());
        let stiffest = values.reduce(|so_far, next| drive::stiffer(&self.settings.drives, so_far, next));
        self.set_drives(stiffest.unwrap_or_default());
    }
}

/// What a model outside the membrane, such as a script, may read of a step and change in it.
impl Membrane<2> {
    /// Where the markers are at the middle of the step that is under way, or of the last one.
    pub fn midpoints(&self) -> &[Point<2>] {
        &self.midpoints
    }

    /// Moves some markers' midpoints by `dt` times a velocity of their own.
    pub fn shift_midpoints(
        &mut self,
        coupling: &Coupling<2>,
        slips: impl Iterator<Item = (usize, Vector<2>)>,
        dt: f64,
    ) {
        slips.for_each(|(marker, slip)| self.midpoints[marker] += dt * slip);
        self.stencils = coupling.stencils(&self.midpoints);
    }

    /// The force on each marker from these `links` alone, if the markers stood at `points`.
    pub fn forces_of(&self, links: &Arc<Links>, points: &[Point<2>]) -> Vec<Vector<2>> {
        let mut forces = vec![Vector::ZERO; points.len()];
        self.link_forces.with_links(links.clone()).add_forces(self.gain(), points, &self.velocities, &mut forces);
        forces
    }
}
