//! Chooses the one task that each task is said to wait for.
//!
//! With maximal lags, tasks can hold each other. So the choices grow outwards from the tasks that
//! wait for none, and a task takes a later choice only when no first choice is left to take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::holds::{Hold, Holds};
use super::users::held;
use crate::model::{Project, Schedule, TaskId};

pub(super) fn drivers(
    project: &Project,
    schedule: &Schedule,
    holds: &Holds,
) -> Vec<Option<TaskId>> {
    let mut followers = vec![Vec::new(); project.tasks().len()];
    let mut open = BinaryHeap::new();
    for task in project.task_ids() {
        for (rank, choice) in choices(project, schedule, holds, task).into_iter().enumerate() {
            match choice {
                Some(driver) => followers[driver.index()].push(Reverse((rank, task, choice))),
                None => open.push(Reverse((rank, task, None))),
            }
        }
    }
    // A ring that nothing else holds begins at its earliest task.
    let mut by_start = Vec::from_iter(project.task_ids());
    by_start.sort_by_key(|&task| schedule.start(task));
    let mut ring_starts = by_start.into_iter().map(|task| Reverse((0, task, None)));
    let mut drivers = vec![None; followers.len()];
    while let Some(Reverse((_, task, driver))) = open.pop().or_else(|| ring_starts.next()) {
        drivers[task.index()].get_or_insert(driver);
        open.extend(followers[task.index()].drain(..));
    }
    drivers.into_iter().map(Option::flatten).collect()
}

/// What `task` could be said to wait for, the best first. `None` is a date or a capacity.
fn choices(
    project: &Project,
    schedule: &Schedule,
    holds: &Holds,
    task: TaskId,
) -> Vec<Option<TaskId>> {
    let (start, holds) = (schedule.start(task), holds.before_break(task).unwrap_or(holds.of(task)));
    if start == 0 || holds.is_empty() || holds.contains(&Hold::FixedStart) {
        return vec![None];
    }
    let choice = |hold: &Hold| match *hold {
        Hold::Link { ref tasks, .. } => (0, tasks.first().copied()),
        Hold::Setup { task, .. } => (2, task),
        // Of the holders that make room, the largest is the least likely to have float.
        Hold::Resource { resource, at, ref tasks, .. } => {
            let leaving = tasks.iter().copied().take_while(|&it| schedule.finish(it) == at + 1);
            let units = |&it: &TaskId| held(project, schedule, it).find(|it| it.0 == resource);
            let largest = leaving.min_by_key(|it| Reverse(units(it)));
            (if largest.is_some() { 3 } else { 4 }, largest)
        }
        _ => (1, None),
    };
    let mut choices = Vec::from_iter(holds.iter().map(choice));
    choices.sort_by_key(|choice| choice.0);
    choices.into_iter().map(|choice| choice.1).collect()
}
