//! Section 4.3: the rotating square (figures 10 and 11); and a cylinder in a stream.

use super::CLEARANCE;
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::geometry::rigid::turned;
use crate::numerics::vector::{Point, resized};
use crate::observe::quantity::Quantity;
use crate::sim::Simulation;
use crate::validate::claim::UNCHANGED;
use crate::validate::yang::cylinder::PUBLISHED_DRAGS;
use crate::validate::{Lab, field, largest, norms, smallest};

/// The time, and the root mean square and the peak of the vorticity inside the square, clear of its sides.
fn vorticity_inside(run: &Simulation) -> [f64; 3] {
    let (turn, reach) = ((-run.time()).sin_cos(), 0.5 - CLEARANCE * run.config().setup.domain.h);
    let is_inside = |at: Point<3>| turned(resized(at), turn).iter().all(|x| x.abs() < reach);
    let [_, mean, peak] =
        norms(field(run, Quantity::Vorticity).into_iter().filter(|&(at, _)| is_inside(at)).map(|(_, value)| value));
    [run.time(), mean, peak]
}

pub fn square(lab: &mut Lab) -> Result<()> {
    let (end, samples) = if lab.is_quick { (0.4, 2) } else { (1.2, 6) };
    let [layers, ibpm] = ["layers", "ibpm"].map(|scheme| {
        lab.observe("layers-square", &format!("coupling.scheme={scheme}; time.end={end}"), samples, vorticity_inside)
    });
    let (layers, ibpm) = (layers?, ibpm?);
    let means = || layers.iter().map(|sample| sample[1]);
    lab.claim("Inside there is \"a small amount of vorticity\", and \"this leakage remains constant\"", "Fig. 10")
        .row("largest over Ω, beside the figure's contours, which reach 10", largest(means()), ..1.0)
        .row("largest over least", largest(means()) / smallest(means()), ..*UNCHANGED.end());
    lab.claim("In contrast, IBPM \"generates an interior flow\"", "Fig. 11").row(
        "its vorticity over that under layers, at least",
        smallest(ibpm.iter().zip(means()).map(|(sample, layers)| sample[1] / layers)),
        *UNCHANGED.end()..,
    );
    let table = lab.table("Vorticity inside, over Ω", &["Ωt", "Layers", "Layers, peak", "IBPM", "IBPM, peak"]);
    for (layers, ibpm) in layers.iter().zip(&ibpm) {
        table.row(format!("{:.1}", layers[0]), [layers[1], layers[2], ibpm[1], ibpm[2]]);
    }
    let axes = [Axis::Linear("Ωt"), Axis::Log("vorticity over Ω")];
    let mut figure = Figure::new("layers-square", "Root mean square vorticity inside", axes);
    for (scheme, series) in [("layers", layers), ("ibpm", ibpm)] {
        figure.add(scheme, series.into_iter().map(|[time, mean, _]| [time, mean]));
    }
    lab.figures.push(figure);
    Ok(())
}

pub fn cylinder(lab: &mut Lab) -> Result<()> {
    let (changes, cells) = if lab.is_quick {
        ("", 16)
    } else {
        ("domain.origin=[-2,-3]; domain.size=[25,6]; domain.cells=[600,144]; time.end=45", 24)
    };
    let look =
        |run: &Simulation| [run.time(), run.summary().bodies[0].force.as_ref().map_or(f64::NAN, |force| force[0])];
    let drags = lab.observe("layers-cylinder", changes, 30, look)?;
    lab.own("The drag is as others find it", "the range that Yang's slides list").row(
        format!("its coefficient at the end, {cells} cells a diameter"),
        drags[29][1],
        PUBLISHED_DRAGS,
    );
    lab.own("The wake is steady", "half the last digit of those figures").row(
        "change of the coefficient over the last tenth of the run",
        (drags[29][1] - drags[26][1]).abs(),
        ..0.005,
    );
    let mut figure =
        Figure::new("layers-cylinder", "Drag coefficient at Re = 40", [Axis::Linear("Ut/D"), Axis::Linear("drag")]);
    figure.add("layers", drags);
    lab.figures.push(figure);
    Ok(())
}
