//! All that touches the operating system: the disk, the clock, signals, and the calls of each platform.

pub mod files;
pub mod interrupt;
pub mod stopwatch;
pub mod system;
