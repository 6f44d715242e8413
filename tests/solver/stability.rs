//! An unstable run stops at a good state, names its limit, and suggests a step that works.

use ibscope::{Error, Scene, Simulation};

use crate::common::{are_identical, changes, start};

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
