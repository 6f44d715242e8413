//! The report of `ibscope validate`, and its exit status.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::program::{check_refusal, ibscope};

#[test]
fn a_claim_on_record_as_not_reproduced_is_counted_apart_and_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = ibscope(folder.path(), "validate layers-double --out .");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    assert!(outcome.out.contains("0 reproduced, 3 not reproduced, 0 own checks passed, 0 failed"), "{}", outcome.out);
    let page = fs::read_to_string(folder.path().join("report.md")).unwrap();
    assert!(page.contains("| Eldredge | 0 | 3 | 0 | 0 |") && page.contains("](layers-double.svg)"), "{page}");
    assert!(folder.path().join("layers-double.svg").exists());
}

#[test]
fn kept_results_are_resumed_and_a_row_that_stops_holding_fails_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let (path, run) = (folder.path().join("blob-kernel.json"), |flags: &str| {
        ibscope(folder.path(), &format!("validate blob-kernel --out . {flags}"))
    });
    let first = run("");
    assert_eq!((first.status, &run("--resume").out), (0, &first.out));

    let mut kept: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    kept["results"]["claims"][0]["rows"][0]["value"] = json!(1.0);
    for (origin, word) in
        [(json!({"Own": {"basis": ""}}), "FAIL"), (json!({"Source": {"place": ""}}), "not reproduced  ")]
    {
        kept["results"]["claims"][0]["origin"] = origin;
        fs::write(&path, kept.to_string()).unwrap();
        let outcome = run("--resume");
        assert!(outcome.status == 1 && outcome.out.contains(word) && outcome.err.contains("2D: largest divergence"));
    }
    // The results of a quick run do not serve for a full one.
    kept["is_quick"] = json!(true);
    fs::write(&path, kept.to_string()).unwrap();
    assert_eq!([run("--resume --quick").status, run("--resume").status], [1, 0]);
    fs::write(&path, "{").unwrap();
    check_refusal(folder.path(), "validate blob-kernel --out . --resume", &["blob-kernel.json", "Remove it"]);
}

/// A row's bound comes from its source, and may be wide. This holds our own figures still, those that do not reproduce
/// included. After a change that is meant to move them, run it once with `IBSCOPE_RECORD_FIGURES=1`.
#[test]
#[ignore = "takes two minutes"]
fn the_quick_validation_passes_and_no_figure_of_it_has_drifted() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = ibscope(folder.path(), "validate --quick --out .");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    let mut figures = Map::new();
    let mut files: Vec<_> = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    for path in files.iter().filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        let (case, kept) = (path.file_stem().unwrap().display(), fs::read(path).unwrap());
        let kept: Value = serde_json::from_slice(&kept).unwrap();
        for (index, claim) in kept["results"]["claims"].as_array().unwrap().iter().enumerate() {
            for row in claim["rows"].as_array().unwrap() {
                let rounded: f64 = format!("{:.4e}", row["value"].as_f64().unwrap()).parse().unwrap();
                figures.insert(format!("{case}, claim {index}: {}", row["measure"].as_str().unwrap()), json!(rounded));
            }
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/quick-figures.json");
    if std::env::var_os("IBSCOPE_RECORD_FIGURES").is_some() {
        fs::write(&path, serde_json::to_string_pretty(&figures).unwrap() + "\n").unwrap();
    }
    let recorded: Map<String, Value> = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    assert!(figures.keys().eq(recorded.keys()), "the rows are not those on record");
    // Round-off differs from one processor to another. It decides the smallest errors, and the ratios to them.
    let has_drifted = |[now, then]: [f64; 2]| then.abs() < 1e6 && (now - then).abs() > 1e-9 + 0.002 * then.abs();
    let pairs = figures.iter().map(|(row, now)| (row, [now, &recorded[row]].map(|value| value.as_f64().unwrap())));
    let drifted: Vec<_> = pairs.filter(|&(_, values)| has_drifted(values)).collect();
    assert!(drifted.is_empty(), "now and on record: {drifted:#?}");
}
