//! A row for each order.

use std::collections::HashSet;

use chainspan_core::{Activity, Schedule};

use super::{description, moment, with_unit};
use crate::formats::listing::{Listing, Value};
use crate::plan::{DueDate, Plan};
use crate::report::span::Span;

pub(super) const LATE: &str = "late";

pub(super) fn listing(plan: &Plan, schedule: &Schedule) -> Listing {
    let spans = plan.summary_spans(schedule);
    let of_summary = |at: usize| Span::of_summary(plan, schedule, &plan.summaries[at], spans[at]);
    let row = |id: &str, name: &str, Span { start, finish, dates }, due: Option<&DueDate>| {
        let (from, to) = Option::unzip(dates);
        let mut row = vec![id.into(), description(id, name).into(), moment(plan, start, from)];
        row.push(due.map_or(Value::EMPTY, |due| moment(plan, due.due(), due.due_date())));
        row.push(moment(plan, finish, to));
        row.extend(due.map_or([Value::EMPTY; 3], |due| verdict(plan, due)));
        row
    };
    // Each row comes with its first task, which gives the file's order.
    let (mut rows, mut dated) = (Vec::new(), HashSet::new());
    for due in plan.due_dates(schedule) {
        let (first, id, span) = match due.activity() {
            Activity::Task(task) => {
                (task.index(), plan.shown_id(task), Span::of(plan, schedule, task))
            }
            Activity::Group(group) if let Some(summary) = plan.summaries.get(group.index()) => {
                dated.insert(group.index());
                (summary.tasks.start, summary.shown_id(), of_summary(group.index()))
            }
            other => {
                let times = plan.project.span(other, schedule);
                (usize::MAX, due.id(), Span::between(plan, times.start, times.end))
            }
        };
        rows.push((first, row(id, due.name(), span, Some(&due))));
    }
    for (at, summary) in plan.summaries.iter().enumerate() {
        if summary.depth == 0 && !dated.contains(&at) {
            rows.push((
                summary.tasks.start,
                row(summary.shown_id(), &summary.name, of_summary(at), None),
            ));
        }
    }
    rows.sort_by_key(|row| row.0);
    let lateness = with_unit("Lateness", plan);
    let header = ["Order", "Description", "Start", "Due", "Finish", &lateness, "Status", "Weight"];
    Listing::new("Orders", &header, rows.into_iter().map(|row| row.1).collect())
}

/// Lateness, status and weight. Lateness is as the other results count it.
fn verdict(plan: &Plan, due: &DueDate) -> [Value; 3] {
    let lateness = match plan.project.objective() {
        [] => plan.working_time(due.finish()) - plan.working_time(due.due()),
        _ => due.lateness(),
    };
    let status = if due.finish() > due.due() { LATE } else { "on time" };
    [Value::Number(lateness.max(0.0)), status.into(), Value::Number(due.weight())]
}
