//! Summaries and snapshots of immersed layers.

use std::sync::Arc;

use super::{LayersEngine, ProblemSolver, borrowed, peak, problem, samples};
use crate::numerics::geometry::Topology;
use crate::numerics::geometry::rigid::RigidLoad;
use crate::numerics::grid::samples::Samples;
use crate::numerics::vector::{Point, Vector, in_space, norm, resized};
use crate::observe::fields::{FieldName, FieldSource};
use crate::observe::quantity::Plot;
use crate::observe::snapshot::{BodyPicture, Look};
use crate::scene::setup::Setup;
use crate::sim::{BodySummary, Snapshot, Summary};
use crate::solver::layers::keys::{InterfaceSettings, Problem, Wetted};
use crate::solver::layers::{Field, Site, exact, filter};

/// The number of points on an exact curve.
const SAMPLES: u32 = 120;

/// The moment over time, if the scene is a fixed circle of still fluid whose rim turns at a steady rate.
pub fn exact_moment(setup: &Setup) -> Option<Arc<[[f64; 2]]>> {
    let Problem::Flow { free_stream, .. } = problem(setup) else { return None };
    let interfaces: Vec<_> = setup.interfaces().collect();
    let [InterfaceSettings { curve, motion, wetted: Wetted::Inside, .. }] = &interfaces[..] else { return None };
    // The sample times crowd towards the start, where the moment changes fastest.
    let time = |k: u32| setup.step + (setup.end - setup.step) * (f64::from(k) / f64::from(SAMPLES)).powi(2);
    let times = (0..=SAMPLES).map(time);
    let spin = motion.velocity(0.0, setup.step).about_z();
    let is_steady = |time: f64| {
        let velocity = motion.velocity(time, setup.step);
        velocity.linear == Vector::ZERO && (velocity.about_z() - spin).abs() < 1e-6 * spin.abs()
    };
    let is_still = setup.velocity.iter().chain(free_stream).all(|part| part.as_constant() == Some(0.0));
    let viscosity = setup.method.viscosity;
    let square = norm(curve.arms().next()?).powi(2);
    let rate = viscosity / setup.method.density / square;
    let is_spin_up = curve.is_round && is_still && setup.end > setup.step && times.clone().all(is_steady);
    if !is_spin_up {
        return None;
    }
    // At earlier times the series would take thousands of terms.
    let summable = times.filter(|time| rate * time > 1e-5);
    Some(summable.map(|time| [time, viscosity * spin * square * exact::spin_up_moment(rate * time)]).collect())
}

impl LayersEngine {
    /// The fluid's force on each point.
    fn forces(&self, setup: &Setup) -> Option<Vec<Point<2>>> {
        let ProblemSolver::Flow(flow) = &self.solver else { return None };
        Some(flow.forces().into_iter().map(|force| setup.method.density * force).collect())
    }

    fn body_summaries(&self, setup: &Setup) -> Vec<BodySummary> {
        let interface = self.solver.interface();
        let forces = self.forces(setup);
        let bodies =
            setup.interfaces().zip(&interface.curves).zip(interface.ranges()).map(|((settings, curve), range)| {
                let load = forces.as_ref().map(|forces| {
                    let parts = curve.arms().zip(&forces[range]).map(|(arm, &force)| RigidLoad::of_force(arm, force));
                    parts.sum::<RigidLoad>()
                });
                BodySummary {
                    volume: if load.is_none() { Some(curve.area()) } else { None },
                    center: curve.pivot.to_vec(),
                    velocity: settings.motion.velocity(self.time, setup.step).linear[..2].to_vec(),
                    force: load.map(|load| load.linear[..2].to_vec()),
                    moment: load.map(RigidLoad::about_z),
                    angle: Some(settings.motion.pose(curve.pivot, self.time).about_z()),
                    ..BodySummary::default()
                }
            });
        bodies.collect()
    }

    fn scalar_total(&self) -> f64 {
        self.solver.field().sum() * self.given.grid.cell_volume()
    }

    pub(super) fn totals(&self, setup: &Setup) -> Summary {
        let bodies = self.body_summaries(setup);
        let ProblemSolver::Flow(flow) = &self.solver else {
            return Summary { scalar_total: Some(self.scalar_total()), bodies, ..Summary::default() };
        };
        let faces = flow.face_velocity();
        let mass = setup.method.density * self.given.grid.cell_volume();
        Summary {
            max_velocity: peak(faces.iter().flatten()),
            max_divergence: flow.divergence_error(),
            kinetic_energy: mass / 2.0 * faces.iter().flatten().map(|u| u * u).sum::<f64>(),
            momentum: flow.velocity().iter().map(|part| mass * part.sum()).collect(),
            bodies,
            ..Summary::default()
        }
    }

    pub(super) fn draw_curves(&self, setup: &Setup, snapshot: &mut Snapshot) {
        let interface = self.solver.interface();
        let mut forces = self.forces(setup).unwrap_or_else(|| interface.areas().map(|_| Vector::ZERO).collect());
        if let Problem::Flow { filter: passes, .. } = problem(setup) {
            filter(interface, &mut forces, *passes);
        }
        let placed = setup.interfaces().zip(&interface.curves).zip(interface.ranges()).zip(setup.curves_at(0.0));
        for (index, (((settings, curve), range), start)) in placed.enumerate() {
            let motion = settings.motion.velocity(self.time, setup.step);
            // A closed curve is drawn as an outline, so that the solution on both sides stays visible.
            let look = if curve.is_closed { Look::Membrane } else { Look::Line };
            snapshot.bodies.push(BodyPicture {
                velocities: curve.arms().map(|arm| resized(motion.at(arm))).collect(),
                forces: in_space(&forces[range]),
                areas: in_space(&curve.areas),
                ..BodyPicture::new(index, look, Topology::Ring, &curve.points, in_space(&start.points).into())
            });
        }
        snapshot.readout = self.readout(setup);
        snapshot.exact = self.exact_moment.clone().map(|curve| (Plot::Moment, curve));
    }

    /// The number that a pane shows, with its name: a drag, a moment, the mask's area or the scalar at the first probe.
    fn readout(&self, setup: &Setup) -> Option<(&'static str, f64)> {
        match &self.solver {
            ProblemSolver::Flow(flow) => {
                let body = self.body_summaries(setup).into_iter().next()?;
                let is_in_a_stream = flow.walls().free_stream != Vector::ZERO || body.velocity != [0.0; 2];
                Some(if is_in_a_stream { ("drag", body.force?[0]) } else { ("moment", body.moment?) })
            }
            _ if *problem(setup) == Problem::Mask => Some(("area of the mask", self.scalar_total())),
            _ => Some(("φ at P1", self.field(FieldName::Scalar)[0].at(&setup.probes.first()?[..]))),
        }
    }
}

impl FieldSource for LayersEngine {
    fn field(&self, name: FieldName) -> Vec<Samples<'_>> {
        let grid = &self.given.grid;
        let owned =
            |site: Site, field: Field| vec![samples(grid, [site; 2], field.iter().copied().collect::<Vec<_>>())];
        match (name, &self.solver) {
            (FieldName::Velocity, solver) => solver.velocity(),
            (FieldName::Mask, solver) => owned(Site::Centre, solver.interface().mask(&mut self.given.solver.clone())),
            (FieldName::Pressure, _) => self.pressure().map_or_else(Vec::new, |field| owned(Site::Centre, field)),
            (FieldName::Vorticity, ProblemSolver::Flow(flow)) => owned(Site::Node, flow.vorticity()),
            (FieldName::Scalar, ProblemSolver::Steady(..) | ProblemSolver::Transport(_)) => {
                vec![borrowed(grid, [Site::Centre; 2], self.solver.field())]
            }
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::numerics::vector::Vector;
    use crate::numerics::vector::norm;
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
            run.snapshot().tracers.concat().into_iter().zip(before).map(|(to, from)| to - from).collect();
        assert!(
            moves.len() == 5 && moves.iter().all(|&moved| norm(moved - Vector([0.25, -0.25, 0.0])) < 1e-13),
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
