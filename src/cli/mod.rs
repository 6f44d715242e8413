//! The command line, one file for each subcommand.

mod bench;
mod compare;
mod completions;
mod export;
mod import;
mod list;
mod output;
mod record;
mod run;
mod validate;
mod window;

use std::path::Path;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::scene::{Change, Scene, UncheckedScene, builtin};

const EXAMPLES: &str = "\
Examples:
  ibscope                          Watch IBMAC leak and DFIB hold
  ibscope resonance                Open another scene, by name or file
  ibscope run circle --set coupling.scheme=ibmac --json
  ibscope compare circle --vary coupling.kernel=peskin4,gauss6
  ibscope run ellipse --out results --vtk
  ibscope record leak -o leak.mp4 --seconds 10
  ibscope import my-ib2d-case -o case.toml

Exit status: 0 done, 2 bad input, 3 the run went unstable, 1 anything else.";

/// A sandbox for immersed boundary methods. Without a command, it opens the window.
#[derive(Parser)]
#[command(name = "ibscope", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Window,
}

#[derive(Subcommand)]
enum Command {
    /// List the built-in scenes
    List(list::List),
    /// Run a scene with its own settings, or continue a checkpoint
    Run(run::Run),
    /// Run the scene's `compare` list, or every combination of some values
    Compare(compare::Compare),
    /// Rerun published experiments, and print each claim beside our figure
    Validate(validate::Validate),
    /// Time a step, phase by phase, beside its Fourier transforms alone
    Bench(bench::Bench),
    /// Make a video, a GIF or a picture of a scene; it needs no display
    Record(record::Record),
    /// Turn an IB2d case or IBAMR's structure files into a scene that compares its scheme with DFIB
    Import(import::Import),
    /// Write a scene's bodies as IBAMR's structure files
    Export(export::Export),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Completions),
}

/// The options of every command that takes a scene.
#[derive(Args)]
struct Options {
    /// Change a key of the scene, as in coupling.scheme=ibmac; repeat for more
    #[arg(long = "set", value_name = "KEY=VALUE")]
    changes: Vec<Change>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Options {
    fn scene(&self, path: &Path) -> Result<Scene> {
        UncheckedScene::load(path)?.with(&self.changes)
    }

    /// Sizes the thread pool that the solver uses.
    fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().map_err(|cause| Error::System(format!("cannot start threads: {cause}. Try --threads 1")))
    }

    /// Runs `work` within that pool, so that no step has to wait for a sleeping thread to pick it up.
    fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.start_threads()?;
        rayon::scope(|_| work())
    }
}

/// Runs the program with the arguments of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => cli.window.execute(),
        Some(Command::List(command)) => command.execute(),
        Some(Command::Run(command)) => command.execute(),
        Some(Command::Compare(command)) => command.execute(),
        Some(Command::Validate(command)) => command.execute(),
        Some(Command::Bench(command)) => command.execute(),
        Some(Command::Record(command)) => command.execute(),
        Some(Command::Import(command)) => command.execute(),
        Some(Command::Export(command)) => command.execute(),
        Some(Command::Completions(command)) => command.execute(),
    };
    for warning in crate::host::files::take_warnings() {
        output::note(format!("warning: {warning}"));
    }
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format!("error: {error}"));
            if !crate::host::system::has_terminal() {
                crate::host::system::show_error(&error.to_string());
            }
            ExitCode::from(error.exit_status())
        }
    }
}

/// Refuses a word that is no scene but is nearer to a command than to any scene.
fn check_for_mistyped_command(word: &Path) -> Result<()> {
    let (command, text) = (Cli::command(), word.to_string_lossy());
    let is_scene = word.exists() || builtin::find(&text).is_some();
    match command.get_subcommands().find(|known| !is_scene && strsim::damerau_levenshtein(known.get_name(), &text) <= 1)
    {
        Some(known) => {
            Err(Error::Input(format!("`{text}` is no command or scene. Did you mean `{}`?", known.get_name())))
        }
        None => Ok(()),
    }
}
