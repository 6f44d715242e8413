//! Rigid bodies by direct forcing: F = η (u_s − u**) / Δt, where η is the fraction of a cell that is solid.

use serde::{Deserialize, Serialize};

use super::fluid::{Fluid, Step};
use crate::body::rigid::{Form, Pose, turned};
use crate::grid::mesh::{Mesh, Place};
use crate::vector::{Point, add_scaled, norm, scale, sub};

/// The width over which η goes from 1 to 0, in cells. Its slope has no jump, so forces do not either as a body moves.
/// A narrower edge makes them jitter more, and a wider one makes the body look larger.
const EDGE: f64 = 1.25;
/// The greatest speed of a body that is dragged, in cells a step, and the steps that it takes to reach it.
const DRAG_PACE: f64 = 0.15;
const DRAG_LAG: f64 = 10.0;

pub struct Solid {
    pub form: Form,
    /// Of a body that moves freely. Any other follows its path.
    pub density: Option<f64>,
    pub state: SolidState,
    /// For each velocity component, the faces that the body covers at the pose `covered_at`.
    cover: [Vec<Covered>; 2],
    covered_at: Option<Pose>,
    /// During a step: the velocity at its start, the force and moment of gravity and contact,
    /// and the momentum that the virtual force has given the fluid so far.
    earlier: Pose,
    pub(super) push: Pose,
    given: Pose,
    is_driven: bool,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SolidState {
    pub pose: Pose,
    pub velocity: Pose,
    /// The fluid's force and moment on the body in the last step, without buoyancy.
    pub load: Pose,
    /// How far it has been dragged from its path, and how fast.
    offset: Point<2>,
    drift: Point<2>,
    /// The point of the outline that is held, and where it is pulled to.
    pub held: Option<(usize, Point<2>)>,
}

struct Covered {
    index: [usize; 2],
    fraction: f64,
    area: f64,
    /// The velocity along this face that a unit rate of turning gives.
    lever: f64,
}

impl Solid {
    pub fn new(form: Form, density: Option<f64>, pose: Pose, velocity: Pose) -> Self {
        let (state, zero) = (SolidState { pose, velocity, ..SolidState::default() }, Pose::default());
        Self {
            form,
            density,
            state,
            cover: Default::default(),
            covered_at: None,
            earlier: zero,
            push: zero,
            given: zero,
            is_driven: false,
        }
    }

    /// Where the body is expected to be after `span` of time.
    pub fn pose_after(&self, span: f64) -> Pose {
        self.state.pose.plus(span, self.state.velocity)
    }

    pub fn is_free(&self) -> bool {
        self.density.is_some() && self.state.held.is_none()
    }

    /// Puts the body where it will be at the end of the step. `path` is its given pose and velocity then.
    pub(super) fn place(&mut self, mesh: &Mesh, h: f64, dt: f64, path: (Pose, Pose)) {
        (self.earlier, self.given, self.is_driven) = (self.state.velocity, Pose::default(), !self.is_free());
        let state = &mut self.state;
        let wanted = state.held.map_or([0.0; 2], |(marker, target)| {
            let remaining = sub(target, state.pose.place(self.form.outline[marker]));
            scale((DRAG_PACE * h / norm(remaining)).min(0.25 / DRAG_LAG) / dt, remaining)
        });
        if self.density.is_none() {
            state.drift = add_scaled(state.drift, 1.0 / DRAG_LAG, sub(wanted, state.drift));
            state.offset = add_scaled(state.offset, dt, state.drift);
            state.pose = path.0.plus(1.0, Pose { linear: state.offset, angular: 0.0 });
            state.velocity = path.1.plus(1.0, Pose { linear: state.drift, angular: 0.0 });
        } else {
            if self.is_driven {
                state.velocity = state
                    .velocity
                    .plus(1.0 / DRAG_LAG, Pose { linear: wanted, angular: 0.0 }.plus(-1.0, state.velocity));
            }
            state.pose = state.pose.plus(dt, state.velocity);
        }
        self.cover(mesh);
    }

    fn cover(&mut self, mesh: &Mesh) {
        let pose = Pose { angular: if self.form.is_disk() { 0.0 } else { self.state.pose.angular }, ..self.state.pose };
        if self.covered_at.replace(pose) == Some(pose) {
            return;
        }
        let unturn = (-pose.angular).sin_cos();
        for (component, cover) in self.cover.iter_mut().enumerate() {
            let places = Place::of_component(component);
            let [rows, columns] = [0, 1].map(|axis| {
                let (ruler, place) = (&mesh.0[axis], places[axis]);
                let each = |index: usize| {
                    (
                        index,
                        ruler.nearest(ruler.positions(place)[index] - pose.linear[axis]),
                        ruler.extent(place, index),
                    )
                };
                ruler
                    .unknowns(place)
                    .map(each)
                    .filter(|(_, arm, extent)| arm.abs() < self.form.reach + 2.0 * extent)
                    .collect::<Vec<_>>()
            });
            cover.clear();
            for (&(i, x, width), &(j, y, height)) in
                rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)))
            {
                let depth =
                    (0.5 - self.form.distance(turned([x, y], unturn)) / (EDGE * (width * height).sqrt())).min(1.0);
                if depth > 0.0 {
                    let fraction = depth * depth * (3.0 - 2.0 * depth);
                    cover.push(Covered { index: [i, j], fraction, area: width * height, lever: [-y, x][component] });
                }
            }
        }
    }

    /// Makes the fluid inside the body move with it, and adds the force that this takes to the fluid's.
    pub(super) fn force(&mut self, fluid: &mut Fluid, step: &Step) {
        if let Some(density) = self.density.filter(|_| !self.is_driven) {
            self.state.velocity = self.free_velocity(fluid, step, density / step.density - 1.0);
        }
        let velocity = self.state.velocity;
        for (axis, cover) in self.cover.iter().enumerate() {
            for face in cover {
                let change = face.fraction
                    * (velocity.linear[axis] + velocity.angular * face.lever - fluid.next[axis][face.index]);
                fluid.next[axis][face.index] += change;
                fluid.flow.force[axis][face.index] += change / step.dt;
                self.given.linear[axis] += change * face.area;
                self.given.angular += change * face.area * face.lever;
            }
        }
    }

    /// Solves (M_s − M_f) dU/dt = push − ∫ρF, and the same for the turning, with F taken at the new velocity.
    /// Body and fluid then share their momentum exactly, and a body as light as the fluid is no harder than a heavy one.
    fn free_velocity(&self, fluid: &Fluid, step: &Step, excess: f64) -> Pose {
        let (mass, inertia) = (excess * self.form.area, excess * self.form.inertia);
        let own = Pose { linear: scale(mass, self.earlier.linear), angular: inertia * self.earlier.angular };
        let mut momentum = own.plus(step.dt / step.density, self.push).plus(-1.0, self.given);
        let (mut masses, mut levers, mut turning) = ([mass; 2], [0.0; 2], inertia);
        for (axis, cover) in self.cover.iter().enumerate() {
            for face in cover {
                let (weight, flow) = (face.fraction * face.area, fluid.next[axis][face.index]);
                masses[axis] += weight;
                levers[axis] += weight * face.lever;
                turning += weight * face.lever * face.lever;
                momentum.linear[axis] += weight * flow;
                momentum.angular += weight * face.lever * flow;
            }
        }
        // Once most of a body has left through an outflow, it coasts.
        if masses.iter().any(|covered| covered - mass < 0.7 * self.form.area) {
            return self.earlier;
        }
        let coupled = |of: [f64; 2]| levers[0] * of[0] / masses[0] + levers[1] * of[1] / masses[1];
        let angular = (momentum.angular - coupled(momentum.linear)) / (turning - coupled(levers));
        Pose { linear: [0, 1].map(|axis| (momentum.linear[axis] - levers[axis] * angular) / masses[axis]), angular }
    }

    /// The force on the body is −∫ρF, plus the rate of change of the momentum of the fluid inside it.
    pub(super) fn finish(&mut self, step: &Step) {
        let gain = self.state.velocity.plus(-1.0, self.earlier);
        let inside = Pose { linear: scale(self.form.area, gain.linear), angular: self.form.inertia * gain.angular };
        self.state.load = inside.plus(-1.0, self.given).times(step.density / step.dt);
        if !self.is_driven {
            self.state.pose = self.state.pose.plus(step.dt / 2.0, gain);
        }
    }

    /// Gives the fluid inside the body the body's velocity, as it has at the start of a run.
    pub fn carry(&mut self, fluid: &mut Fluid) {
        self.cover(&fluid.mesh);
        for (axis, cover) in self.cover.iter().enumerate() {
            for face in cover {
                let (wanted, flow) = (self.state.velocity, &mut fluid.flow.velocity[axis][face.index]);
                *flow += face.fraction * (wanted.linear[axis] + wanted.angular * face.lever - *flow);
            }
        }
    }

    /// Whether the grid has any face well inside the body.
    pub fn is_resolved(&self) -> bool {
        self.cover.iter().all(|cover| cover.iter().any(|face| face.fraction > 0.5))
    }
}
