//! Short ways to run built-in scenes.

use ibscope::{Change, Scene, Simulation};

/// Changes written as for `--set`, with semicolons between them.
pub fn changes(list: &str) -> Vec<Change> {
    list.trim().split_terminator(';').map(|change| change.parse().unwrap()).collect()
}

pub fn start(name: &str, list: &str) -> Simulation {
    Simulation::new(&Scene::load(name).unwrap().with(&changes(list)).unwrap()).unwrap()
}

/// The same for a scene that is written out.
pub fn parsed(text: &str, list: &str) -> Simulation {
    Simulation::new(&Scene::parse("scene", text).unwrap().with(&changes(list)).unwrap()).unwrap()
}

pub fn finish(name: &str, list: &str) -> Simulation {
    let mut run = start(name, list);
    run.run().unwrap();
    run
}

/// The largest difference in any coordinate of any marker.
pub fn distance(a: &Simulation, b: &Simulation) -> f64 {
    let coordinates = |run: &Simulation| run.snapshot().markers().flatten().flatten().copied().collect::<Vec<_>>();
    let (a, b) = (coordinates(a), coordinates(b));
    assert!(a.len() == b.len() && a.iter().chain(&b).all(|x| x.is_finite()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// Whether two runs are in the very same state, as far as can be seen from outside.
pub fn are_identical(a: &Simulation, b: &Simulation) -> bool {
    let [left, mut right] = [a.summary(), b.summary()];
    right.seconds_per_step = left.seconds_per_step;
    left == right && distance(a, b) == 0.0
}

/// Runs to the end, and checks that a checkpoint and a replay of the present come to the same.
#[track_caller]
pub fn finish_and_check_copies(run: &mut Simulation) {
    let folder = tempfile::tempdir().unwrap();
    run.save_checkpoint(folder.path().join("half")).unwrap();
    let resumed = Simulation::load_checkpoint(folder.path().join("half")).unwrap();
    let replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
    run.run().unwrap();
    for mut other in [resumed, replay] {
        other.run().unwrap();
        assert!(are_identical(run, &other));
    }
}
