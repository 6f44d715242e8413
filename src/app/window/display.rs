//! The controls that change only what is shown.

use egui::{CollapsingHeader, ComboBox, DragValue, Slider, Ui};
use strum::{EnumMessage, IntoEnumIterator};

use super::run::Run;
use super::settings::{heading, row, wide_slider};
use crate::app::figures::round_up;
use crate::app::stage::camera::Camera;
use crate::immersed::kind::BodyKind;
use crate::input::setting::Setting;
use crate::observe::quantity::{Criterion, Overlay, Quantity, Seeds, Surface, Upright};
use crate::scene::setup::Setup;
use crate::scene::view::{AXES, View};
use crate::sim::session::Frame;
use crate::text::number;

fn declared(key: &str) -> (&'static str, &'static str) {
    Setting::of(key).map_or(("", ""), |setting| (setting.label, setting.help))
}

pub fn show(ui: &mut Ui, run: &mut Run) {
    heading(ui, "Show");
    field(ui, run);
    let is_flat = run.frame.is_flat();
    let view = &mut run.view;
    if !is_flat {
        CollapsingHeader::new("Vortices and streamlines").default_open(true).show_unindented(ui, |ui| {
            vortices(ui, view, &run.frame);
            streamlines(ui, view);
        });
        CollapsingHeader::new("Slices").show_unindented(ui, |ui| slices(ui, view));
        if run.frame.panes.iter().any(|pane| pane.config.setup.has(BodyKind::Membrane)) {
            CollapsingHeader::new("Membrane").show_unindented(ui, |ui| membrane(ui, view));
        }
    }
    CollapsingHeader::new("Overlays").default_open(is_flat).show_unindented(ui, |ui| {
        let overlays: Vec<_> = Overlay::iter().filter(|&overlay| is_on_offer(overlay, &run.frame)).collect();
        ui.spacing_mut().item_spacing = egui::vec2(0.0, 0.0);
        ui.columns(2, |columns| {
            for (place, overlay) in overlays.into_iter().enumerate() {
                switch(&mut columns[place % 2], view, overlay);
            }
        });
    });
    CollapsingHeader::new("Plots and colour range").show_unindented(ui, |ui| {
        for plot in run.frame.config().setup.plots() {
            match tick(ui, &plot, view.plots.contains(&plot)) {
                Some(true) => view.plots.push(plot),
                Some(false) => view.plots.retain(|&other| other != plot),
                None => {}
            }
        }
        fixed_value(ui, "Fixed colour range", "view.range", &mut view.range, || peak(&run.frame));
    });
}

/// The list of fields. In 3D a field shows only on slices, so the list has an entry for having none.
fn field(ui: &mut Ui, run: &mut Run) {
    const NO_FIELD: &str = "No field";
    let is_flat = run.frame.is_flat();
    let shown = (is_flat || run.view.slices != [None; 3]).then_some(run.view.field);
    let list = |ui: &mut Ui| {
        for field in run.frame.config().setup.fields() {
            let entry = ui.selectable_label(shown == Some(field), field.get_message().unwrap_or_default());
            if entry.on_hover_text(field.get_documentation().unwrap_or_default()).clicked() {
                show_field(run, field);
            }
        }
        if !is_flat && ui.selectable_label(shown.is_none(), NO_FIELD).on_hover_text("Remove the slices").clicked() {
            run.view.slices = [None; 3];
        }
    };
    let name = shown.and_then(|field| field.get_message()).unwrap_or(NO_FIELD);
    let help = shown.and_then(|field| field.get_documentation()).unwrap_or("Choose one to see it on a slice");
    let combo = ComboBox::from_id_salt("view.field").width(ui.available_width()).selected_text(name);
    combo.show_ui(ui, list).response.on_hover_text(format!("{}: {help}", declared("view.field").0));
}

/// Shows `field`. A 3D view with no slice gets the one through the middle that most nearly faces the eye.
pub fn show_field(run: &mut Run, field: Quantity) {
    let view = &mut run.view;
    if view.field != field {
        view.field = field;
        view.range = None;
    }
    if !run.frame.is_flat() && view.slices == [None; 3] {
        let camera = Camera::new(egui::Rect::ZERO, view, &run.frame.config().setup.domain);
        view.slices[camera.back.abs().max_position()] = Some(0.5);
    }
}

/// Whether an overlay has anything to show in any pane.
fn is_on_offer(overlay: Overlay, frame: &Frame) -> bool {
    let has_some = |setup: &Setup| match overlay {
        Overlay::Tracers => {
            !setup.tracers.is_empty() || setup.bodies.iter().any(|body| body.geometry.point_counts().1 > 0)
        }
        // In 3D these have controls of their own.
        Overlay::Vortices | Overlay::Streamlines => frame.is_flat(),
        Overlay::Trails => !setup.tracers.is_empty(),
        Overlay::Parcels => setup.membranes(0.0).any(|body| body.settings.fill > 0),
        Overlay::Crossing => setup.has(BodyKind::Membrane),
        _ => true,
    };
    overlay.shows_in(frame.is_flat()) && frame.panes.iter().any(|pane| has_some(&pane.config.setup))
}

/// The largest value of the field on show, rounded up.
fn peak(frame: &Frame) -> f64 {
    let values = frame.panes.iter().flat_map(|pane| &pane.snapshot.planes).flat_map(|plane| &plane.values);
    round_up(values.fold(1e-10, |peak, value| f64::from(value.abs()).max(peak)))
}

/// A value that follows the flow, unless its box is ticked. It then starts as it is `now`.
fn fixed_value(ui: &mut Ui, name: &str, key: &str, range: &mut Option<f64>, now: impl FnOnce() -> f64) {
    ui.horizontal(|ui| {
        let mut is_fixed = range.is_some();
        if ui.checkbox(&mut is_fixed, name).on_hover_text(declared(key).1).changed() {
            *range = is_fixed.then(now);
        }
        if let Some(top) = range {
            let speed = 0.01 * *top;
            ui.add(DragValue::new(top).speed(speed).range(1e-30..=1e30).custom_formatter(|top, _| number(top)));
        }
    });
}

/// A check box for a named value. It gives the new state, if that has changed.
fn tick(ui: &mut Ui, value: &impl EnumMessage, mut is_on: bool) -> Option<bool> {
    let name = egui::RichText::new(value.get_message().unwrap_or_default()).size(13.0);
    ui.checkbox(&mut is_on, name)
        .on_hover_text(value.get_documentation().unwrap_or_default())
        .changed()
        .then_some(is_on)
}

/// The check box of an overlay. It says whether that is on.
fn switch(ui: &mut Ui, view: &mut View, overlay: Overlay) -> bool {
    match tick(ui, &overlay, view.overlays.contains(&overlay)) {
        Some(true) => _ = view.overlays.insert(overlay),
        Some(false) => _ = view.overlays.remove(&overlay),
        None => {}
    }
    view.overlays.contains(&overlay)
}

/// A slider beside the name of its key. It says whether it was moved.
fn slider(ui: &mut Ui, key: &str, slider: Slider) -> bool {
    let (name, help) = declared(key);
    let contents = |ui: &mut Ui| {
        ui.label(name).on_hover_text(help);
        wide_slider(ui, name, slider).on_hover_text(help).changed()
    };
    ui.horizontal(contents).inner
}

/// A list of `entries`. It says whether another was picked.
fn choice<T: EnumMessage + PartialEq + Copy>(
    ui: &mut Ui,
    key: &str,
    value: &mut T,
    entries: impl IntoIterator<Item = T>,
    width: f32,
) -> bool {
    let (before, name) = (*value, |value: T| value.get_message().unwrap_or_default());
    let list = ComboBox::from_id_salt(key).width(width).selected_text(name(before)).show_ui(ui, |ui| {
        for entry in entries {
            ui.selectable_value(value, entry, name(entry)).on_hover_text(entry.get_documentation().unwrap_or_default());
        }
    });
    list.response.on_hover_text(format!("{}: {}", declared(key).0, before.get_documentation().unwrap_or_default()));
    *value != before
}

fn slices(ui: &mut Ui, view: &mut View) {
    for (slice, axis) in view.slices.iter_mut().zip(AXES) {
        let (name, help) = declared(&format!("view.slices.{axis}"));
        ui.horizontal(|ui| {
            let (mut is_on, mut at) = (slice.is_some(), slice.unwrap_or(0.5));
            ui.checkbox(&mut is_on, name).on_hover_text(help);
            is_on |= wide_slider(ui, name, Slider::new(&mut at, 0.0..=1.0)).on_hover_text(help).changed();
            *slice = is_on.then_some(at);
        });
    }
    slider(ui, "view.slice_opacity", Slider::new(&mut view.slice_opacity, 0.0..=1.0));
    let (name, help) = declared("view.up");
    row(ui, name, help, |ui| choice(ui, "view.up", &mut view.up, Upright::iter(), 50.0));
}

fn membrane(ui: &mut Ui, view: &mut View) {
    row(ui, "Colour", declared("view.surface").1, |ui| {
        choice(ui, "view.surface", &mut view.surface, Surface::iter(), 140.0)
    });
    slider(ui, "view.opacity", Slider::new(&mut view.opacity, 0.0..=1.0));
    slider(ui, "view.cut", Slider::new(&mut view.cut, 0.0..=180.0));
}

fn vortices(ui: &mut Ui, view: &mut View, frame: &Frame) {
    let heading = |ui: &mut Ui| {
        let is_on = switch(ui, view, Overlay::Vortices);
        if is_on && choice(ui, "view.criterion", &mut view.criterion, Criterion::iter(), ui.available_width()) {
            view.level = None;
        }
        is_on
    };
    if ui.horizontal(heading).inner {
        if slider(ui, "view.threshold", Slider::new(&mut view.threshold, 0.001..=1.0).logarithmic(true)) {
            view.level = None;
        }
        let now = || frame.panes[0].snapshot.vortices.as_ref().map_or(1.0, |vortices| vortices.level);
        fixed_value(ui, declared("view.level").0, "view.level", &mut view.level, now);
    }
}

fn streamlines(ui: &mut Ui, view: &mut View) {
    let heading = |ui: &mut Ui| {
        let is_on = switch(ui, view, Overlay::Streamlines);
        if is_on {
            choice(ui, "view.seeds", &mut view.seeds, Seeds::iter(), ui.available_width());
        }
        is_on
    };
    if ui.horizontal(heading).inner {
        slider(ui, "view.lines", Slider::new(&mut view.lines, 1..=200));
    }
}
