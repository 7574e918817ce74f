//! Slides each task earlier until a link, a date or a resource holds it.
//!
//! Engines that run backwards in time leave tasks as late as they can be, which is just as short
//! but not what a planner expects. Tasks go in order of their starts, each sliding over the load of
//! those before it. The others start no earlier than it did, so it meets none that it did not meet
//! before, and moving left breaks no link that leaves it.
//!
//! No task passes another on a machine, so every setup stays what it was. Where the squares of a
//! load have a price, a task slides only over times without load, and only if it pauses no longer.

use crate::model::{Feature, Time, Units};
use crate::problem::{COSTS, Problem, Shortage};
use crate::scope::Scope;

/// A shortage is a load like any other, and an earlier start gives an earlier finish. Waiting
/// and peaks are the caller's concern, which states them as heads and capacities.
pub(super) const SCOPE: Scope = Scope::exact_for(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::Lags,
    Feature::NegativeOffsets,
    Feature::Periods,
    Feature::Breaks,
    Feature::Setups,
])
.and(&COSTS);

/// Negative lags can free a task that was already passed, so there may be several sweeps.
const MOST_SWEEPS: usize = 8;
/// The steps of load that may be visited for each task and demand, and besides.
const WORK_AN_ITEM: usize = 100;
const SPARE_WORK: usize = 10_000_000;
/// Making room for a step moves this many later ones in the time of one visit.
const STEPS_MOVED_AT_ONCE: usize = 4;

/// Shifts a valid schedule. On a huge project it may leave the later tasks where they are.
pub(super) fn left_shift(problem: &Problem, starts: &mut [Time]) {
    let mut work = SPARE_WORK + WORK_AN_ITEM * (problem.len() + problem.demands.total());
    for _ in 0..if problem.is_plain() { 1 } else { MOST_SWEEPS } {
        if sweep(problem, starts, &mut work) != Some(true) {
            break;
        }
    }
}

/// Whether any task moved, or `None` if the work ran out.
fn sweep(problem: &Problem, starts: &mut [Time], work: &mut usize) -> Option<bool> {
    let mut order: Vec<usize> = (0..problem.len()).collect();
    order.sort_by_key(|&task| starts[task]);
    *work = work.checked_sub(25 * problem.len() + problem.successors.total() / 8)?;
    // By resource, each moment at which the load changes, and the load from then on.
    let end = problem.makespan(starts, problem.modes.shortest());
    let mut loads: Vec<_> = problem.shortages.iter().map(|row| as_steps(row, end)).collect();
    let mut is_squared = vec![false; loads.len()];
    problem.costs.levels().flat_map(|level| &level.squares).for_each(|it| is_squared[it.0] = true);
    // By resource, the last task so far and its finish.
    let mut last_users = vec![(None, 0); loads.len()];
    let mut moved = false;
    for task in order {
        let mut start = problem.start_allowed(task, problem.heads[task], starts);
        for held in &problem.demands[task] {
            let resource = held.resource as usize;
            let (steps, (before, free)) = (&loads[resource], last_users[resource]);
            if problem.setups.table(resource).is_some() {
                let setup = problem.setups.time(resource, before, task);
                start = start.max(problem.setups.ready(resource, free, setup));
            }
            let room =
                if is_squared[resource] { 0 } else { problem.capacities[resource] - held.units };
            let (mut at, mut since) =
                (steps.partition_point(|step| step.0 < starts[task]), starts[task]);
            while since > start && steps[at - 1].1 <= room {
                at -= 1;
                since = steps[at].0;
                *work = work.checked_sub(1)?;
            }
            start = start.max(since);
        }
        let timing = problem.timing(task);
        let mut start = timing.next_start(start);
        let length = |start| timing.finish(start) - start;
        if problem.demands[task].iter().any(|held| is_squared[held.resource as usize])
            && length(start) > length(starts[task])
        {
            start = starts[task];
        }
        let finish = timing.finish(start);
        moved |= start < starts[task];
        starts[task] = start;
        for held in &problem.demands[task] {
            let steps = &mut loads[held.resource as usize];
            let first = step_at(steps, start);
            let last = step_at(steps, finish);
            last_users[held.resource as usize] = (Some(task), finish);
            steps[first..last].iter_mut().for_each(|step| step.1 += held.units);
            *work = work.checked_sub(last - first + (steps.len() - last) / STEPS_MOVED_AT_ONCE)?;
        }
    }
    Some(moved)
}

/// The shortages that begin before `end`, as steps of load.
fn as_steps(shortages: &[Shortage], end: Time) -> Vec<(Time, Units)> {
    let mut steps = vec![(0, 0)];
    for shortage in shortages.iter().take_while(|shortage| shortage.from < end) {
        steps.pop_if(|last| last.0 == shortage.from);
        steps.extend([(shortage.from, shortage.missing), (shortage.to, 0)]);
    }
    steps
}

/// The index of the step that begins at `time`, which is added if need be.
fn step_at(steps: &mut Vec<(Time, Units)>, time: Time) -> usize {
    let at = steps.partition_point(|step| step.0 < time);
    if steps.get(at).is_none_or(|step| step.0 > time) {
        steps.insert(at, (time, steps[at - 1].1));
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{dated_project, general_project, optimum, plain_project, prepare};
    use crate::verify;

    #[test]
    fn the_result_is_valid_and_no_task_can_start_a_moment_earlier() {
        for project in (0..800)
            .flat_map(|seed| [plain_project(seed), general_project(seed), dated_project(seed)])
        {
            let (Some(prepared), Some(best)) = (prepare(&project), optimum(&project)) else {
                continue;
            };
            let (problem, mut starts) = (&prepared.problem, prepared.starts(&best));
            if !problem.is_anchored() {
                starts.iter_mut().for_each(|start| *start += 5);
            }
            left_shift(problem, &mut starts);
            let valid = |starts: &[Time]| {
                verify(
                    &project,
                    &prepared
                        .schedule(&project, starts, prepared.problem.modes.shortest())
                        .unwrap(),
                )
                .is_ok()
            };
            assert!(valid(&starts), "{project:?}");
            for task in (0..problem.len()).filter(|_| problem.acyclic) {
                let mut earlier = starts.clone();
                earlier[task] -= 1;
                assert!(!valid(&earlier), "{task} {starts:?} {project:?}");
            }
        }
    }
}
