//! The body that was clicked: its own settings, and moving it.

use bevy::math::DVec3;
use egui::{Button, PointerButton, Pos2, Response, RichText, Stroke, StrokeKind, Ui};

use super::picking::{REACH, pick_on_or_in};
use super::run::Run;
use super::settings::{ControlState, heading, name_of, row};
use crate::app::stage::PaneContents;
use crate::app::stage::camera::{Camera, shift_into_box};
use crate::app::theme::{Palette, bold};
use crate::input::setting::{Range, Setting};
use crate::numerics::vector::{self, Point};
use crate::scene::editing::request::EditRequest;
use crate::scene::settings::SETTINGS;
use crate::sim::Snapshot;
use crate::sim::session::Intent;

#[derive(Default)]
pub struct Selection {
    /// The body's index, and how many bodies there were. If that changes, the index may mean another.
    chosen: Option<(usize, usize)>,
    /// How far it has been dragged.
    drag: Option<DVec3>,
}

/// The markers or particles of body `index`.
fn points(snapshot: &Snapshot, index: usize) -> Option<&[Point<3>]> {
    let cloud = || snapshot.clouds.iter().find(|cloud| cloud.index == index).map(|cloud| &cloud.points[..]);
    snapshot.body(index).map(|body| &body.markers[..]).or_else(cloud)
}

fn body_at(snapshot: &Snapshot, camera: &Camera, pointer: Pos2) -> Option<usize> {
    let is_near = |&point: &Point<3>| {
        camera.project(DVec3::from(point) + shift_into_box(&snapshot.domain, point)).distance(pointer) < REACH / 3.0
    };
    let cloud = || snapshot.clouds.iter().find(|cloud| cloud.points.iter().any(is_near)).map(|cloud| cloud.index);
    pick_on_or_in(snapshot, camera, pointer).map(|pick| snapshot.bodies[pick.body].index).or_else(cloud)
}

impl Selection {
    pub fn body(&mut self, run: &Run) -> Option<usize> {
        self.chosen.take_if(|&mut (_, count)| count != run.frame.config().setup.bodies.len());
        self.chosen.map(|(index, _)| index)
    }

    /// A click chooses a body, or none. Says whether the chosen one is being dragged, so that the camera is to stay.
    pub fn handle(&mut self, response: &Response, contents: &PaneContents, pane: usize, run: &mut Run) -> bool {
        let (camera, snapshot) = (&contents.cameras[pane], &contents.frame.panes[pane].snapshot);
        let Some(pointer) = response.interact_pointer_pos() else { return false };
        if response.clicked() {
            self.chosen =
                body_at(snapshot, camera, pointer).map(|index| (index, run.frame.config().setup.bodies.len()));
        }
        let (Some(index), origin) = (self.body(run), response.ctx.input(|input| input.pointer.press_origin())) else {
            return false;
        };
        if response.drag_started_by(PointerButton::Primary) {
            self.drag = (body_at(snapshot, camera, origin.unwrap_or(pointer)) == Some(index)).then_some(DVec3::ZERO);
        }
        let Some(drag) = &mut self.drag else { return false };
        origin.into_iter().for_each(|origin| *drag = camera.displacement(camera.rect.clamp(pointer) - origin));
        if response.drag_stopped() {
            // It starts again where it is dropped, wherever the flow had taken it. A cloud has no start on show.
            let drift = snapshot.body(index).map_or(DVec3::ZERO, |body| {
                let [now, start] = [&body.markers[..], &body.start[..]].map(|points| DVec3::from(vector::mean(points)));
                now - start + shift_into_box(&snapshot.domain, now + *drag)
            });
            let shift = (*drag + drift).into();
            run.edit(Intent::Own, None, EditRequest::Move { body: index, shift });
            self.drag = None;
        }
        true
    }

    /// Frames the body in every pane, and shows where a drag would put it.
    pub fn paint(&self, ui: &Ui, contents: &PaneContents) {
        let (Some((index, _)), palette) = (self.chosen, contents.field.theme.palette()) else { return };
        for (pane, camera) in contents.frame.panes.iter().zip(&contents.cameras) {
            let Some(points) = points(&pane.snapshot, index) else { continue };
            let shift = shift_into_box(&pane.snapshot.domain, vector::mean(points)) + self.drag.unwrap_or_default();
            let places: Vec<_> = points.iter().map(|&point| camera.project(DVec3::from(point) + shift)).collect();
            let (painter, frame) = (ui.painter_at(camera.rect), egui::Rect::from_points(&places).expand(7.0));
            for stroke in [Stroke::new(4.0, palette.accent), Stroke::new(1.2, palette.text)] {
                painter.rect_stroke(frame, 6, stroke, StrokeKind::Middle);
            }
            if self.drag.is_some() {
                let dots = places.iter().step_by(places.len().div_ceil(400).max(1));
                painter.extend(dots.map(|&at| egui::Shape::circle_filled(at, 1.5, palette.text)));
            }
        }
    }

    /// The settings of body `index`, in place of the run's.
    pub fn panel(&mut self, ui: &mut Ui, index: usize, run: &mut Run, controls: &mut ControlState, palette: &Palette) {
        let config = controls.config(run).clone();
        let key = |setting: &Setting| setting.key.replace('*', &index.to_string());
        ui.add_space(6.0);
        if ui.button("‹ All settings").clicked() {
            self.chosen = None;
        }
        let kind = config.setup.bodies.get(index).map(|body| body.role.kind().to_string());
        let words: Vec<_> = kind.into_iter().chain(config.text(&format!("body.{index}.shape"))).collect();
        ui.label(RichText::new(format!("Body {}: {}", index + 1, words.join(", "))).font(bold(16.0)));
        ui.weak("Drag it to start the run again with it in another place.");
        if let Some(pane) = controls.only {
            ui.colored_label(palette.caution, format!("These settings apply to pane {} only.", pane + 1));
        }
        let own = SETTINGS.iter().filter(|setting| {
            setting.key.starts_with("body.")
                && !matches!(setting.range, Range::Rows)
                && config.in_force(&key(setting)).is_some()
        });
        let (fixed, live): (Vec<&Setting>, Vec<&Setting>) = own.partition(|setting| setting.needs_restart);
        for (title, settings) in [("Changes at once", live), ("Starts the run again", fixed)] {
            // Another kind or shape would need other keys.
            let settings: Vec<_> = settings
                .into_iter()
                .filter(|setting| !["body.*.kind", "body.*.shape"].contains(&setting.key))
                .collect();
            if !settings.is_empty() {
                heading(ui, title);
            }
            for setting in settings {
                let (key, name) = (key(setting), name_of(setting));
                match (config.value(&key).and_then(toml::Value::as_array), setting.range) {
                    (Some(parts), _) => {
                        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate().take(parts.len()) {
                            field(
                                ui,
                                run,
                                controls,
                                &format!("{key}.{axis}"),
                                &format!("{name} {letter}"),
                                setting.help,
                            );
                        }
                    }
                    (_, Range::Count(..) | Range::Text) => field(ui, run, controls, &key, &name, setting.help),
                    _ => controls.show(ui, run, &key, None),
                }
            }
        }
        ui.add_space(8.0);
        if ui.add(Button::new("Delete this body")).clicked() {
            run.edit(Intent::Own, None, EditRequest::Remove(format!("body.{index}")));
        }
    }
}

/// A field to type in, with no slider.
fn field(ui: &mut Ui, run: &mut Run, controls: &mut ControlState, key: &str, name: &str, help: &str) {
    if let Some(text) = controls.config(run).text(key) {
        row(ui, name, help, |ui| controls.entry(ui, run, key, text).on_hover_text(help));
        controls.entries.show_refusal(ui, key);
    }
}
