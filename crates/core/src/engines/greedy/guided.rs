//! A first schedule in the order of a guide: a good schedule of the same tasks with other capacities.

use std::cmp::Reverse;

use crate::board::Board;
use crate::heuristics::generator::{self, Choice, Direction, Generator, Pass};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;

/// The tasks are ordered by their starts in the guide, then by their middles, then by their ends.
const HALVES_OF_A_TASK: [Time; 3] = [0, 1, 2];
/// Each schedule is then pushed to its end and back to its start so many times, which closes gaps.
const JUSTIFICATIONS: usize = 2;

/// Offers schedules for a plain `problem`, given the starts of the `guide`, which need not be valid.
pub(crate) fn follow(problem: &Problem, board: &Board, guide: &[Time]) {
    if !problem.is_plain() {
        return;
    }
    let (mut generator, modes) = (Generator::new(problem), problem.modes.shortest());
    let mut ends = vec![0; problem.len() + 1];
    let mut list = Vec::from_iter(0..problem.len() as u32);
    for halves in HALVES_OF_A_TASK {
        let durations = guide.iter().zip(problem.durations.iter());
        let mut keys = Vec::from_iter(durations.map(|(start, length)| 2 * start + halves * length));
        // Arcs lead to higher numbers, so each task then comes after those that it waits for.
        for task in 0..problem.len() {
            for next in problem.successors[task].iter().map(|arc| arc.task as usize) {
                keys[next] = keys[next].max(keys[task]);
            }
        }
        list.sort_unstable_by_key(|&task| (keys[task as usize], task));
        let turns = [Direction::Forward, Direction::Backward].into_iter().cycle();
        for direction in turns.take(1 + 2 * JUSTIFICATIONS) {
            let give_up = &mut |_| board.should_stop();
            let pass = Pass {
                direction,
                ..Pass::forward(&list, Choice::Fixed(modes), &mut ends, give_up)
            };
            let Some(cost) = generator.run(problem, pass) else { return };
            let end = |task: u32| Reverse(ends[task as usize]);
            if direction == Direction::Backward {
                list.sort_unstable_by_key(|&task| (end(task), task));
                continue;
            }
            if cost.violation == 0 {
                let starts = Vec::from_iter(generator::starts(problem, direction, &ends, modes, 0));
                board.offer(&starts, modes, Source::Greedy);
            }
            list.sort_unstable_by_key(|&task| (end(task), Reverse(task)));
        }
    }
}
