//! What a variable can hold.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::budget::{Budget, note_size};
use super::{Outcome, fault};

/// Numbers in rows and columns, stored column by column as in MATLAB.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    pub shape: [usize; 2],
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn row(values: Vec<f64>) -> Self {
        Self { shape: [1, values.len()], values }
    }

    pub fn column(values: Vec<f64>) -> Self {
        Self { shape: [values.len(), 1], values }
    }

    /// The matrix of `rows`, which are all as long as the first.
    pub fn of_rows<Row: AsRef<[f64]>>(rows: &[Row]) -> Self {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        let values = (0..columns).flat_map(|column| rows.iter().map(move |row| row.as_ref()[column])).collect();
        Self { shape: [rows.len(), columns], values }
    }

    /// Both count from 0.
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[column * self.shape[0] + row]
    }

    /// Whether it has as many numbers as its shape says, which one from a damaged file may not.
    pub fn is_whole(&self) -> bool {
        self.shape[0].checked_mul(self.shape[1]) == Some(self.values.len())
    }
}

/// What the numbers of an array stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Class {
    Double,
    Logical,
    Text,
}

/// A matrix whose memory is counted for as long as it lives.
#[derive(Debug)]
pub(super) struct Array {
    pub matrix: Matrix,
    pub class: Class,
}

impl Array {
    pub fn new(matrix: Matrix, class: Class) -> Rc<Self> {
        note_size(0, matrix.values.len());
        Rc::new(Self { matrix, class })
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        note_size(self.matrix.values.len(), 0);
    }
}

/// `first:step:limit`, whose numbers are found only when they are needed.
#[derive(Debug)]
pub(super) struct Range {
    pub first: f64,
    pub step: f64,
    limit: f64,
    pub count: usize,
}

impl Range {
    /// The limit is reached if round-off alone puts the last number beyond it.
    pub fn new(first: f64, step: f64, limit: f64) -> Outcome<Self> {
        if !(first.is_finite() && step.is_finite() && limit.is_finite()) {
            return fault("a range needs finite ends and a finite step. Correct them");
        }
        let steps = ((limit - first) / step).round();
        let slack = 3.0 * f64::EPSILON * first.abs().max(limit.abs());
        let overshoots = (first + steps * step - limit) * step.signum() > slack;
        let is_empty = step == 0.0 || (limit - first) * step.signum() < 0.0;
        let count = if is_empty { 0.0 } else { steps + f64::from(!overshoots) };
        if count > 1e15 {
            return fault("this range has more than 1e15 numbers. Use a longer step");
        }
        // Whole numbers have no round-off, and have to stay whole to serve as subscripts.
        let is_whole = first.fract() == 0.0 && step.fract() == 0.0;
        let limit = if is_whole { first + steps * step } else { limit };
        Ok(Self { first, step, limit, count: count as usize })
    }

    pub fn at(&self, index: usize) -> f64 {
        let value = self.first + index as f64 * self.step;
        if self.step > 0.0 { value.min(self.limit) } else { value.max(self.limit) }
    }
}

/// An argument or a result of a script. Copies share their numbers until one of them is changed.
#[derive(Clone, Debug)]
pub struct Value(pub(super) Data);

#[derive(Clone, Debug)]
pub(super) enum Data {
    Number(f64),
    /// 0 or 1.
    Logical(f64),
    Array(Rc<Array>),
    Range(Rc<Range>),
    /// What `textscan` gives.
    Cells(Rc<Vec<Data>>),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self(Data::Number(number))
    }
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        Self(Data::of(matrix, Class::Double))
    }
}

/// A result that is kept for a later call, on any thread or in a checkpoint.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stored(Class, Matrix);

impl Stored {
    pub fn is_whole(&self) -> bool {
        self.1.is_whole()
    }
}

impl From<Stored> for Value {
    fn from(Stored(class, matrix): Stored) -> Self {
        Self(Data::of(matrix, class))
    }
}

impl Value {
    pub fn into_stored(self) -> Stored {
        Stored(self.0.class(), self.into_matrix())
    }

    /// Its numbers. [`Scripts::call`](super::Scripts::call) gives no result that is anything else.
    pub fn into_matrix(self) -> Matrix {
        match self.0 {
            Data::Array(mut array) => match Rc::get_mut(&mut array) {
                Some(Array { matrix, .. }) => {
                    note_size(matrix.values.len(), 0);
                    std::mem::take(matrix)
                }
                None => array.matrix.clone(),
            },
            other => Matrix::row(other.scalar().into_iter().collect()),
        }
    }
}

impl Data {
    pub fn of(matrix: Matrix, class: Class) -> Self {
        match (&matrix.values[..], class) {
            (&[number], Class::Double | Class::Logical) => Self::of_scalar(number, class),
            _ => Self::Array(Array::new(matrix, class)),
        }
    }

    #[inline]
    pub fn of_scalar(number: f64, class: Class) -> Self {
        match class {
            Class::Double => Self::Number(number),
            Class::Logical => Self::Logical(number),
            Class::Text => Self::Array(Array::new(Matrix::row(vec![number]), class)),
        }
    }

    /// An array of this `shape` that holds `values`, column by column.
    pub fn collect(
        shape: [usize; 2],
        class: Class,
        values: impl Iterator<Item = f64>,
        budget: &mut Budget,
    ) -> Outcome<Self> {
        let mut matrix = Matrix { shape, values: budget.allocate(shape)? };
        values.for_each(|value| matrix.values.push(value));
        Ok(Self::of(matrix, class))
    }

    #[inline]
    pub fn scalar(&self) -> Option<f64> {
        match self {
            Self::Number(number) | Self::Logical(number) => Some(*number),
            Self::Array(array) if array.matrix.shape == [1, 1] => Some(array.matrix.values[0]),
            Self::Range(range) if range.count == 1 => Some(range.first),
            _ => None,
        }
    }

    /// Its one number. `what` names it if it has more or none.
    pub fn number(&self, what: &str) -> Outcome<f64> {
        let [rows, columns] = self.shape();
        self.scalar().map_or_else(|| fault(format!("{what} is {rows}×{columns}. Make it a single number")), Ok)
    }

    #[inline]
    pub fn shape(&self) -> [usize; 2] {
        match self {
            Self::Number(_) | Self::Logical(_) => [1, 1],
            Self::Array(array) => array.matrix.shape,
            Self::Range(range) => [1, range.count],
            Self::Cells(cells) => [1, cells.len()],
        }
    }

    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    pub fn class(&self) -> Class {
        match self {
            Self::Logical(_) => Class::Logical,
            Self::Array(array) => array.class,
            _ => Class::Double,
        }
    }

    pub fn text(&self) -> Option<String> {
        let Self::Array(array) = self else { return None };
        let signs = array.matrix.values.iter().map(|&code| char::from_u32(code as u32));
        (array.class == Class::Text).then(|| signs.collect())?
    }

    /// The same with every number in memory.
    pub fn array(&self, budget: &mut Budget) -> Outcome<Rc<Array>> {
        match self {
            Self::Array(array) => Ok(array.clone()),
            Self::Number(number) | Self::Logical(number) => Ok(Array::new(Matrix::row(vec![*number]), self.class())),
            Self::Range(range) => {
                let mut values = budget.allocate([1, range.count])?;
                values.extend((0..range.count).map(|index| range.at(index)));
                Ok(Array::new(Matrix::row(values), Class::Double))
            }
            Self::Cells(_) => fault("a cell array holds no numbers of its own. Take one of its cells, as in C{1}"),
        }
    }

    /// Whether `switch` takes the two for the same: they agree in size and in every number.
    pub fn matches(&self, other: &Self, budget: &mut Budget) -> Outcome<bool> {
        if let (Some(x), Some(y)) = (self.scalar(), other.scalar()) {
            return Ok(x == y);
        }
        budget.spend(self.count())?;
        Ok(self.array(budget)?.matrix == other.array(budget)?.matrix)
    }

    /// Whether `if` takes it as true: it is not empty, and has no zero.
    #[inline]
    pub fn is_true(&self, budget: &mut Budget) -> Outcome<bool> {
        if let Some(number) = self.scalar() {
            return truth(number);
        }
        let array = self.array(budget)?;
        budget.spend(self.count())?;
        array.matrix.values.iter().try_fold(self.count() > 0, |all, &number| Ok(all & truth(number)?))
    }
}

#[inline]
pub(super) fn truth(number: f64) -> Outcome<bool> {
    if number.is_nan() { fault("NaN is neither true nor false. Test it with isnan") } else { Ok(number != 0.0) }
}
