//! The identities that the method rests on. Whole runs are tested in `tests/solver/layers.rs`.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use strum::IntoEnumIterator;

use super::convection::convect_vorticity;
use super::diffusion::Diffusion;
use super::schur::{Constraint, Schur};
use super::*;
use crate::numerics::elliptic::Unbounded;
use crate::numerics::grid::Grid;
use crate::numerics::kernel::Kernel;
use crate::numerics::vector::{Point, Vector, dot, norm, sum};

const GRID: Grid<2> = Grid { origin: Vector([-1.0, -1.2]), cells: [50, 56], h: 0.04 };

/// A lobed curve with no symmetry on the grid, and points about 1.5 cells apart.
fn blob(direction: f64) -> Curve {
    let at = |s: f64| {
        let radius = 0.4 + 0.05 * (3.0 * direction * s).sin();
        let s = direction * s;
        Vector([0.013 + radius * s.cos(), -0.071 + radius * s.sin()])
    };
    Curve::sample(at, 43, Vector::ZERO)
}

fn immersed(kernel: Kernel) -> Arc<Interface> {
    Arc::new(Interface::new(GRID, kernel, vec![blob(1.0)]).unwrap())
}

fn random(shape: [usize; 2], seed: u64) -> Field {
    let mut random = fastrand::Rng::with_seed(seed);
    Field::from_shape_simple_fn(shape, || random.f64() - 0.5)
}

fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    crate::validate::largest(values.into_iter().map(|value| value.abs()))
}

#[test]
fn points_are_even_and_normals_point_out_and_sum_to_zero_whichever_way_a_curve_runs() {
    for curve in [blob(1.0), blob(-1.0)] {
        assert!(curve.sides().all(|[from, to]| (norm(to - from) / curve.spacing - 1.0).abs() < 0.01));
        assert!(norm(sum(&curve.areas)) < 1e-15);
        assert!((curve.area() / (PI * (0.16 + 0.0025 / 2.0)) - 1.0).abs() < 1e-4, "{}", curve.area());
        assert!(curve.contains(Vector([0.1, 0.1])) && !curve.contains(Vector([0.5, 0.3])));
    }
}

#[test]
fn the_differences_of_a_delta_function_read_the_derivatives_of_a_linear_field() {
    let linear = |site: Site| {
        Field::from_shape_fn(site.shape(&GRID), |at| dot(Vector([2.0, -3.0]), site.position(&GRID, at.into())))
    };
    let centres = linear(Site::Centre);
    let nodes = linear(Site::Node);
    // The cosine has no first moment to speak of.
    for kernel in Kernel::iter().filter(|&kernel| kernel != Kernel::Cosine4) {
        let interface = immersed(kernel);
        for (delta, &point) in interface.deltas.iter().zip(&interface.curves[0].points) {
            assert!(
                (delta.at(Site::Centre).read(&centres) - dot(Vector([2.0, -3.0]), point)).abs() < 1e-13,
                "{kernel}"
            );
            assert!(
                norm(Vector(delta.divergence().map(|stencil| stencil.read(&centres))) - Vector([-2.0, 3.0])) < 1e-12,
                "{kernel}"
            );
            assert!(
                norm(Vector(delta.curl().map(|stencil| stencil.read(&nodes))) - Vector([-3.0, -2.0])) < 1e-12,
                "{kernel}"
            );
        }
    }
}

#[test]
fn the_single_layer_is_the_adjoint_of_interpolation() {
    let interface = immersed(Kernel::Yang3);
    let field = random(GRID.cells, 1);
    let amounts = random([43, 1], 2);
    let mut layer = Field::zeros(GRID.cells);
    interface.add_single_layer(Site::Centre, amounts.iter().copied(), &mut layer);
    let on_points: f64 = interface.interpolate(&field).zip(&amounts).map(|(value, amount)| value * amount).sum();
    assert!(((layer * field).sum() * GRID.cell_volume() - on_points).abs() < 1e-14 && on_points.abs() > 0.01);
}

#[test]
fn the_integrating_factor_keeps_the_total_spreads_at_the_exact_rate_and_composes() {
    let mut field = Field::zeros([61, 67]);
    let mut spare = Field::zeros([61, 67]);
    field[[30, 33]] = 1.0;
    let mut at_once = field.clone();
    [0.3, 0.7].into_iter().for_each(|number| Diffusion::new(number).apply(&mut field, &mut spare));
    Diffusion::new(1.0).apply(&mut at_once, &mut spare);
    let variance: f64 = field.indexed_iter().map(|((_, j), value)| value * (j as f64 - 33.0).powi(2)).sum();
    assert!((field.sum() - 1.0).abs() < 1e-14 && (variance - 2.0).abs() < 1e-9, "{variance}");
    assert!(peak(&(field - at_once)) < 1e-12);
}

#[test]
fn the_complement_from_the_table_undoes_the_grid_solves_that_it_stands_for() {
    for (kernel, number) in Kernel::iter().flat_map(|kernel| [(kernel, 0.0), (kernel, 0.1)]) {
        let interface = immersed(kernel);
        let diffusion = Diffusion::new(number);
        for (constraint, site) in [(Constraint::Value, Site::Centre), (Constraint::Velocity, Site::Node)] {
            let stencils = constraint.stencils(&interface);
            let shape = site.shape(&GRID);
            let mut multipliers = random([stencils.len(), 1], 3).into_raw_vec_and_offset().0;
            if constraint == Constraint::Velocity {
                // The complement is altered for a uniform normal force, and for nothing else.
                let normals = crate::numerics::vector::flattened(&interface.curves[0].areas);
                let inner = |other: &[f64]| normals.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
                let part = inner(&multipliers) / inner(normals);
                multipliers.iter_mut().zip(normals).for_each(|(multiplier, normal)| *multiplier -= part * normal);
            }
            let mut field = Field::zeros(shape);
            stencils.iter().zip(&multipliers).for_each(|(stencil, &multiplier)| stencil.spread(multiplier, &mut field));
            diffusion.apply(&mut field, &mut Field::zeros(shape));
            if constraint == Constraint::Velocity {
                Unbounded::new(shape, GRID.h).solve(&mut field);
                field *= -1.0;
            }
            let mut schur = Schur::new(constraint, &GRID, &diffusion);
            schur.prepare(&interface).unwrap();
            let found = schur.solve(stencils.iter().map(|stencil| stencil.read(&field)).collect());
            let errors: Vec<_> = found.iter().zip(&multipliers).map(|(a, b)| a - b).collect();
            assert!(peak(&errors) < 1e-8, "{kernel}, {constraint:?}, {number}: {}", peak(&errors));
        }
    }
}

#[test]
fn the_poisson_solution_meets_its_constraint_and_is_harmonic_away_from_the_layers() {
    let interface = immersed(Kernel::Yang3);
    let values = interface.curves[0]
        .points
        .iter()
        .map(|&Vector([x, y])| TwoSided { inside: Vector([x * y]), outside: Vector([2.0 + x]) });
    let boundary = DirichletData::new(interface.clone(), values);
    let field = poisson::solve(&mut Unbounded::new(GRID.cells, GRID.h), &boundary, Field::zeros(GRID.cells)).unwrap();
    assert!(peak(&boundary.defect(&field)) < 1e-12);
    for (i, j) in [(25, 28), (3, 4), (45, 30)] {
        let around = field[[i - 1, j]] + field[[i + 1, j]] + field[[i, j - 1]] + field[[i, j + 1]];
        assert!((around - 4.0 * field[[i, j]]).abs() < 1e-13);
    }
}

#[test]
fn convection_keeps_circulation_enstrophy_and_energy() {
    let shape = Site::Node.shape(&GRID);
    let mut vorticity = Field::zeros(shape);
    let stream = random(shape, 4);
    let mut rate = Field::zeros(shape);
    vorticity.slice_mut(ndarray::s![5..45, 5..45]).assign(&random([40, 40], 5));
    let derivative = |[a, b]: [usize; 2]| {
        let difference = |(i, j): (usize, usize)| {
            stream[[i + 1, j + 1]] + stream[[i + a, j + b]] - stream[[i + b, j + a]] - stream[[i, j]]
        };
        Field::from_shape_fn(GRID.cells, difference) / (2.0 * GRID.h)
    };
    convect_vorticity(&vorticity, &[derivative([0, 1]), -derivative([1, 0])], GRID.h, &mut rate);
    let totals = [rate.sum(), (&rate * &vorticity).sum(), (&rate * &stream).sum()];
    assert!(peak(&rate) > 10.0 && peak(&totals) < 1e-10, "{totals:?}");
}

#[test]
fn the_filter_keeps_the_force_and_a_uniform_traction_and_removes_a_zigzag() {
    let interface = immersed(Kernel::Yang3);
    let mut forces: Vec<Point<2>> =
        (0..43).map(|m| Vector([3.0, (21.0 * TAU * f64::from(m) / 43.0).cos() + 0.5])).collect();
    let total = sum(&forces);
    filter(&interface, &mut forces, 10);
    assert!(norm(sum(&forces) - total) < 1e-12);
    assert!(forces.iter().all(|force| (force[0] - 3.0).abs() < 1e-13 && (force[1] - 0.5).abs() < 0.05), "{forces:?}");
}

#[test]
fn a_projected_flow_has_the_walls_velocity_and_divergence() {
    let interface = immersed(Kernel::Yang3);
    let velocities: Vec<_> = interface.curves[0].points.iter().map(|&Vector([x, y])| Vector([0.3 - y, x])).collect();
    let values = velocities.iter().map(|&outside| TwoSided { inside: Vector::ZERO, outside });
    let walls =
        Walls { boundary: DirichletData::new(interface.clone(), values), velocities, free_stream: Vector([0.2, -0.1]) };
    let mut flow = VorticitySolver::new(Field::zeros(Site::Node.shape(&GRID)), walls);
    flow.project().unwrap();
    assert!(flow.divergence_error() < 1e-11 && flow.total_vorticity().sum().abs() < 1e-10);
    // Interpolated afresh from the faces, which start one line into the grid.
    let faces = flow.face_velocity();
    let profile = crate::numerics::kernel::Profile::new(Kernel::Yang3);
    let curve = &interface.curves[0];
    let mut level = None;
    for ((&point, &area), &wall) in curve.points.iter().zip(&curve.areas).zip(&flow.walls().velocities) {
        let Vector([x, y]) = GRID.in_cells(point);
        let read = |axis: usize, Vector([a, b]): Point<2>| {
            let weight = |(i, j): (usize, usize)| profile.at(x - a - i as f64).0 * profile.at(y - b - j as f64).0;
            faces[axis].indexed_iter().map(|(index, value)| value * weight(index)).sum::<f64>()
        };
        // What is left is a uniform normal slip, from fixing the pressure's level.
        let slip = Vector([read(0, Vector([1.0, 0.5])), read(1, Vector([0.5, 1.0]))]) - 0.5 * wall;
        let level = *level.get_or_insert(dot(slip, area) / dot(area, area));
        assert!(norm(slip - level * area) < 1e-12 && norm(slip) < 5e-4, "{slip:?}");
    }
}

#[test]
fn the_exact_solutions_obey_their_equations() {
    let time = 0.03;
    let radius = 0.7;
    let step = 1e-4;
    for (solution, order) in
        [(&|t, r| exact::heated_disk(t)(r)) as &dyn Fn(f64, f64) -> f64, &|t, r| exact::spin_up_velocity(t)(r)]
            .into_iter()
            .zip([0.0, 1.0])
    {
        let [inner, middle, outer] = [-step, 0.0, step].map(|shift| solution(time, radius + shift));
        let laplacian = (inner - 2.0 * middle + outer) / (step * step) + (outer - inner) / (2.0 * step * radius);
        let rate = (solution(time + step, radius) - solution(time - step, radius)) / (2.0 * step);
        assert!((rate - laplacian + order * middle / (radius * radius)).abs() < 1e-4);
        assert!((solution(time, 1.0) - 1.0).abs() < 1e-13 && solution(1e-3, 0.5).abs() < 1e-13);
    }
    let velocity = exact::spin_up_velocity(time);
    let stress = (velocity(1.0 + step) - velocity(1.0 - step)) / (2.0 * step) - 1.0;
    assert!((exact::spin_up_moment(time) + TAU * stress).abs() < 1e-5);
}
