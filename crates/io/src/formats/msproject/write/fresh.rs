//! Writes a plan from any other format as a new file.

use std::collections::{BTreeSet, HashSet};

use chainspan_core::{Schedule, TaskId, Time};

use super::fresh_calendars::{FreshCalendars, PROJECT_UID, is_elapsed, own_calendar};
use super::holds;
use super::markup::Markup;
use crate::basics::{Error, Format, quoted};
use crate::formats::mark::{FIELD_NAME, Mark};
use crate::formats::msproject::fields::{self, TENTH_OF_A_MINUTE, duration_text};
use crate::formats::msproject::levelling::{Planned, mark_fields};
use crate::plan::{
    DO_NOT_LEVEL, Dates, ListedResource, Plan, RowLink, TaskList, TaskRow, USUAL_PRIORITY,
    follow_links, forward_order, start_offset,
};
use crate::time::{DAY, DateTime, TimeUnit};

/// The first date that Project knows. It stands for no beginning.
const FIRST_YEAR: i32 = 1984;

pub(super) fn write(plan: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    let list = &*TaskList::of(plan);
    check_calendars(list)?;
    let earliest = earliest_schedule(plan)?;
    let spans = list.spans(&plan.project, schedule.unwrap_or(&earliest));
    let dates = list.dates(&spans, |_| None)?;
    let uid_of = |id: &str| id.parse::<i32>().ok().filter(|&uid| uid > 0 && uid.to_string() == id);
    let uids: Option<Vec<i32>> = list.rows.iter().map(|row| uid_of(&row.id)).collect();
    let constraints = constraints(plan, list, &dates, schedule.is_some())?;
    let mut file = File {
        xml: Markup::new(),
        calendars: FreshCalendars::of(list)?,
        priorities: priorities(list, plan.format),
        plan,
        list,
        constraints,
        dates,
        spans,
        keeps_ids: uids.is_none(),
        uids: uids.unwrap_or_else(|| (1..).take(list.rows.len()).collect()),
        unit: plan.time_scale.unit.unwrap_or(TimeUnit::Day),
    };
    file.header()?;
    file.calendars.write(&mut file.xml);
    file.tasks()?;
    file.resources()?;
    file.assignments()?;
    Ok(file.xml.finish())
}

/// Project counts a lag by its successor's own calendar, and gives a milestone no breaks.
fn check_calendars(list: &TaskList) -> Result<(), Error> {
    let counts_otherwise = |link: &&RowLink| {
        let row = &list.rows[link.to];
        let is_working = link.lag != 0 && !is_elapsed(list, link.calendar);
        is_working && (own_calendar(list, row) != link.calendar || !row.breaks.is_empty())
    };
    let of_lag =
        list.links.iter().find(counts_otherwise).map(|link| (&list.rows[link.to], "a lag"));
    let milestone = list.rows.iter().find(|row| row.duration == 0 && !row.breaks.is_empty());
    let Some((row, what)) = of_lag.or(milestone.map(|row| (row, "no duration"))) else {
        return Ok(());
    };
    let name = quoted(row.label());
    let cause =
        format!("Microsoft Project cannot hold task {name}, which has its own breaks and {what}");
    Err(Error::unsupported(cause).with_remedy("write JSON instead"))
}

/// A row's `ConstraintType` and `ConstraintDate`, and the mark if levelling set them.
type Constrained = ((u8, Option<DateTime>), Option<Mark>);

fn constraints(
    plan: &Plan,
    list: &TaskList,
    dates: &[Dates],
    is_levelled: bool,
) -> Result<Vec<Constrained>, Error> {
    let date = |time| plan.start_date(time).ok_or_else(past_9999);
    let needed = if is_levelled { holds::needed(list, dates) } else { list.delayed_from(dates) };
    let of_row = |(index, row): (usize, &TaskRow)| {
        let start = dates[index].0;
        match row.hold.filter(|_| !list.is_summary(index)) {
            Some(hold) if hold.begun => return Ok((Planned::default().fields(), None)),
            Some(hold) if hold.start < row.release => {
                let name = quoted(row.label());
                return Err(Error::unsupported(format!(
                    "task {name} is fixed before its release date, and Microsoft Project holds \
                     only one of the two"
                )));
            }
            Some(_) => return Ok(((fields::MUST_START_ON, Some(start)), None)),
            None => {}
        }
        let release = (row.release > 0).then(|| date(row.release)).transpose()?;
        // Without levelling, what holds a task back is a floor of the plan's own.
        let floor = needed[index].filter(|_| !is_levelled).map(|_| start);
        let floor = floor.or(row.stored.kept).or(release);
        let planned = Planned {
            start: row.pinned.then(|| date(row.levelling_release())).transpose()?,
            constraint: floor.map(|day| (fields::START_NO_EARLIER, day)),
            floats_late: row.floats_late,
            levelled: None,
        };
        let is_replaced = is_levelled && needed[index].is_some() || planned.has_two_constraints();
        let is_marked = is_replaced || planned.start.is_some_and(|planned| planned != start);
        let constraint =
            if is_replaced { (fields::START_NO_EARLIER, Some(start)) } else { planned.fields() };
        Ok((constraint, is_marked.then(|| planned.mark(start))))
    };
    list.rows.iter().enumerate().map(of_row).collect()
}

/// Each row's priority on Project's scale. Those that do not fit keep only their order.
fn priorities(list: &TaskList, format: Option<Format>) -> Vec<i32> {
    let stated: BTreeSet<i32> = list.rows.iter().map(|row| row.priority).chain([0]).collect();
    let levels = -USUAL_PRIORITY..DO_NOT_LEVEL - USUAL_PRIORITY;
    let fits = list.rows.iter().all(|row| row.pinned || levels.contains(&row.priority));
    let in_order = Vec::from_iter(stated);
    let rank = |priority| in_order.partition_point(|&other| other < priority) as i32;
    let on_scale = |priority: i32| match fits {
        // GanttProject exports its highest and lowest as 900 and 100.
        true if format == Some(Format::GanttProject) && priority.abs() > 100 => 2 * priority,
        true => priority,
        false => rank(priority) - rank(0),
    };
    let of_row = |priority| USUAL_PRIORITY + on_scale(priority).clamp(levels.start, levels.end - 1);
    list.rows
        .iter()
        .map(|row| if row.pinned { DO_NOT_LEVEL } else { of_row(row.priority) })
        .collect()
}

/// The dates that the links alone give, which a plan shows before levelling.
fn earliest_schedule(plan: &Plan) -> Result<Schedule, Error> {
    let project = &plan.project;
    let mut starts: Vec<Time> =
        project.tasks().iter().map(|task| task.fixed_start().unwrap_or(task.release())).collect();
    // An added task with resources is tied to others in both directions, and decides no date.
    let is_tied =
        |task: TaskId| task.index() >= plan.listed && !project.task(task).demands().is_empty();
    follow_links(project, &mut starts, |task| {
        project.task(task).fixed_start().is_none() && !is_tied(task)
    });
    let arcs: Vec<_> = (project.links().iter().filter(|link| !is_tied(link.successor())))
        .map(|link| (link.predecessor().index(), link.successor().index()))
        .collect();
    let has_order = forward_order(starts.len(), &arcs).len() == arcs.len();
    Schedule::from_starts(project, starts).filter(|_| has_order).ok_or_else(|| {
        Error::unsupported("Microsoft Project cannot hold links that form a cycle")
            .with_remedy("write JSON or CSV instead")
    })
}

struct File<'a> {
    xml: Markup,
    calendars: FreshCalendars<'a>,
    priorities: Vec<i32>,
    plan: &'a Plan,
    list: &'a TaskList,
    spans: Vec<(Time, Time)>,
    dates: Vec<(DateTime, DateTime)>,
    constraints: Vec<Constrained>,
    uids: Vec<i32>,
    /// The ids cannot serve as UIDs, so a custom field holds them.
    keeps_ids: bool,
    unit: TimeUnit,
}

impl File<'_> {
    fn header(&mut self) -> Result<(), Error> {
        let (start, minutes) = (self.date(0)?, self.list.clock.calendar.day_length() / 60);
        let xml = &mut self.xml;
        xml.field("SaveVersion", 14);
        if let Some(title) = self.plan.title().or(self.plan.instance()) {
            xml.user_text("Title", title);
        }
        xml.field("ScheduleFromStart", 1);
        xml.field("StartDate", start);
        xml.field("FinishDate", self.dates.iter().map(|dates| dates.1).max().unwrap_or(start));
        // The schema asks for a currency, though no cost is written.
        xml.field("CurrencyCode", "USD");
        xml.field("CalendarUID", PROJECT_UID);
        xml.field("MinutesPerDay", minutes);
        xml.field("MinutesPerWeek", 5 * minutes);
        xml.field("DaysPerMonth", 20);
        xml.field("DurationFormat", fields::format_of_unit(self.unit));
        let (id_field, id_alias) = fields::ID_FIELD;
        let of_ids = self.keeps_ids.then(|| ((id_field.to_owned(), "Text1".to_owned()), id_alias));
        let has_marks = self.constraints.iter().any(|(_, mark)| mark.is_some());
        let of_marks = mark_fields().next().filter(|_| has_marks).map(|it| (it, FIELD_NAME));
        if self.keeps_ids || has_marks {
            xml.open("ExtendedAttributes");
            for ((id, name), alias) in of_ids.into_iter().chain(of_marks) {
                xml.open("ExtendedAttribute");
                xml.field("FieldID", id);
                xml.field("FieldName", name);
                xml.field("Alias", alias);
                xml.close("ExtendedAttribute");
            }
            xml.close("ExtendedAttributes");
        }
        Ok(())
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
                self.xml.custom_field(fields::ID_FIELD.0, &self.list.rows[index].id);
            }
            if let Some((mark, (id, _))) =
                self.constraints[index].1.as_ref().zip(mark_fields().next())
            {
                self.xml.custom_field(&id, &mark.to_string());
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
        let seconds = self.duration(index)?;
        self.check_exact(self.spans[index].0, index)?;
        let hold = row.hold.filter(|_| !is_summary);
        self.check_exact(row.release, index)?;
        let (constraint_type, constraint_date) = self.constraints[index].0;
        let deadline =
            row.due.map(|due| self.plan.finish_date(due).ok_or_else(past_9999)).transpose()?;
        let format = self.format(is_elapsed(self.list, row.calendar));
        let priority = Some(self.priorities[index]).filter(|&priority| priority != USUAL_PRIORITY);
        let xml = &mut self.xml;
        xml.field("UID", self.uids[index]);
        xml.field("ID", index + 1);
        xml.user_text("Name", &row.name);
        xml.field("Manual", 0);
        xml.field("Type", FIXED_DURATION);
        xml.field("OutlineLevel", depth + 1);
        xml.optional("Priority", priority);
        xml.field("Start", start);
        xml.field("Finish", finish);
        xml.field("Duration", duration_text(seconds));
        xml.field("DurationFormat", format);
        xml.field("Milestone", u8::from(seconds == 0 && !is_summary));
        xml.field("Summary", u8::from(is_summary));
        if hold.is_some_and(|hold| hold.begun) {
            xml.field("ActualStart", start);
        }
        xml.field("RemainingDuration", duration_text(seconds));
        xml.field("ConstraintType", constraint_type);
        xml.optional("CalendarUID", self.calendars.rows[index]);
        xml.optional("ConstraintDate", constraint_date);
        xml.optional("Deadline", deadline);
        if !row.notes.is_empty() {
            xml.user_text("Notes", &row.notes);
        }
        Ok(())
    }

    /// A row's working time in seconds.
    fn duration(&self, row: usize) -> Result<i64, Error> {
        if !self.list.is_summary(row) {
            return self.seconds(self.list.rows[row].duration, 1, row);
        }
        self.check_exact(self.spans[row].1 - self.spans[row].0, row)?;
        Ok(self.list.clock.calendar.work_between(self.dates[row].0, self.dates[row].1))
    }

    /// The code of each elapsed unit follows that of the working one.
    fn format(&self, is_elapsed: bool) -> u8 {
        fields::format_of_unit(self.unit) + u8::from(is_elapsed)
    }

    /// Project holds one link for a pair of tasks, and the strictest implies the others.
    fn links(&mut self, links: Vec<RowLink>) -> Result<(), Error> {
        let list = self.list;
        let offset = |link: &RowLink| {
            let [before, after] = [link.from, link.to].map(|row| list.rows[row].duration);
            start_offset(link.kind, link.lag, before, after)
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
            let tenths_of_minutes =
                self.seconds(link.lag, TENTH_OF_A_MINUTE, link.to)? / TENTH_OF_A_MINUTE;
            let code = fields::LINK_KINDS.iter().position(|&kind| kind == link.kind);
            self.xml.open("PredecessorLink");
            self.xml.field("PredecessorUID", self.uids[link.from]);
            self.xml.field("Type", code.unwrap_or(1));
            self.xml.field("LinkLag", tenths_of_minutes);
            self.xml.field("LagFormat", self.format(is_elapsed(list, link.calendar)));
            self.xml.close("PredecessorLink");
        }
        Ok(())
    }

    fn resources(&mut self) -> Result<(), Error> {
        self.xml.open("Resources");
        for (index, resource) in self.list.resources.iter().enumerate() {
            let xml = &mut self.xml;
            xml.open("Resource");
            xml.field("UID", index + 1);
            xml.field("ID", index + 1);
            xml.user_text("Name", &resource.name);
            xml.field("Type", 1);
            xml.field("MaxUnits", self.plan.amount(resource.capacity));
            xml.optional("CanLevel", resource.terms.unlevelled.then_some(0));
            xml.optional("CalendarUID", self.calendars.resources[index]);
            if !resource.periods.is_empty() {
                self.availability(resource)?;
            }
            self.xml.close("Resource");
        }
        self.xml.close("Resources");
        Ok(())
    }

    /// A resource is absent outside its periods, so the usual capacity needs them too.
    fn availability(&mut self, resource: &ListedResource) -> Result<(), Error> {
        let edges = resource.periods.iter().flat_map(|(times, _)| [times.start, times.end]);
        let edges = Vec::from_iter(edges.chain([0]).collect::<BTreeSet<Time>>());
        let dates = edges.iter().map(|&time| self.plan.finish_date(time).ok_or_else(past_9999));
        let mut dates = dates.collect::<Result<Vec<_>, _>>()?;
        let last = self.dates.iter().map(|dates| dates.1).chain(dates.last().copied()).max();
        let last_year =
            fields::LAST_YEARS.into_iter().find(|&it| Some(it) > last.map(DateTime::year));
        let end = DateTime::from_date(last_year.unwrap_or(9999), 12, 31);
        dates[0] = DateTime::from_date(FIRST_YEAR, 1, 1).map_or(dates[0], |it| it.min(dates[0]));
        self.xml.open("AvailabilityPeriods");
        for (index, (&from, &since)) in edges.iter().zip(&dates).enumerate() {
            // A period includes its last minute.
            let next = dates.get(index + 1).map(|next| next.seconds());
            let next = next.or(end.map(|last_day| last_day.seconds() + DAY));
            let until = next.and_then(|next| DateTime::from_day(0, next - 60));
            let until = until.map_or(since, |until| until.max(since));
            self.xml.open("AvailabilityPeriod");
            self.xml.field("AvailableFrom", since);
            self.xml.field("AvailableTo", until);
            self.xml.field("AvailableUnits", self.plan.amount(resource.capacity_at(from)));
            self.xml.close("AvailabilityPeriod");
        }
        self.xml.close("AvailabilityPeriods");
        Ok(())
    }

    fn assignments(&mut self) -> Result<(), Error> {
        self.xml.open("Assignments");
        let rows = self.list.rows.iter().enumerate();
        let demands =
            rows.flat_map(|(index, row)| row.demands.iter().map(move |held| (index, *held)));
        for ((index, (resource, units)), uid) in demands.zip(1..) {
            let amount = self.plan.amount(units);
            let seconds = self.duration(index)?;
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
        self.plan.start_date(time).ok_or_else(past_9999)
    }

    /// Refuses a time that is written as a date, and would be rounded to the second on the way.
    fn check_exact(&self, time: Time, row: usize) -> Result<(), Error> {
        self.seconds(time, 1, row).map(drop)
    }

    /// A time of a row in seconds, which must be a multiple of `step`.
    fn seconds(&self, time: Time, step: i64, row: usize) -> Result<i64, Error> {
        let scale = self.plan.time_scale;
        let scaled =
            i128::from(time) * i128::from(self.unit.seconds(self.plan.calendar.day_length()));
        let seconds = scaled / i128::from(scale.ticks);
        if scaled % (i128::from(scale.ticks) * i128::from(step)) == 0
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

fn past_9999() -> Error {
    Error::unsupported("the plan's dates run past the year 9999")
}
