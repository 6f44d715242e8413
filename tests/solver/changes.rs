//! Changes in the middle of a run.

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes, distance, finish, start};

/// The order in time of the marker positions, with `change` applied half way.
fn order(change: impl Fn(f64) -> String) -> f64 {
    let run = |dt: f64| {
        let mut run =
            start("ellipse", &format!("time.step={dt}; time.end=2; fluid.velocity=['0.3*sin(2*pi*y/5)', 0.2]"));
        run.run_until(1.0).unwrap();
        run.apply(&changes(&change(dt))).unwrap();
        run.run().unwrap();
        run
    };
    let [coarse, medium, fine] = [0.02, 0.01, 0.005].map(run);
    (distance(&coarse, &medium) / distance(&medium, &fine)).log2()
}

#[test]
fn no_change_costs_the_second_order() {
    for change in [
        "coupling.scheme=ibmac",
        "coupling.scheme=collocated",
        "coupling.kernel=bspline4",
        "coupling.advection=interpolated",
        "time.stepper=rk2",
        "body.0.stiffness=2 + sin(3*t)",
        "fluid.viscosity=0.3",
    ] {
        let order = order(|_| change.to_owned());
        assert!((order - 2.0).abs() < 0.1, "{change}: {order}");
    }
    for factor in [0.25, 0.625, 1.25] {
        let order = order(|dt| format!("time.step={}", factor * dt));
        assert!((order - 2.0).abs() < 0.1, "{factor}: {order}");
    }
}

#[test]
fn a_step_that_changes_every_time_is_still_second_order() {
    let run = |dt: f64| {
        let mut run = start("ellipse", "time.end=1; fluid.velocity=['sin(2*pi*y/5)', 0.5]");
        for factor in [0.8, 1.2].into_iter().cycle().take((1.0 / dt).round() as usize) {
            run.apply(&changes(&format!("time.step={}", factor * dt))).unwrap();
            run.step().unwrap();
        }
        run
    };
    let [coarse, medium, fine] = [0.01, 0.005, 0.0025].map(run);
    assert!(((distance(&coarse, &medium) / distance(&medium, &fine)).log2() - 2.0).abs() < 0.05);
}

#[test]
fn every_pair_of_schemes_survives_a_switch() {
    let schemes = ["dfib", "ibmac", "composite", "collocated", "modified"];
    let drop =
        "domain.cells=[24,24,24]; body.0.radius=0.25; body.0.refinements=3; fluid.velocity=[0,'0.5*sin(2*pi*x)',0]";
    for (scene, setup, end) in [("ellipse", "fluid.density=1", 1.25), ("sphere", drop, 0.125)] {
        let common = format!("{setup}; coupling.kernel=bspline4; time.end={end}");
        for from in schemes {
            let unswitched = finish(scene, &format!("{common}; coupling.scheme={from}")).summary();
            for to in schemes {
                let mut run = start(scene, &format!("{common}; coupling.scheme={from}"));
                run.run_until(end / 2.0).unwrap();
                run.apply(&changes(&format!("coupling.scheme={to}"))).unwrap();
                run.run().unwrap();
                let summary = run.summary();
                assert!(summary.steps == unswitched.steps && summary.max_divergence < 1e-12, "{from} to {to}");
                let change = (summary.kinetic_energy / unswitched.kinetic_energy - 1.0).abs();
                // In 2D these two are one method, and differ by round-off at most.
                let are_twins =
                    scene == "ellipse" && [from, to].iter().all(|name| ["dfib", "composite"].contains(name));
                assert!(if from == to { change == 0.0 } else { change < 0.02 }, "{from} to {to}");
                assert_eq!(change < 1e-12, from == to || are_twins, "{from} to {to}");
            }
        }
    }
}

#[test]
fn an_event_applies_before_the_first_step_that_starts_at_or_after_it() {
    let mut by_hand = start("leak", "time.end=0.01");
    (0..7).for_each(|_| by_hand.step().unwrap());
    by_hand.apply(&changes("coupling.scheme=ibmac")).unwrap();
    by_hand.run().unwrap();
    let scripted =
        |time| finish("leak", &format!("time.end=0.01; event.0={{time={time}, set={{'coupling.scheme'='ibmac'}}}}"));
    assert!(are_identical(&by_hand, &scripted(0.0035)) && are_identical(&by_hand, &scripted(0.0031)));
    assert!(!are_identical(&by_hand, &scripted(0.0036)));
}

#[test]
fn a_saved_scene_replays_a_run_with_its_gestures_and_edits() {
    let mut run = start("leak", "time.end=0.1");
    for change in [
        "stir={at=[0.2,0.3], velocity=[1,0.5], radius=0.1}",
        "grab={body=0, marker=5, to=[0.9,0.6]}",
        "body.1={shape='polygon', points=[[0,0],[0.2,0],[0.1,0.15]], stiffness=5}; time.step=4e-4",
        "grab=false; coupling.scheme=modified",
        "body.0=false; probe.0.at=[0.1,0.1]",
    ] {
        (0..9).for_each(|_| run.step().unwrap());
        run.apply(&changes(change)).unwrap();
    }
    run.run().unwrap();
    assert!(run.summary().bodies.len() == 1 && run.summary().bodies[0].volume < Some(0.02));
    let mut replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
    replay.run().unwrap();
    assert!(are_identical(&run, &replay));
}

#[test]
fn a_refused_change_leaves_the_run_alone_and_a_new_grid_restarts_it_with_the_settings_in_force() {
    let mut run = start("ellipse", "time.end=1");
    run.run_until(0.5).unwrap();
    assert!(run.apply(&changes("fluid.viscosity=1; coupling.kernel=bspline2")).is_err());
    run.run().unwrap();
    assert!(are_identical(&run, &finish("ellipse", "time.end=1")));

    run.apply(&changes("coupling.scheme=ibmac")).unwrap();
    run.apply(&changes("domain.cells=[32,32]")).unwrap();
    run.run().unwrap();
    assert!(are_identical(&run, &finish("ellipse", "time.end=1; coupling.scheme=ibmac; domain.cells=[32,32]")));
}

#[test]
fn a_stir_adds_its_velocity_across_the_seam() {
    let mut run = start("sphere", "domain.cells=[32,32,32]; fluid.velocity=false; probe.0.at=[0,0.5,0]");
    run.apply(&changes("stir={at=[0,0.5,1], velocity=[1,-2,0], radius=0.15}")).unwrap();
    assert!(
        run.summary().probes[0].velocity.iter().zip([1.0, -2.0, 0.0]).all(|(got, wanted)| (got - wanted).abs() < 0.1)
    );
}
