//! Several resources in one machine word, so that one addition tests them all.
//!
//! Each resource has a lane one bit wider than its capacity. An idle lane holds the most that fits
//! under its top bit less the capacity, so the top bit rises exactly on an overload. One more
//! demand added to lanes that are not overloaded never carries into the next lane.

use crate::engines::learn::trail::Reason;
use crate::model::{Time, Units};
use crate::problem::Problem;

/// More resources in a bank would wake it for too many tasks that share nothing.
const MOST_LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct User {
    pub(super) task: usize,
    pub(super) duration: Time,
    pub(super) demand: u64,
}

struct Lane {
    resource: usize,
    shift: u32,
    top: u32,
}

#[derive(Default)]
pub(super) struct Bank {
    lanes: Vec<Lane>,
    /// The load when nothing runs.
    pub(super) idle: u64,
    tops: u64,
    pub(super) users: Vec<User>,
}

impl Bank {
    pub(super) fn pack(problem: &Problem, resources: &[usize]) -> Vec<Self> {
        let (mut banks, mut shift) = (Vec::<Self>::new(), u64::BITS);
        for &resource in resources {
            let capacity = problem.capacities[resource];
            let width = Units::BITS - capacity.leading_zeros();
            if shift + width >= u64::BITS
                || banks.last().is_some_and(|b| b.lanes.len() == MOST_LANES)
            {
                banks.push(Self::default());
                shift = 0;
            }
            let Some(bank) = banks.last_mut() else { continue };
            bank.lanes.push(Lane { resource, shift, top: shift + width });
            bank.idle |= ((1 << width) - 1 - u64::from(capacity)) << shift;
            bank.tops |= 1 << (shift + width);
            bank.users.extend(problem.users[resource].iter().map(|user| User {
                task: user.task as usize,
                duration: problem.durations[user.task as usize],
                demand: u64::from(user.units) << shift,
            }));
            shift += width + 1;
        }
        for bank in &mut banks {
            bank.users.sort_by_key(|user| user.task);
            bank.users.dedup_by(|later, kept| {
                kept.demand |= if later.task == kept.task { later.demand } else { 0 };
                later.task == kept.task
            });
        }
        banks
    }

    #[inline]
    pub(super) fn is_overloaded(&self, load: u64) -> bool {
        load & self.tops != 0
    }

    /// A resource that `load` overloads.
    pub(super) fn overloaded(&self, load: u64) -> usize {
        self.lane(load).resource
    }

    /// The reason why `user` does not fit on top of `load`.
    #[inline]
    pub(super) fn crowded(&self, user: &User, load: u64) -> Reason {
        let lane = self.lane(load + user.demand);
        let units = (user.demand & ((1 << lane.top) - 1)) >> lane.shift;
        Reason::Crowded { resource: lane.resource as u32, units: units as Units }
    }

    fn lane(&self, load: u64) -> &Lane {
        let overloads = load & self.tops;
        let below = (overloads & overloads.wrapping_neg()) - 1;
        &self.lanes[(self.tops & below).count_ones() as usize]
    }
}
