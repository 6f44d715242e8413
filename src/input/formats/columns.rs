//! Columns of numbers as editors, scripts and spreadsheets write them.

use super::FileError;
use crate::numerics::vector::Point;

/// What a spreadsheet leaves in a cell that has no value. It must not pass for a comment.
const FAILED_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
const NO_VALUE: [&str; 7] = ["n/a", "na", "null", "none", "missing", "-", "?"];

/// A line that is not blank.
pub struct Line<'a> {
    /// The line number, counted from 1.
    pub number: usize,
    pub text: &'a str,
    /// The fields of the line, of which there is at least one.
    pub fields: Vec<&'a str>,
    pub is_comment: bool,
}

pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.lines().zip(1..).filter_map(|(line, number)| {
        let (data, comment) = line.split_at(comment_start(line));
        let is_comment = data.trim().is_empty();
        let fields = fields(if is_comment { comment.trim_start_matches(['#', '%', '!', '/']) } else { data });
        (!fields.is_empty()).then_some(Line { number, text: line, fields, is_comment })
    })
}

/// A comment starts a word, so `50%` is no number with a comment after it.
fn comment_start(line: &str) -> usize {
    let is_start = |&at: &usize| {
        let (before, rest) = line.split_at(at);
        before.chars().next_back().is_none_or(char::is_whitespace)
            && (!rest.starts_with('/') || rest.starts_with("//"))
            && FAILED_CELLS.iter().all(|cell| !rest.starts_with(cell))
    };
    line.match_indices(['#', '%', '!', '/']).map(|(at, _)| at).find(is_start).unwrap_or(line.len())
}

fn split_outside_quotes(line: &str, separates: impl Fn(char) -> bool) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = line.split(|sign| {
        is_quoted ^= sign == '"';
        !is_quoted && separates(sign)
    });
    parts.map(|part| part.trim().trim_matches('"').trim()).collect()
}

/// Splits a line at its semicolons, if it has any. Otherwise commas separate the fields, unless the line has
/// several numbers and each comma lies within one.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim_end_matches(|sign: char| sign.is_whitespace() || matches!(sign, ';' | ','));
    let [by_semicolons, by_commas] =
        [&[';', '|'][..], &[',']].map(|signs| split_outside_quotes(line, |sign| signs.contains(&sign)));
    let has_words = line.contains('\t') && line.trim_start().starts_with(char::is_alphabetic);
    let mut by_spaces = split_outside_quotes(line, |sign| if has_words { sign == '\t' } else { sign.is_whitespace() });
    by_spaces.retain(|field| !field.is_empty());
    let is_whole = |field: &&str| {
        field.split_once(',').is_none_or(|(before, after)| {
            before.ends_with(|sign: char| sign.is_ascii_digit())
                && after.starts_with(|sign: char| sign.is_ascii_digit())
                && !after.contains(',')
                && (line.contains('\t') || !line.contains('.'))
        })
    };
    if by_semicolons.len() > 1 {
        by_semicolons
    } else if by_commas.len() > 1 && !(by_spaces.len() > 1 && by_spaces.iter().all(is_whole)) {
        by_commas
    } else {
        by_spaces
    }
}

/// A number, with its decimal mark if it has one. Of two different marks, the first groups thousands.
fn spelt(field: &str) -> Option<(f64, Option<char>)> {
    let mark = field.chars().rfind(|sign| matches!(sign, '.' | ','));
    let plain = || {
        let (whole, fraction) = mark.and_then(|mark| field.rsplit_once(mark)).unwrap_or((field, ""));
        let groups: Vec<&str> = whole.split(|sign| ".,' \u{a0}\u{202f}".contains(sign) && Some(sign) != mark).collect();
        let is_grouped = groups[1..].iter().all(|group| group.len() == 3) && (mark.is_some() || !whole.contains(' '));
        let text = format!("{}{}{fraction}", groups.concat(), if mark.is_some() { "." } else { "" });
        if is_grouped { text.replace('\u{2212}', "-").replace(['d', 'D'], "e").parse().ok() } else { None }
    };
    Some((field.parse().ok().or_else(plain)?, mark))
}

/// A number of columns in words, for a message.
pub fn columns(count: usize) -> String {
    format!("{count} column{}", if count == 1 { "" } else { "s" })
}

pub fn is_number(field: &str) -> bool {
    spelt(field).is_some()
}

/// Whether a field is meant as a number: it is one, has a slip of the pen in it, or says that there is none.
fn is_numeric(field: &str) -> bool {
    let letters = field.chars().filter(|sign| sign.is_alphabetic()).count();
    is_number(field)
        || FAILED_CELLS.iter().chain(&NO_VALUE).any(|known| known.eq_ignore_ascii_case(field))
        || letters < 2 && field.contains(char::is_numeric) && !field.starts_with(['x', 'y', 'z', 'X', 'Y', 'Z'])
}

impl Line<'_> {
    pub fn has_numbers(&self) -> bool {
        self.fields.iter().any(|field| is_number(field))
    }

    /// Whether this line is words above a table. A doubtful line is no title, so it is refused instead of skipped.
    pub fn is_title(&self) -> bool {
        let (numeric, words): (Vec<&str>, Vec<&str>) =
            self.fields.iter().filter(|field| !field.is_empty()).partition(|field| is_numeric(field));
        // One word and a whole number make a name, as in `NACA 0012`.
        let is_name = matches!((&words[..], &numeric[..]), ([word], [count]) if *word == self.fields[0] && count.parse::<u32>().is_ok());
        // A row of units has dashes for pure numbers.
        words.len() > numeric.len() || is_name || numeric.iter().all(|field| *field == "-")
    }
}

/// Reads the numbers of one file, which has to keep to one decimal mark: `1,250` beside `0.5` could be either.
#[derive(Clone, Default)]
pub struct Numbers {
    /// The first mark, and its line.
    mark: Option<(char, usize)>,
}

impl Numbers {
    pub fn read(&mut self, line: usize, field: &str) -> Result<f64, FileError> {
        let shown = || field.chars().take(40).collect::<String>();
        let Some((value, mark)) = spelt(field).filter(|(value, _)| value.abs() <= 1e100) else {
            let what = if field.is_empty() { "an empty cell".to_owned() } else { format!("`{}`", shown()) };
            return Err(FileError::at(line, format!("{what} is not a finite number. Correct it, or remove the line")));
        };
        match mark.map(|mark| (mark, *self.mark.get_or_insert((mark, line)))) {
            Some((mark, (first, there))) if mark != first => Err(FileError::at(
                line,
                format!(
                    "`{}` has `{mark}` where line {there} has `{first}` as its decimal mark. Use one throughout",
                    shown()
                ),
            )),
            _ => Ok(value),
        }
    }

    pub fn point<const D: usize>(&mut self, line: usize, fields: [&str; D]) -> Result<Point<D>, FileError> {
        let mut point = Point::ZERO;
        for (coordinate, field) in point.iter_mut().zip(fields) {
            *coordinate = self.read(line, field)?;
        }
        Ok(point)
    }
}
