//! Which reasoning a problem gets, and how the memory is shared out.

use super::Aim;
use crate::board::{Board, Sum};
use crate::model::Time;
use crate::problem::Problem;

/// An order variable with its edges, watch lists and activity, with room for vectors to double.
pub(super) const BYTES_PER_ORDER: usize = 512;
/// Nogoods and steps are numbered in 32 bits.
const LARGEST_SHARE: usize = 1 << 30;
/// Beside a log, which only grows, a share is one part in so many, or so many bytes if that is more.
const SHARES_BESIDE_A_LOG: usize = 16;
const LEAST_SHARE_BESIDE_A_LOG: usize = 16 << 20;
/// The slots of all start times together, and of any one.
const MOST_SLOTS: usize = 1 << 16;
const MOST_SLOTS_OF_A_TASK: usize = 256;
/// The pairs that are looked at before the search.
const MOST_PAIRS: usize = 250_000;
/// With more resources, only the priced sum speaks for their work.
const MOST_WORK_SUMS: usize = 4;
/// An easy project is solved in fewer, and so never pays for a tariff.
const CONFLICTS_A_PRICING: u64 = 300;
/// With a horizon of up to this much a task, it pays to work moment by moment.
const MOMENTS_PER_TASK: Time = 128;

/// The reasoning in use. Any choice gives the same optimum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) timetable: bool,
    pub(super) pairs: bool,
    pub(super) edge_finding: bool,
    /// Sums over the modes beyond the budgets themselves.
    pub(super) implied_sums: bool,
    /// The least number of conflicts before each setting of a tariff; `None` for no tariff.
    pub(super) conflicts_a_pricing: Option<u64>,
    /// Needs `short_horizon`.
    pub(super) energy: bool,
    /// Profiles may have a cell for each moment, and conflicts may move a bound by one unit.
    pub(super) short_horizon: bool,
    /// Only orders gain activity.
    pub(super) orders_only: bool,
    /// The nogoods kept before any are deleted.
    pub(super) nogoods: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) aim: Aim,
    pub(super) rules: Rules,
    /// The bytes for the nogoods, and as many for the trail and the order variables.
    pub(super) share: usize,
    /// All that it may use beyond its fixed bytes, which is two shares or more.
    spare: usize,
    pub(super) seed: u64,
}

impl Plan {
    pub(super) fn new(problem: &Problem, aim: Aim, memory: u64, seed: u64) -> Self {
        let spare =
            usize::try_from(memory.saturating_sub(fixed_bytes(problem))).unwrap_or(usize::MAX);
        let share = (spare / 2).min(LARGEST_SHARE);
        let rules = Rules {
            timetable: true,
            pairs: true,
            edge_finding: true,
            implied_sums: true,
            conflicts_a_pricing: Some(CONFLICTS_A_PRICING),
            energy: true,
            short_horizon: problem.likely_horizon() <= MOMENTS_PER_TASK * problem.len() as Time,
            orders_only: false,
            nogoods: 4000,
        };
        let mut plan = Self { aim, rules, share, spare, seed };
        plan.rules.orders_only = plan.unordered(problem).is_empty();
        plan
    }

    /// Shrinks the shares, and gives the bytes that are left for a log: half or more.
    pub(super) fn lend_to_log(&mut self) -> usize {
        let share = (self.spare / SHARES_BESIDE_A_LOG).max(LEAST_SHARE_BESIDE_A_LOG);
        self.share = share.min(self.spare / 4).min(LARGEST_SHARE);
        self.spare - 2 * self.share
    }

    /// The sums over the modes that the search keeps to. The budgets come last.
    pub(super) fn sums(&self, problem: &Problem, board: &Board) -> Vec<Sum> {
        let budgets = Sum::of_budgets(problem);
        if !self.rules.implied_sums || problem.modes.is_empty() {
            return budgets;
        }
        let mut sums = Vec::from_iter(board.prices().cloned());
        if problem.capacities.len() <= MOST_WORK_SUMS {
            sums.extend(Sum::of_work(problem).into_iter().take(problem.capacities.len()));
        }
        if budgets.len() > 1 {
            // A task that saves on one budget mostly spends more of another.
            let in_equal_parts =
                budgets.iter().map(|sum| (sum, (1 << 40) / (sum.allowance as u64 + 1)));
            sums.extend(Sum::combined(problem, in_equal_parts));
        }
        [sums, budgets].concat()
    }

    /// By resource: whether the pairs that exceed it get order variables before the search.
    pub(super) fn paired(&self, problem: &Problem) -> Vec<bool> {
        let mut room =
            if self.rules.pairs { MOST_PAIRS.min(self.share / 2 / BYTES_PER_ORDER) } else { 0 };
        let fits = |users: &[_]| {
            room.checked_sub(users.len().pow(2) / 2).map(|left| room = left).is_some()
        };
        problem.users.iter().map(fits).collect()
    }

    /// The resources that order variables alone do not keep within their capacities.
    pub(super) fn unordered(&self, problem: &Problem) -> Vec<usize> {
        let paired = self.paired(problem);
        let is_ordered = |at: usize| {
            problem.modes.is_empty()
                && paired[at]
                && problem.is_machine(at)
                && problem.shortages[at].is_empty()
        };
        (0..paired.len()).filter(|&at| !is_ordered(at)).collect()
    }
}

/// The links, the demands, and what ties the modes to each other and to the budgets.
pub(super) fn items(problem: &Problem) -> usize {
    let modes = &problem.modes;
    let pairs: usize = (0..problem.len()).map(|task| modes.of(task).len().pow(2)).sum();
    problem.successors.total()
        + problem.demand_rows().total()
        + pairs
        + modes.len() * modes.budgets.len()
}

/// No more starts and ends than this have a variable.
fn time_variables(problem: &Problem) -> usize {
    problem.len() * if problem.calendars.is_empty() && problem.modes.is_empty() { 1 } else { 2 }
}

pub(super) fn slots_per_task(problem: &Problem) -> usize {
    (MOST_SLOTS / (time_variables(problem) + 1)).clamp(2, MOST_SLOTS_OF_A_TASK)
}

/// The memory that the search needs from its start.
pub(super) fn fixed_bytes(problem: &Problem) -> u64 {
    let (tasks, moments) = (time_variables(problem) as u64 + 2, problem.horizon as u64 + 1);
    let slots = tasks * moments.min(slots_per_task(problem) as u64);
    let items = (items(problem) + problem.shortages.total()) as u64;
    let cells = moments
        .saturating_mul(problem.capacities.len() as u64 + 1)
        .min(super::timetable::MOST_CELLS as u64);
    (1 << 16) + 512 * tasks + 128 * slots + 160 * items + 8 * cells
}
