//! Arithmetic expressions, compiled to a postfix program with their constants filled in.

mod lattice;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use strum::VariantNames;

use self::ParseError::{Syntax, UnknownName};
use crate::numerics::vector::Point;
use crate::text::suggest;

/// How deeply an expression may nest.
const MAX_DEPTH: usize = 32;
/// Each level of nesting holds at most a sum, a product and a base or an argument.
const STACK: usize = 3 * MAX_DEPTH + 4;

/// The named constants of a scene: `h` and its parameters.
pub type Scope = BTreeMap<String, f64>;

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::AsRefStr)]
#[strum(serialize_all = "lowercase")]
pub enum Variable {
    X,
    Y,
    Z,
    T,
    S,
}

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Log,
    Sqrt,
    Abs,
    Floor,
    Round,
    Step,
    Min,
    Max,
    Atan2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Op {
    Number(f64),
    /// An index into the variables that the expression was parsed with.
    Variable(usize),
    Call(Function),
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Op {
    fn arity(self) -> usize {
        match self {
            Self::Number(_) | Self::Variable(_) => 0,
            Self::Call(Function::Min | Function::Max | Function::Atan2) => 2,
            Self::Call(_) | Self::Negate => 1,
            _ => 2,
        }
    }

    fn apply(self, a: f64, b: f64, variables: &[f64]) -> f64 {
        match self {
            Self::Number(value) => value,
            Self::Variable(index) => variables[index],
            Self::Negate => -a,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Call(function) => match function {
                Function::Sin => a.sin(),
                Function::Cos => a.cos(),
                Function::Tan => a.tan(),
                Function::Asin => a.asin(),
                Function::Acos => a.acos(),
                Function::Atan => a.atan(),
                Function::Sinh => a.sinh(),
                Function::Cosh => a.cosh(),
                Function::Tanh => a.tanh(),
                Function::Exp => a.exp(),
                Function::Ln | Function::Log => a.ln(),
                Function::Sqrt => a.sqrt(),
                Function::Abs => a.abs(),
                Function::Floor => a.floor(),
                Function::Round => a.round(),
                Function::Step => f64::from(a >= 0.0),
                Function::Min => a.min(b),
                Function::Max => a.max(b),
                Function::Atan2 => a.atan2(b),
            },
        }
    }
}

/// Why a text is not an expression. Each variant holds the message for the user.
#[derive(Debug)]
pub enum ParseError {
    /// A name is neither a variable nor in scope.
    UnknownName(String),
    Syntax(String),
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::UnknownName(message) | Self::Syntax(message)) = self;
        f.write_str(message)
    }
}

/// A function of a few variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr(Vec<Op>);

impl Expr {
    pub fn constant(value: f64) -> Self {
        Self(vec![Op::Number(value)])
    }

    pub fn parse(text: &str, scope: &Scope, variables: &[Variable]) -> Result<Self, ParseError> {
        let mut parser = Parser { rest: text, scope, variables, program: Vec::new(), depth: 0 };
        parser.sum()?;
        match parser.peek() {
            None => Ok(Self(parser.program)),
            Some(',') => Err(Syntax("unexpected `,`. Write decimals with a point".to_owned())),
            Some(other) => Err(Syntax(format!("unexpected `{other}`. Join terms with + - * / or ^"))),
        }
    }

    /// The value at `variables`, given in the order that they were parsed with.
    pub fn at(&self, variables: &[f64]) -> f64 {
        if let Some(value) = self.as_constant() {
            return value;
        }
        let mut stack = [0.0; STACK];
        let mut top = 0;
        for op in &self.0 {
            top -= op.arity();
            stack[top] = op.apply(stack[top], stack[top + 1], variables);
            top += 1;
        }
        stack[0]
    }

    /// The value of a function of place and time.
    pub fn at_place<const D: usize>(&self, point: Point<D>, time: f64) -> f64 {
        let mut variables = [time; 4];
        variables[..D].copy_from_slice(&point[..]);
        self.at(&variables)
    }

    /// Whether the expression depends on the variable at `index` among those that it was parsed with.
    pub fn uses(&self, index: usize) -> bool {
        self.0.contains(&Op::Variable(index))
    }

    pub fn as_constant(&self) -> Option<f64> {
        match self.0[..] {
            [Op::Number(value)] => Some(value),
            _ => None,
        }
    }
}

/// Whether a parameter may be called `name`.
pub fn is_free_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(is_name_char)
        && !["pi", "h"].contains(&name)
        && Variable::from_str(name).is_err()
        && Function::from_str(name).is_err()
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

struct Parser<'a> {
    rest: &'a str,
    scope: &'a Scope,
    variables: &'a [Variable],
    program: Vec<Op>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            self.rest = &self.rest[symbol.len_utf8()..];
        }
        found
    }

    fn expect(&mut self, symbol: char) -> Result<(), ParseError> {
        if self.eat(symbol) { Ok(()) } else { Err(Syntax(format!("a `{symbol}` is missing"))) }
    }

    fn take_while(&mut self, mut keep: impl FnMut(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(end);
        taken
    }

    /// Appends `op`, or its result if its operands are already known.
    fn emit(&mut self, op: Op) {
        let start = self.program.len() - op.arity();
        let folded = match self.program[start..] {
            [Op::Number(a)] => op.apply(a, 0.0, &[]),
            [Op::Number(a), Op::Number(b)] => op.apply(a, b, &[]),
            _ => return self.program.push(op),
        };
        self.program.truncate(start);
        self.program.push(Op::Number(folded));
    }

    fn chain(
        &mut self,
        ops: [(char, Op); 2],
        operand: fn(&mut Self) -> Result<(), ParseError>,
    ) -> Result<(), ParseError> {
        operand(self)?;
        while let Some((_, op)) = ops.into_iter().find(|&(symbol, _)| self.eat(symbol)) {
            operand(self)?;
            self.emit(op);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<(), ParseError> {
        self.chain([('+', Op::Add), ('-', Op::Subtract)], |parser| {
            parser.chain([('*', Op::Multiply), ('/', Op::Divide)], Self::signed)
        })
    }

    /// A sign binds less tightly than a power: `-x^2` is `-(x^2)`.
    fn signed(&mut self) -> Result<(), ParseError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Syntax(format!("it nests more than {MAX_DEPTH} deep. Move a part into [parameters]")));
        }
        if self.eat('-') {
            self.signed()?;
            self.emit(Op::Negate);
        } else if self.eat('+') {
            self.signed()?;
        } else {
            self.atom()?;
            if self.eat('^') {
                self.signed()?;
                self.emit(Op::Power);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), ParseError> {
        if self.eat('(') {
            self.sum()?;
            return self.expect(')');
        }
        let op = match self.peek() {
            Some('0'..='9' | '.') => self.number()?,
            Some(c) if is_name_char(c) => self.name()?,
            Some(other) => return Err(Syntax(format!("expected a number or a name, found `{other}`"))),
            None => return Err(Syntax("it ends where a number or a name should follow".to_owned())),
        };
        self.emit(op);
        Ok(())
    }

    fn number(&mut self) -> Result<Op, ParseError> {
        let mut last = ' ';
        let digits = self.take_while(|c| {
            let is_exponent_sign = matches!((std::mem::replace(&mut last, c), c), ('e' | 'E', '+' | '-'));
            is_exponent_sign || matches!(c, '0'..='9' | '.' | 'e' | 'E')
        });
        digits.parse().map(Op::Number).map_err(|_| Syntax(format!("`{digits}` is not a number")))
    }

    fn name(&mut self) -> Result<Op, ParseError> {
        let name = self.take_while(is_name_char);
        if self.eat('(') {
            let call = Function::from_str(name)
                .map(Op::Call)
                .map_err(|_| Syntax(format!("unknown function `{name}`. {}", suggest(name, Function::VARIANTS))))?;
            for closer in [',', ')'].into_iter().skip(2 - call.arity()) {
                self.sum()?;
                self.expect(closer)?;
            }
            return Ok(call);
        }
        if let Some(index) = self.variables.iter().position(|variable| variable.as_ref() == name) {
            return Ok(Op::Variable(index));
        }
        let pi = (name == "pi").then_some(std::f64::consts::PI);
        pi.or(self.scope.get(name).copied()).map(Op::Number).ok_or_else(|| {
            let variables = self.variables.iter().map(AsRef::as_ref);
            let known: Vec<&str> = variables.chain(["pi"]).chain(self.scope.keys().map(String::as_str)).collect();
            UnknownName(format!("`{name}` is not known here. {}", suggest(name, &known)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, String> {
        let scope = Scope::from([("h".to_owned(), 0.25)]);
        Expr::parse(text, &scope, &[Variable::X]).map(|expr| expr.at(&[3.0])).map_err(|error| error.to_string())
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, expected) in [
            ("-x^2", -9.0),
            ("-2^2", -4.0),
            ("2^x^2", 512.0),
            ("2^-1", 0.5),
            ("1 - 2 - x", -4.0),
            ("12/x/2", 2.0),
            ("1 + 2*x", 7.0),
            ("2.5e-1/h", 1.0),
            ("max(1, x) - min(x, 2)*step(-x)", 3.0),
            ("cos(pi)", -1.0),
        ] {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn mistakes_name_their_remedy() {
        for (text, hint) in [("sine(x)", "`sin`"), ("2x", "* /"), ("0,5", "point"), ("(1", "`)`"), ("t", "not known")] {
            let message = value(text).unwrap_err();
            assert!(message.contains(hint), "{text}: {message}");
        }
    }

    #[test]
    fn the_deepest_expression_fits_the_stack_and_a_deeper_one_is_refused() {
        let nested = |depth| format!("{}x+x*x{}", "x+x*max(x,".repeat(depth), ")".repeat(depth));
        assert!(value(&nested(MAX_DEPTH - 1)).unwrap() > 3.0);
        assert!(value(&nested(MAX_DEPTH)).unwrap_err().contains("nests"));
        assert_eq!(value(&vec!["x"; 100_000].join("+")), Ok(300_000.0));
    }

    #[test]
    fn random_text_is_parsed_or_refused_and_folding_keeps_the_value() {
        let pieces = ["x", "2", ".5", "e", "+", "-", "*", "/", "^", "(", ")", "sin(", "max(", ",", "é", " "];
        let mut random = fastrand::Rng::with_seed(1);
        let mut parsed = 0;
        for _ in 0..20_000 {
            let text: String = (0..random.usize(1..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            if let Ok(result) = value(&text) {
                let folded = value(&text.replace("max", "MAX").replace('x', "(3)").replace("MAX", "max")).unwrap();
                assert!(result == folded || (result.is_nan() && folded.is_nan()), "{text}");
                parsed += 1;
            }
        }
        assert!(parsed > 500);
    }
}
