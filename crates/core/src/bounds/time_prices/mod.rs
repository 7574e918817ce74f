//! A lower bound on a cost from prices on the resources' time: a Lagrangian relaxation (Fisher, 1973).
//!
//! **The claim.** Give each unit of each resource a price of 0 or more at each time. Let each chain
//! of tasks run alone, in the way that is cheapest if it also pays for what it holds. Add that up,
//! and take off the price of all the capacity. No schedule costs less.
//!
//! **The argument.** A schedule is one way for each chain to run, and together they hold no more than
//! the capacity. So the prices that they pay are at most what is taken off. Two tasks of length 1 that
//! are due at 1, on a machine whose first unit of time costs 1, pay 1 each, on time or not. That
//! leaves 1 + 1 − 1, and one of them is indeed late by 1.
//!
//! The same holds for the rest of a partial schedule, with the capacity that is still free. A
//! [`Table`] has each chain's cost from every task and time on, so that takes one look-up a chain.
//!
//! **What is left out** only lowers the bound: links between chains, setups, budgets, breaks, periods,
//! the greatest lateness, and all of an order's last tasks but one. Time is cut into *cells*, with
//! starts and durations rounded down, so tasks that share a cell also share its last moment. Costs
//! are rounded down too. Floating point only proposes prices, in an [`Ascent`].

mod ascent;
mod routes;
mod table;

pub(crate) use ascent::{Ascent, Pace};
pub(crate) use routes::{Routes, latest_starts};
pub(crate) use table::Table;

use crate::model::{Cost, Time};
use crate::problem::{Problem, Rows};

/// The most cells, and the most for all modes and resources together.
const MOST_CELLS: usize = 1 << 13;
const MOST_ENTRIES: usize = 1 << 20;
/// No sum of prices passes this, nor does the sum of the chains' costs. So 32 bits hold any bound.
const GREATEST_SUM: i32 = 1 << 29;
/// A chain may pay this many times the target before its cost is cut off.
const HEADROOM: Cost = 16;

/// How time is cut up. The cell after the last has no price, and stands for all later times.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    count: usize,
    /// A cell is 2 to this power long.
    shift: u32,
}

impl Cells {
    /// Cells up to `end`, as fine as fit in `bytes` for each of a table's lanes.
    pub(crate) fn new(problem: &Problem, end: Time, bytes: usize) -> Self {
        let rows = problem.modes.len() + problem.capacities.len();
        let most = (MOST_ENTRIES.min(bytes / size_of::<i32>()) / rows.max(1)).clamp(1, MOST_CELLS);
        let shift = (end as u64).div_ceil(most as u64).next_power_of_two().ilog2();
        Self { count: (end >> shift) as usize, shift }
    }

    #[inline(always)]
    fn of(self, time: Time) -> usize {
        ((time >> self.shift) as usize).min(self.count)
    }

    /// The entries in a row of a table.
    #[inline(always)]
    fn row(self) -> usize {
        self.count + 1
    }
}

/// What is left to schedule.
#[derive(Default)]
pub(crate) struct Rest {
    /// The cost so far.
    pub(crate) cost: Cost,
    /// The next task of each unfinished chain, with its earliest start.
    pub(crate) tasks: Vec<(usize, Time)>,
    /// Resources, with a number of their units and the time from which those are free.
    pub(crate) free: Vec<(usize, i32, Time)>,
}

impl Rest {
    /// All of `problem`.
    pub(crate) fn whole(problem: &Problem, routes: &Routes) -> Self {
        let firsts = routes.chains.iter().map(|chain| chain[0] as usize);
        let units = |resource: usize| problem.capacities[resource].min(GREATEST_SUM as u32) as i32;
        Self {
            cost: 0,
            tasks: firsts.map(|task| (task, problem.heads[task])).collect(),
            free: (0..problem.capacities.len()).map(|it| (it, units(it), 0)).collect(),
        }
    }
}

/// The relaxation of the schedules that cost less than a target.
pub(crate) struct Relaxation<'a> {
    problem: &'a Problem,
    routes: std::sync::Arc<Routes>,
    cells: Cells,
    target: Cost,
    latest: Vec<Time>,
    /// By task, the orders that are charged by its finish.
    charged: Rows<u32>,
    /// Tables count costs times 2 to this power.
    scale: i32,
    /// The most that a table has for one chain.
    ceiling: i32,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        routes: std::sync::Arc<Routes>,
        cells: Cells,
        target: Cost,
    ) -> Self {
        let last = |tasks: &[u32]| {
            let tasks = tasks.iter().map(|&task| task as usize);
            tasks.max_by_key(|&task| problem.earliest_finish(task)).unwrap_or(0)
        };
        let orders = (0..).zip(&problem.costs.minimised.orders);
        let ceiling = GREATEST_SUM / routes.chains.len().max(1) as i32;
        Self {
            latest: latest_starts(problem, target),
            charged: Rows::group(problem.len(), orders.map(|(at, it)| (last(&it.tasks), at))),
            scale: (Cost::from(ceiling) / HEADROOM).max(1).ilog2() as i32
                - target.max(1).ilog2() as i32,
            problem,
            routes,
            cells,
            target,
            ceiling,
        }
    }

    /// `cost` as the tables count it, rounded down.
    #[inline(always)]
    fn scaled(&self, cost: Cost) -> i32 {
        let scaled = match self.scale {
            0.. => cost.min(self.ceiling.into()) << self.scale,
            _ => cost >> -self.scale,
        };
        scaled.min(self.ceiling.into()) as i32
    }

    /// The bound that a `value` from a table gives, which is at most the target.
    #[inline(always)]
    pub(crate) fn bound(&self, value: i32) -> Cost {
        let bound = match self.scale {
            0.. => -(-Cost::from(value) >> self.scale),
            _ => Cost::from(value).saturating_mul(1 << -self.scale),
        };
        bound.clamp(0, self.target)
    }

    /// What a cost of 1 is in a table.
    pub(crate) fn unit(&self) -> f32 {
        2_f32.powi(self.scale)
    }

    /// The entries in a table.
    pub(crate) fn size(&self) -> usize {
        (self.problem.modes.len() + self.problem.capacities.len()) * self.cells.row()
    }
}
