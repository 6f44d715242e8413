//! Results as files.

pub mod csv;
