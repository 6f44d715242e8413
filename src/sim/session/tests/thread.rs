//! The solver's thread plays, stops, reports and takes its commands in order.

use std::sync::Arc;
use std::time::Instant;

use super::*;
use crate::scene::editing::adding::NewBody;
use crate::scene::editing::gestures::Figure;
use crate::scene::editing::request::EditRequest;
use crate::sim::session::document::Format;
use crate::sim::session::file_link::{FileLink, Task};
use crate::sim::session::worker::{Command, Edit, Link, Report};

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
