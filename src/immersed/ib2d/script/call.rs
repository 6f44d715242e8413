//! What every builtin function is given, and what it gives back.

use std::collections::BTreeMap;

use super::budget::Budget;
use super::data_file::{DataFile, OpenFile};
use super::value::Data;
use super::{Outcome, fault};

/// What a builtin may use.
pub struct Context<'a> {
    pub budget: &'a mut Budget,
    pub files: &'a BTreeMap<String, DataFile>,
    /// Each file that this call has opened, until it is closed.
    pub open_files: Vec<Option<OpenFile<'a>>>,
}

impl<'a> Context<'a> {
    pub fn new(files: &'a BTreeMap<String, DataFile>, budget: &'a mut Budget) -> Self {
        Self { budget, files, open_files: Vec::new() }
    }
}

/// All results of a call, or none if the function has no form with such arguments.
pub type Results = Outcome<Option<Vec<Data>>>;

/// The results of a function that has only one.
pub fn one(result: Outcome<Data>) -> Results {
    Ok(Some(vec![result?]))
}

/// An argument that gives the number of rows or columns.
pub fn length_of_side(side: f64) -> Outcome<usize> {
    if side.fract() == 0.0 { Ok(side as usize) } else { fault(format!("{side:?} is no size. Give a whole number")) }
}
