//! Runs a scene with a projection method.

mod picture;

use super::engine::{Engine, Verdict, initial_velocity, puff};
use super::fields::Fields;
use super::skins::{self, Skins, rearranged};
use super::snapshot::Request;
use super::{BodySummary, ProbeSummary, Snapshot, Summary};
use crate::body::rigid::{Form, Pose};
use crate::body::watch::Health;
use crate::error::{Error, Limit, Result};
use crate::grid::mesh::{Mesh, Place, Ruler};
use crate::method::forcing::{Method, Object, Plate, Solid, Solver, State, Stream, World};
use crate::scene::config::{Gesture, Transition};
use crate::scene::family::walled::{Walled, is_on_wall};
use crate::scene::family::{Family, Role};
use crate::scene::outline::Outline;
use crate::scene::setup::{Body, Setup};
use crate::scene::shape::Geometry;
use crate::text::number;
use crate::vector::{self, Point, resized, sub};

pub struct Projecting {
    solver: Solver,
    skins: Skins,
    /// Where each body's centre began.
    pivots: Vec<Point<2>>,
    backup: Option<State>,
    /// How the last step went.
    health: Health,
}

fn walled(setup: &Setup) -> &Walled {
    let Family::Walled(walled) = &setup.family else { unreachable!("a change of family starts another engine") };
    walled
}

fn method(setup: &Setup) -> Method {
    let Walled { projection, corrections, gravity, .. } = *walled(setup);
    Method { projection, corrections, gravity, density: setup.method.density, viscosity: setup.method.viscosity }
}

fn outline(body: &Body) -> &Outline {
    let Geometry::Curve { outline, .. } = &body.geometry else { unreachable!("a projection method is 2D") };
    outline
}

/// The scene's expressions, as the solver asks for them.
struct Given<'a> {
    setup: &'a Setup,
    pivots: &'a [Point<2>],
}

impl World for Given<'_> {
    fn side_velocity(&self, axis: usize, end: usize, [x, y]: Point<2>, time: f64) -> Point<2> {
        walled(self.setup).side_velocities[axis][end]
            .as_ref()
            .map_or([0.0; 2], |parts| parts.each_ref().map(|part| part.at(&[x, y, time])))
    }

    fn has_body_force(&self) -> bool {
        walled(self.setup).force.is_some()
    }

    fn body_force(&self, axis: usize, [x, y]: Point<2>, time: f64) -> f64 {
        walled(self.setup).force.as_ref().map_or(0.0, |force| force[axis].at(&[x, y, time]))
    }

    fn path(&self, body: usize, time: f64) -> (Pose, Pose) {
        match &self.setup.bodies[body].role {
            Role::Rigid(rigid) => {
                (rigid.motion.pose(self.pivots[body], time), rigid.motion.velocity(time, self.setup.step))
            }
            _ => Default::default(),
        }
    }
}

/// The rigid or elastic body, as it is at `time` if nothing has disturbed it.
fn object(body: &Body, setup: &Setup, time: f64) -> Object {
    let (outline, domain) = (outline(body), &setup.domain);
    let rigid = match &body.role {
        Role::Rigid(rigid) => rigid,
        Role::Elastic(elastic) => {
            return Object::Elastic(Box::new(Plate::new(elastic.bounds, domain.h, |node| is_on_wall(domain, node))));
        }
        _ => unreachable!("only solids are objects"),
    };
    let pivot = outline.pivot();
    let about_pivot = |points: Vec<Point<2>>| points.into_iter().map(|point| sub(point, pivot)).collect::<Vec<_>>();
    let markers = about_pivot(outline.sample(body.geometry.marker_count()));
    let form = match outline {
        Outline::Ellipse { radii: [a, b], .. } if a == b => Form::disk(*a, markers),
        _ => Form::polygon(&about_pivot(outline.corners()), markers, domain.h),
    };
    let velocity = rigid.motion.velocity(time, setup.step).plus(1.0, Pose { linear: rigid.velocity, angular: 0.0 });
    Object::Rigid(Box::new(Solid::new(form, rigid.density, rigid.motion.pose(pivot, time), velocity)))
}

fn solids(setup: &Setup) -> impl Iterator<Item = &Body> {
    setup.bodies.iter().filter(|body| !matches!(body.role, Role::Membrane(_)))
}

impl Projecting {
    fn at_rest(setup: &Setup, time: f64) -> Self {
        let domain = &setup.domain;
        let mesh = Mesh([0, 1].map(|axis| Ruler::new(&domain.lines(axis), domain.is_periodic(axis))));
        let mut solver = Solver::new(mesh, domain.sides(), method(setup));
        solver.objects = solids(setup).map(|body| object(body, setup, time)).collect();
        let skins = Skins::new(&mut solver.markers, setup, time);
        let mut engine = Self { solver, skins, pivots: Vec::new(), backup: None, health: Health::Calm };
        engine.adopt(setup);
        engine
    }

    /// Takes on the settings that may change in mid-run.
    fn adopt(&mut self, setup: &Setup) {
        let solver = &mut self.solver;
        solver.method = method(setup);
        let coupling = setup.method.scheme.for_membranes().zip(setup.method.kernel);
        solver.stream = coupling.map(|(scheme, kernel)| Stream::new(&solver.fluid.mesh, scheme, kernel));
        solver.follow_flow();
        for (object, body) in solver.objects.iter_mut().zip(&setup.bodies) {
            match (object, &body.role) {
                (Object::Rigid(solid), Role::Rigid(rigid)) => solid.density = rigid.density,
                (Object::Elastic(plate), Role::Elastic(elastic)) => {
                    plate.set_material(elastic.modulus, elastic.poisson)
                }
                _ => unreachable!("a change of role starts the run again"),
            }
        }
        self.pivots = solids(setup).map(|body| outline(body).pivot()).collect();
    }

    pub fn start(setup: &Setup) -> Result<Self> {
        let mut engine = Self::at_rest(setup, 0.0);
        engine.skins.check()?;
        let (solver, world) = (&mut engine.solver, Given { setup, pivots: &engine.pivots });
        initial_velocity(setup, |velocity| solver.add_velocity(&world, 0.0, velocity))??;
        for (index, object) in solver.objects.iter_mut().enumerate() {
            let Some(solid) = object.solid() else { continue };
            solid.carry(&mut solver.fluid);
            if !solid.is_resolved() {
                return Err(Error::Input(format!(
                    "body.{index}: it is too thin for the grid to feel. Make it at least a cell wide"
                )));
            }
        }
        // With the solids in place, this leaves the potential flow around them.
        for _ in (0..4).filter(|_| !setup.bodies.is_empty()) {
            solver.objects.iter_mut().filter_map(Object::solid).for_each(|solid| solid.carry(&mut solver.fluid));
            solver.add_velocity(&world, 0.0, |_, _| 0.0)?;
        }
        Ok(engine)
    }

    pub fn restore(setup: &Setup, time: f64, state: &[u8]) -> Option<Self> {
        let mut engine = Self::at_rest(setup, time);
        engine.solver.restore(&postcard::from_bytes(state).ok()?).then_some(engine)
    }

    /// Refuses a step that no method could take.
    fn check_bodies(&self, setup: &Setup, time: f64) -> Result<()> {
        let (world, when) = (Given { setup, pivots: &self.pivots }, || number(time));
        let is_finite =
            |(pose, velocity): (Pose, Pose)| vector::norm(pose.plus(1.0, velocity).at([1.0; 2])).is_finite();
        if let Some(index) = (0..self.pivots.len()).find(|&index| !is_finite(world.path(index, time))) {
            return Err(Error::Input(format!(
                "body.{index}: its path or angle is not finite at t = {}. Make it finite until time.end",
                when()
            )));
        }
        // A little beyond a side the stream function is still defined, and IBMAC's leak may take a marker there.
        let (mesh, slack) = (&self.solver.fluid.mesh, self.solver.h);
        let has_left = |point: &Point<2>| {
            mesh.0
                .iter()
                .zip(point)
                .any(|(ruler, x)| !ruler.is_periodic && (*x < ruler.ends()[0] - slack || *x > ruler.ends()[1] + slack))
        };
        match self.solver.markers.bodies.iter().position(|body| body.positions.iter().any(has_left)) {
            Some(index) if self.health == Health::Calm => Err(Error::Input(format!(
                "body.{index}: the membrane leaves the box at t = {}. Delete it, end sooner, or lengthen the box",
                when()
            ))),
            _ => Ok(()),
        }
    }

    fn grab(&mut self, held: Option<(usize, usize, Point<2>)>) {
        let solver = &mut self.solver;
        match held {
            Some((body, marker, to)) if solver.stream.is_some() => solver.markers.grab(body, marker, to, solver.h),
            _ => solver.markers.release(),
        }
        for (index, object) in solver.objects.iter_mut().enumerate() {
            if let Some(solid) = object.solid() {
                solid.state.held = held.filter(|&(body, ..)| body == index).map(|(_, marker, to)| (marker, to));
            }
        }
    }

    fn object_summary(&self, object: &Object) -> BodySummary {
        let loaded = |load: Pose| BodySummary {
            force: Some(load.linear.to_vec()),
            moment: Some(load.angular),
            ..BodySummary::default()
        };
        match object {
            Object::Rigid(solid) => BodySummary {
                center: solid.state.pose.linear.to_vec(),
                velocity: solid.state.velocity.linear.to_vec(),
                angle: Some(solid.state.pose.angular),
                ..loaded(solid.state.load)
            },
            Object::Elastic(plate) => {
                let (moved, nodes) =
                    (&plate.state.displacements, (0..plate.rest.len()).map(|node| plate.position(node)));

                BodySummary {
                    center: vector::mean(&nodes.clone().collect::<Vec<_>>()).to_vec(),
                    velocity: vector::mean(&nodes.map(|node| self.solver.fluid.velocity_at(node)).collect::<Vec<_>>())
                        .to_vec(),
                    elastic_energy: Some(plate.forces(moved).1),
                    deflection: moved.iter().map(|&moved| vector::norm(moved)).reduce(f64::max),
                    ..loaded(plate.state.load)
                }
            }
        }
    }
}

impl Engine for Projecting {
    fn step(&mut self, setup: &Setup, time: f64, dt: f64, _: bool) -> Result<Verdict> {
        self.check_bodies(setup, time + dt)?;
        skins::set_stiffness_for_step(&mut self.solver.markers, setup, time + dt / 2.0)?;
        self.health = self.solver.step(&Given { setup, pivots: &self.pivots }, time, dt)?;
        skins::set_stiffness(&mut self.solver.markers, setup, time + dt);
        Ok(self.health.into())
    }

    fn change(&mut self, old: &Setup, transition: &Transition, time: f64) {
        let new = &transition.config.setup;
        self.skins.change(&mut self.solver.markers, old, transition, time);
        let origins = transition.bodies.iter().copied().zip(solids(new));
        self.solver.objects = rearranged(self.solver.objects.drain(..), origins, |body| object(body, new, time));
        self.adopt(new);
        for gesture in &transition.gestures {
            match *gesture {
                Gesture::Grab { body, marker, to } => self.grab(Some((body, marker, resized(&to)))),
                Gesture::Release => self.grab(None),
                // If the sides are at fault, the flow stays as it is and the next step says why.
                Gesture::Stir { at, velocity, radius } => {
                    _ = self.solver.add_velocity(
                        &Given { setup: new, pivots: &self.pivots },
                        time,
                        puff(&new.domain, at, velocity, radius),
                    );
                }
            }
        }
    }

    fn back_up(&mut self) {
        self.backup = Some(self.solver.state());
    }

    fn recover(&mut self, setup: &Setup, times: [f64; 2]) -> (Limit, f64) {
        assert!(
            self.backup.as_ref().is_some_and(|backup| self.solver.restore(backup)),
            "a backup is made after every change"
        );
        // A wall or a body may be faster than the fluid has yet become.
        let world = Given { setup, pivots: &self.pivots };
        let rims = self.solver.objects.iter_mut().enumerate().filter_map(|(index, object)| {
            let (reach, velocity) = (object.solid()?.form.reach, world.path(index, times[1]).1);
            Some(vector::norm(velocity.linear) + reach * velocity.angular.abs())
        });
        let walls = (0..4).map(|side| {
            vector::norm(world.side_velocity(side / 2, side % 2, resized(&setup.domain.center()), times[1]))
        });
        let advective =
            1.0 / (rims.chain(walls).fold(0.0, f64::max) / self.solver.h).max(self.solver.fluid.crossing_rate());
        skins::set_greatest_stiffness(&mut self.solver.markers, setup, times);
        let elastic = self.solver.stiffness_limit();
        skins::set_stiffness(&mut self.solver.markers, setup, times[0]);
        Limit::broken(
            setup.step,
            elastic,
            advective,
            std::mem::replace(&mut self.health, Health::Calm) == Health::Ringing,
        )
    }

    fn summary(&self, setup: &Setup) -> Summary {
        let solver = &self.solver;
        let (max_velocity, kinetic_energy, momentum) = solver.totals();
        let pressure = (!setup.probes.is_empty()).then(|| solver.pressure());
        let probe = |at: Point<2>| ProbeSummary {
            velocity: solver.fluid.velocity_at(at).to_vec(),
            pressure: pressure.as_ref().map(|pressure| solver.fluid.mesh.linear(pressure, Place::CELLS, at)),
            scalar: None,
        };
        Summary {
            max_velocity,
            max_divergence: vector::peak(solver.divergence()),
            kinetic_energy,
            momentum: momentum.to_vec(),
            bodies: match &solver.stream {
                Some(stream) => self.skins.summaries(&solver.markers, setup, &stream.coupling, stream.flow()),
                None => solver.objects.iter().map(|object| self.object_summary(object)).collect(),
            },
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
        points.iter().map(|point| resized(&self.solver.fluid.velocity_at(resized(point)))).collect()
    }

    fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.solver.state()).expect("plain numbers always serialise")
    }
}
