//! The words on the stage.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Align, Align2, Color32, FontId, Galley, Painter, Rect, Stroke, StrokeKind, pos2, vec2};

use super::{fitted, measure, pen_of, worst};
use crate::app::figures::{clock, percent, short};
use crate::app::theme::{Palette, bold, regular};
use crate::error::Error;
use crate::observe::snapshot::escaped_share;
use crate::sim::Snapshot;
use crate::sim::session::{Frame, PaneFrame};

/// The scene's title and the time.
pub fn heading(painter: &Painter, row: Rect, frame: &Frame, palette: &Palette) {
    let time =
        painter.text(row.right_top(), Align2::RIGHT_TOP, clock(frame.time, frame.span), regular(18.0), palette.text);
    let title = fitted(painter, &frame.title, regular(18.0), palette.muted, time.left() - row.left() - 16.0);
    painter.galley(row.left_top(), title, palette.muted);
}

/// A pane's method on the left, and on the right how much of its area it has lost, or the number that stands in for that.
pub fn title(painter: &Painter, row: Rect, frame: &Frame, index: usize, palette: &Palette) {
    let (pane, pen) = (&frame.panes[index], pen_of(frame, index, palette));
    let corners = egui::CornerRadius { nw: 6, ne: 6, sw: 0, se: 0 };
    painter.rect(
        row.with_max_y(row.bottom() + 1.0),
        corners,
        palette.panel,
        Stroke::new(1.0, palette.rule),
        StrokeKind::Inside,
    );
    let row = row.shrink2(vec2((0.03 * row.width()).min(14.0), 2.0));
    let (large, small) = ((0.54 * row.height()).min(row.width() / 12.5), (0.26 * row.height()).max(11.5));
    let (upper, lower) = (row.top() + 0.62 * row.height(), row.top() + 0.58 * row.height());
    let (mut left, mut right, mut lower_right) = (row.left(), row.right(), row.right());
    let changes = pane.snapshot.bodies.iter().flat_map(|body| body.volume_changes.iter().copied());
    let leak = worst(changes.clone()).map(|change| {
        let which = if changes.count() > 1 { "largest " } else { "" };
        (percent(change), format!("{which}{} change", measure(frame)))
    });
    if let Some((figure, label)) =
        leak.or(pane.snapshot.readout.map(|(name, value)| (short(value, 3), name.to_owned())))
    {
        right = painter.text(pos2(right, upper), Align2::RIGHT_BOTTOM, figure, bold(large), pen.colour).left();
        lower_right =
            painter.text(pos2(row.right(), lower), Align2::RIGHT_TOP, label, regular(small), palette.muted).left();
    }
    let name = shrunk(painter, pane.method.name, bold(large), pen.colour, right - left - 6.0);
    painter.galley(pos2(left, upper - name.size().y), name, pen.colour);
    if frame.panes.iter().filter(|other| other.method.hue == pane.method.hue).count() > 1 {
        let y = lower + 0.6 * small;
        pen.draw(painter, vec![pos2(left, y), pos2(left + 18.0, y)], 2.0);
        left += 23.0;
    }
    let subtitle = shrunk(painter, &pane.subtitle, regular(small), palette.muted, lower_right - left - 8.0);
    painter.galley(pos2(left, lower), subtitle, palette.muted);
}

/// One line of text, in smaller type if it would be wider than `width`. Only type that is too small to read is cut short.
fn shrunk(painter: &Painter, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let whole = painter.layout_no_wrap(text.to_owned(), font.clone(), colour).size().x;
    let size = if whole > width { (0.97 * font.size * width / whole).floor().max(10.0) } else { font.size };
    fitted(painter, text, FontId { size, ..font }, colour, width)
}

/// The share of a pane's parcels that has escaped, in the corner of its picture. It is also the key to their colour.
pub fn escaped(painter: &Painter, picture: Rect, snapshot: &Snapshot, palette: &Palette) {
    let Some(share) = escaped_share(snapshot.bodies.iter().flat_map(|body| &body.parcels)) else { return };
    let size = (picture.size().min_elem() / 22.0).clamp(12.0, 24.0);
    let text = painter.layout_no_wrap(format!("● {:.1} % escaped", 100.0 * share), bold(size), palette.escaped);
    let rect = Align2::LEFT_BOTTOM.anchor_size(picture.left_bottom() + vec2(14.0, -10.0), text.size());
    badge(painter, rect, text, palette);
}

/// Says in the corner of a pane's picture since when its markers have slid, which the published method does not do.
pub fn sliding(painter: &Painter, picture: Rect, pane: &PaneFrame, palette: &Palette) {
    let bodies = pane.latest().into_iter().flat_map(|sample| &sample.summary.bodies);
    let Some(since) = bodies.filter_map(|body| body.slid_since).reduce(f64::min) else { return };
    let size = (picture.size().min_elem() / 30.0).clamp(11.0, 18.0);
    let text =
        painter.layout_no_wrap(format!("markers slide since t = {}", short(since, 3)), regular(size), palette.text);
    let rect = Align2::RIGHT_BOTTOM.anchor_size(picture.right_bottom() - vec2(14.0, 10.0), text.size());
    badge(painter, rect, text, palette);
}

/// Words in `rect`, on a ground that sets them off from a picture.
pub fn badge(painter: &Painter, rect: Rect, text: Arc<Galley>, palette: &Palette) {
    painter.rect_filled(rect.expand2(vec2(8.0, 4.0)), 5, palette.panel.gamma_multiply(0.92));
    painter.galley(rect.min, text, palette.text);
}

/// Why a pane has stopped, across the top of its picture.
pub fn banner(painter: &Painter, picture: Rect, trouble: &Error, palette: &Palette) {
    let words = match trouble {
        Error::Unstable(failure) => format!(
            "Unstable after t = {}.\nΔt = {} breaks the {} limit. Try {}.",
            short(failure.time, 4),
            short(failure.step, 3),
            failure.limit,
            short(failure.suggested_step, 3),
        ),
        other => other.to_string(),
    };
    let text = painter.layout(words, regular(14.0), palette.text, picture.width() - 36.0);
    let rect = Rect::from_min_size(picture.min + vec2(8.0, 8.0), vec2(picture.width() - 16.0, text.size().y + 14.0));
    let fill = palette.panel.lerp_to_gamma(palette.alarm, 0.18);
    painter.rect(rect, 4, fill, Stroke::new(1.0, palette.alarm), StrokeKind::Inside);
    painter.galley(rect.min + vec2(10.0, 7.0), text, palette.text);
}

/// The captions that are due, in the largest type that fits.
pub fn caption(painter: &Painter, row: Rect, frame: &Frame, palette: &Palette) {
    let due = frame.config().captions.iter().filter(|caption| (caption.from..=caption.to).contains(&frame.time));
    let Some(latest) = due.max_by(|a, b| a.from.total_cmp(&b.from)) else { return };
    let set = |size: f32| {
        let job = LayoutJob::simple(latest.text.clone(), regular(size), palette.text, row.width());
        painter.layout_job(LayoutJob { halign: Align::Center, ..job })
    };
    let text =
        [19.0, 16.0, 13.0].into_iter().map(set).find(|text| text.size().y <= row.height()).unwrap_or_else(|| set(10.0));
    painter.with_clip_rect(row).galley(row.center() - vec2(0.0, text.size().y / 2.0), text, palette.text);
}
