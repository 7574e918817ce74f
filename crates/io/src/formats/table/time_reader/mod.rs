//! Turns cells into times, by the table's calendar, start and way of writing numbers and dates.

mod settle;

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::calendar_cell::Roster;
use super::dates::{CellDate, DateOrder};
use super::quantity::{Notation, Span, is_span};
use super::record::Record;
use super::vocabulary::is_nothing;
use crate::basics::{Error, Remedy, advice, quoted};
use crate::plan::Findings;
use crate::time::{Calendar, DAY, DateTime, TimeUnit};

/// The numbers that a spreadsheet shows for the days of the years 2000 to 2099, once a cell has
/// lost its format.
const DAY_SERIALS: RangeInclusive<f64> = 36_526.0..=73_050.0;
/// The same days as eight digits.
const COMPACT_DATES: RangeInclusive<f64> = 20_000_101.0..=20_991_231.0;

/// A point in time, as a table gives it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    On(DateTime),
    /// The working time since the project's start.
    After(Span),
}

pub(super) struct TimeReader {
    pub(super) calendar: Calendar,
    /// What `calendar` was made from, and the cell that gave it its hours.
    pub(super) roster: Roster,
    pub(super) stated_hours: String,
    order: DateOrder,
    /// Numbers that could be dates are dates, since every start is one or the other.
    reads_numbers: bool,
    pub(super) notation: Notation,
    pub(super) start: Option<DateTime>,
    /// The caller's, or else the table's.
    pub(super) status_date: Option<Moment>,
    /// The offset from UTC that all dates are brought to.
    zone: Option<i64>,
    /// Some finish has a time of day, so `00:00` may be one too.
    pub(super) has_timed_finishes: bool,
    /// The days of leave and holidays that were read so far.
    pub(super) days_off: Cell<i64>,
}

impl TimeReader {
    /// `None` if the cell holds no date; an error if it could be two.
    pub(super) fn date(&self, cell: &str) -> Result<Option<CellDate>, Error> {
        let numbered = || numbered_date(cell).filter(|_| self.reads_numbers);
        let written = self.order.date(cell)?.and_then(|date| date.in_zone(self.zone));
        Ok(written.or_else(|| numbered().map(CellDate::plain)))
    }

    pub(super) fn work_between(&self, from: DateTime, to: DateTime) -> Span {
        Span::days(working_days(&self.calendar, from, to))
    }

    /// As a finish, a date without a time of day includes that day.
    pub(super) fn moment(
        &self,
        record: &Record,
        column: usize,
        is_finish: bool,
    ) -> Result<Option<Moment>, Error> {
        self.moment_in(record.cell(column), record.shown_unit(column), is_finish)
    }

    /// The same for any text. `unit` is that of a bare number, if not the table's.
    pub(super) fn moment_in(
        &self,
        cell: &str,
        unit: Option<TimeUnit>,
        is_finish: bool,
    ) -> Result<Option<Moment>, Error> {
        if is_nothing(cell) {
            return Ok(None);
        }
        let Some(date) = self.date(cell)? else {
            let (size, sign) = cell.strip_prefix('-').map_or((cell, 1.0), |size| (size, -1.0));
            let span = self.notation.span(size)?.ok_or_else(|| {
                let cause =
                    format!("{} is neither a date nor a time since the start", quoted(cell));
                Error::invalid(cause).with_remedy("write it as 2027-03-01 or 5")
            })?;
            let (value, unit) = (sign * span.value, span.unit.or(unit));
            return Ok(Some(Moment::After(Span { value, unit, ..span })));
        };
        if self.start.is_none() {
            let cause = format!("the date {} needs the project's start", quoted(cell));
            return Err(
                Error::ambiguous(cause).with_remedy(advice("give it with {}", [Remedy::Start]))
            );
        }
        Ok(Some(Moment::On(if is_finish { date.as_finish() } else { date.moment })))
    }

    /// Warns of a cell that should hold a date and gives none.
    pub(super) fn warn_about(&self, record: &Record, column: usize, findings: &mut Findings) {
        let cell = record.cell(column);
        let text = match self.date(cell) {
            Err(_) => {
                "dates in which the day, the month or the year could come first are not read \
                (write them as 2027-03-01)"
            }
            Ok(Some(_)) if self.start.is_none() => {
                let text = "dates are not honoured without the project's start (give it with {})";
                return findings.warn(record.line, advice(text, [Remedy::Start]), cell);
            }
            Ok(None) if !is_nothing(cell) && !is_span(cell) => {
                "cells that should hold a date are not read (write dates as 2027-03-01)"
            }
            Ok(_) => return,
        };
        findings.warn(record.line, text, cell);
    }
}

/// The date that a spreadsheet's day number, or eight digits, stand for.
pub(super) fn numbered_date(cell: &str) -> Option<DateTime> {
    let number: f64 = cell.parse().ok()?;
    if DAY_SERIALS.contains(&number) {
        let epoch = DateTime::from_date(1899, 12, 30)?;
        return DateTime::from_day(epoch.day_number(), (number * DAY as f64).round() as i64);
    }
    let digits = COMPACT_DATES.contains(&number).then_some(number as i32)?;
    DateTime::from_date(digits / 10_000, (digits / 100 % 100) as u8, (digits % 100) as u8)
}

pub(super) fn working_days(calendar: &Calendar, from: DateTime, to: DateTime) -> f64 {
    calendar.work_between(from, to) as f64 / calendar.day_length() as f64
}
