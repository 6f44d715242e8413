//! The window, used as a person would use it, and judged by both its run and its pixels.
//!
//! The ignored tests need Xvfb, xdotool, ImageMagick, ffmpeg and a Vulkan driver.
#![cfg(all(feature = "gui", target_os = "linux"))]

mod adapters;
mod desktop;
mod editing;
mod files;
#[path = "../pixels/mod.rs"]
mod pixels;
mod recovery;
mod sandbox;
mod space;
mod teaching;
mod user_files;

use std::process::Command;
use std::time::{Duration, Instant};

use desktop::{Desktop, number, rect};
use pixels::{DFIB, IBMAC, Rect, eventually};
use serde_json::Value;

const LEAK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/window-leak.toml");
const DROP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/window-drop.toml");

fn area_change(status: &Value, pane: usize) -> f64 {
    number(&status["panes"][pane]["bodies"][0]["volume_change"])
}

fn pictures(status: &Value) -> [Rect; 2] {
    [0, 1].map(|pane| rect(&status["panes"][pane]))
}

fn width([left, _, right, _]: Rect) -> f64 {
    right - left
}

#[track_caller]
fn check_terminal_fallback(environment: &[(&str, &str)], reason: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ibscope"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    let output = command.args(["--set", "time.end=0.5"]).envs(environment.iter().copied()).output().unwrap();
    let [table, note] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && note.contains(reason) && !note.contains("panic"), "{note}");
    assert!(table.contains("ibmac") && table.contains("dfib"), "{table}");
}

#[test]
fn with_no_display_it_says_so_and_compares_in_the_terminal() {
    check_terminal_fallback(&[], "no display");
}

#[test]
#[ignore = "needs Xvfb"]
fn with_no_adapter_it_says_so_and_compares_in_the_terminal() {
    let (_server, display) = desktop::x_server(1.0);
    let no_driver = [("WGPU_BACKEND", "vulkan"), ("VK_DRIVER_FILES", "none.json"), ("VK_ICD_FILENAMES", "none.json")];
    check_terminal_fallback(&[&no_driver[..], &[("DISPLAY", &display)]].concat(), "no graphics adapter");
}

#[test]
#[ignore = "needs Xvfb"]
fn one_membrane_leaks_until_its_scheme_is_switched() {
    let desktop = Desktop::played(LEAK, &[]);
    let before = desktop.status();
    let [left, right] = pictures(&before);
    assert!(area_change(&before, 0) < -0.1 && area_change(&before, 1).abs() < 1e-4, "{before}");
    let screen = desktop.see("a smaller ring amid flow", |screen| {
        let ratio = screen.breadth(left, IBMAC) / screen.breadth(right, DFIB);
        (ratio.powi(2) - 1.0 - area_change(&before, 0)).abs() < 0.02
    });
    assert!(screen.blues(left) > 500 && screen.blues(right) == 0);

    desktop.pick("IBMAC", "DFIB");
    desktop.until("the switch", |status| status["panes"][0]["title"] == "DFIB");
    desktop.key("space");
    let after = desktop.until("as long again", |status| number(&status["time"]) == 12.0);
    assert!((area_change(&after, 0) - area_change(&before, 0)).abs() < 1e-3, "{after}");
    desktop.see("the same ring in DFIB's colour", |now| {
        now.breadth(left, IBMAC) == 0.0 && (now.breadth(left, DFIB) - screen.breadth(left, IBMAC)).abs() <= 4.0
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn only_ibmac_shows_divergence_and_a_paused_window_idles() {
    let desktop = Desktop::played(LEAK, &["time.end=1"]);
    let [left, right] = pictures(&desktop.status());
    let vorticity = desktop.see("vorticity", |screen| screen.blues(left) > 500).blues(left);
    desktop.pick("Vorticity", "Interpolant's divergence");
    desktop
        .see("divergence on the left alone", |screen| screen.blues(left) > 2 * vorticity && screen.blues(right) == 0);

    desktop.point([4.0, 4.0]);
    let mut last = (desktop.status()["frame"].clone(), Instant::now());
    eventually("two seconds without a frame", || {
        let frame = desktop.status()["frame"].clone();
        if frame != last.0 {
            last = (frame, Instant::now());
        }
        (last.1.elapsed() > Duration::from_secs(2)).then_some(())
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn an_unstable_pane_waits_for_a_retry_while_the_other_carries_on() {
    let desktop = Desktop::played(LEAK, &["time.end=2", "compare=[{ 'time.step' = 0.01 }, {}]"]);
    let status = desktop.status();
    assert!(status["panes"][0]["trouble"].as_str().unwrap().contains("stiffness limit"));
    assert!(number(&status["panes"][0]["time"]) < 1.0 && status["panes"][1]["time"] == 2.0);
    let is_alarm = |pixel| pixel == [0xFF, 0x7B, 0x72];
    desktop.see("the banner", |screen| screen.find(pictures(&status)[0], is_alarm).len() > 200);
    desktop.click("Retry with");
    let status = desktop.until("the retry to catch up", |status| status["panes"][0]["time"] == 2.0);
    assert!(status["panes"][0]["trouble"].is_null());
    desktop.see("no banner", |screen| screen.find(pictures(&status)[0], is_alarm).is_empty());
}

#[test]
#[ignore = "needs Xvfb"]
fn panes_share_a_camera_that_the_panel_does_not_move() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    let rings = |status: &Value| [0, 1].map(|pane| rect(&status["panes"][pane]["bodies"][0]));
    let home = rings(&desktop.status());
    let [x, y, ..] = desktop.control("Physics");
    desktop.point([x, y]);
    desktop.input("click --repeat 3 4");
    desktop.drag(&[[x, y], desktop.place(0, [0.3, 0.5]), desktop.place(0, [0.6, 0.5])]);
    assert_eq!(rings(&desktop.status()), home);

    let [x, y] = desktop.place(0, [0.5, 0.5]).map(f64::round);
    desktop.drag(&[[x, y], [x + 20.0, y], [x + 40.0, y]]);
    desktop.until("both panes to pan", |status| {
        (0..2).all(|pane| (rings(status)[pane][0] - home[pane][0] - 40.0).abs() < 2.0)
    });
    desktop.input("click --repeat 3 4");
    desktop.until("both panes to zoom", |status| rings(status).iter().all(|&ring| width(ring) > 1.3 * width(home[0])));
}

#[test]
#[ignore = "needs Xvfb"]
fn four_panes_and_every_control_fit_at_a_larger_scale_factor() {
    let desktop = Desktop::open(LEAK, &["time.end=0.5"], 1.5);
    desktop.wait_for_the_end();
    for count in [3, 4] {
        desktop.click("Add a pane");
        desktop.until("another pane", |status| status["panes"].as_array().unwrap().len() == count);
    }
    let status = desktop.status();
    assert_eq!(area_change(&status, 3), area_change(&status, 1), "a new pane forks the last");
    let is_control = |control: &&Value| {
        ["Button", "ComboBox", "Slider", "CheckBox", "Label"].iter().any(|role| control["role"] == *role)
    };
    let controls = status["controls"].as_array().unwrap().iter().filter(is_control);
    let parts: Vec<_> = controls.chain(status["panes"].as_array().unwrap()).collect();
    assert!(parts.len() > 50);
    for (index, part) in parts.iter().enumerate() {
        let a = rect(part);
        assert!(a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= 1920.0 && a[3] <= 1080.0, "{part} is cut off");
        let overlaps = |b: Rect| a[2].min(b[2]) - a[0].max(b[0]) > 1.0 && a[3].min(b[3]) - a[1].max(b[1]) > 1.0;
        assert_eq!(parts[..index].iter().find(|other| overlaps(rect(other))), None, "it overlaps {part}");
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn a_presentation_has_no_panels_and_can_be_light() {
    let desktop = Desktop::played(LEAK, &["time.end=0.5"]);
    let before = width(pictures(&desktop.status())[0]);
    desktop.key("p");
    desktop.key("t");
    let status = desktop.until("larger panes", |status| width(pictures(status)[0]) > 1.15 * before);
    assert!(status["controls"].as_array().unwrap().iter().all(|control| control["role"] != "Button"));
    desktop.see("a white stage", |screen| screen.pixels[0] == [255; 3] && screen.blues(pictures(&status)[0]) > 500);
    desktop.key("Escape");
    desktop.control("Scenes");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_drop_can_be_orbited_and_poked() {
    let desktop = Desktop::played(DROP, &[]);
    let before = desktop.status();
    let drop_of = |status: &Value, pane: usize| rect(&status["panes"][pane]["bodies"][0]);
    desktop.see("a lit drop on a slice", |screen| {
        screen.find(drop_of(&before, 1), |[r, g, b]| g > 90 && g / 2 > r && g > b).len() > 3000
            && screen.blues(pictures(&before)[1]) > 500
    });
    let [x, y] = desktop.place(0, [0.1, 0.5]);
    desktop.drag(&[[x, y], [x + 100.0, y], [x + 225.0, y]]);
    desktop.until("the drops end on", |status| {
        (0..2).all(|pane| width(drop_of(status, pane)) < 0.6 * width(drop_of(&before, pane)))
    });

    desktop.click("Poke");
    desktop.click_at(desktop.place(0, [0.5, 0.52]));
    let after = desktop.until("the run to go on", |status| number(&status["time"]) == 0.1);
    let speed = |status: &Value, pane: usize| number(&status["panes"][pane]["summary"]["max_velocity"]);
    assert!((0..2).all(|pane| speed(&after, pane) > 3.0 * speed(&before, pane)), "{after}");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_teachers_lesson_sets_the_scene_and_makes_its_change() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    let step = |title: &str| {
        format!("[[step]]\ntitle = '{title}'\ntext = 'Look.'\nscene = '{LEAK}'\nset = {{ title = '{title}' }}\n")
    };
    let invitation = "try = { text = 'Switch.', pane = 0, set = { 'coupling.scheme' = 'composite' } }\n";
    std::fs::write(desktop.file("mine.toml"), format!("title = 'Mine'\n{}{invitation}{}", step("One"), step("Two")))
        .unwrap();
    desktop.click("Lessons");
    desktop.click("Open a lesson file");
    desktop.enter("mine.toml");
    desktop.until("the first step", |status| status["title"] == "One");
    desktop.click("Try it");
    desktop.until("its change", |status| {
        status["panes"][0]["title"] == "Composite" && status["panes"][1]["title"] == "DFIB"
    });
    desktop.click("Next");
    desktop.until("the second step", |status| status["title"] == "Two" && status["panes"][0]["title"] == "IBMAC");
    desktop.click("Lessons");
    desktop.click("1. ");
    desktop.control("Step 1 of");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_click_counts_after_the_pointer_has_rested_on_its_button() {
    let desktop = Desktop::open(LEAK, &["view.duration=3600"], 1.0);
    desktop.until("the scene to play", |status| status["playing"] == true);
    desktop.click("Pause");
    desktop.until("the pause", |status| status["playing"] == false);
    // Long enough for the window to stop drawing, and longer than a click may last.
    std::thread::sleep(Duration::from_secs(3));
    desktop.input("click 1");
    desktop.until("the click to play it", |status| status["playing"] == true);
}
