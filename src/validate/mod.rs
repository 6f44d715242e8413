//! Published experiments, run again. A family of methods adds its cases to [`CASES`].

mod bao;
mod eldredge;
#[cfg(test)]
mod lessons;
mod martin;
mod yang;

use std::ops::{Bound, RangeBounds};

use crate::error::Result;
use crate::export::figure::Figure;
use crate::scene::Scene;
use crate::sim::Simulation;
use crate::text::number;

pub struct Case {
    pub name: &'static str,
    /// The source and the experiment.
    pub title: &'static str,
    pub run: fn(&mut Lab) -> Result<()>,
}

pub static CASES: &[Case] = &[
    Case { name: "ellipse", title: "Bao et al. 2017, 5.1: convergence", run: bao::ellipse::run },
    Case { name: "circle", title: "Bao et al. 2017, 5.2: area and marker spacing", run: bao::circle::run },
    Case { name: "resonance", title: "Bao et al. 2017, 5.3: parametric resonance", run: bao::resonance::run },
    Case { name: "sphere", title: "Bao et al. 2017, 5.4: volume in 3D", run: bao::sphere::run },
    Case { name: "projection", title: "Projection methods on a manufactured solution", run: yang::projection::run },
    Case { name: "cavity", title: "Ghia, Ghia and Shin 1982: the lid-driven cavity", run: yang::flows::cavity },
    Case { name: "spinning-disk", title: "Yang, example 1: a spinning disk", run: yang::flows::spinning_disk },
    Case { name: "cylinder", title: "Yang, example 2: flow past a cylinder", run: yang::cylinder::run },
    Case { name: "passing", title: "After Yang, example 3: passing cylinders", run: yang::bodies::passing },
    Case { name: "settling", title: "Faxén: a disk settling in a channel", run: yang::bodies::settling },
    Case { name: "plate", title: "Yang's linear-elastic body: a plate in a channel", run: yang::bodies::plate },
    Case { name: "box", title: "A resting circle in a closed box", run: yang::flows::closed_box },
    Case { name: "layers-mask", title: "Eldredge, 3.1: the discrete Heaviside function", run: eldredge::scalar::mask },
    Case { name: "layers-poisson", title: "Eldredge, 4.1: a Poisson problem", run: eldredge::scalar::poisson },
    Case { name: "layers-heat", title: "Eldredge, 4.2: a heated disk", run: eldredge::scalar::heat },
    Case { name: "layers-spin", title: "Eldredge, 4.3: spin-up", run: eldredge::flow::spin_up },
    Case { name: "layers-square", title: "Eldredge, 4.3: a rotating square", run: eldredge::flow::square },
    Case { name: "layers-cylinder", title: "Immersed layers: a cylinder in a stream", run: eldredge::flow::cylinder },
    Case { name: "blob-kernel", title: "Martin and Colella, 3.1: the projected blob", run: martin::kernel },
    Case { name: "blob-forms", title: "Martin and Colella, 1 and 3: three ways to the force", run: martin::forms },
    Case { name: "blob-coupling", title: "Martin and Colella, 2: particles and fluid", run: martin::coupling },
];

/// A published claim, and a figure of ours that tests it.
pub struct Check {
    pub claim: String,
    /// What was measured.
    pub measure: String,
    pub value: f64,
    /// The values that pass.
    pub bounds: (Bound<f64>, Bound<f64>),
    /// If the claim does not reproduce as it is worded: where the bounds come from instead.
    pub departure: Option<&'static str>,
}

impl Check {
    pub fn passes(&self) -> bool {
        self.value.is_finite() && self.bounds.contains(&self.value)
    }

    pub fn requirement(&self) -> String {
        use Bound::{Excluded, Included, Unbounded};
        match self.bounds {
            (Included(low) | Excluded(low), Included(high) | Excluded(high)) => {
                format!("{} to {}", number(low), number(high))
            }
            (Included(low) | Excluded(low), Unbounded) => format!("above {}", number(low)),
            (Unbounded, Included(high) | Excluded(high)) => format!("below {}", number(high)),
            (Unbounded, Unbounded) => "finite".to_owned(),
        }
    }
}

/// Where a case runs its scenes and leaves its findings.
pub struct Lab<'a> {
    /// Whether to use smaller grids, shorter runs or fewer of them.
    pub is_quick: bool,
    pub checks: Vec<Check>,
    pub figures: Vec<Figure>,
    /// Told the number of each run, counted from 1, and the fraction of it that is done.
    progress: &'a mut dyn FnMut(usize, f64),
    runs: usize,
}

impl<'a> Lab<'a> {
    pub fn new(is_quick: bool, progress: &'a mut dyn FnMut(usize, f64)) -> Self {
        Self { is_quick, checks: Vec::new(), figures: Vec::new(), progress, runs: 0 }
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

    /// Records that `claim` holds if `value` is within `bounds`.
    pub fn check(
        &mut self,
        claim: impl Into<String>,
        measure: impl Into<String>,
        value: f64,
        bounds: impl RangeBounds<f64>,
    ) -> &mut Check {
        let bounds = (bounds.start_bound().cloned(), bounds.end_bound().cloned());
        self.checks.push_mut(Check { claim: claim.into(), measure: measure.into(), value, bounds, departure: None })
    }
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

    #[test]
    fn a_check_fails_outside_its_bounds_and_on_a_figure_that_is_missing() {
        let mut progress = |_, _| {};
        let mut lab = Lab::new(true, &mut progress);
        let values = [1.5, 2.5, largest([1.0, f64::NAN, 1.5]), smallest([]), f64::NEG_INFINITY];
        assert_eq!(values.map(|value| lab.check("", "", value, ..2.0).passes()), [true, false, false, false, false]);
    }
}
