//! The projection methods, as variations of Brown, Cortez and Minion's general procedure:
//!
//! 1. (u* − uⁿ)/Δt + [u·∇u] + ∇q = ν ∇² (θ u* + (1 − θ) uⁿ) + f, with some boundary condition on u*;
//! 2. uⁿ⁺¹ = u* − Δt ∇φ, with ∇·uⁿ⁺¹ = 0;
//! 3. p = q + φ, less ½ν ∇·u* in the rotational form.
//!
//! Pressure and forces are kept divided by the density.

use serde::{Deserialize, Serialize};

use super::World;
use super::boundary::{Sides, Tangents};
use super::operators::{add, add_gradient, add_laplacian, advection, combine, divergence};
use crate::elliptic::{End, Separable};
use crate::error::Result;
use crate::grid::mesh::{Mesh, Place, Values, indices, row};
use crate::named::named;
use crate::parallel::{self, LANES, vectorized};
use crate::vector::Point;

named! {
    Projection {
        /// Backward Euler with no pressure in the first step: first order
        #[strum(message = "Chorin")]
        Chorin,
        /// Crank–Nicolson with the old pressure: second order, but the pressure has a boundary layer
        #[strum(message = "Bell–Colella–Glaz")]
        BellColellaGlaz,
        /// The same, with a pressure update that removes the boundary layer
        #[strum(message = "Brown–Cortez–Minion")]
        BrownCortezMinion,
        /// No pressure in the first step, and a slip on the walls that the projection takes back
        #[strum(message = "Kim–Moin")]
        KimMoin,
        /// The old pressure is used in the first step, and taken out again before the projection
        #[strum(message = "Choi–Moin")]
        ChoiMoin,
    }
}

/// The choices that the general procedure leaves open.
#[derive(Clone, Copy)]
pub struct Variation {
    /// Crank–Nicolson and Adams–Bashforth, or else backward and forward Euler.
    is_second_order: bool,
    /// Whether q is the old pressure, or else zero.
    is_incremental: bool,
    /// Whether u* slips along a wall by Δt ∇φ of the last step.
    slips: bool,
    is_rotational: bool,
}

impl Projection {
    /// Choi and Moin take ∇q out of u* and solve for q + φ, which is the same as solving for φ.
    /// Where their method has a correction stage, Yang gives it the rotational update.
    pub fn variation(self, has_corrections: bool) -> Variation {
        let [is_second_order, is_incremental, slips, is_rotational] = match self {
            Self::Chorin => [false, false, false, false],
            Self::BellColellaGlaz => [true, true, false, false],
            Self::BrownCortezMinion => [true, true, false, true],
            Self::KimMoin => [true, false, true, true],
            Self::ChoiMoin => [true, true, false, has_corrections],
        };
        Variation { is_second_order, is_incremental, slips, is_rotational }
    }
}

/// What one step hands to the next.
#[derive(Clone, Serialize, Deserialize)]
pub struct Flow {
    pub velocity: [Values; 2],
    pub pressure: Values,
    /// The force of the bodies in the last step.
    pub force: [Values; 2],
    /// q + φ, the advection and the length of the last step.
    potential: Values,
    advection: [Values; 2],
    last_step: Option<f64>,
}

pub struct Fluid {
    pub mesh: Mesh,
    pub sides: Sides,
    pub flow: Flow,
    /// The result of the latest [`solve`](Self::solve), which forcing may alter.
    pub next: [Values; 2],
    /// All of the right-hand side of step 1 but the bodies' force, for the change u* − uⁿ.
    explicit: [Values; 2],
    /// ∇·u*, and Δt φ.
    excess: Values,
    impulse: Values,
    viscous: [Separable; 2],
    poisson: Separable,
}

/// The numbers of one step.
#[derive(Clone, Copy)]
pub struct Step {
    pub time: f64,
    pub dt: f64,
    /// The kinematic viscosity.
    pub nu: f64,
    pub density: f64,
    pub variation: Variation,
}

impl Step {
    /// θ.
    fn implicitness(&self) -> f64 {
        if self.variation.is_second_order { 0.5 } else { 1.0 }
    }
}

impl Fluid {
    pub fn new(mesh: Mesh, sides: Sides) -> Self {
        let (zeros, pair) = (mesh.zeros(), [mesh.zeros(), mesh.zeros()]);
        let (velocity, force, advection) = (pair.clone(), pair.clone(), pair.clone());
        Self {
            flow: Flow {
                velocity,
                pressure: zeros.clone(),
                force,
                potential: zeros.clone(),
                advection,
                last_step: None,
            },
            next: pair.clone(),
            explicit: pair,
            excess: zeros.clone(),
            impulse: zeros,
            viscous: [0, 1].map(|axis| Separable::new(&mesh, Place::of_component(axis), sides.ends())),
            poisson: Separable::new(&mesh, Place::CELLS, [[End::Free; 2]; 2]),
            mesh,
            sides,
        }
    }

    /// Whether `flow` is one on this mesh.
    pub fn fits(&self, flow: &Flow) -> bool {
        let vectors = [&flow.velocity, &flow.force, &flow.advection].into_iter().flatten();
        vectors.chain([&flow.pressure, &flow.potential]).all(|field| field.dim() == self.excess.dim())
    }

    /// Forgets whatever a failed step has left outside the flow.
    pub fn clear_scratch(&mut self) {
        let scalars = [&mut self.excess, &mut self.impulse];
        self.next.iter_mut().chain(&mut self.explicit).chain(scalars).for_each(|field| field.fill(0.0));
    }

    fn tangents(&self, world: &dyn World, time: f64, slip: f64) -> Tangents {
        self.sides.tangents(&self.mesh, world, time, (slip, &self.flow.potential))
    }

    /// Adds `extra(axis, point)` to the velocity, then makes that fit the sides and removes its divergence.
    /// An outflow side takes part only at the start of a run.
    pub fn add_velocity(
        &mut self,
        world: &dyn World,
        time: f64,
        mut extra: impl FnMut(usize, Point<2>) -> f64,
    ) -> Result<()> {
        let mut velocity = self.flow.velocity.clone();
        for (axis, field) in velocity.iter_mut().enumerate() {
            let places = Place::of_component(axis);
            indices(self.mesh.unknowns(places))
                .for_each(|index| field[index] += extra(axis, self.mesh.position(places, index)));
        }
        // An endless first step hands each outflow face the value inside it.
        self.sides.set_normals(&self.mesh, world, time, if time == 0.0 { f64::MAX } else { 0.0 }, &mut velocity)?;
        self.project(&mut velocity);
        self.sides.fill_ghosts(&self.mesh, &self.tangents(world, time, 0.0), &mut velocity);
        (self.flow.velocity, self.flow.last_step) = (velocity, None);
        Ok(())
    }

    /// The velocity's boundary data.
    fn rim(&self) -> Vec<f64> {
        (0..2).flat_map(|axis| self.mesh.rim(axis).map(move |index| self.flow.velocity[axis][index])).collect()
    }

    fn set_rim(&mut self, value: impl Fn(usize) -> f64) {
        let places = (0..2).flat_map(|axis| self.mesh.rim(axis).map(move |index| (axis, index)));
        places.enumerate().for_each(|(count, (axis, index))| self.flow.velocity[axis][index] = value(count));
    }

    /// Works out all that the stages of a step share. If the sides are refused, nothing has changed.
    pub fn begin(&mut self, world: &dyn World, step: &Step) -> Result<()> {
        let Step { time, dt, nu, density, variation } = *step;
        let old = self.rim();
        let outcome = self.sides.set_normals(&self.mesh, world, time + dt, dt, &mut self.flow.velocity);
        let tangents = self.tangents(world, time + dt, if variation.slips { dt } else { 0.0 });
        self.sides.fill_ghosts(&self.mesh, &tangents, &mut self.flow.velocity);
        let new = self.rim();
        self.set_rim(|index| old[index]);
        outcome?;

        let (mesh, flow, theta) = (&self.mesh, &mut self.flow, step.implicitness());
        let ratio = flow.last_step.filter(|_| variation.is_second_order).map_or(0.0, |last| dt / last);
        advection(mesh, &flow.velocity, &mut self.excess, &mut self.next);
        for (axis, out) in self.explicit.iter_mut().enumerate() {
            mesh.rim(axis).for_each(|index| self.next[axis][index] = 0.0);
            combine(out, (-dt * (1.0 + ratio / 2.0), &self.next[axis]), (dt * ratio / 2.0, &flow.advection[axis]));
        }
        std::mem::swap(&mut flow.advection, &mut self.next);
        if variation.is_incremental {
            add_gradient(mesh, -dt, &flow.pressure, &mut self.explicit);
        }
        if world.has_body_force() {
            for (axis, out) in self.explicit.iter_mut().enumerate() {
                let places = Place::of_component(axis);
                let force = |index| world.body_force(axis, mesh.position(places, index), time + theta * dt);
                indices(mesh.unknowns(places)).for_each(|index| out[index] += dt / density * force(index));
            }
        }
        flow.force.iter_mut().for_each(|force| force.fill(0.0));
        // With the boundary data of both times in this one Laplacian, u* − uⁿ is solved for with none.
        self.set_rim(|index| (1.0 - theta) * old[index] + theta * new[index]);
        add_laplacian(&self.mesh, dt * nu, &self.flow.velocity, &mut self.explicit);
        self.set_rim(|index| new[index]);
        Ok(())
    }

    /// Steps 1 and 2, with the bodies' force as it now stands.
    pub fn solve(&mut self, step: &Step) {
        let (flow, diffusion) = (&self.flow, step.implicitness() * step.dt * step.nu);
        let component = |(axis, (next, viscous)): (usize, (&mut Values, &mut Separable))| {
            combine(next, (1.0, &self.explicit[axis]), (step.dt, &flow.force[axis]));
            viscous.solve(1.0, diffusion, next);
            add(next, 1.0, &flow.velocity[axis]);
        };
        let components = self.next.iter_mut().zip(&mut self.viscous).enumerate();
        if parallel::parts(self.excess.len(), 16_384) > 1 {
            parallel::each(components, &component)
        } else {
            components.for_each(component)
        }
        let mut next = std::mem::take(&mut self.next);
        self.project(&mut next);
        self.next = next;
    }

    /// Removes the gradient part of `field`.
    pub fn project(&mut self, field: &mut [Values; 2]) {
        self.sides.wrap_faces(&self.mesh, field);
        divergence(&self.mesh, field, &mut self.excess);
        self.impulse.assign(&self.excess);
        self.poisson.solve(0.0, -1.0, &mut self.impulse);
        self.mesh.extend(&mut self.impulse);
        add_gradient(&self.mesh, -1.0, &self.impulse, field);
        self.sides.wrap_faces(&self.mesh, field);
    }

    /// Step 3, and the new velocity takes the place of the old.
    pub fn finish(&mut self, world: &dyn World, step: &Step) {
        let (tangents, flow) = (self.tangents(world, step.time + step.dt, 0.0), &mut self.flow);
        let kept = f64::from(step.variation.is_incremental);
        combine(&mut flow.potential, (kept, &flow.pressure), (1.0 / step.dt, &self.impulse));
        let rotational = if step.variation.is_rotational { -step.nu / 2.0 } else { 0.0 };
        combine(&mut flow.pressure, (1.0, &flow.potential), (rotational, &self.excess));
        self.mesh.extend(&mut flow.pressure);
        std::mem::swap(&mut flow.velocity, &mut self.next);
        self.sides.fill_ghosts(&self.mesh, &tangents, &mut flow.velocity);
        flow.last_step = Some(step.dt);
    }

    /// The most cells that the flow crosses in unit time; not a number if any value is not.
    pub fn crossing_rate(&self) -> f64 {
        let ([x, y], [u, v]) = (&self.mesh.0, &self.flow.velocity);
        let mut peaks = [0.0f64; LANES];
        vectorized!(_ => for i in 1..=x.cells {
            let lines = [&row(u, i)[1..=y.cells], &row(v, i)[1..=y.cells], &y.per_gap[1..=y.cells]];
            for ((u, v), per_gap) in lines[0].chunks(LANES).zip(lines[1].chunks(LANES)).zip(lines[2].chunks(LANES)) {
                for (((peak, u), v), per_gap) in peaks.iter_mut().zip(u).zip(v).zip(per_gap) {
                    *peak = peak.max(u.abs() * x.per_gap[i]).max(v.abs() * per_gap);
                }
            }
        });
        // A value that is not finite spreads to every cell in the projection.
        if self.flow.pressure[[1, 1]].is_finite() { peaks.into_iter().fold(0.0, f64::max) } else { f64::NAN }
    }

    pub fn velocity_at(&self, point: Point<2>) -> Point<2> {
        [0, 1].map(|axis| self.mesh.linear(&self.flow.velocity[axis], Place::of_component(axis), point))
    }
}
