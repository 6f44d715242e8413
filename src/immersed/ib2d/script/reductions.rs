//! The builtins that make one number of each column or row.

use super::Outcome;
use super::budget::Budget;
use super::call::{Context, Results, one};
use super::operators::zip;
use super::value::{Class, Data};

type Line<'a> = std::iter::Copied<std::iter::Take<std::iter::StepBy<std::slice::Iter<'a, f64>>>>;

/// The axis that the `rest` of the arguments name, or else the first along which `value` is not 1 long.
pub fn axis_of(value: &Data, rest: &[Data]) -> Option<usize> {
    match rest {
        [] => Some(usize::from(value.shape()[0] == 1)),
        [dimension] => [1.0, 2.0].iter().position(|&known| dimension.scalar() == Some(known)),
        _ => None,
    }
}

/// `rule` applied to each line of numbers along `axis`.
fn along(value: &Data, axis: usize, class: Class, budget: &mut Budget, rule: impl Fn(Line) -> f64) -> Outcome<Data> {
    let (array, mut shape) = (value.array(budget)?, value.shape());
    budget.spend(value.count())?;
    let ([step, gap], length) = (if axis == 0 { [1, shape[0]] } else { [shape[0], 1] }, shape[axis]);
    let from = |line: usize| array.matrix.values.get(line * gap..).unwrap_or_default();
    shape[axis] = 1;
    let lines = (0..shape[1 - axis]).map(|line| rule(from(line).iter().step_by(step).take(length).copied()));
    Data::collect(shape, class, lines, budget)
}

fn reduce(arguments: &[Data], class: Class, budget: &mut Budget, rule: fn(Line) -> f64) -> Results {
    match arguments {
        // MATLAB takes `[]` for a column here.
        [value] if value.shape() == [0, 0] => {
            one(Ok(Data::of_scalar(rule([].iter().step_by(1).take(0).copied()), class)))
        }
        [value, rest @ ..] => {
            axis_of(value, rest).map_or(Ok(None), |axis| one(along(value, axis, class, budget, rule)))
        }
        [] => Ok(None),
    }
}

fn total(line: impl Iterator<Item = f64>) -> f64 {
    line.fold(0.0, |sum, x| sum + x)
}

pub fn sum(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    reduce(arguments, Class::Double, context.budget, |line| total(line))
}

pub fn mean(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    reduce(arguments, Class::Double, context.budget, |line| total(line.clone()) / line.len() as f64)
}

pub fn any(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    reduce(arguments, Class::Logical, context.budget, |mut line| f64::from(line.any(|x| x.abs() > 0.0)))
}

pub fn all(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    reduce(arguments, Class::Logical, context.budget, |mut line| f64::from(line.all(|x| x != 0.0)))
}

/// The length of a vector. That of a matrix would be a singular value.
pub fn norm(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    match arguments {
        [value] if value.shape().contains(&1) || value.shape() == [0, 0] => {
            reduce(arguments, Class::Double, context.budget, |line| line.fold(0.0, f64::hypot))
        }
        _ => Ok(None),
    }
}

/// `min` or `max`: of two arrays number by number, or along one with the subscript of each. `pick` passes over a NaN.
pub fn extreme(arguments: &[Data], pick: fn(f64, f64) -> f64, budget: &mut Budget) -> Results {
    let are_logical = match arguments {
        [left, right] => left.class() == Class::Logical && right.class() == Class::Logical,
        _ => arguments.first().is_some_and(|value| value.class() == Class::Logical),
    };
    let class = if are_logical { Class::Logical } else { Class::Double };
    let (value, rest) = match arguments {
        [left, right] => return one(zip(left, right, class, budget, |x, y| Ok(pick(x, y)))),
        [value] => (value, &[][..]),
        [value, nothing, rest @ ..] if nothing.count() == 0 => (value, rest),
        _ => return Ok(None),
    };
    let Some(axis) = axis_of(value, rest) else { return Ok(None) };
    if value.shape()[axis] == 0 {
        let mut empty = |class| Data::collect(value.shape(), class, std::iter::empty(), budget);
        return Ok(Some(vec![empty(class)?, empty(Class::Double)?]));
    }
    let best = |line: Line| line.fold(f64::NAN, pick);
    let subscript = |mut line: Line| {
        let best = best(line.clone());
        line.position(|x| x == best).map_or(1.0, |place| place as f64 + 1.0)
    };
    let extremes = along(value, axis, class, budget, best)?;
    Ok(Some(vec![extremes, along(value, axis, Class::Double, budget, subscript)?]))
}
