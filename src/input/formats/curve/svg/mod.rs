//! The outlines of an SVG drawing, in its user units and with y turned to point up.
//!
//! `usvg` decides what a browser draws, and where. It works in `f32`, rounds circles to cubics, and passes over
//! mistakes. So the shapes are also read as they are written, which gives each outline its number and its exact points.

mod drawn;
mod source;
mod strokes;
mod subpath;
mod written;

use std::collections::BTreeSet;

use kurbo::Affine;
use usvg::roxmltree::{Document, ParsingOptions};

use self::drawn::{Look, Shape};
use self::written::Written;
use super::{Drawing, MAX_OUTLINES, Outlines};
use crate::input::crossing::extent;
use crate::input::formats::FileError;
use crate::numerics::geometry::curve::edges;
use crate::numerics::vector::{Point, bounds, dot, norm};

const REMEDY: &str = "Convert what matters to closed paths";
/// The most closed shapes in a file, hidden ones included.
const MAX_SHAPES: usize = 10 * MAX_OUTLINES;

type Polygon = Vec<Point<2>>;
/// The kinds of things in a drawing that are no outline, in words.
type LeftOut = BTreeSet<&'static str>;

pub fn is_svg(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<svg") || text.contains(":svg "))
}

fn parse(text: &str) -> Result<Document<'_>, FileError> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text.trim_start(), options)
        .map_err(|cause| FileError::whole(format!("it is not valid SVG: {cause}. Save it again")))
}

pub fn read(text: &str) -> Result<Drawing, FileError> {
    let document = parse(text)?;
    let mut left_out = LeftOut::new();
    let mut warnings = Vec::new();
    let transform = Affine::FLIP_Y * source::stretch(&document);
    let written = written::read(&document, transform, &mut left_out)?;
    let tree = if !written.polygons.is_empty() && written.rounding > 0.02 * extent(&written.polygons.concat()) {
        Err("its coordinates are too fine or too large. Move it to the origin, at a size near 100".to_owned())
    } else {
        drawn::tree(&document, &mut left_out).map_err(|cause| format!("it is not valid SVG: {cause}. Save it again"))
    };
    let shapes = match tree {
        Ok(tree) => {
            let (closed, open) = drawn::shapes(&tree, &document, transform, &mut left_out)?;
            if closed.len().max(written.polygons.len()) > MAX_SHAPES {
                return Err(FileError::whole(format!("it has over {MAX_SHAPES} shapes. Keep at most {MAX_OUTLINES}")));
            }
            let mut shapes = numbered(written, closed);
            shapes.extend(strokes::loops(&open, &mut left_out).into_iter().map(Shape::painted));
            shapes
        }
        Err(why) => {
            warnings.push(format!("its styles are not read, as {why}"));
            written.polygons.into_iter().map(Shape::painted).collect()
        }
    };

    let numbers_of = |look| (0..shapes.len()).filter(|&index| shapes[index].look == look).collect::<Vec<_>>();
    let mut shown = numbers_of(Look::Painted);
    if shown.is_empty() {
        shown = numbers_of(Look::Unpainted);
        warnings
            .push("no outline is painted, so the unpainted ones are taken. Give them a fill or a stroke".to_owned());
    }
    let kinds = Vec::from_iter(left_out).join(" and ");
    if shown.is_empty() {
        let only = if kinds.is_empty() { kinds } else { format!(", only {kinds}") };
        return Err(FileError::whole(format!("it shows no closed path or shape{only}. {REMEDY}")));
    }
    if !kinds.is_empty() {
        warnings.push(format!("it is read without its {kinds}. {REMEDY}"));
    }
    if let Some(first) = (0..shapes.len()).find(|index| shown.binary_search(index).is_err()) {
        warnings.push(format!(
            "it is read without {} of its {} outlines, as hidden, open or the page's background. To have one, name it: `outline = {first}`",
            shapes.len() - shown.len(),
            shapes.len()
        ));
    }
    let points = shown.iter().flat_map(|&index| shapes[index].points.iter().copied()).collect();
    let polygons = shapes.into_iter().map(|shape| shape.points).collect();
    Ok(Drawing { points, warnings, outlines: Outlines::showing(polygons, shown, Vec::new()) })
}

/// A plain drawing of every shape that `text` writes, whatever its styles and viewport say, unless `text` reads so
/// already. The runs in checkpoints before version 4 began with those shapes.
pub fn without_styles(text: &str) -> Option<String> {
    let polygons = written::read(&parse(text).ok()?, Affine::FLIP_Y, &mut LeftOut::new()).ok()?.polygons;
    if read(text).is_ok_and(|drawing| drawing.points == polygons.concat()) {
        return None;
    }
    let element = |polygon: &Polygon| {
        let corners = polygon.iter().chain(polygon.first()).map(|point| format!("{:?},{:?}", point[0], -point[1]));
        format!("<polygon points=\"{}\"/>\n", corners.collect::<Vec<_>>().join(" "))
    };
    let elements: String = polygons.iter().map(element).collect();
    Some(format!("<svg xmlns=\"http://www.w3.org/2000/svg\">\n{elements}</svg>\n"))
}

/// The `written` polygons in their order, each with the look of the `drawn` shape that it is, and then the painted
/// shapes that only a browser's rules give. So hiding a shape changes no other outline's number.
fn numbered(written: Written, drawn: Vec<Shape>) -> Vec<Shape> {
    let boxes: Vec<_> = written.polygons.iter().map(|points| bounds(points)).collect();
    let mut shapes: Vec<_> = written.polygons.into_iter().map(|points| Shape { points, look: Look::Absent }).collect();
    let mut others = Vec::new();
    for shape in drawn {
        let [low, high] = bounds(&shape.points);
        // Cubics miss a circle by 3e-4 of its radius.
        let tolerance = 1e-3 * extent(&shape.points) + written.rounding;
        let is_same = |&index: &usize| {
            let exact = &shapes[index];
            exact.look == Look::Absent
                && norm(boxes[index][0] - low).max(norm(boxes[index][1] - high)) <= tolerance
                && follows(&exact.points, &shape.points, tolerance)
                && follows(&shape.points, &exact.points, tolerance)
        };
        match (0..shapes.len()).find(is_same) {
            Some(index) => shapes[index].look = shape.look,
            None if shape.look == Look::Painted => others.push(shape),
            None => {}
        }
    }
    // As many shapes are missing as are new if a style or a viewport has moved them.
    let missing: Vec<_> = shapes.iter_mut().filter(|shape| shape.look == Look::Absent).collect();
    if missing.len() == others.len() {
        missing.into_iter().zip(others).for_each(|(place, moved)| *place = moved);
    } else {
        shapes.extend(others);
    }
    shapes
}

/// Whether a sample of the corners of `one` lies within `tolerance` of the sides of `other`.
fn follows(one: &[Point<2>], other: &[Point<2>], tolerance: f64) -> bool {
    one.iter().step_by(one.len().div_ceil(32)).all(|&corner| {
        edges(other.len()).any(|(from, to)| {
            let side = other[to] - other[from];
            let offset = corner - other[from];
            let share = (dot(offset, side) / dot(side, side)).clamp(0.0, 1.0);
            norm(offset - share * side) <= tolerance
        })
    })
}
