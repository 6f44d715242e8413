//! `ibscope run`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::Options;
use super::output::{self, Progress};
use crate::error::{Error, Result};
use crate::export::results::{self, MAX_FRAMES, Results, USUAL_FRAMES};
use crate::host::files::{self, Draft};
use crate::host::interrupt;
use crate::sim::{Simulation, Summary, checkpoint};
use crate::text::{number, tuple};

const EXAMPLES: &str = "\
Examples:
  ibscope run circle --set coupling.scheme=ibmac --json
  ibscope run ellipse --out results --vtk --frames 100
  ibscope run resonance --set time.end=5 --checkpoint early.ibck";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A scene file, an IB2d case, the name of a built-in scene, or a checkpoint
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Write series.csv and markers-N.csv to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    vtk: Vtk,
    /// Print the result as JSON, at full precision
    #[arg(long)]
    json: bool,
    /// Save the final state, from which `run` or the window can continue
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Vtk {
    /// Also write the fields and bodies there, as time series for ParaView
    #[arg(long, requires = "out")]
    vtk: bool,
    /// How many frames follow the first in those series
    #[arg(long, value_name = "N", requires = "vtk", default_value_t = USUAL_FRAMES)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_FRAMES)))]
    frames: u16,
}

impl Vtk {
    pub fn frames(&self) -> Option<u16> {
        self.vtk.then_some(self.frames)
    }
}

impl Run {
    pub fn execute(self) -> Result<()> {
        self.options.on_threads(|| {
            let (mut run, earlier) = self.simulation()?;
            self.checkpoint.as_deref().map(Draft::create).transpose()?;
            let title = run.scene().title().to_owned();
            let results = |folder: &PathBuf| Results::create(folder, self.vtk.frames(), &run, earlier.as_ref());
            let results = self.out.as_ref().map(results).transpose()?;
            interrupt::catch(Arc::new(|| ()));
            // However the run ends, the state that it has reached is saved and printed.
            let outcome = finish(&mut run, &title, results);
            let saved = self.checkpoint.iter().try_for_each(|path| files::write(path, &checkpoint::encode([&run])));
            let text = if self.json { format!("{:#}", json(&run, &outcome)) } else { report(&title, &run.summary()) };
            let printed = output::print(text);
            output::last_error([outcome, saved, printed])
        })
    }

    /// The run, and the summary of the checkpoint that it continues, if it does.
    fn simulation(&self) -> Result<(Simulation, Option<Summary>)> {
        if !checkpoint::is_checkpoint(&self.scene) {
            return Ok((Simulation::new(&self.options.scene(&self.scene)?)?, None));
        }
        let mut run = Simulation::load_checkpoint(&self.scene)?;
        let earlier = run.summary();
        let changes = &self.options.changes;
        if run.config().after(changes)?.needs_restart {
            let name = self.scene.display();
            return Err(Error::Input(format!(
                "{name}: these changes alter the initial state, so the checkpoint cannot continue with them. Run its scene instead"
            )));
        }
        if !changes.is_empty() {
            run.apply(changes)?;
        }
        Ok((run, Some(earlier)))
    }
}

/// Runs to the end. The error says why the run stopped short of that: it went unstable, met bad input, could not write
/// its `results` or was interrupted.
pub fn finish(run: &mut Simulation, label: &str, results: Option<Results>) -> Result<()> {
    run.warnings().for_each(output::warn);
    let mut progress = Progress::new(label);
    let outcome = results::play(run, results, |fraction| {
        progress.set(fraction);
        if interrupt::is_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    drop(progress);
    run.warnings().for_each(output::warn);
    outcome?;
    if !run.is_finished() {
        let time = number(run.time());
        return Err(Error::System(format!(
            "interrupted at t = {time}. The result and the files hold the run up to then"
        )));
    }
    Ok(())
}

/// The summary, and why the run stopped if its `outcome` is an error.
pub fn json(run: &Simulation, outcome: &Result<()>) -> serde_json::Value {
    let mut object = serde_json::json!(run.summary());
    if let Some(entries) = object.as_object_mut().filter(|entries| entries.contains_key("scalar_total")) {
        entries
            .retain(|key, _| !["max_velocity", "max_divergence", "kinetic_energy", "momentum"].contains(&key.as_str()));
    }
    if let Some(failure) = run.failure() {
        object["unstable"] = serde_json::json!(failure);
    }
    if let Err(error) = outcome {
        object["stopped"] = error.to_string().into();
    }
    object
}

/// A relative change as a percentage with its sign.
pub fn percent(change: f64) -> String {
    format!("{}{} %", if change > 0.0 { "+" } else { "" }, number(100.0 * change))
}

fn report(title: &str, summary: &Summary) -> String {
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
    rows.extend(summary.dye_total.map(|total| ("total of dye".to_owned(), number(total))));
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
        rows.extend(body.escaped.map(|share| ("  parcels escaped".to_owned(), format!("{} %", number(100.0 * share)))));
        rows.extend(body.taylor_deformation.map(|value| ("  Taylor deformation".to_owned(), number(value))));
        rows.extend(body.slid_since.map(|time| ("  markers slide".to_owned(), format!("since t = {}", number(time)))));
        rows.extend(body.loops.iter().filter(|_| body.loops.len() > 1).map(|ring| {
            let name = format!("  loop of {} from marker {}", ring.markers, ring.first_marker);
            (name, format!("{}, {}", number(ring.volume), percent(ring.volume_change)))
        }));
    }
    for (index, body) in summary.bodies.iter().enumerate().filter(|(_, body)| body.volume.is_none()) {
        let vectors = [
            ("centre", Some(&body.center)),
            ("velocity", Some(&body.velocity)),
            ("angular velocity", body.angular_velocity.as_ref()),
            ("force", body.force.as_ref()),
            ("moment", body.moment_vector.as_ref()),
        ];
        let numbers = [
            ("moment", body.moment.filter(|_| body.moment_vector.is_none())),
            ("deflection", body.deflection),
            ("travel", body.travel),
            ("swept area", body.swept_area),
        ]
        .map(|(name, value)| (name, value.map(number)));
        let entries = vectors.into_iter().map(|(name, vector)| (name, vector.map(tuple))).chain(numbers);
        rows.extend(entries.filter_map(|(name, value)| Some((format!("body {index} {name}"), value?))));
    }
    for (index, probe) in summary.probes.iter().enumerate() {
        rows.extend((!probe.velocity.is_empty()).then(|| (format!("probe {index} velocity"), tuple(&probe.velocity))));
        rows.extend(probe.scalar.map(|scalar| (format!("probe {index} scalar"), number(scalar))));
        rows.extend(probe.pressure.map(|pressure| (format!("probe {index} pressure"), number(pressure))));
    }
    format!("{title}\n{}", output::table(&rows.into_iter().map(|(name, value)| vec![name, value]).collect::<Vec<_>>()))
}
