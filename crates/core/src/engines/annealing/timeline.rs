//! The tasks in the order in which a pass in one direction meets them.

use crate::heuristics::generator::{Direction, Spot};
use crate::model::Time;

/// Where a pass in `direction` meets a task at `spot`: at its start, or at the negative of its end.
#[inline]
pub(super) fn met_at(direction: Direction, spot: Spot) -> Time {
    match direction {
        Direction::Forward => spot.start,
        Direction::Backward => -spot.end,
    }
}

pub(super) struct Timeline {
    direction: Direction,
    /// Each task with its time, in the order of the times.
    pub(super) entries: Vec<(Time, u32)>,
    /// By task.
    positions: Vec<u32>,
}

impl Timeline {
    pub(super) fn new(direction: Direction, spots: &[Spot]) -> Self {
        let mut entries = Vec::from_iter(spots.iter().map(|&it| met_at(direction, it)).zip(0..));
        entries.sort_unstable();
        let mut positions = vec![0; spots.len()];
        entries.iter().zip(0..).for_each(|(entry, at)| positions[entry.1 as usize] = at);
        Self { direction, entries, positions }
    }

    #[inline]
    pub(super) fn position(&self, task: usize) -> usize {
        self.positions[task] as usize
    }

    /// The number of tasks that are met before `time`.
    pub(super) fn before(&self, time: Time) -> usize {
        self.entries.partition_point(|entry| entry.0 < time)
    }

    /// Takes note that `task` is now at `spot`, and gives the ticks spent.
    #[inline]
    pub(super) fn update(&mut self, task: usize, spot: Spot) -> u64 {
        let (time, from) = (met_at(self.direction, spot), self.position(task));
        let mut at = from;
        loop {
            let next = match self.entries.get(at + 1) {
                Some(after) if after.0 < time => at + 1,
                _ if at > 0 && self.entries[at - 1].0 > time => at - 1,
                _ => break,
            };
            self.entries[at] = self.entries[next];
            self.positions[self.entries[at].1 as usize] = at as u32;
            at = next;
        }
        (self.entries[at], self.positions[task]) = ((time, task as u32), at as u32);
        8 + 2 * at.abs_diff(from) as u64
    }
}
