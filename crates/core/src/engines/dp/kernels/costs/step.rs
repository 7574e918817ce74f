//! From a label to the next: a task starts, and the times are raised to what that implies.

use super::label::{CostLabels, Label, Move};
use super::layout::{BLOCK, Key, Layout, NEVER, Resources};
use crate::model::{Cost, Time};
use crate::problem::{Arc, Demand};

/// Which tasks have started. All labels of one key share this.
#[derive(Default)]
pub(super) struct Progress {
    /// By chain, how many.
    pub(super) started: Vec<usize>,
    /// The unfinished chains, each with its next task.
    pub(super) next: Vec<(usize, usize)>,
}

#[inline(always)]
fn raise(time: &mut i32, to: Time) {
    *time = (*time).max(to.min(NEVER.into()) as i32);
}

impl Layout<'_> {
    #[inline(always)]
    pub(super) fn read_key(&self, mut key: Key, progress: &mut Progress) {
        progress.started.clear();
        progress.next.clear();
        for (chain, tasks) in self.routes.chains.iter().enumerate() {
            let bits = (tasks.len().ilog2() + 1) % u64::BITS;
            let started = key as usize & ((1 << bits) - 1);
            key >>= bits;
            progress.started.push(started);
            progress.next.extend(tasks.get(started).map(|&task| (chain, task as usize)));
        }
    }

    #[inline(always)]
    pub(super) fn has_started(&self, progress: &Progress, task: u32) -> bool {
        let task = &self.tasks[task as usize];
        task.place < progress.started[task.chain]
    }

    /// The one label with nothing started.
    pub(super) fn first_label(&self) -> CostLabels {
        let (mut times, mut labels) = (vec![0; self.times], CostLabels::default());
        for (time, chain) in times.iter_mut().zip(&self.routes.chains) {
            raise(time, self.problem.heads[chain[0] as usize]);
        }
        for (table, family) in self.resources.iter().filter_map(|it| it.setups) {
            times[family] = table.initial as i32;
        }
        labels.push(Label { times: &times, tallies: &vec![0; self.tallies] });
        labels
    }

    /// The start that `arc` allows, from a task that runs from `start` to `finish`.
    #[inline(always)]
    pub(super) fn allowed(&self, task: usize, arc: &Arc, start: Time, finish: Time) -> Time {
        arc.offset + if arc.from_finish { finish - self.problem.durations[task] } else { start }
    }

    /// From when enough of a resource is free for `held`.
    #[inline(always)]
    pub(super) fn free_for(&self, times: &[i32], held: &Demand) -> i32 {
        let resource = &self.resources[held.resource as usize];
        let portions =
            if held.units == resource.portion { 1 } else { held.units / resource.portion };
        times[resource.times.clone()].get(portions as usize - 1).copied().unwrap_or(NEVER)
    }

    /// Makes a move in a copy of its label. `progress` is that after it.
    #[inline(always)]
    pub(super) fn step(
        &self,
        times: &mut [i32],
        tallies: &mut [Cost],
        way: &Move,
        progress: &Progress,
    ) {
        let (problem, mode) = (self.problem, way.mode as usize);
        let (task, start) = (self.modes[mode].task, Time::from(way.start));
        let finish = problem.modes.timing(way.mode).finish(start);
        let setups = self.occupy(times, way, finish);
        self.release_successors(times, task, (start, finish), progress);
        if way.is_first {
            progress.next.iter().for_each(|&(chain, _)| raise(&mut times[chain], start));
        }
        for (at, (level, _)) in self.levels.iter().enumerate() {
            tallies[2 * at] += level.setup * setups + level.by_mode.get(mode).unwrap_or(&0);
        }
        let spent = tallies[2 * self.levels.len()..].iter_mut().zip(&self.extras.spending[mode]);
        spent.for_each(|(spent, extra)| *spent += extra);
        for order in self.orders_of[task].iter().map(|&order| &self.orders[order as usize]) {
            let (priced, mut finish) = (&self.levels[order.level].0.orders[order.number], finish);
            if let Some(at) = order.finish {
                raise(&mut times[at], finish);
                if !priced.tasks.iter().all(|&task| self.has_started(progress, task)) {
                    continue;
                }
                finish = std::mem::take(&mut times[at]).into();
            }
            tallies[2 * order.level] += priced.late_cost(finish);
            let worst = &mut tallies[2 * order.level + 1];
            *worst = priced.worst_cost(finish).max(*worst);
        }
    }

    /// Gives a move its resources until `finish`, and returns the time of its setups.
    #[inline(always)]
    fn occupy(&self, times: &mut [i32], way: &Move, finish: Time) -> Time {
        let mode = &self.modes[way.mode as usize];
        for resource in members(way.first_on | mode.resources).map(|at| &self.resources[at]) {
            let free = &mut times[resource.times.clone()];
            free.iter_mut().for_each(|free| *free = (*free).max(way.start - resource.notice));
        }
        let mut setups = 0;
        for held in &self.problem.modes.demands[way.mode as usize] {
            let resource = &self.resources[held.resource as usize];
            if let Some((table, family)) = resource.setups {
                let own = self.problem.setups.families[mode.task];
                setups += table.time(std::mem::replace(&mut times[family], own as i32) as u32, own);
            }
            match &mut times[resource.times.clone()] {
                [free] => *free = finish as i32,
                free => {
                    let taken = (held.units / resource.portion) as usize;
                    let earlier = free.partition_point(|&time| time <= finish as i32);
                    free.copy_within(taken..earlier, 0);
                    free[earlier - taken..earlier].fill(finish as i32);
                }
            }
        }
        setups
    }

    #[inline(always)]
    fn release_successors(
        &self,
        times: &mut [i32],
        task: usize,
        (start, finish): (Time, Time),
        progress: &Progress,
    ) {
        let chain = self.tasks[task].chain;
        times[chain] = 0;
        if let Some(arc) = &self.routes.onward[task] {
            let next = arc.task as usize;
            times[chain] = self.tasks[next].timer.map_or(0, |at| std::mem::take(&mut times[at]));
            let allowed = self.allowed(task, arc, start, finish);
            raise(&mut times[chain], allowed.max(self.problem.heads[next]));
        }
        for arc in &self.problem.successors[task] {
            let at = self.start_of(arc.task as usize, progress).expect("a link has a timer");
            raise(&mut times[at], self.allowed(task, arc, start, finish));
        }
    }

    /// Where the earliest start of a `task` that is left is kept, if anywhere.
    #[inline(always)]
    fn start_of(&self, task: usize, progress: &Progress) -> Option<usize> {
        let task = &self.tasks[task];
        if task.place == progress.started[task.chain] { Some(task.chain) } else { task.timer }
    }

    /// `from`, or the later time at which the resources are free for some mode of `task`.
    #[inline(always)]
    fn first_chance(&self, times: &[i32], task: usize, from: i32) -> i32 {
        if let Some(at) = self.tasks[task].sole_wait {
            return from.max(times[at]);
        }
        let mut first = NEVER;
        for mode in self.problem.modes.of(task) {
            let demands = self.problem.modes.demands[mode].iter();
            first =
                first.min(demands.fold(from, |time, held| time.max(self.free_for(times, held))));
        }
        first
    }

    /// Raises each next task's start to when its resources are free, and each resource's times to
    /// when it can first be needed. That loses no schedule, and more labels become comparable.
    #[inline(always)]
    pub(super) fn settle(&self, times: &mut [i32], progress: &Progress) {
        for &(chain, task) in &progress.next {
            times[chain] = self.first_chance(times, task, times[chain]);
        }
        for (block, resources) in self.resources.chunks(BLOCK).enumerate() {
            let mut needed = [NEVER; BLOCK];
            for &(chain, task) in &progress.next {
                let (start, leads) = (times[chain], &self.leads(task)[block]);
                needed = std::array::from_fn(|at| needed[at].min(start + leads[at]));
            }
            for (resource, needed) in resources.iter().zip(needed) {
                let from = if needed == NEVER { NEVER } else { needed - resource.notice };
                match &mut times[resource.times.clone()] {
                    [free] => *free = from.max(*free),
                    all => all.iter_mut().for_each(|free| *free = from.max(*free)),
                }
                if let Some((_, family)) = resource.setups.filter(|_| needed == NEVER) {
                    times[family] = 0;
                }
            }
        }
    }

    /// Follows the links through all tasks that are left, with `starts` as scratch space, and raises
    /// the times to match. Returns the least cost with every task that early and in its cheapest
    /// mode, or `None` if that passes a `latest` start or a cap.
    pub(super) fn look_ahead(
        &self,
        (times, tallies): (&mut [i32], &[Cost]),
        progress: &Progress,
        latest: &[Time],
        starts: &mut Vec<Time>,
    ) -> Option<Cost> {
        let problem = self.problem;
        let is_left = |&task: &usize| !self.has_started(progress, task as u32);
        starts.clone_from(&problem.heads);
        for task in (0..problem.len()).filter(is_left) {
            let at = self.start_of(task, progress);
            let mut start = at.map_or(0, |at| times[at]);
            raise(&mut start, starts[task]);
            start = self.first_chance(times, task, start);
            starts[task] = Some(start.into()).filter(|&start| start <= latest[task])?;
            at.into_iter().for_each(|at| times[at] = start);
            for arc in &problem.successors[task] {
                let later = &mut starts[arc.task as usize];
                *later = (*later).max(Time::from(start) + arc.offset);
            }
        }
        let (mut orders, mut least) = (self.orders.iter(), None);
        for (at, &(level, cap)) in self.levels.iter().enumerate() {
            let (mut sum, mut worst) = (tallies[2 * at], tallies[2 * at + 1]);
            for (priced, order) in level.orders.iter().zip(&mut orders) {
                let left = priced.tasks.iter().map(|&task| task as usize).filter(is_left);
                let Some(mut finish) = left.map(|it| starts[it] + problem.durations[it]).max()
                else {
                    continue;
                };
                if let Some(at) = order.finish {
                    raise(&mut times[at], finish);
                    finish = times[at].into();
                }
                sum += priced.late_cost(finish);
                worst = worst.max(priced.worst_cost(finish));
            }
            if !level.by_mode.is_empty() {
                let cheapest = |task| level.by_mode[problem.modes.of(task)].iter().min();
                sum += (0..problem.len()).filter(is_left).filter_map(cheapest).sum::<Cost>();
            }
            if sum + worst > cap {
                return None;
            }
            least.get_or_insert(sum + worst);
        }
        least
    }
}

/// The resources in a `set`.
#[inline(always)]
pub(super) fn members(mut set: Resources) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}
