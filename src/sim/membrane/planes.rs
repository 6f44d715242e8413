//! Fields of the membrane solver, sampled on the plane of a 2D box or on slices of a 3D one.

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::Membranes;
use crate::grid::operators::{curl_of_faces, whole};
use crate::grid::{Faces, Field, Filter, Location, Slabs};
use crate::method::membrane::Velocity;
use crate::scene::setup::Domain;
use crate::scene::view::Quantity;
use crate::sim::snapshot::{Plane, Request};
use crate::vector::Point;

/// About how many samples of the interpolant span the longer side of a picture.
const FINE_SAMPLES: f64 = 384.0;

/// A plane through the box.
pub struct Cut {
    /// The two axes within the plane.
    pub axes: [usize; 2],
    /// The axis across it, and where along that it lies.
    across: usize,
    level: f64,
    /// The lowest and highest corner of the part that is in sight.
    pub bounds: [Point<2>; 2],
    is_whole: bool,
    domain: Domain,
}

impl Cut {
    pub fn all(domain: &Domain, request: &Request) -> Vec<Self> {
        let slices = if domain.dimension == 2 { [None, None, Some(0.0)] } else { request.slices };
        let cut = |across: usize, fraction: f64| {
            let axes = [[1, 2], [0, 2], [0, 1]][across];
            let whole = [0.0, 1.0].map(|end| axes.map(|axis| domain.origin[axis] + end * domain.size[axis]));
            let is_closer = |[low, high]: &[Point<2>; 2]| {
                let span = |side: usize| high[side] - low[side];
                domain.dimension == 2
                    && span(0).min(span(1)) > 0.0
                    && span(0).max(span(1)) < domain.size[0].max(domain.size[1])
            };
            let window = request.window.filter(is_closer);
            let level = domain.origin[across] + fraction * domain.size[across];
            Self { axes, across, level, bounds: window.unwrap_or(whole), is_whole: window.is_none(), domain: *domain }
        };
        slices.into_iter().enumerate().filter_map(|(across, fraction)| Some(cut(across, fraction?))).collect()
    }

    pub fn longest_side(&self) -> f64 {
        (self.bounds[1][0] - self.bounds[0][0]).max(self.bounds[1][1] - self.bounds[0][1])
    }

    pub fn point(&self, within: Point<2>) -> Point<3> {
        let mut point = [self.level; 3];
        (point[self.axes[0]], point[self.axes[1]]) = within.into();
        point
    }

    /// The distance of this plane from the origin, in cells.
    fn level_in_cells(&self) -> f64 {
        (self.level - self.domain.origin[self.across]) / self.domain.h
    }

    /// One component on this plane. In 3D, `filter` combines the layers around it.
    fn layer<'a, const D: usize>(
        &self,
        field: &'a Slabs<D>,
        component: usize,
        filter: impl FnOnce() -> Filter,
    ) -> CowArray<'a, f64, Ix2> {
        let values = field.view(component);
        if D == 2 {
            return values.into_dimensionality::<Ix2>().expect("a 2D field has two axes").into();
        }
        let mut layer = Array2::zeros(self.axes.map(|axis| self.domain.cells[axis]));
        for (index, weight) in filter().taps() {
            layer.scaled_add(
                weight,
                &values.index_axis(Axis(self.across), field.grid.wrapped(self.across, index as f64)),
            );
        }
        layer.into()
    }

    /// One component on this plane, interpolated linearly across it.
    fn linear<'a, const D: usize, L: Location>(
        &self,
        field: &'a Field<D, L>,
        component: usize,
    ) -> CowArray<'a, f64, Ix2> {
        self.layer(field, component, || {
            let at = self.level_in_cells() - L::offset::<D>(component)[self.across];
            Filter::new(at.floor() as isize, &[1.0 - (at - at.floor()), at - at.floor()])
        })
    }

    /// The length of a vector field at the cell centres of this plane.
    fn magnitude<const D: usize, L: Location>(&self, field: &Field<D, L>) -> Array2<f32> {
        let mut squares = Array2::zeros(self.axes.map(|axis| self.domain.cells[axis]));
        for component in 0..D {
            let layer = self.linear(field, component);
            let [down, right] = self.axes.map(|axis| usize::from(!L::is_centred::<D>(component, axis)));
            for (index, squares) in squares.outer_iter_mut().enumerate() {
                let (here, next) = (layer.row(index), layer.row((index + down) % layer.nrows()));
                let beyond = next.iter().skip(right).chain([&next[0]]);
                for ((sum, here), beyond) in squares.into_iter().zip(here).zip(beyond) {
                    *sum += f64::powi((here + beyond) / 2.0, 2);
                }
            }
        }
        squares.mapv(|square: f64| square.sqrt() as f32)
    }

    /// A plane of one value a cell, each `offset` cells from the cell's lowest corner.
    fn on_grid(&self, quantity: Quantity, offset: f64, values: Array2<f32>) -> Plane {
        let first = self.point(self.axes.map(|axis| self.domain.origin[axis] + offset * self.domain.h));
        Plane { quantity, axes: self.axes, first, spacing: self.domain.h, is_periodic: true, values }
    }
}

/// For each filter, the weighted sum of the rows that it names, which wrap around.
fn filtered_rows(rows: ArrayView2<f64>, filters: &[Filter]) -> Array2<f64> {
    let (rows, mut sums) = (rows.as_standard_layout(), Array2::zeros((filters.len(), rows.ncols())));
    for (mut sum, filter) in sums.outer_iter_mut().zip(filters) {
        for (index, weight) in filter.taps() {
            sum.scaled_add(weight, &rows.row(index.rem_euclid(rows.nrows() as isize) as usize));
        }
    }
    sums
}

impl<const D: usize> Membranes<D> {
    pub(super) fn planes(&self, quantity: Quantity, cuts: &[Cut]) -> Vec<Plane> {
        let solver = &self.solver;
        let single = |layer: CowArray<f64, Ix2>| layer.mapv(|value| value as f32);
        let each = |offset: f64, values: &dyn Fn(&Cut) -> Array2<f32>| {
            cuts.iter().map(|cut| cut.on_grid(quantity, offset, values(cut))).collect()
        };
        match quantity {
            _ if cuts.is_empty() => Vec::new(),
            Quantity::Vorticity => {
                let u = solver.fluid.velocity().on_faces();
                let curl = whole(u.grid, |slab, curl| curl_of_faces(&u, slab, curl));
                each(0.0, &|cut| single(cut.linear(&curl, if D == 2 { 0 } else { cut.across })))
            }
            Quantity::Pressure => {
                let pressure = solver.pressure();
                each(0.5, &|cut| single(cut.linear(&pressure, 0)))
            }
            Quantity::Speed | Quantity::LogSpeed => match solver.fluid.velocity() {
                Velocity::Staggered(u) => each(0.5, &|cut| cut.magnitude(&u)),
                Velocity::Collocated(u) => each(0.5, &|cut| cut.magnitude(&u)),
            },
            Quantity::Force => {
                let density: Field<D, Faces> = solver.force_density();
                each(0.5, &|cut| cut.magnitude(&density))
            }
            Quantity::Divergence => cuts.iter().map(|cut| self.interpolant_divergence(cut)).collect(),
        }
    }

    /// The exact divergence of the interpolant, on a lattice that divides each cell evenly.
    fn interpolant_divergence(&self, cut: &Cut) -> Plane {
        let (coupling, domain) = (&self.solver.coupling, &cut.domain);
        let per_cell = (FINE_SAMPLES * domain.h / cut.longest_side()).round().clamp(2.0, 64.0);
        let spacing = domain.h / per_cell;
        // The samples' positions along each side, in cells.
        let places = [0, 1].map(|side| {
            let [low, high] =
                cut.bounds.map(|corner| ((corner[side] - domain.origin[cut.axes[side]]) / spacing).round() as i64);
            let margin = if cut.is_whole { 0 } else { 2 };
            (low - margin..high + margin).map(|index| (index as f64 + 0.5) / per_cell).collect::<Vec<_>>()
        });
        let mut sum = Array2::zeros((places[0].len(), places[1].len()));
        for term in coupling.divergence_terms() {
            let across = || coupling.weights(term.factors[cut.across], cut.level_in_cells());
            let layer = cut.layer(self.solver.fluid.flow().unknown, term.component, across);
            let filters = |side: usize| {
                places[side].iter().map(|&x| coupling.weights(term.factors[cut.axes[side]], x)).collect::<Vec<_>>()
            };
            sum.scaled_add(term.scale, &filtered_rows(filtered_rows(layer.t(), &filters(1)).t(), &filters(0)));
        }
        Plane {
            quantity: Quantity::Divergence,
            axes: cut.axes,
            first: cut.point([0, 1].map(|side| domain.origin[cut.axes[side]] + places[side][0] * domain.h)),
            spacing,
            is_periodic: cut.is_whole,
            values: sum.mapv(|value: f64| value as f32),
        }
    }
}
