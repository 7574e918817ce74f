//! The user's own columns, which no schedule depends on. They are kept for the workbook.

use std::sync::Arc;

use super::dialect::{Dialect, is_own_result};
use super::entries::Table;
use super::record::Record;
use super::time_reader::TimeReader;
use super::vocabulary::Role;
use crate::basics::make_distinct;
use crate::plan::{TaskList, Value};

/// A spreadsheet keeps no more of a number.
const MOST_DIGITS: usize = 15;

/// A title, and a cell for each row of the list.
pub(super) type OwnColumn = (String, Vec<Value>);

/// The columns of `table` that are not read, and those whose words the plan does not keep.
pub(super) fn of_table(table: &Table, time_reader: &TimeReader) -> Vec<OwnColumn> {
    let columns = &table.columns;
    let is_own = |&(column, title): &(usize, &String)| match columns.role(column) {
        _ if columns.dialect == Dialect::Own && is_own_result(title) => false,
        Some(Role::Outline) if columns.has(Role::Id) => true,
        Some(Role::Status | Role::Milestone | Role::UniqueId) => true,
        _ => !columns.is_read(column),
    };
    let records = Vec::from_iter(table.entries.iter().map(|entry| Some(entry.record)));
    let own = columns.titles.iter().enumerate().filter(is_own);
    own.filter_map(|(column, title)| read((column, title), &records, Some(time_reader))).collect()
}

/// `None` if the column has neither a title nor a cell. `records` are those of the list's rows. A
/// `time_reader` finds the numbers and dates in separated text; a workbook's cells have their types.
pub(super) fn read(
    (column, title): (usize, &str),
    records: &[Option<&Record>],
    time_reader: Option<&TimeReader>,
) -> Option<OwnColumn> {
    let cells = Vec::from_iter(records.iter().map(|row| row.map_or("", |row| row.cell(column))));
    let title = match title {
        "" if cells.iter().all(|cell| cell.is_empty()) => return None,
        "" => format!("Column {}", column + 1),
        title => title.to_owned(),
    };
    let is_text = !records.iter().flatten().any(|record| record.is_of_a_sheet);
    let values = match time_reader.filter(|_| is_text) {
        Some(time_reader) => typed(&cells, time_reader),
        None => {
            records.iter().map(|row| row.map_or(Value::EMPTY, |row| row.value(column))).collect()
        }
    };
    Some((title, values))
}

pub(super) fn add(list: &mut TaskList, columns: Vec<OwnColumn>) {
    let (mut titles, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    make_distinct(&mut titles, str::to_lowercase);
    list.own_columns = titles.into_iter().map(Arc::from).collect();
    for (title, values) in list.own_columns.iter().zip(columns) {
        for (row, value) in list.rows.iter_mut().zip(values).filter(|it| it.1 != Value::EMPTY) {
            row.own_cells.push((Arc::clone(title), value));
        }
    }
}

/// A column of text as numbers and dates, where that loses nothing. One cell such as `007`, or
/// `1.10` beside `1.9`, shows that the column holds codes.
fn typed(cells: &[&str], time_reader: &TimeReader) -> Vec<Value> {
    let numbers = Vec::from_iter(cells.iter().filter_map(|cell| digits(cell)));
    let is_padded = numbers.iter().any(|(_, decimals)| decimals.ends_with('0'));
    let mut lengths = numbers.iter().map(|it| it.1.len()).filter(|&length| length > 0);
    let length = lengths.next().unwrap_or(0);
    let is_code = |&(whole, decimals): &(&str, &str)| {
        whole.len() > 1 && whole.starts_with('0') || whole.len() + decimals.len() > MOST_DIGITS
    };
    let holds_codes = numbers.iter().any(is_code) || is_padded && lengths.any(|it| it != length);
    let padded = Arc::<str>::from(format!("0.{}", "0".repeat(length)));
    let number = |cell: &str| {
        let (size, sign) = cell.strip_prefix('-').map_or((cell, 1.0), |size| (size, -1.0));
        let number = sign * time_reader.notation.number(size).ok().flatten()?;
        Some(if is_padded {
            Value::Formatted(number, padded.clone())
        } else {
            Value::Number(number)
        })
    };
    // A version such as 1.2.3 could pass for a date, but has no whole year.
    let date = |cell: &str| {
        let has_year = cell.split(|each: char| !each.is_ascii_digit()).any(|it| it.len() == 4);
        let date = time_reader.date(cell).ok().flatten().filter(|_| has_year)?;
        date.flag.is_none().then(|| Value::of_date(date.moment))
    };
    let value = |&cell: &&str| match digits(cell) {
        Some(_) => number(cell).filter(|_| !holds_codes).unwrap_or_else(|| cell.into()),
        None => date(cell).unwrap_or_else(|| cell.into()),
    };
    cells.iter().map(value).collect()
}

/// The digits before and after the decimal mark, if the cell is a plain number.
fn digits(cell: &str) -> Option<(&str, &str)> {
    let size = cell.strip_prefix('-').unwrap_or(cell);
    let (whole, decimals) = size.split_once(['.', ',']).unwrap_or((size, ""));
    let are_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_number = !whole.is_empty() && !size.ends_with(['.', ',']);
    (is_number && are_digits(whole) && are_digits(decimals)).then_some((whole, decimals))
}
