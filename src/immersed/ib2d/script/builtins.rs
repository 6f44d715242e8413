//! The functions that every script may call. This list is all that a script can do beyond its own arithmetic.

use std::f64::consts::PI;

use super::budget::Budget;
use super::call::{Context, Results, length_of_side, one};
use super::indexing::nonzero;
use super::interpolation::interp1;
use super::operators::{map, power, zip};
use super::reductions::{self, axis_of};
use super::scanning::fscanf;
use super::value::{Class, Data};
use super::{Outcome, fault, reading};

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Constant(f64, Class),
    Map(Rule),
    /// A function of each pair of numbers.
    Zip(fn(f64, f64) -> Outcome<f64>),
    /// A function of whole arrays, which is told how many results are wanted.
    General(fn(&[Data], usize, &mut Context) -> Results),
}

/// A function of each number.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Real(fn(f64) -> f64),
    /// It gives NaN where its value is complex.
    Partial(fn(f64) -> f64),
    Test(fn(f64) -> bool),
}

impl Rule {
    pub fn apply(self, name: &str, value: &Data, budget: &mut Budget) -> Outcome<Data> {
        match self {
            Self::Real(rule) => map(value, Class::Double, budget, |x| Ok(rule(x))),
            Self::Test(test) => map(value, Class::Logical, budget, |x| Ok(f64::from(test(x)))),
            Self::Partial(rule) => map(value, Class::Double, budget, |x| match rule(x) {
                y if y.is_nan() && !x.is_nan() => {
                    fault(format!("{name}({x:?}) is complex, which is not supported. Keep its argument in range"))
                }
                y => Ok(y),
            }),
        }
    }
}

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        let (real, partial) = (|rule| Self::Map(Rule::Real(rule)), |rule| Self::Map(Rule::Partial(rule)));
        Some(match name {
            "pi" => Self::Constant(PI, Class::Double),
            "eps" => Self::Constant(f64::EPSILON, Class::Double),
            "Inf" | "inf" => Self::Constant(f64::INFINITY, Class::Double),
            "NaN" | "nan" => Self::Constant(f64::NAN, Class::Double),
            "true" => Self::Constant(1.0, Class::Logical),
            "false" => Self::Constant(0.0, Class::Logical),
            "abs" => real(f64::abs),
            "sign" => real(|x| if x == 0.0 { 0.0 } else { x.signum() }),
            "floor" => real(f64::floor),
            "ceil" => real(f64::ceil),
            "round" => real(f64::round),
            "fix" => real(f64::trunc),
            "exp" => real(f64::exp),
            "sin" => real(f64::sin),
            "cos" => real(f64::cos),
            "tan" => real(f64::tan),
            "atan" => real(f64::atan),
            "sinh" => real(f64::sinh),
            "cosh" => real(f64::cosh),
            "tanh" => real(f64::tanh),
            "sqrt" => partial(f64::sqrt),
            "log" => partial(f64::ln),
            "log10" => partial(f64::log10),
            "asin" => partial(f64::asin),
            "acos" => partial(f64::acos),
            "isnan" => Self::Map(Rule::Test(f64::is_nan)),
            "power" => Self::Zip(power),
            "atan2" => Self::Zip(|y, x| Ok(y.atan2(x))),
            "hypot" => Self::Zip(|x, y| Ok(x.hypot(y))),
            "mod" => Self::Zip(|x, y| Ok(if y == 0.0 { x } else { remainder(x, y, f64::floor).copysign(y) })),
            "rem" => Self::Zip(|x, y| Ok(remainder(x, y, f64::trunc).copysign(x))),
            "zeros" => Self::General(|arguments, _, context| filled(arguments, 0.0, context.budget)),
            "ones" => Self::General(|arguments, _, context| filled(arguments, 1.0, context.budget)),
            "linspace" => Self::General(linspace),
            "size" => Self::General(size),
            "numel" => Self::General(|list, _, _| of_shape(list, |[m, n]| Data::Number((m * n) as f64))),
            "isempty" => Self::General(|list, _, _| of_shape(list, |[m, n]| Data::Logical(f64::from(m * n == 0)))),
            "length" => Self::General(|list, _, _| of_shape(list, |[m, n]| Data::Number(m.max(n).min(m * n) as f64))),
            "find" => Self::General(|arguments, _, context| match arguments {
                [value] => one(nonzero(value, context.budget)),
                _ => Ok(None),
            }),
            "flip" => Self::General(flip),
            "sum" => Self::General(reductions::sum),
            "mean" => Self::General(reductions::mean),
            "any" => Self::General(reductions::any),
            "all" => Self::General(reductions::all),
            "norm" => Self::General(reductions::norm),
            "min" => Self::General(|arguments, _, context| reductions::extreme(arguments, f64::min, context.budget)),
            "max" => Self::General(|arguments, _, context| reductions::extreme(arguments, f64::max, context.budget)),
            "interp1" => Self::General(interp1),
            "fopen" => Self::General(reading::fopen),
            "textscan" => Self::General(reading::textscan),
            "fscanf" => Self::General(fscanf),
            "fclose" => Self::General(reading::fclose),
            // There is no screen to print on, and printing has no bearing on a result.
            "disp" => Self::General(|arguments, _, _| Ok((arguments.len() == 1).then(Vec::new))),
            "fprintf" => Self::General(|arguments, _, _| {
                let is_for_screen =
                    |first: &Data| first.class() == Class::Text || matches!(first.scalar(), Some(1.0 | 2.0));
                Ok(arguments.first().is_some_and(is_for_screen).then(Vec::new))
            }),
            "error" => Self::General(|arguments, _, _| match arguments.first().and_then(Data::text) {
                Some(text) => {
                    fault(format!("the script stops with the error: {:.200}", text.replace(char::is_control, " ")))
                }
                None => Ok(None),
            }),
            _ => return None,
        })
    }

    /// At least `count` results. Messages call it `name`.
    pub fn call(self, name: &str, arguments: &[Data], count: usize, context: &mut Context) -> Outcome<Vec<Data>> {
        let results = match (self, arguments) {
            (Self::Constant(number, class), []) => one(Ok(Data::of_scalar(number, class))),
            (Self::Map(rule), [value]) => one(rule.apply(name, value, context.budget)),
            (Self::Zip(rule), [left, right]) => one(zip(left, right, Class::Double, context.budget, rule)),
            (Self::General(function), _) => function(arguments, count, context),
            _ => Ok(None),
        };
        match results? {
            Some(results) if results.len() >= count => Ok(results),
            Some(_) => fault(format!("`{name}` with {count} results is not supported. Ask for fewer")),
            None => fault(format!("`{name}` with these arguments is not supported. Use a plainer form of it")),
        }
    }
}

/// x − y `whole`(x/y). As in MATLAB, a quotient that is whole but for round-off leaves nothing, so mod(0.3, 0.1) is 0.
fn remainder(x: f64, y: f64, whole: fn(f64) -> f64) -> f64 {
    let (quotient, nearest) = (x / y, (x / y).round());
    let is_multiple = y.fract() != 0.0 && (quotient - nearest).abs() < f64::EPSILON * nearest.abs();
    if is_multiple { 0.0 } else { x - y * whole(quotient) }
}

fn of_shape(arguments: &[Data], measure: fn([usize; 2]) -> Data) -> Results {
    if let [value] = arguments { one(Ok(measure(value.shape()))) } else { Ok(None) }
}

fn size(arguments: &[Data], count: usize, context: &mut Context) -> Results {
    let [value, rest @ ..] = arguments else { return Ok(None) };
    let sides = value.shape().map(|side| side as f64);
    match rest {
        [] if count == 2 => Ok(Some(sides.map(Data::Number).into())),
        [] => one(Data::collect([1, 2], Class::Double, sides.into_iter(), context.budget)),
        _ => Ok(axis_of(value, rest).map(|axis| vec![Data::Number(sides[axis])])),
    }
}

fn filled(arguments: &[Data], number: f64, budget: &mut Budget) -> Results {
    let sides = match arguments {
        [both] if both.count() == 2 => [both.array(budget)?.matrix.values[0], both.array(budget)?.matrix.values[1]],
        [side] => [side.number("the size")?; 2],
        [rows, columns] if columns.class() != Class::Text => [rows.number("the size")?, columns.number("the size")?],
        _ => return Ok(None),
    };
    let shape = [length_of_side(sides[0])?, length_of_side(sides[1])?];
    let mut values = budget.allocate(shape)?;
    values.resize(shape[0] * shape[1], number);
    one(Ok(Data::of(super::Matrix { shape, values }, Class::Double)))
}

fn linspace(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let numbers: Option<Vec<_>> = arguments.iter().map(Data::scalar).collect();
    let (first, last, count) = match numbers.as_deref() {
        Some(&[first, last]) => (first, last, 100),
        Some(&[first, last, count]) => (first, last, count as usize),
        _ => return Ok(None),
    };
    let at = |k: usize| if k + 1 == count { last } else { first + k as f64 * (last - first) / (count - 1) as f64 };
    one(Data::collect([1, count], Class::Double, (0..count).map(at), context.budget))
}

fn flip(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let [value, rest @ ..] = arguments else { return Ok(None) };
    let Some(axis) = axis_of(value, rest) else { return Ok(None) };
    let (array, shape) = (value.array(context.budget)?, value.shape());
    let entry = |place: usize| {
        let mut at = [place % shape[0], place / shape[0]];
        at[axis] = shape[axis] - 1 - at[axis];
        array.matrix.at(at[0], at[1])
    };
    one(Data::collect(shape, array.class, (0..value.count()).map(entry), context.budget))
}
