//! The projection methods in a channel, with a force that makes this the exact solution:
//! u = g sin 2πx sin 2πy, v = −g cos 2πx (1 − cos 2πy) and p = 5g cos 2πx sin πy, where g = 0.1 sin 6t.

use std::f64::consts::{PI, TAU};

use strum::{EnumMessage, IntoEnumIterator};

use super::on_faces;
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::fluid::Projection;
use crate::numerics::vector::Vector;
use crate::observe::quantity::Quantity;
use crate::sim::Simulation;
use crate::validate::claim::{ROUND_OFF, order};
use crate::validate::{Lab, field, largest, norms};

const END: f64 = 0.4;
const CELLS: usize = 64;
/// Walls at the two ends, which slide with the exact solution.
const CLOSED: &str = "domain.boundary.left={velocity=[0,'-0.1*sin(6*t)*(1 - cos(2*pi*y))']}; \
    domain.boundary.right={velocity=[0,'-0.1*sin(6*t)*(1 - cos(2*pi*y))']}";

fn amplitude(time: f64) -> f64 {
    0.1 * (6.0 * time).sin()
}

fn name(projection: Projection) -> &'static str {
    projection.get_message().unwrap_or_default()
}

/// The order of a quantity whose Δt falls by `factor` from each run to the next, in each of the three norms.
fn orders(runs: &[Vec<f64>], factor: f64) -> [f64; 3] {
    let [coarse, fine] = [0, 1].map(|run| norms(runs[run].iter().zip(&runs[run + 1]).map(|(a, b)| a - b)));
    [0, 1, 2].map(|norm| (coarse[norm] / fine[norm]).log(factor))
}

/// The error of the velocity on each face at the end, and the largest divergence times h over the peak velocity.
fn velocity_errors(lab: &mut Lab, projection: Projection, cells: usize, steps: u32) -> Result<(Vec<f64>, f64)> {
    let dt = END / f64::from(steps);
    let changes =
        format!("time.projection={projection}; domain.cells=[{cells},{cells}]; time.step={dt}; time.end={END}");
    lab.finish("channel", &changes, |run: &Simulation| {
        let exact = |axis: usize, [x, y, _]: [f64; 3]| {
            amplitude(END) * [(TAU * x).sin() * (TAU * y).sin(), -(TAU * x).cos() * (1.0 - (TAU * y).cos())][axis]
        };
        let errors = |axis| on_faces(run, cells, axis).into_iter().map(move |(at, value)| value - exact(axis, at.0));
        let summary = run.summary();
        ((0..2).flat_map(errors).collect(), summary.max_divergence / cells as f64 / summary.max_velocity)
    })
}

/// The error of the pressure in each cell at t = 0.4, which is 13.5 of the longest steps, or 14 under Chorin's method.
fn pressure_errors(lab: &mut Lab, projection: Projection, sides: &str, refinement: f64) -> Result<Vec<f64>> {
    // A second-order method's pressure belongs to the middle of the last step.
    let (steps, beyond) = if projection == Projection::Chorin { (14.0, 0.0) } else { (13.5, 0.5) };
    let dt = END / (steps * refinement);
    let changes = format!("time.projection={projection}; time.step={dt}; time.end={}; {sides}", END + beyond * dt);
    let exact = |Vector([x, y, _]): Vector<3>| 5.0 * amplitude(END) * (TAU * x).cos() * (PI * y).sin();
    lab.finish("channel", changes.trim_end_matches([';', ' ']), |run| {
        field(run, Quantity::Pressure).into_iter().map(|(at, pressure)| pressure - exact(at)).collect()
    })
}

fn velocity(lab: &mut Lab) -> Result<()> {
    let axes = [Axis::Log("Δt"), Axis::Log("largest change")];
    let mut figure = Figure::new("projection-velocity", "Change of the velocity as Δt is halved", axes);
    let (mut measured, mut divergences) = (Vec::new(), Vec::new());
    for projection in Projection::iter() {
        let runs = [20, 40, 80].into_iter().map(|steps| velocity_errors(lab, projection, CELLS, steps));
        let (runs, divergence): (Vec<_>, Vec<_>) = runs.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let coarse = velocity_errors(lab, projection, CELLS / 2, 20)?.0;
        measured.push((projection, orders(&runs, 2.0)[2], (norms(coarse)[2] / norms(runs[1].clone())[2]).log2()));
        let change = |run: usize| norms(runs[run].iter().zip(&runs[run + 1]).map(|(a, b)| a - b))[2];
        figure.add(name(projection), [[END / 20.0, change(0)], [END / 40.0, change(1)]]);
        divergences.extend(divergence);
    }
    lab.figures.push(figure);
    let in_time = |projection| format!("{}: order in Δt of the velocity, maximum norm", name(projection));
    let (projection, ours, _) = measured[Projection::Chorin as usize];
    lab.claim("Chorin's velocity is of first order", "\"Error estimates of Chorin's first-order method\"").row(
        in_time(projection),
        ours,
        order(1.0),
    );
    let claim = lab.claim("The others are of second order in velocity", "\"A general second-order projection method\"");
    for &(projection, ours, _) in
        measured.iter().filter(|(projection, ..)| ![Projection::Chorin, Projection::MartinColella].contains(projection))
    {
        claim.row(in_time(projection), ours, order(2.0));
    }
    let claim = lab.own("So is the error against the exact velocity", "the lesser of the orders in time and in space");
    for &(projection, _, ours) in &measured {
        let wanted = order(if projection == Projection::Chorin { 1.0 } else { 2.0 });
        claim.row(format!("{}: order in the maximum norm, halving h and Δt", name(projection)), ours, wanted);
    }
    lab.own("Each projection leaves no divergence", "round-off").row(
        "largest over these runs, times h over the peak velocity",
        largest(divergences),
        ..ROUND_OFF,
    );
    Ok(())
}

pub fn run(lab: &mut Lab) -> Result<()> {
    velocity(lab)?;
    let axes = [Axis::Linear("y"), Axis::Linear("error")];
    let mut figure = Figure::new("projection-pressure", "Pressure error across the channel, Δt = 0.03", axes);
    // For each projection: in the channel and in the box, in each norm.
    let mut measured = Vec::new();
    for projection in Projection::iter() {
        let mut both = Vec::new();
        for sides in ["", CLOSED] {
            let runs =
                [1.0, 3.0, 9.0].into_iter().map(|refinement| pressure_errors(lab, projection, sides, refinement));
            let runs = runs.collect::<Result<Vec<_>>>()?;
            both.push(orders(&runs, 3.0));
            if sides.is_empty() && projection != Projection::Chorin {
                figure.add(name(projection), (0..CELLS).map(|j| [(j as f64 + 0.5) / CELLS as f64, runs[0][j]]));
            }
        }
        measured.push(both);
    }
    lab.figures.push(figure);
    let [chorin, standard, rotational] =
        [Projection::Chorin, Projection::BellColellaGlaz, Projection::BrownCortezMinion]
            .map(|projection| &measured[projection as usize]);
    lab.claim(
        "The error of Chorin's pressure is at most c√Δt in L²",
        "\"Error estimates of Chorin's first-order method\"",
    )
    .row("Chorin: order of the pressure in L², channel", chorin[0][1], *order(0.5).start()..)
    .row("Chorin: order of the pressure in L², box", chorin[1][1], *order(0.5).start()..);
    let words = "Bell–Colella–Glaz's pressure \"converges at only a first-order rate\"";
    lab.claim(words, "\"Brown-Cortez-Minion projection method\"").row(
        "Bell–Colella–Glaz: order of the pressure, maximum norm, channel",
        standard[0][2],
        order(1.0),
    );
    let words = "Brown–Cortez–Minion's is of second order in a periodic channel, and likely of 3/2 at best in general";
    lab.claim(words, "\"Remark on the error estimates\"")
        .row("Brown–Cortez–Minion: order of the pressure, maximum norm, channel", rotational[0][2], order(2.0))
        .row("Brown–Cortez–Minion: order of the pressure in L², box", rotational[1][1], order(1.5));
    let table = lab.table(
        "The pressure's order in Δt",
        &["Projection", "Channel, L²", "Channel, maximum", "Box, L²", "Box, maximum"],
    );
    for (projection, both) in Projection::iter().zip(&measured) {
        table.row(name(projection), both.iter().flat_map(|orders| [orders[1], orders[2]]));
    }
    Ok(())
}
