//! Passes from both ends, each pruning by the time that the other finds idle.

use fastrand::Rng;

use super::*;
use crate::Certificate;
use crate::problem::Prepared;
use crate::testing::{Flaw, check_certificate, logging_board, planted_project, text_of};

const EAGER: Rules = Rules { idle_time_from: 1, ..Rules::ALL };

/// What two exact passes below `target` prove and find, layer about at random and in short turns,
/// and the labels that they take. `judge` sees the board.
fn meet(
    project: &Project,
    target: Time,
    rules: Rules,
    seed: u64,
    judge: impl FnOnce(&Prepared, &Board),
) -> Option<(Time, Time, u64)> {
    let prepared = prepare(project)?;
    let (problem, unit) = (&prepared.problem, prepared.unit);
    let (board, mut rng) = (logging_board(project, problem), Rng::with_seed(seed));
    let target = ((target + unit - 1) / unit).min(board.upper());
    (board.lower() < target).then_some(())?;
    let mut dp = Dp::with_rules(problem, &board, 1 << 30, 0, rules).ok()?;
    equip(&mut dp, &board);
    let turn = || Turn::counted(&board, 2_000);
    let mut runs = [false, true]
        .map(|backward| dp.begin(backward, dp.plan(&board, target), &board, &mut turn()));
    runs[1].log = runs[0].log.clone();
    runs[0].finds_much_idle = seed.is_multiple_of(2);
    while !board.is_closed() {
        if runs[0].is_at_rest() && rng.bool() {
            runs.swap(0, 1);
        }
        let [run, opposite] = &mut runs;
        if dp.proceed(run, Some(opposite), &board, &mut turn(), 1 + seed as usize % 7 / 6).is_some()
        {
            break;
        }
    }
    judge(&prepared, &board);
    Some((board.lower() * unit, board.upper() * unit, dp.states))
}

/// Plain projects, each with its optimum: from the oracle, from lone passes, or by construction.
fn projects(count: u64) -> impl Iterator<Item = (u64, Project, Time)> {
    (0..count).map(|seed| {
        let longest = [3, 9, 100_000, 1 << 40][seed as usize / 8 % 4];
        let project = match seed % 8 {
            0 => planted_project(seed, 14, false).0,
            1 | 2 => sized_project(seed, 12, longest),
            3 => shop(seed, 3, 3, 3),
            _ => plain_project(seed),
        };
        let best = match seed % 8 {
            0..=2 => solve(&project, rules(0)),
            _ => optimum(&project).unwrap().makespan(),
        };
        (seed, project, best)
    })
}

#[test]
fn they_find_the_optimum_and_nothing_shorter_with_idle_time_on_and_off() {
    let (mut with, mut without) = (0, 0);
    for (seed, project, best) in projects(1200) {
        let some = Rules { idle_time_from: 1, ..rules(seed / 8 % 32 * 2) };
        for (rules, labels) in [(EAGER, &mut with), (rules(0), &mut without), (some, &mut 0)] {
            let checked =
                |prepared: &Prepared, board: &Board| check_certificate(&project, prepared, board);
            if let Some((lower, upper, states)) = meet(&project, best + 1, rules, seed, checked) {
                assert_eq!([lower, upper], [best; 2], "{seed} {rules:?} {project:?}");
                *labels += states;
            }
            if let Some((lower, _, states)) = meet(&project, best, rules, seed, checked) {
                assert_eq!(lower, best, "{seed} {rules:?} {project:?}");
                *labels += states;
            }
        }
    }
    assert!(with < without, "{with} {without}");
}

#[test]
fn the_whole_engine_agrees_with_a_scout_for_every_pass() {
    for (_, project, best) in projects(2000) {
        assert_eq!(solve(&project, EAGER), best, "{project:?}");
    }
}

#[test]
fn a_scout_gives_way_before_the_memory_limit_costs_the_proof() {
    let project = streams(1, 8, 3, 9, 3);
    let (prepared, best) = (prepare(&project).unwrap(), solve(&project, Rules::ALL));
    // Whether the first attempt below the optimum stays exact, and whether its scout stays.
    let attempt = |memory: usize| {
        let (board, rules) = (board(&prepared.problem), Rules { weights: false, ..EAGER });
        let mut dp = Dp::with_rules(&prepared.problem, &board, 1 << 30, 0, rules).unwrap();
        let mut turn = Turn::counted(&board, u64::MAX);
        let run = dp.begin(false, PassPlan { memory, ..dp.plan(&board, best) }, &board, &mut turn);
        let mut pair = Pair::new(Attempt { target: best, backward: false, rival: None }, run);
        while !dp.advance_pair(&mut pair, &board, &mut turn, 1) {}
        assert_eq!(board.lower() == best, pair.run.pass.is_exact());
        (pair.run.pass.is_exact(), pair.scout.is_some())
    };
    let limits = std::iter::successors(Some(1 << 24), |memory| Some(memory / 16 * 15));
    let mut exact = limits.map(attempt).take_while(|(is_exact, _)| *is_exact);
    assert_eq!(exact.next(), Some((true, true)));
    assert_eq!(exact.last(), Some((true, false)));
}

#[test]
fn idle_time_that_is_counted_twice_fails_its_certificate() {
    let mut false_claims = 0;
    for (seed, project, best) in projects(1500) {
        let judge = |prepared: &Prepared, board: &Board| {
            if board.lower() * prepared.unit > best {
                let text = text_of(&Certificate::of_search(&project, prepared, Vec::new(), board));
                assert!(
                    chainspan_check::check(&project, text.as_bytes()).is_err(),
                    "{text}{project:?}"
                );
                false_claims += 1;
            }
        };
        Flaw::IdleCountedTwice.planted_in(|| meet(&project, best + 1, EAGER, seed, judge));
    }
    assert!(false_claims >= 3, "{false_claims}");
}
