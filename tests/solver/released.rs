//! Runs that each release saved half way, for each solver and kind of body, and where it took them from there.

use std::path::{Path, PathBuf};

use ibscope::{Change, Scene, Simulation};
use serde_json::Value;

/// The largest magnitude of a number or within a list.
fn size(value: &Value) -> f64 {
    value.as_array().map_or(value.as_f64().unwrap_or(0.0).abs(), |list| list.iter().map(size).fold(0.0, f64::max))
}

/// Checks every number that `old` has. A vector's entries are measured against its largest.
fn check(path: &str, old: &Value, new: &Value, scale: f64, tolerance: f64) {
    match old {
        Value::Object(entries) => {
            entries.iter().for_each(|(key, old)| check(&format!("{path}.{key}"), old, &new[key], size(old), tolerance))
        }
        Value::Array(entries) => {
            entries
                .iter()
                .enumerate()
                .for_each(|(index, old)| check(&format!("{path}.{index}"), old, &new[index], scale, tolerance));
        }
        _ => {
            let difference = (old.as_f64().unwrap() - new.as_f64().unwrap()).abs();
            assert!(difference <= tolerance * scale + 1e-12, "{path}: {new}, and it was {old}");
        }
    }
}

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn result_in(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path.with_extension("json")).unwrap()).unwrap()
}

/// Continues the checkpoint at `path` and replays its scene, and checks that both come to the `expected` result.
fn check_continuation(path: &Path, expected: &Value, tolerance: f64) {
    let mut continued = Simulation::load_checkpoint(path.with_extension("ibck")).unwrap();
    continued.apply(&[Change::new("time.end", &expected["time"])]).unwrap();
    let saved = Scene::parse("saved", &continued.scene().to_toml()).unwrap();
    for mut run in [continued, Simulation::new(&saved).unwrap()] {
        run.run().unwrap();
        check(&path.display().to_string(), expected, &serde_json::json!(run.summary()), 0.0, tolerance);
    }
}

#[test]
fn checkpoints_of_commit_a0ec34a_and_their_scenes_come_to_the_same_results_up_to_round_off() {
    for name in [
        "parcels",
        "filament",
        "script",
        "sliding",
        "capsule",
        "mixed",
        "solid-3d",
        "particles",
        "layers",
        "heat",
        // The scenes of these four would mean something else today, or be refused.
        "two-removals",
        "plain-solid",
        "misspelt-parameter",
        "probe-outside",
    ] {
        let path = folder("released-a0ec34a").join(name);
        let mut expected = result_in(&path);
        if name == "probe-outside" {
            expected.as_object_mut().unwrap().remove("probes");
        }
        check_continuation(&path, &expected, 1e-9);
    }
}

#[test]
fn checkpoints_of_commit_2bc2d89_and_their_scenes_come_to_the_same_results() {
    for name in [
        "sphere",
        "solids",
        "stretched",
        "channel-membrane",
        "particles",
        "particle-tank",
        "particles-3d",
        "layers",
        "heat",
    ] {
        let path = folder("released").join(name);
        let mut expected = result_in(&path);
        if name == "particle-tank" {
            // That pressure left out the viscous stress on the walls.
            expected["probes"][0].as_object_mut().unwrap().remove("pressure");
        }
        check_continuation(&path, &expected, 1e-3);
    }
}
