//! Gestures, the timeline and undo.

use serde_json::Value;

use crate::desktop::{Desktop, number, rect};
use crate::pixels::{DFIB, Rect};
use crate::{LEAK, area_change, pictures, width};

fn bodies(status: &Value) -> [usize; 2] {
    [0, 1].map(|pane| status["panes"][pane]["bodies"].as_array().unwrap().len())
}

#[test]
#[ignore = "needs Xvfb"]
fn a_drawn_curve_becomes_a_membrane_in_every_pane_until_it_is_erased() {
    let desktop = Desktop::played(LEAK, &["time.end=0.2"]);
    let around = |step: u8| (0.5 * f64::from(step)).sin_cos();
    let stroke: Vec<_> =
        (0..13).map(around).map(|(sin, cos)| desktop.place(0, [0.5 + 0.15 * cos, 0.5 + 0.1 * sin])).collect();
    let ([left, top], [right, bottom]) = (desktop.place(1, [0.32, 0.65]), desktop.place(1, [0.68, 0.35]));
    let (inside, drawn): (Rect, _) = ([left, top, right, bottom], (right - left) * 0.3 / 0.36);
    desktop.click("Draw");
    desktop.drag(&stroke);
    desktop.until("a second body", |status| bodies(status) == [2, 2]);
    desktop.see("it in the other pane", |screen| (screen.breadth(inside, DFIB) - drawn).abs() < 0.06 * drawn);

    desktop.key("space");
    let status = desktop.until("it to move", |status| number(&status["time"]) == 0.4);
    let body = &status["panes"][1]["bodies"][1];
    assert!(
        width(rect(body)) < 0.95 * drawn && number(&body["volume_change"]).abs() < 0.01,
        "it rounds off and holds: {body}"
    );

    desktop.click("Erase");
    desktop.click_at(desktop.place(1, [0.5, 0.5]));
    desktop.until("one body", |status| bodies(status) == [1, 1]);
    desktop.see("it gone", |screen| screen.breadth(inside, DFIB) == 0.0);
    desktop.key("ctrl+z");
    desktop.until("it back", |now| now["panes"][1]["bodies"] == status["panes"][1]["bodies"]);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_membrane_follows_the_pointer_in_every_pane_and_undo_puts_it_back() {
    let desktop = Desktop::played(LEAK, &["time.end=2"]);
    let before = desktop.status();
    let right_edge = |status: &Value, pane: usize| rect(&status["panes"][pane]["bodies"][0])[2];
    let reach = desktop.place(1, [0.9, 0.5])[0] - desktop.place(1, [0.8, 0.5])[0];
    desktop.click("Grab");
    desktop.pull(&[[0.8, 0.5], [0.85, 0.5], [0.92, 0.5]].map(|point| desktop.place(1, point)));
    desktop.until("both to follow", |status| {
        (0..2).all(|pane| right_edge(status, pane) > right_edge(&before, pane) + 0.8 * reach)
    });
    let [_, top, right, bottom] = pictures(&before)[1];
    let beyond = [right_edge(&before, 1) + reach / 2.0, top, right, bottom];
    desktop.see("the membrane pulled out", |screen| screen.breadth(beyond, DFIB) > 0.0);
    desktop.input("mouseup 1");
    crate::pixels::eventually("undo to reach the start of the drag", || {
        desktop.key("ctrl+z");
        (desktop.status()["panes"][1]["bodies"] == before["panes"][1]["bodies"]).then_some(())
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn tracers_and_a_probe_show_a_stir() {
    let desktop = Desktop::played(LEAK, &["time.end=0.3"]);
    let path = [0.3, 0.45, 0.6].map(|x| desktop.place(0, [x, 0.1]));
    desktop.click("Tracers");
    desktop.drag(&path);
    desktop.click("Probe");
    desktop.click_at(path[1]);
    let has_both = |pane: &Value| number(&pane["tracers"]) > 100.0 && pane["summary"]["probes"][0].is_object();
    let still = desktop.until("tracers and a probe", |status| status["panes"].as_array().unwrap().iter().all(has_both));
    desktop.click("Stir");
    desktop.drag(&path);
    let stirred = desktop
        .until("the run to go on and stop", |status| number(&status["time"]) > 0.3 && status["playing"] == false);
    let flow = |status: &Value| number(&status["panes"][1]["summary"]["probes"][0]["velocity"][0]);
    assert!(flow(&still).abs() < 0.01 && flow(&stirred) > 0.05, "{} and then {}", flow(&still), flow(&stirred));
    let momentum = |pane: usize| number(&stirred["panes"][pane]["summary"]["momentum"][0]);
    assert!((momentum(0) / momentum(1) - 1.0).abs() < 1e-6, "both panes got the same push");
}

#[test]
#[ignore = "needs Xvfb"]
fn the_timeline_rewinds_and_branches() {
    let desktop = Desktop::played(LEAK, &[]);
    let end = desktop.status();
    let left = pictures(&end)[0];
    let ring = |screen: &crate::pixels::Picture| screen.breadth(left, crate::pixels::IBMAC);
    let small = ring(
        &desktop
            .see("the leaked ring", |screen| (ring(screen) - width(rect(&end["panes"][0]["bodies"][0]))).abs() < 5.0),
    );
    desktop.click_along("Slider", "Timeline", 0.1);
    let early = desktop.until("an early moment", |status| number(&status["time"]) < 1.0);
    assert!(area_change(&early, 0) > 0.3 * area_change(&end, 0) && early["horizon"] == 6.0);
    desktop.see("a larger ring", |screen| ring(screen) > small + 8.0);
    desktop.click("Branch");
    desktop.until("the future to go", |status| status["horizon"] == early["time"]);
    desktop.click("Play");
    let again = desktop.until("the end again", |status| status["time"] == 6.0);
    assert_eq!(area_change(&again, 0), area_change(&end, 0));
}

#[test]
#[ignore = "needs Xvfb"]
fn the_inspector_draws_weights_of_both_signs_under_dfib() {
    let desktop = Desktop::played(LEAK, &["time.end=0.01"]);
    let right = pictures(&desktop.status())[1];
    desktop.click("Inspect");
    desktop.click_at(desktop.place(1, [0.71, 0.71]));
    desktop.see("the stencil, zoomed in on", |screen| {
        screen.blues(right) > 800
            && screen.find(right, |[r, g, b]| r > 200 && (90..160).contains(&g) && b < 110).len() > 800
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_drawn_obstacle_is_dragged_through_the_flow() {
    let desktop = Desktop::played("cavity", &["domain.cells=[32,32]", "time.end=3"]);
    let body = |status: &Value| status["panes"][0]["summary"]["bodies"][0].clone();
    desktop.click("Draw");
    desktop.drag(
        &[[0.2, 0.2], [0.3, 0.2], [0.4, 0.2], [0.4, 0.3], [0.4, 0.4], [0.3, 0.4], [0.2, 0.4], [0.2, 0.3]]
            .map(|point| desktop.place(0, point)),
    );
    let drawn = desktop.until("an obstacle", |status| status["panes"][0]["bodies"][0].is_object());
    assert_eq!(drawn["panes"][0]["title"], "Two-stage");
    desktop.click("Grab");
    desktop.pull(&[[0.3, 0.3], [0.4, 0.4], [0.6, 0.6]].map(|point| desktop.place(0, point)));
    let has_arrived = |status: &Value| {
        (0..2).all(|axis| body(status)["center"][axis].as_f64().is_some_and(|at| (at - 0.6).abs() < 0.03))
    };
    let arrived = desktop.until("it to follow the pointer", has_arrived);
    assert!(number(&body(&arrived)["force"][0]) != 0.0);
    let ([left, top], [right, bottom]) = (desktop.place(0, [0.45, 0.75]), desktop.place(0, [0.75, 0.45]));
    let breadth = width(rect(&drawn["panes"][0]["bodies"][0]));
    desktop.see("its outline there", |screen| {
        (screen.breadth([left, top, right, bottom], DFIB) - breadth).abs() < 0.1 * breadth
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn thrown_particles_fly_the_way_of_the_drag_and_hand_the_fluid_their_momentum() {
    let desktop = Desktop::played("particles", &["domain.cells=[48,48]", "body=[]", "time.end=0.3"]);
    desktop.click("Throw");
    desktop.drag(&[[0.5, 0.3], [0.5, 0.45], [0.5, 0.6]].map(|point| desktop.place(0, point)));
    let status =
        desktop.until("the fluid to move", |status| status["panes"][0]["summary"]["momentum"][1].as_f64() > Some(1e-4));
    let center = &status["panes"][0]["summary"]["bodies"][0]["center"];
    assert!((number(&center[0]) - 0.5).abs() < 0.02 && number(&center[1]) > 0.29, "{center}");
    desktop.see("their vortices", |screen| screen.blues(rect(&status["panes"][0])) > 200);
}
