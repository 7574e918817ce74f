//! The tasks along chains, and the latest starts that a cost allows.

use crate::chains::{self, Order};
use crate::model::{Cost, Time};
use crate::problem::{Arc, CostFunction, Problem};

/// The fewest chains in which each task starts no earlier than the one before. Every task is on
/// one, even if it takes no time. In a shop they are the orders.
pub(crate) struct Routes {
    pub(crate) chains: Vec<Vec<u32>>,
    /// By task, a link to the next on its chain that every schedule keeps.
    pub(crate) onward: Vec<Option<Arc>>,
}

impl Routes {
    /// Whether the links form no ring, and none lets its successor start first.
    pub(crate) fn exist(problem: &Problem) -> bool {
        problem.acyclic && problem.successors.pairs().all(|(_, arc)| arc.offset >= 0)
    }

    /// `None` if `interrupted` said so.
    pub(crate) fn new(problem: &Problem, interrupted: &dyn Fn() -> bool) -> Option<Self> {
        let chains = chains::partition(&Order::of(&problem.as_steps()), interrupted)?;
        let mut onward = vec![None; problem.len()];
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            let (arcs, task) = (&problem.successors[pair[0] as usize], pair[1]);
            let direct = arcs.iter().filter(|arc| arc.task == task).max_by_key(|arc| arc.offset);
            // Otherwise a path leads there, which begins with one of the arcs.
            let offset = arcs.iter().map(|arc| arc.offset).min().unwrap_or(0);
            let from_finish = arcs.iter().all(|arc| arc.from_finish);
            onward[pair[0] as usize] = Some(*direct.unwrap_or(&Arc { task, offset, from_finish }));
        }
        Some(Self { chains, onward })
    }
}

/// For each task, a start after which it misses a date, passes a cap, or costs `target` or more,
/// even if all other orders are as early as their links allow.
pub(crate) fn latest_starts(problem: &Problem, target: Cost) -> Vec<Time> {
    let mut latest = problem.latest_starts(problem.last_finish());
    let capped = problem.costs.capped.iter().map(|(level, cap)| (level, *cap));
    for (level, most) in capped.chain([(&problem.costs.minimised, target - 1)]) {
        for (order, finish) in level.orders.iter().zip(latest_finishes(problem, level, most)) {
            for task in order.tasks.iter().map(|&task| task as usize) {
                latest[task] = latest[task].min(finish - problem.durations[task]);
            }
        }
    }
    for task in (0..problem.len()).rev() {
        let allowed =
            problem.successors[task].iter().map(|it| latest[it.task as usize] - it.offset);
        let fixed = problem.fixed[task].then_some(problem.heads[task]);
        latest[task] = allowed.chain(fixed).fold(latest[task], Time::min);
    }
    latest
}

/// For each order of `level`, the last finish with which the level may cost at `most` that.
fn latest_finishes(problem: &Problem, level: &CostFunction, most: Cost) -> Vec<Time> {
    let earliest = |task| problem.earliest_finish(task).min(problem.horizon);
    let (slack, worst) = (most - level.least(problem), level.of_orders(earliest, |_, _| 0));
    let latest = |order: &crate::problem::Order| {
        let (mut allowed, mut refused) = (order.finish(earliest), problem.horizon + 1);
        let least = order.late_cost(allowed);
        while allowed + 1 < refused {
            let finish = allowed.midpoint(refused);
            let extra = order.late_cost(finish) - least + (order.worst_cost(finish) - worst).max(0);
            *(if extra <= slack { &mut allowed } else { &mut refused }) = finish;
        }
        allowed
    };
    level.orders.iter().map(latest).collect()
}
