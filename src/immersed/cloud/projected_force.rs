//! The three ways to compute the divergence-free part of the particles' force.

use std::array::from_fn;

use super::blob::Blob;
use super::padded::PaddedField;
use super::patch::{Patch, Term};
use crate::fluid::Fluid;
use crate::named::named;
use crate::numerics::elliptic::Unbounded;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::mesh::Values;
use crate::numerics::parallel;
use crate::numerics::vector::{Point, Vector};

named! {
    /// How the projected blobs are summed.
    BlobSum {
        /// Samples the blobs on the grid, then projects them (eq. 6)
        #[strum(message = "Grid")]
        Grid,
        /// Sums each blob's exact projection K over every cell (eq. 10)
        #[strum(message = "Direct")]
        Direct,
        /// Takes the grid's Laplacian of K near each particle, then one Poisson solve (eq. 30)
        #[strum(message = "Local")]
        Local,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spreading {
    pub sum: BlobSum,
    /// The blob's radius ε.
    pub radius: f64,
    /// The cells beyond the blob that the local sum covers: C.
    pub margin: f64,
    /// Whether a particle near a wall has a mirror image beyond it.
    pub has_images: bool,
}

/// A position, and a force over the density.
pub type PointForce<const D: usize> = (Point<D>, Vector<D>);

#[derive(Default)]
pub struct Projector {
    /// In a box with sides: the infinite-domain solver, and the cells that it has beyond each side.
    unbounded: Option<(Unbounded, usize)>,
    /// The memory of each component's sum, kept from one step to the next.
    spare: [Vec<f64>; 3],
}

impl Projector {
    /// P f on the faces. In a box with sides the sums of K give P_I f, which does not vanish across a wall.
    /// Only the grid and the solvers of `fluid` are used.
    pub fn project<const D: usize>(
        &mut self,
        fluid: &mut Fluid<D>,
        spreading: Spreading,
        forces: &[PointForce<D>],
    ) -> [Values; D] {
        let mut projected = fluid.mesh.vector_zeros();
        self.project_into(fluid, spreading, forces, &mut projected);
        projected
    }

    /// Like [`project`](Self::project), but overwrites the cells of `projected`.
    pub fn project_into<const D: usize>(
        &mut self,
        fluid: &mut Fluid<D>,
        spreading: Spreading,
        forces: &[PointForce<D>],
        projected: &mut [Values; D],
    ) {
        let grid = fluid.mesh.grid();
        let reach = spreading.reach(fluid);
        let is_periodic = fluid.mesh.is_periodic();
        let (term, pad) = match (spreading.sum, is_periodic) {
            (BlobSum::Grid, _) => (Term::Blob(spreading.radius / grid.h), 0),
            (BlobSum::Direct, false) => (Term::Kernel, 0),
            // In a periodic box only a solve can add the endless images, so the direct sum is the local one without a limit.
            (BlobSum::Direct, true) => (Term::Laplacian(None), 0),
            (BlobSum::Local, true) => (Term::Laplacian(Some(reach)), 0),
            (BlobSum::Local, false) => (Term::Laplacian(Some(reach)), 2 * reach.ceil() as usize + 2),
        };
        let sums = spreading.sum_of(term, fluid, forces, pad, from_fn(|axis| std::mem::take(&mut self.spare[axis])));
        for ((mut sum, part), spare) in sums.into_iter().zip(&mut *projected).zip(&mut self.spare) {
            match term {
                Term::Laplacian(_) if is_periodic => {
                    sum.copy_to(&fluid.mesh, -sum.total() / grid.cell_count() as f64, part);
                    fluid.poisson.solve(0.0, -1.0, part);
                }
                Term::Laplacian(_) => {
                    let shape = [0, 1].map(|axis| grid.cells[axis] + 2 * pad);
                    self.unbounded.take_if(|(_, old)| *old != pad);
                    let (solver, _) = self.unbounded.get_or_insert_with(|| (Unbounded::new(shape, grid.h), pad));
                    let mut values = sum.rows_mut().to_owned();
                    solver.solve(&mut values);
                    sum.rows_mut().assign(&values);
                    sum.copy_to(&fluid.mesh, 0.0, part);
                }
                Term::Blob(_) | Term::Kernel => sum.copy_to(&fluid.mesh, 0.0, part),
            }
            *spare = sum.values;
        }
        if spreading.sum == BlobSum::Grid {
            close_sides(fluid, projected);
            fluid.project(projected);
        }
        // A uniform force has no divergence. Taking it from the particles themselves conserves momentum exactly.
        let mesh = &fluid.mesh;
        for (axis, part) in projected.iter_mut().enumerate().filter(|&(axis, _)| mesh.axes[axis].is_periodic) {
            let total: f64 = forces.iter().map(|(_, force)| force[axis]).sum();
            let shift = (total / grid.cell_volume() - mesh.sum(&mesh.cells(), part)) / grid.cell_count() as f64;
            mesh.rows(&mesh.cells()).for_each(|(_, row)| part[row].iter_mut().for_each(|value| *value += shift));
        }
    }
}

/// Removes the force across the sides.
fn close_sides<const D: usize>(Fluid { mesh, boundary, .. }: &Fluid<D>, force: &mut [Values; D]) {
    for (_, axis, end) in boundary.sides.bounding() {
        mesh.set_layer(&mut force[axis], axis, [mesh.axes[axis].side(end); 2], |_, _| 0.0);
    }
}

impl Spreading {
    /// The force itself on the faces, eq. 2, with none across the sides.
    pub fn sample<const D: usize>(&self, fluid: &Fluid<D>, forces: &[PointForce<D>]) -> [Values; D] {
        let term = Term::Blob(self.radius / fluid.mesh.grid().h);
        let mut force = fluid.mesh.vector_zeros();
        for (sum, part) in self.sum_of(term, fluid, forces, 0, from_fn(|_| Vec::new())).iter().zip(&mut force) {
            sum.copy_to(&fluid.mesh, 0.0, part);
        }
        close_sides(fluid, &mut force);
        force
    }

    /// ε + C h, in cells.
    fn reach<const D: usize>(&self, fluid: &Fluid<D>) -> f64 {
        self.radius / fluid.mesh.grid().h + self.margin
    }

    /// The forces, and the mirror images of those near a wall, whose component normal to the wall is reversed.
    fn with_images<const D: usize>(&self, fluid: &Fluid<D>, forces: &[PointForce<D>]) -> Vec<PointForce<D>> {
        let mut all = forces.to_vec();
        let range = self.reach(fluid) * fluid.mesh.grid().h;
        if !self.has_images {
            return all;
        }
        for axis in 0..D {
            let walls = fluid.boundary.sides.walls().filter(|&(across, _)| across == axis);
            let mirror = |(mut at, mut force): PointForce<D>, wall: f64| {
                at[axis] = 2.0 * wall - at[axis];
                force[axis] = -force[axis];
                if (at[axis] - wall).abs() < range { Some((at, force)) } else { None }
            };
            let pairs = all.iter().flat_map(|&force| walls.clone().map(move |(_, end)| (force, end)));
            let images: Vec<_> =
                pairs.filter_map(|(force, end)| mirror(force, fluid.mesh.axes[axis].ends()[end])).collect();
            all.extend(images);
        }
        all
    }

    /// Adds up every particle's `term`, on fields that reach `pad` cells beyond the box and take over the memory of `spare`.
    fn sum_of<const D: usize>(
        &self,
        term: Term,
        fluid: &Fluid<D>,
        forces: &[PointForce<D>],
        pad: usize,
        spare: [Vec<f64>; D],
    ) -> [PaddedField<D>; D] {
        let grid = fluid.mesh.grid();
        let forces = self.with_images(fluid, forces);
        let width = term.counts(grid.cells)[D - 1];
        let mut sums = spare.map(|spare| PaddedField::zeros(&fluid.mesh, pad, width, spare));
        // Lengths are in cells from here on.
        let blob = Blob::<D>::new(self.radius / grid.h);
        let scale = 1.0 / grid.cell_volume() / if matches!(term, Term::Laplacian(_)) { grid.h * grid.h } else { 1.0 };
        let component = |(axis, sum): (usize, &mut PaddedField<D>)| {
            let offset = Vector(Staggering::of_velocity(axis).map(Staggering::offset));
            let mut patch = Patch::new(blob, term, axis, grid.cells);
            for &(at, force) in &forces {
                patch.add_to(sum, grid.in_cells(at) - offset, scale * force);
            }
            sum.fold();
        };
        parallel::each_if(parallel::parts(forces.len(), 128) > 1, sums.iter_mut().enumerate(), &component);
        sums
    }
}
