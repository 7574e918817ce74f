//! The first schedule, by one pass in the order of urgency, or by several [`rules`] if there is an
//! objective or setups.

mod dispatch;
pub(crate) mod guided;
mod modes;
mod repair;
mod rules;

use crate::board::Board;
use crate::heuristics::{draft, generator};
use crate::model::Feature;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;

/// What the dispatcher honours, in a problem without rings.
const DISPATCHER: Scope =
    Scope::exact_for(&[Feature::Releases, Feature::Lags, Feature::NegativeOffsets]);

/// The work that is done even past the time limit.
const GRANTED_TICKS: u64 = 100_000_000;
/// The work after which the engines should have their turn instead.
const MOST_TICKS: u64 = 1_500_000_000;

/// Offers a schedule. It can fail only with budgets, or where a task can be too late: for a fixed
/// start or a deadline, or in a ring of links. It then gives up after about `most_ticks`, and says how many it
/// took.
pub(crate) fn first_schedule_within(problem: &Problem, board: &Board, most_ticks: u64) -> u64 {
    let mut ticks = 0;
    let Some(mut choice) = modes::first_choice(problem, &mut ticks) else { return ticks };
    if !generator::SCOPE.is_exact_for(problem.features) {
        if draft::SCOPE.is_exact_for(problem.features) {
            rules::offer_schedules(problem, board, &choice, &mut |more| {
                ticks += more;
                let is_enough = board.best_cost().is_some() && ticks > GRANTED_TICKS;
                is_enough || is_spent(board, ticks, most_ticks)
            });
        }
        return ticks;
    }
    let starts = if problem.acyclic && DISPATCHER.is_exact_for(problem.features) {
        Some(dispatch::dispatch(problem, &problem.tails))
    } else if problem.is_plain_but_for_modes() {
        modes::schedule(problem, &dispatch::dispatch(problem, &problem.tails), &mut choice)
    } else {
        repair::meet_deadlines(problem, &choice, &mut |more| {
            ticks += more;
            is_spent(board, ticks, most_ticks)
        })
    };
    if let Some(starts) = starts {
        board.offer(&starts, &choice, Source::Greedy);
    }
    ticks
}

/// Whether the search for a first schedule should end after `ticks`, even without one.
fn is_spent(board: &Board, ticks: u64, most_ticks: u64) -> bool {
    ticks > MOST_TICKS.min(most_ticks / 2)
        || (ticks > GRANTED_TICKS && board.limit_reached().is_some())
}

#[cfg(test)]
pub(crate) fn first_schedule(problem: &Problem, board: &Board) {
    first_schedule_within(problem, board, u64::MAX);
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use fastrand::Rng;

    use super::*;
    use crate::testing::{
        Mix, board_until, cheapest, dated_project, general_project, optimum, plain_project,
        prepare, priced_project, shop, sized_project,
    };
    use crate::{LinkKind, Project, Schedule, verify};

    /// The first schedule, verified, with the time limit already past.
    fn first(project: &Project) -> Option<Schedule> {
        let prepared = prepare(project)?;
        let board = board_until(&prepared.problem, Duration::ZERO);
        first_schedule(&prepared.problem, &board);
        let (starts, choice) = board.best()?;
        let schedule = prepared.schedule(project, &starts, &choice)?;
        assert_eq!(verify(project, &schedule), Ok(()), "{project:?}");
        Some(schedule)
    }

    /// Tasks with lags of both signs on `resources` resources. From a schedule of such a project,
    /// one task in twenty is fixed, or tied to its predecessor, with some slack.
    fn plan(seed: u64, count: usize, resources: usize, held: Option<(&Schedule, bool)>) -> Project {
        let (mut rng, mut plan, mut tasks) = (Rng::with_seed(seed), Project::builder(), Vec::new());
        let resources: Vec<_> = (0..resources).map(|_| plan.resource("r", 4)).collect();
        for index in 0..count {
            let chosen = rng.usize(1..resources.len());
            let demands = [rng.usize(..chosen), chosen].map(|at| (resources[at], rng.u32(1..=3)));
            let task = plan.task("t", rng.i64(1..=9), &demands);
            tasks.push(task);
            if index < 20 {
                continue;
            }
            let before = tasks[index - rng.usize(1..=20)];
            plan.link(before, task, LinkKind::FinishToStart, rng.i64(-6..=3));
            if let Some((schedule, fix)) = held.filter(|_| index % 20 == 0) {
                let (start, since) = (schedule.start(task), schedule.start(before));
                match fix {
                    true => plan.fix_start(task, 2 * start),
                    false => plan.link(task, before, LinkKind::StartToStart, since - start - 2),
                };
            }
        }
        plan.build().unwrap()
    }

    #[test]
    fn never_fails_without_fixed_starts_and_cycles() {
        for seed in 0..500 {
            assert!(first(&plain_project(seed)).is_some());
            assert!(first(&shop(seed, 6, 6, 3)).is_some());
            assert!(first(&sized_project(seed, 50, 1 << 46)).is_some());
        }
        for resources in [2, 30, 3_000] {
            assert!(first(&plan(1, 20_000, resources, None)).is_some());
        }
    }

    #[test]
    fn rarely_fails_on_a_small_project_that_has_a_schedule() {
        let projects = (0..4_000).map(general_project);
        let missed = projects.filter(|p| first(p).is_none() && optimum(p).is_some()).count();
        assert!(missed <= 4, "{missed}");
        let projects = (0..4_000).map(dated_project);
        let missed = projects.filter(|p| first(p).is_none() && optimum(p).is_some()).count();
        assert!(missed <= 20, "{missed}");
        let projects = (0..2_000).map(crate::testing::modal_project);
        let missed = projects.filter(|p| first(p).is_none() && optimum(p).is_some()).count();
        assert!(missed <= 50, "{missed}");
    }

    #[test]
    fn rarely_fails_with_an_objective_and_setups() {
        let stages = (0..500).map(|seed| priced_project(seed, Mix::ALL).stage(&[]));
        let missed = stages.filter(|p| first(p).is_none() && cheapest(p).is_some()).count();
        assert!(missed <= 15, "{missed}");
    }

    #[test]
    fn never_fails_with_an_objective_and_setups_unless_a_task_can_be_too_late() {
        let mix = Mix { modes: false, lags: false, dates: false, loads: false, ..Mix::ALL };
        for (seed, most_tasks) in (0..100).map(|seed| (seed, if seed < 4 { 600 } else { 20 })) {
            let project = priced_project(seed, Mix { most_tasks, ..mix });
            assert!(first(&project.stage(&[])).is_some(), "{seed}");
        }
    }

    #[test]
    fn meets_fixed_starts_and_maximal_lags_in_large_plans() {
        for seed in 0..20 {
            let free = first(&plan(seed, 400, 6, None)).unwrap();
            for fix in [true, false] {
                assert!(first(&plan(seed, 400, 6, Some((&free, fix)))).is_some(), "{seed} {fix}");
            }
        }
    }
}
