//! Section 5.4, figure 13: the volume of a drop, at rest and in a shear wave, as its mesh is refined.

use super::{Series, of_body, peak};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::kernel::Scheme;
use crate::validate::claim::{UNCHANGED, of_the_order};
use crate::validate::{Lab, smallest};

const SPACINGS: [&str; 3] = ["h", "h/2", "h/4"];

/// For IBMAC and then DFIB, the volume change at each spacing.
fn volumes(lab: &mut Lab, name: &str, changes: &str) -> Result<[Vec<Series>; 2]> {
    let (cells, coarsest) = if lab.is_quick { (64, 3) } else { (128, 4) };
    let axes = [Axis::Linear("time"), Axis::Log("relative volume error")];
    let mut figure = Figure::new(format!("sphere-{name}"), format!("Volume error of the {name} drop, {cells}³"), axes);
    let mut all = [Vec::new(), Vec::new()];
    for (scheme, all) in [Scheme::Ibmac, Scheme::Dfib].into_iter().zip(&mut all) {
        for (refinements, spacing) in (coarsest..).zip(SPACINGS) {
            let changes = format!(
                "domain.cells=[{cells},{cells},{cells}]; body.0.refinements={refinements}; coupling.scheme={scheme}; {changes}"
            );
            let series = lab.observe("sphere", &changes, 32, of_body(|body| body.volume_change))?;
            figure.add(format!("{scheme}, {spacing}"), series.clone());
            all.push(series);
        }
    }
    lab.figures.push(figure);
    Ok(all)
}

/// The error at the end, for each spacing.
fn last(all: &[Series]) -> Vec<f64> {
    all.iter().map(|series| peak(series, 0.5)).collect()
}

/// The least that halving the spacing gains.
fn gain(errors: &[f64]) -> f64 {
    smallest(errors.windows(2).map(|pair| pair[0] / pair[1]))
}

/// The error halfway through the run, and at its end.
fn halfway_and_last(series: &Series) -> [f64; 2] {
    [series.len() / 2, series.len()].map(|count| series[count - 1][1].abs())
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let resting = volumes(lab, "resting", "fluid.velocity=false")?;
    let [ibmac, dfib] = resting.each_ref().map(|all| last(all));
    let claim =
        lab.claim("At rest, DFIB's errors are \"at least 2 orders of magnitude smaller\" than IBMAC's", "Fig. 13a");
    for (index, spacing) in SPACINGS.into_iter().enumerate() {
        claim.row(
            format!("at rest: IBMAC's error over DFIB's, markers {spacing} apart"),
            ibmac[index] / dfib[index],
            100.0..,
        );
    }
    lab.claim("A finer mesh lowers DFIB's error, with \"no improvement\" for IBMAC", "Fig. 13a")
        .row("at rest: DFIB's least gain from a refinement", gain(&dfib), 1.0..)
        .row("at rest: IBMAC's gain from h to h/4", ibmac[0] / ibmac[2], UNCHANGED);

    let sheared = volumes(lab, "sheared", "")?;
    let [ibmac, dfib] = sheared.each_ref().map(|all| last(all));
    lab.claim("Sheared, with markers h apart, the two errors are \"similar\" in magnitude", "Fig. 13b").row(
        "sheared: IBMAC's error over DFIB's",
        ibmac[0] / dfib[0],
        of_the_order(1.0),
    );
    lab.claim("A finer mesh lowers DFIB's error, with \"no substantial improvement\" for IBMAC", "Fig. 13b")
        .row("sheared: DFIB's least gain from a refinement", gain(&dfib), 1.0..)
        .row("sheared: IBMAC's gain from h to h/4", ibmac[0] / ibmac[2], UNCHANGED);
    let growth = |series: &Series| {
        let [halfway, last] = halfway_and_last(series);
        last / halfway
    };
    let claim = lab
        .claim("As the drop rests, DFIB's error is \"(almost) steady\" and IBMAC's \"keeps increasing\"", "Fig. 13b");
    for index in [1, 2] {
        let measure =
            |scheme| format!("{scheme}'s error at t = 0.5 over that at 0.25, markers {} apart", SPACINGS[index]);
        claim.row(measure("DFIB"), growth(&sheared[1][index]), UNCHANGED);
        claim.row(measure("IBMAC"), growth(&sheared[0][index]), 1.0..);
    }

    let table = lab.table("Volume errors", &["Markers apart", "h", "h/2", "h/4"]);
    for (flow, schemes) in [("At rest", &resting), ("Sheared", &sheared)] {
        for (scheme, all) in ["IBMAC", "DFIB"].into_iter().zip(schemes) {
            table.row(format!("{flow}, {scheme}"), last(all));
        }
    }
    Ok(())
}
