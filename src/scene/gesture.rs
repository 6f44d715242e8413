//! What an event does to a run besides changing its settings: a push, a pull, a spot of dye.

use toml::Value;

use crate::numerics::vector::Point;

/// The key under which a gesture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum GestureKind {
    Stir,
    Grab,
    Paint,
    Recover,
}

/// A gesture whose numbers have yet to be read. They may be expressions in the scene's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenGesture {
    pub kind: GestureKind,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Stir {
        at: Point<3>,
        velocity: Point<3>,
        radius: f64,
    },
    Grab {
        body: usize,
        marker: usize,
        to: Point<3>,
    },
    Release,
    Paint {
        at: Point<3>,
        radius: f64,
    },
    /// The next step uses nothing from earlier steps, like the first step of a run that goes on from its backup.
    Recover,
}

impl GestureKind {
    pub fn key(self) -> &'static str {
        self.into()
    }
}

impl WrittenGesture {
    pub const RELEASE: Self = Self { kind: GestureKind::Grab, value: Value::Boolean(false) };
    pub const RECOVER: Self = Self { kind: GestureKind::Recover, value: Value::Boolean(true) };
}
