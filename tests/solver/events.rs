//! A change means the same however it is spelt and wherever it comes from.

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes, finish_and_check_copies, parsed};
use crate::program::{check_refusal, json};

const BOX: &str = "
    parameters = { beat = 1 }
    domain = { size = [1, 1], cells = [16, 16] }
    fluid = { viscosity = 0.02, velocity = [0.1, 0] }
    time = { step = 0.005, end = 0.1 }
";
const CIRCLES: &str = "
    tracers = [{ points = [[0.1, 0.1]] }, { points = [[0.5, 0.9]] }]
    body = [{ shape = 'circle', center = [0.2, 0.5], radius = 0.05, stiffness = 'beat' },
            { shape = 'circle', center = [0.5, 0.5], radius = 0.1 },
            { shape = 'circle', center = [0.8, 0.5], radius = 0.15 }]
";
const PLAIN: &str = "body = [{ shape = 'ellipse', center = [0.5, 0.5], radii = [0.3, 0.2] }]\n";

fn with_event(scene: &str, set: &str) -> Result<Scene, String> {
    let text = format!("{scene}event = [{{ time = 0.05, set = {{ {set} }} }}]");
    Scene::parse("scene", &text).map_err(|error| error.to_string())
}

fn finished(scene: &Scene) -> Simulation {
    let mut run = Simulation::new(scene).unwrap();
    run.run().unwrap();
    run
}

#[test]
fn a_key_with_quotes_without_them_or_as_a_table_is_one_change() {
    let scene = format!("{BOX}{CIRCLES}");
    let unchanged = finished(&with_event(&scene, "").unwrap());
    for (key, value) in [
        ("time.end", "0.2"),
        ("body.0", "false"),
        ("body.1.stiffness", "5"),
        ("parameters.beat", "3"),
        ("probe.0.at", "[0.1, 0.2]"),
    ] {
        let nested = key.rsplit('.').fold(value.to_owned(), |inner, part| format!("{{ {part} = {inner} }}"));
        let spellings =
            [format!("'{key}' = {value}"), format!("{key} = {value}"), nested[1..nested.len() - 1].to_owned()];
        let [quoted, others @ ..] = spellings.map(|set| finished(&with_event(&scene, &set).unwrap()));
        assert!(!are_identical_in_results(&quoted, &unchanged), "{key}");
        assert!(others.iter().all(|other| are_identical(&quoted, other)), "{key}");
    }
    let stirs = [
        "stir = { at = [0.5, 0.2], velocity = [1, 0], radius = 0.1 }",
        "stir.at = [0.5, 0.2], stir.velocity = [1, 0], stir.radius = 0.1",
    ];
    let [whole, dotted] = stirs.map(|set| finished(&with_event(&scene, set).unwrap()));
    assert!(are_identical(&whole, &dotted) && !are_identical(&whole, &unchanged));
    for set in ["parameters.baet = 50", "'parameters.baet' = 50", "parameters = { baet = 50 }"] {
        assert!(with_event(&scene, set).unwrap_err().contains("Did you mean `beat`?"), "{set}");
    }
}

fn are_identical_in_results(a: &Simulation, b: &Simulation) -> bool {
    let [a, b] = [a, b].map(Simulation::summary);
    (a.time, a.bodies, a.probes) == (b.time, b.bodies, b.probes)
}

#[test]
fn an_event_that_moves_the_end_is_due_at_the_end() {
    let run = finished(
        &Scene::parse("scene", &format!("{BOX}event = [{{ time = 0.1, set = {{ time.end = 0.2 }} }}]")).unwrap(),
    );
    assert_eq!(run.time(), 0.2);
}

#[test]
fn one_side_changes_and_the_others_stay() {
    let cavity = BOX.replace("[16, 16]", "[16, 16], boundary = 'wall'");
    let lid = "{ velocity = [1, 0] }";
    let whole = format!("'domain.boundary' = {{ left = 'wall', right = 'wall', bottom = 'wall', top = {lid} }}");
    let sets = [
        whole,
        format!("'domain.boundary.top' = {lid}"),
        format!("domain.boundary.top = {lid}"),
        "domain.boundary.top.velocity = [1, 0]".to_owned(),
    ];
    let [whole, others @ ..] = sets.map(|set| finished(&with_event(&cavity, &set).unwrap()));
    assert!(whole.summary().max_velocity > 0.1 && others.iter().all(|other| are_identical(&whole, other)));
}

#[test]
fn an_inflow_with_no_way_out_is_refused_before_it_stops_the_run() {
    let cavity = BOX.replace("[16, 16]", "[16, 16], boundary = 'wall'");
    assert!(with_event(&cavity, "domain.boundary.left.velocity = [1, 0]").unwrap_err().contains("cannot leave"));
}

#[test]
fn the_indices_of_one_event_all_mean_the_state_before_it() {
    let scene = format!("{BOX}{CIRCLES}");
    let places = |set: &str| {
        let bodies = finished(&with_event(&scene, set).unwrap()).summary().bodies;
        bodies.iter().map(|body| (10.0 * body.center[0]).round() as i32).collect::<Vec<_>>()
    };
    assert_eq!(places("'body.0' = false, 'body.1' = false"), [8]);
    assert_eq!(places("'body.1' = false, 'body.0' = false"), [8]);
    assert_eq!(
        places("'body.0' = false, 'body.3' = { shape = 'circle', center = [0.1, 0.1], radius = 0.05 }"),
        [5, 8, 1]
    );
    let mut twice = parsed(&scene, "");
    twice.apply(&changes("body.0=false; body.0=false")).unwrap();
    assert!(twice.summary().bodies.len() == 1 && twice.summary().bodies[0].center[0] > 0.79);
}

#[test]
fn one_key_twice_in_one_change_replays() {
    let stir = |x: f64| format!("stir={{at=[{x}, 0.3], velocity=[0, 1], radius=0.1}}");
    for list in [
        format!("{}; {}", stir(0.2), stir(0.7)),
        "body.0=false; body.0=false".to_owned(),
        "body.3={shape='circle', center=[0.1, 0.1], radius=0.08}; body.3={stiffness=3}".to_owned(),
        "fluid.viscosity=1; fluid={viscosity=0.5}; fluid.viscosity=0.1".to_owned(),
    ] {
        let mut run = parsed(&format!("{BOX}{CIRCLES}"), "");
        run.run_until(0.05).unwrap();
        run.apply(&changes(&list)).unwrap();
        finish_and_check_copies(&mut run);
    }
}

#[test]
fn a_body_gets_the_same_checks_wherever_it_comes_from() {
    let tank =
        BOX.replace("[16, 16]", "[16, 16], boundary = 'wall'").replace("velocity = [0.1, 0]", "gravity = [0, -1]");
    let disk =
        |radius: &str| format!("{{ shape = 'circle', center = [0.47, 0.47], radius = '{radius}', density = 2 }}");
    let in_scene = Simulation::new(&Scene::parse("scene", &format!("{tank}body = [{}]", disk("h/10"))).unwrap());
    let by_hand = parsed(&tank, "").apply(&changes(&format!("body.0={}", disk("h/10"))));
    let by_event = with_event(&tank, &format!("'body.0' = {}", disk("h/10")));
    for message in [in_scene.err().unwrap().to_string(), by_hand.unwrap_err().to_string(), by_event.unwrap_err()] {
        assert!(message.contains("body.0: it is too thin"), "{message}");
    }

    // Gravity has something to act on, if only later.
    let later = with_event(&tank, &format!("'body.0' = {}", disk("0.2"))).unwrap();
    assert!(Simulation::new(&later).unwrap().summary().warnings.is_empty());
    let mut run = parsed(&tank, "");
    assert!(run.summary().warnings[0].contains("fluid.gravity"));
    run.apply(&changes(&format!("body.0={}", disk("0.2")))).unwrap();
    assert!(run.summary().warnings.is_empty());
}

#[test]
fn a_probe_beyond_a_wall_is_refused_and_a_tracer_there_is_warned_of() {
    let tank = BOX.replace("[16, 16]", "[16, 16], boundary = { top = 'wall', bottom = 'wall' }");
    assert!(with_event(&tank, "'probe.0.at' = [0.5, 50]").unwrap_err().contains("probe.0.at: it lies beyond"));
    assert!(with_event(&tank, "'probe.0.at' = [50, 0.5]").is_ok(), "x is periodic");
    assert!(parsed(&tank, "tracers.0.points=[[5, 5]]").summary().warnings[0].contains("tracers.0.points"));
}

#[test]
fn no_setting_of_the_solver_changes_what_a_body_is() {
    let is_membrane = |run: &Simulation| run.summary().bodies[0].volume_change.is_some();
    let plain = format!("{BOX}{PLAIN}");
    for list in ["time.projection=kim-moin", "domain.boundary=wall", "coupling.scheme=ibmac", "fluid.force=[1, 0]"] {
        assert!(is_membrane(&parsed(&plain, list)), "{list}");
    }
    let mut run = parsed(&plain, "");
    run.run_until(0.05).unwrap();
    run.apply(&changes("time.projection=kim-moin")).unwrap();
    assert!(is_membrane(&run) && run.time() >= 0.05);
    let refusal = run.apply(&changes("coupling.scheme=forcing")).unwrap_err().to_string();
    assert!(refusal.contains("kind = \"solid\""), "{refusal}");

    let post = format!("{plain}coupling = {{ scheme = 'forcing' }}");
    assert!(!is_membrane(&parsed(&post, "coupling.scheme=dfib")));
    assert!(is_membrane(&parsed(&post, "coupling.scheme=dfib; body.0.kind=membrane")));
}

#[test]
fn a_body_with_a_density_is_a_solid_which_shares_its_momentum_with_the_fluid() {
    let disk = "fluid.velocity=false; fluid.viscosity=0.2; domain.cells=[32, 32]; time.end=2; \
                body.0={shape='circle', center=[0.5, 0.5], radius=0.2, density=3, velocity=[1, 0]}";
    let mut run = parsed(BOX, disk);
    let area = std::f64::consts::PI * 0.04;
    // The fluid's momentum includes that of as much fluid as the disk displaces.
    let momentum = run.summary().momentum[0] + 2.0 * area;
    run.run().unwrap();
    let speed = run.summary().bodies[0].velocity[0];
    assert!((speed / (momentum / (1.0 + 2.0 * area)) - 1.0).abs() < 1e-2, "{speed}");
}

#[test]
fn set_applies_before_the_checks_and_the_default_scheme_works() {
    let folder = tempfile::tempdir().unwrap();
    let stream = "
        fluid = { viscosity = 0.1, velocity = [1, 0, 0] }
        time = { step = 0.02, end = 0.04 }
        body = [{ shape = 'sphere', center = [1.5, 1.5, 1.5], radius = 0.8, force = 'capsule', refinements = 2 }]
        [domain]
        size = [3, 3, 3]
        cells = [8, 8, 8]
        boundary = { left = { velocity = [1, 0, 0] }, right = 'outflow', bottom = 'slip', top = 'slip', back = 'slip', front = 'slip' }
    ";
    std::fs::write(folder.path().join("unnamed.toml"), stream).unwrap();
    std::fs::write(folder.path().join("dfib.toml"), format!("{stream}\n[coupling]\nscheme = 'dfib'")).unwrap();
    check_refusal(folder.path(), "run dfib.toml", &["dfib.toml, line", "`composite`"]);
    check_refusal(folder.path(), "run dfib.toml --set time.end=1", &["dfib.toml, line", "`composite`"]);
    let mended = json(folder.path(), "run dfib.toml --set coupling.scheme=composite");
    assert_eq!(json(folder.path(), "run unnamed.toml")["bodies"], mended["bodies"]);
    assert_eq!(
        json(folder.path(), "compare dfib.toml --vary coupling.scheme=composite")[0]["bodies"],
        mended["bodies"]
    );
}

#[test]
fn a_run_warns_of_events_that_it_leaves_out_or_that_overrule_a_change_at_once() {
    let body = "'body.0' = { shape = 'circle', center = [0.5, 0.5], radius = 0.2 }";
    let panes = format!("compare = [{{}}, {{}}]\n{BOX}event = [{{ time = 0, pane = 0, set = {{ {body} }} }}]");
    assert!(parsed(&panes, "").summary().warnings[0].contains("the bodies that they add"));
    let overruled = format!("{BOX}event = [{{ time = 0, set = {{ 'coupling.scheme' = 'dfib' }} }}]");
    assert!(parsed(&overruled, "coupling.scheme=ibmac").summary().warnings[0].contains("has no effect"));
}
