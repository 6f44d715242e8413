//! Seeded random scenes under random changes, many of them far beyond the limits on the step.

use fastrand::Rng;
use ibscope::{Error, Instability, Scene, Simulation};

use crate::common::{are_identical, changes};
use crate::random_scenes::Family::{self, *};
use crate::random_scenes::{FAMILIES, PLAIN, STEP, scene};

const END: f64 = 60.0 * STEP;
/// A suggested step is followed for at most so many steps.
const MOST_STEPS: usize = 1500;

/// One change, as a user might make it by hand.
fn random_change(family: Family, random: &mut Rng) -> String {
    let mut factor = |decades: f64| 10f64.powf(decades * random.f64());
    let third = if family == Surfaces { ", 0.5" } else { "" };
    let mut choices = vec![
        format!("time.step={}", STEP * factor(1.7) / 2.0),
        format!("stir={{at=[0.5, 0.6{third}], velocity=[{}, 0.5{third}], radius=0.15}}", factor(2.0) / 2.0),
        format!("fluid.viscosity={}", 0.05 / factor(1.0)),
        format!("view.zoom={}", factor(1.0)),
        "tracers.1={count=5}".to_owned(),
    ];
    match family {
        Membranes | Surfaces | MembranesBetweenWalls | Mixed => choices.extend([
            format!("body.0.stiffness={}", factor(4.5)),
            format!("body.0.stiffness=0.1 + {}*t^2", factor(5.5)),
            "coupling.scheme=ibmac".to_owned(),
        ]),
        Plates => choices.extend(vec![format!("body.0.modulus={}", 10.0 * factor(4.0)); 2]),
        Particles => {
            choices.extend([format!("body.0.mass={}; body.0.drag={}", factor(2.0) / 10.0, 10.0 * factor(2.0))])
        }
        Solids => choices.extend([format!("fluid.gravity=[0, -{}]", factor(3.5))]),
        Layers => {}
    }
    if family != Surfaces {
        choices.push("paint={at=[0.4, 0.5], radius=0.2}".to_owned());
    }
    choices.swap_remove(random.usize(..choices.len()))
}

/// Plays `run` to its end or its first error, with a random change after every few steps. It gives the changes too.
fn play(run: &mut Simulation, family: Family, random: &mut Rng) -> (Result<(), Error>, Vec<String>) {
    let mut made = Vec::new();
    for _ in 0..4 {
        if let Err(error) = (0..random.usize(..12)).try_for_each(|_| run.step()) {
            return (Err(error), made);
        }
        let change = random_change(family, random);
        // A refusal is a proper answer.
        made.extend(run.apply(&changes(&change)).is_ok().then_some(change));
    }
    (run.run(), made)
}

/// Checks that the run has stopped at a state that could belong to a sound run, and that the suggested step runs.
fn check_stop(run: &mut Simulation, failure: Instability, case: &str) {
    let summary = run.summary();
    assert!(summary.time == failure.time && summary.kinetic_energy.is_finite(), "{case}");
    // On these coarse grids the worst scheme loses a few hundredths in a violent flow.
    let changes_of_area = summary.bodies.iter().filter_map(|body| body.volume_change);
    assert!(
        changes_of_area.clone().all(|change| change.abs() < 0.1),
        "{case}: {:?}",
        changes_of_area.collect::<Vec<_>>()
    );
    assert!(failure.suggested_step <= failure.step / 2.0, "{case}");
    run.apply(&changes(&format!("time.step={:e}", failure.suggested_step))).unwrap();
    let outcome = (0..MOST_STEPS).try_for_each(|_| run.step());
    assert!(!matches!(outcome, Err(Error::Unstable(_))), "{case}: {failure}, and then {outcome:?}");
}

/// `IBSCOPE_SEEDS` asks for more seeds than the usual few.
#[test]
fn a_run_ends_or_stops_at_a_good_state_whose_suggested_step_runs_and_replays() {
    let seeds = std::env::var("IBSCOPE_SEEDS").map_or(8, |seeds| seeds.parse().unwrap());
    let mut stops = 0;
    for (family, seed) in FAMILIES.into_iter().flat_map(|family| (0..seeds).map(move |seed| (family, seed))) {
        let start = scene(family, seed, PLAIN).with(&changes(&format!("time.end={END}"))).unwrap();
        let mut run = Simulation::new(&start).unwrap();
        let (outcome, made) = play(&mut run, family, &mut Rng::with_seed(1000 * seed + family as u64));
        let case = format!("{family:?} {seed} after {made:?}");
        if let Err(Error::Unstable(failure)) = outcome {
            check_stop(&mut run, failure, &case);
            stops += 1;
        }
        let mut replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
        (0..run.summary().steps).try_for_each(|_| replay.step()).unwrap_or_else(|error| panic!("{case}: {error}"));
        // A change that came after the last step takes effect in the replay only with one more.
        assert_eq!(run.step().is_ok(), replay.step().is_ok(), "{case}");
        assert!(are_identical(&run, &replay), "{case}");
    }
    assert!(stops >= 2 * seeds, "only {stops} runs went unstable");
}
