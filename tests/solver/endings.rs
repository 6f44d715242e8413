//! However a run ends, its result and its checkpoint are written, and its folder holds one run.

use std::path::Path;

use serde_json::Value;

use crate::program::{ibscope, json};

const STREAM: &str = "
    domain = { size = [2, 1], cells = [32, 16], boundary = { left = { velocity = [1, 0] }, right = 'outflow', top = 'slip', bottom = 'slip' } }
    fluid = { viscosity = 0.02 }
    time = { step = 0.01, end = 2 }
    body = [{ kind = 'membrane', shape = 'circle', center = [0.5, 0.5], radius = 0.2 }]";

fn folder_with_stream() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("stream.toml"), STREAM).unwrap();
    folder
}

fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn times_in(series: &Path) -> Vec<f64> {
    let text = std::fs::read_to_string(series).unwrap();
    text.lines().skip(1).map(|row| row.split(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn a_membrane_that_leaves_ends_the_run_with_its_result_and_a_checkpoint_that_goes_on() {
    let folder = folder_with_stream();
    let outcome = ibscope(folder.path(), "run stream.toml --json --checkpoint left.ibck");
    let result: Value = serde_json::from_str(&outcome.out).unwrap();
    assert!(outcome.status == 2 && result["stopped"].as_str().unwrap().contains("leaves the box"), "{}", outcome.err);
    // The stream takes the membrane's front from x = 0.7 to the outflow at x = 2.
    assert!((result["time"].as_f64().unwrap() - 1.3).abs() < 0.1);
    assert_eq!(json(folder.path(), "run left.ibck --set body.0=false")["time"], 2.0);

    let outcome = ibscope(folder.path(), "compare stream.toml --vary time.end=2,0.1 --json");
    let results: Value = serde_json::from_str(&outcome.out).unwrap();
    assert!(outcome.status == 2 && results[0]["time"] == result["time"] && results[1]["time"] == 0.1);
}

#[test]
fn a_comparison_names_what_an_event_gives_one_pane_alone() {
    let folder = tempfile::tempdir().unwrap();
    let event = "event = [{ time = 0.02, pane = 1, set = { coupling.scheme = 'ibmac' } }]";
    std::fs::write(folder.path().join("late.toml"), format!("compare = [{{}}, {{}}]\n{event}\n{STREAM}")).unwrap();
    let table = ibscope(folder.path(), "compare late.toml --set time.end=0.04").out;
    assert!(table.contains("run 0 ") && table.contains("run 1, then coupling.scheme=ibmac at t = 0.02"), "{table}");
}

#[test]
fn results_that_cannot_be_written_lose_neither_the_json_nor_the_checkpoint() {
    let folder = folder_with_stream();
    std::fs::create_dir(folder.path().join("out")).unwrap();
    std::fs::write(folder.path().join("out/vtk"), "in the way of the frames").unwrap();
    let outcome =
        ibscope(folder.path(), "run stream.toml --set time.end=0.1 --out out --vtk --json --checkpoint kept.ibck");
    let result: Value = serde_json::from_str(&outcome.out).unwrap();
    assert!(outcome.status == 1 && result["stopped"].is_string(), "{}", outcome.err);
    assert_eq!(json(folder.path(), "run kept.ibck")["time"], 0.1);
}

#[test]
fn a_used_folder_holds_one_run_or_one_continued_series() {
    let folder = folder_with_stream();
    let out = folder.path().join("out");
    let second_body = "--set body.1={kind='solid',shape='circle',center=[1.5,0.5],radius=0.2}";
    json(folder.path(), &format!("run stream.toml {second_body} --set time.end=0.2 --out out --vtk --frames 10"));
    std::fs::write(out.join("markers-mine.csv"), "the user's own").unwrap();

    json(folder.path(), "run stream.toml --set time.end=0.1 --out out --vtk --frames 2 --checkpoint half.ibck");
    assert_eq!(names_in(&out), ["bodies.pvd", "fields.pvd", "markers-0.csv", "markers-mine.csv", "series.csv", "vtk"]);
    assert_eq!(names_in(&out.join("vtk")).len(), 2 * 3);

    // The second continuation takes the place of the first.
    for end in ["0.4", "0.2"] {
        json(folder.path(), &format!("run half.ibck --set time.end={end} --out out --vtk --frames 2"));
    }
    json(folder.path(), "run stream.toml --set time.end=0.2 --out whole --vtk --frames 4");
    let whole = folder.path().join("whole");
    assert_eq!(times_in(&out.join("series.csv")).len(), times_in(&whole.join("series.csv")).len());
    assert_eq!(times_in(&out.join("series.csv"))[..2], [0.0, 0.01]);
    assert_eq!(names_in(&out.join("vtk")), names_in(&whole.join("vtk")));
    assert_eq!(std::fs::read_to_string(out.join("fields.pvd")).unwrap().matches("<DataSet").count(), 5);

    json(folder.path(), "run stream.toml --set time.end=0.05 --out out");
    assert_eq!(names_in(&out), ["markers-0.csv", "markers-mine.csv", "series.csv"]);
    for values in ["0.01,0.02,0.03", "0.01,0.02"] {
        json(folder.path(), &format!("compare stream.toml --vary time.end={values} --out runs"));
    }
    assert_eq!(names_in(&folder.path().join("runs")), ["run-0", "run-1"]);
}
