//! The program's output, files and exit status.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::program::{ibscope, json};

fn check_whole_run(name: &str) {
    let folder = tempfile::tempdir().unwrap();
    let has_list = ibscope(folder.path(), &format!("list {name}")).out.contains("\ncompare = ");
    let results = if has_list {
        json(folder.path(), &format!("compare {name}"))
    } else {
        [json(folder.path(), &format!("run {name}"))].into()
    };
    for result in results.as_array().unwrap() {
        assert!(result.get("scalar_total").unwrap_or(&result["kinetic_energy"]).as_f64() > Some(0.0), "{name}");
        assert!(result["warnings"].as_array().unwrap().is_empty(), "{name}: {}", result["warnings"]);
    }
}

#[test]
fn every_built_in_scene_runs_to_its_end_in_an_empty_folder_with_no_warning() {
    let list = ibscope(tempfile::tempdir().unwrap().path(), "list").out;
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap();
    assert_eq!(list.lines().count(), files.count());
    // These two take a minute or more, and have tests of their own.
    let names = list.lines().map(|line| line.split(' ').next().unwrap());
    names.filter(|name| !["flag", "two-cylinders"].contains(name)).for_each(check_whole_run);
}

#[test]
#[ignore = "takes minutes"]
fn the_largest_scene_runs_to_its_end_with_no_warning() {
    check_whole_run("two-cylinders");
}

#[test]
fn run_writes_a_series_that_ends_with_its_result_and_the_markers() {
    let folder = tempfile::tempdir().unwrap();
    let result = json(folder.path(), "run circle --set time.end=0.05 --set body.0.tracers=2 --threads 1 --out a/b");
    let series = fs::read_to_string(folder.path().join("a/b/series.csv")).unwrap();
    let (header, last) = (series.lines().next().unwrap(), series.lines().last().unwrap());
    assert!(header.starts_with("time,steps,") && header.contains("bodies.0.tracer_volume_change"));
    assert_eq!(series.lines().count() as u64, result["steps"].as_u64().unwrap() + 2);
    for (name, cell) in header.split(',').zip(last.split(',')) {
        let pointer = format!("/{name}").replace(".x", ".0").replace(".y", ".1").replace('.', "/");
        assert_eq!(result.pointer(&pointer).and_then(Value::as_f64), cell.parse().ok(), "{name}");
    }
    let markers = fs::read_to_string(folder.path().join("a/b/markers-0.csv")).unwrap();
    assert!(markers.starts_with("x,y\n0.7") && markers.lines().count() == 403);
    assert_eq!(fs::read_dir(folder.path().join("a/b")).unwrap().count(), 2);
}

#[test]
fn compare_runs_every_combination() {
    let folder = tempfile::tempdir().unwrap();
    let vary = "--vary coupling.scheme=ibmac,dfib --vary domain.cells=[16,16],[32,32]";
    let results = json(folder.path(), &format!("compare leak --set time.end=0.1 {vary}"));
    let alone = json(folder.path(), "run leak --set time.end=0.1 --set coupling.scheme=ibmac");
    assert_eq!(results.as_array().unwrap().len(), 4);
    assert_eq!(results[1]["set"], serde_json::json!({ "coupling.scheme": "ibmac", "domain.cells": [32, 32] }));
    assert_eq!(results[1]["bodies"], alone["bodies"]);
}

#[test]
fn run_continues_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    json(folder.path(), "run ellipse --set time.end=0.625 --checkpoint half");
    let [resumed, whole] =
        ["half", "ellipse"].map(|from| json(folder.path(), &format!("run {from} --set time.end=1.25")));
    assert_eq!((&resumed["steps"], &resumed["bodies"]), (&whole["steps"], &whole["bodies"]));
}

#[test]
fn each_failure_has_its_exit_status_and_remedy() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("file"), b"\xff\xfe\0\0t\0\0\0").unwrap();
    for (arguments, status, words) in [
        ("run laek", 2, "`leak`"),
        ("rum", 2, "`run`"),
        ("run missing.toml", 2, "missing.toml"),
        ("run file", 2, "it is UTF-32. Save it as UTF-8"),
        ("run leak --set time.step", 2, "KEY=VALUE"),
        ("run leak --threads 0", 2, "--threads"),
        ("compare circle", 2, "--vary"),
        ("run leak --set time.step=0.01", 3, "stiffness limit"),
        ("run leak --out file/inside", 1, "cannot write"),
    ] {
        let outcome = ibscope(folder.path(), arguments);
        assert!(outcome.status == status && outcome.err.contains(words), "{arguments}: {}", outcome.err);
    }
}

#[test]
fn other_runs_carry_on_when_one_goes_unstable() {
    let outcome = ibscope(Path::new("."), "compare leak --set time.end=0.5 --vary time.step=0.01,5e-4 --json");
    let results: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(
        (outcome.status, &results[0]["unstable"]["limit"], &results[1]["time"]),
        (3, &"stiffness".into(), &0.5.into())
    );
}

#[test]
fn a_scene_reads_the_same_however_an_editor_saved_it() {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("\u{feff}{}", ibscope(folder.path(), "list ellipse").out.replace('\n', "\r\n"));
    let expected = json(folder.path(), "run ellipse --set time.end=0.2");
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(folder.path().join("é.toml"), bytes).unwrap();
        assert_eq!(json(folder.path(), "run é.toml --set time.end=0.2")["bodies"], expected["bodies"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_default_comparison_is_printed() {
    let outcome = ibscope(Path::new("."), "");
    assert!(outcome.status == 0 && outcome.err.contains("No window"), "{}", outcome.err);
    let change = |scheme: &str| {
        let row = outcome.out.lines().find(|line| line.starts_with(&format!("coupling.scheme={scheme}"))).unwrap();
        row.split_whitespace().nth(2).unwrap().parse::<f64>().unwrap()
    };
    for result in json(Path::new("."), "compare leak").as_array().unwrap() {
        let scheme = result["set"]["coupling.scheme"].as_str().unwrap();
        let percent = 100.0 * result["bodies"][0]["volume_change"].as_f64().unwrap();
        assert!((change(scheme) / percent - 1.0).abs() < 0.01, "{scheme}: {}", outcome.out);
    }
}

#[test]
fn help_version_and_completions_need_no_files() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(ibscope(folder.path(), "--version").out, concat!("ibscope ", env!("CARGO_PKG_VERSION"), "\n"));
    for command in ["", "run", "compare", "record", "import", "export", "completions"] {
        assert!(ibscope(folder.path(), &format!("{command} --help")).out.contains("Examples:\n  "), "{command}");
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(ibscope(folder.path(), &format!("completions {shell}")).out.contains("index-base"), "{shell}");
    }
}
