//! `ibscope validate`

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::output::{self, Progress};
use crate::error::{Error, Result};
use crate::host::files;
use crate::text::suggest;
use crate::validate::Lab;
use crate::validate::cases::{self, Case};
use crate::validate::claim::Results;
use crate::validate::report::{self, Section};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Validate {
    /// Run only this case, or those whose names start so [default: all]
    name: Option<String>,
    /// Use smaller grids and fewer runs
    #[arg(long)]
    quick: bool,
    /// Also write each figure's data and plot, each case's results, and report.md, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take the cases that the folder already holds from there, and run only the others
    #[arg(long, requires = "out")]
    resume: bool,
}

/// One case's results, as they are kept in the folder.
#[derive(Serialize, Deserialize)]
struct Kept {
    version: String,
    is_quick: bool,
    results: Results,
}

fn kept_path(folder: &Path, case: &Case) -> PathBuf {
    folder.join(format!("{}.json", case.name))
}

impl Validate {
    pub fn execute(self) -> Result<()> {
        let name = self.name.as_deref().unwrap_or_default();
        let chosen: Vec<_> = cases::all().filter(|case| case.name.starts_with(&name.to_lowercase())).collect();
        if chosen.is_empty() {
            let names: Vec<_> = cases::all().map(|case| case.name).collect();
            return Err(Error::Input(format!("there is no case `{name}`. {}", suggest(name, &names))));
        }
        self.out.as_deref().map(files::create_folder).transpose()?;
        let mut sections = Vec::new();
        for case in chosen {
            let Kept { is_quick, results, .. } = match self.kept(case)? {
                Some(kept) => kept,
                // Each case runs within the thread pool, so that no step waits for a sleeping thread.
                None => rayon::scope(|_| self.run(case))?,
            };
            output::print(sections.push_mut(Section { case, is_quick, results }).plain(output::table))?;
            if let Some(folder) = &self.out {
                files::write(&folder.join("report.md"), report::page(&sections).as_bytes())?;
            }
        }
        output::print(report::totals(&sections))?;
        let faults: Vec<_> = sections
            .iter()
            .flat_map(|section| section.faults().map(|row| format!("\n  {}: {}", section.case.name, row.measure)))
            .collect();
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Error::System(format!("these rows failed, or no longer reproduce:{}", faults.concat())))
        }
    }

    /// Under `--resume`, the results of an earlier run of this version. A full run serves for a quick one too.
    fn kept(&self, case: &Case) -> Result<Option<Kept>> {
        let path = self.out.as_deref().map(|folder| kept_path(folder, case));
        let Some(path) = path.filter(|path| self.resume && path.exists()) else { return Ok(None) };
        let kept: Kept = serde_json::from_str(&files::read_data(&path)?)
            .map_err(|cause| Error::reading(&path, format!("{cause}. Remove it, and the case is run again")))?;
        let serves = kept.version == VERSION && (self.quick || !kept.is_quick);
        Ok(serves.then_some(kept))
    }

    fn run(&self, case: &Case) -> Result<Kept> {
        let mut bar = Progress::new(case.name);
        let mut progress = |run: usize, fraction: f64| {
            bar.set_label(format!("{}, run {run}", case.name));
            bar.set(fraction);
        };
        let mut lab = Lab::new(self.quick, &mut progress);
        match (case.run)(&mut lab) {
            Err(failure @ Error::Unstable(_)) => {
                lab.own("Every run is stable", "none may fail").row(failure.to_string(), 1.0, ..=0.0);
            }
            outcome => outcome?,
        }
        let kept = Kept { version: VERSION.to_owned(), is_quick: self.quick, results: lab.results };
        if let Some(folder) = &self.out {
            lab.figures.iter().try_for_each(|figure| figure.write(folder))?;
            files::write(&kept_path(folder, case), &serde_json::to_vec_pretty(&kept).expect("plain data serialise"))?;
        }
        Ok(kept)
    }
}
