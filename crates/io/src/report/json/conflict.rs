//! The `conflict` of schedule JSON: the cause of infeasibility, for programs.

use chainspan_core::{Cause, Conflict, Date, ResourceId, TaskId};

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
        Cause::Exhausted => ("exhausted", &[], &[]),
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
