//! Keeps a pass over a large project linear, by not searching gaps that lie far in the past.
//!
//! A task starts no earlier than one that took the same resource a few hundred turns before it.
//! In a list sorted by a valid schedule's starts that never makes a task later than it was.

use crate::model::Time;
use crate::problem::{Demand, Problem};

/// The users of a resource between two moves of its floor.
const PERIOD: u32 = 256;

#[derive(Clone, Copy, Default)]
struct Floor {
    current: Time,
    next: Time,
    users: u32,
}

/// A floor for each resource, or none at all.
#[derive(Default)]
pub(super) struct Lookback(Vec<Floor>);

impl Lookback {
    pub(super) fn new(problem: &Problem) -> Self {
        let needed = problem.user_counts().into_iter().any(|users| users > 4 * PERIOD as usize);
        Self(vec![Floor::default(); if needed { problem.capacities.len() } else { 0 }])
    }

    #[inline(always)]
    pub(super) fn is_limited(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.0.fill(Floor::default());
    }

    pub(super) fn floor(&self, demands: &[Demand]) -> Time {
        demands.iter().map(|held| self.0[held.resource as usize].current).max().unwrap_or(0)
    }

    pub(super) fn note(&mut self, demands: &[Demand], start: Time) {
        for held in demands {
            let floor = &mut self.0[held.resource as usize];
            floor.users += 1;
            if floor.users == PERIOD {
                *floor = Floor { current: floor.next, next: start, users: 0 };
            }
        }
    }
}
