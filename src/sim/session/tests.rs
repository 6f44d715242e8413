//! A session adds nothing to its runs: whatever way a pane gets to a moment, it has the bits of a plain run.

use std::sync::Arc;
use std::time::Instant;

use super::document::Format;
use super::file_link::{FileLink, Task};
use super::worker::{Command, Edit, Link, Report};
use super::*;
use crate::observe::snapshot::Request;
use crate::scene::editing::adding::NewBody;
use crate::scene::editing::gestures::Figure;
use crate::scene::editing::request::EditRequest;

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
fn the_saved_scene_replays_every_pane_bit_for_bit_with_the_view() {
    let mut session = session();
    for (index, text) in
        [STIR, BUBBLE, GRAB, "grab = false", "time.step = 7e-4", "body.0 = false"].into_iter().enumerate()
    {
        session.go_to(0.1 * (index + 1) as f64);
        session.set(text);
    }
    session.set_in(0, "coupling.scheme = collocated");
    session.add_pane(&change("coupling.kernel = gauss6")).unwrap();
    session.go_to(1.0);
    session.extend().unwrap();
    session.go_to(2.0);
    let view = View { zoom: 2.5, ..session.view().clone() };
    let saved = Scene::parse("saved", &session.scene(&view).unwrap().to_toml()).unwrap();
    assert_eq!(session.time(), 2.0);
    assert_eq!(plain(&saved, f64::INFINITY), session.states());
    let reopened = Session::new(&saved).unwrap();
    assert_eq!((reopened.view(), reopened.end()), (&view, 2.0));
}

#[test]
fn a_checkpoint_continues_and_rewinds_every_pane_bit_for_bit() {
    let mut session = session();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("both.ibck");
    let view = View { zoom: 2.5, ..session.view().clone() };
    session.go_to(0.2);
    session.set(STIR);
    session.go_to(0.4);
    session.document(Format::Checkpoint, &view).unwrap().write(&path).unwrap();
    let mut loaded = Session::open(&path, &[]).unwrap();
    assert_eq!((loaded.time(), loaded.view()), (session.time(), &view));
    for time in [0.7, 0.3] {
        session.go_to(time);
        loaded.go_to(time);
        assert_eq!(loaded.states(), session.states());
    }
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
fn the_worker_plays_to_the_end_and_reports_a_refusal() {
    let this_thread = std::thread::current();
    let mut link = Link::start(session(), Arc::new(move || this_thread.unpark())).unwrap();
    link.send(Command::Edit(Intent::Own, Edit::All(EditRequest::set("fluid.viscosity", -1))));
    link.send(Command::Pace(f64::INFINITY));
    link.send(Command::Play);
    let mut reports = Vec::new();
    let started = Instant::now();
    let last = loop {
        assert!(started.elapsed().as_secs() < 120, "the worker never finished");
        std::thread::park_timeout(Duration::from_secs(1));
        let news = link.take();
        reports.extend(news.reports);
        let Some((frame, playback)) = news.frame else { continue };
        assert_eq!(frame.panes[0].snapshot.time, frame.panes[1].snapshot.time);
        if link.is_settled(&playback) && !playback.is_playing {
            break frame;
        }
    };
    assert!(matches!(&reports[..], [Report::Failed(error)] if error.to_string().contains("fluid.viscosity")));
    assert_eq!(last.panes[1].snapshot.markers().next().unwrap(), plain(&scene(), 1.0)[1].2[0]);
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
fn what_is_built_at_time_zero_is_saved_as_the_set_up_and_what_differs_as_compare() {
    let empty = "domain = { size = [2, 1], cells = [32, 16], boundary = { left = { velocity = [1, 0] }, right = 'outflow', \
                 top = 'wall', bottom = 'wall' } }\nfluid.viscosity = 0.05\ntime = { step = 5e-3, end = 0.2 }\ncoupling.scheme = 'dfib'";
    let mut session = Session::new(&Scene::parse("new", empty).unwrap()).unwrap();
    session.set("body.0 = { kind = 'solid', shape = 'circle', center = [1.4, 0.5], radius = 0.2 }");
    session.add_pane(&change("coupling.scheme = ibmac")).unwrap();
    session.set("body.1 = { kind = 'membrane', shape = 'circle', center = [0.5, 0.5], radius = 0.2, stiffness = 0.2 }");
    session.go_to(0.1);
    session.set(STIR);
    session.set_in(1, "fluid.viscosity = 0.1");
    session.go_to(0.2);
    let text = session.scene(session.view()).unwrap().to_toml();
    let saved = Scene::parse("saved", &text).unwrap();
    assert_eq!(text.matches("[[body]]").count(), 2, "{text}");
    assert!(text.contains(r#"compare = [{ "coupling.scheme" = "dfib" }, { "coupling.scheme" = "ibmac" }]"#), "{text}");
    assert_eq!(saved.events.iter().map(|event| event.pane).collect::<Vec<_>>(), [None, Some(1)]);
    assert_eq!(plain(&saved, 0.2), session.states());
    let mut alone = Simulation::new(&saved).unwrap();
    alone.run().unwrap();
    assert_eq!(state(&alone), session.states()[0]);
}

#[test]
fn a_reset_makes_the_events_of_time_zero_part_of_the_set_up() {
    let event = format!("event.0 = {{ time = 0, set = {{ {} }} }}", BUBBLE.replacen("body.1", "'body.1'", 1));
    let mut session = Session::new(&scene().with(&change(&event)).unwrap()).unwrap();
    session.go_to(0.1);
    session.reset().unwrap();
    let saved = session.scene(session.view()).unwrap();
    assert!(saved.events.is_empty() && saved.config.setup.bodies.len() == 2);
}

#[test]
fn a_field_that_only_a_later_body_brings_does_not_keep_a_session_from_being_saved() {
    let mut session = session();
    session.go_to(0.1);
    session.set("body.1 = { kind = 'solid', shape = 'circle', center = [0.1, 0.1], radius = 0.08 }");
    let view = View { field: Quantity::GridDivergence, zoom: 2.0, ..session.view().clone() };
    assert_eq!(Scene::parse("saved", &session.scene(&view).unwrap().to_toml()).unwrap().config.view.zoom, 2.0);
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

/// Waits for a frame that shows every command so far, with playback at rest.
fn frame_at_rest(link: &Link) -> Frame {
    let started = Instant::now();
    loop {
        assert!(started.elapsed().as_secs() < 120, "the worker never came to rest");
        std::thread::park_timeout(Duration::from_millis(100));
        match link.take().frame {
            Some((frame, playback)) if link.is_settled(&playback) && !playback.is_playing => return frame,
            _ => {}
        }
    }
}

#[test]
fn playback_that_an_instability_has_stopped_always_says_why_and_goes_on_when_the_cause_is_taken_back() {
    let this_thread = std::thread::current();
    let mut link = Link::start(session(), Arc::new(move || this_thread.unpark())).unwrap();
    let set_step = |step: f64| Command::Edit(Intent::Own, Edit::All(EditRequest::set("time.step", step)));
    link.send(Command::Pace(f64::INFINITY));
    link.send(set_step(0.03));
    link.send(Command::Play);
    for step in [0.04, 0.05, 1e-3] {
        assert!(frame_at_rest(&link).panes.iter().all(|pane| matches!(pane.trouble, Some(Error::Unstable(_)))));
        link.send(set_step(step));
    }
    let last = frame_at_rest(&link);
    assert!(last.time == 1.0 && last.panes.iter().all(|pane| pane.trouble.is_none()));
}

/// Asks for all `tasks` at once. Gives what happened, in order, and the frame that shows the effect of them all.
fn carry_out(tasks: impl IntoIterator<Item = Task>) -> (Vec<&'static str>, Frame) {
    let this_thread = std::thread::current();
    let mut link = FileLink::start(session(), Arc::new(move || this_thread.unpark())).unwrap();
    tasks.into_iter().for_each(|task| link.ask(task));
    let started = Instant::now();
    let mut events = Vec::new();
    let mut latest = None;
    loop {
        std::thread::park_timeout(Duration::from_secs(120));
        assert!(started.elapsed().as_secs() < 120, "the window was never woken");
        let (news, saved) = link.take();
        events.extend(news.reports.iter().map(|report| match report {
            Report::Opened(_) => "opened",
            Report::Failed(_) => "failed",
            _ => "other",
        }));
        events.extend(saved.map(|_| "saved"));
        latest = news.frame.or(latest);
        if let Some((frame, _)) = latest.take_if(|(_, playback)| link.is_settled(playback)) {
            return (events, frame);
        }
    }
}

fn own_edit(edit: Edit) -> Task {
    Task::Send(Command::Edit(Intent::Own, edit))
}

#[test]
fn quick_strokes_each_get_the_next_index_of_their_own_pane() {
    let circle = |x| EditRequest::Shape {
        new: NewBody::Membrane,
        figure: Figure::Circle,
        ends: [Vector([x, 0.1, 0.0]), Vector([x, 0.17, 0.0])],
        axes: [0, 1].map(Vector::along),
    };
    let edits = [Edit::Panes(vec![(1, circle(0.1))]), Edit::All(circle(0.5)), Edit::All(circle(0.9))];
    let (events, frame) = carry_out(edits.map(own_edit));
    assert!(events.is_empty());
    assert_eq!([0, 1].map(|pane| frame.panes[pane].config.setup.bodies.len()), [3, 4]);
}

#[test]
fn saves_opens_and_edits_take_effect_in_the_order_in_which_they_were_asked() {
    let folder = tempfile::tempdir().unwrap();
    let view = session().view().clone();
    let probe = |x| own_edit(Edit::All(EditRequest::Probe(Vector([x, 0.5, 0.0]))));
    for (name, format) in [("run.toml", Format::Scene), ("run.ibck", Format::Checkpoint)] {
        let path = folder.path().join(name);
        let (events, frame) = carry_out([
            probe(0.1),
            Task::Open(path.clone(), Vec::new()),
            Task::Save(folder.path().to_owned(), format, view.clone()),
            Task::Save(path.clone(), format, view.clone()),
            probe(0.2),
            Task::Open(path, Vec::new()),
            probe(0.3),
        ]);
        assert_eq!(events, ["failed", "failed", "saved", "opened"]);
        assert_eq!(frame.config().setup.probes.iter().map(|probe| probe[0]).collect::<Vec<_>>(), [0.1, 0.3]);
    }
}
