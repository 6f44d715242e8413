//! Peskin's note, "An immersed boundary method with a divergence-free interpolated velocity field".

use super::claim::{ROUND_OFF, order};
use super::{Lab, largest};
use crate::error::Result;
use crate::numerics::vector::norm;
use crate::observe::quantity::Quantity;
use crate::observe::snapshot::Request;
use crate::sim::Simulation;

/// The time at which runs with different steps are compared.
const END: f64 = 0.1;

/// What is measured in each dimension.
struct Figures {
    divergence: f64,
    position_order: f64,
    energy_order: f64,
    volume_gain: f64,
}

fn energy(run: &Simulation) -> f64 {
    let summary = run.summary();
    summary.kinetic_energy + summary.bodies[0].elastic_energy.unwrap_or(f64::NAN)
}

/// The largest divergence of the interpolated velocity, in units of the peak velocity over h.
fn divergence(run: &Simulation) -> f64 {
    let request = Request { field: Some(Quantity::Divergence), slices: [Some(0.43); 3], ..Request::default() };
    let snapshot = run.snapshot_of(&request);
    largest(snapshot.field().map(|(_, value)| f64::from(value.abs()))) * snapshot.domain.h / run.summary().max_velocity
}

fn measure(lab: &mut Lab, scene: &str) -> Result<Figures> {
    let start = energy(&Simulation::new(&crate::Scene::variant(scene, "")?)?);
    let mut ends = Vec::new();
    for steps in [50, 100, 200] {
        let changes = format!("fluid.viscosity=0; time.end={END}; time.step={}", END / f64::from(steps));
        ends.push(lab.finish(scene, &changes, |run| {
            (run.snapshot_of(&Request::default()).bodies.remove(0).markers, energy(run) - start, divergence(run))
        })?);
    }
    let change = |run: usize| largest(ends[run].0.iter().zip(&ends[run + 1].0).map(|(&a, &b)| norm(a - b)));
    let [ibmac, dfib] = ["ibmac", "dfib"].map(|scheme| {
        let loss = |run: &Simulation| run.summary().bodies[0].volume_change.unwrap_or(f64::NAN).abs();
        lab.finish(scene, &format!("coupling.scheme={scheme}; time.end=1"), loss)
    });
    Ok(Figures {
        divergence: ends[0].2,
        position_order: (change(0) / change(1)).log2(),
        energy_order: (ends[1].1 / ends[2].1).abs().log2(),
        volume_gain: ibmac? / dfib?,
    })
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let both = [("2D", measure(lab, "peskin")?), ("3D", measure(lab, "peskin-3d")?)];
    let claim = lab.claim("The interpolated velocity is \"exactly divergence-free, in the continuous sense\"", "eq. 1");
    for (name, figures) in &both {
        let measure =
            format!("{name}: largest divergence between grid points, times h over the peak velocity, t = {END}");
        claim.row(measure, figures.divergence, ..ROUND_OFF);
    }
    let claim = lab.own(
        "Spreading is the adjoint of interpolation, so without viscosity only the time step changes the energy",
        "the midpoint rule is of second order at least",
    );
    for (name, figures) in &both {
        let measure = format!("{name}: order in Δt of the change of kinetic plus elastic energy, t = {END}");
        claim.row(measure, figures.energy_order, *order(2.0).start()..);
    }
    let claim = lab.own("The step is of second order", "that of the midpoint rule");
    for (name, figures) in &both {
        let measure = format!("{name}: order in Δt of the largest change of a marker's position, t = {END}");
        claim.row(measure, figures.position_order, order(2.0));
    }
    let claim = lab.own("It holds volume better than the same step with the usual interpolation", "it must gain");
    for (name, figures) in &both {
        claim.row(format!("{name}: IBMAC's change of volume over DFIB's, t = 1"), figures.volume_gain, 1.0..);
    }
    Ok(())
}
