//! Puts a run of linked tasks back on the machines, at the best places for all of them together.
//!
//! This is a shortest path, with a stage for each task. A *label* is a way to place the tasks so far.
//! It has a finish, and by the [tails](super::graph) of the tasks that it puts off, a lateness for each
//! order. Only labels that no other beats in both finish and cost go on. A label overlooks that a task
//! which it puts off may in turn hold up a later one of the run, so the result is timed anew.
//!
//! No place makes a cycle. All tasks are sorted by finish, with those that follow the run last. Each
//! task of the run joins that order just behind all that it comes after, and it only goes before a
//! task that ends later than those do.

use fastrand::Rng;

use super::graph::{Entry, Graph, State};
use super::prices::{Chunk, Outlay, chunk, max};
use super::shop::{Length, Operation};

const TICKS_A_TASK: usize = 18;
const TICKS_A_LABEL: usize = 45;
const TICKS_A_CHUNK: usize = 3;

#[derive(Clone, Copy, Default)]
struct Label {
    finish: Length,
    /// The cost if the rest of the run took no time, and if it never waited.
    cost: f32,
    bound: f32,
    /// Its lateness and its outlay are at this place among the vectors.
    vector: u32,
    parent: u32,
    mode: u32,
    /// The task that it goes before.
    next: u32,
    /// The last finish among the other tasks that it or its ancestors come after.
    behind: Length,
}

#[derive(Default)]
pub(super) struct Inserter {
    /// Those of all stages, each stage by rising finish and falling cost.
    labels: Vec<Label>,
    candidates: Vec<Label>,
    latenesses: Vec<Chunk>,
    outlays: Vec<Outlay>,
    trial: Vec<Chunk>,
    pub(super) ticks: u64,
    /// The chance that a place is passed over, so that the same run does not always go the same way.
    pub(super) skipping: f32,
}

impl Inserter {
    /// Places the lifted tasks of `run`, unless the cost would pass `limit`. Says whether it did.
    pub(super) fn insert(
        &mut self,
        graph: &mut Graph,
        run: &[u32],
        limit: f32,
        rng: &mut Rng,
    ) -> bool {
        let (ready, last) = (graph.ready(run[0] as usize), run[run.len() - 1]);
        if !graph.shop.successors[last as usize].is_empty() {
            graph.mark_after(last);
        }
        graph.state.sort();
        graph.measure_tails();
        let width = graph.state.lateness.len();
        self.ticks += (graph.nodes.len() * (TICKS_A_TASK + TICKS_A_CHUNK * width)) as u64;
        self.trial.clone_from(&graph.state.lateness);
        self.outlays.clear();
        self.outlays.push(graph.state.outlay);
        self.latenesses.resize(self.latenesses.len().max(width), Chunk::default());
        self.latenesses[..width].copy_from_slice(&graph.state.lateness);
        if graph.has_one_order() && rng.bool() {
            // Many places leave the longest path as it is. This prefers those with short paths.
            self.latenesses[..width].fill(Chunk::default());
        }
        self.labels.clear();
        self.labels.push(Label {
            finish: ready,
            behind: ready,
            next: u32::MAX,
            ..Label::default()
        });
        let (mut stage, mut lag) = (0, 0.0);
        for &task in run {
            self.candidates.clear();
            for operation in &graph.shop.operations[graph.shop.problem.modes.of(task as usize)] {
                self.extend(graph, stage, lag, operation, limit, rng);
            }
            if self.candidates.is_empty() {
                return false;
            }
            stage = self.labels.len();
            self.keep_unbeaten();
            lag = graph.shop.successors[task as usize].first().map_or(0.0, |link| link.lag);
        }
        let by_bound =
            |a: &usize, b: &usize| self.labels[*a].bound.total_cmp(&self.labels[*b].bound);
        self.place(graph, run, (stage..self.labels.len()).min_by(by_bound).unwrap_or(stage));
        graph.time();
        graph.cost(&graph.state) <= limit
    }

    /// Makes a candidate for each place of `operation` after each label from `stage` on. Of the labels
    /// that wait for the machine at one place, the last is the cheapest, and stands for them all.
    #[inline(always)]
    fn extend(
        &mut self,
        graph: &Graph,
        stage: usize,
        lag: Length,
        operation: &Operation,
        limit: f32,
        rng: &mut Rng,
    ) {
        let (shop, prices, width) = (&graph.shop, &graph.prices, self.trial.len());
        let (node, stakes) =
            (graph.nodes[operation.task as usize], &prices.stakes[operation.task as usize]);
        let (onward, mut end) = (graph.tail(node.onward), stage);
        let has_machine = operation.machine as usize != shop.no_machine();
        for pair in graph.sequences[operation.machine as usize].windows(2).rev() {
            let (next, before) = (pair[0], pair[1]);
            if before.entry.finish == Length::INFINITY {
                break;
            }
            let first = end.saturating_sub(1).max(stage);
            while self.labels.get(end).is_some_and(|label| label.finish < next.entry.finish) {
                end += 1;
            }
            for parent in first..end {
                if rng.f32() < self.skipping {
                    continue;
                }
                let label = self.labels[parent];
                let earlier = &shop.operations[label.mode as usize];
                let (free, row) = if label.next == next.entry.task
                    && earlier.machine == operation.machine
                    && has_machine
                {
                    (label.finish, earlier.row)
                } else {
                    (before.entry.finish, before.row)
                };
                let (setup, setup_after) =
                    (shop.setup(row, operation.column), shop.setup(operation.row, next.column));
                let finish =
                    max(max(label.finish + lag, node.release), free + setup) + operation.duration;
                let added = setup + setup_after - shop.setup(row, next.column);
                let outlay =
                    prices.add(&self.outlays[label.vector as usize], operation.mode, added);
                let vector = self.outlays.len();
                if self.latenesses.len() < (vector + 1) * width {
                    self.latenesses.resize(2 * (vector + 1) * width, Chunk::default());
                }
                let (old, new) = self.latenesses.split_at_mut(vector * width);
                let (old, new) =
                    (&old[label.vector as usize * width..][..width], &mut new[..width]);
                let (tail, trial) = (graph.tail(next.entry.task), &mut self.trial[..width]);
                for at in 0..width {
                    let (old, tail, onward) = (old[at], tail[at], onward[at]);
                    let late = chunk(|at| max(old[at], finish + setup_after + tail[at]));
                    (new[at], trial[at]) = (late, chunk(|at| max(late[at], finish + onward[at])));
                }
                self.ticks += (TICKS_A_LABEL + 2 * TICKS_A_CHUNK * width) as u64;
                let bound = prices.cost(trial, &outlay);
                if bound > limit {
                    continue;
                }
                for stake in stakes {
                    let late = &mut new.as_flattened_mut()[stake.lane as usize];
                    *late = max(*late, finish + stake.shift);
                }
                self.candidates.push(Label {
                    finish,
                    cost: prices.cost(new, &outlay),
                    bound,
                    vector: vector as u32,
                    parent: parent as u32,
                    mode: operation.mode,
                    next: next.entry.task,
                    behind: max(label.behind, before.entry.finish),
                });
                self.outlays.push(outlay);
            }
        }
    }

    /// Makes the next stage of the candidates that no other beats.
    fn keep_unbeaten(&mut self) {
        // Neither is negative, so their bits sort as they do.
        let key = |it: &Label| u64::from(it.finish.to_bits()) << 32 | u64::from(it.cost.to_bits());
        self.candidates.sort_unstable_by_key(key);
        let mut least = f32::INFINITY;
        for candidate in &self.candidates {
            if candidate.cost < least {
                least = candidate.cost;
                self.labels.push(*candidate);
            }
        }
    }

    /// Moves the tasks of `run` to the places and modes of label `last` and its ancestors.
    fn place(&mut self, graph: &mut Graph, run: &[u32], mut last: usize) {
        let State { order, operations, .. } = &mut graph.state;
        for &task in run {
            operations[task as usize].task = u32::MAX;
        }
        order.retain(|entry| operations[entry.task as usize].task != u32::MAX);
        let mut end = order.len();
        order.resize(end + run.len(), Entry::default());
        for (earlier, &task) in run.iter().enumerate().rev() {
            let label = self.labels[last];
            let at = order[..end].partition_point(|entry| entry.finish <= label.behind);
            order.copy_within(at..end, at + earlier + 1);
            order[at + earlier].task = task;
            operations[task as usize] = graph.shop.operations[label.mode as usize];
            (end, last) = (at, label.parent as usize);
        }
    }
}
