//! Several kinds of body in one fluid.

use std::f64::consts::PI;

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes, distance, finish, parsed, start};

const EVERYTHING: &str = "
domain = { size = [2, 1], cells = [48, 24] }
fluid = { density = 2, viscosity = 0.02, velocity = [0.1, '0.2*sin(pi*x)'] }
time = { step = 0.004, end = 0.6 }
coupling = { kernel = 'bspline4', blob_radius = '2*h', margin = 2 }
tracers = [{ count = 10 }]
body = [
    { shape = 'cloud', center = [0.3, 0.5], radius = 0.1, particles = 30, mass = 2e-3, drag = 2, velocity = [2, 0.1] },
    { kind = 'solid', shape = 'circle', center = [0.7, 0.52], radius = 0.15, density = 5 },
    { shape = 'ellipse', center = [1.6, 0.5], radii = [0.2, 0.12], stiffness = 0.5 },
    { kind = 'solid', shape = 'rectangle', center = [1.12, 0.45], size = [0.2, 0.3], density = 3, velocity = [-1, 0] },
]";

#[test]
fn fluid_particles_and_free_bodies_together_keep_their_momentum() {
    for method in [
        "coupling.corrections=1",
        "coupling.corrections=0; coupling.blobs=grid",
        "time.projection=martin-colella; coupling.scheme=ibmac",
    ] {
        let mut run = parsed(EVERYTHING, &format!("{method}; time.end=0.6013"));
        // The fluid's momentum counts that inside the solids, so they add their excess mass.
        let masses = [30.0 * 2e-3, 3.0 * PI * 0.15 * 0.15, 0.0, 0.06];
        let momentum = |run: &Simulation, axis: usize| {
            let summary = run.summary();
            summary.momentum[axis]
                + masses.iter().zip(&summary.bodies).map(|(mass, body)| mass * body.velocity[axis]).sum::<f64>()
        };
        let before = [0, 1].map(|axis| momentum(&run, axis));
        run.run().unwrap();
        assert!((0..2).all(|axis| (momentum(&run, axis) - before[axis]).abs() < 1e-12), "{method}");
        // The particles have hit the disk, and none has gone through it.
        let (snapshot, disk) = (run.snapshot(), &run.summary().bodies[1].center);
        let gaps: Vec<_> = snapshot
            .markers()
            .next()
            .unwrap()
            .iter()
            .map(|[x, y, _]| (x - disk[0]).hypot(y - disk[1]) - 0.15)
            .collect();
        assert!(
            gaps.len() == 30 && gaps.iter().all(|&gap| gap > -0.01) && gaps.iter().any(|&gap| gap < 0.01),
            "{gaps:?}"
        );
    }
}

#[test]
fn a_membrane_and_particles_share_a_3d_box_and_its_momentum() {
    let cloud = "body.1={shape='cloud', center=[0.5,0.5,0.85], radius=0.1, particles=10, mass=5e-3, drag=10, velocity=[0,0.3,-1]}";
    let mut run = start(
        "sphere",
        &format!("domain.cells=[16,16,16]; body.0.refinements=2; time.end=0.1; time.step=0.004; {cloud}"),
    );
    let momentum = |run: &Simulation| run.summary().momentum[2] + 0.05 * run.summary().bodies[1].velocity[2];
    let before = momentum(&run);
    run.run().unwrap();
    assert!(
        (momentum(&run) - before).abs() < 1e-13 && run.summary().bodies[1].velocity[2] > -0.7,
        "{:?}",
        run.summary()
    );
}

#[test]
fn in_3d_the_projection_solver_moves_a_membrane_as_the_spectral_one_does() {
    for scheme in ["dfib", "ibmac", "composite"] {
        // The two solvers write advection differently, so the flow is kept too slow for that to matter.
        let common = format!(
            "domain.cells=[16,16,16]; coupling.scheme={scheme}; coupling.kernel=bspline4; time.step=0.002; time.end=0.1; \
             body=[{{shape='ellipsoid', center=[0.4,0.5,0.55], radii=[0.3,0.2,0.25], refinements=2, stiffness=0.002}}]"
        );
        let (spectral, projected) =
            (finish("sphere", &common), finish("sphere", &format!("{common}; time.projection=kim-moin")));
        assert!(distance(&spectral, &projected) < 1e-3 * distance(&spectral, &start("sphere", &common)), "{scheme}");
    }
}

#[test]
fn a_capsule_squeezes_past_a_post_without_entering_it_and_dfib_keeps_its_area() {
    let [ibmac, dfib] = <[Scene; 2]>::try_from(Scene::load("posts").unwrap().compared().unwrap())
        .unwrap_or_else(|_| panic!("two panes"))
        .map(|scene: Scene| {
            let (mut run, mut nearest) = (Simulation::new(&scene).unwrap(), f64::INFINITY);
            let is_post = |index: &usize| run.summary().bodies[*index].force.is_some();
            let (posts, capsules): (Vec<_>, Vec<_>) = (0..run.summary().bodies.len()).partition(is_post);
            let mut errors = vec![0.0; capsules.len()];
            while !run.is_finished() {
                run.run_until(run.time() + 0.05).unwrap();
                let (snapshot, bodies) = (run.snapshot(), run.summary().bodies);
                let outlines: Vec<_> = snapshot.markers().collect();
                for (worst, &capsule) in errors.iter_mut().zip(&capsules) {
                    *worst = bodies[capsule].spline_volume_change.unwrap().abs().max(*worst);
                }
                for (&post, [x, y, _]) in posts
                    .iter()
                    .flat_map(|post| capsules.iter().flat_map(|&capsule| outlines[capsule]).map(move |at| (post, at)))
                {
                    let from_centre = |x: f64, y: f64| {
                        ((x - bodies[post].center[0] + 1.0).rem_euclid(2.0) - 1.0).hypot(y - bodies[post].center[1])
                    };
                    nearest =
                        nearest.min(from_centre(*x, *y) - from_centre(outlines[post][0][0], outlines[post][0][1]));
                }
            }
            let h = 1.0 / 48.0;
            assert!((-h..2.0 * h).contains(&nearest), "{} cells from a post", nearest / h);
            println!("{} cells from a post, with area errors up to {errors:?}", nearest / h);
            errors
        });
    assert!(ibmac.iter().zip(&dfib).all(|(ibmac, dfib)| ibmac > &(20.0 * dfib)), "{ibmac:?}, {dfib:?}");
}

/// S. Turek and J. Hron, "Proposal for numerical benchmarking of fluid-structure interaction between an elastic object and
/// laminar incompressible flow" (2006), case FSI3: the tip swings by ±0.03438 at 5.3 Hz, and the mean drag is 457.3.
#[test]
fn the_flag_flaps_as_in_turek_and_hron() {
    let mut run = start("flag", "");
    let outline = |run: &Simulation| run.snapshot().markers().nth(1).unwrap().to_vec();
    let tip: Vec<_> =
        outline(&run).iter().enumerate().filter(|(_, [x, ..])| *x > 0.5999).map(|(index, _)| index).collect();
    let (mut heights, mut drags, interval) = (Vec::new(), Vec::new(), 1.5e-3);
    for sample in 1600..=2000 {
        run.run_until(f64::from(sample) * interval).unwrap();
        let outline = outline(&run);
        heights.push(tip.iter().map(|&marker| outline[marker][1] - 0.2).sum::<f64>() / tip.len() as f64);
        drags.push(run.summary().bodies.iter().map(|body| body.force.as_ref().unwrap()[0]).sum::<f64>());
    }
    let rises: Vec<_> = (1..heights.len()).filter(|&i| heights[i - 1] < 0.0 && heights[i] >= 0.0).collect();
    let cycles = rises[0]..rises[rises.len() - 1];
    let frequency = (rises.len() - 1) as f64 / (cycles.len() as f64 * interval);
    let [low, high] = [f64::min, f64::max].map(|pick| heights[cycles.clone()].iter().copied().reduce(pick).unwrap());
    let (amplitude, drag) = ((high - low) / 2.0, drags[cycles.clone()].iter().sum::<f64>() / cycles.len() as f64);
    println!("±{amplitude} at {frequency} Hz, drag {drag}");
    assert!(
        (frequency / 5.3 - 1.0).abs() < 0.1
            && (amplitude / 0.03438 - 1.0).abs() < 0.25
            && (drag / 457.3 - 1.0).abs() < 0.1
    );
    assert!(run.summary().warnings.is_empty());
}

#[test]
fn a_periodic_membrane_is_given_an_obstacle_in_mid_run_and_loses_it_again() {
    let setup = "domain.cells=[32,32]; fluid.velocity=[0.5,0]; body.0.radius=0.15; time.end=0.6";
    let (mut run, file) = (start("circle", setup), tempfile::NamedTempFile::new().unwrap().into_temp_path());
    run.run_until(0.2).unwrap();
    let before = run.summary();
    run.apply(&changes("body.1={kind='solid', shape='circle', center=[0.1,0.5], radius=0.1}")).unwrap();
    assert!(run.time() == before.time && (run.summary().kinetic_energy / before.kinetic_energy - 1.0).abs() < 1e-12);
    run.run_until(0.4).unwrap();
    assert!(
        run.summary().momentum[0] < 0.9 * before.momentum[0]
            && run.summary().bodies[1].force.as_ref().unwrap()[0] > 0.0
    );
    run.save_checkpoint(&file).unwrap();
    let mut resumed = Simulation::load_checkpoint(&file).unwrap();
    [&mut run, &mut resumed].into_iter().for_each(|run| run.apply(&changes("body.1=false")).unwrap());
    let replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
    run.run().unwrap();
    assert!(run.summary().bodies[0].spline_volume_change.unwrap().abs() < 1e-4);
    for mut other in [resumed, replay] {
        other.run().unwrap();
        assert!(are_identical(&run, &other));
    }
}

const CHANNEL: &str = "
domain = { size = [3, 1], cells = [60, 20], boundary = { left = { velocity = ['6*y*(1 - y)', 0] }, right = 'outflow', bottom = 'wall', top = 'wall' } }
fluid = { viscosity = 0.05 }
time = { step = 0.005, end = 1 }
probe = [{ at = [1.2, 0.7] }, { at = [1.2, 0.2] }]
";

fn in_channel(list: &str) -> Simulation {
    let mut run = parsed(CHANNEL, list);
    run.run().unwrap();
    run
}

#[test]
fn only_the_part_of_a_solid_that_is_in_the_fluid_matters() {
    let [shallow, deep] = [0.1, 2.0].map(|depth| {
        in_channel(&format!(
            "body=[{{shape='rectangle', center=[1.2,{}], size=[0.4,{}]}}]",
            0.2 - depth / 2.0,
            0.4 + depth
        ))
        .summary()
    });
    assert!(shallow.probes[0].velocity[0] > 2.0 && shallow.probes[1].velocity[0].abs() < 1e-9, "{shallow:?}");
    let drags = [&shallow, &deep].map(|summary| summary.bodies[0].force.as_ref().unwrap()[0]);
    assert!(
        (drags[0] / drags[1] - 1.0).abs() < 1e-3 && (shallow.kinetic_energy / deep.kinetic_energy - 1.0).abs() < 1e-3,
        "{drags:?}"
    );
}

#[test]
fn a_line_holds_the_fluid_wherever_it_lies_between_the_faces() {
    let drags = [(1.2, 0.005), (1.21, 0.005), (1.225, 0.005), (1.2, 0.001)].map(|(x, step)| {
        let summary = in_channel(&format!(
            "body=[{{shape='line', points=[[{x},-0.1],[{x},0.5]]}}]; probe.0.at=[{x},0.75]; probe.1.at=[{x},0.25]; time.step={step}"
        ))
        .summary();
        // All of the flow has to pass through the upper half.
        assert!(summary.probes[0].velocity[0] > 2.0 && summary.probes[1].velocity[0].abs() < 0.05, "{x}: {summary:?}");
        summary.bodies[0].force.as_ref().unwrap()[0]
    });
    // A plate that leaked would do so in proportion to Δt.
    assert!((drags[3] / drags[0] - 1.0).abs() < 0.01, "{drags:?}");
}

#[test]
fn solids_that_leave_the_inflow_no_way_out_are_warned_of() {
    for (bodies, is_sealed) in [
        ("{shape='line', points=[[1.2,-1],[1.7,2]]}", true),
        ("{shape='circle', center=[1,0.2], radius=0.35}, {shape='circle', center=[1,0.8], radius=0.35}", true),
        ("{shape='rectangle', center=[0,0], size=[1,1]}", true),
        ("{shape='circle', center=[1,0.1], radius=0.3}, {shape='circle', center=[1,0.9], radius=0.3}", false),
        ("{shape='rectangle', center=[3,0], size=[1,1]}", false),
    ] {
        let warnings = in_channel(&format!("time.step=0.001; time.end=0.05; body=[{bodies}]")).summary().warnings;
        assert_eq!(warnings.iter().any(|warning| warning.contains("no way out")), is_sealed, "{bodies}: {warnings:?}");
    }
}

#[test]
fn a_plate_is_clamped_to_a_solid_as_it_is_to_a_wall_and_follows_it() {
    let plate = |base: f64| format!("{{shape='rectangle', center=[1,{}], size=[0.2,0.4], modulus=300}}", base + 0.2);
    let on_wall = in_channel(&format!("time.step=0.002; body=[{}]", plate(0.0))).summary();
    let lower = "domain.origin=[0,-0.3]; domain.size=[3,1.3]; domain.cells=[60,26]; domain.boundary.left.velocity=['6*y*(1 - y)*step(y)',0]";
    let floor = "{shape='rectangle', center=[1.5,-0.25], size=[4,0.5]}";
    let on_solid = in_channel(&format!("time.step=0.002; {lower}; body=[{}, {floor}]", plate(0.0))).summary();
    let [a, b] = [on_wall, on_solid].map(|summary| summary.bodies[0].deflection.unwrap());
    // Forcing puts a surface within about half a cell of its place, which is a sixteenth of the plate's length.
    assert!((b / a - 1.0).abs() < 0.15, "{a}, {b}");

    let still = "domain.boundary=false; domain.boundary=wall; time.step=0.002; time.end=0.5";
    let towed = in_channel(&format!(
        "{still}; body=[{{shape='circle', radius=0.15, path=[1,'0.2 + 0.1*t']}}, {}]",
        plate(0.35)
    ))
    .summary();
    assert!((towed.bodies[1].center[1] - 0.6).abs() < 2e-3, "{:?}", towed.bodies[1]);
}

#[test]
fn a_kind_that_cannot_work_is_refused_with_the_remedy() {
    let disk = "shape='circle', center=[1,0.5], radius=0.2";
    for (list, words) in [
        (format!("coupling.scheme=forcing; body=[{{kind='membrane', {disk}}}]"), "no scheme for membranes"),
        (format!("body=[{{kind='sold', {disk}}}]"), "Did you mean `solid`?"),
        (format!("body=[{{kind='cloud', {disk}}}]"), "Make the shape `cloud`"),
        (format!("coupling.scheme=dfib; body=[{{{disk}, stiffness=1, density=2}}]"), "the `kind` that takes it"),
        ("body=[{shape='line', points=[[1,0.2],[1,0.6]], density=2}]".to_owned(), "no mass"),
        ("body=[{shape='line', points=[[1,0.2],[1,0.2]]}]".to_owned(), "two or more different points"),
        ("body=[{shape='rectangle', center=[1,0.5], size=[0.4,0.1], modulus=10}]".to_owned(), "has to be clamped"),
    ] {
        let error = Scene::parse("channel", CHANNEL).unwrap().with(&changes(&list)).unwrap_err().to_string();
        assert!(error.contains(words), "{list}: {error}");
    }
}
