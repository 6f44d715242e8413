//! Runs a scene with the periodic membrane solver.

mod picture;
mod planes;

use std::sync::Arc;

use super::engine::{Engine, Verdict};
use super::snapshot::Request;
use super::{BodySummary, ProbeSummary, Snapshot, Summary};
use crate::body::{Shell, Topology, curve};
use crate::error::{Error, Limit, Result};
use crate::grid::Grid;
use crate::method::membrane::{Health, Membrane, Solver, State, Tracers};
use crate::scene::config::{Gesture, Transition};
use crate::scene::setup::{Body, Domain, Scatter, Setup};
use crate::text::number;
use crate::vector::{self, Point, resized};

pub struct Membranes<const D: usize> {
    solver: Solver<D>,
    /// One for each of the solver's bodies.
    origins: Vec<Origin>,
    backup: State,
    /// How the last step went.
    health: Health,
}

/// A body as it began.
struct Origin {
    markers: Arc<[Point<3>]>,
    volume: f64,
    smooth_volume: f64,
    /// How its tracers are joined, and the volume inside them.
    tracers: Option<(Topology, f64)>,
}

/// The area inside the spline through a ring; for a mesh there is only its own volume.
fn smooth_volume<const D: usize>(topology: &Topology, points: &[Point<D>]) -> f64 {
    match topology {
        Topology::Ring => curve::spline_area(points),
        Topology::Mesh(_) => topology.signed_volume(points),
    }
}

fn build<const D: usize>(body: &Body) -> (Membrane<D>, Origin) {
    let (shell, tracers): (Shell<D>, _) = body.geometry.build();
    let origin = Origin {
        markers: shell.points.iter().map(|point| resized(point)).collect(),
        volume: shell.topology.signed_volume(&shell.points),
        smooth_volume: smooth_volume(&shell.topology, &shell.points),
        tracers: tracers.as_ref().map(|shell| (shell.topology.clone(), smooth_volume(&shell.topology, &shell.points))),
    };
    (Membrane::new(shell, tracers.map(|shell| shell.points).unwrap_or_default(), body.law, 0.0), origin)
}

/// Points of Roberts' low-discrepancy sequence, of which every leading part is evenly spread too.
fn scatter<const D: usize>(group: &Scatter, domain: &Domain) -> Tracers<D> {
    // The root of x^(D + 1) = x + 1.
    let root: f64 = if D == 2 { 1.324_717_957_244_746 } else { 1.220_744_084_605_759_6 };
    let rates: Point<D> = std::array::from_fn(|axis| root.powi(-1 - axis as i32));
    let in_cube = (0u64..).map(|n| rates.map(|rate| 2.0 * (0.5 + n as f64 * rate).fract() - 1.0));
    let (center, reach) =
        group.patch.map_or((domain.center(), vector::scale(0.5, domain.size)), |(at, radius)| (at, [radius; 3]));
    let inside = in_cube.filter(|&point| group.patch.is_none() || vector::norm(point) <= 1.0);
    Tracers::new(
        inside.take(group.count).map(|point| std::array::from_fn(|a| center[a] + reach[a] * point[a])).collect(),
    )
}

/// The entries of `old` that `origins` names, in that order, with `new(index)` wherever it names none.
fn rearranged<T>(
    old: impl Iterator<Item = T>,
    origins: impl Iterator<Item = Option<usize>>,
    new: impl Fn(usize) -> T,
) -> Vec<T> {
    let mut old: Vec<_> = old.map(Some).collect();
    origins
        .enumerate()
        .map(|(index, origin)| origin.and_then(|origin| old[origin].take()).unwrap_or_else(|| new(index)))
        .collect()
}

impl<const D: usize> Membranes<D> {
    fn at_rest(setup: &Setup, time: f64) -> Self {
        let domain = &setup.domain;
        let grid = Grid {
            origin: resized(&domain.origin),
            cells: std::array::from_fn(|axis| domain.cells[axis]),
            h: domain.h,
        };
        let (mut solver, origins) = (Solver::new(grid, setup.method), Vec::new());
        solver.markers.tracers = setup.tracers.iter().map(|group| scatter(group, domain)).collect();
        let mut engine = Self { solver, origins, backup: State::default(), health: Health::Calm };
        (engine.solver.markers.bodies, engine.origins) = setup.bodies.iter().map(build).unzip();
        engine.set_stiffness(setup, time);
        engine
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::at_rest(setup, 0.0);
        if let Some(index) = engine.origins.iter().position(|origin| !origin.volume.is_normal()) {
            return Err(Error::Input(format!(
                "body.{index}: its markers enclose nothing. Check its shape, or use more markers"
            )));
        }
        if setup.velocity.iter().any(|component| component.as_constant() != Some(0.0)) {
            let mut flaw = None;
            engine.solver.add_velocity(|axis, point| {
                let value = setup.velocity[axis].at(&point);
                flaw = flaw.or((!value.is_finite()).then_some((axis, point)));
                value
            });
            if let Some((axis, point)) = flaw {
                let place = point.map(number).join(", ");
                return Err(Error::Input(format!(
                    "fluid.velocity.{axis}: it is not finite at ({place}). Make it finite in the whole box"
                )));
            }
        }
        Ok(engine)
    }

    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let mut engine = Self::at_rest(setup, time);
        let state = postcard::from_bytes(state).ok().filter(|state| engine.solver.fits(state))?;
        engine.solver.restore(&state);
        Some(engine)
    }

    fn set_stiffness(&mut self, setup: &Setup, time: f64) {
        for (membrane, body) in self.solver.markers.bodies.iter_mut().zip(&setup.bodies) {
            (membrane.law, membrane.stiffness) = (body.law, body.stiffness.at(&[time]));
        }
    }

    fn body_summary(&self, index: usize, mode: usize) -> BodySummary {
        let (body, origin) = (&self.solver.markers.bodies[index], &self.origins[index]);
        let (volume, is_curve) = (body.topology.signed_volume(&body.positions), D == 2);
        let change = |now: f64, before: f64| (now - before) / before;
        let tracer_change =
            |(topology, before): &(Topology, f64)| change(smooth_volume(topology, &body.tracers.positions), *before);
        BodySummary {
            volume: Some(volume * origin.volume.signum()),
            volume_change: Some(change(volume, origin.volume)),
            spline_volume_change: is_curve.then(|| change(curve::spline_area(&body.positions), origin.smooth_volume)),
            tracer_volume_change: origin.tracers.as_ref().map(tracer_change),
            center: vector::mean(&body.positions).to_vec(),
            velocity: vector::mean(&self.solver.coupling.velocities(self.solver.fluid.flow(), &body.positions))
                .to_vec(),
            elastic_energy: Some(body.law.energy(body.stiffness, &body.topology, &body.positions)),
            mode_amplitude: is_curve.then(|| curve::mode_amplitude(&body.positions, mode)),
        }
    }
}

impl<const D: usize> Engine for Membranes<D> {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, is_last: bool) -> Result<Verdict> {
        self.set_stiffness(setup, time + dt / 2.0);
        if let Some(index) = self.solver.markers.bodies.iter().position(|body| !body.stiffness.is_finite()) {
            self.set_stiffness(setup, time);
            let time = number(time + dt / 2.0);
            return Err(Error::Input(format!(
                "body.{index}.stiffness: it is not finite at t = {time}. Make it finite until time.end"
            )));
        }
        // Entering the thread pool once a step is cheaper than once for each phase.
        let solver = &mut self.solver;
        self.health = if solver.fluid.is_parallel() { rayon::scope(|_| solver.step(dt)) } else { solver.step(dt) };
        self.set_stiffness(setup, time + dt);
        Ok(match self.health {
            Health::Ringing | Health::BlownUp => Verdict::Unstable,
            _ if is_last && self.solver.is_blown_up(dt) => Verdict::Unstable,
            Health::Strained => Verdict::Doubtful,
            Health::Calm => Verdict::Good,
        })
    }

    fn change(&mut self, old: &Setup, transition: &Transition, time: f64) {
        let new = &transition.config.setup;
        self.solver.set_method(new.method);
        // Adams–Bashforth extrapolates poorly across a jump, and a retry after a failure has no past step.
        if !(0.5 < new.step / old.step && new.step / old.step < 2.0) {
            self.solver.fluid.forget_last_step();
        }
        if self.solver.held().is_some_and(|(body, ..)| transition.bodies.get(body) != Some(&Some(body))) {
            self.solver.release();
        }
        let markers = &mut self.solver.markers;
        let bodies = markers.bodies.drain(..).zip(self.origins.drain(..));
        let bodies = rearranged(bodies, transition.bodies.iter().copied(), |index| build(&new.bodies[index]));
        (markers.bodies, self.origins) = bodies.into_iter().unzip();
        let kept = transition
            .tracers
            .iter()
            .zip(&new.tracers)
            .map(|(origin, group)| origin.filter(|&o| old.tracers[o] == *group));
        markers.tracers =
            rearranged(markers.tracers.drain(..), kept, |index| scatter(&new.tracers[index], &new.domain));
        self.set_stiffness(new, time);
        for gesture in &transition.gestures {
            match *gesture {
                Gesture::Stir { at, velocity, radius } => self.solver.stir(resized(&at), resized(&velocity), radius),
                Gesture::Grab { body, marker, to } => self.solver.grab(body, marker, resized(&to)),
                Gesture::Release => self.solver.release(),
            }
        }
    }

    fn back_up(&mut self) {
        self.solver.back_up(&mut self.backup);
    }

    fn recover(&mut self, setup: &Setup, [from, to]: [f64; 2]) -> (Limit, f64) {
        self.solver.restore(&self.backup);
        let advective = self.solver.coupling.grid.h / self.solver.totals().peak_velocity;
        for (membrane, body) in self.solver.markers.bodies.iter_mut().zip(&setup.bodies) {
            // The stiffest moment on the way to the failure.
            let at = |part: u8| body.stiffness.at(&[from + (to - from) * f64::from(part) / 32.0]);
            membrane.stiffness = (0..=32).map(at).filter(|stiffness| stiffness.is_finite()).fold(0.0, f64::max);
        }
        let elastic = self.solver.stiffness_limit();
        self.solver.restore(&self.backup);
        self.set_stiffness(setup, from);
        let is_too_stiff = elastic < advective && setup.step > 0.9 * elastic || self.health == Health::Ringing;
        (if is_too_stiff { Limit::Stiffness } else { Limit::Advection }, elastic.min(advective / 2.0))
    }

    fn summary(&self, setup: &Setup) -> Summary {
        let totals = self.solver.totals();
        let mut probes = Vec::new();
        if !setup.probes.is_empty() {
            let (pressure, velocity) = (self.solver.pressure(), self.solver.fluid.velocity());
            let read = |at: Point<D>| ProbeSummary {
                velocity: velocity.linear(at).to_vec(),
                pressure: Some(pressure.linear(0, at)),
            };
            probes.extend(setup.probes.iter().map(|at| read(resized(at))));
        }
        Summary {
            max_velocity: totals.peak_velocity,
            max_divergence: totals.peak_divergence,
            kinetic_energy: totals.kinetic_energy,
            momentum: totals.momentum.to_vec(),
            bodies: setup.bodies.iter().enumerate().map(|(index, body)| self.body_summary(index, body.mode)).collect(),
            probes,
            ..Summary::default()
        }
    }

    fn snapshot(&self, setup: &Setup, time: f64, request: &Request) -> Snapshot {
        self.picture(&setup.domain, time, request)
    }

    fn velocity_at(&self, points: &[Point<3>]) -> Vec<Point<3>> {
        let velocity = self.solver.fluid.velocity();
        points.iter().map(|point| resized(&velocity.linear(resized(point)))).collect()
    }

    fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.solver.state()).expect("plain numbers always serialise")
    }
}
