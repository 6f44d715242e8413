//! The kernels' published properties, and the identities of spreading and interpolation.

use strum::IntoEnumIterator;

use super::*;
use crate::numerics::grid::operators::{curl_of_edges, whole};
use crate::numerics::grid::tests::{grid, inner, random_field};
use crate::numerics::grid::{Centres, Edges, Faces, Grid, Slabs};
use crate::numerics::vector::{Point, Vector, dot, sum};

fn positions() -> impl Iterator<Item = f64> {
    let mut random = fastrand::Rng::with_seed(7);
    [0.0, 0.5, -3.0].into_iter().chain((0..200).map(move |_| 20.0 * random.f64() - 10.0))
}

/// Σ weight(j) φ(x − j).
fn total(kernel: Kernel, x: f64, weight: impl Fn(f64, f64) -> f64) -> f64 {
    let profile = Profile::new(kernel);
    (-14..=14).map(f64::from).map(|j| weight(j, profile.at(x - j).0)).sum()
}

fn moment(kernel: Kernel, x: f64, power: i32) -> f64 {
    total(kernel, x, |j, phi| (x - j).powi(power) * phi)
}

#[test]
fn every_kernel_is_even_and_non_negative_and_sums_to_one() {
    for (kernel, x) in Kernel::iter().flat_map(|kernel| positions().map(move |x| (kernel, x))) {
        let profile = Profile::new(kernel);
        assert!((moment(kernel, x, 0) - 1.0).abs() < 1e-14, "{kernel} at {x}");
        assert!((profile.at(x / 3.0).0 - profile.at(-x / 3.0).0).abs() < 1e-15, "{kernel} at {x}");
        assert!(profile.at(x / 3.0).0 > -1e-15, "{kernel} at {x}");
    }
}

#[test]
fn each_kernel_has_its_published_moments() {
    use Kernel::*;
    let second = [
        (Gauss5, (38.0 - 69f64.sqrt()) / 60.0),
        (Gauss6, 59.0 / 60.0 - 29f64.sqrt() / 20.0),
        (Bspline3, 3.0 / 12.0),
        (Bspline4, 4.0 / 12.0),
        (Bspline5, 5.0 / 12.0),
        (Bspline6, 6.0 / 12.0),
    ];
    for x in positions() {
        for kernel in Kernel::iter().filter(|&kernel| kernel != Cosine4) {
            assert!(moment(kernel, x, 1).abs() < 1e-14, "{kernel} at {x}");
        }
        for (kernel, expected) in second {
            assert!((moment(kernel, x, 2) - expected).abs() < 1e-14, "{kernel} at {x}");
            assert!(kernel == Bspline3 || moment(kernel, x, 3).abs() < 1e-13, "{kernel} at {x}");
        }
        for kernel in [Peskin4, Cosine4, Gauss6] {
            assert!((total(kernel, x, |j, phi| j.rem_euclid(2.0) * phi) - 0.5).abs() < 1e-14, "{kernel} at {x}");
        }
        let squares = |kernel, x| total(kernel, x, |_, phi| phi * phi);
        for (kernel, expected) in [
            (Roma3, 0.5),
            (Peskin4, 0.375),
            (Cosine4, 0.375),
            (Gauss5, squares(Gauss5, 0.0)),
            (Gauss6, squares(Gauss6, 0.0)),
        ] {
            assert!((squares(kernel, x) - expected).abs() < 1e-14, "{kernel} at {x}");
        }
    }
}

#[test]
fn each_derivative_matches_finite_differences() {
    for kernel in Kernel::iter() {
        let profile = Profile::new(kernel);
        for r in positions().skip(3).map(|x| x / 3.0) {
            let difference = (profile.at(r + 1e-6).0 - profile.at(r - 1e-6).0) / 2e-6;
            assert!((profile.at(r).1 - difference).abs() < 1e-8, "{kernel} at {r}");
        }
    }
}

#[test]
fn yang3_is_roma3_averaged_over_a_cell() {
    let smooth = Profile::new(Kernel::Yang3);
    let rough = Profile::new(Kernel::Roma3);
    for r in positions().map(|x| x / 4.0) {
        assert!((smooth.at(r).1 - (rough.at(r + 0.5).0 - rough.at(r - 0.5).0)).abs() < 1e-14, "{r}");
    }
}

#[test]
fn dfib_refuses_exactly_the_kernels_whose_slope_jumps() {
    for kernel in Kernel::iter() {
        let profile = Profile::new(kernel);
        let jumps = (-6..=6)
            .map(|half| f64::from(half) / 2.0)
            .any(|r| (profile.at(r + 1e-9).1 - profile.at(r - 1e-9).1).abs() > 1e-6);
        assert_eq!(Scheme::Dfib.refuses(kernel).is_some(), jumps, "{kernel}");
    }
}

fn couplings<const D: usize>(grid: Grid<D>) -> impl Iterator<Item = (String, Coupling<D>)> {
    let pairs = Scheme::iter().flat_map(|scheme| Kernel::iter().map(move |kernel| (scheme, kernel)));
    let allowed = pairs.filter(|&(scheme, kernel)| scheme.refuses(kernel).is_none());
    allowed
        .map(move |(scheme, kernel)| (format!("{scheme} with {kernel} in {D}D"), Coupling::new(grid, scheme, kernel)))
}

/// Points in and well beyond the box, so that many windows cross the periodic seam.
fn random_points<const D: usize>(seed: u64) -> Vec<Point<D>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..40).map(|_| Vector::from_fn(|_| 12.0 * random.f64() - 6.0)).collect()
}

fn random_unknown<const D: usize>(coupling: &Coupling<D>) -> Slabs<D> {
    if coupling.scheme.is_staggered() {
        (*random_field::<D, Edges>(coupling.grid, 1)).clone()
    } else {
        (*random_field::<D, Centres>(coupling.grid, 1)).clone()
    }
}

#[test]
fn spreading_is_the_adjoint_of_interpolation() {
    fn check<const D: usize>(grid: Grid<D>) {
        let points = random_points(2);
        let forces = random_points(3);
        for (name, coupling) in couplings(grid) {
            let unknown = random_unknown(&coupling);
            let mean = Vector([if coupling.scheme.is_staggered() { 0.4 } else { 0.0 }; D]);
            let velocities = coupling.velocities(GridVelocity { unknown: &unknown, mean }, &points);
            let on_markers: f64 = velocities.iter().zip(&forces).map(|(&u, &f)| dot(u, f)).sum();
            let mut source = Source::zeros(grid, unknown.components);
            let stencils = coupling.stencils(&points);
            for slabs_per_part in [grid.cells[0], 4] {
                coupling.spread([(&stencils[..], &forces[..])].into_iter(), &mut source, slabs_per_part);
                let on_grid = inner(&source.values, &unknown) + dot(source.mean, mean) * grid.volume();
                assert!(on_markers.abs() > 1e-3 && (on_markers - on_grid).abs() < 1e-12, "{name}");
            }
        }
    }
    check(grid([9, 12]));
    check(grid([8, 11, 10]));
}

#[test]
fn ibmac_and_composite_equal_the_plain_sums_over_faces() {
    fn check<const D: usize>(grid: Grid<D>) {
        let potential = random_field::<D, Edges>(grid, 1);
        let mean = Vector([0.4; D]);
        let u = whole(grid, |slab, u| curl_of_edges(&potential, mean, slab, u));
        for (name, coupling) in couplings(grid).filter(|(_, c)| matches!(c.scheme, Scheme::Ibmac | Scheme::Composite)) {
            let points = random_points(2);
            let forces = random_points(3);
            let mut density = crate::numerics::grid::Field::<D, Faces>::zeros(grid);
            coupling.spread_plainly::<Faces>(&points, &forces, &mut density);
            let velocities = coupling.velocities(GridVelocity { unknown: &potential, mean }, &points);
            let power: f64 = velocities.iter().zip(&forces).map(|(&u, &f)| dot(u, f)).sum();
            assert!((power - inner(&density, &u)).abs() < 1e-11, "{name}");
            assert!((density.view(0).sum() * grid.cell_volume() - sum(&forces)[0]).abs() < 1e-12, "{name}");
        }
    }
    check(grid([9, 12]));
    check(grid([8, 11, 10]));
}

#[test]
fn the_plain_transfer_gives_the_velocity_of_the_tuned_one() {
    fn check<const D: usize>(grid: Grid<D>) {
        for (name, coupling) in couplings(grid) {
            let unknown = random_unknown(&coupling);
            let points = &random_points(2)[..4];
            let tuned = coupling.velocities(GridVelocity { unknown: &unknown, mean: Vector::ZERO }, points);
            for (&point, velocity) in points.iter().zip(tuned) {
                for axis in 0..D {
                    let mut plain = 0.0;
                    for term in coupling.velocity_terms(axis) {
                        let values = unknown.view(term.component);
                        for (index, weight) in coupling.product(term.factors, point) {
                            let cell: Vec<usize> = (0..D).map(|a| grid.wrapped(a, index[a] as f64)).collect();
                            plain += term.scale * weight * values[&cell[..]];
                        }
                    }
                    assert!((plain - velocity[axis]).abs() < 1e-12, "{name}");
                }
            }
        }
    }
    check(grid([9, 12]));
    check(grid([8, 11, 10]));
}

/// By fourth-order differences of the velocity that moves the markers.
fn divergence_by_differences<const D: usize>(coupling: &Coupling<D>, flow: GridVelocity<D>, point: Point<D>) -> f64 {
    let step = 1e-4 * coupling.grid.h;
    let along = |axis: usize| {
        let shifted =
            [-2.0, -1.0, 1.0, 2.0].map(|by| Vector::from_fn(|a| point[a] + if a == axis { by * step } else { 0.0 }));
        let u = coupling.velocities(flow, &shifted);
        (u[0][axis] - 8.0 * u[1][axis] + 8.0 * u[2][axis] - u[3][axis]) / (12.0 * step)
    };
    (0..D).map(along).sum()
}

#[test]
fn exactly_the_schemes_that_say_so_interpolate_without_divergence() {
    assert!(Scheme::Dfib.is_divergence_free() && Scheme::Composite.is_divergence_free());
    fn check<const D: usize>(grid: Grid<D>) {
        for (name, coupling) in couplings(grid) {
            let unknown = random_unknown(&coupling);
            let flow = GridVelocity { unknown: &unknown, mean: Vector::ZERO };
            // Differences do not hold across a joint of the kernel, and those lie on half cells.
            let is_smooth =
                |point: &Point<D>| grid.in_cells(*point).iter().all(|x| (2.0 * x - (2.0 * x).round()).abs() > 1e-3);
            let divergences = random_points(5)
                .into_iter()
                .filter(is_smooth)
                .map(|point| divergence_by_differences(&coupling, flow, point).abs());
            let largest = divergences.fold(0.0, f64::max);
            let is_free = coupling.scheme.is_divergence_free();
            assert!(if is_free { largest < 1e-8 } else { largest > 1e-2 }, "{name}: {largest}");
        }
    }
    check(grid([9, 12]));
    check(grid([8, 11, 10]));
}
