//! Airfoils, SVG drawings, several outlines in one file, and points that are no outline.

use std::f64::consts::{PI, TAU};
use std::fs;

use ibscope::{Scene, Simulation};
use tempfile::TempDir;

use crate::common::{are_identical, changes};

pub const BOX: &str = "domain = { origin = [-4, -4], size = [8, 8], cells = [8, 8] }\nfluid.viscosity = 0.1\n\
    time = { step = 1e-3, end = 0 }\nbody = [{ file = 'shape.any', markers = 2000, stiffness = 0 }]";

pub fn folder_with(scene: &str, shape: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("scene.toml"), scene).unwrap();
    fs::write(folder.path().join("shape.any"), shape).unwrap();
    folder
}

pub fn open(shape: &str) -> Result<Simulation, String> {
    let scene = Scene::load(folder_with(BOX, shape).path().join("scene.toml"));
    scene.and_then(|scene| Simulation::new(&scene)).map_err(|error| error.to_string())
}

/// Checks the area of each body, and gives the warnings about the file. An arc of SVG is drawn as cubics, which
/// add 3e-4 to the area of a circle.
#[track_caller]
pub fn check_areas(shape: &str, exact: &[f64]) -> Vec<String> {
    let summary = open(shape).unwrap_or_else(|error| panic!("{shape}: {error}")).summary();
    let areas: Vec<f64> = summary.bodies.iter().map(|body| body.volume.unwrap().abs()).collect();
    let is_right = areas.len() == exact.len() && areas.iter().zip(exact).all(|(a, b)| (a / b - 1.0).abs() < 5e-4);
    assert!(is_right, "{shape}: {areas:?}");
    summary.warnings.into_iter().filter(|warning| warning.contains(".file")).collect()
}

fn rows(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    points.into_iter().map(|[x, y]| format!("{x:?} {y:?}\n")).collect()
}

fn regular(corners: u32, [x, y]: [f64; 2], radius: f64, phase: f64) -> Vec<[f64; 2]> {
    let angles = (0..corners).map(|corner| phase + TAU * f64::from(corner) / f64::from(corners));
    angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
}

#[test]
fn an_airfoil_has_its_area_in_either_layout_with_any_title_and_notes() {
    let (selig, upper, lower) = ("1 0\n.4 .07\n0 0\n.4 -.03\n1 0\n", "0 0\n.4 .07\n1 0\n", "0 0\n.4 -.03\n1 0\n");
    let layouts = [
        selig.to_owned(),
        format!("5\n{selig}"),
        format!("-2.0 3.0 -2.5 3.5\n{selig}"),
        format!("3. 3.\n\n{upper}\n{lower}"),
        format!("3 3\n{upper}{lower}"),
        format!("17.0 17.0\n{upper}\n{lower}"),
        format!("{upper}\n{lower}"),
        format!("Upper surface\n3\n{upper}Lower surface\n3\n{lower}"),
    ];
    let titles = ["", "K7 (mod)", "NACA 63(2)-415", "11% thick, 2,5 camber", "4412", "MH 32  8.7%", "X 1.5", "CLARK Y"];
    let notes = ["", "\nFrom a drawing", "Thickness: 10.0 %\n03/04/1999", "0.02 camber, not 0.03\n1.0 0.0 -> 1.0 0.1"];
    for (index, layout) in layouts.iter().enumerate() {
        for (more, title) in titles.iter().enumerate() {
            let text = format!("{title}\n{layout}{}", notes[(index + more) % notes.len()]);
            assert_eq!(check_areas(&text, &[0.05]), [""; 0], "{text}");
        }
    }
    let flap = "2 0\n1.7 0.05\n1.5 0\n1.7 -0.03\n2 0\n";
    check_areas(&format!("Wing and flap\n{selig}999.0 999.0\n{flap}"), &[0.05, 0.02]);
}

#[test]
fn outlines_are_told_apart_by_whatever_stands_between_them() {
    let (square, triangle) = ("0 0\n1 0\n1 1\n0 1\n", "2 0\n3 0\n2 1\n");
    for text in [
        format!("{square}\n{triangle}"),
        format!("{square}NaN NaN\n{triangle}"),
        format!("4\n{square}3\n{triangle}"),
        format!("2\n4\n{square}3\n{triangle}"),
        format!("Part 1\n{square}Part 2\n{triangle}"),
        format!("# box\n{square}# wedge\n{triangle}"),
        format!("{square}0 0\n{triangle}2 0"),
        "part,x,y\na,0,0\na,1,0\na,1,1\na,0,1\nb,2,0\nb,3,0\nb,2,1".to_owned(),
    ] {
        assert_eq!(check_areas(&text, &[1.0, 0.5]), [""; 0], "{text}");
    }
    // Blank lines within one outline.
    check_areas(&square.replace('\n', "\n\n"), &[1.0]);
    check_areas("0 0\n1 0\n2 0\n\n2 0\n2 1\n2 2\n\n2 2\n1 1\n0 0", &[2.0]);
}

#[test]
fn random_polygons_with_nothing_between_them_are_each_a_body() {
    let mut random = fastrand::Rng::with_seed(13);
    for _ in 0..40 {
        let (mut text, mut areas) = (String::new(), Vec::new());
        for place in 0..random.u8(1..4) {
            let (corners, radius) = (random.u32(12..80), 0.2 + 0.4 * random.f64());
            let mut points = regular(corners, [2.0 * f64::from(place) - 2.0, random.f64()], radius, TAU * random.f64());
            if random.bool() {
                points.reverse();
            }
            text += &rows(points);
            areas.push(f64::from(corners) / 2.0 * radius * radius * (TAU / f64::from(corners)).sin());
        }
        check_areas(&text, &areas);
    }
}

#[test]
fn two_disks_in_one_file_are_two_solids_in_a_run_a_saved_scene_and_a_checkpoint() {
    let stream = "domain = { origin = [-2, -3], size = [6, 6], cells = [48, 48], boundary = \
        { left = { velocity = [1, 0] }, right = 'outflow', bottom = 'slip', top = 'slip' } }\n\
        fluid = { viscosity = 0.05, velocity = [1, 0] }\ntime = { step = 'h/4', end = 0.5 }\n\
        probe = [{ at = [0.5, 0] }]\n[[body]]\nfile = 'shape.any'";
    let disks = [-1.0, 1.0].map(|y| rows(regular(256, [0.0, y], 0.5, 0.0))).concat();
    let folder = folder_with(stream, &format!("512\n{disks}"));
    let path = |name: &str| folder.path().join(name);
    let finished = |mut run: Simulation| run.run().map(|()| run).unwrap();
    let scene = Scene::load(path("scene.toml")).unwrap();
    let circles = "body=[{shape='circle',radius=0.5,center=[0,-1]},{shape='circle',radius=0.5,center=[0,1]}]";
    let [run, exact] =
        [&scene, &scene.with(&changes(circles)).unwrap()].map(|scene| finished(Simulation::new(scene).unwrap()));
    let [speed, exact] = [&run, &exact].map(|run| run.summary().probes[0].velocity[0]);
    assert!(exact > 1.2 && (speed / exact - 1.0).abs() < 1e-3, "{speed} {exact}");

    scene.save(path("saved.toml")).unwrap();
    let mut half = Simulation::new(&Scene::load(path("saved.toml")).unwrap()).unwrap();
    half.run_until(0.25).unwrap();
    half.save_checkpoint(path("half.ibck")).unwrap();
    fs::remove_file(path("shape.any")).unwrap();
    assert!(are_identical(&finished(Simulation::load_checkpoint(path("half.ibck")).unwrap()), &run));

    let one = Simulation::new(&scene.with(&changes("body.0=false")).unwrap()).unwrap().summary().bodies;
    assert!(one.len() == 1 && (one[0].center[1] - 1.0).abs() < 1e-9);
}

#[test]
fn a_row_of_totals_is_no_corner() {
    let sheet = "name,x,y\na,1,1\nb,2,1\nc,2,2\nd,1,2\n";
    assert!(check_areas(&format!("{sheet}Total,6,6\nMean,1.5,1.5"), &[1.0]).is_empty());
    assert!(check_areas(&format!("{sheet},6,6"), &[1.0])[0].contains("line 6 holds the sums"));
    // The ridge of this house is the sum of its other corners.
    check_areas("-1 1\n-1 0\n1 0\n1 1\n0 2", &[3.0]);
}

#[test]
fn points_that_are_no_simple_outline_are_named_as_such() {
    let lattice = |is_snaking: bool| {
        let place = |k: u8| [k / 6, if is_snaking && k / 6 % 2 == 1 { 5 - k % 6 } else { k % 6 }];
        rows((0..36).map(|k| place(k).map(|index| f64::from(index) / 5.0)))
    };
    let mut shuffled = regular(40, [0.0; 2], 1.0, 0.0);
    fastrand::Rng::with_seed(14).shuffle(&mut shuffled);
    for (text, words) in [
        (&lattice(false)[..], "36 points of the file fill a region"),
        (&lattice(true), "36 points of the file fill a region"),
        (&rows(shuffled), "no simple outline"),
        ("0 0\n3 3\n3 0\n0 1", "cross at (0.75, 0.75)"),
        ("0 0\n1 1\n2 2", "no area"),
        ("name,x,y\np,0,\nq,1,\nr,2,", "the column y is empty"),
        ("n,x,y\n1,0,\n2,1,\n3,5,", "the column y is empty"),
        ("Wing\n1 0\n.4 .07\n0 O\n.4 -.03\n1 0", "line 4"),
        ("6\n1 0\n.4 .07\n0 0\n.4 -.03", "counts 6 points"),
    ] {
        let message = open(text).map(drop).unwrap_err();
        assert!(message.contains("shape.any") && message.contains(words), "{message}");
    }
    let overlapping = "1 -0.0001\n.4 .07\n0 0\n.4 -.03\n1 0.0001";
    assert!(check_areas(overlapping, &[0.05 - 0.6e-4])[0].contains("by a sliver"));
    // A network takes any points.
    let folder = folder_with(&BOX.replace("markers = 2000", "shape = 'network'"), &lattice(false));
    let run = Simulation::new(&Scene::load(folder.path().join("scene.toml")).unwrap()).unwrap();
    assert_eq!(run.snapshot().markers().next().unwrap().len(), 36);
}

#[test]
fn the_shapes_of_svg_have_their_exact_areas() {
    let svg = |body: &str| format!("<?xml version='1.0'?>\n<svg xmlns='http://www.w3.org/2000/svg'>{body}</svg>");
    for (body, areas) in [
        ("<polygon points='0,0 2,0 2,1'/>", &[1.0][..]),
        ("<path d='m0 0h1v1h-1z m2 0l1 0 0 1z'/>", &[1.0, 0.5]),
        // A parabolic segment has two thirds of its control triangle.
        ("<path d='M0 0 Q1 3 2 0Z'/>", &[2.0]),
        ("<path d='M-1 0A1 1 0 0 0 1 0Z'/>", &[PI / 2.0]),
        ("<g transform='scale(2 1)'><circle r='.5' transform='translate(1)'/></g>", &[PI / 2.0]),
        ("<ellipse rx='2' ry='1' transform='rotate(30)'/>", &[TAU]),
        ("<rect width='100%' height='100%'/><rect width='3' height='2' rx='1' ry='.5'/>", &[4.0 + PI / 2.0]),
        ("<defs><rect id='a' width='1' height='2'/></defs><use href='#a'/><use href='#a' x='2'/>", &[2.0, 2.0]),
        ("<g style='display: none'><circle r='3'/></g><rect width='1' height='1'/>", &[1.0]),
    ] {
        assert_eq!(check_areas(&svg(body), areas), [""; 0], "{body}");
    }
    let labelled = svg("<rect y='1' width='1' height='1'/><text>A</text><path fill='none' d='M2 0h1v1'/>");
    assert!(check_areas(&labelled, &[1.0])[0].contains("open lines and text"));
    assert!((open(&labelled).unwrap().summary().bodies[0].center[1] + 1.5).abs() < 1e-9, "y points up");
    for (body, words) in [
        ("<text>A</text>", "no closed path"),
        ("\n<path d='M0 0 L1 0 L1 oops'/>", "line 3"),
        ("<polygon points='0,0 1,0 1,1 x,2'/>", "pairs of numbers"),
        ("<g id='a'><use href='#a'/></g>", "too many"),
        ("<g>", "not valid SVG"),
    ] {
        let message = open(&svg(body)).map(drop).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_file_opens_by_its_content_whatever_its_ending() {
    let folder = tempfile::tempdir().unwrap();
    let (square, svg) = ("4\n0 0\n2 0\n2 2\n0 2", "<svg><rect width='5' height='5'/></svg>");
    for (name, text) in [("a.body", square), ("a", square), ("a.svg", svg), ("a.xml", svg), ("a.txt", svg)] {
        fs::write(folder.path().join(name), text).unwrap();
        let scene = Scene::load(folder.path().join(name)).unwrap().with(&changes("body.0.markers=400")).unwrap();
        assert!((Simulation::new(&scene).unwrap().summary().bodies[0].volume.unwrap() - 0.36).abs() < 1e-12, "{name}");
    }
    fs::write(folder.path().join("a.scene"), "version = 1\nstep = 2\nend = 3\noops").unwrap();
    assert!(Scene::load(folder.path().join("a.scene")).unwrap_err().to_string().contains("not valid TOML"));
}
