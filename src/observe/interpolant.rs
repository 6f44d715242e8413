//! Pictures of a membrane scheme's interpolant: its divergence, and the weights of one marker.

use ndarray::{Array2, ArrayView2};

use super::quantity::Quantity;
use super::slice::Slice;
use super::snapshot::{Footprint, Plane};
use crate::numerics::grid::{Centres, Edges, Faces, Filter, Location};
use crate::numerics::kernel::{Coupling, GridVelocity, Interpolation};
use crate::numerics::vector::{Point, Vector, resized};

/// About how many samples of the interpolant span the longer side of a picture.
const FINE_SAMPLES: f64 = 384.0;

/// For each filter, the weighted sum of the rows that it names, which wrap around.
fn filtered_rows(rows: ArrayView2<f64>, filters: &[Filter]) -> Array2<f64> {
    let rows = rows.as_standard_layout();
    let mut sums = Array2::zeros((filters.len(), rows.ncols()));
    for (mut sum, filter) in sums.outer_iter_mut().zip(filters) {
        for (index, weight) in filter.taps() {
            sum.scaled_add(weight, &rows.row(index.rem_euclid(rows.nrows() as isize) as usize));
        }
    }
    sums
}

/// The exact divergence of the interpolant, on a lattice that divides each cell evenly.
pub fn divergence<const D: usize>(coupling: &Coupling<D>, flow: GridVelocity<D>, slice: &Slice) -> Plane {
    let domain = &slice.domain;
    // The coupling's grid may have a margin around the box.
    let margin = |side: usize| (domain.origin[slice.axes[side]] - coupling.grid.origin[slice.axes[side]]) / domain.h;
    let per_cell = (FINE_SAMPLES * domain.h / slice.longest_side()).round().clamp(2.0, 64.0);
    let spacing = domain.h / per_cell;
    // The samples' positions along each side, in cells.
    let places = [0, 1].map(|side| {
        let [low, high] =
            slice.bounds.map(|corner| ((corner[side] - domain.origin[slice.axes[side]]) / spacing).round() as i64);
        let extra = if slice.is_whole { 0 } else { 2 };
        (low - extra..high + extra).map(|index| (index as f64 + 0.5) / per_cell).collect::<Vec<_>>()
    });
    let mut sum = Array2::zeros((places[0].len(), places[1].len()));
    for term in coupling.divergence_terms() {
        let across = || coupling.weights(term.factors[slice.across], slice.level_in_cells());
        let layer = slice.layer(flow.unknown, term.component, across);
        let filters = |side: usize| {
            places[side]
                .iter()
                .map(|&x| coupling.weights(term.factors[slice.axes[side]], x + margin(side)))
                .collect::<Vec<_>>()
        };
        sum.scaled_add(term.scale, &filtered_rows(filtered_rows(layer.t(), &filters(1)).t(), &filters(0)));
    }
    Plane {
        quantity: Quantity::Divergence,
        axes: slice.axes,
        first: slice.point(Vector([0, 1].map(|side| domain.origin[slice.axes[side]] + places[side][0] * domain.h))),
        spacing,
        is_periodic: slice.is_whole && slice.axes.iter().all(|&axis| domain.is_periodic(axis)),
        values: sum.mapv(|value: f64| value as f32),
    }
}

/// The grid values that one component of the velocity at `point` is a weighted sum of.
pub fn footprint<const D: usize>(coupling: &Coupling<D>, axis: usize, point: Point<D>) -> Footprint {
    let grid = coupling.grid;
    let placed = |offset: Point<D>, scale: f64| {
        move |(index, weight): ([isize; D], f64)| {
            let at: Point<D> = Vector::from_fn(|a| grid.origin[a] + (index[a] as f64 + offset[a]) * grid.h);
            (resized(at), scale * weight)
        }
    };
    let (reads, weights) = match coupling.scheme.interpolation() {
        Interpolation::Potential => {
            let terms = coupling.velocity_terms(axis).into_iter();
            let weights = terms.flat_map(|term| {
                coupling.product(term.factors, point).map(placed(Edges::offset(term.component), term.scale.signum()))
            });
            (if D == 2 { "the stream function on the nodes" } else { "the potential on the edges" }, weights.collect())
        }
        Interpolation::Faces => (
            "the velocity on the faces",
            coupling.footprint::<Faces>(axis, point).map(placed(Faces::offset(axis), 1.0)).collect(),
        ),
        Interpolation::Centres => (
            "the velocity at the centres",
            coupling.footprint::<Centres>(axis, point).map(placed(Centres::offset(axis), 1.0)).collect(),
        ),
    };
    Footprint { axis, reads, weights }
}
