//! Areas, volumes and proportions against exact ones.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::numerics::vector::{cross, dot, norm, unit};

pub fn lobed(count: usize, amplitude: f64) -> Shell<2> {
    let point = |m: usize| {
        let s = TAU * m as f64 / count as f64;
        Vector([7.0, -3.0]) + (1.0 + amplitude * (3.0 * s).cos()) * Vector([s.cos(), s.sin()])
    };
    Shell::ring(&(0..count).map(point).collect::<Vec<_>>())
}

#[test]
fn a_polygon_has_its_exact_area_and_the_spline_converges_at_fourth_order() {
    assert!((curve::polygon_area(&lobed(12, 0.0).points) - 3.0).abs() < 1e-14);
    let error = |count| (curve::spline_area(&lobed(count, 0.2).points) - PI * 1.02).abs();
    assert!(((error(64) / error(128)).log2() - 4.0).abs() < 0.05);
    // Through the corners of a square, the spline's tangents are 3/2 long and its area is 61/20.
    assert!((curve::spline_area(&lobed(4, 0.0).points) - 3.05).abs() < 1e-14);
}

#[test]
fn the_mode_amplitude_is_that_of_the_lobes() {
    assert!((curve::mode_amplitude(&lobed(50, -0.2).points, 3) + 0.2).abs() < 1e-14);
    assert!(curve::mode_amplitude(&lobed(50, -0.2).points, 2).abs() < 1e-14);
}

#[test]
fn the_icosphere_has_the_published_counts_and_its_volume_converges_at_second_order() {
    let error = |refinements| {
        let shell = Shell::<3>::ellipsoid(Vector([1.0, 2.0, 3.0]), Vector([1.0, 0.5, 1.5]), refinements);
        (shell.points.len(), PI - shell.topology.signed_volume(&shell.points))
    };
    assert_eq!([error(0).0, error(4).0, error(5).0], [12, 2562, 10_242]);
    assert!(((error(4).1 / error(5).1).log2() - 2.0).abs() < 0.01);
}

/// Checks `gradient` against central differences of `measure` along a random direction.
pub fn check_gradient<const D: usize>(
    points: &[Point<D>],
    gradient: &[Point<D>],
    measure: impl Fn(&[Point<D>]) -> f64,
) {
    let mut random = fastrand::Rng::with_seed(4);
    let direction: Vec<Point<D>> = points.iter().map(|_| Vector::from_fn(|_| random.f64() - 0.5)).collect();
    let moved = |by: f64| points.iter().zip(&direction).map(|(&at, &along)| at + by * along).collect::<Vec<_>>();
    let expected = (measure(&moved(1e-6)) - measure(&moved(-1e-6))) / 2e-6;
    let derivative: f64 = gradient.iter().zip(&direction).map(|(&g, &along)| dot(g, along)).sum();
    assert!(expected.abs() > 1e-3 && (derivative - expected).abs() < 1e-7, "{derivative} against {expected}");
}

#[test]
fn area_vectors_are_the_gradient_of_the_volume() {
    fn check<const D: usize>(Shell { points, topology }: Shell<D>) {
        check_gradient(&points, &topology.area_vectors(&points), |points| topology.signed_volume(points).abs());
    }
    check(lobed(31, 0.3));
    check(Shell::<2>::ring(&lobed(31, 0.3).points.into_iter().rev().collect::<Vec<_>>()));
    check(Shell::<3>::ellipsoid(Vector([1.0, 2.0, 3.0]), Vector([1.0, 0.5, 1.5]), 2));
}

#[test]
fn a_tilted_ellipsoid_has_the_taylor_deformation_of_its_axes() {
    let (points, triangles) = surface::icosphere(1);
    let long = unit(Vector([1.0, 2.0, 3.0]));
    let short = unit(cross(long, Vector::along(0)));
    let stretched =
        |&at: &Point<3>| Vector([5.0; 3]) + at + 0.75 * dot(at, long) * long - 0.25 * dot(at, short) * short;
    assert!(surface::taylor_deformation(&points, &triangles) < 1e-14);
    assert!(
        (surface::taylor_deformation(&points.iter().map(stretched).collect::<Vec<_>>(), &triangles) - 0.4).abs()
            < 1e-13
    );
}

#[test]
fn a_red_cell_has_the_volume_and_area_of_a_human_one_and_even_triangles() {
    // Evans and Fung give 94 µm³ and 135 µm² for a radius of 3.91 µm.
    let (points, triangles) = surface::icosphere(4);
    let axis = Vector([1.0, -2.0, 0.5]);
    let points = red_cell::from_sphere(&points, axis);
    let areas: Vec<_> = triangles.iter().map(|t| norm(surface::normal(surface::corners(&points, t))) / 2.0).collect();
    let area: f64 = areas.iter().sum();
    assert!((surface::volume(&points, &triangles) * 3.91f64.powi(3) / 94.0 - 1.0).abs() < 0.01);
    assert!((area * 3.91f64.powi(2) / 135.0 - 1.0).abs() < 0.01);
    assert!(((area / (4.0 * PI)).sqrt() - red_cell::EQUAL_SPHERE).abs() < 2e-3);
    assert!(areas.iter().all(|part| (part * areas.len() as f64 / area - 1.0).abs() < 0.25));
    assert!(points.iter().all(|&point| dot(point, unit(axis)).abs() < 0.33));
}

#[test]
fn with_its_bulge_the_volume_of_an_ellipsoid_converges_at_third_order() {
    let error = |refinements| {
        let Shell { points, topology } = Shell::<3>::ellipsoid(Vector::ZERO, Vector([1.0, 0.5, 1.5]), refinements);
        let Topology::Mesh(triangles) = &topology else { unreachable!() };
        PI - surface::volume(&points, triangles) - surface::bulge(&points, triangles, &topology.area_vectors(&points))
    };
    // The normals are only of first order along the icosahedron's edges, which keeps this from being fourth order.
    assert!(((error(3) / error(4)).log2() - 3.0).abs() < 0.1, "{} and {}", error(3), error(4));
}
