//! Typed reading of TOML values, with each fault tied to the key that caused it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use strum::EnumMessage;
use toml::{Table, Value};

use super::attachments::{Attachment, Attachments};
use super::expr::{Expr, ParseError, Scope, Variable};
use super::setting::{KeyTree, Range, Setting};
use crate::numerics::vector::Point;
use crate::text::{is_same_name, number, suggest};

/// What is wrong with a scene, and where.
#[derive(Clone, Debug)]
pub struct Fault {
    pub path: Vec<String>,
    pub message: String,
    /// Whether an expression uses a name that is neither a variable nor in scope.
    pub is_unknown_name: bool,
}

pub type Read<T> = Result<T, Fault>;

impl Fault {
    pub fn at(key: &str, message: impl Into<String>) -> Self {
        Self { path: key.split('.').map(str::to_owned).collect(), message: message.into(), is_unknown_name: false }
    }

    /// The line of `source` that holds the key, or else the nearest table around it.
    pub fn line(&self, source: &str) -> Option<usize> {
        let document = toml_edit::Document::parse(source).ok()?;
        let mut item = document.as_item();
        let mut span = None;
        for name in &self.path {
            let by_index = || item.get(name.parse::<usize>().ok()?);
            let Some(inner) = item.get(name).or_else(by_index) else { break };
            let key = item.as_table_like().and_then(|table| table.key(name));
            item = inner;
            span = inner.span().or(key.and_then(|key| key.span())).or(span);
        }
        span.map(|span| line_at(source, span.start))
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.path.join("."), self.message)
    }
}

pub fn line_at(source: &str, offset: usize) -> usize {
    1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// What the reader has made use of. A key that it never reads does not apply to the scene at hand.
#[derive(Default)]
pub struct Log {
    pub attachments: Attachments,
    pub read: RefCell<BTreeSet<String>>,
    /// The keys that apply but are not written, or not in their usual spelling, each with the value that it takes.
    pub defaults: RefCell<BTreeMap<String, String>>,
    /// What is doubtful, though the scene can run.
    pub warnings: RefCell<Vec<String>>,
}

/// A place in a scene, which may or may not hold a value.
#[derive(Clone)]
pub struct Node<'a> {
    value: Option<&'a Value>,
    key: String,
    /// The keys that are declared at and below this place.
    declared: Option<&'static KeyTree>,
    /// The declaration of this key, or of the list that it is an entry of.
    setting: Option<&'static Setting>,
    scope: &'a Scope,
    log: Option<&'a Log>,
}

impl<'a> Node<'a> {
    /// The place of `key` among all declared `keys`.
    pub fn new(keys: &'static KeyTree, key: &str, value: Option<&'a Value>, scope: &'a Scope) -> Self {
        let declared = keys.at(key);
        Self { value, key: key.to_owned(), declared, setting: declared.and_then(|tree| tree.setting), scope, log: None }
    }

    pub fn logged(self, log: &'a Log) -> Self {
        Self { log: Some(log), ..self }
    }

    fn note_as_read(&self) {
        if let Some(log) = self.log
            && self.exists()
        {
            log.read.borrow_mut().insert(self.key.clone());
        }
    }

    pub fn get(&self, name: &str) -> Self {
        let value = self.value.and_then(|value| value.get(name));
        let declared = self.declared.and_then(|tree| tree.child(name));
        let setting = declared.and_then(|tree| tree.setting);
        Self { value, key: [&self.key, name].join("."), declared, setting, ..*self }
    }

    /// Whether this table has any of the keys `names`.
    pub fn has_any(&self, names: &[&str]) -> bool {
        self.value.and_then(Value::as_table).is_some_and(|table| table.keys().any(|key| names.contains(&key.as_str())))
    }

    pub fn exists(&self) -> bool {
        self.value.is_some()
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::at(&self.key, message)
    }

    /// Notes something doubtful about this key, with its remedy. The scene still runs.
    pub fn warn(&self, message: impl Into<String>) {
        if let Some(log) = self.log {
            log.warnings.borrow_mut().push(self.fault(message).to_string());
        }
    }

    /// Reads the value with `read`, if there is one.
    pub fn optional<T>(&self, read: impl FnOnce(&Self) -> Read<T>) -> Read<Option<T>> {
        if self.exists() { read(self).map(Some) } else { Ok(None) }
    }

    /// Reads the value with `read`, or gives `default` if there is none.
    pub fn or<T>(&self, default: T, read: impl FnOnce(&Self) -> Read<T>) -> Read<T> {
        Ok(self.optional(read)?.unwrap_or(default))
    }

    /// Like [`or`](Self::or), and logs the default, so that the window offers a control even if the key is not written.
    pub fn or_shown<T: ToString>(&self, default: T, read: impl FnOnce(&Self) -> Read<T>) -> Read<T> {
        self.show_default(&default);
        self.or(default, read)
    }

    pub fn show_default(&self, default: &impl ToString) {
        if let Some(log) = self.log
            && !self.exists()
        {
            log.defaults.borrow_mut().insert(self.key.clone(), default.to_string());
        }
    }

    pub fn is_table(&self) -> bool {
        self.value.is_some_and(Value::is_table)
    }

    /// Refuses any key of this table but `names`.
    pub fn only(&self, names: &[&str]) -> Read<()> {
        let unknown = self.table()?.keys().find(|name| !names.contains(&name.as_str()));
        match unknown {
            Some(name) => Err(self.get(name).fault(format!("unknown key. {}", suggest(name, names)))),
            None => Ok(()),
        }
    }

    fn required(&self) -> Read<&'a Value> {
        self.note_as_read();
        self.value.ok_or_else(|| {
            let help = self.setting.map(|setting| format!(" ({})", setting.help)).unwrap_or_default();
            self.fault(format!("this key is missing. Add it{help}"))
        })
    }

    fn expected(&self, what: &str) -> Fault {
        let found = self.value.map(|value| value.to_string().chars().take(60).collect::<String>());
        self.fault(format!("expected {what}, found {}", found.unwrap_or_default()))
    }

    pub fn text(&self) -> Read<String> {
        self.required()?.as_str().map(str::to_owned).ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn table(&self) -> Read<&'a Table> {
        self.required()?.as_table().ok_or_else(|| self.expected("a table such as { \"coupling.scheme\" = \"dfib\" }"))
    }

    /// One of the names that the setting lists.
    pub fn choice<T: FromStr + EnumMessage>(&self) -> Read<T> {
        let names = match self.setting.map(|setting| setting.range) {
            Some(Range::Choice(names)) => names,
            _ => &[],
        };
        self.one_of(names)
    }

    /// One of `names` in any letter case, or else the label that the window gives one of them.
    pub fn one_of<T: FromStr + EnumMessage>(&self, names: &[&str]) -> Read<T> {
        let value = self.required()?;
        let word = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let choices = || names.iter().filter_map(|name| Some((*name, name.parse::<T>().ok()?)));
        let has_label = |choice: &T| choice.get_message().is_some_and(|label| is_same_name(label, &word));
        let (name, choice) = choices()
            .find(|(name, _)| is_same_name(name, &word))
            .or_else(|| choices().find(|(_, choice)| has_label(choice)))
            .ok_or_else(|| self.fault(format!("unknown value `{word}`. {}", suggest(&word, names))))?;
        if let Some(log) = self.log
            && name != word
        {
            log.defaults.borrow_mut().insert(self.key.clone(), name.to_owned());
        }
        Ok(choice)
    }

    /// A function of `variables`. If it is constant, it is checked against the setting's range.
    pub fn expr(&self, variables: &[Variable]) -> Read<Expr> {
        let expr = match self.required()? {
            Value::Integer(value) => Expr::constant(*value as f64),
            Value::Float(value) => Expr::constant(*value),
            Value::String(text) => Expr::parse(text, self.scope, variables).map_err(|error| Fault {
                is_unknown_name: matches!(error, ParseError::UnknownName(_)),
                ..self.fault(format!("in \"{}\", {error}", text.chars().take(60).collect::<String>()))
            })?,
            _ => return Err(self.expected("a number, or an expression in quotes")),
        };
        if let Some(value) = expr.as_constant() {
            self.check(value)?;
        }
        Ok(expr)
    }

    /// Refuses a value outside the setting's range.
    pub fn check(&self, value: f64) -> Read<()> {
        let is_whole = (value - value.round()).abs() <= 1e-9 * value.abs();
        let wanted = match self.setting.map_or(Range::Any, |setting| setting.range) {
            _ if value.is_nan() || value.abs() > 1e100 => "a finite number, at most 1e100".to_owned(),
            Range::Positive if value < 1e-100 => "a number above 0".to_owned(),
            Range::NonNegative if value < 0.0 => "0 or more".to_owned(),
            Range::Between(low, high) if !(low..=high).contains(&value) => format!("a number from {low} to {high}"),
            Range::Count(low, _) if !is_whole || value.round() < low as f64 => format!("a whole number, {low} or more"),
            Range::Count(_, high) if value > high as f64 => format!("at most {high}"),
            _ => return Ok(()),
        };
        Err(self.fault(format!("{} is out of range. Use {wanted}", number(value))))
    }

    pub fn number(&self) -> Read<f64> {
        Ok(self.expr(&[])?.at(&[]))
    }

    pub fn count(&self) -> Read<usize> {
        Ok(self.number()?.round() as usize)
    }

    /// The number of entries of a list. A missing list has none.
    pub fn length(&self) -> Read<usize> {
        self.note_as_read();
        self.value.map_or(Ok(0), |value| value.as_array().map(Vec::len).ok_or_else(|| self.expected("a list in [ ]")))
    }

    pub fn entry(&self, index: usize) -> Self {
        let value = self.value.and_then(|list| list.get(index));
        let declared = self.declared.and_then(|tree| tree.child("*"));
        Self { value, key: format!("{}.{index}", self.key), declared, ..*self }
    }

    /// Reads each entry of a list.
    pub fn each<T>(&self, mut read: impl FnMut(&Self) -> Read<T>) -> Read<Vec<T>> {
        (0..self.length()?).map(|index| read(&self.entry(index))).collect()
    }

    /// The numbers in one row of a table, from column `first` on.
    /// A table may be long, so a plain number takes a short cut.
    pub fn row(&self, index: usize, first: usize) -> Read<Vec<f64>> {
        let cells = self.value.and_then(|rows| rows.get(index)?.as_array());
        let cells = cells.ok_or_else(|| self.entry(index).expected("a row of numbers in [ ]"))?;
        let cell = |(column, value): (usize, &Value)| match *value {
            Value::Integer(value) => Ok(value as f64),
            Value::Float(value) if value.abs() <= 1e100 => Ok(value),
            _ => self.entry(index).entry(column).number(),
        };
        cells.iter().enumerate().skip(first).map(cell).collect()
    }

    pub fn row_starts_with(&self, index: usize, word: &str) -> bool {
        self.value.and_then(|rows| rows.get(index)?.get(0)?.as_str()).is_some_and(|first| is_same_name(first, word))
    }

    /// A table of at most `most` points.
    pub fn points<const D: usize>(&self, dimension: usize, most: usize) -> Read<Vec<Point<D>>> {
        if self.required().and(self.length())? > most {
            return Err(self.fault(format!("there are more than {most} points. Use fewer")));
        }
        let point = |index| match self.row(index, 0) {
            Ok(row) if row.len() == dimension => Ok(crate::numerics::vector::resized(&row)),
            _ => Ok(crate::numerics::vector::resized(self.entry(index).point(dimension)?)),
        };
        (0..self.length()?).map(point).collect()
    }

    /// Applies `read` to the file that this key names.
    pub fn file<T>(&self, read: impl FnOnce(&Attachment) -> crate::error::Result<T>) -> Read<T> {
        let name = self.text()?;
        let attachments = self.log.map(|log| log.attachments.clone()).unwrap_or_default();
        attachments.get(&name).and_then(|file| read(&file)).map_err(|error| self.fault(error.to_string()))
    }

    pub fn help(&self) -> &'static str {
        self.setting.map_or("", |setting| setting.help)
    }

    /// A list with one entry for each axis.
    pub fn per_axis<T>(&self, dimension: usize, read: impl FnMut(&Self) -> Read<T>) -> Read<Vec<T>> {
        if self.required()?.as_array().is_none_or(|entries| entries.len() != dimension) {
            return Err(self.expected(&format!("a list of {dimension} numbers, one for each axis")));
        }
        self.each(read)
    }

    /// A function of place and time for each axis.
    pub fn vector_field(&self, dimension: usize) -> Read<Vec<Expr>> {
        let variables = [&[Variable::X, Variable::Y, Variable::Z][..dimension], &[Variable::T]].concat();
        self.per_axis(dimension, |part| part.expr(&variables))
    }

    /// A point or vector; in 2D its third entry is zero.
    pub fn point(&self, dimension: usize) -> Read<Point<3>> {
        Ok(crate::numerics::vector::resized(&self.per_axis(dimension, Self::number)?))
    }
}
