//! Phrases that several commands share, in the units of the file.

use chainspan_core::{Cause, Schedule, Time, Violation};
use chainspan_io::{Plan, TimeUnit, escape_for_terminal};

use crate::terminal::{counted, decimal};

/// A moment of the project as a number in the file's unit.
pub(super) fn time(plan: &Plan, time: Time) -> String {
    decimal(plan.working_time(time))
}

/// A length of time from the project's start, with its unit, if the file names one.
pub(super) fn length(plan: &Plan, length: Time) -> String {
    let number = time(plan, length);
    match plan.time_scale().unit().map(TimeUnit::name) {
        None => number,
        Some(unit) if number == "1" => format!("1 {}", unit.trim_end_matches('s')),
        Some(unit) => format!("{number} {unit}"),
    }
}

/// A plan's name, if it has one, and its size.
pub(super) fn project(plan: &Plan) -> String {
    let (task, resource) =
        if plan.is_shop() { ("operation", "machine") } else { ("task", "resource") };
    let tasks = counted(plan.tasks().len(), task);
    let resources = counted(plan.project().resources().len(), resource);
    match plan.instance().or(plan.title()) {
        Some(name) => format!("{} ({tasks}, {resources})", escape_for_terminal(name)),
        None => format!("{tasks}, {resources}"),
    }
}

pub(super) fn cause(plan: &Plan, cause: &Cause) -> String {
    escape_for_terminal(&plan.describe_cause(cause)).into_owned()
}

pub(super) fn violation(plan: &Plan, violation: &Violation) -> String {
    escape_for_terminal(&plan.describe_violation(violation)).into_owned()
}

/// A sentence for each due date that `schedule` misses.
pub(super) fn misses(plan: &Plan, schedule: &Schedule) -> Vec<String> {
    let describe = |missed| escape_for_terminal(&plan.describe_miss(missed)).into_owned();
    plan.missed_due_dates(schedule).iter().map(describe).collect()
}
