//! A task's working time, and the resources' shortages, in either direction of time.

use std::cmp::Reverse;

use super::Direction;
use super::profile::Profile;
use crate::model::Time;
use crate::problem::{Problem, Timing};

/// A [`Timing`] in the time of a pass. Backwards, a task starts where it really finishes.
#[derive(Clone, Copy)]
pub(super) struct Clock<'a> {
    pub(super) timing: Timing<'a>,
    /// The real moment that a backward pass counts from.
    pub(super) mirror: Option<Time>,
}

impl Clock<'_> {
    /// The first start, `time` or later, and the end that follows from it.
    #[inline(always)]
    pub(super) fn next_run(self, time: Time) -> (Time, Time) {
        let Some(mirror) = self.mirror else {
            let start = self.timing.next_start(time);
            return (start, self.timing.finish(start));
        };
        let real_start = self.timing.last_start_ending_by(mirror - time);
        (mirror - self.timing.finish(real_start), mirror - real_start)
    }

    /// The first start from which the task ends at `time` or later.
    pub(super) fn first_start_ending_from(self, time: Time) -> Time {
        match self.mirror {
            Some(mirror) => mirror - self.timing.finish(self.timing.previous_start(mirror - time)),
            None => self.timing.first_start_ending_from(time),
        }
    }
}

/// A shortage as a load on one bank.
#[derive(Clone, Copy)]
struct Load {
    from: Time,
    to: Time,
    bank: usize,
    units: u64,
}

/// Puts shortages on the profile only as a pass nears them, so that far-off ones cost nothing.
pub(super) struct Shortages {
    /// For each direction, in the order in which a pass meets them.
    loads: [Vec<Load>; 2],
    /// How many of them the current pass has dealt with.
    done: usize,
}

impl Shortages {
    /// `fields` gives each resource's bank, and its shift there.
    pub(super) fn new(problem: &Problem, fields: &[(usize, u32)]) -> Self {
        let loads = problem.shortages.pairs().map(|(resource, shortage)| {
            let (bank, shift) = fields[resource];
            Load {
                from: shortage.from,
                to: shortage.to.min(problem.horizon + 1),
                bank,
                units: u64::from(shortage.missing) << shift,
            }
        });
        let mut loads = [Vec::from_iter(loads.clone()), Vec::from_iter(loads)];
        loads[Direction::Forward as usize].sort_by_key(|load| load.from);
        loads[Direction::Backward as usize].sort_by_key(|load| Reverse(load.to));
        Self { loads, done: 0 }
    }

    pub(super) fn rewind(&mut self) {
        self.done = 0;
    }

    /// If one that begins before `time` is still missing, adds it and a good way beyond, and
    /// gives a time past which none was added.
    #[inline(always)]
    pub(super) fn add_before(
        &mut self,
        time: Time,
        mirror: Option<Time>,
        profile: &mut impl Profile,
    ) -> Option<Time> {
        let span =
            |load: &Load| mirror.map_or((load.from, load.to), |m| (m - load.to, m - load.from));
        let waiting = &self.loads[usize::from(mirror.is_some())][self.done..];
        waiting.first().filter(|next| span(next).0 < time)?;
        let mut end = 0;
        for load in waiting.iter().take_while(|load| span(load).0 < 2 * time) {
            let (from, to) = (span(load).0.max(0), span(load).1);
            if from < to {
                profile.add(load.bank, load.units, from, to - from);
            }
            (end, self.done) = (end.max(to), self.done + 1);
        }
        Some(end)
    }
}
