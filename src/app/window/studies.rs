//! The Studies menu, and the page on which a study is set up, watched and saved.

use std::path::Path;

use egui::{Button, ComboBox, Frame, Label, Margin, Panel, ProgressBar, RichText, ScrollArea, TextEdit, Ui};
use strum::EnumMessage;

use super::chooser::Purpose;
use super::large_plot;
use super::notice::Notice;
use super::page::{Page, header};
use super::settings::{heading, row};
use super::state::WindowState;
use super::sweep::{Form, Plan, Sweep};
use crate::app::stage::chart::{Chart, Curve, Pen};
use crate::app::theme::Palette;
use crate::error::Result;
use crate::scene::Scene;
use crate::sim::session::worker::Command;
use crate::study::{self, Measure, Study};

/// The most plots that stand side by side.
const MOST_MEASURES: usize = 2;

impl WindowState {
    pub fn studies_menu(&mut self, ui: &mut Ui) {
        let help = "The taut circle of Bao et al. 2017, section 5.2, under IBMAC and DFIB";
        if ui.button("The paper's plot: errors against marker spacing").on_hover_text(help).clicked() {
            self.start_study(study::of_the_paper());
        }
        if ui.button("Sweep a setting of this scene…").clicked() {
            self.page = Some(Page::Study);
        }
        if ui.add_enabled(self.studies.sweep.is_some(), Button::new("Show the last study")).clicked() {
            self.page = Some(Page::Study);
        }
    }

    fn start_study(&mut self, planned: Result<(Study, Vec<Vec<Scene>>)>) {
        match planned.and_then(|planned| Sweep::start(planned, self.wake.clone())) {
            Ok(sweep) => {
                (self.studies.sweep, self.page, self.notice) = (Some(sweep), Some(Page::Study), None);
                self.studies.started += 1;
            }
            Err(error) => self.show_error(&error),
        }
    }

    /// Starts the study that the form asks for, once the solver's thread has told how each pane starts.
    pub fn study_panes(&mut self, panes: &[Scene]) {
        if let Some(Form { plan, end, measures }) = &self.studies.form {
            self.start_study(plan.study(panes, end, measures));
        }
    }

    pub fn save_study(&mut self, path: &Path) {
        let Some(study) = self.studies.sweep.as_ref().map(|sweep| sweep.progress().study.clone()) else { return };
        self.notice = Some(match study.write(path) {
            Ok([figure, table]) => Notice::new(format!("Saved {} and {}", figure.display(), table.display())),
            Err(error) => Notice::of_error(&error),
        });
    }

    /// Says whether the page is to close.
    pub fn study_page(&mut self, ui: &mut Ui) -> bool {
        let palette = self.theme.palette();
        if !self.is_presenting {
            let frame = Frame::new()
                .fill(palette.panel)
                .corner_radius(6)
                .inner_margin(12)
                .outer_margin(Margin { right: 14, ..Margin::ZERO });
            let panel = Panel::left("study").resizable(false).exact_size(262.0).show_separator_line(false).frame(frame);
            panel.show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.study_form(ui)));
        }
        let Some((study, done)) =
            self.studies.sweep.as_ref().map(Sweep::progress).map(|now| (now.study.clone(), now.done))
        else {
            let is_closed = header(ui, "Study", |_| {});
            ui.centered_and_justified(|ui| ui.weak("Choose a setting and its values, and press Run the study."));
            return is_closed;
        };
        let is_closed = header(ui, &format!("Study: {}", study.title), |ui| match done {
            Some(done) => {
                if ui.button("Stop").clicked() {
                    self.studies.sweep.iter().for_each(|sweep| sweep.progress().done = None);
                }
                ui.add(ProgressBar::new(done as f32).desired_width(ui.available_width().min(200.0)).show_percentage());
            }
            None if ui.button("Save as SVG and CSV…").clicked() => self.choose(Purpose::SaveStudy),
            None => {}
        });
        Panel::bottom("remarks").frame(Frame::NONE).show_separator_line(false).show(ui, |ui| {
            let remarks = study.remarks();
            if let Some(first) = remarks.first() {
                let text =
                    if remarks.len() > 1 { format!("1 of {} remarks. {first}", remarks.len()) } else { first.clone() };
                let label =
                    Label::new(RichText::new(text).color(palette.caution)).truncate().show_tooltip_when_elided(false);
                ui.add(label).on_hover_text(remarks.join("\n\n"));
            }
            ui.add(
                Label::new(RichText::new(format!("Dotted lines are the fits. {}", large_plot::HELP)).weak()).truncate(),
            );
        });
        let plots = |columns: &mut [Ui]| {
            for (ui, &measure) in columns.iter_mut().zip(&study.measures) {
                let (chart, sweep) = chart(&study, measure, palette);
                let id = egui::Id::new((measure.to_string(), self.studies.started));
                ui.vertical_centered(|ui| ui.heading(&chart.title));
                large_plot::show(ui, id, &chart, Some(&sweep), palette);
            }
        };
        egui::CentralPanel::default().frame(Frame::NONE).show(ui, |ui| ui.columns(study.measures.len().max(1), plots));
        is_closed
    }

    fn study_form(&mut self, ui: &mut Ui) {
        let frame = self.run.frame.clone();
        let (config, plans) = (frame.config(), Plan::on_offer(frame.config()));
        ui.heading("Sweep a setting");
        let names: Vec<_> = frame.panes.iter().map(|pane| pane.method.name).collect();
        ui.weak(format!("of “{}”, under {}", frame.title, names.join(" and ")));
        let offered = Measure::on_offer(&config.setup);
        self.studies.form.take_if(|form| {
            plans.iter().all(|plan| plan.key != form.plan.key)
                || form.measures.iter().any(|measure| !offered.contains(measure))
        });
        let Some(first) = plans.first() else { return drop(ui.label("This scene has no setting to sweep.")) };
        let form = self.studies.form.get_or_insert_with(|| Form {
            plan: first.clone(),
            end: if config.setup.end > 0.0 { config.setup.end.to_string() } else { String::new() },
            measures: Measure::usual(&config.setup),
        });
        heading(ui, "Setting");
        ComboBox::from_id_salt("swept").width(ui.available_width()).selected_text(&form.plan.name).show_ui(ui, |ui| {
            for plan in &plans {
                if ui.selectable_label(plan.key == form.plan.key, &plan.name).clicked() {
                    form.plan = plan.clone();
                }
            }
        });
        heading(ui, "Values");
        ui.add(TextEdit::singleline(&mut form.plan.values).desired_width(f32::INFINITY))
            .on_hover_text("Numbers or expressions, with commas between them");
        row(ui, "Run each until t =", "The time at which the errors are read", |ui| {
            ui.add(TextEdit::singleline(&mut form.end).desired_width(70.0));
        });
        heading(ui, "Errors, one or two");
        for measure in offered {
            let mut is_chosen = form.measures.contains(&measure);
            let help = measure.get_documentation().unwrap_or_default();
            if ui.checkbox(&mut is_chosen, measure.label()).on_hover_text(help).changed() {
                form.measures.retain(|&other| other != measure);
                form.measures.extend(is_chosen.then_some(measure));
                form.measures.drain(..form.measures.len().saturating_sub(MOST_MEASURES));
            }
        }
        ui.add_space(8.0);
        let run = Button::new("Run the study")
            .fill(self.theme.palette().accent)
            .min_size(egui::vec2(ui.available_width(), 28.0));
        if ui.add_enabled(!form.measures.is_empty(), run).clicked() {
            self.run.send(Command::Starts);
        }
    }
}

fn chart<'a>(study: &'a Study, measure: Measure, palette: &Palette) -> (Chart, large_plot::SweptAxis<'a>) {
    let (mut curves, mut fits) = (Vec::new(), Vec::new());
    for (index, series) in study.series.iter().enumerate() {
        let study::Curve { label, points, fit } = series.curve(measure);
        let pattern = study.series[..index].iter().filter(|other| other.hue == series.hue).count();
        fits.extend(fit.map(|fit| (index, fit.ends)));
        curves.push(Curve {
            name: label,
            pen: Pen { colour: palette.hue(series.hue), pattern },
            points,
            earlier: Vec::new(),
        });
    }
    let places = || study.series.iter().flat_map(|series| &series.runs).map(|run| run.at);
    let across = ("", [places().fold(f64::INFINITY, f64::min), places().fold(0.0, f64::max)]);
    let chart = Chart { title: measure.label().to_owned(), across, is_log: true, curves, marks: Vec::new(), now: None };
    (
        chart,
        large_plot::SweptAxis {
            across: &study.across,
            values: study.series[0].runs.iter().map(|run| run.at).collect(),
            fits,
        },
    )
}
