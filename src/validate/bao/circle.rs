//! Section 5.2, figures 3 to 7: a taut circle at rest, against the spacing of its markers.

use std::f64::consts::{PI, TAU};

use super::KERNELS;
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::geometry::curve;
use crate::numerics::kernel::{Kernel, Scheme};
use crate::numerics::vector::{Vector, dot, unit};
use crate::observe::snapshot::Request;
use crate::sim::Simulation;
use crate::validate::claim::{ROUND_OFF, UNCHANGED, about, of_the_order};
use crate::validate::{Lab, largest, smallest};

const RADIUS: f64 = 0.25;
/// In cells. The indices below name them.
const SPACINGS: [f64; 6] = [4.0, 2.0, 1.0, 0.5, 0.25, 0.125];
const FOUR_H: usize = 0;
const TWO_H: usize = 1;
const H: usize = 2;
const HALF: usize = 3;
const QUARTER: usize = 4;
const EIGHTH: usize = 5;

/// The errors of one run at t = 1.
#[derive(Clone, Copy)]
struct Errors {
    velocity: f64,
    area: f64,
    normal_force: f64,
    tangential_force: f64,
}

/// One of those errors.
type Pick = fn(&Errors) -> f64;

impl Errors {
    fn of(run: &Simulation) -> Self {
        let (summary, body) = (run.summary(), &run.snapshot_of(&Request::default()).bodies[0]);
        // The exact force density is κR inward, and each marker stands for Δs = 2π/M.
        let exact = RADIUS * TAU / body.markers.len() as f64;
        let parts = body.markers.iter().zip(&body.forces).map(|(&marker, &force)| {
            let Vector([x, y, _]) = unit(marker - Vector([0.5, 0.5, 0.0]));
            (dot(force, Vector([x, y, 0.0])) / exact + 1.0, dot(force, Vector([-y, x, 0.0])) / exact)
        });
        Self {
            velocity: summary.max_velocity,
            area: body.volume_changes.first().map_or(f64::NAN, |change| change.abs()),
            normal_force: largest(parts.clone().map(|(normal, _)| normal.abs())),
            tangential_force: largest(parts.map(|(_, tangential)| tangential.abs())),
        }
    }
}

/// One scheme's errors, for each kernel and spacing.
struct SchemeErrors(Vec<(Kernel, Vec<Errors>)>);

impl SchemeErrors {
    fn run(lab: &mut Lab, scheme: Scheme) -> Result<Self> {
        let mut errors = |kernel: Kernel, spacing: f64| {
            let changes =
                format!("coupling.scheme={scheme}; coupling.kernel={kernel}; body.0.spacing={spacing}*h; probe=[]");
            Ok(lab.observe("circle", &changes, 1, Errors::of)?[0])
        };
        let row =
            |kernel| Ok((kernel, SPACINGS.iter().map(|&spacing| errors(kernel, spacing)).collect::<Result<_>>()?));
        KERNELS.into_iter().map(row).collect::<Result<_>>().map(Self)
    }

    fn with(&self, kernel: Kernel) -> &[Errors] {
        self.0.iter().find(|(own, _)| *own == kernel).map_or(&[], |(_, errors)| errors)
    }

    /// The area errors at one spacing, from the roughest kernel on.
    fn areas(&self, spacing: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |(_, errors)| errors[spacing].area)
    }
}

fn ratios(above: impl Iterator<Item = f64>, below: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    above.zip(below).map(|(above, below)| above / below)
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let (ibmac, dfib) = (SchemeErrors::run(lab, Scheme::Ibmac)?, SchemeErrors::run(lab, Scheme::Dfib)?);
    let (mac, free) = (ibmac.with(Kernel::Gauss6), dfib.with(Kernel::Gauss6));

    lab.claim("DFIB's spurious velocity falls from 1e-3 at 4h to 1e-7 at h/2", "Fig. 3")
        .row("peak velocity at 4h", free[FOUR_H].velocity, of_the_order(1e-3))
        .row("peak velocity at h/2", free[HALF].velocity, of_the_order(1e-7));
    lab.claim("IBMAC's \"stops improving around\" 1e-4", "Fig. 3")
        .row("peak velocity at h/2", mac[HALF].velocity, of_the_order(1e-4))
        .row("its gain from h/2 to h/8", mac[HALF].velocity / mac[EIGHTH].velocity, UNCHANGED);
    areas(lab, &ibmac, &dfib);

    let forces: [(_, Pick); 2] = [("normal", |e| e.normal_force), ("tangential", |e| e.tangential_force)];
    let gain = |errors: &[Errors], error: Pick| error(&errors[HALF]) / error(&errors[EIGHTH]);
    let claim = lab.claim("With more markers DFIB \"dramatically improves\" the forces, and IBMAC does not", "Fig. 7");
    for (name, error) in forces {
        claim.row(format!("DFIB's gain in the largest {name} error, h/2 to h/8"), gain(free, error), 10.0..);
        claim.row(format!("IBMAC's gain in the largest {name} error, h/2 to h/8"), gain(mac, error), UNCHANGED);
    }

    let axes = |label| [Axis::Log("marker spacing / h"), Axis::Log(label)];
    let against_spacing = |errors: &[Errors], error: Pick| -> Vec<_> {
        SPACINGS.iter().zip(errors).map(|(&s, e)| [s, error(e)]).collect()
    };
    let mut velocity = Figure::new("circle-velocity", "Spurious velocity at t = 1", axes("peak velocity"));
    let mut area = Figure::new("circle-area", "Area error at t = 1", axes("relative area error"));
    let mut force = Figure::new("circle-force", "Largest force error at t = 1, gauss6", axes("relative force error"));
    for (scheme, sweep) in [("DFIB", &dfib), ("IBMAC", &ibmac)] {
        for (kernel, errors) in &sweep.0 {
            velocity.add(format!("{scheme}, {kernel}"), against_spacing(errors, |e| e.velocity));
            area.add(format!("{scheme}, {kernel}"), against_spacing(errors, |e| e.area));
        }
        for (name, error) in forces {
            force.add(format!("{scheme}, {name}"), against_spacing(sweep.with(Kernel::Gauss6), error));
        }
    }
    lab.figures.extend([velocity, area, force]);
    tracers(lab)
}

/// Figures 4 and 5: the area of the markers' polygon.
fn areas(lab: &mut Lab, ibmac: &SchemeErrors, dfib: &SchemeErrors) {
    let coarse = [FOUR_H, TWO_H].into_iter().flat_map(|spacing| ratios(dfib.areas(spacing), ibmac.areas(spacing)));
    lab.claim("At 4h and 2h the two schemes' area errors have \"similar orders of magnitude\"", "Fig. 4").row(
        "largest factor between them, five kernels",
        largest(coarse.map(|ratio| ratio.max(1.0 / ratio))),
        ..10.0,
    );
    let gain = |sweep: &SchemeErrors, kernel| sweep.with(kernel)[TWO_H].area / sweep.with(kernel)[H].area;
    let claim = lab.claim("From 2h to h, IBMAC gains \"approximately a factor of 10\" with every kernel", "Fig. 4b, c");
    for kernel in KERNELS {
        claim.row(format!("IBMAC's gain in area, {kernel}"), gain(ibmac, kernel), about(10.0));
    }
    let claim = lab.claim("DFIB gains \"at least a factor of\" 1e3 with kernels that are C² or smoother", "Fig. 4e, f");
    for &kernel in &KERNELS[1..] {
        claim.row(format!("DFIB's gain in area, {kernel}"), gain(dfib, kernel), 1e3..);
    }
    let best = dfib.with(Kernel::Bspline6);
    lab.claim("With bspline6 its area error falls from 1e-4 to 1e-9", "Fig. 4e, f")
        .row("area error at 2h", best[TWO_H].area, of_the_order(1e-4))
        .row("area error at h", best[H].area, of_the_order(1e-9));
    let claim = lab
        .claim("With a C¹ kernel DFIB offers \"only marginal improvement\", short of 8 markers a cell", "section 3.1");
    for (spacing, name) in [(H, "h"), (HALF, "h/2"), (QUARTER, "h/4")] {
        let [before, after] = [ibmac, dfib].map(|sweep| sweep.with(Kernel::Peskin4)[spacing].area);
        claim.row(format!("IBMAC's area error over DFIB's, peskin4, markers {name} apart"), before / after, ..10.0);
    }
    let fine = || (H..=EIGHTH).flat_map(|spacing| ibmac.areas(spacing));
    lab.claim("From h on, IBMAC's area errors \"stop improving around\" 1e-5", "Figs. 4c and 5")
        .row("smallest error, five kernels, h to h/8", smallest(fine()), of_the_order(1e-5))
        .row("largest error, five kernels, h to h/8", largest(fine()), of_the_order(1e-5));
    lab.claim("DFIB's are \"approaching the machine epsilon\" with the 6-point kernels", "Fig. 5e, f")
        .row("area error, bspline6 at h/4", best[QUARTER].area, ..ROUND_OFF)
        .row("area error, gauss6 at h/8", dfib.with(Kernel::Gauss6)[EIGHTH].area, ..ROUND_OFF);
    let against_others = (H..=EIGHTH).map(|spacing| best[spacing].area / smallest(dfib.areas(spacing).take(4)));
    lab.claim("From h on, the smoothest kernel holds area best", "section 5.2").row(
        "bspline6's area error over the best other's, at worst",
        largest(against_others),
        ..1.0,
    );
    let table = lab.table("Area errors", &["Markers apart", "4h", "2h", "h", "h/2", "h/4", "h/8"]);
    for (scheme, sweep) in [("IBMAC", ibmac), ("DFIB", dfib)] {
        for (kernel, errors) in &sweep.0 {
            table.row(format!("{scheme}, {kernel}"), errors.iter().map(|errors| errors.area));
        }
    }
}

/// Figure 6: the area inside DFIB's tracers, against the true area of the circle.
fn tracers(lab: &mut Lab) -> Result<()> {
    let mut figure = Figure::new(
        "circle-tracers",
        "Area inside DFIB's tracers",
        [Axis::Linear("time"), Axis::Log("error against πR²")],
    );
    let mut worst = Vec::new();
    for spacing in ["h", "h/2"] {
        let mut splines = Vec::new();
        for per_marker in [1, 20] {
            let changes = format!("body.0.spacing={spacing}; body.0.tracers={per_marker}; probe=[]");
            let errors = lab.observe("circle", &changes, 32, |run| {
                let tracers =
                    &run.snapshot_of(&Request { tracers: usize::MAX, ..Request::default() }).bodies[0].tracers;
                (
                    run.time(),
                    [curve::polygon_area(tracers), curve::spline_area(tracers)]
                        .map(|area| (area / (PI * RADIUS * RADIUS) - 1.0).abs()),
                )
            })?;
            for (kind, name) in ["polygon", "spline"].into_iter().enumerate() {
                figure.add(
                    format!("{spacing}, {per_marker} M, {name}"),
                    errors.iter().map(|(time, errors)| [*time, errors[kind]]),
                );
            }
            splines = errors.iter().map(|(_, errors)| errors[1]).collect();
        }
        worst.push((spacing, largest(splines)));
    }
    let claim = lab.claim("A spline through 20 tracers a marker keeps its area \"to the machine epsilon\"", "Fig. 6");
    for (spacing, error) in worst {
        claim.row(format!("largest error against πR² up to t = 1, markers {spacing} apart"), error, ..ROUND_OFF);
    }
    lab.figures.push(figure);
    Ok(())
}
