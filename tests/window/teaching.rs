//! The gallery, studies, new scenes, a body's own settings, enlarged plots, and a lesson's promise.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::desktop::{Desktop, number, rect};
use crate::pixels::{DFIB, IBMAC, Rect, eventually};
use crate::{LEAK, area_change};

const SCREEN: Rect = [0.0, 0.0, 1280.0, 720.0];

fn middle([left, top, right, bottom]: Rect) -> [f64; 2] {
    [(left + right) / 2.0, (top + bottom) / 2.0]
}

fn body(status: &Value, pane: usize) -> &Value {
    &status["panes"][pane]["summary"]["bodies"][0]
}

/// Types `text` over the field that shows `current`.
fn retype(desktop: &Desktop, current: &str, text: &str) {
    desktop.click_along("TextInput", current, 0.5);
    desktop.key("ctrl+a");
    desktop.input(&format!("type {text}"));
    desktop.control(text);
    desktop.key("Return");
}

#[test]
#[ignore = "needs Xvfb"]
fn the_gallery_pictures_every_scene_and_opens_the_one_that_is_clicked() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.click("Scenes");
    let scenes = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap().count();
    desktop.until("a picture of each scene", |status| status["gallery"][0] == scenes);
    let card = desktop.control("Pressurised circle");
    desktop.see("its membrane", |screen| screen.breadth(card, DFIB) > 40.0);
    desktop.click("Walls and solids");
    desktop.click("Lid-driven cavity");
    desktop.until("that scene", |status| status["title"] == "Lid-driven cavity" && number(&status["time"]) > 0.0);
    desktop.control("Physics");
}

/// Saves the study once it is over, and checks that `compare` with these arguments writes the same files.
fn check_against_the_command_line(desktop: &Desktop, scene: &str, options: &str) {
    desktop.click("Save as SVG");
    desktop.enter("window.svg");
    desktop.control("Saved");
    let mut compare = Command::new(env!("CARGO_BIN_EXE_ibscope"));
    compare.args(["compare", scene, "--threads", "1", "--vary", "coupling.scheme=ibmac,dfib"]).args(options.split(' '));
    assert!(compare.arg("--figure").arg(desktop.file("terminal.svg")).output().unwrap().status.success());
    for ending in ["svg", "csv"] {
        let [window, terminal] = ["window", "terminal"].map(|name| fs::read(desktop.file(&format!("{name}.{ending}"))));
        assert!(window.unwrap() == terminal.unwrap(), "the {ending} files differ");
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn the_papers_plot_takes_one_click_and_is_that_of_the_command_line() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.click("Studies");
    desktop.click("The paper's plot");
    desktop.until("the study", |status| status["study"] == 1.0);
    desktop.see("both schemes in both plots", |screen| {
        [IBMAC, DFIB].iter().all(|&hue| screen.breadth(SCREEN, hue) > 700.0)
    });
    check_against_the_command_line(&desktop, "circle", "--vary body.0.spacing=4*h,2*h,h,h/2,h/4,h/8");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_study_sweeps_each_pane_and_leaves_the_run_alone() {
    let desktop = Desktop::played(LEAK, &["time.end=0.2"]);
    let before = area_change(&desktop.status(), 0);
    desktop.click("Studies");
    desktop.click("Sweep a setting");
    desktop.pick("Marker spacing", "Stiffness");
    retype(&desktop, "12.5", "10,-1");
    desktop.click("Run the study");
    eventually("the refusal", || desktop.status()["controls"].to_string().contains("body.0.stiffness").then_some(()));
    retype(&desktop, "10,-1", "10,20,40");
    desktop.click("Run the study");
    desktop.until("the study", |status| status["study"] == 1.0);
    check_against_the_command_line(&desktop, LEAK, "--set time.end=0.2 --vary body.0.stiffness=10,20,40");
    desktop.click("Back to the run");
    desktop.control("Physics");
    assert_eq!(area_change(&desktop.status(), 0), before);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_new_box_has_the_sides_that_were_chosen_and_takes_a_body() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.click("File");
    desktop.click("New");
    desktop.click("Closed box");
    desktop.pick("Wall", "Inflow");
    desktop.pick("Outflow", "Wall");
    desktop.control("The fluid that comes in has no way out");
    desktop.click("Channel");
    desktop.click("Create");
    desktop.control("Add bodies with Draw or Shape");
    desktop.key("space");
    let status =
        desktop.until("the new scene", |status| status["title"] == "New scene" && number(&status["time"]) > 0.01);
    // Whatever the profile, a unit of fluid passes each section of a channel that is three long.
    let summary = &status["panes"][0]["summary"];
    assert!((number(&summary["momentum"][0]) - 3.0).abs() < 0.02 && body(&status, 0).is_null(), "{summary}");
    desktop.key("space");
    desktop.click("Shape");
    desktop.click_at(middle(rect(&status["panes"][0])));
    desktop.until("a membrane", |status| status["panes"][0]["bodies"][0]["volume_change"].is_number());
}

#[test]
#[ignore = "needs Xvfb"]
fn a_clicked_body_shows_its_settings_and_can_be_moved() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    let area = number(&body(&desktop.status(), 0)["volume"]);
    let center = middle(rect(&desktop.status()["panes"][0]["bodies"][0]));
    desktop.click_at(center);
    desktop.control("Body 1: membrane, circle");
    retype(&desktop, "0.3", "0.15");
    let small =
        desktop.until("half the radius", |status| (number(&body(status, 1)["volume"]) / area - 0.25).abs() < 0.01);
    let [left, _, right, _] = rect(&small["panes"][0]["bodies"][0]);
    let [x, y] = center.map(f64::round);
    desktop.drag(&[[x, y], [x + 20.0, y], [x + 60.0, y]]);
    let expected = 0.5 + 60.0 * 0.3 / (right - left);
    desktop.until("both bodies to move", |status| {
        (0..2).all(|pane| (number(&body(status, pane)["center"][0]) - expected).abs() < 0.003)
    });
    desktop.key("ctrl+z");
    desktop.until("the undo", |status| (number(&body(status, 0)["center"][0]) - 0.5).abs() < 1e-9);
    desktop.click("‹ All settings");
    desktop.control("Physics");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_clicked_plot_fills_the_stage_and_zooms() {
    let desktop = Desktop::played(LEAK, &["time.end=1"]);
    desktop.click_along("Image", "Enlarge area-error", 0.5);
    desktop.control("Back to the run");
    let stage = [270.0, 220.0, 1280.0, 660.0];
    desktop.see("a wide curve", |screen| screen.breadth(stage, DFIB) > 800.0);
    desktop.point([760.0, 250.0]);
    desktop.input("click --repeat 25 4");
    desktop.see("the curves out of sight", |screen| screen.breadth(stage, DFIB) == 0.0);
    desktop.key("Escape");
    desktop.control("Enlarge area-error");
}

#[test]
#[ignore = "needs Xvfb"]
fn try_it_gives_the_promised_number_after_the_run_has_ended() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.click("Lessons");
    desktop.click("6. ");
    desktop.click("Next");
    desktop.control("Under IBMAC");
    (0..4).for_each(|_| desktop.key("Up"));
    desktop.until("the end", |status| status["time"] == 8.0);
    desktop.control("Peskin's kernel is rougher than the quintic, yet from the start it loses only 5");
    desktop.click("Try it");
    desktop.until("the change", |status| status["panes"][1]["subtitle"] == "peskin4");
    let status = desktop.wait_for_the_end();
    assert_eq!((number(&status["time"]), (100.0 * area_change(&status, 1)).round()), (8.0, -5.0));
}
