//! What a run shows of itself, whatever its solver.

use super::Simulation;
use crate::grid::samples::{Samples, vector_at};
use crate::immersed::dye::Dye;
use crate::observe::fields::{FieldName, FieldSource, Fields};
use crate::observe::quantity::Quantity;
use crate::observe::slice::Slice;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::{ProbeSummary, Summary};
use crate::observe::warning::Warning;
use crate::observe::{flow_lines, planes};
use crate::vector::{Point, Vector};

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
        Summary {
            time: self.clock.time,
            steps: self.clock.steps,
            seconds_per_step: self.seconds_per_step(),
            dye_total: self.dye.as_ref().map(Dye::total),
            dye_min: dye.iter().copied().reduce(f64::min),
            dye_max: dye.iter().copied().reduce(f64::max),
            probes: self.probes(),
            warnings: self.warnings().map(str::to_owned).collect(),
            ..self.engine.summary(&self.config.setup)
        }
    }

    /// The mean wall time of its steps, once it has taken one.
    pub(crate) fn seconds_per_step(&self) -> Option<f64> {
        (self.effort.1 > 0).then(|| self.effort.0.as_secs_f64() / f64::from(self.effort.1))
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
        let (engine, setup) = (&*self.engine, &self.config.setup);
        let (mut snapshot, slices) =
            (Snapshot::empty(self.clock.time, setup.domain), Slice::all(&setup.domain, request));
        if request.field == Some(Quantity::Divergence) {
            snapshot.planes.extend(slices.iter().filter_map(|slice| engine.interpolant_divergence(slice)));
        }
        if let (Some(quantity), []) = (request.field, &snapshot.planes[..]) {
            snapshot.planes = planes::of(self, quantity, &slices);
        }
        engine.draw(setup, request, &mut snapshot);
        flow_lines::draw(engine, request, &mut snapshot);
        snapshot
    }

    /// What has been doubtful so far, in the order in which it was noticed.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| &warning.message[..])
    }

    /// Notes what is doubtful about the settings in force, and about the bodies as they stand.
    pub(super) fn examine_settings(&mut self) {
        let messages = self.config.attachments.warnings().into_iter().chain(self.config.setup.warnings.clone());
        let found = messages.map(|message| Warning::of_input(&message)).chain(self.engine.warnings(&self.config.setup));
        self.note(found.collect());
    }

    /// Notes what is doubtful about the bodies and the flow as they stand.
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

    fn note(&mut self, found: Vec<Warning>) {
        for warning in found {
            if self.warnings.iter().all(|known| known.doubt != warning.doubt) {
                self.warnings.push(warning);
            }
        }
    }
}
