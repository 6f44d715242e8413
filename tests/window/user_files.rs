//! The user's own files in the window: cases, edits on disk, exports, and what is remembered.

use std::fs;

use serde_json::{Value, json};

use crate::LEAK;
use crate::desktop::{Desktop, number, rect};
use crate::pixels::DFIB;

/// Opens a copy of the usual scene, and waits for its end.
fn own_scene() -> Desktop {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(LEAK, folder.path().join("mine.toml")).unwrap();
    let desktop = Desktop::open_in(folder, "mine.toml", &["time.end=0.1"], 1.0);
    desktop.wait_for_the_end();
    desktop
}

fn has_ended_at(time: f64) -> impl Fn(&Value) -> bool {
    move |status| status["playing"] == false && status["time"] == time
}

#[test]
#[ignore = "needs Xvfb"]
fn a_case_opens_is_drawn_follows_its_files_and_is_never_saved_over() {
    let desktop = own_scene();
    let input =
        "mu = 1\nrho = 1\nTfinal = 0.01\ndt = 1e-3\nNx = 16\nNy = 16\nLx = 1\nLy = 1\nsprings = 1\nstring_name = rod";
    for (name, text) in [("input2d", input), ("rod.vertex", "2\n0.1 0.5\n0.5 0.5"), ("rod.spring", "1\n1 2 1 0")] {
        fs::write(desktop.file(name), text).unwrap();
    }
    desktop.key("ctrl+o");
    desktop.enter("input2d");
    let status = desktop.until("the case", |status| status["title"] == "rod" && number(&status["time"]) > 0.0);
    assert_eq!([&status["panes"][0]["title"], &status["panes"][1]["title"]], ["Collocated", "DFIB"]);
    let pane = rect(&status["panes"][1]);
    let side = (pane[2] - pane[0]).min(pane[3] - pane[1]);
    let spans =
        |length: f64| desktop.see("the rod", |screen| (screen.breadth(pane, DFIB) / side - length).abs() < 0.03);
    spans(0.4);
    fs::write(desktop.file("rod.vertex"), "2\n0.3 0.5\n0.5 0.5\n").unwrap();
    spans(0.2);
    desktop.key("ctrl+s");
    desktop.enter("rod");
    desktop.control("Saved rod.toml");
    assert_eq!(fs::read_to_string(desktop.file("input2d")).unwrap(), input);
}

#[test]
#[ignore = "needs Xvfb"]
fn an_edit_on_disk_is_reloaded_and_neither_it_nor_unsaved_work_is_lost() {
    let (desktop, text) = (own_scene(), fs::read_to_string(LEAK).unwrap());
    let retitled = |title: &str| {
        let rest: Vec<_> = text.lines().filter(|line| !line.starts_with("title")).collect();
        fs::write(desktop.file("mine.toml"), format!("title = {title}\n{}", rest.join("\n"))).unwrap();
    };
    retitled("unquoted");
    desktop.control("mine.toml, line 1");
    retitled("'Second'");
    desktop.until("the new title, with the --set", |status| status["title"] == "Second" && has_ended_at(0.1)(status));

    desktop.click_along("Slider", "Viscosity", 0.7);
    desktop.control("Undo");
    retitled("'The third'");
    desktop.click("Keep this run");
    desktop.key("ctrl+s");
    desktop.enter("other");
    desktop.control("Saved other.toml");
    assert!(fs::read_to_string(desktop.file("mine.toml")).unwrap().contains("The third"));
    assert_eq!(desktop.status()["title"], "Second");
}

#[test]
#[ignore = "needs Xvfb"]
fn the_size_theme_and_recent_files_come_back() {
    let desktop = own_scene();
    desktop.key("t");
    desktop.xdotool("search --name ibscope windowsize 1000 600");
    desktop.until("the new size", |status| status["size"] == json!([1000, 600]));
    let desktop = desktop.relaunch("circle");
    let status = desktop.status();
    assert_eq!([&status["size"], &status["theme"]], [&json!([1000, 600]), &json!("light")]);
    ["File", "Open recent", "mine.toml"].into_iter().for_each(|name| desktop.click(name));
    desktop.until("the recent file", |now| now["title"] != status["title"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn exports_hold_the_run_that_the_window_shows() {
    let desktop = own_scene();
    let shown = desktop.until("the end", has_ended_at(0.1));
    desktop.key("ctrl+e");
    desktop.click("Export");
    desktop.control("Wrote mine-results");
    for pane in 0..2 {
        let [series, index] = ["series.csv", "bodies.pvd"]
            .map(|name| fs::read_to_string(desktop.file(&format!("mine-results/run-{pane}/{name}"))).unwrap());
        let column =
            series.lines().next().unwrap().split(',').position(|name| name == "bodies.0.volume_change").unwrap();
        assert_eq!(
            series.lines().last().unwrap().split(',').nth(column).unwrap().parse(),
            Ok(crate::area_change(&shown, pane))
        );
        assert_eq!(index.matches("<DataSet").count(), 51);
    }
    desktop.key("ctrl+shift+e");
    desktop.enter("mesh");
    desktop.control("Wrote 2 files to mesh");
    assert!(fs::read_to_string(desktop.file("mesh/body-0.spring")).unwrap().starts_with("128\n0 1 "));
}
