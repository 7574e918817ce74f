//! Moves between the machines of a flexible shop.
//!
//! A critical task may go to another of its machines, or change machines with a task that runs
//! there at about the same time. The exchange shifts little load, which evens out full machines.
//!
//! No such move makes a cycle. That would need the task before the new gap to wait for the moved
//! one, or the moved one to wait for the task after the gap. Tasks on machines take time, so:
//!
//! - a task does not wait for it if it ends by the moved one's start, or has a longer tail than the
//!   moved one's successors by link;
//! - it does not wait for a task that ends later than its predecessors by link.
//!
//! The gap at the task's present start meets both conditions. [`best_gap`] goes on from there only
//! while they hold, which covers the range in which Mastrolilli and Gambardella (2000) find the best.

use fastrand::Rng;

use super::graph::{AFTER, BEFORE, Gap, Graph, machine};
use super::moves::{Candidates, Critical, Move, Transfer};
use crate::model::Time;
use crate::problem::Problem;

/// The gaps that are tried on each side of a task's present start.
const REACH: usize = 4;
/// A task may not return to a mode for one to two times this many steps.
const TENURE: u64 = 10;
/// What a unit of added work counts against a move, in quarters of a unit of makespan. Where
/// machines are full, a slow mode does harm that the path through one task does not show. How much
/// depends on the shop, so each walk draws one of these.
const WORK_WEIGHTS: [Time; 4] = [2, 4, 8, 16];

pub(super) struct Transfers {
    /// By mode: its machine, and the step until which its task may not return to it.
    machines: Vec<u32>,
    forbidden: Vec<u64>,
    steps: u64,
    /// On each machine, the gap at the start of the critical task that was last tried there.
    cursors: Vec<Gap>,
    work_weight: Time,
}

impl Transfers {
    pub(super) fn new(problem: &Problem) -> Self {
        let modes = 0..problem.modes.len() as u32;
        Self {
            machines: modes.map(|mode| machine(problem, mode) as u32).collect(),
            forbidden: vec![0; problem.modes.len()],
            steps: 0,
            cursors: Vec::new(),
            work_weight: 0,
        }
    }

    /// Allows every move again, for a new walk.
    pub(super) fn restart(&mut self, rng: &mut Rng) {
        self.steps += 2 * TENURE;
        self.work_weight = WORK_WEIGHTS[rng.usize(..WORK_WEIGHTS.len())];
    }

    /// Adds the moves of the tasks of `path`, latest first, to `candidates`. A forbidden move is
    /// allowed if it promises to beat `record`. Gives the ticks taken.
    pub(super) fn find(
        &mut self,
        graph: &mut Graph,
        path: &[Critical],
        record: Time,
        candidates: &mut Candidates,
        rng: &mut Rng,
    ) -> u64 {
        let (modes, machines) = (&graph.problem.modes, graph.problem.capacities.len());
        self.steps += 1;
        self.cursors.clear();
        self.cursors.extend((0..=machines).map(|machine| graph.last_gap(machine)));
        let mut ticks = graph.order.len() + 3 * machines + 10 * path.len();
        // Rounding at random keeps the fractions on average.
        let (rounding, weight) = (rng.i64(0..4), self.work_weight);
        let penalty = |added_work: Time| (added_work * weight + rounding) >> 2;
        for &Critical { task, duration, by_link } in path {
            let (own, left) = (graph.choice[task as usize] as usize, graph.around(task));
            for mode in modes.of(task as usize).filter(|&mode| mode != own) {
                let (length, machine) = (modes.durations[mode], self.machines[mode]);
                let added = length - duration;
                let by_links_alone = by_link[BEFORE] + length + by_link[AFTER];
                if by_links_alone + penalty(added) > candidates.allowed.score {
                    break;
                }
                ticks += 40;
                let stays = machine == self.machines[own];
                let (others, gap) = if stays {
                    (through(graph, left, by_link), left)
                } else {
                    let cursor = &mut self.cursors[machine as usize];
                    *cursor = graph.rewind(*cursor, graph.start(task));
                    best_gap(graph, *cursor, by_link)
                };
                let transfer = Transfer { task, mode: mode as u32, gap, in_return: None };
                let mut consider = |candidates: &mut Candidates, transfer, estimate, added| {
                    let is_allowed = || estimate < record || !self.is_tabu(transfer);
                    let score = estimate + penalty(added);
                    candidates.consider(Move::Transfer(transfer), score, is_allowed, rng);
                };
                consider(candidates, transfer, others + length, added);

                for other in gap.into_iter().filter(|&other| !stays && other != graph.none()) {
                    let there = through(graph, graph.around(other), by_link) + length;
                    let (added, mut theirs) =
                        (added - graph.duration(other), modes.of(other as usize));
                    let least_added = added + modes.durations[theirs.start];
                    if there + penalty(least_added) > candidates.allowed.score {
                        continue;
                    }
                    ticks += 15 + theirs.len();
                    if let Some(back) = theirs.find(|&at| self.machines[at] == self.machines[own]) {
                        let here =
                            through(graph, left, graph.by_link(other)) + modes.durations[back];
                        let exchange =
                            Transfer { in_return: Some((other, back as u32)), ..transfer };
                        consider(
                            candidates,
                            exchange,
                            there.max(here),
                            added + modes.durations[back],
                        );
                    }
                }
            }
        }
        ticks as u64
    }

    /// Makes a move. Gives the ticks taken.
    pub(super) fn make(&mut self, graph: &mut Graph, transfer: Transfer, rng: &mut Rng) -> u64 {
        let Transfer { task, mode, gap, in_return } = transfer;
        let left = graph.around(task);
        self.forbid_return(graph.choice[task as usize], rng);
        let ticks = graph.transfer(task, mode, gap);
        let Some((other, mode)) = in_return else { return ticks };
        // The first move has changed the paths, so the second gap is sought only now.
        let at_start = graph.seek(left, graph.start(other));
        let (_, gap) = best_gap(graph, at_start, graph.by_link(other));
        self.forbid_return(graph.choice[other as usize], rng);
        ticks + graph.transfer(other, mode, gap)
    }

    fn forbid_return(&mut self, mode: u32, rng: &mut Rng) {
        self.forbidden[mode as usize] = self.steps + TENURE + rng.u64(..=TENURE);
    }

    fn is_tabu(&self, transfer: Transfer) -> bool {
        let is_forbidden = |mode: u32| self.forbidden[mode as usize] > self.steps;
        is_forbidden(transfer.mode)
            || transfer.in_return.is_some_and(|(_, mode)| is_forbidden(mode))
    }
}

/// The longest path through a task in `gap`, without the task, if the others' paths stay.
#[inline(always)]
fn through(graph: &Graph, gap: Gap, by_link: [Time; 2]) -> Time {
    let reaching = |side: usize| graph.sides[side].lengths[gap[side] as usize].max(by_link[side]);
    reaching(BEFORE) + reaching(AFTER)
}

/// The least length [`through`] a gap near the one at a task's start, and that gap.
#[inline(always)]
fn best_gap(graph: &Graph, at_start: Gap, by_link: [Time; 2]) -> (Time, Gap) {
    let mut best = (through(graph, at_start, by_link), at_start);
    for side in [BEFORE, AFTER] {
        let mut gap = at_start;
        for _ in 0..REACH {
            if graph.sides[side].lengths[gap[side] as usize] <= by_link[side] {
                break;
            }
            gap = graph.next_gap(side, gap);
            let length = through(graph, gap, by_link);
            if length < best.0 {
                best = (length, gap);
            }
        }
    }
    best
}
