//! `ibscope run`

use std::path::{Path, PathBuf};

use super::Options;
use super::output::{self, Progress};
use crate::error::{Error, Result};
use crate::export::csv;
use crate::files::{self, Draft};
use crate::sim::snapshot::Request;
use crate::sim::{Simulation, Summary, checkpoint};
use crate::text::number;

/// The most intervals that `series.csv` divides a run into.
const SERIES_INTERVALS: f64 = 500.0;

#[derive(clap::Args)]
pub struct Run {
    /// A scene file, the name of a built-in scene, or a checkpoint
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Write series.csv and markers-N.csv to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON, at full precision
    #[arg(long)]
    json: bool,
    /// Save the final state, from which `run` or the window can continue
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        self.options.on_threads(|| {
            let mut run = self.simulation()?;
            self.checkpoint.as_deref().map(Draft::create).transpose()?;
            let title = run.scene().title().to_owned();
            let outcome = finish(&mut run, &title, self.out.as_deref());
            if let (Ok(()) | Err(Error::Unstable(_)), Some(path)) = (&outcome, &self.checkpoint) {
                run.save_checkpoint(path)?;
            }
            if let Ok(()) | Err(Error::Unstable(_)) = outcome {
                output::print(if self.json { format!("{:#}", json(&run)) } else { report(&title, &run.summary()) })?;
            }
            outcome
        })
    }

    fn simulation(&self) -> Result<Simulation> {
        if !checkpoint::is_checkpoint(&self.scene) {
            return Simulation::new(&self.options.scene(&self.scene)?);
        }
        let (mut run, changes) = (Simulation::load_checkpoint(&self.scene)?, &self.options.changes);
        if run.config().after(changes)?.needs_restart {
            let name = self.scene.display();
            return Err(Error::Input(format!(
                "{name}: these changes alter the initial state, so the checkpoint cannot continue with them. Run its scene instead"
            )));
        }
        if !changes.is_empty() {
            run.apply(changes)?;
        }
        Ok(run)
    }
}

/// Runs to the end, or to the last good state, and writes what there is to `folder`.
pub fn finish(run: &mut Simulation, label: &str, folder: Option<&Path>) -> Result<()> {
    if let Some(folder) = folder {
        files::create_folder(folder)?;
        Draft::create(&folder.join("series.csv"))?;
    }
    let (mut progress, start) = (Progress::new(label), run.time());
    let (mut series, mut next_row, mut outcome) = (Vec::new(), start, Ok(()));
    while !run.is_finished() && outcome.is_ok() {
        let span = run.config().setup.end - start;
        if folder.is_some() && run.has_reached(next_row) {
            series.push(run.summary());
            next_row = run.time() + span / SERIES_INTERVALS;
        }
        outcome = run.step();
        progress.set((run.time() - start) / span);
    }
    if let Some(folder) = folder {
        series.retain(|row| row.steps < run.steps());
        series.push(run.summary());
        csv::write_series(&folder.join("series.csv"), &series)?;
        csv::write_markers(folder, &run.snapshot_of(&Request::default()))?;
    }
    outcome
}

/// The summary, and why the run stopped if it went unstable.
pub fn json(run: &Simulation) -> serde_json::Value {
    let mut object = serde_json::json!(run.summary());
    if let Some(entries) = object.as_object_mut().filter(|entries| entries.contains_key("scalar_total")) {
        entries
            .retain(|key, _| !["max_velocity", "max_divergence", "kinetic_energy", "momentum"].contains(&key.as_str()));
    }
    if let Some(failure) = run.failure() {
        object["unstable"] = serde_json::json!(failure);
    }
    object
}

/// A relative change as a percentage with its sign.
pub fn percent(change: f64) -> String {
    format!("{}{} %", if change > 0.0 { "+" } else { "" }, number(100.0 * change))
}

fn report(title: &str, summary: &Summary) -> String {
    let list =
        |vector: &[f64]| format!("({})", vector.iter().map(|&entry| number(entry)).collect::<Vec<_>>().join(", "));
    let pace =
        summary.seconds_per_step.map(|seconds| format!(", {} ms each", number(1e3 * seconds))).unwrap_or_default();
    let measure = if summary.momentum.len() == 3 { "volume" } else { "area" };
    let mut rows = vec![
        ("time".to_owned(), format!("{} after {} steps{pace}", number(summary.time), summary.steps)),
        ("peak velocity".to_owned(), number(summary.max_velocity)),
        ("peak divergence".to_owned(), number(summary.max_divergence)),
        ("kinetic energy".to_owned(), number(summary.kinetic_energy)),
    ];
    if let Some(total) = summary.scalar_total {
        rows.splice(1.., [("scalar, in total".to_owned(), number(total))]);
    }
    for (index, body) in summary.bodies.iter().enumerate() {
        rows.extend(body.volume.map(|volume| (format!("body {index} {measure}"), number(volume))));
        let changes = [
            ("", body.volume_change),
            (", spline", body.spline_volume_change),
            (", tracers", body.tracer_volume_change),
        ];
        rows.extend(
            changes.into_iter().filter_map(|(kind, change)| Some((format!("  change{kind}"), percent(change?)))),
        );
    }
    for (index, body) in summary.bodies.iter().enumerate().filter(|(_, body)| body.volume.is_none()) {
        let vectors =
            [("centre", Some(&body.center)), ("velocity", Some(&body.velocity)), ("force", body.force.as_ref())];
        let numbers =
            [("moment", body.moment), ("deflection", body.deflection)].map(|(name, value)| (name, value.map(number)));
        let entries =
            vectors.into_iter().map(|(name, vector)| (name, vector.map(|vector| list(vector)))).chain(numbers);
        rows.extend(entries.filter_map(|(name, value)| Some((format!("body {index} {name}"), value?))));
    }
    for (index, probe) in summary.probes.iter().enumerate() {
        rows.extend((!probe.velocity.is_empty()).then(|| (format!("probe {index} velocity"), list(&probe.velocity))));
        rows.extend(probe.scalar.map(|scalar| (format!("probe {index} scalar"), number(scalar))));
        rows.extend(probe.pressure.map(|pressure| (format!("probe {index} pressure"), number(pressure))));
    }
    format!("{title}\n{}", output::table(&rows.into_iter().map(|(name, value)| vec![name, value]).collect::<Vec<_>>()))
}
