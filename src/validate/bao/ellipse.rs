//! Section 5.1, figure 2: an ellipse under surface tension converges at second order.

use std::f64::consts::PI;

use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::geometry::curve;
use crate::numerics::vector::{Vector, norm};
use crate::observe::snapshot::Request;
use crate::sim::Simulation;
use crate::validate::claim::order;
use crate::validate::{Lab, norms};

const SIDE: f64 = 5.0;
/// The time between samples: a whole number of steps on every grid.
const INTERVAL: f64 = 0.625;

/// The velocity on the faces of a grid with `cells` a side. From a grid twice as fine, that is the paper's restriction.
fn on_faces(run: &Simulation, cells: usize) -> Vec<f64> {
    let h = SIDE / cells as f64;
    let component = |axis: usize| {
        let place = |index: usize, along: usize| (index as f64 + if along == axis { 0.0 } else { 0.5 }) * h;
        let faces: Vec<_> =
            (0..cells * cells).map(|face| Vector([place(face / cells, 0), place(face % cells, 1), 0.0])).collect();
        run.velocity_at(&faces).into_iter().map(move |velocity| velocity[axis])
    };
    component(0).chain(component(1)).collect()
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let (grids, samples): (&[usize], u32) =
        if lab.is_quick { (&[64, 128, 256], 8) } else { (&[64, 128, 256, 512], 32) };
    let mut runs = Vec::new();
    for &cells in grids {
        let (markers, end) = ((PI * cells as f64).ceil(), INTERVAL * f64::from(samples));
        let changes = format!("domain.cells=[{cells},{cells}]; body.0.markers={markers}; time.end={end}");
        runs.push(lab.observe("ellipse", &changes, samples, |run| {
            let shape = curve::resample(&run.snapshot_of(&Request::default()).bodies[0].markers, 128);
            (on_faces(run, cells), on_faces(run, cells / 2), shape)
        })?);
    }
    // For each grid but the finest, and each time: the norms of the velocity error, then of the position error.
    let errors = runs.windows(2).map(|pair| {
        let at_each_time = pair[0].iter().zip(&pair[1]).map(|((coarse, _, shape), (_, restricted, finer_shape))| {
            let velocity: Vec<_> = coarse.iter().zip(restricted).map(|(a, b)| a - b).collect();
            let position: Vec<_> = shape.iter().zip(finer_shape).map(|(&a, &b)| norm(a - b)).collect();
            [norms(velocity), norms(position)]
        });
        at_each_time.collect::<Vec<_>>()
    });
    let errors: Vec<_> = errors.collect();

    let (claim, mut figures) =
        (lab.claim("\"Second-order convergence\" in velocity and position", "section 5.1, Fig. 2"), Vec::new());
    for (quantity, name) in ["velocity", "position"].into_iter().enumerate() {
        let title = format!("Error in {name}, times (N/64)²");
        let mut figure =
            Figure::new(format!("ellipse-{name}"), title, [Axis::Linear("time"), Axis::Log("rescaled error")]);
        for (kind, norm) in [(1, "l₂"), (2, "l∞")] {
            for (errors, &cells) in errors.iter().zip(grids) {
                let rescaled = (1..)
                    .zip(errors)
                    .map(|(k, e)| [f64::from(k) * INTERVAL, e[quantity][kind] * (cells as f64 / 64.0).powi(2)]);
                figure.add(format!("N = {cells}, {norm}"), rescaled);
            }
            let total = |grid: usize| errors[grid].iter().map(|errors| errors[quantity][kind]).sum::<f64>();
            let last = errors.len() - 1;
            let measure = format!(
                "order of the {norm} error in {name}, mean up to t = {}, N = {} to {}",
                INTERVAL * f64::from(samples),
                grids[last - 1],
                grids[last]
            );
            claim.row(measure, (total(last - 1) / total(last)).log2(), order(2.0));
        }
        figures.push(figure);
    }
    lab.figures.extend(figures);
    Ok(())
}
