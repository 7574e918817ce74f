//! Writes a schedule back into the file that the plan came from.
//!
//! Project recalculates dates from links, so a task that levelling delayed also gets the constraint
//! "start no earlier than", or a levelling delay where that would replace a constraint of the
//! planner's. A mark keeps what the planner had. Nothing else in the file changes.

use chainspan_core::Schedule;

use super::{holds, marks, order};
use crate::basics::Error;
use crate::basics::xml::{Document, Edits, Element};
use crate::formats::msproject::fields::{self, project_summary};
use crate::formats::msproject::levelling::Planned;
use crate::plan::{Constraint, Dates, Plan, ProjectSource, SourceAssignment, TaskList};
use crate::time::{Calendar, DateTime, spanning};

/// The type of time-phased data that holds an assignment's planned work.
const REMAINING_WORK: &str = "1";
/// The contour of work that was edited day by day.
const EDITED_CONTOUR: &str = "8";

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
    for &(resource, units) in &source.new_capacities {
        set_capacity(document.element(resource), units, &mut edits);
    }
    if let Some(schedule) = schedule {
        level(plan, source, schedule, &document, &mut edits)?;
    }
    Ok(edits.finish())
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
    let mut marks = Vec::new();
    for (index, row) in list.rows.iter().enumerate() {
        let (task, new) = (document.element(source.tasks[index]), dates[index]);
        if row.has_begun() {
            for (name, value) in [("Start", new.0), ("Finish", new.1)] {
                if task.field(name).is_none() {
                    edits.set(task, name, value, order::TASK);
                }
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
    for assignment in source.assignments.iter().filter(|each| !list.rows[each.row].has_begun()) {
        let (row, element) = (&list.rows[assignment.row], document.element(assignment.element));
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

fn clear_delay(owner: Element, edits: &mut Edits) {
    if owner.field("LevelingDelay").is_some_and(|delay| delay.parse() != Ok(0.0)) {
        edits.update(owner, "LevelingDelay", 0);
    }
}

/// An assignment keeps its place within its task, which now has the dates `task`.
fn assignment_dates(assignment: &SourceAssignment, task: Dates, calendar: &Calendar) -> Dates {
    let within = assignment.part.as_ref().and_then(|part| {
        let start = calendar.resuming_at(calendar.work_before(task.0) + part.start)?;
        Some((start, calendar.shifted(start, part.end - part.start)?))
    });
    within.map_or(task, |(start, finish)| (start.min(task.1), finish.min(task.1)))
}

/// The planned work by day goes, for Project to spread anew; baselines stay.
fn move_assignment(assignment: Element, (start, finish): Dates, edits: &mut Edits) {
    edits.update(assignment, "Start", start);
    edits.update(assignment, "Finish", finish);
    if assignment.field("WorkContour").is_some_and(|contour| contour == EDITED_CONTOUR) {
        edits.update(assignment, "WorkContour", 0);
    }
    let is_planned = |data: &Element| data.field("Type").is_some_and(|kind| kind == REMAINING_WORK);
    assignment.all("TimephasedData").filter(is_planned).for_each(|data| edits.remove(data));
}
