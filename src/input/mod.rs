//! What every part of a scene is read with: typed keys, expressions, the box, shapes, and the files that they name.

pub mod attachments;
pub mod cell_table;
pub mod closed_surface;
mod crossing;
pub mod domain;
pub mod expr;
pub mod formats;
pub mod listed_mesh;
pub mod motion;
pub mod outline;
pub mod placement;
pub mod polyline;
pub mod reader;
pub mod setting;
pub mod shape;
