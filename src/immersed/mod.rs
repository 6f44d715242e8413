//! The things that are immersed in a fluid, one folder for each kind.
//!
//! Each folder has the kind's scene keys (`keys.rs`), its mechanics and saved state, and its summary and picture
//! (`picture.rs`). Its part in a step of the projection solver is in `solver/projection/bodies`.

pub mod cloud;
pub mod dye;
pub mod ib2d;
pub mod kind;
pub mod membrane;
pub mod plate;
pub mod solid;
pub mod tracers;
pub mod watch;

use self::kind::BodyKind;
use crate::input::setting::Setting;

/// The scene keys that a kind of body declares.
pub fn keys_of(kind: BodyKind) -> &'static [Setting] {
    match kind {
        BodyKind::Membrane => membrane::keys::KEYS,
        BodyKind::Solid => solid::keys::KEYS,
        BodyKind::Plate => plate::keys::KEYS,
        BodyKind::Cloud => cloud::keys::KEYS,
    }
}
