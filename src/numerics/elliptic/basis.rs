//! The eigenvectors of the second difference along one axis, as a transform of the rows of an array.

use super::dense::Dense;
use super::line::{Direction, Line};
use super::waves::{Waves, Workspace};
use crate::numerics::parallel::LANES;

pub struct Basis {
    /// The eigenvalues of the second difference. None is positive.
    pub eigenvalues: Vec<f64>,
    kind: Kind,
}

enum Kind {
    Waves(Waves),
    Dense(Dense),
}

impl Basis {
    pub fn new(line: &Line) -> Self {
        if line.axis.is_uniform {
            let (waves, eigenvalues) = Waves::new(line);
            Self { eigenvalues, kind: Kind::Waves(waves) }
        } else {
            let (dense, eigenvalues) = Dense::new(line);
            Self { eigenvalues, kind: Kind::Dense(dense) }
        }
    }

    /// The distance from one row to the next in the arrays that are transformed: a whole number of groups of lanes.
    pub fn pitch(&self) -> usize {
        self.eigenvalues.len().next_multiple_of(LANES)
    }

    /// How many rows are best transformed at a time.
    pub fn batch(&self) -> usize {
        match self.kind {
            Kind::Waves(_) => Waves::BATCH,
            Kind::Dense(_) => Dense::BATCH,
        }
    }

    /// What each thread needs for [`transform`](Self::transform).
    pub fn workspace(&self) -> Workspace {
        match &self.kind {
            Kind::Waves(waves) => waves.workspace(),
            Kind::Dense(_) => Workspace::new(0, 0),
        }
    }

    /// Takes each row of `from` to its modes or back, into `to`. `from` may be overwritten, but padding is not touched.
    pub fn transform(&self, direction: Direction, from: &mut [f64], to: &mut [f64], workspace: &mut Workspace) {
        match &self.kind {
            Kind::Waves(waves) => waves.transform(direction, self.pitch(), from, to, workspace),
            Kind::Dense(dense) => dense.transform(direction, self.pitch(), from, to),
        }
    }
}
