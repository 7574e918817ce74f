//! The start and finish that a table gives each row, as the plan stood before levelling.

use super::dates::CellDate;
use super::dialect::Dialect;
use super::durations::Source;
use super::entries::{Entry, Table};
use super::time_reader::TimeReader;
use super::vocabulary::Role;
use crate::plan::{CalendarId, Stored, TaskList};
use crate::time::TimeScale;

/// Gives the rows of `list` the dates of their entries.
pub(super) fn add(
    list: &mut TaskList,
    table: &Table,
    time_reader: &TimeReader,
    scale: TimeScale,
    shared: &[Option<CalendarId>],
) {
    list.is_table = true;
    if table.columns.dialect == Dialect::Own {
        return add_own(list, table, time_reader);
    }
    for (index, entry) in table.entries.iter().enumerate() {
        let (start, finish) =
            match entry.length.dates.filter(|_| entry.length.source == Source::Dates) {
                Some((_, finish)) if !finish.is_whole_day => {
                    (cell_dates(entry, table, time_reader).0, Some(finish))
                }
                _ => cell_dates(entry, table, time_reader),
            };
        list.stored_in_whole_days |= start.into_iter().chain(finish).any(|date| date.is_whole_day);
        let (start, finish) = (start.map(|it| it.moment), finish.map(CellDate::as_finish));
        // Where a row has one date, its duration gives the other.
        let row = &list.rows[index];
        let calendar =
            row.calendar.or(shared[index]).map_or(&time_reader.calendar, |id| &list.calendars[id]);
        let work = scale.seconds(row.duration, &time_reader.calendar).filter(|_| !entry.is_summary);
        list.rows[index].stored = Stored {
            start: start.or_else(|| calendar.shifted(finish?, -work?)),
            finish: finish.or_else(|| calendar.shifted(start?, work?)),
            ..row.stored
        };
    }
}

/// Our own output has each start as a time, and perhaps as a date too. They are those of a levelled
/// schedule, in which tasks wait for resources, so links need not explain them.
fn add_own(list: &mut TaskList, table: &Table, time_reader: &TimeReader) {
    let columns = |role| {
        let all = 0..table.columns.titles.len();
        Vec::from_iter(all.filter(|&column| table.columns.role(column) == Some(role)))
    };
    let (starts, finishes) = (columns(Role::Start), columns(Role::Finish));
    for (row, Entry { record, .. }) in list.rows.iter_mut().zip(&table.entries) {
        let date = |&column: &usize| time_reader.date(record.cell(column)).ok().flatten();
        let time =
            |&column: &usize| time_reader.notation.number(record.cell(column)).ok().flatten();
        row.stored = Stored {
            start: starts.iter().find_map(date).map(|date| date.moment),
            finish: finishes.iter().find_map(date).map(CellDate::as_finish),
            time: starts.iter().find_map(time),
            is_explained: true,
            ..row.stored
        };
    }
}

/// A cell that gives no date has drawn its warning with the row's constraints.
fn cell_dates(
    entry: &Entry,
    table: &Table,
    time_reader: &TimeReader,
) -> (Option<CellDate>, Option<CellDate>) {
    let columns = &table.columns;
    let date = |column: Option<usize>| time_reader.date(entry.record.cell(column?)).ok().flatten();
    let of_role = |role| date(columns.first(role));
    let due = || date(columns.end()).filter(|_| entry.length.source == Source::Dates);
    (
        of_role(Role::ActualStart).or_else(|| of_role(Role::Start)),
        of_role(Role::ActualFinish).or_else(|| of_role(Role::Finish)).or_else(due),
    )
}
