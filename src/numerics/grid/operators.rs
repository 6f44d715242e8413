//! The staggered differences of Bao et al. (2017), section 2.2. Each fills one slab of its result.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::field::Layout;
use super::{Cells, Convolver, Edges, Faces, Field, Filter, Grid, Location, Slabs, curl_planes};
use crate::numerics::parallel::{Lanes, groups, load, load_at, vectorized};
use crate::numerics::vector::Point;

/// `out = constant + factor * Σ (plus − minus)` over the pairs `[plus, minus]`.
#[inline(always)]
fn differences<S: Simd, const N: usize>(
    simd: S,
    out: &mut [Lanes],
    constant: f64,
    factor: f64,
    pairs: [[&[Lanes]; 2]; N],
) {
    for (k, out) in out.iter_mut().enumerate() {
        let mut sum = load(simd, &pairs[0][0][k]) - load(simd, &pairs[0][1][k]);
        for [plus, minus] in &pairs[1..] {
            sum += load(simd, &plus[k]) - load(simd, &minus[k]);
        }
        sum.mul_add(factor, constant).store_array(out);
    }
}

/// The values whose difference is the forward difference along `axis`: eq. 2.6, half a cell ahead.
#[inline(always)]
fn up<const D: usize>(field: &Slabs<D>, slab: isize, component: usize, axis: usize) -> [&[Lanes]; 2] {
    [field.shifted(slab, component, &[(axis, 1)]), field.slab(slab, component)]
}

/// The values whose difference is the backward difference, which lies half a cell behind.
#[inline(always)]
fn down<const D: usize>(field: &Slabs<D>, slab: isize, component: usize, axis: usize) -> [&[Lanes]; 2] {
    [field.slab(slab, component), field.shifted(slab, component, &[(axis, -1)])]
}

#[inline(always)]
fn negated<T>([plus, minus]: [T; 2]) -> [T; 2] {
    [minus, plus]
}

/// u = u₀ + D × a: eq. 3.2, with the curl of eq. 2.9. It reads slabs `slab` and `slab + 1`.
pub fn curl_of_edges<const D: usize>(a: &Field<D, Edges>, mean: Point<D>, slab: isize, u: &mut Field<D, Faces>) {
    let per_h = 1.0 / a.grid.h;
    vectorized!(simd => for (i, mean) in mean.into_iter().enumerate() {
        let j = (i + 1) % D;
        let k = (i + 2) % D;
        let out = u.slab_mut(slab, i);
        match (D, i) {
            (2, 0) => differences(simd, out, mean, per_h, [up(a, slab, 0, 1)]),
            (2, _) => differences(simd, out, mean, -per_h, [up(a, slab, 0, 0)]),
            _ => differences(simd, out, mean, per_h, [up(a, slab, k, j), negated(up(a, slab, j, k))]),
        }
        u.wrap(slab, i);
    });
}

/// The largest absolute component of the velocity u₀ + D × a within `slabs`, found without storing it.
pub fn peak_of_curl<const D: usize>(a: &Field<D, Edges>, mean: Point<D>, slabs: Range<isize>) -> f64 {
    let per_h = 1.0 / a.grid.h;
    vectorized!(simd => {
        let mut peak = f64x8::splat(simd, 0.0);
        for slab in slabs {
            for (i, mean) in mean.into_iter().enumerate() {
                let j = (i + 1) % D;
                let k = (i + 2) % D;
                peak = peak.max(match (D, i) {
                    (2, 0) => peak_of_differences(simd, &a.layout, mean, per_h, [up(a, slab, 0, 1)]),
                    (2, _) => peak_of_differences(simd, &a.layout, mean, -per_h, [up(a, slab, 0, 0)]),
                    _ => peak_of_differences(simd, &a.layout, mean, per_h, [up(a, slab, k, j), negated(up(a, slab, j, k))]),
                });
            }
        }
        peak.reduce_max()
    })
}

/// In each lane, the largest absolute value of what [`differences`] gives outside the ghosts.
#[inline(always)]
fn peak_of_differences<S: Simd, const N: usize>(
    simd: S,
    layout: &Layout,
    constant: f64,
    factor: f64,
    pairs: [[&[Lanes]; 2]; N],
) -> f64x8<S> {
    let mut peak = f64x8::splat(simd, 0.0);
    for row in 0..layout.rows {
        let start = row * layout.pitch;
        let mut peak_of_row = f64x8::splat(simd, 0.0);
        for first in groups(layout.columns) {
            let mut sum = f64x8::splat(simd, 0.0);
            for [plus, minus] in pairs {
                sum += load_at(simd, plus.as_flattened(), start + first)
                    - load_at(simd, minus.as_flattened(), start + first);
            }
            peak_of_row = peak_of_row.max(sum.mul_add(factor, constant).abs());
        }
        peak = peak.max(peak_of_row);
    }
    peak
}

/// ω = D × u, eq. 2.9, the adjoint of [`curl_of_edges`]. It reads slabs `slab − 1` and `slab`, and fills no ghosts.
pub fn curl_of_faces<const D: usize>(u: &Field<D, Faces>, slab: isize, curl: &mut Field<D, Edges>) {
    vectorized!(simd => for (c, &[i, j]) in curl_planes::<D>().iter().enumerate() {
        let pairs = [down(u, slab, j, i), negated(down(u, slab, i, j))];
        differences(simd, curl.slab_mut(slab, c), 0.0, 1.0 / u.grid.h, pairs);
    });
}

/// D · u, eq. 2.8. It reads slabs `slab` and `slab + 1`, and fills no ghosts.
pub fn divergence<const D: usize>(u: &Field<D, Faces>, slab: isize, divergence: &mut Field<D, Cells>) {
    let pairs: [_; D] = std::array::from_fn(|axis| up(u, slab, axis, axis));
    vectorized!(simd => differences(simd, divergence.slab_mut(slab, 0), 0.0, 1.0 / u.grid.h, pairs));
}

/// The whole field that an operator gives slab by slab.
pub fn whole<const D: usize, L: Location>(grid: Grid<D>, mut fill: impl FnMut(isize, &mut Field<D, L>)) -> Field<D, L> {
    let mut field = Field::zeros(grid);
    for slab in field.slab_range() {
        fill(slab, &mut field);
        for component in 0..field.components {
            field.wrap(slab, component);
        }
    }
    field
}

/// Each component moved along its own axis, by the cubic through the four values from `first` on.
pub fn moved_half_a_cell<const D: usize, L: Location>(field: &Slabs<D>, first: isize) -> Field<D, L> {
    let cubic = Filter::new(first, &[-1.0, 9.0, 9.0, -1.0].map(|weight| weight / 16.0));
    let mut convolver = Convolver::new(field.grid);
    whole(field.grid, |slab, out| {
        for component in 0..D {
            let filters = std::array::from_fn(|axis| if axis == component { cubic } else { Filter::new(0, &[1.0]) });
            convolver.add((field, component), &filters, 1.0, slab, (out, component));
        }
    })
}
