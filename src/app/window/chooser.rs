//! Getting a path from the user: through the system's dialog on a thread of its own, or typed.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use bevy::log::tracing_subscriber::layer::Context;
use bevy::log::tracing_subscriber::{Layer, Registry};
use bevy::log::{BoxedLayer, tracing};
use egui::{Key, TextEdit, Ui};

use super::exporting::ExportKind;
use crate::export::video::{self, Format};
use crate::host::threads::spawn;
use crate::scene::import::{CURVE_ENDINGS, MESH_ENDINGS};
use crate::sim::checkpoint;
use crate::sim::session::worker::Waker;

/// A dialog that closes sooner than this never opened: no user cancels so fast.
const TOO_SOON: Duration = Duration::from_millis(400);

/// rfd answers a failure as it does Cancel, and tells them apart only in the log.
static HAS_LOGGED_FAILURE: AtomicBool = AtomicBool::new(false);

pub fn watch_dialogs(_: &mut bevy::app::App) -> Option<BoxedLayer> {
    struct Watch;
    impl Layer<Registry> for Watch {
        fn on_event(&self, event: &tracing::Event, _: Context<Registry>) {
            event.record(&mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
                // When only the portal fails, rfd goes on to zenity.
                let is_final = |target: String| target.starts_with("\"rfd") && !target.contains("::portal::");
                if field.name() == "log.target" && is_final(format!("{value:?}")) {
                    HAS_LOGGED_FAILURE.store(true, Ordering::Relaxed);
                }
            });
        }
    }
    Some(Box::new(Watch))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Open,
    OpenCase,
    OpenLesson,
    SaveScene,
    SaveCheckpoint,
    SaveStudy,
    Record(Format),
    Export(ExportKind),
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a scene, checkpoint, curve or mesh",
            Self::OpenCase => "Open the folder of an IB2d case",
            Self::OpenLesson => "Open a lesson",
            Self::SaveScene => "Save the scene",
            Self::SaveCheckpoint => "Save a checkpoint",
            Self::SaveStudy => "Save the study as SVG, with a CSV file beside it",
            Self::Record(_) => "Record",
            Self::Export(ExportKind::Results) => "Export results to a folder",
            Self::Export(ExportKind::Structures) => "Export for IBAMR to a folder",
        }
    }

    /// The ending of a new file's name. Opening has none, and that of a folder is empty.
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Open | Self::OpenCase | Self::OpenLesson => None,
            Self::Export(_) => Some(""),
            Self::SaveScene => Some("toml"),
            Self::SaveStudy => Some("svg"),
            Self::SaveCheckpoint => Some(checkpoint::EXTENSION),
            Self::Record(format) => Some(format.extension()),
        }
    }
}

pub enum Answer {
    Path(PathBuf),
    Cancelled,
    Unavailable,
}

pub struct Chooser {
    pub purpose: Purpose,
    pub typed: String,
    /// The answer of the system's dialog, while that is open.
    pending: Option<Receiver<Answer>>,
    is_unavailable: bool,
    wants_focus: bool,
}

impl Chooser {
    pub fn new(purpose: Purpose, suggestion: &Path) -> Self {
        Self {
            purpose,
            typed: suggestion.display().to_string(),
            pending: None,
            is_unavailable: false,
            wants_focus: true,
        }
    }

    /// Opens the system's dialog.
    pub fn browse(&mut self, wake: &Waker) {
        let (path, (sender, answer), wake) = (self.path(), mpsc::channel(), wake.clone());
        let dialog = rfd::AsyncFileDialog::new().set_title(self.purpose.title());
        let dialog = match std::path::absolute(crate::host::files::folder_of(&path)) {
            Ok(folder) => dialog.set_directory(folder),
            Err(_) => dialog,
        };
        HAS_LOGGED_FAILURE.store(false, Ordering::Relaxed);
        let asked = Instant::now();
        let choice: std::pin::Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> =
            match self.purpose.extension() {
                None if self.purpose == Purpose::OpenCase => Box::pin(dialog.pick_folder()),
                // macOS has no list of filters to pick from: it would merge them, and grey out a case's `input2d`.
                None if cfg!(target_os = "macos") => Box::pin(dialog.pick_file()),
                None => Box::pin(
                    dialog
                        .add_filter("ibscope", &["toml", checkpoint::EXTENSION])
                        .add_filter("Curves and meshes", &[&CURVE_ENDINGS[..], &MESH_ENDINGS].concat())
                        .add_filter("Structures of IBAMR or IB2d", &["vertex"])
                        .add_filter("All files", &["*"])
                        .pick_file(),
                ),
                Some("") => Box::pin(dialog.pick_folder()),
                Some(ending) => {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    Box::pin(dialog.add_filter(ending, &[ending]).set_file_name(name).save_file())
                }
            };
        let thread = spawn("dialog", move || {
            let answer = match bevy::tasks::block_on(choice) {
                Some(file) => Answer::Path(file.into()),
                None if HAS_LOGGED_FAILURE.load(Ordering::Relaxed) || asked.elapsed() < TOO_SOON => Answer::Unavailable,
                None => Answer::Cancelled,
            };
            sender.send(answer).into_iter().for_each(|()| wake());
        });
        (self.pending, self.is_unavailable) = (thread.is_ok().then_some(answer), thread.is_err());
    }

    /// The system's answer, once.
    pub fn poll(&mut self) -> Option<Answer> {
        let answer = self.pending.as_ref()?.try_recv().ok()?;
        (self.pending, self.is_unavailable) = (None, matches!(answer, Answer::Unavailable));
        if let Answer::Path(path) = &answer {
            self.typed = path.display().to_string();
        }
        Some(answer)
    }

    /// The typed path. `~` is the home folder, and a new file without an ending gets the usual one.
    pub fn path(&self) -> PathBuf {
        // File managers copy a path in quotes.
        let typed = self.typed.trim().trim_matches('"');
        let at_home = typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = at_home.unwrap_or_else(|| typed.into());
        match self.purpose.extension() {
            Some(ending) if path.extension().is_none() && !ending.is_empty() => path.with_extension(ending),
            _ => path,
        }
    }

    /// Whether going ahead would write over something.
    pub fn would_replace(&self) -> bool {
        match self.purpose {
            Purpose::Export(_) => self.path().read_dir().is_ok_and(|mut entries| entries.next().is_some()),
            Purpose::SaveStudy => self.path().exists() || self.path().with_extension("csv").exists(),
            purpose => purpose.extension().is_some() && video::is_taken(&self.path()),
        }
    }

    /// What would be written over.
    fn taken(&self) -> PathBuf {
        let path = self.path();
        if self.purpose == Purpose::SaveStudy && !path.exists() { path.with_extension("csv") } else { path }
    }

    /// Shows the field to type in, and says whether Enter was pressed there. Enter never replaces a file.
    pub fn show(&mut self, ui: &mut Ui, wake: &Waker) -> bool {
        let field = ui.horizontal(|ui| {
            let mut field = TextEdit::singleline(&mut self.typed)
                .hint_text("Path")
                .desired_width(ui.available_width() - 92.0)
                .show(ui);
            if std::mem::take(&mut self.wants_focus) {
                field.response.request_focus();
                field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
                field.state.store(ui.ctx(), field.response.id);
            }
            if ui.add_enabled(self.pending.is_none(), egui::Button::new("Browse…")).clicked() {
                self.browse(wake);
            }
            field.response.lost_focus()
        });
        if self.pending.is_some() {
            ui.weak("Choose in the system's dialog, or type a path here.");
        } else if self.is_unavailable {
            ui.weak("The system has no file dialog to offer. Type a path.");
        }
        if self.would_replace() {
            ui.colored_label(ui.visuals().error_fg_color, format!("{} exists already.", self.taken().display()));
        }
        field.inner && ui.input(|input| input.key_pressed(Key::Enter)) && !self.would_replace()
    }
}
