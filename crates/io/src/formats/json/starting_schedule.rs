//! Reads an earlier result as a start for the search, though the plan may have changed since.

use std::collections::HashSet;

use chainspan_core::{PartialSchedule, StartingSchedule, TaskId, Time, verify};

use super::node::Node;
use super::schedule_read::{entries_in_order, runs_on, whole, with_list};
use super::tree::Value;
use crate::basics::{Error, and_more, quoted};
use crate::plan::Plan;

/// A schedule that is not whole and valid for the plan is a partial one, with what still applies.
/// Starts without ids are no earlier result, so those stay whole, for the solver to judge.
pub(crate) fn read_starting_schedule(plan: &Plan, bytes: &[u8]) -> Result<StartingSchedule, Error> {
    with_list(plan, bytes, |list| {
        let entries = entries_in_order(plan, list, true)?;
        let has_ids = list.items()?.any(|entry| entry.get("id").is_some());
        if let Ok(schedule) = whole(plan, list, &entries)
            && (!has_ids || verify(&plan.project, &schedule).is_ok())
        {
            return Ok(StartingSchedule::Whole(schedule));
        }
        let mut partial = PartialSchedule::new();
        for (task, entry) in plan.tasks().zip(entries) {
            let Some(entry) = entry else { continue };
            let last = entry.items_of("stretches")?.last().unwrap_or(entry);
            partial.start(task, nearest_start(plan, last)?);
            if let Some(mode) = same_mode(plan, task, entry)? {
                partial.mode(task, mode);
            }
        }
        Ok(StartingSchedule::Partial(partial))
    })
}

/// What [`read_starting_schedule`] has to leave out or give up, if anything.
pub(crate) fn describe_outdated(plan: &Plan, bytes: &[u8]) -> Option<String> {
    const NAMED: usize = 3;
    let faults = with_list(plan, bytes, |list| {
        let known: HashSet<&str> = plan.tasks().map(|task| plan.id(task)).collect();
        let ids = list.items()?.filter_map(|entry| entry.get("id")?.id().ok());
        let gone = Vec::from_iter(ids.filter(|id| !known.contains(&**id)).map(|id| quoted(&id)));
        let (named, others) = gone.split_at(gone.len().min(NAMED));
        let gone = (!gone.is_empty()).then(|| {
            format!(
                "tasks that the plan no longer has are left out: {}",
                and_more(named, others.len())
            )
        });
        let entries = entries_in_order(plan, list, true)?;
        let broken = match whole(plan, list, &entries) {
            _ if entries.iter().any(Option::is_none) => None,
            Ok(schedule) => {
                verify(&plan.project, &schedule).err().map(|it| plan.describe_violation(&it))
            }
            Err(_) if leaves_a_mode_open(plan, &entries) => None,
            Err(error) => Some(error.message().to_owned()),
        };
        let broken =
            broken.map(|why| format!("it only guides the search, since it no longer fits: {why}"));
        Ok(Vec::from_iter(gone.into_iter().chain(broken)))
    });
    faults.ok().filter(|faults| !faults.is_empty()).map(|faults| faults.join("; "))
}

fn leaves_a_mode_open(plan: &Plan, entries: &[Option<Node>]) -> bool {
    let names_mode = |entry: Node| ["mode", "machine"].iter().any(|key| entry.get(key).is_some());
    let is_open = |(task, entry): (TaskId, &Option<Node>)| {
        plan.project.task(task).modes().len() > 1 && !entry.is_some_and(names_mode)
    };
    plan.tasks().zip(entries).any(is_open)
}

/// A date counts for more than a number, since the project's start may have moved.
fn nearest_start(plan: &Plan, entry: Node) -> Result<Time, Error> {
    let number = match entry.value {
        Value::Number(number) => *number,
        _ => entry.required("start")?.number()?,
    };
    let date = entry.get("start_date").and_then(|date| date.text().ok()?.parse().ok());
    let (scale, axis) = (plan.time_scale, &plan.calendar);
    let in_ticks = |units: f64| (units * scale.ticks as f64).round() as Time;
    Ok(match plan.start.zip(date) {
        Some((start, date)) => {
            in_ticks(axis.work_between(start, date) as f64 / scale.unit_length(axis) as f64)
        }
        None => plan.moment(number, None).unwrap_or(in_ticks(number)),
    })
}

/// The mode that the entry means, if the task still has it. Its number may have changed with the
/// resources, so a name or a machine comes first.
fn same_mode(plan: &Plan, task: TaskId, entry: Node) -> Result<Option<usize>, Error> {
    let [name, machine] =
        ["mode_name", "machine"].map(|key| entry.get(key).map(Node::text).transpose());
    let (name, machine) = (name?, machine?.filter(|_| !plan.machines.is_empty()));
    let number = entry.get("mode").map(Node::number).transpose()?;
    let named =
        |mode: usize| plan.row(task).and_then(|row| row.modes.get(mode)).map(|it| &*it.name);
    let fitting = Vec::from_iter((0..plan.project.task(task).modes().len()).filter(|&mode| {
        name.is_none_or(|name| named(mode) == Some(name))
            && machine.is_none_or(|machine| runs_on(plan, task, mode, machine))
    }));
    Ok(match fitting[..] {
        [only] => Some(only),
        _ => fitting.into_iter().find(|&mode| number == Some(mode as f64 + 1.0)),
    })
}
