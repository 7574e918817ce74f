//! The working times of a resource that several projects have.
//!
//! In each project it keeps the hours that this project gives it, less the leave that any file
//! states, and less the times outside the weekly hours that any file states for it alone. A
//! project's own hours and holidays bind only that project.

use std::ops::Range;

use chainspan_core::Breaks;

use super::messages::Messages;
use super::pool::{Pool, Pooled};
use super::{Member, Statement};
use crate::basics::{Error, Place, quoted};
use crate::plan::Findings;
use crate::time::{Calendar, DAY, DateTime};

pub(super) fn share(
    members: &mut [Member],
    pool: &Pool,
    messages: &mut Messages,
) -> Result<(), Error> {
    for resource in pool.shared() {
        share_breaks(members, resource)?;
        let stated: Vec<Stated> = resource
            .owners
            .iter()
            .map(|&(member, own)| Stated::of(&members[member], own))
            .collect();
        if stated.iter().all(|said| !said.has_own_week && said.leave.is_empty()) {
            continue;
        }
        for (index, &(member, own)) in resource.owners.iter().enumerate() {
            let usual = &stated[index];
            let mut allowed = Calendar::round_the_clock();
            for (other, said) in stated.iter().enumerate().filter(|other| other.0 != index) {
                if said.has_own_week && said.calendar.week() != usual.calendar.week() {
                    let narrowed = allowed.both(&plain_weeks(&said.calendar));
                    let overlap = usual.calendar.both(&narrowed).week_length() > 0;
                    let pair = [&members[member], &members[resource.owners[other].0]];
                    report_hours(&resource.name, pair, (usual.has_own_week, overlap), messages);
                    allowed = if overlap { narrowed } else { allowed };
                }
                allowed = allowed.without(said.leave.iter().cloned());
            }
            if allowed != Calendar::round_the_clock() {
                members[member].statement.restrict(own, &allowed)?;
            }
        }
    }
    Ok(())
}

impl Statement {
    /// Lets `resource` work only in the times that are `allowed`.
    fn restrict(&mut self, resource: usize, allowed: &Calendar) -> Result<(), Error> {
        let Self { list, sheet } = self;
        let terms = sheet.terms[resource];
        let of_rows = sheet.all_demands().filter(|demand| demand.resource == resource);
        let rows = Vec::from_iter(of_rows.map(|demand| demand.row));
        let is_optional = sheet.mode_demands.iter().any(|(demand, _)| demand.resource == resource)
            || sheet.choices.iter().any(|choice| choice.among.contains(&resource));
        // A resource without a calendar keeps that of each task, which must not be lost.
        if terms.calendar.is_none()
            && !is_optional
            && rows.iter().any(|&row| list.rows[row].calendar.is_some())
        {
            let usual = list.calendars.add(list.clock.calendar.clone())?;
            let allowed = list.calendars.add(allowed.clone())?;
            for &row in &rows {
                list.rows[row].calendar.get_or_insert(usual);
            }
            let assignments = rows.iter().map(|&row| (row, Some(allowed)));
            return list.follow_resource_calendars(assignments, &mut Findings::new(Place::Line));
        }
        let calendar = list.calendar(terms.calendar).both(allowed);
        sheet.terms[resource].calendar = Some(list.calendars.add(calendar)?);
        Ok(())
    }
}

/// Without dates, leave is stated as breaks.
fn share_breaks(members: &mut [Member], resource: &Pooled) -> Result<(), Error> {
    let mut times = Vec::new();
    for &(member, own) in &resource.owners {
        let breaks = &mut members[member].statement.sheet.breaks;
        let stated = breaks.extract_if(.., |breaks| breaks.0 == own);
        stated.for_each(|(_, breaks)| times.extend_from_slice(breaks.times()));
    }
    let breaks = Breaks::new(times)?;
    for &(member, own) in resource.owners.iter().filter(|_| !breaks.is_empty()) {
        members[member].statement.sheet.breaks.push((own, breaks.clone()));
    }
    Ok(())
}

/// Says what became of the weekly hours that `other` gives a resource in `member`.
fn report_hours(
    name: &str,
    [member, other]: [&Member; 2],
    (has_own_week, overlap): (bool, bool),
    messages: &mut Messages,
) {
    let (name, other) = (quoted(name), &other.name);
    let differ = format!("{name} has other working hours here than in {other}");
    match (has_own_week, overlap) {
        (_, false) => messages.warn(member, differ + "; they never meet, so each keeps its own"),
        (true, _) => messages.warn(member, differ + "; only those in both count"),
        _ => messages.note(format!(
            "{name} works on {} only within the hours that {other} gives",
            member.name
        )),
    }
}

/// What one file says of a resource's working times.
struct Stated {
    /// Its own, or else its project's.
    calendar: Calendar,
    /// Its week is not its project's.
    has_own_week: bool,
    leave: Vec<Range<DateTime>>,
}

impl Stated {
    fn of(member: &Member, resource: usize) -> Self {
        let (list, sheet) = (&member.statement.list, &member.statement.sheet);
        let own = sheet.terms[resource].calendar.or(sheet.terms[resource].applied_calendar);
        let (calendar, project) = (list.calendar(own), &list.clock.calendar);
        let has_own_week = calendar.week() != project.week();
        Self { calendar: calendar.clone(), has_own_week, leave: leave(calendar, project) }
    }
}

fn plain_weeks(calendar: &Calendar) -> Calendar {
    Calendar::new(calendar.week().clone(), Default::default(), calendar.day_length())
}

/// The times in which `calendar` rests against its week, other than for a holiday of `project`.
///
/// Whoever is away for a whole working day is away for that day's other hours too, and for the
/// days off between two such days. Another project may work then.
fn leave(calendar: &Calendar, project: &Calendar) -> Vec<Range<DateTime>> {
    let (weeks, project_weeks) = (plain_weeks(calendar), plain_weeks(project));
    let mut leave: Vec<Range<i64>> = Vec::new();
    let mut last_day_away = None;
    for (day, shifts) in calendar.exceptions() {
        let holiday = project_weeks.shifts(day).less(project.shifts(day));
        let lost = weeks.shifts(day).less(shifts).less(&holiday);
        let is_holiday = holiday.length() > 0 && project.shifts(day).length() == 0;
        if is_holiday || lost.length() == 0 {
            continue;
        }
        if shifts.length() > 0 {
            let times = lost.periods().iter();
            leave.extend(times.map(|&(from, to)| day * DAY + from..day * DAY + to));
            continue;
        }
        let is_bridged = |last: &i64| (last + 1..day).all(|it| calendar.shifts(it).length() == 0);
        let first = last_day_away.replace(day).filter(is_bridged).map_or(day, |last| last + 1);
        leave.push(first * DAY..(day + 1) * DAY);
    }
    let date = |second| DateTime::from_day(0, second);
    leave.into_iter().filter_map(|times| Some(date(times.start)?..date(times.end)?)).collect()
}
