//! The scripts and further models of an IB2d case, which act on the scene's first body and on the fluid.
//!
//! N. A. Battista, W. C. Strickland, A. Barrett and L. A. Miller, "IB2d Reloaded", Math. Methods Appl. Sci. 41 (2018).
//! `docs/scripts.md` lists what each script is given.

mod body_force;
pub mod hook;
pub mod keys;
mod marker_forces;
mod poroelastic;
pub mod script;
mod tables;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::hook::Hook;
use self::keys::Ib2dSettings;
use self::tables::{Scripted, UPDATES};
use crate::error::Result;
use crate::immersed::dye::Dye;
use crate::immersed::ib2d::script::{Budget, Matrix, Persistent, Stored, Value, Workspace};
use crate::immersed::membrane::{Imposed, Membrane};
use crate::numerics::kernel::Coupling;
use crate::numerics::vector::{Point, Vector, nearest_image, norm};

pub struct Models {
    pub settings: Arc<Ib2dSettings>,
    pub state: State,
}

/// What the models carry from step to step. Checkpoints hold this, so its layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    /// The sum of the steps. Scripts compare it with the ends of their phases, so it keeps IB2d's round-off.
    time: f64,
    /// The table of each of the [`UPDATES`] that runs.
    tables: [Option<Matrix>; 5],
    /// The values that the script of the external force passes from one call to the next.
    memory: [Stored; 2],
    /// The length of the last step.
    dt: Option<f64>,
    /// The markers at the middle of the last step.
    midpoints: Vec<Point<2>>,
    imposed: Imposed,
    /// The velocity of each poroelastic marker through the fluid.
    slips: Vec<Vector<2>>,
    /// Each component of the force per volume on the case's grid.
    pub body_force: Option<[Vec<f64>; 2]>,
    /// The scripts' persistent variables. They are saved after the other fields, and only if a script declares any.
    #[serde(skip)]
    persistent: Persistent,
}

impl State {
    pub fn to_bytes(&self, settings: &Ib2dSettings) -> Vec<u8> {
        let bytes = if settings.scripts.has_persistent_variables() {
            postcard::to_stdvec(&(self, &self.persistent))
        } else {
            postcard::to_stdvec(self)
        };
        bytes.expect("plain numbers always serialise")
    }

    /// The state that `bytes` start with, and the bytes after it.
    pub fn take_from_bytes<'a>(bytes: &'a [u8], settings: &Ib2dSettings) -> Option<(Self, &'a [u8])> {
        let (mut state, mut rest) = postcard::take_from_bytes::<Self>(bytes).ok()?;
        if settings.scripts.has_persistent_variables() {
            (state.persistent, rest) = postcard::take_from_bytes(rest).ok()?;
        }
        Some((state, rest))
    }
}

/// The fluid at the start of a step. Fields are on the case's grid, with y varying fastest.
pub struct Surroundings<'a> {
    pub velocity: &'a dyn Fn() -> [Vec<f64>; 2],
    /// The dye, which is read only if there is buoyancy.
    pub concentration: &'a [f64],
    pub density: f64,
    pub viscosity: f64,
}

/// The calls to scripts in one step, which share one budget.
struct Calls<'a> {
    settings: &'a Ib2dSettings,
    budget: Budget,
    workspace: Workspace,
    dt: f64,
    time: f64,
}

impl Calls<'_> {
    fn call<const N: usize>(&mut self, hook: Hook, arguments: impl IntoIterator<Item = Value>) -> Result<[Value; N]> {
        self.settings.scripts.call_in(&mut self.workspace, hook.script(), arguments, &mut self.budget)
    }

    /// The table that the script of `hook` makes of `table`, for markers that are at `points`.
    fn updated(&mut self, hook: Hook, table: &Matrix, points: &[Point<2>]) -> Result<Matrix> {
        let coordinates = if hook == Hook::Springs { Some(self.settings.coordinates(points)) } else { None };
        let arguments = [self.dt, self.time].map(Value::from).into_iter().chain(coordinates.into_iter().flatten());
        self.call(hook, arguments.chain([table.clone().into()])).map(|[table]| table.into_matrix())
    }
}

impl Ib2dSettings {
    fn period(&self) -> Vector<2> {
        Vector(self.grid.cells.map(|count| count as f64 * self.grid.h))
    }

    /// The vector from one marker to the nearest periodic image of another.
    fn arm(&self, points: &[Point<2>], [from, to]: [usize; 2]) -> Vector<2> {
        let offset = points[to] - points[from];
        offset + nearest_image(offset, self.period())
    }

    /// One coordinate of a point, wrapped into IB2d's box, which starts at the first node.
    fn wrapped(&self, point: Point<2>, axis: usize) -> f64 {
        let first = self.grid.origin[axis] + self.ds();
        let period = self.period()[axis];
        if (first..first + period).contains(&point[axis]) {
            point[axis]
        } else {
            first + (point[axis] - first).rem_euclid(period)
        }
    }

    /// A column of x and one of y.
    fn coordinates(&self, points: &[Point<2>]) -> [Value; 2] {
        [0, 1].map(|axis| Matrix::column(points.iter().map(|&point| self.wrapped(point, axis)).collect()).into())
    }

    /// The length that each marker stands for, in units of ds; or nothing if all stand for ds.
    fn weights(&self, points: &[Point<2>]) -> Vec<f64> {
        let mut weights = vec![0.0; if self.connections.is_empty() { 0 } else { points.len() }];
        self.connections.iter().for_each(|&ends| weights[ends[0]] += norm(self.arm(points, ends)) / 2.0 / self.ds());
        weights
    }
}

impl Models {
    /// The models before the first step, for a body whose markers are at `points`.
    pub fn new(settings: Arc<Ib2dSettings>, points: &[Point<2>]) -> Self {
        let state = State {
            time: 0.0,
            tables: UPDATES
                .map(|hook| if settings.runs(hook) { Some(tables::initial(hook, &settings, points)) } else { None }),
            memory: [1.0, 0.0].map(|number| Value::from(number).into_stored()),
            dt: None,
            midpoints: points.to_vec(),
            imposed: Imposed { forces: Vec::new(), weights: settings.weights(points) },
            slips: vec![Vector::ZERO; settings.poroelastic.len()],
            body_force: None,
            persistent: Persistent::new(&settings.scripts),
        };
        Self { settings, state }
    }

    /// Whether `state` is a valid state for these models.
    pub fn fits(&self, state: &State) -> bool {
        let own = &self.state;
        let markers = self.state.midpoints.len();
        state.midpoints.len() == markers
            && state.slips.len() == own.slips.len()
            && state.imposed.weights.len() == own.imposed.weights.len()
            && state.tables.iter().flatten().all(Matrix::is_whole)
            && state.memory.iter().all(Stored::is_whole)
            && state.persistent.fits(&self.settings.scripts)
            && state.body_force.iter().flatten().all(|part| part.len() == self.settings.grid.cell_count())
            && tables::links(&self.settings, &state.tables, markers).is_ok()
    }

    /// Gives `body` the links and forces of the present state.
    pub fn impose(&self, body: &mut Membrane<2>) {
        self.impose_links(self.scripted(), body);
    }

    fn scripted(&self) -> Scripted {
        let State { tables, midpoints, .. } = &self.state;
        tables::links(&self.settings, tables, midpoints.len()).expect("the tables of a state have been checked")
    }

    fn impose_links(&self, Scripted { links, mut anchors, .. }: Scripted, body: &mut Membrane<2>) {
        for (anchor, target) in anchors.iter_mut().zip(&links.targets) {
            *anchor += nearest_image(*anchor - body.positions[target.marker], self.settings.period());
        }
        body.link_forces.links = links.into();
        body.link_forces.anchors = anchors;
        body.imposed.clone_from(&self.state.imposed);
    }

    /// The state in a step of `dt` once the scripts have run for the midpoints of `body`.
    ///
    /// IB2d never shortens a step to end a run, and scripts count steps by t/Δt. So they are always told `nominal_step`.
    pub fn run_scripts(
        &self,
        body: &Membrane<2>,
        fluid: &Surroundings,
        [dt, nominal_step]: [f64; 2],
    ) -> Result<Prepared> {
        let settings = &*self.settings;
        let old = &self.state;
        let midpoints = body.midpoints();
        let workspace = old.persistent.clone().into();
        let mut calls = Calls { settings, budget: Budget::default(), workspace, dt: nominal_step, time: old.time };
        let mut tables = [const { None }; 5];
        for ((table, old), hook) in tables.iter_mut().zip(&old.tables).zip(UPDATES) {
            *table = old.as_ref().map(|old| calls.updated(hook, old, &body.positions)).transpose()?;
        }
        let scripted = tables::links(settings, &tables, midpoints.len())?;
        // Where the markers were one nominal step before, if the last midpoints are not that long ago.
        let stretch = nominal_step / dt.midpoint(old.dt.unwrap_or(dt)) - 1.0;
        let earlier: Vec<_> =
            old.midpoints.iter().zip(midpoints).map(|(&old, &new)| old + stretch * (old - new)).collect();
        let imposed =
            Imposed { forces: calls.marker_forces(midpoints, &earlier)?, weights: settings.weights(midpoints) };
        let mut memory = old.memory.clone();
        let body_force = calls.body_force(fluid, midpoints.len(), &mut memory)?;
        let time = old.time + dt;
        let midpoints = midpoints.to_vec();
        let slips = Vec::new();
        let persistent = calls.workspace.into();
        let state = State { time, tables, memory, dt: Some(dt), midpoints, imposed, slips, body_force, persistent };
        Ok(Prepared { state, scripted })
    }

    /// Takes on what the scripts gave, and finds the slips in a fluid of this `viscosity`.
    pub fn adopt(&mut self, Prepared { state, scripted }: Prepared, body: &mut Membrane<2>, viscosity: f64) {
        self.state = state;
        if !self.settings.poroelastic.is_empty() {
            let forces = body.forces_of(&scripted.elastic_links(), &self.state.midpoints);
            self.state.slips = self.slips_under(&forces, viscosity).collect();
        }
        self.impose_links(scripted, body);
    }

    /// Adds the dye that the markers gave off in the last step.
    pub fn release_dye(&self, dye: &mut Dye, coupling: &Coupling<2>, dt: f64) {
        let Some([constant, linear]) = self.settings.dye_source else { return };
        let length = |marker: usize| self.settings.ds() * self.state.imposed.weights.get(marker).unwrap_or(&1.0);
        dye.receive(coupling, &self.state.midpoints, |marker, c| dt * (constant + linear * c) * length(marker));
    }
}

/// What the scripts gave for one step. Until it is [adopted](Models::adopt), a script that fails has changed nothing.
pub struct Prepared {
    state: State,
    scripted: Scripted,
}
