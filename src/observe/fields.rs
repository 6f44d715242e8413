//! The named fields that a solver provides, and all of them on the whole grid for other programs to read.

use crate::input::domain::Domain;
use crate::numerics::grid::samples::Samples;

/// A field that a solver may provide. Each has one or more components, wherever on the grid the solver keeps them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum FieldName {
    Velocity,
    /// One component in 2D, and three in 3D.
    Vorticity,
    Pressure,
    /// The force per volume that the bodies put on the fluid.
    Force,
    /// The divergence of the velocity on the grid.
    Divergence,
    Scalar,
    Mask,
    Dye,
}

pub trait FieldSource {
    /// The components of a field, which is computed now. There are none if the solver has no such field.
    fn field(&self, name: FieldName) -> Vec<Samples<'_>>;
}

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
    /// A vector has three components, also in 2D. A flow that only carries a scalar is left out.
    pub fn of(source: &dyn FieldSource, domain: &Domain) -> Self {
        use FieldName::*;
        let centres: Vec<_> = (0..domain.dimension).map(|axis| domain.centres(axis)).collect();
        let array = |name: FieldName| {
            let parts = source.field(name);
            let components = if parts.len() > 1 { 3 } else { parts.len() };
            let mut values = vec![0.0; components * domain.cells.iter().product::<usize>()];
            for (component, part) in parts.iter().enumerate() {
                let centred =
                    ndarray::Array3::from_shape_vec(domain.cells, part.on_lattice(&centres)).expect("one value a cell");
                let slots = values.iter_mut().skip(component).step_by(components);
                slots.zip(centred.t()).for_each(|(slot, &value)| *slot = value as f32);
            }
            Array { name: name.into(), components, values }
        };
        let mut arrays = Vec::from([Velocity, Vorticity, Pressure, Scalar, Mask, Dye].map(array));
        let has_flow = arrays[1].components > 0;
        arrays.retain(|array| array.components > 0 && (has_flow || array.name != <&str>::from(Velocity)));
        Self { domain: *domain, arrays }
    }
}
