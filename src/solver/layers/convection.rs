//! The convective terms. At the grid's edge the field flows out freely, and fluid that flows in carries none.

use ndarray::{Axis, Slice, Zip};

use super::Field;

/// Subtracts I (v ∘ G f) of eq. 56 from `rate`, where I averages from the faces to the centres.
/// The scalar lies at the centres, and the velocity on the faces.
pub fn convect_scalar(field: &Field, velocity: &[Field; 2], h: f64, rate: &mut Field) {
    let below = Slice::from(..-1);
    let above = Slice::from(1..);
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
/// along its sides and one along its diagonals. The leading error is isotropic, unlike that of the paper's
/// five-point form. So a vortex sheet that slides along itself keeps its shape, at any angle to the grid.
pub fn convect_vorticity(vorticity: &Field, [u, v]: &[Field; 2], h: f64, rate: &mut Field) {
    let (columns, rows) = u.dim();
    let scale = 1.0 / (12.0 * h);
    fn line(field: &Field, i: usize) -> &[f64] {
        field.row(i).to_slice().expect("fields are stored by rows")
    }
    // What each cell of a column gives its corners: south-west, north-west, south-east and north-east.
    let mut gains = [(); 4].map(|()| vec![0.0; rows]);
    for i in 0..columns {
        let west = &line(vorticity, i)[..=rows];
        let east = &line(vorticity, i + 1)[..=rows];
        let u = &line(u, i)[..rows];
        let v = &line(v, i)[..rows];
        let [a, b, c, d] = gains.each_mut().map(|gain| &mut gain[..rows]);
        for j in 0..rows {
            let u = scale * u[j];
            let v = scale * v[j];
            let [sw, nw, se, ne] = [west[j], west[j + 1], east[j], east[j + 1]];
            let bottom = 2.0 * u * (sw + se);
            let top = 2.0 * u * (nw + ne);
            let left = 2.0 * v * (sw + nw);
            let right = 2.0 * v * (se + ne);
            let rising = (u + v) * (sw + ne);
            let falling = (u - v) * (nw + se);
            a[j] = -bottom - left - rising;
            b[j] = left - top - falling;
            c[j] = bottom - right + falling;
            d[j] = top + right + rising;
        }
        for (corner, gain) in gains.iter().enumerate() {
            let rate = rate.row_mut(i + corner / 2).into_slice().expect("fields are stored by rows");
            rate[corner % 2..].iter_mut().zip(gain).for_each(|(rate, gain)| *rate += gain);
        }
    }
    // Upwind fluxes carry vorticity out through the grid's edge.
    for (axis, velocity) in [(Axis(0), u), (Axis(1), v)] {
        let count = velocity.len_of(axis);
        for (cell, node, outwards) in [(0, 0, -1.0), (count - 1, count, 1.0)] {
            let vorticity = vorticity.index_axis(axis, node);
            let mut rate = rate.index_axis_mut(axis, node);
            for (first, speed) in velocity.index_axis(axis, cell).iter().enumerate() {
                for end in [first, first + 1] {
                    rate[end] -= f64::max(outwards * speed, 0.0) * vorticity[end] / (2.0 * h);
                }
            }
        }
    }
}
