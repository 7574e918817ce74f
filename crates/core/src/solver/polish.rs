//! Turns the best schedule into one that costs no more, and is better to work by.

use std::borrow::Cow;

use super::progress::Reporter;
use super::search::Request;
use super::{left_shift, ties};
use crate::model::{Cost, Feature, Project, Schedule, Time, Units, verify};
use crate::problem::{CostFunction, Prepared, Problem, Rows, Shortage, linked_as_in};

impl Request<'_> {
    /// Takes out idle time and breaks ties. The search for `schedule` took `searched` ticks.
    pub(super) fn polish(
        &self,
        project: &Project,
        prepared: Option<&Prepared>,
        schedule: &mut Schedule,
        searched: u64,
        reporter: &mut Reporter,
    ) {
        take_out_idle_time(project, prepared, schedule, |prepared, starts| {
            let breaks_ties = self.break_ties && self.deadline.reached().is_none();
            if breaks_ties {
                let problem = restrained(&prepared.problem, starts);
                ties::improve(project, prepared, &problem, starts, searched, &mut || {
                    reporter.repeat();
                    self.deadline.reached().is_some()
                });
            }
            breaks_ties
        });
    }
}

/// Slides the tasks earlier, and once more if `reorder` then says that it may have moved some.
pub(super) fn take_out_idle_time(
    project: &Project,
    prepared: Option<&Prepared>,
    schedule: &mut Schedule,
    reorder: impl FnOnce(&Prepared, &mut [Time]) -> bool,
) {
    let mut changed = schedule.clone();
    change_starts(project, prepared, &mut changed, |prepared, starts| {
        let slide = |starts: &mut [_]| {
            if left_shift::SCOPE.is_exact_for(prepared.problem.features) {
                left_shift::left_shift(&restrained(&prepared.problem, starts), starts);
            }
        };
        slide(starts);
        if reorder(prepared, starts) {
            slide(starts);
        }
    });
    // A starting schedule may lie past the horizon, where the problem prices nothing.
    if project.objective().is_empty() || costs_at_most(project, &changed, project.cost(schedule)) {
        *schedule = changed;
    }
}

/// Whether `schedule` is valid, keeps the caps of a stage, and costs no more than `cost`.
pub(super) fn costs_at_most(project: &Project, schedule: &Schedule, cost: Cost) -> bool {
    verify(project, schedule).is_ok() && project.cost(schedule) <= cost
}

/// `problem` with further rules that `starts` keep. Within them, moving a task earlier raises no
/// earliness, no distance from a planned start and no peak. Each task has one mode.
fn restrained<'a>(problem: &'a Problem, starts: &[Time]) -> Cow<'a, Problem> {
    let mut held = Cow::Borrowed(problem);
    let hold = |held: &mut Problem, task: usize, from: Time| {
        held.heads[task] = held.heads[task].max(from.min(starts[task]));
        held.features.add_if(true, Feature::Releases);
    };
    for level in problem.costs.levels() {
        level.planned.iter().for_each(|it| hold(held.to_mut(), it.task as usize, it.start));
        for order in level.orders.iter().filter(|order| order.earliness > 0) {
            let tasks = order.tasks.iter().map(|&task| task as usize);
            if let Some(last) = tasks.max_by_key(|&it| problem.timing(it).finish(starts[it])) {
                hold(held.to_mut(), last, order.due - problem.durations[last]);
            }
        }
        for &(resource, _) in level.peaks.iter().chain(&level.squares) {
            let peak = CostFunction { peaks: vec![(resource, 1)], ..CostFunction::default() };
            let peak = peak.value(problem, starts, problem.modes.shortest());
            lower_capacity(held.to_mut(), resource, peak as Units);
        }
    }
    held
}

/// Leaves `resource` no more than `most` units at any time.
fn lower_capacity(problem: &mut Problem, resource: usize, most: Units) {
    let spare = std::mem::replace(&mut problem.capacities[resource], most) - most;
    let mut shortages = Rows::default();
    for (at, row) in problem.shortages.iter().enumerate() {
        let spare = if at == resource { spare } else { 0 };
        let left = row.iter().filter(|it| it.missing > spare);
        shortages.push(left.map(|it| Shortage { missing: it.missing - spare, ..*it }));
    }
    problem.shortages = shortages;
}

/// Lets `change` move the tasks of a valid `schedule`, on a problem that has only its modes, and
/// links between tasks in place of those of groups. `prepared` is the project's, if that is at hand.
pub(super) fn change_starts(
    project: &Project,
    prepared: Option<&Prepared>,
    schedule: &mut Schedule,
    change: impl FnOnce(&Prepared, &mut [Time]),
) {
    let has_group_links = !project.group_links().is_empty();
    if let Some(own) = prepared.filter(|it| !it.problem.is_multi_mode() && !has_group_links) {
        if let Some(changed) = changed(project, own, schedule, change) {
            *schedule = changed;
        }
        return;
    }
    let single = match has_group_links {
        true => linked_as_in(project, schedule).map(|linked| linked.in_modes_of(schedule)),
        false => Some(project.in_modes_of(schedule)),
    };
    let moved = single.and_then(|single| {
        let changed = changed(&single, &Prepared::new(&single, &|| false).ok()?, schedule, change)?;
        schedule.moved(project, changed.starts().to_vec())
    });
    if let Some(moved) = moved {
        *schedule = moved;
    }
}

fn changed(
    project: &Project,
    prepared: &Prepared,
    schedule: &Schedule,
    change: impl FnOnce(&Prepared, &mut [Time]),
) -> Option<Schedule> {
    let mut starts = prepared.starts(schedule);
    change(prepared, &mut starts);
    prepared.schedule(project, &starts, prepared.problem.modes.shortest())
}
