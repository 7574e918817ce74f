//! What the first sheet has beyond project JSON: the times of its rows, its looks and the user's
//! own columns.

use std::collections::HashMap;

use chainspan_core::Schedule;

use super::layout::NOTES;
use super::sheet::Sheet;
use crate::basics::{Error, make_distinct};
use crate::formats::listing::{Listing, Value};
use crate::plan::{Plan, TaskList, TaskRow};

/// The own column for the numbers that Microsoft Project shows in front of rows.
const ROW_NUMBERS: &str = "Row in Project";

/// Gives each row the times of `schedule`, or without one those that the file stores.
pub(super) fn add_times(
    sheet: &mut Sheet,
    plan: &Plan,
    list: &TaskList,
    schedule: Option<&Schedule>,
) -> Result<(), Error> {
    for (row, _) in list.overrun_summaries().into_iter().enumerate().filter(|it| it.1) {
        sheet.set(row, "overrun", "yes".into());
    }
    let mut set = |row: usize, [start, finish]: [Option<Value>; 2]| {
        sheet.set(row, "start", start.unwrap_or(Value::EMPTY));
        sheet.set(row, "finish", finish.unwrap_or(Value::EMPTY));
    };
    let Some(schedule) = schedule else {
        for (index, row) in list.rows.iter().enumerate() {
            set(index, stored_times(row, list));
        }
        return Ok(());
    };
    let spans = list.spans(&plan.project, schedule);
    if plan.start.is_some() {
        for (row, (start, finish)) in list.dates(&spans, |_| None)?.into_iter().enumerate() {
            set(row, [start, finish].map(|date| Some(Value::Date(date))));
        }
    } else {
        for (row, &(start, finish)) in spans.iter().enumerate() {
            set(row, [start, finish].map(|time| Some(Value::Number(plan.working_time(time)))));
        }
    }
    let mut delays = HashMap::<_, f64>::new();
    for missed in plan.missed_due_dates(schedule) {
        let longest = delays.entry(missed.id()).or_default();
        *longest =
            longest.max(plan.working_time(missed.finish()) - plan.working_time(missed.due()));
    }
    for (index, row) in list.rows.iter().enumerate() {
        sheet.set(
            index,
            "late",
            delays.get(&*row.id).map_or(Value::EMPTY, |&it| Value::Number(it)),
        );
    }
    Ok(())
}

/// A stored day is written as the hours that are worked on it, so that it means the same here.
fn stored_times(row: &TaskRow, list: &TaskList) -> [Option<Value>; 2] {
    let (mut start, mut finish) = (row.stored.start, row.stored.finish);
    if list.stored_in_whole_days {
        let calendar = list.calendar(row.calendar);
        start = start.and_then(|date| calendar.next_work(date));
        finish = finish.and_then(|date| calendar.reaching(calendar.work_before(date))).max(start);
    }
    [start.map(Value::Date).or(row.stored.time.map(Value::Number)), finish.map(Value::Date)]
}

/// Adds the outline and the user's own columns, and returns the titles that these got.
pub(super) fn complete(sheet: &mut Listing, list: &TaskList) -> Vec<String> {
    (sheet.looks.depths, sheet.looks.indented) = (list.depths(), Some(1));
    if let Some(late) = sheet.header.iter().position(|title| title.starts_with("Late by")) {
        sheet.shade_filled(late);
    }
    let first = sheet.header.len();
    let mut titles = Vec::from_iter(list.own_columns.iter().map(|title| &**title));
    let own_cell = |row: &TaskRow, title: &str| {
        let cell = row.own_cells.iter().find(|cell| *cell.0 == *title).map(|cell| cell.1.clone());
        cell.unwrap_or_else(|| match title {
            NOTES => row.notes.as_str().into(),
            ROW_NUMBERS => row.number.as_deref().unwrap_or_default().into(),
            _ => Value::EMPTY,
        })
    };
    for title in [ROW_NUMBERS, NOTES] {
        let is_filled = list.rows.iter().any(|row| own_cell(row, title) != Value::EMPTY);
        titles.extend((is_filled && !titles.contains(&title)).then_some(title));
    }
    for (cells, row) in sheet.rows.iter_mut().zip(&list.rows) {
        cells.extend(titles.iter().map(|title| own_cell(row, title)));
    }
    sheet.header.extend(titles.into_iter().map(String::from));
    make_distinct(&mut sheet.header, str::to_lowercase);
    sheet.header[first..].to_vec()
}
