//! The dialog of File > New.

use egui::{Align2, ComboBox, Rect, Sense, Shape, Stroke, Ui, UiBuilder, Vec2, vec2};
use strum::{EnumMessage, IntoEnumIterator};

use super::settings::{buttons, row};
use super::state::{Departure, WindowState};
use crate::app::theme::{Palette, regular};
use crate::input::domain::SIDE_NAMES;
use crate::scene::editing::blank::Blank;
use crate::scene::editing::sides::SideKind;

/// The size of the list at each side of the drawing.
const LIST: Vec2 = vec2(112.0, 22.0);
const FLAT_STREAM: &str = "An open stream is for 2D only";

impl WindowState {
    /// Says whether the dialog is to close.
    pub fn new_scene_dialog(&mut self, ui: &mut Ui, blank: &mut Blank) -> bool {
        ui.horizontal(|ui| {
            ui.heading("New scene");
            ui.add_space(12.0);
            ui.selectable_value(&mut blank.dimension, 2, "2D");
            ui.add_enabled_ui(blank.sides.is_some(), |ui| {
                ui.selectable_value(&mut blank.dimension, 3, "3D").on_disabled_hover_text(FLAT_STREAM);
            });
        });
        ui.horizontal(|ui| {
            for (name, usual) in Blank::USUAL {
                let usual = Blank { dimension: blank.dimension, ..usual };
                ui.add_enabled_ui(usual.sides.is_some() || usual.dimension == 2, |ui| {
                    ui.selectable_value(blank, usual, name).on_disabled_hover_text(FLAT_STREAM);
                });
            }
        });
        sides(ui, blank, self.theme.palette());
        if let (Some([.., kinds]), 3) = (blank.sides, blank.dimension) {
            for (end, name) in ["Back", "Front"].into_iter().enumerate() {
                if let Some(kind) = row(ui, name, "A side across the z axis", |ui| side_list(ui, name, kinds[end])) {
                    blank.set(2, end, kind);
                }
            }
        }
        let name = if blank.dimension == 2 { "Width, for a height of 1" } else { "Width, for a height and depth of 1" };
        row(ui, name, &format!("The grid has {} cells in a length of 1", blank.cells()), |ui| {
            (1..=4).rev().for_each(|width| drop(ui.selectable_value(&mut blank.width, width, width.to_string())));
        });
        let scene = blank.scene();
        if let Err(error) = &scene {
            ui.colored_label(ui.visuals().error_fg_color, error.to_string());
        }
        match (buttons(ui, &["Create", "Cancel"]), scene) {
            (Some(0), Ok(scene)) => self.depart(Departure::NewScene(Box::new(scene))),
            (Some(1), _) => {}
            _ => return false,
        }
        true
    }
}

/// A drawing of the box, with a list at each side.
fn sides(ui: &mut Ui, blank: &mut Blank, palette: &Palette) {
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), 200.0), Sense::hover());
    let height = (210.0 / blank.width as f32).min(130.0);
    let drawing = Rect::from_center_size(room.center(), vec2(height * blank.width as f32, height));
    let painter = ui.painter().clone();
    painter.rect_filled(drawing, 0, palette.well);
    let Some(sides) = blank.sides else {
        let words = "No sides: a stream flows past from the left. It takes rigid bodies only.";
        painter.text(room.center_bottom(), Align2::CENTER_BOTTOM, words, regular(14.0), palette.muted);
        return painter.arrow(drawing.center() - vec2(20.0, 0.0), vec2(40.0, 0.0), Stroke::new(2.0, palette.text));
    };
    for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let (side, outward) = (sides[axis][end], [Vec2::X, -Vec2::Y][axis] * [-1.0, 1.0][end]);
        let (middle, along) = (drawing.center() + outward * drawing.size() / 2.0, [-Vec2::Y, Vec2::X][axis]);
        let (ends, pen) =
            ([-0.5, 0.5].map(|half| middle + half * along * drawing.size()), Stroke::new(1.5, palette.text));
        match side {
            SideKind::Wall | SideKind::MovingWall => _ = painter.line_segment(ends, Stroke::new(4.0, palette.muted)),
            SideKind::Slip => _ = painter.line_segment(ends, pen),
            _ => painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, palette.muted), 4.0, 4.0)),
        }
        match side {
            SideKind::MovingWall => painter.arrow(middle - 10.0 * outward - 14.0 * along, 28.0 * along, pen),
            SideKind::Inflow => painter.arrow(middle, -24.0 * outward, pen),
            SideKind::Outflow => painter.arrow(middle - 24.0 * outward, 24.0 * outward, pen),
            _ => {}
        }
        let place = Rect::from_center_size(middle + outward * (LIST / 2.0 + Vec2::splat(9.0)), LIST);
        if let Some(kind) = side_list(&mut ui.new_child(UiBuilder::new().max_rect(place)), SIDE_NAMES[axis][end], side)
        {
            blank.set(axis, end, kind);
        }
    }
}

/// The list of kinds for the side called `name`. It gives a kind that is picked.
pub fn side_list(ui: &mut Ui, name: &str, current: SideKind) -> Option<SideKind> {
    let mut picked = None;
    ComboBox::from_id_salt(("side", name)).width(LIST.x).selected_text(current.to_string()).show_ui(ui, |ui| {
        for kind in SideKind::iter() {
            let entry = ui.selectable_label(kind == current, kind.to_string());
            if entry.on_hover_text(kind.get_documentation().unwrap_or_default()).clicked() {
                picked = Some(kind);
            }
        }
    });
    picked
}
