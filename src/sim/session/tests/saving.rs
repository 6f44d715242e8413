//! A saved scene or checkpoint holds what the session showed.

use super::*;
use crate::sim::session::document::Format;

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
