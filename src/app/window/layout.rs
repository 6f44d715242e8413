//! The order and the sizes in which the window's panels and its stage are laid out.

use std::time::Instant;

use egui::{Align, Button, Context, Frame, Layout, Margin, Panel, ScrollArea, Ui};

use super::state::{Departure, WindowState};
use super::tools::Tool;
use super::{camera, controls, display, inspector, scene_panel, transport, warnings};
use crate::app::figures::short;
use crate::app::record::Recorder;
use crate::app::stage::{self, PaneContents, Stage, StageInput};
use crate::error::Error;
use crate::observe::quantity::Overlay;
use crate::scene::editing::request::EditRequest;
use crate::sim::session::worker::{Command, Edit};
use crate::sim::session::{Intent, PaneFrame};

/// The interface is scaled down in a window of fewer points than this.
const LEAST_ROOM: egui::Vec2 = egui::vec2(1120.0, 600.0);
/// A presentation is scaled to have this many points, which makes its type large.
const PRESENTATION_ROOM: egui::Vec2 = egui::vec2(850.0, 480.0);

impl WindowState {
    /// Gives egui the theme.
    pub fn apply_theme(&mut self, context: &Context) {
        if self.applied_theme.replace(self.theme) != Some(self.theme) {
            context.options_mut(|options| options.zoom_with_keyboard = false);
            self.theme.apply(context);
        }
    }

    fn zoom_to_fit(&self, context: &Context) {
        let size = context.content_rect().size() * context.zoom_factor();
        let zoom = if self.is_presenting {
            (size / PRESENTATION_ROOM).min_elem()
        } else {
            (size / LEAST_ROOM).min_elem().min(1.0)
        };
        // Each new zoom factor renders every glyph again, so it changes in coarse steps.
        context.set_zoom_factor(((zoom * 20.0 + 0.01).floor() / 20.0).max(0.3));
    }

    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, recorder: &mut Recorder) {
        self.zoom_to_fit(ui.ctx());
        if self.dialog.is_none() {
            self.follow_keys(ui.ctx(), recorder);
        }
        self.controls.entries.begin_frame(&self.run);
        if let Some(path) = ui.input_mut(|input| input.raw.dropped_files.pop()).map(|file| file.path().to_owned()) {
            self.depart(Departure::File(path));
        }
        let palette = self.theme.palette();
        let frame = |x, y| Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(x, y));
        if !self.is_presenting {
            Panel::top("menu").frame(frame(8, 5)).show(ui, |ui| self.menu(ui, recorder));
        }
        self.tools.follow(&self.run);
        if !self.is_presenting && !self.is_run_hidden() {
            Panel::bottom("transport").frame(frame(10, 6)).show(ui, |ui| transport::show(ui, &mut self.run, palette));
            let chosen = self.selection.body(&self.run);
            if self.has_controls || chosen.is_some() {
                Panel::left("controls").resizable(false).exact_size(256.0).frame(frame(12, 4)).show(ui, |ui| {
                    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                        if let Some(body) = chosen {
                            return self.selection.panel(ui, body, &mut self.run, &mut self.controls, palette);
                        }
                        controls::show(ui, &mut self.run, &mut self.controls, palette);
                        display::show(ui, &mut self.run);
                        controls::more(ui, &mut self.run, &mut self.controls);
                    });
                });
            }
            if self.lesson.is_some() {
                Panel::right("lesson")
                    .resizable(false)
                    .exact_size(310.0)
                    .frame(frame(16, 12))
                    .show(ui, |ui| self.lesson_panel(ui));
            }
            if self.is_editing_scene {
                Panel::right("scene").resizable(false).exact_size(290.0).frame(frame(12, 4)).show(ui, |ui| {
                    let form = |ui: &mut Ui| scene_panel::show(ui, &mut self.run, &mut self.controls.entries);
                    self.is_editing_scene = !ScrollArea::vertical().auto_shrink(false).show(ui, form).inner;
                });
            }
            let strip = frame(12, 0).fill(palette.stage).inner_margin(Margin { top: 6, ..Margin::symmetric(12, 0) });
            Panel::top("hint").frame(strip).show_separator_line(false).show(ui, |ui| self.strip(ui));
        }
        if self.is_presenting && !self.is_run_hidden() {
            self.equations_panel(ui, frame(12, 8).fill(palette.stage));
        }
        let room = ui.available_rect_before_wrap();
        if let Some(gallery) = self.gallery.as_mut().filter(|_| self.page != Some(super::page::Page::Gallery)) {
            gallery.put_in_sight(Vec::new());
        }
        match self.page {
            Some(page) => self.show_page(ui, page),
            None => self.show_stage(ui, stage),
        }
        self.show_notice(ui.ctx(), room, recorder);
        self.show_dialog(ui.ctx());
    }

    /// The row above the panes: the tool's hint, and the switch of the scene panel wherever the hint is the scene's title.
    fn strip(&mut self, ui: &mut Ui) {
        if self.tools.tool != Tool::Look {
            return self.tools.hint(ui, &mut self.run);
        }
        let contents = |ui: &mut Ui| {
            let switch = Button::new("Edit scene").selected(self.is_editing_scene);
            let help = "The title, the box and its sides, the flow and the parcels (E)";
            self.is_editing_scene ^= ui.add(switch).on_hover_text(help).clicked();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.tools.hint(ui, &mut self.run));
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), contents));
    }

    fn show_stage(&mut self, ui: &mut Ui, stage: &mut Stage) {
        // Input is handled before drawing, with the last frame's cameras, so that a drag shows without a frame's delay.
        let mut hovered = None;
        if let Some(contents) = &stage.contents {
            for (pane, camera) in contents.cameras.iter().enumerate() {
                let response = ui.interact(camera.rect, ui.id().with(("pane", pane)), egui::Sense::click_and_drag());
                let is_free =
                    self.tools.tool == Tool::Look && !self.selection.handle(&response, contents, pane, &mut self.run);
                camera::steer(&response, camera, &mut self.run, is_free);
                self.tools.handle(&response, contents, pane, &mut self.run);
                hovered = hovered.or(response.hover_pos().filter(|_| !response.dragged()).map(|at| (pane, at)));
            }
        }
        self.tools.let_go(ui.ctx(), &mut self.run);

        let (palette, is_inspecting) = (self.theme.palette(), self.tools.tool == Tool::Inspect);
        let (frame, mut view) = (self.run.frame.clone(), self.run.view.clone());
        view.overlays.extend([Overlay::Grid, Overlay::Markers].into_iter().filter(|_| is_inspecting));
        let elapsed = std::mem::replace(&mut self.drawn, Instant::now()).elapsed().as_secs_f64();
        let show = StageInput {
            frame: &frame,
            view: &view,
            theme: self.theme,
            elapsed: self.run.playback.is_playing.then_some(elapsed),
            has_heading: self.is_presenting,
            has_captions: true,
            charts: is_inspecting.then(|| inspector::charts(&frame, &self.tools.inspection, palette)),
        };
        // This lies below the charts, so that they still feel the pointer.
        if !is_inspecting {
            self.offer_enlargement(ui, &stage.plots);
        }
        let contents = stage.draw(ui, show);
        self.selection.paint(ui, contents);
        self.tools.paint(ui, contents, hovered);
        let request = stage::request(&view, &frame.config().setup.domain, contents.cameras[0].rect);
        self.run.ask_for(self.tools.inspection.added_to(request, is_inspecting));

        self.offer_retries(ui, contents);
        warnings::show(ui.ctx(), contents, &mut self.dismissed_warnings);
    }

    /// A button on each pane that has gone unstable. Any of them retries all such panes, each with its own step.
    fn offer_retries(&mut self, ui: &mut Ui, contents: &PaneContents) {
        let suggestion = |pane: &PaneFrame| match &pane.trouble {
            Some(Error::Unstable(failure)) => Some(failure.suggested_step),
            _ => None,
        };
        let steps: Vec<_> = contents.frame.panes.iter().map(suggestion).collect();
        for (step, camera) in steps.iter().zip(&contents.cameras).filter_map(|(step, camera)| Some(((*step)?, camera)))
        {
            let place = egui::Rect::from_center_size(camera.rect.center(), egui::vec2(190.0, 32.0));
            let retry =
                egui::Button::new(format!("Retry with Δt = {}", short(step, 3))).fill(self.theme.palette().accent);
            if ui.place(place, retry).clicked() {
                let shorten =
                    |(pane, step): (usize, &Option<f64>)| Some((pane, EditRequest::set("time.step", (*step)?)));
                let requests = steps.iter().enumerate().filter_map(shorten).collect();
                self.run.send(Command::Edit(Intent::Offered, Edit::Panes(requests)));
                self.run.send(Command::Resume);
            }
        }
    }
}
