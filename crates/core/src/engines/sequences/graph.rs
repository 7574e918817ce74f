//! A plan with its longest paths.
//!
//! A task's *tail* is a vector: for each order, the longest path from the task's start to that
//! order's finish, less its due date. So if the task is put off, its new start plus its tail says how
//! late that makes every order.

use std::cell::Cell;

use super::prices::{Chunk, LANES, Outlay, Prices, chunk, max};
use super::shop::{Length, Link, Operation, Plan, Shop};
use crate::problem::Problem;

/// The tail in the lane of an order that no path leads to.
const NO_PATH: Length = Length::NEG_INFINITY;
/// In place of the one predecessor of a task that has several, or a lag.
const SEVERAL: u32 = u32::MAX;
/// Sorting by insertion gives way to a general sort after this many steps a task.
const MOST_SHIFTS: usize = 32;

/// A task in the order of a plan.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) finish: Length,
    pub(super) task: u32,
}

/// A plan with its times and costs.
#[derive(Default)]
pub(super) struct State {
    /// Each task comes after its predecessors and after those before it on its machine.
    pub(super) order: Vec<Entry>,
    /// By task.
    pub(super) operations: Vec<Operation>,
    pub(super) lateness: Vec<Chunk>,
    pub(super) outlay: Outlay,
}

impl State {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.operations.clone_from(&other.operations);
        self.lateness.clone_from(&other.lateness);
        self.outlay = other.outlay;
    }

    pub(super) fn plan(&self) -> Plan {
        Plan {
            order: self.order.iter().map(|entry| entry.task).collect(),
            choice: self.operations.iter().map(|operation| operation.mode).collect(),
        }
    }

    /// Sorts by finish, and keeps ties as they are. Few tasks are out of place, as a rule.
    pub(super) fn sort(&mut self) {
        let (mut shifts, order) = (MOST_SHIFTS * self.order.len(), &mut self.order[..]);
        for from in 1..order.len() {
            let (moved, mut at) = (order[from], from);
            while at > 0 && order[at - 1].finish > moved.finish {
                order[at] = order[at - 1];
                at -= 1;
            }
            order[at] = moved;
            let Some(left) = shifts.checked_sub(from - at) else {
                return order.sort_by(|a, b| a.finish.total_cmp(&b.finish));
            };
            shifts = left;
        }
    }
}

/// What the links say of a task.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) release: Length,
    /// Its one predecessor, "no task" or [`SEVERAL`].
    before: u32,
    /// The row of tails from its finish on, by its links alone. Most often that is its successor's tail.
    pub(super) onward: u32,
}

/// A task in the sequence of its machine.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) entry: Entry,
    pub(super) row: u32,
    pub(super) column: u32,
}

pub(super) struct Graph<'a> {
    pub(super) shop: Shop<'a>,
    pub(super) prices: Prices,
    pub(super) state: State,
    pub(super) nodes: Vec<Node>,
    /// By task, and then 0 for "no task".
    finishes: Vec<Length>,
    /// By machine, while timing: its last finish, and the row of setups after that.
    machines: Vec<(Length, u32)>,
    /// By machine, its tasks from last to first, between two slots for "no task".
    pub(super) sequences: Vec<Vec<Slot>>,
    /// A row for each task, one for "no task", and then further [`Node::onward`] ones.
    tails: Vec<Chunk>,
    /// The tasks in orders, each with its lane and [shift](super::prices::Stake).
    stakes: Vec<(u32, u32, Length)>,
}

impl<'a> Graph<'a> {
    /// The graph in which all tasks are [lifted](Shop::lifted).
    pub(super) fn new(problem: &'a Problem) -> Self {
        let shop = Shop::new(problem);
        let (prices, none) = (Prices::new(&shop), problem.len() as u32);
        let mut rows = none;
        let node = |task: usize| Node {
            release: shop.length(problem.heads[task]),
            before: match shop.predecessors[task] {
                [] => none,
                [Link { task, lag: 0.0 }] => task,
                _ => SEVERAL,
            },
            onward: match (&shop.successors[task], &prices.stakes[task]) {
                (&[Link { task, lag: 0.0 }], []) => task,
                _ => {
                    rows += 1;
                    rows
                }
            },
        };
        let (nodes, width) = (Vec::from_iter((0..problem.len()).map(node)), prices.chunks());
        let mut tails = vec![[NO_PATH; LANES]; (rows as usize + 1) * width];
        for (task, stake) in prices.stakes.pairs() {
            let row = &mut tails[nodes[task].onward as usize * width..];
            row.as_flattened_mut()[stake.lane as usize] = stake.shift;
        }
        let state = State {
            order: (0..none).map(|task| Entry { finish: 0.0, task }).collect(),
            operations: (0..none).map(|task| shop.lifted(task)).collect(),
            lateness: vec![[0.0; LANES]; width],
            outlay: prices.least,
        };
        let mut graph = Self {
            finishes: vec![0.0; problem.len() + 1],
            machines: vec![(0.0, 0); shop.first_rows.len()],
            sequences: vec![Vec::new(); shop.first_rows.len()],
            stakes: prices
                .stakes
                .pairs()
                .map(|(task, it)| (task as u32, it.lane, it.shift))
                .collect(),
            shop,
            prices,
            state,
            nodes,
            tails,
        };
        graph.time();
        graph
    }

    /// About the most memory that one takes, unless `problem` has too many levels.
    pub(super) fn bytes(problem: &Problem) -> Option<u64> {
        let tails = 2 * problem.len() as u64 * Prices::lanes(problem)? as u64;
        Some((tails + Shop::cells(problem)) * size_of::<Length>() as u64)
    }

    pub(super) fn load(&mut self, plan: &Plan) {
        let operations = plan.choice.iter().map(|&mode| self.shop.operations[mode as usize]);
        self.state.operations = operations.collect();
        self.state.order = plan.order.iter().map(|&task| Entry { finish: 0.0, task }).collect();
        self.time();
    }

    /// Whether one finish alone counts, as for the makespan.
    pub(super) fn has_one_order(&self) -> bool {
        self.shop.problem.costs.minimised.orders.len() == 1
    }

    pub(super) fn cost(&self, state: &State) -> f32 {
        self.prices.cost(&state.lateness, &state.outlay)
    }

    #[inline(always)]
    pub(super) fn tail(&self, row: u32) -> &[Chunk] {
        let width = self.state.lateness.len();
        &self.tails[row as usize * width..][..width]
    }

    /// The start that its release and its links allow `task`.
    #[inline(always)]
    pub(super) fn ready(&self, task: usize) -> Length {
        let Node { release, before, .. } = self.nodes[task];
        match self.finishes.get(before as usize) {
            Some(&finish) => max(release, finish),
            None => {
                let allowed = |link: &Link| self.finishes[link.task as usize] + link.lag;
                self.shop.predecessors[task].iter().map(allowed).fold(release, max)
            }
        }
    }

    /// Starts every task as early as it can, and prices that.
    pub(super) fn time(&mut self) {
        for (machine, &row) in self.machines.iter_mut().zip(&self.shop.first_rows) {
            *machine = (0.0, row);
        }
        let (no_machine, mut setups) = (self.shop.no_machine(), 0.0);
        let mut order = std::mem::take(&mut self.state.order);
        for entry in &mut order {
            let task = entry.task as usize;
            let (ready, operation) = (self.ready(task), &self.state.operations[task]);
            let machine = &mut self.machines[operation.machine as usize];
            let setup = self.shop.setup(machine.1, operation.column);
            entry.finish = max(ready, machine.0 + setup) + operation.duration;
            (*machine, self.finishes[task]) = ((entry.finish, operation.row), entry.finish);
            self.machines[no_machine].0 = 0.0;
            setups += setup;
        }
        let (state, prices) = (&mut self.state, &self.prices);
        state.order = order;
        state.outlay = prices.add(&prices.least, self.shop.operations.len() as u32, setups);
        if prices.has_priced_modes {
            let add = |outlay, it: &Operation| prices.add(&outlay, it.mode, 0.0);
            state.outlay = state.operations.iter().fold(state.outlay, add);
        }
        state.lateness.fill([0.0; LANES]);
        for &(task, lane, shift) in &self.stakes {
            let late = &mut state.lateness.as_flattened_mut()[lane as usize];
            *late = max(*late, self.finishes[task as usize] + shift);
        }
    }

    /// Marks all tasks that a path leads to from `task` by an infinite finish in the order.
    pub(super) fn mark_after(&mut self, task: u32) {
        self.machines.fill((0.0, 0));
        let (no_machine, mut order) =
            (self.shop.no_machine(), std::mem::take(&mut self.state.order));
        self.finishes[task as usize] = Length::INFINITY;
        for entry in order.iter_mut().skip_while(|entry| entry.task != task).skip(1) {
            let task = entry.task as usize;
            let machine = self.state.operations[task].machine as usize;
            entry.finish = max(entry.finish, max(self.ready(task), self.machines[machine].0));
            (self.machines[machine].0, self.finishes[task]) = (entry.finish, entry.finish);
            self.machines[no_machine].0 = 0.0;
        }
        self.state.order = order;
    }

    /// Measures the tails, and lists the sequences.
    pub(super) fn measure_tails(&mut self) {
        let (none, width) = (self.nodes.len() as u32, self.state.lateness.len());
        let last =
            Slot { entry: Entry { finish: Length::INFINITY, task: none }, row: 0, column: 0 };
        for sequence in &mut self.sequences {
            sequence.clear();
            sequence.push(last);
        }
        let no_machine = self.shop.no_machine();
        for at in (0..self.state.order.len()).rev() {
            let entry = self.state.order[at];
            let onward = self.nodes[entry.task as usize].onward;
            if onward > none && !self.shop.successors[entry.task as usize].is_empty() {
                self.measure_onward(entry.task as usize);
            }
            let Operation { machine, duration, row, column, .. } =
                self.state.operations[entry.task as usize];
            let sequence = &mut self.sequences[machine as usize];
            let next = sequence[sequence.len() - 1];
            if machine as usize != no_machine {
                sequence.push(Slot { entry, row, column });
            }
            let setup = self.shop.setup(row, next.column);
            let [own, onward, behind] =
                [entry.task, onward, next.entry.task].map(|row| row as usize * width);
            let tails = Cell::from_mut(&mut self.tails[..]).as_slice_of_cells();
            let [own, onward, behind] = [own, onward, behind].map(|at| &tails[at..][..width]);
            for ((own, linked), behind) in own.iter().zip(onward).zip(behind) {
                let (linked, behind) = (linked.get(), behind.get());
                own.set(chunk(|at| duration + max(linked[at], setup + behind[at])));
            }
        }
        for (sequence, &row) in self.sequences.iter_mut().zip(&self.shop.first_rows) {
            sequence.push(Slot { entry: Entry { finish: 0.0, task: none }, row, column: 0 });
        }
    }

    #[inline(never)]
    fn measure_onward(&mut self, task: usize) {
        let width = self.state.lateness.len();
        let (of_tasks, onward) = self.tails.split_at_mut(self.nodes[task].onward as usize * width);
        let onward = onward[..width].as_flattened_mut();
        onward.fill(NO_PATH);
        self.prices.stakes[task].iter().for_each(|it| onward[it.lane as usize] = it.shift);
        for link in &self.shop.successors[task] {
            let tail = of_tasks[link.task as usize * width..].as_flattened();
            onward.iter_mut().zip(tail).for_each(|(own, tail)| *own = max(*own, link.lag + tail));
        }
    }
}
