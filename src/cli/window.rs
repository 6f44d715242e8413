//! `ibscope [SCENE]`: the window, or its comparison in the terminal where no window can open.

use std::path::PathBuf;

use super::{Options, check_for_mistyped_command, compare, output};
use crate::error::{Error, Result};
use crate::sim::checkpoint;

#[derive(clap::Args)]
pub struct Window {
    /// A scene file, the name of a built-in scene, a checkpoint, an IB2d case, or a curve or mesh
    #[arg(default_value = "leak")]
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Window {
    pub fn execute(self) -> Result<()> {
        check_for_mistyped_command(&self.scene)?;
        self.options.start_threads()?;
        self.open()
    }

    #[cfg(feature = "gui")]
    fn open(&self) -> Result<()> {
        crate::host::system::leave_own_console();
        // Bad input is refused before any window appears.
        let session = crate::sim::session::Session::open(&self.scene, &self.options.changes)?;
        match crate::app::window::Opening::prepare() {
            Ok(window) => window.run(session, &self.scene, &self.options.changes),
            Err(reason) => self.in_terminal(&reason),
        }
    }

    #[cfg(not(feature = "gui"))]
    fn open(&self) -> Result<()> {
        self.in_terminal("this build was made without the `gui` feature")
    }

    fn in_terminal(&self, reason: &str) -> Result<()> {
        if !crate::host::system::has_terminal() {
            return Err(Error::System(format!("no window: {reason}")));
        }
        if checkpoint::is_checkpoint(&self.scene) {
            let name = self.scene.display();
            return Err(Error::System(format!(
                "no window: {reason}. Continue the checkpoint with `ibscope run {name}`"
            )));
        }
        let scene = &self.options.scene(&self.scene)?;
        output::note(format!("No window: {reason}. Running the scene in the terminal instead."));
        output::print(format!("{}\n{}\n", scene.title(), scene.config.description))?;
        let runs = if scene.compare.is_empty() { vec![(Vec::new(), scene.clone())] } else { compare::listed(scene)? };
        rayon::scope(|_| compare::compare(&runs, None, false, |_, _| {}))
    }
}
