//! Running statements and evaluating expressions. Single numbers take short cuts, as scripts mostly loop over them.

use std::rc::Rc;

use super::budget::{Budget, MOST_DEPTH};
use super::builtins::Builtin;
use super::call::Context;
use super::indexing::{self, Subscript, place};
use super::operators::{Binary, concatenate};
use super::persistent::Workspace;
use super::syntax::{Action, Branch, Callee, Case, Exit, Expression, Function, Place, Statement};
use super::value::{Class, Data, Range, Value};
use super::{Fault, Outcome, Scripts, fault};

pub struct Machine<'a> {
    scripts: &'a Scripts,
    context: Context<'a>,
    /// The persistent variables, those of each call that is under way, then any arguments or results that are being passed.
    stack: Vec<Option<Data>>,
    /// Where on the stack each persistent variable is: in the latest call of its function, or else at the bottom.
    homes: Vec<usize>,
    depth: usize,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
struct Scope<'a> {
    function: &'a Function,
    /// Where its variables start on the stack.
    base: usize,
    /// The value of `end`, within a subscript.
    end: Option<usize>,
}

impl Scope<'_> {
    fn text(&self, name: usize) -> &str {
        &self.function.names[name].text
    }

    #[cold]
    fn locate(&self, line: usize, mut fault: Box<Fault>) -> Box<Fault> {
        fault.place.get_or_insert_with(|| (self.function.file.clone(), line));
        fault
    }

    /// The scope of one of `count` subscripts on an array of this `shape`.
    #[inline]
    fn for_subscript(&self, shape: [usize; 2], axis: usize, count: usize) -> Self {
        Self { end: Some(if count == 1 { shape[0] * shape[1] } else { shape.get(axis).map_or(1, |&n| n) }), ..*self }
    }
}

/// The subscripts of an element, counted from 0, or else those of a part.
enum Picked {
    Element(usize, Option<usize>),
    Part(Vec<Subscript>),
}

impl Picked {
    /// The place of an element among the numbers of an array of this `shape`, if it lies within.
    #[inline]
    fn place(&self, [rows, columns]: [usize; 2]) -> Option<usize> {
        match *self {
            Self::Element(place, None) if place < rows * columns => Some(place),
            Self::Element(row, Some(column)) if row < rows && column < columns => Some(column * rows + row),
            _ => None,
        }
    }

    fn subscripts(self) -> Vec<Subscript> {
        match self {
            Self::Element(first, second) => [first].into_iter().chain(second).map(|at| Subscript::Run(at, 1)).collect(),
            Self::Part(subscripts) => subscripts,
        }
    }
}

impl<'a> Machine<'a> {
    pub fn new(scripts: &'a Scripts, budget: &'a mut Budget) -> Self {
        let context = Context::new(&scripts.files, budget);
        let homes = (0..scripts.persistent_count).collect();
        Self { scripts, context, stack: Vec::with_capacity(128), homes, depth: 0 }
    }

    /// The first `count` results of a function, each of them a number or an array.
    pub fn run(
        mut self,
        function: usize,
        arguments: impl IntoIterator<Item = Value>,
        count: usize,
        workspace: &mut Workspace,
    ) -> Outcome<std::vec::IntoIter<Value>> {
        let base = self.homes.len();
        self.stack.extend(workspace.take().map(Some));
        self.stack.extend(arguments.into_iter().map(|Value(data)| Some(data)));
        self.context.budget.begin_call();
        self.enter(&self.scripts.functions[function], base, count)?;
        workspace.put_back(self.stack.drain(..base).flatten(), self.context.budget)?;
        let plain = |result: Data| match result {
            Data::Range(_) | Data::Cells(_) => result.array(self.context.budget).map(Data::Array).map(Value),
            result => Ok(Value(result)),
        };
        Ok(self.stack.drain(..).flatten().map(plain).collect::<Outcome<Vec<_>>>()?.into_iter())
    }

    /// Runs a function whose arguments are on the stack from `base` on, and leaves `count` results in their place.
    fn enter(&mut self, function: &'a Function, base: usize, count: usize) -> Outcome<()> {
        let Function { name, parameters, results, names, .. } = function;
        if self.stack.len() - base > *parameters {
            let given = self.stack.len() - base;
            return fault(format!("`{name}` takes {parameters} arguments, and is given {given}. Make them agree"));
        }
        if count > results.len() {
            return fault(format!("`{name}` has {} results, and {count} are needed. Make them agree", results.len()));
        }
        self.depth += 1 + function.depth;
        if self.depth > MOST_DEPTH {
            return fault(format!("calls, blocks and brackets go more than {MOST_DEPTH} levels deep. Use a loop"));
        }
        self.context.budget.spend(names.len())?;
        let (scope, top) = (Scope { function, base, end: None }, base + names.len());
        self.stack.resize_with(top, || None);
        let earlier_homes = self.move_persistent(function, function.persistent.iter().map(|name| base + name));
        self.block(&scope, &function.body)?;
        self.move_persistent(function, earlier_homes);
        for &result in &results[..count] {
            let Some(value) = self.stack[base + result].clone() else {
                return fault(format!("`{name}` ends without setting its result `{}`. Set it", scope.text(result)));
            };
            self.stack.push(Some(value));
        }
        self.stack.drain(base..top);
        self.depth -= 1 + function.depth;
        Ok(())
    }

    /// Moves the persistent variables of `function` to these `places` on the stack, and gives the places that they leave.
    #[inline]
    fn move_persistent(&mut self, function: &Function, places: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut vacated = Vec::new();
        for (home, place) in self.homes[function.first_persistent..].iter_mut().zip(places) {
            self.stack.swap(*home, place);
            vacated.push(std::mem::replace(home, place));
        }
        vacated
    }

    /// Calls the function `name`, and leaves `count` results on the stack.
    fn call(&mut self, scope: &Scope<'a>, name: usize, arguments: &[Expression], count: usize) -> Outcome<()> {
        match scope.function.names[name].callee {
            Some(Callee::Function(index)) => {
                let base = self.stack.len();
                for argument in arguments {
                    let value = self.evaluate(scope, argument)?;
                    self.stack.push(Some(value));
                }
                self.enter(&self.scripts.functions[index], base, count)
            }
            Some(Callee::Builtin(builtin)) => {
                let arguments = self.evaluate_each(scope, arguments)?;
                let results = builtin.call(scope.text(name), &arguments, count, &mut self.context)?;
                self.stack.extend(results.into_iter().take(count).map(Some));
                Ok(())
            }
            None => fault(format!(
                "`{}` is no variable that has been set, no function of the case and none that ibscope has. Set or replace it",
                scope.text(name)
            )),
        }
    }

    fn first_result(&mut self, scope: &Scope<'a>, name: usize, arguments: &[Expression]) -> Outcome<Data> {
        match (scope.function.names[name].callee, arguments) {
            (Some(Callee::Builtin(Builtin::Constant(number, class))), []) => Ok(Data::of_scalar(number, class)),
            (Some(Callee::Builtin(Builtin::Map(rule))), [only]) => {
                rule.apply(scope.text(name), &self.evaluate(scope, only)?, self.context.budget)
            }
            _ => {
                self.call(scope, name, arguments, 1)?;
                Ok(self.stack.pop().flatten().expect("a call leaves its result"))
            }
        }
    }

    fn block(&mut self, scope: &Scope<'a>, statements: &[Statement]) -> Outcome<Option<Exit>> {
        for statement in statements {
            match self.statement(scope, statement) {
                Ok(None) => {}
                Ok(exit) => return Ok(exit),
                Err(fault) => return Err(scope.locate(statement.line, fault)),
            }
        }
        Ok(None)
    }

    #[inline]
    fn statement(&mut self, scope: &Scope<'a>, Statement { cost, action, .. }: &Statement) -> Outcome<Option<Exit>> {
        self.context.budget.spend(*cost)?;
        let is_variable = |name: usize| self.stack[scope.base + name].is_some();
        match action {
            Action::Assign(place, value) => {
                let value = self.evaluate(scope, value)?;
                self.assign(scope, place, value)?;
            }
            Action::AssignEach(_, name, _) if is_variable(*name) => {
                return fault(format!("`{}` is a variable, which is one value. Assign it alone", scope.text(*name)));
            }
            Action::AssignEach(places, name, arguments) => {
                let first = self.stack.len();
                self.call(scope, *name, arguments, places.len())?;
                for (index, place) in places.iter().enumerate() {
                    if let (Some(place), Some(value)) = (place, self.stack[first + index].take()) {
                        self.assign(scope, place, value)?;
                    }
                }
                self.stack.truncate(first);
            }
            Action::Evaluate(Expression::Name(name)) if !is_variable(*name) => self.call(scope, *name, &[], 0)?,
            Action::Evaluate(Expression::Indexed(name, list)) if !is_variable(*name) => {
                self.call(scope, *name, list, 0)?
            }
            Action::Evaluate(value) => drop(self.evaluate(scope, value)?),
            Action::If(branches) => {
                for branch in branches {
                    if self.holds(scope, branch)? {
                        return self.block(scope, &branch.body);
                    }
                }
            }
            Action::Switch(value, cases, otherwise) => {
                let value = self.evaluate(scope, value)?;
                for case in cases {
                    if self.has_label(scope, case, &value).map_err(|fault| scope.locate(case.line, fault))? {
                        return self.block(scope, &case.body);
                    }
                }
                return self.block(scope, otherwise);
            }
            Action::While(branch) => {
                while self.holds(scope, branch)? {
                    self.context.budget.spend(*cost)?;
                    if let Some(exit @ (Exit::Break | Exit::Return)) = self.block(scope, &branch.body)? {
                        return Ok((exit == Exit::Return).then_some(exit));
                    }
                }
            }
            Action::For(name, values, body) => return self.for_each_column(scope, *name, values, body),
            Action::Leave(exit) => return Ok(Some(*exit)),
        }
        Ok(None)
    }

    fn holds(&mut self, scope: &Scope<'a>, Branch { line, condition, .. }: &Branch) -> Outcome<bool> {
        let value = self.evaluate(scope, condition);
        value.and_then(|value| value.is_true(self.context.budget)).map_err(|fault| scope.locate(*line, fault))
    }

    fn has_label(&mut self, scope: &Scope<'a>, case: &Case, value: &Data) -> Outcome<bool> {
        for label in &case.labels {
            if self.evaluate(scope, label)?.matches(value, self.context.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn for_each_column(
        &mut self,
        scope: &Scope<'a>,
        name: usize,
        values: &Expression,
        body: &[Statement],
    ) -> Outcome<Option<Exit>> {
        let values = self.evaluate(scope, values)?;
        if values.count() == 0 {
            self.stack[scope.base + name] = Some(values);
            return Ok(None);
        }
        for column in 0..values.shape()[1] {
            self.context.budget.spend(1)?;
            self.stack[scope.base + name] = Some(match &values {
                Data::Range(range) => Data::Number(range.at(column)),
                _ => indexing::select("", &values, &[Subscript::All, Subscript::Run(column, 1)], self.context.budget)?,
            });
            if let Some(exit @ (Exit::Break | Exit::Return)) = self.block(scope, body)? {
                return Ok((exit == Exit::Return).then_some(exit));
            }
        }
        Ok(None)
    }

    #[inline]
    fn assign(&mut self, scope: &Scope<'a>, Place { name, subscripts }: &Place, value: Data) -> Outcome<()> {
        let slot = scope.base + name;
        let Some(subscripts) = subscripts else {
            self.stack[slot] = Some(value);
            return Ok(());
        };
        let picked = self.pick(scope, self.stack[slot].as_ref().map_or([0, 0], Data::shape), subscripts)?;
        if let (Some(Data::Array(array)), &Data::Number(number)) = (&mut self.stack[slot], &value)
            && let Some(place) = picked.place(array.matrix.shape)
            && let Some(array) = Rc::get_mut(array).filter(|array| array.class == Class::Double)
        {
            array.matrix.values[place] = number;
            return Ok(());
        }
        let changed = indexing::assign(self.stack[slot].take(), &picked.subscripts(), &value, self.context.budget)?;
        self.stack[slot] = Some(changed);
        Ok(())
    }

    /// Evaluates the subscripts on an array of this `shape`.
    #[inline]
    fn pick(&mut self, scope: &Scope<'a>, shape: [usize; 2], subscripts: &[Expression]) -> Outcome<Picked> {
        let (mut element, mut part) = ([0; 2], Vec::new());
        for (axis, subscript) in subscripts.iter().enumerate() {
            let scope = scope.for_subscript(shape, axis, subscripts.len());
            let subscript = match subscript {
                Expression::Colon => Subscript::All,
                _ => match self.evaluate(&scope, subscript)? {
                    Data::Number(number) if part.is_empty() && axis < 2 => {
                        element[axis] = place(number)?;
                        continue;
                    }
                    value => Subscript::of(&value, self.context.budget)?,
                },
            };
            if part.is_empty() {
                part.extend(element[..axis].iter().map(|&at| Subscript::Run(at, 1)));
            }
            part.push(subscript);
        }
        Ok(match subscripts.len() {
            count @ 1.. if part.is_empty() => Picked::Element(element[0], (count == 2).then_some(element[1])),
            _ => Picked::Part(part),
        })
    }

    fn select(&mut self, scope: &Scope<'a>, name: usize, value: &Data, subscripts: &[Expression]) -> Outcome<Data> {
        let picked = self.pick(scope, value.shape(), subscripts)?;
        match (value, picked.place(value.shape())) {
            (Data::Array(array), Some(place)) => Ok(Data::of_scalar(array.matrix.values[place], array.class)),
            _ => indexing::select(scope.text(name), value, &picked.subscripts(), self.context.budget),
        }
    }

    fn evaluate_each(&mut self, scope: &Scope<'a>, expressions: &[Expression]) -> Outcome<Vec<Data>> {
        expressions.iter().map(|expression| self.evaluate(scope, expression)).collect()
    }

    #[inline(always)]
    fn evaluate(&mut self, scope: &Scope<'a>, expression: &Expression) -> Outcome<Data> {
        match *expression {
            Expression::Number(number) => Ok(Data::Number(number)),
            Expression::Name(name) => match self.stack[scope.base + name] {
                Some(Data::Number(number)) => Ok(Data::Number(number)),
                Some(ref value) => Ok(value.clone()),
                None => self.first_result(scope, name, &[]),
            },
            Expression::Chain(ref first, ref rest) => self.chain(scope, first, rest),
            _ => self.evaluate_compound(scope, expression),
        }
    }

    fn chain(&mut self, scope: &Scope<'a>, first: &Expression, rest: &[(Binary, Expression)]) -> Outcome<Data> {
        let mut left = self.evaluate(scope, first)?;
        for &(operator, ref right) in rest {
            if let Some(deciding) = operator.deciding_truth(&left) {
                let mut holds = left.is_true(self.context.budget)?;
                if holds != deciding {
                    holds = self.evaluate(scope, right)?.is_true(self.context.budget)?;
                }
                left = Data::Logical(f64::from(holds));
                continue;
            }
            left = match (left, self.evaluate(scope, right)?) {
                (Data::Number(x), Data::Number(y)) => Data::of_scalar(operator.of_numbers(x, y)?, operator.class()),
                (left, right) => operator.apply(&left, &right, self.context.budget)?,
            };
        }
        Ok(left)
    }

    fn evaluate_compound(&mut self, scope: &Scope<'a>, expression: &Expression) -> Outcome<Data> {
        match expression {
            Expression::Indexed(name, list) => match self.stack[scope.base + name].clone() {
                Some(value) => self.select(scope, *name, &value, list),
                None => self.first_result(scope, *name, list),
            },
            Expression::Cell(name, index, subscripts) => {
                let Some(Data::Cells(cells)) = self.stack[scope.base + name].clone() else {
                    return fault(format!("`{}` is no cell array from textscan. Use ( )", scope.text(*name)));
                };
                let index =
                    self.evaluate(&Scope { end: Some(cells.len()), ..*scope }, index)?.number("the subscript")?;
                match (cells.get(place(index)?), subscripts) {
                    (Some(cell), Some(subscripts)) => self.select(scope, *name, cell, subscripts),
                    (Some(cell), None) => Ok(cell.clone()),
                    _ => fault(format!(
                        "`{}` has {} cells, and no cell {index}. Correct it",
                        scope.text(*name),
                        cells.len()
                    )),
                }
            }
            Expression::Unary(operator, operand) => {
                operator.apply(&self.evaluate(scope, operand)?, self.context.budget)
            }
            Expression::Range(parts) => {
                let mut part = |index: usize| self.evaluate(scope, &parts[index])?.number("a part of this range");
                Ok(Data::Range(Range::new(part(0)?, part(1)?, part(2)?)?.into()))
            }
            Expression::Constant(matrix, class) => {
                Data::collect(matrix.shape, *class, matrix.values.iter().copied(), self.context.budget)
            }
            Expression::Rows(rows) => {
                let row = |row: &Vec<_>| concatenate(&self.evaluate_each(scope, row)?, 1, self.context.budget);
                concatenate(&rows.iter().map(row).collect::<Outcome<Vec<_>>>()?, 0, self.context.budget)
            }
            Expression::End => match scope.end {
                Some(end) => Ok(Data::Number(end as f64)),
                None => fault("`end` has a value only in a subscript. Check the brackets and blocks before it"),
            },
            Expression::Colon => fault("a lone `:` is a subscript, but this is no variable. Set it first"),
            Expression::Number(_) | Expression::Name(_) | Expression::Chain(..) => self.evaluate(scope, expression),
        }
    }
}
