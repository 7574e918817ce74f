//! Order variables for the pairs of tasks that together exceed a capacity.
//!
//! One of the two ends before the other starts, so one variable with an edge for each value says
//! it all. Nogoods over orders hold wherever in time the tasks lie, and so prune far more.

use super::state::State;
use super::trail::{Propagation, Reason};
use crate::bounds::cliques::Sequence;
use crate::problem::Problem;

/// The work on a [`Sequence`], which takes a row of bits for each task and for each arc.
const MOST_WORDS: usize = 1 << 18;

/// Works through the tasks one at a time, so that the search can pause in between.
pub(super) struct Pairing {
    /// By resource: whether its pairs get variables.
    paired: Vec<bool>,
    sequence: Option<Sequence>,
    /// By task: the last task that it was considered with.
    met: Vec<usize>,
    /// By task: whether its order is open. Of two tasks whose orders are not, the links decide. Empty
    /// if all are open.
    pub(super) free: Vec<bool>,
    tasks: std::ops::Range<usize>,
}

impl Pairing {
    pub(super) fn new(problem: &Problem, paired: Vec<bool>) -> Self {
        let count = if paired.contains(&true) { problem.len() } else { 0 };
        let words = problem.len() / 64 * (problem.len() + problem.successors.total());
        let sequence = (count > 0 && words <= MOST_WORDS).then(|| Sequence::new(problem));
        Self { paired, sequence, met: vec![usize::MAX; count], free: Vec::new(), tasks: 0..count }
    }

    /// Pairs the next task with the later ones, if there is a next. The trail must be at the root.
    pub(super) fn advance(&mut self, state: &mut State) -> Option<Propagation> {
        let (a, problem) = (self.tasks.next()?, state.problem);
        for held in problem.demands[a].iter().filter(|held| self.paired[held.resource as usize]) {
            let resource = held.resource as usize;
            let room = problem.capacities[resource] - held.units;
            let later =
                problem.users[resource].iter().rev().take_while(|user| user.task > held.task);
            state.trail.ticks += 2 * problem.users[resource].len() as u64;
            for b in later.filter(|user| user.units > room).map(|user| user.task as usize) {
                let (runs, trail) = (&state.encoding.runs, &state.trail);
                let may_overlap =
                    |a: usize, b: usize| runs[a].ends(trail).1 > runs[b].starts(trail).0;
                let may_precede =
                    |a: usize, b: usize| runs[a].ends(trail).0 <= runs[b].starts(trail).1;
                if std::mem::replace(&mut self.met[b], a) == a
                    || [a, b].iter().all(|&task| self.free.get(task) == Some(&false))
                    || !(may_overlap(a, b) && may_overlap(b, a))
                    || self.sequence.as_ref().is_some_and(|sequence| sequence.orders(a, b))
                {
                    continue;
                }
                let (ahead, behind) = (may_precede(a, b), may_precede(b, a));
                let order = state.add_order(a, b);
                if !(ahead && behind)
                    && let Err(conflict) =
                        state.trail.set(if ahead { order } else { !order }, Reason::Given)
                {
                    return Some(Err(conflict));
                }
            }
        }
        Some(Ok(()))
    }
}
