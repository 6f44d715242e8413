//! Writing a session's results, or its bodies for IBAMR, on a thread of its own.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use egui::{DragValue, ProgressBar, Ui};

use super::notice::Notice;
use crate::error::{Error, Result};
use crate::export::ibamr::Structures;
use crate::export::results::{self, MAX_FRAMES, Results, USUAL_FRAMES};
use crate::host::threads::spawn;
use crate::scene::Scene;
use crate::sim::Simulation;
use crate::sim::session::worker::Waker;

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExportKind {
    Results,
    Structures,
}

pub struct Exporter {
    has_vtk: bool,
    frames: u16,
    /// What waits for the worker to send the scene.
    order: Option<(ExportKind, PathBuf)>,
    job: Option<Job>,
}

struct Job {
    shared: Arc<Shared>,
    outcome: Receiver<Result<Notice>>,
}

#[derive(Default)]
struct Shared {
    is_stopping: AtomicBool,
    /// The bits of the fraction that is done.
    progress: AtomicU32,
}

impl Default for Exporter {
    fn default() -> Self {
        Self { has_vtk: true, frames: USUAL_FRAMES, order: None, job: None }
    }
}

impl Exporter {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn stop(&self) {
        self.job.iter().for_each(|job| job.shared.is_stopping.store(true, Ordering::Relaxed));
    }

    /// What the dialog shows above the path.
    pub fn options(&mut self, ui: &mut Ui, kind: ExportKind) {
        if kind == ExportKind::Structures {
            ui.label("The first pane's bodies as they start, as IBAMR's vertex, spring, beam, target and mass files.");
            return;
        }
        ui.label("Plays the whole run again, with every change, and writes each pane's series and markers as CSV.");
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.has_vtk, "Fields and bodies for ParaView");
            ui.add_enabled(self.has_vtk, DragValue::new(&mut self.frames).range(1..=MAX_FRAMES).suffix(" frames"));
        });
    }

    pub fn progress(&self, ui: &mut Ui) {
        let Some(job) = &self.job else { return };
        ui.horizontal(|ui| {
            let done = f32::from_bits(job.shared.progress.load(Ordering::Relaxed));
            ui.add(
                ProgressBar::new(done).desired_width(ui.available_width() - 56.0).corner_radius(4).text("Exporting…"),
            );
            if ui.button("Stop").on_hover_text("Keep what has been written").clicked() {
                self.stop();
            }
        });
    }
}

/// One pane's files go into `folder`, and those of several into `run-0`, `run-1` and so on there.
fn write_results(
    scene: &Scene,
    folder: &Path,
    frames: Option<u16>,
    mut report: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<Notice> {
    let (panes, mut instability) = (scene.compared()?, None);
    results::clear_runs(folder, if panes.len() == 1 { 0 } else { panes.len() });
    for (index, pane) in panes.iter().enumerate() {
        let own = if panes.len() == 1 { folder.to_owned() } else { results::folder_of_run(folder, index) };
        let mut run = Simulation::new(pane)?;
        let files = Results::create(&own, frames, &run, None)?;
        match results::play(&mut run, Some(files), |done| report((index as f64 + done) / panes.len() as f64)) {
            Err(Error::Unstable(failure)) => instability = Some(failure),
            Ok(()) if !run.is_finished() => {
                return Ok(Notice::new(format!("Stopped. {} holds the run so far", folder.display())));
            }
            outcome => outcome?,
        }
    }
    let wrote = format!("Wrote {}", folder.display());
    Ok(instability
        .map_or_else(|| Notice::new(wrote.clone()), |failure| Notice::lasting(format!("{wrote}, in which {failure}"))))
}

fn write_structures(scene: &Scene, folder: &Path) -> Result<Notice> {
    let structures = Structures::of(&scene.compared()?[0])?;
    let wrote = format!("Wrote {} files to {}", structures.write(folder)?.len(), folder.display());
    let remarks = structures.remarks().join(" ");
    Ok(if remarks.is_empty() { Notice::new(wrote) } else { Notice::lasting(format!("{wrote}. {remarks}")) })
}

impl Exporter {
    /// Notes what to write once the worker has sent the scene.
    pub fn order(&mut self, kind: ExportKind, folder: &Path) {
        self.order = Some((kind, folder.to_owned()));
    }

    /// Starts the export that was ordered.
    pub fn start(&mut self, scene: Scene, wake: &Waker) {
        let Some((kind, folder)) = self.order.take() else { return };
        let (shared, (sender, outcome)) = (Arc::new(Shared::default()), mpsc::channel());
        let (state, wake, frames) = (shared.clone(), wake.clone(), self.has_vtk.then_some(self.frames));
        let work = move || {
            let mut drawn = Instant::now();
            let report = |done: f64| {
                state.progress.store((done as f32).to_bits(), Ordering::Relaxed);
                if drawn.elapsed() > REDRAW_INTERVAL {
                    drawn = Instant::now();
                    wake();
                }
                if state.is_stopping.load(Ordering::Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            drop(sender.send(match kind {
                ExportKind::Results => write_results(&scene, &folder, frames, report),
                ExportKind::Structures => write_structures(&scene, &folder),
            }));
            wake();
        };
        drop(spawn("export", work));
        self.job = Some(Job { shared, outcome });
    }

    /// How the export went, once it is over.
    pub fn take_outcome(&mut self) -> Option<Notice> {
        let outcome = match self.job.as_ref().map(|job| job.outcome.try_recv()) {
            None | Some(Err(TryRecvError::Empty)) => return None,
            Some(Err(TryRecvError::Disconnected)) => {
                Err(Error::System("the export's thread has stopped. Try again".to_owned()))
            }
            Some(Ok(outcome)) => outcome,
        };
        self.job = None;
        Some(outcome.unwrap_or_else(|error| Notice::of_error(&error)))
    }
}
