use super::*;
use crate::testing::{
    board, general_project, optimum, plain_project, prepare, shop, sized_project,
};
use crate::{Project, Schedule, verify};

/// The verified best schedule after `turns` short turns, or as soon as one reaches `goal`.
fn search(project: &Project, seed: u64, turns: usize, goal: Time) -> Option<Schedule> {
    let prepared = prepare(project)?;
    let board = board(&prepared.problem);
    board.raise(goal / prepared.unit, crate::Source::Given);
    let mut search = Population::new(&prepared.problem, seed, 1 << 20);
    (0..turns).find(|_| search.advance(&board, &mut Turn::counted(&board, 10_000)) == Flow::Done);
    let schedule = prepared.schedule(project, &board.best()?)?;
    assert_eq!(verify(project, &schedule), Ok(()), "{project:?}");
    Some(schedule)
}

fn check_optimal(project: &Project, seed: u64) {
    if project.tasks().len() > 1 {
        let expected = optimum(project).map(|best| best.makespan());
        let turns = if expected.is_some() { 500 } else { 5 };
        let found = search(project, seed, turns, expected.unwrap_or(0));
        assert_eq!(found.map(|found| found.makespan()), expected, "{seed} {project:?}");
    }
}

#[test]
fn reaches_the_optimum_of_plain_projects() {
    for seed in 0..1_000 {
        check_optimal(&plain_project(seed), seed);
        check_optimal(&shop(seed, 3, 3, 2), seed);
    }
}

#[test]
fn reaches_the_optimum_with_lags_and_dates() {
    (0..2_000).for_each(|seed| check_optimal(&general_project(seed), seed));
}

#[test]
fn a_seed_gives_the_same_valid_schedule_at_any_size_and_scale() {
    for (seed, (count, longest)) in (0..).zip([(40, 9), (40, 1 << 46), (300, 50), (3_000, 9)]) {
        let project = sized_project(seed, count, longest);
        let schedule = search(&project, seed, 500, 0);
        assert!(schedule.is_some());
        assert_eq!(search(&project, seed, 500, 0), schedule);
    }
}
