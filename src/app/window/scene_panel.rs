//! The panel for what belongs to the whole scene: its words, its box and sides, its flow and its parcels.

use egui::{Align, Layout, Response, RichText, Ui, vec2};
use toml::Value;

use super::entries::{Entries, Look};
use super::new_scene::side_list;
use super::run::Run;
use super::settings::{heading, help, row};
use crate::app::theme::bold;
use crate::input::domain::SIDE_NAMES;
use crate::input::setting::Setting;
use crate::observe::quantity::Overlay;
use crate::scene::Change;
use crate::scene::config::Config;
use crate::scene::editing::request::EditRequest;
use crate::scene::editing::sides::SideKind;
use crate::scene::view::AXES;
use crate::sim::session::worker::Command;
use crate::text::number;

const VELOCITY_COMPONENTS: [&str; 3] = ["u", "v", "w"];
/// The width of the names before a row of fields, one for each axis.
const NAME_WIDTH: f32 = 58.0;

/// Says whether the panel is to close.
pub fn show(ui: &mut Ui, run: &mut Run, entries: &mut Entries) -> bool {
    let frame = run.frame.clone();
    ui.add_space(6.0);
    let header = ui.horizontal(|ui| {
        ui.label(RichText::new("Scene").font(bold(16.0)));
        if frame.panes.len() > 1 {
            ui.weak("in all panes");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Close").clicked()).inner
    });
    let mut form = Form { config: frame.config(), run, entries };
    form.words(ui, "title", &frame.title);
    form.words(ui, "description", &frame.description);
    form.size(ui);
    form.sides(ui);
    form.flow(ui);
    form.parcels(ui);
    ui.add_space(6.0);
    header.inner
}

struct Form<'a> {
    /// The settings of the first pane, which the fields show.
    config: &'a Config,
    run: &'a mut Run,
    entries: &'a mut Entries,
}

/// What is typed, as a number if it is one and otherwise as a formula.
fn typed(text: &str) -> Value {
    text.parse::<i64>()
        .map(Value::from)
        .or_else(|_| text.parse::<f64>().map(Value::from))
        .unwrap_or_else(|_| text.into())
}

/// The request that sets one component of the vector at `key`, from the axis and the value.
fn set_component(key: &str) -> impl Fn(usize, Value) -> EditRequest {
    move |axis, value| EditRequest::Component { key: key.to_owned(), axis, value }
}

impl Form<'_> {
    fn words(&mut self, ui: &mut Ui, key: &str, written: &str) {
        heading(ui, Setting::of(key).map_or(key, |setting| setting.label));
        let (response, finished) = self.entries.field(ui, key, written, Look::Wide);
        response.on_hover_text(help(key));
        if let Some(text) = finished {
            self.run.send(Command::Reword(Change::of(key, text)));
        }
        self.entries.show_refusal(ui, key);
    }

    /// The field of a number or a formula, which is zero if the scene does not write it.
    fn value(&mut self, ui: &mut Ui, key: &str, look: Look, request: impl FnOnce(Value) -> EditRequest) -> Response {
        let written = match self.config.value(key) {
            // A length is shown with all of its digits, since cells have to fit it exactly.
            Some(Value::Float(value)) if number(*value).parse() != Ok(*value) => value.to_string(),
            _ => self.config.text(key).unwrap_or_else(|| "0".to_owned()),
        };
        let (response, finished) = self.entries.field(ui, key, &written, look);
        if let Some(value) = finished.as_deref().map(typed) {
            self.entries.submit(self.run, key, None, request(value));
        }
        response
    }

    /// A `name`, and a short field for each component of the vector at `key`.
    fn vector(&mut self, ui: &mut Ui, name: &str, key: &str, request: impl Fn(usize, Value) -> EditRequest) {
        let keys: Vec<_> = (0..self.config.setup.domain.dimension).map(|axis| format!("{key}.{axis}")).collect();
        ui.horizontal(|ui| {
            ui.allocate_ui_with_layout(vec2(NAME_WIDTH, 20.0), Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_width(NAME_WIDTH);
                ui.label(name).on_hover_text(help(key));
            });
            let gap = ui.spacing().item_spacing.x;
            let look = Look::Number((ui.available_width() + gap) / keys.len() as f32 - gap);
            for (axis, own_key) in keys.iter().enumerate() {
                let field = self.value(ui, own_key, look, |value| request(axis, value));
                field.on_hover_text(format!("{name} along {}", AXES[axis]));
            }
        });
        for key in &keys {
            self.entries.show_refusal(ui, key);
        }
    }

    /// A line for the formula of each component of the velocity at `key`.
    fn velocity(&mut self, ui: &mut Ui, key: &str, help: &str, request: impl Fn(usize, Value) -> EditRequest) {
        for (axis, name) in VELOCITY_COMPONENTS[..self.config.setup.domain.dimension].iter().enumerate() {
            let key = format!("{key}.{axis}");
            ui.horizontal(|ui| {
                ui.add_sized(vec2(34.0, 20.0), egui::Label::new(RichText::new(format!("{name} =")).weak()));
                self.value(ui, &key, Look::Wide, |value| request(axis, value)).on_hover_text(help);
            });
            self.entries.show_refusal(ui, &key);
        }
    }

    fn size(&mut self, ui: &mut Ui) {
        heading(
            ui,
            &format!("Box, along {}", if self.config.setup.domain.dimension == 2 { "x and y" } else { "x, y and z" }),
        );
        self.vector(ui, "Origin", "domain.origin", set_component("domain.origin"));
        self.vector(ui, "Length", "domain.size", |axis, length| EditRequest::Length { axis, length });
        self.vector(ui, "Cells", "domain.cells", |axis, count| EditRequest::Cells { axis, count });
    }

    fn sides(&mut self, ui: &mut Ui) {
        heading(ui, "Sides");
        let Some(kinds) = self.config.side_kinds() else {
            ui.label("None: the grid is unbounded.");
            return;
        };
        for (axis, pair) in kinds.into_iter().enumerate() {
            for (end, kind) in pair.into_iter().enumerate() {
                self.side(ui, axis, end, kind);
            }
        }
    }

    fn side(&mut self, ui: &mut Ui, axis: usize, end: usize, kind: SideKind) {
        let domain = &self.config.setup.domain;
        let name = SIDE_NAMES[axis][end];
        let key = format!("domain.boundary.{name}");
        let label = name[..1].to_uppercase() + &name[1..];
        let place = format!("{} = {}", AXES[axis], number(domain.ends(axis)[end]));
        let picked = row(ui, &label, help("domain.boundary"), |ui| {
            let picked = side_list(ui, name, kind);
            ui.weak(place);
            picked
        });
        // A refusal is out of date once any side has changed.
        let written = self.config.text("domain.boundary").unwrap_or_default();
        self.entries.follow(&key, &written);
        if let Some(picked) = picked {
            self.entries.begin(&key, &written);
            self.entries.submit(self.run, &key, None, EditRequest::Side { axis, end, kind: picked });
        }
        self.entries.show_refusal(ui, &key);
        if matches!(kind, SideKind::Inflow | SideKind::MovingWall) {
            let help =
                format!("A number, or a formula in {} and t, such as 4*y*(1 - y)", AXES[..domain.dimension].join(", "));
            self.velocity(ui, &format!("{key}.velocity"), &help, |component, value| EditRequest::SideVelocity {
                axis,
                end,
                component,
                value,
            });
        }
    }

    fn flow(&mut self, ui: &mut Ui) {
        let setup = &self.config.setup;
        if !setup.is_flow() {
            return;
        }
        let key = self.config.flow_key();
        heading(ui, Setting::of(key).map_or(key, |setting| setting.label));
        self.velocity(ui, key, help(key), set_component(key));
        if self.config.value("fluid.gravity").is_some() || setup.bodies.iter().any(|body| body.role.has_weight()) {
            ui.add_space(4.0);
            self.vector(ui, "Gravity", "fluid.gravity", set_component("fluid.gravity"));
        }
    }

    fn parcels(&mut self, ui: &mut Ui) {
        let bodies = &self.config.setup.bodies;
        let membranes = self.config.setup.membranes(0.0).map(|membrane| membrane.index);
        let closed: Vec<_> = membranes.filter(|&index| !bodies[index].is_open()).collect();
        if !closed.is_empty() {
            heading(ui, "Parcels of fluid");
        }
        for index in closed {
            let key = format!("body.{index}.fill");
            let request = |count: Value| EditRequest::set(&key, count);
            let name = format!("In body {}", index + 1);
            if row(ui, &name, help(&key), |ui| self.value(ui, &key, Look::Number(76.0), request)).changed() {
                self.run.view.overlays.insert(Overlay::Parcels);
            }
            self.entries.show_refusal(ui, &key);
        }
    }
}
