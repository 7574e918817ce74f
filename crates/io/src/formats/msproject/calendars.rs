//! The project's calendar, and whether the others differ from it.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use super::fields;
use super::recurrence::Recurrence;
use crate::task_list::Findings;
use crate::time::{Calendar, DAY, Shifts, parse_clock, weekday};
use crate::xml::Element;
use crate::{DateTime, Error};

/// The most calendars in a line of inheritance.
const MAX_ANCESTRY: usize = 16;
/// The most days that the exceptions of one calendar may span, all together.
const MAX_SPAN: i64 = 2_000_000;
/// The most days on which one calendar may differ from its week.
const MAX_DAYS: usize = 200_000;
/// The days of exceptions that are examined to compare calendars. Past it they count as different.
const COMPARISON_BUDGET: i64 = 10_000_000;

pub(super) struct Calendars<'a> {
    elements: HashMap<i64, Element<'a>>,
    project: Calendar,
    differing: HashMap<i64, bool>,
    budget: i64,
}

impl<'a> Calendars<'a> {
    pub(super) fn read(root: Element<'a>, findings: &mut Findings) -> Result<Self, Error> {
        let (mut elements, mut first) = (HashMap::new(), None);
        for element in root.grouped("Calendars", "Calendar") {
            if let Some(uid) = element.integer::<i64>("UID")? {
                elements.insert(uid, element);
                first = first.or(Some(uid));
            }
        }
        let minutes = root.parsed("MinutesPerDay", "a number of minutes in a day", |text| {
            text.parse().ok().filter(|minutes| (0.0..=1440.0).contains(minutes))
        })?;
        let day_length = (minutes.filter(|&minutes| minutes >= 1.0).unwrap_or(480.0) * 60.0) as i64;
        let project =
            Calendar::new(Calendar::default().week().clone(), BTreeMap::new(), day_length);
        let mut calendars =
            Self { elements, project, differing: HashMap::new(), budget: COMPARISON_BUDGET };
        let named = root.integer("CalendarUID")?.filter(|uid| calendars.elements.contains_key(uid));
        let Some(uid) = named.or(first) else {
            findings
                .note("the file has no calendar, so work runs 8 hours from Monday to Friday", "");
            return Ok(calendars);
        };
        if named.is_none() {
            findings.note("the project names no calendar of the file, so the first is used", "");
        }
        calendars.project = calendars.build(uid)?;
        if calendars.project.week().iter().all(|shifts| shifts.periods().is_empty()) {
            let error = Error::invalid("the project's calendar has no working time in its week");
            return Err(error.at_line(calendars.elements[&uid].line()));
        }
        calendars.differing.insert(uid, false);
        Ok(calendars)
    }

    pub(super) fn project(&self) -> &Calendar {
        &self.project
    }

    /// Whether the calendar of a task or resource has other working times from `start` on.
    pub(super) fn differs(
        &mut self,
        owner: Element,
        start: Option<DateTime>,
    ) -> Result<bool, Error> {
        let Some(uid) = owner.integer("CalendarUID")? else { return Ok(false) };
        // Most calendars of resources only inherit.
        let has_content = |(_, element): &(i64, Element)| {
            let parts = ["WeekDay", "Exception", "WorkWeek"];
            element.descendants().any(|inner| parts.contains(&inner.name()))
        };
        let Some((uid, _)) = self.ancestry(uid)?.into_iter().find(has_content) else {
            return Ok(false);
        };
        if let Some(&known) = self.differing.get(&uid) {
            return Ok(known);
        }
        let first_day = start.map_or(0, DateTime::day_number);
        let differs = self.budget < 0 || !self.build(uid)?.same_from(first_day, &self.project);
        self.differing.insert(uid, differs);
        Ok(differs)
    }

    /// A calendar, then its base, and so on.
    fn ancestry(&self, uid: i64) -> Result<Vec<(i64, Element<'a>)>, Error> {
        let (mut line, mut next) = (Vec::new(), Some(uid));
        while let Some((&uid, &element)) = next.and_then(|uid| self.elements.get_key_value(&uid)) {
            if line.len() == MAX_ANCESTRY {
                let error = Error::invalid("the calendars inherit from each other in a circle");
                return Err(error.at_line(element.line()));
            }
            line.push((uid, element));
            next = element.integer("BaseCalendarUID")?.filter(|&base| base != uid);
            next =
                next.filter(|_| !matches!(fields::flag(element, "IsBaseCalendar"), Ok(Some(true))));
        }
        Ok(line)
    }

    fn build(&mut self, uid: i64) -> Result<Calendar, Error> {
        let mut week = Calendar::default().week().clone();
        let mut days = Days::default();
        for (_, element) in self.ancestry(uid)?.into_iter().rev() {
            for (usual, given) in week.iter_mut().zip(read_week(element)?) {
                *usual = given.unwrap_or_else(|| usual.clone());
            }
            days.read(element)?;
        }
        self.budget -= days.span + 7;
        Ok(Calendar::new(week, days.shifts, self.project.day_length()))
    }
}

/// The dates that a calendar treats apart.
#[derive(Default)]
struct Days {
    shifts: BTreeMap<i64, Shifts>,
    span: i64,
}

impl Days {
    fn read(&mut self, calendar: Element) -> Result<(), Error> {
        for work_week in calendar.grouped("WorkWeeks", "WorkWeek") {
            let week = read_week(work_week)?;
            let days = self.period(work_week)?.into_iter().flatten();
            self.add(work_week, days.filter_map(|day| Some((day, week[weekday(day)].clone()?))))?;
        }
        let mut exceptions: Vec<Element> = calendar.grouped("Exceptions", "Exception").collect();
        // The older form, which newer files repeat.
        if exceptions.is_empty() {
            exceptions.extend(calendar.grouped("WeekDays", "WeekDay"));
        }
        for exception in exceptions {
            let Some(period) = self.period(exception)? else { continue };
            let recurrence = Recurrence::read(exception, *period.start())?;
            let shifts = read_shifts(exception)?.unwrap_or_default();
            let days = period.filter(|&day| recurrence.falls_on(day));
            self.add(exception, days.map(|day| (day, shifts.clone())))?;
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
