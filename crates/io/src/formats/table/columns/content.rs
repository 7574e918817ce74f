//! What the cells of a column have in common.

use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::is_nothing;

pub(super) fn holds_numbers(tasks: &[&Record], column: usize) -> bool {
    holds(tasks, column, is_numeric)
}

/// Whether the column has filled cells, and all of them pass `test`.
pub(super) fn holds(tasks: &[&Record], column: usize, test: impl Fn(&str) -> bool) -> bool {
    let mut cells = filled(tasks, column).peekable();
    cells.peek().is_some() && cells.all(test)
}

/// The cells of a column that say something.
pub(super) fn filled<'r>(tasks: &[&'r Record], column: usize) -> impl Iterator<Item = &'r str> {
    tasks.iter().map(move |task| task.cell(column)).filter(|cell| !is_nothing(cell))
}
