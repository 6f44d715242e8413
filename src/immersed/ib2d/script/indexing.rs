//! Reading and writing the part of an array that one or two subscripts pick.

use std::rc::Rc;

use super::budget::{Budget, note_size};
use super::value::{Array, Class, Data, Matrix, truth};
use super::{Outcome, fault};

/// Moving this many numbers in a block counts as one operation.
const BLOCK: usize = 16;

/// The places that a subscript picks, counted from 0.
pub enum Subscript {
    /// A lone `:`.
    All,
    /// So many in a row, from the first.
    Run(usize, usize),
    /// Whole numbers from 1 up, as a script writes them.
    List(Rc<Array>),
}

/// The place, counted from 0, of a subscript that counts from 1.
#[inline]
pub fn place(subscript: f64) -> Outcome<usize> {
    let whole = subscript as i64;
    if whole as f64 == subscript && (1..1 << 53).contains(&whole) {
        return Ok(whole as usize - 1);
    }
    fault(format!("the subscript {subscript:?} is not a whole number from 1 up. Correct it"))
}

impl Subscript {
    pub fn of(value: &Data, budget: &mut Budget) -> Outcome<Self> {
        match value {
            Data::Number(number) => return Ok(Self::Run(place(*number)?, 1)),
            Data::Range(range) if range.count == 0 => return Ok(Self::Run(0, 0)),
            Data::Range(range) if range.step == 1.0 => return Ok(Self::Run(place(range.first)?, range.count)),
            _ => {}
        }
        let array =
            if value.class() == Class::Logical { nonzero(value, budget)? } else { value.clone() }.array(budget)?;
        budget.spend(array.matrix.values.len())?;
        array.matrix.values.iter().try_for_each(|&subscript| place(subscript).map(drop))?;
        Ok(Self::List(array))
    }

    /// How many places it picks along a side of `length`.
    fn count(&self, length: usize) -> usize {
        match self {
            Self::All => length,
            Self::Run(_, count) => *count,
            Self::List(list) => list.matrix.values.len(),
        }
    }

    #[inline]
    fn at(&self, index: usize) -> usize {
        match self {
            Self::All => index,
            Self::Run(first, _) => first + index,
            Self::List(list) => list.matrix.values[index] as usize - 1,
        }
    }

    /// The length that a side needs for it.
    fn reach(&self, length: usize) -> usize {
        match self {
            Self::All => length,
            Self::Run(first, count) => first + count,
            Self::List(list) => list.matrix.values.iter().fold(0.0, |most: f64, &next| most.max(next)) as usize,
        }
    }
}

/// The subscripts of the numbers that are not zero: a row for a row, and otherwise a column.
pub fn nonzero(value: &Data, budget: &mut Budget) -> Outcome<Data> {
    let array = value.array(budget)?;
    budget.spend(value.count())?;
    let found = || (1..).zip(&array.matrix.values).filter(|(_, number)| **number != 0.0).map(|(at, _)| f64::from(at));
    let shape = match (value.shape(), found().count()) {
        ([0, 0] | [1, 1], 0) => [0, 0],
        ([1, _], count) => [1, count],
        (_, count) => [count, 1],
    };
    Data::collect(shape, Class::Double, found(), budget)
}

fn wrong_count<T>(subscripts: &[Subscript]) -> Outcome<T> {
    fault(format!("arrays have two dimensions, and here are {} subscripts. Give one or two", subscripts.len()))
}

/// `name(subscripts)`, where the variable `name` holds `value`.
pub fn select(name: &str, value: &Data, subscripts: &[Subscript], budget: &mut Budget) -> Outcome<Data> {
    let own @ [rows, columns] = value.shape();
    let (picks, lengths) = match subscripts {
        [only] => ([only, &Subscript::All], [rows * columns, 1]),
        [down, across] => ([down, across], own),
        _ => return wrong_count(subscripts),
    };
    if let Some(axis) = (0..2).find(|&axis| picks[axis].reach(lengths[axis]) > lengths[axis]) {
        let reach = picks[axis].reach(lengths[axis]);
        return fault(format!("`{name}` is {rows}×{columns}, and the subscript {reach} lies beyond it. Correct it"));
    }
    let counts = [0, 1].map(|axis| picks[axis].count(lengths[axis]));
    let shape = match subscripts {
        [Subscript::List(list)] if !list.matrix.shape.contains(&1) || (rows == 1) == (columns == 1) => {
            list.matrix.shape
        }
        [Subscript::Run(..) | Subscript::List(_)] if rows == 1 || columns != 1 => [1, counts[0]],
        _ => counts,
    };
    let [down, across] = picks;
    let places = (0..counts[1]).flat_map(|j| (0..counts[0]).map(move |i| across.at(j) * lengths[0] + down.at(i)));
    if let Data::Range(range) = value {
        return Data::collect(shape, Class::Double, places.map(|place| range.at(place)), budget);
    }
    let array = value.array(budget)?;
    Data::collect(shape, array.class, places.map(|place| array.matrix.values[place]), budget)
}

/// `variable(subscripts) = value`. The variable grows as far as they reach, with zeros in any gap.
/// A variable keeps its class, even if it is empty. Only a new one takes the class of `value`.
pub fn assign(variable: Option<Data>, subscripts: &[Subscript], value: &Data, budget: &mut Budget) -> Outcome<Data> {
    let (source, given) = (value.array(budget)?, value.shape());
    let mut shared = match variable {
        Some(variable) => variable.array(budget)?,
        None => Array::new(Matrix::default(), source.class),
    };
    let own @ [rows, columns] = shared.matrix.shape;
    let (picks, lengths) = match subscripts {
        [only] => ([only, &Subscript::All], [rows * columns, 1]),
        // Along a side that has no length yet, a colon takes that of the value.
        [down @ Subscript::All, across @ Subscript::All] if own == [0, 0] => ([down, across], given),
        [down, across] if own == [0, 0] => {
            let along = |other: &Subscript, axis: usize| if other.count(0) == 1 { value.count() } else { given[axis] };
            ([down, across], [along(across, 0), along(down, 1)])
        }
        [down, across] => ([down, across], own),
        _ => return wrong_count(subscripts),
    };
    let counts = [0, 1].map(|axis| picks[axis].count(lengths[axis]));
    let is_vector_for_vector = subscripts.len() == 1 || counts.contains(&1) && given.contains(&1);
    let count = counts[0].saturating_mul(counts[1]);
    if !(given == [1, 1] || given == counts || (is_vector_for_vector || count == 0) && value.count() == count) {
        let ([a, b], [c, d]) = (counts, given);
        return fault(match given {
            [0, 0] => "deleting with `= []` is not supported. Select what is to stay".to_owned(),
            _ => format!("the left side is {a}×{b} and the right side {c}×{d}. Give them the same size"),
        });
    }
    let reach = [0, 1].map(|axis| picks[axis].reach(lengths[axis]));
    let shape = match subscripts {
        [_] if reach[0] <= lengths[0] => own,
        [_] if rows <= 1 => [1, reach[0]],
        [_] if columns == 1 => [reach[0], 1],
        [_] => return fault(format!("one subscript cannot extend a matrix of {rows}×{columns}. Give two")),
        _ => [rows.max(reach[0]), columns.max(reach[1])],
    };
    if Rc::get_mut(&mut shared).is_none() {
        let mut values = budget.allocate(own)?;
        values.extend_from_slice(&shared.matrix.values);
        shared = Array::new(Matrix { shape: own, values }, shared.class);
    }
    let array = Rc::get_mut(&mut shared).expect("a new array is not shared");
    if array.class == Class::Text && source.class != Class::Text {
        return fault("putting numbers into a text is not supported. Use another variable");
    }
    grow(&mut array.matrix, shape, budget)?;
    budget.spend(count.max(counts[1]))?;
    let (step, height) = (usize::from(given != [1, 1]), shape[0]);
    for j in 0..counts[1] {
        for i in 0..counts[0] {
            let number = source.matrix.values[step * (j * counts[0] + i)];
            let number = if array.class == Class::Logical { f64::from(truth(number)?) } else { number };
            array.matrix.values[picks[1].at(j) * height + picks[0].at(i)] = number;
        }
    }
    Ok(Data::Array(shared))
}

/// Pads `matrix` with zeros up to `shape`, in place: scripts often add one row at a time.
fn grow(matrix: &mut Matrix, shape: [usize; 2], budget: &mut Budget) -> Outcome<()> {
    let (old, [rows, columns]) = (matrix.values.len(), matrix.shape);
    if shape == matrix.shape {
        return Ok(());
    }
    budget.check_room(shape, old)?;
    let (new, moved) = (shape[0] * shape[1], if shape[0] == rows || old == 0 { 0 } else { columns });
    budget.spend(new - old + moved + rows * moved.saturating_sub(1) / BLOCK)?;
    matrix.values.resize(new, 0.0);
    note_size(old, new);
    for column in (0..moved).rev() {
        let first = column * shape[0];
        if column > 0 {
            matrix.values.copy_within(column * rows..(column + 1) * rows, first);
        }
        matrix.values[first + rows..first + shape[0]].fill(0.0);
    }
    matrix.shape = shape;
    Ok(())
}
