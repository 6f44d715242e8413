//! The bar along the top.

use egui::{Align, Button, Layout, MenuBar, RichText, Ui};
use strum::EnumMessage;

use super::actions::Action;
use super::page::Page;
use super::state::WindowState;
use super::tools::Tool;
use crate::app::record::Recorder;

impl WindowState {
    pub fn menu(&mut self, ui: &mut Ui, recorder: &mut Recorder) {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.5;
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.menu_button("File", |ui| {
                self.entries(ui, &[&[Action::New, Action::Open, Action::OpenCase]], recorder);
                self.recent_menu(ui);
                ui.separator();
                let groups = [
                    &[Action::Save, Action::SaveAs, Action::SaveCheckpoint][..],
                    &[Action::Record, Action::ExportResults, Action::ExportStructures],
                    &[Action::Quit],
                ];
                self.entries(ui, &groups, recorder);
            });
            ui.menu_button("Edit", |ui| {
                self.entries(ui, &[&[Action::Undo, Action::Redo], &[Action::EditScene]], recorder);
            });
            if ui.add(Button::selectable(self.page == Some(Page::Gallery), "Scenes")).clicked() {
                self.act(Action::Gallery, recorder);
            }
            ui.menu_button("Lessons", |ui| self.lessons_menu(ui));
            ui.menu_button("Studies", |ui| self.studies_menu(ui));
            ui.menu_button("View", |ui| {
                let groups = [
                    &[Action::Present, Action::Theme, Action::Controls][..],
                    &[Action::NextField, Action::Home],
                    &[Action::Help],
                ];
                self.entries(ui, &groups, recorder);
            });
            ui.add(egui::Separator::default().spacing(20.0));
            for (tool, key) in Tool::on_offer(&self.run) {
                let help = format!("{} ({})", tool.get_documentation().unwrap_or_default(), key.name());
                if ui.selectable_value(&mut self.tools.tool, tool, tool.to_string()).on_hover_text(help).clicked() {
                    self.page = None;
                }
            }
            ui.add(egui::Separator::default().spacing(20.0));
            for (action, help) in [
                (Action::Undo, "Take back the last edit, and return to the moment before it"),
                (Action::Redo, "Make the undone edit again, and return to the moment of the undo"),
            ] {
                if ui.add_enabled(self.can(action), Button::new(action.label())).on_hover_text(help).clicked() {
                    self.act(action, recorder);
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let button = Button::new((RichText::new("●").color(self.theme.palette().alarm), "Record"));
                let record = ui.add_enabled(recorder.job.is_none(), button.fill(self.theme.palette().control));
                if record.on_hover_text("Make a video, a GIF or a picture of this run").clicked() {
                    self.act(Action::Record, recorder);
                }
            });
        });
    }

    fn entries(&mut self, ui: &mut Ui, groups: &[&[Action]], recorder: &Recorder) {
        for (index, group) in groups.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            for &action in *group {
                let button = Button::new(action.label()).shortcut_text(ui.ctx().format_shortcut(&action.shortcut()));
                if ui.add_enabled(self.can(action), button).clicked() {
                    self.act(action, recorder);
                }
            }
        }
    }
}
