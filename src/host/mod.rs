//! All that touches the operating system: the disk, the clock, threads, memory, signals, and the calls of each platform.

pub mod clock;
pub mod files;
pub mod interrupt;
pub mod memory;
pub mod stopwatch;
pub mod system;
pub mod threads;
