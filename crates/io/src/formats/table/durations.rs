//! The duration of a row: the one that it states, or else the working time between its dates.

use super::columns::Columns;
use super::dates::{CellDate, Flag};
use super::quantity::Span;
use super::record::Record;
use super::time_reader::{TimeReader, working_days};
use super::vocabulary::{self, Role, is_nothing, is_yes};
use crate::basics::{Error, HEADER, Remedy, advice, quoted};
use crate::plan::Findings;
use crate::time::{Calendar, DateTime};

#[derive(Clone, Copy, Default)]
pub(super) struct Length {
    pub(super) span: Span,
    pub(super) source: Source,
    /// The start and the finish that it was counted between, unless it is stated.
    pub(super) dates: Option<(CellDate, CellDate)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Source {
    #[default]
    Stated,
    /// The row's start and its finish or due date, since it states no duration.
    Dates,
    /// The same, since it states a duration of zero that they contradict.
    DatesOverZero,
    /// When the task really began and ended.
    Actuals,
}

/// `None` if the row gives no duration in any way.
pub(super) fn of(
    record: &Record,
    columns: &Columns,
    time_reader: &TimeReader,
) -> Result<Option<Length>, Error> {
    let between = |start: CellDate, mut finish: CellDate, source| {
        let role = if source == Source::Actuals { Role::ActualFinish } else { Role::Finish };
        // A shift may end at midnight.
        finish.is_whole_day &= !(time_reader.has_timed_finishes
            && !start.is_whole_day
            && start.moment < finish.moment
            && columns.cell(record, role).contains(':'));
        let span = time_reader.work_between(start.moment, finish.as_finish());
        Length { span, source, dates: Some((start, finish)) }
    };
    let date = |role| time_reader.date(columns.cell(record, role)).ok().flatten();
    let actual =
        |own, planned| date(own).or(date(planned).filter(|it| it.flag == Some(Flag::Actual)));
    let is_milestone = is_yes(columns.cell(record, Role::Milestone));
    match stated(record, columns, time_reader)? {
        Some(span) if span.value > 0.0 => {
            let dates = actual(Role::ActualStart, Role::Start)
                .zip(actual(Role::ActualFinish, Role::Finish));
            let taken = dates.map(|(start, finish)| between(start, finish, Source::Actuals));
            Ok(taken
                .filter(|it| it.span.value > 0.0)
                .or(Some(Length { span, ..Length::default() })))
        }
        Some(_) => {
            let dates = date(Role::Start).zip(date(Role::Finish)).filter(|(start, finish)| {
                !is_milestone && time_reader.work_between(start.moment, finish.moment).value > 0.0
            });
            Ok(Some(dates.map_or_else(Length::default, |(start, finish)| {
                between(start, finish, Source::DatesOverZero)
            })))
        }
        None if is_milestone => Ok(Some(Length::default())),
        None => {
            let dates = first_and_last_day(record, columns, time_reader)?;
            Ok(dates.map(|(start, finish)| between(start, finish, Source::Dates)))
        }
    }
}

fn stated(
    record: &Record,
    columns: &Columns,
    time_reader: &TimeReader,
) -> Result<Option<Span>, Error> {
    let Some(column) = columns.first(Role::Duration).filter(|&it| !is_nothing(record.cell(it)))
    else {
        return Ok(None);
    };
    in_cell(record, column, columns, time_reader)
}

/// The length of time in a cell that says something.
pub(super) fn in_cell(
    record: &Record,
    column: usize,
    columns: &Columns,
    time_reader: &TimeReader,
) -> Result<Option<Span>, Error> {
    let cell = record.cell(column);
    let seconds = ungrouped(cell).filter(|_| columns.counts_seconds);
    let span = time_reader.notation.span(seconds.as_deref().unwrap_or(cell))?.ok_or_else(|| {
        Error::invalid(format!("{} is not a duration", quoted(cell)))
            .with_remedy("write a number from 0 up, as in 3, 2.5 days or 4h")
    })?;
    let beside = || vocabulary::unit(record.cell(columns.unit_column?));
    let unit = span.unit.or(record.shown_unit(column)).or_else(beside);
    if unit.is_none() && columns.counts_seconds {
        return Ok(Some(Span::days(span.value / time_reader.calendar.day_length() as f64)));
    }
    Ok(Some(Span { unit, ..span }))
}

impl Length {
    /// Counts a length that comes from dates anew, in the working time of its task.
    pub(super) fn count_in(&mut self, calendar: &Calendar) {
        if let Some((start, finish)) = self.dates {
            self.span = Span::days(working_days(calendar, start.moment, finish.as_finish()));
        }
    }
}

/// Whether work goes on at a date's time of day, or begins or ends then. Without a time, it is
/// whether work goes on that day.
pub(super) fn is_in_working_time(date: CellDate, calendar: &Calendar) -> bool {
    let moved =
        |seconds| DateTime::from_day(0, date.moment.seconds() + seconds).unwrap_or(date.moment);
    let (from, to) =
        if date.is_whole_day { (date.moment, date.as_finish()) } else { (moved(-1), moved(1)) };
    calendar.work_between(from, to) > 0
}

/// Warns that `what` lie outside `calendar`, and names its hours.
pub(super) fn warn_of_hours(
    what: &str,
    calendar: &Calendar,
    (line, name): (usize, &str),
    findings: &mut Findings,
) {
    let week = calendar.describe_week();
    let text = format!("{what} (the working times are {week}; a column Working times sets others)");
    findings.warn(line, text, name);
}

/// The digits of `57,600` or `57.600`. Seconds are whole, so the mark can only be for thousands.
fn ungrouped(cell: &str) -> Option<String> {
    let groups: Vec<&str> = cell.split([',', '.', ' ', '\u{a0}', '\u{202f}']).collect();
    let digits = groups.concat();
    let are_thousands = groups[1..].iter().all(|group| group.len() == 3);
    (are_thousands && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

fn first_and_last_day(
    record: &Record,
    columns: &Columns,
    time_reader: &TimeReader,
) -> Result<Option<(CellDate, CellDate)>, Error> {
    let date = |column: Option<usize>| {
        let cell = record.optional_cell(column);
        match time_reader.date(cell)? {
            None if !is_nothing(cell) => {
                let cause = format!("the row has no duration, and {} is not a date", quoted(cell));
                Err(Error::invalid(cause).with_remedy(advice(
                    "write dates as 2027-03-01, or name a column with {}",
                    [Remedy::column("duration", HEADER)],
                )))
            }
            date => Ok(date),
        }
    };
    match (date(columns.first(Role::Start))?, date(columns.end())?) {
        (Some(start), Some(finish)) if finish.as_finish() < start.moment => {
            Err(Error::invalid("the row has no duration, and finishes before it starts")
                .with_remedy("correct its dates"))
        }
        (Some(start), Some(finish)) => Ok(Some((start, finish))),
        // A tracker shows a task that has one date on that day alone.
        (Some(day), None) | (None, Some(day))
            if columns.dialect.is_tracker() && columns.has(Role::Start) =>
        {
            Ok(Some((day.at_midnight(), day.at_midnight())))
        }
        _ => Ok(None),
    }
}
