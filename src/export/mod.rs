//! Results as files.

pub mod csv;
pub mod figure;
