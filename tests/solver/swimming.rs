//! Filaments, and links whose constants are formulas, against exact results.

use std::f64::consts::{PI, TAU};

use ibscope::{Error, Scene, Simulation};

use crate::common::{are_identical, changes, distance, finish, parsed, start};

/// A wave of wavelength 1 and speed 1. The box is high enough for the sheet not to feel its images.
const SHEET: &str = "
domain = { size = [1, 1.5], cells = [48, 72] }
fluid = { viscosity = 0.4 }
time = { step = 4e-4, end = 2 }
coupling = { kernel = 'bspline4' }
body = [{ shape = 'filament', x = 's', y = 0.5, stretching = 20, bending = 0.02, curvature = '0.8*sin(2*pi*(x - t))' }]";

#[test]
fn a_waving_sheet_swims_at_taylors_speed() {
    let errors = ["", "domain.cells=[96,144]; time.step=8e-5"].map(|list| {
        let mut run = parsed(SHEET, list);
        let [before, after] = [1.5, 2.0].map(|time| {
            run.run_until(time).unwrap();
            run.summary().bodies[0].center[0]
        });
        // The fluid holds the wave back from its rest shape, so its amplitude b is measured.
        let heights: Vec<_> = run.snapshot().markers().flatten().map(|point| point[1] - 0.5).collect();
        let square = 2.0 * heights.iter().map(|y| y * y).sum::<f64>() / heights.len() as f64;
        ((before - after) / 0.5 / (TAU * TAU * square / 2.0) - 1.0).abs()
    });
    assert!(errors[1] < 0.1 && errors[1] < errors[0], "{errors:?}");
}

#[test]
fn a_reciprocal_stroke_gets_nowhere_without_inertia() {
    let [(swing, viscous), (_, inertial)] = [2.0, 0.005].map(|viscosity| {
        let mut run = start("scallop", &format!("fluid.viscosity={viscosity}"));
        let [first, shut, second] = [1.0, 1.4, 2.0].map(|time| {
            run.run_until(time).unwrap();
            run.summary().bodies[0].center[0]
        });
        (shut - first, second - first)
    });
    assert!(viscous.abs() < 0.03 * swing && inertial > swing, "{viscous} and {inertial}, for a swing of {swing}");
}

#[test]
fn a_filament_and_a_closed_curve_have_the_energy_of_the_continuum() {
    let keys =
        "stretching='3*s', rest_length=0.5, bending=0.01, curvature=-1, tether=2, target=['x + s', 'y'], markers=400";
    // Each has a radius of 1/4, so it is bent by 5 from rest. Over s from 0 to S, s has the mean S/2 and s² has S²/3.
    let per_length = |end: f64| 3.0 * end / 2.0 * 0.25 / 2.0 + 0.01 * 25.0 / 2.0 + end * end / 3.0;
    for (shape, exact) in [
        ("shape='filament', x='0.5 + cos(pi*s)/4', y='0.5 + sin(pi*s)/4'", PI / 4.0 * per_length(1.0)),
        ("shape='filament', x='0.5 + cos(2*pi*s)/4', y='0.5 + sin(2*pi*s)/4', fill=10", PI / 2.0 * per_length(1.0)),
        ("shape='circle', center=[0.5, 0.5], radius=0.25", PI / 2.0 * per_length(TAU)),
    ] {
        let energy = start("leak", &format!("body=[{{{shape}, {keys}}}]")).summary().bodies[0].elastic_energy.unwrap();
        // Where s jumps back to 0, the sum is only of first order.
        assert!((energy / exact - 1.0).abs() < 2.0 / 400.0, "{shape}: {energy} against {exact}");
    }
}

#[test]
fn a_formula_in_any_table_has_its_value_at_the_time_and_place() {
    // The fluid is too heavy to move, so at the end the links have the energy of those with the formulas' values.
    let points = "shape='network', points=[[0.2, 0.3], [0.4, 0.5], [0.7, 0.4]]";
    let tables = |t: &str, [s, x]: [&str; 2]| {
        format!(
            "body=[{{{points}, springs=[[0, 1, 1, 0.1], [1, 2, '1 + {t}', '{s}*{t}']], damped_springs=[[1, 0, '{x} + {t}', '{t}', 0]], \
             beams=[[0, 1, 2, '3*{t}', '{x}*{t}']], noninvariant_beams=[[0, 1, 2, '{s} + {t}', '2*{t}', '-{t}']], \
             targets=[[0, 5], [1, '4*{t}', '{x} + {t}', '{s}*{t}']]}}]; fluid.density=1e18; time.step=0.1; time.end=0.3"
        )
    };
    let energy = |run: Simulation| run.summary().bodies[0].elastic_energy.unwrap();
    let [driven, fixed] =
        [finish("leak", &tables("t", ["s", "x"])), start("leak", &tables("0.3", ["0.5", "0.4"]))].map(energy);
    assert!((driven / fixed - 1.0).abs() < 1e-12, "{driven} against {fixed}");
}

#[test]
fn moving_targets_act_at_the_middle_of_each_step_in_3d_too() {
    // Twelve markers that cannot move, each pulled by 2 t along z, hand the fluid the momentum 12 t².
    let list = "body.0={refinements=0, stiffness=0, fill=0, targets=[['all', 2, 'x', 'y', 'z + t']]}; \
                fluid.density=1e18; domain.cells=[8,8,8]; time.step=0.1; time.end=0.5";
    for solver in ["time.stepper=ab2", "time.projection=kim-moin"] {
        assert!((finish("drop", &format!("{list}; {solver}")).summary().momentum[2] - 3.0).abs() < 1e-12, "{solver}");
    }
}

#[test]
fn a_line_that_a_stream_carries_reports_its_travel_and_the_area_that_it_sweeps() {
    let list = "body=[{shape='filament', x='0.2 + s*s/10', y='0.2 + s/2'}]; fluid.velocity=[0.6, 0]; time.end=0.05";
    let body = finish("leak", list).summary().bodies.remove(0);
    assert!((body.travel.unwrap() - 0.03).abs() < 1e-13 && (body.swept_area.unwrap() - 0.015).abs() < 1e-13);
}

#[test]
fn a_stroke_changes_in_mid_run_and_continues_from_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    for sides in ["periodic", "wall"] {
        let list = format!("domain.boundary={sides}; time.end=0.05");
        let mut run = start("swimmer", &list);
        run.run_until(0.02).unwrap();
        run.apply(&changes("parameters.amplitude=20")).unwrap();
        assert!(run.time() > 0.0);
        run.run_until(0.03).unwrap();
        run.save_checkpoint(folder.path().join("a")).unwrap();
        let mut resumed = Simulation::load_checkpoint(folder.path().join("a")).unwrap();
        let [before, after] = [&run, &resumed].map(|run| run.summary().bodies[0].elastic_energy.unwrap());
        assert!((after / before - 1.0).abs() < 1e-12);
        let mut replayed = Simulation::new(&run.scene()).unwrap();
        [&mut run, &mut resumed, &mut replayed].into_iter().for_each(|run| run.run().unwrap());
        assert!(are_identical(&run, &resumed) && are_identical(&run, &replayed));
        assert!(distance(&run, &finish("swimmer", &list)) > 1e-4);
    }
}

#[test]
fn a_stiffness_that_grows_too_far_is_named_and_the_suggestion_holds() {
    let list = "body.0.bending=0.3 + 100*t; time.end=0.1";
    let Err(Error::Unstable(failure)) = start("swimmer", list).run() else { panic!("it is stable") };
    assert!(failure.to_string().contains("stiffness limit"), "{failure}");
    start("swimmer", &format!("{list}; time.step={}", failure.suggested_step)).run().unwrap();
}

#[test]
fn a_formula_that_fails_later_stops_the_run_with_its_key() {
    for (list, words) in [
        ("body.0.rest_length=1 - 2*step(t - 0.001)", "body.0.rest_length: it is -1 at s = "),
        ("body.0.springs=[[0, 5, 1, 'sqrt(0.001 - t)']]", "body.0.springs.0.3: it is NaN"),
    ] {
        let mut run = start("swimmer", list);
        let message = run.run().unwrap_err().to_string();
        assert!(message.contains(words) && run.summary().bodies[0].elastic_energy.unwrap().is_finite(), "{message}");
    }
}

#[test]
fn a_bad_filament_or_formula_is_refused_with_its_key() {
    for (scene, list, words) in [
        ("swimmer", "body.0.x=0.5", "stands still"),
        ("swimmer", "body.0.y=ln(s)", "not finite"),
        ("swimmer", "body.0.x=s + t", "`t` is not known"),
        ("swimmer", "body.0.spacing=1e-12", "Widen it"),
        ("swimmer", "body.0.bending=false", "body.0.curvature: nothing holds the body to this"),
        ("swimmer", "body.0.stretching=s - 0.5", "body.0.stretching: it is -0.4"),
        ("swimmer", "body.0.curvature=z", "`z` is not known"),
        ("swimmer", "body.0.radius=1", "`filament` has no such key"),
        ("swimmer", "body.0.targets=[[0, 1, 't']]", "this row has 3 entries"),
        ("swimmer", "body.0.springs=[['t', 1, 1, 1]]", "body.0.springs.0.0"),
        ("swimmer", "body.0.masses=[[0, 1, 't']]", "`t` is not known"),
        ("pump", "body.0.target=['x']", "a list of 2"),
        ("cylinder", "body=[{kind='solid', shape='filament', x='s', y=0}]", "needs a scheme for those"),
        ("drop", "body.0.stretching=1", "does not apply"),
    ] {
        let message = Scene::load(scene).unwrap().with(&changes(list)).unwrap_err().to_string();
        assert!(message.contains(words), "{list}: {message}");
    }
}

#[test]
fn a_swimmer_is_compared_by_its_travel_and_a_tethered_body_by_its_deflection() {
    let folder = tempfile::tempdir().unwrap();
    for (scene, shown, other) in [("scallop", "travel", "deflection"), ("pump", "deflection", "travel")] {
        let table = crate::program::ibscope(folder.path(), &format!("compare {scene} --set time.end=0.01")).out;
        assert!(table.contains(shown) && !table.contains(other), "{table}");
    }
}
