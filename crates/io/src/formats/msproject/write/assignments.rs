//! Moves the assignments of a file that is written back along with their tasks.

use std::ops::Range;

use super::course::Course;
use crate::basics::xml::{Edits, Element};
use crate::formats::msproject::fields::{self, ACTUAL_WORK, EDITED_CONTOUR, REMAINING_WORK};
use crate::plan::{Dates, SourceAssignment};
use crate::time::{Calendar, spanning};

/// Moves what is left of an assignment to `part` of a task that has begun. Its actual work stays.
pub(super) fn move_remaining_work(
    assignment: Element,
    part: Option<Range<i64>>,
    course: &Course,
    edits: &mut Edits,
) {
    let part = part.unwrap_or(0..course.done + course.remaining);
    let left = part.start.max(course.done)..part.end;
    let pieces = course.pieces(left.clone());
    let Some((resume, finish)) = pieces.iter().map(|piece| piece.0).reduce(spanning) else {
        return;
    };
    if part.start > 0 && part.start >= course.done {
        edits.update(assignment, "Start", resume);
    } else if let Some((stop, _)) = course.stop_and_resume() {
        edits.update(assignment, "Stop", stop);
        edits.update(assignment, "Resume", resume);
    }
    edits.update(assignment, "Finish", finish);
    timephased(assignment, REMAINING_WORK).for_each(|data| edits.remove(data));
    if course.is_split() {
        // A file that does not say when the work was done would seem to begin with the gap.
        if timephased(assignment, ACTUAL_WORK).next().is_none() {
            add_timephased(assignment, ACTUAL_WORK, part.start..left.start, course, edits);
        }
        add_timephased(assignment, REMAINING_WORK, left, course, edits);
    }
}

/// Spreads the assignment's work of one `kind` evenly over a share of its task's work.
fn add_timephased(
    assignment: Element,
    kind: u8,
    share: Range<i64>,
    course: &Course,
    edits: &mut Edits,
) {
    let total = if kind == ACTUAL_WORK { "ActualWork" } else { "RemainingWork" };
    let work = fields::duration(assignment, total, 0).ok().flatten().filter(|&work| work > 0);
    let rate = work.map(|work| work as f64 / (share.end - share.start) as f64);
    let units = rate.or(fields::amount(assignment, "Units").ok().flatten()).unwrap_or(1.0);
    let uid = assignment.integer::<i64>("UID").ok().flatten().unwrap_or(0).to_string();
    for entry in course.timephased(kind, &uid, share, units) {
        edits.append(assignment, &edits.record(assignment, "TimephasedData", &entry));
    }
}

/// An assignment keeps its place within its task, which now has the dates `task`.
pub(super) fn assignment_dates(
    assignment: &SourceAssignment,
    task: Dates,
    calendar: &Calendar,
) -> Dates {
    let within = assignment.part.as_ref().and_then(|part| {
        let start = calendar.resuming_at(calendar.work_before(task.0) + part.start)?;
        Some((start, calendar.shifted(start, part.end - part.start)?))
    });
    within.map_or(task, |(start, finish)| (start.min(task.1), finish.min(task.1)))
}

/// The planned work by day goes, for Project to spread anew; baselines stay.
pub(super) fn move_assignment(assignment: Element, (start, finish): Dates, edits: &mut Edits) {
    edits.update(assignment, "Start", start);
    edits.update(assignment, "Finish", finish);
    if matches!(assignment.integer("WorkContour"), Ok(Some(EDITED_CONTOUR))) {
        edits.update(assignment, "WorkContour", 0);
    }
    timephased(assignment, REMAINING_WORK).for_each(|data| edits.remove(data));
}

fn timephased(assignment: Element, kind: u8) -> impl Iterator<Item = Element> {
    assignment
        .all("TimephasedData")
        .filter(move |data| data.integer("Type").ok() == Some(Some(kind)))
}
