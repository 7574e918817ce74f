//! The tabu search proper: one move a step, within a block of a critical path.
//!
//! A block is a run of critical tasks on one machine. Only a move that changes its first or last
//! task can shorten the path, so a task moves to an end of its block, or an end moves inside.

use fastrand::Rng;

use super::graph::{AFTER, BEFORE, Graph};
use crate::model::Time;
use crate::problem::Problem;

/// The most tasks that one move passes.
const REACH: usize = 64;

/// A task of the critical path, with the longest paths that reach it by link from each side.
#[derive(Clone, Copy)]
struct Critical {
    task: u32,
    duration: Time,
    by_link: [Time; 2],
}

/// The task at `from` in the path goes just past the one at `to`.
#[derive(Clone, Copy)]
struct Move {
    from: usize,
    to: usize,
}

/// The best of the moves seen, with ties broken evenly.
struct Choice {
    best: Option<Move>,
    estimate: Time,
    ties: u32,
}

impl Choice {
    const NONE: Self = Self { best: None, estimate: Time::MAX, ties: 0 };

    fn consider(&mut self, candidate: Move, estimate: Time, rng: &mut Rng) {
        self.ties = if estimate < self.estimate { 1 } else { self.ties + 1 };
        if self.ties == 1 || rng.u32(..self.ties) == 0 {
            (self.best, self.estimate) = (Some(candidate), estimate);
        }
    }
}

pub(super) struct Walk<'a> {
    pub(super) graph: Graph<'a>,
    /// For a pair of tasks, hashed: the step until which they may not return to that order.
    forbidden: Vec<u64>,
    steps: u64,
    /// An order stays forbidden for one to two times this many steps.
    tenure: u64,
    /// From the project's end to its start.
    path: Vec<Critical>,
    /// Where each block ends in `path`.
    block_ends: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let busiest = problem.users.iter().map(<[_]>::len).max().unwrap_or(0);
        // With many jobs for each machine blocks are long, and offer more ways back.
        let per_machine = busiest / problem.capacities.len().max(1);
        Self {
            graph: Graph::new(problem),
            forbidden: vec![0; (16 * problem.len()).next_power_of_two().min(1 << 13)],
            steps: 0,
            tenure: 3 + per_machine.min(10) as u64,
            path: Vec::new(),
            block_ends: Vec::new(),
        }
    }

    /// Starts afresh from `order`.
    pub(super) fn load(&mut self, order: &[u32]) {
        self.graph.load(order);
        self.steps += 4 * self.tenure;
    }

    /// Makes the best move that is not tabu or promises to beat `record`, or else a random one.
    /// Gives the ticks taken, or `None` if the critical path allows no move.
    pub(super) fn step(&mut self, record: Time, rng: &mut Rng) -> Option<u64> {
        self.trace_path(rng);
        self.steps += 1;
        let (mut allowed, mut any) = (Choice::NONE, Choice::NONE);
        let (mut first, mut ticks) = (0, 50 + 14 * self.path.len());
        for &end in &self.block_ends {
            let last = end - 1;
            let mut try_move = |from: usize, to: usize| {
                let candidate = Move { from, to };
                let side = if to < from { AFTER } else { BEFORE };
                if from.abs_diff(to) > REACH
                    || !self.graph.can_move(side, self.path[from].task, self.path[to].task)
                {
                    return;
                }
                ticks += 16 + from.abs_diff(to);
                let estimate = self.estimate(candidate);
                if estimate <= allowed.estimate {
                    if estimate < record || !self.is_tabu(candidate) {
                        allowed.consider(candidate, estimate, rng);
                    } else if allowed.best.is_none() {
                        any.consider(candidate, 0, rng);
                    }
                }
            };
            // Nothing is gained at the project's own start or end.
            let (late, early) = (first > 0, end < self.path.len());
            for inner in first + 1..=last {
                if late || (inner == last && early) {
                    try_move(inner, first);
                    if inner > first + 1 {
                        try_move(first, inner);
                    }
                }
                if early && inner < last {
                    try_move(inner, last);
                    if inner + 1 < last {
                        try_move(last, inner);
                    }
                }
            }
            first = end;
        }
        let chosen = allowed.best.or(any.best)?;
        let until = self.steps + self.tenure + rng.u64(..=self.tenure);
        for passed in self.passed(chosen) {
            let slot = self.slot(chosen, passed, false);
            self.forbidden[slot] = until;
        }
        let side = if chosen.to < chosen.from { AFTER } else { BEFORE };
        let (task, target) = (self.path[chosen.from].task, self.path[chosen.to].task);
        Some(ticks as u64 + self.graph.shift(side, task, target))
    }

    /// Picks one of the critical paths at random.
    fn trace_path(&mut self, rng: &mut Rng) {
        let (graph, [before, after]) = (&self.graph, &self.graph.sides);
        self.path.clear();
        self.block_ends.clear();
        let mut task = ending_at(graph.makespan, graph.sinks.iter().copied(), &before.lengths, rng);
        loop {
            let node = before.nodes[task as usize];
            let by_link = [before.by_link(task), after.by_link(task)];
            self.path.push(Critical { task, duration: node.duration, by_link });
            let (by_link, by_machine) = (by_link[BEFORE], before.by_machine(task));
            if by_machine > by_link || (by_machine == by_link && by_link > 0 && rng.bool()) {
                task = node.neighbour;
                continue;
            }
            self.block_ends.push(self.path.len());
            if by_link == 0 {
                return;
            }
            task = match before.more_links(task) {
                [] => node.link,
                more => ending_at(
                    by_link,
                    more.iter().copied().chain([node.link]),
                    &before.lengths,
                    rng,
                ),
            };
        }
    }

    /// The longest path through the reordered tasks, if paths that reach them stay as they are.
    #[inline(always)]
    fn estimate(&self, Move { from, to }: Move) -> Time {
        let (low, high) = (from.min(to), from.max(to));
        let mut end = self.graph.sides[BEFORE].by_machine(self.path[high].task);
        let mut longest = 0;
        let mut run = |next: &Critical| {
            end = end.max(next.by_link[BEFORE]) + next.duration;
            longest = longest.max(end + next.by_link[AFTER]);
        };
        if to < from {
            self.path[to..from].iter().rev().for_each(&mut run);
            run(&self.path[from]);
        } else {
            run(&self.path[from]);
            self.path[from + 1..=to].iter().rev().for_each(&mut run);
        }
        longest.max(end + self.graph.sides[AFTER].by_machine(self.path[low].task))
    }

    fn passed(&self, Move { from, to }: Move) -> std::ops::Range<usize> {
        if to < from { to..from } else { from + 1..to + 1 }
    }

    fn is_tabu(&self, candidate: Move) -> bool {
        self.passed(candidate).any(|at| self.forbidden[self.slot(candidate, at, true)] > self.steps)
    }

    /// The entry for the moved and a passed task, in their order before the move or `swapped`.
    fn slot(&self, moved: Move, passed: usize, swapped: bool) -> usize {
        let (a, b) = (self.path[moved.from].task, self.path[passed].task);
        let (a, b) = if (passed < moved.from) == swapped { (b, a) } else { (a, b) };
        let hash = (u64::from(a) << 20 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 40) as usize & (self.forbidden.len() - 1)
    }
}

/// One of the `tasks` that end at `time`, at random. There must be one.
#[inline(always)]
fn ending_at(time: Time, tasks: impl Iterator<Item = u32>, ends: &[Time], rng: &mut Rng) -> u32 {
    let (mut chosen, mut seen) = (0, 0);
    tasks.filter(|&task| ends[task as usize] == time).for_each(|task| {
        seen += 1;
        if seen == 1 || rng.u32(..seen) == 0 {
            chosen = task;
        }
    });
    chosen
}
