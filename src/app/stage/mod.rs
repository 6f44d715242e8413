//! The panes with their titles, colour bars, plots and captions. The window and the recorder both draw this.
//!
//! egui paints all but the pictures. For those the stage leaves a [`PaneContents`], which [`super::render`] renders.

pub mod camera;
pub mod chart;
mod dots;
mod flat;
mod layout;
pub mod legend;
pub mod plots;
mod titles;
mod trails;
mod vortices;

use std::sync::Arc;

use bevy::ecs::component::Component;
use bevy::math::DVec3;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Galley, Painter, Pos2, Rect, Stroke, StrokeKind, TextureId, Ui, pos2, vec2};

use self::camera::Camera;
use self::chart::{Chart, Pen};
pub use self::flat::paint as paint_flat;
use self::layout::Layout;
use self::legend::{AutoRange, Legend, robust_level};
pub use self::titles::badge;
use self::trails::Trails;
use super::theme::{Palette, Theme, regular};
use crate::input::domain::Domain;
use crate::observe::quantity::{Overlay, Quantity, Scale, Surface};
use crate::observe::snapshot::{BodyPicture, Request};
use crate::scene::view::View;
use crate::sim::session::{Frame, MAX_PANES};

/// What to put on the stage.
pub struct StageInput<'a> {
    pub frame: &'a Arc<Frame>,
    pub view: &'a View,
    pub theme: Theme,
    /// The seconds of playback since the last draw. Without them, the colour scale fits at once.
    pub elapsed: Option<f64>,
    /// Whether the scene's title and the time stand above the panes.
    pub has_heading: bool,
    pub has_captions: bool,
    /// Charts to show in place of the view's plots.
    pub charts: Option<Vec<Chart>>,
}

/// What the panes' pictures are to hold.
#[derive(Clone)]
pub struct PaneContents {
    pub frame: Arc<Frame>,
    pub view: View,
    /// One for each pane.
    pub cameras: Vec<Camera>,
    pub pixels_per_point: f32,
    pub field: Legend,
    /// The scale of the membranes' colour, unless they are plain.
    pub surface: Option<Legend>,
    pub gains: Gains,
    pub trails: Trails,
}

/// The factors that scale the largest velocity, force density, speed through a membrane and speed along a streamline to about one.
#[derive(Clone, Copy, PartialEq)]
pub struct Gains {
    pub velocity: f64,
    pub force: f64,
    pub crossing: f64,
    pub streamline: f64,
}

impl PartialEq for PaneContents {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.frame, &other.frame)
            && (&self.view, &self.cameras, self.pixels_per_point)
                == (&other.view, &other.cameras, other.pixels_per_point)
            && (self.field, self.surface, self.gains) == (other.field, other.surface, other.gains)
    }
}

#[derive(Component)]
pub struct Stage {
    /// The panes' pictures.
    textures: [TextureId; MAX_PANES],
    memory: Memory,
    /// What was drawn last, if the stage is in use.
    pub contents: Option<PaneContents>,
    /// Where the plots were drawn.
    pub plots: Vec<Rect>,
}

/// What carries over from one frame of a run to the next.
#[derive(Default)]
struct Memory {
    shown: Option<(Quantity, Surface)>,
    field: AutoRange,
    surface: AutoRange,
    slip: AutoRange,
    velocity: AutoRange,
    force: AutoRange,
    crossing: AutoRange,
    streamline: AutoRange,
    trails: Trails,
}

impl Stage {
    pub fn new(textures: [TextureId; MAX_PANES]) -> Self {
        Self { textures, memory: Memory::default(), contents: None, plots: Vec::new() }
    }

    /// Forgets the last run.
    pub fn clear(&mut self) {
        *self = Self::new(self.textures);
    }

    /// Paints `show` over all the room that `ui` has left.
    pub fn draw(&mut self, ui: &Ui, mut show: StageInput) -> &PaneContents {
        let (frame, palette, room) = (show.frame, show.theme.palette(), ui.available_rect_before_wrap());
        let charts = show.charts.take();
        let charts =
            charts.unwrap_or_else(|| show.view.plots.iter().map(|&plot| plots::chart(plot, frame, palette)).collect());
        let mut contents = self.contents_of(&show, ui.pixels_per_point());
        let has_field = frame.panes.iter().any(|pane| !pane.snapshot.planes.is_empty());
        let legends: Vec<_> = has_field.then_some(contents.field).into_iter().chain(contents.surface).collect();
        let layout = Layout::new(room, &show, legends.len(), charts.len(), contents.pixels_per_point);
        contents.cameras = layout
            .panes
            .iter()
            .map(|[_, picture]| Camera::new(*picture, show.view, &frame.config().setup.domain))
            .collect();

        let painter = ui.painter_at(room);
        painter.rect_filled(room, 0, palette.stage);
        layout.heading.into_iter().for_each(|row| titles::heading(&painter, row, frame, palette));
        for (index, &[title, picture]) in layout.panes.iter().enumerate() {
            let within = ui.painter_at(picture);
            within.image(self.textures[index], picture, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
            if frame.is_flat() {
                flat::paint(&within, &contents, index);
            } else {
                dots::probes(&within, &contents, index);
                vortices::key(&within, picture, &contents, index);
            }
            within.rect_stroke(picture, 0, Stroke::new(1.0, palette.rule), StrokeKind::Inside);
            titles::title(&painter, title, frame, index, palette);
            titles::escaped(&within, picture, &frame.panes[index].snapshot, palette);
            titles::sliding(&within, picture, &frame.panes[index], palette);
            frame.panes[index].trouble.iter().for_each(|trouble| titles::banner(&within, picture, trouble, palette));
        }
        legends.iter().zip(&layout.bars).for_each(|(legend, &bar)| legend.paint(&painter, bar, palette));
        charts.iter().zip(&layout.plots).for_each(|(chart, &place)| chart.show(ui, place, palette));
        layout.caption.into_iter().for_each(|row| titles::caption(&painter, row, frame, palette));
        self.plots = layout.plots;
        self.contents.insert(contents)
    }

    /// The contents without their cameras, which wait for the layout.
    fn contents_of(&mut self, show: &StageInput, pixels_per_point: f32) -> PaneContents {
        let (frame, view, theme) = (show.frame, show.view, show.theme);
        let snapshots = || frame.panes.iter().map(|pane| &pane.snapshot);
        let planes = || snapshots().flat_map(|snapshot| &snapshot.planes);
        // The frame may still hold the field that was asked for before.
        let quantity = planes().next().map_or(view.field, |plane| plane.quantity);
        if self.memory.shown != Some((quantity, view.surface)) {
            self.memory = Memory { shown: Some((quantity, view.surface)), ..Memory::default() };
        }
        let Memory { field, surface, slip, velocity, force, crossing, streamline, trails, .. } = &mut self.memory;
        let follow = |range: &mut AutoRange, values: &mut dyn Iterator<Item = f64>| {
            range.follow(values.map(f64::abs).fold(0.0, f64::max), show.elapsed)
        };
        let bodies = || snapshots().flat_map(|snapshot| &snapshot.bodies);
        let peaks = planes().map(|plane| match quantity.scale() {
            Scale::Signed | Scale::Magnitude if quantity != Quantity::Dye => robust_level(plane.values.iter()),
            _ => f64::from(plane.values.fold(0.0, |peak, value| value.abs().max(peak))),
        });
        // A divergence is small or large beside the velocity's own gradient, which is at most about U/h.
        let gradients =
            frame.panes.iter().filter(|_| matches!(quantity, Quantity::Divergence | Quantity::GridDivergence));
        let floors =
            gradients.filter_map(|pane| Some(0.01 * pane.latest()?.summary.max_velocity / pane.snapshot.domain.h));
        let top = view.range.unwrap_or_else(|| follow(field, &mut peaks.chain(floors)));
        let symbol = match view.surface {
            _ if frame.is_flat() => None,
            Surface::Plain => None,
            Surface::NormalVelocity => Some("U·n"),
            Surface::Force => Some("F·n"),
            Surface::Crossing => Some("(u−U)·n"),
        };
        let surface = symbol.map(|symbol| {
            let top = follow(surface, &mut bodies().flat_map(|body| surface_values(body, view.surface)));
            // A surface that is dark at zero would show no shape.
            Legend::new(symbol, Scale::Signed, top, Theme::Light)
        });
        let mut slips =
            snapshots().flat_map(|snapshot| &snapshot.clouds).flat_map(|cloud| &cloud.slips).copied().peekable();
        let slip = slips.peek().is_some().then(|| Legend {
            is_for_particles: true,
            ..Legend::new("|u−V|", Scale::Magnitude, follow(slip, &mut slips), theme)
        });
        let mut speeds = snapshots().flat_map(|snapshot| &snapshot.arrows).map(|(_, flow)| DVec3::from(*flow).length());
        let pulled = bodies().filter(|_| view.overlays.contains(&Overlay::Forces));
        let mut forces = pulled
            .flat_map(|body| body.forces.iter().zip(&body.areas))
            .map(|(&force, &area)| DVec3::from(force).length() / DVec3::from(area).length());
        let mut crossings = bodies().flat_map(|body| &body.crossing).copied();
        let lines = snapshots().flat_map(|snapshot| &snapshot.streamlines_in_space);
        let mut speeds_along = lines.flat_map(|line| &line.points).map(|&(_, speed)| speed);
        trails.follow(frame, view.duration);
        PaneContents {
            frame: frame.clone(),
            view: view.clone(),
            cameras: Vec::new(),
            pixels_per_point,
            field: Legend::new(quantity.symbol(), quantity.scale(), top, theme),
            surface: surface.or(slip),
            gains: Gains {
                velocity: 1.3 / follow(velocity, &mut speeds),
                force: 1.0 / follow(force, &mut forces),
                crossing: 1.0 / follow(crossing, &mut crossings),
                streamline: 1.0 / follow(streamline, &mut speeds_along),
            },
            trails: trails.clone(),
        }
    }
}

/// The contents of a frame's one pane in `picture`, in the scene's own view and with no stage around it.
pub fn contents_alone(frame: &Arc<Frame>, theme: Theme, picture: Rect) -> PaneContents {
    let view = &frame.config().view;
    let show = StageInput { frame, view, theme, elapsed: None, has_heading: false, has_captions: false, charts: None };
    let cameras = vec![Camera::new(picture, view, &frame.config().setup.domain)];
    PaneContents { cameras, ..Stage::new(Default::default()).contents_of(&show, 1.0) }
}

/// What a frame must hold to show `view` in a picture of this shape.
pub fn request(view: &View, domain: &Domain, picture: Rect) -> Request {
    let (request, is_flat) = (Request::of(view), domain.dimension == 2);
    let is_sampled = is_flat
        && (request.arrows || request.streamlines || domain.fine.is_some() || view.field == Quantity::Divergence);
    let window = is_sampled.then(|| Camera::new(picture, view, domain).visible_region());
    Request { window, tracers: request.tracers.min(if is_flat { 5000 } else { 1500 }), ..request }
}

/// The same, for a stage of this size that has not been drawn yet.
pub fn request_ahead(show: &StageInput, size: egui::Vec2) -> Request {
    let plots = show.charts.as_ref().map_or(show.view.plots.len(), Vec::len);
    let layout = Layout::new(Rect::from_min_size(Pos2::ZERO, size), show, 1, plots, 1.0);
    request(show.view, &show.frame.config().setup.domain, layout.panes[0][1])
}

/// The most particles that a pane draws of each cloud, and the most parcels of each membrane.
const MOST_PARTICLES: usize = 10_000;
const MOST_PARCELS: usize = 20_000;

impl PaneContents {
    /// The parcels of a pane that have escaped, or else the others, moved into the box.
    pub fn parcels(&self, pane: usize, has_escaped: bool) -> impl Iterator<Item = DVec3> {
        let snapshot = &self.frame.panes[pane].snapshot;
        let all = snapshot.bodies.iter().flat_map(|body| body.parcels.iter().take(MOST_PARCELS));
        all.filter(move |parcel| parcel.has_escaped == has_escaped)
            .map(|parcel| DVec3::from(parcel.at) + camera::shift_into_box(&snapshot.domain, parcel.at))
    }

    /// The particles of a pane, moved into the box, each with the colour of its slip.
    pub fn particles(&self, pane: usize) -> impl Iterator<Item = (DVec3, egui::Color32)> {
        let (snapshot, legend) = (
            &self.frame.panes[pane].snapshot,
            self.surface.filter(|_| self.view.overlays.contains(&Overlay::Membrane)),
        );
        let all = snapshot.clouds.iter().flat_map(|cloud| cloud.points.iter().zip(&cloud.slips).take(MOST_PARTICLES));
        all.filter_map(move |(&at, &slip)| {
            let legend = legend?;
            Some((
                DVec3::from(at) + camera::shift_into_box(&snapshot.domain, at),
                legend.colour(legend.fraction(slip).min(1.0)),
            ))
        })
    }
}

/// What `surface` shows at each marker.
pub fn surface_values(body: &BodyPicture, surface: Surface) -> impl Iterator<Item = f64> {
    body.areas.iter().enumerate().map(move |(marker, &area)| {
        let area = DVec3::from(area);
        match surface {
            Surface::Plain => 0.0,
            Surface::NormalVelocity => {
                body.velocities.get(marker).map_or(0.0, |&flow| area.normalize_or_zero().dot(flow.into()))
            }
            Surface::Crossing => body.crossing.get(marker).copied().unwrap_or(0.0),
            Surface::Force => area.dot(body.forces[marker].into()) / area.length_squared(),
        }
    })
}

/// The word for what a membrane encloses.
fn measure(frame: &Frame) -> &'static str {
    if frame.is_flat() { "area" } else { "volume" }
}

/// The change that is furthest from zero.
fn worst(changes: impl Iterator<Item = f64>) -> Option<f64> {
    changes.max_by(|a, b| a.abs().total_cmp(&b.abs()))
}

/// A pane's curves have its method's colour. Later panes with the same method are dashed.
pub fn pen_of(frame: &Frame, index: usize, palette: &Palette) -> Pen {
    let hue = frame.panes[index].method.hue;
    Pen { colour: palette.hue(hue), pattern: frame.panes[..index].iter().filter(|pane| pane.method.hue == hue).count() }
}

/// One line of text, cut short with an ellipsis if it is wider than `width`.
fn fitted(painter: &Painter, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    painter.layout_job(LayoutJob { wrap: TextWrapping::truncate_at_width(width.max(0.0)), ..job })
}

/// A few words beside the pointer, above everything else.
pub fn tag(ui: &Ui, pointer: Pos2, text: String, palette: &Palette) {
    let painter = ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Tooltip, egui::Id::new("tag")));
    let (text, margin) = (painter.layout_no_wrap(text, regular(13.0), palette.text), vec2(7.0, 4.0));
    let (size, limit) = (text.size() + 2.0 * margin, ui.ctx().content_rect().max);
    let beside = |at: f32, size: f32, limit: f32| if at + 16.0 + size < limit { at + 16.0 } else { at - 10.0 - size };
    let rect = Rect::from_min_size(pos2(beside(pointer.x, size.x, limit.x), beside(pointer.y, size.y, limit.y)), size);
    painter.rect(rect, 4, palette.panel, Stroke::new(1.0, palette.rule), StrokeKind::Inside);
    painter.galley(rect.min + margin, text, palette.text);
}
