//! Leave and holidays, from the side tables that state them.

use std::collections::HashSet;
use std::ops::Range;

use super::calendar_cell::Roster;
use super::columns::demand_header;
use super::dates::{CellDate, spans};
use super::header::find_header;
use super::layout::Layout;
use super::record::Record;
use super::resources::names_in;
use super::side_tables::{Field, Kind, SideTable, SideTables};
use super::time_reader::{TimeReader, numbered_date};
use super::vocabulary::{Role, is_among, is_nothing, meaning, time_off};
use crate::basics::{Error, Remedy, advice, name_key};
use crate::plan::{Findings, ReadOptions};
use crate::time::{DAY, DateTime};

/// The most days off in a file. Each is kept by itself.
const MAX_DAYS: i64 = 1_000_000;

/// A span of time off, with both its ends included.
#[derive(Clone, Copy)]
pub(super) struct Off(CellDate, CellDate);

impl Off {
    pub(super) fn times(self) -> Range<DateTime> {
        self.0.moment..self.1.as_finish()
    }
}

impl Roster {
    pub(super) fn take_off(&mut self, off: Off) {
        if off.0.is_whole_day && off.1.is_whole_day {
            let days = off.0.moment.day_number()..=off.1.moment.day_number();
            self.days.extend(days.map(|day| (day, Vec::new())));
        } else {
            self.pauses.push(off.times());
        }
    }
}

/// Whether a table of leave means everyone by `name`.
pub(super) fn is_everyone(name: &str) -> bool {
    is_among(
        "all everyone everybody allstaff company alle todos tous tutti iedereen alla все",
        name,
    )
}

/// The [`name_key`] of each resource that the task list in `records` names.
pub(super) fn resources_of(records: &[Record], options: &ReadOptions) -> HashSet<String> {
    let Some(header) = find_header(records, options) else { return HashSet::new() };
    let holds_names = |cell: &(usize, &str)| {
        meaning(cell.1).is_some_and(|it| {
            matches!(it.role, Role::Resources | Role::Owner | Role::Operator | Role::Group)
        })
    };
    let columns = records[header.index].filled().filter(holds_names);
    let cells = columns.flat_map(|(column, _)| records.iter().map(move |row| row.cell(column)));
    cells.flat_map(names_in).collect()
}

/// Under "Holidays", a column of names holds people if any is a resource, here or `elsewhere`.
pub(super) fn tell_leave_from_holidays(layout: &mut Layout, elsewhere: &HashSet<String>) {
    if !layout.side_tables.has(Kind::Holidays) {
        return;
    }
    let (columns, mut names) = (&layout.columns, layout.side_tables.resource_names());
    let rows = layout.tasks.iter().chain(layout.continuations.values().flatten());
    let cells = rows.flat_map(|row| columns.all(Role::Resources).iter().map(|&it| row.cell(it)));
    names.extend(cells.flat_map(names_in));
    let demands = columns.all(Role::Demand).iter();
    names.extend(demands.map(|&column| name_key(demand_header(&columns.titles[column]).0)));
    for table in layout.side_tables.0.iter_mut().filter(|table| table.kind == Kind::Holidays) {
        let mut keys = table.rows().map(|row| name_key(table.cell(row, Field::Name)));
        if keys.any(|key| names.contains(&key) || elsewhere.contains(&key)) {
            table.kind = Kind::Leave;
        } else {
            table.fields.retain(|field| !matches!(field.0, Field::Units | Field::Pool));
        }
    }
}

/// The first and last moment of each span in the tables, as written.
pub(super) fn date_cells<'a>(tables: &'a SideTables) -> impl Iterator<Item = &'a str> {
    let written =
        tables.0.iter().flat_map(|table| table.rows().flat_map(|row| written(table, row)));
    let arrivals = tables.0.iter().flat_map(|it| it.rows().map(|row| it.cell(row, Field::Arrival)));
    written
        .flat_map(|(from, to)| [from].into_iter().chain(to))
        .chain(arrivals.filter(|it| !is_nothing(it)))
}

/// The spans in a row. An end is empty if its column is there and its cell is not filled.
fn written<'r>(table: &SideTable, record: &'r Record) -> Vec<(&'r str, Option<&'r str>)> {
    let said = |column: Option<usize>| Some(record.cell(column?)).filter(|it| !is_nothing(it));
    let listed = table.columns(Field::Dates).filter_map(|column| said(Some(column)));
    let mut found: Vec<_> = listed.flat_map(spans).collect();
    let froms = Vec::from_iter(table.columns(Field::From));
    let tos = Vec::from_iter(table.columns(Field::To).chain(table.columns(Field::Back)));
    for pair in 0..froms.len().max(tos.len()) {
        let [from, to] = [&froms, &tos].map(|ends| said(ends.get(pair).copied()).map(spans));
        let (from, to) = (from.unwrap_or_default(), to.unwrap_or_default());
        for item in 0..from.len().max(to.len()) {
            let (first, own_last) = from.get(item).copied().unwrap_or(("", None));
            found.push((first, own_last.or(to.get(item).map(|it| it.0)).or(Some(""))));
        }
    }
    found
}

/// The end of time off after which work begins at `date`.
fn just_before(date: CellDate) -> Option<CellDate> {
    let eve = || DateTime::from_day(date.moment.day_number() - 1, 0);
    Some(CellDate { moment: if date.is_whole_day { eve()? } else { date.moment }, ..date })
}

/// The time off in a row of a side table.
pub(super) fn read(
    table: &SideTable,
    record: &Record,
    time_reader: &TimeReader,
    findings: &mut Findings,
) -> Result<Vec<Off>, Error> {
    let mut found = Vec::new();
    let spans = written(table, record);
    // A list of everyone, with columns for leave, has a bare name for those who take none.
    let lists_all = table.kind == Kind::Leave
        && record.filled().count() == 1
        && [Field::From, Field::Dates].iter().any(|&it| time_off(table.title(it)).is_some());
    if spans.is_empty() && table.kind != Kind::Resources && !lists_all {
        let text = "rows of leave or holidays without a date are left out";
        table.body.warn(record, text, record.filled().next().unwrap_or_default().1, findings);
    }
    let date =
        |cell| time_reader.date(cell).ok()?.or_else(|| numbered_date(cell).map(CellDate::plain));
    let mut offs = Vec::new();
    for (from, to) in spans {
        if to == Some("") && table.kind != Kind::Holidays {
            let text = "leave without a last day lasts for its first alone";
            table.body.warn(record, text, from, findings);
        }
        let to = to.filter(|to| !to.is_empty());
        let is_back = to.is_some() && to == Some(table.cell(record, Field::Back));
        let (first, to) = (date(from), to.unwrap_or(from));
        let last = if is_back { date(to).and_then(just_before) } else { date(to) };
        let faulty = if first.is_none() && !from.is_empty() { from } else { to };
        offs.push(first.zip(last).map(|(first, last)| (Off(first, last), from)).ok_or(faulty));
    }
    let arrival = table.cell(record, Field::Arrival);
    match (time_reader.start, date(arrival).and_then(just_before)) {
        _ if is_nothing(arrival) => {}
        (_, None) => offs.push(Err(arrival)),
        (None, _) => {
            let text = "leave is not honoured without the project's start (give it with {})";
            table.body.warn(record, advice(text, [Remedy::Start]), arrival, findings);
        }
        // From the eve, whose night shift runs into the first day.
        (Some(start), Some(last)) if start < last.as_finish() => {
            let eve = DateTime::from_day(start.day_number() - 1, 0).unwrap_or(start);
            let first = CellDate { moment: eve, ..last };
            offs.push(Ok((Off(first, last), arrival)));
        }
        _ => {}
    }
    for off in offs {
        let (off, from) = match off {
            Ok(read) => read,
            Err(cell) => {
                let text =
                    "time off whose dates cannot be read is left out (write them as 2027-03-01)";
                table.body.warn(record, text, cell, findings);
                continue;
            }
        };
        let Range { start, end } = off.times();
        let days = time_reader.days_off.get() + (end.seconds() - start.seconds()).max(0) / DAY;
        time_reader.days_off.set(days);
        if days > MAX_DAYS {
            let error = Error::too_large(format!(
                "leave and holidays last more than {MAX_DAYS} days in all"
            ));
            return Err(table.body.place(
                error.with_remedy("end them with the plan"),
                record,
                findings,
            ));
        } else if end <= start {
            table.body.warn(
                record,
                "time off that ends before it begins is left out",
                from,
                findings,
            );
        } else {
            found.push(off);
        }
    }
    Ok(found)
}

/// The time in which nobody works.
pub(super) fn holidays(
    tables: &SideTables,
    time_reader: &TimeReader,
    findings: &mut Findings,
) -> Result<Vec<(usize, Off)>, Error> {
    let mut found = Vec::new();
    for table in tables.of(Kind::Holidays).chain(tables.of(Kind::Leave)) {
        for record in table.rows() {
            let name = table.cell(record, Field::Name);
            if table.kind == Kind::Holidays || is_everyone(name) {
                findings.note("holidays are days off for every resource", name);
                let spans = read(table, record, time_reader, findings)?;
                found.extend(spans.into_iter().map(|off| (record.line, off)));
            }
        }
    }
    Ok(found)
}
