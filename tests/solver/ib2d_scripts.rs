//! IB2d's scripts and further models, on cases written here: each against an identity or an exact solution.

use std::f64::consts::{PI, TAU};
use std::fs;

use ibscope::{Error, Scene, Simulation};
use tempfile::TempDir;

use crate::common::{are_identical, changes, distance};
use crate::ib2d::{case, counted, write};
use crate::program::{check_refusal, ibscope, json};

const DT: f64 = 1e-3;
const DS: f64 = 1.0 / 64.0;
const DFIB: &str = "coupling.scheme=dfib; coupling.kernel=gauss6";
const SPRINGS: &str = "update_Springs.m";
const TARGETS: &str = "update_Target_Point_Positions.m";
const FORCING: &str = "please_Compute_External_Forcing.m";
const USER_LAW: &str = "give_Me_General_User_Defined_Force_Densities.m";

/// The rubber band of 64 markers on 32², with `flags` in place of its own.
fn band_with(flags: &str, files: &[(&str, &str)]) -> TempDir {
    case(
        "springs = 1\nupdate_springs = 0\ntarget_pts = 0",
        &flags.replace(", ", "\n"),
        &[files, &[("main2d.m", "")]].concat(),
    )
}

fn start(folder: &TempDir, list: &str) -> Simulation {
    Simulation::new(&Scene::load(folder.path()).unwrap().with(&changes(list)).unwrap()).unwrap()
}

fn after(steps: u32, folder: &TempDir, list: &str) -> Simulation {
    let mut run = start(folder, list);
    run.run_until(f64::from(steps) * DT).unwrap();
    run
}

/// A row for each marker, of it and the next `count - 1` around the band, and then `constants`.
fn around(count: usize, constants: &str) -> String {
    counted((0..64).map(|m| (0..count).map(|k| format!("{} ", (m + k) % 64 + 1)).collect::<String>() + constants))
}

fn circle(radius: f64) -> String {
    let angles = (0..64).map(|m| TAU * f64::from(m) / 64.0);
    counted(angles.map(|s| format!("{} {}", 0.5 + radius * s.cos(), 0.5 + radius * s.sin())))
}

/// A value for each node, with a row for each y.
fn field(value: impl Fn(f64, f64) -> f64) -> String {
    let nodes = || (0..32).map(|node| f64::from(node) / 32.0);
    nodes().map(|y| nodes().map(|x| format!("{} ", value(x, y))).collect::<String>() + "\n").collect()
}

fn forcing(body: &str) -> String {
    format!("function [fx, fy, first, memo] = f(dt, t, x, y, grid, u, v, first, memo)\nfy = 0;\n{body}")
}

fn user_law(body: &str) -> String {
    format!("function [fx, fy] = f(ds, N, x, y, xp, yp, dt, t, rows)\n{body}")
}

#[track_caller]
fn check_close(value: f64, exact: f64, tolerance: f64) {
    assert!((value / exact - 1.0).abs() < tolerance, "{value} is not {exact}");
}

/// How far the markers of `one` case end from those of the `other`, as a part of their motion.
fn departure(one: &TempDir, other: &TempDir) -> f64 {
    let moved = after(20, other, "");
    distance(&after(20, one, ""), &moved) / distance(&moved, &start(other, ""))
}

#[track_caller]
fn check_alike(one: &TempDir, other: &TempDir) {
    let departure = departure(one, other);
    assert!(departure < 1e-10, "{departure}");
}

#[test]
fn a_script_that_rewrites_a_table_acts_as_a_file_with_those_numbers() {
    for (flag, hook, file, script, markers, before, edit, now) in [
        ("springs", "update_springs", "spring", "Springs", 2, "1e4 0 3", "T(:, 4) = 0.01;", "1e4 0.01 3"),
        ("springs", "update_springs", "spring", "Springs", 2, "1e4 0", "T(:, 3) = 1e6; T(:, 5) = 2;", "1e6 0 2"),
        (
            "damped_springs",
            "update_damp_springs",
            "d_spring",
            "Damped_Springs",
            2,
            "1e4 0.1 5",
            "T(:, 4) = 0;",
            "1e4 0 5",
        ),
        ("beams", "update_beams", "beam", "Beams", 3, "1e6 0", "T(:, 5) = 1e-4;", "1e6 1e-4"),
        (
            "nonInvariant_beams",
            "update_nonInv_beams",
            "nonInv_beam",
            "nonInv_Beams",
            3,
            "1e4 0 1e-3",
            "T(:, 5) = 2e-3;",
            "1e4 2e-3 1e-3",
        ),
    ] {
        let (file, arguments) = (format!("band.{file}"), if flag == "springs" { "x, y, T" } else { "T" });
        let text = format!("function T = f(dt, t, {arguments})\n{edit}");
        let scripted = band_with(
            &format!("{flag} = 1, {hook} = 1"),
            &[(&file, &around(markers, before)), (&format!("update_{script}.m"), &text)],
        );
        check_alike(&scripted, &band_with(&format!("{flag} = 1"), &[(&file, &around(markers, now))]));
    }
}

#[test]
fn muscles_and_a_users_law_can_act_as_springs() {
    let springs = band_with("springs = 1", &[("band.spring", &around(2, "2e4 0.01"))]);
    let hooke = user_law(
        "i = rows(:, 1); j = rows(:, 2); dx = x(j) - x(i); dy = y(j) - y(i); r = hypot(dx, dy);
        T = rows(:, 3) .* (r - rows(:, 4)) ./ r;
        fx = zeros(N, 1); fy = fx; fx(i) = T .* dx; fy(i) = T .* dy; fx(j) = fx(j) - T .* dx; fy(j) = fy(j) - T .* dy;",
    );
    let files = [("band.user_force", &around(2, "2e4 0.01")[..]), (USER_LAW, &hooke)];
    check_alike(&band_with("user_force_model = 1", &files), &springs);

    // A muscle that resists its own shortening, and the same as a user's law.
    let muscle =
        "function T = f(w, r, L, S, a, b, Fmax, t, x, xs)\nT = Fmax * (r - L) - S * w + a * x + b * t * xs(17);";
    let files = [("band.muscle", &around(2, "0.01 30 40 50 2e4")[..]), ("give_Muscle_Activation.m", muscle)];
    let law = hooke.replace(
        "T = rows(:, 3) .* (r - rows(:, 4)) ./ r",
        "w = abs(r - hypot(xp(j) - xp(i), yp(j) - yp(i))) / dt;
        T = (2e4 * (r - 0.01) - 30 * w + 40 * x(i) + 50 * t * x(17)) ./ r",
    );
    let user = band_with("user_force_model = 1", &[("band.user_force", &around(2, "")), (USER_LAW, &law)]);
    check_alike(&band_with("FV_LT_muscle = 1", &files), &user);

    // The contractile element cancels the series one, which leaves the parallel spring and a damping of −1. That
    // acts as in a damped spring, which takes its velocity half a step earlier.
    let muscle =
        "function [T, on, P, A] = f(w, r, L, S, a, b, Fmax, t, x, xs, row)\nA = row; T = A * 1e4 * r; on = 1; P = 2;";
    let files =
        [("band.3_muscle", &around(2, "0.01 0 0 0 0 1e4 1")[..]), ("give_3_Element_Muscle_Activation.m", muscle)];
    let damped = band_with("damped_springs = 1", &[("band.d_spring", &around(2, "2e4 0.01 -1"))]);
    let muscles = band_with("3_element_muscle = 1", &files);
    assert!(departure(&muscles, &damped) < 0.1 * departure(&muscles, &springs));
}

/// A band whose targets go along x at speed 1, wrapped into the box as IB2d's scripts do. Its speed is read from a file.
fn towed() -> TempDir {
    let script = "function T = f(dt, t, T)\nT(:, 2) = mod(T(:, 2) + dt * speed_in('Data/speed.txt'), 1);";
    let helper = "function U = speed_in(name)\nid = fopen(name); C = textscan(id, '%f'); fclose(id); U = C{1};";
    let files = [
        ("band.vertex", &circle(0.1)[..]),
        ("band.target", &around(1, "1e4")),
        (TARGETS, script),
        ("speed_in.m", helper),
    ];
    let folder = band_with("target_pts = 1, update_target = 1", &files);
    write(&folder.path().join("Data"), [("speed.txt", "1")]);
    folder
}

#[test]
fn markers_follow_their_targets_through_a_periodic_side() {
    for list in ["", DFIB] {
        let center = after(700, &towed(), list).summary().bodies[0].center.clone();
        assert!((center[0] - 1.2).abs() < 2e-3 && (center[1] - 0.5).abs() < 1e-6, "{center:?}");
    }
}

#[test]
fn an_external_force_drives_kolmogorov_flow_on_any_grid() {
    let script = forcing("fx = 3 + sin(2 * pi * y) * ones(size(x));");
    let folder = band_with("arb_ext_force = 1", &[(FORCING, &script)]);
    // u = 3t + (1 − exp(−νk²t))/(νk²) sin(ky). The grid's Laplacian, and each linear interpolation, err by about (kh)²/8.
    let rate = 0.01 * TAU * TAU;
    for list in ["", DFIB, "domain.cells=[64,64]", &format!("domain.cells=[48,48]; {DFIB}")] {
        let summary = after(100, &folder, &format!("probe.0.at=[0.3,0.25]; {list}")).summary();
        check_close(summary.momentum[0], 0.3, 1e-12);
        check_close(summary.probes[0].velocity[0] - 0.3, (1.0 - (-rate * 0.1).exp()) / rate, 0.01);
    }
}

#[test]
fn pressure_balances_an_external_force_that_is_a_gradient() {
    let folder = band_with("arb_ext_force = 1", &[(FORCING, &forcing("fx = ones(size(y)) * cos(2 * pi * x);"))]);
    let summary = after(2, &folder, "probe.0.at=[0.25,0.5]").summary();
    check_close(summary.probes[0].pressure.unwrap(), 1.0 / TAU, 0.01);
    assert!(summary.max_velocity < 1e-14);
}

#[test]
fn a_penalty_and_brinkman_drag_see_the_old_velocity() {
    // The script keeps a mask from its first call.
    let script = forcing("if first, memo = u == 0; first = 0; end\nfx = 0 * u; fx(memo) = 20 * (1 - u(memo));");
    let drag = format!("0\n{}", field(|_, _| 1000.0));
    let folder = band_with("arb_ext_force = 1, brinkman = 1", &[(FORCING, &script), ("band.brinkman", &drag)]);
    for list in ["", DFIB] {
        // Euler's method on u′ = 20 (1 − u) − μ K u.
        check_close(
            after(50, &folder, list).summary().momentum[0],
            2.0 / 3.0 * (1.0 - (1.0 - 30.0 * DT).powi(50)),
            1e-12,
        );
    }
}

#[test]
fn buoyancy_acts_on_the_concentration_where_its_script_says() {
    let script = "function [Bx, By] = f(beta, Nx, Ny, g)\nB = zeros(Ny, Nx); B(1:Ny/4, :) = 9 * beta; Bx = g(2) * B; By = g(3) * B;";
    let flags = "concentration = 1, boussinesq = 1, expansion_coeff = 0.5, gravity = 1, x_gravity_vec_comp = -7";
    let files = [("band.concentration", &field(|_, y| y)[..]), ("please_Form_Boussinesq_Forcing_Terms.m", script)];
    // The flow is along x, so c stays y. Its integral over the lowest eight rows is 28/32².
    let impulse: f64 = (0..40).map(|step| DT * (20.0 * f64::from(step) * DT).tanh()).sum();
    let momentum = after(40, &band_with(flags, &files), "fluid.density=2").summary().momentum;
    check_close(momentum[0], -2.0 * 4.5 * 28.0 / 1024.0 * impulse, 1e-10);
}

#[test]
fn a_concentration_diffuses_at_the_rate_in_input2d_or_in_its_own_file() {
    let wave = field(|x, _| (TAU * x).cos());
    let own_block = "concentration = 0, }, Concentration_Info {, concentration = 1, kDiff = 0.5";
    let decay = (-0.5 * (64.0 * (PI / 32.0).sin()).powi(2) * 0.05).exp();
    for (flags, first_line) in [("kDiff = 0.5", ""), (own_block, ""), ("kDiff = 0.5", "9\n"), ("", "0.5\n")] {
        let folder = band_with(
            &format!("concentration = 1, {flags}"),
            &[("band.concentration", &format!("{first_line}{wave}"))],
        );
        check_close(after(50, &folder, "").summary().dye_max.unwrap(), decay, 1e-4);
    }
}

#[test]
fn sources_and_forces_are_weighted_by_ds_or_by_the_connections() {
    let pairs: String = (0..64).map(|m| format!("{0} {1}\n{1} {0}\n", m + 1, (m + 1) % 64 + 1)).collect();
    let (ring, uniform, push) = (circle(0.2), field(|_, _| 0.25), user_law("fx = 1e-6; fy = 0;"));
    let perimeter = 128.0 * 0.2 * (PI / 64.0).sin();
    for (connections, length) in [("unused", 64.0 * DS), ("band.geo_connect", perimeter)] {
        for (source, rate) in [(1, 3.0), (2, 3.0 * (2.0 - 0.25)), (3, 3.0 * 0.25)] {
            let flags = format!("user_force_model = 1, concentration = 1, source = {source}, k_source = 3, c_inf = 2");
            let files = [("band.vertex", &ring[..]), ("band.concentration", &uniform), (connections, &pairs)];
            let files = [&files[..], &[("band.user_force", "1\n0"), (USER_LAW, &push)]].concat();
            let summary = after(1, &band_with(&flags, &files), "").summary();
            check_close(summary.dye_total.unwrap() - 0.25, rate * length * DT, 1e-10);
            check_close(summary.momentum[0], 1e-6 * length * DT, 1e-10);
        }
    }
}

#[test]
fn a_poroelastic_ring_shrinks_through_still_fluid_at_any_step_within_its_limit() {
    let ring = |alpha: &str| {
        let files = [
            ("band.vertex", &circle(0.3)[..]),
            ("band.spring", &around(2, "1 0")),
            ("band.poroelastic", &around(1, alpha)),
        ];
        band_with("springs = 1, poroelastic = 1", &files)
    };
    // Each marker feels 4 k sin²(π/N) times the radius, and slips at that over μ α.
    let rate = 4.0 * (PI / 64.0).sin().powi(2) / (0.01 * 0.5);
    let change = after(200, &ring("0.5"), DFIB).summary().bodies[0].volume_change;
    check_close(1.0 + change.unwrap(), (-2.0 * rate * 0.2).exp(), 1e-4);
    // A zigzag relaxes at the rate 4 k/(μ α), and here a step is twice as long as that allows.
    let message = start(&ring("0.2"), "").run().unwrap_err().to_string();
    assert!(message.contains("stiffness limit") && message.contains("time.step = 2e-4"), "{message}");
}

/// A case in which every kind of state matters: tables that are added to, a memory, earlier midpoints, slips and dye.
fn busy() -> TempDir {
    let folder = towed();
    let flags = "springs = 1\nupdate_springs = 1\narb_ext_force = 1\nuser_force_model = 1\nporoelastic = 1\nconcentration = 1\nsource = 1\nk_source = 1\n";
    let input = fs::read_to_string(folder.path().join("input2d")).unwrap() + flags;
    let files = [
        ("input2d", input),
        (SPRINGS, "function S = f(dt, t, x, y, S)\nS(:, 4) = S(:, 4) + dt * t * x;".to_owned()),
        (FORCING, forcing("memo = memo + u(9, 9); fx = memo * sin(2 * pi * y) - v;")),
        (USER_LAW, user_law("fx = (xp - x) / dt; fy = 0;")),
        ("band.user_force", "1\n0".to_owned()),
        ("band.poroelastic", around(1, "1e5")),
        ("band.concentration", field(|x, _| x)),
    ];
    write(folder.path(), files);
    folder
}

#[test]
fn a_scripted_run_replays_and_goes_on_from_a_checkpoint_without_its_files() {
    let (folder, elsewhere) = (busy(), tempfile::tempdir().unwrap());
    let mut run = after(7, &folder, "time.end=0.0305; probe.0.at=[0.3,0.3]");
    drop(folder);
    run.apply(&changes(DFIB)).unwrap();
    run.run_until(0.015).unwrap();
    let path = elsewhere.path().join("run.ibck");
    run.save_checkpoint(&path).unwrap();
    let mut resumed = Simulation::load_checkpoint(&path).unwrap();
    assert!(run.summary().steps == 15 && are_identical(&run, &resumed));
    let mut replayed = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
    [&mut run, &mut resumed, &mut replayed].into_iter().for_each(|run| run.run().unwrap());
    assert!(are_identical(&run, &resumed) && are_identical(&run, &replayed));

    let folder = busy();
    let runs = json(folder.path(), "compare . --set time.end=0.01");
    assert!(runs[0]["steps"] == 10 && runs[1]["steps"] == 10 && runs[0]["bodies"] != runs[1]["bodies"]);
}

/// A band whose springs stiffen with each call of their script, which counts its calls in a persistent variable.
fn counting_calls() -> TempDir {
    let script = "function S = f(dt, t, x, y, S)
        persistent calls
        if isempty(calls), calls = 0; end
        if calls ~= round(t / dt), error('a call was lost or repeated'); end
        calls = calls + 1;
        S(:, 3) = 1e4 * exp(0.06 * calls);";
    band_with("springs = 1, update_springs = 1", &[(SPRINGS, script)])
}

#[test]
fn persistent_variables_belong_to_one_run_and_go_into_its_checkpoints() {
    let folder = counting_calls();
    let mut run = after(3, &folder, "");
    let path = folder.path().join("run.ibck");
    run.save_checkpoint(&path).unwrap();
    let mut resumed = Simulation::load_checkpoint(&path).unwrap();
    let mut replayed = Simulation::new(&run.scene()).unwrap();
    for run in [&mut run, &mut resumed, &mut replayed] {
        run.run_until(6.0 * DT).unwrap();
    }
    assert!(are_identical(&run, &resumed) && are_identical(&run, &replayed));
}

/// The file holds one step of a case whose script has no persistent variable.
#[test]
fn a_released_checkpoint_of_a_scripted_case_goes_on_as_its_scene_does() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/scripted.ibck");
    let mut resumed = Simulation::load_checkpoint(path).unwrap();
    let saved = Simulation::load_checkpoint(path).unwrap();
    resumed.apply(&changes("time.end=0.01")).unwrap();
    let mut replayed = Simulation::new(&resumed.scene()).unwrap();
    resumed.run().unwrap();
    replayed.run().unwrap();
    assert!(distance(&resumed, &replayed) < 1e-8 * distance(&resumed, &saved));
}

#[test]
fn an_unstable_run_returns_to_the_persistent_variables_of_its_last_good_state() {
    let folder = counting_calls();
    let mut run = start(&folder, "");
    let Err(Error::Unstable(failure)) = run.run() else { panic!("ever stiffer springs have to fail") };
    run.apply(&changes("fluid.viscosity=0.02")).unwrap();
    run.step().unwrap();
    assert!(run.summary().time > failure.time);
}

#[test]
fn an_unstable_run_returns_to_the_tables_of_its_last_good_state() {
    let script = "function S = f(dt, t, x, y, S)\nS(:, 3) = S(:, 3) * exp(60 * dt);";
    let folder = band_with("springs = 1, update_springs = 1", &[(SPRINGS, script)]);
    let mut run = start(&folder, "");
    let Err(Error::Unstable(failure)) = run.run() else { panic!("ever stiffer springs have to fail") };
    let good = after((failure.time / DT).round() as u32, &folder, "");
    assert!(failure.time > 0.0 && good.summary().bodies == run.summary().bodies);
}

#[test]
fn a_script_that_fails_stops_the_run_where_it_is_and_says_where() {
    for (line, words) in [
        ("S(65, 1) = S(65, 2);", "update_Springs.m, line 3: `S` is 64×5"),
        ("S = rand(64, 5);", "update_Springs.m, line 3: `rand`"),
        ("S(2, 2) = 65;", "row 2 of its table"),
        ("S(5, 4) = 0 / 0;", "row 5 of its table"),
        ("S = S(:, 1:4);", "4 columns"),
    ] {
        let script = format!("function S = f(dt, t, x, y, S)\nif t > 0.0025\n{line}\nend");
        let folder = band_with("springs = 1, update_springs = 1", &[(SPRINGS, &script)]);
        check_refusal(folder.path(), "run .", &["at t = 0.003", words]);
        let mut run = start(&folder, "");
        assert!(run.run().is_err() && run.step().is_err() && distance(&run, &after(3, &folder, "")) == 0.0);
    }
    let folder = band_with("arb_ext_force = 1", &[(FORCING, &forcing("fx = x;"))]);
    check_refusal(folder.path(), "run .", &[FORCING, "1×32. Make it 32×32"]);
}

#[test]
fn what_cannot_be_imported_or_changed_is_refused_by_name() {
    let flags = "springs = 1, update_springs = 1";
    for (folder, words) in [
        (band_with(flags, &[("update_Springs.py", "")]), ["line 19", "update_Springs.py is in Python"]),
        (band_with(flags, &[(SPRINGS, "function f\n\nglobal n")]), ["update_Springs.m, line 3", "`global`"]),
        (band_with("concentration = 1", &[("band.concentration", "1 2")]), ["band.concentration, line 1", "Nx = 32"]),
    ] {
        check_refusal(folder.path(), "import .", &words);
    }
    let folder = towed();
    check_refusal(folder.path(), "run . --set body.0=false", &["ib2d", "first body"]);
    check_refusal(folder.path(), "run . --set ib2d.scripts=[\"update_beams\"]", &["needs update_Beams.m"]);
    check_refusal(
        folder.path(),
        "run . --set coupling.scheme=ibmac --set compare=[] --set fluid.force=[1,0] --set time.stepper=false",
        &["periodic 2D box"],
    );
}

#[test]
fn a_script_reads_nothing_outside_its_folder() {
    let (outside, folder) = (tempfile::tempdir().unwrap(), towed());
    write(outside.path(), [("outside.txt", "271828"), ("outside.m", "function U = f(name)\nU = 271828;")]);
    let (file, sibling) = (outside.path().join("outside.txt"), outside.path().file_name().unwrap().display());
    let mut names = vec![
        file.display().to_string(),
        format!("../{sibling}/outside.txt"),
        format!("Data/../../{sibling}/outside.txt"),
    ];
    #[cfg(unix)]
    for (target, link, name) in [(&*file, "link.txt", "link.txt"), (outside.path(), "linked", "linked/outside.txt")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
        names.push(name.to_owned());
    }
    for name in names {
        write(folder.path(), [(TARGETS, format!("function T = f(dt, t, T)\nT(:, 2) = speed_in('{name}');"))]);
        let scene = ibscope(folder.path(), "import .").out;
        assert!(scene.contains("speed_in") && !scene.contains("271828"));
        check_refusal(folder.path(), "run .", &["speed_in.m, line 2", "within its case's folder"]);
    }
    #[cfg(unix)]
    {
        fs::remove_file(folder.path().join(TARGETS)).unwrap();
        std::os::unix::fs::symlink(outside.path().join("outside.m"), folder.path().join(TARGETS)).unwrap();
        check_refusal(folder.path(), "import .", &[TARGETS, "a link out of it"]);
    }
}
