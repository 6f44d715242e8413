//! Second-order centred differences on a [`Mesh`]. Each reads ghosts, and writes only unknowns.

use crate::grid::mesh::{Mesh, Place, Values, row, update};

/// `out` = ∇·(u u), in conservative form. `shear` is scratch space for uv on the nodes.
pub fn advection(mesh: &Mesh, [u, v]: &[Values; 2], shear: &mut Values, [out_u, out_v]: &mut [Values; 2]) {
    let [x, y] = &mesh.0;
    update(
        shear,
        [1..x.cells + 2, 1..y.cells + 2],
        |i| [(row(u, i), -1), (row(u, i), 0), (row(v, i - 1), 0), (row(v, i), 0)],
        |_, _, [below, above, left, right]| (below + above) * (left + right) / 4.0,
    );
    let stretch = |behind: f64, here: f64, ahead: f64| ((here + ahead).powi(2) - (behind + here).powi(2)) / 4.0;
    update(
        out_u,
        mesh.unknowns(Place::of_component(0)),
        |i| {
            [
                (row(u, i - 1), 0),
                (row(u, i), 0),
                (row(u, i + 1), 0),
                (row(shear, i), 0),
                (row(shear, i), 1),
                (&y.per_width, 0),
            ]
        },
        |i, _, [behind, here, ahead, low, high, per_width]| {
            stretch(behind, here, ahead) * x.per_gap[i] + (high - low) * per_width
        },
    );
    update(
        out_v,
        mesh.unknowns(Place::of_component(1)),
        |i| {
            [
                (row(v, i), -1),
                (row(v, i), 0),
                (row(v, i), 1),
                (row(shear, i), 0),
                (row(shear, i + 1), 0),
                (&y.per_gap, 0),
            ]
        },
        |i, _, [behind, here, ahead, low, high, per_gap]| {
            stretch(behind, here, ahead) * per_gap + (high - low) * x.per_width[i]
        },
    );
}

/// `out` += `factor` ∇²u.
pub fn add_laplacian(mesh: &Mesh, factor: f64, velocity: &[Values; 2], out: &mut [Values; 2]) {
    for (component, (field, out)) in velocity.iter().zip(out).enumerate() {
        let places = Place::of_component(component);
        let [[west, east], [south, north]] = [0, 1].map(|axis| mesh.0[axis].second_difference(places[axis]));
        update(
            out,
            mesh.unknowns(places),
            |i| {
                [
                    (row(field, i), 0),
                    (row(field, i - 1), 0),
                    (row(field, i + 1), 0),
                    (row(field, i), -1),
                    (row(field, i), 1),
                    (&south, 0),
                    (&north, 0),
                ]
            },
            |i, old, [here, left, right, below, above, south, north]| {
                old + factor
                    * (west[i] * (left - here)
                        + east[i] * (right - here)
                        + south * (below - here)
                        + north * (above - here))
            },
        );
    }
}

/// `out` += `factor` ∇p.
pub fn add_gradient(mesh: &Mesh, factor: f64, p: &Values, [u, v]: &mut [Values; 2]) {
    let [x, y] = &mesh.0;
    update(
        u,
        mesh.unknowns(Place::of_component(0)),
        |i| [(row(p, i - 1), 0), (row(p, i), 0)],
        |i, old, [low, high]| old + factor * x.per_gap[i] * (high - low),
    );
    update(
        v,
        mesh.unknowns(Place::of_component(1)),
        |i| [(row(p, i), -1), (row(p, i), 0), (&y.per_gap, 0)],
        |_, old, [low, high, per_gap]| old + factor * per_gap * (high - low),
    );
}

/// `out` = ∇·u.
pub fn divergence(mesh: &Mesh, [u, v]: &[Values; 2], out: &mut Values) {
    let [x, y] = &mesh.0;
    update(
        out,
        mesh.unknowns(Place::CELLS),
        |i| [(row(u, i), 0), (row(u, i + 1), 0), (row(v, i), 0), (row(v, i), 1), (&y.per_width, 0)],
        |i, _, [left, right, below, above, per_width]| (right - left) * x.per_width[i] + (above - below) * per_width,
    );
}

/// ∇ × u on every node, those on the sides too.
pub fn vorticity(mesh: &Mesh, [u, v]: &[Values; 2]) -> Values {
    let ([x, y], mut out) = (&mesh.0, mesh.zeros());
    update(
        &mut out,
        [1..x.cells + 2, 1..y.cells + 2],
        |i| [(row(v, i - 1), 0), (row(v, i), 0), (row(u, i), -1), (row(u, i), 0), (&y.per_gap, 0)],
        |i, _, [left, right, below, above, per_gap]| (right - left) * x.per_gap[i] - (above - below) * per_gap,
    );
    out
}

/// The length of a vector field at the cell centres.
pub fn magnitude(mesh: &Mesh, [u, v]: &[Values; 2]) -> Values {
    let mut out = mesh.zeros();
    update(
        &mut out,
        mesh.unknowns(Place::CELLS),
        |i| [(row(u, i), 0), (row(u, i + 1), 0), (row(v, i), 0), (row(v, i), 1)],
        |_, _, [left, right, below, above]| ((left + right).powi(2) + (below + above).powi(2)).sqrt() / 2.0,
    );
    mesh.extend(&mut out);
    out
}

/// `out` = the sum of two whole fields, each times its weight.
pub fn combine(out: &mut Values, (a, first): (f64, &Values), (b, second): (f64, &Values)) {
    let (rows, columns) = out.dim();
    update(out, [0..rows, 0..columns], |i| [(row(first, i), 0), (row(second, i), 0)], |_, _, [x, y]| a * x + b * y);
}

/// `out` += `factor` times a whole field.
pub fn add(out: &mut Values, factor: f64, field: &Values) {
    let (rows, columns) = out.dim();
    update(out, [0..rows, 0..columns], |i| [(row(field, i), 0)], |_, old, [value]| old + factor * value);
}
