//! What menus and keys can ask for.

use egui::{Context, Key, KeyboardShortcut, Modifiers};
use strum::{EnumMessage, IntoEnumIterator};

use super::chooser::Purpose;
use super::exporting::ExportKind;
use super::page::Page;
use super::preferences::Preferences;
use super::run::SPEEDS;
use super::state::{Departure, Dialog, WindowState};
use super::tools::Tool;
use crate::app::Theme;
use crate::app::record::Recorder;
use crate::scene::editing::blank::Blank;
use crate::sim::session::worker::Command;

/// egui matches Ctrl+S when Ctrl+Shift+S is pressed, so of two actions on one key that with Shift comes first.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumIter, strum::EnumMessage)]
pub enum Action {
    #[strum(message = "Play or pause")]
    PlayOrPause,
    #[strum(message = "Take one step")]
    Step,
    #[strum(message = "Go back a little")]
    Back,
    #[strum(message = "Play faster")]
    Faster,
    #[strum(message = "Play slower")]
    Slower,
    #[strum(message = "Record…")]
    Record,
    #[strum(message = "Reset")]
    Reset,
    #[strum(message = "Redo")]
    Redo,
    #[strum(message = "Undo")]
    Undo,
    #[strum(message = "Edit the scene")]
    EditScene,
    #[strum(message = "New…")]
    New,
    #[strum(message = "Gallery of scenes")]
    Gallery,
    #[strum(message = "Open…")]
    Open,
    #[strum(message = "Open an IB2d case…")]
    OpenCase,
    #[strum(message = "Export for IBAMR…")]
    ExportStructures,
    #[strum(message = "Export results…")]
    ExportResults,
    #[strum(message = "Save scene as…")]
    SaveAs,
    #[strum(message = "Save scene")]
    Save,
    #[strum(message = "Save checkpoint…")]
    SaveCheckpoint,
    #[strum(message = "Next field")]
    NextField,
    #[strum(message = "Reset the camera")]
    Home,
    #[strum(message = "Show or hide the controls")]
    Controls,
    #[strum(message = "Presentation mode")]
    Present,
    #[strum(message = "Light or dark theme")]
    Theme,
    #[strum(message = "Next step of the lesson")]
    NextStep,
    #[strum(message = "Previous step of the lesson")]
    PreviousStep,
    #[strum(message = "Make the lesson's change")]
    Try,
    #[strum(message = "Keyboard shortcuts")]
    Help,
    #[strum(message = "Quit")]
    Quit,
}

impl Action {
    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    pub fn shortcut(self) -> KeyboardShortcut {
        let plain = |key| KeyboardShortcut::new(Modifiers::NONE, key);
        let command = |key| KeyboardShortcut::new(Modifiers::COMMAND, key);
        match self {
            Self::PlayOrPause => plain(Key::Space),
            Self::Step => plain(Key::ArrowRight),
            Self::Back => plain(Key::ArrowLeft),
            Self::Faster => plain(Key::ArrowUp),
            Self::Slower => plain(Key::ArrowDown),
            Self::Record => command(Key::R),
            Self::Reset => plain(Key::R),
            Self::Redo => KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z),
            Self::Undo => command(Key::Z),
            Self::EditScene => plain(Key::E),
            Self::New => command(Key::N),
            Self::Gallery => plain(Key::G),
            Self::Open => command(Key::O),
            Self::OpenCase => command(Key::I),
            Self::ExportStructures => KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, Key::E),
            Self::ExportResults => command(Key::E),
            Self::SaveAs => KeyboardShortcut::new(Modifiers::COMMAND | Modifiers::SHIFT, Key::S),
            Self::Save => command(Key::S),
            Self::SaveCheckpoint => command(Key::K),
            Self::NextField => plain(Key::F),
            Self::Home => plain(Key::H),
            Self::Controls => plain(Key::C),
            Self::Present => plain(Key::P),
            Self::Theme => plain(Key::T),
            Self::NextStep => plain(Key::PageDown),
            Self::PreviousStep => plain(Key::PageUp),
            Self::Try => plain(Key::Y),
            Self::Help => plain(Key::F1),
            Self::Quit => command(Key::Q),
        }
    }

    /// The shortcut that menus show, and any other that people are used to.
    pub fn shortcuts(self) -> impl Iterator<Item = KeyboardShortcut> {
        let other = (self == Self::Redo).then_some(KeyboardShortcut::new(Modifiers::COMMAND, Key::Y));
        [self.shortcut()].into_iter().chain(other)
    }
}

impl WindowState {
    /// Keys go to a control that has the focus, and otherwise here.
    pub fn follow_keys(&mut self, context: &Context, recorder: &Recorder) {
        // Esc takes the focus from a text field before this runs, and is meant for that field alone.
        if context.egui_wants_keyboard_input() || self.controls.entries.is_typing() {
            return;
        }
        let is_asked_for =
            |action: &Action| action.shortcuts().any(|keys| context.input_mut(|input| input.consume_shortcut(&keys)));
        for action in Action::iter().filter(is_asked_for) {
            self.act(action, recorder);
        }
        let is_pressed = |key| context.input(|input| input.key_pressed(key));
        if let Some((tool, _)) = Tool::on_offer(&self.run).find(|&(_, key)| is_pressed(key)) {
            self.tools.tool = tool;
        }
        if is_pressed(Key::Escape) && self.page.take().is_none() {
            self.selection = Default::default();
            self.is_editing_scene = false;
            (self.is_presenting, self.tools.tool, self.notice) = (false, Tool::Look, None);
        }
    }

    /// Whether `action` has anything to act on.
    pub fn can(&self, action: Action) -> bool {
        match action {
            Action::Undo => self.run.frame.can_undo,
            Action::Redo => self.run.frame.can_redo,
            _ => true,
        }
    }

    pub fn act(&mut self, action: Action, recorder: &Recorder) {
        let run = &mut self.run;
        match action {
            Action::PlayOrPause => run.send(Command::PlayOrPause),
            Action::Step => run.send(Command::Step),
            Action::Back => {
                run.send(Command::Seek(run.playback.heading_for.unwrap_or(run.frame.time) - run.frame.span / 50.0))
            }
            Action::Faster => run.speed = (run.speed + 1).min(SPEEDS.len() - 1),
            Action::Slower => run.speed = run.speed.saturating_sub(1),
            Action::Reset => run.send(Command::Reset),
            Action::Undo => run.send(Command::Undo),
            Action::Redo => run.send(Command::Redo),
            Action::EditScene => self.is_editing_scene ^= true,
            Action::Record if recorder.job.is_some() => {}
            Action::Record => self.ask_about_recording(),
            Action::New => self.dialog = Some(Dialog::New(Blank::USUAL[0].1)),
            Action::Gallery => self.page = (self.page != Some(Page::Gallery)).then_some(Page::Gallery),
            Action::Open => self.choose(Purpose::Open),
            Action::OpenCase => self.choose(Purpose::OpenCase),
            Action::ExportResults | Action::ExportStructures if self.exporter.is_busy() => {}
            Action::ExportResults => self.choose(Purpose::Export(ExportKind::Results)),
            Action::ExportStructures => self.choose(Purpose::Export(ExportKind::Structures)),
            Action::Save => self.save(),
            Action::SaveAs => self.choose(Purpose::SaveScene),
            Action::SaveCheckpoint => self.choose(Purpose::SaveCheckpoint),
            Action::NextField => {
                let following = {
                    let fields = run.frame.config().setup.fields();
                    fields.iter().chain(&fields).copied().skip_while(|&field| field != run.view.field).nth(1)
                };
                super::display::show_field(run, following.unwrap_or(run.view.field));
            }
            Action::Home => super::camera::reset(run),
            Action::Controls => self.has_controls ^= true,
            Action::Present => self.is_presenting ^= true,
            Action::Theme => {
                self.theme = if self.theme == Theme::Dark { Theme::Light } else { Theme::Dark };
                Preferences::update(|preferences| preferences.theme = self.theme);
            }
            Action::NextStep => self.turn_page(1),
            Action::PreviousStep => self.turn_page(-1),
            Action::Try => self.accept_invitation(),
            Action::Help => self.dialog = Some(Dialog::Shortcuts),
            Action::Quit => self.depart(Departure::Quit),
        }
    }
}
