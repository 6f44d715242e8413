//! An expression's values on a whole lattice, a row at a time. The arithmetic is that of [`Expr::at`].

use super::{Expr, Op};
use crate::numerics::grid::mesh::indices;
use crate::numerics::parallel::vectorized;

/// An instruction of a program from which whatever depends on the time and one axis alone has been lifted.
enum Term {
    Op(Op),
    /// A value for each position along an axis.
    Along(usize, Vec<f64>),
}

/// An operand within one row.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Uniform(f64),
    Row(&'a [f64]),
    /// The row that belongs to its place on the stack.
    Stacked,
}

/// Sets each value of `out` to `formula(old value, other)`.
#[inline(always)]
fn update(out: &mut [f64], other: Result<&[f64], f64>, formula: impl Fn(f64, f64) -> f64) {
    match other {
        Ok(row) => out.iter_mut().zip(row).for_each(|(a, &b)| *a = formula(*a, b)),
        Err(b) => out.iter_mut().for_each(|a| *a = formula(*a, b)),
    }
}

impl Expr {
    fn lifted<const D: usize>(&self, lines: [&[f64]; D], time: f64) -> Vec<Term> {
        let mut program = Vec::new();
        for &op in &self.0 {
            let start = program.len() - op.arity();
            let each = |axis: usize, value: &dyn Fn(usize) -> [f64; 2]| {
                let values = (0..lines[axis].len()).map(value).map(|[a, b]| op.apply(a, b, &[]));
                Term::Along(axis, values.collect())
            };
            let folded = match (op, &program[start..]) {
                (Op::Variable(axis), _) if axis < D => Term::Along(axis, lines[axis].to_vec()),
                (Op::Variable(_), _) => Term::Op(Op::Number(time)),
                (_, &[Term::Op(Op::Number(a))]) => Term::Op(Op::Number(op.apply(a, 0.0, &[]))),
                (_, &[Term::Op(Op::Number(a)), Term::Op(Op::Number(b))]) => Term::Op(Op::Number(op.apply(a, b, &[]))),
                (_, [Term::Along(axis, a)]) => each(*axis, &|i| [a[i], 0.0]),
                (_, [Term::Along(axis, a), Term::Op(Op::Number(b))]) => each(*axis, &|i| [a[i], *b]),
                (_, [Term::Op(Op::Number(a)), Term::Along(axis, b)]) => each(*axis, &|i| [*a, b[i]]),
                (_, [Term::Along(axis, a), Term::Along(other, b)]) if axis == other => each(*axis, &|i| [a[i], b[i]]),
                _ => {
                    program.push(Term::Op(op));
                    continue;
                }
            };
            program.truncate(start);
            program.push(folded);
        }
        program
    }

    /// For a function of place and time: gives `take` its values along each row of the lattice whose positions are `lines`.
    /// The rows run along the last axis, and come in the order of [`indices`].
    pub fn on_lattice<const D: usize>(&self, lines: [&[f64]; D], time: f64, mut take: impl FnMut(&[f64])) {
        let program = self.lifted(lines, time);
        let length = lines[D - 1].len();
        let mut stack = Vec::new();
        let mut rows = vec![vec![0.0; length]];
        let mut firsts = lines.map(|line| 0..line.len());
        firsts[D - 1].end = 1;
        for index in indices(firsts) {
            vectorized!(_ => for term in &program {
                let operand = match *term {
                    Term::Along(axis, ref values) if axis == D - 1 => Operand::Row(values),
                    Term::Along(axis, ref values) => Operand::Uniform(values[index[axis]]),
                    Term::Op(Op::Number(value)) => Operand::Uniform(value),
                    Term::Op(op) => {
                        let second = if op.arity() == 2 { stack.pop() } else { None }.unwrap_or(Operand::Uniform(0.0));
                        let first = stack.pop().expect("a program has its operands");
                        rows.resize_with(rows.len().max(stack.len() + 2), || vec![0.0; length]);
                        apply(op, [first, second], &mut rows[stack.len()..])
                    }
                };
                stack.push(operand);
            });
            take(stack.pop().expect("a program has a result").written_to(&mut rows[0]));
        }
    }
}

impl Operand<'_> {
    /// Writes this operand into `row`, the row at the operand's place on the stack.
    #[inline(always)]
    fn written_to(self, row: &mut [f64]) -> &mut [f64] {
        match self {
            Self::Uniform(value) => row.fill(value),
            Self::Row(values) => row.copy_from_slice(values),
            Self::Stacked => {}
        }
        row
    }
}

/// Applies an operation to a whole row. `rows` begins with the rows of its two operands.
#[inline(always)]
fn apply<'a>(op: Op, operands: [Operand<'a>; 2], rows: &mut [Vec<f64>]) -> Operand<'a> {
    let [own, next, ..] = rows else { unreachable!("each operand has a row") };
    let second = match operands {
        [Operand::Uniform(a), Operand::Uniform(b)] => return Operand::Uniform(op.apply(a, b, &[])),
        [_, Operand::Uniform(value)] => Err(value),
        [_, Operand::Row(values)] => Ok(values),
        [_, Operand::Stacked] => Ok(&next[..]),
    };
    let out = operands[0].written_to(own);
    match op {
        Op::Add => update(out, second, |a, b| a + b),
        Op::Subtract => update(out, second, |a, b| a - b),
        Op::Multiply => update(out, second, |a, b| a * b),
        Op::Divide => update(out, second, |a, b| a / b),
        _ => update(out, second, |a, b| op.apply(a, b, &[])),
    }
    Operand::Stacked
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::expr::{Scope, Variable};
    use crate::numerics::vector::Point;

    fn formula(random: &mut fastrand::Rng, depth: u32) -> String {
        let form = if depth == 0 {
            random.choice(["x", "y", "z", "t", "2", "0.3"])
        } else {
            random.choice(["(A+B)", "(A-B)", "(A*B)", "(A/B)", "sin(A)", "(-A)", "max(A,B)", "abs(A)^B", "A"])
        };
        let operand = |text: String, name| match depth {
            0 => text,
            _ => text.replace(name, &formula(random, depth - 1)),
        };
        ["A", "B"].into_iter().fold(form.unwrap().to_owned(), operand)
    }

    #[test]
    fn a_lattice_has_the_very_values_of_its_points() {
        let mut random = fastrand::Rng::with_seed(20);
        let lines = [&[0.1, 0.7][..], &[-0.4, 0.2, 1.5], &[0.3, -2.0, 0.9, 1.1]];
        for _ in 0..500 {
            let text = formula(&mut random, 4);
            let variables = [Variable::X, Variable::Y, Variable::Z, Variable::T];
            let expr = Expr::parse(&text, &Scope::new(), &variables).unwrap();
            let mut values = Vec::new();
            expr.on_lattice(lines, 0.6, |row| values.extend_from_slice(row));
            let points =
                indices(lines.map(|line| 0..line.len())).map(|at| Point::<3>::from_fn(|axis| lines[axis][at[axis]]));
            let expected: Vec<_> = points.map(|point| expr.at_place(point, 0.6)).collect();
            assert_eq!(values.len(), expected.len());
            assert!(values.iter().zip(expected).all(|(&a, b)| a == b || a.is_nan() && b.is_nan()), "{text}");
        }
    }
}
