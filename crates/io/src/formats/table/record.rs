//! A row of cells, and how many a table may have.

use std::ops::Range;

use chainspan_core::Project;
use csv::StringRecord;

use super::formula_guard::unguarded;
use super::quantity::Span;
use super::vocabulary::{elapsed_unit, header_elapses, header_unit, split_remark};
use crate::basics::Error;
use crate::plan::Value;
use crate::time::TimeUnit;

/// The most cells in a table, counted as if every row were as long as the longest.
const MAX_CELLS: usize = 50_000_000;
/// Leaves room for a summary or an empty row beside every task.
const MAX_ROWS: usize = 2 * Project::MAX_TASKS;

/// A row of cells.
#[derive(Clone)]
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) cells: StringRecord,
    /// What a workbook knows of some cells beyond their text, in the order of their columns.
    pub(super) marks: Vec<(usize, Mark)>,
    /// In the same order, the cells of a workbook that are not just their text: numbers, dates, and
    /// text that is shown with an indent.
    pub(super) values: Vec<(usize, Value)>,
    pub(super) is_of_a_sheet: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// The cell's number format shows this unit after the number.
    Unit(TimeUnit),
    /// The cell holds a formula that no spreadsheet has worked out.
    Uncalculated,
}

/// A column of lengths of time.
#[derive(Clone, Copy)]
pub(crate) struct TimeColumn {
    pub(super) column: usize,
    /// The unit that its header names.
    unit: Option<TimeUnit>,
    /// Its header says that the times are elapsed.
    elapses: bool,
}

impl TimeColumn {
    pub(super) fn new(column: usize, header: &str) -> Self {
        Self {
            column,
            unit: header_unit(header).or_else(|| elapsed_unit(split_remark(header).1)),
            elapses: header_elapses(header),
        }
    }

    /// The unit of a bare number in `record`.
    pub(super) fn unit_in(self, record: &Record) -> Option<TimeUnit> {
        record.shown_unit(self.column).or(self.unit)
    }

    /// A `span` from the cell in `record`, with what the header adds to it.
    pub(super) fn complete(self, span: Span, record: &Record) -> Span {
        let unit = span.unit.or(self.unit_in(record)).or(self.elapses.then_some(TimeUnit::Day));
        Span { unit, elapsed: span.elapsed || self.elapses, ..span }
    }
}

impl Record {
    pub(super) fn new(line: usize, cells: StringRecord) -> Self {
        Self { line, cells, marks: Vec::new(), values: Vec::new(), is_of_a_sheet: false }
    }

    fn typed(&self, column: usize) -> Option<&Value> {
        let found = self.values.binary_search_by_key(&column, |value| value.0).ok()?;
        Some(&self.values[found].1)
    }

    /// A cell with the type that its workbook gives it.
    pub(super) fn value(&self, column: usize) -> Value {
        self.typed(column).cloned().unwrap_or_else(|| self.exact_cell(column).into())
    }

    /// A cell's text as it was entered.
    pub(super) fn exact_cell(&self, column: usize) -> &str {
        match self.typed(column) {
            Some(Value::Text(text)) => text,
            _ => self.cells.get(column).unwrap_or(""),
        }
    }

    pub(super) fn mark(&self, column: usize) -> Option<Mark> {
        let found = self.marks.binary_search_by_key(&column, |mark| mark.0).ok()?;
        Some(self.marks[found].1)
    }

    /// The unit that the format of a cell shows.
    pub(super) fn shown_unit(&self, column: usize) -> Option<TimeUnit> {
        match self.mark(column)? {
            Mark::Unit(unit) => Some(unit),
            Mark::Uncalculated => None,
        }
    }

    pub(super) fn address(&self, column: usize) -> String {
        address(column, self.line)
    }

    /// A cell without the white space around it. Cells past the end are empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        unguarded(self.cells.get(column).unwrap_or("").trim())
    }

    /// The same in a column that the table may lack.
    pub(super) fn optional_cell(&self, column: Option<usize>) -> &str {
        column.map_or("", |column| self.cell(column))
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.cells.len())
            .map(|column| (column, self.cell(column)))
            .filter(|cell| !cell.1.is_empty())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    /// The row's cell, if it has just one.
    pub(super) fn lone_cell(&self) -> Option<&str> {
        let mut cells = self.filled();
        Some(cells.next().filter(|_| cells.next().is_none())?.1)
    }

    /// Moves the cells in `columns` to a row of their own, in which they keep their columns.
    pub(super) fn take_cells(&mut self, columns: &Range<usize>) -> Self {
        let only = |is_taken: bool| {
            let is_kept = |column: usize| columns.contains(&column) == is_taken;
            let filled = self.filled().map(|cell| cell.0).filter(|&column| is_kept(column));
            let cells =
                self.cells.iter().enumerate().take(filled.last().map_or(0, |last| last + 1));
            let cells = cells.map(|(column, cell)| if is_kept(column) { cell } else { "" });
            let marks = self.marks.iter().copied().filter(|mark| is_kept(mark.0));
            let values = self.values.iter().filter(|value| is_kept(value.0)).cloned().collect();
            Self { cells: cells.collect(), marks: marks.collect(), values, ..*self }
        };
        let (taken, left) = (only(true), only(false));
        *self = left;
        taken
    }
}

/// What a spreadsheet calls a cell, such as `AB7`.
pub(super) fn address(column: usize, line: usize) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{line}", letters.iter().rev().collect::<String>())
}

/// Whether an empty row lies right above the one at `index`. Separated text drops empty lines.
pub(super) fn is_apart(records: &[Record], index: usize) -> bool {
    let lines = |above: &Record| 1 + above.cells.as_slice().matches('\n').count();
    let above = index.checked_sub(1).map(|above| &records[above]);
    above.is_some_and(|it| it.is_blank() || it.line + lines(it) < records[index].line)
}

pub(super) fn check_size(rows: usize, width: usize) -> Result<(), Error> {
    if rows > MAX_ROWS {
        Err(Error::too_large(format!("the table has more than {MAX_ROWS} rows")))
    } else if rows.saturating_mul(width) > MAX_CELLS {
        Err(Error::too_large(format!("the table has more than {MAX_CELLS} cells")))
    } else {
        Ok(())
    }
}

/// The column of a reference such as `AB7`, from 0.
pub(super) fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1).wrapping_sub(1)
}
