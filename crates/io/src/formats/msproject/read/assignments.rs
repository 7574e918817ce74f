//! Reads who works on what: for which part of the task, at what rate and by which calendar.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::calendars::Calendars;
use super::gaps::{Gaps, Worked};
use super::optional::OrWarn;
use super::outline::{Listed, Outline};
use super::resources::Resources;
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::msproject::fields::{self, amount, date};
use crate::plan::{
    CalendarId, DATE_ROUNDING, Dates, Demand, Findings, ResourceSheet, SourceAssignment, TaskList,
    TaskRow, common_scale,
};
use crate::time::Calendar;

/// The finest fraction of a unit to which rates that follow from work are kept exactly.
const FINEST_RATE: i64 = 10_000;

pub(super) struct Assignment<'a> {
    element: Element<'a>,
    row: usize,
    /// Its place on the sheet, if it is a work resource.
    resource: Option<usize>,
    /// The calendar that the resource names.
    calendar: Option<CalendarId>,
    units: f64,
    peak_units: Option<f64>,
    /// In seconds, without overtime.
    work: Option<i64>,
    delay: i64,
    dates: Option<Dates>,
    is_flat: bool,
}

/// All assignments to rows, in the order of the rows.
pub(super) fn read<'a>(
    outline: &Outline<'a>,
    resources: &Resources,
    calendars: &mut Calendars,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<Vec<Assignment<'a>>, Error> {
    let mut assignments = Vec::new();
    for (index, project) in outline.projects.iter().enumerate() {
        for element in project.root.grouped("Assignments", "Assignment") {
            let task_uid = element.integer::<i64>("TaskUID")?.unwrap_or(-1);
            let resource_uid = element.integer::<i64>("ResourceUID")?.unwrap_or(-1);
            let task = project.tasks.get(&task_uid);
            let resource = resources.by_uid.get(&(index, resource_uid));
            if resource_uid > 0 && (task.is_none() || resource.is_none()) {
                let text = "assignments whose task or resource is not in the file are left out";
                let subject = format!("task UID {task_uid}, resource UID {resource_uid}");
                findings.warn(element.line(), text, &subject);
            }
            let Some(&Listed::Row(row)) = task else { continue };
            let day_length = list.clock.calendar.day_length();
            let mut assignment = Assignment::read(element, row, day_length, findings);
            if let Some(&(owner, Some(resource))) = resource {
                assignment.resource = Some(resource);
                assignment.calendar = calendars.of(index, owner, list)?;
                assignment.units = amount(element, "Units")?.unwrap_or(1.0);
            }
            assignments.push(assignment);
        }
    }
    assignments.sort_by_key(|assignment| assignment.row);
    Ok(assignments)
}

pub(super) fn by_row<'a>(assignments: &[Assignment<'a>], rows: usize) -> Vec<Worked<'a>> {
    let mut worked = vec![Worked::default(); rows];
    assignments.iter().for_each(|assignment| worked[assignment.row].0.push(assignment.element));
    worked
}

/// Gives each task the calendar that it works by.
pub(super) fn settle_calendars(
    outline: &Outline,
    assignments: &[Assignment],
    calendars: &Calendars,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<(), Error> {
    let of_project = |row: usize| calendars.of_project(outline.entries[row].project);
    let own: Vec<Option<CalendarId>> = list.rows.iter().map(|row| row.calendar).collect();
    let calendar_of = |it: &Assignment| it.calendar.or(own[it.row]).unwrap_or(of_project(it.row));
    let at_work = assignments.iter().filter(|each| each.resource.is_some());
    list.follow_resource_calendars(at_work.map(|it| (it.row, Some(calendar_of(it)))), findings)?;

    let mut unions = HashMap::new();
    for of_row in assignments.chunk_by(|one, other| one.row == other.row) {
        let (index, at_work) = (of_row[0].row, of_row.iter().filter(|it| it.resource.is_some()));
        let ids: BTreeSet<CalendarId> = at_work.clone().map(calendar_of).collect();
        let row = &list.rows[index];
        let Some((start, finish)) = row.stored.dates() else { continue };
        let misfit = |id, work: i64| (list.calendar(id).work_between(start, finish) - work).abs();
        if ids.len() < 2
            || !row.follows_resources
            || misfit(row.calendar, row.duration) <= DATE_ROUNDING
        {
            continue;
        }
        // Project lets each resource work by its own calendar, and counts as duration the time in
        // which any of them works. Here the task waits for all, and lasts as its longest share.
        let ends = at_work.map(|it| {
            Some(it.own_times(row, &list.calendars[calendar_of(it)], &Gaps::default())?.end)
        });
        let longest = ends.collect::<Option<Vec<i64>>>().and_then(|ends| ends.into_iter().max());
        let longest = longest.filter(|&work| work > 0).unwrap_or(row.duration);
        let week = list.calendar(row.calendar).week();
        if misfit(row.calendar, longest) <= DATE_ROUNDING
            || ids.iter().all(|&id| list.calendars[id].week() == week)
        {
            findings
                .note("tasks stand still while any one of their resources is away", row.label());
            list.rows[index].duration = longest;
            continue;
        }
        if !unions.contains_key(&ids) {
            unions.insert(ids.clone(), list.joined(&ids, Calendar::either)?);
        }
        let (row, union) = (&mut list.rows[index], unions[&ids]);
        if (list.calendars[union].work_between(start, finish) - row.duration).abs() <= DATE_ROUNDING
        {
            row.calendar = Some(union);
            let text = "tasks whose resources keep different weeks work whenever one of them does";
            findings.warn_of(row, text);
        }
    }
    for (index, row) in list.rows.iter_mut().enumerate().filter(|each| !each.1.has_own_span) {
        row.calendar = row.calendar.or(Some(of_project(index)));
    }
    Ok(())
}

/// Puts each assignment of a work resource on the sheet, for all of its task or for a part.
/// `gaps` are those of each row's stored dates.
pub(super) fn add_demands(
    assignments: &[Assignment],
    gaps: &[Gaps],
    list: &TaskList,
    sheet: &mut ResourceSheet,
    findings: &mut Findings,
) -> Vec<SourceAssignment> {
    let mut counts: BTreeMap<(usize, Option<usize>), usize> = BTreeMap::new();
    assignments.iter().for_each(|it| *counts.entry((it.row, it.resource)).or_default() += 1);
    let (mut loads, mut kept) = (Vec::new(), Vec::new());
    for assignment in assignments {
        let row = &list.rows[assignment.row];
        let is_planned = row.duration > 0 && !row.has_begun() && !list.is_summary(assignment.row);
        if is_planned && !assignment.is_flat {
            let text = "split or contoured work counts as even and unbroken";
            findings.warn(assignment.element.line(), text, row.label());
        }
        let part = assignment
            .times(row, &gaps[assignment.row], list)
            .filter(|_| !list.is_summary(assignment.row));
        let part = part.filter(|times| *times != (0..row.duration));
        let (element, index) = (assignment.element.id(), assignment.row);
        kept.push(SourceAssignment { element, row: index, part: part.clone() });
        let Some(resource) = assignment.resource else { continue };
        // Project allows a resource once on a task. Repeats add up, for all of the task.
        let times =
            part.filter(|_| counts[&(index, Some(resource))] == 1).unwrap_or(0..row.duration);
        let rate = assignment.rate(times.end - times.start).filter(|_| is_planned);
        loads.push((assignment, resource, times, rate));
    }
    // A few odd rates could need a finer scale than the model has.
    let amounts = loads.iter().map(|(assignment, .., rate)| rate.unwrap_or(assignment.units));
    let amounts = amounts.chain(sheet.capacities.iter().flatten().copied());
    let are_exact = common_scale(amounts, FINEST_RATE).is_some();
    for (assignment, resource, times, mut rate) in loads {
        let row = &list.rows[assignment.row];
        if let Some(rate) = &mut rate {
            let text = "where an assignment's work and units disagree, the work counts";
            findings.note(text, row.label());
            if !are_exact && common_scale([*rate * 100.0], 1).is_none() {
                *rate = (*rate * 100.0).ceil() / 100.0;
                sheet.roundings.push(Demand { row: assignment.row, resource, amount: 0.01 });
                let text = "units that follow from work are rounded up to a whole percent, so a \
                            shorter schedule may exist";
                findings.warn(assignment.element.line(), text, row.label());
            }
        }
        let amount = rate.unwrap_or(assignment.units);
        let demand = Demand { row: assignment.row, resource, amount };
        if times == (0..row.duration) {
            sheet.demands.push(demand);
        } else if !times.is_empty() {
            sheet.parts.push((demand, times));
        }
    }
    kept
}

impl<'a> Assignment<'a> {
    fn read(element: Element<'a>, row: usize, day_length: i64, findings: &mut Findings) -> Self {
        let [work, overtime] = ["Work", "OvertimeWork"]
            .map(|name| fields::duration(element, name, day_length).or_warn(findings));
        let [start, finish] = ["Start", "Finish"].map(|name| date(element, name).or_warn(findings));
        Self {
            element,
            row,
            resource: None,
            calendar: None,
            units: 0.0,
            peak_units: amount(element, "PeakUnits").or_warn(findings).filter(|&units| units > 0.0),
            work: work.map(|work| (work - overtime.unwrap_or(0)).max(0)),
            delay: fields::delay(element, "Delay").or_warn(findings).unwrap_or(0),
            dates: start.zip(finish),
            is_flat: element
                .integer::<u8>("WorkContour")
                .or_warn(findings)
                .is_none_or(|it| it == 0),
        }
    }

    /// When it runs, in `calendar`'s work since its task's start, if the file says.
    fn own_times(&self, row: &TaskRow, calendar: &Calendar, gaps: &Gaps) -> Option<Range<i64>> {
        if let Some(((start, finish), task)) = self.dates.zip(row.stored.dates()) {
            let is_inside = task.0 <= start && start <= finish && finish <= task.1;
            // Only an assignment without work takes no time.
            if is_inside && (start < finish || self.work == Some(0)) {
                let time = |date| gaps.worked(calendar, task.0, date);
                return Some(time(start)..time(finish));
            }
        }
        let work = self.work.filter(|&work| work > 0 && self.is_flat && !row.has_begun())?;
        let rate = Some(self.peak_units.unwrap_or(self.units)).filter(|&rate| rate > 0.0)?;
        let minutes = (work as f64 / rate / 60.0 - 1e-6).ceil().min(fields::MAX_SECONDS);
        Some(self.delay..self.delay + 60 * minutes as i64)
    }

    /// The part of its task's duration in which it runs. `None` is all of it.
    fn times(&self, row: &TaskRow, gaps: &Gaps, list: &TaskList) -> Option<Range<i64>> {
        let calendar = list.calendar(row.calendar);
        let span = row.stored.dates().map(|(start, finish)| gaps.worked(calendar, start, finish));
        let mut times = self.own_times(row, calendar, gaps).unwrap_or(self.delay..row.duration);
        // Stored dates that do not fit the duration say nothing of a part of it.
        if self.dates.is_some()
            && span.is_some_and(|span| (span - row.duration).abs() > DATE_ROUNDING)
        {
            return None;
        }
        // The resource may have gone on alone while another was away. Here it waits.
        if let Some((start, finish)) =
            self.dates.filter(|_| row.follows_resources && !row.has_begun())
        {
            let work = list.calendar(self.calendar).work_between(start, finish);
            times.end = times.end.max(times.start + work.min(row.duration));
        }
        if times.end >= row.duration - DATE_ROUNDING {
            times.end = row.duration;
        }
        (times.start < row.duration).then_some(times)
    }

    /// The units that its work asks for in `length` seconds, where those are not its `Units`.
    ///
    /// Since Project 2010, `Units` keeps its first value when work or duration is edited. A lower
    /// rate counts only if `PeakUnits` bears it out, as some programs do not keep `Work` up.
    fn rate(&self, length: i64) -> Option<f64> {
        let (work, length) = (self.work.filter(|_| length > 0)? as f64, length as f64);
        let fits =
            |units: f64| (work - units * length).abs() <= DATE_ROUNDING as f64 * units.max(1.0);
        match self.peak_units.filter(|&peak| fits(peak)) {
            _ if fits(self.units) => None,
            Some(peak) if common_scale([peak], FINEST_RATE).is_some() => Some(peak),
            Some(_) => Some(work / length),
            None => (work > self.units * length).then(|| work / length),
        }
    }
}
