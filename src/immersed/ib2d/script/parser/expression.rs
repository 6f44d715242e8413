//! Expressions, with MATLAB's precedence.

use super::{MOST_TEXTS, Parser};
use crate::error::Result;
use crate::immersed::ib2d::script::lexer::Kind;
use crate::immersed::ib2d::script::operators::{Binary, Unary};
use crate::immersed::ib2d::script::syntax::Expression;
use crate::immersed::ib2d::script::value::{Class, Matrix};

/// The precedence of `:`, between that of comparisons and that of sums.
const RANGE: u8 = 6;

/// The operator that a sign stands for, and how tightly it binds. Powers and transposes bind more tightly still.
fn binary(sign: &str) -> Option<(Binary, u8)> {
    Some(match sign {
        "||" => (Binary::OrElse, 1),
        "&&" => (Binary::AndThen, 2),
        "|" => (Binary::Or, 3),
        "&" => (Binary::And, 4),
        "==" => (Binary::Equal, 5),
        "~=" => (Binary::Unequal, 5),
        "<" => (Binary::Less, 5),
        "<=" => (Binary::AtMost, 5),
        ">" => (Binary::Greater, 5),
        ">=" => (Binary::AtLeast, 5),
        "+" => (Binary::Add, 7),
        "-" => (Binary::Subtract, 7),
        "*" => (Binary::MatrixProduct, 8),
        "/" => (Binary::MatrixQuotient, 8),
        ".*" => (Binary::Multiply, 8),
        "./" => (Binary::Divide, 8),
        _ => return None,
    })
}

fn chained(left: Expression, operator: Binary, right: Expression) -> Expression {
    match left {
        Expression::Chain(first, mut rest) => {
            rest.push((operator, right));
            Expression::Chain(first, rest)
        }
        left => Expression::Chain(left.into(), vec![(operator, right)]),
    }
}

/// Lets each `&` and `|` short-circuit, unless its result goes into another kind of operator or into a call.
fn mark_short_circuits(condition: &mut Expression) {
    let Expression::Chain(_, rest) = condition else { return };
    // The last operator of a chain is the outermost.
    for (operator, right) in rest.iter_mut().rev() {
        *operator = match operator {
            Binary::And => Binary::AndInCondition,
            Binary::Or => Binary::OrInCondition,
            _ => return,
        };
        mark_short_circuits(right);
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.binding_from(1)
    }

    /// What follows `if`, `elseif` or `while`.
    pub(super) fn condition(&mut self) -> Result<Expression> {
        let mut condition = self.expression()?;
        mark_short_circuits(&mut condition);
        Ok(condition)
    }

    /// What follows `case`: one value, or any number of them within `{ }`.
    pub(super) fn labels(&mut self) -> Result<Vec<Expression>> {
        if !self.is_at("{") {
            return Ok(vec![self.expression()?]);
        }
        let rows = self.bracketed("}", |parser| parser.rows("}"))?;
        Ok(rows.into_iter().flatten().collect())
    }

    /// An expression whose operators all have the precedence `lowest` or more.
    fn binding_from(&mut self, lowest: u8) -> Result<Expression> {
        let depth = self.depth;
        self.go_deeper()?;
        let mut left = self.signed(Self::power)?;
        while let Kind::Sign(sign) = *self.peek() {
            // `[1 -2]` has two entries, and `[1 - 2]` has one.
            let starts_entry = self.is_after_gap() && matches!(sign, "+" | "-") && !self.token(1).follows_space;
            left = match binary(sign) {
                Some((operator, precedence)) if precedence >= lowest && !starts_entry => {
                    self.next += 1;
                    chained(left, operator, self.binding_from(precedence + 1)?)
                }
                None if lowest <= RANGE && self.take(":") => {
                    self.go_deeper()?;
                    let second = self.binding_from(RANGE + 1)?;
                    Expression::Range(Box::new(match self.take(":") {
                        true => [left, second, self.binding_from(RANGE + 1)?],
                        false => [left, Expression::Number(1.0), second],
                    }))
                }
                _ => break,
            };
        }
        self.depth = depth;
        Ok(left)
    }

    /// Whether a space within `[ ]` comes before the next token.
    fn is_after_gap(&self) -> bool {
        self.is_in_matrix && self.token(0).follows_space
    }

    /// Any number of `-`, `+` and `~`, before what `operand` reads.
    fn signed(&mut self, operand: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let operator = match self.peek() {
            Kind::Sign("-") => Unary::Minus,
            Kind::Sign("+") => Unary::Plus,
            Kind::Sign("~") => Unary::Not,
            _ => return operand(self),
        };
        self.next += 1;
        self.go_deeper()?;
        let signed = match (operator, self.signed(operand)?) {
            (Unary::Minus, Expression::Number(number)) => Expression::Number(-number),
            (_, inner) => Expression::Unary(operator, inner.into()),
        };
        self.depth -= 1;
        Ok(signed)
    }

    fn power(&mut self) -> Result<Expression> {
        let (depth, mut base) = (self.depth, self.operand()?);
        loop {
            base = if self.take("'") || self.take(".'") {
                self.go_deeper()?;
                Expression::Unary(Unary::Transpose, base.into())
            } else if self.take("^") {
                chained(base, Binary::MatrixPower, self.signed(Self::operand)?)
            } else if self.take(".^") {
                chained(base, Binary::Power, self.signed(Self::operand)?)
            } else {
                self.depth = depth;
                return Ok(base);
            };
        }
    }

    fn operand(&mut self) -> Result<Expression> {
        let operand = match self.peek().clone() {
            Kind::Number(number) => Expression::Number(number),
            Kind::Word("end") => Expression::End,
            Kind::Text(text) => {
                let codes: Vec<_> = text.chars().map(|sign| f64::from(u32::from(sign))).collect();
                if self.texts.insert(text) && self.texts.len() > MOST_TEXTS {
                    return Err(self.error(format!("the script has more than {MOST_TEXTS} quoted texts. Use fewer")));
                }
                let row = if codes.is_empty() { Matrix::default() } else { Matrix::row(codes) };
                Expression::Constant(row.into(), Class::Text)
            }
            Kind::Word(_) => return self.named(),
            Kind::Sign("(") => return self.bracketed(")", Self::expression),
            Kind::Sign("[") => return self.bracketed("]", Self::matrix),
            _ => return Err(self.unexpected("a value")),
        };
        self.next += 1;
        Ok(operand)
    }

    /// What `read` finds between the bracket that is next and `close`.
    fn bracketed<T>(&mut self, close: &str, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        let was_in_matrix = std::mem::take(&mut self.is_in_matrix);
        self.next += 1;
        let inner = read(self)?;
        self.is_in_matrix = was_in_matrix;
        self.expect(close).map(|()| inner)
    }

    /// A name, with any subscripts or arguments.
    pub(super) fn named(&mut self) -> Result<Expression> {
        let name = self.word().map(|word| self.place_of(word))?;
        let opens = |parser: &Self, bracket| parser.is_at(bracket) && !parser.is_after_gap();
        let cell = opens(self, "{").then(|| self.bracketed("}", Self::expression)).transpose()?;
        let arguments = opens(self, "(").then(|| self.bracketed(")", Self::arguments)).transpose()?;
        Ok(match (cell, arguments) {
            (Some(cell), subscripts) => Expression::Cell(name, cell.into(), subscripts),
            (None, Some(arguments)) => Expression::Indexed(name, arguments),
            (None, None) => Expression::Name(name),
        })
    }

    fn arguments(&mut self) -> Result<Vec<Expression>> {
        let mut arguments = Vec::new();
        while if arguments.is_empty() { !self.is_at(")") } else { self.take(",") } {
            arguments.push(if self.take(":") { Expression::Colon } else { self.expression()? });
        }
        Ok(arguments)
    }

    /// The entries of each row up to the bracket `close`, which is not taken.
    fn rows(&mut self, close: &str) -> Result<Vec<Vec<Expression>>> {
        self.is_in_matrix = true;
        let mut rows = Vec::new();
        let mut row = Vec::new();
        while !self.is_at(close) {
            if matches!(self.peek(), Kind::LineBreak | Kind::Sign(";")) {
                self.next += 1;
                rows.push(std::mem::take(&mut row));
                continue;
            }
            row.push(self.expression()?);
            if !(self.take(",")
                || self.is_after_gap()
                || self.is_at(close)
                || matches!(self.peek(), Kind::LineBreak | Kind::Sign(";")))
            {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        rows.push(row);
        rows.retain(|row| !row.is_empty());
        Ok(rows)
    }

    fn matrix(&mut self) -> Result<Expression> {
        let rows = self.rows("]")?;
        let number = |entry: &Expression| if let Expression::Number(number) = *entry { Some(number) } else { None };
        let numbers = |row: &Vec<_>| row.iter().map(number).collect::<Option<Vec<_>>>();
        Ok(match rows.iter().map(numbers).collect::<Option<Vec<_>>>() {
            Some(table) if table.iter().all(|row| row.len() == table[0].len()) => {
                Expression::Constant(Matrix::of_rows(&table).into(), Class::Double)
            }
            _ => Expression::Rows(rows),
        })
    }
}
