//! The weights by which a point spreads onto the grid and reads from it, and their differences.
//!
//! A delta function is a product of one row of weights for each axis, and so is any difference of
//! a delta function. So a layer's divergence or curl is spread directly, and reading is the adjoint by construction.

use super::Field;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::Profile;
use crate::numerics::parallel::{LANES, Lanes};
use crate::numerics::vector::{Point, Vector};

/// Where values lie along an axis: index i names node i, and the centre of the cell above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Node,
    Centre,
}

impl Site {
    /// The site's distance from the node of the same index, in cells.
    pub fn offset(self) -> f64 {
        if self == Self::Node { 0.0 } else { 0.5 }
    }

    /// The shape of a field at this site along both axes.
    pub fn shape(self, grid: &Grid<2>) -> [usize; 2] {
        grid.cells.map(|cells| cells + usize::from(self == Self::Node))
    }

    pub fn position(self, grid: &Grid<2>, index: [usize; 2]) -> Point<2> {
        Vector::from_fn(|axis| grid.origin[axis] + (index[axis] as f64 + self.offset()) * grid.h)
    }
}

/// Weights on consecutive sites of one axis. Unused lanes are zero.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    site: Site,
    pub first: usize,
    pub count: usize,
    pub weights: Lanes,
}

impl Row {
    /// The kernel's weights around `x`, which is in cells and well within the grid.
    pub fn around(profile: &Profile, site: Site, x: f64) -> Self {
        let (first, weights, _) = profile.around(x - site.offset());
        Self { site, first: first as usize, count: profile.width, weights }
    }

    /// The weights' difference divided by `length`. It lies on the other site and is one point wider.
    /// The limit on a kernel's width leaves room for two differences.
    pub fn difference(&self, length: f64) -> Self {
        debug_assert!(self.count < LANES);
        let below = |lane: usize| if lane == 0 { 0.0 } else { self.weights[lane - 1] };
        let weights = std::array::from_fn(|lane| (self.weights[lane] - below(lane)) / length);
        let (site, first) = match self.site {
            Site::Node => (Site::Centre, self.first - 1),
            Site::Centre => (Site::Node, self.first),
        };
        Self { site, first, count: self.count + 1, weights }
    }

    pub fn used(&self) -> &[f64] {
        &self.weights[..self.count]
    }
}

/// The product of a row along x and a row along y.
#[derive(Clone, Copy, Debug)]
pub struct ProductStencil(pub Row, pub Row);

impl ProductStencil {
    pub fn spread(&self, strength: f64, field: &mut Field) {
        let Self(x, y) = self;
        for (i, across) in (x.first..).zip(x.used()) {
            for (j, along) in (y.first..).zip(y.used()) {
                field[[i, j]] += strength * across * along;
            }
        }
    }

    pub fn read(&self, field: &Field) -> f64 {
        let Self(x, y) = self;
        let line = |i: usize| (y.first..).zip(y.used()).map(|(j, along)| along * field[[i, j]]).sum::<f64>();
        (x.first..).zip(x.used()).map(|(i, across)| across * line(i)).sum()
    }
}

/// One point's delta function times the area of a cell, on every site of the staggered grid.
#[derive(Clone, Copy, Debug)]
pub struct Delta {
    nodes: [Row; 2],
    centres: [Row; 2],
    h: f64,
}

impl Delta {
    pub fn new(grid: &Grid<2>, profile: &Profile, point: Point<2>) -> Self {
        let rows = |site| grid.in_cells(point).map(|x| Row::around(profile, site, x));
        Self { nodes: rows(Site::Node), centres: rows(Site::Centre), h: grid.h }
    }

    pub fn at(&self, site: Site) -> ProductStencil {
        let [x, y] = if site == Site::Node { self.nodes } else { self.centres };
        ProductStencil(x, y)
    }

    /// D R_F of a unit vector along each axis, at the centres. Reading a field with it gives minus the gradient.
    pub fn divergence(&self) -> [ProductStencil; 2] {
        let Self { nodes, centres, h } = *self;
        [ProductStencil(nodes[0].difference(h), centres[1]), ProductStencil(centres[0], nodes[1].difference(h))]
    }

    /// Cᵀ R_F of a unit vector along each axis, on the nodes. Reading a stream function with it gives the velocity.
    pub fn curl(&self) -> [ProductStencil; 2] {
        let Self { nodes, centres, h } = *self;
        [ProductStencil(nodes[0], centres[1].difference(-h)), ProductStencil(centres[0].difference(h), nodes[1])]
    }

    /// R_F, which spreads a vector to the faces: the stencil of each component.
    pub fn on_faces(&self) -> [ProductStencil; 2] {
        [ProductStencil(self.nodes[0], self.centres[1]), ProductStencil(self.centres[0], self.nodes[1])]
    }

    /// Adds D D R Σ for a symmetric tensor, which is ∂xx Σxx + 2 ∂xy Σxy + ∂yy Σyy, to the centres.
    pub fn spread_stress_divergence(&self, [xx, xy, yy]: [f64; 3], field: &mut Field) {
        let Self { nodes, centres, h } = *self;
        ProductStencil(centres[0].difference(h).difference(h), centres[1]).spread(xx, field);
        ProductStencil(nodes[0].difference(h), nodes[1].difference(h)).spread(2.0 * xy, field);
        ProductStencil(centres[0], centres[1].difference(h).difference(h)).spread(yy, field);
    }

    /// Adds Cᵀ D R Σ for a symmetric tensor, which is (∂xx − ∂yy) Σxy + ∂xy (Σyy − Σxx), to the nodes.
    pub fn spread_stress(&self, [xx, xy, yy]: [f64; 3], field: &mut Field) {
        let Self { nodes, centres, h } = *self;
        ProductStencil(nodes[0].difference(h).difference(h), nodes[1]).spread(xy, field);
        ProductStencil(nodes[0], nodes[1].difference(h).difference(h)).spread(-xy, field);
        ProductStencil(centres[0].difference(h), centres[1].difference(h)).spread(yy - xx, field);
    }
}
