//! The controls that change the run: panes, physics and resolution.

use egui::{Button, CollapsingHeader, ComboBox, RichText, Ui};

use super::run::Run;
use super::settings::{ControlState, heading, help, name_of, row};
use crate::app::theme::{Palette, bold, regular};
use crate::input::setting::{Range, Setting};
use crate::observe::snapshot::Look;
use crate::scene::editing::menus::Menu;
use crate::scene::editing::request::EditRequest;
use crate::scene::settings::SETTINGS;
use crate::sim::session::worker::Command;
use crate::sim::session::{Intent, MAX_PANES};

/// The live settings that show at first, besides the parameters: for each body, and for the run.
const FOR_BODIES: [&str; 7] = [
    "body.*.stiffness",
    "body.*.density",
    "body.*.modulus",
    "body.*.inside",
    "body.*.outside",
    "body.*.mass",
    "body.*.drag",
];
const FOREMOST: [&str; 4] = ["coupling.blob_radius", "fluid.viscosity", "scalar.diffusivity", "time.step"];
/// The cells along the first axis that are on offer.
const CELLS: [usize; 12] = [16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024];
const SPACINGS: [&str; 7] = ["4*h", "2*h", "1.5*h", "h", "h/2", "h/4", "h/8"];

pub fn show(ui: &mut Ui, run: &mut Run, state: &mut ControlState, palette: &Palette) {
    heading(ui, "Method");
    (0..run.frame.panes.len()).for_each(|pane| method(ui, run, pane, palette));
    add_pane(ui, run);

    let (frame, panes) = (run.frame.clone(), run.frame.panes.len());
    state.only = state.only.filter(|&pane| pane < panes && panes > 1);
    heading(ui, "Physics");
    if panes > 1 {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.label("Apply to  ").on_hover_text("The panes that the settings below change");
            ui.selectable_value(&mut state.only, None, "all");
            (0..panes).for_each(|pane| drop(ui.selectable_value(&mut state.only, Some(pane), (pane + 1).to_string())));
        });
    }
    for name in frame.config().parameters() {
        state.show(ui, run, &format!("parameters.{name}"), Some(name.clone()));
    }
    FOR_BODIES.into_iter().for_each(|pattern| for_each_body(ui, run, state, pattern));
    FOREMOST.into_iter().for_each(|key| state.show(ui, run, key, None));
    grid(ui, run, state);
    markers(ui, run, state);
}

/// Every other setting that can change mid-run.
pub fn more(ui: &mut Ui, run: &mut Run, state: &mut ControlState) {
    CollapsingHeader::new("More settings").show_unindented(ui, |ui| {
        let shown: Vec<_> = state
            .config(run)
            .menus()
            .iter()
            .map(|menu| menu.key)
            .chain(FOR_BODIES)
            .chain(["coupling.scheme"])
            .collect();
        for Setting { key, .. } in
            SETTINGS.iter().filter(|setting| !setting.needs_restart && !matches!(setting.range, Range::Rows))
        {
            match key.split('.').next() {
                _ if FOREMOST.contains(key) || shown.contains(key) => {}
                Some("fluid" | "scalar" | "dye" | "time" | "coupling") => state.show(ui, run, key, None),
                Some("body") => for_each_body(ui, run, state, key),
                _ => {}
            }
        }
    });
}

fn for_each_body(ui: &mut Ui, run: &mut Run, state: &mut ControlState, pattern: &str) {
    let bodies = state.config(run).setup.bodies.len();
    for body in 0..bodies {
        let numbered =
            Setting::of(pattern).filter(|_| bodies > 1).map(|setting| format!("{} {}", name_of(setting), body + 1));
        state.show(ui, run, &pattern.replace('*', &body.to_string()), numbered);
    }
}

fn method(ui: &mut Ui, run: &mut Run, index: usize, palette: &Palette) {
    let frame = run.frame.clone();
    let pane = &frame.panes[index];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let menus = pane.config.menus();
        let styles = [(bold(13.0), palette.hue(pane.method.hue), 108.0), (regular(14.0), palette.text, 92.0)];
        let current = |menu: &Menu| menu.entries.iter().find(|entry| entry.is_current).map(|entry| entry.label.clone());
        // Two lists share a line if both names fit there whole, beside the margins and the arrow.
        let share_a_line = menus.len() == 2
            && menus.iter().zip(styles.clone()).all(|(menu, (font, colour, width))| {
                ui.painter().layout_no_wrap(current(menu).unwrap_or_default(), font, colour).size().x <= width - 32.0
            });
        for (menu, (font, colour, width)) in menus.iter().zip(styles) {
            let text = RichText::new(current(menu).unwrap_or_default()).font(font).color(colour);
            let width = if share_a_line { width } else { 204.0 };
            let list = |ui: &mut Ui| {
                for entry in &menu.entries {
                    let refusal = run.trials[index].refusal(&entry.changes);
                    let button = ui.add_enabled(refusal.is_none(), Button::selectable(entry.is_current, &entry.label));
                    let button = button.on_hover_text(entry.help).on_disabled_hover_text(refusal.unwrap_or_default());
                    if button.clicked() && !entry.is_current {
                        run.edit(Intent::Own, Some(index), EditRequest::Set(entry.changes.clone()));
                    }
                }
            };
            let combo = ComboBox::from_id_salt((menu.key, index)).width(width).truncate().selected_text(text);
            let size = egui::vec2(width, ui.spacing().interact_size.y);
            ui.allocate_ui(size, |ui| combo.show_ui(ui, list).response.on_hover_text(help(menu.key)));
        }
        if frame.panes.len() > 1 && ui.add(Button::new("×").frame(false)).on_hover_text("Remove this pane").clicked() {
            run.send(Command::RemovePane(index));
        }
    });
}

/// A new pane takes the first scheme that can run and is not on show yet.
fn add_pane(ui: &mut Ui, run: &mut Run) {
    let panes = &run.frame.panes;
    let help = "Fork the last pane as it is now, and go on with another scheme";
    if panes.len() < MAX_PANES && ui.button("Add a pane").on_hover_text(help).clicked() {
        let shown: Vec<_> = panes.iter().filter_map(|pane| pane.config.menus().into_iter().next()).collect();
        let is_shown = |label: &str| {
            shown.iter().flat_map(|menu| &menu.entries).any(|entry| entry.is_current && entry.label == label)
        };
        let trials = &run.trials[panes.len() - 1];
        let mut entries = shown.last().into_iter().flat_map(|menu| &menu.entries);
        let unseen = entries.find(|entry| !is_shown(&entry.label) && trials.refusal(&entry.changes).is_none());
        run.send(Command::AddPane(unseen.map(|entry| entry.changes.clone()).unwrap_or_default()));
    }
}

fn grid(ui: &mut Ui, run: &mut Run, state: &ControlState) {
    let (config, help) =
        (state.config(run).clone(), "The cells along the x axis. The box stays as it is, and the run starts again");
    let now = config.setup.domain.cells[0];
    let list = |ui: &mut Ui| {
        for across in CELLS.into_iter().filter(|&across| config.regridded(across).is_some()) {
            if ui.selectable_label(across == now, across.to_string()).clicked() && across != now {
                run.edit(Intent::Own, state.only, EditRequest::Regrid(across));
            }
        }
    };
    let combo = ComboBox::from_id_salt("cells").width(78.0).selected_text(now.to_string());
    row(ui, "Grid  N", help, |ui| combo.show_ui(ui, list).response.on_hover_text(help));
}

fn markers(ui: &mut Ui, run: &mut Run, state: &ControlState) {
    let frame = run.frame.clone();
    let snapshot = &frame.panes[state.only.unwrap_or(0)].snapshot;
    let mut bodies = state.config(run).resamplable().filter_map(|index| snapshot.body(index));
    let Some(body) = bodies.find(|body| body.look == Look::Membrane) else {
        return;
    };
    drop(bodies);
    let spacing =
        body.topology.area_vectors(&body.start[..]).into_iter().map(crate::numerics::vector::norm).sum::<f64>()
            / body.start.len() as f64;
    let in_cells = spacing.powf(1.0 / (snapshot.domain.dimension - 1) as f64) / snapshot.domain.h;
    let help = format!("The distance between markers, of which there are {}. The run starts again", body.markers.len());
    let list = |ui: &mut Ui| {
        for spacing in SPACINGS.into_iter().filter(|spacing| ui.button(spacing.replace('*', "")).clicked()) {
            run.edit(Intent::Own, state.only, EditRequest::Resample(spacing.to_owned()));
        }
    };
    let combo = ComboBox::from_id_salt("spacing").width(78.0).selected_text(format!("{in_cells:.2} h"));
    row(ui, "Marker spacing  Δs", &help, |ui| combo.show_ui(ui, list).response.on_hover_text(&help));
}
