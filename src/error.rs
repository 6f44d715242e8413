//! The one error type, and the exit status that each kind maps to.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// Anything that can go wrong. The message names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scene, a change or a file that cannot be used as it is.
    #[error("{0}")]
    Input(String),
    /// The run went unstable, and stands at its last good state.
    #[error("{0}")]
    Unstable(Instability),
    /// The surroundings failed: a full disk, a missing graphics adapter.
    #[error("{0}")]
    System(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Bad input in the file `name`, and on one `line` of it if that is known.
    pub(crate) fn at(name: impl fmt::Display, line: Option<usize>, message: impl fmt::Display) -> Self {
        let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
        Self::Input(format!("{name}{line}: {message}"))
    }

    pub(crate) fn reading(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        let path = path.display();
        Self::System(format!("cannot write {path}: {cause}. Choose a place that you can write to"))
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::System(_) => 1,
            Self::Input(_) => 2,
            Self::Unstable(_) => 3,
        }
    }
}

/// Why a run stopped, and how to go on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Instability {
    pub(crate) limit: Limit,
    /// The time of the last good state.
    pub time: f64,
    /// The time step that failed.
    pub step: f64,
    /// A time step to try instead.
    pub suggested_step: f64,
}

/// The explicit terms, each of which bounds the time step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Limit {
    Stiffness,
    Advection,
    Drag,
}

impl fmt::Display for Instability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self.limit {
            Limit::Stiffness => "the body vibrates faster than a step can follow",
            Limit::Drag => "so many particles change the fluid's velocity faster than a step can follow",
            Limit::Advection => "the flow crosses too much of a cell in a step",
        };
        write!(
            f,
            "the run went unstable after t = {}: Δt = {} breaks the {} limit ({cause}). Try time.step = {}",
            crate::text::number(self.time),
            crate::text::number(self.step),
            self.limit,
            crate::text::number(self.suggested_step),
        )
    }
}
