//! The fields of a run on its whole grid, for other programs to read.

use ndarray::{Axis, Slice};

use crate::grid::{Field, Location};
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

    /// Adds a periodic field as `components` values a cell, of which those that it lacks are zero.
    /// Averaging whole arrays is many times faster than interpolating to each centre.
    pub(super) fn with_periodic<const D: usize, L: Location>(
        mut self,
        name: &'static str,
        components: usize,
        field: &Field<D, L>,
    ) -> Self {
        let mut values = vec![0.0; components * field.grid.cell_count()];
        for component in 0..field.components {
            let mut centred = field.view(component).to_owned();
            for axis in (0..D).filter(|&axis| !L::is_centred::<D>(component, axis)).map(Axis) {
                let parts = [Slice::from(1..), Slice::from(..1)].map(|part| centred.slice_axis(axis, part));
                centred = (ndarray::concatenate(axis, &parts).expect("both parts are of one array") + &centred) / 2.0;
            }
            let slots = values.iter_mut().skip(component).step_by(components);
            slots.zip(centred.t()).for_each(|(slot, &value)| *slot = value as f32);
        }
        self.arrays.push(Array { name, components, values });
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
