//! Builds a calendar from its element and those that it inherits from.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::recurrence::Recurrence;
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::msproject::fields;
use crate::time::{Calendar, DAY, Shifts, parse_clock, weekday};

/// The most days that the exceptions of one calendar may span, all together.
const MAX_SPAN: i64 = 2_000_000;
/// The most days on which one calendar may differ from its week.
const MAX_DAYS: usize = 200_000;

/// What the days of the week are that a work week does not list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UnlistedDays {
    Usual,
    Free,
}

/// The line of the first work week that does not list all seven days.
pub(super) fn unlisted_days_in(root: Element) -> Option<usize> {
    let is_partial = |week: &Element| read_week(*week).is_ok_and(|days| days.contains(&None));
    root.descendants().filter(|element| element.is("WorkWeek")).find(is_partial).map(Element::line)
}

/// `line` is a calendar, then its base, and so on. Also returns how many days were examined.
///
/// An exception beats a work week, even a derived calendar's. Otherwise a calendar beats its base.
pub(super) fn build(
    line: &[Element],
    unlisted: UnlistedDays,
    day_length: i64,
) -> Result<(Calendar, i64), Error> {
    let mut week = Calendar::default().week().clone();
    let mut days = Days::default();
    for &calendar in line.iter().rev() {
        let given = read_week(calendar)?;
        days.shifts.retain(|&day, _| given[weekday(day)].is_none());
        for (usual, given) in week.iter_mut().zip(given) {
            *usual = given.unwrap_or_else(|| usual.clone());
        }
        days.read_work_weeks(calendar, unlisted)?;
    }
    line.iter().rev().try_for_each(|&calendar| days.read_exceptions(calendar))?;
    Ok((Calendar::new(week, days.shifts, day_length), days.span))
}

/// The dates that a calendar treats apart.
#[derive(Default)]
struct Days {
    shifts: BTreeMap<i64, Shifts>,
    span: i64,
}

impl Days {
    fn read_work_weeks(&mut self, calendar: Element, unlisted: UnlistedDays) -> Result<(), Error> {
        for work_week in calendar.grouped("WorkWeeks", "WorkWeek") {
            let free = || (unlisted == UnlistedDays::Free).then(Shifts::default);
            let week = read_week(work_week)?.map(|shifts| shifts.or_else(free));
            let days = self.period(work_week)?.into_iter().flatten();
            self.add(work_week, days.filter_map(|day| Some((day, week[weekday(day)].clone()?))))?;
        }
        Ok(())
    }

    fn read_exceptions(&mut self, calendar: Element) -> Result<(), Error> {
        let mut elements: Vec<Element> = calendar.grouped("Exceptions", "Exception").collect();
        // The older form, which newer files repeat.
        if elements.is_empty() {
            elements.extend(calendar.grouped("WeekDays", "WeekDay"));
        }
        let mut exceptions = Vec::new();
        for element in elements {
            let Some(period) = self.period(element)? else { continue };
            exceptions.push((Recurrence::read(element, *period.start())?, period, element));
        }
        exceptions.sort_by_key(|(recurrence, ..)| recurrence.precedence());
        for (recurrence, period, element) in exceptions {
            let shifts = read_shifts(element)?.unwrap_or_default();
            self.add(element, recurrence.days_in(period).map(|day| (day, shifts.clone())))?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        owner: Element,
        days: impl Iterator<Item = (i64, Shifts)>,
    ) -> Result<(), Error> {
        self.shifts.extend(days.take(MAX_DAYS + 1));
        if self.shifts.len() > MAX_DAYS {
            let cause = format!("the calendar has exceptions on more than {MAX_DAYS} days");
            return Err(Error::too_large(cause).at_line(owner.line()));
        }
        Ok(())
    }

    fn period(&mut self, owner: Element) -> Result<Option<RangeInclusive<i64>>, Error> {
        let Some(period) = owner.child("TimePeriod") else { return Ok(None) };
        let Some(from) = fields::date(period, "FromDate")? else { return Ok(None) };
        let to = fields::date(period, "ToDate")?.unwrap_or(from);
        self.span += (to.day_number() - from.day_number()).max(0) + 1;
        if self.span > MAX_SPAN {
            let cause = format!("the calendar's exceptions span more than {MAX_SPAN} days in all");
            return Err(Error::too_large(cause).at_line(period.line()));
        }
        Ok(Some(from.day_number()..=to.day_number()))
    }
}

/// The days of the week that `owner` defines, from Monday.
fn read_week(owner: Element) -> Result<[Option<Shifts>; 7], Error> {
    let mut week = [const { None }; 7];
    for day in owner.grouped("WeekDays", "WeekDay").chain(owner.all("WeekDay")) {
        if let Some(from_sunday @ 1..=7) = day.integer::<usize>("DayType")? {
            week[(from_sunday + 5) % 7] = read_shifts(day)?;
        }
    }
    Ok(week)
}

fn read_shifts(day: Element) -> Result<Option<Shifts>, Error> {
    let mut periods = Vec::new();
    for period in day.grouped("WorkingTimes", "WorkingTime") {
        let clock = |name| period.parsed(name, "a time of day", parse_clock);
        match (clock("FromTime")?, clock("ToTime")?) {
            (Some(from), Some(0)) => periods.push((from, DAY)),
            (Some(from), Some(to)) if from <= to => periods.push((from, to)),
            (Some(_), Some(_)) => {
                return Err(Error::invalid("a working time ends before it begins")
                    .at_line(period.line())
                    .with_remedy("split a night shift at midnight"));
            }
            _ => {}
        }
    }
    let shifts = Shifts::new(periods);
    if shifts.periods().len() > Shifts::MAX_PERIODS {
        let cause = format!("a day has more than {} working times", Shifts::MAX_PERIODS);
        return Err(Error::too_large(cause).at_line(day.line()));
    }
    Ok(match (fields::flag(day, "DayWorking")?, shifts.periods().is_empty()) {
        (Some(false), _) => Some(Shifts::default()),
        (_, false) => Some(shifts),
        (Some(true), true) => Some(Shifts::office()),
        (None, true) => None,
    })
}
