//! `ibscope list`

use super::output;
use crate::error::Result;
use crate::scene::{BUILT_IN, Scene};

#[derive(clap::Args)]
pub struct List {
    /// Print this built-in scene's file, as a start for your own
    #[arg(value_name = "SCENE")]
    name: Option<String>,
}

impl List {
    pub fn execute(self) -> Result<()> {
        if let Some(name) = self.name {
            return output::print(Scene::built_in(&name)?.to_toml().trim_end());
        }
        let row = |&(name, _): &(&str, &str)| {
            let scene = Scene::built_in(name)?;
            Ok(vec![name.to_owned(), format!("{}D", scene.config.setup.domain.dimension), scene.title().to_owned()])
        };
        output::print(output::table(&BUILT_IN.iter().map(row).collect::<Result<Vec<_>>>()?))
    }
}
