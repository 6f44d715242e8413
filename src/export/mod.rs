//! Results as files.

pub mod csv;
pub mod figure;
#[cfg(feature = "gui")]
pub mod video;
