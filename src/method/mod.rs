//! One folder for each family of methods. No family uses another.

pub mod forcing;
pub mod layers;
pub mod membrane;
pub mod particles;
