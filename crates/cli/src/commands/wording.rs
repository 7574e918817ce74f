//! Phrases that several commands share, in the units of the file.

use chainspan_core::{Cause, Outcome, Schedule, Time, Violation};
use chainspan_io::{DateTime, Plan, TimeUnit, escape_for_terminal};

use crate::terminal::{counted, decimal};

/// A moment of the project as a number in the file's unit.
pub(super) fn time(plan: &Plan, time: Time) -> String {
    decimal(plan.working_time(time))
}

/// The date of a finish, or its time in a plan without dates.
pub(super) fn finish(plan: &Plan, at: Time) -> String {
    plan.finish_date(at).map_or_else(|| time(plan, at), DateTime::minute_string)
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
    let (tasks, all) = (plan.tasks().len(), plan.project().resources());
    let budgets = all.iter().filter(|resource| resource.is_budget()).count();
    let (tasks, mut resources) = match plan.is_shop() {
        true => (counted(tasks, "operation"), counted(plan.machines().len(), "machine")),
        false => (counted(tasks, "task"), counted(all.len() - budgets, "resource")),
    };
    if budgets > 0 {
        resources += &format!(", {}", counted(budgets, "budget"));
    }
    match plan.instance().or(plan.title()) {
        Some(name) => format!("{} ({tasks}, {resources})", escape_for_terminal(name)),
        None => format!("{tasks}, {resources}"),
    }
}

pub(super) fn cause(plan: &Plan, cause: &Cause) -> String {
    escape_for_terminal(&plan.describe_cause(cause)).into_owned()
}

/// Labelled lines on why there is no schedule, and on the date that can be met.
pub(super) fn infeasibility(plan: &Plan, cause: &Cause) -> Vec<(&'static str, String)> {
    let lines = plan.describe_infeasibility(cause).into_iter();
    lines.map(|(label, text)| (label, escape_for_terminal(&text).into_owned())).collect()
}

/// A line for each task that keeps a date from being met.
pub(super) fn conflicting_tasks(plan: &Plan, outcome: &Outcome) -> String {
    let Outcome::Infeasible(cause) = outcome else { return String::new() };
    let lines = plan.describe_conflicting_tasks(cause).into_iter();
    lines.map(|line| escape_for_terminal(&line).into_owned() + "\n").collect()
}

pub(super) fn violation(plan: &Plan, violation: &Violation) -> String {
    escape_for_terminal(&plan.describe_violation(violation)).into_owned()
}

/// A phrase for each budget, such as `35 of 40 (money)`.
pub(super) fn spending(plan: &Plan, schedule: &Schedule) -> Vec<String> {
    let phrase = |(budget, amounts)| format!("{amounts} ({})", escape_for_terminal(budget));
    plan.describe_spending(schedule).into_iter().map(phrase).collect()
}

/// A sentence for each due date that `schedule` misses.
pub(super) fn misses(plan: &Plan, schedule: &Schedule) -> Vec<String> {
    let describe = |missed| escape_for_terminal(&plan.describe_miss(missed)).into_owned();
    plan.missed_due_dates(schedule).iter().map(describe).collect()
}

/// Labelled lines on the resources that several projects share.
pub(super) fn sharing(plan: &Plan) -> impl Iterator<Item = (&'static str, String)> {
    let phrases = plan.describe_sharing().into_iter();
    phrases.map(|phrase| ("Shared", escape_for_terminal(&phrase).into_owned()))
}

/// Labels the descriptions of an objective's levels.
pub(super) fn levels(levels: Vec<String>) -> impl Iterator<Item = (&'static str, String)> {
    let labels = std::iter::once("Cost").chain(std::iter::repeat("Then"));
    labels.zip(levels.into_iter().map(|text| escape_for_terminal(&text).into_owned()))
}

/// A labelled line for each of the reader's notes.
pub(super) fn notes(plan: &Plan) -> impl Iterator<Item = (&'static str, String)> {
    plan.notes().iter().map(|note| ("Note", escape_for_terminal(note).into_owned()))
}
