//! Runs a scene of particles that drag the fluid.

mod picture;

use std::array::from_fn;
use std::cell::RefCell;
use std::time::Instant;

use super::engine::{Engine, Verdict, initial_velocity, puff};
use super::fields::Fields;
use super::skins::{Skins, rearranged};
use super::snapshot::Request;
use super::{BodySummary, ProbeSummary, Snapshot, Summary};
use crate::body::watch::BLOW_UP;
use crate::body::{MarkerState, Markers};
use crate::error::{Limit, Result};
use crate::method::particles::{Cloud, Method, Solver, State};
use crate::scene::config::{Gesture, Transition};
use crate::scene::family::dusty::Dusty;
use crate::scene::family::{Family, Role};
use crate::scene::setup::{Body, Setup};
use crate::scene::shape::Geometry;
use crate::vector::{self, Point, add_scaled, resized};

pub struct Dragging<const D: usize> {
    /// Looking at the pressure borrows the solver's transforms.
    solver: RefCell<Solver<D>>,
    tracers: Markers<D>,
    skins: Skins,
    backup: Option<(State, MarkerState)>,
    /// The recent wall time of a step, in seconds.
    cost: f64,
}

fn dusty(setup: &Setup) -> &Dusty {
    let Family::Dusty(dusty) = &setup.family else { unreachable!("a change of family starts another engine") };
    dusty
}

fn method<const D: usize>(setup: &Setup) -> Method<D> {
    let Dusty { spreading, gravity, .. } = *dusty(setup);
    Method { spreading, gravity: resized(&gravity), density: setup.method.density, viscosity: setup.method.viscosity }
}

/// Particles at random in a ball. The generator is SplitMix64, written out so that a seed always means the same cloud.
fn cloud<const D: usize>(body: &Body) -> Cloud<D> {
    let Geometry::Cloud { center, radius, count, mut seed, velocity } = body.geometry else {
        unreachable!("a blob scheme has only clouds")
    };
    let mut random = || {
        seed = seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)]
            .into_iter()
            .fold(seed, |z, (shift, factor)| (z ^ z >> shift).wrapping_mul(factor));
        (mixed >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    };
    let in_ball =
        std::iter::repeat_with(|| from_fn(|_| random())).filter(|&point: &Point<D>| vector::norm(point) <= 1.0);
    let positions = in_ball.take(count).map(|point| add_scaled(resized(&center), radius, point)).collect();
    Cloud { mass: 0.0, drag: 0.0, positions, velocities: vec![resized(&velocity); count] }
}

impl<const D: usize> Dragging<D> {
    fn at_rest(setup: &Setup) -> Self {
        let mut tracers = Markers::default();
        let mut solver = Solver::new(setup.domain.grid(), dusty(setup).walls, method(setup));
        solver.clouds = setup.bodies.iter().map(cloud).collect();
        let mut engine = Self {
            solver: solver.into(),
            skins: Skins::new(&mut tracers, setup, 0.0),
            tracers,
            backup: None,
            cost: 0.0,
        };
        engine.adopt(setup);
        engine
    }

    fn adopt(&mut self, setup: &Setup) {
        let solver = self.solver.get_mut();
        solver.method = method(setup);
        for (cloud, body) in solver.clouds.iter_mut().zip(&setup.bodies) {
            if let Role::Cloud(grains) = body.role {
                (cloud.mass, cloud.drag) = (grains.mass, grains.drag);
            }
            cloud.keep_inside(&solver.fluid.lattice);
        }
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::at_rest(setup);
        initial_velocity(setup, |velocity| engine.solver.get_mut().fluid.add_velocity(velocity))?;
        Ok(engine)
    }

    pub fn restore(setup: &Setup, state: &[u8]) -> Option<Self> {
        let mut engine = Self::at_rest(setup);
        engine.return_to(&postcard::from_bytes(state).ok()?).then_some(engine)
    }

    fn state(&self) -> (State, MarkerState) {
        let mut tracers = MarkerState::default();
        self.tracers.save(&mut tracers);
        (self.solver.borrow_mut().state(), tracers)
    }

    fn return_to(&mut self, (state, tracers): &(State, MarkerState)) -> bool {
        let fits = self.tracers.fits(tracers) && self.solver.get_mut().restore(state);
        if fits {
            self.tracers.restore(tracers);
        }
        fits
    }

    /// The largest velocity component on the grid; not a number if any is not.
    fn peak_velocity(&self) -> f64 {
        let velocity = &self.solver.borrow().fluid.velocity;
        if velocity[0][0].is_finite() { vector::peak(velocity.iter().flatten().copied()) } else { f64::NAN }
    }

    fn move_tracers(&mut self, dt: f64) {
        let fluid = &self.solver.get_mut().fluid;
        for point in self.tracers.tracers.iter_mut().flat_map(|group| &mut group.positions) {
            *point = add_scaled(*point, dt, fluid.velocity_at(add_scaled(*point, dt / 2.0, fluid.velocity_at(*point))));
        }
    }
}

impl<const D: usize> Engine for Dragging<D> {
    fn step(&mut self, setup: &Setup, _: f64, dt: f64, _: bool) -> Result<Verdict> {
        self.move_tracers(dt / 2.0);
        let (solver, started) = (self.solver.get_mut(), Instant::now());
        rayon::scope(|_| solver.step(dt));
        self.cost += (started.elapsed().as_secs_f64() - self.cost) * if self.cost == 0.0 { 1.0 } else { 0.1 };
        self.move_tracers(dt / 2.0);
        let courant = self.peak_velocity() * dt / setup.domain.h;
        Ok(if courant <= 0.8 {
            Verdict::Good
        } else if courant <= BLOW_UP {
            Verdict::Doubtful
        } else {
            Verdict::Unstable
        })
    }

    fn change(&mut self, old: &Setup, transition: &Transition, time: f64) {
        let (new, solver) = (&transition.config.setup, self.solver.get_mut());
        self.skins.change(&mut self.tracers, old, transition, time);
        solver.clouds = rearranged(solver.clouds.drain(..), transition.bodies.iter().copied().zip(&new.bodies), cloud);
        for gesture in &transition.gestures {
            if let Gesture::Stir { at, velocity, radius } = *gesture {
                solver.fluid.add_velocity(puff(&new.domain, at, velocity, radius));
            }
        }
        self.adopt(new);
    }

    fn back_up(&mut self) {
        self.backup = Some(self.state());
    }

    fn recover(&mut self, setup: &Setup, _: [f64; 2]) -> (Limit, f64) {
        let backup = self.backup.take();
        assert!(backup.as_ref().is_some_and(|backup| self.return_to(backup)), "a backup is made after every change");
        self.backup = backup;
        let speeds = self
            .solver
            .get_mut()
            .clouds
            .iter()
            .flat_map(|cloud| &cloud.velocities)
            .map(|&velocity| vector::norm(velocity));
        let advective = setup.domain.h / speeds.fold(0.0, f64::max).max(self.peak_velocity());
        // The trapezoidal predictor and corrector follow a decay up to this step.
        let dragging = 2.0 / self.solver.get_mut().drag_rate();
        (if setup.step > dragging { Limit::Drag } else { Limit::Advection }, dragging.min(advective) / 2.0)
    }

    fn summary(&self, setup: &Setup) -> Summary {
        let pressure = (!setup.probes.is_empty()).then(|| self.solver.borrow_mut().pressure());
        let (solver, density) = (self.solver.borrow(), setup.method.density);
        let (lattice, velocity) = (&solver.fluid.lattice, &solver.fluid.velocity);
        let mass = density * lattice.grid.cell_volume();
        let body = |(cloud, slips): (&Cloud<D>, Vec<Point<D>>)| BodySummary {
            center: vector::mean(&cloud.positions).to_vec(),
            velocity: vector::mean(&cloud.velocities).to_vec(),
            force: Some(vector::scale(cloud.mass * cloud.drag, vector::sum(&slips)).to_vec()),
            ..BodySummary::default()
        };
        let probe = |at: Point<D>| ProbeSummary {
            velocity: solver.fluid.shown_velocity(at).to_vec(),
            pressure: pressure.as_ref().map(|pressure| density * lattice.interpolate(None, pressure, at, false)),
            ..ProbeSummary::default()
        };
        Summary {
            max_velocity: self.peak_velocity(),
            max_divergence: vector::peak(lattice.interior(&solver.fluid.divergence())),
            kinetic_energy: mass / 2.0
                * velocity.iter().flat_map(|part| lattice.interior(part)).map(|value| value * value).sum::<f64>(),
            momentum: velocity.iter().map(|part| mass * lattice.interior(part).sum::<f64>()).collect(),
            bodies: solver.clouds.iter().zip(solver.slips(&solver.clouds)).map(body).collect(),
            probes: setup.probes.iter().map(|at| probe(resized(at))).collect(),
            ..Summary::default()
        }
    }

    fn snapshot(&self, setup: &Setup, time: f64, request: &Request) -> Snapshot {
        self.picture(setup, time, request)
    }

    fn fields(&self, setup: &Setup) -> Fields {
        self.all_fields(setup)
    }

    fn velocity_at(&self, points: &[Point<3>]) -> Vec<Point<3>> {
        let fluid = &self.solver.borrow().fluid;
        points.iter().map(|point| resized(&fluid.shown_velocity(resized(point)))).collect()
    }

    fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.state()).expect("plain numbers always serialise")
    }
}
