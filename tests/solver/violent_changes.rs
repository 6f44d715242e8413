//! Seeded random scenes under random changes, many of them far beyond the limits on the step.

use fastrand::Rng;
use ibscope::{Error, Instability, Simulation};

use crate::common::{are_identical, changes, parsed};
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

/// The change of each area or volume when the scene of `run` is played to its time in short steps throughout.
fn changes_of_area_in_short_steps(run: &Simulation, step: f64) -> Vec<f64> {
    let mut table: toml::Table = run.scene().to_toml().parse().unwrap();
    for event in table.get_mut("event").and_then(toml::Value::as_array_mut).into_iter().flatten() {
        event["set"].as_table_mut().unwrap().remove("time.step");
    }
    let mut sound = parsed(&table.to_string(), &format!("time.step={step:e}"));
    sound.run_until(run.time()).unwrap();
    changes_of_area(&sound)
}

fn changes_of_area(run: &Simulation) -> Vec<f64> {
    run.summary().bodies.iter().filter_map(|body| body.volume_change).collect()
}

/// What is wrong with the state at which `run` has stopped, or with the step that it suggests, if anything.
fn check_stop(run: &mut Simulation, failure: Instability) -> Result<(), String> {
    assert!(run.time() == failure.time && failure.suggested_step <= failure.step / 2.0);
    // On these coarse grids a scheme may truly leak much. A sound run then loses as much, within a twentieth of the area.
    let own = changes_of_area(run);
    if !own.iter().all(|change| change.abs() < 0.05) {
        let sound = changes_of_area_in_short_steps(run, failure.suggested_step.min(STEP / 4.0));
        if !own.iter().zip(&sound).all(|(own, sound)| (own - sound).abs() < 0.05) {
            return Err(format!("the last good state has changed its areas by {own:?}, and a sound run by {sound:?}"));
        }
    }
    run.apply(&changes(&format!("time.step={:e}", failure.suggested_step))).unwrap();
    match (0..MOST_STEPS).try_for_each(|_| run.step()) {
        Err(Error::Unstable(again)) => Err(format!("{failure}; and then {again}")),
        _ => Ok(()),
    }
}

/// Whether the saved scene of `run` leads to the very same state.
fn check_replay(run: &mut Simulation) -> Result<(), String> {
    let mut replay = parsed(&run.scene().to_toml(), "");
    (0..run.summary().steps).try_for_each(|_| replay.step()).map_err(|error| format!("in the replay, {error}"))?;
    // A change that came after the last step takes effect in the replay only with one more.
    if run.step().is_ok() == replay.step().is_ok() && are_identical(run, &replay) {
        Ok(())
    } else {
        Err("the replay differs".to_owned())
    }
}

/// `IBSCOPE_SEEDS` asks for more seeds than the usual few.
#[test]
fn a_run_ends_or_stops_at_a_good_state_whose_suggested_step_runs_and_replays() {
    let seeds = std::env::var("IBSCOPE_SEEDS").map_or(8, |seeds| seeds.parse().unwrap());
    let mut stops = 0;
    let mut faults = Vec::new();
    for (family, seed) in FAMILIES.into_iter().flat_map(|family| (0..seeds).map(move |seed| (family, seed))) {
        let start = scene(family, seed, PLAIN).with(&changes(&format!("time.end={END}"))).unwrap();
        let mut run = Simulation::new(&start).unwrap();
        let (outcome, made) = play(&mut run, family, &mut Rng::with_seed(1000 * seed + family as u64));
        let case = format!("{family:?} {seed} after {made:?}");
        let mut verdict = Ok(());
        if let Err(Error::Unstable(failure)) = outcome {
            println!("{case}: {failure}");
            verdict = check_stop(&mut run, failure);
            stops += 1;
        }
        faults.extend(verdict.and_then(|()| check_replay(&mut run)).err().map(|fault| format!("{case}: {fault}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(stops >= 2 * seeds, "only {stops} runs went unstable");
}
