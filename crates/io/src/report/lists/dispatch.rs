//! What each resource does, in order of time.

use std::collections::HashSet;

use chainspan_core::{Activity, Changeover, ResourceId, Schedule, TaskId, Time};

use super::{description, moment, with_unit};
use crate::formats::listing::{Listing, Looks, Value};
use crate::plan::Plan;
use crate::report::span::Span;

/// A task on a resource, or the setup before it.
struct Entry {
    resource: ResourceId,
    task: TaskId,
    span: Span,
    work: Time,
    activity: String,
    units: f64,
    /// The other resources that it holds.
    others: String,
}

/// The rows of all resources, in the plan's order of those. The first column names the resource.
pub(super) fn listing(plan: &Plan, schedule: &Schedule) -> Listing {
    let setups = plan.project.changeovers(schedule);
    let mut entries = Vec::from_iter(setups.iter().filter_map(|setup| of_setup(plan, setup)));
    entries.extend(plan.tasks().flat_map(|task| of_task(plan, schedule, task)));
    entries.sort_by_key(|entry| (entry.resource, entry.span.start, entry.span.finish));
    let (orders, duration) = (orders_of_tasks(plan, schedule), with_unit("Duration", plan));
    let row = |entry: Entry| {
        let Entry { resource, task, span, work, activity, units, others } = entry;
        let ((order, name), (from, to)) = (&orders[task.index()], span.dates.unzip());
        let family = plan.project.task(task).family();
        vec![
            plan.project.resource(resource).name().into(),
            moment(plan, span.start, from),
            moment(plan, span.finish, to),
            Value::Number(plan.time_scale.to_units(work)),
            order.as_str().into(),
            description(order, name).into(),
            plan.shown_id(task).into(),
            Value::Text(activity),
            family.map_or("", |family| &plan.project.families()[family.index()]).into(),
            Value::Number(units),
            Value::Text(others),
        ]
    };
    let header = [
        "Resource",
        "Start",
        "Finish",
        &duration,
        "Order",
        "Description",
        "Task",
        "Activity",
        "Family",
        "Units",
        "With",
    ];
    Listing::new("Dispatch", &header, entries.into_iter().map(row).collect())
}

/// A listing for each resource in `all`, without the columns that say nothing of it.
pub(super) fn by_resource(all: Listing) -> Vec<Listing> {
    let own = |rows: &[Vec<Value>]| {
        let is_usual = |column: usize, value: &Value| {
            *value == Value::EMPTY || all.header[column] == "Units" && *value == Value::Number(1.0)
        };
        let says = |&column: &usize| !rows.iter().all(|row| is_usual(column, &row[column]));
        let kept = Vec::from_iter((1..all.header.len()).filter(says));
        Listing {
            title: rows[0][0].text(),
            header: kept.iter().map(|&column| all.header[column].clone()).collect(),
            rows: rows.iter().map(|row| kept.iter().map(|&it| row[it].clone()).collect()).collect(),
            looks: Looks::default(),
        }
    };
    let each = Vec::from_iter(all.rows.chunk_by(|one, other| one[0] == other[0]).map(own));
    if each.is_empty() { vec![all] } else { each }
}

fn of_task(plan: &Plan, schedule: &Schedule, task: TaskId) -> Vec<Entry> {
    let mut held = plan.assignments(schedule, task);
    held.retain(|&(resource, units)| units > 0 && !plan.project.resource(resource).is_budget());
    let span = Span::of(plan, schedule, task);
    let begun = plan.row(task).filter(|row| row.has_begun());
    let work = begun.map_or(plan.mode(schedule, task).duration(), |row| row.duration);
    let entry = |&(resource, units): &(ResourceId, u32)| {
        let others = held.iter().filter(|other| other.0 != resource);
        let others = Vec::from_iter(others.map(|other| plan.project.resource(other.0).name()));
        let activity = description(plan.id(task), plan.project.task(task).name()).to_owned();
        let (units, others) = (plan.amount(units), others.join(", "));
        Entry { resource, task, span, work, activity, units, others }
    };
    held.iter().map(entry).collect()
}

fn of_setup(plan: &Plan, setup: &Changeover) -> Option<Entry> {
    let (project, resource, times) = (&plan.project, setup.resource(), setup.earliest());
    let family = |task| project.task(task).family();
    let initial = || project.resource(resource).setups()?.initial();
    let [from, to] = [setup.previous().map_or_else(initial, family), family(setup.task())]
        .map(|family| family.map_or("", |family| &project.families()[family.index()]));
    Some(Entry {
        resource,
        task: plan.owner(setup.task())?,
        span: Span::between(plan, times.start, times.end),
        work: setup.time(),
        activity: format!("Changeover from {from} to {to}"),
        units: 1.0,
        others: String::new(),
    })
}

/// The id and the name of each task's order: the nearest summary with a due date, or else the
/// outermost. Outside summaries, it is the job in a shop, or the task itself if that is due.
fn orders_of_tasks<'a>(plan: &'a Plan, schedule: &Schedule) -> Vec<(String, &'a str)> {
    let job = |task| plan.operation(task).map(|it| (it.job() + 1).to_string()).unwrap_or_default();
    let mut orders = Vec::from_iter(plan.tasks().map(|task| (job(task), "")));
    let dated: HashSet<Activity> =
        plan.due_dates(schedule).iter().map(|it| it.activity()).collect();
    for task in plan.tasks().filter(|&task| dated.contains(&task.into()) && !plan.is_shop()) {
        orders[task.index()].0 = plan.shown_id(task).to_owned();
    }
    for (summary, group) in plan.summaries.iter().zip(plan.project.group_ids()) {
        if summary.depth == 0 || dated.contains(&group.into()) {
            orders[summary.tasks()].fill((summary.shown_id().to_owned(), &summary.name));
        }
    }
    orders
}
