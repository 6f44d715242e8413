//! Example 2: a cylinder in a stream, on the slides' stretched grid, under each of their three methods.

use std::f64::consts::PI;

use super::{METHODS, forces};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::vector::{Point, Vector, norm};
use crate::sim::Simulation;
use crate::validate::claim::tabulated;
use crate::validate::{Lab, largest};

const DIAMETER: f64 = 0.2;

/// A column of one of the slides' tables.
struct Column {
    name: &'static str,
    /// Under P and PC.
    figures: [f64; 2],
    /// That of the last digit.
    unit: f64,
}

const STEADY: [Column; 5] = [
    Column { name: "Cd", figures: [1.59, 1.56], unit: 0.01 },
    Column { name: "L/D", figures: [2.20, 2.18], unit: 0.01 },
    Column { name: "a/D", figures: [0.71, 0.72], unit: 0.01 },
    Column { name: "b/D", figures: [0.60, 0.60], unit: 0.01 },
    Column { name: "θ", figures: [51.2, 53.3], unit: 0.1 },
];
const SHEDDING: [Column; 3] = [
    Column { name: "peak Cd", figures: [1.43, 1.40], unit: 0.01 },
    Column { name: "peak Cl", figures: [0.37, 0.36], unit: 0.01 },
    Column { name: "St", figures: [0.171, 0.170], unit: 0.001 },
];
/// The least and the greatest drag at Re = 40 that the slides list from other authors.
pub const PUBLISHED_DRAGS: std::ops::RangeInclusive<f64> = 1.48..=1.63;

/// Holds `ours`, which has a row for each method, to the slides' table, and shows the two side by side.
fn compare<const N: usize>(lab: &mut Lab, reynolds: u32, columns: &[Column; N], ours: &[[f64; N]]) {
    for (method, name) in METHODS[..2].iter().enumerate() {
        let figures: Vec<_> =
            columns.iter().map(|column| format!("{} = {}", column.name, column.figures[method])).collect();
        let place = format!("\"Example 2: numerical results at Re = {reynolds}\"");
        let claim = lab.claim(format!("Under {name}, {}", figures.join(", ")), &place);
        for (column, value) in columns.iter().zip(ours[method]) {
            claim.row(format!("{} under {name}", column.name), value, tabulated(column.figures[method], column.unit));
        }
    }
    let heads: Vec<_> = ["Method"].into_iter().chain(columns.iter().map(|column| column.name)).collect();
    let table = lab.table("Side by side", &heads);
    for (method, (name, ours)) in METHODS.into_iter().zip(ours).enumerate() {
        if method < 2 {
            table.row(format!("{name}, slides"), columns.iter().map(|column| column.figures[method]));
        }
        table.row(format!("{name}, ours"), *ours);
    }
}

/// Each place where a curve passes upward through zero.
fn rising_zeros(curve: &[[f64; 2]]) -> impl Iterator<Item = f64> {
    let rises = curve.windows(2).filter(|pair| pair[0][1] < 0.0 && pair[1][1] >= 0.0);
    rises.map(|pair| pair[0][0] - pair[0][1] * (pair[1][0] - pair[0][0]) / (pair[1][1] - pair[0][1]))
}

/// A point whose coordinates are in diameters.
fn at(x: f64, y: f64) -> Point<3> {
    DIAMETER * Vector([x, y, 0.0])
}

fn drag(run: &Simulation) -> f64 {
    2.0 * forces(run).1[0][0] / DIAMETER
}

/// u on the centre line, against the diameters behind the cylinder.
fn centre_line(run: &Simulation) -> Vec<[f64; 2]> {
    let line: Vec<_> = (0..400).map(|index| at(0.6 + f64::from(index) / 100.0, 0.0)).collect();
    line.iter().zip(run.velocity_at(&line)).map(|(point, flow)| [point[0] / DIAMETER - 0.5, flow[0]]).collect()
}

/// a/D and b/D, from the slowest point in the upper half of the wake.
fn vortex_centre(run: &Simulation) -> [f64; 2] {
    let lattice = ndarray::indices((400, 150)).into_iter();
    let points: Vec<_> = lattice.map(|(i, j)| at(0.8 + 0.002 * i as f64, 0.15 + 0.002 * j as f64)).collect();
    let speeds = points.iter().zip(run.velocity_at(&points).into_iter().map(norm));
    let slowest = speeds.min_by(|a, b| a.1.total_cmp(&b.1)).expect("the lattice has points").0;
    [slowest[0] / DIAMETER - 0.5, 2.0 * slowest[1] / DIAMETER]
}

/// In degrees from the rear. Near a wall the angle at which the flow turns back is linear in the distance from it.
fn separation(run: &Simulation) -> f64 {
    let [near, far] = [1.5, 2.5].map(|cells| {
        let radius = 0.5 + cells * run.config().setup.domain.h / DIAMETER;
        let angles: Vec<_> = (100..900).map(|tenths| f64::from(tenths) * PI / 1800.0).collect();
        let points: Vec<_> = angles.iter().map(|angle| at(radius * angle.cos(), radius * angle.sin())).collect();
        let rearward = |(angle, flow): (&f64, Vector<3>)| [*angle, flow[0] * angle.sin() - flow[1] * angle.cos()];
        largest(rising_zeros(&angles.iter().zip(run.velocity_at(&points)).map(rearward).collect::<Vec<_>>()))
    });
    (2.5 * near - 1.5 * far).to_degrees()
}

pub fn steady(lab: &mut Lab) -> Result<()> {
    if lab.is_quick {
        return Ok(());
    }
    let axes = [Axis::Linear("diameters behind"), Axis::Linear("u")];
    let mut figure = Figure::new("cylinder-wake", "The wake's centre line at Re = 40", axes);
    let (mut ours, mut divergences) = (Vec::new(), Vec::new());
    for (corrections, name) in METHODS.into_iter().enumerate() {
        lab.finish("cylinder", &format!("coupling.corrections={corrections}"), |run| {
            let (wake, [behind, apart]) = (centre_line(run), vortex_centre(run));
            ours.push([drag(run), largest(rising_zeros(&wake)), behind, apart, separation(run)]);
            divergences.push(run.summary().max_divergence);
            figure.add(name, wake);
        })?;
    }
    lab.figures.push(figure);
    compare(lab, 40, &STEADY, &ours);
    lab.claim(
        "The correction is \"a significant improvement\": it lowers Cd by 0.03",
        "\"Concluding remarks\", and that table",
    )
    .row("P's drag coefficient less PC's", ours[0][0] - ours[1][0], tabulated(0.03, 0.01))
    .row("largest divergence that forcing leaves, PC's over P's", divergences[1] / divergences[0], ..1.0);

    // The confinement of the slides' box, on cells twice as large.
    let coarse = "domain.fine.cells=[30,30]";
    let narrow = lab.finish("cylinder", &format!("{coarse}; domain.cells=[125,80]"), drag)?;
    let wide = "domain.cells=[145,110]; domain.origin=[-10,-10]; domain.size=[13.3,20]";
    let wide = lab.finish("cylinder", &format!("{coarse}; {wide}"), drag)?;
    let unconfined = ours[1][0] * wide / narrow;
    lab.own("Without the box's confinement, the drag is as others find it", "the range that the slides list").row(
        "PC's drag coefficient, times the change from widening the box",
        unconfined,
        PUBLISHED_DRAGS,
    );
    lab.table("PC's drag coefficient", &["Cells a diameter", "In the slides' box", "With sides and inflow 50 D away"])
        .row("15", [narrow, wide])
        .row("30", [ours[1][0], f64::NAN]);
    Ok(())
}

pub fn shedding(lab: &mut Lab) -> Result<()> {
    if lab.is_quick {
        return Ok(());
    }
    let axes = [Axis::Linear("Ut/D"), Axis::Linear("coefficient")];
    let (mut figure, mut ours) = (Figure::new("cylinder-shedding", "Drag and lift at Re = 100", axes), Vec::new());
    for (corrections, name) in METHODS.into_iter().enumerate() {
        // A brief twist sets off the shedding, which round-off alone would take long to.
        let changes =
            format!("parameters.Re=100; body.0.angle=3*tanh(4*t - 3); time.end=20; coupling.corrections={corrections}");
        let history = lab.observe("cylinder", &changes, 1250, forces)?;
        let settled = &history[history.partition_point(|(time, _)| *time < 15.0)..];
        let [drag, lift] = [0, 1].map(|axis| {
            settled.iter().map(|(time, force)| [time / DIAMETER, 2.0 * force[0][axis] / DIAMETER]).collect::<Vec<_>>()
        });
        let (peak, zeros) = (
            |curve: &[[f64; 2]]| largest(curve.iter().map(|[_, value]| *value)),
            rising_zeros(&lift).collect::<Vec<_>>(),
        );
        let periods = zeros.first().zip(zeros.last()).map(|(first, last)| (zeros.len() - 1) as f64 / (last - first));
        ours.push([peak(&drag), peak(&lift), periods.unwrap_or(f64::NAN)]);
        figure.add(format!("drag, {name}"), drag);
        figure.add(format!("lift, {name}"), lift);
    }
    lab.figures.push(figure);
    compare(lab, 100, &SHEDDING, &ours);
    Ok(())
}
