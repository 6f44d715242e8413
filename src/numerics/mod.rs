//! The numerical tools that every solver is built from. None of them knows of a scene or a kind of body.

pub mod elliptic;
pub mod geometry;
pub mod grid;
pub mod kernel;
pub mod parallel;
pub mod vector;
