//! Writes a schedule back into the file that the plan came from.
//!
//! Project recalculates dates from links, so a task that levelling delayed also gets the constraint
//! "start no earlier than". Nothing else in the file changes.

use std::collections::HashMap;

use chainspan_core::{Schedule, Time};

use super::fields::{self, date};
use super::{Source, tasks};
use crate::task_list::TaskList;
use crate::xml::{Document, Edits, Element};
use crate::{DateTime, Error, Plan};

/// The schema's sequences, as far as the last element that may have to be added.
#[rustfmt::skip]
const TASK_ORDER: &[&str] = &[
    "UID", "GUID", "ID", "Name", "Active", "Manual", "Type", "IsNull", "CreateDate", "Contact",
    "WBS", "WBSLevel", "OutlineNumber", "OutlineLevel", "Priority", "Start", "Finish", "Duration",
    "ManualStart", "ManualFinish", "ManualDuration", "DurationFormat", "FreeformDurationFormat",
    "Work", "Stop", "Resume", "ResumeValid", "EffortDriven", "Recurring", "OverAllocated",
    "Estimated", "Milestone", "Summary", "DisplayAsSummary", "Critical", "IsSubproject",
    "IsSubprojectReadOnly", "SubprojectName", "ExternalTask", "ExternalTaskProject", "EarlyStart",
    "EarlyFinish", "LateStart", "LateFinish", "StartVariance", "FinishVariance", "WorkVariance",
    "FreeSlack", "TotalSlack", "StartSlack", "FinishSlack", "FixedCost", "FixedCostAccrual",
    "PercentComplete", "PercentWorkComplete", "Cost", "OvertimeCost", "OvertimeWork",
    "ActualStart", "ActualFinish", "ActualDuration", "ActualCost", "ActualOvertimeCost",
    "ActualWork", "ActualOvertimeWork", "RegularWork", "RemainingDuration", "RemainingCost",
    "RemainingWork", "RemainingOvertimeCost", "RemainingOvertimeWork", "ACWP", "CV",
    "ConstraintType", "CalendarUID", "ConstraintDate",
];
#[rustfmt::skip]
const PROJECT_ORDER: &[&str] = &[
    "SaveVersion", "BuildNumber", "UID", "Name", "GUID", "Title", "Subject", "Category", "Company",
    "Manager", "Author", "CreationDate", "Revision", "LastSaved", "ScheduleFromStart", "StartDate",
];
#[rustfmt::skip]
const RESOURCE_ORDER: &[&str] = &[
    "UID", "GUID", "ID", "Name", "Type", "IsNull", "Initials", "Phonetics", "NTAccount",
    "MaterialLabel", "Code", "Group", "WorkGroup", "EmailAddress", "Hyperlink",
    "HyperlinkAddress", "HyperlinkSubAddress", "MaxUnits",
];

/// The type of time-phased data that holds an assignment's planned work.
const REMAINING_WORK: &str = "1";
/// The contour of work that was edited day by day.
const EDITED_CONTOUR: &str = "8";

type Dates = (DateTime, DateTime);

pub(super) fn write(
    plan: &Plan,
    source: &Source,
    schedule: Option<&Schedule>,
) -> Result<String, Error> {
    let document = Document::parse(&source.text)?;
    let root = document.root();
    let mut edits = Edits::new(&document);
    let missing_start =
        plan.start.filter(|_| schedule.is_some() && root.field("StartDate").is_none());
    if let Some(start) = source.new_start.or(missing_start) {
        let at_work = plan.calendar.resuming_at(plan.calendar.work_before(start));
        edits.set(root, "StartDate", at_work.unwrap_or(start), PROJECT_ORDER);
    }
    let resources: Vec<Element> = root.grouped("Resources", "Resource").collect();
    for &(position, units) in &source.new_capacities {
        edits.set(resources[position], "MaxUnits", units, RESOURCE_ORDER);
    }
    if let Some(schedule) = schedule {
        level(plan, source, schedule, root, &mut edits)?;
    }
    Ok(edits.finish())
}

fn level(
    plan: &Plan,
    source: &Source,
    schedule: &Schedule,
    root: Element,
    edits: &mut Edits,
) -> Result<(), Error> {
    let list = TaskList::of(plan);
    let spans = list.spans(&plan.project, schedule);
    let elements: Vec<Element> = root.grouped("Tasks", "Task").collect();
    let stated = |&position: &usize| {
        Ok(date(elements[position], "Start")?.zip(date(elements[position], "Finish")?))
    };
    let stated: Vec<Option<Dates>> =
        source.positions.iter().map(stated).collect::<Result<_, Error>>()?;
    let known =
        |row: usize| source.held_dates[row].or_else(|| unmoved(plan, spans[row], stated[row]?));
    let dates = list.dates(&spans, known)?;
    let delayed = list.delayed_from(&dates);
    let mut unstarted = HashMap::new();
    for (index, row) in list.rows.iter().enumerate() {
        let (task, new) = (elements[source.positions[index]], dates[index]);
        let old = stated[index];
        if row.hold.is_some_and(|hold| hold.begun) {
            for (name, value) in [("Start", new.0), ("Finish", new.1)] {
                if task.field(name).is_none() {
                    edits.set(task, name, value, TASK_ORDER);
                }
            }
            continue;
        }
        move_task(task, new, edits);
        let floats_late =
            task.integer::<i8>("ConstraintType")? == Some(fields::AS_LATE_AS_POSSIBLE as i8);
        if delayed[index].is_some() || (floats_late && !list.is_summary(index)) {
            edits.set(task, "ConstraintType", fields::START_NO_EARLIER, TASK_ORDER);
            edits.set(task, "ConstraintDate", new.0, TASK_ORDER);
        }
        clear_delay(task, edits)?;
        unstarted.insert(task.integer::<i64>("UID")?, (old, new));
    }
    let whole = dates.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    if let Some(whole) = whole {
        edits.update(root, "FinishDate", whole.1);
        tasks::project_summary(root).into_iter().for_each(|task| move_task(task, whole, edits));
    }
    for assignment in root.grouped("Assignments", "Assignment") {
        if let Some(&(old, new)) = unstarted.get(&assignment.integer("TaskUID")?) {
            clear_delay(assignment, edits)?;
            if old != Some(new) {
                move_assignment(assignment, old, new, plan, edits)?;
            }
        }
    }
    Ok(())
}

/// The dates of a task that finishes when it did: noon and the end of lunch are one moment of work,
/// and the file's own choice stays.
fn unmoved(plan: &Plan, (start, finish): (Time, Time), old: Dates) -> Option<Dates> {
    let is_same = (plan.finish_date(finish)?..=plan.start_date(finish)?).contains(&old.1);
    is_same.then_some((if start == finish { old.1 } else { plan.start_date(start)? }, old.1))
}

fn move_task(task: Element, (start, finish): Dates, edits: &mut Edits) {
    edits.set(task, "Start", start, TASK_ORDER);
    edits.set(task, "Finish", finish, TASK_ORDER);
    edits.update(task, "ManualStart", start);
    edits.update(task, "ManualFinish", finish);
}

fn clear_delay(owner: Element, edits: &mut Edits) -> Result<(), Error> {
    if fields::number(owner, "LevelingDelay")?.is_some_and(|delay| delay != 0.0) {
        edits.update(owner, "LevelingDelay", 0);
    }
    Ok(())
}

/// An assignment keeps its place within its task. Its planned work by day goes, for Project to
/// spread anew; baselines stay.
fn move_assignment(
    assignment: Element,
    old: Option<Dates>,
    new: Dates,
    plan: &Plan,
    edits: &mut Edits,
) -> Result<(), Error> {
    let calendar = &plan.calendar;
    let (mut start, mut finish) = new;
    let own = date(assignment, "Start")?.zip(date(assignment, "Finish")?);
    if let Some((old, own)) = old.zip(own).filter(|(old, own)| old != own) {
        let shift = calendar.work_before(new.0) - calendar.work_before(old.0);
        let moved = |date| calendar.work_before(date) + shift;
        start = calendar.resuming_at(moved(own.0)).unwrap_or(start).max(new.0).min(new.1);
        finish = calendar.reaching(moved(own.1)).unwrap_or(finish).max(start).min(new.1);
    }
    edits.update(assignment, "Start", start);
    edits.update(assignment, "Finish", finish);
    if assignment.field("WorkContour").is_some_and(|contour| contour == EDITED_CONTOUR) {
        edits.update(assignment, "WorkContour", 0);
    }
    let is_planned = |data: &Element| data.field("Type").is_some_and(|kind| kind == REMAINING_WORK);
    assignment.all("TimephasedData").filter(is_planned).for_each(|data| edits.remove(data));
    Ok(())
}
