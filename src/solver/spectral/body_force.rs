//! Exchanging fields with the cell centres of a 2D grid that fills the same box, such as an IB2d case's own.
//! Where those are not the solver's own points, values are interpolated linearly. Lists have y varying fastest.

use super::fluid::PeriodicFluid;
use super::unknown::Unknown;
use crate::numerics::grid::operators::curl_of_faces;
use crate::numerics::grid::samples::{SampleAxis, Samples};
use crate::numerics::grid::{Centres, Faces, Field, Grid, Location};

impl PeriodicFluid<2> {
    /// Whether the velocity lives on the centres of `grid`.
    fn is_collocated_on(&self, grid: &Grid<2>) -> bool {
        matches!(&self.unknown, Unknown::Velocity(u) if u.grid.cells == grid.cells)
    }

    pub fn velocity_on(&self, grid: &Grid<2>) -> [Vec<f64>; 2] {
        if self.is_collocated_on(grid) {
            let u = self.unknown.values();
            return [0, 1].map(|axis| u.slab_range().map(|slab| u.row(slab, axis, 0)).collect::<Vec<_>>().concat());
        }
        let velocity = self.velocity().into_samples();
        [0, 1].map(|axis| velocity[axis].on_lattice(&grid.centres()))
    }

    /// Adds a `force` per volume on `grid` to the forces that have been spread.
    pub fn receive_body_force(&mut self, grid: &Grid<2>, force: &[Vec<f64>; 2]) {
        let is_on_own_points = self.is_collocated_on(grid);
        let own = self.source.values.grid;
        let source = &mut self.source;
        source.is_touched.fill(true);
        if let Unknown::Potential(_) = self.unknown {
            let mut faces = Field::<2, Faces>::zeros(own);
            let mut curl = Field::ring(own, 1);
            add_body_force(&mut faces, grid, force);
            for slab in faces.slab_range() {
                curl_of_faces(&faces, slab, &mut curl);
                add(source.values.row_mut(slab, 0, 0), curl.row(slab, 0, 0));
            }
            (0..2).for_each(|axis| source.mean[axis] += faces.view(axis).sum() / own.cell_count() as f64);
            return;
        }
        for (axis, part) in force.iter().enumerate() {
            let moved = if is_on_own_points { part } else { &sampled::<Centres>(&own, axis, grid, part) };
            let rows = moved.chunks(own.cells[1]);
            rows.zip(0..).for_each(|(row, slab)| add(source.values.row_mut(slab, axis, 0), row));
        }
    }
}

/// Adds a `force` per volume on `grid` to a whole field on the faces.
pub fn add_body_force(faces: &mut Field<2, Faces>, grid: &Grid<2>, force: &[Vec<f64>; 2]) {
    let own = faces.grid;
    for (axis, part) in force.iter().enumerate() {
        for (row, slab) in sampled::<Faces>(&own, axis, grid, part).chunks(own.cells[1]).zip(0..) {
            add(faces.row_mut(slab, axis, 0), row);
            faces.wrap(slab, axis);
        }
    }
}

/// `values` on the centres of `grid`, wherever a `component` at the location `L` lives on the grid `own`.
fn sampled<L: Location>(own: &Grid<2>, component: usize, grid: &Grid<2>, values: &[f64]) -> Vec<f64> {
    let axes = [0, 1].map(|axis| SampleAxis::of_grid(grid, axis, 0.5, grid.cells[axis], true));
    Samples::in_plane(values, axes).on_lattice(&own.points(L::offset(component)))
}

fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
