//! An unstable run stops at a good state, names its limit, and suggests a step that works.

use ibscope::{Error, Scene, Simulation};

use crate::common::{are_identical, changes, parsed, start};

#[test]
fn an_unstable_run_names_its_limit_and_finishes_with_the_suggested_step() {
    let vortices =
        "fluid.velocity=['3*sin(2*pi*y)', 'sin(4*pi*x)']; fluid.viscosity=1e-3; body.0.stiffness=1e-3; time.step=h/2";
    for (scene, setup, limit) in [
        ("leak", "time.step=0.01; time.end=1", "stiffness"),
        ("leak", "time.step=0.004; time.end=2; coupling.scheme=ibmac", "stiffness"),
        ("leak", "body.0.stiffness=100 + 4000*t^4; time.end=1", "stiffness"),
        ("ellipse", "body.0.stiffness=100; time.end=3", "stiffness"),
        ("sphere", "domain.cells=[24,24,24]; body.0.refinements=2; body.0.stiffness=300; time.end=0.3", "stiffness"),
        ("circle", vortices, "advection"),
        ("circle", "fluid.velocity=[100,0]; time.end=0.01", "advection"),
    ] {
        let mut run = start(scene, setup);
        let Err(error @ Error::Unstable(failure)) = run.run() else { panic!("{setup} was stable") };
        assert!(error.to_string().contains(&format!("the {limit} limit")), "{setup}: {error}");
        assert_eq!(run.step(), Err(error));
        let summary = run.summary();
        assert!(summary.time == failure.time && summary.bodies[0].volume_change.unwrap().abs() < 0.05, "{setup}");

        run.apply(&changes(&format!("time.step={}", failure.suggested_step))).unwrap();
        assert_eq!(run.run(), Ok(()), "{setup}");
        let mut replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
        replay.run().unwrap();
        assert!(are_identical(&run, &replay), "{setup}");
    }
}

#[test]
fn values_that_are_not_finite_are_bad_input() {
    let scene = Scene::load("circle").unwrap().with(&changes("fluid.velocity=['1/x', 0]")).unwrap();
    assert!(matches!(Simulation::new(&scene), Err(Error::Input(message)) if message.contains("fluid.velocity.0")));
    let outcome = start("circle", "body.0.stiffness=sqrt(0.01 - t)").run();
    assert!(matches!(outcome, Err(Error::Input(message)) if message.contains("body.0.stiffness")));
}

const ELLIPSE: &str = "
    domain = { size = [1, 1], cells = [16, 16] }
    fluid = { viscosity = 0.02 }
    time = { step = 0.001, end = 0.2 }
    body = [{ shape = 'ellipse', center = [0.5, 0.5], radii = [0.3, 0.2] }]";

#[test]
fn a_sudden_stiffness_leaves_a_good_state_whatever_comes_with_it() {
    let jump = "body.0.stiffness=1 + 1e7*step(t - 0.015)";
    let event = |stiffness: &str| format!("event.0={{time=0.1, set={{'body.0.stiffness'={stiffness}}}}}");
    for list in [
        jump.to_owned(),
        format!("{jump}; time.end=0.016"),
        format!("{jump}; time.end=0.01601"),
        format!("{}; event.1={{time=0.103, set={{'view.field'='pressure'}}}}", event("1e5")),
        format!("{}; time.end=0.102", event("5e4")),
        format!("{}; dye.initial=1", event("1e20")),
    ] {
        for solver in ["", "; domain.boundary=wall; coupling.scheme=dfib"] {
            let list = format!("{list}{solver}");
            let mut run = parsed(ELLIPSE, &list);
            let Err(error @ Error::Unstable(failure)) = run.run() else { panic!("{list} was stable") };
            assert!(error.to_string().contains("the stiffness limit"), "{list}: {error}");
            // Up to the jump, the run is that of the plain ellipse.
            let mut plain = parsed(ELLIPSE, solver.trim_start_matches(';'));
            plain.run_until(failure.time).unwrap();
            assert_eq!(run.summary().bodies[0].volume, plain.summary().bodies[0].volume, "{list}");
        }
    }
}

#[test]
fn a_setting_that_was_changed_while_the_run_went_wrong_stays_in_force_and_can_be_taken_back() {
    let mut run = start("leak", "domain.cells=[32,32]; body.0.markers=100; body.0.fill=0; time.end=2");
    let usual = {
        run.step().unwrap();
        run.time()
    };
    // As a slider does it: a little more after every few steps.
    let mut step = usual;
    let failure = loop {
        step *= 1.3;
        run.apply(&changes(&format!("time.step={step}"))).unwrap();
        if let Err(Error::Unstable(failure)) = (0..3).try_for_each(|_| run.step()) {
            break failure;
        }
    };
    assert_eq!(failure.step, step);
    run.apply(&changes(&format!("time.step={usual}"))).unwrap();
    run.run().unwrap();
    assert!(run.summary().bodies[0].volume_change.unwrap().abs() < 1e-2);
    let mut replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
    replay.run().unwrap();
    assert!(are_identical(&run, &replay));
}

#[test]
fn a_run_that_goes_on_with_the_same_step_replays_without_a_stir() {
    let mut run = parsed(ELLIPSE, "");
    run.run_until(0.05).unwrap();
    run.apply(&changes("body.0.stiffness=1e5")).unwrap();
    assert!(matches!(run.run(), Err(Error::Unstable(_))));
    run.apply(&changes("body.0.stiffness=2")).unwrap();
    run.run().unwrap();
    let saved = run.scene().to_toml();
    assert!(saved.contains("recover = true") && !saved.contains("stir"), "{saved}");
    let mut replay = parsed(&saved, "");
    replay.run().unwrap();
    assert!(are_identical(&run, &replay));
}

#[test]
fn the_suggested_step_runs_though_the_limit_shrinks_as_a_membrane_deforms() {
    let text = "
        domain = { size = [1, 1], cells = [27, 27] }
        fluid = { viscosity = 0.003, velocity = ['sin(2*pi*y)', '0.5*cos(2*pi*x)'] }
        time = { step = 0.001953125, end = 0.125, projection = 'chorin' }
        coupling = { scheme = 'dfib', kernel = 'bspline6' }
        body = [
            { shape = 'ellipse', radii = [0.18, 0.12], center = [0.466, 0.643], force = 'tension', stiffness = 200 },
            { shape = 'ellipse', radii = [0.18, 0.12], center = [0.459, 0.568], pores = [['all', 0.001]] },
        ]";
    let mut run = parsed(text, "");
    let Err(Error::Unstable(failure)) = run.run() else { panic!("it was stable") };
    let shorter = format!("time.step={}", failure.suggested_step);
    run.apply(&changes(&shorter)).unwrap();
    assert_eq!(run.run(), Ok(()));
    assert_eq!(parsed(text, &shorter).run(), Ok(()));
}

#[test]
fn a_force_that_is_not_finite_is_named_with_its_time_and_spoils_nothing() {
    let force = "fluid.force=['sqrt(0.05 - t)', 0]";
    let mut run = parsed(ELLIPSE, force);
    let Err(Error::Input(message)) = run.run() else { panic!("it was not refused") };
    assert!(message.contains("fluid.force.0") && message.contains("t = 0.0505"), "{message}");
    let mut shorter = parsed(ELLIPSE, force);
    shorter.run_until(0.05).unwrap();
    assert!(are_identical(&run, &shorter));
}
