//! Summaries and snapshots of immersed layers.

use std::sync::Arc;

use super::{Layered, Solver, peak, problem};
use crate::body::Topology;
use crate::body::rigid::Pose;
use crate::method::layers::{Field, Site, exact, filter};
use crate::scene::family::unbounded::{Face, Problem, Wetted, curves_at, faces};
use crate::scene::setup::Setup;
use crate::scene::view::{Plot, Quantity};
use crate::sim::fields::Fields;
use crate::sim::skins::{in_space, tracer_pictures};
use crate::sim::snapshot::{BodyPicture, Look, Plane, Request};
use crate::sim::{BodySummary, ProbeSummary, Snapshot, Summary};
use crate::vector::{Point, norm, resized, scale};

/// The number of points on an exact curve.
const SAMPLES: u32 = 120;

/// The moment over time, if the scene is a fixed circle of still fluid whose rim turns at a steady rate.
pub fn exact_moment(setup: &Setup) -> Option<Arc<[[f64; 2]]>> {
    let (Problem::Flow { free_stream, .. }, [Face { curve, motion, wetted: Wetted::Inside, .. }]) =
        (problem(setup), &faces(setup).collect::<Vec<_>>()[..])
    else {
        return None;
    };
    // They crowd towards the start, where the moment changes fastest.
    let time = |k: u32| setup.step + (setup.end - setup.step) * (f64::from(k) / f64::from(SAMPLES)).powi(2);
    let (times, spin) = ((0..=SAMPLES).map(time), motion.velocity(0.0, setup.step).angular);
    let is_steady = |time: f64| {
        let Pose { linear, angular } = motion.velocity(time, setup.step);
        linear == [0.0; 2] && (angular - spin).abs() < 1e-6 * spin.abs()
    };
    let is_still = setup.velocity.iter().chain(free_stream).all(|part| part.as_constant() == Some(0.0));
    let (viscosity, square) = (setup.method.viscosity, norm(curve.arms().next()?).powi(2));
    let rate = viscosity / setup.method.density / square;
    let is_spin_up = curve.is_round && is_still && setup.end > setup.step && times.clone().all(is_steady);
    // Any earlier, and the series takes thousands of terms.
    let summable = times.filter(|time| rate * time > 1e-5);
    is_spin_up
        .then(|| summable.map(|time| [time, viscosity * spin * square * exact::spin_up_moment(rate * time)]).collect())
}

impl Layered {
    /// The fluid's force on each point.
    fn forces(&self, setup: &Setup) -> Option<Vec<Point<2>>> {
        let Solver::Flow(flow) = &self.solver else { return None };
        Some(flow.forces().into_iter().map(|force| scale(setup.method.density, force)).collect())
    }

    fn body_summaries(&self, setup: &Setup) -> Vec<BodySummary> {
        let (interface, forces) = (self.solver.interface(), self.forces(setup));
        let bodies = faces(setup).zip(&interface.curves).zip(interface.ranges()).map(|((face, curve), range)| {
            let load = forces.as_ref().map(|forces| {
                let parts = curve.arms().zip(&forces[range]).map(|(arm, &force)| Pose::of_force(arm, force));
                parts.fold(Pose::default(), |total, part| total.plus(1.0, part))
            });
            BodySummary {
                volume: load.is_none().then(|| curve.area()),
                center: curve.pivot.to_vec(),
                velocity: face.motion.velocity(self.time, setup.step).linear.to_vec(),
                force: load.map(|load| load.linear.to_vec()),
                moment: load.map(|load| load.angular),
                angle: Some(face.motion.pose(curve.pivot, self.time).angular),
                ..BodySummary::default()
            }
        });
        bodies.collect()
    }

    fn scalar_at(&self, at: &Point<3>) -> Option<f64> {
        let is_scalar = !matches!(self.solver, Solver::Flow(_));
        is_scalar.then(|| Site::Centre.linear(&self.given.grid, self.solver.field(), resized(at)))
    }

    fn scalar_total(&self) -> f64 {
        self.solver.field().sum() * self.given.grid.cell_volume()
    }

    pub(super) fn totals(&self, setup: &Setup) -> Summary {
        let probe = |at: &Point<3>| ProbeSummary {
            velocity: self.solver.velocity_at(resized(at)).map(Vec::from).unwrap_or_default(),
            pressure: None,
            scalar: self.scalar_at(at),
        };
        let (bodies, probes) = (self.body_summaries(setup), setup.probes.iter().map(probe).collect());
        let Solver::Flow(flow) = &self.solver else {
            return Summary { scalar_total: Some(self.scalar_total()), bodies, probes, ..Summary::default() };
        };
        let (faces, mass) = (flow.face_velocity(), setup.method.density * self.given.grid.cell_volume());
        Summary {
            max_velocity: peak(faces.iter().flatten()),
            max_divergence: flow.divergence_error(),
            kinetic_energy: mass / 2.0 * faces.iter().flatten().map(|u| u * u).sum::<f64>(),
            momentum: flow.velocity().iter().map(|part| mass * part.sum()).collect(),
            bodies,
            probes,
            ..Summary::default()
        }
    }

    pub(super) fn picture(&self, setup: &Setup, time: f64, request: &Request) -> Snapshot {
        let (interface, mut snapshot) = (self.solver.interface(), Snapshot::empty(time, setup.domain));
        let mut forces = self.forces(setup).unwrap_or_else(|| interface.areas().map(|_| [0.0; 2]).collect());
        if let Problem::Flow { filter: passes, .. } = problem(setup) {
            filter(interface, &mut forces, *passes);
        }
        let placed = faces(setup).zip(&interface.curves).zip(interface.ranges()).zip(curves_at(setup, 0.0));
        for (((face, curve), range), start) in placed {
            let motion = face.motion.velocity(self.time, setup.step);
            snapshot.bodies.push(BodyPicture {
                // What happens on both sides is the point, so neither is painted over.
                look: Look::Membrane,
                topology: Topology::Ring,
                markers: in_space(&curve.points),
                start: in_space(&start.points).into(),
                velocities: curve.arms().map(|arm| resized(&motion.at(arm))).collect(),
                forces: in_space(&forces[range]),
                areas: in_space(&curve.areas),
                tracers: Vec::new(),
                lines: Vec::new(),
                volume_changes: Vec::new(),
            });
        }
        snapshot.planes.extend(request.field.map(|quantity| self.plane(quantity)));
        snapshot.tracers = tracer_pictures(&self.tracers, request);
        snapshot.readout = self.readout(setup);
        snapshot.exact = self.exact_moment.clone().map(|curve| (Plot::Moment, curve));
        snapshot
    }

    pub(super) fn all_fields(&self, setup: &Setup) -> Fields {
        let (grid, fields) = (&self.given.grid, Fields::on(&setup.domain));
        let fields = match &self.solver {
            Solver::Flow(flow) => {
                let curl = flow.vorticity();
                fields
                    .with_velocity(|at| self.solver.velocity_at(at).unwrap_or_default())
                    .with_vorticity(|_, at| Site::Node.linear(grid, &curl, at))
            }
            solver => fields.with("scalar", |at| [Site::Centre.linear(grid, solver.field(), at)]),
        };
        let mask = self.mask();
        fields.with("mask", |at| [Site::Centre.linear(grid, &mask, at)])
    }

    fn mask(&self) -> Field {
        self.solver.interface().mask(&mut self.given.solver.clone())
    }

    /// The one number that says most about the run.
    fn readout(&self, setup: &Setup) -> Option<(&'static str, f64)> {
        match &self.solver {
            Solver::Flow(flow) => {
                let body = self.body_summaries(setup).into_iter().next()?;
                let is_in_a_stream = flow.walls().free_stream != [0.0; 2] || body.velocity != [0.0; 2];
                Some(if is_in_a_stream { ("drag", body.force?[0]) } else { ("moment", body.moment?) })
            }
            _ if *problem(setup) == Problem::Mask => Some(("area of the mask", self.scalar_total())),
            _ => Some(("φ at P1", self.scalar_at(setup.probes.first()?)?)),
        }
    }

    fn plane(&self, quantity: Quantity) -> Plane {
        let (site, field): (Site, Field) = match (quantity, &self.solver) {
            (Quantity::Mask, _) => (Site::Centre, self.mask()),
            (Quantity::MaskError, _) => {
                (Site::Centre, self.mask().mapv_into(|value| value.abs().min((1.0 - value).abs())))
            }
            (Quantity::Speed | Quantity::LogSpeed, Solver::Flow(flow)) => {
                let [u, v] = flow.velocity();
                (Site::Centre, ndarray::Zip::from(u).and(v).map_collect(|&u, &v| norm([u, v])))
            }
            (_, Solver::Flow(flow)) => (Site::Node, flow.vorticity()),
            (_, solver) => (Site::Centre, solver.field().clone()),
        };
        let (grid, values) = (&self.given.grid, field.mapv(|value| value as f32));
        Plane {
            quantity,
            axes: [0, 1],
            first: resized(&site.position(grid, [0, 0])),
            spacing: grid.h,
            is_periodic: false,
            values,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::vector::{norm, sub};
    use crate::{Scene, Simulation};

    fn start(changes: &str) -> Simulation {
        Simulation::new(&Scene::variant("layers-spin", &format!("domain.cells=[40,40]; {changes}")).unwrap()).unwrap()
    }

    #[test]
    fn tracers_follow_a_stream_that_speeds_up() {
        let mut run = start(
            "body=[]; fluid.free_stream=['2*t', -0.5]; tracers=[{count=5}]; time.end=0.5; view.overlays=['tracers']",
        );
        let before = run.snapshot().tracers.concat();
        run.run().unwrap();
        let moves: Vec<_> =
            run.snapshot().tracers.concat().into_iter().zip(before).map(|(to, from)| sub(to, from)).collect();
        assert!(
            moves.len() == 5 && moves.iter().all(|&moved| norm(sub(moved, [0.25, -0.25, 0.0])) < 1e-13),
            "{moves:?}"
        );
    }

    #[test]
    fn only_a_true_spin_up_has_an_exact_moment() {
        assert!(start("body.0.angle=-2*t").snapshot().exact.unwrap().1.iter().all(|&[_, moment]| moment > 0.0));
        for other in ["body.0.angle=t^2", "body.0.wetted=both", "fluid.free_stream=[1,0]", "body.0.path=['t/99',0]"] {
            assert!(start(other).snapshot().exact.is_none(), "{other}");
        }
    }
}
