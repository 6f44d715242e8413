//! A few labelled curves, as an SVG plot and as the CSV data behind it.

use std::path::Path;

use plotters::prelude::*;

use super::csv::{self, quoted};
use crate::error::{Error, Result};
use crate::host::files;
use crate::text::number;

type Drawn<T> = Result<T, Box<dyn std::error::Error>>;

const PLOT_WIDTH: u32 = 720;
const KEY_WIDTH: u32 = 400;
const HEIGHT: u32 = 540;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

#[derive(Clone, Copy)]
pub enum Axis<Label = &'static str> {
    Linear(Label),
    /// Shows the logarithm of the absolute value.
    Log(Label),
}

impl<'a> Axis<&'a str> {
    fn label(self) -> &'a str {
        let (Self::Linear(label) | Self::Log(label)) = self;
        label
    }

    fn place(self, value: f64) -> f64 {
        if matches!(self, Self::Log(_)) { value.abs().log10() } else { value }
    }

    fn tick(self, place: f64) -> String {
        number(if matches!(self, Self::Log(_)) { 10f64.powf(place) } else { (place * 1e12).round() / 1e12 + 0.0 })
    }
}

pub struct Figure<Label = &'static str> {
    /// The files' name, without an ending.
    pub name: String,
    pub title: String,
    pub axes: [Axis<Label>; 2],
    pub curves: Vec<(String, Vec<[f64; 2]>)>,
    /// The ends of fitted lines, each with the index of its curve.
    pub fits: Vec<(usize, [[f64; 2]; 2])>,
}

/// One SVG page with `figures` below each other.
pub fn stacked(figures: &[Figure<&str>]) -> Drawn<String> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (PLOT_WIDTH + KEY_WIDTH, HEIGHT * figures.len() as u32));
        let page = page.into_drawing_area();
        page.fill(&WHITE)?;
        figures.iter().zip(page.split_evenly((figures.len(), 1))).try_for_each(|(figure, area)| figure.draw(&area))?;
        page.present()?;
    }
    Ok(svg)
}

impl<'a> Figure<&'a str> {
    pub fn new(name: impl Into<String>, title: impl Into<String>, axes: [Axis<&'a str>; 2]) -> Self {
        Self { name: name.into(), title: title.into(), axes, curves: Vec::new(), fits: Vec::new() }
    }

    pub fn add(&mut self, label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) {
        self.curves.push((label.into(), points.into_iter().collect()));
    }

    /// Writes `NAME.csv` and `NAME.svg`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut table = format!("curve,{}\n", self.axes.map(|axis| quoted(axis.label())).join(","));
        for (label, points) in &self.curves {
            table.extend(points.iter().map(|[x, y]| format!("{},{x:?},{y:?}\n", quoted(label))));
        }
        csv::write_text(&folder.join(format!("{}.csv", self.name)), &table)?;
        let path = folder.join(format!("{}.svg", self.name));
        let svg = stacked(std::slice::from_ref(self)).map_err(|cause| Error::writing(&path, cause))?;
        files::write(&path, svg.as_bytes())
    }

    fn draw(&self, page: &DrawingArea<SVGBackend, plotters::coord::Shift>) -> Drawn<()> {
        let [across, up] = self.axes;
        let placed = |points: &[[f64; 2]]| -> Vec<_> {
            points.iter().map(|&[x, y]| (across.place(x), up.place(y))).filter(|(x, y)| (x + y).is_finite()).collect()
        };
        let all: Vec<_> = self.curves.iter().flat_map(|(_, points)| placed(points)).collect();
        let all: Vec<_> = all.into_iter().chain(self.fits.iter().flat_map(|(_, ends)| placed(ends))).collect();
        let span = |axis: Axis<&str>, coordinate: fn(&(f64, f64)) -> f64| {
            let [low, high] = [f64::min, f64::max].map(|pick| all.iter().map(coordinate).reduce(pick).unwrap_or(0.0));
            let (low, high) = if matches!(axis, Axis::Log(_)) { (low.floor(), high.ceil()) } else { (low, high) };
            let high = if high > low { high } else { low + 1.0 };
            // A log axis has no more ticks than decades, so that they fall on whole powers.
            (low..high, if matches!(axis, Axis::Log(_)) { ((high - low) as usize + 1).min(10) } else { 8 })
        };
        let ((x_range, x_ticks), (y_range, y_ticks)) = (span(across, |point| point.0), span(up, |point| point.1));

        let (plot, legend) = page.split_horizontally(PLOT_WIDTH);
        let font = ("sans-serif", 17);
        let mut builder = ChartBuilder::on(&plot);
        builder.caption(&self.title, ("sans-serif", 21)).margin(16).x_label_area_size(48).y_label_area_size(84);
        let mut chart = builder.build_cartesian_2d(x_range, y_range)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(font)
            .x_desc(across.label())
            .y_desc(up.label())
            .x_labels(x_ticks)
            .y_labels(y_ticks)
            .x_label_formatter(&|&place| across.tick(place))
            .y_label_formatter(&|&place| up.tick(place))
            .draw()?;
        for (index, (label, points)) in self.curves.iter().enumerate() {
            let (colour, row) = (COLOURS[index % COLOURS.len()], 60 + 26 * index as i32);
            let style = colour.mix(if index < COLOURS.len() { 1.0 } else { 0.45 }).stroke_width(2);
            chart.draw_series(LineSeries::new(placed(points), style).point_size(if points.len() <= 12 {
                3
            } else {
                0
            }))?;
            for (_, ends) in self.fits.iter().filter(|fit| fit.0 == index) {
                chart.draw_series(DashedLineSeries::new(placed(ends), 3, 5, colour.stroke_width(1)))?;
            }
            legend.draw(&PathElement::new([(0, row + 7), (26, row + 7)], style))?;
            legend.draw(&Text::new(label.as_str(), (34, row), font))?;
        }
        Ok(())
    }
}
