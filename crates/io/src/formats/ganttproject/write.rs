//! Writes a schedule back into the file that the plan came from.
//!
//! GanttProject schedules a file anew when it opens it, so a task that levelling delayed gets its
//! start as its earliest begin too. It never pauses a task, so one that pauses here is stretched
//! to its whole span. A mark keeps what the planner had. Nothing else in the file changes.

use std::collections::HashSet;

use chainspan_core::{Schedule, Time};

use super::attributes::text;
use super::levelling::{PROJECT_START, STATUS_DATE, Timing, find_mark};
use super::links::{self, Links};
use super::tasks::{EARLIEST_BEGIN, Task, Tasks};
use crate::basics::xml::{Document, Edits, Element};
use crate::basics::{Error, Place};
use crate::formats::features::not_from_ganttproject;
use crate::formats::mark::{FIELD_NAME, Mark};
use crate::plan::{Findings, Plan, Source, TaskList, from_finish, to_finish};
use crate::time::{Calendar, DateTime};

/// The orders in which GanttProject saves the children of a `<task>`, and those of `<tasks>`.
const TASK_ORDER: &[&str] = &["notes", "depend", "customproperty", "task"];
const TASKS_ORDER: &[&str] = &["taskproperties", "task"];

/// The plan's own file, levelled if there is a schedule.
pub(crate) fn write(plan: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    let Some(Source::GanttProject { text, start }) = plan.source.as_deref() else {
        return Err(not_from_ganttproject());
    };
    let document = Document::parse(text)?;
    let mut edits = Edits::new(&document);
    if let Some(schedule) = schedule {
        level(plan, schedule, *start, document.root(), &mut edits)?;
    }
    Ok(edits.finish())
}

fn level(
    plan: &Plan,
    schedule: &Schedule,
    start: Option<DateTime>,
    root: Element,
    edits: &mut Edits,
) -> Result<(), Error> {
    // What there is to warn of was said when the file was read.
    let findings = &mut Findings::new(Place::Line);
    let tasks = Tasks::read(root, findings)?;
    let links = links::read(&tasks, findings)?;
    let list = TaskList::of(plan);
    let bars = bars(&list, plan, schedule)?;
    let linked_starts = linked_starts(&list, &links, &bars);
    let day_at = |time| plan.start_date(time).map(DateTime::start_of_day);
    let (status_date, first_start) = (plan.status_time().and_then(day_at), tasks.first_start());
    // The first task no longer shows the project's start if it began before that.
    let start = start.filter(|&start| plan.start < Some(start));
    let complete = |mark: Mark| {
        mark.with(STATUS_DATE, status_date.map(DateTime::date_string))
            .with(PROJECT_START, start.map(DateTime::date_string))
    };
    let mut marks = Vec::new();
    for (index, task) in tasks.all.iter().enumerate() {
        let (row, is_pulled) = (&list.rows[index], links.pulled[index]);
        let mut planned = task.planned;
        planned.earliest_begin =
            row.stored.kept.map(DateTime::start_of_day).or(planned.earliest_begin);
        let mut new = Timing { earliest_begin: planned.earliest_begin, ..bars[index] };
        if !task.is_summary() {
            // The caller's start of the project becomes the planner's.
            if let Some(release) = day_at(row.release).filter(|_| !row.has_begun()) {
                planned.start = planned.start.max(release);
            }
            let day = |date| working_day(&list.clock.calendar, date);
            let is_drawn_back =
                is_pulled || linked_starts[index].is_none() && planned.earliest_begin.is_some();
            let own = planned.earliest_begin.max(Some(planned.start).filter(|_| !is_drawn_back));
            if Some(day(new.start)) > linked_starts[index].max(own.map(day)) {
                new.earliest_begin = Some(new.start);
            }
            // A strong link makes a planned start idle, unless that is the project's start.
            let start_counts = !is_pulled || Some(task.planned.start) == first_start;
            // A milestone's mark says that its morning is not the planner's choice.
            let is_moved =
                (start_counts || row.duration == 0) && day(new.start) != day(planned.start);
            let is_marked = is_moved || Timing { start: planned.start, ..new } != planned;
            marks.push((task.element, is_marked.then(|| complete(new.mark(planned)))));
        }
        retime(task, new, &list.clock.calendar, edits);
    }
    write_marks(root, &marks, edits);
    Ok(())
}

/// The first day and the length of each row, from its start to its finish.
fn bars(list: &TaskList, plan: &Plan, schedule: &Schedule) -> Result<Vec<Timing>, Error> {
    let bar = |(start, finish): (Time, Time)| {
        Some(Timing {
            start: plan.start_date(start)?.start_of_day(),
            duration: plan.time_scale.to_units(finish - start).ceil() as Time,
            earliest_begin: None,
        })
    };
    let bars: Option<_> = list.spans(&plan.project, schedule).into_iter().map(bar).collect();
    bars.ok_or_else(|| Error::unsupported("the schedule's dates run past the year 9999"))
}

/// The first working day that GanttProject's links allow each row, which knows of no days off.
fn linked_starts(list: &TaskList, links: &Links, bars: &[Timing]) -> Vec<Option<Time>> {
    let mut starts = vec![None; bars.len()];
    for link in &links.all {
        let (from, to) = (bars[link.from], bars[link.to]);
        let ahead = if from_finish(link.kind) { from.duration } else { 0 };
        let back = if to_finish(link.kind) { to.duration } else { 0 };
        let start = working_day(&list.clock.calendar, from.start) + ahead + link.lag - back;
        starts[link.to] = starts[link.to].max(Some(start));
    }
    for (index, row) in list.rows.iter().enumerate() {
        starts[index] = starts[index].max(row.parent.and_then(|parent| starts[parent]));
    }
    starts
}

/// The number of the first working day from `date` on.
fn working_day(calendar: &Calendar, date: DateTime) -> Time {
    calendar.work_before(date) / calendar.day_length()
}

fn retime(task: &Task, new: Timing, calendar: &Calendar, edits: &mut Edits) {
    let (element, old) = (task.element, task.stored);
    if working_day(calendar, new.start) != working_day(calendar, old.start) {
        edits.set_attribute(element, "start", new.start.date_string());
    }
    if new.duration != old.duration {
        edits.set_attribute(element, "duration", new.duration);
    }
    match new.earliest_begin {
        same if same == old.earliest_begin => {}
        Some(date) => {
            edits.set_attribute(element, "thirdDate", date.date_string());
            edits.set_attribute(element, "thirdDate-constraint", EARLIEST_BEGIN);
        }
        None => {
            edits.remove_attribute(element, "thirdDate");
            edits.remove_attribute(element, "thirdDate-constraint");
        }
    }
}

/// Gives each task its mark in place of any that it has.
fn write_marks(root: Element, marks: &[(Element, Option<Mark>)], edits: &mut Edits) {
    let mut property = None;
    for (task, mark) in marks {
        match (find_mark(*task), mark) {
            (Some((old, _)), Some(mark)) => edits.set_attribute(old, "value", mark),
            (Some((old, _)), None) => edits.remove(old),
            (None, Some(mark)) => {
                let id = property.get_or_insert_with(|| define_property(root, edits));
                let markup = format!("<customproperty taskproperty-id=\"{id}\" value=\"{mark}\"/>");
                edits.insert(*task, "customproperty", &markup, TASK_ORDER);
            }
            (None, None) => {}
        }
    }
}

/// The id of the custom column for marks, which is added unless the file has it.
fn define_property(root: Element, edits: &mut Edits) -> String {
    let group = root.grouped("tasks", "taskproperties").next();
    let properties = || group.into_iter().flat_map(|group| group.all("taskproperty"));
    let is_plain = |id: &String| id.chars().all(char::is_alphanumeric);
    let named = properties().find(|it| text(*it, "name").is_some_and(|name| name == FIELD_NAME));
    if let Some(id) = named.and_then(|it| text(it, "id")).filter(is_plain) {
        return id;
    }
    let taken: HashSet<String> = properties().filter_map(|it| text(it, "id")).collect();
    let mut ids = (0..=taken.len()).map(|number| format!("tpc{number}"));
    let id = ids.find(|id| !taken.contains(id)).unwrap_or_default();
    let markup = format!(
        "<taskproperty id=\"{id}\" name=\"{FIELD_NAME}\" type=\"custom\" valuetype=\"text\"/>"
    );
    if let Some(group) = group {
        edits.append(group, &markup);
    } else if let Some(tasks) = root.all("tasks").find(|tasks| tasks.child("task").is_some()) {
        let markup = edits.markup(tasks, "taskproperties", markup);
        edits.insert(tasks, "taskproperties", &markup, TASKS_ORDER);
    }
    id
}
