//! Section 5.4, figure 13: the volume of a drop, at rest and in a shear wave, as its mesh is refined.

use super::{Series, of_body, peak};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::kernel::Scheme;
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

pub fn run(lab: &mut Lab) -> Result<()> {
    let [ibmac, dfib] = volumes(lab, "resting", "fluid.velocity=false")?.map(|all| last(&all));
    let claim = "At rest, DFIB's volume error is at least 100 times below IBMAC's";
    let measure = |index: usize| format!("ratio at t = 0.5, markers {} apart", SPACINGS[index]);
    lab.check(claim, measure(0), ibmac[0] / dfib[0], 10.0..100.0).departure =
        Some("Markers a whole cell apart let fluid through under DFIB too, and the gain is between one and two orders");
    for index in [1, 2] {
        lab.check(claim, measure(index), ibmac[index] / dfib[index], 100.0..);
    }
    let claim = "At rest, a finer mesh helps DFIB and not IBMAC";
    lab.check(claim, "DFIB's smallest gain from a refinement", gain(&dfib), 2.0..);
    lab.check(claim, "IBMAC's gain from h to h/4", ibmac[0] / ibmac[2], ..2.0);

    let series = volumes(lab, "sheared", "")?;
    let [ibmac, dfib] = series.each_ref().map(|all| last(all));
    lab.check(
        "Sheared, with markers h apart, the two errors are of a similar order",
        "IBMAC's over DFIB's",
        ibmac[0] / dfib[0],
        0.1..10.0,
    );
    let claim = "Sheared, a finer mesh helps DFIB and hardly IBMAC";
    lab.check(claim, "DFIB's smallest gain from a refinement", gain(&dfib), 2.0..);
    lab.check(claim, "IBMAC's gain from h/2 to h/4", ibmac[1] / ibmac[2], ..2.0);
    // The last claim needs the paper's grid: on 64³ the ratio is 7.6.
    if lab.is_quick {
        return Ok(());
    }
    let late_loss = |series: &Series| (series[series.len() - 1][1] - series[series.len() / 2 - 1][1]).abs();
    let claim = "Once the drop rests, DFIB's error is almost steady and IBMAC's keeps growing";
    lab.check(
        claim,
        "IBMAC's change after t = 0.25 over DFIB's, h/2",
        late_loss(&series[0][1]) / late_loss(&series[1][1]),
        10.0..,
    );
    Ok(())
}
