//! The planes that a snapshot shows: all of a 2D box, or slices of a 3D one.

use ndarray::{Array2, Axis, CowArray, Ix2};

use super::snapshot::Request;
use crate::input::domain::Domain;
use crate::numerics::grid::{Filter, Slabs};
use crate::numerics::vector::{Point, Vector};

/// A plane through the box.
pub struct Slice {
    /// The two axes within the plane.
    pub axes: [usize; 2],
    /// The axis normal to the plane.
    pub across: usize,
    /// The plane's coordinate along that axis.
    pub level: f64,
    /// The lowest and highest corner of the part that is in sight.
    pub bounds: [Point<2>; 2],
    pub is_whole: bool,
    pub domain: Domain,
}

impl Slice {
    pub fn all(domain: &Domain, request: &Request) -> Vec<Self> {
        let fractions = if domain.dimension == 2 { [None, None, Some(0.0)] } else { request.slices };
        let slice = |across: usize, fraction: f64| {
            let axes = [[1, 2], [0, 2], [0, 1]][across];
            let whole =
                [0.0, 1.0].map(|end| Point::from_fn(|side| domain.origin[axes[side]] + end * domain.size[axes[side]]));
            let is_closer = |[low, high]: &[Point<2>; 2]| {
                let span = |side: usize| high[side] - low[side];
                domain.dimension == 2
                    && span(0).min(span(1)) > 0.0
                    && span(0).max(span(1)) < domain.size[0].max(domain.size[1])
            };
            // Beyond a side that is not periodic there is nothing to see.
            let within = |corner: Point<2>| {
                Point::from_fn(|side| {
                    if domain.is_periodic(side) {
                        corner[side]
                    } else {
                        corner[side].clamp(whole[0][side], whole[1][side])
                    }
                })
            };
            let window = request.window.map(|window| window.map(within)).filter(is_closer);
            let level = domain.origin[across] + fraction * domain.size[across];
            Self { axes, across, level, bounds: window.unwrap_or(whole), is_whole: window.is_none(), domain: *domain }
        };
        fractions.into_iter().enumerate().filter_map(|(across, fraction)| Some(slice(across, fraction?))).collect()
    }

    pub fn longest_side(&self) -> f64 {
        (self.bounds[1][0] - self.bounds[0][0]).max(self.bounds[1][1] - self.bounds[0][1])
    }

    pub fn point(&self, within: Point<2>) -> Point<3> {
        let mut point = [self.level; 3];
        (point[self.axes[0]], point[self.axes[1]]) = within.0.into();
        Vector(point)
    }

    /// The distance of this plane from the origin, in cells.
    pub fn level_in_cells(&self) -> f64 {
        (self.level - self.domain.origin[self.across]) / self.domain.h
    }

    /// One component on this plane. In 3D, `filter` combines the layers around it.
    pub fn layer<'a, const D: usize>(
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
}
