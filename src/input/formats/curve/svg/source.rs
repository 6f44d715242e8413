//! The page of a drawing, and its text as `usvg` is given it.

use std::ops::Range;

use kurbo::{Affine, Rect, Size};
use svgtypes::{Transform, ViewBox};
use usvg::roxmltree::Document;

use super::LeftOut;
use super::written::length;

/// The side that `usvg` gives a page that has no size.
const DEFAULT_SIDE: f64 = 100.0;

pub fn view_box(document: &Document) -> Option<Rect> {
    let ViewBox { x, y, w, h } = document.root_element().attribute("viewBox")?.parse().ok()?;
    Some(Rect::new(x, y, x + w, y + h))
}

/// The `width` and `height` of the drawing, if both are absolute lengths.
fn viewport(document: &Document) -> Option<Size> {
    let side = |name| length(document.root_element(), name).ok().filter(|&side| side > 0.0);
    Some(Size::new(side("width")?, side("height")?))
}

/// Whether a rectangle takes its size from the page.
pub fn has_full_rectangle(document: &Document) -> bool {
    document.descendants().any(|node| node.tag_name().name() == "rect" && node.attribute("width") == Some("100%"))
}

/// The size of the page in user units, if the drawing states it or refers to it.
pub fn page(document: &Document) -> Option<Size> {
    let default = has_full_rectangle(document).then_some(Size::new(DEFAULT_SIDE, DEFAULT_SIDE));
    view_box(document).map(|view| view.size()).or(viewport(document)).or(default)
}

/// How a browser distorts the drawing to fill its viewport. The axis that is magnified less keeps its units.
pub fn stretch(document: &Document) -> Affine {
    let aspect = document.root_element().attribute("preserveAspectRatio").unwrap_or_default();
    if let Some(view) = view_box(document)
        && let Some(viewport) = viewport(document)
        && aspect.split_whitespace().any(|word| word == "none")
    {
        let x = viewport.width / view.width();
        let y = viewport.height / view.height();
        return Affine::scale_non_uniform(x / x.min(y), y / x.min(y));
    }
    Affine::IDENTITY
}

/// The text of the drawing, changed so that `usvg` keeps to user units and reads the transforms of CSS.
pub fn for_usvg(document: &Document, left_out: &mut LeftOut) -> String {
    let source = document.input_text();
    let mut text = source.to_owned();
    // Each change keeps its length, and so the places of the others.
    let mut blank = |range: Range<usize>| text.replace_range(range.clone(), &" ".repeat(range.len()));
    if view_box(document).is_some() {
        let sides = ["width", "height"].into_iter().filter_map(|name| document.root_element().attribute_node(name));
        sides.for_each(|side| blank(side.range()));
    }
    let sheets = document.descendants().filter(|node| node.has_tag_name("style")).map(|sheet| sheet.range());
    let styles = document.descendants().filter_map(|node| Some(node.attribute_node("style")?.range()));
    for style in sheets.chain(styles) {
        for value in transforms(source, style.clone()) {
            let mut plain = source[value.clone()].to_owned();
            // These are the units that SVG's own transforms have without saying so.
            for unit in ["px", "deg"] {
                for (at, _) in source[value.clone()].match_indices(unit) {
                    blank(value.start + at..value.start + at + unit.len());
                }
                plain = plain.replace(unit, " ");
            }
            let is_read = plain.trim() == "none" || plain.parse::<Transform>().is_ok();
            if !is_read || source[style.clone()].contains("transform-box") {
                left_out.insert("CSS transforms that SVG lacks");
            }
        }
    }
    text
}

/// The place of each value of `transform` in the CSS at `style`.
fn transforms(source: &str, style: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let css = &source[style.clone()];
    css.match_indices("transform").filter_map(move |(at, name)| {
        // Skip a longer name that ends in this one, such as `text-transform`.
        if css[..at].ends_with('-') {
            return None;
        }
        let rest = css[at + name.len()..].trim_start().strip_prefix(':')?;
        let start = style.end - rest.len();
        Some(start..start + rest.find([';', '}', '!', '"', '\'', '<']).unwrap_or(rest.len()))
    })
}
