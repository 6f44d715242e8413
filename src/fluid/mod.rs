//! The incompressible Navier–Stokes equations in a 2D or 3D box with any sides, by a projection method.
//!
//! Every method is a variation of the general procedure of D. L. Brown, R. Cortez and M. L. Minion, as S.-Y.
//! Yang's slides
//! "Direct-forcing immersed boundary projection methods for fluid-solid interaction problems" (2024) give it:
//!
//! ```text
//!     (1)  (u* − uⁿ)/Δt + ∇·(u u) + ∇q = ν ∇² (θ u* + (1 − θ) uⁿ) + f
//!     (2)  uⁿ⁺¹ = u* − Δt ∇φ,   ∇·uⁿ⁺¹ = 0
//!     (3)  p = q + φ,   less ½ν ∇·u* in the rotational form
//! ```
//!
//! Pressure and forces are stored divided by the density.
//!
//! The projection solver calls these methods of [`Fluid`] in each step, and adds the bodies' forces between them:
//!
//! | Method | What holds afterwards |
//! |---|---|
//! | `side_values` | The boundary values at the end of the step are known |
//! | `begin` | `explicit` is Δt (ν ∇²uⁿ − ∇q + body force + buoyancy) plus boundary terms, and `force` is zero |
//! | `advect` | `explicit` includes −Δt ∇·(u u) |
//! | `solve_momentum` | `next` is u*, by (1) |
//! | `project_next` | `next` is uⁿ⁺¹, by (2) |
//! | `finish` | `velocity` is uⁿ⁺¹ and `pressure` is p, by (3) |
//!
//! Direct forcing may have a relaxation time τ > Δt: see [`Step::relaxation`].
//! Then τ replaces Δt in the implicit viscous operator.

mod boundary;
mod method;

use std::array::from_fn;
use std::f64::consts::SQRT_2;

pub use self::boundary::{BoundaryConditions, SideValues, SideVelocities};
pub use self::method::{AdvectionStep, Projection, Step, ViscousStep};
use crate::error::{Error, Result};
use crate::input::expr::Expr;
use crate::numerics::elliptic::{Condition, Separable};
use crate::numerics::grid::Grid;
use crate::numerics::grid::axis::{GridAxis, Staggering};
use crate::numerics::grid::differences::Flux;
use crate::numerics::grid::mesh::{Mesh, Values, indices};
use crate::numerics::grid::samples::Samples;
use crate::numerics::grid::sides::{Side, Sides};
use crate::numerics::parallel;
use crate::numerics::vector::Point;
use crate::text::number;

/// The parameter a of Twizell, Gumel and Arigu's (TGA) viscous step. This value makes the two implicit factors equal.
const TGA: f64 = 2.0 - SQRT_2;

/// The state of the flow, with the work space and the elliptic solvers of a step.
pub struct Fluid<const D: usize> {
    pub mesh: Mesh<D>,
    pub boundary: BoundaryConditions,
    /// A force per volume: for each component, a function of place and time.
    pub body_force: Option<Vec<Expr>>,
    /// The acceleration by buoyancy in the next step: a field for each component, or none at all.
    pub buoyancy: Vec<Values>,
    pub velocity: [Values; D],
    pub pressure: Values,
    /// The force that the immersed bodies exert.
    /// During a step it is the sum so far; between steps it is the last step's.
    pub force: [Values; D],
    /// The last step's q + φ, for Kim and Moin's boundary condition.
    potential: Values,
    /// The last step's ∇·(u u), for the Adams–Bashforth extrapolation.
    pub advection: [Values; D],
    /// The last step's length.
    /// It is `None` at the start and after a jump in the velocity, so that nothing is extrapolated.
    pub last_step: Option<f64>,
    /// During a step: u*, then uⁿ⁺¹.
    pub next: [Values; D],
    /// During a step: Δt times the explicit terms of (1), without `force`.
    pub explicit: [Values; D],
    /// ∇·u* in the last projection.
    divergence: Values,
    /// Δt φ in the last projection.
    impulse: Values,
    /// The Helmholtz solver for each component of the velocity.
    viscous: [Separable<D>; D],
    /// The Poisson solver for φ, with Neumann conditions on every side that is not periodic.
    pub poisson: Separable<D>,
}

impl<const D: usize> Fluid<D> {
    /// A fluid at rest.
    pub fn new(mesh: Mesh<D>, sides: Sides) -> Self {
        let ends = from_fn(|axis| {
            sides.0[axis].map(|side| if side == Side::Given { Condition::Dirichlet } else { Condition::Neumann })
        });
        Self {
            boundary: BoundaryConditions { sides, velocities: Default::default() },
            body_force: None,
            buoyancy: Vec::new(),
            velocity: mesh.vector_zeros(),
            pressure: mesh.zeros(),
            force: mesh.vector_zeros(),
            potential: mesh.zeros(),
            advection: mesh.vector_zeros(),
            last_step: None,
            next: mesh.vector_zeros(),
            explicit: mesh.vector_zeros(),
            divergence: mesh.zeros(),
            impulse: mesh.zeros(),
            viscous: from_fn(|axis| Separable::new(&mesh, Staggering::of_velocity(axis), ends)),
            poisson: Separable::new(&mesh, Staggering::of_cells(), [[Condition::Neumann; 2]; D]),
            mesh,
        }
    }

    /// A fluid at rest on equal cells, in a box that is periodic or has walls all round.
    pub fn on_grid(grid: Grid<D>, has_walls: bool) -> Self {
        let lines = |axis: usize| {
            (0..=grid.cells[axis]).map(|line| grid.origin[axis] + line as f64 * grid.h).collect::<Vec<_>>()
        };
        let sides = Sides(from_fn(|axis| [if has_walls && axis < D { Side::Given } else { Side::Periodic }; 2]));
        Self::new(Mesh::new(from_fn(|axis| GridAxis::new(&lines(axis), !has_walls))), sides)
    }

    /// Whether the grid is large enough for a step to be shared among threads.
    pub fn is_parallel(&self) -> bool {
        self.mesh.parts() > 1
    }

    /// The velocity's boundary values at the time `span` after the start of `step`.
    pub fn side_values(&self, step: &Step, span: f64) -> Result<SideValues> {
        self.boundary.values(&self.mesh, &self.velocity, step.time + span, span)
    }

    /// Sets `explicit` to the viscous, pressure, body-force and buoyancy terms of (1), and clears `force`.
    /// `sides` holds the boundary values at the end of the step.
    ///
    /// A body force that is not finite is an error, and leaves the state unchanged.
    pub fn begin(&mut self, step: &Step, sides: &SideValues) -> Result<()> {
        let Self { mesh, velocity, explicit, pressure, body_force, buoyancy, .. } = self;
        let time = step.time + step.implicitness() * step.dt;
        let mut is_finite = [true; D];
        each_component(mesh, explicit.iter_mut().zip(&mut is_finite), |axis, (explicit, is_finite)| {
            let at = Staggering::of_velocity::<D>(axis);
            let faces = mesh.faces(axis);
            let factors = [step.dt * step.nu, if step.splitting.is_incremental { -step.dt } else { 0.0 }];
            mesh.laplacian_and_gradient(axis, factors, [&velocity[axis], pressure], explicit);
            if let Some(force) = body_force.as_ref().and_then(|parts| parts.get(axis)) {
                let lines = from_fn::<_, D, _>(|along| &mesh.axes[along].positions(at[along])[faces[along].clone()]);
                let mut rows = mesh.rows(&faces);
                let factor = step.dt / step.density;
                force.on_lattice(lines, time, |values| {
                    let (_, row) = rows.next().expect("the lattice is that of the faces");
                    explicit[row].iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
                    *is_finite &= values.iter().fold(true, |so_far, value| so_far & value.is_finite());
                });
            }
            if let Some(buoyancy) = buoyancy.get(axis) {
                mesh.add(&faces, explicit, [(step.dt, buoyancy)]);
            }
        });
        if let Some(axis) = is_finite.iter().position(|is_finite| !is_finite) {
            let time = number(time);
            return Err(Error::Input(format!(
                "fluid.force.{axis}: it is not finite at t = {time}. Make it finite in the whole box until time.end"
            )));
        }
        each_component(mesh, self.force.iter_mut(), |_, force| force.fill(0.0));
        // The momentum equation is solved for the increment u* − uⁿ. The increment's boundary values move to the
        // right-hand side here, which leaves homogeneous boundary conditions.
        let slip = if step.splitting.slips { Some((step.dt, &self.potential[..])) } else { None };
        sides.add_viscous_change(mesh, step.implicitness() * step.relaxation * step.nu, velocity, slip, explicit);
        Ok(())
    }

    /// Adds −Δt ∇·(u u) to `explicit`. The caller passes `midway`, the boundary values at the middle of the step,
    /// exactly if the method is [`AdvectionStep::UpwindMidpoint`].
    pub fn advect(&mut self, step: &Step, midway: Option<&SideValues>) {
        match midway {
            Some(sides) => self.advect_upwind(step, sides),
            None => self.advect_centred(step),
        }
    }

    /// Predicts the velocity at the middle of the step, in `next`, and takes its upwind fluxes.
    fn advect_upwind(&mut self, step: &Step, sides: &SideValues) {
        let Self { mesh, velocity, explicit, force, advection, next, .. } = self;
        let dt = step.dt;
        let components = advection.iter_mut().zip(&mut *next).zip(&mut self.viscous);
        each_component(mesh, components, |axis, ((advection, next), viscous)| {
            mesh.advection(Flux::Upwind, velocity, axis, advection);
            viscous.load([(0.5, &explicit[axis]), (dt / 2.0, &force[axis]), (-dt / 2.0, advection)]);
            // Smoothing the increment keeps the predictor stable at any viscosity.
            viscous.invert(1.0, TGA / 2.0 * step.relaxation * step.nu).store([(1.0, &velocity[axis])], next);
        });
        self.boundary.impose(mesh, sides, next);
        each_component(mesh, advection.iter_mut().zip(explicit), |axis, (advection, explicit)| {
            mesh.advection(Flux::Upwind, next, axis, advection);
            mesh.add(&mesh.faces(axis), explicit, [(-dt, advection)]);
        });
    }
    /// Takes centred fluxes of uⁿ. Adams–Bashforth extrapolates them, with weights that allow for unequal steps.
    fn advect_centred(&mut self, step: &Step) {
        let Self { mesh, velocity, explicit, advection, next, .. } = self;
        let dt = step.dt;
        let ratio = match self.last_step {
            Some(last) if step.splitting.advection == AdvectionStep::AdamsBashforth => dt / last,
            _ => 0.0,
        };
        // `next` is free until the momentum solve, so it holds the present fluxes until they replace the last step's.
        each_component(mesh, next.iter_mut().zip(explicit), |axis, (present, explicit)| {
            mesh.advection(Flux::Centred, velocity, axis, present);
            let terms = [(-dt * (1.0 + ratio / 2.0), &present[..]), (dt * ratio / 2.0, &advection[axis])];
            mesh.add(&mesh.faces(axis), explicit, terms);
        });
        std::mem::swap(advection, next);
    }

    /// Solves (1) for u*, in `next`, with the present `force`.
    /// A correction stage may call this again with another force.
    pub fn solve_momentum(&mut self, step: &Step, sides: &SideValues) {
        let diffusion = step.relaxation * step.nu;
        each_component(&self.mesh, self.next.iter_mut().zip(&mut self.viscous), |axis, (next, viscous)| {
            viscous.load([(1.0, &self.explicit[axis]), (step.dt, &self.force[axis])]);
            if step.splitting.viscous == ViscousStep::Tga {
                // With S = (1 − ½a Δt νL)⁻¹, TGA's operator (1 + (½ − a) Δt νL) S² is (1 + k) S² − k S.
                let k = (1.0 - 2.0 * TGA) / TGA;
                viscous.invert_twice(1.0, TGA / 2.0 * diffusion, [-k, 1.0 + k]);
            } else {
                viscous.invert(1.0, step.implicitness() * diffusion);
            }
            viscous.store([(1.0, &self.velocity[axis])], next);
        });
        sides.set_normals(&mut self.next);
    }

    /// Solves (2), which turns `next` from u* into uⁿ⁺¹. Direct forcing can leave uⁿ with some divergence, and uⁿ⁺¹
    /// keeps the fraction [`Step::remainder`] of that.
    pub fn project_next(&mut self, step: &Step) {
        let mut next = std::mem::replace(&mut self.next, from_fn(|_| Values::new()));
        self.project_partly(&mut next, step.remainder());
        self.next = next;
    }

    /// Makes `field` divergence-free by subtracting a gradient. Its net flux through the sides must be zero.
    pub fn project(&mut self, field: &mut [Values; D]) {
        self.project_partly(field, 0.0);
    }

    /// Replaces `field` by (1 − `diffusion` L)⁻¹ `field`, with the velocity's boundary conditions made homogeneous.
    pub fn diffuse(&mut self, diffusion: f64, field: &mut [Values; D]) {
        self.viscous.iter_mut().zip(field).for_each(|(viscous, part)| viscous.solve(1.0, diffusion, part));
    }

    /// Subtracts a gradient from `field`, so that its divergence becomes `remainder` times that of `velocity`.
    fn project_partly(&mut self, field: &mut [Values; D], remainder: f64) {
        let Self { mesh, divergence, impulse, .. } = self;
        (0..D).filter(|&axis| mesh.axes[axis].is_periodic).for_each(|axis| mesh.extend_along(axis, &mut field[axis]));
        mesh.divergence(field, divergence);
        if remainder > 0.0 {
            // `impulse` is work space here. The Poisson solve overwrites it.
            mesh.divergence(&self.velocity, impulse);
            mesh.add(&mesh.cells(), divergence, [(-remainder, impulse)]);
        }
        self.poisson.load([(1.0, divergence)]).invert(0.0, -1.0).store([], impulse);
        mesh.extend(impulse);
        mesh.add_gradient(-1.0, impulse, field);
    }

    /// Updates the pressure by (3), and makes uⁿ⁺¹ the velocity.
    pub fn finish(&mut self, step: &Step, sides: &SideValues) {
        let Self { mesh, pressure, potential, .. } = self;
        let kept = if step.splitting.is_incremental { 1.0 } else { 0.0 };
        let rotational = if step.splitting.is_rotational { -step.nu / 2.0 * step.relaxation / step.dt } else { 0.0 };
        // `potential` becomes q + φ, and `pressure` is that plus the rotational term.
        mesh.combine(&mesh.cells(), potential, [(kept, pressure), (1.0 / step.dt, &self.impulse)]);
        mesh.combine(&mesh.cells(), pressure, [(1.0, potential), (rotational, &self.divergence)]);
        mesh.wrap(potential);
        mesh.extend(pressure);
        std::mem::swap(&mut self.velocity, &mut self.next);
        self.boundary.impose(mesh, sides, &mut self.velocity);
        self.last_step = Some(step.dt);
    }

    /// Adds `extra(axis, point)` to the velocity, imposes the boundary conditions, and projects the result.
    /// Invalid boundary values are an error, and leave the state unchanged.
    pub fn add_velocity(&mut self, time: f64, mut extra: impl FnMut(usize, Point<D>) -> f64) -> Result<()> {
        let mesh = &self.mesh;
        let mut velocity = self.velocity.clone();
        for (axis, field) in velocity.iter_mut().enumerate() {
            let at = Staggering::of_velocity(axis);
            indices(mesh.faces(axis))
                .for_each(|index| field[mesh.offset(index)] += extra(axis, mesh.position(at, index)));
        }
        // At the start of a run each outflow face takes the value next to it, as it would after a very long step.
        let sides = self.boundary.values(mesh, &velocity, time, if time == 0.0 { f64::MAX } else { 0.0 })?;
        sides.set_normals(&mut velocity);
        self.project(&mut velocity);
        self.boundary.impose(&self.mesh, &sides, &mut velocity);
        self.velocity = velocity;
        self.last_step = None;
        Ok(())
    }

    /// The fields that one step hands to the next, in the order in which checkpoints hold them.
    pub fn state(&self) -> impl Iterator<Item = &Values> {
        self.velocity.iter().chain(&self.force).chain(&self.advection).chain([&self.pressure, &self.potential])
    }

    pub fn state_mut(&mut self) -> impl Iterator<Item = &mut Values> {
        let vectors = self.velocity.iter_mut().chain(&mut self.force).chain(&mut self.advection);
        vectors.chain([&mut self.pressure, &mut self.potential])
    }

    /// Zeroes the work space, where a failed step may have left values that are not finite.
    pub fn clear_scratch(&mut self) {
        let scalars = [&mut self.divergence, &mut self.impulse];
        self.next.iter_mut().chain(&mut self.explicit).chain(scalars).for_each(|field| field.fill(0.0));
    }

    pub fn velocity_samples(&self) -> Vec<Samples<'_>> {
        (0..D).map(|axis| self.mesh.samples(Staggering::of_velocity(axis), &self.velocity[axis])).collect()
    }
}

/// Does `work` with the axis of each component and its entry in `parts`, on a thread each if the grid is large enough.
fn each_component<const D: usize, Part: Send>(
    mesh: &Mesh<D>,
    parts: impl ExactSizeIterator<Item = Part> + Send,
    work: impl Fn(usize, Part) + Sync,
) {
    parallel::each_if(mesh.parts() > 1, parts.enumerate(), &|(axis, part)| work(axis, part));
}
