//! The runs of a study: which they are, and the thread that makes them.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::export::results;
use crate::host::threads::spawn_aside;
use crate::input::setting::{Range, Setting};
use crate::scene::config::Config;
use crate::scene::settings::SETTINGS;
use crate::scene::{Change, Scene};
use crate::sim::Simulation;
use crate::sim::session::worker::Waker;
use crate::study::{Measure, PAPERS_SPACINGS, Study, split_values};

/// The time between reports of progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(250);
const GRID: &str = "domain.cells";

/// What has been chosen for a study of the present scene.
pub struct Form {
    pub plan: Plan,
    pub end: String,
    pub measures: Vec<Measure>,
}

#[derive(Default)]
pub struct Studies {
    /// The form is cleared when another scene opens, but the last study stays.
    pub form: Option<Form>,
    pub sweep: Option<Sweep>,
    /// How many studies have been started, which gives each its own zoom.
    pub started: usize,
}

/// One setting and the values that it is to take, as they are typed.
#[derive(Clone, PartialEq)]
pub struct Plan {
    pub key: String,
    pub name: String,
    pub values: String,
}

impl Plan {
    /// The settings that can be swept, each with values to start from.
    pub fn on_offer(config: &Config) -> Vec<Self> {
        let plan = |key: &str, name: &str, values: String| Self { key: key.to_owned(), name: name.to_owned(), values };
        let (mut plans, setup) = (Vec::new(), &config.setup);
        if let Some(body) = config.sampled_bodies().next() {
            let values = match setup.domain.dimension {
                _ if setup.has_markers_as_constraints() => "6*h, 3*h, 1.5*h",
                2 => PAPERS_SPACINGS,
                _ => "2*h, h, h/2",
            };
            plans.push(plan(&format!("body.{body}.spacing"), "Marker spacing", values.to_owned()));
        }
        // Finer grids and longer steps than the scene's own may be unstable, so the values go the other way.
        let cells = [8, 4, 2, 1].map(|part| setup.domain.cells[0] / part).into_iter();
        let cells: Vec<_> =
            cells.filter(|&cells| config.regridded(cells).is_some()).map(|cells| cells.to_string()).collect();
        plans.extend((!cells.is_empty()).then(|| plan(GRID, "Cells along x", cells.join(", "))));
        let is_swept = |setting: &&Setting| {
            matches!(setting.range, Range::Positive | Range::NonNegative)
                && ["time.step", "fluid.", "scalar.", "coupling.", "body."]
                    .iter()
                    .any(|start| setting.key.starts_with(start))
                && !setting.needs_restart
        };
        let settings =
            SETTINGS.iter().filter(is_swept).map(|setting| (setting.key.replace('*', "0"), setting.label.to_owned()));
        for (key, name) in settings.chain(config.parameters().map(|name| (format!("parameters.{name}"), name.clone())))
        {
            if let Some(now) = config.number_in_force(&key).filter(|&now| now > 0.0) {
                let factors = if key == "time.step" { [1.0, 0.5, 0.25, 0.125] } else { [0.125, 0.25, 0.5, 1.0] };
                plans.push(plan(&key, &name, factors.map(|factor| crate::text::number(factor * now)).join(", ")));
            }
        }
        plans
    }

    /// The study of each of `panes` up to the time `end`, and the scenes of its runs.
    pub fn study(&self, panes: &[Scene], end: &str, measures: &[Measure]) -> Result<(Study, Vec<Vec<Scene>>)> {
        let run = |pane: &Scene, value: &str| {
            let mut changes = match &self.key[..] {
                GRID => value.trim().parse().ok().and_then(|cells| pane.config.regridded(cells)).ok_or_else(|| {
                    Error::Input(format!(
                        "this box cannot have `{}` square cells along x. Use another count",
                        value.trim()
                    ))
                })?,
                key if key.ends_with(".spacing") => pane
                    .config
                    .sampled_bodies()
                    .map(|body| Change::new(&format!("body.{body}.spacing"), value))
                    .collect(),
                key => vec![Change::new(key, value)],
            };
            changes.extend((!end.trim().is_empty()).then(|| Change::new("time.end", end)));
            pane.with(&changes)
        };
        let values: Vec<_> = split_values(&self.values).into_iter().filter(|value| !value.trim().is_empty()).collect();
        let row = |pane| values.iter().map(|value| run(pane, value)).collect();
        let scenes = panes.iter().map(row).collect::<Result<Vec<_>>>()?;
        Ok((Study::new(&self.key, &scenes, measures)?, scenes))
    }
}

pub struct Progress {
    pub study: Study,
    /// The share of the runs that is done, until the thread is finished or told to stop.
    pub done: Option<f64>,
}

/// A study that fills in as its runs end. Dropping it stops them.
pub struct Sweep(Arc<Mutex<Progress>>);

impl Sweep {
    pub fn start((study, scenes): (Study, Vec<Vec<Scene>>), wake: Waker) -> Result<Self> {
        let shared = Arc::new(Mutex::new(Progress { study, done: Some(0.0) }));
        let link = Arc::downgrade(&shared);
        spawn_aside("study", move || run_all(&scenes, &link, &wake))?;
        Ok(Self(shared))
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn run_all(scenes: &[Vec<Scene>], link: &Weak<Mutex<Progress>>, wake: &Waker) {
    // Makes a change, unless the study is no longer wanted, and says whether it is.
    let update = |change: &dyn Fn(&mut Progress)| {
        let Some(sweep) = link.upgrade().map(Sweep) else { return false };
        let mut progress = sweep.progress();
        let is_wanted = progress.done.is_some();
        if is_wanted {
            change(&mut progress);
            wake();
        }
        is_wanted
    };
    // Value by value, so that all curves grow together.
    let order: Vec<_> =
        (0..scenes[0].len()).flat_map(|value| (0..scenes.len()).map(move |series| (series, value))).collect();
    for (count, &(series, value)) in order.iter().enumerate() {
        let mut reported = Instant::now();
        let report = |fraction: f64| {
            let done = (count as f64 + fraction) / order.len() as f64;
            if reported.elapsed() > REPORT_INTERVAL {
                reported = Instant::now();
                if !update(&|progress| progress.done = Some(done)) {
                    return ControlFlow::Break(());
                }
            }
            ControlFlow::Continue(())
        };
        let outcome = Simulation::new(&scenes[series][value])
            .and_then(|mut run| results::play(&mut run, None, report).and_then(|()| Study::outcome_of(&run)));
        let is_wanted = update(&|progress| {
            progress.study.series[series].runs[value].outcome = Some(outcome.clone());
            progress.done = (count + 1 < order.len()).then(|| (count + 1) as f64 / order.len() as f64);
        });
        if !is_wanted {
            return;
        }
    }
}
