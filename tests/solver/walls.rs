//! Projection methods, solids and membranes between walls.

use std::f64::consts::{PI, TAU};

use ibscope::{Error, Scene, Simulation};

use crate::common::{changes, distance, finish, finish_and_check_copies, start};

const PROJECTIONS: [&str; 5] = ["chorin", "bell-colella-glaz", "brown-cortez-minion", "kim-moin", "choi-moin"];
/// A small closed tank, with one free disk.
const TANK: &str =
    "domain.size=[2,2]; domain.cells=[48,48]; body.1=false; body.0.center=[0.9,1]; body.0.radius=0.25; time.step=h/8";

#[test]
fn a_driven_channel_settles_to_its_exact_profile_with_any_sides_and_spacing() {
    let common = "domain.cells=[32,32]; fluid.viscosity=1; time.end=6; time.step=0.005";
    let stretched = "domain.fine={from=[0.3,0.2], to=[0.6,0.4], cells=[14,10]}";
    for (setup, axis, exact) in [
        ("domain.boundary={bottom='wall', top='wall'}; fluid.force=[8,0]", 0, 1.0),
        ("domain.boundary={left='wall', right='slip'}; fluid.force=[0,2]", 1, 0.75),
        ("domain.boundary={bottom='slip', top='wall'}; fluid.force=[2,0]", 0, 0.75),
        ("domain.boundary={bottom='wall', top={velocity=[3,0]}}", 0, 1.5),
        ("domain.boundary={left={velocity=['4*y*(1 - y)',0]}, right='outflow', bottom='wall', top='wall'}", 0, 1.0),
        ("domain.boundary={top={velocity=[0,'-4*x*(1 - x)']}, bottom='outflow', left='wall', right='wall'}", 1, -1.0),
    ] {
        for grid in ["fluid.density=1", stretched] {
            let summary = finish("cavity", &format!("{common}; {setup}; {grid}")).summary();
            assert!((summary.probes[0].velocity[axis] - exact).abs() < 5e-3, "{setup} with {grid}: {summary:?}");
            assert!(summary.max_divergence < 1e-10, "{setup} with {grid}: {}", summary.max_divergence);
        }
    }
}

#[test]
fn every_pair_of_projections_survives_a_switch() {
    let common = "domain.cells=[24,24]; time.end=2";
    let expected = finish("cavity", common).summary().kinetic_energy;
    for (from, to) in PROJECTIONS.into_iter().flat_map(|from| PROJECTIONS.map(|to| (from, to))) {
        let mut run = start("cavity", &format!("{common}; time.projection={from}"));
        run.run_until(1.0).unwrap();
        run.apply(&changes(&format!("time.projection={to}"))).unwrap();
        run.run().unwrap();
        assert!(
            (run.summary().kinetic_energy / expected - 1.0).abs() < 0.01 && run.summary().max_divergence < 1e-12,
            "{from} to {to}"
        );
    }
}

#[test]
fn with_periodic_sides_a_projection_method_moves_a_membrane_as_the_periodic_solver_does() {
    for scheme in ["dfib", "ibmac", "composite"] {
        let common = format!(
            "coupling.scheme={scheme}; coupling.kernel=bspline4; time.end=2; fluid.velocity=[0.1,-0.05]; body.0.center=[0,5]"
        );
        let (periodic, projected) =
            (finish("ellipse", &common), finish("ellipse", &format!("{common}; time.projection=kim-moin")));
        assert!(
            distance(&periodic, &projected) < 2e-3 && distance(&periodic, &start("ellipse", &common)) > 0.3,
            "{scheme}"
        );
    }
}

#[test]
fn a_membrane_that_brushes_a_wall_keeps_its_energy_its_area_and_its_side() {
    for (sides, walled_axes) in
        [("'slip'", &[0, 1][..]), ("{bottom='slip', top='slip'}", &[1]), ("{left='slip', right='slip'}", &[0])]
    {
        let setup = "fluid.viscosity=0; body.0.center=[0.91,1.77]; body.0.force=springs; body.0.markers=600; time.step=h/40; time.end=0.4";
        let mut run = start("ellipse", &format!("domain.boundary={sides}; {setup}"));
        let before = run.summary().bodies[0].elastic_energy.unwrap();
        run.run().unwrap();
        let (summary, picture) = (run.summary(), run.snapshot());
        let released = before - summary.bodies[0].elastic_energy.unwrap();
        assert!(released > 0.01 && (summary.kinetic_energy / released - 1.0).abs() < 1e-3, "{sides}: {summary:?}");
        assert!(summary.bodies[0].spline_volume_change.unwrap().abs() < 1e-5, "{sides}");
        let is_inside = |point: &[f64; 3]| walled_axes.iter().all(|&axis| point[axis] > 0.0);
        assert!(picture.markers().flatten().all(is_inside), "{sides}");
    }
}

#[test]
fn the_pressure_jump_across_a_circle_in_a_box_is_the_stiffness() {
    let probes =
        finish("circle", "domain.boundary=wall; time.end=0.05; fluid.density=3; body.0.stiffness=2").summary().probes;
    assert!((probes[0].pressure.unwrap() - probes[1].pressure.unwrap() - 2.0).abs() < 2e-3);
}

#[test]
fn a_free_body_and_the_fluid_share_their_momentum_exactly() {
    for shape in [
        "shape='circle', radius=0.25",
        "shape='rectangle', size=[0.6,0.3], angle=0.4",
        "shape='ellipse', radii=[0.4,0.2]",
    ] {
        let body = format!("body=[{{{shape}, center=[1.8,0.1], density=3, velocity=[1,0.5]}}]");
        let mut run =
            start("tumbling", &format!("{TANK}; domain.boundary=periodic; fluid.gravity=[0,0]; time.end=1; {body}"));
        let area = if shape.contains("rectangle") {
            0.18
        } else {
            PI * if shape.contains("circle") { 0.0625 } else { 0.08 * (TAU / 192.0).sin() / (TAU / 192.0) }
        };
        let momentum = |run: &Simulation| run.summary().momentum[0] + 2.0 * area * run.summary().bodies[0].velocity[0];
        let before = momentum(&run);
        run.run().unwrap();
        assert!(run.summary().bodies[0].velocity[0] < 0.8 && (momentum(&run) - before).abs() < 1e-12, "{shape}");
    }
}

#[test]
fn an_accelerating_disk_feels_its_added_mass() {
    let added = |cells: u32| {
        let setup = format!(
            "domain.size=[4,4]; domain.cells=[{cells},{cells}]; fluid.viscosity=0; fluid.density=2; time.step=0.002; time.end=0.08"
        );
        let run = finish("tumbling", &format!("{setup}; body=[{{shape='circle', radius=0.4, path=['2 + t^2/2', 2]}}]"));
        -run.summary().bodies[0].force.as_ref().unwrap()[0] / (2.0 * PI * 0.16)
    };
    // In potential flow it is the displaced mass times (1 + φ)/(1 − φ), where the disk fills φ of the box. The error is of first order.
    let (extrapolated, filled) = (2.0 * added(320) - added(160), PI * 0.01);
    assert!((extrapolated - (1.0 + filled) / (1.0 - filled)).abs() < 0.03, "{extrapolated}");
}

#[test]
fn bodies_of_every_allowed_density_come_to_rest_against_a_wall_and_stay_out_of_it() {
    for (density, corrections) in
        [0.7, 0.8, 1.5, 50.0].into_iter().flat_map(|density| [0, 1, 2].map(|corrections| (density, corrections)))
    {
        let mut run = start(
            "tumbling",
            &format!(
                "{TANK}; fluid.viscosity=0.02; time.step=h/12; time.end=8; body.0.density={density}; coupling.corrections={corrections}"
            ),
        );
        while !run.is_finished() {
            run.run_until(run.time() + 0.02).unwrap();
            assert!((run.summary().bodies[0].center[1] - 1.0).abs() < 0.75, "{density}");
        }
        let body = &run.summary().bodies[0];
        let rest = if density < 1.0 { 1.75 } else { 0.25 };
        assert!(
            (body.center[1] - rest).abs() < 0.1 && body.velocity[1].abs() < 0.01,
            "{density}, {corrections}: {body:?}"
        );
    }
}

#[test]
fn two_disks_draft_touch_and_tumble_without_overlapping() {
    let (mut run, mut gaps) = (start("tumbling", ""), Vec::new());
    while !run.is_finished() {
        run.run_until(run.time() + 0.02).unwrap();
        let bodies = run.summary().bodies;
        gaps.push([0, 1].map(|axis| bodies[1].center[axis] - bodies[0].center[axis]));
    }
    let closest = gaps.iter().map(|[x, y]| x.hypot(*y) - 0.26).fold(f64::INFINITY, f64::min);
    assert!((0.0..0.05).contains(&closest) && gaps.iter().any(|[x, y]| *y < 0.0 && x.abs() > 0.2), "{closest}");
}

#[test]
fn corrections_shrink_the_divergence_that_forcing_leaves() {
    let left = [0, 1, 2].map(|count| {
        finish("spinning-disk", &format!("time.end=0.5; coupling.corrections={count}")).summary().max_divergence
    });
    assert!(left[0] > left[1] && left[1] > left[2], "{left:?}");
}

#[test]
fn an_obstacle_that_is_drawn_and_dragged_arrives_replays_and_continues_from_a_checkpoint() {
    for (scene, setup, drawn) in [
        (
            "cavity",
            "domain.cells=[32,32]",
            "body.0={shape='polygon', points=[[0.2,0.2],[0.4,0.2],[0.2,0.4]]}; grab={body=0, marker=0, to=[0.5,0.4]}",
        ),
        (
            "plate",
            "domain.cells=[60,20]; time.end=1.2",
            "body.1={shape='circle', center=[2,0.5], radius=0.2, density=2}; stir={at=[2,0.3], velocity=[1,0], radius=0.2}",
        ),
        ("cavity-membrane", "body.0.tracers=1", "coupling.scheme=composite"),
    ] {
        let mut run = start(scene, &format!("time.end=3; tracers=[{{count=20}}]; {setup}"));
        run.run_until(0.5).unwrap();
        run.apply(&changes(drawn)).unwrap();
        run.run_until(1.0).unwrap();
        finish_and_check_copies(&mut run);
        let [x, y, _] = run.snapshot().markers().next().unwrap()[0];
        assert!(scene != "cavity" || (x - 0.5).hypot(y - 0.4) < 0.005, "{x}, {y}");
    }
}

#[test]
fn an_unstable_run_between_walls_names_its_limit_and_a_step_that_works() {
    for (scene, setup, limit) in [
        ("plate", "domain.cells=[60,20]; time.step=0.02; time.end=1", "stiffness"),
        ("cavity-membrane", "body.0.stiffness=300; time.end=0.3", "stiffness"),
        ("vortex-street", "domain.cells=[128,48]; time.step=2*h; time.end=10", "advection"),
    ] {
        let mut run = start(scene, setup);
        let Err(error @ Error::Unstable(failure)) = run.run() else { panic!("{setup} was stable") };
        assert!(error.to_string().contains(&format!("the {limit} limit")), "{setup}: {error}");
        run.apply(&changes(&format!("time.step={}", failure.suggested_step))).unwrap();
        assert_eq!(run.run(), Ok(()), "{setup}");
    }
}

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    for (scene, change, words) in [
        ("cylinder", "domain.boundary.right=wall", "cannot leave"),
        ("cylinder", "body.0.center=[9,0]", "outside the domain"),
        ("cylinder", "domain.boundary.right=outflw", "`outflow`"),
        ("cylinder", "domain.boundary.rigth=wall", "`right`"),
        ("cylinder", "domain.boundary.right=periodic", "Name both"),
        ("cylinder", "domain.cells=[64,160]", "Use more"),
        ("cylinder", "domain.cells=[2000,160]", "Use fewer"),
        ("cylinder", "coupling.scheme=dfib", "equal cells"),
        ("cylinder", "body.0.kind=solid; body.0.stiffness=1", "does not apply to a rigid body"),
        ("cylinder", "body.0.radius=1e-4", "too thin"),
        ("circle", "domain.boundary=wall; coupling.scheme=collocated", "periodic solver"),
        ("circle", "fluid.gravity=[0,-1]", "does not apply to a periodic box"),
        ("falling-disk", "body.0.density=0.6", "Use 0.7 or more"),
        ("falling-disk", "body.0.path=[0.5,'2 + t']", "moves freely"),
        ("plate", "body.0.center=[1,0.5]", "on a wall"),
        ("spinning-disk", "body.0.angle=sqrt(0.01 - t)", "not finite"),
    ] {
        let outcome =
            Scene::load(scene).unwrap().with(&changes(change)).and_then(|scene| Simulation::new(&scene)?.run());
        assert!(matches!(&outcome, Err(Error::Input(message)) if message.contains(words)), "{change}: {outcome:?}");
    }
}
