//! The points in CSV or a plain column file, and what stands between them.

use std::collections::BTreeSet;

use crate::input::formats::FileError;
use crate::input::formats::columns::{Line, Numbers, columns, is_number, lines};
use crate::input::setting::MAX_MARKERS;
use crate::numerics::vector::Point;

/// How a spreadsheet labels a row that sums up the others.
const SUMMARIES: [&str; 12] =
    ["total", "totals", "subtotal", "grand", "sum", "summe", "somme", "mean", "average", "avg", "min", "max"];

/// The points of a file, and the places of the other lines. A line's place is the index of the point that follows it.
#[derive(Default)]
pub struct Rows {
    pub points: Vec<Point<2>>,
    /// The line of the last point.
    pub last_line: usize,
    /// The places of count lines and of rows of NaN, which end a curve.
    pub ends: BTreeSet<usize>,
    /// The places of blank lines, comments and words, which may end one.
    pub gaps: BTreeSet<usize>,
    /// The places at which the first column besides x and y changes, as the name of a part does.
    pub relabelled: BTreeSet<usize>,
    pub doubts: Vec<AmbiguousLine>,
}

/// A line that is either a damaged row, or a title or note with numbers in it. Only the points can tell which.
pub struct AmbiguousLine {
    pub place: usize,
    /// Whether the line could be the heading of a part, such as `Element 2`.
    pub is_heading: bool,
    pub flaw: FileError,
}

/// The columns that a header calls x and y, as in `X (mm)`, and how many it has.
#[derive(Clone, Copy)]
struct Header {
    line: usize,
    places: [usize; 2],
    width: usize,
}

impl Header {
    fn of(line: &Line) -> Option<Self> {
        let names: Vec<_> = line.fields.iter().filter(|field| !field.starts_with(['(', '['])).collect();
        let is_named = |field: &str, name| {
            field.split(|sign: char| !sign.is_alphabetic()).next().is_some_and(|word| word.eq_ignore_ascii_case(name))
        };
        let [x, y] = ["x", "y"].map(|name| names.iter().position(|field| is_named(field, name)));
        Some(Self { line: line.number, places: [x?, y?], width: names.len() })
    }

    /// Whether a line is a row under this header, however badly it is filled.
    fn has_row(self, line: &Line) -> bool {
        let is_filled = |&column: &usize| line.fields.get(column).is_some_and(|field| is_number(field));
        let cells = 1 + line.text.matches([',', ';', '\t']).count();
        line.fields.len() <= self.width && self.places.iter().all(is_filled)
            || line.has_numbers()
                && (line.fields.len() == self.width || line.fields.len() < cells && cells == self.width)
    }
}

fn is_plain_row(line: &Line) -> bool {
    !line.is_comment && line.fields.len() > 1 && line.fields.iter().all(|field| is_number(field))
}

/// The header above the first row, unless that row does not fit it.
fn header(text: &str) -> Option<Header> {
    let mut header = None::<Header>;
    for line in lines(text) {
        if !line.is_comment && header.is_some_and(|header| header.has_row(&line)) {
            return header;
        }
        if is_plain_row(&line) {
            break;
        }
        header = Header::of(&line).or(header);
    }
    None
}

/// Reads the rows of one file, which all have the same layout.
struct Layout {
    header: Option<Header>,
    width: usize,
    numbers: Numbers,
    /// The third coordinate of a file without a header.
    depth: Option<f64>,
}

impl Layout {
    fn of(text: &str) -> Self {
        let header = header(text);
        let mut widths = [0; 4];
        lines(text)
            .filter(is_plain_row)
            .take(100)
            .filter(|line| line.fields.len() < 4)
            .for_each(|line| widths[line.fields.len()] += 1);
        let width = header.map_or(if widths[3] > widths[2] { 3 } else { 2 }, |header| header.width);
        Self { header, width, numbers: Numbers::default(), depth: None }
    }

    fn places(&self) -> [usize; 2] {
        self.header.map_or([0, 1], |header| header.places)
    }

    fn point(&mut self, Line { number, fields, .. }: &Line) -> Result<Point<2>, FileError> {
        let [x, y] = self.places();
        // A row may leave out what a header puts after the coordinates, but a decimal comma adds a column.
        let fewest = if self.header.is_some() { x.max(y) + 1 } else { self.width };
        if !(fewest..=self.width).contains(&fields.len()) {
            let remedy = if fields.len() > self.width {
                "Name the x and y columns in a header, and with decimal commas put semicolons between them"
            } else {
                "Give x and y on each line, or remove this one"
            };
            return Err(FileError::at(*number, format!("it has {}. {remedy}", columns(fields.len()))));
        }
        // A title must not set the file's decimal mark.
        let mut numbers = self.numbers.clone();
        let point = numbers.point(*number, [fields[x], fields[y]])?;
        if let (None, Some(third)) = (self.header, fields.get(2)) {
            let z = numbers.read(*number, third)?;
            if *self.depth.get_or_insert(z) != z {
                let message =
                    "the third column varies, so it is no z of a plane curve. Name the x and y columns in a header";
                return Err(FileError::at(*number, message));
            }
        }
        self.numbers = numbers;
        Ok(point)
    }

    /// The first cell that is no coordinate.
    fn label<'a>(&self, line: &Line<'a>) -> Option<&'a str> {
        (0..3).find(|column| !self.places().contains(column)).and_then(|column| line.fields.get(column).copied())
    }

    /// Whether a line that is no point might have been meant as one.
    fn is_doubtful(&self, line: &Line, is_above_the_rows: bool) -> bool {
        let is_own_row = self.header.is_some_and(|header| line.number > header.line && header.has_row(line));
        if is_above_the_rows {
            let is_worded = line.fields.len() > self.width && line.fields[0].starts_with(char::is_alphabetic);
            is_own_row || !line.is_title() && line.has_numbers() && !is_worded
        } else {
            !line.is_title() || line.has_numbers() && line.fields.len() <= self.width
        }
    }

    /// Refuses a header's x or y if nothing stands below it.
    fn check_columns(&self, text: &str) -> Result<(), FileError> {
        let Some(header) = self.header else { return Ok(()) };
        for (column, name) in header.places.into_iter().zip(["x", "y"]) {
            let mut rows =
                lines(text).filter(|line| line.number > header.line && !line.is_comment && header.has_row(line));
            if rows.all(|row| row.fields.get(column).is_none_or(|cell| cell.is_empty())) {
                return Err(FileError::whole(format!("the column {name} is empty. Fill it, or correct the header")));
            }
        }
        Ok(())
    }
}

fn is_summary(cell: &str) -> bool {
    let word = cell.split([' ', ':']).next().unwrap_or_default();
    SUMMARIES.iter().any(|known| known.eq_ignore_ascii_case(word))
}

pub fn read(text: &str) -> Result<Rows, FileError> {
    let mut layout = Layout::of(text);
    let mut rows = Rows::default();
    let mut counts = Vec::new();
    layout.check_columns(text)?;
    let mut last_label = None;
    for line in lines(text).filter(|line| !line.is_comment) {
        let place = rows.points.len();
        if line.fields.len() > 1 && line.fields.iter().all(|field| field.eq_ignore_ascii_case("nan")) {
            rows.ends.insert(place);
        } else if let [alone] = line.fields[..]
            && let Ok(stated) = alone.parse::<usize>()
        {
            counts.push((place, stated, line.number));
        } else if !(place > 0 && (is_summary(line.fields[0]) || layout.label(&line).is_some_and(is_summary))) {
            match layout.point(&line) {
                Ok(_) if place == MAX_MARKERS => {
                    return Err(FileError::whole(format!("it has more than {MAX_MARKERS} points. Thin them out")));
                }
                Ok(point) => {
                    rows.gaps.extend((line.number > rows.last_line + 1).then_some(place));
                    let label = layout.label(&line);
                    rows.relabelled.extend((std::mem::replace(&mut last_label, label) != label).then_some(place));
                    rows.points.push(point);
                    rows.last_line = line.number;
                }
                Err(flaw) if layout.is_doubtful(&line, place == 0) => {
                    rows.doubts.push(AmbiguousLine { place, is_heading: line.is_title(), flaw });
                }
                Err(_) => {}
            }
        }
    }
    if rows.points.is_empty() {
        let first = rows.doubts.into_iter().next().map(|doubt| doubt.flaw);
        return Err(first.unwrap_or_else(|| FileError::whole("it has no rows of numbers. Give x and y on each line")));
    }
    rows.take_counts(&counts);
    Ok(rows)
}

impl Rows {
    /// Takes in the lines that hold a count, each given as its place, its count and its line number.
    /// A count is that of the points up to the next count. The first may count all points, or the curves.
    fn take_counts(&mut self, counts: &[(usize, usize, usize)]) {
        let total = self.points.len();
        for (index, &(place, stated, line)) in counts.iter().enumerate() {
            let following = counts.get(index + 1).map_or(total, |next| next.0) - place;
            let is_for_all = place == 0 && (stated == total || following == 0 && stated == counts.len() - 1);
            if stated == following || is_for_all {
                self.ends.insert(place);
                continue;
            }
            let message = match following {
                0 => "it has 1 column. Give x and y on each line, or remove this one".to_owned(),
                _ => format!("it counts {stated} points, and {following} follow. Correct it, or remove it"),
            };
            self.doubts.push(AmbiguousLine { place, is_heading: false, flaw: FileError::at(line, message) });
        }
    }
}
