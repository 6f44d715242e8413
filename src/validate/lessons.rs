//! Runs every step of every built-in lesson, as it opens and with its invitation taken up from the
//! start, and checks each number in its text against those runs.

use rayon::prelude::*;

use crate::error::Error;
use crate::scene::lesson::{Lesson, Step};
use crate::sim::Simulation;

/// The finished panes of one step.
struct Runs {
    opened: Vec<Simulation>,
    tried: Vec<Simulation>,
}

/// The area or volume that was lost, in percent.
fn loss(run: &Simulation) -> f64 {
    -100.0 * run.summary().bodies[0].volume_change.unwrap()
}

/// The parcels that are outside, in percent.
fn escaped(run: &Simulation) -> f64 {
    100.0 * run.summary().bodies[0].escaped.unwrap()
}

fn drift(run: &Simulation) -> f64 {
    100.0 * run.summary().bodies[0].spline_volume_change.unwrap().abs()
}

fn jump(run: &Simulation) -> f64 {
    let probes = run.summary().probes;
    probes[0].pressure.unwrap() - probes[1].pressure.unwrap()
}

/// The largest amplitude in one more swing.
fn swing(run: &Simulation) -> f64 {
    let mut run = run.fork();
    run.apply(&[crate::Change::of("time.end", run.time() + 1.3)]).unwrap();
    let amplitude = |_| run.step().map(|()| run.summary().bodies[0].mode_amplitude.unwrap()).unwrap();
    super::largest((0..330).map(amplitude))
}

/// A setting of a run that was stable, or else of one that was not.
fn setting(run: &Simulation, key: &str, is_stable: bool) -> f64 {
    assert_eq!(run.failure().is_none(), is_stable, "{key}");
    run.config().number(key).unwrap()
}

fn scalar(run: &Simulation) -> f64 {
    run.summary().probes[0].scalar.unwrap()
}

fn travel(run: &Simulation) -> f64 {
    run.summary().bodies[0].travel.unwrap()
}

fn deformation(run: &Simulation) -> f64 {
    run.summary().bodies[0].taylor_deformation.unwrap()
}

fn moment(run: &Simulation) -> f64 {
    run.summary().bodies[0].moment.unwrap()
}

/// The moment over the exact one, at the end.
fn moment_ratio(run: &Simulation) -> f64 {
    moment(run) / run.snapshot().exact.unwrap().1.last().unwrap()[1]
}

/// What each number in a step's text and invitation stands for, in the order that they are written.
fn claims(title: &str, Runs { opened, tried }: &Runs) -> Vec<f64> {
    let (stiffness, step) = ("body.0.stiffness", "time.step");
    match title {
        "A balance that should hold" => vec![jump(&opened[0]), jump(&tried[0])],
        "It does not hold" => vec![escaped(&opened[0]), loss(&opened[0]), loss(&tried[0])],
        "Where it gets out" => {
            assert!(escaped(&opened[0]) > 5.0 && escaped(&tried[0]) == 0.0);
            Vec::new()
        }
        "Gaps between markers" | "Under IBMAC" | "Peskin's own scheme" => {
            vec![loss(&opened[0]), loss(&opened[1]), loss(&tried[1])]
        }
        "A floor" => vec![loss(&opened[1]), loss(&opened[0]), loss(&tried[1])],
        "Side by side" | "A drop at rest" => vec![loss(&opened[0]), loss(&opened[1])],
        "A local cure" => {
            assert!((loss(&opened[0]) / loss(&opened[1]) - 1.0).abs() < 1e-5);
            vec![loss(&opened[0]), loss(&tried[0])]
        }
        "Under DFIB" => vec![loss(&opened[0]), loss(&opened[1]), loss(&tried[0])],
        "Within the limit" => {
            vec![setting(&opened[0], stiffness, true), setting(&opened[0], step, true), setting(&tried[0], step, false)]
        }
        "The square root" => {
            vec![setting(&tried[0], stiffness, true), setting(&opened[0], step, false), setting(&opened[1], step, true)]
        }
        "Pumping a swing" => {
            let initial = Simulation::new(&opened[0].scene()).unwrap().summary().bodies[0].mode_amplitude.unwrap();
            assert!(swing(&opened[0]) < initial / 2.0 && swing(&tried[1]) < initial / 10.0);
            vec![initial, swing(&opened[1])]
        }
        "Area in motion" => vec![drift(&opened[0]), drift(&opened[1]), drift(&tried[0])],
        "The scallop theorem" => vec![travel(&opened[1]), travel(&opened[0]), travel(&tried[0])],
        "A wave that travels" | "With inertia" => vec![travel(&opened[0]), travel(&tried[0])],
        "What a pump delivers" => {
            let [ibmac, dfib, composite] =
                [&opened[0], &opened[1], &tried[0]].map(|run| run.summary().bodies[0].swept_area.unwrap());
            assert!((composite / dfib - 1.0).abs() < 1e-3);
            vec![dfib, ibmac, 100.0 * (1.0 - ibmac / dfib)]
        }
        "A drop in a shear wave" => vec![loss(&opened[1]), loss(&opened[0])],
        "A capsule between plates" => {
            vec![deformation(&opened[1]), loss(&opened[0]), loss(&opened[1]), deformation(&tried[1])]
        }
        "A red cell in a duct" => {
            // The flat disc is the furthest from a sphere.
            assert!(deformation(&tried[0]) > deformation(&opened[0]));
            let (summary, volume) = (opened[0].summary(), opened[0].config().setup.domain.size.iter().product::<f64>());
            vec![summary.bodies[0].velocity[0] / (summary.momentum[0] / volume)]
        }
        "The wake of a sphere" => {
            let along_stream = |run: &Simulation| run.summary().probes[0].velocity[0];
            assert!(along_stream(&tried[0]) > 0.0);
            vec![-along_stream(&opened[0])]
        }
        "Two halves of a step" => vec![opened[0].summary().max_divergence.max(tried[0].summary().max_divergence)],
        "The pressure at the wall" => {
            let at_wall = |run: &Simulation| run.summary().probes[0].pressure.unwrap().abs();
            assert!(at_wall(&opened[0]) > 3.0 * at_wall(&opened[1]).max(at_wall(&tried[0])));
            Vec::new()
        }
        "The virtual force" => [&opened[0], &tried[0]].map(|run| -run.summary().bodies[0].moment.unwrap()).into(),
        "What overwriting breaks" => {
            assert!([&tried[1], &opened[1], &opened[0]].map(|run| run.summary().max_divergence).is_sorted());
            Vec::new()
        }
        "A body that is free" => {
            vec![-opened[0].summary().bodies[0].velocity[1], tried[0].summary().bodies[0].velocity[1]]
        }
        "Inside or outside?" => {
            let summary = opened[0].summary();
            vec![summary.probes[0].scalar.unwrap() - 1.0, summary.probes[1].scalar.unwrap()]
        }
        "One curve, two answers" => vec![scalar(&opened[0]), scalar(&opened[1]), scalar(&tried[1])],
        "Whose moment is it?" => vec![moment_ratio(&opened[0]), 100.0 * (moment_ratio(&opened[1]) - 1.0)],
        "A solid has no flow inside" => {
            assert!((moment(&tried[1]) / moment(&opened[0]) - 1.0).abs() < 1e-10);
            vec![100.0 * (moment(&opened[0]) / moment(&opened[1]) - 1.0)]
        }
        "Handing over momentum" => {
            let (summary, weak) = (opened[0].summary(), tried[0].summary());
            assert!(weak.bodies[0].center[0] > summary.bodies[0].center[0]);
            vec![summary.momentum[0] + 0.04 * summary.bodies[0].velocity[0], summary.momentum[0]]
        }
        "The force that the fluid feels" => {
            let apart = |runs: &[Simulation], pane: usize| {
                (runs[pane].summary().kinetic_energy / runs[1].summary().kinetic_energy - 1.0).abs()
            };
            assert!(apart(opened, 2) < 0.02);
            Vec::new()
        }
        _ => Vec::new(),
    }
}

fn run(step: &Step) -> Runs {
    let finish = |mut run: Simulation| {
        match run.run() {
            Err(Error::Unstable(_)) if step.text.contains("stiffness of") => {}
            outcome => assert_eq!(outcome, Ok(()), "{}", step.title),
        }
        run
    };
    let panes = step.scene.compared().unwrap();
    let opened: Vec<_> = panes.iter().map(|pane| finish(Simulation::new(pane).unwrap())).collect();
    let invitation = step.invitation.as_ref().unwrap();
    let tried = |(index, pane)| {
        if !invitation.applies_to(index) {
            return opened[index].fork();
        }
        let mut run = Simulation::new(pane).unwrap();
        run.apply(&invitation.changes).unwrap();
        finish(run)
    };
    Runs { tried: panes.iter().enumerate().map(tried).collect(), opened }
}

#[test]
fn every_lesson_runs_and_every_number_in_it_is_true() {
    let lessons = Lesson::built_in();
    assert_eq!(
        lessons.len(),
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lessons")).unwrap().count()
    );
    let check = |step: &Step| {
        let text = format!("{} {}", step.text, step.invitation.as_ref().unwrap().text);
        let words: Vec<&str> = text.split_whitespace().map(|word| word.trim_end_matches(['.', ',', ':'])).collect();
        let numbers: Vec<_> =
            words.windows(2).filter_map(|pair| Some((pair[0], pair[1], pair[1].parse::<f64>().ok()?))).collect();
        // A number in an invitation depends on when it is taken up, unless the step starts again.
        let invitation = step.invitation.as_ref().unwrap();
        assert!(invitation.restarts || !invitation.text.contains(|sign: char| sign.is_ascii_digit()), "{}", step.title);
        let measured = claims(&step.title, &run(step));
        assert_eq!(numbers.len(), measured.len(), "{}", step.title);
        let faults = numbers.into_iter().zip(measured).filter(|&((before, written, claimed), measured)| {
            let decimals = written.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            !match before {
                "over" => measured > claimed,
                "than" | "within" => measured.abs() < claimed,
                _ => format!("{measured:.decimals$}") == written,
            }
        });
        faults.map(|((_, written, _), measured)| format!("{}: {written} is {measured}", step.title)).collect::<Vec<_>>()
    };
    let faults: Vec<String> = lessons.par_iter().flat_map(|lesson| &lesson.steps).flat_map(check).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
