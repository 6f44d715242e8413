//! `ibscope [SCENE]`: the window, or its comparison in the terminal where no window can open.

use std::path::PathBuf;

use super::{Options, check_for_mistyped_command, compare, output};
use crate::error::Result;
use crate::scene::Scene;

#[derive(clap::Args)]
pub struct Window {
    /// A scene file, the name of a built-in scene, or a checkpoint
    #[arg(default_value = "leak")]
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Window {
    pub fn execute(self) -> Result<()> {
        check_for_mistyped_command(&self.scene)?;
        let scene = self.options.scene(&self.scene)?;
        self.in_terminal(&scene, "this build has no window, as it was made without the `gui` feature")
    }

    fn in_terminal(&self, scene: &Scene, reason: &str) -> Result<()> {
        output::note(format!("No window: {reason}. Running the scene in the terminal instead."));
        output::print(format!("{}\n{}\n", scene.title(), scene.config.description))?;
        let runs = if scene.compare.is_empty() { vec![(Vec::new(), scene.clone())] } else { compare::listed(scene)? };
        self.options.on_threads(|| compare::compare(&runs, None, false))
    }
}
