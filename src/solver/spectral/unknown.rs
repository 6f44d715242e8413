//! The two forms of the flow: the unknown of the fluid equation, and the velocity on a scheme's grid.

use crate::numerics::grid::operators::moved_half_a_cell;
use crate::numerics::grid::samples::Samples;
use crate::numerics::grid::{Centres, Edges, Faces, Field, Grid, Slabs};
use crate::numerics::kernel::Scheme;
use crate::numerics::vector::Point;

/// What the fluid equation is solved for.
pub enum Unknown<const D: usize> {
    Potential(Field<D, Edges>),
    Velocity(Field<D, Centres>),
}

impl<const D: usize> Unknown<D> {
    pub fn values(&self) -> &Slabs<D> {
        match self {
            Self::Potential(field) => field,
            Self::Velocity(field) => field,
        }
    }

    pub fn values_mut(&mut self) -> &mut Slabs<D> {
        match self {
            Self::Potential(field) => field,
            Self::Velocity(field) => field,
        }
    }
}

/// A vector field on the grid that a scheme uses.
pub enum Velocity<const D: usize> {
    Staggered(Field<D, Faces>),
    Collocated(Field<D, Centres>),
}

impl<const D: usize> Velocity<D> {
    pub fn from_fn(grid: Grid<D>, scheme: Scheme, value: impl FnMut(usize, Point<D>) -> f64) -> Self {
        if scheme.is_staggered() {
            Self::Staggered(Field::from_fn(grid, value))
        } else {
            Self::Collocated(Field::from_fn(grid, value))
        }
    }

    pub fn on_faces(self) -> Field<D, Faces> {
        match self {
            Self::Staggered(field) => field,
            Self::Collocated(field) => moved_half_a_cell(&field, -2),
        }
    }

    pub fn at_centres(self) -> Field<D, Centres> {
        match self {
            Self::Staggered(field) => moved_half_a_cell(&field, -1),
            Self::Collocated(field) => field,
        }
    }

    pub fn into_samples(self) -> Vec<Samples<'static>> {
        match self {
            Self::Staggered(field) => field.into_samples(),
            Self::Collocated(field) => field.into_samples(),
        }
    }
}
