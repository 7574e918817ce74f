//! The first schedule, by one pass in the order of urgency.

mod dispatch;
mod repair;

use crate::board::Board;
use crate::outcome::Source;
use crate::problem::Problem;

/// Offers a schedule. Only fixed starts and cycles of lags can make it fail to find one.
pub(crate) fn first_schedule(problem: &Problem, board: &Board) {
    let starts = if problem.acyclic && !problem.fixed.contains(&true) {
        Some(dispatch::dispatch(problem, &problem.tails))
    } else {
        repair::meet_deadlines(problem, board)
    };
    if let Some(starts) = starts {
        board.offer(&starts, Source::Greedy);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use fastrand::Rng;

    use super::*;
    use crate::testing::{general_project, optimum, plain_project, prepare, shop, sized_project};
    use crate::{CancelToken, LinkKind, Project, Schedule, verify};

    /// The first schedule, verified, with the time limit already past.
    fn first(project: &Project) -> Option<Schedule> {
        let prepared = prepare(project)?;
        let board = Board::new(&prepared.problem, Some(Instant::now()), CancelToken::new());
        first_schedule(&prepared.problem, &board);
        let schedule = prepared.schedule(project, &board.best()?)?;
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
