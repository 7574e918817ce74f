//! The first schedule: tasks start in order of their tails, each as soon as it fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::board::Board;
use crate::outcome::Source;
use crate::problem::Problem;

/// Offers a schedule, unless cycles of lags or fixed starts make even one hard to find.
pub(crate) fn first_schedule(problem: &Problem, board: &Board) {
    if !problem.acyclic || problem.fixed.contains(&true) {
        return;
    }
    let mut starts = problem.heads.clone();
    let mut waiting: Vec<usize> = problem.predecessors.iter().map(<[_]>::len).collect();
    let rank = |start, task: usize| (Reverse(start), problem.tails[task], task);
    let mut ready: BinaryHeap<_> =
        (0..problem.len()).filter(|&t| waiting[t] == 0).map(|t| rank(starts[t], t)).collect();
    let (mut free, mut running, mut now) = (problem.capacities.clone(), BinaryHeap::new(), 0);
    while let Some((_, _, task)) = ready.pop() {
        now = starts[task].max(now);
        while problem.demands[task].iter().any(|held| held.units > free[held.resource as usize]) {
            let Some((Reverse(end), done)) = running.pop() else { return };
            now = now.max(end);
            problem.demands[done]
                .iter()
                .for_each(|held| free[held.resource as usize] += held.units);
        }
        problem.demands[task].iter().for_each(|held| free[held.resource as usize] -= held.units);
        running.push((Reverse(now + problem.durations[task]), task));
        starts[task] = now;
        for arc in &problem.successors[task] {
            let next = arc.task as usize;
            starts[next] = starts[next].max(now + arc.offset);
            waiting[next] -= 1;
            if waiting[next] == 0 {
                ready.push(rank(starts[next], next));
            }
        }
    }
    board.offer(&starts, Source::Greedy);
}
