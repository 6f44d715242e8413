//! The Poisson problem (section 4.1, figures 4 and 5) and the heated disk (4.2, figures 6 and 7).

use super::{CLEARANCE, ONE_PERCENT, grid};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::vector::{Point, Vector, norm};
use crate::observe::quantity::Quantity;
use crate::sim::Simulation;
use crate::solver::layers::exact::heated_disk;
use crate::validate::claim::{UNCHANGED, order};
use crate::validate::{Lab, field, largest, norms};

/// Both scenes have Δx/R = 0.01 on the last.
const GRIDS: [usize; 3] = [60, 120, 240];
const SPACINGS: [f64; 3] = [0.04, 0.02, 0.01];

/// The errors of a field that should be `inside` within a circle about the origin, and zero around it.
#[derive(Clone, Copy)]
struct Errors {
    /// In L² over the whole grid: against the exact solution times the discrete mask (eq. 50), and with a sharp jump.
    masked: f64,
    sharp: f64,
    /// The largest on each side, clear of the circle.
    inside: f64,
    outside: f64,
}

impl Errors {
    fn of(run: &Simulation, radius: f64, inside: impl Fn(Point<3>) -> f64) -> Self {
        let (values, clearance) = (field(run, Quantity::Scalar), CLEARANCE * run.config().setup.domain.h);
        let exact: Vec<_> = values.iter().map(|&(at, _)| inside(at)).collect();
        let masks = field(run, Quantity::Mask).into_iter().map(|(_, mask)| mask);
        let masked = values.iter().zip(&exact).zip(masks).map(|(((_, value), exact), mask)| value - mask * exact);
        let sharp = || {
            values
                .iter()
                .zip(&exact)
                .map(|(&(at, value), exact)| (norm(at) - radius, value - f64::from(norm(at) < radius) * exact))
        };
        let side = |sign: f64| {
            largest(sharp().filter(|(distance, _)| sign * distance > clearance).map(|(_, error)| error.abs()))
        };
        Self {
            masked: norms(masked)[1],
            sharp: norms(sharp().map(|(_, error)| error))[1],
            inside: side(-1.0),
            outside: side(1.0),
        }
    }
}

/// Checks the L² error on each of [`GRIDS`].
fn converges(lab: &mut Lab, name: &str, place: &str, errors: &[Errors]) {
    lab.claim("The L² error is of first order", place).row(
        "order over the whole grid, against the exact solution times the mask, Δx/R = 0.02 to 0.01",
        (errors[1].masked / errors[2].masked).log2(),
        order(1.0),
    );
    let heads = ["Δx/R", "L², masked", "L², sharp jump", "Largest inside", "Largest outside"];
    let title = "Errors. The largest are beyond two cells. Against a sharp jump, any smeared one is of order ½ in L²";
    let table = lab.table(title, &heads);
    for (spacing, errors) in SPACINGS.into_iter().zip(errors) {
        table.row(spacing.to_string(), [errors.masked, errors.sharp, errors.inside, errors.outside]);
    }
    let mut figure = Figure::new(name, "L² error", [Axis::Log("Δx/R"), Axis::Log("error")]);
    figure.add("layers", SPACINGS.into_iter().zip(errors).map(|(h, errors)| [h, errors.masked]));
    figure.add("first order", SPACINGS.map(|h| [h, h]));
    lab.figures.push(figure);
}

pub fn poisson(lab: &mut Lab) -> Result<()> {
    let mut errors = Vec::new();
    for cells in GRIDS {
        let look = |run: &Simulation| Errors::of(run, 0.5, |Vector([x, y, _])| x.exp() * y.cos());
        errors.extend(lab.observe("layers-poisson", &grid(cells), 1, look)?);
    }
    lab.claim("Outside, beyond about two cells, the solution is \"smaller than 1 percent\"", "section 4.1, Fig. 4")
        .row("largest value there, Δx/R = 0.01", errors[2].outside, ..ONE_PERCENT);
    converges(lab, "layers-poisson", "Fig. 5", &errors);
    Ok(())
}

pub fn heat(lab: &mut Lab) -> Result<()> {
    let look = |run: &Simulation| {
        let exact = heated_disk(run.time());
        Errors::of(run, 1.0, |at| exact(norm(at)))
    };
    let histories = GRIDS.map(|cells| lab.observe("layers-heat", &grid(cells), 10, look));
    let histories = histories.into_iter().collect::<Result<Vec<_>>>()?;
    let outside: Vec<_> = histories[2].iter().map(|errors| errors.outside).collect();
    lab.claim(
        "Outside, the solution is \"nearly zero\" but for a small region next to the points",
        "section 4.2, Fig. 6",
    )
    .row("largest value beyond two cells, Δx/R = 0.01, κt/R² = 0.1", outside[9], ..ONE_PERCENT)
    .row("the same at ten instants from κt/R² = 0.01 to 0.1", largest(outside.iter().copied()), ..ONE_PERCENT);
    lab.claim("\"Any spurious diffusion outside the circle is insignificant\"", "section 4.2").row(
        "that value at κt/R² = 0.1 over that at 0.01",
        outside[9] / outside[0],
        ..*UNCHANGED.end(),
    );
    converges(lab, "layers-heat", "Fig. 7", &histories.iter().map(|history| history[9]).collect::<Vec<_>>());
    Ok(())
}
