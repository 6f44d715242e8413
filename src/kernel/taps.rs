//! Plain interpolation and spreading on a [`Mesh`] of equal cells, by the quadratic B-spline. Plates and particles use it.

use std::array::from_fn;

use crate::grid::axis::{GHOSTS, Staggering};
use crate::grid::mesh::Mesh;
use crate::vector::Point;

/// Along each axis, the three values that a point reaches: each as its distance into a field, with its weight.
#[derive(Clone, Copy)]
pub struct Taps<const D: usize>([[(usize, f64); 3]; D]);

/// What becomes of the weights on and beyond a side that is not periodic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtSides {
    /// They read the ghosts, so the interpolant meets the side's condition.
    Ghosts,
    /// They are dropped, so spreading reaches only unknowns.
    Dropped,
}

impl<const D: usize> Taps<D> {
    /// The weights of `point` on the faces of one component of the velocity.
    #[inline(always)]
    pub fn new(mesh: &Mesh<D>, component: usize, point: Point<D>, at_sides: AtSides) -> Self {
        let staggering = Staggering::of_velocity::<D>(component);
        Self(from_fn(|axis| {
            let (line, cells) = (&mesh.axes[axis], mesh.axes[axis].cells as f64);
            let x = (point[axis] - line.ends()[0]) * line.per_extent(Staggering::Centre)[GHOSTS];
            let x = if line.is_periodic { x - cells * (x / cells).floor() } else { x.clamp(0.0, cells) };
            let x = x - staggering[axis].offset();
            let (nearest, unknowns) = ((x + 0.5).floor(), line.unknowns(staggering[axis]));
            let t = x - nearest;
            let weights = [(0.5 - t).powi(2) / 2.0, 0.75 - t * t, (0.5 + t).powi(2) / 2.0];
            let (lowest, stride) = (nearest as usize + GHOSTS - 1, mesh.strides[axis]);
            if unknowns.start <= lowest && lowest + 2 < unknowns.end {
                return from_fn(|tap| ((lowest + tap) * stride, weights[tap]));
            }
            from_fn(|tap| match lowest + tap {
                index if unknowns.contains(&index) => (index * stride, weights[tap]),
                index if line.is_periodic => {
                    ((GHOSTS + (index + line.cells - GHOSTS) % line.cells) * stride, weights[tap])
                }
                index => (index * stride, if at_sides == AtSides::Ghosts { weights[tap] } else { 0.0 }),
            })
        }))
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
