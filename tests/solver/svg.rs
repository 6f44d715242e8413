//! An SVG file gives the outlines that a browser draws, and saved runs keep theirs.

use std::f64::consts::PI;
use std::fs;

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes};
use crate::outlines::{BOX, check_areas, folder_with, open};

const PAGE: &str = "viewBox='0 0 3 3'";
const DISK: &str = "<circle cx='1' cy='1' r='1'/>";

fn svg(attributes: &str, body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' {attributes}>{body}</svg>")
}

#[test]
fn what_a_browser_does_not_show_as_a_closed_shape_is_left_out_with_a_note() {
    for body in [
        "<rect width='3' height='3' fill='white'/>DISK",
        "<path d='M0 0H3V3H0z' fill='navy'/>DISK",
        "<rect width='3' height='3' fill='none' stroke='none'/>DISK",
        "<rect width='2' height='1' fill-opacity='0'/>DISK",
        "<rect width='2' height='1' fill='transparent'/>DISK",
        "<g opacity='0'><rect width='2' height='1'/></g>DISK",
        "<style>.off { display: none }</style>DISK<g class='off'><rect width='2' height='1'/></g>",
        "<style>.line { fill: none; stroke: red }</style>DISK<path class='line' d='M0 2Q1 3 2 2'/>",
        "<defs><path id='a' d='M0 2Q1 3 2 2'/></defs>DISK<use href='#a' fill='none' stroke='red'/>",
        "<switch>DISK<rect width='2' height='1'/></switch>",
    ] {
        let notes = check_areas(&svg(PAGE, &body.replace("DISK", DISK)), &[PI]).concat();
        assert!(notes.contains("without 1 of its 2 outlines"), "{body}: {notes}");
    }
    // A rectangle as large as the page is a body if it has a border, or is all that there is.
    check_areas(&svg(PAGE, "<rect width='3' height='3'/>"), &[9.0]);
    check_areas(
        &svg(PAGE, "<rect width='3' height='3' fill='none' stroke='red'/><circle cx='2' cy='2' r='.5'/>"),
        &[9.0, PI / 4.0],
    );
}

#[test]
fn styles_and_viewports_move_shapes_and_the_units_stay_those_of_the_view_box() {
    for (attributes, body, area, center) in [
        ("viewBox='-5 -7 20 20' width='8cm' height='3cm'", DISK, PI, [1.0, -1.0]),
        ("viewBox='0 0 3 3' width='60' height='30' preserveAspectRatio='none'", DISK, 2.0 * PI, [2.0, -1.0]),
        (PAGE, "<circle cx='1' cy='1' r='1' style='transform: scale(1, 0.5)'/>", PI / 2.0, [1.0, -0.5]),
        (PAGE, "<style>circle { transform: rotate(90deg) translate(2px, 0) }</style><circle r='1'/>", PI, [0.0, -2.0]),
        (PAGE, "<svg viewBox='0 0 6 6'><rect width='2' height='4'/></svg>", 2.0, [0.5, -1.0]),
        (PAGE, "<rect width='50%' height='1'/>", 1.5, [0.75, -0.5]),
    ] {
        let text = svg(attributes, body);
        assert_eq!(check_areas(&text, &[area]), [""; 0], "{text}");
        let found = &open(&text).unwrap().summary().bodies[0].center;
        assert!((found[0] - center[0]).hypot(found[1] - center[1]) < 1e-4, "{text}: {found:?}");
    }
}

#[test]
fn strokes_that_meet_end_to_end_are_one_outline() {
    let strokes = |body: &str| svg(PAGE, &format!("<g fill='none' stroke='black'>{body}</g>"));
    let triangle = "<line x2='2'/><line y2='1'/><polyline points='0,1 2,0.00001'/>";
    assert_eq!(check_areas(&strokes("<path d='M0 0H2'/><path d='M2 0Q1 3 0 0'/>"), &[2.0]), [""; 0]);
    assert_eq!(check_areas(&strokes(triangle), &[1.0]), [""; 0]);
    assert!(check_areas(&strokes(&format!("<path d='M0 2H2'/>{triangle}")), &[1.0])[0].contains("open lines"));
    assert!(
        open(&strokes("<path d='M0 0H2'/><path d='M2 0Q1 3 0 .1'/>")).map(drop).unwrap_err().contains("open lines")
    );
}

#[test]
fn what_is_no_outline_gets_a_note_and_no_other_file_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("other.svg");
    fs::write(&other, svg(PAGE, "<rect width='1' height='1'/>")).unwrap();
    let square = "<rect width='1' height='1'/>";
    for (body, words) in [
        (format!("<image href='{}' width='3' height='3'/>{DISK}", other.display()), "images"),
        (format!("<clipPath id='a'>{square}</clipPath><g clip-path='url(#a)'>{DISK}</g>"), "clipping"),
        (format!("<mask id='a'>{square}</mask><g mask='url(#a)'>{DISK}</g>"), "masks"),
        (
            format!("<marker id='a'>{square}</marker>{DISK}<line x2='2' stroke='red' marker-end='url(#a)'/>"),
            "arrowheads",
        ),
        (format!("<g style='transform: rotate(0.5turn)'>{DISK}</g>"), "CSS transforms"),
    ] {
        assert!(check_areas(&svg(PAGE, &body), &[PI]).concat().contains(words), "{body}");
    }
}

#[test]
fn an_outline_keeps_its_number_and_its_digits_beside_a_background() {
    let shapes = "<rect width='3' height='3' fill='white'/><polygon points='0.123456789012,0 1,0 1,1'/>\
        <circle cx='2' cy='2' r='.5'/>";
    let start = |keys: &str| {
        let folder = folder_with(&BOX.replace("stiffness", &format!("{keys} stiffness")), &svg(PAGE, shapes));
        Simulation::new(&Scene::load(folder.path().join("scene.toml")).unwrap()).unwrap()
    };
    assert_eq!(start("").snapshot().markers().next().unwrap()[0][0], 0.123456789012);
    let circle = start("outline = 2, center = [0, 0],");
    let radius = |marker: &[f64; 3]| (marker[0] - 0.5).hypot(marker[1] + 0.5);
    assert!(circle.snapshot().markers().flatten().all(|marker| (radius(marker) / 0.5 - 1.0).abs() < 4e-5));
    let page = start("outline = 0,").summary();
    assert!((page.bodies[0].volume.unwrap().abs() - 9.0).abs() < 1e-9 && page.warnings.concat().contains("no body"));

    // By itself, what the drawing shows is in the middle of the box.
    let folder = folder_with(
        "",
        &svg(
            "viewBox='0 0 9 9'",
            &format!("<rect width='9' height='9' fill='white'/>{DISK}<circle cx='5' cy='1' r='1'/>"),
        ),
    );
    let bodies = Simulation::new(&Scene::load(folder.path().join("shape.any")).unwrap()).unwrap().summary().bodies;
    assert_eq!(bodies.len(), 2);
    assert!(bodies.iter().zip([0.3, 0.7]).all(|(body, x)| (body.center[0] - x).hypot(body.center[1] - 0.5) < 1e-4));
}

#[test]
fn coordinates_beyond_single_precision_keep_their_shape() {
    for (transform, shape, area) in [
        ("translate(-5e3)", "<rect x='5000.0001' width='1.0002' height='1'/>", 1.0002),
        ("translate(-5e6)", "<rect x='5000000.2' width='1.1' height='1'/>", 1.1),
        ("scale(1e7)", "<circle r='1e-7'/>", PI),
        ("scale(1e-8)", "<circle r='1e8'/>", PI),
    ] {
        let text = svg(PAGE, &format!("<g transform='{transform}'>{shape}</g>"));
        let found = open(&text).unwrap().summary().bodies[0].volume.unwrap().abs();
        // Chords within 1e-5 of its diagonal take up to 3.8e-5 of its area from a circle.
        assert!((found / area - 1.0).abs() < 3.8e-5, "{text}: {found}");
    }
}

#[test]
fn a_checkpoint_goes_on_with_the_outlines_that_it_began_with() {
    // Commit a0ec34a saved this run. It passed over the style that squashes its circle to half the area.
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/released/squashed-svg.ibck");
    let mut released = Simulation::load_checkpoint(path).unwrap();
    released.apply(&changes("time.end=0.01")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    released.save_checkpoint(folder.path().join("again.ibck")).unwrap();
    let mut again = Simulation::load_checkpoint(folder.path().join("again.ibck")).unwrap();
    [&mut released, &mut again].into_iter().for_each(|run| run.run().unwrap());
    assert!(are_identical(&released, &again));
    assert!((released.summary().bodies[0].volume.unwrap().abs() / PI - 1.0).abs() < 0.01);

    let squashed = svg(PAGE, "<circle r='1' style='transform: scale(1, 0.5)'/>");
    let folder = folder_with(&BOX.replace("markers = 2000, ", ""), &squashed);
    let run = Simulation::new(&Scene::load(folder.path().join("scene.toml")).unwrap()).unwrap();
    run.save_checkpoint(folder.path().join("new.ibck")).unwrap();
    assert!(are_identical(&run, &Simulation::load_checkpoint(folder.path().join("new.ibck")).unwrap()));
}
