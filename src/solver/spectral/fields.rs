//! What is computed only to be looked at: the force density, the pressure and the flow's totals.

use std::array::from_fn;

use super::SpectralSolver;
use super::unknown::Unknown;
use crate::immersed::membrane::Membrane;
use crate::numerics::elliptic::{Fourier, Symbols, solve_poisson};
use crate::numerics::grid::operators::{curl_of_edges, divergence, whole};
use crate::numerics::grid::{Cells, Convolver, Faces, Field, Slabs, advect_by_averages};
use crate::numerics::parallel::{LANES, vectorized};
use crate::numerics::vector::{Point, Vector};

/// Sums and extremes over the grid.
pub struct Totals<const D: usize> {
    pub peak_velocity: f64,
    /// The largest value of the scheme's own discrete divergence.
    pub peak_divergence: f64,
    pub kinetic_energy: f64,
    pub momentum: Point<D>,
}

impl<const D: usize> Totals<D> {
    fn add(&mut self, velocity: &Slabs<D>, divergence: &Field<D, Cells>, slab: isize) {
        vectorized!(simd => {
            self.peak_velocity = self.peak_velocity.max(velocity.peak(simd, slab));
            self.peak_divergence = self.peak_divergence.max(divergence.peak(simd, slab));
            for (axis, momentum) in self.momentum.iter_mut().enumerate() {
                *momentum += velocity.sum(simd, slab, axis);
                let mut squares = [0.0; LANES];
                for row in 0..velocity.layout.rows {
                    for group in velocity.row(slab, axis, row).chunks(LANES) {
                        squares.iter_mut().zip(group).for_each(|(sum, value)| *sum += value * value);
                    }
                }
                self.kinetic_energy += squares.iter().sum::<f64>();
            }
        });
    }
}

impl<const D: usize> SpectralSolver<D> {
    /// The flow's totals, summed slab by slab so that no whole field is allocated.
    pub fn totals(&self) -> Totals<D> {
        let grid = self.coupling.grid;
        let mut totals =
            Totals { peak_velocity: 0.0, peak_divergence: 0.0, kinetic_energy: 0.0, momentum: Vector::ZERO };
        let mut divergences = Field::<D, Cells>::ring(grid, 1);
        match &self.fluid.unknown {
            Unknown::Potential(a) => {
                let mut u = Field::ring(grid, 2);
                curl_of_edges(a, self.fluid.mean, 0, &mut u);
                for slab in a.slab_range() {
                    curl_of_edges(a, self.fluid.mean, slab + 1, &mut u);
                    divergence(&u, slab, &mut divergences);
                    divergences.wrap(slab, 0);
                    totals.add(&u, &divergences, slab);
                }
            }
            Unknown::Velocity(u) => {
                let [along, across] = self.coupling.collocated_divergence();
                let mut convolver = Convolver::new(grid);
                for slab in u.slab_range() {
                    divergences.values_mut().fill(0.0);
                    for component in 0..D {
                        let filters = from_fn(|axis| if axis == component { along } else { across });
                        convolver.add((u, component), &filters, 1.0 / grid.h, slab, (&mut divergences, 0));
                    }
                    totals.add(u, &divergences, slab);
                }
            }
        }
        let mass = self.fluid.method.density * grid.cell_volume();
        Totals { kinetic_energy: mass / 2.0 * totals.kinetic_energy, momentum: mass * totals.momentum, ..totals }
    }

    /// The elastic forces where the markers now stand, spread to the faces in the conventional way.
    pub fn force_density(&self) -> Field<D, Faces> {
        let mut density = Field::zeros(self.coupling.grid);
        for body @ Membrane { positions, .. } in &self.markers.bodies {
            self.coupling.spread_plainly::<Faces>(positions, &body.forces_at(positions), &mut density);
        }
        density
    }

    /// Solves L p = D · (f − ρN). This is IBMAC's own pressure; for the other schemes it is a
    /// reconstruction, which never feeds back.
    pub fn pressure(&self, force_density: Field<D, Faces>) -> Field<D, Cells> {
        let grid = self.coupling.grid;
        let u = self.fluid.velocity().on_faces();
        let mut imbalance = force_density;
        let mut advection = Field::ring(grid, 1);
        for slab in u.slab_range() {
            advect_by_averages(&u, slab, &mut advection);
            for axis in 0..D {
                let pairs = imbalance
                    .slab_mut(slab, axis)
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(advection.slab(slab, axis).as_flattened());
                pairs.for_each(|(force, advection)| *force -= self.fluid.method.density * advection);
                imbalance.wrap(slab, axis);
            }
        }
        drop(u);
        let mut pressure = whole(grid, |slab, out| divergence(&imbalance, slab, out));
        drop(imbalance);
        solve_poisson(&mut Fourier::new(grid, 1), &Symbols::new(grid), &mut pressure);
        pressure
    }
}
