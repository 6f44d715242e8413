//! A run's summary, pictures and warnings, whatever its solver.

use super::{Effort, Simulation};
use crate::immersed::dye::Dye;
use crate::numerics::grid::samples::{Samples, vector_at};
use crate::numerics::vector::{Point, Vector};
use crate::observe::fields::{FieldName, FieldSource, Fields};
use crate::observe::quantity::Quantity;
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::{ProbeSummary, Summary};
use crate::observe::warning::Warning;
use crate::observe::{flow_lines, planes};
use crate::scene::key::Section;
use crate::text::number;

impl FieldSource for Simulation {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        match name {
            FieldName::Dye => self.dye.iter().map(Dye::samples).collect(),
            _ => self.engine.field(name),
        }
    }
}

impl Simulation {
    /// The run's totals now.
    pub fn summary(&self) -> Summary {
        let dye = self.dye.as_ref().map(Dye::values).unwrap_or_default();
        let mut summary = Summary {
            time: self.clock.time,
            steps: self.clock.steps,
            seconds_per_step: self.seconds_per_step(),
            dye_total: self.dye.as_ref().map(Dye::total),
            dye_min: dye.iter().copied().reduce(f64::min),
            dye_max: dye.iter().copied().reduce(f64::max),
            probes: self.probes(),
            warnings: self.warnings().map(str::to_owned).collect(),
            ..self.engine.summary(&self.config.setup)
        };
        for (body, since) in summary.bodies.iter_mut().zip(&self.slid_since) {
            body.slid_since = *since;
        }
        summary
    }

    /// The mean wall time of a step, once the run has taken one.
    pub(crate) fn seconds_per_step(&self) -> Option<f64> {
        let Effort { wall_time, steps } = self.effort;
        if steps > 0 { Some(wall_time.as_secs_f64() / f64::from(steps)) } else { None }
    }

    fn probes(&self) -> Vec<ProbeSummary> {
        let places = &self.config.setup.probes;
        // One field at a time, since each may be a copy.
        let [velocity, pressure, scalar] = [FieldName::Velocity, FieldName::Pressure, FieldName::Scalar].map(|name| {
            let parts = if places.is_empty() { Vec::new() } else { self.engine.field(name) };
            places.iter().map(|at| parts.iter().map(|part| part.at(&at[..])).collect()).collect::<Vec<Vec<_>>>()
        });
        let probe = |(index, velocity): (usize, Vec<f64>)| ProbeSummary {
            velocity,
            pressure: pressure[index].first().copied(),
            scalar: scalar[index].first().copied(),
        };
        velocity.into_iter().enumerate().map(probe).collect()
    }

    /// The velocity on the grid, interpolated linearly to `points`.
    pub(crate) fn velocity_at(&self, points: &[Point<3>]) -> Vec<Vector<3>> {
        let velocity = self.engine.field(FieldName::Velocity);
        points.iter().map(|&point| vector_at(&velocity, point)).collect()
    }

    pub(crate) fn fields(&self) -> Fields {
        Fields::of(self, &self.config.setup.domain)
    }

    /// A picture of the run now, with what the scene's `[view]` shows.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_of(&Request::of(&self.config.view))
    }

    pub(crate) fn snapshot_of(&self, request: &Request) -> Snapshot {
        let engine = &*self.engine;
        let setup = &self.config.setup;
        let mut snapshot = Snapshot::empty(self.clock.time, setup.domain);
        let slices = Slice::all(&setup.domain, request);
        if request.field == Some(Quantity::Divergence) {
            snapshot.planes.extend(slices.iter().filter_map(|slice| engine.interpolant_divergence(slice)));
        }
        if let Some(quantity) = request.field
            && snapshot.planes.is_empty()
        {
            snapshot.planes = planes::of(self, quantity, &slices);
        }
        engine.draw(setup, request, &mut snapshot);
        flow_lines::draw(engine, request, &mut snapshot);
        snapshot
    }

    /// The warnings so far, in the order in which they arose.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| &warning.message[..])
    }

    /// Adds any warnings about the settings in force and the present state of the bodies.
    pub(super) fn examine_settings(&mut self) {
        let setup = &self.config.setup;
        let messages = [&self.config.attachments.warnings()[..], &self.start.warnings, &setup.warnings].concat();
        let found = messages.iter().map(|message| Warning::of_input(message)).chain(self.engine.warnings(setup));
        self.note(found.collect());
        self.examine_gravity();
    }

    /// Warns of gravity if it acts on no body now or after any event ahead. The warning goes once a body has weight.
    fn examine_gravity(&mut self) {
        let warning = Warning::of_input(
            "fluid.gravity: it acts only on particles and on solids with a `density`, and the scene has neither. Give a \
             body a density, or use fluid.force to drive the fluid",
        );
        let gains_weight = || {
            let ahead = self.settings_ahead(|section| section == Section::Body);
            ahead.iter().any(|(_, config)| config.setup.has_weight())
        };
        if !self.config.setup.has_gravity() || self.config.setup.has_weight() {
            self.warnings.retain(|known| known.doubt != warning.doubt);
        } else if !gains_weight() {
            self.note(vec![warning]);
        }
    }

    /// Notes each body whose markers slid for the first time in the step that began at `time`.
    /// Sliding is not part of the published method, so a scene that did not ask for it gets a warning.
    pub(super) fn note_sliding(&mut self, time: f64) {
        let mut first = Vec::new();
        self.engine.each_sliding_body(&mut |index| {
            if self.slid_since[index].is_none() {
                first.push(index);
            }
        });
        for index in first {
            self.slid_since[index] = Some(time);
            if self.config.value(&format!("body.{index}.sliding")).is_none() {
                self.note(vec![Warning::of_input(&format!(
                    "body.{index}.sliding: from t = {} its markers slide along the surface to stay even, which the \
                     published method does not do. Write sliding = \"never\" for that method, or \"when-uneven\" to accept this",
                    number(time)
                ))]);
            }
        }
    }

    /// Adds any warnings about the present state of the bodies and the flow.
    pub(super) fn examine(&mut self) {
        let setup = &self.config.setup;
        let mut found = self.engine.warnings(setup);
        let is_slow = |peak| Warning::is_surely_resolved(peak, setup.domain.h, setup.kinematic_viscosity());
        if setup.is_flow() && !self.engine.peak_velocity().is_some_and(is_slow) {
            found.extend(Warning::of_flow(
                &self.engine.field(FieldName::Velocity),
                &setup.domain,
                setup.kinematic_viscosity(),
            ));
        }
        self.note(found);
    }

    /// Adds each warning of a kind that the run does not have yet.
    fn note(&mut self, found: Vec<Warning>) {
        for warning in found {
            if self.warnings.iter().all(|known| known.doubt != warning.doubt) {
                self.warnings.push(warning);
            }
        }
    }
}
