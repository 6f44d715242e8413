//! What can take the place of the panes: the gallery, a study, or one plot enlarged.

use egui::{Align, Button, Label, Layout, RichText, Ui};

use crate::app::theme::bold;
use crate::observe::quantity::Plot;

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Gallery,
    Study,
    Plot(Plot),
}

/// The row above a page, with `contents` after its title. It says whether the page is to close.
pub fn header(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let row = |ui: &mut Ui| {
        let close = ui.add(Button::new("Back to the run")).on_hover_text("Esc");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(title).font(bold(18.0))).truncate());
            ui.add_space(10.0);
            contents(ui);
        });
        close.clicked()
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner
}
