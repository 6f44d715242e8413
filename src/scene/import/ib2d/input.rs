//! `input2d` in any of its dialects. The names of the keys never changed, so blocks and order hardly matter.

use crate::input::expr::{Expr, Scope};
use crate::input::formats::FileError;
use crate::input::formats::columns::Numbers;

#[derive(Debug)]
pub struct Entry {
    pub key: String,
    pub value: String,
    pub line: usize,
}

#[derive(Debug)]
pub struct Input {
    pub entries: Vec<Entry>,
    /// Only the MATLAB edition takes a `;` after a value, and `#` comments are a habit of the Python one.
    pub has_semicolons: bool,
    pub has_hashes: bool,
}

impl Input {
    /// Reads `input2d`. `is_physical` tells the keys that bear on the result, whose statements must not be passed over.
    pub fn read(text: &str, is_physical: fn(&str) -> bool) -> Result<Self, FileError> {
        let mut input = Self { entries: Vec::new(), has_semicolons: false, has_hashes: false };
        let mut is_in_concentration_block = false;
        let mut flag_line = None;
        for (text, line) in text.lines().zip(1..) {
            let (code, comment) = text.split_at(text.find(['%', '#']).unwrap_or(text.len()));
            input.has_hashes |= comment.starts_with('#');
            input.has_semicolons |= code.trim_end().ends_with(';');
            if code.contains('{') {
                is_in_concentration_block = code.trim_start().starts_with("Concentration_Info");
            }
            for statement in code.split(['{', '}', ';']).map(str::trim) {
                let Some((key, value)) = statement.split_once('=') else {
                    let first = statement.split([' ', '\t', ':']).next().unwrap_or_default();
                    if is_physical(first)
                        && !code.contains('{')
                        && statement.ends_with(|sign: char| sign.is_ascii_digit())
                    {
                        return Err(FileError::at(
                            line,
                            format!("`{statement:.60}` has no `=`. Write {first} = VALUE"),
                        ));
                    }
                    continue;
                };
                let value = value.trim().trim_matches(['"', '\'', '“', '”', '„', '‘', '’']).trim();
                let key = key.trim();
                if is_in_concentration_block && key == "concentration" {
                    flag_line = flag_line.or(Some(line));
                }
                input.entries.push(Entry { key: key.to_owned(), value: value.to_owned(), line });
            }
            is_in_concentration_block &= !code.contains('}');
        }
        // This flag moved to a block of its own, and a case may still have it in the old place above.
        input.entries.retain(|entry| entry.key != "concentration" || flag_line.is_none_or(|line| entry.line >= line));
        Ok(input)
    }

    /// The entry for `key`, in any letter case. One that is repeated has to agree with itself.
    pub fn entry(&self, key: &str) -> Result<Option<&Entry>, FileError> {
        let mut entries = self.entries.iter().filter(|entry| entry.key.eq_ignore_ascii_case(key));
        let Some(first) = entries.next() else { return Ok(None) };
        let is_same =
            |other: &Entry| other.value == first.value || other.number().is_ok_and(|value| first.number() == Ok(value));
        match entries.find(|other| !is_same(other)) {
            Some(other) => {
                Err(other.flaw(format!("line {} sets it to {:.40}. Keep one of the two", first.line, first.value)))
            }
            None => Ok(Some(first)),
        }
    }

    pub fn required(&self, key: &str) -> Result<&Entry, FileError> {
        self.entry(key)?.ok_or_else(|| FileError::whole(format!("`{key}` is missing. Add the line {key} = VALUE")))
    }

    /// The value of `key` as a number. A missing key is zero.
    pub fn number(&self, key: &str) -> Result<f64, FileError> {
        self.entry(key)?.map_or(Ok(0.0), Entry::number)
    }

    pub fn is_on(&self, flag: &str) -> Result<bool, FileError> {
        Ok(self.number(flag)? != 0.0)
    }
}

impl Entry {
    pub fn flaw(&self, message: impl std::fmt::Display) -> FileError {
        FileError::at(self.line, format!("{:.40} = {:.40}: {message}", self.key, self.value))
    }

    /// The value as a number. MATLAB evaluates it, so an expression such as `1/64` is allowed.
    pub fn number(&self) -> Result<f64, FileError> {
        let is_ambiguous =
            self.value.split_once(',').is_some_and(|(whole, rest)| !matches!(whole, "0" | "-0") && rest.len() == 3);
        if is_ambiguous {
            return Err(self.flaw("the comma could mark decimals or thousands. Write the number without it"));
        }
        let evaluated = || Expr::parse(&self.value, &Scope::new(), &[]).ok().map(|expr| expr.at(&[]));
        let value = Numbers::default().read(self.line, &self.value).ok().or_else(evaluated);
        value.filter(|value| value.abs() <= 1e100).ok_or_else(|| self.flaw("this is not a finite number. Correct it"))
    }
}
