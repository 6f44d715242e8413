//! What scenes accept, what they say when they refuse, and that saving loses nothing.

use std::collections::BTreeSet;

use super::settings::SETTINGS;
use super::*;
use crate::input::reader::line_at;
use crate::input::setting::{Range, Setting};

fn text_of(name: &str) -> &'static str {
    BUILT_IN.iter().find(|(known, _)| *known == name).unwrap().1
}

fn changes(list: &[&str]) -> Vec<Change> {
    list.iter().map(|change| change.parse().unwrap()).collect()
}

fn scene(name: &str, list: &[&str]) -> Scene {
    Scene::built_in(name).unwrap().with(&changes(list)).unwrap()
}

#[test]
fn a_mistake_is_reported_with_its_file_line_key_and_remedy() {
    for (good, bad, words) in [
        ("viscosity = 0.1", "viscocity = 0.1", "fluid.viscocity: unknown key. Did you mean `viscosity`?"),
        ("scheme = \"dfib\"", "scheme = \"ibmax\"", "unknown value `ibmax`. Did you mean `ibmac`?"),
        ("kernel = \"gauss6\"", "kernel = \"bspline2\"", "too rough for `dfib`"),
        ("[fluid]", "[fluids]", "Did you mean `fluid`?"),
        ("[[body]]", "[body]", "Start each entry with [[body]]"),
        ("radius = 0.25", "radius = -1", "body.0.radius: -1 is out of range. Use a number above 0"),
        ("radius = 0.25", "radii = [1, 2]", "`circle` has no such key"),
        ("markers = 402", "markers = 2.5", "a whole number"),
        ("cells = [128, 128]", "cells = [128, 64]", "cells must be square"),
        ("cells = [128, 128]", "cells = [100000, 100000]", "too large"),
        ("center = [0.5, 0.5]", "center = [0.5]", "a list of 2 numbers"),
        ("step = \"h/4\"", "step = \"h/four\"", "`four` is not known"),
        ("step = \"h/4\"", "step = nan", "finite"),
        ("step = \"h/4\"", "step = h/4", "not valid TOML"),
        ("version = 1", "version = 2", "Update ibscope"),
    ] {
        let text = text_of("circle").replacen(good, bad, 1);
        let line = line_at(&text, text.find(bad).unwrap());
        let message = Scene::parse("my.toml", &text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("my.toml, line {line}: ")) && message.contains(words), "{message}");
    }
}

#[test]
fn a_bad_event_or_comparison_is_refused_before_the_run() {
    for (addition, words) in [
        ("set = { \"coupling.sheme\" = \"ibmac\" }", "Did you mean `scheme`?"),
        ("set = { \"domain.cells\" = [64, 64] }", "cannot apply mid-run"),
        ("set = { grab = { body = 0, marker = 402, to = [0, 0] } }", "no marker 402"),
    ] {
        let text = format!("{}\n[[event]]\ntime = 0.5\n{addition}", text_of("circle"));
        let message = Scene::parse("my.toml", &text).unwrap_err().to_string();
        assert!(message.contains(&format!("line {}", text.lines().count())) && message.contains(words), "{message}");
    }
    let message = Scene::parse("my.toml", &text_of("leak").replace("\"ibmac\"", "\"ibmc\"")).unwrap_err().to_string();
    assert!(message.contains("line 4: compare.0") && message.contains("`ibmac`"), "{message}");
}

#[test]
fn a_bad_change_names_the_nearest_valid_one() {
    for (change, words) in [
        ("coupling.kernal=gauss6", "`kernel`"),
        ("parameters.tao=1", "`tau`"),
        ("body.3.markers=9", "`body` has 1 entries"),
        ("body.markers=9", "index"),
        ("time.step.x=1", "single value"),
        ("coupling.scheme=composite", "`gauss6` is no B-spline"),
    ] {
        let message = Scene::built_in("resonance").unwrap().with(&changes(&[change])).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn parameters_may_use_each_other_and_the_cell_size_in_any_order() {
    let text = text_of("circle").replace("[128, 128]", "[\"n\", \"n\"]").replace("\"h/4\"", "\"dt\"");
    let parameters = "[parameters]\ndt = \"h/k\"\nn = \"16*k\"\nk = 4\n";
    assert_eq!(Scene::parse("a", &format!("{text}{parameters}")).unwrap().config.setup.step, 1.0 / 256.0);
    assert!(Scene::parse("a", &format!("{text}{}", parameters.replace("k = 4", "k = \"n\""))).is_err());
}

#[test]
fn a_count_and_a_spacing_replace_each_other() {
    let markers = |scene: Scene| scene.config.setup.bodies[0].geometry.marker_count();
    assert_eq!(markers(scene("circle", &["body.0.spacing=h/4"])), 804);
    assert_eq!(markers(scene("circle", &["body.0.spacing=h/4", "body.0.markers=50"])), 50);
    assert_eq!(markers(scene("sphere", &["domain.cells=[128,128,128]", "body.0.spacing=h/2"])), 10_242);
}

/// `value` with each number or expression in it multiplied by `factor`.
fn scaled(value: &toml::Value, factor: f64) -> String {
    match value {
        toml::Value::Array(list) => {
            format!("[{}]", list.iter().map(|entry| scaled(entry, factor)).collect::<Vec<_>>().join(","))
        }
        toml::Value::String(text) => format!("'{factor}*({text})'"),
        number => format!("'{factor}*({number})'"),
    }
}

/// Values that a setting may accept in place of the `written` one.
fn values_to_try(setting: &Setting, written: Option<&toml::Value>) -> Vec<String> {
    let usual: &[&str] = match setting.range {
        Range::Choice(names) => {
            return names.iter().flat_map(|name| [name.to_string(), format!("['{name}']")]).collect();
        }
        Range::Text => &["words"],
        Range::Changes => &[],
        Range::Count(..) => &["2", "40"],
        Range::Positive | Range::NonNegative | Range::Between(..) => &["0.3", "2"],
        Range::Any => &["0.3", "[0.3,0.4]", "[0.3,0.4,0.5]", "wall"],
        Range::Rows => &[
            "[0.3,0.4]",
            "[[0,1]]",
            "[[0,1,1]]",
            "[[0,1,1,1]]",
            "[[0,1,2,1,0]]",
            "[[0,1,2,1,0,0]]",
            "[[0.3,0.4],[0.4,0.4]]",
        ],
    };
    let near = written.into_iter().flat_map(|value| [scaled(value, 1.01), scaled(value, 2.0)]);
    near.chain(usual.iter().map(ToString::to_string)).collect()
}

/// Whether the first new value of `setting` that `config` accepts needs a restart.
fn restarts(config: &Config, setting: &Setting) -> Option<bool> {
    let key = if setting.key == "parameters.*" {
        format!("parameters.{}", config.value("parameters")?.as_table()?.keys().next()?)
    } else {
        setting.key.replace('*', "0")
    };
    let old = &*config.setup;
    for value in values_to_try(setting, config.value(&key)) {
        let Ok(next) = config.after(&[Change::new(&key, value)]) else { continue };
        // Writing out the value that a key has by default changes nothing, and so shows nothing.
        let mut new = (*next.config.setup).clone();
        new.defaults.clone_from(&old.defaults);
        new.warnings.clone_from(&old.warnings);
        if !setting.needs_restart || new != *old {
            return Some(next.needs_restart);
        }
    }
    None
}

/// Every built-in scene, and some variants with keys that none of them has.
fn configs_to_change() -> Vec<Config> {
    let mut configs = Vec::new();
    for (name, _) in BUILT_IN {
        // Each change reads the surface again, which is slow for a fine one.
        let is_refined = text_of(name).contains("\nrefinements =");
        configs.push(scene(name, if is_refined { &["body.0.refinements=1"] } else { &[] }).config);
    }
    let triangle = "body=[{shape='polygon', points=[[0.2,0.2],[0.4,0.2],[0.3,0.4]]}]";
    let patch = "tracers=[{count=5, center=[0.5,0.5], radius=0.1}]";
    configs.push(scene("circle", &[triangle, patch, "caption=[{text='words'}]"]).config);
    configs.push(scene("leak", &["body.0.masses=[[0,1,1]]"]).config);
    configs.push(scene("sphere-wake", &["body.0.angle=t"]).config);
    configs
}

#[test]
fn each_setting_needs_a_restart_exactly_if_it_says_so() {
    // For these keys the declaration gives the usual case, and the scene and the value decide.
    let conditional = [
        // No restart, if only the velocity on a side changes.
        "domain.boundary",
        // A restart, if other markers carry the masses.
        "body.*.masses",
        // No restart for a circle on an unbounded grid.
        "body.*.angle",
        // A restart, if the body was not free before.
        "body.*.density",
    ];
    // No scene takes a new value for one of these alone: each needs other keys with it, or is no setting of a run.
    let untried = [
        "version",
        "compare",
        "scalar.equation",
        "body.*.triangles",
        "body.*.file",
        "body.*.outline",
        "body.*.remesh",
        "ib2d.",
        "event.",
        "stir.",
        "grab.",
        "paint.",
        "recover",
    ];
    let configs = configs_to_change();
    let mut wrong = Vec::new();
    for setting in &*SETTINGS {
        let outcomes: BTreeSet<bool> = configs.iter().filter_map(|config| restarts(config, setting)).collect();
        let expected = if conditional.contains(&setting.key) {
            BTreeSet::from([false, true])
        } else if untried.iter().any(|start| setting.key.starts_with(start)) {
            BTreeSet::new()
        } else {
            BTreeSet::from([setting.needs_restart])
        };
        if outcomes != expected {
            wrong.push((setting.key, outcomes));
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn saving_keeps_comments_and_leaves_an_unchanged_scene_as_it_was() {
    let text = format!("# Mine\n{}", text_of("circle").replace("viscosity = 0.1", "viscosity = 0.1 # like oil"));
    let scene = Scene::parse("a", &text).unwrap();
    assert_eq!(scene.to_toml(), text);
    assert_eq!(scene.with(&changes(&["fluid.viscosity=0.25"])).unwrap().to_toml(), text.replace("0.1 #", "0.25 #"));
}

#[test]
fn scenes_put_side_by_side_come_apart_again() {
    let event = "event.0={ time = 0.5, set = { 'body.0.stiffness' = 3 } }";
    let panes = [
        scene("circle", &["coupling.scheme=ibmac", event]),
        scene("circle", &["body.0.spacing=h", "time.stepper=rk2"]),
        scene("circle", &["probe.1=false", "body.0.stiffness=2"]),
    ];
    let saved = Scene::parse("saved", &Scene::side_by_side(&panes).unwrap().to_toml()).unwrap();
    for (pane, original) in saved.compared().unwrap().iter().zip(&panes) {
        assert_eq!((&pane.config.setup, &pane.events), (&original.config.setup, &original.events));
    }
}

#[test]
fn random_changes_are_refused_or_give_a_scene_that_saves_and_loads_equal() {
    let values = [
        "0",
        "1",
        "-1",
        "0.3",
        "16",
        "1e300",
        "inf",
        "false",
        "true",
        "h/2",
        "t",
        "x",
        "\"a\\\"\\n\"",
        "[]",
        "[16,16]",
        "[0.5,0.5,0.5]",
        "[[0,0],[1,0],[0,1]]",
        "{}",
        "{a=1}",
        "[{}]",
        "1979-05-27",
    ];
    let mut random = fastrand::Rng::with_seed(11);
    let mut accepted = 0;
    for _ in 0..220 {
        let mut scene = Scene::built_in(random.choice(BUILT_IN).unwrap().0).unwrap();
        for _ in 0..20 {
            let setting = random.choice(&*SETTINGS).unwrap();
            let key = setting.key.replace('*', ["0", "1", "tau"][random.usize(..3)]);
            let key =
                if random.u8(..8) == 0 { key.rsplit_once('.').map_or(&key[..], |(parent, _)| parent) } else { &key };
            let value = match setting.range {
                Range::Choice(names) if random.bool() => random.choice(names),
                _ => random.choice(&values),
            };
            let change = [Change::new(key, value.unwrap())];
            drop(scene.config.after(&change));
            if let Ok(changed) = scene.with(&change).and_then(|changed| changed.compared().map(|_| changed)) {
                assert_eq!(Scene::parse("saved", &changed.to_toml()).as_ref(), Ok(&changed), "{}", change[0]);
                scene = changed;
                accepted += 1;
            }
        }
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn damaged_text_is_read_or_refused_with_the_file_name() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..2000 {
        let mut text: Vec<char> = random.choice(BUILT_IN).unwrap().1.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text[at] = random.choice("[]{}\"=.,-e09 \né".chars().collect::<Vec<_>>()).unwrap();
        }
        if let Err(error) = Scene::parse("my.toml", &text.iter().collect::<String>()) {
            assert!(error.to_string().starts_with("my.toml"), "{error}");
        }
    }
}

#[test]
fn the_reference_describes_every_key() {
    let reference = include_str!("../../docs/scenes.md");
    for setting in &*SETTINGS {
        let key = setting.key.replace("parameters.*", "parameters.NAME").replace(".*", "");
        assert!(reference.contains(&format!("`{key}`")), "{key}");
    }
}
