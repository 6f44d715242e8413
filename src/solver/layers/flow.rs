//! The Navier–Stokes equations in vorticity form, with a wall velocity on each side: Eldredge, section 4.3.
//!
//! The state is the curl of the masked velocity, which includes a vortex sheet wherever the velocity
//! jumps. The velocity is C ψ + G φ + U∞, eq. 71, where L ψ = −ω and φ carries the jump's normal part.

use std::sync::Arc;

use ndarray::{Axis, Slice, Zip, s};

use super::convection::convect_vorticity;
use super::herk::{Equation, Stepper};
use super::schur::Constraint;
use super::{DirichletData, Field, GeometryError, Interface, Site};
use crate::numerics::elliptic::Unbounded;
use crate::numerics::grid::Grid;
use crate::numerics::vector::{Point, Vector, dot, norm};

/// All of an axis but its two ends.
const INNER: Slice = Slice { start: 1, end: Some(-1), step: 1 };

/// The boundary conditions of a flow at one moment, on the curves and at infinity.
#[derive(Clone)]
pub struct Walls {
    /// The fluid's velocity on each side of the curves.
    pub boundary: DirichletData<2>,
    /// The velocity of the wall itself at each point.
    pub velocities: Vec<Point<2>>,
    pub free_stream: Point<2>,
}

impl Walls {
    /// d · n ds at each point: the jump in the volume flux across the curve.
    fn fluxes(&self) -> impl Iterator<Item = f64> {
        self.boundary.jumps.iter().zip(self.boundary.interface.areas()).map(|(&jump, area)| dot(jump, area))
    }

    /// The xx, xy and yy parts of (d n + n d) ds at each point.
    /// This is Σ ds/ν, where Σ is the viscous double layer of eq. 64.
    pub(super) fn stresses(&self) -> impl Iterator<Item = Vector<3>> {
        let pairs = self.boundary.jumps.iter().zip(self.boundary.interface.areas());
        pairs.map(|(d, n)| Vector([2.0 * d[0] * n[0], d[0] * n[1] + d[1] * n[0], 2.0 * d[1] * n[1]]))
    }

    /// R (d · n) at the centres. By eq. 63b, this is the divergence of the masked velocity.
    pub(super) fn divergence(&self) -> Field {
        let mut divergence = Field::zeros(self.boundary.interface.grid.cells);
        self.boundary.interface.add_single_layer(Site::Centre, self.fluxes(), &mut divergence);
        divergence
    }
}

/// The walls with their potential φ, eq. 72. Walls that move only along themselves have none.
struct WallsAndPotential {
    walls: Walls,
    potential: Option<Field>,
}

impl WallsAndPotential {
    fn new(walls: Walls, solver: &mut Unbounded) -> Self {
        let DirichletData { interface, jumps, .. } = &walls.boundary;
        let is_sliding = |(flux, &jump): (f64, &Point<2>)| flux.abs() <= 1e-9 * interface.grid.h * norm(jump);
        if walls.fluxes().zip(jumps).all(is_sliding) {
            return Self { walls, potential: None };
        }
        let mut potential = walls.divergence();
        solver.solve(&mut potential);
        Self { walls, potential: Some(potential) }
    }
}

pub struct VorticitySolver {
    /// The total vorticity on the nodes, vortex sheets included.
    vorticity: Field,
    /// The multiplier t of eq. 63a times ds, over the last step: the force on each point, per density.
    pub multipliers: Vec<Point<2>>,
    now: WallsAndPotential,
    terms: Terms,
    stepper: Stepper,
}

impl VorticitySolver {
    /// The flow with this total `vorticity`. Call [`project`](Self::project) to impose the boundary conditions on it.
    pub fn new(vorticity: Field, walls: Walls) -> Self {
        let grid = walls.boundary.interface.grid;
        let shape = Site::Node.shape(&grid);
        let velocity = [(); 2].map(|()| Field::zeros(grid.cells));
        let mut solver = Unbounded::new(shape, grid.h);
        let stream = Field::zeros(shape);
        let multipliers = vec![Vector::ZERO; walls.velocities.len()];
        let now = WallsAndPotential::new(walls, &mut solver);
        let mut terms = Terms { grid, viscosity: 0.0, solver, stream, velocity };
        terms.accept(&vorticity, &now);
        Self { vorticity, multipliers, now, terms, stepper: Stepper::new(Constraint::Velocity, &grid, shape) }
    }

    /// Replaces the total vorticity and the boundary conditions, and recomputes the velocity.
    pub fn set(&mut self, vorticity: Field, walls: Walls) {
        self.vorticity = vorticity;
        self.now = WallsAndPotential::new(walls, &mut self.terms.solver);
        self.terms.accept(&self.vorticity, &self.now);
    }

    /// Imposes the walls' velocity at once, by a vortex sheet.
    pub fn project(&mut self) -> Result<(), GeometryError> {
        self.stepper.project(&mut self.terms, &mut self.vorticity, &self.now)
    }

    /// Advances eq. 73 by `dt`, given the walls at the step's middle and end, and the kinematic `viscosity`.
    pub fn step(&mut self, walls: [Walls; 2], viscosity: f64, dt: f64) -> Result<(), GeometryError> {
        let [middle, end] = walls.map(|walls| WallsAndPotential::new(walls, &mut self.terms.solver));
        self.terms.viscosity = viscosity;
        let on_fluid =
            self.stepper.step(&mut self.terms, &mut self.vorticity, [&self.now, &middle, &end], viscosity, dt)?;
        // The stepper gives the force on the fluid per cell volume. The force on the wall is the opposite.
        let cell = self.terms.grid.cell_volume();
        self.multipliers = on_fluid.as_chunks().0.iter().map(|&force| -cell * Vector(force)).collect();
        self.now = end;
        Ok(())
    }

    pub fn walls(&self) -> &Walls {
        &self.now.walls
    }

    /// The curl of the masked velocity.
    pub fn total_vorticity(&self) -> &Field {
        &self.vorticity
    }

    /// The fluid's own vorticity: the total less the sheets R (n × d), eq. 69.
    pub fn vorticity(&self) -> Field {
        let DirichletData { interface, jumps, .. } = &self.walls().boundary;
        let mut vorticity = self.vorticity.clone();
        let sheets = interface.areas().zip(jumps).map(|(n, d)| n[1] * d[0] - n[0] * d[1]);
        interface.add_single_layer(Site::Node, sheets, &mut vorticity);
        vorticity
    }

    /// The velocity, averaged to the centres.
    pub fn velocity(&self) -> &[Field; 2] {
        &self.terms.velocity
    }

    /// Each component of the velocity on the faces normal to it, without the faces on the grid's edge.
    pub fn face_velocity(&self) -> [Field; 2] {
        let stream = &self.terms.stream;
        let h = self.terms.grid.h;
        let Vector([u, v]) = self.walls().free_stream;
        let mut u = (&stream.slice(s![INNER, 1..]) - &stream.slice(s![INNER, ..-1])) / h + u;
        let mut v = (&stream.slice(s![..-1, INNER]) - &stream.slice(s![1.., INNER])) / h + v;
        if let Some(potential) = &self.now.potential {
            u += &((&potential.slice(s![1.., ..]) - &potential.slice(s![..-1, ..])) / h);
            v += &((&potential.slice(s![.., 1..]) - &potential.slice(s![.., ..-1])) / h);
        }
        [u, v]
    }

    /// The largest residual of the continuity equation 63b, over all cells but the outermost.
    pub fn divergence_error(&self) -> f64 {
        let [u, v] = self.face_velocity();
        let h = self.terms.grid.h;
        Zip::from(self.walls().divergence().slice(s![INNER, INNER]))
            .and(u.slice(s![1.., INNER]))
            .and(u.slice(s![..-1, INNER]))
            .and(v.slice(s![INNER, 1..]))
            .and(v.slice(s![INNER, ..-1]))
            .fold(0.0, |peak, walls, east, west, north, south| {
                ((east - west + north - south) / h - walls).abs().max(peak)
            })
    }

    /// The fluid's force on each point, per density: the multiplier less the momentum that crosses the wall, eq. 19.
    pub fn forces(&self) -> Vec<Point<2>> {
        let Walls { boundary, velocities, .. } = self.walls();
        let force = |(index, area)| {
            let crossing = dot(boundary.means[index] - velocities[index], area);
            self.multipliers[index] + crossing * boundary.jumps[index]
        };
        boundary.interface.areas().enumerate().map(force).collect()
    }
}

/// The vorticity equation as the time stepper sees it, with the fields that are derived from the vorticity.
struct Terms {
    grid: Grid<2>,
    viscosity: f64,
    solver: Unbounded,
    /// The stream function ψ on the nodes.
    stream: Field,
    /// The velocity of the last accepted vorticity, at the centres.
    velocity: [Field; 2],
}

impl Terms {
    /// Solves L ψ = −ω, eq. 72.
    fn find_stream(&mut self, vorticity: &Field) {
        Zip::from(&mut self.stream).and(vorticity).for_each(|stream, vorticity| *stream = -vorticity);
        self.solver.solve(&mut self.stream);
    }
}

impl Equation for Terms {
    type Prescribed = WallsAndPotential;
    const CONSTRAINT: Constraint = Constraint::Velocity;

    fn interface(prescribed: &WallsAndPotential) -> &Arc<Interface> {
        &prescribed.walls.boundary.interface
    }

    /// The explicit terms of eq. 70a: −Cᵀ N(v) − Cᵀ D R Σ, where N(v) = v·∇v and Σ = ν (d n + n d).
    fn rate(&self, vorticity: &Field, prescribed: &WallsAndPotential, rate: &mut Field) {
        rate.fill(0.0);
        convect_vorticity(vorticity, &self.velocity, self.grid.h, rate);
        let walls = &prescribed.walls;
        for (delta, stress) in walls.boundary.interface.deltas.iter().zip(walls.stresses()) {
            delta.spread_stress((-self.viscosity / self.grid.cell_volume() * stress).0, rate);
        }
    }

    /// The residual of eq. 70b: the prescribed velocity less the interpolated one, in x and y at each point.
    fn defect(&mut self, vorticity: &Field, WallsAndPotential { walls, potential }: &WallsAndPotential) -> Vec<f64> {
        self.find_stream(vorticity);
        let mut defects = Vec::with_capacity(2 * walls.velocities.len());
        for (delta, target) in walls.boundary.interface.deltas.iter().zip(walls.boundary.targets()) {
            let rotational = delta.curl().map(|stencil| stencil.read(&self.stream));
            let gradient = potential
                .as_ref()
                .map_or(Vector::ZERO, |phi| Vector(delta.divergence().map(|stencil| -stencil.read(phi))));
            defects
                .extend([0, 1].map(|axis| target[axis] - rotational[axis] - gradient[axis] - walls.free_stream[axis]));
        }
        defects
    }

    /// Finds the velocity by eq. 71, averaged to the centres.
    fn accept(&mut self, vorticity: &Field, WallsAndPotential { walls, potential }: &WallsAndPotential) {
        self.find_stream(vorticity);
        let [u, v] = &mut self.velocity;
        let Vector([far_u, far_v]) = walls.free_stream;
        let scale = 0.5 / self.grid.h;
        Zip::from(u)
            .and(v)
            .and(self.stream.slice(s![1.., 1..]))
            .and(self.stream.slice(s![..-1, ..-1]))
            .and(self.stream.slice(s![1.., ..-1]))
            .and(self.stream.slice(s![..-1, 1..]))
            .for_each(|u, v, north_east, south_west, south_east, north_west| {
                // The differences of ψ along the cell's two diagonals.
                let (rising, falling) = (north_east - south_west, south_east - north_west);
                *u = far_u + scale * (rising - falling);
                *v = far_v - scale * (rising + falling);
            });
        let Some(potential) = potential else { return };
        for (axis, velocity) in [Axis(0), Axis(1)].into_iter().zip(&mut self.velocity) {
            // Add G φ, by central differences, and by one-sided ones in the first and the last cell.
            let last = velocity.len_of(axis) - 1;
            for (cells, before, after) in [(1..last, 1, 1), (0..1, 0, 1), (last..last + 1, 1, 0)] {
                let scale = 1.0 / ((before + after) as f64 * self.grid.h);
                Zip::from(velocity.slice_axis_mut(axis, Slice::from(cells.clone())))
                    .and(potential.slice_axis(axis, Slice::from(cells.start - before..cells.end - before)))
                    .and(potential.slice_axis(axis, Slice::from(cells.start + after..cells.end + after)))
                    .for_each(|velocity, before, after| *velocity += scale * (after - before));
            }
        }
    }
}
