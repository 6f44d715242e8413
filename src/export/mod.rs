//! Results as files.

pub mod csv;
pub mod figure;
pub mod ibamr;
pub mod results;
mod stale;
#[cfg(feature = "gui")]
pub mod video;
pub mod vtk;
