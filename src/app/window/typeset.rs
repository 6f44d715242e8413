//! Setting an equation in type, by a few of TeX's rules. Lengths are in points, with y downwards from the baseline.

use std::sync::Arc;

use egui::{Color32, Galley, Painter, Pos2, Sense, Stroke, Ui, Vec2, WidgetInfo, WidgetType, pos2, vec2};

use crate::app::theme::serif;
use crate::scene::equation::{Class, Face, Term};

/// The size of an equation that fits its panel.
const SIZE: f32 = 21.0;
/// The size of a subscript or a superscript, relative to its base.
const SCRIPT: f32 = 0.7;
/// The height of a fraction's bar and of a minus sign, in ems.
const AXIS: f32 = 0.31;

enum Mark {
    /// Text, with its top left corner.
    Text(Arc<Galley>, Pos2),
    /// A line through points, with its width.
    Line(Vec<Pos2>, f32),
}

/// Marks that start at the origin, with the room that they take.
#[derive(Default)]
struct Block {
    marks: Vec<Mark>,
    width: f32,
    ascent: f32,
    descent: f32,
}

impl Block {
    /// Takes in `other`, with its origin at `at`.
    fn add(&mut self, other: Self, at: Vec2) {
        self.width = self.width.max(at.x + other.width);
        (self.ascent, self.descent) = (self.ascent.max(other.ascent - at.y), self.descent.max(other.descent + at.y));
        self.marks.extend(other.marks.into_iter().map(|mark| match mark {
            Mark::Text(text, corner) => Mark::Text(text, corner + at),
            Mark::Line(points, width) => Mark::Line(points.into_iter().map(|point| point + at).collect(), width),
        }));
    }

    fn append(&mut self, other: Self) {
        self.add(other, vec2(self.width, 0.0));
    }

    /// Takes in `other`, centred within `width`, with its baseline at `y`.
    fn add_centred(&mut self, other: Self, width: f32, y: f32) {
        let left = (width - other.width) / 2.0;
        self.add(other, vec2(left, y));
    }
}

fn class(term: &Term) -> Class {
    match term {
        Term::Sign(.., class) => *class,
        Term::Scripts { base, .. } => class(base),
        _ => Class::Ordinary,
    }
}

#[derive(Clone, Copy)]
struct Setter<'a> {
    painter: &'a Painter,
    em: f32,
    is_script: bool,
}

impl Setter<'_> {
    fn set(self, term: &Term) -> Block {
        match term {
            Term::Sign(text, face, Class::Sum) => self.large(text, *face, 1.35),
            Term::Sign(text, face, Class::Integral) => self.large(text, *face, 1.8),
            Term::Sign(text, face, _) => self.text(text, *face),
            Term::Row(terms) => self.row(terms),
            Term::Space(width) => Block { width: width * self.em, ..Block::default() },
            Term::Fraction(parts) => self.fraction(parts),
            Term::Root(inside) => self.root(self.set(inside)),
            Term::Scripts { base, below, above } => self.scripts(base, [below, above].map(Option::as_deref)),
            Term::Fenced(brackets, inside) => self.fenced(*brackets, self.set(inside)),
        }
    }

    fn line(self, points: Vec<Pos2>) -> Mark {
        Mark::Line(points, (0.06 * self.em).max(1.0))
    }

    fn text(self, text: &str, face: Face) -> Block {
        let galley = self.painter.layout_no_wrap(text.to_owned(), serif(self.em, face), Color32::PLACEHOLDER);
        let baseline = galley.rows.first().and_then(|row| Some(row.pos.y + row.glyphs.first()?.pos.y)).unwrap_or(0.0);
        let ink = galley.mesh_bounds;
        let (ascent, descent) =
            if ink.is_positive() { (baseline - ink.top(), ink.bottom() - baseline) } else { (0.0, 0.0) };
        // An italic letter such as f leans out of its own width.
        let width = galley.size().x.max(if face == Face::Italic { ink.right() - 1.0 } else { 0.0 });
        Block { marks: vec![Mark::Text(galley, pos2(0.0, -baseline))], width, ascent, descent }
    }

    /// A sum or an integral, centred on the axis.
    fn large(self, text: &str, face: Face, factor: f32) -> Block {
        let (sign, mut block) = (Self { em: factor * self.em, ..self }.text(text, face), Block::default());
        let drop = (sign.ascent - sign.descent) / 2.0 - AXIS * self.em;
        block.add(sign, vec2(0.0, drop));
        block
    }

    fn row(self, terms: &[Term]) -> Block {
        use Class::*;
        let (mut row, mut before) = (Block::default(), None);
        for term in terms {
            // A sign with nothing to its left, as in −x, is no binary one.
            let own = match (before, class(term)) {
                (None | Some(Binary | Relation | Opening | Comma), Binary) => Ordinary,
                (_, own) => own,
            };
            let gap = match (before, own) {
                (None, _) => 0.0,
                _ if self.is_script => 0.0,
                (Some(Relation), _) | (_, Relation) => 0.24,
                (Some(Binary), _) | (_, Binary) => 0.16,
                (Some(Function), Opening) | (Some(Opening), _) => 0.0,
                (Some(Comma | Function | Sum | Integral), _) | (_, Function | Sum | Integral) => 0.15,
                _ => 0.02,
            };
            let (block, left) = (self.set(term), row.width + gap * self.em);
            let right = left + block.width;
            row.add(block, vec2(left, 0.0));
            (row.width, before) = (right, Some(own));
        }
        row
    }

    fn fraction(self, parts: &[Term; 2]) -> Block {
        let [top, bottom] = parts.each_ref().map(|part| self.set(part));
        let (em, width) = (self.em, top.width.max(bottom.width) + 0.35 * self.em);
        let bar = self.line(vec![pos2(0.08 * em, -AXIS * em), pos2(width - 0.08 * em, -AXIS * em)]);
        let mut block = Block { marks: vec![bar], width, ..Block::default() };
        let heights =
            [-(AXIS + 0.14) * em - top.descent.max(0.15 * em), (0.16 - AXIS) * em + bottom.ascent.max(0.78 * em)];
        block.add_centred(top, width, heights[0]);
        block.add_centred(bottom, width, heights[1]);
        block
    }

    fn root(self, inside: Block) -> Block {
        let (em, top, bottom) = (self.em, -inside.ascent - 0.15 * self.em, inside.descent);
        let corners = [(0.05, bottom - 0.35 * em), (0.18, bottom - 0.45 * em), (0.38, bottom), (0.65, top)];
        let mut points: Vec<_> = corners.map(|(x, y)| pos2(x * em, y)).into();
        points.push(pos2(0.8 * em + inside.width, top));
        let mut block =
            Block { marks: vec![self.line(points)], width: 0.72 * em, ascent: 0.05 * em - top, descent: bottom };
        block.append(inside);
        block.width += 0.12 * em;
        block
    }

    fn scripts(self, base: &Term, scripts: [Option<&Term>; 2]) -> Block {
        let (em, small) = (self.em, Self { em: (SCRIPT * self.em).max(6.0), is_script: true, ..self });
        let [below, above] = scripts.map(|script| script.map_or_else(Block::default, |script| small.set(script)));
        let (sign, mut block) = (self.set(base), Block::default());
        if class(base) == Class::Sum {
            let width = sign.width.max(below.width).max(above.width);
            let heights = [sign.descent + below.ascent + 0.05 * em, -sign.ascent - above.descent - 0.05 * em];
            block.add_centred(sign, width, 0.0);
            block.add_centred(below, width, heights[0]);
            block.add_centred(above, width, heights[1]);
            return block;
        }
        let least_drop = if scripts[1].is_some() { 0.32 } else { 0.22 };
        let (down, up) = ((least_drop * em).max(sign.descent - 0.05 * em), (0.42 * em).max(sign.ascent - 0.38 * em));
        // The foot of an integral sign lies well to the left of its head.
        let (right, tuck) = (sign.width, if class(base) == Class::Integral { 0.35 * em } else { 0.0 });
        block.append(sign);
        block.add(below, vec2(right - tuck, down));
        block.add(above, vec2(right, -up));
        block.width += 0.04 * em;
        block
    }

    fn fenced(self, [opening, closing]: [char; 2], inside: Block) -> Block {
        let (em, middle) = (self.em, -AXIS * self.em);
        let reach = (inside.ascent + middle).max(inside.descent - middle).max(0.5 * em) + 0.05 * em;
        let bracket = |sign: char| {
            // Each corner is in ems to the right, and in reaches below the axis.
            let corners: Vec<(f32, f32)> = match sign {
                '(' | ')' => {
                    (-8..=8i8).map(|step| f32::from(step) / 8.0).map(|y| (0.12 + 0.24 * y.abs().powf(2.8), y)).collect()
                }
                '[' | ']' => vec![(0.36, -1.0), (0.14, -1.0), (0.14, 1.0), (0.36, 1.0)],
                '|' => vec![(0.21, -1.0), (0.21, 1.0)],
                _ => return Block::default(),
            };
            let place =
                |(x, y): (f32, f32)| pos2(em * if ")]".contains(sign) { 0.42 - x } else { x }, middle + y * reach);
            let marks = vec![self.line(corners.into_iter().map(place).collect())];
            Block { marks, width: 0.42 * em, ascent: reach - middle, descent: reach + middle }
        };
        let mut block = bracket(opening);
        block.append(inside);
        block.append(bracket(closing));
        block
    }
}

/// Shows equations side by side on one baseline, each with its source. One that is too wide for its share is set smaller.
pub fn show(ui: &mut Ui, equations: &[(String, Term)]) {
    let room = ui.available_width() / equations.len() as f32;
    let fitted = |(_, equation): &(String, Term)| {
        let set = |em: f32| Setter { painter: ui.painter(), em, is_script: false }.set(equation);
        let block = set(SIZE);
        if block.width > room { set((2.0 * SIZE * room / block.width).floor().max(12.0) / 2.0) } else { block }
    };
    let mut row = Block::default();
    for (index, block) in equations.iter().map(fitted).enumerate() {
        let left = index as f32 * room + (room - block.width).max(0.0) / 2.0;
        row.add(block, vec2(left.round(), 0.0));
    }
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), row.ascent + row.descent), Sense::hover());
    let sources: Vec<_> = equations.iter().map(|(source, _)| source.as_str()).collect();
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, sources.join(", ")));
    let (origin, colour) = (vec2(rect.left(), rect.top() + row.ascent).round(), ui.visuals().text_color());
    for mark in row.marks {
        match mark {
            Mark::Text(text, corner) => ui.painter().galley(corner + origin, text, colour),
            Mark::Line(points, width) => {
                ui.painter().line(points.into_iter().map(|point| point + origin).collect(), Stroke::new(width, colour));
            }
        }
    }
}
