//! Text fields for scene keys. What is typed stays in its field until the run has accepted it, or Esc drops it.

use std::collections::HashMap;

use egui::{Align, Id, Key, Label, Response, RichText, Stroke, StrokeKind, TextEdit, Ui};

use super::run::Run;
use crate::error::Error;
use crate::scene::editing::request::EditRequest;
use crate::sim::session::Intent;

#[derive(Clone, Copy)]
pub enum Look {
    /// One line of this width, set to the right.
    Number(f32),
    /// As wide as there is room, with as many lines as the text needs.
    Wide,
}

/// The edits that are not in force yet, by the key of their control.
#[derive(Default)]
pub struct Entries(HashMap<String, Draft>);

struct Draft {
    text: String,
    /// The value in force when the edit began.
    written: String,
    progress: Progress,
    /// Why the last try was refused. The reason stays on show while the text is being mended.
    refusal: Option<String>,
    /// Whether the text has been typed in, and not merely given the focus.
    is_edited: bool,
    /// Whether the draft's field has been drawn in this frame.
    is_on_show: bool,
    /// Whether Enter ended the edit. If the edit is then refused, its field takes the focus back.
    was_entered: bool,
}

#[derive(PartialEq)]
enum Progress {
    Typing,
    Sent,
    Refused,
}

impl Draft {
    fn new(written: &str) -> Self {
        Self {
            text: written.to_owned(),
            written: written.to_owned(),
            progress: Progress::Typing,
            refusal: None,
            is_edited: false,
            is_on_show: true,
            was_entered: false,
        }
    }

    fn refuse(&mut self, reason: String) {
        self.progress = Progress::Refused;
        self.refusal = Some(reason);
    }
}

impl Entries {
    pub fn is_typing(&self) -> bool {
        self.0.values().any(|draft| draft.progress == Progress::Typing)
    }

    /// Forgets the edits that the run has accepted, and any that was being typed in a field that has gone.
    pub fn begin_frame(&mut self, run: &Run) {
        self.0.retain(|_, draft| match draft.progress {
            Progress::Typing => std::mem::take(&mut draft.is_on_show),
            Progress::Sent => !run.is_settled(),
            Progress::Refused => true,
        });
    }

    /// Takes `error` as the run's answer to the edits that are waiting for one.
    pub fn hear_of(&mut self, error: &Error) {
        for draft in self.0.values_mut().filter(|draft| draft.progress == Progress::Sent) {
            draft.refuse(error.to_string());
        }
    }

    /// Forgets a refused edit of `key` once something else, such as a slider or an undo, has changed the value in force.
    pub fn follow(&mut self, key: &str, written: &str) {
        if self.0.get(key).is_some_and(|draft| draft.progress == Progress::Refused && draft.written != written) {
            self.0.remove(key);
        }
    }

    /// Starts an edit of `key` by a control that is no text field.
    pub fn begin(&mut self, key: &str, written: &str) {
        self.0.insert(key.to_owned(), Draft { progress: Progress::Sent, ..Draft::new(written) });
    }

    /// The field of `key`, whose value in force is `written`. It gives a new text once Enter or a click elsewhere ends the edit.
    pub fn field(&mut self, ui: &mut Ui, key: &str, written: &str, look: Look) -> (Response, Option<String>) {
        self.follow(key, written);
        let id = Id::new(key);
        let mut text = self.0.get(key).map_or(written, |draft| &draft.text).to_owned();
        let field = match look {
            Look::Number(width) => TextEdit::singleline(&mut text).desired_width(width).horizontal_align(Align::RIGHT),
            Look::Wide => TextEdit::multiline(&mut text).desired_width(f32::INFINITY).desired_rows(1).return_key(None),
        };
        let response = ui.add(field.id(id));
        // Unlike the response, egui's memory keeps the focus while another window is in front.
        let has_focus = |ui: &Ui| ui.memory(|memory| memory.has_focus(id));
        let was_typing = has_focus(ui) || self.0.get(key).is_some_and(|draft| draft.progress == Progress::Typing);
        let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            response.surrender_focus();
        } else if let Some(draft) = self.0.get_mut(key)
            && draft.progress == Progress::Refused
            && std::mem::take(&mut draft.was_entered)
        {
            response.request_focus();
        }
        if self.refusal(key).is_some() {
            ui.painter().rect_stroke(
                response.rect,
                3,
                Stroke::new(1.0, ui.visuals().error_fg_color),
                StrokeKind::Inside,
            );
        }
        if !was_typing {
            return (response, None);
        }
        let mut draft = Draft { text, is_on_show: true, ..self.0.remove(key).unwrap_or_else(|| Draft::new(written)) };
        draft.is_edited |= response.changed();
        if has_focus(ui) {
            self.0.insert(key.to_owned(), Draft { progress: Progress::Typing, ..draft });
            return (response, None);
        }
        if !draft.is_edited || draft.text == written || ui.input(|input| input.key_pressed(Key::Escape)) {
            return (response, None);
        }
        let finished = draft.text.trim().to_owned();
        self.0.insert(
            key.to_owned(),
            Draft { progress: Progress::Sent, refusal: None, was_entered: is_entered, ..draft },
        );
        (response, Some(finished))
    }

    /// Sends the finished edit of `key` to each pane or to `only` one, as one step of undo, unless a pane's reader refuses it.
    pub fn submit(&mut self, run: &mut Run, key: &str, only: Option<usize>, request: EditRequest) {
        let mut panes = run.frame.panes.iter().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index));
        let fault =
            panes.find_map(|(_, pane)| request.changes(&pane.config).and_then(|list| pane.config.after(&list)).err());
        match (fault, self.0.get_mut(key)) {
            (None, _) => run.edit(Intent::Own, only, request),
            (Some(fault), Some(draft)) => {
                let is_about_this_key = key.starts_with(&fault.path.join("."));
                draft.refuse(if is_about_this_key { fault.message } else { fault.to_string() });
            }
            (Some(_), None) => {}
        }
    }

    /// Says why the last edit of `key` was refused, if it was.
    pub fn show_refusal(&self, ui: &mut Ui, key: &str) {
        if let Some(reason) = self.refusal(key) {
            ui.add(Label::new(RichText::new(reason).size(12.5).color(ui.visuals().error_fg_color)).wrap());
        }
    }

    fn refusal(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.refusal.as_deref()
    }
}
