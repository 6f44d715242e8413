//! The changes that the window's tools and menus stand for: a new box, a new body, another side or another scheme.

pub mod adding;
pub mod blank;
pub mod by_method;
pub mod gestures;
pub mod menus;
mod moving;
pub mod request;
mod reshaping;
pub mod sides;
pub mod trials;
