//! A session adds nothing to its runs: whatever way a pane gets to a moment, it has the bits of a plain run.

mod saving;
mod thread;

use super::*;
use crate::observe::snapshot::Request;

const STIR: &str = "stir = { at = [0.3, 0.5], velocity = [1, 0.5], radius = 0.1 }";
const GRAB: &str = "grab = { body = 0, marker = 0, to = [0.9, 0.5] }";
const BUBBLE: &str = "body.1 = { shape = 'circle', center = [0.1, 0.1], radius = 0.07, stiffness = 20 }";

/// Two schemes side by side for 1000 steps.
fn scene() -> Scene {
    let text = r#"
        compare = [{ "coupling.scheme" = "ibmac" }, { "coupling.scheme" = "dfib" }]
        domain = { size = [1, 1], cells = [16, 16] }
        fluid = { viscosity = 0.05 }
        time = { step = 1e-3, end = 1 }
        coupling = { kernel = "bspline4" }
        body = [{ shape = "ellipse", center = [0.5, 0.5], radii = [0.3, 0.2], markers = 48, stiffness = 20 }]
    "#;
    Scene::parse("test", text).unwrap()
}

fn session() -> Session {
    Session::new(&scene()).unwrap()
}

fn change(text: &str) -> Vec<Change> {
    vec![text.parse().unwrap()]
}

impl Session {
    fn go_to(&mut self, time: f64) {
        self.seek(time).unwrap();
        self.arrive();
    }

    fn arrive(&mut self) {
        while self.work() > 0 {
            self.sample();
        }
    }

    fn set(&mut self, text: &str) {
        self.edit(Intent::Own, |_, _| change(text)).unwrap();
    }

    fn set_in(&mut self, only: usize, text: &str) {
        self.edit(Intent::Own, |pane, _| if pane == only { change(text) } else { Vec::new() }).unwrap();
    }

    fn states(&self) -> Vec<State> {
        self.panes.iter().map(|pane| state(&pane.run)).collect()
    }

    fn picture(&mut self) -> Frame {
        self.frame(&Request::default())
    }
}

type State = (f64, f64, Vec<Vec<[f64; 3]>>);

fn state(run: &Simulation) -> State {
    (run.time(), run.summary().kinetic_energy, run.snapshot().markers().map(<[_]>::to_vec).collect())
}

/// The state of each of a scene's runs at `time`, with no session.
fn plain(scene: &Scene, time: f64) -> Vec<State> {
    let play = |scene: &Scene| {
        let mut run = Simulation::new(scene).unwrap();
        run.run_until(time).unwrap();
        state(&run)
    };
    scene.compared().unwrap().iter().map(play).collect()
}

#[test]
fn panes_with_different_steps_keep_within_a_step_of_each_other() {
    let mut session = session();
    session.set_in(0, "time.step = 3e-4");
    while session.tick() {
        session.arrive();
        let [first, second] = [0, 1].map(|pane| session.panes[pane].run.time());
        assert!((first - second).abs() < 1.001e-3, "{first} and {second}");
    }
    assert_eq!(session.states(), plain(&session.scene(session.view()).unwrap(), 1.0));
    assert!(session.panes.iter().all(|pane| pane.run.time() == 1.0));
}

#[test]
fn a_new_pane_goes_on_from_the_state_of_the_last() {
    let mut session = session();
    session.go_to(0.3);
    session.add_pane(&[]).unwrap();
    session.add_pane(&change("coupling.kernel = peskin4")).unwrap();
    assert!(session.add_pane(&[]).is_err());
    assert_eq!(session.states()[3], session.states()[1]);
    session.go_to(0.5);
    let states = session.states();
    assert_eq!(states[2], states[1]);
    assert_ne!(states[3], states[1]);
    let subtitles: Vec<_> = session.picture().panes.into_iter().map(|pane| pane.subtitle).collect();
    assert_eq!(subtitles, ["bspline4", "bspline4", "bspline4", "peskin4"]);
}

#[test]
fn rewinding_returns_to_the_same_bits_and_replays_later_changes() {
    let mut session = session();
    session.go_to(0.25);
    let early = session.states();
    session.go_to(0.4);
    session.set(STIR);
    session.go_to(0.8);
    let late = session.states();
    session.seek(0.25).unwrap();
    assert!(session.time() > 0.1, "it starts from a saved state, and not from zero");
    session.arrive();
    assert_eq!(session.states(), early);
    session.go_to(0.0);
    session.go_to(0.8);
    assert_eq!(session.states(), late);
}

#[test]
fn rewinding_takes_back_what_a_script_has_accumulated() {
    let text = r#"
        domain = { size = [1, 1], cells = [16, 16] }
        fluid = { viscosity = 0.05 }
        time = { step = 1e-3, end = 1 }
        body = [{ shape = "network", points = [[0.3, 0.5], [0.35, 0.5]], targets = [["all", 5]] }]

        [ib2d]
        ds = 0.03125
        scripts = ["update_target"]

        [[ib2d.file]]
        name = "update_Target_Point_Positions.m"
        text = "function rows = pull(dt, t, rows)\nrows(:, 2) = rows(:, 2) + 0.2 * dt;"
    "#;
    let scene = Scene::parse("test", text).unwrap();
    let mut session = Session::new(&scene).unwrap();
    session.go_to(0.8);
    assert!(session.states()[0].2[0][0][0] > 0.4, "the script has pulled the markers along");
    session.seek(0.5).unwrap();
    assert!(session.time() > 0.1, "it starts from a saved state, and not from zero");
    session.arrive();
    assert_eq!(session.states(), plain(&scene, 0.5));
}

#[test]
fn an_edit_after_a_rewind_drops_the_future_of_every_pane() {
    let mut session = session();
    session.go_to(0.4);
    session.set(STIR);
    session.go_to(0.9);
    session.go_to(0.2);
    session.set_in(0, "fluid.viscosity = 0.1");
    let frame = session.picture();
    assert_eq!((frame.horizon, &frame.panes[0].marks[..]), (frame.time, &[frame.time][..]));
    assert!(frame.panes.iter().flat_map(|pane| &pane.series).all(|sample| sample.summary.time <= frame.time));
    assert_eq!(frame.panes[0].subtitle, "bspline4, μ = 0.1");
    session.go_to(0.9);
    assert_eq!(session.states()[1], plain(&scene(), 0.9)[1]);
}

#[test]
fn branching_in_the_middle_of_a_grab_lets_go() {
    let mut session = session();
    session.set(GRAB);
    session.go_to(0.3);
    session.set("grab = false");
    session.go_to(0.15);
    assert!(session.picture().panes[0].snapshot.held.is_some());
    session.branch().unwrap();
    assert!(session.picture().panes.iter().all(|pane| pane.snapshot.held.is_none()));
}

#[test]
fn undo_takes_back_each_kind_of_edit_in_turn() {
    let edits: [fn(&mut Session); 7] = [
        |session| session.set(BUBBLE),
        |session| {
            session.set(STIR);
            session.aim(session.time() + 0.05);
            session.arrive();
            session.edit(Intent::Continued, |_, _| change(STIR)).unwrap();
        },
        |session| session.add_pane(&change("coupling.scheme = composite")).unwrap(),
        |session| session.remove_pane(0),
        |session| session.set("body.0 = false"),
        |session| session.set("domain.cells = [24, 24]"),
        |session| session.reset().unwrap(),
    ];
    let mut session = session();
    let mut before = Vec::new();
    for edit in edits {
        session.go_to(session.time() + 0.12);
        before.push((session.states(), session.revision));
        edit(&mut session);
    }
    for expected in before.into_iter().rev() {
        session.undo().unwrap();
        session.arrive();
        assert_eq!((session.states(), session.revision), expected);
    }
    assert!(!session.picture().can_undo);
    session.go_to(1.0);
    assert_eq!(session.states(), plain(&scene(), 1.0));
}

#[test]
fn redo_returns_to_each_undone_moment_whatever_was_played_in_between() {
    let edits: [fn(&mut Session); 5] = [
        |session| session.set(STIR),
        |session| session.add_pane(&change("coupling.scheme = composite")).unwrap(),
        |session| session.remove_pane(0),
        |session| session.set("domain.cells = [24, 24]"),
        |session| session.set(BUBBLE),
    ];
    let mut session = session();
    let mut after = Vec::new();
    for edit in edits {
        edit(&mut session);
        session.go_to(session.time() + 0.25);
        after.push((session.states(), session.revision));
    }
    // Each undo comes before the panes have arrived at the goal of the last one.
    for _ in edits {
        session.undo().unwrap();
    }
    for expected in &after {
        // Playing on saves states of the run without the edit.
        session.go_to(1.0);
        assert!(session.picture().can_redo);
        session.redo().unwrap();
        session.arrive();
        assert_eq!(&(session.states(), session.revision), expected);
    }
    assert!(!session.picture().can_redo);

    session.undo().unwrap();
    session.arrive();
    assert_eq!(session.states(), after[3].0, "an edit that was redone can be undone again");
    session.set(STIR);
    assert!(!session.picture().can_redo, "a new edit takes the place of the undone one");
}

#[test]
fn a_title_and_a_description_hold_from_time_zero_and_keep_the_future() {
    let mut session = session();
    session.go_to(0.5);
    session.set(STIR);
    session.go_to(0.45);
    session.reword(Change::of("title", "Mine")).unwrap();
    session.reword(Change::of("description", "Look.")).unwrap();
    session.go_to(0.3);
    let frame = session.picture();
    assert_eq!([frame.title, frame.description], ["Mine", "Look."]);
    let saved = session.scene(session.view()).unwrap();
    assert_eq!((saved.title(), saved.events.len()), ("Mine", 1));
    session.undo().unwrap();
    let frame = session.picture();
    assert_eq!([frame.title, frame.description], ["Mine", ""]);
}

#[test]
fn a_change_that_one_pane_refuses_reaches_none() {
    let mut session = session();
    session.go_to(0.1);
    let error = session.edit(Intent::Own, |_, _| change("coupling.kernel = bspline2")).unwrap_err();
    assert!(error.to_string().contains("too rough"), "{error}");
    assert!(!session.picture().can_undo);
    session.go_to(0.3);
    assert_eq!(session.states(), plain(&scene(), 0.3));
}

#[test]
fn a_new_grid_in_one_pane_starts_all_of_them_again() {
    let mut session = session();
    session.go_to(0.3);
    session.set_in(1, "domain.cells = [24, 24]");
    let frame = session.picture();
    assert!(frame.panes.iter().all(|pane| pane.snapshot.time == 0.0));
    assert_eq!(frame.panes[1].subtitle, "bspline4, N = 24 × 24");
}

#[test]
fn the_history_keeps_within_its_budget_and_still_covers_the_run() {
    let mut session = Session::new(&scene().with(&change("time.end = 5")).unwrap()).unwrap();
    session.budget = 2 * 6 * session.panes[0].run.saved_state().bytes();
    while session.tick() {
        session.arrive();
        assert!(session.panes.iter().map(|pane| pane.history.bytes()).sum::<usize>() <= session.budget);
    }
    for time in [2.0, 3.5, 4.9] {
        assert!(session.panes[0].history.before(time).is_some_and(|state| time - state.time() < 2.0));
    }
    session.go_to(0.9);
    assert_eq!(session.states(), plain(&scene(), 0.9));
}

#[test]
fn other_panes_carry_on_past_an_unstable_one_and_its_retry_catches_up() {
    let mut session = session();
    session.go_to(0.1);
    session.set_in(0, "time.step = 0.03");
    session.go_to(0.9);
    let Some(Error::Unstable(failure)) = session.picture().panes[0].trouble.clone() else { panic!("it stayed stable") };
    assert_eq!(session.states()[1], plain(&scene(), 0.9)[1]);
    assert_eq!(session.panes[0].run.time(), failure.time);
    session.set_in(0, &format!("time.step = {}", failure.suggested_step));
    session.arrive();
    assert!(session.panes[0].trouble().is_none() && session.panes[0].run.has_reached(0.9));
}

#[test]
fn more_runs_than_panes_are_refused_with_the_remedy() {
    let five = scene().with(&change("compare = [{}, {}, {}, {}, {}]")).unwrap();
    assert!(Session::new(&five).is_err_and(|error| error.to_string().contains("ibscope compare")));
}

#[test]
fn panes_on_threads_of_their_own_keep_together_and_have_the_bits_of_plain_runs() {
    let text = r#"
        compare = [{ "time.step" = 1e-3 }, { "time.step" = 3e-4 }, { "coupling.scheme" = "ibmac" }]
        domain = { size = [1, 1], cells = [256, 256] }
        fluid = { viscosity = 0.05 }
        time = { step = 5e-4, end = 1 }
        body = [{ shape = "ellipse", center = [0.5, 0.5], radii = [0.3, 0.2], stiffness = 0.1 }]
    "#;
    let scene = Scene::parse("test", text).unwrap();
    let mut session = Session::new(&scene).unwrap();
    session.aim(0.012);
    while session.work() > 0 {
        assert!(session.panes.iter().all(|pane| pane.run.time() < session.time() + 1.3e-3));
    }
    assert_eq!(session.states(), plain(&scene, 0.012));
}

#[test]
fn a_removed_group_of_tracers_leaves_the_others_where_they_are() {
    let groups = "tracers = [{ points = [[0.1, 0.1]] }, { points = [[0.3, 0.4]] }]";
    let tracers = |event: &str| {
        let scene = scene().with(&[change(groups), change(event)].concat()).unwrap();
        let mut run = Simulation::new(&scene).unwrap();
        run.run_until(0.2).unwrap();
        run.snapshot().tracers
    };
    let both = tracers("event = []");
    assert_eq!(tracers("event = [{ time = 0.1, set = { tracers.0 = false } }]"), both[1..]);
}

#[test]
fn an_event_that_sets_the_duration_changes_the_pace_of_a_clip() {
    let slower = change("event.0 = { time = 0.5, set = { view.duration = 60 } }");
    let pacing = Session::new(&scene().with(&slower).unwrap()).unwrap().pacing(1.0);
    // Half of the run at the pace of 20 seconds, and half at that of 60.
    assert_eq!(pacing.seconds(), 40.0);
    assert_eq!([0.125, 0.25, 0.625, 1.0].map(|progress| pacing.time_at(progress)), [0.25, 0.5, 0.75, 1.0]);
}
