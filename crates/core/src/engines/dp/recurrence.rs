//! The sparse dynamic program in its plainest form. Read this first.
//!
//! The engine beside it computes the same labels with vector instructions and prunes most of
//! them. The tests hold it against this file, layer by layer.
//!
//! List the tasks of a schedule by their starts. Each chain's tasks appear in their own order, so
//! the list is a sequence of chain numbers, and a [`Label`] says all that the rest of the list
//! needs to know about a beginning of it. With `step` and `undominated` as below:
//!
//! ```text
//! layer(0)     = { the label with nothing started }
//! layer(n + 1) = undominated { step(label, k) : label in layer(n), k a chain }
//! makespan     = the least last end of any label in the layer with all tasks started
//! ```
//!
//! In the paper's grid, a label is the point at which the path stands when a task starts, and
//! `latest_start` is the length of the path up to there. The points in between are skipped.

use std::collections::BTreeMap;

use crate::chains::{self, Closure, Order};
use crate::model::Time;
use crate::problem::Problem;

/// A plain problem, split into chains.
pub(super) struct Chains<'a> {
    problem: &'a Problem,
    /// The tasks of each chain, in order. Tasks of zero duration are on none.
    chains: Vec<Vec<u32>>,
    closure: Closure,
}

/// The beginning of a schedule, as far as it matters to the rest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label {
    /// For each chain, how many of its tasks have started.
    pub(super) started: Vec<usize>,
    /// When the last of all those started. No further task starts earlier.
    pub(super) latest_start: Time,
    /// For each chain, when its last started task ends, or `latest_start` if that is later.
    pub(super) ends: Vec<Time>,
}

impl Label {
    /// Starts the next task of chain `k` as early as it can. `None` if the chain has no task left,
    /// or a predecessor of the task has not started.
    fn step(&self, k: usize, chains: &Chains) -> Option<Self> {
        let task = *chains.chains[k].get(self.started[k])? as usize;

        // The links. Of each chain, only the last started task can still be running.
        let mut start = self.latest_start;
        for (other, &needed) in chains.closure.needs(task).iter().enumerate() {
            if self.started[other] < needed as usize {
                return None;
            }
            if self.started[other] == needed as usize {
                start = start.max(self.ends[other]);
            }
        }

        // The resources. No task starts after `latest_start`, so from then on the load only
        // falls: a task that fits at one moment fits for good, and room opens only at an end.
        while !self.has_room(task, start, chains) {
            start = self.ends.iter().copied().filter(|&end| end > start).min()?;
        }

        let mut next = self.clone();
        next.started[k] += 1;
        next.latest_start = start;
        next.ends.iter_mut().for_each(|end| *end = start.max(*end));
        next.ends[k] = start + chains.problem.durations[task];
        Some(next)
    }

    /// Whether `task` fits beside the tasks that still run at `time`.
    fn has_room(&self, task: usize, time: Time, chains: &Chains) -> bool {
        let running = (0..self.ends.len())
            .filter(|&k| self.ends[k] > time)
            .map(|k| chains.chains[k][self.started[k] - 1] as usize);
        let mut load = vec![0_u64; chains.problem.capacities.len()];
        for held in running.chain([task]).flat_map(|task| &chains.problem.demands[task]) {
            load[held.resource as usize] += u64::from(held.units);
        }
        load.iter().zip(&chains.problem.capacities).all(|(&load, &all)| load <= all.into())
    }

    /// Whether this label has started the same tasks as `other`, and is nowhere later.
    ///
    /// Whatever follows `other` can then follow this label at the same times: no link holds a
    /// task longer, and no resource is held longer. So `other` is not needed.
    fn dominates(&self, other: &Self) -> bool {
        self.started == other.started
            && self.latest_start <= other.latest_start
            && self.ends.iter().zip(&other.ends).all(|(own, theirs)| own <= theirs)
    }

    fn last_end(&self) -> Time {
        self.ends.iter().copied().max().unwrap_or(0)
    }
}

/// The labels that no other dominates, each once and in order.
pub(super) fn undominated(labels: impl Iterator<Item = Label>) -> Vec<Label> {
    let mut by_started: BTreeMap<Vec<usize>, Vec<Label>> = BTreeMap::new();
    for label in labels {
        let rivals = by_started.entry(label.started.clone()).or_default();
        if !rivals.iter().any(|rival| rival.dominates(&label)) {
            rivals.retain(|rival| !label.dominates(rival));
            rivals.push(label);
        }
    }
    let mut kept: Vec<Label> = by_started.into_values().flatten().collect();
    kept.sort();
    kept
}

impl<'a> Chains<'a> {
    pub(super) fn of(problem: &'a Problem) -> Self {
        let order = Order::of(problem);
        let chains = chains::partition(&order, &|| false).expect("never interrupted");
        Self { problem, closure: Closure::new(&order, &chains), chains }
    }

    /// Layer 0, layer 1, and so on up to the one with every task started.
    pub(super) fn layers(&self) -> impl Iterator<Item = Vec<Label>> {
        let width = self.chains.len();
        let first = Label { started: vec![0; width], latest_start: 0, ends: vec![0; width] };
        std::iter::successors(Some(vec![first]), move |layer| {
            let steps =
                layer.iter().flat_map(|label| (0..width).filter_map(|k| label.step(k, self)));
            Some(undominated(steps)).filter(|next| !next.is_empty())
        })
    }

    /// The least makespan.
    ///
    /// Take a shortest schedule, and follow its list by `step`. By induction each task starts no
    /// later than it does there, so the last layer has a label that ends no later.
    pub(super) fn optimum(&self) -> Time {
        let last = self.layers().last().expect("there is a layer 0");
        last.iter().map(Label::last_end).min().expect("no layer is empty")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Project;
    use crate::testing::{optimum, plain_project, prepare, shop};

    #[test]
    fn agrees_with_the_oracle() {
        for project in (0..1000).flat_map(|seed| [plain_project(seed), shop(seed, 3, 3, 3)]) {
            let prepared = prepare(&project).unwrap();
            let found = Chains::of(&prepared.problem).optimum() * prepared.unit;
            assert_eq!(found, optimum(&project).unwrap().makespan(), "{project:?}");
        }
    }

    /// The example of `docs/algorithm.md`. Chain 0 is the longer: dig, hoist, paint.
    #[test]
    fn the_worked_label() {
        let mut plan = Project::builder();
        let crane = plan.resource("crane", 1);
        let (lift, bolt) = (plan.task("lift", 3, &[(crane, 1)]), plan.task("bolt", 1, &[]));
        let (dig, hoist) = (plan.task("dig", 1, &[]), plan.task("hoist", 2, &[(crane, 1)]));
        let paint = plan.task("paint", 3, &[]);
        plan.precedes(lift, bolt).precedes(dig, hoist).precedes(hoist, paint);
        let problem = prepare(&plan.build().unwrap()).unwrap().problem;
        let chains = Chains::of(&problem);

        let label = Label { started: vec![1, 1], latest_start: 0, ends: vec![1, 3] };
        assert!(chains.layers().nth(2).unwrap().contains(&label));
        let hoisting = Label { started: vec![2, 1], latest_start: 3, ends: vec![5, 3] };
        assert_eq!(label.step(0, &chains), Some(hoisting));
        assert_eq!(chains.optimum(), 7);
    }
}
