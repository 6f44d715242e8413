//! The kernel inspector: the kernel's graph, and the weights with which one marker reads the grid.

use bevy::math::DVec3;
use egui::{Align2, Painter, Rect, Stroke, Ui, vec2};

use crate::app::stage::camera::shift_into_box;
use crate::app::stage::chart::{Chart, Curve};
use crate::app::stage::{PaneContents, badge, pen_of};
use crate::app::theme::{Palette, regular};
use crate::numerics::kernel::Profile;
use crate::observe::snapshot::{Footprint, Request};
use crate::sim::Snapshot;
use crate::sim::session::Frame;

const COMPONENTS: [&str; 2] = ["U", "V"];
/// How far the graphs reach, in cells.
const REACH: f64 = 3.25;

#[derive(Default)]
pub struct Inspection {
    /// The body and the marker that were last pointed at.
    pub marker: Option<(usize, usize)>,
    /// The component of its velocity.
    axis: usize,
}

impl Inspection {
    pub fn added_to(&self, request: Request, is_active: bool) -> Request {
        Request { inspect: self.marker.filter(|_| is_active), ..request }
    }

    pub fn options(&mut self, ui: &mut Ui) {
        for (axis, name) in COMPONENTS.into_iter().enumerate() {
            ui.selectable_value(&mut self.axis, axis, name).on_hover_text("The component of the marker's velocity");
        }
    }

    /// The marker's place, and its weights.
    fn within<'a>(&self, snapshot: &'a Snapshot) -> Option<(DVec3, &'a Footprint)> {
        let (body, marker) = self.marker?;
        let footprint = snapshot.footprints.iter().find(|footprint| footprint.axis == self.axis)?;
        Some((DVec3::from(*snapshot.body(body)?.markers.get(marker)?), footprint))
    }

    /// Each weight is a disc whose area is in proportion to it, and whose colour gives its sign.
    pub fn paint(&self, painter: &Painter, contents: &PaneContents, pane: usize) {
        let (snapshot, camera, theme) =
            (&contents.frame.panes[pane].snapshot, &contents.cameras[pane], contents.field.theme);
        let Some((marker, footprint)) = self.within(snapshot) else { return };
        let (palette, shift, cell) =
            (theme.palette(), shift_into_box(&snapshot.domain, marker), (snapshot.domain.h * camera.scale) as f32);
        let largest = footprint.weights.iter().map(|(_, weight)| weight.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let places: Vec<_> = footprint.weights.iter().map(|&(at, _)| camera.project(DVec3::from(at) + shift)).collect();
        let stencil = Rect::from_points(&places).expand(0.62 * cell);
        painter.rect(
            stencil,
            3,
            palette.well.gamma_multiply(0.8),
            Stroke::new(1.0, palette.muted),
            egui::StrokeKind::Middle,
        );
        for (&at, &(_, weight)) in places.iter().zip(&footprint.weights) {
            let radius = (0.3 * cell * (weight.abs() / largest).sqrt() as f32).max(1.5);
            painter.circle_filled(at, radius, theme.diverging(0.5 + 0.37f64.copysign(weight)));
            if cell > 42.0 {
                let text = format!("{weight:.3}").replace('-', "−");
                painter.text(at + vec2(0.0, 0.3 * cell), Align2::CENTER_TOP, text, regular(11.0), palette.text);
            }
        }
        painter.circle(camera.project(marker + shift), 4.5, palette.text, Stroke::new(1.5, palette.well));
        // The foot of the pane belongs to the badge of escaped parcels, and its top to the banner of a run that has stopped.
        if contents.frame.panes[pane].trouble.is_none() {
            let words = format!("{} reads {}", COMPONENTS[self.axis], footprint.reads);
            let text = painter.layout(words, regular(13.0), palette.text, camera.rect.width() - 28.0);
            let place = Rect::from_min_size(camera.rect.left_top() + vec2(14.0, 10.0), text.size());
            badge(painter, place, text, palette);
        }
    }
}

/// Each pane's kernel and its derivative, with marks where the marker's stencil samples them along x.
pub fn charts(frame: &Frame, inspection: &Inspection, palette: &Palette) -> Vec<Chart> {
    let mut marks = Vec::new();
    for pane in &frame.panes {
        let Some((marker, footprint)) = inspection.within(&pane.snapshot) else { continue };
        let mut offsets: Vec<_> =
            footprint.weights.iter().map(|(at, _)| (marker.x - at[0]) / pane.snapshot.domain.h).collect();
        offsets.sort_by(f64::total_cmp);
        marks.extend(offsets.into_iter().map(|offset| (offset, palette.hue(pane.method.hue))));
    }
    let chart = |title: &str, part: fn((f64, f64)) -> f64| {
        let curves = frame.panes.iter().enumerate().filter_map(|(index, pane)| {
            let kernel = pane.config.setup.method.kernel?;
            let (profile, places) = (Profile::new(kernel), (-260..=260).map(|place| REACH * f64::from(place) / 260.0));
            let points = places.map(|r| [r, part(profile.at(r))]).collect();
            Some(Curve { name: kernel.to_string(), pen: pen_of(frame, index, palette), points, earlier: Vec::new() })
        });
        let (title, across) = (title.to_owned(), ("r", [-REACH, REACH]));
        Chart { title, across, is_log: false, curves: curves.collect(), marks: marks.clone(), now: None }
    };
    vec![chart("Kernel φ(r)", |(value, _)| value), chart("Derivative φ′(r)", |(_, slope)| slope)]
}
