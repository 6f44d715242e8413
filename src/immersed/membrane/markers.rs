//! All membranes and tracers together, and their part of a step of Bao et al. (2017).

use super::body::{Load, Membrane};
use super::grab::GrabSpring;
use super::keys::MembraneSettings;
use super::parcels::Displacement;
use crate::error::{Error, Result};
use crate::host::stopwatch::Phase;
use crate::immersed::kind::{self, Declared};
use crate::immersed::tracers::Tracers;
use crate::input::domain::Domain;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::{Coupling, GridVelocity, Stencil};
use crate::numerics::vector::{Point, Vector, dot, resized};
use crate::text::number;

/// Everything that moves with a scheme's interpolant.
#[derive(Default)]
pub struct Markers<const D: usize> {
    pub bodies: Vec<Membrane<D>>,
    /// The groups of tracers that are scattered through the fluid.
    pub tracers: Vec<Tracers<D>>,
    /// The fluid's displacement that has yet to be applied to the parcels, if any body has some.
    pub(super) displacement: Option<Displacement<D>>,
    pub(super) grab: Option<GrabSpring>,
    /// The scene's `time.step`, to which a grab is scaled.
    nominal_step: f64,
}

impl<const D: usize> Markers<D> {
    /// X* = X + Δt/2 U(X), eq. 4.1.
    pub fn predict_midpoints(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.predict_midpoints(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.predict_midpoints(&(coupling, flow), dt));
    }

    /// Moves what the markers are tied to, for the forces at the middle of a step of `dt` on cells of side `h`:
    /// the masses drift half of the step, and the grab's anchor moves towards its target.
    pub fn predict_masses_and_grab(&mut self, h: f64, dt: f64) {
        self.bodies.iter_mut().for_each(|body| body.link_forces.drift_masses(dt / 2.0));
        if let Some(grab) = &mut self.grab {
            grab.move_anchor(h, dt, self.nominal_step.max(dt));
        }
    }

    /// Overwrites `load` with that of `self.bodies[place]` if its markers stood at `points`. No state changes, so an
    /// iteration may call this any number of times in a step. The grab's spring is scaled to `grid`, `density` and `dt`.
    pub fn evaluate_forces(
        &self,
        place: usize,
        points: &[Point<D>],
        grid: &Grid<D>,
        density: f64,
        dt: f64,
        load: &mut Load<D>,
    ) {
        let body = &self.bodies[place];
        body.evaluate_forces(points, load);
        if let Some(grab) = &self.grab
            && grab.body == place
        {
            grab.add_forces(points, &body.velocities, &mut load.forces, grid, density, self.nominal_step.max(dt));
        }
    }

    /// Evaluates the forces F at the midpoints, and keeps them as the [`loads`](Self::loads) that eq. 4.2 spreads.
    pub fn load_midpoints(&mut self, grid: &Grid<D>, density: f64, dt: f64) {
        let _lap = Phase::Forces.start();
        for place in 0..self.bodies.len() {
            let mut load = std::mem::take(&mut self.bodies[place].load);
            self.evaluate_forces(place, &self.bodies[place].midpoints, grid, density, dt, &mut load);
            self.bodies[place].load = load;
        }
    }

    /// Takes the masses from the middle of the step to its end, by the leapfrog method.
    pub fn advance_masses(&mut self, dt: f64) {
        for body in &mut self.bodies {
            let gain = body.gain();
            body.link_forces.kick_masses(gain, &body.midpoints, dt);
            body.link_forces.drift_masses(dt / 2.0);
        }
    }

    /// The weights and forces of each body, for spreading.
    pub fn loads(&self) -> impl Iterator<Item = (&[Stencil<D>], &[Vector<D>])> + Clone + Sync {
        self.bodies.iter().map(|body| (&body.stencils[..], &body.load.forces[..]))
    }

    /// X += `dt` U(X*), eq. 4.5.
    pub fn advance(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, dt: f64) {
        let _lap = Phase::Interpolate.start();
        self.bodies.iter_mut().for_each(|body| body.advance(coupling, flow, dt));
        self.all_tracers().for_each(|tracers| tracers.advance(&(coupling, flow), dt));
        self.displacement.iter_mut().for_each(|displacement| displacement.add(flow, dt));
    }

    pub(super) fn all_tracers(&mut self) -> impl Iterator<Item = &mut Tracers<D>> {
        self.bodies.iter_mut().map(|body| &mut body.tracers).chain(&mut self.tracers)
    }

    /// A copy of each body's marker positions.
    pub fn positions(&self) -> Vec<Vec<Point<D>>> {
        self.bodies.iter().map(|body| body.positions.clone()).collect()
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

    /// Sets the stiffnesses and constants for a step whose middle is at `time`. If one is refused then, nothing changes.
    pub fn set_stiffness_for_step(&mut self, time: f64) -> Result<()> {
        if let Some(body) = self.bodies.iter().find(|body| !body.settings.stiffness.at(&[time]).is_finite()) {
            let index = body.index;
            let time = number(time);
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

    /// Takes hold of a marker of the scene's body `index` and pulls it towards `target`. If that body is no membrane, the grab is released.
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

    /// Readies the parcels for steps under `coupling`, whose velocity has the form of `flow`.
    /// Call this after each [`follow`](Self::follow), which has brought the parcels up to date.
    pub fn couple_parcels(&mut self, coupling: &Coupling<D>, flow: GridVelocity<D>, domain: &Domain) {
        let has_parcels = self.bodies.iter().any(|body| !body.parcels.is_empty());
        self.displacement = if has_parcels { Some(Displacement::new(coupling, flow, domain)) } else { None };
    }

    /// Ends a step in which the fastest fluid went `cells` cells.
    pub fn carry_parcels(&mut self, cells: f64) {
        let Some(displacement) = &mut self.displacement else { return };
        displacement.count_step(cells);
        if displacement.is_due() {
            self.move_parcels();
        }
    }

    /// Brings the parcels up to date. Every event does so, whatever it changes.
    pub fn move_parcels(&mut self) {
        let Some(displacement) = &mut self.displacement else { return };
        self.bodies.iter_mut().for_each(|body| body.parcels = displacement.applied_to(&body.parcels));
        displacement.clear();
    }
}
