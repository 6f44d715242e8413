//! A quantity on the planes of a picture, from any solver's named fields.

use ndarray::Array2;

use super::fields::{FieldName, FieldSource};
use super::quantity::Quantity;
use super::slice::Slice;
use super::snapshot::Plane;
use crate::numerics::grid::samples::{SampleAxis, Samples};

/// The most samples across a picture of a stretched grid.
const MOST_SAMPLES: f64 = 640.0;

/// One plane for each slice, unless `source` lacks the field behind `quantity`.
pub fn of(source: &dyn FieldSource, quantity: Quantity, slices: &[Slice]) -> Vec<Plane> {
    let name = match quantity {
        _ if slices.is_empty() => return Vec::new(),
        Quantity::Vorticity => FieldName::Vorticity,
        Quantity::Pressure => FieldName::Pressure,
        Quantity::Speed | Quantity::LogSpeed => FieldName::Velocity,
        Quantity::Force => FieldName::Force,
        Quantity::Divergence | Quantity::GridDivergence => FieldName::Divergence,
        Quantity::Dye => FieldName::Dye,
        Quantity::Scalar => FieldName::Scalar,
        Quantity::Mask | Quantity::MaskError => FieldName::Mask,
    };
    let parts = source.field(name);
    let plane = |slice: &Slice| match (quantity, &parts[..]) {
        (_, []) => None,
        (Quantity::MaskError, [mask]) => {
            Some(sampled(quantity, &[mask.mapped(|h| h.abs().min((1.0 - h).abs()))], slice))
        }
        (Quantity::Vorticity, [_, _, _]) => Some(sampled(quantity, &parts[slice.across..=slice.across], slice)),
        _ => Some(sampled(quantity, &parts, slice)),
    };
    slices.iter().filter_map(plane).collect()
}

/// A scalar at its own points, or a vector's length at the cell centres. On a stretched
/// grid either is interpolated to an even lattice over what is in sight.
fn sampled(quantity: Quantity, parts: &[Samples], slice: &Slice) -> Plane {
    let domain = &slice.domain;
    let is_even = slice.domain.fine.is_none();
    let spacing = if is_even { domain.h } else { domain.h.max(slice.longest_side() / MOST_SAMPLES) };
    let is_periodic = is_even && slice.axes.iter().all(|&axis| domain.is_periodic(axis));
    let mut positions = vec![vec![slice.level]; domain.dimension];
    for (side, axis) in slice.axes.into_iter().enumerate() {
        let SampleAxis { first, ends, .. } = parts[0].axes[axis].0;
        let is_on_faces = parts.len() == 1 && ((first - ends[0]) / spacing + 0.25).rem_euclid(1.0) < 0.5;
        let [low, high] = slice.bounds.map(|corner| (corner[side] - ends[0]) / spacing);
        let (offset, indices) = match (is_even, is_on_faces) {
            (false, _) => (0.0, low.floor() as i64..high.ceil() as i64 + 1),
            (true, true) => (0.0, 0..domain.cells[axis] as i64 + i64::from(!is_periodic)),
            (true, false) => (0.5, 0..domain.cells[axis] as i64),
        };
        positions[axis] = indices.map(|index| ends[0] + (index as f64 + offset) * spacing).collect();
    }
    let mut values = parts[0].on_lattice(&positions);
    if parts.len() > 1 {
        values.iter_mut().for_each(|value| *value *= *value);
        for part in &parts[1..] {
            values.iter_mut().zip(part.on_lattice(&positions)).for_each(|(sum, value)| *sum += value * value);
        }
        values.iter_mut().for_each(|value| *value = value.sqrt());
    }
    let shape = slice.axes.map(|axis| positions[axis].len());
    let values = Array2::from_shape_vec(shape, values.into_iter().map(|value| value as f32).collect());
    let first = slice.point(crate::numerics::vector::Vector(slice.axes.map(|axis| positions[axis][0])));
    Plane { quantity, axes: slice.axes, first, spacing, is_periodic, values: values.expect("one value a position") }
}
