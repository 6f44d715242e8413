//! A script as the parser leaves it. A name is its place among the [`Function::names`].

use super::builtins::Builtin;
use super::operators::{Binary, Unary};
use super::value::{Class, Matrix};

#[derive(Debug, Default)]
pub struct Function {
    pub name: String,
    pub file: String,
    pub line: usize,
    /// Every variable and function that it mentions, starting with its parameters.
    pub names: Vec<Name>,
    pub parameters: usize,
    pub results: Vec<usize>,
    /// The names that it declares `persistent`.
    pub persistent: Vec<usize>,
    /// How many persistent variables the functions before this one have.
    pub first_persistent: usize,
    pub body: Vec<Statement>,
    /// The most levels of blocks and brackets in it.
    pub depth: usize,
}

#[derive(Debug)]
pub struct Name {
    pub text: String,
    pub is_assigned: bool,
    /// What it means while it is no variable.
    pub callee: Option<Callee>,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Function(usize),
    Builtin(Builtin),
}

#[derive(Debug)]
pub struct Statement {
    pub line: usize,
    /// The number of its words and signs, apart from those of the statements within it.
    pub cost: usize,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    Evaluate(Expression),
    Assign(Place, Expression),
    /// `[a, ~] = name(arguments)`
    AssignEach(Vec<Option<Place>>, usize, Vec<Expression>),
    /// Each `if` or `elseif`, and an `else` as a condition that holds.
    If(Vec<Branch>),
    /// The value, each `case`, and the statements after `otherwise`.
    Switch(Expression, Vec<Case>, Vec<Statement>),
    While(Branch),
    For(usize, Expression, Vec<Statement>),
    Leave(Exit),
}

#[derive(Debug)]
pub struct Branch {
    pub line: usize,
    pub condition: Expression,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Case {
    pub line: usize,
    /// One value, or those within `{ }`.
    pub labels: Vec<Expression>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Break,
    Continue,
    Return,
}

/// A variable, or the part of it that some subscripts pick.
#[derive(Debug)]
pub struct Place {
    pub name: usize,
    pub subscripts: Option<Vec<Expression>>,
}

#[derive(Debug)]
pub enum Expression {
    Number(f64),
    Name(usize),
    /// `name(…)`, which is a call unless the name is a variable.
    Indexed(usize, Vec<Expression>),
    /// `name{…}`, and perhaps `(…)` after it.
    Cell(usize, Box<Expression>, Option<Vec<Expression>>),
    /// Operators that apply from left to right. A long sum is thus no deep tree.
    Chain(Box<Expression>, Vec<(Binary, Expression)>),
    Unary(Unary, Box<Expression>),
    /// The first number, the step and the limit.
    Range(Box<[Expression; 3]>),
    /// Quoted text, or a matrix of plain numbers.
    Constant(Box<Matrix>, Class),
    Rows(Vec<Vec<Expression>>),
    /// In a subscript: `end`, and a lone `:`.
    End,
    Colon,
}
