//! The bar along the bottom: playback and the timeline.

use egui::{
    Align, Button, ComboBox, Layout, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, WidgetType, pos2, vec2,
};

use super::actions::Action;
use super::run::{Run, SPEEDS};
use crate::app::figures::{clock, short};
use crate::app::theme::Palette;
use crate::sim::session::HISTORY_BUDGET;
use crate::sim::session::worker::Command;

pub fn show(ui: &mut Ui, run: &mut Run, palette: &Palette) {
    ui.horizontal(|ui| {
        let (frame, is_playing) = (run.frame.clone(), run.playback.is_playing);
        let play = match is_playing {
            true => ("Pause", &[Glyph::Bar(-3.5), Glyph::Bar(3.5)][..]),
            false if frame.time >= frame.end => ("Run on past the end", &[Glyph::Arrow(-5.0, 6.0)][..]),
            false => ("Play", &[Glyph::Arrow(-5.0, 6.0)][..]),
        };
        let buttons = [
            (("Reset", &[Glyph::Bar(-5.0), Glyph::Arrow(6.0, -3.0)][..]), Action::Reset, Command::Reset),
            (play, Action::PlayOrPause, Command::PlayOrPause),
            (("Step", &[Glyph::Arrow(-6.0, 3.0), Glyph::Bar(5.0)][..]), Action::Step, Command::Step),
        ];
        for ((label, glyphs), action, command) in buttons {
            let help = format!("{label} ({})", ui.ctx().format_shortcut(&action.shortcut()));
            if icon_button(ui, label, glyphs, palette).on_hover_text(help).clicked() {
                run.send(command);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let effort = match run.playback.heading_for {
                Some(_) => "catching up…".to_owned(),
                None if is_playing => format!("{} steps/s", short(run.playback.steps_per_second, 2)),
                None => "paused".to_owned(),
            };
            ui.add_sized(vec2(104.0, 22.0), egui::Label::new(egui::RichText::new(effort).weak()).truncate());
            let name = |speed: f64| if speed.is_finite() { format!("{speed}×") } else { "max".to_owned() };
            let speeds = ComboBox::from_id_salt("speed").width(64.0).selected_text(name(SPEEDS[run.speed]));
            let help = "Playback speed. At 1× the scene plays in its own duration, if the solver can keep up";
            speeds.show_index(ui, &mut run.speed, SPEEDS.len(), |index| name(SPEEDS[index])).on_hover_text(help);
            let branch = ui.add_enabled(frame.time < frame.horizon - frame.span * 1e-3, Button::new("Branch"));
            let help = "Forget what came after this moment, with the changes made there. Any edit does the same";
            if branch
                .on_hover_text(help)
                .on_disabled_hover_text("Go back on the timeline to branch from there")
                .clicked()
            {
                run.send(Command::Branch);
            }
            ui.add_sized(vec2(84.0, 22.0), egui::Label::new(clock(frame.time, frame.span)));
            timeline(ui, run, palette);
        });
    });
}

/// A part of an icon, placed by its distances from the centre.
enum Glyph {
    Bar(f32),
    /// From its base to its tip.
    Arrow(f32, f32),
}

fn icon_button(ui: &mut Ui, label: &str, glyphs: &[Glyph], palette: &Palette) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(36.0, 24.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, label));
    ui.painter().rect_filled(rect, 4, ui.style().interact(&response).weak_bg_fill);
    let at = |x: f32, y: f32| rect.center() + vec2(x, y);
    ui.painter().extend(glyphs.iter().map(|glyph| match *glyph {
        Glyph::Bar(x) => Shape::rect_filled(Rect::from_center_size(at(x, 0.0), vec2(3.0, 12.0)), 0, palette.text),
        Glyph::Arrow(base, tip) => {
            let side = 6.0f32.copysign(tip - base);
            Shape::convex_polygon(vec![at(base, -side), at(tip, 0.0), at(base, side)], palette.text, Stroke::NONE)
        }
    }));
    response
}

fn timeline(ui: &mut Ui, run: &mut Run, palette: &Palette) {
    let (frame, (rect, response)) =
        (run.frame.clone(), ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::click_and_drag()));
    response.widget_info(|| WidgetInfo::slider(true, frame.time, "Timeline"));
    let (track, end) = (rect.shrink2(vec2(10.0, 9.5)), frame.end.max(f64::MIN_POSITIVE));
    let x_of = |time: f64| track.left() + track.width() * (time / end).min(1.0) as f32;
    let pointed = response
        .interact_pointer_pos()
        .map(|at| end * f64::from(((at.x - track.left()) / track.width()).clamp(0.0, 1.0)));
    if let Some(time) =
        pointed.filter(|_| response.clicked() || response.drag_started() || response.drag_delta() != Vec2::ZERO)
    {
        run.send(Command::Seek(time));
    }
    let painter = ui.painter();
    for (time, colour) in [
        (end, palette.control),
        (frame.horizon, palette.control.lerp_to_gamma(palette.muted, 0.45)),
        (frame.time, palette.accent),
    ] {
        painter.rect_filled(track.with_max_x(x_of(time)), 2, colour);
    }
    for (pane, &time) in frame.panes.iter().flat_map(|pane| pane.marks.iter().map(move |time| (pane, time))) {
        painter.vline(x_of(time), track.y_range().expand(4.0), Stroke::new(1.5, palette.hue(pane.method.hue)));
    }
    let handle = pos2(x_of(pointed.or(run.playback.heading_for).unwrap_or(frame.time)), track.center().y);
    painter.circle(handle, 7.0, palette.text, Stroke::new(1.5, palette.panel));
    let (used, budget) = (frame.history_bytes >> 20, HISTORY_BUDGET >> 20);
    response.on_hover_text(format!("Drag to any moment of the run. The history holds {used} of at most {budget} MiB"));
}
