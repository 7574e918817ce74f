//! The `conflict` of schedule JSON: the cause of infeasibility, for programs.

use chainspan_core::{Cause, Conflict, Date, EarliestFinish, ResourceId, TaskId};

use crate::formats::json::output::{Json, Ratio};
use crate::plan::{Plan, link_code};

pub(super) fn write(json: &mut Json, plan: &Plan, cause: &Cause) {
    let (kind, tasks, resources): (_, &[TaskId], &[ResourceId]) = match cause {
        Cause::Cycle(tasks) => ("cycle", tasks, &[]),
        Cause::ExcessDemand { task, resource, .. } => ("excess-demand", &[*task], &[*resource]),
        Cause::FixedTooEarly { task, .. } => ("fixed-too-early", &[*task], &[]),
        Cause::DeadlineTooEarly { task, .. } => ("deadline-too-early", &[*task], &[]),
        Cause::Conflict(conflict) => ("conflict", conflict.tasks(), conflict.resources()),
        Cause::NoUsableMode { task, .. } => ("no-usable-mode", &[*task], &[]),
        Cause::BudgetTooSmall { resource, .. } => ("budget-too-small", &[], &[*resource]),
        Cause::Exhausted | Cause::DatesTooEarly { .. } => ("exhausted", &[], &[]),
        _ => ("other", &[], &[]),
    };
    let names = Vec::from_iter(resources.iter().map(|&id| plan.project.resource(id).name()));
    json.field("kind", kind);
    json.key("tasks").list(tasks, |json, &task| json.value(plan.id(task)));
    json.optional("resource", names.first().filter(|_| names.len() == 1));
    if let Cause::Conflict(conflict) = cause {
        json.field("resources", names);
        rules(json, plan, conflict);
    }
}

/// The keys beside the conflict that say which dates can be met.
pub(super) fn earliest_finishes(json: &mut Json, plan: &Plan, cause: &Cause) {
    let figures = |json: &mut Json, finish: &EarliestFinish| {
        json.optional("task", finish.task().map(|task| plan.id(task)));
        json.field("time", Ratio::moment(plan, finish.time()));
        json.optional("date", plan.finish_date(finish.time()).map(|date| date.to_string()));
        json.field("lower_bound", Ratio::moment(plan, finish.lower_bound()));
        json.field("proved", finish.is_proved());
    };
    let all = cause.earliest_finishes().iter();
    if let Some(whole) = all.clone().find(|finish| finish.task().is_none()) {
        json.key("earliest_finish").object(|json| {
            figures(json, whole);
            json.field("keeps_deadlines", whole.keeps_deadlines());
        });
    }
    json.any_objects("earliest_task_finishes", all.filter(|it| it.task().is_some()), figures);
}

/// What the tasks of `conflict` cannot all meet.
fn rules(json: &mut Json, plan: &Plan, conflict: &Conflict) {
    json.key("links").objects(conflict.links(), |json, link| {
        json.field("from", plan.id(link.predecessor()));
        json.field("to", plan.id(link.successor()));
        json.field("type", link_code(link.kind()));
        json.field("lag", Ratio(link.lag(), plan.time_scale.ticks));
    });
    json.key("dates").objects(conflict.dates(), |json, &(task, kind, time)| {
        // The date's key in project JSON.
        let (key, date) = match kind {
            Date::Release => ("release", plan.start_date(time)),
            Date::FixedStart => ("fixed_start", plan.start_date(time)),
            Date::Deadline => ("deadline", plan.finish_date(time)),
            Date::FinishBy => ("finish_by", plan.finish_date(time)),
            _ => ("other", plan.start_date(time)),
        };
        json.field("task", plan.id(task));
        json.field("key", key);
        json.field("time", Ratio::moment(plan, time));
        json.optional("date", date.map(|date| date.to_string()));
    });
    json.field("breaks", conflict.needs_breaks());
    json.field("minimal", conflict.is_minimal());
}
