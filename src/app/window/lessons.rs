//! The Lessons menu, and the panel that leads through one.

use std::path::Path;
use std::rc::Rc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::chooser::Purpose;
use super::studio::{Departure, Studio};
use crate::app::theme::bold;
use crate::error::Result;
use crate::scene::lesson::{Lesson, Step};
use crate::sim::session::Intent;
use crate::sim::session::worker::Command;

/// A place in a lesson.
#[derive(Clone)]
pub struct Course {
    lesson: Rc<Lesson>,
    index: usize,
    /// Whether this step's invitation has been taken up.
    has_tried: bool,
}

impl Course {
    fn begin(lesson: Rc<Lesson>) -> Self {
        Self { lesson, index: 0, has_tried: false }
    }

    pub fn step(&self) -> &Step {
        &self.lesson.steps[self.index]
    }
}

thread_local! {
    static BUILT_IN: Vec<Rc<Lesson>> = Lesson::built_in().into_iter().map(Rc::new).collect();
}

impl Studio {
    pub fn lessons(&mut self, ui: &mut Ui) {
        for (lesson, number) in BUILT_IN.with(Vec::clone).into_iter().zip(1..) {
            if ui.button(format!("{number}. {}", lesson.title)).on_hover_text(&lesson.summary).clicked() {
                self.depart(Departure::Lesson(Course::begin(lesson)));
            }
        }
        ui.separator();
        if ui.button("Open a lesson file…").clicked() {
            self.choose(Purpose::OpenLesson);
        }
    }

    pub fn open_lesson(&mut self, path: &Path) -> Result<()> {
        self.depart(Departure::Lesson(Course::begin(Rc::new(Lesson::load(path)?))));
        Ok(())
    }

    /// The place `by` steps on. The last step of a built-in lesson leads to the next lesson.
    fn page(&self, by: isize) -> Option<Course> {
        let course = self.course.as_ref()?;
        let index = course.index.checked_add_signed(by)?;
        if index < course.lesson.steps.len() {
            return Some(Course { index, ..Course::begin(course.lesson.clone()) });
        }
        BUILT_IN.with(|all| {
            all.iter().skip_while(|lesson| !Rc::ptr_eq(lesson, &course.lesson)).nth(1).cloned().map(Course::begin)
        })
    }

    pub fn turn_page(&mut self, by: isize) {
        self.page(by).into_iter().for_each(|course| self.depart(Departure::Lesson(course)));
    }

    pub fn accept_invitation(&mut self) {
        let Some(course) = self.course.as_mut().filter(|course| !course.has_tried) else { return };
        let Some(invitation) = &course.lesson.steps[course.index].invitation else { return };
        course.has_tried = true;
        // The view on the screen may have strayed from the scene's, so changes to it are made here as well.
        let config = self.run.frame.config();
        let mut to_view = self.run.view.changes_from(&config.view, config.setup.domain.dimension);
        to_view.extend(invitation.changes.iter().filter(|change| change.key.starts_with("view")).cloned());
        if let Ok(transition) = config.after(&to_view) {
            self.run.view = transition.config.view;
        }
        let changes = invitation.changes.clone();
        self.run.edit(Intent::Offered, invitation.pane, move |_| changes.clone());
        self.run.send(if self.run.frame.end > 0.0 { Command::Play } else { Command::Resume });
    }

    pub fn lesson(&mut self, ui: &mut Ui) {
        let Some(course) = self.course.clone() else { return };
        let (step, count, palette) = (course.step(), course.lesson.steps.len(), self.theme.palette());
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if ui.add(Button::new("×").frame(false)).on_hover_text("Leave the lesson, and keep its scene").clicked() {
                (self.course, self.has_controls) = (None, true);
            }
            ui.vertical(|ui| ui.label(RichText::new(&course.lesson.title).font(bold(13.0)).weak()));
        });
        egui::Panel::bottom("pages").frame(egui::Frame::NONE).show_separator_line(false).show(ui, |ui| {
            ui.horizontal(|ui| {
                if ui.add_enabled(self.page(-1).is_some(), Button::new("Back")).clicked() {
                    self.turn_page(-1);
                }
                ui.weak(format!("Step {} of {count}", course.index + 1));
                let next = Button::new(if course.index + 1 < count { "Next" } else { "Next lesson" });
                if ui
                    .with_layout(Layout::right_to_left(Align::Center), |ui| {
                        ui.add_enabled(self.page(1).is_some(), next)
                    })
                    .inner
                    .clicked()
                {
                    self.turn_page(1);
                }
            });
        });
        ScrollArea::vertical().id_salt(&step.title).auto_shrink(false).show(ui, |ui| {
            let prose = |text: &str| RichText::new(text).size(15.5).line_height(Some(22.0));
            ui.spacing_mut().item_spacing.y = 12.0;
            ui.heading(&step.title);
            step.text.split("\n\n").for_each(|paragraph| drop(ui.label(prose(paragraph))));
            let Some(invitation) = &step.invitation else { return };
            egui::Frame::new().fill(palette.stage).corner_radius(6).inner_margin(12).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(prose(&invitation.text));
                let button = Button::new(if course.has_tried { "Done" } else { "Try it" }).fill(palette.accent);
                ui.spacing_mut().button_padding = egui::vec2(18.0, 5.0);
                if ui.add_enabled(!course.has_tried, button).clicked() {
                    self.accept_invitation();
                }
            });
        });
    }
}
