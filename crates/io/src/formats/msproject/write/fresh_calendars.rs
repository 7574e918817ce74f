//! The calendars of a new file: the project's, and those that tasks and resources need.

use std::collections::HashMap;

use chainspan_core::Breaks;

use super::markup::Markup;
use crate::basics::Error;
use crate::plan::{CalendarId, TaskList, TaskRow};
use crate::time::{Calendar, DAY, DateTime, Shifts, clock_text};

pub(super) const PROJECT_UID: usize = 1;
/// The most days that the breaks of all tasks and resources may span.
const MAX_DAYS_OF_BREAKS: i64 = 200_000;

pub(super) struct FreshCalendars<'a> {
    list: &'a TaskList,
    /// Those beside the project's, in the order of their UIDs, and whether each is a task's.
    others: Vec<(Calendar, bool)>,
    /// Tasks can share a calendar, where each resource needs its own.
    of_tasks: HashMap<(Option<CalendarId>, Breaks), usize>,
    days_of_breaks: i64,
    /// The UID of each row's and each resource's own calendar.
    pub(super) rows: Vec<Option<usize>>,
    pub(super) resources: Vec<Option<usize>>,
}

impl<'a> FreshCalendars<'a> {
    pub(super) fn of(list: &'a TaskList) -> Result<Self, Error> {
        let mut calendars = Self {
            list,
            others: Vec::new(),
            of_tasks: HashMap::new(),
            days_of_breaks: 0,
            rows: Vec::new(),
            resources: Vec::new(),
        };
        for row in &list.rows {
            let own = own_calendar(list, row);
            let key = (own, row.breaks.clone());
            let uid = match calendars.of_tasks.get(&key) {
                Some(&known) => Some(known),
                None => calendars.add(own, &row.breaks, true)?,
            };
            calendars.of_tasks.extend(uid.map(|uid| (key, uid)));
            calendars.rows.push(uid);
        }
        for resource in &list.resources {
            let uid = calendars.add(resource.terms.calendar, &resource.breaks, false)?;
            calendars.resources.push(uid);
        }
        Ok(calendars)
    }

    fn add(
        &mut self,
        own: Option<CalendarId>,
        breaks: &Breaks,
        is_base: bool,
    ) -> Result<Option<usize>, Error> {
        if own.is_none() && breaks.is_empty() {
            return Ok(None);
        }
        let mut times = Vec::new();
        for pause in breaks.times() {
            let dates = self.list.clock.dating().span(pause.start, pause.end);
            let days = dates.map(|(from, to)| to.day_number() - from.day_number() + 1);
            self.days_of_breaks += days.unwrap_or(DateTime::LAST_DAY);
            if self.days_of_breaks > MAX_DAYS_OF_BREAKS {
                let cause = format!("the breaks span more than {MAX_DAYS_OF_BREAKS} days in all");
                return Err(Error::unsupported(cause).with_remedy("write JSON instead"));
            }
            times.extend(dates.map(|(from, to)| from..to));
        }
        self.others.push((self.list.calendar(own).without(times), is_base));
        Ok(Some(PROJECT_UID + self.others.len()))
    }

    pub(super) fn write(&self, xml: &mut Markup) {
        xml.open("Calendars");
        let usual = &self.list.clock.calendar;
        write_calendar(xml, PROJECT_UID, usual, None);
        for ((calendar, is_base), uid) in self.others.iter().zip(PROJECT_UID + 1..) {
            write_calendar(xml, uid, calendar, (!is_base).then_some(usual));
        }
        xml.close("Calendars");
    }
}

/// The calendar that a task names itself, and that neither its resources nor elapsed time give it.
pub(super) fn own_calendar(list: &TaskList, row: &TaskRow) -> Option<CalendarId> {
    row.calendar.filter(|_| !row.follows_resources && !is_elapsed(list, row.calendar))
}

/// Whether a row or a link with this calendar counts elapsed time.
pub(super) fn is_elapsed(list: &TaskList, own: Option<CalendarId>) -> bool {
    let calendar = list.calendar(own);
    own.is_some() && calendar.is_round_the_clock()
}

/// A calendar with a `base` states only how it differs, so that it follows later changes to that.
fn write_calendar(xml: &mut Markup, uid: usize, calendar: &Calendar, base: Option<&Calendar>) {
    xml.open("Calendar");
    xml.field("UID", uid);
    xml.field(
        "Name",
        if uid == PROJECT_UID { "Standard".into() } else { format!("Calendar {uid}") },
    );
    xml.field("IsBaseCalendar", u8::from(base.is_none()));
    xml.optional("BaseCalendarUID", base.map(|_| PROJECT_UID));
    if base.is_none_or(|base| base.week() != calendar.week()) {
        xml.open("WeekDays");
        for from_sunday in 1..=7 {
            xml.open("WeekDay");
            xml.field("DayType", from_sunday);
            write_shifts(xml, &calendar.week()[(from_sunday + 5) % 7]);
            xml.close("WeekDay");
        }
        xml.close("WeekDays");
    }
    // The base's exceptions beat the calendar's own week.
    let inherited: HashMap<i64, &Shifts> =
        base.into_iter().flat_map(Calendar::exceptions).collect();
    let days = calendar.exceptional_days(base.unwrap_or(calendar)).into_iter();
    let days = days.map(|day| (day, calendar.shifts(day)));
    xml.open("Exceptions");
    for (day, shifts) in days.filter(|(day, shifts)| inherited.get(day) != Some(shifts)) {
        let Some(date) = DateTime::from_day(day, 0) else { continue };
        xml.open("Exception");
        xml.open("TimePeriod");
        xml.field("FromDate", date);
        xml.field("ToDate", format_args!("{}T23:59:00", date.date_string()));
        xml.close("TimePeriod");
        xml.field("Occurrences", 1);
        xml.field("Type", 1);
        write_shifts(xml, shifts);
        xml.close("Exception");
    }
    xml.close("Exceptions");
    xml.close("Calendar");
}

fn write_shifts(xml: &mut Markup, shifts: &Shifts) {
    let clock = |second: i64| clock_text(second % DAY);
    xml.field("DayWorking", u8::from(!shifts.periods().is_empty()));
    if !shifts.periods().is_empty() {
        xml.open("WorkingTimes");
        for &(from, to) in shifts.periods() {
            xml.open("WorkingTime");
            xml.field("FromTime", clock(from));
            xml.field("ToTime", clock(to));
            xml.close("WorkingTime");
        }
        xml.close("WorkingTimes");
    }
}
