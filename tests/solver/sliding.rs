//! Markers that slide along a surface under tension: the run says so, and the scheme's leak stays what it was.

use ibscope::Summary;

use crate::common::{finish, finish_and_check_copies, start};

/// A drop in a shear wave. Its tracers form a finer mesh, which never slides.
const DROP: &str =
    "domain.cells=[24,24,24]; body.0.radius=0.2; body.0.refinements=3; body.0.tracers=16; body.0.stiffness=0.2";

fn result(list: &str) -> Summary {
    let mut run = start("sphere", &format!("{DROP}; {list}"));
    run.run_until(0.3).unwrap();
    finish_and_check_copies(&mut run);
    run.summary()
}

#[test]
fn a_run_says_since_when_its_markers_have_slid_and_warns_unless_the_scene_asked_for_it() {
    let [unasked, asked, never] =
        ["false", "when-uneven", "never"].map(|sliding| result(&format!("body.0.sliding={sliding}; body.0.tracers=0")));
    let since = unasked.bodies[0].slid_since.unwrap();
    assert!(0.0 < since && since < 0.3 && unasked.warnings.iter().any(|warning| warning.contains("body.0.sliding")));
    assert!(asked.bodies == unasked.bodies && asked.warnings.is_empty());
    assert_eq!(never.bodies[0].slid_since, None);
    // Until then the two are one run.
    let until = |sliding: &str| {
        let mut run = start("sphere", &format!("{DROP}; body.0.tracers=0; body.0.sliding={sliding}"));
        run.run_until(since).unwrap();
        run.summary().bodies
    };
    assert_eq!(until("when-uneven"), until("never"));
}

#[test]
fn sliding_hides_no_leak() {
    let [sliding, never] = ["when-uneven", "never"].map(|sliding| {
        let list = format!("{DROP}; coupling.scheme=ibmac; body.0.stiffness=1; body.0.sliding={sliding}");
        finish("sphere", &list).summary().bodies.remove(0)
    });
    // The leak of the published method, on a mesh whose flat triangles cut off a sixteenth as much.
    let leak = never.tracer_volume_change.unwrap();
    assert!(sliding.slid_since.is_some() && leak < -1e-3, "{leak}");
    for shown in [sliding.volume_change.unwrap(), sliding.tracer_volume_change.unwrap()] {
        assert!(shown < 0.9 * leak, "{shown} is shown of a leak of {leak}");
    }
}
