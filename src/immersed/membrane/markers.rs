//! The markers' part of a step of Bao et al. (2017), and their saved state.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::elastic::MeshTables;
use super::grab::GrabSpring;
use super::imposed::Imposed;
use super::keys::MembraneSettings;
use super::law::Law;
use super::link_forces::LinkForces;
use super::parcels::{self, Displacement};
use crate::error::{Error, Result};
use crate::host::stopwatch::Phase;
use crate::immersed::kind::{self, Declared, Immersed};
use crate::immersed::tracers::{Interpolant, Tracers};
use crate::input::expr::Expr;
use crate::numerics::geometry::interior::Interior;
use crate::numerics::geometry::{Shell, Topology};
use crate::numerics::grid::Grid;
use crate::numerics::kernel::{Coupling, GridVelocity, Stencil};
use crate::numerics::parallel::{self, vectorized};
use crate::numerics::vector::{Point, Vector, dot, flattened, flattened_mut, in_space, resized};
use crate::text::number;

/// How many points have their weights computed before any of them is interpolated.
const BATCH: usize = 16;

/// Everything that moves with a scheme's interpolant.
#[derive(Default)]
pub struct Markers<const D: usize> {
    pub bodies: Vec<Membrane<D>>,
    /// The groups of tracers that are scattered through the fluid.
    pub tracers: Vec<Tracers<D>>,
    /// What has yet to be applied to the parcels, if any body has some.
    pub(super) displacement: Option<Displacement<D>>,
    grab: Option<GrabSpring>,
    /// The scene's `time.step`, to which a grab is scaled.
    nominal_step: f64,
}

pub struct Membrane<const D: usize> {
    /// Its place among all of the scene's bodies.
    pub index: usize,
    pub topology: Topology,
    pub settings: MembraneSettings,
    /// That of the settings, at the time that was last set.
    pub stiffness: f64,
    /// What acts besides the law.
    pub link_forces: LinkForces<D>,
    pub imposed: Imposed,
    pub positions: Vec<Point<D>>,
    /// Tracers that start on the membrane.
    pub tracers: Tracers<D>,
    /// Where the parcels that started inside it were when they last moved.
    pub(super) parcels: Vec<Point<D>>,
    pub(super) initial: InitialShape,
    pub(super) tables: MeshTables,
    /// Whether its markers slid along it in the last step.
    is_sliding: bool,
    /// At the start of the last step, and of the one before.
    pub(super) velocities: Vec<Vector<D>>,
    earlier_velocities: Vec<Vector<D>>,
    /// At the middle of the last step, with the weights and forces there.
    pub(super) midpoints: Vec<Point<D>>,
    pub(super) stencils: Vec<Stencil<D>>,
    forces: Vec<Vector<D>>,
}

/// What a membrane's changes of area or volume are measured against.
pub(super) struct InitialShape {
    pub markers: Arc<[Point<3>]>,
    /// A network without a loop has none.
    pub volume: Option<f64>,
    pub smooth_volume: f64,
    /// How its tracers are joined, and the volume inside them.
    pub tracers: Option<(Topology, f64)>,
}

/// Where the markers and tracers have got to, as plain data. Checkpoints hold this.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct MarkerState {
    /// For each body its markers, their last velocities, and where its masses are and how fast, and its parcels;
    /// then each body's tracers; then the other tracers; then the parcels' displacement, if there are any.
    points: Vec<f64>,
    grab: Option<GrabSpring>,
}

/// How many of `count` points each thread takes.
fn share<const D: usize>(grid: &Grid<D>, count: usize) -> usize {
    // On a small grid the other threads sleep through the fluid solve, and waking them costs more.
    let are_threads_awake = grid.slabs_per_part() < grid.cells[0];
    let grain = if are_threads_awake { 512 } else { 8192 } / if D == 3 { 4 } else { 1 };
    count.div_ceil(parallel::parts(count, grain)).max(1)
}

impl<const D: usize> Markers<D> {
    /// X* = X + Δt/2 U(X), eq. 4.1.
    pub fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.predict_midpoints(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.predict_midpoints(&(coupling, flow), dt));
    }

    /// The forces at the midpoints, which eq. 4.2 spreads.
    pub fn update_forces(&mut self, grid: &Grid<D>, density: f64, dt: f64) {
        let _lap = Phase::Forces.start();
        for body in &mut self.bodies {
            let gain = body.gain();
            let mut forces = std::mem::take(&mut body.forces);
            body.own_forces(&body.midpoints, &mut forces);
            body.forces = forces;
            body.imposed.add_to(&mut body.forces);
            body.link_forces.step(gain, &body.topology, &body.midpoints, &body.velocities, &mut body.forces, dt);
            body.imposed.weigh(&mut body.forces);
        }
        if let Some(grab) = &mut self.grab {
            let (body, steps) = (&mut self.bodies[grab.body], [dt, self.nominal_step.max(dt)]);
            grab.pull(&body.midpoints, &body.velocities, &mut body.forces, grid, density, steps);
        }
    }

    /// The weights and forces of each body, for spreading.
    pub fn loads(&self) -> impl Iterator<Item = (&[Stencil<D>], &[Vector<D>])> + Clone + Sync {
        self.bodies.iter().map(|body| (&body.stencils[..], &body.forces[..]))
    }

    /// X += `dt` U(X*), eq. 4.5.
    pub fn advance(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.advance(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.advance(&(coupling, flow), dt));
        self.displacement.iter_mut().for_each(|displacement| displacement.add(flow, dt));
    }

    fn all_tracers(&mut self) -> impl Iterator<Item = &mut Tracers<D>> {
        self.bodies.iter_mut().map(|body| &mut body.tracers).chain(&mut self.tracers)
    }

    /// Each marker's velocity at the start of the last step, and of the one before.
    pub fn recent_velocities(&self) -> impl Iterator<Item = (Vector<D>, Vector<D>)> {
        self.bodies.iter().flat_map(|body| body.velocities.iter().copied().zip(body.earlier_velocities.iter().copied()))
    }

    /// The furthest that a step of `dt` has taken a marker from X + Δt U(X), which is about ½ Δt² times its acceleration.
    pub fn deviation(&self, dt: f64) -> f64 {
        let mut largest = 0.0;
        for body in &self.bodies {
            for ((&end, &middle), &velocity) in body.positions.iter().zip(&body.midpoints).zip(&body.velocities) {
                let deviation = end - middle - dt / 2.0 * velocity;
                let square = dot(deviation, deviation);
                if square > largest || square.is_nan() {
                    largest = square;
                }
            }
        }
        largest.sqrt()
    }

    /// The index of each body whose markers slid along it in the last step.
    pub fn sliding_bodies(&self) -> impl Iterator<Item = usize> {
        self.bodies.iter().filter(|body| body.is_sliding).map(|body| body.index)
    }

    /// Gives each membrane its stiffness, and its links their constants, at `time`.
    pub fn set_stiffness(&mut self, time: f64) {
        self.bodies.iter_mut().for_each(|body| body.set_time(time));
    }

    /// The same for a step whose middle is at `time`, unless a stiffness or a constant is refused then.
    pub fn set_stiffness_for_step(&mut self, time: f64) -> Result<()> {
        if let Some(body) = self.bodies.iter().find(|body| !body.settings.stiffness.at(&[time]).is_finite()) {
            let (index, time) = (body.index, number(time));
            let message =
                format!("body.{index}.stiffness: it is not finite at t = {time}. Make it finite until time.end");
            return Err(Error::Input(message));
        }
        // Without a driven body, nothing is allocated.
        let driven = self.bodies.iter().enumerate().filter(|(_, body)| !body.settings.drives.is_empty());
        let values = driven.map(|(place, body)| Ok((place, body.drive_values(time)?))).collect::<Result<Vec<_>>>()?;
        values.into_iter().for_each(|(place, values)| self.bodies[place].set_drives(values));
        self.bodies.iter_mut().for_each(|body| body.stiffness = body.settings.stiffness.at(&[time]));
        Ok(())
    }

    /// Makes the membranes those that are `declared`, as [`kind::follow`] does, for steps of `nominal_step`.
    pub fn follow<'a>(
        &mut self,
        declared: impl Iterator<Item = Declared<'a, MembraneSettings>>,
        origins: &[Option<usize>],
        nominal_step: f64,
    ) {
        self.move_parcels();
        self.displacement = None;
        let held = self.grab.as_ref().map(|grab| self.bodies[grab.body].index);
        kind::follow(&mut self.bodies, declared, origins);
        let place = self.bodies.iter().position(|body| held.is_some() && origins.get(body.index) == Some(&held));
        let shortening = nominal_step / std::mem::replace(&mut self.nominal_step, nominal_step);
        self.grab =
            self.grab.take().zip(place).map(|(grab, body)| grab.kept(body, &self.bodies[body].positions, shortening));
    }

    /// Takes hold of a marker of the scene's body `index` and pulls it towards `target`. If that is no membrane, it lets go.
    pub fn grab(&mut self, index: usize, marker: usize, target: Point<3>, h: f64) {
        match (&mut self.grab, self.bodies.iter().position(|body| body.index == index)) {
            (Some(grab), Some(body)) if (grab.body, grab.marker) == (body, marker) => grab.target = target,
            (grab, body) => {
                *grab = body.map(|body| GrabSpring::new(body, &self.bodies[body].positions, marker, target, h))
            }
        }
    }

    /// The marker that is held, and its target.
    pub fn held(&self) -> Option<[Point<3>; 2]> {
        let grab = self.grab.as_ref()?;
        Some([resized(self.bodies[grab.body].positions.get(grab.marker)?), grab.target])
    }

    pub fn release(&mut self) {
        self.grab = None;
    }

    fn point_lists(&self) -> impl Iterator<Item = &[f64]> {
        let markers = self.bodies.iter().flat_map(|body| {
            let LinkForces { masses, mass_velocities, .. } = &body.link_forces;
            [&body.positions, &body.velocities, masses, mass_velocities, &body.parcels]
        });
        let tracers = self.bodies.iter().map(|body| &body.tracers).chain(&self.tracers);
        let points = markers.chain(tracers.map(|tracers| &tracers.positions)).map(|points| flattened(points));
        points.chain(self.displacement.iter().flat_map(Displacement::lists))
    }

    /// Overwrites `state`, reusing its memory.
    pub fn save(&self, state: &mut MarkerState) {
        state.points.clear();
        self.point_lists().for_each(|points| state.points.extend_from_slice(points));
        state.grab.clone_from(&self.grab);
    }

    /// Whether `state` is one of these bodies and tracers.
    pub fn fits(&self, state: &MarkerState) -> bool {
        let holds_markers = |grab: &GrabSpring| {
            let count = self.bodies.get(grab.body).map(|body| body.positions.len());
            count.is_some_and(|count| grab.shares.iter().all(|&(marker, _)| marker < count))
        };
        state.points.len() == self.point_lists().map(<[f64]>::len).sum::<usize>()
            && state.grab.as_ref().is_none_or(holds_markers)
    }

    /// Returns to a state that [`fits`](Self::fits).
    pub fn restore(&mut self, state: &MarkerState) {
        let mut rest = &state.points[..];
        let mut take =
            |values: &mut [f64]| values.copy_from_slice(rest.split_off(..values.len()).expect("the state fits"));
        let mut fill = |points: &mut [Point<D>]| take(flattened_mut(points));
        for body in &mut self.bodies {
            fill(&mut body.positions);
            fill(&mut body.velocities);
            fill(&mut body.link_forces.masses);
            fill(&mut body.link_forces.mass_velocities);
            fill(&mut body.parcels);
        }
        self.all_tracers().for_each(|tracers| fill(&mut tracers.positions));
        self.displacement.iter_mut().for_each(|displacement| displacement.restore(&mut take));
        self.grab.clone_from(&state.grab);
    }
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
        (self.index, self.settings) = (body.index, body.settings.clone());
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
            volume: topology.is_closed().then(|| topology.signed_volume(&points)),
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
            forces: zeros,
            positions: points,
        }
    }

    /// The elastic force on each marker if they stood at `positions`.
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

    fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        self.is_sliding = self.slide(dt);
        std::mem::swap(&mut self.velocities, &mut self.earlier_velocities);
        let share = share(&coupling.grid, self.positions.len());
        let jobs = self.positions.chunks(share).zip(self.velocities.chunks_mut(share));
        let jobs = jobs.zip(self.midpoints.chunks_mut(share)).zip(self.stencils.chunks_mut(share));
        parallel::each(jobs, &|(((positions, velocities), midpoints), stencils)| {
            vectorized!(simd => {
                // Short loops over many markers let the processor overlap their long chains of arithmetic.
                for first in (0..positions.len()).step_by(BATCH) {
                    let batch = first..positions.len().min(first + BATCH);
                    for m in batch.clone() {
                        coupling.place(simd, positions[m], &mut stencils[m]);
                    }
                    for m in batch.clone() {
                        velocities[m] = coupling.interpolate(simd, flow, &stencils[m]);
                        midpoints[m] = positions[m] + dt / 2.0 * velocities[m];
                    }
                    for m in batch {
                        coupling.place(simd, midpoints[m], &mut stencils[m]);
                    }
                }
            })
        });
    }

    fn advance(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        let share = share(&coupling.grid, self.positions.len());
        parallel::each(self.positions.chunks_mut(share).zip(self.stencils.chunks(share)), &|(positions, stencils)| {
            vectorized!(simd => for (position, stencil) in positions.iter_mut().zip(stencils) {
                *position += dt * coupling.interpolate(simd, flow, stencil);
            });
        });
        self.link_forces.slip(&mut self.positions, dt);
    }
}

/// A membrane scheme's own interpolant.
impl<const D: usize> Interpolant<D> for (&Coupling<D>, GridVelocity<'_, D>) {
    fn displace(&self, dt: f64, at: &[Point<D>], moved: &mut [Point<D>]) {
        let (&(coupling, flow), share) = (self, share(&self.0.grid, at.len()));
        parallel::each(at.chunks(share).zip(moved.chunks_mut(share)), &|(at, moved)| {
            vectorized!(simd => {
                let mut stencils = [Stencil::EMPTY; BATCH];
                for (at, moved) in at.chunks(BATCH).zip(moved.chunks_mut(BATCH)) {
                    for (&point, stencil) in at.iter().zip(&mut stencils) {
                        coupling.place(simd, point, stencil);
                    }
                    for (point, stencil) in moved.iter_mut().zip(&stencils) {
                        *point += dt * coupling.interpolate(simd, flow, stencil);
                    }
                }
            })
        });
    }
}
