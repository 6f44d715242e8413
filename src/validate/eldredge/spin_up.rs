//! Section 4.3: the fluid in a circle whose rim starts to turn (figures 8 and 9), and its pressure.

use std::f64::consts::{PI, TAU};

use super::{CLEARANCE, grid};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::vector::{Point, Vector, dot, norm, resized, unit};
use crate::observe::quantity::Quantity;
use crate::observe::snapshot::Request;
use crate::sim::Simulation;
use crate::solver::layers::Site;
use crate::solver::layers::exact::{spin_up_moment, spin_up_velocity};
use crate::validate::{Lab, field, largest, norms, smallest};

const VISCOSITY: f64 = 0.01;
/// Under layers the outside is at rest, so the grid can end soon after the rim.
const TIGHT_BOX: &str = "domain.origin=[-1.1,-1.1]; domain.size=[2.2,2.2]";
/// The passes of Goza's filter. The paper does not give their number.
const PASSES: usize = 5;

/// The state at one instant. R and Ω are 1.
struct Instant {
    /// νt/R².
    time: f64,
    /// Over μΩR².
    moment: f64,
    /// The largest errors of velocity inside and outside, clear of the rim.
    errors: [f64; 2],
    /// The angle of each point in degrees, and the shear stress against the rim there, over μΩ.
    shear: Vec<[f64; 2]>,
}

impl Instant {
    fn of(run: &Simulation) -> Self {
        let (time, grid) = (VISCOSITY * run.time(), run.config().setup.domain.grid::<2>());
        let (exact, centres) = (spin_up_velocity(time), ndarray::indices(grid.cells).into_iter());
        let centres: Vec<Point<3>> = centres.map(|index| resized(Site::Centre.position(&grid, index.into()))).collect();
        let velocities = run.velocity_at(&centres);
        let errors = [-1.0, 1.0].map(|side: f64| {
            let clear =
                centres.iter().zip(&velocities).filter(|(at, _)| side * (norm(**at) - 1.0) > CLEARANCE * grid.h);
            largest(clear.map(|(&at, &velocity)| {
                let speed = if side < 0.0 { exact(norm(at)) } else { 0.0 };
                norm(velocity - speed * along_rim(at))
            }))
        });
        Self { time, moment: run.summary().bodies[0].moment.unwrap_or(f64::NAN) / VISCOSITY, errors, shear: shear(run) }
    }

    /// Eq. 74, over μΩ.
    fn exact_shear(&self) -> f64 {
        -spin_up_moment(self.time) / TAU
    }
}

fn along_rim(at: Point<3>) -> Vector<3> {
    unit(Vector([-at[1], at[0], 0.0]))
}

fn shear(run: &Simulation) -> Vec<[f64; 2]> {
    let rim = run.snapshot_of(&Request::default()).bodies.remove(0);
    let stress = |((&at, &force), &area): ((&Point<3>, _), _)| {
        [at[1].atan2(at[0]).rem_euclid(TAU).to_degrees(), -dot(force, along_rim(at)) / norm(area) / VISCOSITY]
    };
    let mut stresses: Vec<_> = rim.markers.iter().zip(&rim.forces).zip(&rim.areas).map(stress).collect();
    stresses.sort_by(|a, b| a[0].total_cmp(&b[0]));
    stresses
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let (h, wide_cells) = (0.01, if lab.is_quick { 120 } else { 300 });
    let (layers, step) = (format!("{TIGHT_BOX}; {}", grid(220)), "time.step=50*h^2");
    let mut spin = |changes: String| {
        lab.observe("layers-spin", &format!("{changes}; {step}; coupling.filter={PASSES}"), 25, Instant::of)
    };
    let (ours, ibpm) = (spin(layers.clone())?, spin(format!("coupling.scheme=ibpm; {}", grid(wide_cells)))?);
    let unfiltered = lab.finish("layers-spin", &format!("{layers}; {step}; time.end=0.2"), shear)?;

    // The slope of the velocity at the rim is Ω more than the shear stress over μ.
    let in_cells = |instant: &Instant, side: usize| instant.errors[side] / (h * (instant.exact_shear() + 1.0));
    lab.claim("Inside, the agreement with the exact velocity is \"very good\"", "Fig. 8").row(
        "largest error inside, in cells' worth",
        largest(ours.iter().map(|instant| in_cells(instant, 0))),
        ..1.0,
    );
    lab.claim("IBPM also generates \"a superfluous flow outside\", and layers do not", "Fig. 8")
        .row(
            "layers: largest speed outside, in cells' worth",
            largest(ours.iter().map(|instant| in_cells(instant, 1))),
            ..1.0,
        )
        .row(
            "IBPM: the same, at the instant when it is least",
            smallest(ibpm.iter().map(|instant| in_cells(instant, 1))),
            1.0..,
        );
    let exact = ours[0].exact_shear();
    let shear_errors = |shear: &[[f64; 2]]| norms(shear.iter().map(|[_, stress]| 100.0 * (stress / exact - 1.0)));
    let words = format!("The filtered wall shear stress \"agrees well\" with the exact {exact:.3} μΩ at νt/R² = 0.002");
    lab.claim(words, "Fig. 9").row(
        format!("largest error at any point in %, after {PASSES} passes. A cell's worth is 12.6 %, and we ask for 10"),
        shear_errors(&ours[0].shear)[2],
        ..10.0,
    );
    let ratio = |instant: &Instant| instant.moment / spin_up_moment(instant.time);
    lab.claim("The moment \"remains close to the exact solution for the entire interval\"", "Fig. 9").row(
        "largest error, in cells' worth",
        largest(ours.iter().map(|instant| (ratio(instant) - 1.0).abs() * (PI * instant.time).sqrt() / h)),
        ..1.0,
    );
    lab.claim("IBPM gives the sum of the stresses on both sides", "Fig. 9").row(
        "its moment over the exact one, at least. The convex side bears more than the concave",
        smallest(ibpm.iter().map(ratio)),
        2.0..,
    );

    let table = lab.table("Errors under layers", &["νt/R²", "Inside, over ΩR", "Outside, over ΩR", "Moment, in %"]);
    for instant in [0, 4, 14, 24].map(|index| &ours[index]) {
        table.row(
            format!("{:.3}", instant.time),
            [instant.errors[0], instant.errors[1], 100.0 * (ratio(instant) - 1.0)],
        );
    }
    lab.table(
        "Errors of the wall shear stress at νt/R² = 0.002, in %",
        &["Traction", "Mean size", "Root mean square", "Largest"],
    )
    .row("Layers, unfiltered", shear_errors(&unfiltered))
    .row("Layers, filtered", shear_errors(&ours[0].shear))
    .row("IBPM, filtered", shear_errors(&ibpm[0].shear));

    let axes = [Axis::Linear("degrees round the rim"), Axis::Linear("stress over μΩ")];
    let mut stresses = Figure::new("layers-shear", "Wall shear stress at νt/R² = 0.002", axes);
    let mut moments =
        Figure::new("layers-spin", "Moment on the rim, over μΩR²", [Axis::Linear("νt/R²"), Axis::Log("moment")]);
    for (name, instants) in [("layers", &ours), ("IBPM", &ibpm)] {
        stresses.add(format!("{name}, filtered"), instants[0].shear.clone());
        moments.add(name, instants.iter().map(|instant| [instant.time, -instant.moment]));
    }
    stresses.add("exact", [[0.0, exact], [360.0, exact]]);
    moments.add("exact", ours.iter().map(|instant| [instant.time, -spin_up_moment(instant.time)]));
    lab.figures.extend([stresses, moments]);
    Ok(())
}

pub fn pressure(lab: &mut Lab) -> Result<()> {
    const DENSITY: f64 = 2.0;
    const RATE: f64 = 1.5;
    // By νt/R² = 0.5 the slowest mode of eq. 74 has fallen to exp(−7.3).
    let changes = format!(
        "{TIGHT_BOX}; {}; fluid.density={DENSITY}; fluid.viscosity=0.2; body.0.angle={RATE}*t; time.step=5*h^2; time.end=5",
        grid(88)
    );
    let (pressures, h) =
        lab.finish("layers-spin", &changes, |run| (field(run, Quantity::Pressure), run.config().setup.domain.h))?;
    let exact = |radius: f64| DENSITY * (RATE * radius).powi(2) / 2.0;
    let side = |sign: f64| pressures.iter().filter(move |(at, _)| sign * (norm(*at) - 1.0) > CLEARANCE * h);
    let centre =
        side(-1.0).min_by(|a, b| norm(a.0).total_cmp(&norm(b.0))).map_or(f64::NAN, |&(at, p)| p - exact(norm(at)));
    let inside = largest(side(-1.0).map(|&(at, pressure)| (pressure - centre - exact(norm(at))).abs()));
    let outside = largest(side(1.0).map(|(_, pressure)| pressure.abs()));
    lab.own(
        "In rigid rotation the pressure rises as ρΩ²r²/2, and is zero outside",
        "moving the rim by a cell changes that rise by 2Δx/R",
    )
    .row(
        "largest error inside beyond two cells, in % of the whole rise, Δx/R = 0.025",
        100.0 * inside / exact(1.0),
        ..200.0 * h,
    )
    .row("largest pressure outside, in the same way", 100.0 * outside / exact(1.0), ..200.0 * h);
    let mut figure =
        Figure::new("layers-pressure", "Pressure in rigid rotation", [Axis::Linear("x/R"), Axis::Linear("pressure")]);
    let line = || pressures.iter().filter(|(at, _)| (0.0..h).contains(&at[1]));
    figure.add("layers", line().map(|&(at, pressure)| [at[0], pressure]));
    figure.add("exact", line().filter(|(at, _)| norm(*at) < 1.0).map(|&(at, _)| [at[0], centre + exact(norm(at))]));
    lab.figures.push(figure);
    Ok(())
}
