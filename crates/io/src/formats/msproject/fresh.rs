//! Writes a plan from any other format as a new file.

use std::collections::HashSet;
use std::fmt::{Display, Write};

use chainspan_core::{Schedule, Time};

use super::fields::{self, duration_text};
use crate::task_list::{RowLink, TaskList, follow_links, forward_order, start_offset};
use crate::text::{escape_for_markup, quoted};
use crate::time::{DAY, Shifts, clock_text};
use crate::{DateTime, Error, Plan, TimeUnit};

pub(super) fn write(plan: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    let list = &*TaskList::of(plan);
    let earliest = earliest_schedule(plan)?;
    let spans = list.spans(&plan.project, schedule.unwrap_or(&earliest));
    let dates = list.dates(&spans, |_| None)?;
    let uid_of = |id: &str| id.parse::<i32>().ok().filter(|&uid| uid > 0 && uid.to_string() == id);
    let uids: Option<Vec<i32>> = list.rows.iter().map(|row| uid_of(&row.id)).collect();
    let mut file = File {
        xml: Xml { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), depth: 1 },
        plan,
        list,
        delayed: list.delayed_from(&dates).iter().map(Option::is_some).collect(),
        dates,
        spans,
        keeps_ids: uids.is_none(),
        uids: uids.unwrap_or_else(|| (1..).take(list.rows.len()).collect()),
        unit: plan.time_scale.unit.unwrap_or(TimeUnit::Day),
    };
    file.xml.text.push_str("<Project xmlns=\"http://schemas.microsoft.com/project\">\n");
    file.header()?;
    file.calendar();
    file.tasks()?;
    file.resources();
    file.assignments()?;
    Ok(file.xml.text + "</Project>\n")
}

/// The dates that the links alone give, which a plan shows before levelling.
fn earliest_schedule(plan: &Plan) -> Result<Schedule, Error> {
    let project = &plan.project;
    let mut starts: Vec<Time> =
        project.tasks().iter().map(|task| task.fixed_start().unwrap_or(task.release())).collect();
    follow_links(project, &mut starts, |task| project.task(task).fixed_start().is_none());
    let arcs: Vec<_> = (project.links().iter())
        .map(|link| (link.predecessor().index(), link.successor().index()))
        .collect();
    let has_order = forward_order(starts.len(), &arcs).len() == arcs.len();
    Schedule::from_starts(project, starts).filter(|_| has_order).ok_or_else(|| {
        Error::unsupported("Microsoft Project cannot hold links that form a cycle")
            .with_remedy("write JSON or CSV instead")
    })
}

struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    fn line(&mut self, content: std::fmt::Arguments) {
        self.text.extend(std::iter::repeat_n('\t', self.depth));
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{content}");
    }

    fn open(&mut self, name: &str) {
        self.line(format_args!("<{name}>"));
        self.depth += 1;
    }

    fn close(&mut self, name: &str) {
        self.depth -= 1;
        self.line(format_args!("</{name}>"));
    }

    fn field(&mut self, name: &str, value: impl Display) {
        self.line(format_args!("<{name}>{value}</{name}>"));
    }

    fn user_text(&mut self, name: &str, text: &str) {
        self.field(name, escape_for_markup(text));
    }

    fn shifts(&mut self, shifts: &Shifts) {
        let clock = |second: i64| clock_text(second % DAY);
        self.field("DayWorking", u8::from(!shifts.periods().is_empty()));
        if !shifts.periods().is_empty() {
            self.open("WorkingTimes");
            for &(from, to) in shifts.periods() {
                self.open("WorkingTime");
                self.field("FromTime", clock(from));
                self.field("ToTime", clock(to));
                self.close("WorkingTime");
            }
            self.close("WorkingTimes");
        }
    }
}

struct File<'a> {
    xml: Xml,
    plan: &'a Plan,
    list: &'a TaskList,
    spans: Vec<(Time, Time)>,
    dates: Vec<(DateTime, DateTime)>,
    delayed: Vec<bool>,
    uids: Vec<i32>,
    /// The ids cannot serve as UIDs, so a custom field holds them.
    keeps_ids: bool,
    unit: TimeUnit,
}

impl File<'_> {
    fn header(&mut self) -> Result<(), Error> {
        let (start, minutes) = (self.date(0)?, self.plan.calendar.day_length() / 60);
        let xml = &mut self.xml;
        xml.field("SaveVersion", 14);
        if let Some(title) = self.plan.title().or(self.plan.instance()) {
            xml.user_text("Title", title);
        }
        xml.field("ScheduleFromStart", 1);
        xml.field("StartDate", start);
        xml.field("FinishDate", self.dates.iter().map(|dates| dates.1).max().unwrap_or(start));
        xml.field("CalendarUID", 1);
        xml.field("MinutesPerDay", minutes);
        xml.field("MinutesPerWeek", 5 * minutes);
        xml.field("DaysPerMonth", 20);
        xml.field("DurationFormat", fields::format_of_unit(self.unit));
        if self.keeps_ids {
            xml.open("ExtendedAttributes");
            xml.open("ExtendedAttribute");
            xml.field("FieldID", fields::ID_FIELD.0);
            xml.field("FieldName", "Text1");
            xml.field("Alias", fields::ID_FIELD.1);
            xml.close("ExtendedAttribute");
            xml.close("ExtendedAttributes");
        }
        Ok(())
    }

    fn calendar(&mut self) {
        let (xml, calendar) = (&mut self.xml, &self.plan.calendar);
        xml.open("Calendars");
        xml.open("Calendar");
        xml.field("UID", 1);
        xml.field("Name", "Standard");
        xml.field("IsBaseCalendar", 1);
        xml.open("WeekDays");
        for from_sunday in 1..=7 {
            xml.open("WeekDay");
            xml.field("DayType", from_sunday);
            xml.shifts(&calendar.week()[(from_sunday + 5) % 7]);
            xml.close("WeekDay");
        }
        xml.close("WeekDays");
        xml.open("Exceptions");
        for (day, shifts) in calendar.exceptions() {
            let Some(date) = DateTime::from_day(day, 0) else { continue };
            xml.open("Exception");
            xml.open("TimePeriod");
            xml.field("FromDate", date);
            xml.field("ToDate", format_args!("{}T23:59:00", date.date_string()));
            xml.close("TimePeriod");
            xml.field("Occurrences", 1);
            xml.field("Type", 1);
            xml.shifts(shifts);
            xml.close("Exception");
        }
        xml.close("Exceptions");
        xml.close("Calendar");
        xml.close("Calendars");
    }

    fn tasks(&mut self) -> Result<(), Error> {
        self.xml.open("Tasks");
        for (index, (links, depth)) in
            self.list.incoming().into_iter().zip(self.list.depths()).enumerate()
        {
            self.xml.open("Task");
            self.task(index, depth)?;
            self.links(links)?;
            if self.keeps_ids {
                self.xml.open("ExtendedAttribute");
                self.xml.field("FieldID", fields::ID_FIELD.0);
                self.xml.user_text("Value", &self.list.rows[index].id);
                self.xml.close("ExtendedAttribute");
            }
            self.xml.close("Task");
        }
        self.xml.close("Tasks");
        Ok(())
    }

    fn task(&mut self, index: usize, depth: usize) -> Result<(), Error> {
        const FIXED_DURATION: u8 = 1;
        let (row, (start, finish)) = (&self.list.rows[index], self.dates[index]);
        let is_summary = self.list.is_summary(index);
        let seconds = self.seconds(self.spans[index].1 - self.spans[index].0, 1, index)?;
        self.seconds(self.spans[index].0, 1, index)?;
        let hold = row.hold.filter(|_| !is_summary);
        let constraint = match hold {
            Some(hold) if hold.begun => None,
            Some(hold) if hold.start < row.release => {
                let cause =
                    format!("task {} is fixed before its release date", quoted(row.label()));
                return Err(Error::unsupported(
                    cause + ", and Microsoft Project holds only one of the two",
                ));
            }
            Some(_) => Some((fields::MUST_START_ON, start)),
            None if self.delayed[index] => Some((fields::START_NO_EARLIER, start)),
            None if row.release > 0 => {
                self.seconds(row.release, 1, index)?;
                Some((fields::START_NO_EARLIER, self.date(row.release)?))
            }
            None => None,
        };
        let xml = &mut self.xml;
        xml.field("UID", self.uids[index]);
        xml.field("ID", index + 1);
        xml.user_text("Name", &row.name);
        xml.field("Manual", 0);
        xml.field("Type", FIXED_DURATION);
        xml.field("OutlineLevel", depth + 1);
        xml.field("Start", start);
        xml.field("Finish", finish);
        xml.field("Duration", duration_text(seconds));
        xml.field("DurationFormat", fields::format_of_unit(self.unit));
        xml.field("Milestone", u8::from(seconds == 0 && !is_summary));
        xml.field("Summary", u8::from(is_summary));
        if hold.is_some_and(|hold| hold.begun) {
            xml.field("ActualStart", start);
        }
        xml.field("RemainingDuration", duration_text(seconds));
        xml.field("ConstraintType", constraint.map_or(fields::AS_SOON_AS_POSSIBLE, |each| each.0));
        constraint.into_iter().for_each(|(_, date)| xml.field("ConstraintDate", date));
        Ok(())
    }

    /// Project holds one link for a pair of tasks, and the strictest implies the others.
    fn links(&mut self, links: Vec<RowLink>) -> Result<(), Error> {
        let list = self.list;
        let offset = |link: &RowLink| {
            start_offset(
                link.kind,
                link.lag,
                list.rows[link.from].duration,
                list.rows[link.to].duration,
            )
        };
        let mut strictest_first = links;
        strictest_first.sort_by_key(|link| (link.from, std::cmp::Reverse(offset(link))));
        let mut written = HashSet::new();
        for link in strictest_first {
            // A summary's duration is not fixed, so its links compare only within one kind.
            let on_summary = list.is_summary(link.from) || list.is_summary(link.to);
            if !written.insert((link.from, on_summary.then_some(link.kind))) {
                continue;
            }
            let tenths_of_minutes = self.seconds(link.lag, 6, link.to)? / 6;
            let code = fields::LINK_KINDS.iter().position(|&kind| kind == link.kind);
            self.xml.open("PredecessorLink");
            self.xml.field("PredecessorUID", self.uids[link.from]);
            self.xml.field("Type", code.unwrap_or(1));
            self.xml.field("LinkLag", tenths_of_minutes);
            self.xml.field("LagFormat", fields::format_of_unit(self.unit));
            self.xml.close("PredecessorLink");
        }
        Ok(())
    }

    fn resources(&mut self) {
        let xml = &mut self.xml;
        xml.open("Resources");
        for (resource, uid) in self.list.resources.iter().zip(1..) {
            xml.open("Resource");
            xml.field("UID", uid);
            xml.field("ID", uid);
            xml.user_text("Name", &resource.name);
            xml.field("Type", 1);
            xml.field("MaxUnits", self.plan.amount(resource.capacity));
            xml.close("Resource");
        }
        xml.close("Resources");
    }

    fn assignments(&mut self) -> Result<(), Error> {
        self.xml.open("Assignments");
        let rows = self.list.rows.iter().enumerate();
        let demands =
            rows.flat_map(|(index, row)| row.demands.iter().map(move |held| (index, *held)));
        for ((index, (resource, units)), uid) in demands.zip(1..) {
            let amount = self.plan.amount(units);
            let seconds = self.seconds(self.spans[index].1 - self.spans[index].0, 1, index)?;
            let work = duration_text((seconds as f64 * amount).round() as i64);
            let xml = &mut self.xml;
            xml.open("Assignment");
            xml.field("UID", uid);
            xml.field("TaskUID", self.uids[index]);
            xml.field("ResourceUID", resource + 1);
            xml.field("Finish", self.dates[index].1);
            xml.field("RemainingWork", &work);
            xml.field("Start", self.dates[index].0);
            xml.field("Units", amount);
            xml.field("Work", &work);
            xml.close("Assignment");
        }
        self.xml.close("Assignments");
        Ok(())
    }

    fn date(&self, time: Time) -> Result<DateTime, Error> {
        let date = self.plan.start_date(time);
        date.ok_or_else(|| Error::unsupported("the plan's dates run past the year 9999"))
    }

    /// A time of a row in seconds, which must be a multiple of `step`.
    fn seconds(&self, time: Time, step: i128, row: usize) -> Result<i64, Error> {
        let scale = self.plan.time_scale;
        let scaled =
            i128::from(time) * i128::from(self.unit.seconds(self.plan.calendar.day_length()));
        let seconds = scaled / i128::from(scale.ticks);
        if scaled % (i128::from(scale.ticks) * step) == 0
            && seconds.abs() as f64 <= fields::MAX_SECONDS
        {
            return Ok(seconds as i64);
        }
        Err(Error::unsupported(format!(
            "Microsoft Project cannot hold {} {} exactly, in task {}",
            scale.to_units(time),
            self.unit.name(),
            quoted(self.list.rows[row].label()),
        ))
        .with_remedy(
            "round durations to seconds and lags to tenths of a minute, or write JSON or CSV",
        ))
    }
}
