//! Functions and statements, by recursive descent to a bounded depth.

mod expression;

use std::collections::{BTreeSet, HashMap};

use super::lexer::{self, Kind, Token};
use super::syntax::{Action, Branch, Case, Exit, Expression, Function, Name, Place, Statement};
use crate::error::{Error, Result};

const MOST_BYTES: usize = 4 << 20;
/// The most levels of blocks and brackets in one function.
const MOST_NESTING: usize = 64;
/// The most different quoted texts in one file. Each may be the name of a file to look for.
const MOST_TEXTS: usize = 200;
/// The most variables and functions that one function mentions.
const MOST_NAMES: usize = 10_000;

/// The words that end a block, and the other words that are no names.
const BLOCK_ENDS: [&str; 6] = ["end", "else", "elseif", "case", "otherwise", "function"];
const KEYWORDS: [&str; 8] = ["if", "switch", "for", "while", "break", "continue", "return", "persistent"];
const UNSUPPORTED_KEYWORDS: [&str; 6] = ["try", "catch", "global", "parfor", "spmd", "classdef"];

pub struct Parsed {
    /// There is at least one.
    pub functions: Vec<Function>,
    /// Every quoted text.
    pub texts: BTreeSet<String>,
}

struct Parser<'a> {
    file: &'a str,
    tokens: Vec<Token<'a>>,
    next: usize,
    texts: BTreeSet<String>,
    /// The function that is being read, and the place of each of its names.
    function: Function,
    places: HashMap<&'a str, usize>,
    depth: usize,
    open_loops: usize,
    /// Whether the innermost bracket holds rows, within which a space may separate entries.
    is_in_matrix: bool,
}

/// Messages call the script `file`.
pub fn parse(file: &str, text: &str) -> Result<Parsed> {
    if text.len() > MOST_BYTES {
        let message = format!("the script is larger than {} MiB. Put its data in a file of its own", MOST_BYTES >> 20);
        return Err(Error::at(file, None, message));
    }
    let mut parser = Parser {
        file,
        tokens: lexer::tokens(text).map_err(|(line, why)| Error::at(file, Some(line), why))?,
        next: 0,
        texts: BTreeSet::new(),
        function: Function::default(),
        places: HashMap::new(),
        depth: 0,
        open_loops: 0,
        is_in_matrix: false,
    };
    let mut functions = Vec::new();
    parser.skip_separators();
    while functions.is_empty() || *parser.peek() != Kind::EndOfFile {
        functions.push(parser.function()?);
        parser.skip_separators();
    }
    Ok(Parsed { functions, texts: parser.texts })
}

impl<'a> Parser<'a> {
    /// The token that lies `ahead` of the next, or else the end of the file.
    fn token(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Kind<'a> {
        &self.token(0).kind
    }

    /// Whether the next token is this sign or word.
    fn is_at(&self, wanted: &str) -> bool {
        matches!(*self.peek(), Kind::Sign(text) | Kind::Word(text) if text == wanted)
    }

    fn take(&mut self, wanted: &str) -> bool {
        let is_there = self.is_at(wanted);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::at(self.file, Some(self.token(0).line), message)
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Kind::Word(word) if UNSUPPORTED_KEYWORDS.contains(word) => {
                return self.error(format!("`{word}` is not supported. Write the script without it"));
            }
            Kind::Word(text) | Kind::Sign(text) => format!("`{text:.40}`"),
            Kind::Number(number) => format!("`{number:?}`"),
            Kind::Text(text) => format!("'{text:.40}'"),
            Kind::LineBreak => "the end of the line".to_owned(),
            Kind::EndOfFile => "the end of the file".to_owned(),
        };
        self.error(format!("expected {wanted}, found {found}. Correct it, or keep to the MATLAB that ibscope runs"))
    }

    fn skip_separators(&mut self) {
        while matches!(self.peek(), Kind::LineBreak | Kind::Sign(";" | ",")) {
            self.next += 1;
        }
    }

    fn go_deeper(&mut self) -> Result<()> {
        self.depth += 1;
        self.function.depth = self.function.depth.max(self.depth);
        if self.depth > MOST_NESTING {
            return Err(self.error(format!("this is nested more than {MOST_NESTING} levels deep. Split it up")));
        }
        Ok(())
    }

    fn word(&mut self) -> Result<&'a str> {
        match *self.peek() {
            Kind::Word(word)
                if !BLOCK_ENDS.iter().chain(&KEYWORDS).chain(&UNSUPPORTED_KEYWORDS).any(|&key| key == word) =>
            {
                self.next += 1;
                Ok(word)
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    fn new_place(&mut self, word: &'a str) -> usize {
        self.places.insert(word, self.function.names.len());
        self.function.names.push(Name { text: word.to_owned(), is_assigned: false, callee: None });
        self.function.names.len() - 1
    }

    fn place_of(&mut self, word: &'a str) -> usize {
        self.places.get(word).copied().unwrap_or_else(|| self.new_place(word))
    }

    fn assigned(&mut self, name: usize) -> usize {
        self.function.names[name].is_assigned = true;
        name
    }

    /// Names or `~`, up to the sign `close`.
    fn words(&mut self, close: &str) -> Result<Vec<&'a str>> {
        let mut words = Vec::new();
        while !self.take(close) {
            words.push(if self.take("~") { "~" } else { self.word()? });
            self.take(",");
        }
        Ok(words)
    }

    fn function(&mut self) -> Result<Function> {
        self.function = Function { file: self.file.to_owned(), line: self.token(0).line, ..Function::default() };
        self.places.clear();
        self.expect("function")?;
        let results = match (self.take("["), &self.token(1).kind) {
            (true, _) => self.words("]")?,
            (false, Kind::Sign("=")) => vec![self.word()?],
            _ => Vec::new(),
        };
        self.take("=");
        self.function.name = self.word()?.to_owned();
        for word in if self.take("(") { self.words(")")? } else { Vec::new() } {
            self.function.parameters = self.new_place(word) + 1;
            self.assigned(self.function.parameters - 1);
        }
        self.function.results = results.into_iter().map(|word| self.place_of(word)).collect();
        self.function.body = self.block()?;
        self.take("end");
        if self.function.names.len() > MOST_NAMES {
            return Err(self.error(format!("the function that ends here has more than {MOST_NAMES} names. Use arrays")));
        }
        Ok(std::mem::take(&mut self.function))
    }

    /// The statements up to a word that ends a block, which is not taken.
    fn block(&mut self) -> Result<Vec<Statement>> {
        self.go_deeper()?;
        let mut statements = Vec::new();
        loop {
            self.skip_separators();
            if *self.peek() == Kind::EndOfFile || BLOCK_ENDS.iter().any(|word| self.is_at(word)) {
                self.depth -= 1;
                return Ok(statements);
            }
            if self.take("persistent") {
                self.persistent_names()?;
            } else {
                statements.push(self.statement()?);
            }
        }
    }

    /// The names after `persistent`. The declaration holds for the whole function, so it leaves no statement.
    fn persistent_names(&mut self) -> Result<()> {
        loop {
            let word = self.word()?;
            if self.places.contains_key(word) {
                return Err(self.error(format!(
                    "`{word}` is already in use here. Declare it persistent first, and not as an argument or a result"
                )));
            }
            let name = self.new_place(word);
            self.assigned(name);
            self.function.persistent.push(name);
            if self.is_at("=") {
                return Err(
                    self.error(format!("a persistent variable starts as []. Set it after `if isempty({word})`"))
                );
            }
            if self.is_at_end_of_statement() {
                return Ok(());
            }
        }
    }

    fn is_at_end_of_statement(&self) -> bool {
        matches!(self.peek(), Kind::LineBreak | Kind::EndOfFile | Kind::Sign(";" | ",") | Kind::Word("end"))
    }

    fn statement(&mut self) -> Result<Statement> {
        let (line, mut cost) = (self.token(0).line, 1);
        let action = if self.is_at("if") {
            let mut branches = Vec::new();
            while self.take(if branches.is_empty() { "if" } else { "elseif" }) {
                let line = self.token(0).line;
                branches.push(Branch {
                    line,
                    condition: self.counted(&mut cost, Self::condition)?,
                    body: self.block()?,
                });
            }
            if self.take("else") {
                branches.push(Branch { line, condition: Expression::Number(1.0), body: self.block()? });
            }
            self.expect("end")?;
            Action::If(branches)
        } else if self.take("switch") {
            self.switch(&mut cost)?
        } else if self.take("while") {
            Action::While(Branch {
                line,
                condition: self.counted(&mut cost, Self::condition)?,
                body: self.loop_body()?,
            })
        } else if self.take("for") {
            let (name, values) = self.counted(&mut cost, Self::loop_head)?;
            Action::For(name, values, self.loop_body()?)
        } else {
            let action = self.counted(&mut cost, Self::simple_statement)?;
            if !self.is_at_end_of_statement() {
                return Err(self.unexpected("the end of the statement"));
            }
            action
        };
        Ok(Statement { line, cost, action })
    }

    fn switch(&mut self, cost: &mut usize) -> Result<Action> {
        let value = self.counted(cost, Self::expression)?;
        self.skip_separators();
        let mut cases = Vec::new();
        while self.take("case") {
            let line = self.token(0).line;
            cases.push(Case { line, labels: self.counted(cost, Self::labels)?, body: self.block()? });
        }
        let otherwise = if self.take("otherwise") { self.block()? } else { Vec::new() };
        self.expect("end")?;
        Ok(Action::Switch(value, cases, otherwise))
    }

    /// Adds to `cost` the number of tokens that `read` takes.
    fn counted<T>(&mut self, cost: &mut usize, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        let first = self.next;
        read(self).inspect(|_| *cost += self.next - first)
    }

    fn loop_head(&mut self) -> Result<(usize, Expression)> {
        let has_brackets = self.take("(");
        let name = self.word().map(|word| self.place_of(word))?;
        self.expect("=")?;
        let values = self.expression()?;
        if has_brackets {
            self.expect(")")?;
        }
        Ok((self.assigned(name), values))
    }

    fn loop_body(&mut self) -> Result<Vec<Statement>> {
        self.open_loops += 1;
        let body = self.block()?;
        self.open_loops -= 1;
        self.expect("end").map(|()| body)
    }

    fn simple_statement(&mut self) -> Result<Action> {
        for (word, exit) in [("break", Exit::Break), ("continue", Exit::Continue), ("return", Exit::Return)] {
            if self.is_at(word) && exit != Exit::Return && self.open_loops == 0 {
                return Err(self.error(format!("`{word}` stands outside any loop. Remove it")));
            } else if self.take(word) {
                return Ok(Action::Leave(exit));
            }
        }
        if self.is_at_list_of_places() {
            return self.assignment_of_several();
        }
        let first = self.expression()?;
        Ok(if self.take("=") {
            Action::Assign(self.place(first)?, self.expression()?)
        } else {
            Action::Evaluate(first)
        })
    }

    /// Whether a `[` starts here whose first `]` has `=` after it.
    fn is_at_list_of_places(&self) -> bool {
        let ends = |ahead: &usize| matches!(self.token(*ahead).kind, Kind::Sign("]") | Kind::EndOfFile);
        self.is_at("[") && (0..).find(ends).is_some_and(|close| self.token(close + 1).kind == Kind::Sign("="))
    }

    fn assignment_of_several(&mut self) -> Result<Action> {
        self.expect("[")?;
        let mut places = Vec::new();
        while places.is_empty() || !self.take("]") {
            places.push(if self.take("~") { None } else { Some(self.named().and_then(|named| self.place(named))?) });
            self.take(",");
        }
        self.expect("=")?;
        match self.expression()? {
            value if matches!(places[..], [Some(_)]) => Ok(Action::Assign(places.remove(0).expect("it is one"), value)),
            Expression::Name(name) => Ok(Action::AssignEach(places, name, Vec::new())),
            Expression::Indexed(name, arguments) => Ok(Action::AssignEach(places, name, arguments)),
            _ => Err(self.error("only a function gives several results. Assign each by itself")),
        }
    }

    fn place(&mut self, written: Expression) -> Result<Place> {
        match written {
            Expression::Name(name) => Ok(Place { name: self.assigned(name), subscripts: None }),
            Expression::Indexed(name, list) => Ok(Place { name: self.assigned(name), subscripts: Some(list) }),
            _ => Err(self.error("only a variable, or a part of it in ( ), can be assigned. Correct the left side")),
        }
    }
}
