//! The fields of a run on its whole grid, for other programs to read.

use crate::scene::setup::Domain;
use crate::vector::Point;

/// Fields at the cell centres, with x varying fastest and then y.
pub struct Fields {
    pub domain: Domain,
    pub arrays: Vec<Array>,
}

pub struct Array {
    pub name: &'static str,
    pub components: usize,
    pub values: Vec<f32>,
}

impl Fields {
    pub(super) fn on(domain: &Domain) -> Self {
        Self { domain: *domain, arrays: Vec::new() }
    }

    /// Adds a field, as a function of the point.
    pub(super) fn with<const D: usize, const N: usize>(
        mut self,
        name: &'static str,
        value: impl Fn(Point<D>) -> [f64; N],
    ) -> Self {
        let centres = [0, 1, 2].map(|axis| {
            let lines = if axis < D { self.domain.lines(axis) } else { vec![0.0; 2] };
            lines.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0).collect::<Vec<_>>()
        });
        let mut values = Vec::with_capacity(N * self.domain.cells.iter().product::<usize>());
        for &z in &centres[2] {
            for &y in &centres[1] {
                values.extend(
                    centres[0]
                        .iter()
                        .flat_map(|&x| value(crate::vector::resized(&[x, y, z])).map(|value| value as f32)),
                );
            }
        }
        self.arrays.push(Array { name, components: N, values });
        self
    }

    /// Adds the curl, from a function of component and point. In 2D it has only component 0.
    pub(super) fn with_vorticity<const D: usize>(self, curl: impl Fn(usize, Point<D>) -> f64) -> Self {
        if D == 2 {
            self.with("vorticity", |at| [curl(0, at)])
        } else {
            self.with("vorticity", |at| [0, 1, 2].map(|axis| curl(axis, at)))
        }
    }

    pub(super) fn with_velocity<const D: usize>(self, velocity: impl Fn(Point<D>) -> Point<D>) -> Self {
        self.with("velocity", |at| crate::vector::resized::<3>(&velocity(at)))
    }
}
