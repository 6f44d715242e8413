//! The plain transfer: the interpolant spelled out term by term, for code that does not move markers.

use std::array::from_fn;

use super::scheme::Divergence;
use super::{Coupling, Profile, Stencil};
use crate::numerics::grid::{Filter, Location, Slabs, curl_planes};
use crate::numerics::parallel::{LANES, vectorized};
use crate::numerics::vector::Point;

/// A row of weights along one axis. See the module [`super::coupling`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Factor {
    Node,
    Slope,
    Centre,
    NodeDerivative,
    CentreDerivative,
}

/// `scale` times the sum of one component of the unknown, weighted by one factor along each axis.
#[derive(Clone, Copy, Debug)]
pub struct Term<const D: usize> {
    pub component: usize,
    pub factors: [Factor; D],
    pub scale: f64,
}

/// The conventional factors for one component of a field at location `L`.
fn factors<const D: usize, L: Location>(component: usize) -> [Factor; D] {
    from_fn(|axis| if L::is_centred::<D>(component, axis) { Factor::Centre } else { Factor::Node })
}

impl<const D: usize> Coupling<D> {
    /// The terms of the interpolated velocity along `axis`, apart from the mean flow.
    pub fn velocity_terms(&self, axis: usize) -> Vec<Term<D>> {
        if !self.scheme.is_staggered() {
            return vec![Term { component: axis, factors: [Factor::Centre; D], scale: 1.0 }];
        }
        let planes = curl_planes::<D>().iter().enumerate().filter(|(_, plane)| plane.contains(&axis));
        let term = |(component, &[i, j]): (usize, &[usize; 2])| {
            let mut factors = [Factor::Centre; D];
            factors[axis] = Factor::Node;
            factors[i + j - axis] = Factor::Slope;
            Term { component, factors, scale: if axis == i { 1.0 } else { -1.0 } / self.grid.h }
        };
        planes.map(term).collect()
    }

    /// The terms of the interpolated velocity's divergence.
    pub fn divergence_terms(&self) -> Vec<Term<D>> {
        let differentiated = |axis: usize, mut term: Term<D>| {
            term.factors[axis] =
                if term.factors[axis] == Factor::Node { Factor::NodeDerivative } else { Factor::CentreDerivative };
            Term { scale: term.scale / self.grid.h, ..term }
        };
        (0..D)
            .flat_map(|axis| self.velocity_terms(axis).into_iter().map(move |term| differentiated(axis, term)))
            .collect()
    }

    /// The weights of `factor` around `x`, which is in cells. The filter's `first` is an index that is not wrapped.
    pub fn weights(&self, factor: Factor, x: f64) -> Filter {
        let values = |profile: &Profile, x: f64| {
            let (first, weights, _) = profile.around(x);
            Filter { first: first as isize, count: profile.width, weights }
        };
        let derivatives = |profile: &Profile, x: f64| {
            let (first, _, weights) = profile.around(x);
            Filter { first: first as isize, count: profile.width, weights }
        };
        match factor {
            Factor::Node => values(&self.node, x),
            Factor::NodeDerivative => derivatives(&self.node, x),
            Factor::Centre => values(&self.centre, x - 0.5),
            Factor::CentreDerivative => derivatives(&self.centre, x - 0.5),
            Factor::Slope => {
                let mut stencil = Stencil::EMPTY;
                let first = vectorized!(simd => self.place_along(simd, 0, x, &mut stencil));
                Filter { first: first as isize, count: self.node_count, weights: stencil.slope[0] }
            }
        }
    }

    /// The conventional weights with which `point` reaches one component of a field at location `L`.
    pub fn footprint<L: Location>(
        &self,
        component: usize,
        point: Point<D>,
    ) -> impl Iterator<Item = ([isize; D], f64)> + use<D, L> {
        self.product(factors::<D, L>(component), point)
    }

    /// Each grid index that `factors` reach from `point`, not wrapped, with its weight.
    pub fn product(&self, factors: [Factor; D], point: Point<D>) -> impl Iterator<Item = ([isize; D], f64)> + use<D> {
        let at = self.grid.in_cells(point);
        let filters: [Filter; D] = from_fn(|axis| self.weights(factors[axis], at[axis]));
        (0..filters.iter().map(|filter| filter.count).product()).map(move |mut rest: usize| {
            let mut weight = 1.0;
            let index = filters.each_ref().map(|filter| {
                let lane = rest % filter.count;
                rest /= filter.count;
                weight *= filter.weights[lane];
                filter.first.wrapping_add(lane as isize)
            });
            (index, weight)
        })
    }

    /// The conventional spreading (Bao et al. 2017, eq. 2.21) of `forces` to location `L`, added to the whole field
    /// `density`.
    pub fn spread_plainly<L: Location>(&self, points: &[Point<D>], forces: &[Point<D>], density: &mut Slabs<D>) {
        let per_volume = 1.0 / self.grid.cell_volume();
        for component in 0..D {
            let factors: [_; D] = factors::<D, L>(component);
            for (&point, force) in points.iter().zip(forces) {
                let at = self.grid.in_cells(point);
                let filters: [Filter; D] = from_fn(|axis| self.weights(factors[axis], at[axis]));
                let wrapped = |axis: usize, index: isize| self.grid.wrapped(axis, index as f64);
                let columns: [usize; LANES] =
                    from_fn(|lane| wrapped(D - 1, filters[D - 1].first.wrapping_add(lane as isize)));
                let rows = if D == 3 { filters[1] } else { Filter::new(0, &[1.0]) };
                for ((slab, across), (row, along)) in
                    filters[0].taps().flat_map(|slab| rows.taps().map(move |row| (slab, row)))
                {
                    let line = density.row_mut(wrapped(0, slab) as isize, component, wrapped(1, row));
                    let amount = per_volume * across * along * force[component];
                    columns
                        .into_iter()
                        .zip(filters[D - 1].weights)
                        .for_each(|(column, weight)| line[column] += amount * weight);
                }
            }
            density.slab_range().for_each(|slab| density.wrap(slab, component));
        }
    }

    /// A collocated scheme's divergence, as its filters along and across each component (times h).
    pub fn collocated_divergence(&self) -> [Filter; 2] {
        match self.scheme.divergence() {
            Divergence::Centred => [Filter::new(-1, &[-0.5, 0.0, 0.5]), Filter::new(0, &[1.0])],
            Divergence::OfInterpolant => self.mean_divergence_of_interpolant(),
        }
    }

    /// The mean over a cell of the interpolant's divergence, which Peskin and Printz use.
    fn mean_divergence_of_interpolant(&self) -> [Filter; 2] {
        let phi = |r: f64| self.centre.at(r).0;
        // Three-point Gauss quadrature on panels that never straddle a joint of the kernel.
        const PANELS: u32 = 128;
        let node = 0.15f64.sqrt();
        let mean = |m: f64| {
            let panel = |p: u32| {
                let at = |offset: f64| phi(m - 0.5 + (f64::from(p) + 0.5 + offset) / f64::from(PANELS));
                (5.0 * (at(-node) + at(node)) + 8.0 * at(0.0)) / 18.0
            };
            (0..PANELS).map(panel).sum::<f64>() / f64::from(PANELS)
        };
        let points: [f64; 7] = from_fn(|m| m as f64 - 3.0);
        [Filter::new(-3, &points.map(|m| phi(m - 0.5) - phi(m + 0.5))), Filter::new(-3, &points.map(mean))]
    }
}
