//! The second difference along one axis of a mesh, with the boundary conditions at its ends.

use std::ops::Range;

use crate::numerics::grid::axis::{GridAxis, Staggering};

/// The homogeneous boundary condition on a side, for a field at the cell centres. A field on the faces always has
/// a Dirichlet condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The value is zero.
    Dirichlet,
    /// The normal derivative is zero.
    Neumann,
}

/// Which way a transform goes, between the values on a line and the eigenmodes of its second difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    ToModes,
    ToValues,
}

pub struct Line<'a> {
    pub axis: &'a GridAxis,
    pub staggering: Staggering,
    pub ends: [Condition; 2],
}

impl Line<'_> {
    pub fn unknowns(&self) -> Range<usize> {
        self.axis.unknowns(self.staggering)
    }

    /// Whether the matrix is singular, because the second difference of a constant is zero.
    pub fn is_singular(&self) -> bool {
        self.axis.is_periodic || (self.staggering, self.ends) == (Staggering::Centre, [Condition::Neumann; 2])
    }

    /// The matrix's lower, main and upper diagonal. If the axis is periodic, the outer ones wrap into the corners.
    pub fn diagonals(&self) -> [Vec<f64>; 3] {
        let [mut lower, mut upper] = [0, 1].map(|neighbour| {
            self.unknowns()
                .map(|index| self.axis.second_difference(self.staggering, neighbour, index))
                .collect::<Vec<_>>()
        });
        let mut diagonal: Vec<f64> = lower.iter().zip(&upper).map(|(lower, upper)| -lower - upper).collect();
        let last = diagonal.len() - 1;
        if !self.axis.is_periodic {
            for (index, outward, end) in [(0, &mut lower[0], self.ends[0]), (last, &mut upper[last], self.ends[1])] {
                let ghost = match (self.staggering, end) {
                    (Staggering::Face, _) => 0.0,
                    (Staggering::Centre, Condition::Dirichlet) => -1.0,
                    (Staggering::Centre, Condition::Neumann) => 1.0,
                };
                diagonal[index] += ghost * std::mem::take(outward);
            }
        }
        [lower, diagonal, upper]
    }
}
