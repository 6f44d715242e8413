//! Guided steps, each a scene with a few sentences and one change to try. See `docs/lessons.md`.

use std::path::Path;

use serde::Deserialize;
use toml::{Spanned, Table};

use super::change::Change;
use super::equation::Term;
use super::text::join_dotted_keys;
use super::{Scene, VERSION};
use crate::error::{Error, Result};
use crate::host::files;
use crate::input::reader::line_at;

macro_rules! lessons {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../assets/lessons/", $name, ".toml")))),*]
    };
}

/// The name and text of each built-in lesson, in the order of teaching.
static BUILT_IN: &[(&str, &str)] = lessons![
    "method",
    "leak",
    "markers",
    "cause",
    "cure",
    "kernels",
    "stiffness",
    "resonance",
    "swimming",
    "3d",
    "projection",
    "forcing",
    "sides",
    "particles"
];

#[derive(Clone, Debug)]
pub struct Lesson {
    pub title: String,
    pub summary: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub title: String,
    pub text: String,
    /// Each equation's TeX, with the tree that it parses to.
    pub equations: Vec<(String, Term)>,
    /// The scene that the step shows, with its `compare` list and its view.
    pub scene: Scene,
    pub invitation: Option<Invitation>,
}

/// The one change that a step invites.
#[derive(Clone, Debug)]
pub struct Invitation {
    pub text: String,
    pub changes: Vec<Change>,
    /// The one pane that the change applies to. With `None` it applies to all panes.
    pub pane: Option<usize>,
    /// Whether the step starts again with the changes made at time zero, or else goes on from where it is.
    pub restarts: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenLesson {
    version: Option<usize>,
    title: String,
    #[serde(default)]
    summary: String,
    step: Vec<Spanned<WrittenStep>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenStep {
    title: String,
    text: String,
    #[serde(default)]
    equations: Vec<Spanned<String>>,
    scene: Spanned<String>,
    set: Option<Spanned<Table>>,
    #[serde(rename = "try")]
    invitation: Option<Spanned<WrittenInvitation>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenInvitation {
    text: String,
    set: Table,
    pane: Option<usize>,
    #[serde(default)]
    restart: bool,
}

/// Joins the lines of each paragraph, so that text may be wrapped in its file.
fn unwrapped(text: &str) -> String {
    let lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
    lines.split(|line| line.is_empty()).map(|paragraph| paragraph.join(" ")).collect::<Vec<_>>().join("\n\n")
}

impl Lesson {
    pub fn built_in() -> Vec<Self> {
        BUILT_IN
            .iter()
            .map(|(name, text)| Self::parse(name, text, None).expect("a test reads every built-in lesson"))
            .collect()
    }

    /// Opens a lesson file. The paths of its scenes start at its folder.
    pub fn load(path: &Path) -> Result<Self> {
        let (text, warning) = files::read_text(path)?;
        let lesson = Self::parse(&path.display().to_string(), &text, path.parent())?;
        warning.into_iter().for_each(|warning| lesson.steps[0].scene.config.attachments.warn(warning));
        Ok(lesson)
    }

    fn parse(name: &str, text: &str, folder: Option<&Path>) -> Result<Self> {
        let at = |offset: usize, message: &dyn std::fmt::Display| Error::at(name, Some(line_at(text, offset)), message);
        let written: WrittenLesson =
            toml::from_str(text).map_err(|fault| at(fault.span().map_or(0, |span| span.start), &fault.message()))?;
        if written.version > Some(VERSION) {
            return Err(at(
                0,
                &format!("the lesson is newer than version {VERSION}, which this program reads. Update ibscope"),
            ));
        }
        if written.step.is_empty() {
            return Err(at(0, &"the lesson has no steps. Start each with [[step]]"));
        }
        let document = toml_edit::Document::parse(text).ok();
        let step = |(index, step): (usize, Spanned<WrittenStep>)| {
            let mut step = step.into_inner();
            let item = document.as_ref().and_then(|document| document.get("step")?.get(index));
            if let Some(set) = &mut step.set {
                join_dotted_keys(set.get_mut(), item.and_then(|step| step.get("set")));
            }
            if let Some(invitation) = &mut step.invitation {
                join_dotted_keys(&mut invitation.get_mut().set, item.and_then(|step| step.get("try")?.get("set")));
            }
            let source = step.scene.get_ref();
            let file = folder.map(|folder| files::find(folder, source)).transpose()?;
            let file = file.filter(|file| {
                file.is_file() || file.extension().is_some() || file.is_dir() && Scene::means_folder(file, source)
            });
            let scene = file.map_or_else(|| Scene::built_in(source), Scene::load);
            let mut scene = scene.map_err(|error| at(step.scene.span().start, &error))?;
            if let Some(set) = &step.set {
                let changed =
                    scene.with(&Change::all_of(set.get_ref())).and_then(|scene| scene.compared().map(|_| scene));
                scene = changed.map_err(|error| at(set.span().start, &error))?;
            }
            let invitation = step.invitation.map(|written| {
                Invitation::read(written.get_ref(), &scene).map_err(|error| at(written.span().start, &error))
            });
            let equation = |written: &Spanned<String>| match Term::parse(written.get_ref()) {
                Ok(term) => Ok((written.get_ref().clone(), term)),
                Err(fault) => Err(at(written.span().start, &format!("equations: {fault}"))),
            };
            let equations = step.equations.iter().map(equation).collect::<Result<_>>()?;
            Ok(Step {
                title: step.title,
                text: unwrapped(&step.text),
                equations,
                invitation: invitation.transpose()?,
                scene,
            })
        };
        let steps = written.step.into_iter().enumerate().map(step).collect::<Result<_>>()?;
        Ok(Self { title: written.title, summary: unwrapped(&written.summary), steps })
    }
}

impl Invitation {
    fn read(written: &WrittenInvitation, scene: &Scene) -> Result<Self> {
        let invitation = Self {
            text: unwrapped(&written.text),
            changes: Change::all_of(&written.set),
            pane: written.pane,
            restarts: written.restart,
        };
        let panes = scene.compared()?;
        if invitation.pane.is_some_and(|pane| pane >= panes.len()) {
            return Err(Error::Input(format!("try.pane: the scene has {} panes, counted from 0", panes.len())));
        }
        for (_, pane) in panes.iter().enumerate().filter(|&(index, _)| invitation.applies_to(index)) {
            pane.config.after(&invitation.changes)?;
        }
        Ok(invitation)
    }

    pub fn applies_to(&self, pane: usize) -> bool {
        self.pane.is_none_or(|only| only == pane)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_teachers_lesson_finds_its_scene_beside_it_and_mistakes_have_their_line() {
        let folder = tempfile::tempdir().unwrap();
        Scene::built_in("circle").unwrap().save(folder.path().join("mine.toml")).unwrap();
        let good = "title = 'T'\n[[step]]\ntitle = 'S'\ntext = '''a\nb\n\nc'''\nscene = 'mine.toml'\nset = { time.end = 3 }\n\
                    try = { text = 'go', set = { 'coupling.scheme' = 'ibmac' } }";
        let load = |text: &str| {
            files::write(&folder.path().join("lesson.toml"), text.as_bytes()).unwrap();
            Lesson::load(&folder.path().join("lesson.toml"))
        };
        let step = &load(good).unwrap().steps[0];
        assert_eq!((&step.text[..], step.scene.config.setup.end), ("a b\n\nc", 3.0));
        for (from, to, line, words) in [
            ("title = 'S'", "titel = 'S'", 3, "`title`"),
            ("mine.toml", "yours.toml", 8, "yours.toml"),
            ("time.end", "time.ned", 9, "`end`"),
            ("scene =", "equations = ['\\nabal u']\nscene =", 8, "`nabla`"),
            ("scene =", "equations = ['x^{2']\nscene =", 8, "not closed"),
            ("ibmac", "ibmak", 10, "`ibmac`"),
        ] {
            let message = load(&good.replace(from, to)).unwrap_err().to_string();
            assert!(message.contains(&format!("lesson.toml, line {line}: ")) && message.contains(words), "{message}");
        }
    }
}
