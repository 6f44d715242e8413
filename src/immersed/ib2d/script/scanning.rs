//! `fscanf`, which reads numbers from an open file by a format.

use super::budget::Budget;
use super::call::{Context, Results, length_of_side};
use super::lexer::number_length;
use super::reading::{open_file, texts};
use super::value::{Class, Data};
use super::{Outcome, fault};

/// One part of a format.
#[derive(Clone, Copy)]
enum Item {
    /// Any number of spaces and line breaks, or none.
    Space,
    Literal(char),
    /// A number, which goes into the result unless the format has a `*` there.
    Number {
        is_whole: bool,
        is_kept: bool,
    },
    /// `%*s`
    SkippedWord,
}

impl Item {
    /// The item that `format` starts with, and the rest of the format. There is none if the item is not supported.
    fn first_of(format: &str) -> Option<(Self, &str)> {
        if let Some(rest) = [r"\n", r"\r", r"\t"].iter().find_map(|escape| format.strip_prefix(escape)) {
            return Some((Self::Space, rest));
        }
        let mut signs = format.chars();
        let item = match signs.next()? {
            '%' => {
                let is_kept = !signs.as_str().starts_with('*');
                let conversion = &signs.as_str()[usize::from(!is_kept)..];
                // C's mark for a long number makes no difference here.
                signs = conversion.strip_prefix('l').unwrap_or(conversion).chars();
                match signs.next()? {
                    'd' | 'u' => Self::Number { is_whole: true, is_kept },
                    'f' | 'e' | 'g' => Self::Number { is_whole: false, is_kept },
                    's' if !is_kept => Self::SkippedWord,
                    '%' => Self::Literal('%'),
                    _ => return None,
                }
            }
            sign if sign.is_whitespace() => Self::Space,
            sign => Self::Literal(sign),
        };
        Some((item, signs.as_str()))
    }

    fn is_kept(self) -> bool {
        matches!(self, Self::Number { is_kept: true, .. })
    }

    /// Takes this item from the start of `text`, and adds any number to `numbers`. Returns whether the item was there.
    fn read(self, text: &mut &str, numbers: &mut Vec<f64>) -> bool {
        if !matches!(self, Self::Literal(_)) {
            *text = text.trim_start();
        }
        let length = match self {
            Self::Space => return true,
            Self::Literal(sign) if text.starts_with(sign) => sign.len_utf8(),
            Self::Literal(_) => 0,
            Self::SkippedWord => text.find(char::is_whitespace).unwrap_or(text.len()),
            Self::Number { is_whole, is_kept } => {
                let length = signed_length(text.as_bytes(), is_whole);
                let Ok(number) = text[..length].parse() else { return false };
                if is_kept {
                    numbers.push(number);
                }
                length
            }
        };
        *text = &text[length..];
        length > 0
    }
}

/// The length of the number that `bytes` start with, sign included.
fn signed_length(bytes: &[u8], is_whole: bool) -> usize {
    let sign = usize::from(matches!(bytes.first(), Some(b'+' | b'-')));
    let rest = &bytes[sign..];
    sign + match rest.get(..3) {
        _ if is_whole => rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
        Some(word) if word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"nan") => 3,
        _ => number_length(rest),
    }
}

/// The items of a `format`, unless one is not supported or none gives a number.
fn items(mut format: &str) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    while !format.is_empty() {
        let (item, rest) = Item::first_of(format)?;
        items.push(item);
        format = rest;
    }
    items.iter().any(|item| item.is_kept()).then_some(items)
}

/// The most rows and columns that the argument `size` allows: a count for one column, or both.
fn largest_shape(size: &Data, budget: &mut Budget) -> Outcome<[usize; 2]> {
    let side = |side: f64| if side == f64::INFINITY { Ok(usize::MAX) } else { length_of_side(side) };
    match size.array(budget)?.matrix.values[..] {
        [count] if count >= 0.0 => Ok([side(count)?, 1]),
        [rows, columns] if rows >= 0.0 && columns >= 0.0 => Ok([length_of_side(rows)?, side(columns)?]),
        _ => fault("this is no size for fscanf. Give a count or [rows columns], of which the last may be Inf"),
    }
}

/// Applies the format again and again, until there are enough numbers or the text does not match. The numbers fill the
/// result column by column, with zeros after the last. A second result counts them.
pub fn fscanf(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let [rows, columns] = match arguments {
        [_, _] => [usize::MAX, 1],
        [_, _, size] => largest_shape(size, context.budget)?,
        _ => return Ok(None),
    };
    let Some(format) = texts(&arguments[1..2], context)? else { return Ok(None) };
    let Some(items) = items(&format[0]) else {
        return fault(format!(
            "the format '{:.40}' is not supported. Read numbers with %f, %e, %g, %d or %u, and skip words with %*s",
            format[0].replace(char::is_control, " ")
        ));
    };
    let most = rows.saturating_mul(columns);
    let mut text = open_file(&arguments[0], context)?.unread;
    let mut numbers = Vec::new();
    for (index, item) in items.iter().enumerate().cycle() {
        // What follows the last number in the format is still read, up to the next number.
        if numbers.len() == most && (index == 0 || item.is_kept()) {
            break;
        }
        let length_before = text.len();
        let is_there = item.read(&mut text, &mut numbers);
        context.budget.spend(1 + length_before - text.len())?;
        context.budget.check_room([numbers.len(), 1], 0)?;
        if !is_there {
            break;
        }
    }
    open_file(&arguments[0], context)?.unread = text;
    let count = numbers.len();
    let shape = if count == 0 { [0, 0] } else { [rows.min(count), count.div_ceil(rows)] };
    let padded = numbers.into_iter().chain(std::iter::repeat(0.0)).take(shape[0] * shape[1]);
    Ok(Some(vec![Data::collect(shape, Class::Double, padded, context.budget)?, Data::Number(count as f64)]))
}
