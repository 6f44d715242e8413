//! Bodies that move: on given paths, and by bending.

use super::forces;
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::vector::norm;
use crate::validate::claim::order;
use crate::validate::{Lab, largest, smallest};

pub fn passing(lab: &mut Lab) -> Result<()> {
    // The cylinders are a whole number of cells apart on both grids, so that the grid keeps their symmetry.
    let changes = if lab.is_quick { "domain.cells=[192,96]" } else { "" };
    let history = lab.observe("two-cylinders", changes, 800, forces)?;
    let approach = &history[history.partition_point(|(time, _)| *time < 16.0)..];
    let peak = largest(approach.iter().map(|(_, force)| norm(force[1])));
    let imbalance = largest(approach.iter().map(|(_, force)| norm(force[0] + force[1])));
    let basis = "only the walls break the symmetry, and the pair is 0.75 off the middle of their half-width of 8";
    lab.own("The two forces are equal and opposite", basis).row(
        "largest sum from t = 16 to 32, over the largest force",
        imbalance / peak,
        ..0.75 / 8.0,
    );
    let axes = [Axis::Linear("time"), Axis::Linear("coefficient")];
    let mut figure = Figure::new("passing", "Force coefficients of the upper cylinder", axes);
    let table = lab
        .table("The upper cylinder as they pass, t = 20 to 28", &["Coefficient", "Least", "At t", "Greatest", "At t"]);
    for (axis, name) in ["drag", "lift"].into_iter().enumerate() {
        let curve: Vec<_> = approach.iter().map(|(time, force)| [*time, 2.0 * force[1][axis]]).collect();
        let passing = || curve.iter().filter(|[time, _]| (20.0..28.0).contains(time));
        let extremes = [smallest(passing().map(|point| point[1])), largest(passing().map(|point| point[1]))];
        let when = |value: f64| passing().find(|point| point[1] == value).map_or(f64::NAN, |point| point[0]);
        table.row(name, extremes.into_iter().flat_map(|value| [value, when(value)]));
        figure.add(name, curve);
    }
    lab.figures.push(figure);
    Ok(())
}

/// The plate of the scene `plate`.
const LENGTH: f64 = 0.6;
const THICKNESS: f64 = 0.2;
const POISSON: f64 = 0.48;

/// The tip deflection of a Timoshenko cantilever that keeps its area, for each unit of moment at its root:
/// under an even load, and under one at the tip.
fn beam_compliances(modulus: f64) -> [f64; 2] {
    let shear_modulus = modulus / (2.0 * (1.0 + POISSON));
    let rigidity = 4.0 * shear_modulus * THICKNESS.powi(3) / 12.0;
    [4.0, 3.0].map(|divisor| LENGTH * LENGTH / (divisor * rigidity) + 1.2 / (shear_modulus * THICKNESS))
}

pub fn plate(lab: &mut Lab) -> Result<()> {
    let mut figure =
        Figure::new("plate", "Deflection of the plate", [Axis::Linear("time"), Axis::Linear("deflection")]);
    let grids = if lab.is_quick { [10, 20, 40] } else { [20, 40, 80] };
    // A slow flow keeps the deflection small, so that the load stays the same as the plate bends.
    let mut bend = |cells: u32, modulus: u32, corrections: u32| -> Result<[f64; 3]> {
        let inflow = "domain.boundary.left.velocity=['0.8*y*(1 - y)*tanh(4*t)^2', 0]";
        let changes = format!(
            "{inflow}; domain.cells=[{},{cells}]; body.0.modulus={modulus}; coupling.corrections={corrections}; time.end=4",
            3 * cells
        );
        let series = lab.observe("plate", &changes, 60, |run| {
            let plate = run.summary().bodies.remove(0);
            let root_moment = LENGTH / 2.0 * forces(run).1[0][0] - plate.moment.unwrap_or(f64::NAN);
            [run.time(), plate.deflection.unwrap_or(f64::NAN), root_moment]
        })?;
        let [_, deflection, root_moment] = series[59];
        let label = format!("1/h = {cells}, E = {modulus}, {}-stage", corrections + 1);
        figure.add(label, series.iter().map(|&[time, deflection, _]| [time, deflection]));
        Ok([deflection, largest(series[44..].iter().map(|sample| (sample[1] - deflection).abs())), root_moment])
    };
    let runs = [bend(grids[0], 400, 1)?, bend(grids[1], 400, 1)?, bend(grids[2], 400, 1)?];
    let ([stiffer, ..], [one_stage, ..]) = (bend(grids[1], 800, 1)?, bend(grids[1], 400, 0)?);
    let [[coarse, ..], [medium, drift, _], [fine, _, root_moment]] = runs;
    let [even, at_tip] = beam_compliances(400.0);
    lab.own("It bends as a Timoshenko cantilever", "beam theory, from an even load to one at the tip").row(
        format!("deflection over the moment at the root, 1/h = {}", grids[2]),
        fine / root_moment,
        even..at_tip,
    );
    lab.own("The deflection converges", "first order at least").row(
        format!("order of its changes, 1/h = {} to {}", grids[0], grids[2]),
        ((medium - coarse) / (fine - medium)).abs().log2(),
        *order(1.0).start()..,
    );
    lab.own("It halves when the modulus doubles", "bending changes the load by the deflection over the length").row(
        "relative departure from a half",
        (2.0 * stiffer / medium - 1.0).abs(),
        ..medium / LENGTH,
    );
    lab.own(
        "It is steady, and the same in one stage as in two",
        "the error of the grid, which is at least the change from the coarser one",
    )
    .row(format!("largest change after t = 3, 1/h = {}", grids[1]), drift, ..(medium - coarse).abs())
    .row("difference between the two forms", (one_stage - medium).abs(), ..(medium - coarse).abs());
    let table = lab.table("At E = 400", &["1/h", "Deflection", "Moment at the root"]);
    for (cells, [deflection, _, root_moment]) in grids.into_iter().zip(runs) {
        table.row(cells.to_string(), [deflection, root_moment]);
    }
    lab.figures.push(figure);
    Ok(())
}
