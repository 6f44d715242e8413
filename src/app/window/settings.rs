//! A control for any scene key, built from its declaration, and the widgets that panels and dialogs share.

use std::collections::HashMap;

use egui::{Align, Button, ComboBox, Layout, Response, RichText, Slider, SliderClamping, Ui, WidgetInfo, vec2};

use super::entries::{Entries, Look};
use super::run::Run;
use crate::app::theme::bold;
use crate::input::setting::{Range, Setting};
use crate::scene::Change;
use crate::scene::config::Config;
use crate::scene::editing::request::EditRequest;
use crate::sim::session::Intent;
use crate::text::number;

/// A value of more characters than this gets a line of its own.
const SHORT: usize = 9;
/// The slider of a whole number spans at least this many, if its range does.
const LEAST_COUNTS: f64 = 10.0;

/// What the controls remember from frame to frame.
#[derive(Default)]
pub struct ControlState {
    /// The one pane that settings apply to, or else all.
    pub only: Option<usize>,
    /// For each key, the value that its slider is centred on.
    centres: HashMap<String, f64>,
    /// The slider that is being dragged, its value, and whether that has yet to be sent.
    held: Option<(String, f64, bool)>,
    pub entries: Entries,
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    ui.label(RichText::new(text).font(bold(13.0)).weak());
}

/// A name on the left, with its help, and a control on the right.
pub fn row<T>(ui: &mut Ui, name: &str, help: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let contents = |ui: &mut Ui| {
        ui.label(name).on_hover_text(help);
        ui.with_layout(Layout::right_to_left(Align::Center), control).inner
    };
    ui.horizontal(contents).inner
}

/// A row of buttons on the right, of which the first is the main one. It gives the index of one that is clicked.
pub fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(6.0);
    let row = |ui: &mut Ui| {
        let mut clicked = None;
        for (index, &label) in labels.iter().enumerate() {
            let button = Button::new(label).min_size(vec2(0.0, 26.0));
            let button = if index == 0 { button.fill(ui.visuals().selection.bg_fill) } else { button };
            clicked = clicked.or(ui.add(button).clicked().then_some(index));
        }
        clicked
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner
}

/// The help line of the setting at `key`.
pub fn help(key: &str) -> &'static str {
    Setting::of(key).map_or("", |setting| setting.help)
}

/// A setting's name and symbol.
pub fn name_of(setting: &Setting) -> String {
    format!("{}  {}", setting.label, setting.symbol).trim_end().to_owned()
}

/// A slider that spans the panel.
pub fn wide_slider(ui: &mut Ui, name: &str, slider: Slider) -> Response {
    let add = |ui: &mut Ui| {
        (ui.spacing_mut().slider_width, ui.spacing_mut().interact_size.y) = (ui.available_width(), 14.0);
        let response = ui.add(slider.show_value(false).handle_shape(egui::style::HandleShape::Circle));
        response.widget_info(|| WidgetInfo::labeled(egui::WidgetType::Slider, true, name));
        response
    };
    ui.scope(add).inner
}

impl ControlState {
    /// The settings that the controls show.
    pub fn config<'a>(&self, run: &'a Run) -> &'a Config {
        &run.frame.panes.get(self.only.unwrap_or(0)).unwrap_or(&run.frame.panes[0]).config
    }

    fn set(&self, run: &mut Run, intent: Intent, change: Change) {
        run.edit(intent, self.only, EditRequest::Set(vec![change]));
    }

    /// Shows the control for `key` under `name`, or else under the name that it is declared with.
    pub fn show(&mut self, ui: &mut Ui, run: &mut Run, key: &str, name: Option<String>) {
        let (Some(setting), Some(text)) = (Setting::of(key), self.config(run).text(key)) else { return };
        let name = name.unwrap_or_else(|| name_of(setting));
        let Range::Choice(choices) = setting.range else {
            if text.len() > SHORT {
                ui.label(&name).on_hover_text(setting.help);
                self.entry(ui, run, key, text).on_hover_text(setting.help);
            } else {
                row(ui, &name, setting.help, |ui| self.entry(ui, run, key, text).on_hover_text(setting.help));
            }
            self.entries.show_refusal(ui, key);
            return self.slider(ui, run, key, &name, setting);
        };
        let list = |ui: &mut Ui| {
            for &choice in choices.iter().filter(|&&choice| ui.selectable_label(choice == text, choice).clicked()) {
                self.set(run, Intent::Own, Change::of(key, choice));
            }
        };
        let combo = ComboBox::from_id_salt(key).width(112.0).selected_text(&text);
        row(ui, &name, setting.help, |ui| combo.show_ui(ui, list).response.on_hover_text(setting.help));
    }

    /// A field that takes a number or an expression.
    pub fn entry(&mut self, ui: &mut Ui, run: &mut Run, key: &str, written: String) -> Response {
        let held = self.held.as_ref().filter(|(held, ..)| held == key).map(|&(_, value, _)| number(value));
        let look = if written.len() > SHORT { Look::Wide } else { Look::Number(76.0) };
        let (response, finished) = self.entries.field(ui, key, &held.unwrap_or(written), look);
        if let Some(text) = finished {
            let change = Change::new(key, text);
            self.entries.submit(run, key, self.only, EditRequest::Set(vec![change]));
        }
        response
    }

    fn slider(&mut self, ui: &mut Ui, run: &mut Run, key: &str, name: &str, setting: &Setting) {
        let Some(current) = self.config(run).number_in_force(key) else { return };
        let held = self.held.take_if(|(held, ..)| held == key);
        let (mut value, was_unsent) =
            held.as_ref().map_or((current, false), |&(_, value, is_unsent)| (value, is_unsent));
        let centre = *self.centres.entry(key.to_owned()).or_insert(current);
        let slider = match setting.range {
            Range::Count(low, high) => {
                let top = (3.0 * centre).max(low as f64 + LEAST_COUNTS).min(high as f64);
                Slider::new(&mut value, low as f64..=top).integer()
            }
            Range::Between(low, high) => Slider::new(&mut value, low..=high),
            Range::Positive | Range::NonNegative if centre > 0.0 => {
                Slider::new(&mut value, centre / 30.0..=centre * 30.0).logarithmic(true)
            }
            _ if centre == 0.0 => Slider::new(&mut value, 0.0..=1.0),
            _ => Slider::new(&mut value, (2.0 * centre).min(0.0)..=(2.0 * centre).max(0.0)),
        };
        let response = wide_slider(ui, name, slider.clamping(SliderClamping::Never)).on_hover_text(setting.help);
        let (is_dragged, mut is_unsent) = (response.is_pointer_button_down_on(), was_unsent || response.changed());
        if is_unsent {
            let change = Change::new(key, number(value));
            // A change that restarts the run waits until the slider is let go.
            let restarts = self.config(run).after(std::slice::from_ref(&change)).is_ok_and(|next| next.needs_restart);
            if !(restarts && is_dragged) {
                self.set(run, if held.is_some() && !was_unsent { Intent::Continued } else { Intent::Own }, change);
                is_unsent = false;
            }
        }
        if response.changed() || held.is_some() && (is_dragged || !run.is_settled()) {
            self.held = Some((key.to_owned(), value, is_unsent));
        }
    }
}
