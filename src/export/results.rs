//! The folder that a run writes as it goes: its series and markers as CSV, and perhaps frames for ParaView.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{csv, stale, vtk};
use crate::error::Result;
use crate::host::clock::Instant;
use crate::host::files::{self, Draft};
use crate::observe::snapshot::Request;
use crate::sim::{Simulation, Summary};

const SERIES: &str = "series.csv";
/// The most intervals that `series.csv` divides a run into.
const SERIES_INTERVALS: f64 = 500.0;
/// The frames after the first, unless another number is asked for, and the most that can be.
pub const USUAL_FRAMES: u16 = 50;
pub const MAX_FRAMES: u16 = 9999;
/// How much of a run the tables can lag by, if the program is killed.
const SAVING_INTERVAL: Duration = Duration::from_secs(3);

pub struct Results {
    folder: PathBuf,
    series: csv::Series,
    next_row: f64,
    saved: Instant,
    frames: Option<Frames>,
}

struct Frames {
    series: vtk::Series,
    count: f64,
    next: f64,
}

/// The folder of one of several runs.
pub fn folder_of_run(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("run-{index}"))
}

/// Removes the files of an earlier run from `folder`, and the folder itself if that leaves it empty.
fn clear(folder: &Path) {
    stale::remove_files(folder, |name| name == SERIES);
    csv::remove_markers(folder, 0);
    vtk::Series::clear(folder);
    _ = std::fs::remove_dir(folder);
}

/// Removes from `folder` the results of earlier comparisons, in `run-N` for every N from `first` on.
pub fn clear_runs(folder: &Path, first: usize) {
    let folders = (first..).map(|index| folder_of_run(folder, index));
    folders.take_while(|folder| folder.is_dir()).for_each(|folder| clear(&folder));
}

impl Results {
    /// The results of `run` from now on. They continue the series in `folder` if that has a row for `earlier`,
    /// the summary of the checkpoint that the run came from. Any other run's files there are replaced.
    /// Without `frames` there is no VTK.
    ///
    /// Fails now, and not after a long run, if the folder cannot be written.
    pub fn create(folder: &Path, frames: Option<u16>, run: &Simulation, earlier: Option<&Summary>) -> Result<Self> {
        files::create_folder(folder)?;
        Draft::create(&folder.join(SERIES))?;
        let series = earlier.and_then(|summary| csv::Series::leading_to(&folder.join(SERIES), summary));
        if series.is_none() {
            vtk::Series::clear(folder);
        }
        let mut kept = vtk::Series::open(folder);
        kept.forget_after(run.time())?;
        let frames = frames.map(|count| Frames { series: kept, count: count.into(), next: 0.0 });
        Ok(Self {
            folder: folder.to_owned(),
            series: series.unwrap_or_default(),
            next_row: 0.0,
            saved: Instant::now(),
            frames,
        })
    }

    /// Adds a row or a frame if one is due. The run began at time `start` and lasts for `span`.
    fn observe(&mut self, run: &Simulation, start: f64, span: f64) -> Result<()> {
        if let Some(frames) = self.frames.as_mut().filter(|frames| run.has_reached(frames.next)) {
            frames.series.add(run)?;
            let gap = span / frames.count;
            frames.next = start + gap * (((run.time() - start) / gap + 1e-6).floor() + 1.0);
        }
        if run.has_reached(self.next_row) {
            self.series.push(&run.summary());
            self.next_row = run.time() + span / SERIES_INTERVALS;
            if self.saved.elapsed() > SAVING_INTERVAL {
                self.write_tables(run)?;
            }
        }
        Ok(())
    }

    fn write_tables(&mut self, run: &Simulation) -> Result<()> {
        self.series.write(&self.folder.join(SERIES))?;
        let snapshot = run.snapshot_of(&Request::default());
        csv::write_markers(&self.folder, &snapshot)?;
        csv::remove_markers(&self.folder, snapshot.markers().count());
        self.saved = Instant::now();
        Ok(())
    }

    fn finish(mut self, run: &Simulation) -> Result<()> {
        self.series.push(&run.summary());
        self.write_tables(run)?;
        self.frames.map_or(Ok(()), |mut frames| frames.series.add(run))
    }
}

/// Runs to the end, to the last good state, or until `report` breaks off; it gets the fraction that is done.
/// Whichever it is, `results` end with the state that the run is left in.
pub fn play(
    run: &mut Simulation,
    mut results: Option<Results>,
    mut report: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<()> {
    let (start, span, mut outcome) = (run.time(), run.end() - run.time(), Ok(()));
    while !run.is_finished() && outcome.is_ok() && report((run.time() - start) / span).is_continue() {
        results.iter_mut().try_for_each(|results| results.observe(run, start, span))?;
        outcome = run.step();
    }
    results.map_or(Ok(()), |results| results.finish(run)).and(outcome)
}
