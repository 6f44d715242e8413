//! The limits on what scripts may do, and the count of what they have done.

use std::cell::Cell;

use super::{Outcome, fault};

/// The most words and signs in the statements that are run, plus numbers in the arrays that are made or searched.
const MOST_OPERATIONS: usize = 500_000_000;
/// The most numbers in all arrays at one time, which take 256 MiB.
const MOST_NUMBERS: usize = 1 << 25;
/// The most levels of calls, blocks and brackets within each other.
pub const MOST_DEPTH: usize = 200;

thread_local! {
    /// How many numbers this thread's arrays hold. An array never leaves its thread.
    static HELD: Cell<usize> = const { Cell::new(0) };
}

/// Notes that an array has gone from `old` numbers to `new`.
pub(super) fn note_size(old: usize, new: usize) {
    HELD.set(HELD.get() + new - old);
}

/// What is left for one or more calls.
pub struct Budget {
    operations: usize,
    most_operations: usize,
    most_numbers: usize,
    /// What was held before the call, such as its arguments.
    held_before: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self::of(MOST_OPERATIONS, MOST_NUMBERS)
    }
}

impl Budget {
    pub(super) fn of(most_operations: usize, most_numbers: usize) -> Self {
        Self { operations: 0, most_operations, most_numbers, held_before: 0 }
    }

    pub(super) fn begin_call(&mut self) {
        self.held_before = HELD.get();
    }

    #[inline]
    pub(super) fn spend(&mut self, operations: usize) -> Outcome<()> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations > self.most_operations { self.exhausted() } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&self) -> Outcome<()> {
        let most = self.most_operations;
        fault(format!("the scripts have taken more than {most} operations in one step. Check that each loop ends"))
    }

    /// Refuses an array of this `shape` in place of one of `old` numbers, unless there is memory for it.
    pub(super) fn check_room(&self, [rows, columns]: [usize; 2], old: usize) -> Outcome<()> {
        // An empty array may still have a long side, along which something loops.
        let extent = rows.max(1).saturating_mul(columns.max(1));
        if extent > self.most_numbers || HELD.get() + rows * columns > self.held_before + old + self.most_numbers {
            let most = self.most_numbers;
            return fault(format!(
                "with an array of {rows}×{columns}, the script would hold more than {most} numbers. Use smaller arrays"
            ));
        }
        Ok(())
    }

    /// Refuses to keep so many `numbers` in persistent variables, unless there is memory for them.
    pub(super) fn check_room_to_keep(&self, numbers: usize) -> Outcome<()> {
        let most = self.most_numbers;
        if numbers > most {
            return fault(format!("the persistent variables would hold more than {most} numbers. Keep smaller arrays"));
        }
        Ok(())
    }

    /// Pays for a new array, and gives room for its numbers.
    pub(super) fn allocate(&mut self, shape @ [rows, columns]: [usize; 2]) -> Outcome<Vec<f64>> {
        self.check_room(shape, 0)?;
        self.spend(rows.max(1) * columns.max(1))?;
        Ok(Vec::with_capacity(rows * columns))
    }
}
