//! Runs a scene with immersed layers.

mod picture;
mod prescribed_data;
mod pressure;

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::prescribed_data::{PrescribedData, refusal};
use super::engine::{Engine, StepLimits, encoded, initial_velocity, puff};
use super::{Snapshot, Summary};
use crate::error::{Error, Result};
use crate::immersed::tracers::{self, Tracers};
use crate::immersed::watch::{CourantLimits, Health};
use crate::numerics::grid::Grid;
use crate::numerics::grid::samples::{SampleAxis, Samples};
use crate::numerics::vector::{Point, Vector, flattened};
use crate::observe::snapshot::Request;
use crate::scene::config::Transition;
use crate::scene::gesture::Gesture;
use crate::scene::setup::Setup;
use crate::solver::layers::keys::Problem;
use crate::solver::layers::{COURANT_LIMIT, Conditions, Field, Interface, Site, Transport, VorticitySolver, poisson};
use crate::text::number;

/// A flow counts as blown up once its Courant number is this many times the stable limit.
const RUNAWAY: f64 = 3.0;

pub struct LayersEngine {
    /// The settings in force, for the fields that are computed when they are asked for.
    setup: Setup,
    given: PrescribedData,
    solver: ProblemSolver,
    /// The time that the solver's data are for. It may differ from the clock's by round-off.
    time: f64,
    tracers: Vec<Tracers<2>>,
    /// The moment over time, if the scene has an exact solution.
    exact_moment: Option<Arc<[[f64; 2]]>>,
    backup: Option<State>,
}

/// The solver for the scene's [`Problem`].
enum ProblemSolver {
    /// A mask or a Poisson problem, with its solution.
    Steady(Conditions, Field),
    Transport(Box<Transport>),
    Flow(Box<VorticitySolver>),
}

/// The part of a run that the settings do not determine. Checkpoints hold it, so the order of its fields is fixed.
#[derive(Clone, Serialize, Deserialize)]
struct State {
    time: f64,
    field: Field,
    multipliers: Vec<Point<2>>,
    tracers: Vec<Vec<Point<2>>>,
}

fn problem(setup: &Setup) -> &Problem {
    setup.solver.problem().expect("another solver has another engine")
}

/// The curl on the nodes of a velocity that is a function of axis and point.
fn curl(grid: &Grid<2>, mut velocity: impl FnMut(usize, Point<2>) -> f64) -> Field {
    Field::from_shape_fn(Site::Node.shape(grid), |index| {
        let Vector([x, y]) = Site::Node.position(grid, index.into());
        let half = grid.h / 2.0;
        let across = velocity(1, Vector([x + half, y])) - velocity(1, Vector([x - half, y]));
        (across - velocity(0, Vector([x, y + half])) + velocity(0, Vector([x, y - half]))) / grid.h
    })
}

/// The `values` of a field that lies at `sites` along x and y, the outermost included.
fn samples<'a>(grid: &Grid<2>, sites: [Site; 2], values: impl AsRef<[f64]> + 'a) -> Samples<'a> {
    let [x, y] =
        [0, 1].map(|axis| SampleAxis::of_grid(grid, axis, sites[axis].offset(), sites[axis].shape(grid)[axis], false));
    Samples { values: Rc::new(values), start: 0, axes: vec![(x, y.count), (y, 1)] }
}

fn borrowed<'a>(grid: &Grid<2>, sites: [Site; 2], field: &'a Field) -> Samples<'a> {
    samples(grid, sites, field.as_slice().expect("a field is contiguous"))
}

/// The largest absolute value; infinite if any is not a number.
fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |peak, value| if value.is_nan() { f64::INFINITY } else { value.abs().max(peak) })
}

impl ProblemSolver {
    /// The scalar, or the total vorticity.
    fn field(&self) -> &Field {
        match self {
            Self::Steady(_, field) => field,
            Self::Transport(transport) => &transport.field,
            Self::Flow(flow) => flow.total_vorticity(),
        }
    }

    fn interface(&self) -> &Interface {
        match self {
            Self::Steady(conditions, _) => &conditions.boundary.interface,
            Self::Transport(transport) => &transport.now.boundary.interface,
            Self::Flow(flow) => &flow.walls().boundary.interface,
        }
    }

    /// Each component of the velocity, if anything flows.
    fn velocity(&self) -> Vec<Samples<'_>> {
        let grid = &self.interface().grid;
        match self {
            Self::Steady(..) => Vec::new(),
            Self::Transport(transport) => {
                let parts = transport.now.velocity.iter().flat_map(|parts| parts.iter());
                parts
                    .zip([[Site::Node, Site::Centre], [Site::Centre, Site::Node]])
                    .map(|(part, at)| borrowed(grid, at, part))
                    .collect()
            }
            Self::Flow(flow) => flow.velocity().iter().map(|part| borrowed(grid, [Site::Centre; 2], part)).collect(),
        }
    }

    /// The most cells that the flow or a wall crosses in unit time, along both axes together.
    fn crossing_rate(&self) -> f64 {
        let fastest = match self {
            Self::Steady(..) => 0.0,
            Self::Transport(transport) => transport.now.velocity.as_deref().map_or(0.0, |[u, v]| {
                u.indexed_iter().filter_map(|(index, u)| Some(u.abs() + v.get(index)?.abs())).fold(0.0, f64::max)
            }),
            Self::Flow(flow) => {
                let [u, v] = flow.velocity();
                let walls = flow.walls().velocities.iter();
                let fluid = ndarray::Zip::from(u).and(v).fold(0.0, |peak: f64, u, v| peak.max(u.abs() + v.abs()));
                walls.map(|Vector([u, v])| u.abs() + v.abs()).fold(fluid, f64::max)
            }
        };
        fastest / self.interface().grid.h
    }
}

impl LayersEngine {
    /// An engine that holds `field` unchanged, whether or not the field meets the constraints.
    fn holding(setup: &Setup, mut given: PrescribedData, time: f64, field: Field) -> Result<Self> {
        let solver = match problem(setup) {
            Problem::Flow { free_stream, .. } => {
                ProblemSolver::Flow(Box::new(VorticitySolver::new(field, given.walls(setup, free_stream, time)?)))
            }
            steady if steady.is_steady() => ProblemSolver::Steady(given.conditions(setup, steady, time)?, field),
            problem => {
                ProblemSolver::Transport(Box::new(Transport::new(field, given.conditions(setup, problem, time)?)))
            }
        };
        let mut tracers = Vec::new();
        tracers::follow(&mut tracers, &setup.tracers, &[], &setup.domain);
        Ok(Self {
            setup: setup.clone(),
            given,
            solver,
            time,
            tracers,
            exact_moment: picture::exact_moment(setup),
            backup: None,
        })
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut given = PrescribedData::new(setup.domain.grid::<2>());
        let field = match problem(setup) {
            Problem::Flow { .. } => initial_velocity(setup, |velocity| curl(&given.grid, velocity))?,
            Problem::Transport { initial, .. } => given.sample("scalar.initial", initial, [Site::Centre; 2], 0.0),
            Problem::Mask | Problem::Poisson { .. } => Field::zeros(given.grid.cells),
        };
        let mut engine = Self::holding(setup, given, 0.0, field)?;
        engine.given.check()?;
        engine.settle(setup)?;
        Ok(engine)
    }

    pub fn restore(setup: &Setup, _time: f64, state: &[u8]) -> Option<Self> {
        let state: State = postcard::from_bytes(state).ok()?;
        let grid = setup.domain.grid::<2>();
        let site = if problem(setup).is_flow() { Site::Node } else { Site::Centre };
        if state.field.shape() != site.shape(&grid) {
            return None;
        }
        let mut engine = Self::holding(setup, PrescribedData::new(grid), state.time, state.field.clone()).ok()?;
        let sizes = |state: &State| (state.multipliers.len(), state.tracers.iter().map(Vec::len).collect::<Vec<_>>());
        if sizes(&state) != sizes(&engine.state()) {
            return None;
        }
        engine.load(setup, state).ok()?;
        Some(engine)
    }

    fn state(&self) -> State {
        State {
            time: self.time,
            field: self.solver.field().clone(),
            multipliers: if let ProblemSolver::Flow(flow) = &self.solver {
                flow.multipliers.clone()
            } else {
                Vec::new()
            },
            tracers: self.tracers.iter().map(|group| group.positions.clone()).collect(),
        }
    }

    /// Loads `state`, with the data that `setup` prescribes at the state's time.
    /// Returns whether the constraints have changed.
    fn load(&mut self, setup: &Setup, state: State) -> Result<bool> {
        self.given.forget();
        let is_same = match (&mut self.solver, problem(setup)) {
            (ProblemSolver::Flow(flow), Problem::Flow { free_stream, .. }) => {
                let old = flow.walls();
                let new = self.given.walls(setup, free_stream, state.time)?;
                let is_same = old.boundary.is_same(&new.boundary) && old.free_stream == new.free_stream;
                flow.set(state.field, new);
                flow.multipliers = state.multipliers;
                is_same
            }
            (ProblemSolver::Transport(transport), problem) => {
                let old = std::mem::replace(&mut transport.now, self.given.conditions(setup, problem, state.time)?);
                transport.field = state.field;
                old.boundary.is_same(&transport.now.boundary)
            }
            (ProblemSolver::Steady(now, field), problem) => {
                let old = std::mem::replace(now, self.given.conditions(setup, problem, state.time)?);
                *field = state.field;
                old.boundary.is_same(&now.boundary) && old.source == now.source
            }
            _ => unreachable!("a change of equation starts the run again"),
        };
        self.tracers.iter_mut().zip(state.tracers).for_each(|(group, positions)| group.positions = positions);
        self.time = state.time;
        Ok(!is_same)
    }

    /// Makes the field meet the present constraints.
    fn settle(&mut self, setup: &Setup) -> Result<()> {
        let solver = &mut self.given.solver;
        let outcome = match &mut self.solver {
            ProblemSolver::Steady(Conditions { boundary, .. }, field) if *problem(setup) == Problem::Mask => {
                *field = boundary.interface.mask(solver);
                Ok(())
            }
            ProblemSolver::Steady(Conditions { boundary, source, .. }, field) => {
                let source = source.as_deref().cloned().unwrap_or_else(|| Field::zeros(field.dim()));
                poisson::solve(solver, boundary, source).map(|solution| *field = solution)
            }
            ProblemSolver::Transport(transport) => transport.project(),
            ProblemSolver::Flow(flow) => flow.project(),
        };
        outcome.map_err(|flaw| refusal(flaw, self.time))
    }

    /// Advances the field by `dt`. A steady problem is solved again, if its data have changed.
    fn advance(&mut self, setup: &Setup, time: f64, dt: f64) -> Result<()> {
        let given = &mut self.given;
        let problem = problem(setup);
        let middle = time + dt / 2.0;
        let end = time + dt;
        let diffusivity = problem.diffusivity(setup.kinematic_viscosity());
        let outcome = match (&mut self.solver, problem) {
            (ProblemSolver::Flow(flow), Problem::Flow { free_stream, .. }) => {
                let walls = [given.walls(setup, free_stream, middle)?, given.walls(setup, free_stream, end)?];
                given.check()?;
                // The reported force is a mean over one full `time.step`. After a shortened step, the previous
                // force makes up the rest, because a short step's own multipliers have a spike from the change of Δt.
                let before = flow.multipliers.clone();
                let share = 1.0 - dt / setup.step.min(end);
                let outcome = flow.step(walls, diffusivity, dt);
                for (force, before) in flow.multipliers.iter_mut().zip(before) {
                    *force += share * (before - *force);
                }
                outcome
            }
            (ProblemSolver::Transport(transport), _) => {
                let conditions = [given.conditions(setup, problem, middle)?, given.conditions(setup, problem, end)?];
                given.check()?;
                transport.step(conditions, diffusivity, dt)
            }
            _ => {
                given.conditions(setup, problem, end)?;
                given.check()?;
                let has_changed = self.load(setup, State { time: end, ..self.state() })?;
                return if has_changed { self.settle(setup) } else { Ok(()) };
            }
        };
        self.time = end;
        outcome.map_err(|flaw| refusal(flaw, end))
    }

    /// [`Engine::step`], but after an error the state may be half changed.
    fn step_and_judge(&mut self, setup: &Setup, time: f64, dt: f64, is_last: bool) -> Result<Health> {
        self.tracers.iter_mut().for_each(|group| group.begin_step(&self.solver.velocity(), dt));
        self.advance(setup, time, dt)?;
        self.tracers.iter_mut().for_each(|group| group.advance(&self.solver.velocity(), dt / 2.0));
        // Viscosity can keep a flow stable a little past the Courant limit, and an unstable flow soon speeds up.
        // A scalar's prescribed velocity never does, so a scalar problem stops at the limit itself.
        let allowed = if !problem(setup).is_flow() {
            1.0
        } else if is_last {
            RUNAWAY / 2.0
        } else {
            RUNAWAY
        };
        let limits = CourantLimits { calm: COURANT_LIMIT, blown_up: allowed * COURANT_LIMIT };
        match (self.solver.field().sum().is_finite(), limits.judge(self.solver.crossing_rate() * dt)) {
            (true, health) => Ok(health),
            (false, Health::Calm) if !problem(setup).is_flow() => Err(Error::Input(format!(
                "the scalar overflows at t = {}. Scale its sources and boundary values down",
                number(self.time)
            ))),
            _ => Ok(Health::BlownUp),
        }
    }
}

impl Engine for LayersEngine {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, is_last: bool) -> Result<Health> {
        let before = self.state();
        self.step_and_judge(setup, time, dt, is_last).inspect_err(|_| drop(self.load(setup, before)))
    }

    fn change(&mut self, _: &Setup, transition: &Transition, _: f64) {
        if !transition.alters_setup && transition.gestures.is_empty() {
            return;
        }
        let new = &transition.config.setup;
        tracers::follow(&mut self.tracers, &new.tracers, &transition.tracers, &new.domain);
        let mut state = self.state();
        let mut is_stirred = false;
        for gesture in &transition.gestures {
            if let Gesture::Stir { at, velocity, radius } = *gesture
                && problem(new).is_flow()
            {
                state.field += &curl(&self.given.grid, puff(&new.domain, at, velocity, radius));
                is_stirred = true;
            }
        }
        self.setup = Setup::clone(new);
        self.exact_moment = picture::exact_moment(new);
        // No curve has moved, so all that can fail is a factorisation, which the next step reports.
        if self.load(new, state).is_ok_and(|has_changed| has_changed || is_stirred) {
            _ = self.settle(new);
        }
    }

    fn back_up(&mut self) {
        self.backup = Some(self.state());
    }

    fn saved_backup(&self) -> Vec<u8> {
        encoded(self.backup.as_ref().expect("a run makes a backup as it starts"))
    }

    fn limits(&mut self, setup: &Setup, _: [f64; 2]) -> StepLimits {
        // The prescribed velocities may be greater now than at the backup, so measure them before going back to it.
        let prescribed = match &self.solver {
            ProblemSolver::Flow(flow) => {
                let walls = flow.walls();
                2.0 * peak(flattened(&walls.velocities)).max(peak(&walls.free_stream.0)) / self.given.grid.h
            }
            solver => solver.crossing_rate(),
        };
        let backup = self.backup.clone().expect("a run makes a backup as it starts");
        self.load(setup, backup).expect("the run has been at the backup's time");
        let crossing = 1.0 / self.solver.crossing_rate().max(prescribed);
        StepLimits { advection: COURANT_LIMIT * crossing, ..StepLimits::of_flow(crossing) }
    }

    fn summary(&self, setup: &Setup) -> Summary {
        self.totals(setup)
    }

    fn draw(&self, setup: &Setup, request: &Request, snapshot: &mut Snapshot) {
        self.draw_curves(setup, snapshot);
        snapshot.tracers = tracers::pictures(&self.tracers, request.tracers);
    }

    fn save(&self) -> Vec<u8> {
        encoded(&self.state())
    }
}
