//! A study as an SVG figure, and as the CSV table behind it.

use std::path::{Path, PathBuf};

use super::Study;
use crate::error::{Error, Result};
use crate::export::csv::{self, quoted};
use crate::export::figure::{self, Axis, Figure};
use crate::host::files::{self, Draft};

impl Study {
    /// The figure's path and the table's, once it is known that both can be written.
    pub fn paths(figure: &Path) -> Result<[PathBuf; 2]> {
        if !files::has_ending(figure, &["svg"]) {
            return Err(Error::Input(format!(
                "{}: a study's figure is an SVG file. End its name in .svg",
                figure.display()
            )));
        }
        let paths = [figure.to_owned(), figure.with_extension("csv")];
        paths.iter().try_for_each(|path| Draft::create(path).map(drop))?;
        Ok(paths)
    }

    /// Writes the figure to `path`, with one plot for each measure, and the table beside it.
    pub fn write(&self, path: &Path) -> Result<[PathBuf; 2]> {
        let paths = Self::paths(path)?;
        let (mut plots, mut table) = (Vec::new(), format!("curve,measure,fit,{},error,slope\n", quoted(&self.across)));
        for &measure in &self.measures {
            let axes = [Axis::Log(self.across.as_str()), Axis::Log(measure.label())];
            let mut plot = Figure::new("", format!("{}: {}", self.title, measure.label().to_lowercase()), axes);
            for series in &self.series {
                let curve = series.curve(measure);
                let order = curve.fit.map(|fit| format!("{:?}", fit.order)).unwrap_or_default();
                let kind = curve.fit.map_or("none", |fit| if fit.is_straight { "order" } else { "mean" });
                for [at, error] in &curve.points {
                    table += &format!("{},{measure},{kind},{at:?},{error:?},{order}\n", quoted(&series.name));
                }
                plot.fits.extend(curve.fit.map(|fit| (plot.curves.len(), fit.ends)));
                plot.add(curve.label, curve.points);
            }
            plots.push(plot);
        }
        let svg = figure::stacked(&plots).map_err(|cause| Error::writing(path, cause))?;
        files::write(&paths[0], svg.as_bytes())?;
        csv::write_text(&paths[1], &table)?;
        Ok(paths.map(|path| files::written_path(&path)))
    }
}
