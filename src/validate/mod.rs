//! Published experiments, run again. A family of methods adds its cases to [`cases::SOURCES`].
//!
//! A bound comes from the source or from a derivation, and never from our own result.

mod bao;
pub mod bench;
mod benchmarks;
pub mod cases;
pub mod claim;
mod eldredge;
mod findings;
#[cfg(test)]
mod lessons;
mod martin;
mod peskin;
pub mod report;
mod yang;

use self::claim::{Claim, Origin, Results, Table};
use crate::error::Result;
use crate::export::figure::Figure;
use crate::numerics::vector::{Point, Vector};
use crate::observe::quantity::Quantity;
use crate::observe::snapshot::Request;
use crate::scene::Scene;
use crate::sim::Simulation;

/// Where a case runs its scenes and leaves its results.
pub struct Lab<'a> {
    /// Whether to use smaller grids, shorter runs or fewer of them.
    pub is_quick: bool,
    pub results: Results,
    pub figures: Vec<Figure>,
    /// Told the number of each run, counted from 1, and the fraction of it that is done.
    progress: &'a mut dyn FnMut(usize, f64),
    runs: usize,
}

impl<'a> Lab<'a> {
    pub fn new(is_quick: bool, progress: &'a mut dyn FnMut(usize, f64)) -> Self {
        Self { is_quick, results: Results::default(), figures: Vec::new(), progress, runs: 0 }
    }

    /// Runs a built-in scene with `changes`, and looks at it at the end of each of `intervals` even spans of time.
    pub fn observe<T>(
        &mut self,
        scene: &str,
        changes: &str,
        intervals: u32,
        mut look: impl FnMut(&Simulation) -> T,
    ) -> Result<Vec<T>> {
        let mut run = Simulation::new(&Scene::variant(scene, changes)?)?;
        let end = run.config().setup.end;
        self.runs += 1;
        let interval = |index: u32| {
            let fraction = f64::from(index) / f64::from(intervals);
            run.run_until(fraction * end)?;
            (self.progress)(self.runs, fraction);
            Ok(look(&run))
        };
        (1..=intervals).map(interval).collect()
    }

    /// The same, for a look at the end alone.
    pub fn finish<T>(&mut self, scene: &str, changes: &str, mut look: impl FnMut(&Simulation) -> T) -> Result<T> {
        let mut looks = self.observe(scene, changes, 50, |run| run.is_finished().then(|| look(run)))?;
        Ok(looks.pop().flatten().expect("the last span ends with the run"))
    }

    /// Opens a claim that the source makes at `place`. Its own words are in quotation marks.
    pub fn claim(&mut self, words: impl Into<String>, place: &str) -> &mut Claim {
        let origin = Origin::Source { place: place.to_owned() };
        self.results.claims.push_mut(Claim { words: words.into(), origin, rows: Vec::new() })
    }

    /// Opens a check of our own, whose bounds come from `basis`.
    pub fn own(&mut self, words: impl Into<String>, basis: &str) -> &mut Claim {
        let origin = Origin::Own { basis: basis.to_owned() };
        self.results.claims.push_mut(Claim { words: words.into(), origin, rows: Vec::new() })
    }

    /// Opens a table. The first of its `heads` is that of the rows' labels.
    pub fn table(&mut self, title: impl Into<String>, heads: &[&str]) -> &mut Table {
        let heads = heads.iter().map(|&head| head.to_owned()).collect();
        self.results.tables.push_mut(Table { title: title.into(), heads, rows: Vec::new() })
    }
}

/// A field of a 2D run, with the places where the solver keeps it.
fn field(run: &Simulation, quantity: Quantity) -> Vec<(Point<3>, f64)> {
    let snapshot = run.snapshot_of(&Request { field: Some(quantity), ..Request::default() });
    snapshot.field().map(|(at, value)| (Vector(at), f64::from(value))).collect()
}

/// The L¹, L² and maximum norms of `errors`, the first two as means.
fn norms(errors: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let sizes: Vec<f64> = errors.into_iter().map(f64::abs).collect();
    let mean = |power: i32| sizes.iter().map(|size| size.powi(power)).sum::<f64>() / sizes.len() as f64;
    [mean(1), mean(2).sqrt(), largest(sizes.iter().copied())]
}

/// The largest of `values`; not a number if any is not, or if there is none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(|a, b| if a > b || a.is_nan() { a } else { b }).unwrap_or(f64::NAN)
}

pub fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    -largest(values.into_iter().map(|value| -value))
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::validate::report::Outcome::{self, *};

    #[test]
    fn a_row_has_its_outcome_and_fails_on_a_figure_that_is_missing() {
        let mut progress = |_, _| {};
        let mut lab = Lab::new(true, &mut progress);
        let values = [1.5, 2.5, largest([1.0, f64::NAN, 1.5]), smallest([]), f64::NEG_INFINITY];
        let outcomes = |claim: &mut Claim| {
            values.iter().for_each(|&value| _ = claim.row("", value, ..2.0));
            claim.rows.iter().map(|row| Outcome::of(claim, row)).collect::<Vec<_>>()
        };
        assert_eq!(outcomes(lab.claim("", "")), [Reproduced, NotReproduced, Failed, Failed, Failed]);
        assert_eq!(outcomes(lab.own("", "")), [OwnCheck, Failed, Failed, Failed, Failed]);
    }
}
