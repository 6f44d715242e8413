//! Saving, opening and recording from the window, where the system has no file dialog.

use ibscope::{Scene, Simulation};

use crate::desktop::{Desktop, number};
use crate::pixels::{DFIB, IBMAC, Picture, decode, interrupt};
use crate::{LEAK, area_change};

#[test]
#[ignore = "needs Xvfb"]
fn unsaved_work_is_asked_about_and_its_scene_replays() {
    let desktop = Desktop::played(LEAK, &["time.end=0.5"]);
    desktop.click_along("Slider", "Viscosity", 0.7);
    desktop.control("Undo");
    desktop.key("space");
    let shown = desktop.until("the run to go on", |status| number(&status["time"]) == 1.0);
    desktop.key("ctrl+q");
    desktop.control("Save your changes?");
    desktop.click("Cancel");

    desktop.click("File");
    desktop.click("Save scene as");
    desktop.control("The system has no file dialog");
    desktop.enter("nowhere/mine");
    desktop.control("cannot write nowhere/mine.toml");
    desktop.key("ctrl+shift+s");
    desktop.enter("mine");
    desktop.control("Saved mine.toml");
    let saved = Scene::load(desktop.file("mine.toml")).unwrap();
    assert!(saved.to_toml().contains("fluid.viscosity"));
    let mut replay = Simulation::new(&saved.compared().unwrap()[0]).unwrap();
    replay.run().unwrap();
    assert_eq!(replay.summary().bodies[0].volume_change, Some(area_change(&shown, 0)));
    assert!({ desktop }.close_by(|desktop| desktop.last_key("ctrl+q")), "with nothing unsaved, it just closes");
}

#[test]
#[ignore = "needs Xvfb"]
fn a_checkpoint_opens_where_it_was_saved_and_a_truncated_one_is_refused() {
    let desktop = Desktop::played(LEAK, &["time.end=1"]);
    let saved = desktop.status();
    desktop.key("ctrl+k");
    desktop.enter("whole");
    desktop.control("Saved whole.ibck");
    std::fs::write(desktop.file("half.ibck"), &std::fs::read(desktop.file("whole.ibck")).unwrap()[..4000]).unwrap();
    desktop.click("Reset");
    desktop.until("the start", |status| status["time"] == 0.0);
    desktop.key("ctrl+o");
    desktop.enter("half.ibck");
    desktop.control("cannot read half.ibck: the checkpoint is truncated");
    desktop.key("ctrl+o");
    desktop.enter("whole.ibck");
    assert_eq!(
        area_change(&desktop.until("the saved moment", |status| status["time"] == 1.0), 0),
        area_change(&saved, 0)
    );
}

fn shows_both_membranes(frame: &Picture) -> bool {
    frame.size == [1280, 720]
        && frame.breadth([100.0, 200.0, 500.0, 420.0], IBMAC) > 150.0
        && frame.breadth([700.0, 200.0, 1100.0, 420.0], DFIB) > 150.0
}

#[test]
#[ignore = "needs Xvfb"]
fn the_record_button_makes_a_clip_and_a_still() {
    let desktop = Desktop::played(LEAK, &["time.end=1", "view.duration=0.2"]);
    for (name, count) in [("clip.gif", 6), ("still.png", 1)] {
        desktop.click("● Record");
        desktop.enter(name);
        desktop.control(&format!("Wrote {name}"));
        let frames = decode(&desktop.file(name));
        assert!(frames.len() == count && frames.iter().all(shows_both_membranes));
        assert!(frames[count - 1].blues([100.0, 200.0, 500.0, 420.0]) > 300);
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn a_cancelled_recording_leaves_nothing_and_closing_leaves_a_playable_file() {
    let name = if cfg!(feature = "mp4") { "clip.mp4" } else { "clip.gif" };
    let ways: [fn(&Desktop); 2] = [|desktop| desktop.last_key("ctrl+q"), |desktop| interrupt(&desktop.app.0)];
    for close in ways {
        let mut desktop = Desktop::open(LEAK, &["view.duration=600"], 1.0);
        let record = || {
            desktop.key("ctrl+r");
            desktop.enter(name);
            desktop.until("some frames", |status| status["recorded"].as_u64() >= Some(3));
        };
        record();
        desktop.click("Cancel");
        desktop.control("Nothing was recorded");
        assert!(!desktop.file(name).exists());
        record();
        assert!(desktop.close_by(close));
        let frames = decode(&desktop.file(name));
        assert!(frames.len() >= 3 && frames.iter().all(shows_both_membranes));
    }
}
