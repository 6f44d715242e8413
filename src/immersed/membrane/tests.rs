//! Forces against their energies, and energies against the continuum.

use strum::IntoEnumIterator;

use super::bending::Hinges;
use super::body::Load;
use super::capsule::RestShape;
use super::law::Law;
use super::link_forces::LinkForces;
use super::{MarkerState, Markers, Membrane};
use crate::numerics::geometry::links::{Links, Mass, Pore};
use crate::numerics::geometry::tests::{check_gradient, lobed};
use crate::numerics::geometry::{Shell, Topology, Triangle};
use crate::numerics::grid::Grid;
use crate::numerics::vector::{Point, Vector, in_space, norm, sum};

fn ellipsoid() -> Shell<3> {
    Shell::ellipsoid(Vector([1.0, 2.0, 3.0]), Vector([1.0, 0.5, 1.5]), 2)
}

fn shaken<const D: usize>(points: &[Point<D>]) -> Vec<Point<D>> {
    let mut random = fastrand::Rng::with_seed(9);
    points.iter().map(|&point| point + Vector::from_fn(|_| 0.03 * random.f64())).collect()
}

#[test]
fn the_force_of_each_law_is_minus_the_gradient_of_its_energy() {
    fn check<const D: usize>(Shell { points, topology }: Shell<D>) {
        let start = in_space(&points);
        let points = shaken(&points);
        let rest = RestShape { start: &start, inflation: 0.1 };
        for law in Law::iter() {
            let mut forces = vec![Vector([1.0; D]); points.len()];
            law.forces(1.7, &topology, rest, &points, &mut forces);
            check_gradient(&points, &forces, |points| -law.energy(1.7, &topology, rest, points));
            assert!(norm(sum(&forces)) < 1e-13, "{law}");
        }
    }
    check(lobed(31, 0.3));
    check(ellipsoid());
}

#[test]
fn the_force_of_bending_is_minus_the_gradient_of_its_energy() {
    let Shell { points: start, topology: Topology::Mesh(triangles) } = ellipsoid() else { unreachable!() };
    let hinges = Hinges::new(&start, &triangles);
    let points = shaken(&start);
    let mut forces = vec![Vector::ZERO; points.len()];
    hinges.bend(0.1, &points, |marker, force| forces[marker] += force);
    check_gradient(&points, &forces, |points| -hinges.bend(0.1, points, |_, _| ()));
    assert!(norm(sum(&forces)) < 1e-12 && hinges.bend(0.1, &start, |_, _| ()) == 0.0);
}

/// A flat rhombus of equilateral triangles with sides of 1 in all, and its area.
fn sheet(count: u32) -> (Vec<Point<3>>, Vec<Triangle>, f64) {
    let height = 0.75f64.sqrt();
    let number = |i: u32, j: u32| i * (count + 1) + j;
    let pairs = |count: u32| (0..count).flat_map(move |i| (0..count).map(move |j| (i, j)));
    let point = |(i, j)| Vector([f64::from(i) + f64::from(j) / 2.0, height * f64::from(j), 0.0]) / f64::from(count);
    let halves = |(i, j)| {
        [[number(i, j), number(i + 1, j), number(i, j + 1)], [number(i + 1, j), number(i + 1, j + 1), number(i, j + 1)]]
    };
    (pairs(count + 1).map(point).collect(), pairs(count).flat_map(halves).collect(), height)
}

#[test]
fn a_stretched_sheet_has_the_neo_hookean_energy() {
    let (start, triangles, area) = sheet(3);
    let points: Vec<_> = start.iter().map(|&Vector([x, y, _])| Vector([0.5 * y, 1.2 * x, 0.9 * x])).collect();
    let rest = RestShape { start: &start, inflation: 1.0 };
    // The stretches are 3 and 1, and the sheet has a quarter of its area at rest.
    let energy = Law::Capsule.energy(2.0, &Topology::Mesh(triangles.into()), rest, &points);
    assert!((energy - area / 4.0 * (9.0 + 1.0 + 1.0 / 9.0 - 3.0)).abs() < 1e-13);
}

#[test]
fn a_sheet_that_is_rolled_in_any_direction_has_the_energy_of_a_plate() {
    let (start, triangles, area) = sheet(100);
    let hinges = Hinges::new(&start, &triangles);
    for (sin, cos) in [0.0, 0.3, 1.0].map(f64::sin_cos) {
        let rolled = |&Vector([x, y, _]): &Point<3>| {
            let angle = 2.0 * (cos * x + sin * y);
            Vector([angle.sin() / 2.0, cos * y - sin * x, angle.cos() / 2.0])
        };
        let energy = hinges.bend(3.0, &start.iter().map(rolled).collect::<Vec<_>>(), |_, _| ());
        // The rim has no hinges, which leaves out up to one part in a hundred.
        assert!((energy / (3.0 * 4.0 / 2.0 * area) - 1.0).abs() < 0.011, "{energy}");
    }
}

#[test]
fn evaluating_forces_twice_gives_the_same_and_changes_nothing() {
    let grid = Grid { origin: Vector::ZERO, cells: [16; 2], h: 0.25 };
    let mut body: Membrane<2> = Membrane::of_shell(lobed(31, 0.3), None, Law::Springs, 2.0);
    let links = Links {
        masses: vec![Mass { marker: 3, stiffness: 5.0, mass: 0.5 }],
        pores: vec![Pore { marker: 7, permeability: 0.1, stencil: None }],
        ..Links::default()
    };
    body.link_forces = LinkForces::new(links.into(), &body.positions, Vector::ZERO);
    body.link_forces.mass_velocities[0] = Vector([1.0, -2.0]);
    body.midpoints = shaken(&body.positions);
    let mut markers = Markers::default();
    markers.bodies.push(body);
    markers.grab(0, 20, Vector([3.0, 3.0, 0.0]), grid.h);
    let saved = |markers: &Markers<2>| {
        let mut state = MarkerState::default();
        markers.save(&mut state);
        postcard::to_stdvec(&state).unwrap()
    };

    let start = saved(&markers);
    markers.predict_masses_and_grab(grid.h, 0.01);
    let before = saved(&markers);
    assert_ne!(before, start);
    let mut load = Load::default();
    markers.evaluate_forces(0, &markers.bodies[0].midpoints, &grid, 1.0, 0.01, &mut load);
    assert!(norm(load.slips[0]) > 0.0);
    assert_ne!(load.forces, markers.bodies[0].forces_at(&markers.bodies[0].midpoints), "the grab pulls");
    for _ in 0..2 {
        markers.load_midpoints(&grid, 1.0, 0.01);
        assert_eq!(markers.bodies[0].load, load);
        assert_eq!(saved(&markers), before);
    }
    markers.advance_masses(0.01);
    assert_ne!(saved(&markers), before);
}
