//! Known results that none of the five sources has.

use std::f64::consts::PI;

use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::vector::Vector;
use crate::validate::claim::order;
use crate::validate::{Lab, largest};

/// Height and horizontal velocity on the cavity's centre line at Re = 100, from Ghia, Ghia and Shin (1982).
const GHIA: [[f64; 2]; 8] = [
    [0.1016, -0.06434],
    [0.2813, -0.15662],
    [0.4531, -0.21090],
    [0.5, -0.20581],
    [0.6172, -0.13641],
    [0.7344, 0.00332],
    [0.8516, 0.23151],
    [0.9531, 0.68717],
];

pub fn cavity(lab: &mut Lab) -> Result<()> {
    let heights: Vec<f64> = GHIA.iter().map(|[y, _]| *y).chain((0..=64).map(|index| f64::from(index) / 64.0)).collect();
    let points: Vec<_> = heights.iter().map(|&y| Vector([0.5, y, 0.0])).collect();
    let ours = lab.finish("cavity", "", |run| run.velocity_at(&points))?;
    let error = largest(GHIA.iter().zip(&ours).map(|([_, u], ours)| (ours[0] - u).abs()));
    lab.claim("u on the centre line is as tabulated", "Ghia, Ghia and Shin, Table I").row(
        "largest difference at eight heights, over the largest of their values",
        error / largest(GHIA.map(|[_, u]| u.abs())),
        ..0.02,
    );
    let mut figure =
        Figure::new("cavity", "The cavity's centre line at Re = 100", [Axis::Linear("y"), Axis::Linear("u")]);
    figure.add("ours", heights.iter().zip(&ours).skip(GHIA.len()).map(|(&y, velocity)| [y, velocity[0]]));
    figure.add("Ghia, Ghia and Shin", GHIA);
    lab.figures.push(figure);
    Ok(())
}

pub fn settling(lab: &mut Lab) -> Result<()> {
    // Its weight less its buoyancy, over Faxén's drag of 21.96 μ for each unit of speed.
    let faxen = 0.981 * PI * 0.125 * 0.125 / (21.96 * 0.1);
    let mut figure =
        Figure::new("settling", "Speed of the settling disk", [Axis::Linear("time"), Axis::Linear("speed")]);
    let (grids, mut errors) = (if lab.is_quick { [64, 96] } else { [96, 144] }, Vec::new());
    for cells in grids {
        // The slip that forcing leaves goes with √(νΔt), so Δt shrinks with h².
        let step = 0.001 * (96.0 / f64::from(cells)).powi(2);
        let changes = format!("domain.cells=[{cells},{}]; time.step={step}; time.end=0.8", 4 * cells);
        let series =
            lab.observe("falling-disk", &changes, 40, |run| [run.time(), -run.summary().bodies[0].velocity[1]])?;
        errors.push((series[series.len() - 1][1] / faxen - 1.0).abs());
        figure.add(format!("{cells} cells across"), series);
    }
    let basis = "the series' drag goes as the radius to the power 1.42, and the radius may be off by a cell";
    let claim = lab.own("The disk settles at Faxén's speed", basis);
    for (cells, &error) in grids.into_iter().zip(&errors) {
        claim.row(format!("relative error at t = 0.8, {cells} cells across"), error, ..1.42 * 8.0 / f64::from(cells));
    }
    lab.own("It does so more closely on a finer grid", "first order at least").row(
        "order of that error, with Δt as h²",
        (errors[0] / errors[1]).log(f64::from(grids[1]) / f64::from(grids[0])),
        *order(1.0).start()..,
    );
    figure.add("Faxén", [[0.0, faxen], [0.8, faxen]]);
    lab.figures.push(figure);
    Ok(())
}

pub fn closed_box(lab: &mut Lab) -> Result<()> {
    let mut figure = Figure::new(
        "box",
        "A resting circle in a closed 64² box",
        [Axis::Linear("time"), Axis::Log("relative area error")],
    );
    let mut leak = |scheme: &str| -> Result<f64> {
        let changes = format!("domain.boundary=wall; domain.cells=[64,64]; body.0.spacing=h/2; probe=[]; {scheme}");
        let series = lab.observe("circle", &changes, 32, |run| {
            [run.time(), run.summary().bodies[0].volume_change.unwrap_or(f64::NAN)]
        })?;
        figure.add(scheme.replace("coupling.scheme=", "").replace("; coupling.kernel=", ", "), series.clone());
        Ok(series[series.len() - 1][1].abs())
    };
    let [ibmac, dfib, composite] = ["ibmac", "dfib", "composite; coupling.kernel=bspline6"]
        .map(|scheme| leak(&format!("coupling.scheme={scheme}")));
    let ibmac = ibmac?;
    lab.own(
        "Between walls too, a divergence-free interpolant leaks far less",
        "the hundredfold that Bao et al. claim without walls",
    )
    .row("IBMAC's area change at t = 1 over DFIB's", ibmac / dfib?, 100.0..)
    .row("the same over that of composite splines", ibmac / composite?, 100.0..);
    lab.figures.push(figure);
    Ok(())
}
