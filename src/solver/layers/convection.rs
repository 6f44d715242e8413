//! The convective terms. What reaches the grid's edge leaves freely, and what flows in there is zero.

use ndarray::{Axis, Slice, Zip};

use super::Field;

/// Subtracts I (v ∘ G f), eq. 56, for a scalar at the centres and a velocity on the faces.
pub fn convect_scalar(field: &Field, velocity: &[Field; 2], h: f64, rate: &mut Field) {
    let (below, above) = (Slice::from(..-1), Slice::from(1..));
    for (axis, velocity) in [Axis(0), Axis(1)].into_iter().zip(velocity) {
        let count = field.len_of(axis);
        for side in [below, above] {
            Zip::from(rate.slice_axis_mut(axis, side))
                .and(velocity.slice_axis(axis, Slice::from(1..count)))
                .and(field.slice_axis(axis, below))
                .and(field.slice_axis(axis, above))
                .for_each(|rate, u, below, above| *rate -= 0.5 / h * u * (above - below));
        }
        for (cell, face, inwards) in [(0, 0, 1.0), (count - 1, count, -1.0)] {
            Zip::from(rate.index_axis_mut(axis, cell))
                .and(velocity.index_axis(axis, face))
                .and(field.index_axis(axis, cell))
                .for_each(|rate, u, value| *rate -= f64::max(inwards * u, 0.0) * value / h);
        }
    }
}

/// Subtracts ∇·(v ω), the curl of v·∇v, for vorticity on the nodes and a velocity at the centres.
///
/// This is Arakawa's Jacobian as fluxes: each cell passes vorticity between its corners, two parts
/// along its sides and one along its diagonals. Unlike that of the paper's five-point form, its leading
/// error is the same in all directions, so a sheet that slides along itself at any angle stays as it is.
pub fn convect_vorticity(vorticity: &Field, [u, v]: &[Field; 2], h: f64, rate: &mut Field) {
    let ((columns, rows), scale) = (u.dim(), 1.0 / (12.0 * h));
    fn line(field: &Field, i: usize) -> &[f64] {
        field.row(i).to_slice().expect("fields are stored by rows")
    }
    // What each cell of a column gives its corners: south-west, north-west, south-east and north-east.
    let mut gains = [(); 4].map(|()| vec![0.0; rows]);
    for i in 0..columns {
        let (west, east) = (&line(vorticity, i)[..=rows], &line(vorticity, i + 1)[..=rows]);
        let (u, v, [a, b, c, d]) =
            (&line(u, i)[..rows], &line(v, i)[..rows], gains.each_mut().map(|gain| &mut gain[..rows]));
        for j in 0..rows {
            let (u, v, [sw, nw, se, ne]) = (scale * u[j], scale * v[j], [west[j], west[j + 1], east[j], east[j + 1]]);
            let (bottom, top) = (2.0 * u * (sw + se), 2.0 * u * (nw + ne));
            let (left, right) = (2.0 * v * (sw + nw), 2.0 * v * (se + ne));
            let (rising, falling) = ((u + v) * (sw + ne), (u - v) * (nw + se));
            (a[j], b[j]) = (-bottom - left - rising, left - top - falling);
            (c[j], d[j]) = (bottom - right + falling, top + right + rising);
        }
        for (corner, gain) in gains.iter().enumerate() {
            let rate = rate.row_mut(i + corner / 2).into_slice().expect("fields are stored by rows");
            rate[corner % 2..].iter_mut().zip(gain).for_each(|(rate, gain)| *rate += gain);
        }
    }
    for (axis, velocity) in [(Axis(0), u), (Axis(1), v)] {
        let count = velocity.len_of(axis);
        for (cell, node, outwards) in [(0, 0, -1.0), (count - 1, count, 1.0)] {
            let (vorticity, mut rate) = (vorticity.index_axis(axis, node), rate.index_axis_mut(axis, node));
            for (first, speed) in velocity.index_axis(axis, cell).iter().enumerate() {
                for end in [first, first + 1] {
                    rate[end] -= f64::max(outwards * speed, 0.0) * vorticity[end] / (2.0 * h);
                }
            }
        }
    }
}
