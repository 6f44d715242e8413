//! `compare --figure`: errors against a setting, and the order that fits them.

use std::fs;
use std::path::Path;

use crate::program::{check_refusal, ibscope, json};

/// A shear wave between periodic sides. Its energy decays as exp(−2νk²t), with k² in error by O(h²).
const WAVE: &str = "title = '<Wave> & co'\n[domain]\nsize = [1, 1]\ncells = [16, 16]\n\
    [fluid]\ndensity = 1\nviscosity = 0.05\nvelocity = ['0.01*sin(2*pi*y)', 0]\n[time]\nstep = 0.01\nend = 0.2\n";

/// The last three columns of the rows that hold `words`: the setting, the error and the order.
fn rows(table: &Path, words: &str) -> Vec<[Option<f64>; 3]> {
    let text = fs::read_to_string(table).unwrap();
    let row = |line: &str| [2, 1, 0].map(|column| line.rsplit(',').nth(column).unwrap().parse().ok());
    text.lines().filter(|line| line.contains(words)).map(row).collect()
}

#[test]
fn a_decaying_wave_converges_at_second_order_in_space_and_in_time() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("wave.toml"), WAVE).unwrap();
    let study = |vary: &str| {
        let outcome = ibscope(folder.path(), &format!("compare wave.toml --threads 1 --figure s.svg --vary {vary}"));
        assert_eq!(outcome.status, 0, "{}", outcome.err);
        rows(&folder.path().join("s.csv"), "energy-change")
    };
    for vary in ["domain.cells=[64,64],[16,16],[32,32],[128,128]", "time.step=0.04,0.02,0.01,0.005"] {
        let rows = study(vary);
        assert!(rows.len() == 3 && (rows[0][2].unwrap() - 2.0).abs() < 0.05, "{vary}: {rows:?}");
    }
    let table = fs::read_to_string(folder.path().join("s.csv")).unwrap();
    assert!(table.starts_with("\u{feff}curve,") && table.contains('Δ'), "{table}");
    let svg = fs::read_to_string(folder.path().join("s.svg")).unwrap();
    assert!(usvg::roxmltree::Document::parse(&svg).is_ok() && svg.contains("order 2.0"));
    // Differences between runs whose steps have no common ratio follow no power of the step.
    assert!(study("time.step=0.04,0.02,0.004,0.002").iter().all(|row| row[1].is_some() && row[2].is_none()));
}

#[test]
fn the_table_holds_each_runs_own_errors_and_an_unstable_run_leaves_no_point() {
    let folder = tempfile::tempdir().unwrap();
    let (runs, table) = ("compare leak --threads 1 --set time.end=0.1", folder.path().join("s.csv"));
    let results = json(folder.path(), &format!("{runs} --vary coupling.scheme=ibmac,dfib --vary body.0.spacing=h/2,h"));
    let outcome = ibscope(
        folder.path(),
        &format!("{runs} --vary coupling.scheme=ibmac,dfib --vary body.0.spacing=h/2,h --figure s.svg"),
    );
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    let rows_of_area = rows(&table, "area-error");
    assert_eq!(rows_of_area.len(), 4);
    for (index, [spacing, error, _]) in rows_of_area.into_iter().enumerate() {
        assert_eq!(spacing, Some([0.5, 1.0][index % 2]));
        assert_eq!(error, results[index]["bodies"][0]["volume_change"].as_f64().map(f64::abs));
    }
    let outcome =
        ibscope(folder.path(), &format!("{runs} --set time.end=1 --vary time.step=0.02,0.002,0.001 --figure s.svg"));
    assert_eq!((outcome.status, rows(&table, "area-error").len()), (3, 2), "{}", outcome.err);
}

#[test]
fn a_study_that_cannot_be_drawn_is_refused_before_it_runs() {
    let folder = tempfile::tempdir().unwrap();
    for (options, words) in [
        ("--vary coupling.scheme=ibmac,dfib --figure s.svg", "positive numbers"),
        ("--vary time.step=1e-4 --figure s.svg", "two or more"),
        ("--vary body.0.spacing=h/2,0.5*h --figure s.svg", "Remove one"),
        ("--vary time.step=1e-4,2e-4 --figure s.png", ".svg"),
        ("--vary time.step=1e-4,2e-4 --figure s.svg --measure drag-change", "area-error"),
        ("--vary time.step=1e-4,2e-4 --figure s.svg --measure area-eror", "`area-error`"),
    ] {
        check_refusal(folder.path(), &format!("compare leak {options}"), &[words]);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
