//! Turns cells into times, by the table's calendar, start and way of writing numbers and dates.

use super::calendar_cell;
use super::columns::Columns;
use super::dates::DateOrder;
use super::layout::Layout;
use super::quantity::{Notation, Span};
use super::record::Record;
use super::vocabulary::{self, Role, is_nothing, is_yes};
use crate::task_list::Findings;
use crate::text::quoted;
use crate::time::Calendar;
use crate::{DateTime, Error, ReadOptions, TimeUnit};

pub(super) struct Clock {
    pub(super) calendar: Calendar,
    order: DateOrder,
    pub(super) notation: Notation,
    pub(super) start: Option<DateTime>,
}

impl Clock {
    pub(super) fn of(
        layout: &Layout,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let cells = |roles: &'static [Role]| {
            let columns = roles.iter().flat_map(|&role| layout.columns.all(role));
            let of_column =
                |&column| layout.tasks.iter().map(move |row| (row.line, row.cell(column)));
            columns.flat_map(of_column).filter(|cell| !is_nothing(cell.1))
        };
        let calendar = match cells(&[Role::WorkingTimes]).next() {
            Some((line, cell)) => {
                calendar_cell::parse(cell).map_err(|error| error.at(findings.place(line)))?
            }
            None => Calendar::default(),
        };
        use Role::{ActualStart, Finish, Fixed, ProjectStart, Release, Start};
        let order = DateOrder::of(
            cells(&[Start, Finish, Release, Fixed, ActualStart, ProjectStart]).map(|cell| cell.1),
        );
        let notation =
            Notation::of(cells(&[Role::Duration, Role::Demand]).map(|cell| cell.1), &calendar);
        let mut start = options.start;
        if let Some((line, cell)) = cells(&[ProjectStart]).next().filter(|_| start.is_none()) {
            let date = order.date(cell).and_then(|date| date.map_or_else(|| cell.parse(), Ok));
            start = Some(date.map_err(|error| error.at(findings.place(line)))?);
        }
        if start.is_none() {
            let dates: Result<Vec<_>, _> =
                cells(&[Start, ActualStart]).map(|cell| order.date(cell.1)).collect();
            match dates.map(|dates| dates.into_iter().flatten().min()) {
                Ok(None) => {}
                Ok(first) => {
                    start = first;
                    findings.note(
                        "the first start date starts the project; the others are computed anew",
                        "",
                    );
                }
                Err(_) => findings.note(
                    "the start dates could have the day or the month first; use --start for dates",
                    "",
                ),
            }
        }
        if layout.columns.first(Role::Duration).is_none() {
            findings.note("durations are the working days from start to finish, both included", "");
        }
        Ok(Self { calendar, order, notation, start })
    }

    pub(super) fn duration(&self, record: &Record, columns: &Columns) -> Result<Span, Error> {
        let cell = columns.cell(record, Role::Duration);
        if let Some(span) = self.notation.span(cell)? {
            let beside = || vocabulary::unit(record.cell(columns.unit_column?));
            return Ok(Span { unit: span.unit.or_else(beside), ..span });
        }
        if is_nothing(cell) && is_yes(columns.cell(record, Role::Milestone)) {
            return Ok(Span::default());
        }
        if columns.first(Role::Duration).is_none() {
            let date = |role| self.order.date(columns.cell(record, role));
            let dates = date(Role::Start)?
                .zip(date(Role::Finish)?)
                .filter(|(start, finish)| start <= finish);
            let (start, finish) = dates.ok_or_else(|| {
                Error::invalid("the row has no duration, nor a start date and a later finish date")
                    .with_remedy("name a column of durations with --column duration=HEADER")
            })?;
            let evening = DateTime::from_day(finish.day_number() + 1, 0)
                .filter(|_| finish.second_of_day() == 0);
            return Ok(self.work_between(start, evening.unwrap_or(finish)));
        }
        Err(match cell {
            "" => Error::invalid("the task has no duration")
                .with_remedy("give it one, or 0 for a milestone"),
            _ => Error::invalid(format!("{} is not a duration", quoted(cell)))
                .with_remedy("write a number from 0 up, as in 3, 2.5 days or 4h"),
        })
    }

    fn work_between(&self, from: DateTime, to: DateTime) -> Span {
        let seconds = self.calendar.work_before(to) - self.calendar.work_before(from);
        Span {
            value: seconds as f64 / self.calendar.day_length() as f64,
            unit: Some(TimeUnit::Day),
            elapsed: false,
        }
    }

    /// A time since the project's start, given as such or as a date.
    pub(super) fn moment(&self, cell: &str) -> Result<Option<Span>, Error> {
        if is_nothing(cell) {
            return Ok(None);
        }
        let Some(date) = self.order.date(cell)? else {
            return self.notation.span(cell)?.map(Some).ok_or_else(|| {
                Error::invalid(format!(
                    "{} is neither a date nor a time since the start",
                    quoted(cell)
                ))
                .with_remedy("write it as 2027-03-01 or 5")
            });
        };
        let start = self.start.ok_or_else(|| {
            Error::ambiguous(format!("the date {} needs the project's start", quoted(cell)))
                .with_remedy("give it with --start")
        })?;
        Ok(Some(self.work_between(start, date)))
    }
}
