//! The membrane schemes in the projection solver, through the stream function or the vector potential.
//!
//! The periodic [`Coupling`] is used as it is, on a box with a margin beyond each side. In that margin the potential's
//! tangential part is reflected oddly about its value on the side, so the interpolant of DFIB crosses no wall.
//! Spreading is the exact adjoint of all this, and gives a force density that is free of divergence.

use std::array::from_fn;

use ndarray::{ArrayViewMutD, Axis};

use super::summed_potential::{AxialGauge, edges};
use crate::fluid::{Fluid, Step};
use crate::immersed::membrane::Markers;
use crate::immersed::membrane::mobility::{ImpulseResponse, Loads, Mobility};
use crate::numerics::elliptic::{Condition, Separable};
use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::{Mesh, Region, Values};
use crate::numerics::grid::{Faces, Grid, Slabs, curl_planes};
use crate::numerics::kernel::{Coupling, GridVelocity, Kernel, Scheme, Source};
use crate::numerics::vector::{Point, Vector};

/// The cells of margin: more than half of the widest kernel.
const MARGIN: usize = 5;

pub struct Potential<const D: usize> {
    pub coupling: Coupling<D>,
    /// The cells of margin along each axis. A periodic axis has none.
    margins: [usize; D],
    values: Slabs<D>,
    /// The uniform flow that the potential cannot hold.
    mean: Vector<D>,
    source: Source<D>,
    /// The last force that was spread, or the divergence-free part of the velocity.
    field: [Values; D],
    /// In 3D, the gauge in which the potential is a sum of the velocity, if the box and the scheme allow it.
    gauge: Option<AxialGauge>,
    /// In 3D without that gauge, a Poisson solver for each component of the potential.
    solvers: Vec<Separable<D>>,
    /// In 3D, scratch space for one component.
    component: Values,
}

/// The mean of one component of a vector field.
fn mean<const D: usize>(mesh: &Mesh<D>, field: &[Values; D], axis: usize) -> f64 {
    let faces = mesh.faces(axis);
    mesh.within(&faces, &field[axis]).sum::<f64>() / faces.iter().map(|range| range.len() as f64).product::<f64>()
}

/// An axis and a layer of the margin across it, with the two layers that it is a weighted sum of.
type Reflection = (Axis, usize, [(usize, f64); 2]);

/// The reflections that fill the margins around one component of the potential.
fn reflections<const D: usize>(mesh: &Mesh<D>, component: usize) -> Vec<Reflection> {
    let bounded = (0..D).filter(|&axis| !mesh.axes[axis].is_periodic);
    let layers = bounded.flat_map(|axis| (1..MARGIN).map(move |depth| (axis, depth))).flat_map(|(axis, depth)| {
        let low = MARGIN;
        let high = MARGIN + mesh.axes[axis].cells;
        match Staggering::of_curl::<D>(component)[axis] {
            Staggering::Face => [
                (Axis(axis), low - depth, [(low, 2.0), (low + depth, -1.0)]),
                (Axis(axis), high + depth, [(high, 2.0), (high - depth, -1.0)]),
            ],
            Staggering::Centre => [
                (Axis(axis), low - depth, [(low + depth - 1, 1.0), (low, 0.0)]),
                (Axis(axis), high + depth - 1, [(high - depth, 1.0), (low, 0.0)]),
            ],
        }
    });
    layers.collect()
}

fn reflect<const D: usize>(mesh: &Mesh<D>, component: usize, mut values: ArrayViewMutD<f64>) {
    for (axis, ghost, terms) in reflections(mesh, component) {
        let [a, b] = terms.map(|(layer, weight)| weight * &values.index_axis(axis, layer));
        values.index_axis_mut(axis, ghost).assign(&(a + b));
    }
}

/// The adjoint of [`reflect`].
fn fold<const D: usize>(mesh: &Mesh<D>, component: usize, mut values: ArrayViewMutD<f64>) {
    for (axis, ghost, terms) in reflections(mesh, component).into_iter().rev() {
        let beyond = values.index_axis(axis, ghost).to_owned();
        values.index_axis_mut(axis, ghost).fill(0.0);
        terms.into_iter().for_each(|(layer, weight)| values.index_axis_mut(axis, layer).scaled_add(weight, &beyond));
    }
}

impl<const D: usize> Potential<D> {
    pub fn new(mesh: &Mesh<D>, scheme: Scheme, kernel: Kernel) -> Self {
        let inner = mesh.grid();
        let margins = mesh.axes.each_ref().map(|axis| if axis.is_periodic { 0 } else { MARGIN });
        let grid = Grid {
            origin: inner.origin - inner.h * Point::from_fn(|axis| margins[axis] as f64),
            cells: from_fn(|axis| inner.cells[axis] + 2 * margins[axis]),
            h: inner.h,
        };
        let components = curl_planes::<D>().len();
        let solver = |component| Separable::new(mesh, Staggering::of_curl(component), [[Condition::Neumann; 2]; D]);
        let gauge = if scheme.reads_potential() { None } else { AxialGauge::of(mesh) };
        let mut coupling = Coupling::new(grid, scheme, kernel);
        coupling.has_coulomb_gauge = gauge.is_none();
        Self {
            coupling,
            gauge,
            margins,
            values: Slabs::zeros(grid, components),
            mean: Vector::ZERO,
            source: Source::zeros(grid, components),
            field: mesh.vector_zeros(),
            solvers: if D == 3 && gauge.is_none() { (0..D).map(solver).collect() } else { Vec::new() },
            component: if D == 3 { mesh.zeros() } else { Values::new() },
        }
    }

    /// Whether the potential is a sum of the velocity, which then has to be free of divergence.
    fn is_summed(&self) -> bool {
        D == 2 || self.gauge.is_some()
    }

    pub fn flow(&self) -> GridVelocity<'_, D> {
        GridVelocity { unknown: &self.values, mean: self.mean }
    }

    /// The first half of the markers' step: their midpoints, their force on the fluid, and half of their move.
    pub fn begin_step(&mut self, markers: &mut Markers<D>, fluid: &mut Fluid<D>, step: &Step) {
        markers.predict_midpoints(&self.coupling, self.flow(), step.dt);
        markers.predict_masses_and_grab(self.coupling.grid.h, step.dt);
        markers.load_midpoints(&self.coupling.grid, step.density, step.dt);
        markers.advance_masses(step.dt);
        self.spread(&markers.loads().collect::<Vec<_>>(), fluid);
        fluid.mesh.add_vector(&mut fluid.explicit, step.dt / step.density, &self.field);
        markers.advance(&self.coupling, self.flow(), step.dt / 2.0);
    }

    /// Finds the potential of the fluid's velocity. Direct forcing leaves a divergence in the velocity, which a sum
    /// cannot represent. So if `is_forced`, a copy of the velocity is projected before it is summed.
    pub fn follow(&mut self, fluid: &mut Fluid<D>, is_forced: bool) {
        if is_forced && self.is_summed() {
            self.field.clone_from(&fluid.velocity);
            fluid.project(&mut self.field);
            return self.follow_field(&fluid.mesh);
        }
        self.integrate(&fluid.mesh, &fluid.velocity);
    }

    fn follow_field(&mut self, mesh: &Mesh<D>) {
        let mut field = std::mem::replace(&mut self.field, from_fn(|_| Values::new()));
        field.iter_mut().for_each(|part| mesh.wrap(part));
        self.integrate(mesh, &field);
        self.field = field;
    }

    /// The mobility of markers at `positions`, where `diffusion` is τ ν. The state of `fluid` stays as it is: only the
    /// scratch space of its elliptic solvers is used.
    pub fn mobility<'a>(
        &self,
        fluid: &'a mut Fluid<D>,
        density: f64,
        positions: Vec<Vec<Point<D>>>,
        diffusion: f64,
    ) -> Mobility<D, ProjectionResponse<'a, D>> {
        let potential = Self::new(&fluid.mesh, self.coupling.scheme, self.coupling.kernel);
        Mobility::new(ProjectionResponse { potential, fluid, diffusion }, density, positions)
    }

    /// For each row of a region of the mesh: its place in a field, and its slab, row and first column in the coupling's grid.
    fn rows(&self, mesh: &Mesh<D>, region: &Region<D>) -> Vec<(std::ops::Range<usize>, isize, usize, usize)> {
        let shifted = |(first, row): ([usize; D], _)| {
            let first: [usize; D] = from_fn(|axis| first[axis] - GHOSTS + self.margins[axis]);
            (row, first[0] as isize, if D == 3 { first[1] } else { 0 }, first[D - 1])
        };
        mesh.rows(region).map(shifted).collect()
    }

    fn integrate(&mut self, mesh: &Mesh<D>, velocity: &[Values; D]) {
        match self.gauge {
            Some(gauge) => {
                self.mean = gauge.mean(mesh, velocity);
                for component in gauge.components() {
                    gauge.sum(mesh, velocity, component, &mut self.component);
                    self.store(mesh, component, &edges(mesh, component));
                }
            }
            None if D == 2 => self.sum_stream_function(mesh, velocity),
            None => self.solve_for_potential(mesh, velocity),
        }
        for component in self.components() {
            self.values.update(component, |a| reflect(mesh, component, a));
        }
    }

    /// The components of the potential that may differ from zero.
    fn components(&self) -> Vec<usize> {
        self.gauge.map_or_else(|| (0..self.values.components).collect(), |gauge| gauge.components().into())
    }

    /// Copies a region of the scratch field `self.component` into one component of the potential.
    fn store(&mut self, mesh: &Mesh<D>, component: usize, region: &Region<D>) {
        for (from, slab, row, column) in self.rows(mesh, region) {
            self.values.row_mut(slab, component, row)[column..][..from.len()].copy_from_slice(&self.component[from]);
        }
    }

    /// The adjoint of [`store`](Self::store), from the source that was spread.
    fn fetch(&mut self, mesh: &Mesh<D>, component: usize, region: &Region<D>) {
        self.component.fill(0.0);
        for (to, slab, row, column) in self.rows(mesh, region) {
            let length = to.len();
            self.component[to].copy_from_slice(&self.source.values.row(slab, component, row)[column..][..length]);
        }
    }

    /// The nodes of a 2D box along each axis, without those that repeat.
    fn nodes(mesh: &Mesh<D>) -> [usize; 2] {
        [0, 1].map(|axis| mesh.axes[axis].cells + usize::from(!mesh.axes[axis].is_periodic))
    }

    /// ψ is the sum of the flow along the bottom of the box, and from there up each column.
    fn sum_stream_function(&mut self, mesh: &Mesh<D>, velocity: &[Values; D]) {
        self.mean =
            Vector::from_fn(|axis| if mesh.axes[1 - axis].is_periodic { mean(mesh, velocity, axis) } else { 0.0 });
        let h = self.coupling.grid.h;
        let [columns, rows] = Self::nodes(mesh);
        let mut bottom = 0.0;
        for i in 0..columns {
            let first = (i + GHOSTS) * mesh.strides[0] + GHOSTS;
            let mut psi = bottom;
            let column = &mut self.values.row_mut((i + self.margins[0]) as isize, 0, 0)[self.margins[1]..][..rows];
            for (node, u) in column.iter_mut().zip(&velocity[0][first..]) {
                *node = psi;
                psi += h * (u - self.mean[0]);
            }
            bottom -= h * (velocity[1][first] - self.mean[1]);
        }
    }

    /// −L a = ∇ × u, eq. 3.3 of Bao et al., where a has no part along a wall.
    fn solve_for_potential(&mut self, mesh: &Mesh<D>, velocity: &[Values; D]) {
        self.mean = Vector::from_fn(|axis| if mesh.axes[axis].is_periodic { mean(mesh, velocity, axis) } else { 0.0 });
        for component in 0..D {
            mesh.curl(velocity, component, &mut self.component);
            self.solvers[component].solve(0.0, 1.0, &mut self.component);
            self.store(mesh, component, &mesh.unknowns(Staggering::of_curl(component)));
        }
    }

    /// Sets `field` to the force density of `loads`. Each step of [`integrate`](Self::integrate) is undone
    /// in reverse order by its adjoint.
    fn spread(&mut self, loads: &Loads<D>, fluid: &mut Fluid<D>) {
        let mesh = &fluid.mesh;
        let grid = self.coupling.grid;
        self.source.values.values_mut().fill(0.0);
        self.coupling.spread(loads.iter().copied(), &mut self.source, grid.slabs_per_part());
        for component in self.components() {
            self.source.values.update(component, |a| fold(mesh, component, a));
        }
        self.field.iter_mut().for_each(|field| field.fill(0.0));
        match self.gauge {
            Some(gauge) => {
                for component in gauge.components() {
                    self.fetch(mesh, component, &edges(mesh, component));
                    gauge.sum_force(mesh, component, &mut self.component, &mut self.field);
                }
            }
            None if D == 2 => self.sum_force(mesh),
            None => self.solve_for_force(mesh),
        }
        // The adjoint of taking the mean flow out. A solved potential leaves out the mean along each periodic axis.
        // A summed potential represents every mean flow that a force can change, unless all axes are periodic.
        let is_summed = self.is_summed();
        for axis in (0..D).filter(|&axis| if is_summed { mesh.is_periodic() } else { mesh.axes[axis].is_periodic }) {
            let shift = self.source.mean[axis] * grid.volume() / mesh.grid().volume() - mean(mesh, &self.field, axis);
            mesh.rows(&mesh.faces(axis))
                .for_each(|(_, row)| self.field[axis][row].iter_mut().for_each(|f| *f += shift));
        }
        if is_summed {
            fluid.project(&mut self.field);
        }
    }

    /// The adjoint of [`sum_stream_function`](Self::sum_stream_function).
    fn sum_force(&mut self, mesh: &Mesh<D>) {
        let h = self.coupling.grid.h;
        let [columns, rows] = Self::nodes(mesh);
        let mut beyond = 0.0;
        let is_unknown =
            |axis: usize, index: usize| mesh.axes[axis].unknowns(Staggering::Face).contains(&(index + GHOSTS));
        for i in (0..columns).rev() {
            let first = (i + GHOSTS) * mesh.strides[0] + GHOSTS;
            let mut above = 0.0;
            if is_unknown(1, 0) && i < mesh.axes[0].cells {
                self.field[1][first] = -h * beyond;
            }
            let column = &self.source.values.row((i + self.margins[0]) as isize, 0, 0)[self.margins[1]..][..rows];
            let faces = if is_unknown(0, i) { mesh.axes[1].cells } else { 0 };
            for (j, torque) in column.iter().enumerate().rev() {
                if j < faces {
                    self.field[0][first + j] = h * above;
                }
                above += torque;
            }
            beyond += above;
        }
    }

    /// The adjoint of [`solve_for_potential`](Self::solve_for_potential).
    fn solve_for_force(&mut self, mesh: &Mesh<D>) {
        for component in 0..D {
            self.fetch(mesh, component, &mesh.unknowns(Staggering::of_curl(component)));
            self.solvers[component].solve(0.0, 1.0, &mut self.component);
            mesh.wrap(&mut self.component);
            mesh.add_curl_of_potential(1.0, &self.component, component, &mut self.field);
        }
    }

    /// Adds to `density` the membranes' present force, spread in the conventional way, as far as it lies within the box.
    pub fn spread_plainly(&self, markers: &Markers<D>, mesh: &Mesh<D>, density: &mut [Values; D]) {
        let mut padded = Slabs::zeros(self.coupling.grid, D);
        for body in &markers.bodies {
            self.coupling.spread_plainly::<Faces>(&body.positions, &body.forces_at(&body.positions), &mut padded);
        }
        for (axis, density) in density.iter_mut().enumerate() {
            for (to, slab, row, column) in self.rows(mesh, &mesh.faces(axis)) {
                density[to].iter_mut().zip(&padded.row(slab, axis, row)[column..]).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}

/// The projection solver's part of the mobility, with a potential of its own.
pub struct ProjectionResponse<'a, const D: usize> {
    potential: Potential<D>,
    fluid: &'a mut Fluid<D>,
    /// τ ν.
    diffusion: f64,
}

impl<const D: usize> ImpulseResponse<D> for ProjectionResponse<'_, D> {
    fn coupling(&self) -> &Coupling<D> {
        &self.potential.coupling
    }

    fn respond(&mut self, loads: &Loads<D>) {
        self.potential.spread(loads, self.fluid);
        if self.diffusion > 0.0 {
            self.fluid.diffuse(self.diffusion, &mut self.potential.field);
            self.fluid.project(&mut self.potential.field);
        }
        self.potential.follow_field(&self.fluid.mesh);
    }

    fn flow(&self) -> GridVelocity<'_, D> {
        self.potential.flow()
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;
    use crate::immersed::membrane::mobility::tests::{check_symmetric_and_positive, random_vectors};

    #[test]
    fn the_mobility_is_symmetric_and_positive_and_leaves_the_flow_as_it_was() {
        fn check<const D: usize>(scheme: Scheme, has_walls: bool) {
            let mut fluid = Fluid::on_grid(Grid { origin: Vector::ZERO, cells: [12; D], h: 1.0 / 12.0 }, has_walls);
            fluid.add_velocity(0.0, |axis, point: Point<D>| (7.0 * point[(axis + 1) % D]).sin()).unwrap();
            let mut potential = Potential::new(&fluid.mesh, scheme, scheme.usual_kernel());
            potential.follow(&mut fluid, false);
            let state = |fluid: &Fluid<D>| {
                let fields = fluid.velocity.iter().chain(&fluid.force).chain([&fluid.pressure]);
                let values: Vec<_> = fields.map(|field| field.to_vec()).collect();
                (values, potential.flow().unknown.values().to_vec())
            };
            let before = state(&fluid);
            let [inviscid, viscous] = [0.0, 0.003].map(|diffusion| {
                let mobility = potential.mobility(&mut fluid, 2.0, random_vectors(3, 0.05, 0.95), diffusion);
                check_symmetric_and_positive(mobility, &format!("{scheme} in {D}D, walls: {has_walls}"))
            });
            assert!(viscous < 0.9 * inviscid, "{scheme}");
            assert!(state(&fluid) == before);
        }
        for scheme in Scheme::iter().filter(|scheme| scheme.is_staggered()) {
            for has_walls in [false, true] {
                check::<2>(scheme, has_walls);
                check::<3>(scheme, has_walls);
            }
        }
    }
}
