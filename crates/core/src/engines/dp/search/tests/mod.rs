mod against_recurrence;
mod few_chains;
mod modes;
mod pairs;
mod single_passes;

use super::*;
use crate::engines::greedy;
use crate::engines::weights::RootWeights;
use crate::testing::{
    board, check_proved, dated_project, optimum, plain_project, prepare, shop, sized_project,
};
use crate::{Project, Time};

/// One exact pass from a trivial schedule, with weights from the root and from labels.
fn one_pass(project: &Project, rules: Rules, backward: bool, threads: usize) -> (Time, Vec<Time>) {
    let prepared = prepare(project).unwrap();
    let (problem, board) = (&prepared.problem, board(&prepared.problem));
    if problem.horizon == 0 {
        return (0, Vec::new());
    }
    let mut dp = Dp::with_rules(problem, &board, 1 << 30, 0, rules).unwrap();
    let mut turn = Turn::counted(&board, u64::MAX);
    let mut run = dp.begin(backward, dp.plan(&board, board.upper()), &board, &mut turn);
    equip(&mut dp, &board);
    let mut bound = 0;
    while dp.proceed(&mut run, None, &board, &mut turn, threads).is_none() {
        bound = board.lower();
    }
    assert!(bound <= board.upper(), "{project:?}");
    check_proved(project, &prepared, &board, Some(board.upper() * prepared.unit));
    (board.upper() * prepared.unit, board.best().unwrap().0)
}

/// Solves the root's relaxation, and pays in advance for vectors from labels.
fn equip(dp: &mut Dp, board: &Board) {
    if RootWeights::suits(dp.problem) {
        _ = RootWeights::new(dp.problem).advance(board, &mut Turn::counted(board, u64::MAX));
    }
    dp.store.take_root_vector(&dp.forward, board);
    dp.store.earn(400_000, false);
}

/// The whole engine in short turns.
fn solve(project: &Project, rules: Rules) -> Time {
    let prepared = prepare(project).unwrap();
    let (problem, board) = (&prepared.problem, board(&prepared.problem));
    greedy::first_schedule(problem, &board);
    if !board.is_closed() {
        let mut dp = Dp::with_rules(problem, &board, 1 << 30, 0, rules).unwrap();
        crate::testing::finish(&mut dp, &board);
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
        batches: on(6),
        long_from: if on(7) { Rules::ALL.long_from } else { 0 },
        idle_time_from: usize::MAX,
        eager_thinning: bits % 3 == 1,
        ..Rules::ALL
    }
}

#[test]
fn agrees_with_the_oracle_with_each_rule_on_and_off() {
    for seed in 0..3000 {
        let project = if seed % 3 == 0 { shop(seed, 3, 3, 3) } else { plain_project(seed) };
        let best = optimum(&project).unwrap().makespan();
        assert_eq!(solve(&project, Rules::ALL), best, "{project:?}");
        assert_eq!(one_pass(&project, Rules::ALL, seed % 2 == 0, 1).0, best, "{project:?}");
        assert_eq!(one_pass(&project, rules(seed % 256), seed % 5 == 0, 1).0, best, "{project:?}");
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

/// `jobs` chains of `length` tasks each, on `resources` resources that hold a few tasks at once.
fn streams(seed: u64, jobs: usize, length: usize, longest: Time, resources: usize) -> Project {
    let (mut rng, mut plan) = (fastrand::Rng::with_seed(seed), Project::builder());
    let resources: Vec<_> = (0..resources).map(|_| plan.resource("", 12)).collect();
    for _ in 0..jobs {
        let task = |_| {
            let demands: Vec<_> = resources.iter().map(|&id| (id, rng.u32(0..=8))).collect();
            plan.task("", rng.i64(1..=longest), &demands)
        };
        let tasks: Vec<_> = (0..length).map(task).collect();
        for pair in tasks.windows(2) {
            plan.precedes(pair[0], pair[1]);
        }
    }
    plan.build().unwrap()
}

/// The schedule from one pass, whether the pass was exact, and the most bytes that it held.
fn limited_pass(
    project: &Project,
    change: impl Fn(PassPlan) -> PassPlan,
    threads: usize,
) -> (Option<Vec<Time>>, bool, usize) {
    let prepared = prepare(project).unwrap();
    let (problem, board) = (&prepared.problem, board(&prepared.problem));
    let mut dp = Dp::new(problem, &board, 1 << 30, 0).unwrap();
    let mut turn = Turn::counted(&board, u64::MAX);
    let mut run = dp.begin(false, change(dp.plan(&board, board.upper())), &board, &mut turn);
    let mut peak = 0;
    while dp.proceed(&mut run, None, &board, &mut turn, threads).is_none() {
        peak = peak.max(run.pass.bytes());
    }
    if let Some((starts, choice)) = board.best() {
        assert_eq!(
            crate::verify(project, &prepared.schedule(project, &starts, &choice).unwrap()),
            Ok(())
        );
    }
    assert_eq!(run.pass.is_exact(), board.is_closed());
    (board.best().map(|best| best.0), run.pass.is_exact(), peak)
}

#[test]
fn the_baseline_instructions_give_the_same_schedules_at_any_width() {
    let shapes =
        [(5, 4, 9, 3), (12, 2, 900, 2), (40, 1, 4, 6), (9, 3, 1 << 20, 4), (70, 1, 900, 1)];
    for (seed, (jobs, length, longest, resources)) in (0..).zip(shapes) {
        let project = streams(seed, jobs, length, longest, resources);
        let pass = |native| {
            limited_pass(
                &project,
                |plan| PassPlan {
                    most_labels: 4,
                    rules: Rules { native, left_shift: jobs < 10, ..plan.rules },
                    ..plan
                },
                1,
            )
            .0
        };
        let native = pass(true);
        assert!(native.is_some());
        assert_eq!(native, pass(false));
    }
}

#[test]
fn rows_of_several_vectors_and_many_resources_keep_the_optimum() {
    for seed in 0..16 {
        let small = streams(seed, 5, 1 + seed as usize % 2, 6, 6);
        let mut plan = small.to_builder();
        // Chains of their own that are in nobody's way, enough to overflow a vector and a key.
        for _ in 0..70 {
            let task = plan.task("", 1, &[]);
            plan.release(task, seed as Time % 4 / 2);
        }
        let best = optimum(&small).unwrap().makespan();
        assert_eq!(solve(&plan.build().unwrap(), Rules::ALL), best, "{small:?}");
    }
}

#[test]
fn threads_share_a_layer_without_changing_the_result() {
    let project = streams(1, 6, 6, 9, 3);
    let (alone, exact, peak) = limited_pass(&project, |plan| plan, 1);
    assert!(exact && peak > 1 << 19, "too small to be shared: {peak}");
    assert_eq!(limited_pass(&project, |plan| plan, 3).0, alone);
}

#[test]
fn at_the_memory_limit_a_pass_narrows_and_claims_no_proof() {
    let memory = 1 << 20;
    let (best, exact, peak) =
        limited_pass(&streams(2, 9, 6, 9, 3), |plan| PassPlan { memory, ..plan }, 1);
    assert!(best.is_some() && !exact);
    assert!(peak <= memory, "{peak}");
}

#[test]
fn thinning_keeps_a_pass_exact_in_less_memory_and_changes_no_schedule() {
    // In batches, and one move at a time.
    for project in [streams(1, 6, 6, 9, 3), streams(1, 8, 3, 9, 3)] {
        let (best, _, peak) = limited_pass(&project, |plan| plan, 1);
        let pass = |memory, thinning, threads| {
            let rules = Rules { thinning, ..Rules::ALL };
            limited_pass(&project, |plan| PassPlan { memory, rules, ..plan }, threads)
        };
        let mut limits = std::iter::successors(Some(2 * peak), |memory| Some(memory / 8 * 7));
        let too_little = limits.find(|&memory| !pass(memory, false, 1).1).unwrap();
        for threads in [1, 2] {
            let (thinned, exact, _) = pass(too_little, true, threads);
            assert!(exact && thinned == best, "{too_little} of {peak}");
        }
    }
}

#[test]
fn sweeping_the_back_pointers_keeps_the_path() {
    let project = streams(3, 3, 40, 9, 3);
    let (roomy, _, peak) = limited_pass(&project, |plan| plan, 1);
    let (swept, exact, lower_peak) =
        limited_pass(&project, |plan| PassPlan { memory: peak, ..plan }, 1);
    assert!(exact && lower_peak < peak);
    assert_eq!(swept, roomy);
}

#[test]
fn no_tail_is_longer_than_in_an_optimal_schedule() {
    for project in (0..1500).flat_map(|seed| [plain_project(seed), dated_project(seed)]) {
        let (Some(prepared), Some(best)) = (prepare(&project), optimum(&project)) else { continue };
        let (problem, starts) = (&prepared.problem, prepared.starts(&best));
        let Ok(dp) = Dp::new(problem, &board(problem), 1 << 30, 0) else { continue };
        let (network, end) = (&dp.forward, problem.makespan(&starts, problem.modes.shortest()));
        for (task, &start) in starts.iter().enumerate() {
            assert!(start + network.problem.tails[task] <= end, "{project:?}");
            assert!(problem.timing(task).finish(start) + network.after(task) <= end, "{project:?}");
        }
    }
}
