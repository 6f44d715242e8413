//! Section 5 of Bao, Donev, Griffith, McQueen and Peskin (2017).

pub mod circle;
pub mod ellipse;
pub mod resonance;
pub mod sphere;

use crate::numerics::kernel::Kernel;
use crate::sim::{BodySummary, Simulation};

/// The paper's five kernels, from the roughest (C¹) to the smoothest (C⁴).
const KERNELS: [Kernel; 5] = [Kernel::Peskin4, Kernel::Bspline4, Kernel::Gauss5, Kernel::Gauss6, Kernel::Bspline6];

/// A quantity over time.
type Series = Vec<[f64; 2]>;

/// The time, and one measure of the first body.
fn of_body(measure: fn(&BodySummary) -> Option<f64>) -> impl Fn(&Simulation) -> [f64; 2] {
    move |run| [run.time(), run.summary().bodies.first().and_then(measure).unwrap_or(f64::NAN)]
}

/// The largest absolute value from time `from` on.
fn peak(series: &Series, from: f64) -> f64 {
    super::largest(series.iter().filter(|[time, _]| *time >= from).map(|[_, value]| value.abs()))
}
