//! What can be seen of a run, in terms that belong to no method: its numbers, its picture, its fields and its warnings.

pub mod fields;
pub mod flow_lines;
pub mod interpolant;
pub mod isosurface;
pub mod planes;
pub mod quantity;
pub mod slice;
pub mod snapshot;
pub mod streamlines;
pub mod summary;
pub mod vortices;
pub mod warning;
