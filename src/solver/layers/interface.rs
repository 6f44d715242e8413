//! Curves immersed in the grid: their layers, their mask, and the data on their two sides. Section 3.

use std::ops::Range;
use std::sync::Arc;

use super::stencil::Delta;
use super::thin::ThinParts;
use super::{Curve, Field, GeometryError, Site};
use crate::numerics::elliptic::Unbounded;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::{Kernel, Profile};
use crate::numerics::vector::{Point, Vector};

/// All curves at one moment. An array of data on the interface lists the points of one curve after another.
pub struct Interface {
    pub grid: Grid<2>,
    pub kernel: Kernel,
    pub curves: Vec<Curve>,
    pub(super) deltas: Vec<Delta>,
    /// The thin parts of each curve.
    pub(super) thin_parts: Vec<ThinParts>,
}

impl Interface {
    pub fn new(grid: Grid<2>, kernel: Kernel, curves: Vec<Curve>) -> Result<Self, GeometryError> {
        GeometryError::check_places(&curves, &grid)?;
        let profile = Profile::new(kernel);
        let points = curves.iter().flat_map(|curve| &curve.points);
        let deltas = points.map(|&point| Delta::new(&grid, &profile, point)).collect();
        let thin_parts = curves.iter().map(|curve| ThinParts::of(curve, &profile, grid.h)).collect();
        Ok(Self { grid, kernel, curves, deltas, thin_parts })
    }

    /// The indices of each curve's points in an array of data on the interface.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.curves.iter().scan(0, |end, curve| Some(std::mem::replace(end, *end + curve.points.len())..*end))
    }

    /// n ds at each point.
    pub fn areas(&self) -> impl Iterator<Item = Point<2>> {
        self.curves.iter().flat_map(|curve| curve.areas.iter().copied())
    }

    /// Adds the single layer R s to a field at `site`. Each amount is a strength times ds.
    pub fn add_single_layer(&self, site: Site, amounts: impl Iterator<Item = f64>, field: &mut Field) {
        for (delta, amount) in self.deltas.iter().zip(amounts) {
            delta.at(site).spread(amount / self.grid.cell_volume(), field);
        }
    }

    /// Adds the double layer D R (d n) to a field at the centres, where d is `strengths`.
    pub fn add_double_layer(&self, strengths: impl Iterator<Item = f64>, field: &mut Field) {
        for ((delta, area), strength) in self.deltas.iter().zip(self.areas()).zip(strengths) {
            for (stencil, part) in delta.divergence().iter().zip(area) {
                stencil.spread(strength * part / self.grid.cell_volume(), field);
            }
        }
    }

    /// R (d n), with each component on the faces normal to it. A face has the index of the cell above it.
    pub fn spread_normals(&self, strengths: impl Iterator<Item = f64>) -> [Field; 2] {
        let mut faces = [(); 2].map(|()| Field::zeros(self.grid.cells));
        for ((delta, area), strength) in self.deltas.iter().zip(self.areas()).zip(strengths) {
            for ((stencil, part), faces) in delta.on_faces().iter().zip(area).zip(&mut faces) {
                stencil.spread(strength * part / self.grid.cell_volume(), faces);
            }
        }
        faces
    }

    /// Rᵀ f: a field at the centres, interpolated to each point.
    pub fn interpolate(&self, field: &Field) -> impl Iterator<Item = f64> {
        self.deltas.iter().map(|delta| delta.at(Site::Centre).read(field))
    }

    /// The mask H⁻ = −L⁻¹ D R n at the centres, eq. 32: 1 inside and 0 outside. A curve within another bounds a hole.
    pub fn mask(&self, solver: &mut Unbounded) -> Field {
        let jumps = self.curves.iter().enumerate().flat_map(|(body, curve)| {
            let around = self
                .curves
                .iter()
                .enumerate()
                .filter(|&(other, outer)| other != body && outer.contains(curve.points[0]));
            let jump = if around.count() % 2 == 0 { -1.0 } else { 1.0 };
            std::iter::repeat_n(if curve.is_closed { jump } else { 0.0 }, curve.points.len())
        });
        let mut mask = Field::zeros(self.grid.cells);
        self.add_double_layer(jumps, &mut mask);
        solver.solve(&mut mask);
        mask
    }
}

/// Something that may differ between the two sides of a curve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TwoSided<T> {
    pub inside: T,
    pub outside: T,
}

impl<T> TwoSided<T> {
    pub fn map<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> TwoSided<U> {
        TwoSided { inside: change(&self.inside), outside: change(&self.outside) }
    }
}

/// An interface with Dirichlet data of `C` components on each side.
#[derive(Clone)]
pub struct DirichletData<const C: usize> {
    pub interface: Arc<Interface>,
    /// Outside less inside: the strength of the double layer, eq. 52.
    pub jumps: Vec<Point<C>>,
    /// The mean of the two sides.
    pub means: Vec<Point<C>>,
}

impl<const C: usize> DirichletData<C> {
    pub fn new(interface: Arc<Interface>, values: impl IntoIterator<Item = TwoSided<Point<C>>>) -> Self {
        let split = |TwoSided { inside, outside }| (outside - inside, 0.5 * (outside + inside));
        let (jumps, means) = values.into_iter().map(split).unzip();
        Self { interface, jumps, means }
    }

    /// The value that the interpolated field must take at each point: the mean of eq. 53, except where a body is thin.
    pub(super) fn targets(&self) -> impl Iterator<Item = Point<C>> {
        let fractions = self.interface.thin_parts.iter().flat_map(|thin| &thin.inside_fractions);
        let data = self.means.iter().zip(&self.jumps).zip(fractions);
        data.map(|((&mean, &jump), inside)| mean + (0.5 - inside) * jump)
    }

    /// Whether `other` has the same interface and values, and so gives the same constraint.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.interface, &other.interface) && (&self.jumps, &self.means) == (&other.jumps, &other.means)
    }
}

impl DirichletData<1> {
    /// The target less the interpolated `field`, at each point.
    pub(super) fn defect(&self, field: &Field) -> Vec<f64> {
        self.targets().zip(self.interface.interpolate(field)).map(|(Vector([target]), value)| target - value).collect()
    }
}
