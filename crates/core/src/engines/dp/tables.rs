//! The network in the lane type of one pass, and the weight vectors laid out for the inner loop.

use super::cuts;
use super::dates::Dates;
use super::expand::batched::Packed;
use super::lanes::{Lane, Work};
use super::network::Network;
use super::rules::Rules;
use crate::board::Weights;
use crate::model::Time;
use crate::problem::Rows;
#[cfg(test)]
use crate::testing::Flaw;

/// Up to this many resources, the inner loop keeps all loads in registers.
pub(super) const DENSE: usize = 4;

/// Finer weights would prune no more.
const FINEST_CAPACITY: i64 = 1 << 22;

pub(super) struct Tables<T: Lane> {
    /// The chains, and the lanes in a row of a label.
    pub(super) width: usize,
    pub(super) stride: usize,
    /// The vectors that a row spans.
    pub(super) blocks: usize,
    /// The lanes in those vectors.
    pub(super) padded: usize,
    /// By slot; zero in empty slots.
    pub(super) durations: Vec<T>,
    /// The durations, but zero for tasks that hold no resource.
    pub(super) holds: Vec<T>,
    pub(super) tails: Vec<T>,
    pub(super) demands: Rows<(u32, T)>,
    /// The same by resource, or empty if there are more than [`DENSE`] resources.
    pub(super) dense_demands: Vec<[T; DENSE]>,
    /// By slot, a padded row of how many tasks each chain must have started first.
    pub(super) needs: Vec<T>,
    pub(super) capacities: Vec<T>,
    /// Empty for a plain problem.
    pub(super) dates: Dates<T>,
    /// Only if the moves are made in batches.
    pub(super) packed: Option<Packed<T>>,
}

impl<T: Lane> Tables<T> {
    pub(super) fn new(network: &Network, target: Time, rules: Rules) -> Self {
        let problem = &*network.problem;
        let (stride, lanes) = (network.stride(), 32 / size_of::<T>());
        let padded = stride.next_multiple_of(lanes);
        let by_slot = |times: &[Time]| -> Vec<T> {
            let time = |task: &Option<u32>| task.map_or(0, |task| times[task as usize]);
            network.tasks.iter().map(|task| T::new(time(task).min(target))).collect()
        };
        let (mut demands, mut needs) =
            (Rows::default(), vec![T::default(); network.tasks.len() * padded]);
        for (task, row) in network.tasks.iter().zip(needs.chunks_mut(padded)) {
            let held = task.map_or(&[][..], |task| &problem.demands[task as usize]);
            demands.push(held.iter().map(|held| (held.resource, T::new(held.units.into()))));
            let counts = task.map_or(&[][..], |task| network.needs(task as usize));
            row.iter_mut().zip(counts).for_each(|(need, &count)| *need = T::new(count.into()));
        }
        let mut capacities: Vec<T> =
            problem.capacities.iter().map(|&units| T::new(units.into())).collect();
        let mut dense_demands = Vec::new();
        if capacities.len() <= DENSE {
            capacities.resize(DENSE, T::default());
            dense_demands.resize(network.tasks.len(), [T::default(); DENSE]);
            demands.pairs().for_each(|(slot, held)| dense_demands[slot][held.0 as usize] = held.1);
        }
        let durations = by_slot(&problem.durations);
        let held =
            |(&duration, held): (&T, &[_])| if held.is_empty() { T::default() } else { duration };
        Self {
            holds: durations.iter().zip(demands.iter()).map(held).collect(),
            dates: if problem.is_plain() {
                Dates::default()
            } else {
                Dates::new(network, target, padded, rules)
            },
            packed: Packed::new(network, rules),
            dense_demands,
            width: network.width(),
            stride,
            blocks: padded / lanes,
            padded,
            durations,
            tails: by_slot(&network.tails.from_start),
            demands,
            needs,
            capacities,
        }
    }

    pub(super) fn is_dated(&self) -> bool {
        !self.dates.heads.is_empty()
    }

    /// What the task in `slot` holds of `resource`.
    #[inline(always)]
    pub(super) fn units(&self, slot: usize, resource: usize) -> Time {
        let sparse = || self.demands[slot].iter().find(|held| held.0 as usize == resource);
        self.dense_demands
            .get(slot)
            .map_or_else(|| sparse().map_or(0, |held| held.1.get()), |row| row[resource].get())
    }
}

/// One value for each vector of a group, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Group<W: Work>(W::Group);

impl<W: Work> std::ops::Deref for Group<W> {
    type Target = [W];

    #[inline(always)]
    fn deref(&self) -> &[W] {
        self.0.as_ref()
    }
}

impl<W: Work> std::ops::DerefMut for Group<W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [W] {
        self.0.as_mut()
    }
}

/// Weight vectors, all scaled to one capacity.
pub(super) struct WeightTable<W: Work> {
    pub(super) groups: usize,
    pub(super) capacity: i64,
    /// Counts the tables of a pass, so that workers notice a new one.
    pub(super) version: u64,
    /// By group, the time that must follow the last task that has a weight, times the capacity.
    pub(super) after: Vec<Group<W>>,
    /// By slot and group, the task's weight.
    pub(super) weights: Vec<Group<W>>,
    /// By slot and group, weight times duration from that slot to the end of its chain.
    pub(super) unstarted: Vec<Group<W>>,
}

/// Which way weights are rounded to a table's capacity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    /// For pruning: every set that can run together stays within the capacity.
    Down,
    /// For a survey: no more is left idle than by the exact weights.
    Up,
}

impl<W: Work> WeightTable<W> {
    /// Any set of tasks fits in a schedule of length `upper`, so its weighted time is at most
    /// `upper` times the capacity. The capacity is chosen to keep that within `W`. With dates there
    /// may be no such schedule, but the work not begun, the running tasks and the tail each fit.
    /// A survey adds the time so far to the work left, and needs as much room.
    pub(super) fn new(
        network: &Network,
        vectors: &[Weights],
        upper: Time,
        rounding: Rounding,
    ) -> Self {
        let room = if size_of::<W>() == 4 { i32::MAX.into() } else { i64::MAX };
        let terms = if network.problem.is_plain() && rounding == Rounding::Down { 1 } else { 3 };
        let capacity = (room / terms / (upper + 1)).min(FINEST_CAPACITY);
        let size = Group::<W>::default().len();
        let groups = vectors.len().div_ceil(size);
        let mut weights = vec![Group::default(); network.tasks.len() * groups];
        let mut unstarted = weights.clone();
        for slot in (0..network.tasks.len()).rev() {
            let (Some(task), Some(original)) = (network.tasks[slot], network.original(slot)) else {
                continue;
            };
            let duration = W::new(network.problem.durations[task as usize]);
            for (index, vector) in vectors.iter().enumerate() {
                let whole = i64::from(vector.capacity);
                let scaled = i64::from(vector.units[original]) * capacity;
                let weight =
                    W::new((scaled + i64::from(rounding == Rounding::Up) * (whole - 1)) / whole);
                let (at, lane) = (slot * groups + index / size, index % size);
                weights[at][lane] = weight;
                unstarted[at][lane] = unstarted[at + groups][lane] + weight * duration;
            }
        }
        let mut after = vec![Group::default(); groups];
        for (index, vector) in vectors.iter().enumerate() {
            let least = cuts::after(vector, (&network.problem, network));
            #[cfg(test)]
            let least = least + Flaw::EarlyCuts.size();
            after[index / size][index % size] = W::new(least.min(upper) * capacity);
        }
        Self { after, groups, capacity, version: 0, weights, unstarted }
    }

    /// Lets the `idle` weighted time of each of its `vectors` follow the work, if that is more
    /// than the time that its tasks leave.
    pub(super) fn set_idle(
        &mut self,
        network: &Network,
        vectors: &[Weights],
        idle: &[u64],
        upper: Time,
    ) {
        let (totals, capacity) = (self.totals(network), self.capacity);
        let afters = self.after.iter_mut().flat_map(|group| group.iter_mut());
        let totals = totals.iter().flat_map(|group| group.iter());
        for ((after, total), (vector, &idle)) in afters.zip(totals).zip(vectors.iter().zip(idle)) {
            // Idle times that held for earlier layers may no longer, so `after` is found anew.
            let left = cuts::after(vector, (&network.problem, network)).min(upper) * capacity;
            let idle = i128::from(idle) * i128::from(capacity) / i128::from(vector.capacity);
            // This much already leaves no room for any label, and more could overflow.
            let most = upper * capacity - total.get();
            *after = W::new(left.max(idle.min(most.into()) as i64));
        }
    }

    /// By group, the weighted time of all tasks.
    pub(super) fn totals(&self, network: &Network) -> Vec<Group<W>> {
        let mut totals = vec![Group::default(); self.groups];
        let empty = network.tasks.len() - 1;
        network.firsts.iter().for_each(|&first| self.move_chain(&mut totals, empty, first));
        totals
    }

    /// Changes the `unstarted` work for a chain whose next task is now in slot `new`, not `old`.
    #[inline(always)]
    pub(super) fn move_chain(&self, unstarted: &mut [Group<W>], old: usize, new: usize) {
        let gone = &self.unstarted[old * self.groups..][..self.groups];
        let come = &self.unstarted[new * self.groups..][..self.groups];
        for ((sum, gone), come) in unstarted.iter_mut().zip(gone).zip(come) {
            let mut values = *sum;
            for (value, (&gone, &come)) in values.iter_mut().zip(gone.iter().zip(come.iter())) {
                *value = *value - gone + come;
            }
            *sum = values;
        }
    }
}
