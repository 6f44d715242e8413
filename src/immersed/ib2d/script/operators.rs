//! Arithmetic, comparisons and the joining of arrays. Results that would be complex are errors.

use super::budget::Budget;
use super::value::{Class, Data, Matrix, truth};
use super::{Outcome, fault};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Minus,
    Plus,
    Not,
    Transpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    /// `.*`, `./` and `.^`
    Multiply,
    Divide,
    Power,
    /// `*`, `/` and `^`
    MatrixProduct,
    MatrixQuotient,
    MatrixPower,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    /// `&&` and `||`
    AndThen,
    OrElse,
    /// `&` and `|` as the outermost operators of an `if` or a `while`. After a single number they act as `&&` and `||`.
    AndInCondition,
    OrInCondition,
}

impl Unary {
    pub fn apply(self, value: &Data, budget: &mut Budget) -> Outcome<Data> {
        match self {
            Self::Minus => map(value, Class::Double, budget, |x| Ok(-x)),
            Self::Plus => map(value, Class::Double, budget, Ok),
            Self::Not => map(value, Class::Logical, budget, |x| Ok(f64::from(!truth(x)?))),
            Self::Transpose => {
                let (array, [rows, columns]) = (value.array(budget)?, value.shape());
                let values = (0..rows * columns).map(|place| array.matrix.at(place / columns, place % columns));
                Data::collect([columns, rows], array.class, values, budget)
            }
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn class(self) -> Class {
        use Binary::{Add, Divide, MatrixPower, MatrixProduct, MatrixQuotient, Multiply, Power, Subtract};
        match self {
            Add | Subtract | Multiply | Divide | Power | MatrixProduct | MatrixQuotient | MatrixPower => Class::Double,
            _ => Class::Logical,
        }
    }

    #[inline(always)]
    pub fn of_numbers(self, x: f64, y: f64) -> Outcome<f64> {
        Ok(match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply | Self::MatrixProduct => x * y,
            Self::Divide | Self::MatrixQuotient => x / y,
            Self::Power | Self::MatrixPower => return power(x, y),
            Self::Equal => f64::from(x == y),
            Self::Unequal => f64::from(x != y),
            Self::Less => f64::from(x < y),
            Self::AtMost => f64::from(x <= y),
            Self::Greater => f64::from(x > y),
            Self::AtLeast => f64::from(x >= y),
            Self::And | Self::AndThen | Self::AndInCondition => f64::from(truth(x)? & truth(y)?),
            Self::Or | Self::OrElse | Self::OrInCondition => f64::from(truth(x)? | truth(y)?),
        })
    }

    /// The truth of `left` that would make the right side needless, if this operator short-circuits after `left`.
    #[inline(always)]
    pub fn deciding_truth(self, left: &Data) -> Option<bool> {
        match self {
            Self::AndThen => Some(false),
            Self::OrElse => Some(true),
            Self::AndInCondition if left.count() == 1 => Some(false),
            Self::OrInCondition if left.count() == 1 => Some(true),
            _ => None,
        }
    }

    pub fn apply(self, left: &Data, right: &Data, budget: &mut Budget) -> Outcome<Data> {
        match (self, [left.count() == 1, right.count() == 1]) {
            (Self::MatrixProduct, [false, false]) => product(left, right, budget),
            (Self::MatrixQuotient, [_, false]) => fault("division by a matrix is not supported. Do you mean ./ ?"),
            (Self::MatrixPower, [false, _] | [_, false]) => fault("matrix powers are not supported. Do you mean .^ ?"),
            (Self::Add, _) => zip(left, right, Class::Double, budget, |x, y| Ok(x + y)),
            (Self::Subtract, _) => zip(left, right, Class::Double, budget, |x, y| Ok(x - y)),
            (Self::Multiply | Self::MatrixProduct, _) => zip(left, right, Class::Double, budget, |x, y| Ok(x * y)),
            _ => zip(left, right, self.class(), budget, |x, y| self.of_numbers(x, y)),
        }
    }
}

pub fn power(base: f64, exponent: f64) -> Outcome<f64> {
    match exponent {
        2.0 => Ok(base * base),
        _ if base < 0.0 && exponent.fract().abs() > 0.0 => {
            fault(format!("({base})^{exponent} is complex, which is not supported. Keep the base from being negative"))
        }
        _ => Ok(base.powf(exponent)),
    }
}

/// `rule` applied to each number.
#[inline]
pub fn map(value: &Data, class: Class, budget: &mut Budget, rule: impl Fn(f64) -> Outcome<f64>) -> Outcome<Data> {
    if let Some(number) = value.scalar() {
        return Ok(Data::of_scalar(rule(number)?, class));
    }
    let (array, shape) = (value.array(budget)?, value.shape());
    let mut values = budget.allocate(shape)?;
    for &number in &array.matrix.values {
        values.push(rule(number)?);
    }
    Ok(Data::of(Matrix { shape, values }, class))
}

/// `rule` applied to each pair of numbers. A single row or column is repeated to the other's size.
pub fn zip(
    left: &Data,
    right: &Data,
    class: Class,
    budget: &mut Budget,
    rule: impl Fn(f64, f64) -> Outcome<f64>,
) -> Outcome<Data> {
    match (left.scalar(), right.scalar()) {
        (Some(x), _) => return map(right, class, budget, |y| rule(x, y)),
        (_, Some(y)) => return map(left, class, budget, |x| rule(x, y)),
        _ => {}
    }
    let ([a, b], [c, d]) = (left.shape(), right.shape());
    if [(a, c), (b, d)].iter().any(|&(one, other)| one != other && one != 1 && other != 1) {
        return fault(format!("arrays of {a}×{b} and {c}×{d} do not go together. Give them the same size"));
    }
    let shape = [if a == 1 { c } else { a }, if b == 1 { d } else { b }];
    let (left, right, mut values) = (left.array(budget)?, right.array(budget)?, budget.allocate(shape)?);
    for column in 0..shape[1] {
        for row in 0..shape[0] {
            let x = left.matrix.at(row.min(a - 1), column.min(b - 1));
            values.push(rule(x, right.matrix.at(row.min(c - 1), column.min(d - 1)))?);
        }
    }
    Ok(Data::of(Matrix { shape, values }, class))
}

fn product(left: &Data, right: &Data, budget: &mut Budget) -> Outcome<Data> {
    let ([rows, inner], [height, columns]) = (left.shape(), right.shape());
    if inner != height {
        return fault(format!("matrices of {rows}×{inner} and {height}×{columns} have no product. Do you mean .* ?"));
    }
    let (left, right) = (left.array(budget)?, right.array(budget)?);
    budget.spend(left.matrix.values.len().saturating_mul(columns))?;
    let entry = |row, column| (0..inner).fold(0.0, |sum, k| sum + left.matrix.at(row, k) * right.matrix.at(k, column));
    let values = (0..columns).flat_map(|column| (0..rows).map(move |row| entry(row, column)));
    Data::collect([rows, columns], Class::Double, values, budget)
}

/// `parts` one below the other if `axis` is 0, and side by side if it is 1. Empty ones that do not fit are left out.
pub fn concatenate(parts: &[Data], axis: usize, budget: &mut Budget) -> Outcome<Data> {
    let mut arrays = parts.iter().map(|part| part.array(budget)).collect::<Outcome<Vec<_>>>()?;
    arrays.retain(|array| array.matrix.shape != [0, 0] || array.class == Class::Text);
    let class = match arrays.iter().map(|array| array.class) {
        classes if classes.clone().any(|class| class == Class::Text) => Class::Text,
        classes if classes.len() == parts.len() && classes.clone().all(|class| class == Class::Logical) => {
            Class::Logical
        }
        _ => Class::Double,
    };
    let model = arrays.iter().find(|array| !array.matrix.values.is_empty()).or(arrays.first());
    let across = model.map_or(0, |array| array.matrix.shape[1 - axis]);
    arrays.retain(|array| !array.matrix.values.is_empty() || array.matrix.shape[1 - axis] == across);
    if let Some(odd) = arrays.iter().find(|array| array.matrix.shape[1 - axis] != across) {
        let (other, what) = (odd.matrix.shape[1 - axis], ["columns", "rows"][axis]);
        return fault(format!("parts with {across} and {other} {what} cannot be joined. Give each as many"));
    }
    let mut shape = [across; 2];
    shape[axis] = arrays.iter().map(|array| array.matrix.shape[axis]).sum();
    arrays.retain(|array| !array.matrix.values.is_empty());
    let (mut values, runs) = (budget.allocate(shape)?, if axis == 0 { across } else { 1 });
    for run in 0..runs {
        for array in &arrays {
            let length = array.matrix.values.len() / runs;
            values.extend_from_slice(&array.matrix.values[run * length..][..length]);
        }
    }
    Ok(Data::of(Matrix { shape, values }, class))
}
