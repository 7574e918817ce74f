//! The working days: a week, holidays that come every year, and single days that differ.

use std::collections::BTreeMap;

use chainspan_core::Time;

use super::attributes::{flag, integer, parsed, required};
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::plan::{Findings, Stored};
use crate::time::{Calendar, DateTime, Shifts};

const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// The most years for which yearly holidays are laid out.
const MAX_YEARS: i64 = 200;
const WEEKS_IN_YEAR: i64 = 52;
/// It has every day that a yearly holiday can fall on.
const LEAP_YEAR: i32 = 2000;

/// How far a schedule can reach: all the plan's work and lags, done one after another from the
/// last date that holds anything back.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Work may have begun before the start that the caller gives.
    pub(super) first_date: Option<DateTime>,
    pub(super) last_date: Option<DateTime>,
    pub(super) work: Time,
}

pub(super) struct WorkingDays {
    pub(super) calendar: Calendar,
    /// The project's start. Only a plan without tasks has none.
    start: Option<DateTime>,
}

impl WorkingDays {
    pub(super) fn read(
        root: Element,
        start: Option<DateTime>,
        extent: Extent,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let week = week(root)?;
        let (mut yearly, mut single) = (BTreeMap::new(), BTreeMap::new());
        for event in root.grouped("calendars", "date") {
            let (year, date) = (integer(event, "year")?, event_date(event)?);
            match (year, is_worked(event)?) {
                (Some(_), Some(is_worked)) => {
                    let shifts = if is_worked { Shifts::office() } else { Shifts::default() };
                    single.insert(date.day_number(), shifts);
                }
                (None, Some(false)) => {
                    yearly.insert((date.month(), date.day()), event.line());
                }
                // GanttProject's scheduler does not work on a weekend for a yearly event.
                _ => {}
            }
        }
        let mut days = BTreeMap::new();
        if let Some((start, &line)) = start.zip(yearly.values().next()) {
            let days_in_week = week.iter().filter(|day| !day.periods().is_empty()).count() as i64;
            let days_in_year = (days_in_week * WEEKS_IN_YEAR - yearly.len() as i64).max(1);
            let stored = extent.last_date.map_or(0, |last| (last.year() - start.year()).max(0));
            let years = i64::from(stored) + (extent.work + single.len() as i64) / days_in_year + 1;
            if years > MAX_YEARS {
                let text = "yearly holidays are honoured for the first 200 years only";
                findings.warn(line, text, "");
            }
            let first_year = extent.first_date.map_or(start, |first| first.min(start)).year();
            for year in first_year.max(start.year() - MAX_YEARS as i32)
                ..=start.year() + years.min(MAX_YEARS) as i32
            {
                let dates = yearly.keys().filter_map(|it| DateTime::from_date(year, it.0, it.1));
                days.extend(dates.map(|date| (date.day_number(), Shifts::default())));
            }
        }
        days.append(&mut single);
        Ok(Self { calendar: Calendar::new(week, days, Calendar::default().day_length()), start })
    }

    /// When a task starts and finishes that opens on `day` and lasts `duration` working days.
    pub(super) fn dates(&self, day: DateTime, duration: Time) -> Stored {
        let start = self.calendar.next_work(day);
        let work = duration * self.calendar.day_length();
        let finish = start.and_then(|start| self.calendar.shifted(start, work));
        Stored { start, finish, ..Stored::default() }
    }

    /// The working days from the project's start to `date`, which are negative before it.
    pub(super) fn until(&self, date: DateTime) -> Time {
        let days = |date| self.calendar.work_before(date) / self.calendar.day_length();
        days(date) - days(self.start.unwrap_or(date))
    }

    /// The same, where a working day that has begun counts in full.
    pub(super) fn until_end(&self, date: DateTime) -> Time {
        self.until(date)
            + Time::from(
                self.calendar.work_between(date.start_of_day(), date) % self.calendar.day_length()
                    > 0,
            )
    }
}

fn week(root: Element) -> Result<[Shifts; 7], Error> {
    let mut week = Calendar::default().week().clone();
    let Some(settings) = root.grouped("calendars", "day-types").next() else { return Ok(week) };
    if let Some(element) = settings.child("only-show-weekends")
        && flag(element, "value")? == Some(true)
    {
        return Ok(std::array::from_fn(|_| Shifts::office()));
    }
    for element in settings.all("default-week") {
        for (shifts, name) in week.iter_mut().zip(WEEKDAYS) {
            if let Some(is_free) = flag(element, name)? {
                *shifts = if is_free { Shifts::default() } else { Shifts::office() };
            }
        }
    }
    if week.iter().all(|shifts| shifts.periods().is_empty()) {
        return Err(Error::invalid("the week has no working day").at_line(settings.line()));
    }
    Ok(week)
}

fn event_date(event: Element) -> Result<DateTime, Error> {
    let year = integer(event, "year")?.map_or(LEAP_YEAR, |year| year as i32);
    let (month, day) = (required(event, "month", integer)?, required(event, "date", integer)?);
    let date = || DateTime::from_date(year, month.try_into().ok()?, day.try_into().ok()?);
    date().ok_or_else(|| {
        Error::invalid(format!("the calendar names day {day} of month {month}, which is no date"))
            .at_line(event.line())
    })
}

/// `None` for an event that only marks a day in the chart.
fn is_worked(event: Element) -> Result<Option<bool>, Error> {
    let stated = parsed(event, "type", "HOLIDAY, WORKING_DAY or NEUTRAL", |text| match text {
        "HOLIDAY" => Some(Some(false)),
        "WORKING_DAY" => Some(Some(true)),
        "NEUTRAL" => Some(None),
        _ => None,
    })?;
    Ok(stated.unwrap_or(Some(false)))
}
