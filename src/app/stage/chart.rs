//! Axes and curves.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use crate::app::figures::{power, round_up, short, ticks};
use crate::app::theme::{Palette, bold, regular};

/// The most decades that a log axis shows.
const DECADES: f64 = 16.0;

pub struct Chart {
    pub title: String,
    /// The name and the range of the horizontal axis.
    pub across: (&'static str, [f64; 2]),
    /// Whether the vertical axis shows the logarithm of the absolute value.
    pub is_log: bool,
    pub curves: Vec<Curve>,
    /// Places to mark on the horizontal axis.
    pub marks: Vec<(f64, Color32)>,
    /// The present, beyond which curves are faint.
    pub now: Option<f64>,
}

pub struct Curve {
    pub name: String,
    pub pen: Pen,
    /// In order of their first entry.
    pub points: Vec<[f64; 2]>,
    /// The stretches that other methods made, in order. The curve's own name and colour come after the last.
    pub earlier: Vec<Stretch>,
}

/// A part of a curve that has a name and a colour of its own.
pub struct Stretch {
    /// Its last place on the horizontal axis.
    pub end: f64,
    pub name: String,
    pub colour: Color32,
}

impl Curve {
    /// The name, the pen and the points of each stretch among the first `count` points. Each starts where the last one ends.
    pub fn stretches(&self, count: usize) -> impl Iterator<Item = (&str, Pen, &[[f64; 2]])> {
        let points = &self.points[..count];
        let earlier = self.earlier.iter().map(|stretch| (stretch.end, &stretch.name, stretch.colour));
        let mut taken = 0usize;
        earlier.chain([(f64::INFINITY, &self.name, self.pen.colour)]).map(move |(end, name, colour)| {
            let from = taken.saturating_sub(1);
            taken = points.partition_point(|&[x, _]| x <= end);
            (name.as_str(), Pen { colour, ..self.pen }, &points[from..taken])
        })
    }

    /// The name and the value of the first point at `x` or beyond, unless the curve starts later or ends sooner.
    fn reading(&self, x: f64) -> Option<(&str, f64)> {
        let &[at, value] = self.points.get(self.points.partition_point(|point| point[0] < x))?;
        let stretch = self.earlier.iter().find(|stretch| at <= stretch.end);
        (self.points[0][0] <= x).then_some((stretch.map_or(&self.name, |stretch| &stretch.name).as_str(), value))
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Color32,
    /// Tells apart curves of one colour. Zero is solid.
    pub pattern: usize,
}

impl Pen {
    pub fn draw(self, painter: &Painter, points: Vec<Pos2>, width: f32) {
        let stroke = Stroke::new(width, self.colour);
        match self.pattern {
            0 => drop(painter.line(points, stroke)),
            pattern => {
                let (dash, gap) = [(7.0, 4.0), (2.0, 3.0), (14.0, 4.0)][(pattern - 1) % 3];
                painter.extend(Shape::dashed_line(&points, stroke, dash, gap));
            }
        }
    }
}

impl Chart {
    fn height(&self, value: f64) -> f64 {
        if self.is_log { value.abs().log10() } else { value }
    }

    /// The range of heights, with round ends.
    fn range(&self) -> [f64; 2] {
        let values =
            self.curves.iter().flat_map(|curve| &curve.points).map(|&[_, y]| if self.is_log { y.abs() } else { y });
        let shown = values.filter(|value| value.is_finite() && (*value > 0.0 || !self.is_log));
        let [low, high] = shown.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], y| [low.min(y), high.max(y)]);
        if self.is_log {
            let top = if high > 0.0 { high.log10().ceil() } else { 0.0 };
            return [low.log10().floor().clamp(top - DECADES, top - 2.0), top];
        }
        let (low, high) = (low.min(0.0), high.max(0.0));
        if high - low < 1e-100 {
            return [0.0, 1.0];
        }
        let gap = round_up((high - low) / 4.0);
        [(low / gap + 1e-6).floor() * gap, (high / gap - 1e-6).ceil() * gap]
    }

    pub fn show(&self, ui: &Ui, rect: Rect, palette: &Palette) {
        let painter = ui.painter_at(rect.expand(2.0));
        let ([low, high], (name, [left, right])) = (self.range(), self.across);
        let most = f64::from((rect.height() - 44.0) / 22.0).max(2.0);
        let levels: Vec<_> = if self.is_log {
            let every = ((high - low) / most).ceil() as usize;
            (low as i32..=high as i32).rev().step_by(every).map(|level| (f64::from(level), power(level))).collect()
        } else {
            ticks(low, high, most).into_iter().map(|level| (level, short(level, 3))).collect()
        };
        let label = |text: String| painter.layout_no_wrap(text, regular(12.0), palette.muted);
        let levels: Vec<_> = levels.into_iter().map(|(level, text)| (level, label(text))).collect();
        let margin = levels.iter().map(|(_, text)| text.size().x).fold(32.0, f32::max) + 6.0;
        let area = Rect::from_min_max(rect.min + vec2(margin, 24.0), rect.max - vec2(14.0, 18.0));
        if !area.is_positive() {
            return;
        }
        let x_of = |x: f64| area.left() + area.width() * ((x - left) / (right - left).max(1e-300)) as f32;
        let y_of = |level: f64| area.bottom() - area.height() * ((level - low) / (high - low)).clamp(0.0, 1.0) as f32;
        let faint = Stroke::new(1.0, palette.well.lerp_to_gamma(palette.rule, 0.55));
        painter.rect_filled(area, 3, palette.well);
        for (level, text) in levels {
            painter.hline(area.x_range(), y_of(level), faint);
            painter.galley(pos2(area.left() - 6.0, y_of(level)) - text.size() * vec2(1.0, 0.5), text, palette.muted);
        }
        for x in ticks(left, right, f64::from(area.width() / 64.0)) {
            painter.vline(x_of(x), area.y_range(), faint);
            painter.text(
                pos2(x_of(x), area.bottom() + 3.0),
                Align2::CENTER_TOP,
                short(x, 4),
                regular(12.0),
                palette.muted,
            );
        }
        painter.text(area.right_bottom() + vec2(5.0, -3.0), Align2::LEFT_BOTTOM, name, regular(13.0), palette.muted);
        let mut marks: Vec<_> = self.marks.iter().map(|&(x, colour)| (x_of(x).round(), colour)).collect();
        marks.dedup_by(|next, last| (next.0 - last.0).abs() < 6.0 && next.1 == last.1);
        for (x, colour) in marks.into_iter().filter(|(x, _)| area.x_range().expand(1.0).contains(*x)) {
            Pen { colour, pattern: 2 }.draw(&painter, vec![pos2(x, area.top()), pos2(x, area.bottom())], 1.0);
            let tip = [vec2(-4.0, 0.0), vec2(4.0, 0.0), vec2(0.0, 6.0)].map(|corner| pos2(x, area.top()) + corner);
            painter.add(Shape::convex_polygon(tip.into(), colour, Stroke::NONE));
        }
        let place = |&[x, y]: &[f64; 2]| pos2(x_of(x), y_of(self.height(y)));
        for curve in &self.curves {
            let past = curve.points.partition_point(|&[x, _]| self.now.is_none_or(|now| x <= now));
            let ahead = Pen { colour: curve.pen.colour.lerp_to_gamma(palette.well, 0.65), ..curve.pen };
            ahead.draw(&painter, thinned(curve.points[past.saturating_sub(1)..].iter().map(place)), 1.5);
            for (_, pen, points) in curve.stretches(past) {
                pen.draw(&painter, thinned(points.iter().map(place)), 2.0);
            }
            if let Some(tip) = curve.points[..past].last().filter(|_| self.now.is_some()) {
                painter.circle_filled(place(tip), 3.5, curve.pen.colour);
            }
        }
        self.paint_heading(&painter, Rect::from_x_y_ranges(area.x_range(), rect.top()..=area.top() - 4.0), palette);
        if let Some(pointer) = ui.interact(area, ui.id().with(&self.title), egui::Sense::hover()).hover_pos() {
            let x = left + (right - left) * f64::from((pointer.x - area.left()) / area.width());
            painter.vline(pointer.x, area.y_range(), Stroke::new(1.0, palette.muted));
            super::tag(ui, pointer, self.readings(x), palette);
        }
    }

    /// The title, and as much of the key as there is room for.
    fn paint_heading(&self, painter: &Painter, row: Rect, palette: &Palette) {
        let title = super::fitted(painter, &self.title, bold(13.0), palette.text, row.width());
        let free = row.width() - title.size().x - 8.0;
        painter.galley(pos2(row.left(), row.center().y - title.size().y / 2.0), title, palette.text);
        let entry =
            |curve: &Curve| (curve.pen, painter.layout_no_wrap(curve.name.clone(), regular(12.0), palette.muted));
        let entries: Vec<_> = self.curves.iter().map(entry).collect();
        let width: f32 = entries.iter().map(|(_, text)| text.size().x + 32.0).sum();
        let mut at = pos2(row.right() - width, row.center().y);
        for (pen, text) in entries.into_iter().filter(|_| width <= free) {
            pen.draw(painter, vec![at + vec2(10.0, 0.0), at + vec2(28.0, 0.0)], 2.0);
            let size = text.size();
            painter.galley(at + vec2(32.0, -size.y / 2.0), text, palette.muted);
            at.x += size.x + 32.0;
        }
    }

    /// Each curve's value at `x`.
    pub fn readings(&self, x: f64) -> String {
        let reading = |curve: &Curve| curve.reading(x).map(|(name, value)| format!("{name}: {}", short(value, 3)));
        let place = format!("{} = {}", self.across.0, short(x, 3));
        [place].into_iter().chain(self.curves.iter().filter_map(reading)).collect::<Vec<_>>().join("\n")
    }
}

/// Drops points that are too close to the last to be seen, and those that are not finite.
pub fn thinned(points: impl Iterator<Item = Pos2>) -> Vec<Pos2> {
    let mut points: Vec<_> = points.filter(|point| point.is_finite()).collect();
    points.dedup_by(|next, kept| next.distance_sq(*kept) < 2.0);
    points
}
