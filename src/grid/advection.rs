//! Skew-symmetric advection, Bao et al. (2017), eq. 2.15.
//!
//! With v the advecting velocity along axis b, at the places where component a lives,
//! N_a = Σ_b ½ [v D_b u_a + D_b (v u_a)] = Σ_b [(v + v₊) u_a₊ − (v + v₋) u_a₋] / 4h,
//! where ± is one cell along b. Whatever v is, Σ u · N = 0: advection does no work.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};

use super::{Centres, Faces, Field, Location, Slabs};
use crate::parallel::{Lanes, load, vectorized};

/// One term of the sum over b.
struct Term<'a> {
    out: &'a mut [Lanes],
    /// u_a, one cell behind and one ahead.
    behind: &'a [Lanes],
    ahead: &'a [Lanes],
    is_first: bool,
}

impl<'a> Term<'a> {
    #[inline(always)]
    fn new<const D: usize>(u: &'a Slabs<D>, slab: isize, [a, b]: [usize; 2], out: &'a mut Slabs<D>) -> Self {
        let (behind, ahead) = (u.shifted(slab, a, &[(b, -1)]), u.shifted(slab, a, &[(b, 1)]));
        Self { out: out.slab_mut(slab, a), behind, ahead, is_first: b == 0 }
    }

    /// Adds `factor * (front * ahead − back * behind)` at group `k`.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, k: usize, factor: f64, back: f64x8<S>, front: f64x8<S>) {
        let flux = front.mul_sub(load(simd, &self.ahead[k]), back * load(simd, &self.behind[k]));
        let sum = if self.is_first { flux * factor } else { flux.mul_add(factor, load(simd, &self.out[k])) };
        sum.store_array(&mut self.out[k]);
    }

    /// The term for an advecting velocity that is stored: component `c` of `v`.
    #[inline(always)]
    fn carried<S: Simd, const D: usize>(mut self, simd: S, v: &Slabs<D>, slab: isize, c: usize, b: usize) {
        let (behind, here, ahead) = (v.shifted(slab, c, &[(b, -1)]), v.slab(slab, c), v.shifted(slab, c, &[(b, 1)]));
        let factor = 0.25 / v.grid.h;
        for k in 0..self.out.len() {
            let here = load(simd, &here[k]);
            self.add(simd, k, factor, here + load(simd, &behind[k]), here + load(simd, &ahead[k]));
        }
    }

    /// The term for an advecting velocity that is the mean of the four faces of u_b around each face of u_a.
    #[inline(always)]
    fn averaged<S: Simd, const D: usize>(mut self, simd: S, u: &Slabs<D>, slab: isize, [a, b]: [usize; 2]) {
        let mut faces: [[&[Lanes]; 2]; 4] = [[&[]; 2]; 4];
        for (pair, along) in faces.iter_mut().zip(-1..) {
            *pair = [u.shifted(slab, b, &[(b, along)]), u.shifted(slab, b, &[(b, along), (a, -1)])];
        }
        let factor = 0.0625 / u.grid.h;
        for k in 0..self.out.len() {
            let mut sums = [f64x8::splat(simd, 0.0); 4];
            for (sum, [near, far]) in sums.iter_mut().zip(faces) {
                *sum = load(simd, &near[k]) + load(simd, &far[k]);
            }
            let here = sums[1] + sums[2];
            self.add(simd, k, factor, here + (sums[0] + sums[1]), here + (sums[2] + sums[3]));
        }
    }
}

/// One slab of N(u) on the staggered grid. It reads slabs `slab − 1` to `slab + 2`.
pub fn advect_by_averages<const D: usize>(u: &Field<D, Faces>, slab: isize, out: &mut Field<D, Faces>) {
    vectorized!(simd => for a in 0..D {
        for b in 0..D {
            let term = Term::new(u, slab, [a, b], out);
            if a == b { term.carried(simd, u, slab, b, b) } else { term.averaged(simd, u, slab, [a, b]) }
        }
        out.wrap(slab, a);
    });
}

/// One slab of N(u) on the collocated grid. It reads slabs `slab − 1` to `slab + 1`.
pub fn advect_by_itself<const D: usize>(u: &Field<D, Centres>, slab: isize, out: &mut Field<D, Centres>) {
    advect(u, u, 0, slab, out);
}

/// One slab of N(u), where component `a * D + b` of `carriers` is the velocity along b that advects u_a.
pub fn advect_by_carriers<const D: usize, L: Location>(
    u: &Field<D, L>,
    carriers: &Slabs<D>,
    slab: isize,
    out: &mut Field<D, L>,
) {
    advect(u, carriers, D, slab, out);
}

fn advect<const D: usize>(u: &Slabs<D>, carriers: &Slabs<D>, per_component: usize, slab: isize, out: &mut Slabs<D>) {
    vectorized!(simd => for a in 0..D {
        for b in 0..D {
            Term::new(u, slab, [a, b], out).carried(simd, carriers, slab, a * per_component + b, b);
        }
        out.wrap(slab, a);
    });
}
