//! Resources that are [packed](crate::packing) into one word, with the tasks that hold them.

use crate::engines::learn::runs::{Run, Runs};
use crate::engines::learn::trail::Reason;
use crate::model::{Time, Units};
use crate::packing::Word;
use crate::problem::Problem;

/// More resources in a bank would wake it for too many tasks that share nothing.
const MOST_LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct User {
    pub(super) run: Run,
    pub(super) demand: u64,
}

/// A load that lasts from one moment up to another.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) from: Time,
    pub(super) to: Time,
    pub(super) load: u64,
}

struct Lane {
    resource: usize,
    shift: u32,
}

#[derive(Default)]
pub(super) struct Bank {
    lanes: Vec<Lane>,
    pub(super) word: Word,
    pub(super) users: Vec<User>,
    /// The units that are missing, as loads that are always there.
    pub(super) shortages: Vec<Segment>,
}

impl Bank {
    /// For schedules in which every task ends by `end`.
    pub(super) fn pack(
        problem: &Problem,
        runs: &Runs,
        resources: &[usize],
        end: Time,
    ) -> Vec<Self> {
        let mut banks = Vec::<Self>::new();
        for &resource in resources {
            let add_field =
                |bank: &mut Self| bank.word.add_field(problem.capacities[resource], u64::BITS);
            let open = banks.last_mut().filter(|bank| bank.lanes.len() < MOST_LANES);
            let shift =
                open.and_then(add_field).or_else(|| add_field(banks.push_mut(Self::default())));
            let (Some(bank), Some(shift)) = (banks.last_mut(), shift) else { continue };
            bank.lanes.push(Lane { resource, shift });
            bank.users.extend(problem.users[resource].iter().map(|user| User {
                run: runs[user.task as usize],
                demand: u64::from(user.units) << shift,
            }));
            let shortages = problem.shortages[resource].iter().take_while(|s| s.from < end);
            bank.shortages.extend(shortages.map(|shortage| Segment {
                from: shortage.from,
                to: shortage.to.min(end),
                load: u64::from(shortage.missing) << shift,
            }));
        }
        for bank in &mut banks {
            bank.users.sort_by_key(|user| user.run.start);
            bank.users.dedup_by(|later, kept| {
                let is_same = later.run.start == kept.run.start;
                kept.demand |= if is_same { later.demand } else { 0 };
                is_same
            });
        }
        banks
    }

    #[inline]
    pub(super) fn is_overloaded(&self, load: u64) -> bool {
        self.word.is_overloaded(load)
    }

    /// A resource that `load` overloads.
    pub(super) fn overloaded(&self, load: u64) -> usize {
        self.lane(load).0.resource
    }

    /// The reason why `user` does not fit on top of `load`.
    #[inline]
    pub(super) fn push_reason(&self, user: &User, load: u64) -> Reason {
        let (lane, below_guard) = self.lane(load + user.demand);
        let units = (user.demand & below_guard) >> lane.shift;
        Reason::Timetable { resource: lane.resource as u32, units: units as Units }
    }

    /// The lowest lane that `load` overloads, and the mask of all bits below its guard.
    fn lane(&self, load: u64) -> (&Lane, u64) {
        let overloads = load & self.word.guards;
        let below = (overloads & overloads.wrapping_neg()) - 1;
        (&self.lanes[(self.word.guards & below).count_ones() as usize], below)
    }
}
