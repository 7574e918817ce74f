//! A sheet while it is filled.

use super::layout::{Kind, Layout};
use crate::basics::{Error, quoted};
use crate::formats::listing::{LONGEST_CELL, Listing, Looks, Value};
use crate::time::TimeUnit;

/// Excel's limits, less the header.
const MAX_ROWS: usize = 1_048_575;
const MAX_COLUMNS: usize = 16_384;

pub(super) struct Sheet {
    pub(super) layout: &'static Layout,
    /// For each column of the layout, its cells up to the last that is filled.
    columns: Vec<Vec<Value>>,
    pub(super) rows: usize,
}

pub(super) fn fits_a_cell(text: &str) -> bool {
    text.len() <= LONGEST_CELL || text.encode_utf16().count() <= LONGEST_CELL
}

impl Sheet {
    pub(super) fn new(layout: &'static Layout) -> Self {
        Self { layout, columns: vec![Vec::new(); layout.columns.len()], rows: 0 }
    }

    /// Returns the position of the new row.
    pub(super) fn add_row<'k>(
        &mut self,
        cells: impl IntoIterator<Item = (&'k str, Value)>,
    ) -> usize {
        self.rows += 1;
        cells.into_iter().for_each(|(key, value)| self.set(self.rows - 1, key, value));
        self.rows - 1
    }

    pub(super) fn set(&mut self, row: usize, key: &str, value: Value) {
        let column = self.layout.position(key);
        debug_assert!(column.is_some(), "the sheet {} has no column {key}", self.layout.sheet);
        if let Some(column) = column.filter(|_| value != Value::EMPTY) {
            let cells = &mut self.columns[column];
            cells.resize(cells.len().max(row + 1), Value::EMPTY);
            cells[row] = value;
        }
    }

    /// The columns that are usual or filled. Headers of lengths name their `unit`.
    pub(super) fn into_listing(self, unit: Option<TimeUnit>) -> Result<Listing, Error> {
        let (mut header, mut rows) = (Vec::new(), vec![Vec::new(); self.rows]);
        let mut looks = Looks { is_read_back: true, ..Looks::default() };
        let all = self.layout.columns.iter().zip(self.columns).enumerate();
        for (_, (column, cells)) in all.filter(|it| it.0 < self.layout.usual || !it.1.1.is_empty())
        {
            match column.kind {
                Kind::Result | Kind::ResultLength => looks.results.push(header.len()),
                Kind::Name | Kind::Links | Kind::Uses => looks.names.push(header.len()),
                _ => {}
            }
            // A task's name that is cut short does not change the plan.
            let is_cut = |cell: &&Value| matches!(cell, Value::Text(text) if !fits_a_cell(text));
            if let Some(cell) = cells.iter().find(is_cut).filter(|_| column.key != "name") {
                return Err(too_large(format!(
                    "a cell holds {LONGEST_CELL} characters, and {} under \"{}\" has more",
                    quoted(&cell.text()),
                    column.title
                )));
            }
            let unit = unit.filter(|_| matches!(column.kind, Kind::Length | Kind::ResultLength));
            let remark = unit.map(|unit| format!(" ({})", unit.name()));
            header.push(column.title.to_owned() + &remark.unwrap_or_default());
            let cells = cells.into_iter().chain(std::iter::repeat(Value::EMPTY));
            rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
        Ok(Listing { title: self.layout.sheet.to_owned(), header, rows, looks })
    }
}

pub(super) fn check_size(Listing { title, header, rows, .. }: &Listing) -> Result<(), Error> {
    let (needed, what, limit) = match (rows.len(), header.len()) {
        (rows, _) if rows > MAX_ROWS => (rows, "rows", MAX_ROWS),
        (_, columns) if columns > MAX_COLUMNS => (columns, "columns", MAX_COLUMNS),
        _ => return Ok(()),
    };
    Err(too_large(format!("a sheet holds {limit} {what}, and \"{title}\" needs {needed}")))
}

fn too_large(cause: String) -> Error {
    Error::too_large(format!("no workbook can hold the plan: {cause}"))
        .with_remedy("write .json or .csv instead")
}
