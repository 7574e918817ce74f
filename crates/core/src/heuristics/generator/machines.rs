//! The tasks on each machine with setups, in the order of time.
//!
//! A task fits between two others if both setups do. Taking one out can leave too little time for
//! the setup between its neighbours, since a detour may be faster. That time is counted, not refused.

use super::placer::Spot;
use crate::model::Time;
use crate::problem::{Demand, Family, Problem, SetupTable};

/// A task on a machine. Each machine begins with one that ends at time 0, in its initial family.
#[derive(Clone, Copy)]
struct Booking {
    start: Time,
    end: Time,
    family: Family,
}

/// The cost of finding a time among a machine's tasks, and of looking at one gap.
const SEARCH_TICKS: u64 = 25;
const GAP_TICKS: u64 = 8;

pub(super) struct Machines<'a> {
    problem: &'a Problem,
    /// By resource, and empty for one without setups.
    bookings: Vec<Vec<Booking>>,
    /// The sum of all setups, and of the time that they lack.
    pub(super) setup_time: Time,
    pub(super) lacking: Time,
    pub(super) ticks: u64,
}

impl<'a> Machines<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let mut bookings = vec![Vec::new(); problem.capacities.len()];
        for (resource, table) in problem.setups.machines() {
            bookings[resource].push(Booking { start: -1, end: 0, family: table.initial });
        }
        Self { problem, bookings, setup_time: 0, lacking: 0, ticks: 0 }
    }

    /// The machines with setups that `mode` holds, each with its table and the task's family.
    fn of(&self, mode: u32) -> impl Iterator<Item = (usize, &'a SetupTable, Family)> + use<'a> {
        let Problem { setups, modes, .. } = self.problem;
        modes.demands[mode as usize].iter().filter_map(|&Demand { task, resource, .. }| {
            let table = setups.table(resource as usize)?;
            Some((resource as usize, table, setups.families[task as usize]))
        })
    }

    /// A start, `from` or later, before which `mode` does not fit. If it fits at `from`, that.
    pub(super) fn earliest(&mut self, mode: u32, mut from: Time) -> Time {
        let (setups, timing) = (&self.problem.setups, self.problem.modes.timing(mode));
        for (resource, table, family) in self.of(mode) {
            let bookings = &self.bookings[resource];
            self.ticks += SEARCH_TICKS;
            for at in bookings.partition_point(|it| it.start <= from).. {
                self.ticks += GAP_TICKS;
                let (before, after) = (bookings[at - 1], bookings.get(at));
                if after.is_some_and(|after| after.start == before.end) {
                    continue;
                }
                let ready = setups.ready(resource, before.end, table.time(before.family, family));
                let start = timing.next_start(from.max(ready));
                if after.is_none_or(|after| {
                    let time = table.time(family, after.family);
                    setups.ready(resource, timing.finish(start), time) <= after.start
                }) {
                    from = start;
                    break;
                }
            }
        }
        from
    }

    /// The mirror image: an end, `until` or earlier, or a negative time if there is none.
    pub(super) fn latest(&mut self, mode: u32, mut until: Time) -> Time {
        let (setups, timing) = (&self.problem.setups, self.problem.modes.timing(mode));
        for (resource, table, family) in self.of(mode) {
            let bookings = &self.bookings[resource];
            self.ticks += SEARCH_TICKS;
            let end_in_gap = |at: usize| {
                self.ticks += GAP_TICKS;
                let free_by = |after: &Booking| match table.time(family, after.family) {
                    0 => after.start,
                    time => setups.timing(resource, time).last_start_ending_by(after.start),
                };
                let end = bookings.get(at + 1).map_or(until, |after| free_by(after).min(until));
                let (before, start) = (bookings[at], timing.last_start_ending_by(end));
                let ready = setups.ready(resource, before.end, table.time(before.family, family));
                (ready <= start).then_some(end)
            };
            let gaps = 0..bookings.partition_point(|it| it.end < until);
            until = gaps.rev().find_map(end_in_gap).unwrap_or(-1);
        }
        until
    }

    /// By how much the sum of the setups would grow with a task at `spot`.
    pub(super) fn added_setups(&self, spot: Spot) -> Time {
        let added = |(resource, table, family): (usize, &SetupTable, Family)| {
            let at = self.bookings[resource].partition_point(|it| it.start < spot.start);
            self.detour(resource, table, at, Booking { start: spot.start, end: spot.end, family }).0
        };
        self.of(spot.mode).map(added).sum()
    }

    /// Enters a task at `spot`, or takes it out if `sign` is -1.
    pub(super) fn book(&mut self, spot: Spot, sign: Time) {
        for (resource, table, family) in self.of(spot.mode) {
            let booking = Booking { start: spot.start, end: spot.end, family };
            let at = self.bookings[resource].partition_point(|it| it.start < spot.start);
            if sign < 0 {
                self.bookings[resource].remove(at);
            }
            let (time, lacking) = self.detour(resource, table, at, booking);
            self.setup_time += sign * time;
            self.lacking += sign * lacking;
            if sign > 0 {
                self.bookings[resource].insert(at, booking);
            }
            self.ticks += 2 * SEARCH_TICKS + (self.bookings[resource].len() - at) as u64 / 2;
        }
    }

    /// What `own` adds to the setups, and to the time that they lack, if it is inserted `at`.
    fn detour(&self, resource: usize, table: &SetupTable, at: usize, own: Booking) -> (Time, Time) {
        let between = |before: Booking, after: Booking| {
            let time = table.time(before.family, after.family);
            let ready = self.problem.setups.ready(resource, before.end, time);
            // A setup may never end. No more than its length counts, so that sums cannot overflow.
            (time, (ready - after.start).clamp(0, time))
        };
        let before = self.bookings[resource][at - 1];
        let into = between(before, own);
        self.bookings[resource].get(at).map_or(into, |&after| {
            let (out, direct) = (between(own, after), between(before, after));
            (into.0 + out.0 - direct.0, into.1 + out.1 - direct.1)
        })
    }
}
