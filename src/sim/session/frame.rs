//! Everything that is shown of a session at one moment.

use std::sync::Arc;

use super::{Sample, Session};
use crate::error::Error;
use crate::input::setting::{Range, Setting};
use crate::observe::fields::{FieldName, FieldSource};
use crate::observe::snapshot::Request;
use crate::observe::vortices::VortexPicture;
use crate::scene::config::Config;
use crate::scene::event::Event;
use crate::scene::key::Section;
use crate::scene::settings::SETTINGS;
use crate::sim::Snapshot;

pub struct Frame {
    /// The scene's title, or else its name.
    pub title: String,
    pub description: String,
    pub time: f64,
    /// The latest time that the run has been at. It lies ahead after a rewind.
    pub horizon: f64,
    pub end: f64,
    /// The simulated time that plays in the view's `duration`.
    pub span: f64,
    /// There is at least one pane.
    pub panes: Vec<PaneFrame>,
    /// A number that changes with each edit by the user, and is zero before the first.
    pub revision: u64,
    pub can_undo: bool,
    pub can_redo: bool,
    pub history_bytes: usize,
}

/// The name and colour under which a method is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MethodLabel {
    pub name: &'static str,
    /// The method's place among all methods, which picks its colour.
    pub hue: usize,
}

impl MethodLabel {
    pub(super) fn of(config: &Config) -> Self {
        let (name, hue, _) = config.setup.badge();
        Self { name, hue }
    }
}

pub struct PaneFrame {
    pub method: MethodLabel,
    /// The kernel, and the settings in which the panes differ.
    pub subtitle: String,
    pub config: Config,
    pub snapshot: Snapshot,
    pub series: Vec<Arc<Sample>>,
    /// The times at which a setting was changed.
    pub marks: Vec<f64>,
    /// What has stopped the run short of its end.
    pub trouble: Option<Error>,
}

impl Frame {
    /// The settings of the first pane, which stand for whatever all panes share.
    pub fn config(&self) -> &Config {
        &self.panes[0].config
    }

    pub fn is_flat(&self) -> bool {
        self.config().setup.domain.dimension == 2
    }
}

impl PaneFrame {
    /// The latest sample that is not ahead of the picture.
    pub fn latest(&self) -> Option<&Sample> {
        self.series.iter().rfind(|sample| sample.summary.time <= self.snapshot.time).map(Arc::as_ref)
    }
}

impl Session {
    /// The vortex surfaces of each pane, if any are wanted.
    fn vortices(&self, request: &Request) -> Vec<VortexPicture> {
        let runs = self.panes.iter().map(|pane| &pane.run).filter(|run| run.config.setup.domain.dimension == 3);
        let flows = runs.map(|run| (&run.config.setup.domain, run.field(FieldName::Velocity)));
        request.vortices.map(|vortices| vortices.pictures(flows)).unwrap_or_default()
    }

    pub fn frame(&mut self, request: &Request) -> Frame {
        self.panes.iter_mut().for_each(|pane| pane.catch_up_on_changes());
        self.sample();
        let subtitles = subtitles(&self.panes.iter().map(|pane| &pane.run.config).collect::<Vec<_>>());
        let mut vortices = self.vortices(request).into_iter();
        let panes = self.panes.iter().zip(subtitles).map(|(pane, subtitle)| {
            let run = &pane.run;
            PaneFrame {
                method: MethodLabel::of(&run.config),
                subtitle,
                config: run.config.clone(),
                snapshot: Snapshot { vortices: vortices.next(), ..run.snapshot_of(request) },
                series: pane.series.clone(),
                marks: run
                    .schedule
                    .iter()
                    .filter(|entry| is_marked(&entry.event))
                    .map(|entry| entry.event.time)
                    .collect(),
                trouble: pane.trouble(),
            }
        });
        Frame {
            title: self.panes[0].run.start.title().to_owned(),
            description: self.panes[0].run.config.description.clone(),
            time: self.time(),
            horizon: self.panes.iter().map(|pane| pane.horizon).fold(0.0, f64::max),
            end: self.end(),
            span: self.span,
            panes: panes.collect(),
            revision: self.revision,
            can_undo: self.edits.can_undo(),
            can_redo: self.edits.can_redo(),
            history_bytes: self.panes.iter().map(|pane| pane.history.bytes()).sum(),
        }
    }
}

/// Whether an event changes a setting that bears on the flow.
fn is_marked(event: &Event) -> bool {
    event.changes.edits().iter().any(|edit| edit.key.section.is_physical() && !edit.key.is(Section::Time, "end"))
}

/// For each of `panes`, its kernel and the settings in which they differ.
pub fn subtitles(panes: &[&Config]) -> Vec<String> {
    let differences = differences(panes);
    let subtitle = |config: &&Config| {
        let own = differences.iter().filter_map(|(key, name)| Some(format!("{name} {}", config.text(key)?)));
        [config.setup.badge().2].into_iter().chain(own).collect::<Vec<_>>().join(", ")
    };
    panes.iter().map(subtitle).collect()
}

/// The keys on which `panes` disagree, beyond scheme and kernel, each with the words that go before its value.
fn differences(panes: &[&Config]) -> Vec<(String, String)> {
    let menus = panes[0].menus();
    let sections = ["domain.", "fluid.", "scalar.", "dye.", "time.", "coupling.", "body."];
    let is_told = |setting: &&Setting| {
        sections.iter().any(|section| setting.key.starts_with(section))
            && !matches!(setting.range, Range::Rows)
            && menus.iter().all(|menu| menu.key != setting.key)
    };
    let settings = SETTINGS.iter().filter(is_told).map(|setting| {
        let name =
            if setting.symbol.is_empty() { setting.label.to_lowercase() } else { format!("{} =", setting.symbol) };
        (setting.key.replace('*', "0"), name)
    });
    let parameters = panes[0].parameters().map(|name| (format!("parameters.{name}"), format!("{name} =")));
    let differs =
        |(key, _): &(String, String)| panes[1..].iter().any(|pane| pane.in_force(key) != panes[0].in_force(key));
    settings.chain(parameters).filter(differs).collect()
}
