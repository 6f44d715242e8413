//! The library as its users see it, and the command line.

mod changes;
mod checkpoints;
mod command_line;
mod common;
mod layers;
mod particles;
mod physics;
mod reference;
mod stability;
mod walls;
