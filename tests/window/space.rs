//! The tools and the vortex surfaces in 3D.

use serde_json::Value;

use crate::desktop::{Desktop, number, rect};
use crate::{DROP, pictures};

#[test]
#[ignore = "needs Xvfb"]
fn the_tools_act_on_the_slice_and_a_stir_shows_as_a_vortex_ring() {
    // The fluid is at rest, and the one slice faces the eye from in front of the drop.
    let view = "view={ zoom = 1.3, elevation = 0, slices = { y = 0.2 }, slice_opacity = 0, threshold = 0.3 }";
    let desktop = Desktop::played(DROP, &["fluid.velocity=[0, 0, 0]", "body.0.stiffness=1e-9", view]);
    let summary = |status: &Value| status["panes"][1]["summary"].clone();
    let plays_on_to = |time: f64| {
        desktop
            .until("the run to go on and stop", |status| number(&status["time"]) > time && status["playing"] == false)
    };
    let path = [0.42, 0.5, 0.58].map(|x| desktop.place(0, [x, 0.25]));
    desktop.click("Tracers");
    desktop.drag(&path);
    desktop.click("Probe");
    desktop.click_at(path[1]);
    desktop.click("Stir");
    desktop.drag(&path);
    let stirred = plays_on_to(0.09);
    let flow = [0, 1, 2].map(|axis| number(&summary(&stirred)["probes"][0]["velocity"][axis]));
    assert!(flow[0] > 0.3 && flow[0] > 10.0 * flow[1].hypot(flow[2]), "the probe is on the stir's axis: {flow:?}");
    assert!(number(&stirred["panes"][1]["tracers"]) >= 40.0);

    // With no slice, only a vortex surface can be blue.
    desktop.click("Slices");
    desktop.click_along("CheckBox", "Slice across y", 0.5);
    desktop.see("no slice", |screen| screen.blues(pictures(&stirred)[1]) == 0);
    desktop.click_along("CheckBox", "Vortices", 0.5);
    desktop.see("the ring", |screen| screen.blues(pictures(&stirred)[1]) > 100);
    desktop.click_along("CheckBox", "Slice across y", 0.5);

    // The slice has come back through the middle of the box.
    desktop.click("Shape");
    desktop.click_at(desktop.place(0, [0.5, 0.76]));
    let added = desktop.until("a second body", |status| summary(status)["bodies"][1].is_object());
    let center = [0, 1, 2].map(|axis| number(&summary(&added)["bodies"][1]["center"][axis]));
    let expected = [0.5, 0.5, 0.5 + 0.26 * 3f64.sqrt() / 1.3];
    assert!(center.iter().zip(expected).all(|(at, expected)| (at - expected).abs() < 0.01), "{center:?}");

    let right_edge = |status: &Value| rect(&status["panes"][1]["bodies"][0])[2];
    let tip = [right_edge(&added) - 3.0, desktop.place(1, [0.5, 0.5])[1]];
    desktop.click("Grab");
    desktop.pull(&[tip, [tip[0] + 20.0, tip[1]], [tip[0] + 40.0, tip[1]]]);
    desktop.until("the drop's tip to follow", |status| right_edge(status) > right_edge(&added) + 20.0);
}
