//! Section 3: the mask (figure 2), and the two forms of the double layer (figure 3).

use std::f64::consts::{PI, TAU};

use super::{CLEARANCE, ONE_PERCENT};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::grid::Grid;
use crate::numerics::kernel::Kernel;
use crate::numerics::vector::{Point, Vector, norm};
use crate::observe::quantity::Quantity;
use crate::observe::snapshot::Request;
use crate::sim::Simulation;
use crate::solver::layers::{Curve, Field, Interface, Site};
use crate::validate::claim::order;
use crate::validate::{Lab, field, largest};

/// The mask's largest error more than `clearance` cells from the curves: on smooth parts, and near the square's corners.
fn errors_of_shapes(run: &Simulation, clearance: f64) -> [f64; 2] {
    let (snapshot, h) = (run.snapshot_of(&Request::default()), run.config().setup.domain.h);
    let (square, mut worst) = (&snapshot.bodies[3].markers, [0.0; 2]);
    for (at, error) in field(run, Quantity::MaskError) {
        let is_near = |cells: f64, point: &Point<3>| norm(at - *point) <= cells * h;
        let is_at_corner = square.iter().step_by(square.len() / 4).any(|corner| is_near(6.0, corner));
        let worst = &mut worst[usize::from(is_at_corner)];
        // Between two points the curve is a little nearer than either.
        let mut points = snapshot.bodies.iter().flat_map(|body| &body.markers);
        if (error > *worst || error.is_nan()) && !points.any(|point| is_near(clearance.hypot(0.75), point)) {
            *worst = error;
        }
    }
    worst
}

pub fn run(lab: &mut Lab) -> Result<()> {
    let area_error =
        |run: &Simulation, exact: f64| (run.summary().scalar_total.unwrap_or(f64::NAN) / exact - 1.0).abs();
    let look = |run: &Simulation| {
        let clearance = CLEARANCE * run.config().setup.domain.h;
        let clear = field(run, Quantity::Mask).into_iter().filter(|&(at, _)| (norm(at) - 0.5).abs() > clearance);
        (largest(clear.map(|(at, mask)| (mask - f64::from(norm(at) < 0.5)).abs())), area_error(run, PI / 4.0))
    };
    let circle = "scalar.equation=mask; body.0.inside=false; body.0.outside=false";
    let (circle, circle_area) = lab.observe("layers-poisson", circle, 1, look)?[0];

    let area = PI * (0.55 * 0.55 - 0.25 * 0.25 + 0.55 * 0.55 * (1.0 + 0.25 * 0.25 / 2.0) + 0.5 * 0.18) + 0.7 * 0.7;
    let look = |run: &Simulation| ([2.0, 3.0].map(|cells| errors_of_shapes(run, cells)), area_error(run, area));
    let changes = "domain.cells=[800,400]; body.3.spacing=1.5*h";
    let ([two_cells, three_cells], shapes_area) = lab.observe("layers-masks", changes, 1, look)?[0];

    lab.own("The mask is 0 or 1 beyond two cells from a smooth curve", "the 1 % of section 4.1")
        .row("largest error for the circle", circle, ..ONE_PERCENT)
        .row("largest error for a ring, a star, an ellipse and a square's sides", two_cells[0], ..ONE_PERCENT);
    lab.own("The mask has the area", "second order, (Δx/R)² with R the radius or 0.5")
        .row("relative error for the circle", circle_area, ..1e-4)
        .row("relative error for the shapes", shapes_area, ..1e-4);
    let title = "The mask's largest error. At a corner the spread normals are not a discrete gradient";
    lab.table(title, &["Beyond", "Smooth parts", "Within six cells of a corner"])
        .row("2 cells", two_cells)
        .row("3 cells", three_cells);
    Ok(())
}

/// ‖I d ∘ R n − R (Rᵀ d ∘ n)‖ / ‖I d ∘ R n‖ on the faces, for d = sin πkx.
fn disagreement(interface: &Interface, wavenumber: f64) -> f64 {
    let grid = &interface.grid;
    let strength = Field::from_shape_fn(grid.cells, |index| {
        (PI * wavenumber * Site::Centre.position(grid, index.into())[0]).sin()
    });
    let normals = interface.spread_normals(std::iter::repeat(1.0));
    let at_points = interface.spread_normals(interface.interpolate(&strength));
    let (mut difference, mut size) = (0.0, 0.0);
    for axis in 0..2 {
        for ((i, j), normal) in normals[axis].indexed_iter().filter(|(_, normal)| **normal != 0.0) {
            let before = if axis == 0 { [i - 1, j] } else { [i, j - 1] };
            let on_grid = (strength[before] + strength[[i, j]]) / 2.0 * normal;
            difference += (on_grid - at_points[axis][[i, j]]).powi(2);
            size += on_grid * on_grid;
        }
    }
    (difference / size).sqrt()
}

pub fn double_layer(lab: &mut Lab) -> Result<()> {
    let interfaces = [0.04_f64, 0.02, 0.01, 0.005].map(|h| {
        let grid = Grid { origin: Vector([-1.2; 2]), cells: [(2.4 / h).round() as usize; 2], h };
        let circle = Curve::sample(|s| Vector([s.cos(), s.sin()]), (TAU / (1.5 * h)).round() as usize, Vector::ZERO);
        Interface::new(grid, Kernel::Yang3, vec![circle]).expect("the circle is clear of the grid's edge")
    });
    let axes = [Axis::Log("kΔx"), Axis::Log("relative difference")];
    let mut figure = Figure::new("layers-double", "The two forms of the double layer", axes);
    let claim = lab.claim("The relative difference of the two forms goes as (kΔx)²", "section 3.2, Fig. 3");
    for k in [1.0, 2.0, 4.0] {
        let curve = interfaces.each_ref().map(|interface| [k * interface.grid.h, disagreement(interface, k)]);
        let measure = format!("order of the L² norm on the faces, k = {k}, Δx = 0.01 to 0.005");
        claim.row(measure, (curve[2][1] / curve[3][1]).log2(), order(2.0));
        figure.add(format!("k = {k}"), curve);
    }
    figure.add("(kΔx)²", [0.005, 0.16].map(|x| [x, x * x]));
    lab.figures.push(figure);
    Ok(())
}
