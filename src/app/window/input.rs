//! Mends input on its way to egui: for slow frames, other keyboard layouts and dense screens.

use std::time::Instant;

use bevy::ecs::resource::Resource;
use bevy::input::ButtonInput;
use bevy::input::keyboard::Key;
use egui::{Event, Modifiers, MouseWheelUnit, RawInput};

#[derive(Resource, Default)]
pub struct InputQueue {
    /// Events that wait for a later frame.
    waiting: Vec<Event>,
    modifiers: Modifiers,
    first_frame: Option<Instant>,
    /// The number of events that egui has had, and whether the last frame brought any.
    pub handed_on: usize,
    pub is_busy: bool,
}

impl InputQueue {
    /// Gives egui the present time. Bevy's is that at which the last frame was rendered, which after a rest is long ago,
    /// so that a press would seem to have lasted too long for a click.
    pub fn set_time(&mut self, input: &mut RawInput) {
        input.time = Some(self.first_frame.get_or_insert_with(Instant::now).elapsed().as_secs_f64());
    }

    /// Gives a press, the moves after it and its release a frame each. In one frame, egui would see no drag.
    pub fn release_one_frame(&mut self, input: &mut RawInput) {
        // bevy_egui reports the modifiers in every frame, and egui answers any event with another frame.
        self.waiting.extend(input.events.drain(..).filter(|event| match *event {
            Event::ModifiersChanged(now) => std::mem::replace(&mut self.modifiers, now) != now,
            _ => true,
        }));
        let mut has_moved = false;
        let cut = self.waiting.iter().enumerate().find_map(|(index, event)| {
            has_moved |= matches!(event, Event::PointerMoved(_));
            match event {
                Event::PointerButton { pressed: true, .. } => Some(index + 1),
                Event::PointerButton { pressed: false, .. } if has_moved => Some(index),
                _ => None,
            }
        });
        input.events = self.waiting.drain(..cut.unwrap_or(self.waiting.len())).collect();
        self.handed_on += input.events.len();
        self.is_busy = !input.events.is_empty() || !self.waiting.is_empty();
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

/// Makes the keys of the top row count as digits on layouts, such as AZERTY, where they type other signs.
pub fn match_digits_by_position(input: &mut RawInput) {
    use egui::Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, End, Home, Insert, PageDown, PageUp};
    for event in &mut input.events {
        // The keypad has the digits' physical keys too, and without Num Lock they are arrows and the like.
        if let Event::Key { key, physical_key: Some(position), .. } = event
            && position.name().parse::<u8>().is_ok()
            && ![ArrowDown, ArrowLeft, ArrowRight, ArrowUp, End, Home, Insert, PageDown, PageUp].contains(key)
        {
            *key = *position;
        }
    }
}

/// bevy_egui passes a touchpad's scrolling on in pixels, where egui takes points.
pub fn scroll_in_points(input: &mut RawInput, pixels_per_point: f32) {
    for event in &mut input.events {
        if let Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } = event {
            *delta /= pixels_per_point;
        }
    }
}

#[cfg(test)]
mod tests {
    use egui::{Key, vec2};

    use super::*;

    #[test]
    fn the_top_row_gives_digits_on_azerty_and_the_keypad_keeps_its_arrows() {
        let press = |(key, position)| Event::Key {
            key,
            physical_key: Some(position),
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        let (arrow, letter) = ((Key::ArrowLeft, Key::Num4), (Key::A, Key::Q));
        let typed = [(Key::Quote, Key::Num4), (Key::Minus, Key::Num6), arrow, letter];
        let mut input = RawInput { events: typed.map(press).into(), ..RawInput::default() };
        match_digits_by_position(&mut input);
        assert_eq!(input.events, [(Key::Num4, Key::Num4), (Key::Num6, Key::Num6), arrow, letter].map(press));
    }

    #[test]
    fn a_dense_screen_halves_a_touchpads_pixels_and_leaves_a_wheels_lines() {
        let (phase, modifiers) = (egui::TouchPhase::Move, Modifiers::NONE);
        let scroll = |unit, y| Event::MouseWheel { unit, delta: vec2(0.0, y), phase, modifiers };
        let events = |points| vec![scroll(MouseWheelUnit::Point, points), scroll(MouseWheelUnit::Line, 3.0)];
        let mut input = RawInput { events: events(40.0), ..RawInput::default() };
        scroll_in_points(&mut input, 2.0);
        assert_eq!(input.events, events(20.0));
    }
}
