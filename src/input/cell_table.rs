//! A scalar that a scene lists cell by cell, on a grid of its own that fills the 2D box.

use super::domain::Domain;
use super::reader::{Node, Read};
use crate::numerics::grid::samples::{SampleAxis, Samples};

#[derive(Clone, Debug, PartialEq)]
pub struct CellTable {
    pub cells: [usize; 2],
    /// The value in each cell, with y varying fastest.
    pub values: Vec<f64>,
}

impl CellTable {
    /// Reads rows of equal length, from the lowest y up.
    pub fn read(node: &Node) -> Read<Self> {
        let rows = (0..node.length()?).map(|row| node.row(row, 0)).collect::<Read<Vec<_>>>()?;
        let width = rows.first().map_or(0, Vec::len);
        if width == 0 {
            return Err(node.fault("this table is empty. Give it a row of values for each y"));
        }
        if let Some(row) = rows.iter().position(|row| row.len() != width) {
            let message =
                format!("this row has {} values, and the first has {width}. Give each as many", rows[row].len());
            return Err(node.entry(row).fault(message));
        }
        let values = (0..width).flat_map(|column| rows.iter().map(move |row| row[column])).collect();
        Ok(Self { cells: [width, rows.len()], values })
    }

    pub fn samples(&self, domain: &Domain) -> Samples<'_> {
        let along = |axis: usize| {
            let ends = domain.ends(axis);
            let count = self.cells[axis];
            let spacing = (ends[1] - ends[0]) / count as f64;
            let is_periodic = domain.is_periodic(axis);
            SampleAxis { first: ends[0] + spacing / 2.0, spacing, count, uneven: None, ends, is_periodic }
        };
        Samples::in_plane(&self.values, [0, 1].map(along))
    }
}
