//! What a trial keeps of the schedule: the modes of the tasks that are not freed, and their order.
//!
//! Each unit of a resource is passed from one such task to a later one, which then waits for it.
//! The schedule keeps these links, and any that keeps them has room for those tasks.

use fastrand::Rng;

use crate::engines::learn::state::State;
use crate::engines::learn::trail::{Propagation, Reason};
use crate::problem::Window;

pub(in crate::engines::learn) struct Restriction {
    /// By task.
    pub(in crate::engines::learn) free: Vec<bool>,
    modes: Vec<u32>,
    /// A resource, the task that passes some of it on, and the task that takes it.
    handovers: Vec<(usize, usize, usize)>,
}

impl Restriction {
    pub(super) fn new(window: &Window, free: Vec<bool>, rng: &mut Rng) -> Self {
        let Window { problem, starts, choice, .. } = window;
        let finishes = Vec::from_iter(problem.finishes(starts, choice));
        let mut kept = Vec::from_iter((0..problem.len()).filter(|&task| !free[task]));
        let modes = kept.iter().map(|&task| choice[task]).collect();
        kept.sort_by_key(|&task| starts[task]);
        // By resource: who has held its units last, and how many. At first that is nobody.
        let mut holders =
            Vec::from_iter(problem.capacities.iter().map(|&units| vec![(None, units)]));
        let mut handovers = Vec::new();
        for task in kept {
            let mut awaited =
                Vec::from_iter(problem.predecessors[task].iter().map(|arc| arc.task as usize));
            for held in &problem.modes.demands[choice[task] as usize] {
                let (resource, mut needed) = (held.resource as usize, held.units);
                let holders = &mut holders[resource];
                rng.shuffle(holders);
                // Units that cost no further link come first.
                holders.sort_by_key(|(holder, _)| holder.is_some_and(|it| !awaited.contains(&it)));
                let is_done =
                    |holder: Option<usize>| holder.is_none_or(|it| finishes[it] <= starts[task]);
                for (holder, units) in holders.iter_mut().filter(|it| is_done(it.0)) {
                    let taken = needed.min(*units);
                    (needed, *units) = (needed - taken, *units - taken);
                    if let Some(holder) = holder.filter(|_| taken > 0) {
                        handovers.push((resource, holder, task));
                        awaited.push(holder);
                    }
                }
                holders.retain(|&(_, units)| units > 0);
                holders.push((Some(task), held.units));
            }
        }
        Self { free, modes, handovers }
    }

    /// Adds it to a search that has not begun.
    pub(in crate::engines::learn) fn impose(&self, state: &mut State) -> Propagation {
        for &(resource, before, after) in &self.handovers {
            state.add_link(
                before,
                after,
                state.encoding.gaps.on(state.problem, resource, Some(before), after),
            );
        }
        for &mode in &self.modes {
            state.trail.set(state.encoding.choices.is(mode as usize), Reason::Given)?;
        }
        state.follow_all_times()
    }
}
