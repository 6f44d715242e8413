//! Interpolation and spreading on a [`Mesh`] of equal cells, by the quadratic B-spline. Plates and particles use it.

use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::Mesh;
use crate::numerics::vector::Point;

/// Along each axis, the three values that a point reaches: each as its distance into a field, with its weight.
#[derive(Clone, Copy)]
pub struct Taps<const D: usize>([[(usize, f64); 3]; D]);

/// What becomes of the weights on and beyond a side that is not periodic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtSides {
    /// The weights read the ghosts, so the interpolant meets the boundary condition.
    Ghosts,
    /// The weights are dropped, so spreading reaches only unknowns.
    Dropped,
}

impl<const D: usize> Taps<D> {
    /// The weights of `point` on the faces of one component of the velocity.
    #[inline(always)]
    pub fn new(mesh: &Mesh<D>, component: usize, point: Point<D>, at_sides: AtSides) -> Self {
        let mut taps = [[(0, 0.0); 3]; D];
        for (axis, (taps, line)) in taps.iter_mut().zip(&mesh.axes).enumerate() {
            let staggering = if axis == component { Staggering::Face } else { Staggering::Centre };
            let cells = line.cells as f64;
            let mut x = (point[axis] - line.ends()[0]) * line.per_extent(Staggering::Centre)[GHOSTS];
            if !(0.0..cells).contains(&x) {
                x = if line.is_periodic { x.rem_euclid(cells) } else { x.clamp(0.0, cells) };
            }
            x -= staggering.offset();
            // The cast rounds down, since x is at least −½.
            let nearest = (x + 0.5) as i32;
            let unknowns = line.unknowns(staggering);
            let t = x - f64::from(nearest);
            let weights = [(0.5 - t).powi(2) / 2.0, 0.75 - t * t, (0.5 + t).powi(2) / 2.0];
            for (step, (tap, weight)) in taps.iter_mut().zip(weights).enumerate() {
                let (index, weight) = match nearest as usize + GHOSTS + step - 1 {
                    index if unknowns.contains(&index) => (index, weight),
                    index if line.is_periodic => (GHOSTS + (index + line.cells - GHOSTS) % line.cells, weight),
                    index => (index, if at_sides == AtSides::Ghosts { weight } else { 0.0 }),
                };
                *tap = (index * mesh.strides[axis], weight);
            }
        }
        Self(taps)
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize, f64)) {
        let middle = if D == 3 { &self.0[1][..] } else { &[(0, 1.0)] };
        for &(slab, u) in &self.0[0] {
            for &(row, v) in middle {
                self.0[D - 1].iter().for_each(|&(column, w)| visit(slab + row + column, u * v * w));
            }
        }
    }

    #[inline]
    pub fn interpolate(&self, field: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.each(|offset, weight| sum += weight * field[offset]);
        sum
    }

    /// The adjoint of [`interpolate`](Self::interpolate).
    #[inline]
    pub fn spread(&self, amount: f64, field: &mut [f64]) {
        self.each(|offset, weight| field[offset] += weight * amount);
    }
}
