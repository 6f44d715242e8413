//! Input as egui needs it when frames are slow, as they are without a graphics card.

use bevy::input::ButtonInput;
use bevy::input::keyboard::Key;
use egui::{Event, Modifiers, RawInput};

/// Events that wait for a later frame.
#[derive(Default)]
pub struct Backlog(Vec<Event>);

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives a press, the moves after it and its release a frame each. In one frame, egui would see no drag.
    pub fn ration(&mut self, input: &mut RawInput) {
        self.0.append(&mut input.events);
        let mut has_moved = false;
        let cut = self.0.iter().enumerate().find_map(|(index, event)| {
            has_moved |= matches!(event, Event::PointerMoved(_));
            match event {
                Event::PointerButton { pressed: true, .. } => Some(index + 1),
                Event::PointerButton { pressed: false, .. } if has_moved => Some(index),
                _ => None,
            }
        });
        input.events = self.0.drain(..cut.unwrap_or(self.0.len())).collect();
    }
}

/// bevy_egui gives keys the modifiers that are down at the end of the frame, by which a quick Ctrl+R is a plain R.
pub fn restore_modifiers(input: &mut RawInput, keys: &ButtonInput<Key>) {
    let (ctrl, shift) = (keys.just_released(Key::Control), keys.just_released(Key::Shift));
    let mac_cmd = cfg!(target_os = "macos") && keys.just_released(Key::Super);
    let released =
        Modifiers { alt: false, ctrl, shift, mac_cmd, command: if cfg!(target_os = "macos") { mac_cmd } else { ctrl } };
    for event in &mut input.events {
        if let Event::Key { modifiers, .. } = event {
            *modifiers |= released;
        }
    }
}
