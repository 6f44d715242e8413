//! The variables that functions declare `persistent`, between one call and the next.
//!
//! They belong to the caller and not to the [`Scripts`], so that each run has its own, and can save and restore them.

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::value::{Data, Matrix, Stored, Value};
use super::{Outcome, Scripts};

/// The variables in the order of their declarations, on any thread or in a checkpoint. The layout is a file format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Persistent(Vec<Variable>);

#[derive(Clone, Serialize, Deserialize)]
enum Variable {
    Array(Stored),
    Cells(Vec<Stored>),
}

/// The same variables as calls use them. Passing these from call to call copies no numbers.
pub struct Workspace(Vec<Data>);

impl Persistent {
    /// Before the first call, each variable is `[]`.
    pub fn new(scripts: &Scripts) -> Self {
        Self(vec![Variable::Array(Value::from(Matrix::default()).into_stored()); scripts.persistent_count])
    }

    /// Whether these can be the variables of `scripts`, which those from a damaged file may not.
    pub fn fits(&self, scripts: &Scripts) -> bool {
        let is_whole = |variable: &Variable| match variable {
            Variable::Array(array) => array.is_whole(),
            Variable::Cells(cells) => cells.iter().all(Stored::is_whole),
        };
        self.0.len() == scripts.persistent_count && self.0.iter().all(is_whole)
    }
}

impl Workspace {
    pub(super) fn take(&mut self) -> impl Iterator<Item = Data> {
        self.0.drain(..)
    }

    /// Takes in the `variables` at the end of a call, if there is room to store them. A range becomes an array.
    pub(super) fn put_back(&mut self, variables: impl Iterator<Item = Data>, budget: &mut Budget) -> Outcome<()> {
        let mut numbers = 0;
        for variable in variables {
            numbers += match &variable {
                Data::Cells(cells) => cells.iter().map(|cell| cell.count().max(1)).sum(),
                _ => variable.count(),
            };
            budget.check_room_to_keep(numbers)?;
            self.0.push(match variable {
                Data::Range(_) => Data::Array(variable.array(budget)?),
                _ => variable,
            });
        }
        Ok(())
    }
}

impl From<Persistent> for Workspace {
    fn from(Persistent(variables): Persistent) -> Self {
        let array = |stored: Stored| Value::from(stored).0;
        let data = |variable| match variable {
            Variable::Array(stored) => array(stored),
            Variable::Cells(cells) => Data::Cells(cells.into_iter().map(array).collect::<Vec<_>>().into()),
        };
        Self(variables.into_iter().map(data).collect())
    }
}

impl From<Workspace> for Persistent {
    fn from(Workspace(variables): Workspace) -> Self {
        let stored = |array: Data| Value(array).into_stored();
        let variable = |data| match data {
            Data::Cells(cells) => Variable::Cells(cells.iter().cloned().map(stored).collect()),
            array => Variable::Array(stored(array)),
        };
        Self(variables.into_iter().map(variable).collect())
    }
}
