//! Finishing a scene in the window, and making undone edits again.

use serde_json::Value;

use crate::desktop::{Desktop, number, rect};
use crate::{DROP, LEAK, pictures};

/// Types `text` over the first field to the right of or below `label`, and leaves the focus there.
fn type_after(desktop: &Desktop, label: &str, text: &str) {
    let [left, top, ..] = desktop.control(label);
    let status = desktop.status();
    let is_field = |control: &&Value| control["role"].as_str().unwrap().ends_with("TextInput");
    let fields = status["controls"].as_array().unwrap().iter().filter(is_field).map(rect);
    let after = fields.filter(|field| field[2] > left && field[3] > top);
    let field = after.min_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0]))).expect("there is a field");
    desktop.click_at([field[0] + 10.0, field[1] + 8.0]);
    desktop.key("ctrl+a");
    for (index, word) in text.split(' ').enumerate() {
        if index > 0 {
            desktop.key("space");
        }
        desktop.input(&format!("type {word}"));
    }
}

fn momentum(status: &Value, pane: usize) -> f64 {
    number(&status["panes"][pane]["summary"]["momentum"][0])
}

#[test]
#[ignore = "needs Xvfb"]
fn a_typed_title_triggers_no_shortcut_and_is_undone_and_redone_whole() {
    let desktop = Desktop::played(LEAK, &["time.end=0.1"]);
    let before = desktop.status();
    desktop.click("Edit scene");
    type_after(&desktop, "Title", "the great rope");
    desktop.key("Return");
    let after = desktop.until("the title", |status| status["title"] == "the great rope");
    assert_eq!([&after["time"], &after["theme"]], [&before["time"], &before["theme"]]);
    for redo in ["ctrl+shift+z", "ctrl+y"] {
        desktop.key("ctrl+z");
        desktop.until("the old title", |status| status["title"] == before["title"]);
        desktop.key(redo);
        desktop.until("the new title", |status| status["title"] == after["title"]);
    }
    type_after(&desktop, "Title", "dropped");
    desktop.key("Escape");
    desktop.control("Sides");
    assert_eq!(desktop.status()["title"], after["title"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_periodic_box_becomes_a_channel_in_every_pane_and_a_faulty_formula_can_be_mended() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.click("Edit scene");
    type_after(&desktop, "Length", "2");
    desktop.key("Return");
    desktop.pick("Periodic", "Inflow");
    desktop.control("Outflow");
    type_after(&desktop, "u =", "3*y*(1-y");
    desktop.key("Return");
    desktop.control("in \"3*y*(1-y\"");
    desktop.click_along("MultilineTextInput", "3*y*(1-y", 0.9);
    desktop.input("type )");
    desktop.key("Return");
    type_after(&desktop, "In body 1", "500");
    desktop.key("Return");
    desktop.key("space");
    // Half a unit of fluid passes each section of a channel that is two long.
    let status = desktop.wait_for_the_end();
    assert!((0..2).all(|pane| (momentum(&status, pane) - 1.0).abs() < 0.02), "{status}");

    desktop.key("ctrl+shift+s");
    desktop.enter("channel");
    desktop.control("Saved channel.toml");
    let saved = std::fs::read_to_string(desktop.file("channel.toml")).unwrap();
    assert!(saved.contains("3*y*(1-y)") && saved.contains("fill = 500") && !saved.contains("[[event]]"), "{saved}");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_new_box_can_be_3d() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    desktop.key("ctrl+n");
    for name in ["3D", "Cavity", "Create"] {
        desktop.click(name);
    }
    desktop.control("Add bodies with Shape");
    assert!(desktop.status()["time"] == 0.0 && desktop.status()["playing"] == false);
    desktop.key("space");
    let status = desktop.until("the lid to drive the fluid", |status| {
        status["title"] == "New scene" && status["panes"][0]["summary"]["max_velocity"].as_f64() > Some(0.1)
    });
    assert_eq!(status["panes"][0]["summary"]["momentum"].as_array().unwrap().len(), 3);
}

#[test]
#[ignore = "needs Xvfb"]
fn choosing_a_field_shows_it_in_a_3d_view_without_slices() {
    let desktop = Desktop::played(DROP, &["view.slices={ x = false, y = false, z = false }"]);
    let picture = pictures(&desktop.status())[1];
    desktop.see("no field", |screen| screen.blues(picture) == 0);
    desktop.pick("No field", "Pressure");
    desktop.see("the pressure", |screen| screen.blues(picture) > 500);
}
