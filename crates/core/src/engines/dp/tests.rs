use super::*;
use crate::engines::greedy;
use crate::testing::{board, check_proved, optimum, plain_project, prepare, shop, sized_project};
use crate::{Project, Time};

/// One exact pass from a trivial schedule, with weights from the root and from labels.
fn one_pass(project: &Project, rules: Rules, backward: bool, threads: usize) -> (Time, Vec<Time>) {
    let prepared = prepare(project).unwrap();
    let (problem, board) = (&prepared.problem, board(&prepared.problem));
    if problem.horizon == 0 {
        return (0, Vec::new());
    }
    let mut dp = Dp { rules, ..Dp::new(problem, &board, 1 << 30, 0).unwrap() };
    let mut turn = Turn::counted(&board, u64::MAX);
    let mut run = dp.begin(backward, dp.aim(&board, board.upper()), &mut turn);
    dp.pool.earn(100_000);
    while dp.proceed(&mut run, &board, &mut turn, threads).is_none() {}
    check_proved(project, &prepared, &board, Some(board.upper() * prepared.unit));
    (board.upper() * prepared.unit, board.best().unwrap())
}

/// The whole engine in short turns.
fn solve(project: &Project, rules: Rules) -> Time {
    let prepared = prepare(project).unwrap();
    let (problem, board) = (&prepared.problem, board(&prepared.problem));
    greedy::first_schedule(problem, &board);
    if !board.is_closed() {
        let mut dp = Dp { rules, ..Dp::new(problem, &board, 1 << 30, 0).unwrap() };
        while dp.advance(&board, &mut Turn::counted(&board, 3_000), 1, None) == Flow::Continue {}
    }
    check_proved(project, &prepared, &board, Some(board.upper() * prepared.unit));
    board.upper() * prepared.unit
}

fn rules(bits: u64) -> Rules {
    let on = |bit: u64| bits >> bit & 1 == 0;
    Rules {
        dominance: on(0),
        no_wait: on(1),
        left_shift: on(2),
        critical_path: on(3),
        weights: on(4),
        native: on(5),
    }
}

#[test]
fn agrees_with_the_oracle_with_each_rule_on_and_off() {
    for seed in 0..3000 {
        let project = if seed % 3 == 0 { shop(seed, 3, 3, 3) } else { plain_project(seed) };
        let best = optimum(&project).unwrap().makespan();
        assert_eq!(solve(&project, Rules::ALL), best, "{project:?}");
        assert_eq!(one_pass(&project, Rules::ALL, seed % 2 == 0, 1).0, best, "{project:?}");
        assert_eq!(one_pass(&project, rules(seed % 64), seed % 5 == 0, 1).0, best, "{project:?}");
    }
}

#[test]
fn the_rules_together_keep_the_optimum_of_larger_projects() {
    let plain = Rules { left_shift: false, no_wait: false, weights: false, ..Rules::ALL };
    for seed in 0..400 {
        let longest = [2, 5, 40, 100_000, 1 << 40][seed as usize % 5];
        let project =
            if seed % 7 == 0 { shop(seed, 4, 6, 3) } else { sized_project(seed, 13, longest) };
        let best = solve(&project, plain);
        assert_eq!(solve(&project, Rules::ALL), best, "{project:?}");
        assert_eq!(one_pass(&project, Rules::ALL, seed % 2 == 0, 1).0, best, "{project:?}");
    }
}
