//! Rigid spheres, boxes and meshes by direct forcing.

use std::f64::consts::PI;

use ibscope::{Error, Scene, Simulation};

use crate::common::{changes, finish_and_check_copies, parsed};

const CUBE: &str = r#"
version = 1
parameters = { n = 16 }
domain = { size = [1, 1, 1], cells = ["n", "n", "n"] }
fluid = { viscosity = 0.02 }
time = { step = 0.01, end = 0.5 }
coupling = { scheme = "forcing" }
"#;

fn finished(list: &str) -> Simulation {
    let mut run = parsed(CUBE, list);
    run.run().unwrap();
    run
}

/// The drag on each sphere of a cubic array is 6πμaUK, where U is the mean velocity over the whole cell. 1/K is the series of
/// Hasimoto, J. Fluid Mech. 5 (1959), with the further terms of Sangani and Acrivos, Int. J. Multiphase Flow 8 (1982).
#[test]
fn the_drag_of_a_periodic_array_of_spheres_converges_to_hasimoto() {
    let (radius, force) = (0.3f64, 1e-3);
    let c = 4.0 / 3.0 * PI * radius.powi(3);
    let terms = [(1.0, 0), (-1.7601, 1), (1.0, 3), (-1.5593, 6), (3.9799, 8), (-3.0734, 10)];
    let exact = 1.0 / terms.iter().map(|&(factor, power)| factor * c.cbrt().powi(power)).sum::<f64>();
    let errors = [8, 16].map(|cells| {
        let fluid = format!("fluid={{viscosity=1, force=[{force},0,0]}}; time={{step='h^2/4', end=0.6}}");
        let ball = format!("body=[{{shape='sphere', center=[0.5,0.5,0.5], radius={radius}}}]");
        let summary = finished(&format!("parameters.n={cells}; {fluid}; {ball}")).summary();
        let drag = summary.bodies[0].force.as_ref().unwrap()[0];
        assert!((drag / force - 1.0).abs() < 1e-3, "in a steady flow the sphere bears the whole force, not {drag}");
        drag / (6.0 * PI * radius * summary.momentum[0]) / exact - 1.0
    });
    println!("errors of the drag: {errors:?}");
    // The method is of first order, so extrapolation to h = 0 leaves an error of the order of (h/a)².
    assert!(((errors[0] / errors[1]).log2() - 1.0).abs() < 0.2, "{errors:?}");
    assert!((2.0 * errors[1] - errors[0]).abs() < (16.0 * radius).powi(-2), "{errors:?}");
}

#[test]
fn a_box_that_spans_a_periodic_axis_feels_what_its_rectangle_does_in_2d() {
    let motion = "angle='0.3 + t'";
    let flat = finished(&format!(
        "domain={{size=[1,1], cells=[16,16]}}; fluid.velocity=[0.5,0]; \
         body=[{{shape='rectangle', center=[0.5,0.5], size=[0.4,0.25], {motion}}}]"
    ));
    let deep = finished(&format!(
        "domain={{size=[1,1,0.5], cells=[16,16,8]}}; fluid.velocity=[0.5,0,0]; \
         body=[{{shape='box', center=[0.5,0.5,0.25], size=[0.4,0.25,1], {motion}}}]"
    ));
    let [flat, deep] = [flat, deep].map(|run| run.summary().bodies.remove(0));
    let loads = [&flat, &deep]
        .map(|body| [body.force.as_ref().unwrap()[0], body.force.as_ref().unwrap()[1], body.moment.unwrap()]);
    for (flat, deep) in loads[0].into_iter().zip(loads[1]) {
        assert!(flat.abs() > 1e-4 && (deep / 0.5 / flat - 1.0).abs() < 1e-6, "{loads:?}");
    }
}

#[test]
fn the_loads_on_a_driven_body_do_not_depend_on_which_axis_is_called_x() {
    let [first, second] = [0, 1].map(|shift| {
        let list = |mut parts: [&str; 3]| {
            parts.rotate_right(shift);
            format!("[{}]", parts.join(","))
        };
        let (size, axis, path) =
            (list(["0.5", "0.3", "0.2"]), list(["1", "2", "3"]), list(["'0.5 + t^2'", "0.5", "0.45"]));
        let body = format!("body=[{{shape='box', size={size}, turning_axis={axis}, angle='2*t', path={path}}}]");
        let body = finished(&format!("time.end=0.2; {body}")).summary().bodies.remove(0);
        [body.force, body.moment_vector, body.angular_velocity].map(Option::unwrap)
    });
    for (first, second) in first.iter().zip(&second) {
        assert!(
            (0..3).all(|axis| first[axis].abs() > 1e-6 && (first[axis] - second[(axis + 1) % 3]).abs() < 1e-9),
            "{first:?}, {second:?}"
        );
    }
    assert!((first[2][2] - 6.0 / 14f64.sqrt()).abs() < 1e-9);
}

#[test]
fn a_tumbling_body_and_the_fluid_share_their_momentum_exactly() {
    let wedge =
        "shape='mesh', points=[[0,0,0],[0.8,0,0],[0,0.6,0],[0,0,0.7]], triangles=[[0,1,2],[0,1,3],[0,2,3],[1,2,3]]";
    for (shape, volume) in [
        ("shape='sphere', radius=0.2", 4.0 / 3.0 * PI * 0.008),
        ("shape='box', size=[0.5,0.3,0.2], angle=0.7, turning_axis=[1,2,3]", 0.03),
        (wedge, 0.056),
    ] {
        let mut run =
            parsed(CUBE, &format!("body=[{{{shape}, center=[0.9,0.5,0.1], density=3, velocity=[1,0.5,-0.3]}}]"));
        let momentum = |run: &Simulation| {
            let summary = run.summary();
            [0, 1, 2].map(|axis| summary.momentum[axis] + 2.0 * volume * summary.bodies[0].velocity[axis])
        };
        let before = momentum(&run);
        run.run().unwrap();
        assert!(run.summary().bodies[0].velocity[0] < 0.8, "{shape}");
        assert!(momentum(&run).into_iter().zip(before).all(|(now, before)| (now - before).abs() < 1e-12), "{shape}");
    }
}

/// Jeffery, Proc. R. Soc. A 102 (1922): a sphere in slow shear turns at half the rate of shear. The walls and the sphere's
/// images are 3.3 radii away or more, and change that by a part of the order of 3.3⁻³, which is 3 %.
#[test]
fn a_free_sphere_in_shear_turns_at_half_the_rate_of_shear() {
    let plates = "domain.boundary={back={velocity=[0,-0.5,0]}, front={velocity=[0,0.5,0]}}";
    let fluid = "fluid={viscosity=1, velocity=[0,'z - 0.5',0]}; time={step='h^2/2', end=0.15}";
    let run = finished(&format!(
        "{plates}; {fluid}; body=[{{shape='sphere', center=[0.5,0.5,0.5], radius=0.15, density=1}}]"
    ));
    let spin = run.summary().bodies[0].angular_velocity.clone().unwrap();
    assert!((spin[0] + 0.5).abs() < 0.025 && spin[1].hypot(spin[2]) < 1e-9, "{spin:?}");
}

#[test]
fn a_block_lands_on_a_corner_and_falls_flat_and_a_ball_comes_to_rest_on_a_fixed_one() {
    let block = "{shape='box', center=[0.3,0.45,0.5], size=[0.3,0.2,0.3], angle=0.3, turning_axis=[1,0,1], density=4}";
    let table = "{shape='box', center=[0.78,0.1,0.5], size=[0.3,0.3,0.5]}";
    let ball = "{shape='sphere', center=[0.78,0.7,0.5], radius=0.13, density=4}";
    let tank = "domain.boundary=wall; fluid.gravity=[0,-5,0]; time.end=3";
    let summary = finished(&format!("{tank}; body=[{block}, {table}, {ball}]")).summary();
    let (block, ball, film) = (&summary.bodies[0], &summary.bodies[2], 2.0 / 16.0);
    let turn = block.rotation_vector.as_ref().unwrap();
    assert!((block.center[1] - 0.1 - film).abs() < 1e-3 && turn[0].hypot(turn[2]) < 1e-3, "{block:?}");
    assert!((ball.center[1] - 0.25 - 0.13 - film).abs() < 1e-3 && ball.velocity[1].abs() < 1e-6, "{ball:?}");
}

#[test]
fn a_mesh_that_is_dragged_arrives_replays_and_continues_from_a_checkpoint() {
    let egg =
        "{shape='ellipsoid', center=[0.5,0.5,0.5], radii=[0.25,0.15,0.15], angle=0.5, turning_axis=[1,1,0], density=2}";
    let mut run = parsed(CUBE, &format!("domain.boundary=wall; fluid.gravity=[0,0,-1]; time.end=1; body=[{egg}]"));
    run.run_until(0.1).unwrap();
    let target = run.snapshot().markers().next().unwrap()[0].map(|x| x + 0.05);
    run.apply(&changes(&format!("grab={{body=0, marker=0, to={target:?}}}"))).unwrap();
    run.run_until(0.8).unwrap();
    finish_and_check_copies(&mut run);
    let held = run.snapshot().markers().next().unwrap()[0];
    assert!(held.into_iter().zip(target).all(|(at, target)| (at - target).abs() < 0.01), "{held:?}");
}

#[test]
fn what_cannot_work_is_refused_and_a_sealed_duct_is_warned_of() {
    let nested = "points=[[0,0,0],[1,0,0],[0,1,0],[0,0,1],[0.1,0.1,0.1],[0.3,0.1,0.1],[0.1,0.3,0.1],[0.1,0.1,0.3]], \
                  triangles=[[0,1,2],[0,1,3],[0,2,3],[1,2,3],[4,5,6],[4,5,7],[4,6,7],[5,6,7]]";
    for (change, words) in [
        ("body.0.center=[0,0,9]", "outside the domain"),
        ("body.0.center=[0,0]", "a list of 3 numbers"),
        ("body.0.path=[0,'t']", "a list of 3 numbers"),
        ("body.0.center=[0,0,1.3]; body.0.density=2", "reaches outside the domain"),
        ("body.0.density=0.6", "Use 0.7 or more"),
        ("body.0.radius=1e-3", "too thin"),
        ("body.0.angle=t; body.0.turning_axis=[0,0,0]", "no direction"),
        ("body.0.turning_axis=[1,0,0]", "no `angle`"),
        ("body.0.angle=sqrt(0.01 - t)", "not finite"),
        ("body.0.kind=solid; body.0.stiffness=1", "does not apply to a rigid body"),
        ("body.0={shape='rectangle', center=[0,0], size=[1,1]}", "does not fit a 3D domain"),
        ("body=[{shape='box', center=[0,0,0], size=[1,1,0]}]", "above 0"),
        ("body=[{shape='box', center=[0,0,0], size=[1,1,1], modulus=5}]", "2D only"),
        (&format!("body=[{{shape='mesh', {nested}, density=2}}]"), "lie inside others"),
        ("domain.boundary.right=wall", "cannot leave"),
        ("domain.boundary.front=periodic", "Name both"),
    ] {
        let scene = Scene::load("sphere-wake").unwrap().with(&changes(&format!("time.end=0.1; {change}")));
        let outcome = scene.and_then(|scene| Simulation::new(&scene)?.run());
        assert!(matches!(&outcome, Err(Error::Input(message)) if message.contains(words)), "{change}: {outcome:?}");
    }
    let sides = "{left={velocity=[1,0,0]}, right='outflow', bottom='wall', top='wall', back='wall', front='wall'}";
    let plug = "body=[{shape='box', center=[0.5,0.5,0.5], size=[0.2,1.2,1.2]}]";
    let warnings = finished(&format!("domain.boundary={sides}; time.end=0.05; {plug}")).summary().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("no way out")), "{warnings:?}");
}
