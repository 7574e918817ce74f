//! The project as the engines read it: renumbered, rescaled, and with its longest paths known.

mod calendar;
mod costs;
mod derived;
mod forced;
mod graph;
mod groups;
mod links;
mod loads;
mod modes;
mod prepare;
mod reduce;
mod resources;
mod rows;
mod setups;
#[cfg(feature = "all-engines")]
mod window;

use std::ops::Range;
use std::sync::Arc as Shared;

use calendar::Calendars;
pub(crate) use calendar::Timing;
#[cfg(feature = "all-engines")]
pub(crate) use costs::PlannedStart;
pub(crate) use costs::{CostFunction, Costs, Order, finish_by};
pub(crate) use forced::Forced;
pub(crate) use graph::components;
pub(crate) use groups::{Case, Cases, linked_as_in, without_milestones};
pub(crate) use links::task_order;
pub(crate) use loads::TANGENTS;
pub(crate) use modes::{Extras, Modes};
pub(crate) use prepare::{COSTS, Prepared, Unprepared};
pub(crate) use reduce::dropped_modes;
pub(crate) use rows::Rows;
pub(crate) use setups::{Family, SetupTable, Setups};
#[cfg(feature = "all-engines")]
pub(crate) use window::Window;

use crate::model::{Feature, Features, Time, Units};

/// Stands for no deadline. Times can be added to it and taken from it without overflow.
pub(crate) const NO_DEADLINE: Time = Time::MAX / 4;

/// One end of a link. The successor starts at least `offset` after the predecessor starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Arc {
    pub(crate) task: u32,
    pub(crate) offset: Time,
    /// The time by which the predecessor [stretches](Problem::stretches) is added, as the link is
    /// from its finish. Whoever ignores this reads a weaker link, which holds too.
    pub(crate) from_finish: bool,
}

/// A link that bounds the finish of a task that can stretch, as an arc from the predecessor to that
/// finish. No distance between starts says as much, so the arcs hold only a weaker one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FinishLink(pub(crate) Arc);

/// A time in which a resource has less than its greatest capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortage {
    pub(crate) from: Time,
    pub(crate) to: Time,
    pub(crate) missing: Units,
}

/// What one task holds of one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Demand {
    pub(crate) task: u32,
    pub(crate) resource: u32,
    pub(crate) units: Units,
}

/// A project whose links can be met and whose tasks each fit the capacities.
///
/// Tasks are numbered so that every arc goes forward, save within a ring of links. Tasks of zero
/// duration stay, without demands. Resources that can never be short are gone, unless they have
/// setups or their load has a price.
///
/// Every task has one or more [`Modes`], and a schedule is a start and a mode for each. The fields
/// by task hold what is sure in any mode: the least duration, the least demands, and breaks only if
/// there is a single mode. Leaving out the modes, calendars, shortages, finish links and deadlines
/// only admits more start times. So what is deduced from the other fields alone holds for the whole
/// problem.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) durations: Shared<[Time]>,
    pub(crate) calendars: Shared<Calendars>,
    pub(crate) modes: Modes,
    /// See [`Self::stretches`]. Empty without breaks and without a choice of modes.
    stretching: Vec<bool>,
    /// The greatest capacity of each resource, and by resource the times with less, in order.
    pub(crate) capacities: Vec<Units>,
    pub(crate) shortages: Rows<Shortage>,
    /// By task, in resource order.
    pub(crate) demands: Shared<Rows<Demand>>,
    /// The same demands by resource, in task order.
    pub(crate) users: Rows<Demand>,
    pub(crate) successors: Rows<Arc>,
    pub(crate) predecessors: Rows<Arc>,
    /// By successor.
    pub(crate) finish_links: Rows<FinishLink>,
    /// The earliest start that release dates, fixed starts, breaks and links allow.
    pub(crate) heads: Vec<Time>,
    /// The least time that the links leave from a task's start to the project's end.
    pub(crate) tails: Vec<Time>,
    /// The latest finish that a task's own dates allow, or [`NO_DEADLINE`].
    pub(crate) deadlines: Vec<Time>,
    /// Whether a task must start exactly at its head.
    pub(crate) fixed: Vec<bool>,
    /// If there is a schedule, an optimal one ends by this time.
    pub(crate) horizon: Time,
    /// Every task must finish by this time, or it is [`NO_DEADLINE`]. With an objective or setups
    /// it is among the deadlines. Otherwise only the board knows it, as the highest cost allowed.
    pub(crate) finish_by: Time,
    pub(crate) setups: Shared<Setups>,
    /// Empty if the problem has no setups and [minimises the makespan](Self::minimises_makespan).
    pub(crate) costs: Shared<Costs>,
    /// Every arc goes from a lower number to a higher one.
    pub(crate) acyclic: bool,
    /// The features that rule out schedules. A ring counts as letting a successor start first.
    pub(crate) features: Features,
}

impl Problem {
    pub(crate) fn len(&self) -> usize {
        self.durations.len()
    }

    /// Whether some task has several modes. Only the choice of a specialised method needs to ask.
    #[inline]
    pub(crate) fn is_multi_mode(&self) -> bool {
        self.modes.len() > self.len()
    }

    /// The modes that a search has to go through, for estimates of work and memory. It skips them
    /// all if no task has a choice.
    pub(crate) fn modes_to_search(&self) -> usize {
        if self.is_multi_mode() { self.modes.len() } else { 0 }
    }

    /// The classic problem: acyclic, no dates, and each offset is its predecessor's duration.
    pub(crate) fn is_plain(&self) -> bool {
        self.features.is_empty()
    }

    /// All tasks in order, cut into the rings of links and the single tasks between.
    pub(crate) fn rings(&self) -> impl Iterator<Item = Range<usize>> {
        let (mut first, mut last) = (0, 0);
        (0..self.len()).filter_map(move |task| {
            last =
                self.predecessors[task].iter().fold(last, |last, arc| last.max(arc.task as usize));
            (last <= task).then(|| std::mem::replace(&mut first, task + 1)..task + 1)
        })
    }

    /// The makespan without resource limits.
    pub(crate) fn critical_path(&self) -> Time {
        let through = |task| self.earliest_finish(task).max(self.heads[task] + self.tails[task]);
        (0..self.len()).map(through).max().unwrap_or(0)
    }

    /// The horizon without the calendars and periods that reach far past all the work. It serves
    /// to choose between methods, and bounds nothing.
    #[cfg(feature = "all-engines")]
    pub(crate) fn likely_horizon(&self) -> Time {
        if self.calendars.is_empty() && self.shortages.total() == 0 {
            return self.horizon;
        }
        self.horizon.min(self.critical_path() + self.durations.iter().sum::<Time>())
    }

    pub(crate) fn makespan(&self, starts: &[Time], choice: &[u32]) -> Time {
        self.finishes(starts, choice).max().unwrap_or(0)
    }

    /// When each task ends, with these `starts` and this `choice` of modes.
    pub(crate) fn finishes(&self, starts: &[Time], choice: &[u32]) -> impl Iterator<Item = Time> {
        starts
            .iter()
            .enumerate()
            .map(|(task, &start)| self.modes.timing(choice[task]).finish(start))
    }

    /// The timing that `task` has at least, in any mode.
    #[inline]
    pub(crate) fn timing(&self, task: usize) -> Timing<'_> {
        self.calendars.timing(task, self.durations[task])
    }

    /// The least time that the links leave from the end of `task` to the project's end.
    pub(crate) fn time_after(&self, task: usize) -> Time {
        let arcs = self.successors[task].iter().filter(|arc| arc.from_finish);
        let by_finish = || {
            arcs.map(|arc| arc.offset + self.tails[arc.task as usize])
                .fold(self.durations[task], Time::max)
        };
        (if self.stretches(task) { by_finish() } else { self.tails[task] }) - self.durations[task]
    }

    /// For each resource, how many modes hold it.
    pub(crate) fn user_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.capacities.len()];
        self.modes.demands.pairs().for_each(|(_, held)| counts[held.resource as usize] += 1);
        counts
    }

    /// Whether breaks or a choice of modes can make `task` take longer than its duration.
    #[inline]
    pub(crate) fn stretches(&self, task: usize) -> bool {
        self.stretching.get(task) == Some(&true)
    }

    /// Whether there are breaks or a choice of modes, with which tasks [stretch](Self::stretches).
    #[cfg(feature = "all-engines")]
    pub(crate) fn may_stretch(&self) -> bool {
        !self.stretching.is_empty()
    }

    /// Whether the links are those of the classic problem and there are no dates, modes aside.
    pub(crate) fn is_plain_but_for_modes(&self) -> bool {
        self.features.without(Features::of(&[Feature::Modes, Feature::Budgets])).is_empty()
    }

    pub(crate) fn earliest_finish(&self, task: usize) -> Time {
        let timing = self.timing(task);
        timing.finish(timing.next_start(self.heads[task]))
    }

    /// Whether `arc`, from task `before`, makes its successor wait until that has finished.
    pub(crate) fn keeps_apart(&self, before: usize, arc: &Arc) -> bool {
        arc.offset >= self.durations[before] && arc.from_finish == self.stretches(before)
    }

    /// The first start of `task`, `from` or later, that its breaks and its links allow, given the
    /// `starts` of its predecessors.
    pub(crate) fn start_allowed(&self, task: usize, from: Time, starts: &[Time]) -> Time {
        let asked = |arc: &Arc| {
            let (before, start) = (arc.task as usize, starts[arc.task as usize]);
            let unpaused = || self.timing(before).finish(start) - self.durations[before];
            arc.offset + if arc.from_finish { unpaused() } else { start }
        };
        let timing = self.timing(task);
        let by_finish = |link: &FinishLink| timing.first_start_ending_from(asked(&link.0));
        let links = self.predecessors[task].iter().map(asked);
        // A longer mode may start earlier.
        let finish_links =
            if self.modes.of(task).len() > 1 { &[] } else { &self.finish_links[task] };
        timing.next_start(links.chain(finish_links.iter().map(by_finish)).fold(from, Time::max))
    }

    /// For each task, a start after which it misses a deadline, or `end`, or makes a successor do
    /// so. Without rings and finish links, these are the latest such starts.
    pub(crate) fn latest_starts(&self, end: Time) -> Vec<Time> {
        let mut latest = vec![NO_DEADLINE; self.len()];
        for task in (0..self.len()).rev() {
            let (mut start, mut finish) = (end - self.tails[task], end.min(self.deadlines[task]));
            for arc in &self.successors[task] {
                let allowed = latest[arc.task as usize] - arc.offset;
                if arc.from_finish {
                    finish = finish.min(allowed + self.durations[task]);
                } else {
                    start = start.min(allowed);
                }
            }
            let timing = self.timing(task);
            latest[task] = timing.previous_start(start).min(timing.last_start_ending_by(finish));
        }
        latest
    }

    /// The shortages of `resource` that end after `time`.
    #[inline]
    pub(crate) fn shortages_after(&self, resource: usize, time: Time) -> &[Shortage] {
        let all = &self.shortages[resource];
        &all[all.partition_point(|shortage| shortage.to <= time)..]
    }

    /// The shortage of `resource` at `time`, if there is one.
    #[inline]
    #[cfg(feature = "all-engines")]
    pub(crate) fn shortage_at(&self, resource: usize, time: Time) -> Option<&Shortage> {
        self.shortages_after(resource, time).first().filter(|shortage| shortage.from <= time)
    }

    /// Whether two tasks together need more of some resource than there is.
    pub(crate) fn clash(&self, a: usize, b: usize) -> bool {
        self.exceed_together(&self.demands[a], &self.demands[b])
    }

    /// The same for two lists of demands.
    pub(crate) fn exceed_together(&self, own: &[Demand], others: &[Demand]) -> bool {
        own.iter().any(|held| {
            others.binary_search_by_key(&held.resource, |other| other.resource).is_ok_and(|at| {
                u64::from(held.units) + u64::from(others[at].units)
                    > u64::from(self.capacities[held.resource as usize])
            })
        })
    }

    /// Whether no two users of `resource` fit side by side.
    pub(crate) fn is_machine(&self, resource: usize) -> bool {
        no_two_fit(&self.users[resource], self.capacities[resource])
    }

    /// Whether no two modes fit side by side on any resource.
    #[cfg(feature = "all-engines")]
    pub(crate) fn has_only_machines(&self) -> bool {
        let users = by_resource(&self.modes.demands, self.capacities.len());
        users.iter().zip(&self.capacities).all(|(users, &capacity)| no_two_fit(users, capacity))
    }

    /// A plain problem whose resources are all machines, at most one a task.
    #[cfg(feature = "all-engines")]
    pub(crate) fn is_shop(&self) -> bool {
        self.is_plain()
            && self.demands.iter().all(|held| held.len() <= 1)
            && (0..self.capacities.len()).all(|resource| self.is_machine(resource))
    }
}

/// The greatest common divisor of numbers that are not negative, or 1 if all are 0.
pub(crate) fn common_divisor(mut numbers: impl Iterator<Item = i64>) -> i64 {
    let divisor = numbers.try_fold(0, |mut a, mut b| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        (a != 1).then_some(a)
    });
    divisor.unwrap_or(1).max(1)
}

fn no_two_fit(users: &[Demand], capacity: Units) -> bool {
    let (mut least, mut second) = (u64::from(Units::MAX), u64::from(Units::MAX));
    for user in users {
        second = second.min(least.max(user.units.into()));
        least = least.min(user.units.into());
    }
    least + second > u64::from(capacity)
}

fn by_resource(demands: &Rows<Demand>, resources: usize) -> Rows<Demand> {
    Rows::group(resources, demands.pairs().map(|(_, held)| (held.resource as usize, *held)))
}

fn transposed(arcs: &Rows<Arc>) -> Rows<Arc> {
    let turned =
        |(from, arc): (usize, &Arc)| (arc.task as usize, Arc { task: from as u32, ..*arc });
    Rows::group(arcs.len(), arcs.pairs().map(turned))
}
