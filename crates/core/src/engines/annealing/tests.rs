use super::*;
use crate::testing::{Mix, board, prepare, priced_project, stages};
use crate::{Cost, Project, Schedule, Source, verify};

/// The verified best schedule after `turns` short turns, or as soon as one reaches `goal`.
fn search(project: &Project, seed: u64, turns: usize, goal: Cost) -> Option<Schedule> {
    let prepared = prepare(project)?;
    let board = board(&prepared.problem);
    board.raise(goal / prepared.cost_unit, Source::Given);
    let mut search = Annealing::new(&prepared.problem, seed);
    (0..turns).find(|_| search.advance(&board, &mut Turn::counted(&board, 50_000)).is_break());
    let (starts, choice) = board.best()?;
    let schedule = prepared.schedule(project, &starts, &choice)?;
    assert_eq!(verify(project, &schedule), Ok(()), "{project:?}");
    Some(schedule)
}

fn is_suited(project: &Project) -> bool {
    let Some(prepared) = prepare(project) else { return false };
    assert!(Annealing::SCOPE.is_exact_for(prepared.problem.features));
    Annealing::suits(&prepared.problem)
}

#[test]
fn nearly_always_reaches_the_optimum_of_every_level() {
    let (mut tried, mut missed) = (0, Vec::new());
    for seed in 0..600 {
        let stages = stages(&priced_project(seed, Mix::ALL));
        for (stage, least) in stages.into_iter().filter(|stage| is_suited(&stage.0)) {
            let turns = if least.is_some() { 400 } else { 5 };
            let found = search(&stage, seed, turns, least.unwrap_or(0));
            tried += 1;
            missed.extend((found.map(|found| stage.cost(&found)) != least).then_some(seed));
        }
    }
    assert!(tried > 600 && missed.len() <= 2, "{missed:?} of {tried}");
}

#[test]
fn every_move_keeps_the_ledger_true_to_the_verifier() {
    let mut valid = 0;
    for seed in 0..150 {
        let project = priced_project(seed, Mix { most_tasks: 30, ..Mix::ALL }).stage(&[]);
        let Some(prepared) = prepare(&project).filter(|_| is_suited(&project)) else { continue };
        let board = board(&prepared.problem);
        let mut walk = Walk::new(&prepared.problem, Rng::with_seed(seed));
        walk.begin_cycle(&board, &mut Turn::counted(&board, u64::MAX));
        for _ in 0..if walk.is_cycle_over() { 0 } else { 200 } {
            walk.step(&board);
            let (ledger, (starts, choice)) = (&walk.editor.ledger, walk.editor.draft.schedule());
            let is_in_time =
                prepared.problem.makespan(&starts, &choice) <= prepared.problem.horizon;
            let schedule = prepared.schedule(&project, &starts, &choice).filter(|_| is_in_time);
            let verified = schedule.filter(|schedule| verify(&project, schedule).is_ok());
            let is_valid = ledger.excesses().all(|excess| excess == 0.0);
            let cost = is_valid.then(|| ledger.cost() * prepared.cost_unit);
            assert_eq!(cost, verified.map(|schedule| project.cost(&schedule)), "{seed}");
            valid += usize::from(is_valid);
        }
    }
    assert!(valid > 10_000, "{valid}");
}

#[test]
fn a_seed_gives_the_same_valid_schedule_on_large_projects() {
    for seed in 0..6 {
        let mix = Mix { most_tasks: 300, dates: false, lags: false, loads: false, ..Mix::ALL };
        let project = priced_project(seed, mix).stage(&[]);
        if is_suited(&project) {
            let schedule = search(&project, seed, 100, 0);
            assert!(schedule.is_some(), "{seed}");
            assert_eq!(search(&project, seed, 100, 0), schedule);
        }
    }
}
