//! The Lessons menu, and the panel that leads through one.

use std::path::Path;
use std::rc::Rc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::chooser::Purpose;
use super::lesson_position::{LessonPosition, built_in_lessons};
use super::state::{Departure, WindowState};
use crate::app::theme::bold;
use crate::error::Result;
use crate::scene::editing::request::EditRequest;
use crate::scene::lesson::Lesson;
use crate::sim::session::Intent;
use crate::sim::session::worker::Command;

impl WindowState {
    pub fn lessons_menu(&mut self, ui: &mut Ui) {
        for (lesson, number) in built_in_lessons().into_iter().zip(1..) {
            if ui.button(format!("{number}. {}", lesson.title)).on_hover_text(&lesson.summary).clicked() {
                self.depart(Departure::Lesson(LessonPosition::begin(lesson)));
            }
        }
        ui.separator();
        if ui.button("Open a lesson file…").clicked() {
            self.choose(Purpose::OpenLesson);
        }
    }

    pub fn open_lesson(&mut self, path: &Path) -> Result<()> {
        self.depart(Departure::Lesson(LessonPosition::begin(Rc::new(Lesson::load(path)?))));
        Ok(())
    }

    pub fn turn_page(&mut self, by: isize) {
        if let Some(position) = self.lesson.as_ref().and_then(|position| position.moved(by)) {
            self.depart(Departure::Lesson(position));
        }
    }

    pub fn accept_invitation(&mut self) {
        let Some(position) = self.lesson.as_mut().filter(|position| !position.has_tried) else { return };
        let Some(invitation) = &position.lesson.steps[position.index].invitation else { return };
        if invitation.restarts {
            let tried = LessonPosition { has_tried: true, ..position.clone() };
            return self.depart(Departure::Lesson(tried));
        }
        position.has_tried = true;
        // The view on the screen may have strayed from the scene's, so changes to it are made here as well.
        let config = self.run.frame.config();
        let mut to_view = self.run.view.changes_from(&config.view, config.setup.domain.dimension);
        to_view.extend(invitation.changes.iter().filter(|change| change.key.starts_with("view")).cloned());
        if let Ok(transition) = config.after(&to_view) {
            self.run.view = transition.config.view;
        }
        self.run.edit(Intent::Offered, invitation.pane, EditRequest::Set(invitation.changes.clone()));
        self.run.send(if self.run.frame.end > 0.0 { Command::Play } else { Command::Resume });
    }

    /// In a presentation, the step's equations stand side by side below the stage.
    pub fn equations_panel(&self, ui: &mut Ui, frame: egui::Frame) {
        let Some(step) = self.lesson.as_ref().map(LessonPosition::step).filter(|step| !step.equations.is_empty())
        else {
            return;
        };
        let panel = egui::Panel::bottom(egui::Id::new(("equations", &step.title))).resizable(false);
        panel.frame(frame).show_separator_line(false).show(ui, |ui| super::typeset::show(ui, &step.equations));
    }

    pub fn lesson_panel(&mut self, ui: &mut Ui) {
        let Some(position) = self.lesson.clone() else { return };
        let (step, count, palette) = (position.step(), position.lesson.steps.len(), self.theme.palette());
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if ui.add(Button::new("×").frame(false)).on_hover_text("Leave the lesson, and keep its scene").clicked() {
                (self.lesson, self.has_controls) = (None, true);
            }
            ui.vertical(|ui| ui.label(RichText::new(&position.lesson.title).font(bold(13.0)).weak()));
        });
        egui::Panel::bottom("pages").frame(egui::Frame::NONE).show_separator_line(false).show(ui, |ui| {
            ui.horizontal(|ui| {
                if ui.add_enabled(position.moved(-1).is_some(), Button::new("Back")).clicked() {
                    self.turn_page(-1);
                }
                ui.weak(format!("Step {} of {count}", position.index + 1));
                let next = Button::new(if position.index + 1 < count { "Next" } else { "Next lesson" });
                if ui
                    .with_layout(Layout::right_to_left(Align::Center), |ui| {
                        ui.add_enabled(position.moved(1).is_some(), next)
                    })
                    .inner
                    .clicked()
                {
                    self.turn_page(1);
                }
            });
        });
        ScrollArea::vertical().id_salt(&step.title).auto_shrink(false).show(ui, |ui| {
            let prose = |text: &str| RichText::new(text.replace(" %", "\u{a0}%")).size(15.5).line_height(Some(22.0));
            ui.spacing_mut().item_spacing.y = 12.0;
            ui.heading(&step.title);
            step.text.split("\n\n").for_each(|paragraph| drop(ui.label(prose(paragraph))));
            step.equations.chunks(1).for_each(|equation| super::typeset::show(ui, equation));
            let Some(invitation) = &step.invitation else { return };
            egui::Frame::new().fill(palette.stage).corner_radius(6).inner_margin(12).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(prose(&invitation.text));
                let button = Button::new(if position.has_tried { "Done" } else { "Try it" }).fill(palette.accent);
                ui.spacing_mut().button_padding = egui::vec2(18.0, 5.0);
                if ui.add_enabled(!position.has_tried, button).clicked() {
                    self.accept_invitation();
                }
            });
        });
    }
}
