//! Showing a [`Page`] in place of the panes.

use egui::{Frame, Label, Margin, RichText, Ui};

use super::gallery::Gallery;
use super::large_plot;
use super::page::{Page, header};
use super::state::{Departure, WindowState};
use crate::app::stage::plots;

impl WindowState {
    /// Whether the panels that belong to the run make way too.
    pub fn is_run_hidden(&self) -> bool {
        matches!(self.page, Some(Page::Gallery | Page::Study))
    }

    pub fn show_page(&mut self, ui: &mut Ui, page: Page) {
        let palette = self.theme.palette();
        let frame = Frame::new().fill(palette.stage).inner_margin(Margin::symmetric(16, 10));
        let contents = |ui: &mut Ui| match page {
            Page::Gallery => self.gallery_page(ui),
            Page::Study => self.study_page(ui),
            Page::Plot(plot) => {
                let chart = plots::chart(plot, &self.run.frame, palette);
                let is_closed = header(ui, &chart.title, |ui| {
                    drop(ui.add(Label::new(RichText::new(large_plot::HELP).weak()).truncate()))
                });
                let id = egui::Id::new((plot.to_string(), self.plots_opened));
                large_plot::show(ui, id, &chart, None, palette);
                is_closed
            }
        };
        if egui::CentralPanel::default().frame(frame).show(ui, contents).inner {
            self.page = None;
        }
    }

    /// Says whether the page is to close.
    fn gallery_page(&mut self, ui: &mut Ui) -> bool {
        let mut gallery = match self.gallery.take().map_or_else(|| Gallery::start(&self.wake), Ok) {
            Ok(gallery) => gallery,
            Err(error) => {
                self.show_error(&error);
                return true;
            }
        };
        let (is_closed, chosen) = gallery.show(ui, self.theme);
        self.gallery = Some(gallery);
        if let Some(scene) = chosen {
            self.depart(Departure::Scene(Box::new(scene)));
        }
        is_closed
    }

    /// Enlarges the plot that is clicked. `places` are those of the view's plots.
    pub fn offer_enlargement(&mut self, ui: &Ui, places: &[egui::Rect]) {
        for (&plot, &place) in self.run.view.plots.iter().zip(places) {
            let response = ui.interact(place, ui.id().with(("enlarge", plot.to_string())), egui::Sense::CLICK);
            response
                .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, format!("Enlarge {plot}")));
            if response.on_hover_cursor(egui::CursorIcon::ZoomIn).clicked() {
                (self.page, self.plots_opened) = (Some(Page::Plot(plot)), self.plots_opened + 1);
            }
        }
    }
}
