//! The tasks of one machine as *jobs*, and what is known of the order of a cheapest schedule.
//!
//! With no releases, the machine is never idle. Jobs are numbered by their due dates. Of the cheapest
//! sequences, call that one the *best* whose last job has the highest number, then the one before, and
//! so on. Each rule here shows a change that would improve on any sequence that breaks it, so the
//! best keeps them all at once.

use std::cmp::Reverse;

use crate::model::{Cost, Feature, Time};
use crate::problem::{Order, Problem};
use crate::scope::Scope;

/// A bit for each job.
pub(crate) type JobSet = u128;

pub(crate) struct Job {
    pub(crate) task: usize,
    pub(crate) duration: Time,
    /// The last finish that is allowed and costs nothing.
    pub(crate) due: Time,
    deadline: Time,
    orders: Vec<Order>,
    /// The jobs that [follow](Job::precedes) it in the best sequence.
    pub(crate) followers: JobSet,
}

impl Job {
    /// `None` if that is too late.
    pub(super) fn cost(&self, finish: Time) -> Option<Cost> {
        (finish <= self.deadline).then(|| self.orders.iter().map(|it| it.late_cost(finish)).sum())
    }

    /// The price of each unit late, if it has no other cost and no deadline before `end`.
    fn rate(&self, end: Time) -> Option<Cost> {
        let is_even = self.orders.iter().all(|it| it.tardy == 0 && it.due.min(end) == self.due);
        (is_even && self.deadline >= end).then(|| self.orders.iter().map(|it| it.tardiness).sum())
    }

    /// *A job goes before one of a higher number that is no shorter and no more urgent* (Emmons, 1969).
    ///
    /// Otherwise they trade places. The jobs between end no later, and this one, due no later and at
    /// no lower a rate, gains at least what the other loses.
    fn precedes(&self, later: &Self, end: Time) -> bool {
        let rates = self.rate(end).zip(later.rate(end));
        self.duration <= later.duration && rates.is_some_and(|(own, other)| own >= other)
    }
}

pub(crate) struct Jobs {
    pub(crate) all: Vec<Job>,
    /// When the last one ends.
    pub(crate) end: Time,
}

impl Jobs {
    const SCOPE: Scope =
        Scope::exact_for(&[Feature::Objective, Feature::Deadlines, Feature::FinishBy]);

    /// `None` unless all tasks take turns on one machine, without links, and each is charged alone.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let level = &problem.costs.minimised;
        let is_machine = |it| problem.users[it].len() == problem.len() && problem.is_machine(it);
        let suits = Self::SCOPE.takes(problem.features)
            && problem.len() < JobSet::BITS as usize
            && problem.successors.total() == 0
            && (0..problem.capacities.len()).any(is_machine)
            && level.by_mode.is_empty()
            && level.orders.iter().all(|it| it.tasks.len() == 1 && it.max_tardiness == 0);
        let end = suits.then(|| problem.durations.iter().sum::<Time>())?;
        let job = |task: usize| {
            let orders = level.orders.iter().filter(|it| it.tasks[0] as usize == task);
            let deadline = problem.deadlines[task].min(problem.last_finish());
            Job {
                task,
                duration: problem.durations[task],
                due: orders.clone().map(|it| it.due).fold(deadline.min(end), Time::min),
                deadline,
                orders: orders.cloned().collect(),
                followers: 0,
            }
        };
        let mut all = Vec::from_iter((0..problem.len()).map(job));
        all.sort_by_key(|job| (job.due, job.duration, Reverse(job.rate(end))));
        for job in 0..all.len() {
            let later = (job + 1..all.len()).filter(|&later| all[job].precedes(&all[later], end));
            all[job].followers = later.fold(0, |set, later| set | 1 << later);
        }
        Some(Self { all, end })
    }

    /// Each task's start in a sequence of all jobs, which is given from the `last` on.
    pub(crate) fn starts(&self, last: impl Iterator<Item = usize>) -> Vec<Time> {
        let (mut starts, mut time) = (vec![0; self.all.len()], self.end);
        for job in last.map(|job| &self.all[job]) {
            time -= job.duration;
            starts[job.task] = time;
        }
        starts
    }

    /// The finishes that leave room for the jobs before and after `job`.
    pub(super) fn window(&self, job: usize) -> std::ops::RangeInclusive<Time> {
        let length = |is_counted: &dyn Fn(usize) -> bool| -> Time {
            (0..self.all.len()).filter(|&it| is_counted(it)).map(|it| self.all[it].duration).sum()
        };
        let before = length(&|other| other == job || self.all[other].followers >> job & 1 == 1);
        before..=self.end - length(&|other| self.all[job].followers >> other & 1 == 1)
    }

    /// *Two neighbours do not gain by trading places*, which moves no other job. Says whether `first`
    /// may come directly before `second`, if that ends at `finish` and they then `cost` this much.
    pub(super) fn may_adjoin(&self, first: usize, second: usize, finish: Time, cost: Cost) -> bool {
        let (one, other) = (&self.all[first], &self.all[second]);
        let traded = other.cost(finish - one.duration).zip(one.cost(finish));
        first != second
            && other.followers >> first & 1 == 0
            && traded.is_none_or(|(a, b)| (cost, first) < (a + b, second))
    }
}
