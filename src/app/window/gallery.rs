//! The built-in scenes, each with a picture and a line.

use egui::text::{LayoutJob, TextWrapping};
use egui::{CursorIcon, Rect, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2};
use strum::IntoEnumIterator;

use super::page::header;
use super::thumbnail::{self, Thumbnail};
use crate::app::Theme;
use crate::app::theme::{bold, regular};
use crate::error::Result;
use crate::scene::editing::by_method::SceneGroup;
use crate::scene::{BUILT_IN, Scene};
use crate::sim::session::worker::Waker;

const LEAST_CARD_WIDTH: f32 = 270.0;
/// The room below a picture, for a title and three lines.
const TEXT_HEIGHT: f32 = 88.0;
const GAP: f32 = 14.0;

struct Card {
    scene: Scene,
    group: SceneGroup,
    picture: Option<Thumbnail>,
}

pub struct Gallery {
    cards: Vec<Card>,
    /// The one group on show, or else all.
    only: Option<SceneGroup>,
    link: thumbnail::Link,
    /// The cards that the thread knows to be in sight.
    in_sight: Vec<usize>,
}

impl Gallery {
    pub fn start(wake: &Waker) -> Result<Self> {
        let card = |(name, _): &(&str, &str)| {
            Scene::built_in(name).map(|scene| Card { group: SceneGroup::of(&scene.config.setup), scene, picture: None })
        };
        let mut cards = BUILT_IN.iter().map(card).collect::<Result<Vec<_>>>()?;
        cards.sort_by_key(|card| card.group);
        let link = thumbnail::start(cards.iter().map(|card| card.scene.clone()).collect(), wake.clone())?;
        Ok(Self { cards, only: None, link, in_sight: Vec::new() })
    }

    /// How many scenes have a picture, and how many there are.
    pub fn progress(&self) -> [usize; 2] {
        [self.cards.iter().filter(|card| card.picture.is_some()).count(), self.cards.len()]
    }

    pub fn put_in_sight(&mut self, cards: Vec<usize>) {
        if self.in_sight != cards {
            // The thread is gone once every picture is final.
            _ = self.link.in_sight.send(cards.clone());
            self.in_sight = cards;
        }
    }

    /// Says whether the page is to close, and gives the scene that is clicked.
    pub fn show(&mut self, ui: &mut Ui, theme: Theme) -> (bool, Option<Scene>) {
        let is_closed = header(ui, "Scenes", |ui| {
            ui.selectable_value(&mut self.only, None, "All");
            for group in SceneGroup::iter() {
                ui.selectable_value(&mut self.only, Some(group), group.to_string());
            }
        });
        ui.add_space(4.0);
        let area = ScrollArea::vertical().id_salt(self.only.map(|group| group as u8)).auto_shrink(false);
        (is_closed, area.show(ui, |ui| self.cards(ui, theme)).inner)
    }

    /// Gives the scene that is clicked.
    fn cards(&mut self, ui: &mut Ui, theme: Theme) -> Option<Scene> {
        for (index, frame) in self.link.frames.try_iter() {
            self.cards[index].picture = Some(Thumbnail::new(frame));
        }
        let columns = ((ui.available_width() + GAP) / (LEAST_CARD_WIDTH + GAP)).floor().max(1.0);
        let width = ((ui.available_width() + GAP) / columns - GAP).floor();
        let mut shown: Vec<_> = self
            .cards
            .iter_mut()
            .enumerate()
            .filter(|(_, card)| self.only.is_none_or(|only| only == card.group))
            .collect();
        let (mut chosen, mut in_sight) = (None, Vec::new());
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        for row in shown.chunks_mut(columns as usize) {
            ui.horizontal(|ui| {
                for (index, card) in row {
                    in_sight.extend(
                        ui.is_rect_visible(Rect::from_min_size(ui.cursor().min, vec2(width, 0.8 * width)))
                            .then_some(*index),
                    );
                    if card.show(ui, width, theme) {
                        chosen = Some(card.scene.clone());
                    }
                }
            });
        }
        self.put_in_sight(in_sight);
        chosen
    }
}

impl Card {
    /// Says whether it was clicked.
    fn show(&mut self, ui: &mut Ui, width: f32, theme: Theme) -> bool {
        let (palette, height) = (theme.palette(), (width * thumbnail::SIZE.y / thumbnail::SIZE.x).round());
        let (rect, response) = ui.allocate_exact_size(vec2(width, height + TEXT_HEIGHT), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, self.scene.title()));
        if !ui.is_rect_visible(rect) {
            return response.clicked();
        }
        let (painter, picture) = (ui.painter(), Rect::from_min_size(rect.min, vec2(width, height)));
        painter.rect_filled(rect, 3, palette.panel);
        painter.rect_filled(picture, 0, palette.well);
        self.picture.iter_mut().for_each(|thumbnail| thumbnail.paint(ui, picture, theme));
        let write = |text: &str, font, colour, max_rows, top: f32| {
            let wrap = TextWrapping { max_width: width - 18.0, max_rows, ..TextWrapping::default() };
            let galley =
                painter.layout_job(LayoutJob { wrap, ..LayoutJob::simple(text.to_owned(), font, colour, width) });
            let is_cut = galley.elided;
            painter.galley(picture.left_bottom() + vec2(9.0, top), galley, colour);
            is_cut
        };
        let (title, line) = (self.scene.title(), &self.scene.config.description);
        let is_cut =
            write(title, bold(15.0), palette.text, 1, 8.0) | write(line, regular(13.5), palette.muted, 3, 31.0);
        let is_singled_out = response.hovered() || response.has_focus();
        let edge = if is_singled_out { Stroke::new(2.5, palette.accent) } else { Stroke::new(1.0, palette.rule) };
        painter.rect_stroke(rect, 3, edge, StrokeKind::Inside);
        let response = if is_cut { response.on_hover_text(format!("{title}\n{line}")) } else { response };
        response.on_hover_cursor(CursorIcon::PointingHand).clicked()
    }
}
