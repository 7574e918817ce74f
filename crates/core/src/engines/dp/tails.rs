//! Tails that count resources as well as links.
//!
//! All descendants of a task run after it. Take those whose own tails leave `q` or more after
//! their ends: their work on a resource, divided by its capacity, plus `q`, is still to come when
//! the task ends.

use crate::chains::Closure;
use crate::model::Time;
use crate::problem::Problem;

/// The work is quadratic, so problems with more tasks times demands keep their plain tails.
const MOST_WORK: usize = 1 << 21;

/// For each task of a plain problem, the least time from its start to the project's end.
pub(super) fn with_resources(problem: &Problem, closure: &Closure) -> Vec<Time> {
    let mut tails = problem.tails.clone();
    if problem.len() * (problem.len() + problem.demands.total()) > MOST_WORK {
        return tails;
    }
    // The later tasks, by falling time after their ends.
    let mut later: Vec<(Time, usize)> = Vec::new();
    let mut work = vec![0_u128; problem.capacities.len()];
    for task in (0..problem.len()).rev() {
        let successors = problem.successors[task].iter();
        let mut after = successors.map(|arc| tails[arc.task as usize]).max().unwrap_or(0);
        work.fill(0);
        for &(rest, other) in later.iter().filter(|(_, other)| closure.precedes(task, *other)) {
            for held in &problem.demands[other] {
                let (sum, capacity) =
                    (&mut work[held.resource as usize], problem.capacities[held.resource as usize]);
                *sum += u128::from(held.units) * problem.durations[other] as u128;
                if *sum > (after - rest) as u128 * u128::from(capacity) {
                    after = rest + sum.div_ceil(capacity.into()) as Time;
                }
            }
        }
        tails[task] = problem.durations[task] + after;
        later.insert(later.partition_point(|(rest, _)| *rest >= after), (after, task));
    }
    tails
}
