//! The syntax of IBAMR's input: keys in nested blocks, with the comments of C++.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::formula::{self, Values, is_name};
use crate::input::formats::FileError;

const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub struct Block {
    pub entries: BTreeMap<String, Entry>,
    pub blocks: BTreeMap<String, Block>,
}

pub struct Entry {
    pub line: usize,
    /// The key's values, or the error in their formula. That error is reported only if the key is needed.
    pub values: Values,
    /// Whether a formula or a reader has asked for the key.
    pub is_used: Cell<bool>,
}

/// The length of the name, number or operator that `text` starts with.
fn word_length(text: &str) -> usize {
    if ["==", "!=", "<=", ">=", "&&", "||"].iter().any(|operator| text.starts_with(operator)) {
        return 2;
    }
    let is_number = text.starts_with(|sign: char| sign.is_ascii_digit() || sign == '.');
    let continues = |&(at, sign): &(usize, char)| {
        let is_in_exponent = matches!(sign, '+' | '-') && text[..at].ends_with(['e', 'E']);
        sign.is_ascii_alphanumeric() || sign == '_' || is_number && (sign == '.' || is_in_exponent)
    };
    text.char_indices().take_while(continues).count().max(text.ceil_char_boundary(1))
}

/// Each token, and the line of each.
fn tokens(text: &str) -> Result<(Vec<&str>, Vec<usize>), FileError> {
    let mut tokens = Vec::new();
    let mut lines = Vec::new();
    let mut line = 1;
    let mut rest = text;
    while !rest.is_empty() {
        let unclosed = |what: &str| FileError::at(line, format!("this {what} is never closed. Close it"));
        let length = if rest.starts_with("//") || rest.starts_with('#') {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or_else(|| unclosed("comment"))? + "/**/".len()
        } else if let Some(quoted) = rest.strip_prefix('"') {
            quoted.find('"').ok_or_else(|| unclosed("quote"))? + 2
        } else {
            word_length(rest)
        };
        let token;
        (token, rest) = rest.split_at(length);
        if !(token.trim().is_empty() || token == ";" || token.starts_with("//") || token.starts_with("/*")) {
            tokens.push(token);
            lines.push(line);
        }
        line += token.matches('\n').count();
    }
    Ok((tokens, lines))
}

/// The whole input as one block, and the line of each `#include`, which is not followed.
pub fn parse(text: &str) -> Result<(Block, Vec<usize>), FileError> {
    let (tokens, lines) = tokens(text)?;
    let mut includes = Vec::new();
    // The blocks around the current one, each with the place of the name that opens the next.
    let mut outer: Vec<(Block, usize)> = Vec::new();
    let mut block = Block::default();
    let starts_statement = |at: usize| match tokens[at..] {
        [name, "=" | "{", ..] if is_name(name) => true,
        _ => tokens[at] == "}" || tokens[at].starts_with('#'),
    };
    let mut at = 0;
    while at < tokens.len() {
        let line = lines[at];
        match tokens[at..] {
            [name, "=", ..] if is_name(name) => {
                let end = (at + 2..tokens.len()).find(|&next| starts_statement(next)).unwrap_or(tokens.len());
                let variable = |name: &str| {
                    let mut scopes = [&block].into_iter().chain(outer.iter().rev().map(|(block, _)| block));
                    let entry = scopes.find_map(|scope| scope.entries.get(name));
                    let entry = entry.ok_or_else(|| format!("`{name:.40}` is not set above it"))?;
                    entry.is_used.set(true);
                    entry.values.clone()
                };
                let values = formula::evaluate(&tokens[at + 2..end], &variable);
                block.entries.insert(name.to_owned(), Entry { line, values, is_used: Cell::new(false) });
                at = end;
            }
            [name, "{", ..] if is_name(name) && outer.len() < MAX_DEPTH => {
                outer.push((std::mem::take(&mut block), at));
                at += 2;
            }
            ["}", ..] => {
                let (around, name) =
                    outer.pop().ok_or_else(|| FileError::at(line, "this `}` closes nothing. Remove it"))?;
                let inner = std::mem::replace(&mut block, around);
                block.blocks.insert(tokens[name].to_owned(), inner);
                at += 1;
            }
            _ if tokens[at].starts_with('#') => {
                if tokens[at].starts_with("#include") {
                    includes.push(line);
                }
                at += 1;
            }
            _ => {
                let message = format!("`{:.40}` is out of place. Write `key = value` or `Name {{ }}`", tokens[at]);
                return Err(FileError::at(line, message));
            }
        }
    }
    match outer.last() {
        Some(&(_, name)) => Err(FileError::at(lines[name], "this block is never closed. Add its `}`")),
        None => Ok((block, includes)),
    }
}
