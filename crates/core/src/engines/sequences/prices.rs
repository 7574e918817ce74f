//! What a plan costs, from how late each order is.
//!
//! Each order has a *lane* in a vector of times. Whatever else limits a plan is a level with a cap:
//! the earlier levels of the objective, the deadlines and each budget. A search may pass a cap, at a
//! penalty that grows for as long as it does.

use std::ops::Range;

use super::shop::{Length, Shop};
use crate::model::Cost;
use crate::problem::{CostFunction, NO_DEADLINE, Order, Problem, Rows};

pub(super) const LANES: usize = 8;
/// A part of a vector of times, of a size that compiles to vector instructions.
pub(super) type Chunk = [Length; LANES];

/// The factor by which a penalty changes after each move, and the range that it stays in.
const PENALTY_STEP: f32 = 1.02;
const PENALTIES: Range<f32> = 1e-3..1e12;

/// Unlike [`f32::max`], this is one instruction.
#[inline(always)]
pub(super) fn max(a: Length, b: Length) -> Length {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn chunk(lane: impl FnMut(usize) -> Length) -> Chunk {
    std::array::from_fn(lane)
}

#[inline(always)]
pub(super) fn sum(it: Chunk) -> f32 {
    ((it[0] + it[4]) + (it[2] + it[6])) + ((it[1] + it[5]) + (it[3] + it[7]))
}

/// The level that is minimised, and then the capped ones.
pub(super) fn functions(problem: &Problem) -> impl Iterator<Item = &CostFunction> {
    [&problem.costs.minimised].into_iter().chain(problem.costs.capped.iter().map(|it| &it.0))
}

/// A task's part in an order: its finish plus `shift` is how late it makes that lane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stake {
    pub(super) lane: u32,
    pub(super) shift: Length,
}

struct Level {
    chunks: Range<usize>,
    /// The prices of [`Order`], by lane. The last two are empty if they are all 0.
    tardiness: Vec<Chunk>,
    tardy: Vec<Chunk>,
    max_tardiness: Vec<Chunk>,
    cap: f32,
    penalty: f32,
}

impl Level {
    fn new(orders: &[Order], first_chunk: usize, cap: Cost) -> Self {
        let lanes = |orders: &[Order], price: fn(&Order) -> Cost| {
            let of = |part: &[Order]| chunk(|at| part.get(at).map_or(0, price) as f32);
            Vec::from_iter(orders.chunks(LANES).map(of))
        };
        let is_linear = orders.iter().all(|order| order.tardy + order.max_tardiness == 0);
        let others = if is_linear { &[] } else { orders };
        Self {
            chunks: first_chunk..first_chunk + orders.len().div_ceil(LANES),
            tardiness: lanes(orders, |order| order.tardiness),
            tardy: lanes(others, |order| order.tardy),
            max_tardiness: lanes(others, |order| order.max_tardiness),
            cap: cap as f32,
            penalty: 1.0,
        }
    }

    /// By how much the level passes its cap.
    #[inline(always)]
    fn excess(&self, lateness: &[Chunk], outlay: f32) -> f32 {
        let (lateness, mut sums) = (&lateness[self.chunks.clone()], [0.0; LANES]);
        for (late, price) in lateness.iter().zip(&self.tardiness) {
            sums = chunk(|at| sums[at] + late[at] * price[at]);
        }
        let mut value = sum(sums) + outlay;
        if !self.tardy.is_empty() {
            value += self.beyond_tardiness(lateness);
        }
        max(value - self.cap, 0.0)
    }

    #[inline(never)]
    fn beyond_tardiness(&self, lateness: &[Chunk]) -> f32 {
        let (mut sums, mut worst) = ([0.0; LANES], [0.0; LANES]);
        for ((late, tardy), price) in lateness.iter().zip(&self.tardy).zip(&self.max_tardiness) {
            sums = chunk(|at| sums[at] + if late[at] > 0.0 { tardy[at] } else { 0.0 });
            worst = chunk(|at| max(worst[at], late[at] * price[at]));
        }
        sum(sums) + worst.into_iter().fold(0.0, max)
    }
}

/// What setups and modes cost, with a lane for each level.
pub(super) type Outlay = Chunk;

pub(super) struct Prices {
    minimised: Level,
    capped: Vec<Level>,
    /// By task.
    pub(super) stakes: Rows<Stake>,
    /// The outlay for each task's cheapest mode together, and for a unit of setup.
    pub(super) least: Outlay,
    setup: Outlay,
    /// What each mode costs beyond its task's cheapest. The last is for lifted tasks.
    by_mode: Vec<Outlay>,
    pub(super) has_priced_modes: bool,
}

impl Prices {
    pub(super) fn new(shop: &Shop) -> Self {
        let (problem, limits) = (shop.problem, limits(shop.problem));
        let capped = problem.costs.capped.iter().chain(&limits).map(|it| (&it.0, it.1));
        let all = Vec::from_iter([(&problem.costs.minimised, 0)].into_iter().chain(capped));
        let (mut levels, mut stakes) = (Vec::<Level>::new(), Vec::new());
        for &(function, cap) in &all {
            let first = levels.last().map_or(0, |level| level.chunks.end);
            for (lane, order) in ((first * LANES) as u32..).zip(&function.orders) {
                let stake = Stake { lane, shift: shop.length(-order.due) };
                stakes.extend(order.tasks.iter().map(|&task| (task as usize, stake)));
            }
            levels.push(Level::new(&function.orders, first, cap));
        }
        let price = |level: usize, mode: usize| {
            all.get(level).and_then(|it| it.0.by_mode.get(mode)).map_or(0.0, |&cost| cost as f32)
        };
        let (mut least, mut by_mode) = ([0.0; LANES], Vec::new());
        for modes in (0..problem.len()).map(|task| problem.modes.of(task)) {
            let cheapest =
                chunk(|at| modes.clone().map(|it| price(at, it)).fold(f32::MAX, f32::min));
            least = chunk(|at| least[at] + cheapest[at]);
            by_mode.extend(modes.map(|mode| chunk(|at| price(at, mode) - cheapest[at])));
        }
        by_mode.push([0.0; LANES]);
        Self {
            minimised: levels.remove(0),
            capped: levels,
            stakes: Rows::group(problem.len(), stakes.iter().copied()),
            least,
            setup: chunk(|at| all.get(at).map_or(0.0, |it| it.0.setup as f32)),
            has_priced_modes: by_mode.as_flattened().iter().any(|&cost| cost > 0.0),
            by_mode,
        }
    }

    /// The lanes of a vector of times for `problem`, unless it has too many levels for an [`Outlay`].
    pub(super) fn lanes(problem: &Problem) -> Option<usize> {
        let limits = limits(problem);
        let all = || functions(problem).chain(limits.iter().map(|it| &it.0));
        let lanes = all().map(|function| function.orders.len().next_multiple_of(LANES));
        (all().count() <= LANES).then(|| lanes.sum())
    }

    /// The length of a vector of times.
    pub(super) fn chunks(&self) -> usize {
        self.capped.last().unwrap_or(&self.minimised).chunks.end
    }

    /// `outlay` with a task in `mode` and this much more `setup`.
    #[inline(always)]
    pub(super) fn add(&self, outlay: &Outlay, mode: u32, setup: Length) -> Outlay {
        let of_mode = &self.by_mode[mode as usize];
        chunk(|at| outlay[at] + of_mode[at] + setup * self.setup[at])
    }

    /// The cost with its penalties. No lane of `lateness` may be below 0.
    #[inline(always)]
    pub(super) fn cost(&self, lateness: &[Chunk], outlay: &Outlay) -> f32 {
        let cost = self.minimised.excess(lateness, outlay[0]);
        if self.capped.is_empty() { cost } else { cost + self.penalties(lateness, outlay) }
    }

    #[inline(never)]
    pub(super) fn penalties(&self, lateness: &[Chunk], outlay: &Outlay) -> f32 {
        let levels = self.capped.iter().zip(&outlay[1..]);
        levels.map(|(level, &outlay)| level.penalty * level.excess(lateness, outlay)).sum()
    }

    /// Raises the penalties of the caps that are passed, and lowers the others.
    pub(super) fn adapt(&mut self, lateness: &[Chunk], outlay: &Outlay) {
        for (level, &outlay) in self.capped.iter_mut().zip(&outlay[1..]) {
            let is_passed = level.excess(lateness, outlay) > 0.0;
            level.penalty *= if is_passed { PENALTY_STEP } else { PENALTY_STEP.recip() };
            level.penalty = level.penalty.clamp(PENALTIES.start, PENALTIES.end);
        }
    }
}

/// The deadlines and the budgets, as levels with their caps.
fn limits(problem: &Problem) -> Vec<(CostFunction, Cost)> {
    let modes = &problem.modes;
    let budget = |(budget, &amount): (usize, &Cost)| {
        let by_mode = (0..modes.len()).map(|mode| modes.spends(mode, budget)).collect();
        (CostFunction { by_mode, ..CostFunction::default() }, amount)
    };
    let deadlines = Some((deadlines(problem), 0)).filter(|it| !it.0.orders.is_empty());
    deadlines.into_iter().chain(modes.budgets.iter().enumerate().map(budget)).collect()
}

/// An order for each deadline, with the tasks that have it and no successor that is due as soon.
fn deadlines(problem: &Problem) -> CostFunction {
    let due = |task: u32| problem.deadlines[task as usize];
    let mut tasks = Vec::from_iter((0..problem.len() as u32).filter(|&task| {
        let mut successors = problem.successors[task as usize].iter();
        due(task) < NO_DEADLINE && successors.all(|arc| due(arc.task) > due(task))
    }));
    tasks.sort_by_key(|&task| due(task));
    let order = |tasks: &[u32]| Order {
        tasks: tasks.to_vec(),
        due: due(tasks[0]),
        tardiness: 1,
        ..Order::default()
    };
    let orders = tasks.chunk_by(|&a, &b| due(a) == due(b)).map(order).collect();
    CostFunction { orders, ..CostFunction::default() }
}
