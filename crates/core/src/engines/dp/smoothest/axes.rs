//! What each coordinate of a point says about its chain.

use std::array::from_fn;

use crate::board::Board;
use crate::chains::{self, Closure, Order};
use crate::model::{Cost, Time};
use crate::problem::{Demand, Problem, TANGENTS};

/// The time done on each chain, in a field of bits for each.
pub(super) type Point = u128;
/// A bit for each task.
pub(super) type Tasks = u128;
/// A cost as each tangent counts it.
pub(super) type Rates = [Cost; TANGENTS];

/// Each unit of time is a layer, so a longer project is out of reach.
const MOST_MOMENTS: Time = 2_000;

/// Which rules apply. Only tests turn the first two off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) tangents: bool,
    pub(super) eager_starts: bool,
    /// Whether the resources without a price are left out.
    pub(super) relaxed_pass: bool,
}

pub(super) struct Task {
    /// Those that must have finished before it starts, and its first and last start.
    pub(super) needs: Tasks,
    pub(super) starts: (Time, Time),
    pub(super) demands: Vec<Demand>,
    /// Whether it starts as soon as it can.
    pub(super) is_eager: bool,
    /// For one unit of its time.
    pub(super) rates: Rates,
}

pub(super) struct Position {
    /// The task that the next unit of time belongs to, unless the chain is done.
    pub(super) task: Option<usize>,
    pub(super) has_begun: bool,
    pub(super) finished: Tasks,
    /// For the rest of the chain.
    pub(super) left: Rates,
}

pub(super) struct Axis {
    pub(super) positions: Vec<Position>,
    /// Where its field begins.
    pub(super) shift: u32,
}

impl Axis {
    #[inline]
    pub(super) fn position(&self, point: Point) -> &Position {
        let mask = self.positions.len().next_power_of_two() - 1;
        &self.positions[(point >> self.shift) as usize & mask]
    }
}

pub(super) struct Axes<'a> {
    pub(super) problem: &'a Problem,
    pub(super) axes: Vec<Axis>,
    pub(super) tasks: Vec<Task>,
    /// For one unit of time.
    pub(super) rebates: Rates,
}

impl<'a> Axes<'a> {
    /// `None` if the box does not fit a [`Point`].
    pub(super) fn new(problem: &'a Problem, rules: Rules, board: &Board) -> Option<Self> {
        let end = problem.last_finish();
        if problem.len() > Tasks::BITS as usize || end > MOST_MOMENTS {
            return None;
        }
        let squares = &problem.costs.minimised.squares;
        let priced = squares.iter().filter(|_| rules.tangents);
        let tangents = Vec::from_iter(priced.map(|it| (it.0, it.1, problem.tangents(it.0))));
        let order = Order::of(problem);
        let chains = chains::partition(&order, &|| board.should_stop())?;
        let (closure, latest) = (Closure::new(&order, &chains), problem.latest_starts(end));
        let task = |task: usize| {
            let is_kept = |held: &&Demand| {
                !rules.relaxed_pass || squares.iter().any(|it| it.0 == held.resource as usize)
            };
            let demands = Vec::from_iter(problem.demands[task].iter().filter(is_kept).copied());
            let units = |resource: usize| {
                let held = demands.iter().find(|held| held.resource as usize == resource);
                held.map_or(0, |held| held.units.into())
            };
            let before = (0..task).filter(|&before| closure.precedes(before, task));
            Task {
                needs: before.fold(0, |all, before| all | 1 << before),
                starts: (problem.heads[task], latest[task]),
                is_eager: rules.eager_starts && demands.is_empty(),
                rates: from_fn(|at| {
                    tangents.iter().map(|it| it.1 * it.2[at].rate(units(it.0))).sum()
                }),
                demands,
            }
        };
        let tasks = Vec::from_iter((0..problem.len()).map(task));
        let (mut axes, mut shift) = (Vec::new(), 0);
        for chain in &chains {
            let time: Time = chain.iter().map(|&task| problem.durations[task as usize]).sum();
            let positions = (time <= end).then(|| positions(problem, chain, &tasks))?;
            let bits = positions.len().next_power_of_two().ilog2();
            axes.push(Axis { positions, shift });
            shift = Some(shift + bits).filter(|&bits| bits <= Point::BITS)?;
        }
        let rebates = from_fn(|at| tangents.iter().map(|it| it.1 * it.2[at].rebate()).sum());
        Some(Self { problem, axes, tasks, rebates })
    }
}

fn positions(problem: &Problem, chain: &[u32], tasks: &[Task]) -> Vec<Position> {
    let finished = chain.iter().fold(0, |all, task| all | 1 << task);
    let done = Position { task: None, has_begun: false, finished, left: Rates::default() };
    let (mut positions, mut finished) = (vec![done], finished);
    for task in chain.iter().rev().map(|&task| task as usize) {
        finished ^= 1 << task;
        for time in (0..problem.durations[task]).rev() {
            let left =
                from_fn(|at| positions[positions.len() - 1].left[at] + tasks[task].rates[at]);
            positions.push(Position { task: Some(task), has_begun: time > 0, finished, left });
        }
    }
    positions.reverse();
    positions
}
