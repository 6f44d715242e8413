//! Reads a gesture's numbers, and checks them against the run that the gesture acts on.

use super::gesture::{Gesture, GestureKind, WrittenGesture};
use super::settings::{self, KEYS, check_keys};
use super::setup::Setup;
use crate::input::reader::Read;

impl WrittenGesture {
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
