//! The discrete vector identities, on random fields and on boxes of unequal sides.

use super::operators::{curl_of_edges, curl_of_faces, divergence, whole};
use super::*;
use crate::numerics::vector::Vector;

pub fn grid<const D: usize>(cells: [usize; D]) -> Grid<D> {
    Grid { origin: Vector::from_fn(|axis| 0.3 - axis as f64), cells, h: 0.25 }
}

pub fn random_field<const D: usize, L: Location>(grid: Grid<D>, seed: u64) -> Field<D, L> {
    let mut random = fastrand::Rng::with_seed(seed);
    Field::from_fn(grid, |_, _| random.f64() - 0.5)
}

pub fn cells_of<const D: usize>(grid: Grid<D>) -> impl Iterator<Item = [usize; D]> {
    ndarray::indices(&grid.cells[..]).into_iter().map(|cell| from_fn(|axis| cell[axis]))
}

pub fn inner<const D: usize>(a: &Slabs<D>, b: &Slabs<D>) -> f64 {
    (0..a.components).map(|c| (&a.view(c) * &b.view(c)).sum()).sum::<f64>() * a.grid.cell_volume()
}

fn largest<const D: usize>(field: &Slabs<D>) -> f64 {
    (0..field.components).map(|c| field.view(c).fold(0.0, |peak, value| value.abs().max(peak))).fold(0.0, f64::max)
}

/// Minus the adjoint of the divergence, written cell by cell.
fn gradient<const D: usize>(p: &Field<D, Cells>) -> Field<D, Faces> {
    let h = p.grid.h;
    let samples = p.clone().into_samples().remove(0);
    Field::from_fn(p.grid, |axis, point| {
        let beside = |side: f64| samples.at(&(point + side * h * Vector::along(axis))[..]);
        (beside(0.5) - beside(-0.5)) / h
    })
}

macro_rules! in_both_dimensions {
    ($check:ident) => {
        $check(grid([9, 12]));
        $check(grid([16, 8]));
        $check(grid([8, 11, 10]));
    };
}

#[test]
fn a_curl_has_no_divergence_and_a_gradient_no_curl() {
    fn check<const D: usize>(grid: Grid<D>) {
        let a = random_field(grid, 1);
        let u = whole(grid, |slab, u| curl_of_edges(&a, Vector([0.7; D]), slab, u));
        assert!(largest(&u) > 1.0);
        assert!(largest(&whole(grid, |slab, out| divergence(&u, slab, out))) < 1e-13);
        let curl_free = gradient(&random_field(grid, 2));
        assert!(largest(&whole(grid, |slab, out| curl_of_faces(&curl_free, slab, out))) < 1e-12);
    }
    in_both_dimensions!(check);
}

#[test]
fn the_two_curls_are_adjoint_and_so_are_divergence_and_minus_the_gradient() {
    fn check<const D: usize>(grid: Grid<D>) {
        let a = random_field(grid, 1);
        let u = random_field(grid, 2);
        let p = random_field(grid, 3);
        let on_faces = inner(&whole(grid, |slab, out| curl_of_edges(&a, Vector::ZERO, slab, out)), &u);
        let on_edges = inner(&whole(grid, |slab, out| curl_of_faces(&u, slab, out)), &a);
        assert!(on_faces.abs() > 1e-3 && (on_faces - on_edges).abs() < 1e-13);
        let at_centres = inner(&whole(grid, |slab, out| divergence(&u, slab, out)), &p);
        assert!(at_centres.abs() > 1e-3 && (at_centres + inner(&gradient(&p), &u)).abs() < 1e-12);
    }
    in_both_dimensions!(check);
}

#[test]
fn advection_does_no_work() {
    fn check<const D: usize>(grid: Grid<D>) {
        let u = random_field(grid, 1);
        let centred = random_field(grid, 2);
        let staggered = whole(grid, |slab, out| advect_by_averages(&u, slab, out));
        let collocated = whole(grid, |slab, out| advect_by_itself(&centred, slab, out));
        assert!(largest(&staggered) > 0.1 && inner(&u, &staggered).abs() < 1e-14);
        assert!(largest(&collocated) > 0.1 && inner(&centred, &collocated).abs() < 1e-14);
    }
    in_both_dimensions!(check);
}

#[test]
fn advection_converges_at_second_order() {
    let error = |count: usize| {
        let grid = Grid { origin: Vector::ZERO, cells: [count; 3], h: std::f64::consts::TAU / count as f64 };
        let u = Field::from_fn(grid, |a, x| (x[(a + 1) % 3] + 0.3).sin());
        let exact =
            Field::<3, Faces>::from_fn(grid, |a, x| (x[(a + 2) % 3] + 0.3).sin() * (x[(a + 1) % 3] + 0.3).cos());
        let mut error = whole(grid, |slab, out| advect_by_averages(&u, slab, out));
        (0..3).for_each(|a| error.update(a, |mut values| values -= &exact.view(a)));
        largest(&error)
    };
    assert!(((error(16) / error(32)).log2() - 2.0).abs() < 0.1);
}
