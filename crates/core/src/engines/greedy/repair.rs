//! A first schedule where a task can be too late: before a fixed start, or in a cycle of lags.

use fastrand::Rng;

use super::dispatch::dispatch;
use crate::board::Board;
use crate::generator::{self, Direction, Generator, Pass};
use crate::model::Time;
use crate::problem::Problem;

const ATTEMPTS: usize = 40;
/// The work that is done even past the time limit, and after which no new attempt begins.
const TICKS: u64 = 150_000_000;
const NO_DEADLINE: Time = Time::MAX / 2;

/// Tries the order of time, then lists that hurry the tasks with deadlines, most of all those that
/// were late before.
pub(super) fn meet_deadlines(problem: &Problem, board: &Board) -> Option<Vec<Time>> {
    let count = problem.len();
    let due = |task: usize| if problem.fixed[task] { problem.heads[task] } else { NO_DEADLINE };
    let mut latest: Vec<Time> = (0..count).map(due).collect();
    pass_on_deadlines(problem, &mut latest);
    let urgency: Vec<Time> =
        (0..count).map(|task| problem.tails[task].max(NO_DEADLINE - latest[task])).collect();
    let mut wished = dispatch(problem, &urgency);
    let cycles = cycle_starts(problem);
    if !problem.acyclic {
        keep_cycles_together(problem, &cycles, &mut wished);
    }
    // Within a cycle the numbers say nothing of the order, but the heads do.
    let mut turns = problem.heads.clone();

    let (mut generator, mut rng, mut ticks) = (Generator::new(problem), Rng::with_seed(0), 0);
    let (mut list, mut ends) = (Vec::from_iter(0..count as u32), vec![0; count + 1]);
    for attempt in 0..ATTEMPTS {
        list.sort_by_cached_key(|&task| {
            let task = task as usize;
            let deadline = if attempt == 0 { NO_DEADLINE } else { latest[task] };
            (deadline, wished[task], cycles[task], turns[task], task)
        });
        ticks += 100 * count as u64;
        let give_up = &mut |more| {
            ticks += more;
            ticks > TICKS && board.limit_reached().is_some()
        };
        let direction = Direction::Forward;
        let cost =
            generator.run(Pass { direction, list: &list, ends: &mut ends, mirror: 0, give_up });
        let starts = generator::starts(problem, direction, &ends);
        if cost.is_some_and(|cost| cost.violation == 0) {
            return Some(starts);
        }
        if attempt == 0 {
            generator.search_all_gaps();
            continue;
        }
        if ticks > TICKS {
            break;
        }
        if cost.is_none() {
            // Tasks pushed each other past the horizon, which does not show who was to blame.
            for (turn, &duration) in turns.iter_mut().zip(&problem.durations) {
                *turn += rng.i64(-2 * duration..=2 * duration);
            }
        }
        for (task, arc) in problem.successors.pairs() {
            let late = starts[task] + arc.offset - starts[arc.task as usize];
            if late > 0 && starts[arc.task as usize] >= 0 {
                let hurry = rng.i64(1..=late + problem.durations[task]);
                turns[task] -= hurry;
                if latest[task] < NO_DEADLINE {
                    latest[task] -= hurry;
                }
            }
        }
        pass_on_deadlines(problem, &mut latest);
    }
    None
}

/// Makes each task due early enough for its successors, and no later than they are.
fn pass_on_deadlines(problem: &Problem, latest: &mut [Time]) {
    for task in (0..problem.len()).rev() {
        for arc in problem.successors[task].iter().filter(|arc| arc.task as usize > task) {
            if latest[arc.task as usize] < NO_DEADLINE {
                latest[task] = latest[task].min(latest[arc.task as usize] - arc.offset.max(0));
            }
        }
    }
}

/// For each task, the lowest that shares a cycle with it. Such tasks have consecutive numbers.
fn cycle_starts(problem: &Problem) -> Vec<u32> {
    let (mut firsts, mut reach) = (Vec::<u32>::with_capacity(problem.len()), 0);
    for (task, arcs) in (0..).zip(problem.predecessors.iter()) {
        firsts.push(firsts.last().copied().filter(|_| task <= reach).unwrap_or(task));
        reach = arcs.iter().fold(reach, |reach, arc| reach.max(arc.task));
    }
    firsts
}

/// Gives the tasks of each cycle one time, no earlier than that of any of their predecessors.
fn keep_cycles_together(problem: &Problem, cycles: &[u32], wished: &mut [Time]) {
    for members in cycles.chunk_by(|a, b| a == b) {
        let members = members[0] as usize..members[0] as usize + members.len();
        let before = members.clone().flat_map(|task| &problem.predecessors[task]);
        let outside = before.map(|arc| arc.task as usize).filter(|task| !members.contains(task));
        let time = outside.fold(wished[members.start], |time, task| time.max(wished[task]));
        wished[members].fill(time);
    }
}
