//! `ibscope compare`

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use super::{Options, output, run};
use crate::error::{Error, Result};
use crate::export::results::{Results, clear_runs, folder_of_run};
use crate::host::interrupt;
use crate::observe::snapshot::Request;
use crate::scene::event::Event;
use crate::scene::key::Section;
use crate::scene::{Change, Scene, UncheckedScene};
use crate::sim::Simulation;
use crate::study::{Measure, Study, split_values};
use crate::text::{number, suggest};

/// The most runs that one comparison makes.
const MAX_RUNS: usize = 10_000;

const EXAMPLES: &str = "\
Examples:
  ibscope compare leak
  ibscope compare circle --vary coupling.scheme=ibmac,dfib --vary coupling.kernel=peskin4,gauss6
  ibscope compare circle --vary coupling.scheme=ibmac,dfib --vary body.0.spacing=2*h,h,h/2 --figure study.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A scene file, an IB2d case, or the name of a built-in scene
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Run each of these values; repeat for every combination
    #[arg(long, value_name = "KEY=A,B")]
    vary: Vec<Variation>,
    /// Write each run's files to run-0, run-1, … in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    vtk: run::Vtk,
    /// Plot errors against the last --vary on log axes, with fitted orders; a CSV file goes beside it
    #[arg(long, value_name = "FILE.svg", requires = "vary")]
    figure: Option<PathBuf>,
    /// The errors in that figure, such as area-error, peak-velocity or energy-change
    #[arg(long, value_name = "A,B", requires = "figure", value_delimiter = ',', value_parser = measure)]
    measure: Vec<Measure>,
    /// Print a JSON list: each run's result, with its changes under `set`
    #[arg(long)]
    json: bool,
}

/// One key with each of the values that it is to take.
#[derive(Clone)]
struct Variation(Vec<Change>);

impl FromStr for Variation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, values) = text.split_once('=').ok_or("write KEY=A,B, as in coupling.scheme=ibmac,dfib")?;
        Ok(Self(split_values(values).into_iter().map(|value| Change::new(key, value)).collect()))
    }
}

fn measure(name: &str) -> Result<Measure, String> {
    name.trim().parse().map_err(|_| suggest(name, <Measure as strum::VariantNames>::VARIANTS))
}

impl Compare {
    pub fn execute(self) -> Result<()> {
        let runs = if self.vary.is_empty() { listed(&self.options.scene(&self.scene)?)? } else { self.combinations()? };
        let out = self.out.as_deref().map(|folder| (folder, self.vtk.frames()));
        interrupt::catch(Arc::new(|| ()));
        let (Some(path), Some(Variation(swept))) = (&self.figure, self.vary.last()) else {
            return self.options.on_threads(|| compare(&runs, out, self.json, |_, _| {}));
        };
        let rows: Vec<Vec<_>> =
            runs.chunks(swept.len()).map(|row| row.iter().map(|run| run.1.clone()).collect()).collect();
        let mut study = Study::new(&swept[0].key, &rows, &self.measure)
            .map_err(|error| Error::Input(format!("--figure plots against the last --vary: {error}")))?;
        Study::paths(path)?;
        let outcome = self.options.on_threads(|| {
            compare(&runs, out, self.json, |index, run| {
                study.series[index / swept.len()].runs[index % swept.len()].outcome = Some(Study::outcome_of(run));
            })
        });
        if let Ok(()) | Err(Error::Unstable(_)) = outcome {
            let [figure, table] = study.write(path)?;
            for (measure, series) in
                study.measures.iter().flat_map(|&measure| study.series.iter().map(move |series| (measure, series)))
            {
                let curve = series.curve(measure);
                output::note(format!(
                    "{measure}: {}{}",
                    curve.label,
                    if curve.fit.is_some() { "" } else { ": no order fits" }
                ));
            }
            output::note(format!("Wrote {} and {}", figure.display(), table.display()));
        }
        outcome
    }

    fn combinations(&self) -> Result<Vec<(Vec<Change>, Scene)>> {
        let scene = UncheckedScene::load(&self.scene)?;
        let mut sets = vec![Vec::new()];
        for Variation(values) in &self.vary {
            if sets.len() * values.len() > MAX_RUNS {
                return Err(Error::Input(format!("--vary asks for more than {MAX_RUNS} runs. Vary fewer values")));
            }
            let extended =
                |set: Vec<Change>| values.iter().map(move |value| [&set[..], std::slice::from_ref(value)].concat());
            sets = sets.into_iter().flat_map(extended).collect();
        }
        let varied = |set: Vec<Change>| Ok((set.clone(), scene.with(&[&self.options.changes[..], &set].concat())?));
        sets.into_iter().map(varied).collect()
    }
}

/// The runs of the scene's `compare` list, each with what sets it apart.
pub fn listed(scene: &Scene) -> Result<Vec<(Vec<Change>, Scene)>> {
    if scene.compare.is_empty() {
        let name = scene.name();
        return Err(Error::Input(format!(
            "{name} has no `compare` list. Say what to vary, as in --vary coupling.scheme=ibmac,dfib"
        )));
    }
    Ok(scene.compare.iter().map(|changes| Change::all_of(&changes.to_table())).zip(scene.compared()?).collect())
}

/// What sets the run `index` apart: its changes, and the settings that its events give it and not every other run.
fn label(runs: &[(Vec<Change>, Scene)], index: usize) -> String {
    let (changes, scene) = &runs[index];
    let spelt = |changes: &[Change]| changes.iter().map(Change::to_string).collect::<Vec<_>>().join(" ");
    let is_shared = |event: &Event| {
        let is_same = |other: &Event| other.changes == event.changes;
        runs.iter().all(|(_, scene)| scene.events.iter().any(is_same))
    };
    let of_settings = scene.events.iter().filter(|event| event.changes.touches(Section::is_physical));
    let own: Vec<&Event> = of_settings.filter(|event| !is_shared(event)).collect();
    let start = if changes.is_empty() && runs.len() > 1 { format!("run {index}") } else { spelt(changes) };
    let Some(last) = own.last() else { return start };
    let edits = spelt(&Change::all_of(&last.changes.without_gestures().to_table()));
    let others = if own.len() > 1 { format!(", after {} more", own.len() - 1) } else { String::new() };
    format!("{start}, then {edits} at t = {}{others}", number(last.time))
}

/// Makes every run, even after one stops short of its end, and prints them together. An interruption skips the rest.
/// `out` is the folder for their files, with the number of frames for ParaView. `take` gets each run as it ends, with its index.
pub fn compare(
    runs: &[(Vec<Change>, Scene)],
    out: Option<(&Path, Option<u16>)>,
    as_json: bool,
    mut take: impl FnMut(usize, &Simulation),
) -> Result<()> {
    let is_flat = runs.iter().all(|(_, scene)| scene.config.setup.domain.dimension == 2);
    let header = [
        "run",
        "time",
        if is_flat { "area change" } else { "volume change" },
        "peak velocity",
        "kinetic energy",
        "ms/step",
    ];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    let mut objects = Vec::new();
    let mut outcomes = Vec::new();
    out.iter().for_each(|(folder, _)| clear_runs(folder, runs.len()));
    for (index, (changes, scene)) in runs.iter().enumerate() {
        let label = label(runs, index);
        let started = Simulation::new(scene).and_then(|simulation| {
            let results = |(folder, frames)| Results::create(&folder_of_run(folder, index), frames, &simulation, None);
            Ok((out.map(results).transpose()?, simulation))
        });
        let (results, mut simulation) = match started {
            Ok(started) => started,
            Err(error) => {
                outcomes.push(Err(error));
                break;
            }
        };
        let outcome = run::finish(&mut simulation, &label, results);
        take(index, &simulation);
        let mut object = run::json(&simulation, &outcome);
        object["set"] = changes.iter().map(|change| (&change.key, serde_json::json!(change.value))).collect();
        objects.push(object);
        let summary = simulation.summary();
        let volumes: Vec<String> = summary.volume_changes().map(run::percent).collect();
        // Where no area can change, the number that the window shows takes its column.
        let readout = simulation.snapshot_of(&Request::default()).readout.filter(|_| volumes.is_empty());
        if let Some((name, _)) = readout {
            name.clone_into(&mut rows[0][2]);
        }
        let mut row = vec![
            label,
            number(summary.time),
            readout.map_or_else(|| volumes.join(", "), |(_, value)| number(value)),
            number(summary.max_velocity),
            number(summary.kinetic_energy),
        ];
        row.push(summary.seconds_per_step.map(|seconds| number(1e3 * seconds)).unwrap_or_default());
        row.extend(outcome.as_ref().err().map(|error| match error {
            Error::Unstable(failure) => format!("unstable ({})", failure.limit),
            _ => "stopped".to_owned(),
        }));
        rows.push(row);
        outcomes.push(outcome);
        if interrupt::is_raised() && index + 1 < runs.len() {
            outcomes.push(Err(Error::System(format!("interrupted after {} of {} runs", index + 1, runs.len()))));
            break;
        }
    }
    if !objects.is_empty() {
        let text = if as_json { format!("{:#}", serde_json::Value::from(objects)) } else { output::table(&rows) };
        outcomes.push(output::print(text));
    }
    // Any other error sets the exit status before an instability does.
    outcomes.sort_by_key(|outcome| !matches!(outcome, Err(Error::Unstable(_))));
    output::last_error(outcomes)
}
