//! Skew-symmetric advection, Bao et al. (2017), eq. 2.15.
//!
//! With v the advecting velocity along axis b, at the places where component a lives,
//! N_a = Σ_b ½ [v D_b u_a + D_b (v u_a)] = Σ_b [(v + v₊) u_a₊ − (v + v₋) u_a₋] / 4h,
//! where ± is one cell along b. Whatever v is, Σ u · N = 0: advection does no work.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::{Centres, Faces, Field, Location, Slabs};
use crate::numerics::parallel::{Lanes, load, vectorized};

/// One component of a slab, shifted along one axis by −1, 0 and 1 cells.
#[derive(Clone, Copy)]
struct Line<'a>([&'a [Lanes]; 3]);

impl<'a> Line<'a> {
    #[inline(always)]
    fn new<const D: usize>(field: &'a Slabs<D>, slab: isize, component: usize, axis: usize, groups: usize) -> Self {
        let behind = field.shifted(slab, component, &[(axis, -1)]);
        let ahead = field.shifted(slab, component, &[(axis, 1)]);
        Self([&behind[..groups], &field.slab(slab, component)[..groups], &ahead[..groups]])
    }

    /// v + v₋ and v + v₊, if this line is the advecting velocity.
    #[inline(always)]
    fn advecting_sums<S: Simd>(self, simd: S, k: usize) -> [f64x8<S>; 2] {
        let here = load(simd, &self.0[1][k]);
        [here + load(simd, &self.0[0][k]), here + load(simd, &self.0[2][k])]
    }

    /// 4h times one term of the sum over b, if this line is u_a along b.
    #[inline(always)]
    fn advected_by<S: Simd>(self, simd: S, k: usize, [back, front]: [f64x8<S>; 2]) -> f64x8<S> {
        front.mul_sub(load(simd, &self.0[2][k]), back * load(simd, &self.0[0][k]))
    }
}

/// The faces of u_b on either side of the faces of u_a, from one cell behind along b to two ahead.
struct AdjacentFaces<'a>([[&'a [Lanes]; 2]; 4]);

impl<'a> AdjacentFaces<'a> {
    #[inline(always)]
    fn new<const D: usize>(u: &'a Slabs<D>, slab: isize, [a, b]: [usize; 2], groups: usize) -> Self {
        let mut faces: [[&[Lanes]; 2]; 4] = [[&[]; 2]; 4];
        for (index, pair) in faces.iter_mut().enumerate() {
            let along = (b, index as isize - 1);
            *pair = [&u.shifted(slab, b, &[along])[..groups], &u.shifted(slab, b, &[along, (a, -1)])[..groups]];
        }
        Self(faces)
    }

    /// Four times v + v₋ and v + v₊, where v is the mean of the four faces around a face of u_a.
    #[inline(always)]
    fn advecting_sums<S: Simd>(&self, simd: S, k: usize) -> [f64x8<S>; 2] {
        let mut sums = [f64x8::splat(simd, 0.0); 4];
        for (sum, [near, far]) in sums.iter_mut().zip(self.0) {
            *sum = load(simd, &near[k]) + load(simd, &far[k]);
        }
        [sums[1].mul_add(2.0, sums[0] + sums[2]), sums[2].mul_add(2.0, sums[1] + sums[3])]
    }
}

/// Component `A` of [`advect_by_averages`]. As a constant, it lets the compiler work out every offset.
#[inline(always)]
fn component_by_averages<S: Simd, const D: usize, const A: usize>(
    simd: S,
    u: &Slabs<D>,
    slab: isize,
    out: &mut Slabs<D>,
) {
    let factor = 0.25 / u.grid.h;
    let b = (A + 1) % D;
    let c = (A + 2) % D;
    let values = out.slab_mut(slab, A);
    let groups = values.len();
    let along = Line::new(u, slab, A, A, groups);
    let across = Line::new(u, slab, A, b, groups);
    let faces = AdjacentFaces::new(u, slab, [A, b], groups);
    for (k, value) in values.iter_mut().enumerate() {
        let own = along.advected_by(simd, k, along.advecting_sums(simd, k));
        (across.advected_by(simd, k, faces.advecting_sums(simd, k)).mul_add(0.25, own) * factor).store_array(value);
    }
    if D == 3 {
        let across = Line::new(u, slab, A, c, groups);
        let faces = AdjacentFaces::new(u, slab, [A, c], groups);
        for (k, value) in values.iter_mut().enumerate() {
            across
                .advected_by(simd, k, faces.advecting_sums(simd, k))
                .mul_add(0.25 * factor, load(simd, value))
                .store_array(value);
        }
    }
    out.wrap(slab, A);
}

/// One slab of N(u) on the staggered grid, with the advecting velocity averaged as below eq. 2.15.
/// It reads slabs `slab − 1` to `slab + 2`.
pub fn advect_by_averages<const D: usize>(u: &Field<D, Faces>, slab: isize, out: &mut Field<D, Faces>) {
    vectorized!(simd => {
        component_by_averages::<_, D, 0>(simd, u, slab, out);
        component_by_averages::<_, D, 1>(simd, u, slab, out);
        if D == 3 {
            component_by_averages::<_, D, 2>(simd, u, slab, out);
        }
    });
}

/// One slab of N(u) on the collocated grid. It reads slabs `slab − 1` to `slab + 1`.
pub fn advect_by_itself<const D: usize>(u: &Field<D, Centres>, slab: isize, out: &mut Field<D, Centres>) {
    advect(u, u, 0, slab, out);
}

/// One slab of N(u), where component `a * D + b` of `advecting` is the velocity along b that advects u_a.
pub fn advect_by_interpolant<const D: usize, L: Location>(
    u: &Field<D, L>,
    advecting: &Slabs<D>,
    slab: isize,
    out: &mut Field<D, L>,
) {
    advect(u, advecting, D, slab, out);
}

fn advect<const D: usize>(u: &Slabs<D>, advecting: &Slabs<D>, per_component: usize, slab: isize, out: &mut Slabs<D>) {
    let factor = 0.25 / u.grid.h;
    vectorized!(simd => for a in 0..D {
        let values = out.slab_mut(slab, a);
        values.fill([0.0; _]);
        for b in 0..D {
            let advected = Line::new(u, slab, a, b, values.len());
            let advecting = Line::new(advecting, slab, a * per_component + b, b, values.len());
            for (k, value) in values.iter_mut().enumerate() {
                let term = advected.advected_by(simd, k, advecting.advecting_sums(simd, k));
                term.mul_add(factor, load(simd, value)).store_array(value);
            }
        }
        out.wrap(slab, a);
    });
}
