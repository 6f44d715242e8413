//! Curves and surfaces from files, and scenes that travel with them.

use std::fs;
use std::path::Path;

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes};
use crate::program::{check_refusal, json};

const CORNERS: [&str; 4] = ["0;0", "4;0", "4;2,5", "0;2,5"];
const OCTAHEDRON: &str = "v 1 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n\
    f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\nf 2 1 6\nf 3 2 6\nf 4 3 6\nf 1 4 6\n";

/// A scene in `folder` whose body is a rectangle of 0.4 by 0.25, from a file below it.
fn scene_with_a_curve(folder: &Path) -> Scene {
    fs::create_dir_all(folder.join("mes formes")).unwrap();
    fs::write(folder.join("mes formes/carré.csv"), format!("x;y\n{}", CORNERS.join("\n"))).unwrap();
    let body = r"body=[{file='Mes Formes\CARRÉ.csv', scale=0.1, center=[0.5, 0.4], markers=130}]; time.end=0.01";
    let leak = Scene::load("leak").unwrap().to_toml();
    fs::write(folder.join("scene.toml"), leak).unwrap();
    let scene = Scene::load(folder.join("scene.toml")).unwrap().with(&changes(body)).unwrap();
    scene.save(folder.join("scene.toml")).unwrap();
    scene
}

#[test]
fn a_curve_is_found_from_the_folder_of_its_scene_and_placed() {
    let folder = tempfile::tempdir().unwrap();
    scene_with_a_curve(&folder.path().join("a"));
    let body = &json(folder.path(), "run a/scene.toml --set time.end=0")["bodies"][0];
    for (pointer, exact) in [("/volume", 0.1), ("/center/0", 0.5), ("/center/1", 0.4)] {
        assert!((body.pointer(pointer).unwrap().as_f64().unwrap() - exact).abs() < 1e-14, "{pointer}");
    }
}

#[test]
fn a_curve_of_either_orientation_serves_every_family() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("left.csv"), CORNERS.join("\n")).unwrap();
    fs::write(folder.path().join("right.csv"), [0, 3, 2, 1].map(|corner| CORNERS[corner]).join("\n")).unwrap();
    for (scene, center, pointer) in [
        ("leak --set time.end=0.01", "[0.5,0.5]", "/kinetic_energy"),
        ("cavity --set time.end=0.02 --set coupling.scheme=forcing", "[0.5,0.6]", "/bodies/0/force/0"),
        ("layers-masks", "[0,0]", "/scalar_total"),
    ] {
        let [left, right] = ["left", "right"].map(|name| {
            let result = json(
                folder.path(),
                &format!("run {scene} --set body=[{{file='{name}.csv',scale=0.1,center={center}}}]"),
            );
            result.pointer(pointer).unwrap().as_f64().unwrap()
        });
        assert!((left / right - 1.0).abs() < 1e-9, "{scene}: {left} {right}");
    }
}

#[test]
fn a_mesh_keeps_its_volume_when_refined_or_turned_inside_out() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out.obj"), OCTAHEDRON).unwrap();
    fs::write(
        folder.path().join("in.obj"),
        OCTAHEDRON.replace("0 0 1", "0 0 one").replace("0 0 -1", "0 0 1").replace("one", "-1"),
    )
    .unwrap();
    let run = |name: &str, more: &str| {
        json(
            folder.path(),
            &format!("run drop --set body=[{{file='{name}.obj',scale=0.3,center=[0.5,0.5,0.5],tracers=4}}] {more}"),
        )
    };
    for (name, refinements) in [("out", 0), ("in", 0), ("in", 3)] {
        let result = run(name, &format!("--set time.end=0 --set body.0.refinements={refinements}"));
        assert!((result["bodies"][0]["volume"].as_f64().unwrap() - 0.036).abs() < 1e-15);
    }
    let [out, within] = ["out", "in"].map(|name| run(name, "--set time.end=0.02")["kinetic_energy"].as_f64().unwrap());
    assert!(out > 0.0 && (out / within - 1.0).abs() < 1e-10);
}

#[test]
fn a_shape_opens_by_itself_and_holds_its_size_under_dfib() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("a.CSV", &CORNERS.join("\n")[..]), ("a.obj", OCTAHEDRON)] {
        fs::write(folder.path().join(name), text).unwrap();
        let result = json(folder.path(), &format!("run {name} --set time.end=0.2"));
        assert!(
            result["max_velocity"].as_f64() > Some(0.1)
                && result["bodies"][0]["volume_change"].as_f64().unwrap().abs() < 2e-3,
            "{result}"
        );
    }
}

#[test]
fn a_bad_file_is_named_with_its_line_and_the_key_that_asks_for_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("open.obj"), OCTAHEDRON.replace("f 1 4 6\n", "")).unwrap();
    fs::write(folder.path().join("whole.obj"), OCTAHEDRON).unwrap();
    fs::write(folder.path().join("bad.csv"), "0,0\n1,0\n1,one").unwrap();
    for (scene, file, words) in [
        ("drop", "open.obj", "open.obj, line 10: the mesh is open"),
        ("leak", "bad.csv", "bad.csv, line 3: `one`"),
        ("leak", "gone.csv", "gone.csv: there is no such file"),
        ("leak", "whole.obj", "the domain is 2D"),
    ] {
        check_refusal(folder.path(), &format!("run {scene} --set body=[{{file='{file}'}}]"), &["body.0.file", words]);
    }
    check_refusal(folder.path(), "run drop --set body=[{file='whole.obj',scale=1000}]", &["coarser mesh"]);
}

#[test]
fn a_scene_saved_elsewhere_or_after_its_file_has_changed_loads_equal() {
    let folder = tempfile::tempdir().unwrap();
    let (home, away) = (folder.path().join("a"), folder.path().join("b"));
    let event = r"event.0={time=0.005, set={'body.1'={file='mes formes/carré.csv', scale=0.01}}}";
    let scene = scene_with_a_curve(&home).with(&changes(event)).unwrap();
    let finished = |scene: &Scene| {
        let mut run = Simulation::new(scene).unwrap();
        run.run().map(|()| run).unwrap()
    };
    fs::create_dir(&away).unwrap();
    for (path, files) in [("\"../a/mes formes/carré.csv\"", 1), ("\"carré.csv\"", 3)] {
        scene.save(away.join("copy.toml")).unwrap();
        let copy = Scene::load(away.join("copy.toml")).unwrap();
        assert!(
            copy.to_toml().contains(path) && are_identical(&finished(&copy), &finished(&scene)),
            "{}",
            copy.to_toml()
        );
        assert!(fs::read_dir(&away).unwrap().count() <= files);
        fs::write(home.join("mes formes/carré.csv"), "0 0\n1 0\n0 1").unwrap();
    }
}

#[test]
fn a_checkpoint_needs_none_of_the_files_of_its_scene() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = Simulation::new(&scene_with_a_curve(&folder.path().join("a"))).unwrap();
    run.run_until(0.005).unwrap();
    run.save_checkpoint(folder.path().join("half.ibck")).unwrap();
    fs::remove_dir_all(folder.path().join("a")).unwrap();
    let mut resumed = Simulation::load_checkpoint(folder.path().join("half.ibck")).unwrap();
    [&mut run, &mut resumed].into_iter().for_each(|run| run.run().unwrap());
    assert!(are_identical(&run, &resumed));
}
