//! The closed shapes of a drawing as its elements write them: in order, in `f64`, and with the line of any mistake.

use kurbo::{Affine, BezPath, Ellipse, PathEl, Rect, Shape};
use svgtypes::{Length, LengthUnit, PointsParser, SimplePathSegment, SimplifyingPathParser, Transform};
use usvg::roxmltree::{Document, Node};

use super::subpath::{self, FLATNESS, Subpath};
use super::{LeftOut, Polygon};
use crate::input::formats::FileError;
use crate::input::setting::MAX_MARKERS;
use crate::numerics::vector::peak;

/// Bounds on groups and `<use>`, which may refer to itself.
pub const MAX_DEPTH: usize = 64;
const MAX_ELEMENTS: usize = 100_000;

/// An error at the line of `node`. The line is counted only for an error, since that takes a pass over the text.
fn flaw(node: Node, message: impl std::fmt::Display) -> FileError {
    let line = node.document().text_pos_at(node.range().start).row;
    FileError::at(line as usize, format!("<{}>: {message}", node.tag_name().name()))
}

/// A property from the element's `style`, or else from its attribute of that name.
fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let mut declarations =
        node.attribute("style").unwrap_or_default().split(';').filter_map(|part| part.split_once(':'));
    declarations.rfind(|(key, _)| key.trim() == name).map(|(_, value)| value).or(node.attribute(name)).map(str::trim)
}

fn inherited<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.ancestors().find_map(|node| property(node, name))
}

/// An attribute in user units, of which an inch has 96. A missing one is zero.
pub fn length(node: Node, name: &str) -> Result<f64, FileError> {
    let Some(text) = node.attribute(name) else { return Ok(0.0) };
    let refusal = || flaw(node, format!("{name}=\"{text:.40}\" is no length. Write a plain number"));
    let Length { number, unit } = text.trim().parse().map_err(|_| refusal())?;
    let factor = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return Err(refusal()),
    };
    Some(factor * number).filter(|length| length.abs() <= 1e30).ok_or_else(refusal)
}

/// Whether the element's place or size depends on a viewport or a font, which only `usvg` works out.
fn is_relative(node: Node) -> bool {
    let lengths = ["x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"];
    let lengths = if matches!(node.tag_name().name(), "svg" | "symbol" | "use") { &lengths[..2] } else { &lengths };
    let is_relative = |text: &str| text == "auto" || ["%", "em", "ex"].iter().any(|unit| text.ends_with(unit));
    lengths.iter().filter_map(|name| node.attribute(*name)).map(str::trim).any(is_relative)
        || matches!(node.tag_name().name(), "svg" | "symbol") && node.has_attribute("viewBox")
}

fn path(node: Node) -> Result<BezPath, FileError> {
    let mut path = BezPath::new();
    for segment in SimplifyingPathParser::from(node.attribute("d").unwrap_or_default()) {
        match segment.map_err(|cause| flaw(node, format!("its `d` cannot be read: {cause}. Correct it")))? {
            SimplePathSegment::MoveTo { x, y } => path.move_to((x, y)),
            SimplePathSegment::LineTo { x, y } => path.line_to((x, y)),
            SimplePathSegment::Quadratic { x1, y1, x, y } => path.quad_to((x1, y1), (x, y)),
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => path.curve_to((x1, y1), (x2, y2), (x, y)),
            SimplePathSegment::ClosePath => path.close_path(),
        }
    }
    Ok(path)
}

fn polyline(node: Node) -> Result<BezPath, FileError> {
    let text = node.attribute("points").unwrap_or_default();
    let points: Vec<_> = PointsParser::from(text).collect();
    // The parser stops in silence at a mistake.
    if svgtypes::NumberListParser::from(text.trim()).try_fold(0, |count, next| next.map(|_| count + 1)).ok()
        != Some(2 * points.len())
    {
        return Err(flaw(node, "its `points` are not pairs of numbers. Correct them"));
    }
    let element = |(index, point): (usize, (f64, f64))| {
        if index == 0 { PathEl::MoveTo(point.into()) } else { PathEl::LineTo(point.into()) }
    };
    let close = (node.has_tag_name("polygon") && !points.is_empty()).then_some(PathEl::ClosePath);
    Ok(points.into_iter().enumerate().map(element).chain(close).collect())
}

/// The radii `rx` and `ry`, of which either stands in for the other.
fn radii(node: Node) -> Result<[f64; 2], FileError> {
    let radius = |own, other| length(node, if node.has_attribute(own) { own } else { other });
    Ok([radius("rx", "ry")?, radius("ry", "rx")?])
}

fn ellipse(node: Node, [rx, ry]: [f64; 2]) -> Result<BezPath, FileError> {
    let mut path = Ellipse::new((length(node, "cx")?, length(node, "cy")?), (rx, ry), 0.0)
        .to_path(0.1 * FLATNESS * rx.abs().max(ry.abs()).max(1e-30));
    path.close_path();
    Ok(path)
}

fn rectangle(node: Node) -> Result<BezPath, FileError> {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| length(node, name));
    let x = x?;
    let y = y?;
    let width = width?;
    let height = height?;
    let [rx, ry] = radii(node)?;
    let rx = rx.min(width / 2.0);
    let ry = ry.min(height / 2.0);
    if rx.min(ry) <= 1e-30 {
        return Ok(Rect::new(x, y, x + width, y + height).to_path(1.0));
    }
    // Elliptic corners are round ones, stretched.
    let round = Rect::new(0.0, 0.0, width / rx, height / ry).to_rounded_rect(1.0).to_path(FLATNESS);
    Ok(Affine::new([rx, 0.0, 0.0, ry, x, y]) * round)
}

pub struct Written {
    pub polygons: Vec<Polygon>,
    /// A bound on how far the precision of `usvg` may move a point of the polygons.
    pub rounding: f64,
}

/// A bound on how far the precision of `usvg` may move a point of `path`, after `transform`.
fn rounding(path: &BezPath, transform: Affine) -> f64 {
    let [a, b, c, d, e, f] = transform.as_coeffs();
    let scale = peak([a, b, c, d].map(f64::abs));
    let Rect { x0, y0, x1, y1 } = path.control_box();
    // `usvg` drops a shape that is scaled down very far, and straightens an arc whose radius is under 1e-5.
    if scale < 1e-6 {
        return f64::INFINITY;
    }
    1e-6 * (scale * peak([x0, y0, x1, y1].map(f64::abs)) + e.hypot(f)) + 1e-5 * scale
}

struct Reader<'a> {
    polygons: Vec<Polygon>,
    rounding: f64,
    left_out: &'a mut LeftOut,
    elements: usize,
    points: usize,
}

impl Reader<'_> {
    fn element(&mut self, node: Node, outer: Affine, depth: usize) -> Result<(), FileError> {
        self.elements += 1;
        if depth > MAX_DEPTH || self.elements > MAX_ELEMENTS {
            return Err(flaw(node, "the drawing has too many groups or copies. Keep only its outlines"));
        }
        if property(node, "display") == Some("none") {
            return Ok(());
        }
        let Transform { a, b, c, d, e, f } = (node.attribute("transform").unwrap_or_default().parse())
            .map_err(|cause| flaw(node, format!("its `transform` cannot be read: {cause}. Correct it")))?;
        let mut transform = outer * Affine::new([a, b, c, d, e, f]);
        let children = node.children().filter(|child| child.is_element() && !child.has_tag_name("symbol"));
        let path = match node.tag_name().name() {
            // What is inside is only checked for mistakes.
            name @ ("svg" | "symbol" | "use") if depth > 0 && is_relative(node) => {
                let count = self.polygons.len();
                let copied = if name == "use" { Some(original(node)?) } else { None };
                children.chain(copied).try_for_each(|inner| self.element(inner, transform, depth + 1))?;
                self.polygons.truncate(count);
                return Ok(());
            }
            name @ ("svg" | "symbol" | "g" | "a" | "switch" | "use") => {
                if depth > 0 && matches!(name, "svg" | "use") {
                    transform *= Affine::translate((length(node, "x")?, length(node, "y")?));
                }
                let copied = if name == "use" { Some(original(node)?) } else { None };
                return children.chain(copied).try_for_each(|inner| self.element(inner, transform, depth + 1));
            }
            _ if matches!(inherited(node, "visibility"), Some("hidden" | "collapse")) => return Ok(()),
            "path" => path(node)?,
            "polygon" | "polyline" => polyline(node)?,
            "rect" | "circle" | "ellipse" if is_relative(node) => return Ok(()),
            "rect" => rectangle(node)?,
            "circle" => ellipse(node, [length(node, "r")?; 2])?,
            "ellipse" => ellipse(node, radii(node)?)?,
            // A `<switch>` passes over what needs an extension.
            _ if node.has_attribute("requiredExtensions") => return Ok(()),
            other => {
                let drawn = [("text", "text"), ("flowRoot", "text"), ("foreignObject", "text"), ("image", "images")];
                self.left_out.extend(drawn.iter().find(|(name, _)| *name == other).map(|(_, what)| what));
                return Ok(());
            }
        };
        self.shape(node, &path, transform)
    }

    fn shape(&mut self, node: Node, path: &BezPath, transform: Affine) -> Result<(), FileError> {
        let subpaths = subpath::flatten(&(transform * path), inherited(node, "fill") != Some("none"))
            .ok_or_else(|| flaw(node, "its coordinates are not finite. Correct them"))?;
        let rounding = rounding(path, transform);
        for subpath in subpaths {
            let Subpath::Closed(points) = subpath else { continue };
            self.rounding = self.rounding.max(rounding);
            self.points += points.len();
            if self.points > MAX_MARKERS {
                return Err(flaw(node, format!("the drawing has more than {MAX_MARKERS} points. Simplify it")));
            }
            // A shape is often drawn twice, for its fill and for its stroke.
            if self.polygons.last() != Some(&points) {
                self.polygons.push(points);
            }
        }
        Ok(())
    }
}

/// The element that a `<use>` copies.
fn original<'a, 'input>(node: Node<'a, 'input>) -> Result<Node<'a, 'input>, FileError> {
    let link = node.attributes().find(|attribute| attribute.name() == "href");
    let id = link.and_then(|link| link.value().strip_prefix('#'));
    id.and_then(|id| node.document().descendants().find(|other| other.attribute("id") == Some(id)))
        .ok_or_else(|| flaw(node, "it refers to nothing in this file. Remove it, or put the shape in its place"))
}

/// Reads every closed shape, even one that a style sheet, paint or opacity hides. `transform` acts on user units.
pub fn read(document: &Document, transform: Affine, left_out: &mut LeftOut) -> Result<Written, FileError> {
    let mut reader = Reader { polygons: Vec::new(), rounding: 0.0, left_out, elements: 0, points: 0 };
    reader.element(document.root_element(), transform, 0)?;
    Ok(Written { polygons: reader.polygons, rounding: reader.rounding })
}
