//! The solver against exact flows.

use std::f64::consts::TAU;

use strum::IntoEnumIterator;

use super::*;
use crate::immersed::membrane::mobility::tests::{check_symmetric_and_positive, random_vectors};
use crate::immersed::membrane::{Law, Membrane};
use crate::numerics::geometry::Shell;
use crate::numerics::grid::tests::cells_of;
use crate::numerics::grid::{Centres, Faces, Location};
use crate::numerics::kernel::Scheme;
use crate::numerics::vector::{self, Vector};

fn method(scheme: Scheme) -> SpectralMethod {
    let advection = Advection::Average;
    let stepper = Stepper::Ab2;
    SpectralMethod { scheme, kernel: scheme.usual_kernel(), advection, stepper, density: 2.0, viscosity: 0.2 }
}

/// Taylor–Green vortices in the plane of the first and the last axis, carried along by a uniform stream.
fn taylor_green<const D: usize>(axis: usize, point: Point<D>, time: f64) -> f64 {
    let stream: Point<D> = Vector::from_fn(|a| 0.5 - 0.4 * a as f64);
    let [x, y] = [0, D - 1].map(|a| point[a] - stream[a] * time);
    let swirl = [x.sin() * y.cos(), 0.0, -x.cos() * y.sin()][if axis == D - 1 { 2 } else { axis }];
    stream[axis] + swirl * (-0.2 * time).exp()
}

fn taylor_green_error<const D: usize>(cells: [usize; D], method: SpectralMethod) -> f64 {
    let grid = Grid { origin: Vector([0.1; D]), cells, h: TAU / cells[0] as f64 };
    let mut solver = SpectralSolver::new(grid, method);
    solver.add_velocity(|axis, point| taylor_green(axis, point, 0.0));
    for _ in 0..cells[0] {
        solver.step(1.0 / cells[0] as f64);
    }
    let velocity = solver.fluid.velocity().into_samples();
    let error = |(cell, axis): ([usize; D], usize)| {
        let offset: Point<D> = if method.scheme.is_staggered() { Faces::offset(axis) } else { Centres::offset(axis) };
        let point = Point::<D>::from_fn(|a| grid.origin[a] + (cell[a] as f64 + offset[a]) * grid.h);
        (velocity[axis].at(&point[..]) - taylor_green(axis, point, 1.0)).abs()
    };
    assert!(solver.totals().peak_divergence < 1e-12);
    cells_of(grid).flat_map(|cell| (0..D).map(move |axis| (cell, axis))).map(error).fold(0.0, f64::max)
}

#[test]
fn taylor_green_vortices_drift_and_decay_at_second_order() {
    for (scheme, stepper) in Scheme::iter().flat_map(|scheme| Stepper::iter().map(move |stepper| (scheme, stepper))) {
        for advection in Advection::iter() {
            let method = SpectralMethod { stepper, advection, ..method(scheme) };
            let flat = taylor_green_error([32, 64], method) / taylor_green_error([64, 128], method);
            let solid = taylor_green_error([24, 9, 24], method) / taylor_green_error([48, 9, 48], method);
            assert!((flat.log2() - 2.0).abs() < 0.1 && (solid.log2() - 2.0).abs() < 0.1, "{method:?}: {flat}, {solid}");
        }
    }
}

#[test]
fn the_pressure_of_taylor_green_vortices_is_the_exact_one() {
    let grid = Grid { origin: Vector::ZERO, cells: [64; 2], h: TAU / 64.0 };
    for scheme in [Scheme::Dfib, Scheme::Collocated] {
        let mut solver = SpectralSolver::new(grid, method(scheme));
        solver.add_velocity(|axis, point| taylor_green(axis, point, 0.0));
        let pressure = solver.pressure(solver.force_density());
        for cell in cells_of(grid) {
            let [x, y] = cell.map(|index| (index as f64 + 0.5) * grid.h);
            assert!((pressure.at(0, cell) - 0.5 * ((2.0 * x).cos() + (2.0 * y).cos())).abs() < 0.01);
        }
    }
}

fn taut_ring(scheme: Scheme) -> SpectralSolver<2> {
    let mut solver = SpectralSolver::new(Grid { origin: Vector::ZERO, cells: [32; 2], h: 1.0 / 32.0 }, method(scheme));
    let points: Vec<_> = (0..100)
        .map(|m| TAU * f64::from(m) / 100.0)
        .map(|s| Vector([0.5 + 0.3 * s.cos(), 0.5 + 0.3 * s.sin()]))
        .collect();
    solver.markers.bodies.push(Membrane::of_shell(Shell::ring(&points), None, Law::Springs, 50.0));
    solver
}

#[test]
fn the_stiffness_limit_parts_stable_steps_from_unstable_ones() {
    for scheme in Scheme::iter() {
        let limit = taut_ring(scheme).stiffness_limit([0.0; 2]);
        let survives = |dt: f64| {
            let mut solver = taut_ring(scheme);
            (0..300).all(|_| matches!(solver.step(dt), Health::Calm | Health::Strained))
        };
        assert!(survives(0.9 * limit) && !survives(1.1 * limit), "{scheme}: {limit}");
    }
}

#[test]
fn a_held_marker_reaches_its_target_and_the_run_stays_calm() {
    for scheme in Scheme::iter() {
        let dt = 0.5 * taut_ring(scheme).stiffness_limit([0.0; 2]);
        let mut solver = taut_ring(scheme);
        solver.markers.grab(0, 0, Vector([1.1, 0.7, 0.0]), solver.coupling.grid.h);
        assert!((0..1000).all(|_| matches!(solver.step(dt), Health::Calm | Health::Strained)), "{scheme}");
        assert!(vector::norm(solver.markers.bodies[0].positions[0] - Vector([1.1, 0.7])) < 0.03, "{scheme}");
    }
}

#[test]
fn the_mobility_is_symmetric_and_positive_and_leaves_the_flow_as_it_was() {
    fn check<const D: usize>(scheme: Scheme) {
        let mut solver =
            SpectralSolver::new(Grid { origin: Vector::ZERO, cells: [12; D], h: TAU / 12.0 }, method(scheme));
        solver.add_velocity(|axis, point| taylor_green(axis, point, 0.0));
        solver.step(0.1);
        let saved = |solver: &SpectralSolver<D>| {
            let mut state = State::default();
            solver.save(&mut state);
            (postcard::to_stdvec(&state).unwrap(), solver.fluid.flow().unknown.values().to_vec())
        };
        let before = saved(&solver);
        let [inviscid, viscous] = [0.0, 1.0].map(|tau| {
            check_symmetric_and_positive(
                solver.mobility(random_vectors(3, 0.0, TAU), tau),
                &format!("{scheme} in {D}D"),
            )
        });
        assert!(viscous < 0.9 * inviscid, "{scheme}");
        solver.stiffness_limit([0.0; 2]);
        assert!(saved(&solver) == before, "{scheme}");
    }
    for scheme in Scheme::iter() {
        check::<2>(scheme);
        check::<3>(scheme);
    }
}
