//! What is there for a few long chains: batches, the pace, the climb and windows.

use std::time::Duration;

use super::*;
use crate::testing::finish;

/// Random chains with a few links between them, and times in all sizes of lane.
fn linked_streams(seed: u64, length: usize) -> Project {
    let (width, longest) =
        (3 + seed as usize % 4, [3, 60, 100_000, 1 << 40][seed as usize / 4 % 4]);
    let resources = [0, 1, 3, 5, 9][seed as usize % 5];
    let project = streams(seed, width, length, longest, resources);
    let (mut rng, mut plan) = (fastrand::Rng::with_seed(seed), project.to_builder());
    let tasks = Vec::from_iter(project.task_ids());
    for place in 1..length {
        let [from, to] = [(); 2].map(|()| rng.usize(..width) * length + place);
        plan.precedes(tasks[from - 1], tasks[to]);
    }
    plan.build().unwrap()
}

#[test]
fn batches_find_the_same_optimum_as_the_general_loop() {
    for seed in 0..240 {
        let project = linked_streams(seed, [8, 5, 3, 3][seed as usize % 4]);
        let best = one_pass(&project, Rules { batches: false, ..Rules::ALL }, false, 1).0;
        let long_from = seed as usize % 3;
        let rules = Rules { native: seed % 7 > 1, long_from, ..Rules::ALL };
        assert_eq!(one_pass(&project, rules, seed % 11 < 5, 1).0, best, "{project:?}");
        single_passes::check(&project, Some(best), rules);
    }
}

#[test]
fn batches_take_part_where_they_suit() {
    let has_batches = |project: &Project| {
        let problem = prepare(project).unwrap().problem;
        let dp = Dp::new(&problem, &board(&problem), 1 << 30, 0).unwrap();
        crate::engines::dp::kernels::takes_batches(&dp.forward)
    };
    let widths = (2..9).filter(|&width| has_batches(&streams(0, width, 4, 9, 5)));
    assert_eq!(Vec::from_iter(widths), [3, 4, 5, 6]);
    assert!(!has_batches(&streams(0, 4, 4, 9, 20)));
}

#[test]
fn a_slim_beam_ranked_by_the_pace_beats_one_ranked_by_bounds() {
    let makespan = |seed, long_from| {
        let problem = prepare(&streams(seed, 4, 100, 9, 3)).unwrap().problem;
        let (board, rules) = (board(&problem), Rules { long_from, ..Rules::ALL });
        greedy::first_schedule(&problem, &board);
        let mut dp = Dp::with_rules(&problem, &board, 1 << 30, 0, rules).unwrap();
        while dp.beams < 3 || dp.beam.is_some() {
            dp.advance_beam(&board, &mut Turn::counted(&board, u64::MAX), 1);
        }
        board.upper()
    };
    let total = |long_from| (0..4).map(|seed| makespan(seed, long_from)).sum::<Time>();
    assert!(total(Rules::ALL.long_from) < total(1000));
}

/// Whether four chains are climbed after the first turn of their exact pass, which ends `hours_left`
/// before the limit. Either way, the engine must go on to the optimum.
fn climbs_with(hours_left: u32, length: usize) -> bool {
    const HOUR: Duration = Duration::from_secs(3600);
    let project = streams(0, 4, length, 9, 3);
    let prepared = prepare(&project).unwrap();
    let board = crate::testing::board_until(&prepared.problem, HOUR * (1 + hours_left));
    greedy::first_schedule(&prepared.problem, &board);
    let rules = Rules { long_from: 0, ..Rules::ALL };
    let mut dp = Dp::with_rules(&prepared.problem, &board, 1 << 30, 0, rules).unwrap();
    dp.advance_exact(&board, &mut Turn::timed(&board, HOUR), 1);
    let climbs = dp.climbs;
    assert_eq!(dp.is_on_its_proof(), !climbs);
    finish(&mut dp, &board);
    check_proved(&project, &prepared, &board, Some(solve(&project, Rules::ALL)));
    climbs
}

#[test]
fn a_pass_that_would_end_too_late_gives_way_to_a_climb_unless_its_chains_are_too_long() {
    assert!(climbs_with(0, 10));
    assert!(!climbs_with(1, 10));
    assert!(!climbs_with(0, 33));
}

#[test]
fn a_pass_that_would_end_too_late_waits_for_the_windows_and_proves_the_same_optimum() {
    const HOUR: Duration = Duration::from_secs(3600);
    let project = streams(0, 4, 33, 9, 3);
    let (prepared, best) = (prepare(&project).unwrap(), solve(&project, Rules::ALL));
    for may_cut_windows in [false, true] {
        let board = crate::testing::board_until(&prepared.problem, HOUR);
        greedy::first_schedule(&prepared.problem, &board);
        let rules = Rules { long_from: 0, ..Rules::ALL };
        let dp = Dp::with_rules(&prepared.problem, &board, 1 << 30, 0, rules).unwrap();
        let mut dp = Dp { may_cut_windows, ..dp };
        while dp.windows.is_none() && !board.is_closed() {
            let mut last_turn = Turn::timed(&board, HOUR);
            dp.advance_exact(&board, &mut last_turn, 1);
            dp.consider_windows(&last_turn, 1);
        }
        assert_eq!(dp.windows.is_some(), may_cut_windows);
        finish(&mut dp, &board);
        check_proved(&project, &prepared, &board, Some(best));
    }
}

#[test]
fn windows_raise_the_bound_but_never_past_the_optimum() {
    let (mut raised, mut exact) = (0, 0);
    for seed in 0..900 {
        let project = if seed % 6 == 0 { linked_streams(seed / 6, 3) } else { plain_project(seed) };
        let best = match seed % 6 {
            0 => solve(&project, Rules::ALL),
            _ => optimum(&project).unwrap().makespan(),
        };
        let prepared = prepare(&project).unwrap();
        let (problem, board) = (&prepared.problem, board(&prepared.problem));
        let chains = chains::partition(&Order::of(problem), &|| false).unwrap();
        if chains.len() > 1 {
            let mut windows = Windows::with_count(problem, &chains, 1 + seed as usize % 5, 1 << 30);
            while !windows.is_done() && !board.is_closed() {
                let threads = 1 + seed as usize % 4 / 2;
                windows.advance(&board, &mut Turn::counted(&board, 30_000), threads, |_| ());
            }
            assert!(board.lower() * prepared.unit <= best, "{project:?}");
            raised += usize::from(board.lower() > problem.critical_path());
        }
    }
    assert!(raised > 100, "{raised}");

    // Phases that a milestone parts lose nothing at a cut.
    for seed in 0..20 {
        let (mut rng, mut plan) = (fastrand::Rng::with_seed(seed), Project::builder());
        let crew = plan.resource("crew", 10);
        let mut last = Vec::new();
        for _ in 0..4 {
            let gate = plan.task("gate", 20, &[]);
            last.drain(..).for_each(|task| _ = plan.precedes(task, gate));
            last.extend((0..4).map(|_| plan.task("", rng.i64(1..9), &[(crew, rng.u32(3..8))])));
            last.iter().for_each(|&task| _ = plan.precedes(gate, task));
        }
        let project = plan.build().unwrap();
        let prepared = prepare(&project).unwrap();
        let (problem, board) = (&prepared.problem, board(&prepared.problem));
        let chains = chains::partition(&Order::of(problem), &|| false).unwrap();
        let mut windows = Windows::with_count(problem, &chains, 4, 1 << 30);
        while !windows.is_done() {
            windows.advance(&board, &mut Turn::counted(&board, 30_000), 1, |_| ());
        }
        exact += usize::from(board.lower() * prepared.unit == solve(&project, Rules::ALL));
    }
    assert!(exact > 10, "{exact}");
}
