//! One scalar on any solver's grid, and its linear interpolation. Pictures, probes and exports all read fields this
//! way.

use std::rc::Rc;
use std::sync::Arc;

use super::Grid;
use crate::numerics::vector::Point;

/// Where the samples lie along one axis. There may be some beyond the box.
#[derive(Clone, Debug)]
pub struct SampleAxis {
    pub first: f64,
    pub spacing: f64,
    pub count: usize,
    /// The positions, if they are not evenly spaced.
    pub uneven: Option<Arc<[f64]>>,
    /// The sides of the box.
    pub ends: [f64; 2],
    pub is_periodic: bool,
}

impl SampleAxis {
    /// `count` samples along `axis` of a uniform grid, the first of which is `offset` cells into the box.
    pub fn of_grid<const D: usize>(grid: &Grid<D>, axis: usize, offset: f64, count: usize, is_periodic: bool) -> Self {
        let ends = [0, grid.cells[axis]].map(|cells| grid.origin[axis] + cells as f64 * grid.h);
        Self { first: ends[0] + offset * grid.h, spacing: grid.h, count, uneven: None, ends, is_periodic }
    }

    /// The two samples around `x`, each with its weight. Beyond the box or the outermost sample, the field is constant.
    #[inline]
    fn taps(&self, x: f64) -> [(usize, f64); 2] {
        let [low, high] = self.ends;
        let x = match self.is_periodic {
            true if (low..high).contains(&x) => x,
            true => low + (x - low).rem_euclid(high - low),
            false => x.clamp(low, high),
        };
        let at = match &self.uneven {
            None => (x - self.first) / self.spacing,
            Some(positions) => {
                let below = positions.partition_point(|&position| position <= x).clamp(1, self.count - 1) - 1;
                below as f64 + (x - positions[below]) / (positions[below + 1] - positions[below])
            }
        };
        let last = (self.count - 1) as f64;
        let at = match self.is_periodic {
            true if at < 0.0 => at + last + 1.0,
            true => at,
            false => at.clamp(0.0, last),
        };
        let below = (at as usize).min(self.count - 1);
        let weight = at - below as f64;
        [(below, 1.0 - weight), (if below + 1 == self.count { 0 } else { below + 1 }, weight)]
    }
}

/// The values may be borrowed from a solver, or computed for the occasion and shared among components.
#[derive(Clone)]
pub struct Samples<'a> {
    pub values: Rc<dyn AsRef<[f64]> + 'a>,
    /// Where the first sample lies among the values.
    pub start: usize,
    /// For each of two or three axes, its samples and the distance between them among the values. The last distance is
    /// 1.
    pub axes: Vec<(SampleAxis, usize)>,
}

impl<'a> Samples<'a> {
    /// `values` in 2D, with y varying fastest.
    pub fn in_plane(values: &'a [f64], [x, y]: [SampleAxis; 2]) -> Self {
        Self { values: Rc::new(values), start: 0, axes: vec![(x, y.count), (y, 1)] }
    }

    /// The value at a point, which has an entry for each axis at least.
    pub fn at(&self, point: &[f64]) -> f64 {
        let values = &(*self.values).as_ref()[self.start..];
        let taps = |axis: usize| self.axes[axis].0.taps(point[axis]).map(|(index, w)| (index * self.axes[axis].1, w));
        let mix = |[(a, u), (b, v)]: [(usize, f64); 2], start: usize| u * values[start + a] + v * values[start + b];
        let across = taps(0);
        let along = taps(self.axes.len() - 1);
        if self.axes.len() == 2 {
            return across.iter().map(|&(row, weight)| weight * mix(along, row)).sum();
        }
        let middle = taps(1);
        let plane = |slab: usize| middle.iter().map(|&(row, weight)| weight * mix(along, slab + row)).sum::<f64>();
        across.iter().map(|&(slab, weight)| weight * plane(slab)).sum()
    }

    /// The values at every combination of `positions`, one list for each axis, with the last axis varying fastest.
    pub fn on_lattice(&self, positions: &[Vec<f64>]) -> Vec<f64> {
        let values = &(*self.values).as_ref()[self.start..];
        let mut taps: Vec<Vec<_>> = (self.axes.iter().zip(positions))
            .map(|((axis, stride), positions)| {
                positions.iter().map(|&x| axis.taps(x).map(|(index, weight)| (index * stride, weight))).collect()
            })
            .collect();
        let along = taps.pop().unwrap_or_default();
        taps.resize(2, vec![[(0, 1.0), (0, 0.0)]]);
        let mut result = vec![0.0; taps[0].len() * taps[1].len() * along.len()];
        let rows = taps[0].iter().flat_map(|slabs| taps[1].iter().map(move |rows| (slabs, rows)));
        for (out, (slabs, rows)) in result.chunks_mut(along.len().max(1)).zip(rows) {
            let corners = slabs.iter().flat_map(|(slab, u)| rows.iter().map(move |(row, v)| (slab + row, u * v)));
            // A position on a sample gives its neighbour a weight of round-off.
            for (start, weight) in corners.filter(|(_, weight)| *weight > 1e-12) {
                for (out, &[(a, u), (b, v)]) in out.iter_mut().zip(&along) {
                    *out += weight * (u * values[start + a] + v * values[start + b]);
                }
            }
        }
        result
    }

    /// The same samples with other values: `change` of each.
    pub fn mapped(&self, change: impl Fn(f64) -> f64) -> Samples<'static> {
        let values: Vec<f64> = (*self.values).as_ref().iter().map(|&value| change(value)).collect();
        Samples { values: Rc::new(values), start: self.start, axes: self.axes.clone() }
    }
}

/// A vector field at `point`, from the samples of each of its components.
pub fn vector_at<const D: usize>(components: &[Samples], point: Point<D>) -> Point<D> {
    Point::from_fn(|axis| components.get(axis).map_or(0.0, |component| component.at(&point[..])))
}
