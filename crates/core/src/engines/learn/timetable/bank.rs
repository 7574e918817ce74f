//! Resources that are [packed](crate::packing) into one word, with the tasks that hold them.

use crate::engines::learn::choices::Level;
use crate::engines::learn::encoding::Encoding;
use crate::engines::learn::literal::Lit;
use crate::engines::learn::runs::Run;
use crate::engines::learn::trail::{Hint, Trail};
use crate::model::{Time, Units};
use crate::packing::Word;
use crate::problem::Rows;

/// More resources in a bank would wake it for too many tasks that share nothing.
const MOST_LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct User {
    pub(super) run: Run,
    /// What it holds in every mode.
    demand: u64,
}

/// A user holds `more` if `guard` is true. It then holds `units` of `resource`.
#[derive(Clone, Copy, Default)]
pub(super) struct Increase {
    pub(super) guard: Lit,
    pub(super) more: u64,
    pub(super) resource: u32,
    pub(super) units: Units,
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
    /// By user, resource after resource in rising order. Without modes there is none.
    pub(super) increases: Rows<Increase>,
    /// The units that are missing, as loads that are always there.
    pub(super) shortages: Vec<Segment>,
}

impl Bank {
    /// For schedules in which every task ends by `end`.
    pub(super) fn pack(encoding: &Encoding, resources: &[usize], end: Time) -> Vec<Self> {
        let Encoding { problem, runs, choices, .. } = encoding;
        let (mut banks, mut increases) = (Vec::<Self>::new(), Vec::<Vec<_>>::new());
        for &resource in resources {
            let add_field =
                |bank: &mut Self| bank.word.add_field(problem.capacities[resource], u64::BITS);
            let open = banks.last_mut().filter(|bank| bank.lanes.len() < MOST_LANES);
            let shift =
                open.and_then(add_field).or_else(|| add_field(banks.push_mut(Self::default())));
            let (Some(bank), Some(shift)) = (banks.last_mut(), shift) else { continue };
            bank.lanes.push(Lane { resource, shift });
            let mut more = Vec::new();
            for holder in &choices.holders[resource] {
                bank.users.push(User {
                    run: runs[holder.task],
                    demand: u64::from(holder.least) << shift,
                });
                let mut below = holder.least;
                more.extend(choices.levels(holder).iter().map(|&Level { guard, units }| {
                    let more = u64::from(units - std::mem::replace(&mut below, units)) << shift;
                    (holder.task as u32, Increase { guard, more, resource: resource as u32, units })
                }));
            }
            let shortages = problem.shortages[resource].iter().take_while(|s| s.from < end);
            bank.shortages.extend(shortages.map(|shortage| Segment {
                from: shortage.from,
                to: shortage.to.min(end),
                load: u64::from(shortage.missing) << shift,
            }));
            increases.resize(banks.len(), Vec::new());
            increases[banks.len() - 1].append(&mut more);
        }
        for (bank, increases) in banks.iter_mut().zip(increases) {
            bank.users.sort_by_key(|user| user.run.start);
            bank.users.dedup_by(|later, kept| {
                let is_same = later.run.start == kept.run.start;
                kept.demand |= if is_same { later.demand } else { 0 };
                is_same
            });
            let seat = |task: u32| bank.users.partition_point(|user| user.run.start < task);
            bank.increases = Rows::group(
                bank.users.len(),
                increases.iter().map(|&(task, more)| (seat(task), more)),
            );
        }
        banks
    }

    #[inline]
    pub(super) fn is_overloaded(&self, load: u64) -> bool {
        self.word.is_overloaded(load)
    }

    #[inline]
    pub(super) fn has_choices(&self) -> bool {
        self.increases.total() > 0
    }

    /// What `user` holds in every mode that is left to it.
    #[inline]
    pub(super) fn demand(&self, user: usize, trail: &Trail) -> u64 {
        let increases = if self.has_choices() { &self.increases[user] } else { &[] };
        let sure =
            increases.iter().map(|increase| increase.more * u64::from(trail.holds(increase.guard)));
        self.users[user].demand + sure.sum::<u64>()
    }

    /// A resource that `load` overloads.
    pub(super) fn overloaded(&self, load: u64) -> usize {
        self.lane(load).0.resource
    }

    /// A resource on which `demand` does not fit on top of `load`, and the units of it in `demand`.
    #[inline]
    pub(super) fn hint(&self, demand: u64, load: u64) -> Hint {
        let (lane, below_guard) = self.lane(load + demand);
        let units = (demand & below_guard) >> lane.shift;
        [lane.resource as u32, units as Units, 0]
    }

    /// The lowest lane that `load` overloads, and the mask of all bits below its guard.
    fn lane(&self, load: u64) -> (&Lane, u64) {
        let overloads = load & self.word.guards;
        let below = (overloads & overloads.wrapping_neg()) - 1;
        (&self.lanes[(self.word.guards & below).count_ones() as usize], below)
    }
}
