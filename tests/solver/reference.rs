//! The tuned solver against the plain statement of each scheme in `src/reference`, and that against the
//! identities of its paper.

use std::f64::consts::TAU;
use std::fmt::Write;

use ibscope::reference::delta::{
    Kernel, bspline3, bspline4, bspline5, bspline6, cosine4, gauss5, gauss6, peskin4, roma3, yang3,
};
use ibscope::reference::{Advecting, Coupling, Grid, Lagrangian, Problem, Scheme, Staggering, State, forces};
use ibscope::{Scene, Simulation};

const KERNELS: [(&str, Kernel); 10] = [
    ("bspline3", bspline3),
    ("bspline4", bspline4),
    ("bspline5", bspline5),
    ("bspline6", bspline6),
    ("roma3", roma3),
    ("yang3", yang3),
    ("peskin4", peskin4),
    ("cosine4", cosine4),
    ("gauss5", gauss5),
    ("gauss6", gauss6),
];
const SCHEMES: [(&str, Scheme); 5] = [
    ("dfib", Scheme::Dfib),
    ("ibmac", Scheme::Ibmac),
    ("composite", Scheme::Composite { across: bspline3 }),
    ("collocated", Scheme::Collocated),
    ("modified", Scheme::Modified),
];
const H: f64 = 0.125;

fn markers(run: &Simulation) -> Lagrangian {
    run.snapshot().markers().flatten().copied().collect::<Vec<_>>().into()
}

fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap()
}

/// The scheme, kernel, stepper and advection of each comparison, as a scene names them.
fn methods() -> Vec<[&'static str; 4]> {
    let mut methods = vec![
        ["dfib", "bspline4", "rk2", "average"],
        ["dfib", "gauss6", "rk2", "interpolated"],
        ["ibmac", "bspline4", "rk2", "average"],
        ["composite", "bspline4", "ab2", "average"],
        ["collocated", "peskin4", "ab2", "average"],
        ["collocated", "gauss6", "rk2", "average"],
        ["modified", "cosine4", "ab2", "average"],
        ["modified", "peskin4", "rk2", "average"],
    ];
    for (kernel, _) in KERNELS {
        methods.extend(["dfib", "ibmac"].map(|scheme| [scheme, kernel, "ab2", "average"]));
    }
    methods
}

fn named<T: Copy>(list: &[(&str, T)], name: &str) -> T {
    list.iter().find(|(known, _)| *known == name).unwrap().1
}

/// Runs both solvers for `steps` under each of the [`methods`], from a flow with a mean and a divergence.
fn check_agreement(cells: [usize; 3], body: &str, force: &dyn Fn(&Lagrangian) -> Lagrangian, steps: u32) {
    let grid = Grid { cells, h: H };
    let rho = 1.3;
    let mu = 0.02;
    let dt = 0.01;
    let dimension = if cells[2] == 1 { 2 } else { 3 };
    let size = cells.map(|count| count as f64 * H);
    let [p, q, r] = size.map(|length| TAU / length);
    let z = if dimension == 3 { "z" } else { "0" };
    let written = [0.4, -0.3, 0.2].map(|mean| format!("{mean} + sin({p}*x + {q}*y + {r}*{z} + {mean}*5) * cos({q}*y)"));
    let velocity = |alpha: usize, [x, y, z]: [f64; 3]| {
        let mean = [0.4, -0.3, 0.2][alpha];
        let z = if dimension == 3 { z } else { 0.0 };
        if alpha < dimension { mean + (p * x + q * y + r * z + mean * 5.0).sin() * (q * y).cos() } else { 0.0 }
    };
    for method @ [scheme, kernel, stepper, advection] in methods() {
        let text = format!(
            "domain = {{ size = {:?}, cells = {:?} }}
            fluid = {{ density = {rho}, viscosity = {mu}, velocity = {:?} }}
            time = {{ step = {dt}, end = 10, stepper = '{stepper}' }}
            coupling = {{ scheme = '{scheme}', kernel = '{kernel}', advection = '{advection}' }}
            body = [{{ {body} }}]",
            &size[..dimension],
            &cells[..dimension],
            &written[..dimension],
        );
        let mut tuned = Simulation::new(&Scene::parse("test", &text).unwrap()).unwrap();
        let first = markers(&tuned);
        let coupling = Coupling { grid, kernel: named(&KERNELS, kernel), scheme: named(&SCHEMES, scheme) };
        let advecting = if advection == "average" { Advecting::Average } else { Advecting::Interpolated };
        let problem = Problem { coupling, rho, mu, dt, advecting, force };
        let u = problem.project(&grid.sample(coupling.scheme.staggering(), velocity));
        let mut plain = State { u, x: first.clone(), last_advection: None };
        for _ in 0..steps {
            tuned.step().unwrap();
            plain = problem.step(&plain);
            if stepper == "rk2" {
                plain.last_advection = None;
            }
        }
        let summary = tuned.summary();
        let mass = rho * H.powi(dimension as i32);
        let errors = [
            peak(&(markers(&tuned) - &plain.x)),
            summary.max_velocity - peak(&plain.u),
            summary.kinetic_energy - mass / 2.0 * plain.u.pow2().sum(),
            summary.momentum[0] - mass * plain.u.outer_iter().next().unwrap().sum(),
        ];
        assert!(peak(&errors) < 1e-12, "{method:?}: {errors:?}");
        assert!(peak(&(first - &plain.x)) > 0.2 * H, "the markers have moved");
    }
}

#[test]
fn the_tuned_solver_matches_the_plain_one_to_round_off_in_2d() {
    // It lies across a periodic side.
    let ellipse = "shape = 'ellipse', center = [0.21, 0.93], radii = [0.4, 0.55], markers = 40, stiffness = 0.8";
    check_agreement([15, 18, 1], &format!("{ellipse}, force = 'springs'"), &|x| H * forces::curve_springs(0.8, x), 20);
    check_agreement([16, 16, 1], &format!("{ellipse}, force = 'tension'"), &|x| H * forces::curve_tension(0.8, x), 20);
}

#[test]
fn the_tuned_solver_matches_the_plain_one_to_round_off_in_3d() {
    // Two pyramids on a crooked ring of seven. Markers are numbered as the triangles meet them.
    let upper = (1..=7).map(|k| [0, k, k % 7 + 1]);
    let triangles: Vec<_> = upper.clone().chain(upper.map(|[_, a, b]| [8, b, a])).collect();
    let mut obj = "v 0.5 0.6 0.93\n".to_owned();
    for angle in (0..7).map(|k| TAU * f64::from(k) / 7.0) {
        writeln!(obj, "v {} {} {}", 0.5 + 0.3 * angle.cos(), 0.6 + 0.2 * angle.sin(), 0.6 + 0.01 * angle).unwrap();
    }
    obj += "v 0.45 0.65 0.3\n";
    triangles.iter().for_each(|[a, b, c]| writeln!(obj, "f {} {} {}", a + 1, b + 1, c + 1).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pyramids.obj");
    std::fs::write(&path, obj).unwrap();
    let body = format!("file = '{}', refinements = 0, force = 'tension', stiffness = 0.3", path.display());
    check_agreement([8, 9, 10], &body, &|x| forces::surface_tension(0.3, &triangles, x), 10);
}

#[test]
fn spreading_is_the_adjoint_of_interpolation_and_only_dfib_and_composite_interpolate_without_divergence() {
    let (grid, mut random) = (Grid { cells: [8, 7, 9], h: H }, fastrand::Rng::with_seed(17));
    let u = grid.project(&grid.sample(Staggering::Faces, |_, _| 0.0).mapv(|_| random.f64()));
    let [x, force] = [(); 2].map(|()| Lagrangian::from_shape_simple_fn((5, 3), || 2.0 * random.f64() - 0.5));
    for (name, scheme) in SCHEMES {
        let coupling = Coupling { grid, kernel: if name == "composite" { bspline4 } else { gauss6 }, scheme };
        // Eq. 3.10.
        let (on_grid, on_markers) =
            ((&u * coupling.spread(&x, &force)).sum() * H.powi(3), (coupling.interpolate(&x, &u) * &force).sum());
        assert!((on_grid - on_markers).abs() < 1e-13, "{name}: {on_grid} {on_markers}");
        let derivative = |axis: usize| {
            let nudge = Lagrangian::from_shape_fn(x.dim(), |(_, alpha)| if alpha == axis { 1e-6 } else { 0.0 });
            (coupling.interpolate(&(&x + &nudge), &u) - coupling.interpolate(&(&x - &nudge), &u))
                .column(axis)
                .to_owned()
                / 2e-6
        };
        let divergence = peak(&(derivative(0) + derivative(1) + derivative(2)));
        assert!(
            if ["dfib", "composite"].contains(&name) { divergence < 1e-8 } else { divergence > 1e-3 },
            "{name}: {divergence}"
        );
    }
}
