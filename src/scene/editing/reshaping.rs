//! The changes that give a scene another box or another grid, with cells that stay square.

use toml::Value;

use crate::input::reader::Read;
use crate::scene::change::Change;
use crate::scene::config::Config;
use crate::scene::settings;

/// The most cells in all that the window suggests.
const MOST_CELLS: usize = 1 << 21;
/// The fewest cells along an axis.
const LEAST_CELLS: usize = 8;

impl Config {
    /// The vector at `key` with `value` as one `component`. A vector that is not written is zero.
    pub fn vector_with(&self, key: &str, component: usize, value: Value) -> Value {
        let written = |axis: usize| self.value(&format!("{key}.{axis}")).cloned().unwrap_or(Value::Integer(0));
        let mut parts: Vec<_> = (0..self.setup.domain.dimension).map(written).collect();
        parts[component] = value;
        parts.into()
    }

    /// The bodies whose number of markers is free to change.
    pub fn resamplable(&self) -> impl Iterator<Item = usize> {
        self.setup.bodies.iter().enumerate().filter(|(_, body)| !body.has_fixed_markers()).map(|(index, _)| index)
    }

    /// The changes that give the same box `across` cells along its first axis, if that makes a sensible grid.
    pub fn regridded(&self, across: usize) -> Option<Vec<Change>> {
        let domain = &self.setup.domain;
        let cells = square_cells(&domain.size[..domain.dimension], across)?;
        let is_sensible =
            domain.fine.is_none() && cells.iter().map(|&count| count as f64).product::<f64>() <= MOST_CELLS as f64;
        if is_sensible { Some(self.with_grid(&cells)) } else { None }
    }

    /// The changes that give the same box `count` cells along `axis`.
    /// The other axes follow, unless the grid is stretched.
    pub fn with_cells(&self, axis: usize, count: &Value) -> Read<Vec<Change>> {
        let domain = &self.setup.domain;
        let count = settings::node("domain.cells", Some(count), &self.setup.scope).count()?;
        if domain.fine.is_some() {
            return Ok(vec![Change::of("domain.cells", self.vector_with("domain.cells", axis, (count as i64).into()))]);
        }
        let h = domain.size[axis] / count as f64;
        Ok(self.with_grid(&nearest_cells(&domain.size[..domain.dimension], h)))
    }

    /// The changes that give the box `length` along `axis`, with the square cells that are nearest to the present ones.
    pub fn with_length(&self, axis: usize, length: &Value) -> Read<Vec<Change>> {
        let domain = &self.setup.domain;
        let mut size = domain.size[..domain.dimension].to_vec();
        size[axis] = settings::node("domain.size", Some(length), &self.setup.scope).number()?;
        let mut changes = vec![Change::of("domain.size", self.vector_with("domain.size", axis, length.clone()))];
        if domain.fine.is_none() {
            let nearest = nearest_cells(&size, domain.h);
            // The cells may grow or shrink by a quarter. If none fit even so, the reader says which lengths would.
            let shifts = 0..=(nearest[0] / 4).min(1024);
            let mut counts = shifts.flat_map(|shift| [nearest[0] - shift, nearest[0].saturating_add(shift)]);
            let cells = counts.find_map(|across| square_cells(&size, across)).unwrap_or(nearest);
            changes.push(Change::new("domain.cells", format!("{cells:?}")));
        }
        Ok(changes)
    }

    /// The changes that give the same box these `cells`. A curve keeps its markers as many cells apart as they were.
    fn with_grid(&self, cells: &[usize]) -> Vec<Change> {
        let factor = cells[0] as f64 / self.setup.domain.cells[0] as f64;
        let markers = self.resamplable().map(|body| format!("body.{body}.markers")).filter_map(|key| {
            let count = (self.number(&key)? * factor).round().max(3.0);
            Some(Change::new(&key, count))
        });
        [Change::new("domain.cells", format!("{cells:?}"))].into_iter().chain(markers).collect()
    }
}

/// For each length of `size`, the nearest whole number of cells of side `h`.
fn nearest_cells(size: &[f64], h: f64) -> Vec<usize> {
    size.iter().map(|length| (length / h).round().min(f64::from(u32::MAX)) as usize).collect()
}

/// The counts of square cells in a box of `size` that has `across` along its first axis, if they are whole and enough.
fn square_cells(size: &[f64], across: usize) -> Option<Vec<usize>> {
    let h = size[0] / across as f64;
    let cells = nearest_cells(size, h);
    let fits =
        |(&count, length): (&usize, &f64)| count >= LEAST_CELLS && (count as f64 * h / length - 1.0).abs() <= 1e-9;
    cells.iter().zip(size).all(fits).then_some(cells)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;

    #[test]
    fn another_grid_keeps_the_box_and_the_markers_spacing_in_cells() {
        let config = Scene::variant("leak", "domain.size=[1.5, 1]; domain.cells=[48, 32]").unwrap().config;
        let finer = config.after(&config.regridded(96).unwrap()).unwrap().config.setup;
        assert_eq!((finer.domain.cells, finer.domain.size), ([96, 64, 1], config.setup.domain.size));
        assert_eq!(finer.bodies[0].geometry.marker_count(), 2 * config.setup.bodies[0].geometry.marker_count());
        assert!(config.regridded(64).is_none());
        assert_eq!(config.with_cells(1, &64.into()).ok(), config.regridded(96));
    }

    #[test]
    fn another_length_gets_the_nearest_square_cells_or_a_reason() {
        let config = Scene::load("leak").unwrap().config;
        let cells = |length: Value| Read::Ok(config.after(&config.with_length(0, &length)?)?.config.setup.domain.cells);
        assert_eq!(cells(2.into()).unwrap(), [64, 32, 1]);
        assert_eq!(cells(1.3.into()).unwrap(), [39, 30, 1]);
        for (length, reason) in [("pi", "must be square"), ("0", "above 0"), ("1e90", "at most"), ("wide", "wide")] {
            let fault = cells(length.into()).unwrap_err();
            assert!(fault.message.contains(reason), "{fault}");
        }
    }
}
