//! What must hold for any valid scene, tried on seeded random scenes of every family.

use ibscope::{Scene, Simulation, Summary};

use crate::common::{are_identical, changes};
use crate::random_scenes::Family::{self, Solids, Surfaces};
use crate::random_scenes::{END, FAMILIES, Frame, PLAIN, STEP, scene};

const SEEDS: std::ops::Range<u64> = 0..6;

fn finished(scene: &Scene) -> Simulation {
    let mut run = Simulation::new(scene).unwrap();
    run.run().unwrap();
    run
}

/// A run's results in the plain frame. All are of order one or less there. The loads on the bodies come last.
fn results(summary: &Summary, frame: Frame) -> Vec<f64> {
    let (l, t, dimension) = (frame.length, frame.time, summary.momentum.len() as i32);
    let (speed, energy) = (l / t, frame.mass * (l / t).powi(2));
    let unmirrored = |vector: &[f64], unit: f64| [vector[0] / unit, frame.mirror * vector[1] / unit];
    let mut results = vec![summary.kinetic_energy / energy, summary.max_velocity / speed];
    results.extend(unmirrored(&summary.probes[0].velocity, speed));
    results.extend(summary.probes[0].pressure.map(|pressure| pressure * l.powi(dimension) / energy));
    for body in &summary.bodies {
        results.push(frame.mirror * (body.center[1] / l - 0.5));
        results.extend(unmirrored(&body.velocity, speed));
        results.extend(body.volume_change);
    }
    for body in &summary.bodies {
        results.extend(body.force.iter().flat_map(|force| unmirrored(force, energy / l)));
        results.extend(body.moment.map(|moment| frame.mirror * moment / energy));
    }
    results
}

fn cases() -> impl Iterator<Item = (Family, u64)> {
    FAMILIES.into_iter().flat_map(|family| SEEDS.map(move |seed| (family, seed)))
}

#[test]
fn results_depend_neither_on_the_units_nor_on_a_shift_by_whole_cells_nor_on_a_mirror_image() {
    for (family, seed) in cases() {
        let plain = results(&finished(&scene(family, seed, PLAIN)).summary(), PLAIN);
        for (name, frame) in [
            ("micrometres", Frame { length: 3e-6, time: 7e-4, mass: 2e-13, ..PLAIN }),
            ("kilometres", Frame { length: 2e3, time: 3e4, mass: 5e12, ..PLAIN }),
            ("a shift", Frame { shift: 17.0, ..PLAIN }),
            ("a mirror", Frame { mirror: -1.0, ..PLAIN }),
        ] {
            let other = results(&finished(&scene(family, seed, frame)).summary(), frame);
            // Round-off, after the differences that give a driven body's velocity and then its acceleration.
            let agrees = plain.len() == other.len()
                && plain.iter().zip(&other).all(|(a, b)| (a - b).abs() < 1e-7 * (1.0 + a.abs()));
            assert!(agrees, "{family:?} {seed} with {name}:\n{plain:?}\n{other:?}");
        }
    }
}

#[test]
fn results_after_a_shortened_step_lie_with_those_of_the_whole_steps_around_it() {
    for (family, seed) in cases() {
        let scene = scene(family, seed, PLAIN);
        let ending = |steps: f64| {
            results(
                &finished(&scene.with(&changes(&format!("time.end={}", END + steps * STEP))).unwrap()).summary(),
                PLAIN,
            )
        };
        let whole = [-2.0, -1.0, 0.0, 1.0, 2.0].map(ending);
        // A whole step forces the fluid with the cells that a solid covers at its end, and a short one with those at its
        // start. So the loads on the two solids, which move, differ by as much as the part of a cell that they cross in a step.
        let (courant_number, first_load) = (STEP * 32.0, whole[2].len() - if family == Solids { 6 } else { 0 });
        let slack = courant_number * whole[2][first_load..].iter().fold(0.0, |peak, load| load.abs().max(peak));
        for part in [1e-4, 0.4] {
            for (index, value) in ending(part).into_iter().enumerate() {
                // No further from the last whole step than the whole steps nearby are from each other.
                let [low, high] =
                    [f64::min, f64::max].map(|pick| whole.iter().map(|results| results[index]).reduce(pick).unwrap());
                assert!(
                    (value - whole[2][index]).abs() <= high - low + if index >= first_load { slack } else { 1e-9 },
                    "{family:?} {seed}, {part}, result {index}: {value}, {low} to {high}"
                );
            }
        }
    }
}

#[test]
fn a_run_is_the_same_from_its_checkpoint_and_from_its_saved_scene() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    for (family, seed) in cases() {
        let mut run = Simulation::new(&scene(family, seed, PLAIN)).unwrap();
        run.run_until(END / 3.0).unwrap();
        let third = if family == Surfaces { ",0.5" } else { "" };
        run.apply(&changes(&format!(
            "time.step={}; stir={{at=[0.6,0.4{third}], velocity=[0.3,0.1{third}], radius=0.1}}",
            0.7 * STEP
        )))
        .unwrap();
        run.run_until(END / 2.0).unwrap();
        run.save_checkpoint(&file).unwrap();
        let replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
        run.run().unwrap();
        for mut other in [Simulation::load_checkpoint(&file).unwrap(), replay] {
            other.run().unwrap();
            assert!(are_identical(&run, &other), "{family:?} {seed}");
        }
    }
}

#[test]
fn a_state_of_rest_stays_at_rest() {
    for (family, seed) in cases() {
        let summary = finished(&scene(family, seed, Frame { motion: 0.0, ..PLAIN })).summary();
        let speeds = summary.bodies.iter().flat_map(|body| &body.velocity).chain([&summary.max_velocity]);
        assert!(
            speeds.into_iter().all(|speed| speed.abs() < 1e-12) && summary.warnings.is_empty(),
            "{family:?} {seed}: {summary:?}"
        );
    }
}
