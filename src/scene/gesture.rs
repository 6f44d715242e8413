//! What an event does to a run besides changing its settings: a push, a pull, a spot of dye.

use toml::Value;

use super::settings::{self, KEYS, check_keys};
use super::setup::Setup;
use crate::input::reader::Read;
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

    /// The gesture in a run with the settings `setup`.
    pub fn read(&self, setup: &Setup) -> Read<Gesture> {
        let key = self.kind.key();
        let node = settings::node(key, Some(&self.value), &setup.scope);
        let dimension = setup.domain.dimension;
        let check_table = || {
            let declared = KEYS.child(key).expect("every gesture is declared");
            if !self.value.is_table() {
                return Err(node.fault(format!("expected a table of {}", declared.names().join(", "))));
            }
            check_keys(declared, &[key], &self.value)
        };
        match self.kind {
            GestureKind::Stir => {
                check_table()?;
                Ok(Gesture::Stir {
                    at: node.get("at").point(dimension)?,
                    velocity: node.get("velocity").point(dimension)?,
                    radius: node.get("radius").number()?,
                })
            }
            GestureKind::Grab if *self == Self::RELEASE => Ok(Gesture::Release),
            GestureKind::Grab => {
                check_table()?;
                let body = node.get("body").count()?;
                let marker = node.get("marker").count()?;
                if setup.bodies.get(body).is_none_or(|body| marker >= body.geometry.marker_count()) {
                    return Err(node.fault(format!("there is no marker {marker} on body {body}. Both count from 0")));
                }
                Ok(Gesture::Grab { body, marker, to: node.get("to").point(dimension)? })
            }
            GestureKind::Paint => {
                check_table()?;
                if !setup.can_carry_dye() {
                    return Err(node.fault("dye needs a computed flow in 2D. Remove it"));
                }
                Ok(Gesture::Paint { at: node.get("at").point(dimension)?, radius: node.get("radius").number()? })
            }
            GestureKind::Recover if *self == Self::RECOVER => Ok(Gesture::Recover),
            GestureKind::Recover => Err(node.fault("expected `true`")),
        }
    }
}
