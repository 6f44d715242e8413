//! What a browser draws, as `usvg` resolves it.

use kurbo::{Affine, BezPath, Size};
use usvg::roxmltree::Document;
use usvg::tiny_skia_path::{self, PathSegment};
use usvg::{Color, Group, ImageHrefResolver, Node, Options, Paint, Resolvers, Tree};

use super::subpath::{self, Subpath};
use super::{LeftOut, Polygon, source, written};
use crate::input::formats::FileError;
use crate::input::setting::MAX_MARKERS;
use crate::numerics::geometry::curve::polygon_area;
use crate::numerics::vector::{Point, bounds};

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Painted,
    /// The shape has no fill and no stroke, or is transparent.
    Unpainted,
    /// The shape is the page's background.
    Background,
    /// A browser has no such closed shape.
    Absent,
}

pub struct Shape {
    pub points: Polygon,
    pub look: Look,
}

impl Shape {
    pub fn painted(points: Polygon) -> Self {
        Self { points, look: Look::Painted }
    }
}

/// Parses the drawing with `usvg`. No image is loaded, so no file or address that the drawing names is opened.
pub fn tree(document: &Document, left_out: &mut LeftOut) -> Result<Tree, usvg::Error> {
    if document.descendants().any(|node| node.has_tag_name("marker")) {
        left_out.insert("arrowheads");
    }
    let options = Options {
        style_sheet: Some("* { marker: none !important }".to_owned()),
        // A `<use>` counts twice here.
        max_depth: 2 * written::MAX_DEPTH as u32,
        ..Options::default()
    };
    let image_href =
        ImageHrefResolver { resolve_data: Box::new(|_, _, _, _| None), resolve_string: Box::new(|_, _, _| None) };
    Tree::from_str(&source::for_usvg(document, left_out), &options, &Resolvers { image_href })
}

/// The closed shapes and the painted open strokes, in the order that they are drawn. `transform` acts on user units.
pub fn shapes(
    tree: &Tree,
    document: &Document,
    transform: Affine,
    left_out: &mut LeftOut,
) -> Result<(Vec<Shape>, Vec<Vec<Point<2>>>), FileError> {
    let mut reader = Reader {
        page: source::page(document).map(|page| transform.transform_rect_bbox(page.to_rect()).size()),
        has_full_rectangle: source::has_full_rectangle(document),
        closed: Vec::new(),
        open: Vec::new(),
        has_white_page: false,
        points: 0,
        left_out,
    };
    // `usvg` moves the corner of the view box to the origin.
    let corner = source::view_box(document).unwrap_or_default().origin();
    reader.group(tree.root(), transform * Affine::translate(corner.to_vec2()), false)?;
    let Reader { mut closed, open, has_white_page, .. } = reader;
    // A page may be cropped to a rectangle that is the whole drawing.
    if !has_white_page && open.is_empty() && closed.iter().all(|shape| shape.look != Look::Painted) {
        let pages = closed.iter_mut().filter(|shape| shape.look == Look::Background);
        pages.for_each(|shape| shape.look = Look::Painted);
    }
    Ok((closed, open))
}

struct Reader<'a> {
    page: Option<Size>,
    has_full_rectangle: bool,
    closed: Vec<Shape>,
    open: Vec<Vec<Point<2>>>,
    has_white_page: bool,
    points: usize,
    left_out: &'a mut LeftOut,
}

impl Reader<'_> {
    fn group(&mut self, group: &Group, outer: Affine, is_in_transparent: bool) -> Result<(), FileError> {
        let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
        let transform = outer * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
        let is_transparent = is_in_transparent || group.opacity().get() == 0.0;
        let effects = [
            (group.clip_path().is_some(), "clipping"),
            (group.mask().is_some(), "masks"),
            (!group.filters().is_empty(), "filters"),
        ];
        self.left_out.extend(effects.into_iter().filter_map(|(is_used, kind)| is_used.then_some(kind)));
        group.children().iter().try_for_each(|child| match child {
            Node::Group(inner) => self.group(inner, transform, is_transparent),
            Node::Path(path) => self.path(path, transform, is_transparent),
            _ => Ok(()),
        })
    }

    fn path(&mut self, path: &usvg::Path, transform: Affine, is_transparent: bool) -> Result<(), FileError> {
        let fill = path.fill().filter(|fill| fill.opacity().get() > 0.0).map(usvg::Fill::paint);
        let stroke = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0).map(usvg::Stroke::paint);
        let is_painted = path.is_visible() && !is_transparent && fill.or(stroke).is_some();
        // A border makes a box of a rectangle, unless the rectangle takes its size from the page.
        let is_plain = fill.is_some() && (stroke.is_none() || stroke == fill) || self.has_full_rectangle;
        let subpaths = subpath::flatten(&(transform * bezier(path.data())), path.fill().is_some())
            .ok_or_else(|| FileError::whole("its coordinates are not finite. Correct its transforms"))?;
        let is_whole = subpaths.len() == 1;
        for subpath in subpaths {
            let (Subpath::Closed(points) | Subpath::Open(points)) = &subpath;
            self.points += points.len();
            // Strokes and hidden shapes count here too.
            if self.points > 4 * MAX_MARKERS {
                return Err(FileError::whole(format!("the drawing has more than {MAX_MARKERS} points. Simplify it")));
            }
            match subpath {
                Subpath::Closed(points) if !is_painted => self.add(Shape { points, look: Look::Unpainted }),
                Subpath::Closed(points) if is_plain && is_whole && self.is_page(&points) => {
                    self.has_white_page |= fill == Some(&Paint::Color(Color::white()));
                    self.add(Shape { points, look: Look::Background });
                }
                Subpath::Closed(points) => self.add(Shape::painted(points)),
                Subpath::Open(_) if !is_painted => _ = self.left_out.insert("open lines"),
                Subpath::Open(points) if self.open.last() != Some(&points) => self.open.push(points),
                Subpath::Open(_) => {}
            }
        }
        Ok(())
    }

    /// Whether a polygon is a rectangle as large as the page, under every painted outline.
    fn is_page(&self, points: &[Point<2>]) -> bool {
        const NEARLY: f64 = 0.999;
        let [low, high] = bounds(points);
        let size = high - low;
        self.page.is_some_and(|page| size[0] >= NEARLY * page.width && size[1] >= NEARLY * page.height)
            && polygon_area(points).abs() >= NEARLY * size[0] * size[1]
            && self.closed.iter().all(|shape| shape.look != Look::Painted)
    }

    /// Adds `shape` only once, though it is often drawn twice: for its fill and for its stroke.
    fn add(&mut self, shape: Shape) {
        match self.closed.last_mut() {
            Some(last) if last.points == shape.points => {
                if shape.look != Look::Unpainted {
                    last.look = shape.look;
                }
            }
            _ => self.closed.push(shape),
        }
    }
}

fn bezier(data: &tiny_skia_path::Path) -> BezPath {
    let wide = |point: tiny_skia_path::Point| kurbo::Point::new(point.x.into(), point.y.into());
    let mut path = BezPath::new();
    for segment in data.segments() {
        match segment {
            PathSegment::MoveTo(to) => path.move_to(wide(to)),
            PathSegment::LineTo(to) => path.line_to(wide(to)),
            PathSegment::QuadTo(control, to) => path.quad_to(wide(control), wide(to)),
            PathSegment::CubicTo(first, second, to) => path.curve_to(wide(first), wide(second), wide(to)),
            PathSegment::Close => path.close_path(),
        }
    }
    path
}
