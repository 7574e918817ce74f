//! Picks a good schedule among the cheapest.
//!
//! One far-off fixed task can set the makespan, and any order of the rest is then just as short.
//! So a small effort goes to finishing the tasks of the highest priority early, then those of the
//! next, and so on. Within one priority, the sum of the finishes counts. A task that floats late
//! gains nothing by finishing early, so it gives way to all.
//!
//! An objective may leave the makespan open. That then counts before the lowest priority.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use crate::heuristics::descent;
use crate::model::{Feature, Features, Project, Time};
use crate::problem::{Prepared, Problem};
use crate::ranking::{Charge, Criterion, Ranking};

/// With any of these, a project is taken for a real plan, and its ties are broken unless the
/// caller says otherwise.
pub(super) const WORTH_BREAKING: Features = Features::of(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::DueDates,
    Feature::Periods,
    Feature::Breaks,
    Feature::Priorities,
    Feature::LateFloats,
    Feature::FinishBy,
    Feature::Objective,
]);

/// The effort is a fifth of the search's, within the limits below.
const PARTS_OF_THE_SEARCH: u64 = 5;
/// Enough to settle a small plan, and to try a large one some hundreds of times.
const LEAST_TICKS: u64 = 5_000_000;
const LEAST_TICKS_A_TASK: u64 = 15_000;
/// About a fifth of a second: too little to be noticed.
const MOST_TICKS: u64 = 200_000_000;
/// The search leaves a twentieth of a short time limit.
const PARTS_OF_THE_LIMIT: u32 = 20;

/// The time that the search should leave of `limit`.
pub(super) fn time_needed(limit: Duration) -> Duration {
    (limit / PARTS_OF_THE_LIMIT).min(Duration::from_nanos(MOST_TICKS))
}

/// Improves `starts` without raising their cost, within the rules of `problem`, which is the
/// `prepared` one or a stricter. The search for them took `searched` ticks.
pub(super) fn improve(
    project: &Project,
    prepared: &Prepared,
    problem: &Problem,
    starts: &mut [Time],
    searched: u64,
    interrupted: &mut dyn FnMut() -> bool,
) {
    let mut by_priority = BTreeMap::<_, Vec<Charge>>::new();
    let tasks = prepared.originals.iter().enumerate();
    for (task, &id) in tasks.filter(|&(_, &id)| !project.task(id).floats_late()) {
        let level = by_priority.entry(Reverse(project.task(id).priority())).or_default();
        level.push(Charge { task, due: 0, weight: 1 });
    }
    let mut levels = Vec::from_iter(by_priority.into_values().map(Criterion::Tardiness));
    let choice = problem.modes.shortest();
    if problem.minimises_makespan() {
        levels.insert(0, Criterion::Makespan { floor: problem.makespan(starts, choice) });
    } else {
        levels.insert(levels.len().saturating_sub(1), Criterion::Makespan { floor: 0 });
        levels.insert(0, Criterion::Cost { floor: problem.cost(starts, choice).unwrap_or(0) });
    }
    let ranking = Ranking::new(levels, 1);
    let least = LEAST_TICKS + LEAST_TICKS_A_TASK * starts.len() as u64;
    let mut ticks_left = (searched / PARTS_OF_THE_SEARCH).max(least).min(MOST_TICKS);
    descent::improve(problem, starts, &ranking, &mut |ticks| {
        ticks_left = ticks_left.saturating_sub(ticks);
        ticks_left == 0 || interrupted()
    });
}

#[cfg(test)]
mod tests {
    use crate::{Limits, Project, Schedule, Solver, Time};

    fn solved(project: &Project, break_ties: bool) -> Option<Schedule> {
        let mut solver = Solver::new().limits(Limits::default().threads(1)).break_ties(break_ties);
        solver.solve(project).unwrap().schedule().cloned()
    }

    /// Tasks of these durations and priorities for one crew, and a handover that ends it all.
    fn starts(tasks: &[(Time, i32)]) -> Vec<Time> {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 1);
        for &(duration, priority) in tasks {
            let task = plan.task("work", duration, &[(crew, 1)]);
            plan.priority(task, priority);
        }
        let handover = plan.task("handover", 2, &[]);
        plan.fix_start(handover, 100);
        let outcome = crate::solve(&plan.build().unwrap(), &Limits::default());
        assert_eq!((outcome.is_optimal(), outcome.makespan()), (true, Some(102)));
        outcome.schedule().unwrap().starts()[..tasks.len()].to_vec()
    }

    #[test]
    fn higher_priorities_go_first_and_then_the_shorter_tasks() {
        assert_eq!(starts(&[(9, 0), (1, 0), (4, 0)]), [5, 0, 1]);
        assert_eq!(starts(&[(9, 5), (1, -1), (4, 0), (2, 0)]), [0, 15, 11, 9]);
    }

    #[test]
    fn a_priority_never_lengthens_the_schedule() {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 1);
        let [pour, leak, sweep] = [2, 3, 1].map(|duration| plan.task("", duration, &[(crew, 1)]));
        let cure = plan.task("cure", 9, &[]);
        plan.precedes(pour, cure).priority(leak, 9);
        let schedule = solved(&plan.build().unwrap(), true).unwrap();
        assert_eq!([pour, leak, sweep].map(|task| schedule.start(task)), [0, 2, 5]);
    }

    #[cfg(feature = "all-engines")]
    #[test]
    fn breaking_ties_often_helps_and_never_harms() {
        let mut helped = 0;
        for project in (0..400).map(crate::testing::dated_project) {
            let score = |schedule: Schedule| {
                let level = |priority| {
                    project
                        .task_ids()
                        .filter(|&t| project.task(t).priority() == priority)
                        .map(|t| schedule.finish(t))
                        .sum::<Time>()
                };
                (schedule.makespan(), level(1), level(0))
            };
            let [with, without] = [true, false].map(|on| solved(&project, on).map(score));
            assert!(with <= without && with.map(|s| s.0) == without.map(|s| s.0), "{project:?}");
            helped += usize::from(with < without);
        }
        assert!(helped > 40, "{helped}");
    }
}
