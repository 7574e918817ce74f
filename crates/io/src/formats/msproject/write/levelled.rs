//! Writes a schedule back into the file that the plan came from.
//!
//! Project recalculates dates from links, so a task that levelling delayed also gets the constraint
//! "start no earlier than", or a levelling delay where that would replace a constraint of the
//! planner's. A mark keeps what the planner had. Nothing else in the file changes.

use chainspan_core::Schedule;

use super::assignments::{assignment_dates, move_assignment, move_remaining_work};
use super::course::Course;
use super::{holds, marks, order};
use crate::basics::Error;
use crate::basics::xml::{Document, Edits, Element};
use crate::formats::msproject::fields::{self, duration_text, project_summary};
use crate::formats::msproject::levelling::Planned;
use crate::plan::{Constraint, Dates, Plan, ProjectSource, TaskList};
use crate::time::{DateTime, spanning};

pub(super) fn write(
    plan: &Plan,
    source: &ProjectSource,
    schedule: Option<&Schedule>,
) -> Result<String, Error> {
    let document = Document::parse(&source.text)?;
    let root = document.root();
    let mut edits = Edits::new(&document);
    let missing_start =
        plan.start.filter(|_| schedule.is_some() && root.field("StartDate").is_none());
    if let Some(start) = source.new_start.or(missing_start) {
        let calendar = &TaskList::of(plan).clock.calendar;
        let at_work = calendar.next_work(start);
        edits.set(root, "StartDate", at_work.unwrap_or(start), order::PROJECT);
    }
    if let Some(status_date) = source.new_status_date.or_else(|| shared_status_date(plan, root)) {
        edits.set(root, "StatusDate", status_date, order::PROJECT);
    }
    for &(resource, units) in &source.new_capacities {
        set_capacity(document.element(resource), units, &mut edits);
    }
    if let Some(schedule) = schedule {
        level(plan, source, schedule, &document, &mut edits)?;
    }
    Ok(edits.finish())
}

/// The plan's status date, if another project has given it a later one than its file has.
fn shared_status_date(plan: &Plan, root: Element) -> Option<DateTime> {
    let date = plan.status()?.1?;
    let own = fields::date(root, "StatusDate").ok().flatten();
    own.is_none_or(|own| plan.calendar.work_between(own, date) > 0).then_some(date)
}

/// A capacity that the caller gave holds throughout, and is levelled.
fn set_capacity(resource: Element, units: f64, edits: &mut Edits) {
    edits.set(resource, "MaxUnits", units, order::RESOURCE);
    edits.update(resource, "CanLevel", 1);
    for name in ["AvailableFrom", "AvailableTo", "AvailabilityPeriods"] {
        resource.all(name).for_each(|element| edits.remove(element));
    }
}

fn level(
    plan: &Plan,
    source: &ProjectSource,
    schedule: &Schedule,
    document: &Document,
    edits: &mut Edits,
) -> Result<(), Error> {
    let list = TaskList::of(plan);
    let spans = list.spans(&plan.project, schedule);
    let dates = list.dates(&spans, |row| source.held_dates[row])?;
    let allowed = holds::needed(&list, &dates);
    let mut courses = Course::all(plan, &list, schedule);
    let mut marks = Vec::new();
    for (index, row) in list.rows.iter().enumerate() {
        let (task, new) = (document.element(source.tasks[index]), dates[index]);
        if row.has_begun() {
            if task.field("Start").is_none() {
                edits.set(task, "Start", new.0, order::TASK);
            }
            courses[index].take_if(|_| row.stored.finish == Some(new.1));
            if courses[index].is_some() || task.field("Finish").is_none() {
                edits.set(task, "Finish", new.1, order::TASK);
                edits.update(task, "ManualFinish", new.1);
            }
            if let Some(course) = &mut courses[index] {
                move_remainder(task, course, row.progress.is_assumed, edits);
                marks.push((task, course.mark.take()));
            }
            continue;
        }
        move_task(task, new, edits);
        let planned = Planned { start: source.kept_starts[index], ..Planned::read(task, None)? };
        let is_marked = keep_in_place(task, planned, allowed[index], new.0, edits);
        let kept = row.stored.kept.map(|day| (fields::START_NO_EARLIER, day));
        let planned = Planned { constraint: kept.or(planned.constraint), ..planned };
        marks.push((task, is_marked.then(|| planned.mark(new.0))));
    }
    marks::write(document.root(), &marks, edits);
    let whole = dates.iter().copied().reduce(spanning);
    if let Some(whole) = whole {
        edits.update(document.root(), "FinishDate", whole.1);
        project_summary(document.root()).into_iter().for_each(|task| move_task(task, whole, edits));
    }
    for assignment in &source.assignments {
        let (row, element) = (&list.rows[assignment.row], document.element(assignment.element));
        if row.has_begun() {
            if let Some(course) = &courses[assignment.row] {
                move_remaining_work(element, assignment.part.clone(), course, edits);
            }
            continue;
        }
        // A delay that holds a part of the task in its place is part of the task's shape.
        if assignment.part.as_ref().is_none_or(|part| part.start == 0) {
            clear_delay(element, edits);
        }
        if row.stored.dates() != Some(dates[assignment.row]) {
            let own =
                assignment_dates(assignment, dates[assignment.row], list.calendar(row.calendar));
            move_assignment(element, own, edits);
        }
    }
    Ok(())
}

/// Makes Project start `task` at `start`, where without more it would start at `allowed`. Returns
/// whether it takes a mark to undo this.
fn keep_in_place(
    task: Element,
    planned: Planned,
    allowed: Option<DateTime>,
    start: DateTime,
    edits: &mut Edits,
) -> bool {
    let must_stay = matches!(
        planned.constraint.and_then(|(code, _)| fields::constraint(code)),
        Some(Constraint::StartBy | Constraint::FinishFrom | Constraint::FinishBy)
    );
    let is_replaced = !must_stay && allowed.is_some() || planned.has_two_constraints();
    if is_replaced {
        set_constraint(task, (fields::START_NO_EARLIER, Some(start)), edits);
    } else if planned.levelled.is_some() {
        set_constraint(task, planned.fields(), edits);
    }
    match allowed.filter(|_| !is_replaced) {
        Some(allowed) => {
            let tenths = (start.seconds() - allowed.seconds()) / fields::TENTH_OF_A_MINUTE;
            edits.set(task, "LevelingDelay", tenths, order::TASK);
            edits.set(task, "LevelingDelayFormat", fields::ELAPSED_DAYS, order::TASK);
        }
        None => clear_delay(task, edits),
    }
    is_replaced || planned.start.is_some_and(|planned| planned != start)
}

fn set_constraint(task: Element, (code, day): (u8, Option<DateTime>), edits: &mut Edits) {
    edits.set(task, "ConstraintType", code, order::TASK);
    match day {
        Some(day) => edits.set(task, "ConstraintDate", day, order::TASK),
        None => task.all("ConstraintDate").for_each(|element| edits.remove(element)),
    }
}

fn move_task(task: Element, (start, finish): Dates, edits: &mut Edits) {
    edits.set(task, "Start", start, order::TASK);
    edits.set(task, "Finish", finish, order::TASK);
    edits.update(task, "ManualStart", start);
    edits.update(task, "ManualFinish", finish);
}

/// `is_assumed` says that the file leaves open how much is done.
fn move_remainder(task: Element, course: &Course, is_assumed: bool, edits: &mut Edits) {
    if is_assumed && !course.is_split() {
        return;
    }
    if let Some((stop, resume)) = course.stop_and_resume() {
        edits.set(task, "Stop", stop, order::TASK);
        edits.set(task, "Resume", resume, order::TASK);
    }
    if is_assumed {
        edits.set(task, "ActualDuration", duration_text(course.done), order::TASK);
        edits.set(task, "RemainingDuration", duration_text(course.remaining), order::TASK);
    }
}

fn clear_delay(owner: Element, edits: &mut Edits) {
    if owner.field("LevelingDelay").is_some_and(|delay| delay.parse() != Ok(0.0)) {
        edits.update(owner, "LevelingDelay", 0);
    }
}
