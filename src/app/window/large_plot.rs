//! A chart that fills the stage, and can be zoomed and moved. `egui_plot` draws it.

use egui::{Ui, Vec2, vec2};
use egui_plot::{
    AxisHints, Corner, GridInput, GridMark, HoverPosition, Legend, Line, LineStyle, Plot, PlotPoint, Points, VLine,
};

use super::camera::SCROLL_A_FOLD;
use crate::app::figures::{power, round_up, short, ticks};
use crate::app::stage::chart::{Chart, Pen};
use crate::app::theme::{Palette, regular};

pub const HELP: &str = "Scroll to zoom, drag to move, right-drag a box to enlarge it, double-click to see all";

/// An axis. `egui_plot` has only linear ones, so a log axis gives it the logarithms.
#[derive(Clone, Copy)]
struct Scale {
    is_log: bool,
    /// The least room between labels, in points.
    room: f64,
}

/// The room, in points, that [`GridInput::base_step_size`] stands for.
const BASE_ROOM: f32 = 8.0;

impl Scale {
    fn place(self, value: f64) -> f64 {
        if self.is_log { value.abs().log10() } else { value }
    }

    fn value(self, place: f64) -> f64 {
        if self.is_log { 10f64.powf(place) } else { place }
    }

    /// Round values. On a log axis those are powers of ten, and 2 and 5 times them if there is room.
    fn marks(self, GridInput { bounds: (low, high), base_step_size }: GridInput) -> Vec<GridMark> {
        let least = base_step_size * self.room / f64::from(BASE_ROOM);
        let most = ((high - low) / least).min(100.0);
        let places = match least {
            _ if !self.is_log => ticks(low, high, most),
            0.35.. => ticks(low, high, ((high - low) / round_up(least.max(1.0))).min(100.0) + 1e-6),
            _ if high - low > 0.9 => {
                let decades = low.floor() as i32..=high.floor() as i32;
                let all = decades
                    .take(100)
                    .flat_map(|decade| [1f64, 2.0, 5.0].map(|digit| f64::from(decade) + digit.log10()));
                all.filter(|place| (low..=high).contains(place)).collect()
            }
            _ => ticks(self.value(low), self.value(high), most / 2.0).into_iter().map(f64::log10).collect(),
        };
        places.into_iter().map(|value| GridMark { value, step_size: least }).collect()
    }

    /// Those of `values` that have room for a label, if two or more are in sight. Otherwise round values.
    fn marks_at(self, values: &[f64], input: GridInput) -> Vec<GridMark> {
        let (least, (low, high)) = (input.base_step_size * self.room / f64::from(BASE_ROOM), input.bounds);
        let mut places: Vec<_> =
            values.iter().map(|&value| self.place(value)).filter(|place| (low..=high).contains(place)).collect();
        places.sort_by(f64::total_cmp);
        places.dedup_by(|next, kept| *next - *kept < 0.8 * least);
        if places.len() < 2 {
            return self.marks(input);
        }
        places.into_iter().map(|value| GridMark { value, step_size: least }).collect()
    }

    /// `span` is the width of what is in sight. Close up, a label takes as many digits as tell it from its neighbours.
    fn label(self, place: f64, span: f64) -> String {
        let relative = if self.is_log { span } else { span / place.abs() };
        match self.is_log && (place - place.round()).abs() < 1e-9 {
            true if place.abs() > 2.5 || span > 3.5 => power(place.round() as i32),
            _ if relative > 0.02 => short(self.value(place), 4),
            _ => format!("{:.*e}", (1.3 - relative.log10()).clamp(3.0, 15.0) as usize, self.value(place)),
        }
    }

    fn hints(self, hints: AxisHints<'static>, palette: &Palette) -> AxisHints<'static> {
        let hints = hints.formatter(move |mark, range| self.label(mark.value, range.end() - range.start()));
        hints.label_spacing(1.0..=2.0).tick_label_color(palette.text).tick_label_font(regular(15.0))
    }
}

/// What a study adds to a chart, whose horizontal axis is then logarithmic too.
pub struct SweptAxis<'a> {
    /// The name of the horizontal axis.
    pub across: &'a str,
    /// The values that were swept, which label that axis.
    pub values: Vec<f64>,
    /// The fitted lines, each with the index of its curve.
    pub fits: Vec<(usize, [[f64; 2]; 2])>,
}

/// Fills what is left of `ui`. The zoom is remembered under `id`.
pub fn show(ui: &mut Ui, id: egui::Id, chart: &Chart, sweep: Option<&SweptAxis>, palette: &Palette) {
    let (across, up) = (Scale { is_log: sweep.is_some(), room: 64.0 }, Scale { is_log: chart.is_log, room: 30.0 });
    let name = sweep.map_or(chart.across.0, |sweep| sweep.across);
    let placed = |points: &[[f64; 2]]| -> Vec<_> {
        let all = points.iter().map(|&[x, y]| [across.place(x), up.place(y)]);
        all.filter(|[x, y]| (x + y).is_finite()).collect()
    };
    let reading = |hover: &HoverPosition| match *hover {
        HoverPosition::NearDataPoint { plot_name, position: PlotPoint { x, y }, .. } => {
            let (x, y) = (short(across.value(x), 4), short(up.value(y), 4));
            Some(format!("{plot_name}\n{name} = {x}\n{}: {y}", chart.title))
        }
        HoverPosition::Elsewhere { position } => sweep.is_none().then(|| chart.readings(position.x)),
    };
    ui.style_mut().text_styles.insert(egui::TextStyle::Body, regular(15.0));
    ui.visuals_mut().extreme_bg_color = palette.well;
    let corner = if sweep.is_some() { Corner::RightBottom } else { Corner::LeftTop };
    let plot = Plot::new(id)
        .legend(Legend::default().position(corner).follow_insertion_order(true).background_alpha(0.85))
        .custom_x_axes(vec![across.hints(AxisHints::new_x().label(name), palette)])
        .custom_y_axes(vec![up.hints(AxisHints::new_y().min_thickness(52.0), palette)])
        .x_grid_spacer(|input| across.marks_at(sweep.map_or(&[], |sweep| &sweep.values), input))
        .y_grid_spacer(|input| up.marks(input))
        .grid_spacing(BASE_ROOM..=60.0)
        .grid_color(palette.rule)
        .set_margin_fraction(vec2(0.04, 0.08))
        .label_formatter(reading)
        .allow_scroll(false);
    let [left, right] = chart.across.1.map(|end| across.place(end));
    plot.include_x(left).include_x(right).show(ui, |plot| {
        let scroll = plot.ctx().input(|input| input.smooth_scroll_delta.y);
        if scroll != 0.0 && plot.response().contains_pointer() {
            plot.zoom_bounds_around_hovered(Vec2::splat((scroll / SCROLL_A_FOLD as f32).exp()));
        }
        for (index, curve) in chart.curves.iter().enumerate() {
            let Pen { colour, pattern } = curve.pen;
            let style = if pattern == 0 {
                LineStyle::Solid
            } else {
                LineStyle::Dashed { length: [12.0, 4.0, 22.0][(pattern - 1) % 3] }
            };
            for (name, pen, points) in curve.stretches(curve.points.len()) {
                if points.len() > 1 || name == curve.name {
                    plot.line(Line::new(name, placed(points)).color(pen.colour).width(3.0).style(style));
                }
            }
            if let Some(sweep) = sweep {
                plot.points(Points::new(&curve.name, placed(&curve.points)).color(colour).radius(5.0));
                for (_, ends) in sweep.fits.iter().filter(|fit| fit.0 == index) {
                    let fit = Line::new(&curve.name, placed(ends)).color(colour).width(1.5).allow_hover(false);
                    plot.line(fit.style(LineStyle::dotted_dense()));
                }
            }
        }
        for &(at, colour) in &chart.marks {
            plot.vline(VLine::new("", at).color(colour).style(LineStyle::dotted_loose()).allow_hover(false));
        }
        chart.now.into_iter().for_each(|now| plot.vline(VLine::new("", now).color(palette.muted).allow_hover(false)));
    });
}
