//! The explicit terms of eq. 4.3, f/ρ − N, made a slab at a time just before it is transformed.
//!
//! Velocity, advection and its curl each live only in a ring of a few slabs, so they never leave the cache.

use fearless_simd::prelude::*;

use super::method::Advection;
use super::stage::Stage;
use super::unknown::Unknown;
use crate::numerics::grid::operators::{curl_of_edges, curl_of_faces};
use crate::numerics::grid::{
    Band, Centres, Convolver, Edges, Faces, Field, Filter, Location, Slabs, advect_by_averages, advect_by_interpolant,
    advect_by_itself,
};
use crate::numerics::kernel::{Coupling, Source};
use crate::numerics::parallel::{load, vectorized};
use crate::numerics::vector::{Point, Vector};

/// One thread's scratch space.
pub struct AdvectionSweep<const D: usize> {
    rings: Rings<D>,
    advecting: Option<AdvectingVelocity<D>>,
    /// The largest velocity component in this thread's slabs, after a stage that started at the midpoint.
    pub peak: f64,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each thread")]
enum Rings<const D: usize> {
    Staggered { velocity: Field<D, Faces>, advection: Field<D, Faces>, curl: Field<D, Edges> },
    Collocated { advection: Field<D, Centres> },
}

/// The ũ of eq. 2.15, taken from the markers' interpolant where each velocity component lives. Those places are
/// alike in every cell, so ũ is a fixed stencil on the unknown.
struct AdvectingVelocity<const D: usize> {
    /// Component `a * D + b` is the velocity along b where component a lives.
    ring: Slabs<D>,
    /// For each component of `ring`: the component of the unknown, the filters and the scale of each term.
    terms: Vec<Vec<(usize, [Filter; D], f64)>>,
    convolver: Convolver<D>,
}

impl<const D: usize> AdvectingVelocity<D> {
    fn new(coupling: &Coupling<D>) -> Self {
        let terms = |index: usize| {
            let a = index / D;
            let b = index % D;
            let at: Point<D> = if coupling.scheme.is_staggered() { Faces::offset(a) } else { Centres::offset(a) };
            let filters = |factors: [_; D]| std::array::from_fn(|axis| coupling.weights(factors[axis], at[axis]));
            coupling.velocity_terms(b).iter().map(|term| (term.component, filters(term.factors), term.scale)).collect()
        };
        let grid = coupling.grid;
        Self {
            ring: Slabs::ring(grid, D * D, 4),
            terms: (0..D * D).map(terms).collect(),
            convolver: Convolver::new(grid),
        }
    }

    fn fill(&mut self, unknown: &Slabs<D>, mean: Point<D>, slab: isize) {
        for (index, terms) in self.terms.iter().enumerate() {
            self.ring.slab_mut(slab, index).as_flattened_mut().fill(mean[index % D]);
            for (component, filters, scale) in terms {
                self.convolver.add((unknown, *component), filters, *scale, slab, (&mut self.ring, index));
            }
            self.ring.wrap(slab, index);
        }
    }
}

impl<const D: usize> AdvectionSweep<D> {
    pub fn new(coupling: &Coupling<D>, advection: Advection) -> Self {
        let grid = coupling.grid;
        let rings = if coupling.scheme.is_staggered() {
            Rings::Staggered {
                velocity: Field::ring(grid, 4),
                advection: Field::ring(grid, 2),
                curl: Field::ring(grid, 1),
            }
        } else {
            Rings::Collocated { advection: Field::ring(grid, 1) }
        };
        Self {
            rings,
            advecting: match advection {
                Advection::Average => None,
                Advection::Interpolated => Some(AdvectingVelocity::new(coupling)),
            },
            peak: 0.0,
        }
    }

    /// Computes the velocities farthest ahead that advection at `slab` reads. Nearer ones are already in the rings.
    fn look_ahead(&mut self, unknown: &Unknown<D>, mean: Point<D>, slab: isize) {
        if let (Rings::Staggered { velocity, .. }, Unknown::Potential(potential)) = (&mut self.rings, unknown) {
            curl_of_edges(potential, mean, slab + 2, velocity);
        }
        if let Some(advecting) = &mut self.advecting {
            advecting.fill(unknown.values(), mean, slab + 1);
        }
    }

    /// The advection N at `slab`, or its curl on the staggered grid. There the sum of N comes with it, for the mean flow.
    /// With `finds_peak`, the velocity at `slab` also counts towards the sweep's peak.
    fn advect(&mut self, unknown: &Unknown<D>, slab: isize, finds_peak: bool) -> (&Slabs<D>, Point<D>) {
        let mut sum = Vector::ZERO;
        let (velocity, result): (&Slabs<D>, &Slabs<D>) = match (&mut self.rings, unknown) {
            (Rings::Staggered { velocity, advection, curl }, _) => {
                match &self.advecting {
                    Some(advecting) => advect_by_interpolant(velocity, &advecting.ring, slab, advection),
                    None => advect_by_averages(velocity, slab, advection),
                }
                curl_of_faces(advection, slab, curl);
                // In 2D, advection by averages conserves momentum exactly.
                if D == 3 || self.advecting.is_some() {
                    vectorized!(simd => for (axis, sum) in sum.iter_mut().enumerate() {
                        *sum = advection.sum(simd, slab, axis);
                    });
                }
                (velocity, curl)
            }
            (Rings::Collocated { advection }, Unknown::Velocity(velocity)) => {
                match &self.advecting {
                    Some(advecting) => advect_by_interpolant(velocity, &advecting.ring, slab, advection),
                    None => advect_by_itself(velocity, slab, advection),
                }
                (velocity, advection)
            }
            (Rings::Collocated { .. }, Unknown::Potential(_)) => unreachable!("a sweep is made for its fluid's grid"),
        };
        if finds_peak {
            self.peak = self.peak.max(vectorized!(simd => velocity.peak(simd, slab)));
        }
        (result, sum)
    }
}

/// One thread's share of a sweep.
pub struct SweepPart<'a, const D: usize> {
    pub sweep: &'a mut AdvectionSweep<D>,
    pub remembered: Band<'a>,
    pub sums: &'a mut [Point<D>],
}

impl<const D: usize> SweepPart<'_, D> {
    /// Writes one slab of `per_density` × source − N to `out`. Slabs must come in order.
    pub fn right_hand_side(
        &mut self,
        unknown: &Unknown<D>,
        mean: Point<D>,
        (source, per_density): (&Source<D>, f64),
        stage: &Stage,
        index: usize,
        out: &mut Slabs<D>,
    ) {
        let slab = index as isize;
        let first = self.remembered.slabs.start;
        if index == first {
            (slab - 4..slab).for_each(|earlier| self.sweep.look_ahead(unknown, mean, earlier));
            self.sweep.advect(unknown, slab - 1, false);
            self.sweep.peak = 0.0;
        }
        self.sweep.look_ahead(unknown, mean, slab);
        let (advection, sum) = self.sweep.advect(unknown, slab, stage.starts_at_midpoint());
        self.sums[index - first] = sum;
        // The weights of Nⁿ and Nⁿ⁻¹ in eq. 4.4.
        let [present, past] = stage.weights;
        vectorized!(simd => for component in 0..out.components {
            let out = out.slab_mut(slab, component);
            let remembered = self.remembered.slab_mut(index, component);
            for ((out, remembered), now) in out.iter_mut().zip(remembered).zip(advection.slab(slab, component)) {
                load(simd, now).mul_add(-present, load(simd, remembered) * -past).store_array(out);
                if stage.remembers {
                    *remembered = *now;
                }
            }
            if source.is_touched[index] {
                for (out, force) in out.iter_mut().zip(source.values.slab(slab, component)) {
                    load(simd, force).mul_add(per_density, load(simd, out)).store_array(out);
                }
            }
        });
    }
}
