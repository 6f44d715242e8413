//! IBAMR's structure files: reading them, and writing only what IBAMR reads as we do.

use std::fs;
use std::path::Path;

use ibscope::{Scene, Simulation};
use tempfile::TempDir;

use crate::common::{changes, distance, finish};
use crate::program::{check_refusal, ibscope};

const LINE: &str = "shape='network',points=[[0.1,0.5],[0.3,0.6],[0.5,0.5],[0.9,0.5]]";

fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn export(folder: &Path, scene: &str, list: &str) {
    let options: String = list.split(';').map(|change| format!(" --set {}", change.trim())).collect();
    let outcome = ibscope(folder, &format!("export {scene} -o . {options}"));
    assert_eq!(outcome.status, 0, "{}", outcome.err);
}

#[test]
fn exported_bodies_come_back_and_move_as_they_did() {
    let network = format!(
        "body=[{{{LINE},stiffness=2,springs=[[0,1,1,0.1],[1,0,3,0.2]],targets=[[2,4]],masses=[[1,2.5,7]],\
         noninvariant_beams=[[0,1,2,3,0.5,0],[0,1,2,1,0,0.25]]}},{{shape='ellipse',center=[0.5,0.2],radii=[0.2,0.1]}}]"
    );
    for (scene, bodies, cells) in [
        ("leak", &network[..], "[16,16]"),
        ("drop", "body.0.refinements=2", "[16,16,16]"),
        ("drop", "body.0.refinements=2; body.0.springs=[[0,1,5,0.1]]; body.0.targets=[[3,2]]", "[16,16,16]"),
    ] {
        let fluid = format!(
            "domain.cells={cells}; fluid.viscosity=0.1; fluid.velocity=false; time.step=1e-3; time.end=5e-3; \
             coupling.scheme=ibmac; coupling.kernel=peskin4; {bodies}"
        );
        let folder = tempfile::tempdir().unwrap();
        export(folder.path(), scene, &fluid);
        let imported =
            Scene::load(folder.path()).unwrap().with(&changes(fluid.split("; body").next().unwrap())).unwrap();
        let (mut run, start) = (Simulation::new(&imported).unwrap(), Simulation::new(&imported).unwrap());
        run.run().unwrap();
        let original = finish(scene, &fluid);
        assert!(distance(&run, &start) > 1e-6 && distance(&run, &original) < 1e-13, "{bodies}");
        let volume = |run: &Simulation| run.summary().bodies.last().unwrap().volume.unwrap();
        assert!((volume(&run) / volume(&original) - 1.0).abs() < 1e-12, "{bodies}");
        assert_eq!(Scene::parse("saved", &imported.to_toml()).unwrap(), imported);
    }
}

#[test]
fn a_structure_runs_stably_with_the_step_that_it_is_given() {
    let ring = |row: &dyn Fn(u32) -> String| format!("64\n{}", (0..64).map(row).collect::<Vec<_>>().join("\n"));
    let angle = |k: u32| f64::from(k) * std::f64::consts::TAU / 64.0;
    let vertices = ring(&|k| format!("{} {}", 30.0 * angle(k).cos(), 20.0 * angle(k).sin()));
    let springs = ring(&|k| format!("{k} {} 1e4 0", (k + 1) % 64));
    for (name, stiff) in [
        ("a.target", "1\n0 0".to_owned()),
        ("a.target", ring(&|k| format!("{k} 1e9"))),
        ("a.beam", ring(&|k| format!("{k} {} {} 1e9", (k + 1) % 64, (k + 2) % 64))),
        ("a.mass", ring(&|k| format!("{k} 1e-3 1e6"))),
    ] {
        let folder = folder_of(&[("a.vertex", &vertices), ("a.spring", &springs), (name, &stiff)]);
        let mut run = Simulation::new(&Scene::load(folder.path().join("a.spring")).unwrap()).unwrap();
        run.run().unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(run.summary().max_velocity > 0.0 && run.summary().warnings[0].contains("hold no fluid"));
    }
}

#[test]
fn files_are_read_as_ibamr_reads_them_or_refused() {
    let vertices = ("a.vertex", "3 # points\n0.2 0.5\n0.4 0.5!middle\n0.6 0.5 last\n9 9");
    let springs = ("a.spring", "3\n0 1 2.0 0.1 0\n1 0 7.0 0.0\n1 2 3.0 0.0");
    let input = (
        "input2d",
        "CartesianGeometry {}\n// structure_names = \"b\"\nstructure_names = \"a\"\nviz = \"b\"\nposn_shift = 1, 0",
    );
    let outcome = ibscope(folder_of(&[vertices, springs, input, ("b.vertex", "unused")]).path(), "import .");
    assert!(outcome.out.contains("springs = [\n    [0, 1, 2.0, 0.1],\n    [1, 2, 3.0, 0.0],\n]"), "{}", outcome.err);
    assert!(
        outcome.err.contains("counts 3 rows and has 4") && outcome.err.contains("repeats a spring, first on line 3")
    );
    assert!(
        outcome.out.contains("points = [\n    [1.2, 0.5],") && outcome.err.contains("line 4: `viz` is passed over")
    );
    for (file, words) in [
        (("a.spring", "1\n1 3 1 0"), ["a.spring, line 2", "0 to 2"]),
        (("a.spring", "1\n0 1 1 -1"), ["a.spring, line 2", "negative"]),
        (("a.spring", "1\n0 1 1 0 2"), ["a.spring, line 2", "force function"]),
        (("a.spring", "2\n0 1 1 0"), ["a.spring", "cut short"]),
        (("a.beam", "1\n0 1 2 1 0.5"), ["a.beam, line 2", "curvature"]),
        (("a.target", "1\n0 1 0.5"), ["a.target, line 2", "damping"]),
        (("a.anchor", "1\n0"), ["a.anchor", "anchored points"]),
        (("a.vertex", "3\n0 0 0\n1 0 0\n0 1 1"), ["a.vertex", "closed surface"]),
    ] {
        check_refusal(folder_of(&[vertices, springs, file]).path(), "run a.vertex", &words);
    }
}

/// The scene that `target` gives, and the notes. Beside the input are two structures, `a` and `b`.
fn import_with(name: &str, keys: &str, target: &str) -> (toml::Value, String) {
    let input = format!("K = 6\nMain {{ url = \"a//b\" }}\nIBStandardInitializer {{\nmax_levels = 2\n{keys}\n}}");
    let folder = folder_of(&[
        ("a.vertex", "3\n0.25 0.5\n0.5 0.5\n0.75 0.5"),
        ("a.spring", "1\n0 1 2 0.25"),
        ("a.beam", "1\n0 1 2 3"),
        ("a.target", "1\n0 4"),
        ("a.mass", "1\n1 5 6"),
        ("b.vertex", "1\n0.5 0.25"),
        (name, &input),
    ]);
    let outcome = ibscope(folder.path(), &format!("import {target}"));
    assert_eq!(outcome.status, 0, "{keys}: {}", outcome.err);
    (outcome.out.parse::<toml::Table>().unwrap().into(), outcome.err)
}

#[test]
fn an_input_of_any_usual_name_lists_its_structures_in_either_way() {
    for (keys, title) in [
        ("/* structure_names = \"a\"\n*/ structure_names = \"b\"", "b"),
        ("structure_names = \"b\", // first\n \"a\"", "b, a"),
        ("base_filenames_0 = \"b\"\nbase_filenames_2 = \"a\"", "b"),
        ("base_filenames_1 = \"a\"\nbase_filenames_0 = \"b\"", "b, a"),
        ("base_filenames_0 = \"b\"\nstructure_names = \"a\"", "a"),
    ] {
        for (name, target) in [("input2d", "."), ("input2d.shell", "."), ("input2d.shell", "input2d.shell")] {
            assert_eq!(import_with(name, keys, target).0["title"].as_str(), Some(title), "{name}: {keys}");
        }
    }
}

#[test]
fn an_input_switches_files_off_and_replaces_their_constants() {
    for (keys, table, rows) in [
        ("a { enable_target_points = FALSE  uniform_target_stiffness = 1 }", "targets", None),
        ("a { enable_springs = K < 2 }", "springs", None),
        ("a { enable_beams = false }", "noninvariant_beams", None),
        ("a { enable_bdry_mass = FALSE }", "masses", None),
        ("a { enable_springs = TRUE }", "springs", Some("[[0, 1, 2.0, 0.25]]")),
        ("ds = 2.5e-1\na { uniform_spring_stiffness = K/4/ds }", "springs", Some("[[0, 1, 4.0, 0.25]]")),
        ("length_scale_factor = 2", "springs", Some("[[0, 1, 2.0, 0.5]]")),
        ("length_scale_factor = 2\na { uniform_spring_rest_length = 0.1 }", "springs", Some("[[0, 1, 2.0, 0.1]]")),
        ("length_scale_factor = 2\nposn_shift = -0.25, 1", "points", Some("[[0.0, 3.0], [0.5, 3.0], [1.0, 3.0]]")),
        (
            "a { uniform_beam_bend_rigidity = K  uniform_beam_curvature = 0, 0.5 }",
            "noninvariant_beams",
            Some("[[0, 1, 2, 6.0, 0.0, 0.5]]"),
        ),
        ("a { uniform_target_stiffness = 7 }", "targets", Some("[[0, 7.0], [1, 7.0], [2, 7.0]]")),
        ("a { uniform_bdry_mass_stiffness = 7 }", "masses", Some("[[1, 7.0, 5.0]]")),
        ("a { uniform_bdry_mass = 2 }", "masses", Some("[[0, 0.0, 2.0], [1, 6.0, 2.0], [2, 0.0, 2.0]]")),
    ] {
        for target in [".", "a.spring"] {
            let (scene, notes) = import_with("input2d", &format!("structure_names = \"a\"\n{keys}"), target);
            assert_eq!(scene["body"][0].get(table).map(ToString::to_string).as_deref(), rows, "{keys}");
            assert!(!notes.contains("passed over"), "{notes}");
        }
    }
}

#[test]
fn each_key_that_is_passed_over_gets_a_note_and_a_damaged_input_its_line() {
    let keys = "structure_names = \"a\"\na {\nuniform_target_damping = 1\nuniform_spring_stifness = 1\n\
        uniform_bdry_mass = M\n}\n#include \"more\"";
    let notes = import_with("input2d", keys, ".").1;
    for words in ["7: `uniform_target_damping`", "8: `uniform_spring_stifness`", "`M` is not set", "11: `#include`"] {
        assert!(notes.contains(words), "{notes}");
    }
    for (keys, words) in [
        ("/* structure_names", "line 2: this comment is never closed"),
        ("a {", "line 1: this block is never closed"),
        ("structure_names = a", "line 2: `structure_names` cannot be read"),
        ("structure_names = \"a\" a { uniform_bdry_mass = -1 }", "line 2: `uniform_bdry_mass` is negative"),
    ] {
        let input = format!("IBStandardInitializer {{\n{keys}\n}}");
        check_refusal(folder_of(&[("a.vertex", "1\n0 0"), ("input2d", &input)]).path(), "run .", &["input2d", words]);
    }
}

#[test]
fn the_export_refuses_what_ibamr_would_take_differently() {
    for (links, words) in [
        ("springs=[[0,1,1,0],[3,0,1,0]]", "across a periodic side"),
        ("springs=[[0,1,1,0]],noninvariant_beams=[[1,0,3,1,0,0]]", "across a periodic side"),
        ("springs=[[0,1,1,0],[1,2,-1,0]]", "negative"),
        ("springs=[[0,1,1,0],[1,2,1,-0.1]]", "negative"),
        ("springs=[[0,1,1,0],[1,2,1,0.1],[2,1,-1,0.2]]", "negative"),
        ("springs=[[0,1,1,0]],noninvariant_beams=[[0,1,2,-1,0,0]]", "negative"),
        ("springs=[[0,1,1,0]],targets=[[0,-1]]", "negative"),
        ("springs=[[0,1,1,0]],masses=[[0,-1,1]]", "negative"),
    ] {
        let (folder, command) = (folder_of(&[]), format!("export leak -o . --set body=[{{{LINE},{links}}}]"));
        check_refusal(folder.path(), &command, &[words, "--partial"]);
        assert!(ibscope(folder.path(), &format!("{command} --partial")).err.contains(words));
        assert_eq!(fs::read_to_string(folder.path().join("body-0.spring")).unwrap(), "1\n0 1 1e0 0e0\n");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "{links}");
    }
    check_refusal(folder_of(&[("body-0.anchor", "1\n0")]).path(), "export leak -o .", &["IBAMR would read it"]);
}
