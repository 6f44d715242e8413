//! `ibscope record`

use std::path::PathBuf;

use super::Options;
use crate::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  ibscope record leak -o leak.mp4 --seconds 10
  ibscope record drop -o drop.gif --size 640x360 --orbit 90";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Record {
    /// A scene file, an IB2d case, the name of a built-in scene, or a checkpoint
    scene: PathBuf,
    /// An .mp4, a .gif, a .png for a still of the end, or a folder for frames
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Width and height in pixels, up to 3840x2160
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: [u32; 2],
    /// Frames a second
    #[arg(long, value_name = "N", default_value_t = 30)]
    fps: u32,
    /// The clip's length, which covers the scene's whole time [default: the scene's view.duration]
    #[arg(long, value_name = "S")]
    seconds: Option<f64>,
    /// In 3D, turn the camera by this angle over the clip
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, allow_negative_numbers = true)]
    orbit: f64,
    /// Leave out the plots
    #[arg(long)]
    no_plots: bool,
    /// Leave out the scene's captions
    #[arg(long)]
    no_captions: bool,
    /// The colours
    #[cfg(feature = "gui")]
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    theme: crate::app::Theme,
    #[command(flatten)]
    options: Options,
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("write the width and height in pixels, as in 1920x1080")
}

impl Record {
    #[cfg(not(feature = "gui"))]
    pub fn execute(self) -> Result<()> {
        let remedy = "Build it again without --no-default-features";
        Err(Error::System(format!("this build cannot record, as it was made without the `gui` feature. {remedy}")))
    }

    #[cfg(feature = "gui")]
    pub fn execute(self) -> Result<()> {
        use super::output::{self, Progress};
        use crate::app::record::{Clip, Subject, record};
        use crate::sim::session::Session;

        self.options.start_threads()?;
        let mut session = Session::open(&self.scene, &self.options.changes)?;
        session.seek(0.0)?;
        let clip = Clip {
            path: self.output.clone(),
            size: self.size,
            rate: self.fps,
            seconds: self.seconds.unwrap_or_else(|| session.pacing(session.end()).seconds()),
            until: None,
            has_plots: !self.no_plots,
            has_captions: !self.no_captions,
            orbit: self.orbit,
            theme: self.theme,
        };
        let mut progress = Progress::new(self.output.display().to_string());
        let outcome = record(clip, Subject::Run(Box::new(session)), move |fraction| progress.set(fraction))?;
        let outcome =
            outcome.ok_or_else(|| Error::System("stopped before the first frame; nothing was written".to_owned()))?;
        outcome.warnings.iter().for_each(|warning| output::warn(warning));
        if outcome.size != self.size {
            output::note("H.264 needs an even width and height, so the size was rounded up.");
        }
        if outcome.instability.is_some() && outcome.path != self.output {
            output::note(format!("The run went unstable, so {} was left as it was.", self.output.display()));
        }
        output::print(&outcome)?;
        match outcome.instability {
            Some(instability) => Err(instability),
            None if outcome.is_cut_short => {
                Err(Error::System("stopped early; the clip holds the frames so far".to_owned()))
            }
            None => Ok(()),
        }
    }
}
